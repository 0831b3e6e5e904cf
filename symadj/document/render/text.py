"""This module renders documents as plain text for the terminal."""

import textwrap
from collections.abc import Sequence

from symadj.document.blocks import (
    Block,
    Display,
    Document,
    Figure,
    Heading,
    Inline,
    Masthead,
    Math,
    Paragraph,
    PartOpening,
    Room,
    Table,
)
from symadj.document.greek import GREEK
from symadj.document.language import language
from symadj.document.render.lines import broken
from symadj.document.render.spelling import for_encoding
from symadj.document.render.unicode_math import columns_of, inline_text, padded, stacked

_COLUMNS = 100
_GREEK = "".join(GREEK.values())


def as_text(documents: Sequence[Document], encoding: str = "utf-8") -> str:
    """Return the documents as plain text, with characters that `encoding` lacks spelled out."""
    parts = [part for document in documents for part in _Text(document, encoding).parts()]
    return "\n\n".join(filter(None, parts)) + "\n"


def _has_long_names(block: Block) -> bool:
    """Tell whether a display or a table holds a name of several letters."""
    if isinstance(block, Display):
        return any(r"\mathit" in side for row in block.rows for side in row)
    cells = (cell for row in block.rows for cell in row) if isinstance(block, Table) else ()
    return any(isinstance(part, Math) and r"\mathit" in part.latex for cell in cells for part in cell)


class _Text:
    def __init__(self, document: Document, encoding: str) -> None:
        self.document, self.spell = document, for_encoding(encoding)
        # Beside a name such as dx or a spelled-out alpha, the product of d and x needs a gap.
        self.is_apart = self.spell(_GREEK) != _GREEK or any(map(_has_long_names, document.blocks))

    def parts(self) -> list[str]:
        """Return the text of the document's head, and then that of each block."""
        title = self.spell(" ".join(self.document.title.split()))
        head = "\n".join(filter(None, [title, "=" * columns_of(title), self.spell(self.document.subtitle)]))
        return [head, *map(self._block, self.document.blocks)]

    def _inline(self, content: Inline) -> str:
        return self.spell(inline_text(content, self.is_apart))

    def _stacked(self, latex: str) -> list[str]:
        return stacked(latex, self.spell, self.is_apart)

    def _width(self, latex: str) -> int:
        return columns_of(self._stacked(latex)[0])

    def _block(self, block: Block) -> str:
        match block:
            case Heading(text):
                return f"{self.spell(text)}\n{'-' * columns_of(self.spell(text))}"
            case Paragraph(content, lead):
                words = self._inline((lead, " ", *content)).strip()
                return textwrap.fill(words, _COLUMNS, break_on_hyphens=False)
            case PartOpening(label, content, points, is_ruled):
                words = self._inline((label, " ", *content, f" ({points})"))
                rule = "=" * _COLUMNS + "\n" if is_ruled else ""
                return rule + textwrap.fill(words, _COLUMNS, subsequent_indent="   ", break_on_hyphens=False)
            case Masthead(title, lines, date, name_line, total):
                rows = (*lines, date, title, name_line and f"{name_line}: {'_' * 40}", total)
                return self.spell("\n".join(filter(None, rows)))
            case Room():
                return ""
            case Display():
                return self._equations(block)
            case Table():
                return self._table(block)
        caption = (" ", *block.caption) if isinstance(block, Figure) else ()
        absent = language(self.document.language).word("figure_not_in_text")
        return textwrap.fill(self._inline(("[", absent, *caption, "]")), _COLUMNS)

    def _equations(self, block: Display) -> str:
        lines = broken(block.rows, self._width, _COLUMNS - 10)
        indent = max(self._width(left) for left, _ in lines)
        output = []
        for left, right in lines:
            blanks = " " * (2 + indent - self._width(left))
            output += [(blanks + line).rstrip() for line in self._stacked(f"{left} {right}")]
        output[-1] = f"{padded(output[-1], _COLUMNS - 4 - len(block.tag))}  ({block.tag})"
        return "\n".join(output)

    def _table(self, block: Table) -> str:
        cells = [
            [self._inline(cell).replace("\n", " ") for cell in row] for row in (block.header, *block.rows)
        ]
        sizes = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * size for size in sizes])
        lines = (
            "  ".join(padded(cell, sizes[j], j >= block.text_columns) for j, cell in enumerate(row))
            for row in cells
        )
        return "\n".join("  " + line.rstrip() for line in lines)
