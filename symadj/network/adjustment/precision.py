"""The cofactors of an adjusted network's unknowns, and the statistics of its observations."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import Diagonals, Quality, assess
from symadj.least_squares.sparse import Sparse, diagonal_of_product
from symadj.network.adjustment.passes import NetworkAdjustment

_CANCELLED = 1e-11  # share of a cofactor that the S-transformation leaves of a zero


class DatumCofactors:
    """Entries of the unknowns' cofactor matrix in the datum of minimum norm: S Q₀ Sᵀ, one entry at a time."""

    def __init__(self, adjustment: NetworkAdjustment, pairs: Sequence[Array]) -> None:
        """`pairs` are arrays of places in the state; the entries among each row's places are made ready."""
        equations, datum = adjustment.equations, adjustment.datum
        self._column, pattern = equations.column, equations.pattern()
        wanted = pattern.T @ abs(adjustment.weights).sign() @ pattern
        for places in pairs:
            columns = equations.column[places]
            rows = np.nonzero(columns >= 0)[0]
            incidence = sparse.csr_matrix(
                (np.ones(len(rows)), (rows, columns[columns >= 0])), (len(places), pattern.shape[1])
            )
            wanted = wanted + incidence.T @ incidence
        self.held: Sparse = adjustment.factor.inverse_within(wanted)  # Q₀, with a few unknowns held
        self._dual = datum.dual
        solved = adjustment.factor.solve(datum.weighted) if datum.defect else datum.weighted
        self._solved = solved - datum.dual @ (datum.weighted.T @ solved) / 2

    def among(self, places: Array) -> Array:
        """For each row of places in the state, their cofactor matrix; zero for fixed coordinates."""
        first, second = np.broadcast_arrays(
            self._column[places][:, :, None], self._column[places][:, None, :]
        )
        is_free = (first >= 0) & (second >= 0)
        i, j = first[is_free], second[is_free]
        matrices = np.zeros(first.shape)
        if len(i):
            moved = np.sum(self._dual[i] * self._solved[j] + self._solved[i] * self._dual[j], axis=1)
            held = np.asarray(self.held[i, j]).ravel()
            matrices[is_free] = np.where(np.abs(held - moved) > _CANCELLED * np.abs(held), held - moved, 0.0)
        return matrices


def quality_of(adjustment: NetworkAdjustment, cofactors: Sparse) -> tuple[Quality, Array]:
    """The cofactors of adjusted observations are the same in every datum."""
    design, weights, options = adjustment.linear.design, adjustment.weights, adjustment.network.options
    is_perfect = (
        not adjustment.redundancy
        or np.sqrt(abs(adjustment.squares(adjustment.residuals))) <= 4 * adjustment.rounding
    )
    residuals = np.zeros_like(adjustment.residuals) if is_perfect else adjustment.residuals
    own, fitted = (adjustment.sigmas / adjustment.sigma0) ** 2, diagonal_of_product(design, cofactors, design)
    shares, weighted = fitted / own, fitted / own**2
    if adjustment.network.correlated:
        weighted_design = (weights @ design).tocsr()
        shares, weighted = (
            diagonal_of_product(left, cofactors, weighted_design) for left in (design, weighted_design)
        )
    diagonals = Diagonals(
        residuals, own, fitted, own - fitted, 1 - shares, weights @ residuals, weights.diagonal() - weighted
    )
    return assess(
        diagonals,
        adjustment.squares(residuals),
        adjustment.redundancy,
        adjustment.sigma0,
        options.variance,
        options.confidence,
    ), residuals


def assessed(adjustment: NetworkAdjustment) -> tuple[Quality, Array]:
    """With the residuals, where the precision of the points is not wanted."""
    return quality_of(adjustment, DatumCofactors(adjustment, []).held)
