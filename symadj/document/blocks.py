"""This module defines the blocks of a page before it has a format.

Strings are always plain text; mathematics is LaTeX inside `Math`.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    latex: str


Inline = tuple[str | Math, ...]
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
class Table:
    header: tuple[Inline, ...]
    rows: tuple[tuple[Inline, ...], ...]
    text_columns: int = 1  # set to the left; the others hold numbers
    is_matrix: bool = False  # it shows some columns of a matrix, and gets no number
    caption: Inline = ()
    name: str = ""  # such as "Table 2"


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
    ending: str  # "png" or "jpg"
    name: str = ""


@dataclass(frozen=True)
class PartOpening:
    """A part of an exercise opens with its letter, the first paragraph of its text, and its points."""

    label: str  # such as "a)"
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


Block = Masthead | PartOpening | Room | Heading | Paragraph | Display | Table | Figure | Picture


@dataclass(frozen=True)
class Document:
    title: str
    blocks: tuple[Block, ...]
    language: str
    subtitle: str = ""
    starts_page: bool = False
    name_line: str = ""  # the words before a line to write one's name on
