"""This module turns a user's parsed Markdown into the blocks of a page."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

from symadj.document.blocks import (
    Block,
    DisplayedMath,
    Inline,
    Items,
    LineBreak,
    Math,
    Paragraph,
    Picture,
    Quote,
    Rule,
    Span,
    Subheading,
    Table,
    Verbatim,
)
from symadj.document.writer import Writer
from symadj.model.insets import Inset
from symadj.model.markdown import Markdown, share_of_line
from symadj.page.filling import Filling

if TYPE_CHECKING:
    from markdown_it.tree import SyntaxTreeNode

Piece = str | Math | Span | LineBreak | Inset | Picture
_STYLES = {"em": "emphasis", "strong": "strong"}
_CAPTION = re.compile(r"(?:Table)?: ")


class MarkdownWriter:
    def __init__(self, writer: Writer, markdown: Markdown, filling: Filling) -> None:
        self._writer, self._markdown, self._filling = writer, markdown, filling

    def write(self, nodes: Sequence[SyntaxTreeNode]) -> None:
        """Add the blocks of these nodes to the writer."""
        blocks, start = self._writer.blocks, len(self._writer.blocks)
        for node in nodes:
            if node.type == "paragraph":
                self._paragraph(node.children[0])
            else:
                blocks.append(self._block(node))
        blocks[start:] = _with_captions(blocks[start:])

    def _inside(self, node: SyntaxTreeNode) -> tuple[Block, ...]:
        """Return the blocks inside a node. They pass through the writer, which numbers the equations."""
        start = len(self._writer.blocks)
        self.write(node.children)
        inside = tuple(self._writer.blocks[start:])
        del self._writer.blocks[start:]
        return inside

    def _block(self, node: SyntaxTreeNode) -> Block:
        match node.type:
            case "heading":
                return Subheading(self._inline(node), int(node.tag[1]))
            case "bullet_list" | "ordered_list":
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                return Items(tuple(map(self._inside, node.children)), start)
            case "blockquote":
                return Quote(self._inside(node))
            case "fence":
                return Verbatim(self._markdown.as_typed(node.content).rstrip("\n").expandtabs(4))
            case "table":
                head, *rows = (row.children for section in node.children for row in section.children)
                sides = (str(cell.attrs.get("style", "l")).removeprefix("text-align:")[0] for cell in head)
                cells = tuple(tuple(map(self._inline, row)) for row in rows)
                return Table(tuple(map(self._inline, head)), cells, alignment="".join(sides))
        return Rule()

    def _paragraph(self, node: SyntaxTreeNode) -> None:
        """Add a paragraph. Its displays, pictures and tables become blocks between its words.

        Text of nothing but equations such as {a = b} becomes a numbered display.
        """
        for is_block, run in groupby(_with_widths(self._pieces(node)), _is_block):
            pieces = list(run)
            if is_block:
                self._writer.blocks += map(self._standing_alone, pieces)
            elif rows := self._equations(pieces):
                self._writer.equations(rows)
            elif content := _stripped(self._filled(pieces)):
                self._writer.blocks.append(Paragraph(content))

    def _standing_alone(self, piece: Piece) -> Block:
        if isinstance(piece, Picture):
            return piece
        assert isinstance(piece, Inset)
        if piece.kind == "table":
            return self._filling.table(piece.content, self._writer.language)
        return DisplayedMath(self._filling.mathematics(piece.content), piece.tag)

    def _equations(self, pieces: list[Piece]) -> list[list[str]]:
        """Return the sides of each equation if the pieces are only equations such as {a = b}, or else []."""
        rows = [
            self._filling.equation(piece.content)
            if isinstance(piece, Inset) and piece.kind == "braces"
            else []
            for piece in pieces
            if not _is_blank(piece)
        ]
        return rows if all(rows) else []

    def _inline(self, node: SyntaxTreeNode) -> Inline:
        return self._filled(list(self._pieces(node)))

    def _pieces(self, parent: SyntaxTreeNode) -> Iterator[Piece]:
        markdown = self._markdown
        for node in parent.children:
            match node.type:
                case "inline":
                    yield from self._pieces(node)
                case "softbreak":
                    yield " "
                case "hardbreak":
                    yield LineBreak()
                case "code_inline":
                    yield Span("code", (markdown.as_typed(node.content),))
                case "em" | "strong":
                    yield Span(_STYLES[node.type], self._inline(node))
                case "link":
                    address = markdown.address(node)
                    yield Span("link", self._inline(node) or (address,), address)
                case "image":
                    title = self._filled(markdown.pieces(str(node.attrs.get("title", ""))))
                    picture = self._filling.model.pictures[markdown.address(node)]
                    yield replace(picture, caption=self._inline(node) or title)
                case _:
                    yield from markdown.pieces(node.content)

    def _filled(self, pieces: Sequence[Piece]) -> Inline:
        """Return the pieces as a line, with their placeholders filled in."""
        content: list[str | Math | Span | LineBreak] = []
        for piece in pieces:
            assert not isinstance(piece, Picture)
            part = self._inset(piece) if isinstance(piece, Inset) else piece
            if isinstance(part, str) and content and isinstance(content[-1], str):
                content[-1] += part
            else:
                content.append(part)
        return tuple(content)

    def _inset(self, inset: Inset) -> str | Math:
        if inset.kind in ("math", "display"):
            return Math(self._filling.mathematics(inset.content))
        sides = self._filling.sides(inset.content) if inset.kind == "braces" else []
        return Math(" = ".join(sides)) if sides else inset.typed


def _is_block(piece: Piece) -> bool:
    return isinstance(piece, Picture) or (isinstance(piece, Inset) and piece.kind in ("display", "table"))


def _is_blank(piece: Piece) -> bool:
    return isinstance(piece, LineBreak) or (isinstance(piece, str) and not piece.strip())


def _with_widths(pieces: Iterator[Piece]) -> list[Piece]:
    """Return the pieces, with each {width=…} taken into the picture before it."""
    taken: list[Piece] = []
    for piece in pieces:
        if isinstance(piece, Inset) and piece.kind == "width" and taken and isinstance(taken[-1], Picture):
            taken[-1] = replace(taken[-1], share=share_of_line(piece))
        else:
            taken.append(piece)
    return taken


def _stripped(content: Inline) -> Inline:
    """Return the content without blanks and line breaks at its ends."""
    kept = [place for place, part in enumerate(content) if not _is_blank(part)]
    parts = list(content[kept[0] : kept[-1] + 1]) if kept else []
    if parts and isinstance(parts[0], str):
        parts[0] = parts[0].lstrip()
    if parts and isinstance(parts[-1], str):
        parts[-1] = parts[-1].rstrip()
    return tuple(parts)


def _caption(block: Block) -> Inline:
    """Return the words of a paragraph that starts with "Table: " or ": ", and nothing for any other block."""
    match block:
        case Paragraph((str(first), *rest)) if found := _CAPTION.match(first):
            return (first[found.end() :], *rest)
    return ()


def _with_captions(blocks: list[Block]) -> list[Block]:
    """Return the blocks, with a caption that stands before or after a table taken into it."""
    joined: list[Block] = []
    for block in blocks:
        if joined and isinstance(last := joined[-1], Table) and not last.caption and _caption(block):
            joined[-1] = replace(last, caption=_caption(block))
        elif joined and isinstance(block, Table) and _caption(joined[-1]):
            joined[-1] = replace(block, caption=_caption(joined[-1]))
        else:
            joined.append(block)
    return joined
