"""This module states what a problem needs from an earlier solution whose quantities it takes."""

from typing import Protocol

from symadj.model.origin import Origin


class EarlierSolution(Protocol):
    """An EarlierSolution hands over quantities. Two of these are equal if they stand for one solution."""

    @property
    def has_precision(self) -> bool:
        """Tell whether the solution has standard deviations or cofactors."""

    def origin(self, name: str, declared: Origin | None) -> Origin:
        """Return what the named quantity brings along: its exact error and the sources of its variance."""

    def has_measured(self, name: str, si: float) -> bool:
        """Tell whether the solution has an observation of this name with this measured value."""
