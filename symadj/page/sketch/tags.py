"""This module holds what is written in a sketch, and the colours that tell its roles apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symadj.document.blocks import Inline
from symadj.figures.plots import BLUE, GREY, RED
from symadj.figures.strokes import BLACK

COLOURS = {"observation": BLUE, "unknown": RED, "given": BLACK, "auxiliary": GREY}


@dataclass(frozen=True)
class Tag:
    """A Tag holds a label's content, and the role that gives it its colour."""

    content: Inline = ()
    role: str = "given"  # a key of COLOURS
    angle: float | None = None  # its value, in radians

    @property
    def colour(self) -> str:
        return COLOURS[self.role]


@dataclass(frozen=True)
class SketchTags:
    """SketchTags hold all that is written in a sketch."""

    quantities: Mapping[str, Tag]
    points: Mapping[str, Tag]
    axes: Sequence[Inline]
    north: Inline
