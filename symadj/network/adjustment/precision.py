"""This module computes the cofactors of an adjusted network's unknowns, and its observations' statistics."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import Diagonals, Quality, assess
from symadj.least_squares.sparse import Sparse, diagonal_of_product
from symadj.network.adjustment.passes import NetworkAdjustment

_CANCELLED = 1e-11  # share of a cofactor that the S-transformation leaves of a zero


class DatumCofactors:
    """DatumCofactors gives chosen cofactors of the unknowns in the datum of minimum norm.

    It computes S Q₀ Sᵀ one cell at a time, and never the whole matrix.
    """

    def __init__(self, adjustment: NetworkAdjustment, pairs: Sequence[Array]) -> None:
        """Compute the cofactors that the statistics need, and those that `among` will be asked for.

        Each array in `pairs` has rows of indices in the state; the cofactors within each row are made ready.
        """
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
        """Return a cofactor matrix for each row of `places`, which lists indices in the state vector.

        The axes are row, place and place. Fixed coordinates get zeros. Cofactors between two unknowns are
        right only if the constructor made them ready.
        """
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
    """Return the adjustment's statistics and its residuals, which are zero if rounding explains them.

    The unknowns' `cofactors` may be in any datum, as those of the adjusted observations are the same in all.
    """
    design, weights, options = adjustment.linear.design, adjustment.weights, adjustment.network.options
    is_perfect = (
        not adjustment.redundancy
        or np.sqrt(abs(adjustment.squares(adjustment.residuals))) <= 4 * adjustment.rounding
    )
    residuals = np.zeros_like(adjustment.residuals) if is_perfect else adjustment.residuals
    observed, fitted = (
        (adjustment.sigmas / adjustment.sigma0) ** 2,
        diagonal_of_product(design, cofactors, design),
    )
    shares, weighted = fitted / observed, fitted / observed**2
    if adjustment.network.correlated:
        weighted_design = (weights @ design).tocsr()
        shares, weighted = (
            diagonal_of_product(left, cofactors, weighted_design) for left in (design, weighted_design)
        )
    diagonals = Diagonals(
        residuals,
        observed,
        fitted,
        observed - fitted,
        1 - shares,
        weights @ residuals,
        weights.diagonal() - weighted,
    )
    return assess(
        diagonals,
        adjustment.squares(residuals),
        adjustment.redundancy,
        adjustment.sigma0,
        options.variance,
        options.confidence,
    ), residuals


def quality_and_residuals(adjustment: NetworkAdjustment) -> tuple[Quality, Array]:
    """Return the adjustment's statistics and its residuals, without computing the precision of its points."""
    return quality_of(adjustment, DatumCofactors(adjustment, []).held)
