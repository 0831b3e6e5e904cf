"""This module defines a network's axes, and the names that its coordinates have in formulas."""

from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.units.unit import METRE, Unit

AXES = ("y", "x", "H")
PLANE, HEIGHT = frozenset({0, 1}), frozenset({2})  # as places in AXES
ENDS = ("i", "j", "k")  # the station, the target and the backsight
ORIENTATION = "o"
COORDINATES = {
    f"{axis}_{end}": (place, column) for place, end in enumerate(ENDS) for column, axis in enumerate(AXES)
}
_EXCHANGED = str.maketrans("xy", "yx")


def exchanged(name: str) -> str:
    """Return `name` with x and y swapped where they name an axis: in dy and sigma_x, but not in "type"."""
    return "_".join(
        part.translate(_EXCHANGED) if set(part) <= set("dδhxy") else part for part in name.split("_")
    )


@dataclass(frozen=True)
class Convention:
    """A Convention says which axis is east for the user, and in which unit coordinates are written.

    Inside symadj, and in JSON, they are always y east and x north, in metres.
    """

    is_x_east: bool = False
    unit: Unit = METRE

    def name(self, name: str) -> str:
        """Return the name of an axis, a kind or a motion with x and y swapped if the user's x points east.

        Otherwise it stays as it is. So this translates both to the user's axes and back from them.
        """
        return exchanged(name) if self.is_x_east else name


@dataclass(frozen=True)
class AxisConvention:
    """An AxisConvention says how a file's y and x give east and north, and which way its angles turn."""

    east: tuple[str, int] = ("y", 1)
    north: tuple[str, int] = ("x", 1)
    turn: int = 1  # -1 if anticlockwise

    def matrix(self, with_turn: bool) -> Array:
        """Return the 2×2 matrix that takes (y, x) to (east, north).

        If `with_turn` is set and angles turn anticlockwise, east is mirrored, so that they turn clockwise.
        """
        rows = [[sign if axis == letter else 0 for letter in "yx"] for axis, sign in (self.east, self.north)]
        return np.asarray(np.diag([self.turn if with_turn else 1.0, 1.0]) @ np.array(rows))

    def bearing(self, end: str) -> str:
        """Return the text of the formula for the bearing from the station to `end`, "j" or "k"."""
        sides = ((self.east[0], self.east[1] * self.turn), self.north)
        east, north = (
            f"{axis}_{end} - {axis}_i" if sign > 0 else f"{axis}_i - {axis}_{end}" for axis, sign in sides
        )
        return f"bearing({east}, {north})"
