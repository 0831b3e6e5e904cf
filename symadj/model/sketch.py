"""This module holds a sketch that has been read. Its coordinates are formulas, so it follows a variant."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from symadj.formulas.compiled import Compiled
from symadj.formulas.tree import Node, names_in


@dataclass(frozen=True)
class SketchKey:
    """A SketchKey describes one key of [sketch] that joins points, such as "lines"."""

    example: str
    takes: str  # its points, in words
    fewest: int
    most: int | None  # none for any number
    measures: str = ""  # "line" or "angle", if its label is the length or the size of what is drawn


KINDS = {
    "lines": SketchKey('a = "A B"', "two points", 2, None, "line"),
    "dashed": SketchKey('h = "A B"', "two points", 2, None, "line"),
    "arrows": SketchKey('Delta_h = "A B"', "two points", 2, None, "line"),
    "angles": SketchKey('alpha = "B A C"', "three points, with the vertex in the middle", 3, 3, "angle"),
    "right_angles": SketchKey(
        'gamma = "B A C"', "three points, with the vertex in the middle", 3, 3, "angle"
    ),
    "bearings": SketchKey('nu = "A B"', "two points: the station and the target", 2, 2, "angle"),
    "circles": SketchKey('o = "C A"', "two points: the centre and one on the circle", 2, 2),
    "arcs": SketchKey('l = "A C B"', "three points, with the centre in the middle", 3, 3),
    "curves": SketchKey('s = "A B C"', "three or more points", 3, None),
    "areas": SketchKey('S = "A B C"', "its corners, or the points of a circle", 2, None),
}


@dataclass(frozen=True)
class Part:
    """A Part is one line, angle, circle, curve or area of a sketch."""

    kind: str  # a key of KINDS
    points: tuple[str, ...]
    label: str = ""  # the name of a quantity


@dataclass(frozen=True)
class Sketch:
    """A Sketch holds the points of a problem's geometry and the parts that join them."""

    points: Mapping[str, tuple[Node, Node]]  # to the right, and up
    parts: tuple[Part, ...] = ()
    fixed: tuple[str, ...] = ()  # points that are drawn as triangles
    hidden: tuple[str, ...] = ()  # points with neither a sign nor a name
    axes: tuple[str, ...] = ()  # the names of the two, if they are drawn

    @cached_property
    def names(self) -> frozenset[str]:
        """Return the names of the variables that the coordinates use."""
        return frozenset(name for place in self.points.values() for node in place for name in names_in(node))

    @cached_property
    def _coordinates(self) -> Compiled:
        return Compiled([node for place in self.points.values() for node in place])

    def places(self, values: Mapping[str, float]) -> dict[str, complex]:
        """Return each point's position at the given values, as the complex number right + i·up, in SI."""
        numbers = self._coordinates(values)
        return dict(zip(self.points, map(complex, numbers[::2], numbers[1::2]), strict=True))
