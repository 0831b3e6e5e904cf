"""A geodetic network after its points and observations have been read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from symadj.document.language import Wording
from symadj.errors import Notice
from symadj.formulas.tree import Call, Node, names_in, walk
from symadj.least_squares.linalg import Array
from symadj.problem.options import Options
from symadj.units.dimension import Dimension
from symadj.units.quantity import Notation

AXES = ("y", "x", "H")
ENDS = ("i", "j", "k")  # in a kind's formula: the station, the target and the backsight
ORIENTATION = "o"
COORDINATES = {
    f"{axis}_{end}": (place, column) for place, end in enumerate(ENDS) for column, axis in enumerate(AXES)
}


class Role(IntEnum):
    FIXED = 0
    NEW = 1
    DATUM = 2


@dataclass(frozen=True)
class Frame:
    """How a file's y and x give east and north, and which way its angles turn."""

    east: tuple[str, int] = ("y", 1)
    north: tuple[str, int] = ("x", 1)
    turn: int = 1  # -1 if anticlockwise

    def matrix(self, with_turn: bool) -> Array:
        """From (y, x) to (east, north); `with_turn` mirrors that, so that angles turn clockwise."""
        rows = [[sign * (axis == own) for own in "yx"] for axis, sign in (self.east, self.north)]
        return np.asarray(np.diag([self.turn if with_turn else 1.0, 1.0]) @ np.array(rows))


@dataclass(frozen=True)
class Kind:
    """One formula in y_i, x_j, H_k, …, the orientation o, and names whose values come with each row."""

    name: str
    symbol: str
    formula: Node
    dimension: Dimension
    data: Mapping[str, Dimension] = field(default_factory=dict, compare=False)  # of those other names

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        used = names_in(self.formula)
        return tuple(name for name in (*COORDINATES, ORIENTATION) if name in used)

    @cached_property
    def ends(self) -> int:
        return 1 + max((COORDINATES[name][0] for name in self.unknowns if name in COORDINATES), default=0)

    @cached_property
    def is_periodic(self) -> bool:
        return self.dimension.is_angle and any(
            isinstance(part, Call) and part.function in ("bearing", "atan2") for part in walk(self.formula)
        )


@dataclass(frozen=True)
class Group:
    """All observations of one kind, in the order of their file."""

    kind: Kind
    points: Array  # row, end
    values: Array
    sigmas: Array  # NaN where `default_sigma` applies
    sets: Array  # the orientation of each row, or -1
    data: Mapping[str, Array]  # further names in the formula, and "d", the line's length, where it is given
    places: Sequence[str]  # for messages
    default_sigma: Node | None = None  # may use d

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False)
class NetworkModel:
    title: Wording
    ids: Sequence[str]
    coordinates: Array  # point, axis; NaN where none is given
    roles: Array  # point, axis
    groups: Sequence[Group]
    sets: Sequence[tuple[int, str]]  # the station and the name of each orientation
    correlated: Sequence[tuple[Array, Array, Array]] = ()  # two arrays of rows among all observations, and ρ
    frame: Frame = field(default_factory=Frame)
    angle_notation: Notation | None = None
    options: Options = field(default_factory=Options)
    relative: Sequence[tuple[int, int]] = ()
    notices: Sequence[Notice] = ()

    @cached_property
    def starts(self) -> list[int]:
        """Of each group among all observations, and their end."""
        return [0, *np.cumsum([len(group) for group in self.groups]).tolist()]

    @cached_property
    def is_used(self) -> Array:
        """Point, axis: whether any observation depends on it."""
        used = np.zeros(self.coordinates.shape, dtype=bool)
        for group in self.groups:
            for end, axis in (COORDINATES[name] for name in group.kind.unknowns if name in COORDINATES):
                used[group.points[:, end], axis] = True
        return used

    def named(self, chosen: Any) -> tuple[str, ...]:
        """The ids of the points for which `chosen` is true."""
        return tuple(self.ids[point] for point in np.flatnonzero(chosen).tolist())

    def group(self, kind: str) -> Group | None:
        return next((group for group in self.groups if group.kind.name == kind), None)

    def locate(self, row: int) -> tuple[Group, int]:
        place = int(np.searchsorted(self.starts, row, "right")) - 1
        return self.groups[place], row - self.starts[place]

    def describe(self, row: int) -> str:
        group, own = self.locate(row)
        ends = " → ".join(self.ids[point] for point in group.points[own, :2])
        return f"{group.kind.name} {ends}" + (f" ({group.places[own]})" if group.places[own] else "")

    def rows_at(self, point: int) -> list[int]:
        return [
            start + row
            for start, group in zip(self.starts, self.groups, strict=False)
            for row in np.flatnonzero((group.points == point).any(axis=1)).tolist()
        ]
