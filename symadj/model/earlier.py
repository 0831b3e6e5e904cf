"""What a problem needs to know of an earlier solution whose quantities it takes as observations."""

from typing import Protocol

from symadj.model.model import Origin, Roots


class EarlierSolution(Protocol):
    """A solution that quantities are taken from. Two of these are equal if they stand for one solution."""

    @property
    def has_precision(self) -> bool:
        """Whether the solution has standard deviations or cofactors."""

    @property
    def degrees_of_freedom(self) -> int | None:
        """The redundancy behind the solution's confidence regions, or None if its σ₀ was known."""

    def origin(self, name: str, declared: Origin | None) -> Origin:
        """Return what the named quantity brings along: its exact error and the sources of its variance."""

    def has_measured(self, name: str, si: float) -> bool:
        """Tell whether the solution has an observation of this name with this measured value."""


def covariance_between(first: Roots, second: Roots) -> float:
    """Return the covariance of two taken quantities, from the sources of error that they share."""
    return float(sum(vector @ second[source] for source, vector in first.items() if source in second))
