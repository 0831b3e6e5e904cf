"""The sketch and the error ellipses of a network that is stated as a problem."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from symadj import limits
from symadj.network.kinds import Measure
from symadj.network.model import NetworkModel
from symadj.network.names import NetworkNames
from symadj.network.results import NetworkResult
from symadj.problem.problem import Problem

MOST_LABELS = 30  # observations; beyond that a sketch has only its lines
_MOST_SKETCHED = 200


def _around_a_circle(network: NetworkModel, points: list[int]) -> list[int]:
    """An order for points that have no places: each is moved for as long as fewer lines cross."""
    lines = {(own[0], own[1]) for group in network.groups for own in group.points.tolist() if own[1:]}
    ends = np.array(sorted(lines), dtype=int).reshape(-1, 2)

    def crossings(order: list[int]) -> int:
        place = np.zeros(len(network.ids), dtype=int)
        place[order] = range(len(order))
        low, high = np.sort(place[ends], axis=1).T
        return int(((low[:, None] < low) & (low < high[:, None]) & (high[:, None] < high)).sum())

    best, before = points, None
    while best != before and len(lines) <= MOST_LABELS:
        before = best
        for point in points:
            others = [own for own in best if own != point]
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
    """`placed` has the points whose coordinates the problem names; `drawn`, formulas for the sketch alone."""
    network = result.network
    points = np.flatnonzero(network.is_used.any(axis=1)).tolist()
    if len(points) > limits.POINTS or len(result.residuals) > _MOST_SKETCHED:
        return
    for point in (own for own in placed if result.is_adjusted[own, :2].all()):
        problem.point(network.ids[point], *placed[point])
    places = result.coordinates[:, :2] @ network.frame.matrix(with_turn=True).T
    if not np.isfinite(places[points]).all() or len({tuple(own) for own in places[points]}) < len(points):
        places[_around_a_circle(network, points)] = [
            (math.sin(own), math.cos(own)) for own in np.linspace(0, math.tau, len(points), False)
        ]
    formulas = drawn or placed
    corners: Any = {
        network.ids[point]: formulas[point]
        if len(formulas) == len(points)
        else [f"{own:.3f} m" for own in places[point]]
        for point in points
    }
    keys = {
        Measure.RISE: "arrows",
        Measure.ANGLE: "angles",
        Measure.AZIMUTH: "bearings",
    }
    parts: dict[str, Any] = {}
    for row, name in enumerate(names.observations):
        group, own = network.locate(row)
        station, *targets = (network.ids[point] for point in group.points[own])
        if len(names.observations) <= MOST_LABELS and targets and not group.kind.is_oriented:
            key = keys.get(group.kind.measures or Measure.DISTANCE, "lines")
            parts.setdefault(key, []).append({name: [*targets[1:], station, targets[0]]})
        else:
            known = parts.setdefault("lines", [])
            known += [ends for target in targets if (ends := sorted([station, target])) not in known]
    fixed = [network.ids[point] for point in points if not result.is_adjusted[point].any()]
    problem.sketch(corners, **{key: own for key, own in {**parts, "fixed": fixed}.items() if own})
