"""A network solved: its adjustment, and the precision of all that it gives."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from symadj.errors import Notice
from symadj.least_squares.ellipses import ellipse_of
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import Diagonals, Quality, assess
from symadj.least_squares.sparse import Sparse, diagonal_of_product
from symadj.network.adjustment.passes import Adjusted, adjusted_network
from symadj.network.model import NetworkModel, Role
from symadj.network.results import NetworkResult


class _Cofactors:
    """Entries of the unknowns' cofactor matrix in the datum of minimum norm: S Q₀ Sᵀ, one entry at a time."""

    def __init__(self, adjusted: Adjusted, pairs: Sequence[Array]) -> None:
        """`pairs` are arrays of places in the state; the entries among each row's places are made ready."""
        equations, datum = adjusted.equations, adjusted.datum
        self._column, pattern = equations.column, equations.pattern()
        wanted = pattern.T @ abs(adjusted.weights).sign() @ pattern
        for places in pairs:
            columns = equations.column[places]
            rows = np.nonzero(columns >= 0)[0]
            incidence = sparse.csr_matrix(
                (np.ones(len(rows)), (rows, columns[columns >= 0])), (len(places), pattern.shape[1])
            )
            wanted = wanted + incidence.T @ incidence
        self.held: Sparse = adjusted.factor.inverse_within(wanted)  # Q₀, with a few unknowns held
        self._spread = datum.spread
        solved = adjusted.factor.solve(datum.weighted) if datum.defect else datum.weighted
        self._solved = solved - datum.spread @ (datum.weighted.T @ solved) / 2

    def among(self, places: Array) -> Array:
        """For each row of places in the state, their cofactor matrix; zero for fixed coordinates."""
        first, second = np.broadcast_arrays(
            self._column[places][:, :, None], self._column[places][:, None, :]
        )
        is_free = (first >= 0) & (second >= 0)
        i, j = first[is_free], second[is_free]
        matrices = np.zeros(first.shape)
        if len(i):
            moved = np.sum(self._spread[i] * self._solved[j] + self._solved[i] * self._spread[j], axis=1)
            held = np.asarray(self.held[i, j]).ravel()
            matrices[is_free] = np.where(np.abs(held - moved) > 1e-11 * np.abs(held), held - moved, 0.0)
        return matrices


def solve_network(network: NetworkModel) -> NetworkResult:
    adjusted = adjusted_network(network)
    equations, datum, count = adjusted.equations, adjusted.datum, network.coordinates.size
    of_points = np.arange(count).reshape(-1, 3)
    of_pairs = of_points[np.array(network.relative, dtype=int).reshape(-1, 2), :2].reshape(-1, 4)
    cofactors = _Cofactors(adjusted, [of_points, of_pairs])
    quality, residuals = _quality(adjusted, cofactors.held)
    difference = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])
    relative = quality.sigma0**2 * difference @ cofactors.among(of_pairs) @ difference.T
    datum_rows = np.zeros((datum.defect, len(adjusted.state)))
    datum_rows[:, equations.free] = datum.weighted.T
    holding = np.unique(equations.free[datum.holds] // 3)
    is_adjusted = (equations.column[:count] >= 0).reshape(-1, 3)
    return NetworkResult(
        network=network,
        start=adjusted.start,
        coordinates=adjusted.state[:count].reshape(-1, 3),
        is_adjusted=is_adjusted,
        covariances=quality.sigma0**2 * cofactors.among(of_points),
        orientations=adjusted.state[count:] % (2 * np.pi) % (2 * np.pi),
        orientation_sigmas=quality.sigma0
        * np.sqrt(np.abs(cofactors.among(np.arange(count, len(adjusted.state))[:, None]).ravel())),
        sigmas=adjusted.sigmas,
        residuals=residuals,
        quality=quality,
        unknowns=len(equations.free),
        freedoms=datum.freedoms,
        datum_points=tuple(holding.tolist()) if datum.is_chosen else (),
        datum_rows=datum_rows[:, :count].reshape(datum.defect, len(of_points), 3),
        passes=adjusted.passes,
        relative_ellipses={
            pair: ellipse_of(q[0, 0], q[1, 1], q[0, 1])
            for pair, q in zip(network.relative, relative, strict=True)
        },
        notices=[*network.notices, *_notices(adjusted, datum_rows[:, :count].any(axis=0).reshape(-1, 3))],
    )


def _quality(adjusted: Adjusted, cofactors: Sparse) -> tuple[Quality, Array]:
    """The cofactors of adjusted observations are the same in every datum."""
    design, weights, options = adjusted.linear.design, adjusted.weights, adjusted.network.options
    is_perfect = (
        not adjusted.redundancy or np.sqrt(abs(adjusted.squares(adjusted.residuals))) <= 4 * adjusted.noise
    )
    residuals = np.zeros_like(adjusted.residuals) if is_perfect else adjusted.residuals
    own, fitted = (adjusted.sigmas / adjusted.sigma0) ** 2, diagonal_of_product(design, cofactors, design)
    shares, weighted = fitted / own, fitted / own**2
    if adjusted.network.correlated:
        weighted_design = (weights @ design).tocsr()
        shares, weighted = (
            diagonal_of_product(left, cofactors, weighted_design) for left in (design, weighted_design)
        )
    diagonals = Diagonals(
        residuals, own, fitted, own - fitted, 1 - shares, weights @ residuals, weights.diagonal() - weighted
    )
    return assess(
        diagonals,
        adjusted.squares(residuals),
        adjusted.redundancy,
        adjusted.sigma0,
        options.variance,
        options.confidence,
    ), residuals


def _notices(adjusted: Adjusted, holds_datum: Array) -> list[Notice]:
    network = adjusted.network
    cases = {
        "unobserved_points": ~network.is_used.any(axis=1) & (network.roles != Role.FIXED).all(axis=1),
        "datum_on_computed": (holds_datum & np.isnan(network.coordinates)).any(axis=1),
    }
    notices = [Notice(key, network.named(chosen)) for key, chosen in cases.items() if chosen.any()]
    is_sided = any(group.kind.dimension.is_angle or group.kind.name == "dy" for group in network.groups)
    if not is_sided and network.is_used[:, 0].sum() > 2 and np.isfinite(network.coordinates[:, 0]).sum() < 2:
        notices.append(Notice("mirror_image"))
    if (
        adjusted.datum.defect
        and not adjusted.datum.is_chosen
        and (network.is_used & (network.roles == Role.FIXED)).any()
    ):
        notices.append(Notice("defect_beside_fixed"))
    return notices + [Notice("gross_misfit")] * (adjusted.excess > 30)
