"""This module defines the blocks of a page before it has a format.

Strings are always plain text; mathematics is LaTeX inside `Math`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    latex: str


@dataclass(frozen=True)
class Span:
    """A span is a stretch of a line in another style."""

    style: str  # "emphasis", "strong", "code" or "link"
    content: Inline
    address: str = ""  # of a link


@dataclass(frozen=True)
class LineBreak:
    pass


Inline = tuple[str | Math | Span | LineBreak, ...]
Row = tuple[str, ...]  # a left side, then parts that each start with their relation, such as "= 2"


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    content: Inline
    lead: str = ""  # set in bold before it, such as "Warning."


@dataclass(frozen=True)
class Display:
    """A display holds rows of equations under one equation number, its `tag`."""

    rows: tuple[Row, ...]
    tag: str


@dataclass(frozen=True)
class Subheading:
    """A subheading stands inside a user's text, and opens no section of the page."""

    content: Inline
    level: int = 1


@dataclass(frozen=True)
class DisplayedMath:
    """This is a user's mathematics on lines of its own. It has a number only if the user gave one."""

    latex: str
    tag: str = ""


@dataclass(frozen=True)
class Items:
    """Items are a list, of which each entry has blocks of its own."""

    entries: tuple[tuple[Block, ...], ...]
    start: int | None = None  # the first number; without one, the entries have bullets


@dataclass(frozen=True)
class Quote:
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Verbatim:
    """This text keeps its lines and blanks, in a typewriter's letters."""

    text: str


@dataclass(frozen=True)
class Rule:
    pass


@dataclass(frozen=True)
class Table:
    header: tuple[Inline, ...]
    rows: tuple[tuple[Inline, ...], ...]
    text_columns: int = 1  # set to the left; the others hold numbers
    is_matrix: bool = False  # it shows some columns of a matrix, and gets no number
    caption: Inline = ()
    name: str = ""  # such as "Table 2"
    alignment: str = ""  # Only a user's table has it: l, c or r for each column.

    @property
    def columns(self) -> str:
        """Return l, c or r for each column."""
        return self.alignment or "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)

    @property
    def is_numbered(self) -> bool:
        """Tell whether the table gets a number. A user's table does only if it has a caption."""
        return bool(self.caption) if self.alignment else not self.is_matrix


@dataclass(frozen=True)
class Stroke:
    points: tuple[tuple[float, float], ...]  # mm from the lower left corner
    colour: str = "000000"
    width: float = 0.2
    is_dashed: bool = False
    fill: str = ""  # the colour inside it, if any


@dataclass(frozen=True)
class Dots:
    points: tuple[tuple[float, float], ...]
    colour: str = "000000"
    radius: float = 0.5


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    content: Inline
    anchor: str = "middle"  # "start", "middle" or "end"
    is_upright: bool = False  # turned to run upwards
    colour: str = "000000"


@dataclass(frozen=True)
class Figure:
    width: float  # mm
    height: float
    shapes: tuple[Stroke | Dots | Label, ...]
    caption: Inline = ()
    name: str = ""  # such as "Figure 2"


@dataclass(frozen=True)
class Picture:
    content: bytes
    ending: str  # "png", "jpg", "pdf", "svg" or "tikz"
    name: str = ""
    caption: Inline = ()
    share: float = 0.0  # of the line's width, if the user set one


@dataclass(frozen=True)
class PartOpening:
    """A part of an exercise opens with its letter, the first paragraph of its text, and its points."""

    label: str  # It is such as "a)", and empty for an only part.
    content: Inline
    points: str  # such as "3 points"
    is_ruled: bool = False  # In a solution, a line above it shows where the part before ended.


@dataclass(frozen=True)
class Room:
    """A student writes in this space."""

    height: float  # mm


@dataclass(frozen=True)
class Masthead:
    """A masthead opens a sheet. Each of its texts may be empty."""

    title: str
    lines: tuple[str, ...]  # These are the school and the course, which stand at the left.
    date: str
    name_line: str  # These words stand before a line to write one's name on.
    total: str  # such as "In all: 24 points"
    subtitle: str = ""  # It names the student or the group.


MarkupBlock = Subheading | DisplayedMath | Items | Quote | Verbatim | Rule
Block = Masthead | PartOpening | Room | Heading | Paragraph | Display | Table | Figure | Picture | MarkupBlock


def all_blocks(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield the blocks, each followed by those inside it."""
    for block in blocks:
        yield block
        if isinstance(block, Quote):
            yield from all_blocks(block.blocks)
        elif isinstance(block, Items):
            yield from all_blocks(inner for entry in block.entries for inner in entry)


def unstyled(content: Inline) -> Iterator[str | Math | LineBreak]:
    """Yield the content without its styles. A link is followed by its address, as on paper."""
    for part in content:
        if isinstance(part, Span):
            yield from unstyled(part.content)
            if part.address and part.content != (part.address.removeprefix("mailto:"),):
                yield f" ({part.address})"
        else:
            yield part


@dataclass(frozen=True)
class Document:
    title: str
    blocks: tuple[Block, ...]
    language: str
    subtitle: str = ""
    starts_page: bool = False
    name_line: str = ""  # the words before a line to write one's name on
