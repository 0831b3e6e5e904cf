"""This module holds what the observations tell directly: coordinate differences, angles and lengths."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from symadj.network.conditions import terms
from symadj.network.conditions.cycles import GROUND, Multigraph, Walk
from symadj.network.conditions.terms import ZERO, ConditionTerm, total
from symadj.network.kinds import Kind, Measure
from symadj.network.names import NetworkNames
from symadj.network.results import NetworkResult
from symadj.units.dimension import Dimension

EAST, NORTH, HEIGHT = range(3)
Line = frozenset[int]
_DIFFERENCES = {Measure.DY: 0, Measure.DX: 1, Measure.RISE: 2}  # by the file's axis
_COORDINATES = {Measure.Y: 0, Measure.X: 1, Measure.H: 2}
_USUAL_SHARE = 1e-5  # of a radian, or of the network's extent: stands in for the σ of an auxiliary unknown
_SIGHTS = (Measure.DIRECTION, Measure.ANGLE, Measure.AZIMUTH)


@dataclass(frozen=True)
class Tie:
    """A Tie is an observation as a difference: `measured` is `head` less `tail`.

    Those are two points, lines or orientations. None stands for zero, or for north.
    """

    measured: ConditionTerm
    tail: Hashable
    head: Hashable
    points: tuple[int, ...]


@dataclass(frozen=True)
class Condition:
    """A Condition says that `left` equals `right`, and names the points that it concerns."""

    kind: str  # its phrase is condition_KIND
    points: tuple[int, ...]
    left: ConditionTerm
    right: ConditionTerm


def can_enter_conditions(kind: Kind) -> bool:
    """Tell whether observations of `kind` can enter conditions."""
    known = (*_DIFFERENCES, *_COORDINATES, *_SIGHTS, Measure.DISTANCE)
    return kind.is_built_in and kind.measures in known and not kind.conversion and not kind.takes_heights


def line(first: int, second: int) -> Line:
    return frozenset((first, second))


class Geometry:
    """A Geometry holds an adjusted network's observations as terms, in graphs of offsets and sights."""

    def __init__(self, result: NetworkResult, names: NetworkNames, may_assume: bool = False) -> None:
        """Sort the observations of `result` into distances, sights and offsets.

        The fixed coordinates get names, which are reserved in `names`. Kinds that conditions cannot use are
        skipped. With `may_assume`, gradients have room for auxiliary unknowns, after the observations.
        """
        self.result, self.network, self.names = result, result.network, names
        self._axes = np.eye(3)
        self._axes[:2, :2] = self.network.frame.matrix(with_turn=True)
        self.places = np.nan_to_num(result.coordinates) @ self._axes.T  # east, north, height
        is_standard = (self._axes == np.eye(3)).all() and not self.network.convention.is_x_east
        self.letters = "yxH" if is_standard else "ENH"
        self.is_used = self.network.is_used @ np.abs(self._axes.T) > 0
        is_fixed = self.is_used & (result.is_adjusted @ np.abs(self._axes.T) == 0)
        self.fixed = {
            (point, axis): ConditionTerm(
                self.names.new(self.letters[axis], point), float(self.places[point, axis])
            )
            for point, axis in np.argwhere(is_fixed).tolist()
        }
        self._width = len(result.residuals) + (2 * len(self.places) if may_assume else 0)
        self.assumed: dict[str, tuple[float, Dimension]] = {}  # the auxiliary unknowns, with their values
        self.formulas: dict[str, ConditionTerm] = {}  # of the named intermediates
        self.at_station: set[ConditionTerm] = set()  # the angles that were measured at their own corner
        self._named: dict[Hashable, ConditionTerm] = {}
        self.offsets = [Multigraph[Tie]() for _ in range(3)]
        self.sights = Multigraph[Tie]()
        self._stations: dict[int, Multigraph[Tie]] = {}  # the sights of each by themselves
        self.distances: dict[Line, list[ConditionTerm]] = {}
        for row in range(len(result.residuals)):
            self._enter(row)
        ends = (end for edge in self.sights.edges for end in (edge.load.tail, edge.load.head))
        self.lines: set[Line] = {*self.distances, *(end for end in ends if isinstance(end, frozenset))}

    def _enter(self, row: int) -> None:
        """Add the observation `row` to the distances, the sights or the offsets, if conditions can use it.

        A distance is multiplied by the network's scale, and an offset is signed to run east, north or up. A
        sight is also added to its station's own graph.
        """
        group, index = self.network.locate(row)
        kind, points = group.kind, tuple(group.points[index].tolist())
        if not can_enter_conditions(kind):
            return
        gradient = np.zeros(self._width)
        gradient[row] = self.result.sigmas[row]
        measured = ConditionTerm(self.names.observations[row], float(self.result.adjusted[row]), gradient)
        if kind.measures is Measure.DISTANCE:
            scale = ConditionTerm(repr(self.network.scale), self.network.scale)
            self.distances.setdefault(line(*points), []).append(
                measured if scale.value == 1 else scale * measured
            )
        elif kind.measures in _SIGHTS:
            tail: Hashable = (
                line(points[0], points[2])
                if points[2:]
                else int(group.sets[index])
                if kind.is_oriented
                else None
            )
            tie = Tie(measured, tail, line(*points[:2]), points)
            self.sights.add(self.sight_node(tie.tail), self.sight_node(tie.head), tie)
            self._stations.setdefault(points[0], Multigraph()).add(tie.tail, tie.head, tie)
        else:
            assert kind.measures
            column = self._axes[:, (_DIFFERENCES | _COORDINATES)[kind.measures]]
            axis = int(np.argmax(np.abs(column)))
            tie = Tie(
                measured if column[axis] > 0 else -measured,
                points[0] if points[1:] else None,
                points[-1],
                points,
            )
            nodes = (
                GROUND if end is None or (end, axis) in self.fixed else end for end in (tie.tail, tie.head)
            )
            self.offsets[axis].add(next(nodes), next(nodes), tie)

    def is_fixed(self, point: int) -> bool:
        return (point, EAST) in self.fixed and (point, NORTH) in self.fixed

    def sight_node(self, end: Hashable) -> Hashable:
        """Return the node that stands for `end` in `sights`, the graph whose edges are observed angles.

        `end` is a line, the index of a set of directions, or None for north. North and all lines between
        fixed points have known bearings, and share the node GROUND. Any other `end` is its own node.
        """
        return GROUND if end is None or (isinstance(end, frozenset) and all(map(self.is_fixed, end))) else end

    def named(self, stem: str, points: tuple[int, ...], formula: ConditionTerm) -> ConditionTerm:
        """Record `formula` in `formulas` under a new name from `stem` and `points`; return the name's term.

        Zero and a single name are returned as they are, and a formula that was named before keeps that name.
        """
        if formula.text.isidentifier() or formula is ZERO:
            return formula
        if formula.text not in self._named:
            self.formulas[name := self.names.new(stem, *points)] = formula
            self._named[formula.text] = formula.called(name)
        return self._named[formula.text]

    def assume(self, stem: str, points: tuple[int, ...], value: float, dimension: Dimension) -> ConditionTerm:
        """Add an auxiliary unknown of this `value`, named by `stem` and `points`, and return its term."""
        gradient = np.zeros(self._width)
        extent = float(np.ptp(self.places[self.is_used[:, EAST], :2], axis=0).max())
        gradient[len(self.result.residuals) + len(self.assumed)] = _USUAL_SHARE * (
            1 if dimension.is_angle else extent
        )
        self.assumed[name := self.names.new(stem, *points)] = value, dimension
        return ConditionTerm(name, value, gradient)

    def true_bearing(self, start: int, end: int) -> float:
        """Return the bearing from `start` to `end` at the adjusted coordinates, in radians."""
        east, north, _ = self.places[end] - self.places[start]
        return math.atan2(east, north) % math.tau

    def true_length(self, start: int, end: int) -> float:
        """Return the horizontal distance from `start` to `end` at the adjusted coordinates."""
        return math.dist(self.places[start, :2], self.places[end, :2])

    def half_turns(self, count: int) -> ConditionTerm:
        """Return the term for `count` half turns, written in gon or in degrees as the network is."""
        is_gon = self.network.is_in_gon
        term = ConditionTerm(
            f"{200 * abs(count)} gon" if is_gon else f"{180 * abs(count)}°", math.pi * abs(count)
        )
        return ZERO if not count else term if count > 0 else -term

    def turned_to(self, angle: ConditionTerm, value: float) -> ConditionTerm:
        """Return `angle` plus as many half turns as bring it nearest to `value`."""
        return angle + self.half_turns(round((value - angle.value) / math.pi))

    def _given_sides(self, start: int, end: int) -> tuple[ConditionTerm, ConditionTerm]:
        """Return the differences in east and in north from the fixed point `start` to the fixed `end`."""
        east, north = (self.fixed[end, axis] - self.fixed[start, axis] for axis in (EAST, NORTH))
        return east, north

    def given_bearing(self, end: Hashable) -> ConditionTerm:
        """Return the named bearing of `end` if it is a line between fixed points, and otherwise zero.

        It runs from the point of lower index, and is recorded in `formulas`.
        """
        if not isinstance(end, frozenset) or self.sight_node(end) != GROUND:
            return ZERO
        first, second = sorted(end)
        return self.named("nu", (first, second), terms.bearing(*self._given_sides(first, second)))

    def given_length(self, side: Line) -> ConditionTerm | None:
        """Return the named length of `side` if it joins two distinct fixed points, and otherwise None.

        Its formula is recorded in `formulas`.
        """
        first, second = sorted(side)
        if self.sight_node(side) != GROUND or not self.true_length(first, second):
            return None
        return self.named("d", (first, second), terms.length(*self._given_sides(first, second)))

    def length(self, side: Line) -> ConditionTerm | None:
        """Return the length of `side` from its fixed points, or else its first measurement, or else None.

        A length from fixed points is recorded in `formulas`.
        """
        return self.given_length(side) or next(iter(self.distances.get(side, ())), None)

    def along(self, walk: Walk[Tie], start: Hashable, end: Hashable) -> list[tuple[int, ConditionTerm]]:
        """Return the signed terms that sum to the turn from the line `start` to `end`, but for half turns.

        They are the observations in `walk`, and the given bearings where it passes between fixed lines. Those
        bearings are recorded in `formulas`.
        """
        signed, here = [], start
        for sign, edge in walk:
            leaves, arrives = (edge.load.tail, edge.load.head)[::sign]
            signed += [*self._jump(here, leaves), (sign, edge.load.measured)]
            here = arrives
        return signed + self._jump(here, end)

    def _jump(self, start: Hashable, end: Hashable) -> list[tuple[int, ConditionTerm]]:
        """Return the given bearing of `end` less that of `start` as signed terms.

        There are none if the two are the same. The bearings are recorded in `formulas`.
        """
        return [] if start == end else [(1, self.given_bearing(end)), (-1, self.given_bearing(start))]

    def angle(self, station: int, back: int, target: int, is_inner: bool = False) -> ConditionTerm | None:
        """Return the angle at `station` from `back` to `target`, or None if the observations do not give it.

        It is clockwise, or with `is_inner` it is the one inside the triangle. It is recorded as a named
        formula, and in `at_station` if the station's own observations give it.
        """
        value = (self.true_bearing(station, target) - self.true_bearing(station, back)) % math.tau
        if is_inner and value > math.pi:
            return self.angle(station, target, back)
        if (station, back, target) not in self._named:
            start, end = line(station, back), line(station, target)
            goal = self.sight_node(end)
            direct = self._stations.get(station, Multigraph()).path(start, lambda node: node == end)
            direct = None if goal == self.sight_node(start) else direct  # between fixed points it is given
            if not (found := direct or self.sights.path(self.sight_node(start), lambda node: node == goal)):
                return None
            turn = self.turned_to(total(self.along(found[1], start, end)), value)
            self._named[station, back, target] = self.named("beta", (back, station, target), turn)
            if direct:
                self.at_station.add(self._named[station, back, target])
        return self._named[station, back, target]

    def triangles(self) -> list[tuple[int, int, int]]:
        """Return the sorted corners of each triangle of observed lines. One side may be a fixed line."""
        neighbours: dict[int, set[int]] = {}
        for first, second in map(tuple, self.lines):
            neighbours.setdefault(first, set()).add(second)
            neighbours.setdefault(second, set()).add(first)
        found = {
            tuple(sorted((corner, *pair)))
            for corner, others in neighbours.items()
            for pair in combinations(others, 2)
            if line(*pair) in self.lines or all(map(self.is_fixed, pair))
        }
        return [(a, b, c) for a, b, c in sorted(found)]
