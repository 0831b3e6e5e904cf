"""This module renders LaTeX mathematics as plain Unicode text.

What type shows by position, one line must show by brackets and gaps. With `is_apart`, all factors stand
apart, as they must where ab could be one name.
"""

import re
import unicodedata
from functools import lru_cache

from symadj.document import glyphs, latex_syntax
from symadj.document import math_commands as more
from symadj.document.blocks import Inline, Math, unstyled
from symadj.document.latex_syntax import (
    FRACTIONS,
    SPACES,
    Atom,
    matrix_cells,
    parse_latex,
)
from symadj.document.render.spelling import Spell

LETTERS = glyphs.LETTERS | more.MORE_LETTERS
RELATIONS = glyphs.RELATIONS | more.MORE_RELATIONS
OPERATORS = glyphs.OPERATORS | more.MORE_OPERATORS
FUNCTIONS = {*glyphs.FUNCTIONS, *more.MORE_FUNCTIONS}
ACCENTS = latex_syntax.ACCENTS | more.MORE_ACCENTS
FONTS = (*latex_syntax.FONTS, *more.MORE_FONTS)
SIZES = {*latex_syntax.SIZES, *more.BRACKET_SIZES, *more.STYLES, r"\middle"}
_STACKED = {r"\binom": "C({0}, {1})", r"\overset": "{1}^({0})", r"\underset": "{1}_({0})", r"\phantom": ""}
# The two sides of an environment: for one row, and for the top, the middle and the bottom of several.
_SIDES = {
    "bmatrix": ("[]", "⎡⎤", "⎢⎥", "⎣⎦"),
    "pmatrix": ("()", "⎛⎞", "⎜⎟", "⎝⎠"),
    "Bmatrix": ("{}", "⎧⎫", "⎨⎬", "⎩⎭"),
    "vmatrix": ("||",) * 4,
    "Vmatrix": ("‖‖",) * 4,
}
_OF_EQUATIONS = ("aligned", "gathered")
_ABOVE = str.maketrans("0123456789−T", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ")
_BELOW = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_BEFORE_A_SIGN = "(=≡≈[,;·×"  # after these, + and − are not operators
_WORDS = {*FUNCTIONS, r"\operatorname", r"\mathit"}
_FUNCTION_NAMES = tuple(command[1:] for command in glyphs.FUNCTIONS)  # which l·n or t·a·n must not spell


def columns_of(text: str) -> int:
    """Return how many columns the text takes in a terminal, where combining accents take none."""
    return len(text) if text.isascii() else sum(not unicodedata.combining(character) for character in text)


def padded(text: str, columns: int, to_right: bool = False) -> str:
    """Pad the text with blanks to so many columns. With `to_right`, the text stands on the right."""
    blanks = " " * (columns - columns_of(text))
    return blanks + text if to_right else text + blanks


@lru_cache(maxsize=20_000)
def one_line(latex: str, is_apart: bool = False) -> str:
    """Return LaTeX mathematics as one line of Unicode. With `is_apart`, gaps part all factors."""
    return _sequence(parse_latex(latex), is_apart)


def inline_text(content: Inline, is_apart: bool = False) -> str:
    return "".join(
        part if isinstance(part, str) else one_line(part.latex, is_apart) if isinstance(part, Math) else " "
        for part in unstyled(content)
    )


def with_subscripts(content: Inline) -> list[str]:
    """Split a figure's label into pieces of text, of which every second one is a subscript.

    A label that holds any plain text stays in one piece.
    """
    text = inline_text(content)
    return [text] if any(isinstance(part, str) for part in content) else re.split(r"_([^\W_]+)", text)


def stacked(latex: str, spell: Spell, is_apart: bool) -> list[str]:
    """Return LaTeX mathematics as lines of text of equal width.

    A matrix takes a line for each row, and the rest stands on the middle line. `spell` replaces the
    characters that the console lacks. With `is_apart`, gaps part the factors.
    """
    boxes: list[list[str]] = []
    run: list[Atom] = []
    for atom in [*parse_latex(latex), None]:
        if atom and atom.head != r"\begin":
            run.append(atom)
            continue
        if run:
            boxes.append([spell(_sequence(run, is_apart))])
        if atom:
            boxes.append(_upright(atom, spell, is_apart))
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


def _upright(atom: Atom, spell: Spell, is_apart: bool) -> list[str]:
    """Return the lines of an environment. Its scripts, such as the T of a transpose, stand at its corner.

    `spell` replaces the characters that the console lacks. With `is_apart`, gaps part the factors.
    """
    cells = [[spell(cell) for cell in row] for row in _cell_texts(atom, is_apart)]
    if atom.environment in _OF_EQUATIONS:
        sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
        lines = [" ".join(padded(cell, sizes[j], j % 2 == 0) for j, cell in enumerate(row)) for row in cells]
    else:
        lines = _cases(cells, spell) if atom.is_cases else _matrix(cells, spell, atom.environment)
    lines[0] += spell(_superscript(atom.above, is_apart))
    lines[-1] += spell(_subscript(atom.below))
    return [padded(line, max(map(columns_of, lines))) for line in lines]


def _cell_texts(atom: Atom, is_apart: bool) -> list[list[str]]:
    """Return the texts of an environment's cells, in rows of equal length.

    With `is_apart`, gaps part the factors in a cell.
    """
    rows = [[_sequence(cell, is_apart).strip() for cell in row] for row in matrix_cells(atom)]
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


def _matrix(cells: list[list[str]], spell: Spell, environment: str) -> list[str]:
    """Return the lines of a matrix in the tall brackets of its kind, with its columns set to the right."""
    sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    rows = [
        "  ".join(padded(cell, size, True) for cell, size in zip(row, sizes, strict=True)) for row in cells
    ]
    alone, top, middle, bottom = _SIDES.get(environment, ("  ",) * 4)
    sides = [alone] if len(rows) == 1 else [top, *[middle] * (len(rows) - 2), bottom]
    return [f"{spell(side[0])} {row} {spell(side[1])}" for side, row in zip(sides, rows, strict=True)]


def _cases(cells: list[list[str]], spell: Spell) -> list[str]:
    """Return the lines of a choice behind a tall brace, with its columns set to the left."""
    sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    rows = ["  ".join(map(padded, row, sizes)) for row in cells]
    brace = ["{"] if len(rows) == 1 else ["⎧", *["⎨"] * (len(rows) - 2), "⎩"]
    return [f"{spell(side)} {row}" for side, row in zip(brace, rows, strict=True)]


def _sequence(atoms: list[Atom], is_apart: bool = False, is_word: bool = False) -> str:
    """Return the atoms as one line of text.

    With `is_word`, they are the letters of a name or an index, and not factors. With `is_apart`, gaps part
    the factors.
    """
    atoms = _without_sizes(atoms)
    text = ""
    for place, atom in enumerate(atoms):
        before = atoms[place - 1] if place else None
        is_sign = text.rstrip()[-1:] in tuple(_BEFORE_A_SIGN) or not before or before.head == r"\lvert"
        if atom.head in RELATIONS or (atom.head in OPERATORS and not is_sign):
            scripts = _subscript(atom.below) + _superscript(atom.above, is_apart)
            text = f"{text.rstrip()} {RELATIONS.get(atom.head) or OPERATORS[atom.head]}{scripts} "
            continue
        piece = _nucleus(atom, is_apart)
        if atom.head in FRACTIONS and _needs_brackets(atoms, place, piece):
            piece = f"({piece})"
        if atom is atoms[-1] and not atom.above:
            piece = re.sub(r"^√\(([0-9])\)$", r"√\1", piece)
        spells_function = not is_word and text[-1:].isalpha() and (text + piece).endswith(_FUNCTION_NAMES)
        if before and (spells_function or _needs_gap(text, before, atom, piece, is_apart)):
            text += " "
        text += piece + _subscript(atom.below) + _superscript(atom.above, is_apart)
    return re.sub(r"(?<=\S) {2}(?=\S)", " ", text.replace("′′", "″")).rstrip()


def _without_sizes(atoms: list[Atom]) -> list[Atom]:
    r"""Return the atoms without the commands that set sizes, and without the empty bracket of \right."""
    return [
        Atom("{", [[]], atom.below, atom.above) if atom.head == "." and before in SIZES else atom
        for before, atom in zip(("", *(atom.head for atom in atoms)), atoms, strict=False)
        if atom.head not in SIZES
    ]


def _needs_gap(text: str, before: Atom, atom: Atom, piece: str, is_apart: bool) -> bool:
    """Tell whether `piece`, the text of `atom`, needs a blank before it so as not to run into `text`.

    `before` is the atom that `text` ends with. With `is_apart`, even factors of one letter are parted.
    """
    if not text or text[-1] in " (−/[∇" or before.head == r"\lvert":
        return False
    if before.head in (",", ";"):
        return piece[:1] != " "
    if piece[:1] == "(":
        is_power = "^" in _superscript(before.above, is_apart)
        return before.head not in _WORDS and (is_power or atom.head in FRACTIONS)
    if atom.head == r"\lvert":  # a bar that opens is told from one that closes by the gap
        return True
    if text[-1] == "|" and before.head != r"\rvert":
        return False
    if not (piece[:1].isalnum() or piece[:1] in ("∂", "√") or atom.head in FRACTIONS):
        return False
    return _factors_need_gap(text, before, atom, piece, is_apart)


def _factors_need_gap(text: str, before: Atom, atom: Atom, piece: str, is_apart: bool) -> bool:
    """Tell whether two factors side by side need a blank between them.

    `before` is the first, with which `text` ends. `atom` is the second, and `piece` is its text. With
    `is_apart`, even factors of one letter are parted.
    """
    if atom.head == r"\mathit" and before.head.isdigit() and not before.above and piece[0].isalpha():
        return False  # one argument in sin 2dx, and no unit in 2mm
    if {before.head, atom.head} & {*_WORDS, *FRACTIONS} or before.head in (r"\sqrt", r"\rvert"):
        return True
    if re.search("[_^]", _subscript(before.below) + _superscript(before.above, is_apart)):
        return True
    if text[-1] in "Δδ∂" or piece[0].isdigit():
        return False
    if is_apart:
        return bool(before.below or before.above) or text[-1] not in "0123456789"  # 2m is not 2 m
    return atom.head in LETTERS and piece.isalpha() and text[-1].isalpha()


def _needs_brackets(atoms: list[Atom], place: int, fraction: str) -> bool:
    """Tell whether the fraction at `place` among the atoms needs brackets on one line.

    It does as a function's argument, before another factor, with a script, or with a sign that would
    subtract.
    """
    before, after = (
        next((atom.head for atom in side if atom.head != r"\,"), "=")
        for side in (atoms[:place][::-1], atoms[place + 1 :])
    )
    starts_term = before in (*RELATIONS, *"([,;", r"\lvert")
    ends_term = after in (*RELATIONS, *SPACES, *"+-),;]|", r"\rvert")
    has_scripts = atoms[place].above or atoms[place].below
    return bool(
        before in FUNCTIONS or not ends_term or has_scripts or (fraction[:1] == "−" and not starts_term)
    )


def _hyphenated(atom: Atom) -> str:
    """Return the text of an atom's argument if it is a hyphenated word such as T-3, or else ""."""
    word = "".join(letter.head for letter in atom.arguments[0])
    return word if "-" in word and word.replace("-", "").isalnum() else ""


def _nucleus(atom: Atom, is_apart: bool) -> str:
    """Return the one-line text of an atom without its scripts. With `is_apart`, gaps part its factors."""
    head = atom.head
    if head == r"\begin":
        if atom.environment in _OF_EQUATIONS:
            return "; ".join(" ".join(filter(None, row)) for row in _cell_texts(atom, is_apart))
        sides = "{}" if atom.is_cases else _SIDES.get(atom.environment, ("[]",))[0]
        return sides[0] + "; ".join(map("  ".join, _cell_texts(atom, is_apart))) + sides[1]
    if head == r"\text" and (word := _hyphenated(atom)):
        return word
    is_word = head in FONTS or head in ACCENTS
    parts = [_sequence(argument, is_apart and not is_word, is_word) for argument in atom.arguments]
    if head in FRACTIONS:
        return _fraction(atom, *parts)
    if head == r"\sqrt":  # no bar shows where it ends, so it has brackets, unless it is a last √2
        return f"√({parts[0]})" if len(parts) == 1 else f"(({parts[0]})^(1/({parts[1]})))"
    if head in ACCENTS:
        return unicodedata.normalize("NFC", parts[0] + ACCENTS[head])
    if parts:
        return _STACKED.get(head, "{0}").format(*parts)
    if head in SPACES:
        return " " * max(round(SPACES[head] * 2), 1)
    return LETTERS.get(head) or OPERATORS.get(head) or {"'": "′"}.get(head) or head.lstrip("\\")


def _fraction(fraction: Atom, top: str, bottom: str) -> str:
    """Join the texts of a fraction's two parts by a slash, with brackets around a part that needs them."""
    over, under = fraction.arguments
    is_single = len(under) == 1 and under[0].head not in FRACTIONS
    is_simple = is_single or bottom.isdecimal() or bottom.startswith("∂")
    is_open = any(atom.head in FUNCTIONS for atom in over) and over[-1].head != ")"
    top = f"({top})" if is_open else _grouped(top, " [+−] |/|√[0-9]")
    return f"{top}/{bottom if is_simple else f'({bottom})'}"


def _grouped(text: str, pattern: str) -> str:
    """Put the text in brackets if `pattern` occurs in it outside all brackets."""
    outside = text
    while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = shorter
    return f"({text})" if re.search(pattern, outside) else text


def _subscript(atoms: list[Atom] | None) -> str:
    if atoms is None:
        return ""
    text = _sequence(atoms, is_word=True)
    if text.isascii() and text.isdigit():
        return text.translate(_BELOW)
    return f"_({text})" if re.search(r"[- /^_−+]", text) else f"_{text}"


def _superscript(atoms: list[Atom] | None, is_apart: bool) -> str:
    if atoms is None:
        return ""
    text = _sequence(atoms, is_apart)
    if re.fullmatch("−?[0-9]+|T|°|[′″]+", text):
        return text.translate(_ABOVE)
    return f"^{text}" if len(text) == 1 else f"^({text})"
