"""This module reads a user's picture from its file, and converts it to what TeX or a browser takes.

The converters are slow to import, so each is imported where it is used.
"""

import hashlib
import io
import re
import threading
from functools import lru_cache
from pathlib import Path

from symadj import limits
from symadj.document.blocks import Picture
from symadj.document.tikz import check_tikz, tikz_as_pdf
from symadj.errors import SymadjError, at, quoted
from symadj.files.text import decoded

_SIGNATURES = {
    "png": rb"\x89PNG",
    "jpg": rb"\xff\xd8",
    "pdf": rb"\s*%PDF-",
    "svg": rb"(?s)(?:\xef\xbb\xbf)?\s*(?=<).*?<(?:\w+:)?svg\b",
    "tikz": rb"(?s).*?(?:\\begin\s*\{tikzpicture\}|\\tikz\b)",
}
_LINKED_IMAGE = re.compile(r"""<(?:\w+:)?(?:image|feImage)\b[^<]*?href\s*=\s*["'](?!\s*data:|#)([^"']*)""")
_MILLIMETRES_PER_INCH = 25.4
_PAPER_DPI, _SCREEN_DPI, _CSS_DPI = 600, 288, 96
_MOST_PIXELS = 3000  # along the longer side
_PDFIUM = threading.Lock()  # It must not run in two threads at once.


def read_picture(path: Path) -> Picture:
    """Read a PDF, SVG, PNG, JPEG or TikZ file. Refuse any other kind, and one that cannot be shown.

    A file that is unreadable or too large is refused too. Where TeX is installed, TikZ is compiled to check
    it.
    """
    try:
        with path.open("rb") as file:
            content = file.read(limits.PICTURE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SymadjError(
            f"the picture {path} cannot be read ({getattr(error, 'strerror', error)}). Check its path."
        ) from None
    ending = next((ending for ending, start in _SIGNATURES.items() if re.match(start, content)), "")
    if not ending or len(content) > limits.PICTURE_BYTES:
        raise SymadjError(
            f"the picture {path} must be a PDF, SVG, PNG, JPEG or TikZ file within the limit of "
            f"{limits.PICTURE_BYTES // 2**20} MiB. Save it as one."
        )
    with at(f"the picture {path}"):
        if ending == "tikz":
            check_tikz(content)
        elif ending == "svg":
            _svg_size(content)
        elif ending == "pdf":
            _pdf_size(content)
    return Picture(content, ending)


def picture_name(picture: Picture) -> str:
    """Return the file name of a picture, which is made from a hash of its content."""
    return f"picture-{hashlib.sha256(picture.content).hexdigest()[:10]}.{picture.ending}"


def for_paper(picture: Picture) -> Picture:
    """Return the picture as a PDF, PNG or JPEG file, which TeX takes.

    An SVG file is drawn as a PNG, and TikZ is compiled to a PDF; an error is raised if that fails. Any other
    is returned as it is.
    """
    if picture.ending == "svg":
        return Picture(_svg_for_paper(picture.content), "png")
    return Picture(tikz_as_pdf(picture.content), "pdf") if picture.ending == "tikz" else picture


def for_screen(picture: Picture) -> Picture:
    """Return the picture as an SVG, PNG or JPEG file, which a browser takes.

    The first page of a PDF, or of compiled TikZ, becomes a PNG; an error is raised if that fails. Any other
    is returned as it is.
    """
    if picture.ending in ("pdf", "tikz"):
        return Picture(_pdf_as_png(for_paper(picture).content), "png")
    return picture


def drawn_size(picture: Picture) -> tuple[float, float] | None:
    """Return the width and the height, in mm, that a drawing was made in. A PNG or JPEG file has none.

    TikZ is compiled for that, which raises an error if TeX is missing or fails.
    """
    if picture.ending == "svg":
        return _svg_size(picture.content)
    return _pdf_size(for_paper(picture).content) if picture.ending in ("pdf", "tikz") else None


@lru_cache(maxsize=32)
def _pdf_size(content: bytes) -> tuple[float, float]:
    import pypdfium2

    try:
        with _PDFIUM:
            document = pypdfium2.PdfDocument(content)
            width, height = document.get_page_size(0)
            document.close()
    except pypdfium2.PdfiumError:
        raise SymadjError("the PDF file is damaged or has a password. Export it again.") from None
    return width * _MILLIMETRES_PER_INCH / 72, height * _MILLIMETRES_PER_INCH / 72


def _dots_per_inch(size: tuple[float, float], wanted: float) -> float:
    return min(wanted, _MOST_PIXELS * _MILLIMETRES_PER_INCH / max(size))


@lru_cache(maxsize=32)
def _pdf_as_png(content: bytes) -> bytes:
    """Return the first page of a PDF file as a PNG file."""
    import pypdfium2

    scale, png = _dots_per_inch(_pdf_size(content), _SCREEN_DPI) / 72, io.BytesIO()
    with _PDFIUM:
        document = pypdfium2.PdfDocument(content)
        document[0].render(scale=scale).to_pil().save(png, "PNG")
        document.close()
    return png.getvalue()


@lru_cache(maxsize=32)
def _svg_size(content: bytes) -> tuple[float, float]:
    if linked := _LINKED_IMAGE.search(decoded(content)):
        raise SymadjError(f"it links to {quoted(linked[1])}, which a page cannot show. Embed that image.")
    if not re.search(rb"""=\s*["']http://www\.w3\.org/2000/svg["']|xmlns="&""", content):
        raise SymadjError('a browser would not show it. Add xmlns="http://www.w3.org/2000/svg" to its <svg>.')
    png = _svg_as_png(content, None)
    width, height = (int.from_bytes(png[start : start + 4]) for start in (16, 20))
    return width * _MILLIMETRES_PER_INCH / _CSS_DPI, height * _MILLIMETRES_PER_INCH / _CSS_DPI


@lru_cache(maxsize=32)
def _svg_for_paper(content: bytes) -> bytes:
    return _svg_as_png(content, _dots_per_inch(_svg_size(content), _PAPER_DPI) / _CSS_DPI)


def _svg_as_png(content: bytes, zoom: float | None) -> bytes:
    """Return an SVG file drawn as a PNG file, enlarged by `zoom`. Refuse a damaged one.

    Without `zoom`, only the size counts, and no font is loaded.
    """
    from importlib.resources import files

    import resvg_py

    # Words in a font that the machine lacks would vanish, so Matplotlib's fonts stand in.
    fonts = [str(files("matplotlib") / "mpl-data/fonts/ttf")] if zoom else None
    try:
        return bytes(
            resvg_py.svg_to_bytes(
                decoded(content),
                background="white",
                skip_system_fonts=not zoom,
                zoom=zoom,
                dpi=_CSS_DPI,
                font_dirs=fonts,
                font_family="DejaVu Serif",
                serif_family="DejaVu Serif",
                sans_serif_family="DejaVu Sans",
                monospace_family="DejaVu Sans Mono",
            )
        )
    except ValueError as error:
        raise SymadjError(f"the SVG file is damaged ({error}). Export it again.") from None
