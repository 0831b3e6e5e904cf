"""This module gives the cofactors of all results of an adjustment, from the factors of its last pass.

Adjusted values are kept as roots G of their cofactor matrices G Gᵀ, so no variance comes out negative.
"""

import numpy as np

from symadj.least_squares.linalg import Array, solve_lower, times, transposed
from symadj.least_squares.linear_step import LinearSolution, Pass


class Cofactors:
    """Cofactors hold the diagonals of an adjustment's cofactor matrices, indexed by set and observation."""

    def __init__(self, last: Pass, step: LinearSolution) -> None:
        self._step = step
        shape, dtype = step.residuals.shape, step.residuals.dtype
        self.observations, self.adjusted, self.residuals, self.redundancies = np.zeros((4, *shape), dtype)
        self.weighted_residuals, self.of_weighted_residuals = np.zeros((2, *shape), dtype)  # Pv, P Qv P
        self._through_parameters = np.zeros((*shape, step.fitted.shape[-1]), dtype)
        self._remaining: list[tuple[Array, Array]] = []
        for part in last.stacks:
            place = (slice(None), part.stack.observations)
            to_residuals = part.root @ part.basis  # from whitened residuals to v
            to_weighted = transposed(solve_lower(part.lower, part.design))  # from whitened residuals to Pv
            fitted = part.rows_of(step.fitted)
            residuals_fitted, weighted_fitted = to_residuals @ fitted, to_weighted @ fitted
            remaining = part.root - to_residuals @ transposed(part.basis)
            self._remaining.append((part.stack.observations, remaining))
            self._through_parameters[place] = residuals_fitted
            self.observations[place] = _dot(part.root, part.root)
            self.adjusted[place] = _dot(remaining, remaining) + _dot(residuals_fitted, residuals_fitted)
            self.residuals[place] = _dot(to_residuals, to_residuals) - _dot(
                residuals_fitted, residuals_fitted
            )
            self.redundancies[place] = _dot(to_residuals, to_weighted) - _dot(
                residuals_fitted, weighted_fitted
            )
            self.weighted_residuals[place] = times(to_weighted, part.rows_of(step.whitened_residuals))
            self.of_weighted_residuals[place] = _dot(to_weighted, to_weighted) - _dot(
                weighted_fitted, weighted_fitted
            )

    def root_for(self, jacobian: Array) -> Array:
        """Return G such that G Gᵀ are the cofactors of the functions that have this `jacobian`.

        The axes of `jacobian` are set, function and variable: the adjusted observations, then the parameters.
        G has the same first two axes.
        """
        count = self.observations.shape[1]
        by_observations, by_parameters = jacobian[..., :count], jacobian[..., count:]
        direct = np.zeros(by_observations.shape, dtype=self.observations.dtype)
        for observations, remaining in self._remaining:
            by_block = np.swapaxes(by_observations[..., observations], 1, 2)
            direct[..., observations] = np.swapaxes(by_block @ remaining, 1, 2)
        if not by_parameters.shape[-1]:
            return direct
        indirect = by_observations @ self._through_parameters - by_parameters @ self._step.parameter_root
        return np.concatenate([direct, indirect], axis=-1)


def _dot(first: Array, second: Array) -> Array:
    products: Array = np.sum(first * second, axis=-1)
    return products
