"""This module writes a user's text, with its placeholders filled in and its equations typeset."""

import re
from collections.abc import Callable

from symadj.document.blocks import Math, Paragraph
from symadj.document.writer import Writer
from symadj.formulas.names import canonical
from symadj.formulas.printer import Printer
from symadj.formulas.symbols import Symbol, script
from symadj.model.model import Model
from symadj.model.placeholders import EQUATION, PLACEHOLDER, equation_sides, is_known, is_latex_group

_BRACES = re.compile(f"{PLACEHOLDER.pattern}|{EQUATION.pattern}")
_LETTERS = {"sigma": r"\sigma", "cofactor": "q", "weight": "p", "residual": "v"}
SidesOf = Callable[[str, str | None], tuple[str, ...]]  # a symbol and its value; nothing if there is none


def write_prose(writer: Writer, text: str, model: Model, sides_of: SidesOf, printer: Printer) -> None:
    """Write the text's paragraphs, with {a} filled in by `sides_of` and {a = b} typeset by `printer`.

    A paragraph of nothing but equations becomes a numbered display.
    """
    for typed in filter(None, re.split(r"\n\s*\n", text.strip())):
        paragraph = " ".join(typed.split())
        content: list[str | Math] = []
        rows, position = [], 0
        for found in _BRACES.finditer(paragraph):
            if not is_latex_group(found) and (sides := _sides(found, model, sides_of, printer)):
                content += [paragraph[position : found.start()], Math(" = ".join(sides))]
                rows += [sides] if found[4] else []
                position = found.end()
        content.append(paragraph[position:])
        words = "".join(part for part in content if isinstance(part, str))
        if 2 * len(rows) + 1 == len(content) and not words.strip():
            writer.equations(rows)
        else:
            writer.blocks.append(Paragraph(tuple(content)))
            writer.end_paragraph()


def placeholders(text: str) -> set[tuple[str, str | None]]:
    """Return the name and the part of each placeholder in the text: ("a", "sigma") for {a.sigma}."""
    found = (found for found in PLACEHOLDER.finditer(text) if not is_latex_group(found))
    return {(canonical(placeholder[1]), placeholder[2]) for placeholder in found}


def _sides(found: re.Match[str], model: Model, sides_of: SidesOf, printer: Printer) -> list[str]:
    """Return the LaTeX of the sides that a placeholder or an equation prints, or nothing if it stays text."""
    if found[4]:
        return [printer(side) for side in equation_sides(found[4], model.variables)]
    name, part = canonical(found[1]), found[2]
    if not is_known(model, name, part):
        return []
    sides = sides_of(name, part) or (_symbol_of_part(printer.symbol(name), part or ""),)
    return list(sides if found[3] else sides[-1:])


def _symbol_of_part(symbol: Symbol, part: str) -> str:
    """Return the symbol of a quantity's part, such as its σ, for where no figure is known."""
    if part in _LETTERS:
        return _LETTERS[part] + script("_", symbol.latex)
    adjusted = symbol.latex if "hat" in symbol.base else symbol.accented(r"\hat").latex
    return {
        "error": symbol.error,
        "true": symbol.accented(r"\bar").latex,
        "limit": rf"\lvert {symbol.error} \rvert_{{\max}}",
        "adjusted": adjusted,
        "adjusted_cofactor": "q" + script("_", adjusted),
    }[part]
