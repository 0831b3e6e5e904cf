"""LaTeX mathematics as plain Unicode text."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from symadj.document.blocks import Inline
from symadj.document.glyphs import FUNCTIONS, LETTERS, OPERATORS, RELATIONS
from symadj.document.latex_syntax import ACCENTS, FRACTIONS, SIZES, SPACES, Atom, matrix_cells, parse_latex

_ABOVE = dict(zip("0123456789−T°′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ°′", strict=True))
_BELOW = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))
Spell = Callable[[str], str]


def columns_of(text: str) -> int:
    return len(text) if text.isascii() else sum(not unicodedata.combining(character) for character in text)


def padded(text: str, columns: int, to_right: bool = False) -> str:
    blanks = " " * (columns - columns_of(text))
    return blanks + text if to_right else text + blanks


@lru_cache(maxsize=20_000)
def one_line(latex: str) -> str:
    return _sequence(parse_latex(latex))


def inline_text(content: Inline) -> str:
    return "".join(part if isinstance(part, str) else one_line(part.latex) for part in content)


def with_subscripts(content: Inline) -> list[str]:
    """For a figure's label: pieces of text, of which every second one is a subscript."""
    text = inline_text(content)
    return [text] if any(isinstance(part, str) for part in content) else re.split(r"_([^\W_]+)", text)


def stacked(latex: str, spell: Spell) -> list[str]:
    """Lines of equal width: matrices stand upright, and the rest is on their middle line."""
    boxes: list[list[str]] = []
    run: list[Atom] = []
    for atom in [*parse_latex(latex), None]:
        if atom and atom.head != r"\begin":
            run.append(atom)
            continue
        if run:
            boxes.append([spell(_sequence(run))])
        if atom:
            boxes.append(
                (_cases if atom.is_cases else _matrix)(
                    [[spell(_sequence(cell)) for cell in row] for row in matrix_cells(atom)], spell
                )
            )
        run = []
    height = max(map(len, boxes), default=1)
    lines = [""] * height
    for box in boxes:
        top, blank = (height - 1) // 2 - (len(box) - 1) // 2, " " * columns_of(box[0])
        lines = [
            f"{line} {box[row - top] if 0 <= row - top < len(box) else blank}"
            for row, line in enumerate(lines)
        ]
    return lines


def _matrix(cells: list[list[str]], spell: Spell) -> list[str]:
    sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    rows = [
        "  ".join(padded(cell, size, True) for cell, size in zip(row, sizes, strict=True)) for row in cells
    ]
    sides = ["[]"] if len(rows) == 1 else ["⎡⎤", *["⎢⎥"] * (len(rows) - 2), "⎣⎦"]
    return [f"{spell(side[0])} {row} {spell(side[1])}" for side, row in zip(sides, rows, strict=True)]


def _cases(cells: list[list[str]], spell: Spell) -> list[str]:
    sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    rows = ["  ".join(map(padded, row, sizes)) for row in cells]
    brace = ["{"] if len(rows) == 1 else ["⎧", *["⎨"] * (len(rows) - 2), "⎩"]
    return [f"{spell(side)} {row}" for side, row in zip(brace, rows, strict=True)]


def _sequence(atoms: list[Atom]) -> str:
    text = ""
    is_spaced = False  # after a script, a function or a fraction, the next factor needs a gap
    for place, atom in enumerate(atoms):
        head = atom.head
        if head in RELATIONS or (head in OPERATORS and text.rstrip()[-1:] not in tuple(" (=≡[,;") and place):
            text = f"{text.rstrip()} {(RELATIONS | OPERATORS)[head]} "
            is_spaced = False
            continue
        if head in SIZES:
            continue
        piece = _nucleus(atom)
        if head in FRACTIONS and _is_in_a_product(atoms, place):
            piece = f"({piece})"
            text = text.rstrip() if atoms[place - 1].head in FUNCTIONS else text
        is_word = head in FUNCTIONS or head in FRACTIONS or head in (r"\operatorname", r"\mathit")
        follows_letter = (
            text[-1:].isalpha()
            and text[-1] not in "Δδ∂"
            and len(head) > 1
            and head in LETTERS
            and piece.isalpha()
        )
        starts_factor = piece[:1].isalnum() or piece[:1] in ("∂", "√") or head in FRACTIONS
        starts_factor &= not (piece[:1] == "(" and atoms[place - 1].head in FUNCTIONS)
        if (
            starts_factor
            and text[-1:] not in tuple(" (−|")
            and text
            and (is_spaced or is_word or follows_letter)
        ):
            text += " "
        scripts = _script(atom.below, "_", _BELOW) + _script(atom.above, "^", _ABOVE)
        text += piece + scripts
        is_spaced = is_word or "_" in scripts or "^" in scripts or head in (",", ";")
    return re.sub(r"(?<=\S) {2}(?=\S)", " ", text.replace("′′", "″")).rstrip()


def _is_in_a_product(atoms: list[Atom], place: int) -> bool:
    """Whether a fraction needs brackets on one line: as a function's argument, or before another factor."""
    before, after = (
        next((atom.head for atom in side if atom.head not in (r"\,", *SIZES)), "=")
        for side in (atoms[:place][::-1], atoms[place + 1 :])
    )
    ends_term = after in (*RELATIONS, *SPACES, *"+-),;]|", r"\rvert")
    return before in FUNCTIONS or not ends_term


def _nucleus(atom: Atom) -> str:
    head = atom.head
    if head == r"\begin":
        body = "; ".join("  ".join(map(_sequence, row)) for row in matrix_cells(atom))
        return f"{{{body}}}" if atom.is_cases else f"[{body}]"
    parts = [_sequence(argument) for argument in atom.arguments]
    if head in FRACTIONS:
        is_single = len(atom.arguments[1]) == 1 and atom.arguments[1][0].head not in FRACTIONS
        is_simple = is_single or parts[1].isdigit() or parts[1].startswith("∂")
        is_open = any(own.head in FUNCTIONS for own in atom.arguments[0]) and not parts[0].endswith(")")
        top = f"({parts[0]})" if is_open else _grouped(parts[0], " [+−] |/")
        return f"{top}/{parts[1] if is_simple else f'({parts[1]})'}"
    if head == r"\sqrt":
        return f"√{parts[0]}" if len(parts[0]) == 1 else f"√({parts[0]})"
    if head in ACCENTS:
        return unicodedata.normalize("NFC", parts[0] + ACCENTS[head])
    if parts:
        return parts[0]
    if head in SPACES:
        return " " * max(round(SPACES[head] * 2), 1)
    return LETTERS.get(head) or OPERATORS.get(head) or {"'": "′"}.get(head) or head.lstrip("\\")


def _grouped(text: str, pattern: str) -> str:
    outside = text
    while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = shorter
    return f"({text})" if re.search(pattern, outside) else text


def _script(atoms: list[Atom] | None, mark: str, small: dict[str, str]) -> str:
    if atoms is None:
        return ""
    text = _sequence(atoms)
    if all(character in small for character in text):
        return "".join(small[character] for character in text)
    return mark + (f"({text})" if re.search(r"[ /^_]", text) or (mark == "^" and len(text) > 2) else text)
