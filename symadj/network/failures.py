"""The ways in which a network fails that its callers tell apart."""

from symadj.errors import SymadjError
from symadj.least_squares.linalg import Array


class NotConverged(SymadjError):
    """The passes found no minimum."""


class Undetermined(SymadjError):
    """The observations do not give some coordinates. Without those, the rest may still be adjusted."""

    notice = "undetermined"  # the phrase for the observations that are then left out

    def __init__(self, message: str, coordinates: Array | None = None) -> None:
        super().__init__(message)
        self.coordinates = coordinates  # point, axis: whether it is one of them


class Singular(Undetermined):
    """They can move at the place where the passes start or end."""


class NoStartingValues(Undetermined):
    notice = "no_starting_values"
