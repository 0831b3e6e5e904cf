"""This module defines the failures of a network that callers need to tell apart."""

from symadj.errors import SymadjError
from symadj.least_squares.linalg import Array


class NotConverged(SymadjError):
    """The passes found no minimum."""


class Undetermined(SymadjError):
    """The observations do not give some coordinates. Without those, the rest may still be adjusted."""

    notice = "undetermined"  # the phrase for the observations that are then left out

    def __init__(self, message: str, coordinates: Array | None = None) -> None:
        super().__init__(message)
        self.coordinates = coordinates  # by point and axis: whether the coordinate is undetermined


class Singular(Undetermined):
    """Some coordinates can move without changing any observation, where the passes start or end."""


class NoStartingValues(Undetermined):
    """No starting values could be computed for some coordinates."""

    notice = "no_starting_values"
