"""A network solved: its adjustment, and the precision of all that it gives."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from symadj.errors import Notice
from symadj.least_squares.ellipses import ellipse_of
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import Diagonals, Quality, assess
from symadj.least_squares.sparse import Sparse, diagonal_of_product
from symadj.network.adjustment.passes import GROSS_MISFIT, Adjustment, adjust
from symadj.network.failures import Undetermined
from symadj.network.field_book import FieldBook
from symadj.network.kinds import Measure
from symadj.network.model import Role
from symadj.network.modelling import network_model
from symadj.network.omissions import leave_out_undetermined
from symadj.network.results import NetworkResult
from symadj.problem.options import Options

_CANCELLED = 1e-11  # share of a cofactor that the S-transformation leaves of a zero


class _Cofactors:
    """Entries of the unknowns' cofactor matrix in the datum of minimum norm: S Q₀ Sᵀ, one entry at a time."""

    def __init__(self, adjustment: Adjustment, pairs: Sequence[Array]) -> None:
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


def _adjustment(book: FieldBook, options: Options, relative: object) -> Adjustment:
    """Leaving out one point may loosen the next, so it goes on until the rest holds."""
    first_failure = None
    while True:
        try:
            return adjust(network_model(book, options, relative))
        except Undetermined as failure:
            if not book.leaves_out_undetermined:
                raise
            first_failure, book = first_failure or failure, book.copy()
            if not leave_out_undetermined(book, failure):
                raise
        if not _has_unknown_points(book):
            raise first_failure


def _has_unknown_points(book: FieldBook) -> bool:
    return any(
        book.points[row.ends[end]].roles[axis] != Role.FIXED
        for name, rows in book.rows.items()
        for row in rows
        for end, axis in book.kinds[name].coordinates
    )


def solve_network(book: FieldBook, options: Options, relative: object = None) -> NetworkResult:
    adjustment = _adjustment(book, options, relative)
    network = adjustment.network
    equations, datum, count = adjustment.equations, adjustment.datum, network.coordinates.size
    of_points = np.arange(count).reshape(-1, 3)
    of_pairs = of_points[np.array(network.relative, dtype=int).reshape(-1, 2), :2].reshape(-1, 4)
    cofactors = _Cofactors(adjustment, [of_points, of_pairs])
    quality, residuals = _quality(adjustment, cofactors.held)
    difference = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])
    relative = quality.sigma0**2 * difference @ cofactors.among(of_pairs) @ difference.T
    datum_rows = np.zeros((datum.defect, len(adjustment.state)))
    datum_rows[:, equations.free] = datum.weighted.T
    holding = np.unique(equations.free[datum.is_datum] // 3)
    is_adjusted = (equations.column[:count] >= 0).reshape(-1, 3)
    return NetworkResult(
        network=network,
        start=adjustment.start,
        coordinates=adjustment.state[:count].reshape(-1, 3),
        is_adjusted=is_adjusted,
        covariances=quality.sigma0**2 * cofactors.among(of_points),
        orientations=adjustment.state[count:] % (2 * np.pi) % (2 * np.pi),
        orientation_sigmas=quality.sigma0
        * np.sqrt(np.abs(cofactors.among(np.arange(count, len(adjustment.state))[:, None]).ravel())),
        sigmas=adjustment.sigmas,
        residuals=residuals,
        quality=quality,
        unknowns=len(equations.free),
        freedoms=datum.freedoms,
        datum_points=tuple(holding.tolist()) if datum.is_chosen else (),
        datum_rows=datum_rows[:, :count].reshape(datum.defect, len(of_points), 3),
        passes=adjustment.passes,
        relative_ellipses={
            pair: ellipse_of(q[0, 0], q[1, 1], q[0, 1])
            for pair, q in zip(network.relative, relative, strict=True)
        },
        notices=_notices(adjustment, datum_rows[:, :count].any(axis=0).reshape(-1, 3)),
    )


def _quality(adjustment: Adjustment, cofactors: Sparse) -> tuple[Quality, Array]:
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


def _notices(adjustment: Adjustment, holds_datum: Array) -> list[Notice]:
    network = adjustment.network
    cases = {
        "unobserved_points": ~network.is_used.any(axis=1) & (network.roles != Role.FIXED).all(axis=1),
        "datum_on_computed": (holds_datum & np.isnan(network.coordinates)).any(axis=1),
    }
    notices = (
        [] if adjustment.is_final else [Notice("network_not_converged", text=str(len(adjustment.passes)))]
    )
    notices += network.notices
    notices += [Notice(key, network.named(chosen)) for key, chosen in cases.items() if chosen.any()]
    shows_handedness = any(
        group.kind.is_angle or group.kind.measures is Measure.DY for group in network.groups
    )
    if (
        not shows_handedness
        and network.is_used[:, 0].sum() > 2
        and np.isfinite(network.coordinates[:, 0]).sum() < 2
    ):
        notices.append(Notice("mirror_image"))
    if (
        adjustment.datum.defect
        and not adjustment.datum.is_chosen
        and (network.is_used & (network.roles == Role.FIXED)).any()
    ):
        notices.append(Notice("defect_beside_fixed"))
    if adjustment.sigma0_ratio > GROSS_MISFIT:
        notices.append(Notice("gross_misfit"))
    return notices
