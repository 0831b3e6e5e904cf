"""This module renders documents as plain text for the terminal."""

import textwrap
from collections.abc import Sequence
from itertools import groupby

from symadj.document.blocks import (
    Block,
    Display,
    DisplayedMath,
    Document,
    Figure,
    Heading,
    Inline,
    Items,
    LineBreak,
    MarkupBlock,
    Masthead,
    Math,
    Paragraph,
    PartOpening,
    Picture,
    Quote,
    Room,
    Subheading,
    Table,
    Verbatim,
    all_blocks,
    unstyled,
)
from symadj.document.captions import full_caption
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
        self.is_apart = self.spell(_GREEK) != _GREEK or any(map(_has_long_names, all_blocks(document.blocks)))
        self._columns = _COLUMNS  # fewer inside a list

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
                return self._wrapped((lead, " ", *content))
            case PartOpening(label, content, points, is_ruled):
                rule = "=" * _COLUMNS + "\n" if is_ruled else ""
                letter, indent = (f"{label} ", "   ") if label else ("", "")
                return rule + self._wrapped((letter, *content, f" ({points})"), indent)
            case Masthead(title, lines, date, name_line, total, subtitle):
                rows = (*lines, date, title, subtitle, name_line and f"{name_line}: {'_' * 40}", total)
                return self.spell("\n".join(filter(None, rows)))
            case Room():
                return ""
            case Display():
                return self._equations(block)
            case Table():
                return self._table(block)
            case Figure() | Picture():
                caption = (" ", *block.caption) if isinstance(block, Figure) or block.caption else ()
                absent = language(self.document.language).word("figure_not_in_text")
                return textwrap.fill(self._inline(("[", absent, *caption, "]")), self._columns)
        return self._markup_block(block)

    def _wrapped(self, content: Inline, indent: str = "") -> str:
        """Return the content in full lines, of which all but the first start with `indent`."""
        runs = groupby(unstyled(content), lambda part: isinstance(part, LineBreak))
        return f"\n{indent}".join(
            textwrap.fill(
                self._inline(tuple(run)).strip(),
                self._columns,
                subsequent_indent=indent,
                break_on_hyphens=False,
            )
            for is_break, run in runs
            if not is_break
        )

    def _markup_block(self, block: MarkupBlock) -> str:
        match block:
            case Subheading(content):
                return f"{self._inline(content)}\n{'.' * columns_of(self._inline(content))}"
            case DisplayedMath(latex, tag):
                lines = "\n".join(f"  {line}".rstrip() for line in self._stacked(latex))
                return f"{lines}    ({tag})" if tag else lines
            case Items(entries, start):
                labels = ("- " if start is None else f"{start + n}. " for n in range(len(entries)))
                return "\n".join(
                    self._behind(label, " " * len(label), entry)
                    for label, entry in zip(labels, entries, strict=True)
                )
            case Quote(blocks):
                return self._behind("> ", "> ", blocks)
            case Verbatim(text):
                return textwrap.indent(self.spell(text), "    ")
        return "* * *"

    def _behind(self, first: str, later: str, blocks: Sequence[Block]) -> str:
        """Return the blocks as text, with `first` before its first line and `later` before the others.

        They are wrapped narrower by the length of `first`.
        """
        self._columns -= len(first)
        text = "".join(
            ("\n" if isinstance(block, Items) else "\n\n") + self._block(block) for block in blocks
        )
        self._columns += len(first)
        lines = text.lstrip("\n").split("\n")
        return "\n".join(((later if place else first) + line).rstrip() for place, line in enumerate(lines))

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
        lines = ["  ".join(map(_set_in, row, sizes, block.columns)) for row in cells]
        caption = [self._inline(full_caption(block))] if block.alignment and block.caption else []
        return "\n".join("  " + line.rstrip() for line in caption + lines)


def _set_in(cell: str, size: int, side: str) -> str:
    """Pad a cell to `size` columns, with its text on the `side` l, c or r."""
    centring = " " * ((size - columns_of(cell)) // 2) if side == "c" else ""
    return padded(centring + cell, size, side == "r")
