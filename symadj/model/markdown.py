"""This module parses a user's Markdown, and refuses what no page could show."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from symadj import limits
from symadj.errors import SymadjError, quoted
from symadj.model.insets import MARK, Inset, marked, normalised, on_line

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.tree import SyntaxTreeNode

_WIDTH = re.compile(r'"?([0-9]+(?:\.[0-9]+)?) *(%|cm|mm)"?')
_WHOLE_LINE = {"%": 100, "cm": 16, "mm": 160}


@dataclass(frozen=True)
class Markdown:
    """This is a parsed text. In its tree, a mark stands for each inset."""

    text: str  # normalised
    tree: SyntaxTreeNode
    insets: tuple[Inset, ...]

    def pieces(self, words: str) -> list[str | Inset]:
        """Split text from the parsed tree at its marks, into plain pieces and insets."""
        split = enumerate(MARK.split(words))
        return [self.insets[int(piece)] if place % 2 else piece for place, piece in split if piece]

    def as_typed(self, words: str) -> str:
        return "".join(piece if isinstance(piece, str) else piece.typed for piece in self.pieces(words))

    def address(self, node: SyntaxTreeNode) -> str:
        """Return the address of a link or a picture."""
        pieces = self.pieces(str(node.attrs.get("href") or node.attrs.get("src") or ""))
        return "".join(piece if isinstance(piece, str) else piece.content for piece in pieces)

    def of_kind(self, *kinds: str) -> list[Inset]:
        return [inset for inset in self.insets if inset.kind in kinds]

    def pictures(self) -> Iterator[Inset]:
        """Yield the address of each picture."""
        for node in self.tree.walk():
            if node.type == "image":
                yield from (
                    piece for piece in self.pieces(str(node.attrs["src"])) if isinstance(piece, Inset)
                )


@cache
def _parser() -> MarkdownIt:
    from markdown_it import MarkdownIt

    # Indented lines are no code, since a string in a file is often indented.
    parser = MarkdownIt("commonmark", {"html": False, "maxNesting": 50}).enable("table").disable("code")
    parser.normalizeLink = lambda url: url  # type: ignore[method-assign]
    parser.normalizeLinkText = lambda link: link  # type: ignore[method-assign]
    return parser


@lru_cache(maxsize=256)
def parsed(text: str) -> Markdown:
    """Parse a text. Raise a LineError for broken mathematics, and for what stands where it cannot."""
    from markdown_it.tree import SyntaxTreeNode

    text = normalised(text)
    source, insets = marked(text)
    markdown = Markdown(text, SyntaxTreeNode(_parser().parse(textwrap.dedent(source))), insets)
    _check(markdown, markdown.tree, source.split("\n"), 0, 0)
    for inset in markdown.of_kind("width"):
        with on_line(inset.line):
            share_of_line(inset)
    return markdown


def share_of_line(width: Inset) -> float:
    """Return the share of the line that a picture's {width=…} asks for. Refuse any but 1 % to 100 %."""
    found = _WIDTH.fullmatch(width.content.strip())
    if not found or not 0.01 <= (share := float(found[1]) / _WHOLE_LINE[found[2]]) <= 1:
        raise SymadjError(
            f"{quoted(width.typed)} is no width within the line. Write {{width=60%}} or {{width=8cm}}."
        )
    return share


def _check(markdown: Markdown, node: SyntaxTreeNode, lines: list[str], row: int, depth: int) -> None:
    """Raise a LineError if `_complaint` finds fault with the node, or with any below it.

    `row` is its index in the marked `lines`, and `depth` counts the lists and quotations around it.
    """
    row = node.map[0] if not node.is_root and node.map else row
    depth += node.type in ("bullet_list", "ordered_list", "blockquote")
    if complaint := _complaint(markdown, node, lines[row], depth):
        with on_line(markdown.as_typed("\n".join(lines[: row + 1])).count("\n") + 1):
            raise SymadjError(complaint)
    for child in node.children:
        _check(markdown, child, lines, row, depth)
        row += child.type in ("softbreak", "hardbreak")


def _complaint(markdown: Markdown, node: SyntaxTreeNode, line: str, depth: int) -> str:
    """Return what is wrong with a node that starts on this line, or ""."""
    if depth > limits.LIST_NESTING:
        return f"lists are nested deeper than the limit of {limits.LIST_NESTING}. Use fewer levels."
    if node.type == "tr":  # Markdown would drop the further cells without a word.
        cells = re.split(r"(?<!\\)\|", line.lstrip("> \t").removeprefix("|"))
        if any(cell.strip() for cell in cells[len(node.children) :]):
            return "this row has more cells than the table's header. Add a column, or write \\| for a bar."
    if node.type not in ("image", "text"):
        return ""
    if node.type == "image" and not MARK.fullmatch(str(node.attrs["src"])):
        return "a picture has no file. Write it as in ![The site](site.pdf)."
    insets = (piece for piece in markdown.pieces(node.content) if isinstance(piece, Inset))
    is_block = node.type == "image" or any(inset.kind == "table" for inset in insets)
    if is_block and not (node.parent and node.parent.parent and node.parent.parent.type == "paragraph"):
        return "a picture or a table stands in a cell, a heading, a link or emphasis. Give it its own line."
    return ""
