"""This module writes a user's text, with its placeholders filled in and its equations typeset."""

import re
from collections.abc import Callable, Collection

from symadj.document.blocks import Math, Paragraph
from symadj.document.writer import Writer
from symadj.errors import SymadjError
from symadj.formulas.names import NAME, canonical
from symadj.formulas.printer import Printer
from symadj.formulas.reader import FormulaReader

_PLACEHOLDER = re.compile(rf"\{{({NAME})(?:\.([a-z_]+))?(=?)\}}")
_EQUATION = re.compile(r"\{([^{}=]+=[^{}=]+)\}")
SidesOf = Callable[[str, str | None], tuple[str, ...]]  # a symbol and its value; nothing if there is none


def write_prose(
    writer: Writer, text: str, names: Collection[str], sides_of: SidesOf, printer: Printer
) -> None:
    """Write the text's paragraphs, with {a} filled in by `sides_of` and {a = b} typeset by `printer`.

    A paragraph of nothing but equations becomes a numbered display.
    """
    for paragraph in filter(None, re.split(r"\n\s*\n", text.strip())):
        pieces = _EQUATION.split(" ".join(paragraph.split()))
        rows = [_equation(piece, names, printer) for piece in pieces[1::2]]
        if all(rows) and not "".join(pieces[::2]).strip():
            writer.equations(rows)
            continue
        content = _filled(pieces[0], names, sides_of)
        for row, typed, words in zip(rows, pieces[1::2], pieces[2::2], strict=True):
            content += [Math(" = ".join(row)) if row else f"{{{typed}}}", *_filled(words, names, sides_of)]
        writer.blocks.append(Paragraph(tuple(content)))
        writer.end_paragraph()


def placeholders(text: str) -> set[tuple[str, str | None]]:
    """Return the name and the part of each placeholder in the text: ("a", "sigma") for {a.sigma}."""
    return {(canonical(found[1]), found[2]) for found in _PLACEHOLDER.finditer(text)}


def _equation(text: str, names: Collection[str], printer: Printer) -> list[str]:
    """Return the two sides of an equation in LaTeX, or nothing if the text is none and must stay text.

    It may use the names, and their letters, such as y for y_1.
    """
    letters = {name.rpartition("_")[0] or name for name in names}
    try:
        return [printer(side) for side in FormulaReader({*names, *letters}).equation(text)]
    except SymadjError:
        return []


def _filled(text: str, names: Collection[str], sides_of: SidesOf) -> list[str | Math]:
    """Split the text into words and mathematics, with each known placeholder replaced by its value."""
    content: list[str | Math] = []
    position = 0
    for found in _PLACEHOLDER.finditer(text):
        if (name := canonical(found[1])) in names and (sides := sides_of(name, found[2])):
            content += [text[position : found.start()], Math(" = ".join(sides) if found[3] else sides[-1])]
            position = found.end()
    return [*content, text[position:]]
