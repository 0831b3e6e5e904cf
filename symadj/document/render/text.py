"""Documents for the terminal."""

import textwrap
import unicodedata
from collections.abc import Sequence

from symadj.document.blocks import Block, Display, Document, Figure, Heading, Paragraph, Table
from symadj.document.greek import GREEK
from symadj.document.language import language
from symadj.document.render.lines import broken
from symadj.document.render.unicode_math import Spell, columns_of, inline_text, padded, stacked

_COLUMNS = 100
_ASCII = {letter: spelling for spelling, letter in GREEK.items()} | dict(
    zip("⎡⎢⎣⎤⎥⎦−–·×′″ᵀ≡‘’“”„", '[[[]]]--*x\'"T=\'\'"""', strict=True)
)
_ASCII |= {
    "°": " deg ",
    "√": "sqrt",
    "∂": "d",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "…": "...",
    "±": "+-",
    "→": "->",
    "∇": "MDB",
}
_ASCII |= {"\u0302": "^", "\u0304": "_bar", "⁻": "^-", "▸": ">", "đ": "d", "Đ": "D", "µ": "u"}
_ASCII |= {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_ASCII |= dict.fromkeys("⎧⎨⎩", "{")


def for_encoding(encoding: str) -> Spell:
    """Spells out what a console with this encoding cannot show."""

    def fits(text: str) -> bool:
        return text.encode(encoding, "replace").decode(encoding) == text

    def spell_one(character: str) -> str:
        if fits(character):
            return character
        parts = character if character in _ASCII else unicodedata.normalize("NFKD", character)
        spelled = "".join(_ASCII.get(part, part if fits(part) else "") for part in parts)
        return spelled or ("" if unicodedata.combining(character) else f"[U+{ord(character):04X}]")

    def spell(text: str) -> str:
        text = (
            "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)
            if not text.isprintable()
            else text
        )
        if fits(text):
            return text
        pieces = [spell_one(character) for character in text]
        # Only the first sign of a power needs the caret.
        return "".join(
            piece.lstrip("^") if before in "⁰¹²³⁴⁵⁶⁷⁸⁹⁻" else piece
            for before, piece in zip("_" + text, pieces, strict=False)
        )

    return spell


def as_text(documents: Sequence[Document], encoding: str = "utf-8") -> str:
    spell, parts = for_encoding(encoding), []
    for document in documents:
        title = spell(" ".join(document.title.split()))
        parts.append("\n".join(filter(None, [title, "=" * columns_of(title), spell(document.subtitle)])))
        parts += [_block(block, spell, document.language) for block in document.blocks]
    return "\n\n".join(filter(None, parts)) + "\n"


def _block(block: Block, spell: Spell, code: str) -> str:
    match block:
        case Heading(text):
            return f"{spell(text)}\n{'-' * columns_of(spell(text))}"
        case Paragraph(content, lead):
            return textwrap.fill(
                spell(f"{lead} {inline_text(content)}".strip()), _COLUMNS, break_on_hyphens=False
            )
        case Display():
            return _equations(block, spell)
        case Table():
            return _table(block, spell)
    caption = f" {inline_text(block.caption)}" if isinstance(block, Figure) else ""
    return textwrap.fill(spell(f"[{language(code).word('figure_not_in_text')}{caption}]"), _COLUMNS)


def _equations(block: Display, spell: Spell) -> str:
    lines = broken(block.rows, lambda latex: columns_of(stacked(latex, spell)[0]), _COLUMNS - 10)
    indent = max(columns_of(stacked(left, spell)[0]) for left, _ in lines)
    output = []
    for left, right in lines:
        blanks = " " * (2 + indent - columns_of(stacked(left, spell)[0]))
        output += [(blanks + line).rstrip() for line in stacked(f"{left} {right}", spell)]
    output[-1] = f"{padded(output[-1], _COLUMNS - 4 - len(block.tag))}  ({block.tag})"
    return "\n".join(output)


def _table(block: Table, spell: Spell) -> str:
    cells = [
        [spell(inline_text(cell).replace("\n", " ")) for cell in row] for row in (block.header, *block.rows)
    ]
    sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * size for size in sizes])
    return "\n".join(
        "  "
        + "  ".join(padded(cell, sizes[j], j >= block.text_columns) for j, cell in enumerate(row)).rstrip()
        for row in cells
    )
