"""This module renders a figure as a PDF, SVG or PNG file."""

import io
import warnings

from symadj.document.blocks import Figure, Label, Stroke
from symadj.document.lettering import EM
from symadj.document.render.svg import as_svg
from symadj.document.render.unicode_math import with_subscripts
from symadj.errors import refuse_unknown

_POINTS_PER_MM = 72 / 25.4
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def _mathtext(label: Label) -> str:
    """Return the label as text for Matplotlib, with its subscripts in mathtext."""
    return "".join(
        rf"$_\mathregular{{{piece}}}$" if index % 2 else piece.replace("$", r"\$")
        for index, piece in enumerate(with_subscripts(label.content))
    )


def figure_bytes(figure: Figure, ending: str) -> bytes:
    """Return the content of the figure's file, for the `ending` "pdf", "svg" or "png". Refuse any other."""
    refuse_unknown([ending], ("pdf", "svg", "png"), "figure format")
    if ending == "svg":
        return as_svg(figure).encode()
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure as Canvas

    canvas = Canvas(figsize=(figure.width / 25.4, figure.height / 25.4))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, figure.width), ylim=(0, figure.height))
    axes.set_axis_off()
    strokes = [shape for shape in figure.shapes if isinstance(shape, Stroke)]
    for shape in figure.shapes:
        if isinstance(shape, Label):
            axes.text(
                shape.x,
                shape.y,
                _mathtext(shape),
                size=0.88 * EM * _POINTS_PER_MM,
                family="serif",
                color=f"#{shape.colour}",
                ha=_ALIGNMENTS[shape.anchor],
                va="center",
                rotation=90 if shape.is_upright else 0,
            )
        elif isinstance(shape, Stroke):
            if shape.fill:
                axes.fill(*zip(*shape.points, strict=True), color=f"#{shape.fill}", linewidth=0, zorder=0)
        elif shape.points:
            xs, ys = zip(*shape.points, strict=True)
            axes.scatter(
                xs, ys, s=(2 * shape.radius * _POINTS_PER_MM) ** 2, c=f"#{shape.colour}", linewidths=0
            )
    axes.add_collection(
        LineCollection(
            [stroke.points for stroke in strokes],
            colors=[f"#{stroke.colour}" for stroke in strokes],
            linewidths=[stroke.width * _POINTS_PER_MM for stroke in strokes],
            linestyles=["--" if stroke.is_dashed else "-" for stroke in strokes],
        )
    )
    output = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        canvas.savefig(output, format=ending, dpi=200)
    return output.getvalue()
