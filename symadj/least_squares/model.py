"""This module describes an adjustment as the solver sees it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from symadj.least_squares.blocks import BlockLayout
from symadj.least_squares.linalg import Array, times
from symadj.least_squares.linear_step import Linearisation, Pass

_LOST_PIVOT = 2000  # epsilons: what the factorisation can leave of a column that depends on others


@dataclass(frozen=True)
class AdjustmentModel:
    """An AdjustmentModel holds equations that can be linearised, and the roots of the cofactors."""

    layout: BlockLayout
    roots: list[Array]  # of the cofactors, for each stack
    linearise: Callable[[Array, Array, Array], Linearisation]  # at sets, residuals, parameters
    redundancy: int
    sigma0: Array  # a priori, for each set; infinite where there is none
    is_explicit: bool  # each equation gives one observation, so vᵀPv is known at any parameters
    epsilon: float

    @property
    def lost_pivot(self) -> float:
        """Return the size at or below which a pivot shows that a parameter is not determined."""
        return _LOST_PIVOT * self.epsilon

    def pass_at(self, sets: Array, point: Linearisation, residuals: Array) -> Pass:
        """Return the Pass for the input `sets` at the linearisation `point`, which `residuals` lead to.

        `sets` are indices; `point` and `residuals` have rows for those sets only.
        """
        roots = [root if len(root) == 1 else root[sets] for root in self.roots]
        return Pass(self.layout, roots, point, residuals)

    def algebraic(self, first: Linearisation) -> Self:
        """Return a model in which only the parameters move the point of linearisation.

        Its misclosures are those at the measured observations, and it keeps the derivatives by the
        observations that `first` has, so their weights stay the same.
        """

        def linearise(sets: Array, residuals: Array, parameters: Array) -> Linearisation:
            point = self.linearise(sets, residuals * 0, parameters)
            by_observations = first.by_observations[sets]
            for stack in self.layout.stacks:
                design = by_observations[:, stack.entries]
                point.misclosures[:, stack.equations] += times(design, residuals[:, stack.observations])
            return replace(point, by_observations=by_observations)

        return replace(self, linearise=linearise, is_explicit=True)
