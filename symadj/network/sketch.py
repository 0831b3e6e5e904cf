"""This module adds the sketch and the error ellipses to a network that is stated as a problem."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from symadj import limits
from symadj.least_squares.linalg import Array
from symadj.network.kinds import Measure
from symadj.network.model import NetworkModel
from symadj.network.names import NetworkNames
from symadj.network.results import NetworkResult
from symadj.problem.problem import Problem, declarations_of

MOST_LABELS = 30  # observations; beyond that a sketch has only its lines
_COMPONENTS = (Measure.DY, Measure.DX, Measure.RISE)
_MOST_SKETCHED = 200


def _around_a_circle(network: NetworkModel, points: list[int]) -> list[int]:
    """Return `points` in an order around a circle in which few observed lines cross.

    It serves points that have no places. Each is moved for as long as that makes fewer lines cross. With very
    many lines, the order stays as it is.
    """
    lines = {
        (joined[0], joined[1]) for group in network.groups for joined in group.points.tolist() if joined[1:]
    }
    ends = np.array(sorted(lines), dtype=int).reshape(-1, 2)

    def crossings(order: list[int]) -> int:
        """Count the pairs of lines that cross if the points stand around a circle in this `order`."""
        place = np.zeros(len(network.ids), dtype=int)
        place[order] = range(len(order))
        low, high = np.sort(place[ends], axis=1).T
        return int(((low[:, None] < low) & (low < high[:, None]) & (high[:, None] < high)).sum())

    best, before = points, None
    while best != before and len(lines) <= MOST_LABELS:
        before = best
        for point in points:
            others = [other for other in best if other != point]
            moved = ([*others[:place], point, *others[place:]] for place in range(len(points)))
            best = min(best, *moved, key=crossings)
    return best


def add_figures(
    problem: Problem,
    result: NetworkResult,
    names: NetworkNames,
    placed: Mapping[int, list[str]],
    drawn: Mapping[int, list[str]] | None = None,
) -> None:
    """Add to `problem` the network's sketch and its adjusted points' ellipses. A large network gets neither.

    `placed` maps a point's index to the names of its two coordinates in the problem. `drawn` has formulas to
    sketch in their place. Only points in `placed` get an ellipse, or in an exercise an ellipsoid if their
    height is adjusted too. Unless the formulas cover all points, the sketch is drawn from numbers.
    """
    network = result.network
    points = np.flatnonzero(network.is_used.any(axis=1)).tolist()
    if len(points) > limits.POINTS or len(result.residuals) > _MOST_SKETCHED:
        return
    for point in (point for point in placed if result.is_adjusted[point, :2].all()):
        is_in_space = names.is_for_exercise and result.is_adjusted[point].all()
        heights = [names.usual("H", point)] if is_in_space else []
        axes = [*placed[point], *(name for name in heights if name in declarations_of(problem).variables)]
        problem.point(names.renamed_points.get(network.ids[point], network.ids[point]), *axes)
    places = _sketched_places(result, points)
    formulas = drawn or placed
    corners: Any = {
        network.ids[point]: formulas[point]
        if len(formulas) == len(points)
        else [f"{coordinate:.3f} m" for coordinate in places[point]]
        for point in points
    }
    parts = _observation_parts(network, names)
    fixed = [network.ids[point] for point in points if not result.is_adjusted[point].any()]
    problem.sketch(corners, **{key: part for key, part in {**parts, "fixed": fixed}.items() if part})


def _sketched_places(result: NetworkResult, points: list[int]) -> Array:
    """Return east and north for the sketch, in a row for each point of the network.

    They are its coordinates. But if any of `points` has none, or two coincide, all of `points` stand on a
    unit circle.
    """
    network = result.network
    places = result.coordinates[:, :2] @ network.frame.matrix(with_turn=True).T
    if not np.isfinite(places[points]).all() or len({tuple(place) for place in places[points]}) < len(points):
        places[_around_a_circle(network, points)] = [
            (math.sin(angle), math.cos(angle)) for angle in np.linspace(0, math.tau, len(points), False)
        ]
    return np.asarray(places)


def _observation_parts(network: NetworkModel, names: NetworkNames) -> dict[str, Any]:
    """Return the arguments of `Problem.sketch` that draw the observations: lines, arrows, angles, bearings.

    Directions, zeniths, the vectors of an exercise, and all observations of a large network, become lines
    with no labels.
    """
    keys = {
        Measure.RISE: "arrows",
        Measure.ANGLE: "angles",
        Measure.AZIMUTH: "bearings",
    }
    parts: dict[str, Any] = {}
    for row, name in enumerate(names.observations):
        group, row_in_group = network.locate(row)
        station, *targets = (network.ids[point] for point in group.points[row_in_group])
        key = keys.get(group.kind.measures or Measure.DISTANCE, "" if group.kind.is_angle else "lines")
        if names.is_for_exercise and group.kind.measures in _COMPONENTS and network.is_used[:, :2].any():
            key = ""  # Three labels on each vector would hide the figure, and the tables have them.
        if len(names.observations) <= MOST_LABELS and targets and key and not group.kind.is_oriented:
            parts.setdefault(key, []).append({name: [*targets[1:], station, targets[0]]})
        else:
            known = parts.setdefault("lines", [])
            known += [ends for target in targets if (ends := sorted([station, target])) not in known]
    return parts
