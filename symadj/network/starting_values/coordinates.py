"""This module computes starting coordinates, heights too, for the points that have none."""

import math
from collections import deque

import numpy as np

from symadj.errors import listed
from symadj.least_squares.linalg import Array, norm
from symadj.network.failures import NoStartingValues
from symadj.network.kinds import Measure
from symadj.network.model import NetworkModel
from symadj.network.starting_values.plane import plane_positions
from symadj.network.starting_values.sights import Sights

_PLUMB = 1e-3  # sine of a zenith angle too steep to give a height from a distance
_LEVEL = 0.05  # cosine of one too flat to give a distance from a height
_COPLANAR = 1e-4  # thickness of a set of points, against its size, that leaves two mirror positions


def starting_coordinates(network: NetworkModel) -> Array:
    """Return y, x and H of every point, computing those not given. Raise NoStartingValues if that fails.

    A coordinate that no observation depends on may stay NaN. Observations that were left out may hold a
    blunder, so they are tried only if the others fall short.
    """
    coordinates, ambiguous = _computed(network)
    lacks = np.isnan(coordinates) & network.is_used
    if lacks.any() and network.with_unused:
        more = _computed(network.with_unused)[0][: len(coordinates)]
        if (np.isnan(more) & network.is_used).sum() < lacks.sum():
            coordinates, lacks = more, np.isnan(more) & network.is_used
    if lacks.any():
        raise _no_start(network, lacks, [point for point in ambiguous if lacks[point].any()])
    return coordinates


def _computed(network: NetworkModel) -> tuple[Array, list[int]]:
    """Return all coordinates, with NaN for those not found, and the points with two possible positions.

    If no observed height is known, the first is set to zero. A point that lacks a coordinate takes it from a
    direct observation of it, if there is one.
    """
    coordinates, used = network.coordinates.copy(), network.is_used
    for axis, measure in enumerate((Measure.Y, Measure.X, Measure.H)):
        for group in network.measuring(measure):
            missing = np.isnan(coordinates[group.points[:, 0], axis])
            coordinates[group.points[missing, 0], axis] = group.measures[missing]
    if not np.isnan(coordinates[used]).any():
        return coordinates, []
    sights, ambiguous = Sights(network), []
    if np.isnan(coordinates[used[:, 2], 2]).all() and used[:, 2].any():  # the heights are free
        coordinates[np.argmax(used[:, 2]), 2] = 0.0
    for may_guess in (False, True):
        missing = -1
        while missing != (missing := int(np.isnan(coordinates[used]).sum())) and missing:
            _transfer_heights(sights, coordinates)
            _intersect_spheres(sights, coordinates)
            _level_slopes(sights, coordinates, may_guess)
            ambiguous = _place_in_plane(sights, coordinates)
    return coordinates, ambiguous


def _place_in_plane(sights: Sights, coordinates: Array) -> list[int]:
    """Fill in the missing y and x of `coordinates` where they can be found, in place.

    Return the indices of the points that stay open because they have two possible positions.
    """
    wanted = np.flatnonzero(sights.network.is_used[:, :2].any(axis=1))
    is_known = np.isfinite(coordinates[wanted, :2]).all(axis=1)
    if is_known.all():
        return []
    given = {point: sights.position(*coordinates[point, :2]) for point in wanted[is_known].tolist()}
    placed = plane_positions(sights, given, set(wanted.tolist()))
    for point in placed.positions.keys() - given.keys():
        coordinates[point, :2] = sights.to_plane.T @ [
            placed.positions[point].imag,
            placed.positions[point].real,
        ]
    return list(placed.ambiguous)


def _transfer_heights(sights: Sights, coordinates: Array) -> None:
    """Fill in the missing heights of `coordinates`, point by point from those that are known."""
    queue = deque(np.flatnonzero(np.isfinite(coordinates[:, 2])).tolist())
    while queue:
        known = queue.popleft()
        for point in sights.neighbours[known]:
            if math.isnan(coordinates[point, 2]) and math.isfinite(
                rise := _rise(sights, coordinates, known, point)
            ):
                coordinates[point, 2] = coordinates[known, 2] + rise
                queue.append(point)


def _rise(sights: Sights, coordinates: Array, start: int, end: int) -> float:
    """Return the height of `end` above `start`, as measured or from a zenith angle; NaN if neither serves.

    The zenith angle may be from either end. It does not serve if it is plumb, or if the horizontal distance
    is neither in `sights` nor given by `coordinates`.
    """
    if (start, end) in sights.rises:
        return sights.rises[start, end]
    for sign, line in ((1, (start, end)), (-1, (end, start))):
        if line in sights.zeniths and math.sin(sights.zeniths[line][0]) > _PLUMB:
            zenith, offset = sights.zeniths[line]
            return sign * (
                sights.distances.get(line, math.dist(*coordinates[[start, end], :2])) / math.tan(zenith)
                - offset
            )
    return math.nan


def _level_slopes(sights: Sights, coordinates: Array, may_guess: bool) -> None:
    """Add to `sights` the horizontal distances that slope distances or zeniths give with known heights.

    With `may_guess`, a slope distance stands for the horizontal one where the heights are unknown. A line
    that has a horizontal distance already keeps it.
    """

    def rise(a: int, b: int) -> float:
        return float(coordinates[b, 2] - coordinates[a, 2])

    lengths = {
        (a, b): math.sqrt(max(slope**2 - (rise(a, b) + offset) ** 2, 0))
        if math.isfinite(rise(a, b))
        else (slope if may_guess else 0.0)
        for (a, b), (slope, offset) in sights.slopes.items()
    }
    lengths |= {
        (a, b): (rise(a, b) + offset) * math.tan(zenith)
        for (a, b), (zenith, offset) in sights.zeniths.items()
        if abs(math.cos(zenith)) > _LEVEL and not lengths.get((a, b))
    }
    for (a, b), length in lengths.items():
        if length > 0 and (a, b) not in sights.distances:
            sights.distances[a, b] = sights.distances[b, a] = length


def _intersect_spheres(sights: Sights, coordinates: Array) -> None:
    """Fill in the coordinates of each point with no height from its slope distances to known points.

    It takes four or more of them, to points that are not in one plane.
    """
    for point in np.flatnonzero(np.isnan(coordinates[:, 2]) & sights.network.is_used[:, 2]).tolist():
        lines = (
            (other, sights.slopes.get((point, other)) or sights.slopes.get((other, point)))
            for other in sights.neighbours[point]
        )
        known = [
            (coordinates[other], slope[0])
            for other, slope in lines
            if slope and np.isfinite(coordinates[other]).all()
        ]
        if len(known) < 4:
            continue
        centres, radii = (np.array(part) for part in zip(*known, strict=True))
        offsets = centres - centres.mean(axis=0)
        powers = norm(offsets) ** 2 - radii**2
        solution, _, rank, _ = np.linalg.lstsq(2 * offsets, powers - powers.mean(), rcond=_COPLANAR)
        if rank == 3:
            coordinates[point] = np.where(
                np.isnan(coordinates[point]), centres.mean(axis=0) + solution, coordinates[point]
            )


def _no_start(network: NetworkModel, lacks: Array, ambiguous: list[int]) -> NoStartingValues:
    """Return the error for the coordinates that `lacks` flags, naming an ambiguous or the weakest point."""
    lacking = np.flatnonzero(lacks.any(axis=1)).tolist()
    names = listed(network.ids[point] for point in lacking)
    if ambiguous:
        return NoStartingValues(
            f"the observations allow two positions for point {network.ids[ambiguous[0]]}, mirror images of "
            f"each other, so there are no starting coordinates for {names}. Give rough coordinates for that "
            "point.",
            lacks,
        )
    weakest = (
        min(lacking, key=lambda point: len(network.rows_at(point))) if len(lacking) < 200 else lacking[0]
    )
    return NoStartingValues(
        f"no starting coordinates can be computed for {names}: too little ties them to the known points. "
        f"Point {network.ids[weakest]} has only "
        f"{listed(map(network.describe, network.rows_at(weakest)), 4)}. Add observations, or give rough "
        "coordinates.",
        lacks,
    )
