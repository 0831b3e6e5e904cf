"""Why a network has no solution, in terms of its points and rows."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from symadj.errors import SymadjError, listed
from symadj.least_squares.linalg import Array, norm
from symadj.least_squares.sparse import Factor, Sparse
from symadj.network.adjustment.equations import ObservationEquations
from symadj.network.axes import HEIGHT, PLANE
from symadj.network.model import NetworkModel, Role

_SHIFT = 1e-9  # added to the scaled normal matrix, so that a singular one has a factor
_STILL = 1e-4  # share of the largest motion below which a point stands still


class NotConverged(SymadjError):
    """The passes found no minimum."""


def refuse_loose_parts(network: NetworkModel) -> None:
    """Several parts are fine if each is held by fixed or observed coordinates of its own."""
    count = len(network.ids)
    for axes, what in ((sorted(PLANE), ""), (sorted(HEIGHT), "in height, ")):
        groups = [group for group in network.groups if not group.kind.axes.isdisjoint(axes)]
        links = [group.points[:, [0, end]] for group in groups for end in range(group.kind.ends)]
        if not links:
            continue
        first, second = np.concatenate(links).T
        labels = connected_components(
            sparse.coo_matrix((np.ones(len(first)), (first, second)), (count, count)), directed=False
        )[1]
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
            raise SymadjError(
                f"{what}the network falls into {len(parts)} disconnected parts: no observation connects "
                f"{listed(inside)} with {listed(outside, 5)}. Add observations between the parts, or fix "
                "points in each."
            )


def undefined_row(network: NetworkModel, row: int, coordinates: Array) -> SymadjError:
    group, own = network.locate(row)
    station, *targets = group.points[own].tolist()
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


def undetermined(equations: ObservationEquations, normal: Sparse) -> SymadjError:
    """`normal` already holds the datum, so what can still move is at fault."""
    network = equations.network
    factor = Factor(normal, shift=_SHIFT)
    motions = np.random.default_rng(0).normal(size=(normal.shape[0], 3)) * factor.scale[:, None]
    for _ in range(4):
        motions = factor.solve(motions / factor.scale[:, None] ** 2)
        motions /= np.abs(motions).max(axis=0)
    is_coordinate = equations.is_coordinate
    sizes = np.bincount(equations.free[is_coordinate] // 3, norm(motions[is_coordinate]), len(network.ids))
    moving = np.flatnonzero(sizes > _STILL * sizes.max()).tolist()
    weakest = min(moving[:200], key=lambda point: len(network.rows_at(point)))
    rows = listed(map(network.describe, network.rows_at(weakest)), 5)
    if len(moving) == 1:
        return SymadjError(
            f"point {network.ids[weakest]} is not determined: it can move without changing its "
            f"observations, {rows}. Add another observation to it, fix it, or remove it."
        )
    return SymadjError(
        f"the points {listed(network.ids[point] for point in moving)} are not determined: they can move "
        f"against the rest without changing any observation. The weakest is {network.ids[weakest]}, with "
        f"{rows}. Add observations that tie them to the rest."
    )


def not_converged(network: NetworkModel, misfits: Array, passes: int) -> NotConverged:
    worst = listed(network.describe(int(row)) for row in np.argsort(-np.abs(np.nan_to_num(misfits)))[:3])
    return NotConverged(
        f"the adjustment did not converge in {passes} passes. At the starting coordinates, the worst "
        f"misfits are in {worst}. Check these for blunders and swapped ids, check the angle unit, or give "
        "better coordinates."
    )
