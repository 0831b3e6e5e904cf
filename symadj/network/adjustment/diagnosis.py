"""This module explains why a network has no solution, in terms of its points and rows."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from symadj.errors import SymadjError, listed
from symadj.least_squares.linalg import Array, norm
from symadj.least_squares.sparse import Factor, Sparse
from symadj.network.adjustment.datum import Datum
from symadj.network.adjustment.equations import ObservationEquations
from symadj.network.axes import HEIGHT, PLANE
from symadj.network.failures import NotConverged, Singular, Undetermined
from symadj.network.model import Group, NetworkModel, Role

_SHIFT = 1e-11  # added to the scaled normal matrix, so that a singular one has a factor
_ITERATIONS = 6  # of the inverse iteration, after which only the null space is left
_STILL = 1e-4  # share of the largest motion below which a point stands still
_MOST_SEEDS = 20  # points from which the rigid part of a free network is looked for
_SAMPLES = 8  # of the coordinates' errors; enough to tell metres from millimetres
_WEAK = 0.5  # m: a σ at which a point can keep the passes from settling


def _links(groups: Sequence[Group], count: int) -> Sparse:
    """Return a symmetric matrix of how many observations join each two of the `count` points."""
    ends = [group.points[:, [0, end]] for group in groups for end in range(group.kind.ends)]
    first, second = np.concatenate(ends).T
    one_way = sparse.csr_matrix((np.ones(len(first)), (first, second)), (count, count))
    return one_way + one_way.T


def refuse_loose_parts(network: NetworkModel) -> None:
    """Raise Undetermined if the network falls into disconnected parts, in the plane or in height.

    Several parts are accepted if each is held by fixed or observed coordinates of its own.
    """
    count = len(network.ids)
    for axes, what in ((sorted(PLANE), ""), (sorted(HEIGHT), "in height, ")):
        groups = [group for group in network.groups if not group.kind.axes.isdisjoint(axes)]
        if not groups:
            continue
        labels = connected_components(_links(groups, count), directed=False)[1]
        is_used = network.is_used[:, axes].any(axis=1)
        is_held = is_used & (network.roles[:, axes] == Role.FIXED).any(axis=1)
        for group in (group for group in groups if group.kind.ends == 1):
            is_held[group.points[:, 0]] = True
        parts = np.unique(labels[is_used])
        loose = np.setdiff1d(parts, labels[is_held])
        if len(parts) > 1 and len(loose):
            smallest = min(loose, key=lambda label: int((labels == label).sum()))
            inside, outside = (
                network.named(is_used & side) for side in (labels == smallest, labels != smallest)
            )
            # Parts that nothing holds can be left out, if something holds another part.
            is_datum = is_used & (network.roles[:, axes] == Role.DATUM).any(axis=1)
            is_tied = np.isin(labels, labels[is_held | is_datum])
            coordinates = np.zeros(network.is_used.shape, dtype=bool)
            if is_tied.any():
                coordinates[:, axes] = (is_used & ~is_tied)[:, None]
            raise Undetermined(
                f"{what}the network falls into {len(parts)} disconnected parts: no observation connects "
                f"{listed(inside)} with {listed(outside, 5)}. Add observations between the parts, or fix "
                "points in each.",
                coordinates,
            )


def undefined_row(network: NetworkModel, row: int, coordinates: Array) -> SymadjError:
    """Return the error for an observation whose formula has no value or derivative at `coordinates`.

    It names the two points if they coincide.
    """
    group, row_in_group = network.locate(row)
    station, *targets = group.points[row_in_group].tolist()
    for target in targets:
        if (coordinates[station, :2] == coordinates[target, :2]).all():
            return SymadjError(
                f"{network.describe(row)}: the points {network.ids[station]} and {network.ids[target]} are "
                "coincident, with the same y and x, so the line between them has no direction. Correct "
                "their coordinates, or leave those of a new point empty."
            )
    return SymadjError(
        f"{network.describe(row)}: its formula has no value or no derivative at the starting coordinates. "
        "Check both."
    )


def undetermined(equations: ObservationEquations, normal: Sparse, datum: Datum) -> Undetermined:
    """Return the error that names the points which can move without changing any observation.

    They are found in the null space of `normal`, which is singular although it holds the datum.
    """
    factor = Factor(normal, shift=_SHIFT)
    motions = np.random.default_rng(0).normal(size=(normal.shape[0], 3)) * factor.scale[:, None]
    for _ in range(_ITERATIONS):
        motions = factor.solve(motions / factor.scale[:, None] ** 2)
        motions /= np.abs(motions).max(axis=0)
    views = [motions, *(_against_rigid_parts(equations, motions, datum.basis) if datum.defect else ())]
    sizes = (_sizes(equations, view) for view in views)
    return _singular_error(
        equations.network, min((size > _STILL * size.max() for size in sizes), key=np.count_nonzero)
    )


def weak_points(
    equations: ObservationEquations, factor: Factor, weighted_design: Sparse, sigmas: Array, datum: Datum
) -> Undetermined | None:
    """Return an error that names the points which are all but undetermined, or None if there are none.

    Their σ, estimated from random errors, is over half a metre and over half the largest. A point on the line
    between the centres of its two arcs is an example.
    """
    errors = np.random.default_rng(0).normal(size=(len(sigmas), _SAMPLES)) * sigmas[:, None]
    motions = factor.solve(weighted_design.T @ errors) / np.sqrt(_SAMPLES)
    sizes = _sizes(equations, motions - datum.of_least_norm(motions))
    if not sizes.max() > _WEAK:
        return None
    return _singular_error(equations.network, sizes > max(_WEAK, sizes.max() / 2))


def _sizes(equations: ObservationEquations, motions: Array) -> Array:
    """Return, by point and axis, the norm of the coordinate's row in `motions`; zero if it is no unknown."""
    sizes = np.zeros(equations.coordinate_count)
    sizes[equations.free[equations.is_coordinate]] = norm(motions[equations.is_coordinate])
    return sizes.reshape(-1, 3)


def _against_rigid_parts(equations: ObservationEquations, motions: Array, basis: Array) -> Iterator[Array]:
    """Yield `motions` again for each of some well-observed points, less the datum motion that moves it.

    That is the combination of the columns of `basis` which best fits the point and its best neighbours. A
    free network's datum may rest on a loose point, against which all the sound ones would seem to move. A
    point is skipped if it and its neighbours do not fix that motion.
    """
    network = equations.network
    links = _links(network.groups, len(network.ids))
    degrees = np.diff(links.indptr)
    columns = equations.column[: equations.coordinate_count].reshape(-1, 3)
    for seed in np.argsort(-degrees, kind="stable")[:_MOST_SEEDS].tolist():
        rows: list[int] = []
        for point in [seed, *sorted(links[seed].indices, key=lambda other: -degrees[other])[:_MOST_SEEDS]]:
            rows += [column for column in columns[point] if column >= 0]
            datum_motion, _, rank, _ = np.linalg.lstsq(basis[rows], motions[rows], rcond=_STILL)
            if rank == basis.shape[1]:
                yield motions - basis @ datum_motion
                break


def _singular_error(network: NetworkModel, moves: Array) -> Undetermined:
    """Return the error that names the points where `moves` is true, and the rows of the least observed.

    `moves` has a flag for each point and axis. Long lists are cut short, and the least observed point is
    sought among the first 200.
    """
    moving = np.flatnonzero(moves.any(axis=1)).tolist()
    weakest = min(moving[:200], key=lambda point: len(network.rows_at(point)))
    rows = listed(map(network.describe, network.rows_at(weakest)), 5)
    is_rough = (np.isfinite(network.coordinates) & moves)[:, :2].any()
    hint = " If the observations are enough, check the rough coordinates." if is_rough else ""
    if len(moving) == 1:
        return Singular(
            f"point {network.ids[weakest]} is not determined: it can move without changing its "
            f"observations, {rows}. Add another observation to it, fix it, or remove it.{hint}",
            moves,
        )
    return Singular(
        f"the points {listed(network.ids[point] for point in moving)} are not determined: they can move "
        f"against the rest without changing any observation. The weakest is {network.ids[weakest]}, with "
        f"{rows}. Add observations that tie them to the rest.{hint}",
        moves,
    )


def not_converged(network: NetworkModel, misfits: Array, passes: int) -> NotConverged:
    """Return the error for passes that did not converge, naming the rows with the three largest `misfits`."""
    worst = listed(network.describe(int(row)) for row in np.argsort(-np.abs(np.nan_to_num(misfits)))[:3])
    return NotConverged(
        f"the adjustment did not converge in {passes} passes. At the starting coordinates, the worst "
        f"misfits are in {worst}. Check these for blunders and swapped ids, check the angle unit, or give "
        "better coordinates."
    )
