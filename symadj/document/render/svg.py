"""This module renders a figure as SVG, for HTML pages and files."""

import re
from html import escape

from symadj.document.blocks import Dots, Figure, Label, Stroke
from symadj.document.lettering import EM, lettering
from symadj.document.render.unicode_math import inline_text

# Labels are measured in the first. The others are no wider, unlike the default of some systems.
_FONTS = "'Latin Modern Roman', 'Times New Roman', Times, 'Liberation Serif', 'Latin Modern Math', serif"


def markup_text(text: str) -> str:
    """Escape text for HTML and XML, and drop the control characters that XML cannot hold."""
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "", text))


def as_svg(figure: Figure) -> str:
    size = (
        f'width="{figure.width:.1f}mm" height="{figure.height:.1f}mm" viewBox="0 0 {figure.width:.1f} '
        f'{figure.height:.1f}"'
    )
    style = f'font-family="{_FONTS}" font-size="{EM}" stroke-linejoin="round"'
    shapes = "\n".join(_shape(shape, figure.height) for shape in figure.shapes)
    title = f"<title>{markup_text(inline_text(figure.caption))}</title>"
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} {style}>{title}\n{shapes}\n</svg>'


def _shape(shape: Stroke | Dots | Label, top: float) -> str:
    """Return the SVG element of a stroke, dots or a label, in a figure that is `top` mm high."""
    if isinstance(shape, Label):
        return _label(shape, top)
    places = [f"{x:.2f} {top - y:.2f}" for x, y in shape.points]
    if isinstance(shape, Stroke):
        path, fill = "M" + "L".join(places), f"#{shape.fill}" if shape.fill else "none"
        style = f'stroke-width="{shape.width}"' + (' stroke-dasharray="1.2 0.9"' if shape.is_dashed else "")
    else:
        path, fill = "".join(f"M{place}h0" for place in places), "none"
        style = f'stroke-width="{2 * shape.radius}" stroke-linecap="round"'
    return f'<path d="{path}" fill="{fill}" stroke="#{shape.colour}" {style}/>'


def _label(label: Label, top: float) -> str:
    """Return the SVG text element of a label, in a figure that is `top` mm high.

    Each run has its own place, so a reader's font moves none but that run's letters.
    """
    letters = lettering(label.content)
    is_single = len(letters.runs) == 1
    left = 0.0 if is_single else -letters.width * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
    spans = []
    for run in letters.runs:
        style = f'x="{left + run.start * EM:.2f}" y="{letters.baseline - run.rise * EM:.2f}"'
        style += ' font-style="italic"' if run.is_italic else ""
        style += f' font-size="{run.size * EM:.2f}"' if run.size != 1 else ""
        spans.append(f"<tspan {style}>{markup_text(run.text)}</tspan>")
    place = f"translate({label.x:.2f} {top - label.y:.2f})" + (" rotate(-90)" if label.is_upright else "")
    style = f'text-anchor="{label.anchor if is_single else "start"}" fill="#{label.colour}"'
    return f'<text transform="{place}" {style}>{"".join(spans)}</text>'
