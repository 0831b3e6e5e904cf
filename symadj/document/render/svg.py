"""A figure as SVG, for HTML pages and files."""

import re
from html import escape

from symadj.document.blocks import Dots, Figure, Label, Stroke
from symadj.document.render.unicode_math import inline_text, with_subscripts

FONT_SIZE = 3.1  # mm


def markup_text(text: str) -> str:
    """Text for HTML and XML, less the control characters that XML cannot hold."""
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "", text))


def as_svg(figure: Figure) -> str:
    size = (
        f'width="{figure.width:.1f}mm" height="{figure.height:.1f}mm" viewBox="0 0 {figure.width:.1f} '
        f'{figure.height:.1f}"'
    )
    style = f'font-family="serif" font-size="{FONT_SIZE}" stroke-linejoin="round"'
    shapes = "\n".join(_shape(shape, figure.height) for shape in figure.shapes)
    title = f"<title>{markup_text(inline_text(figure.caption))}</title>"
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} {style}>{title}\n{shapes}\n</svg>'


def _shape(shape: Stroke | Dots | Label, top: float) -> str:
    if isinstance(shape, Label):
        place = f"translate({shape.x:.2f} {top - shape.y:.2f})"
        if shape.is_upright:
            place += " rotate(-90)"
        text = "".join(
            f'<tspan baseline-shift="-20%" font-size="70%">{piece}</tspan>' if index % 2 else piece
            for index, piece in enumerate(map(markup_text, with_subscripts(shape.content)))
        )
        return f'<text transform="{place}" dy="0.35em" text-anchor="{shape.anchor}">{text}</text>'
    places = [f"{x:.2f} {top - y:.2f}" for x, y in shape.points]
    if isinstance(shape, Stroke):
        path, style = "M" + "L".join(places), f'stroke-width="{shape.width}"'
        if shape.is_dashed:
            style += ' stroke-dasharray="1.2 0.9"'
    else:
        path = "".join(f"M{place}h0" for place in places)
        style = f'stroke-width="{2 * shape.radius}" stroke-linecap="round"'
    return f'<path d="{path}" fill="none" stroke="#{shape.colour}" {style}/>'
