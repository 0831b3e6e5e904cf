"""This module constructs a plane network's coordinates, point by point, as formulas in the observations."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator
from functools import partial
from itertools import combinations, permutations

from symadj.network.conditions import terms
from symadj.network.conditions.cycles import GROUND
from symadj.network.conditions.geometry import EAST, NORTH, Geometry, Line, line
from symadj.network.conditions.terms import TWO, ZERO, ConditionTerm, acos, asin, cos, cot, sin, total
from symadj.units.dimension import ANGLE, LENGTH

Place = tuple[ConditionTerm, ConditionTerm]
Way = tuple[float, Callable[[], Place]]  # how firmly it fixes the point, up to 1
_FIRM = 0.5  # no better way is looked for
_WEAKEST = 1e-3
_MOST_SIGHTS = 8  # that are tried in pairs and triples
_MOST_SEEDS = 40


class Construction:
    """A Construction holds the coordinates of the points placed so far, as formulas.

    With a `seed` it is local: it starts from that line, which runs north from the origin.
    """

    def __init__(self, geometry: Geometry, seed: Line | None = None) -> None:
        self.geometry, self.is_local, self.has_scale = geometry, seed is not None, True
        self.places: dict[int, Place] = {}
        self.origin = 0.0  # the true bearing of its north
        self.letters = ("u", "v") if seed else tuple(geometry.letters[:2])
        self._groups: dict[Hashable, Hashable] = {}  # of the lines whose bearings are tied together
        self._neighbours: dict[int, list[int]] = {}
        self._bearings: dict[Line, ConditionTerm] = {}  # that a point was placed by, or that are assumed
        self._assumed_lengths: dict[Line, ConditionTerm] = {}
        for side in (None, *sorted(geometry.lines, key=sorted)):
            if (node := geometry.sight_node(side)) not in self._groups:
                self._groups |= dict.fromkeys(
                    [node, *(other for other, *_ in geometry.sights.reached(node))], node
                )
            for point, other in permutations(side or (), 2):
                self._neighbours.setdefault(point, []).append(other)
        if seed:
            first, second = sorted(seed)
            base, self.origin = geometry.length(seed), geometry.true_bearing(first, second)
            self.has_scale = base is not None
            made_up = float(f"{geometry.true_length(first, second):.2g}")
            self.places = {
                first: (ZERO, ZERO),
                second: (ZERO, base or ConditionTerm(f"({made_up:f} m)", made_up)),
            }

    def put(self, point: int, place: Place) -> None:
        """Record `place` as that of `point`, and its two coordinates as named formulas in the geometry."""
        east, north = (
            self.geometry.named(letter, (point,), coordinate)
            for letter, coordinate in zip(self.letters, place, strict=True)
        )
        self.places[point] = east, north

    def sides(self, start: int, end: int) -> Place:
        """Return the differences in east and in north from the placed point `start` to `end`."""
        (y_1, x_1), (y_2, x_2) = self.places[start], self.places[end]
        return y_2 - y_1, x_2 - x_1

    def computed_bearing(self, start: int, end: int) -> ConditionTerm:
        return self.geometry.named("nu", (start, end), terms.bearing(*self.sides(start, end)))

    def computed_length(self, start: int, end: int) -> ConditionTerm:
        return self.geometry.named("d", (start, end), terms.length(*self.sides(start, end)))

    def _anchors(self) -> dict[Hashable, Line | None]:
        """Return the lines whose bearings this construction knows, keyed by their `Geometry.sight_node`.

        They join two placed points, or were used to place one, or have an assumed bearing. Unless the
        construction is local, GROUND maps to None, which stands for north. Of several lines that share a
        node, only one is kept.
        """
        placed = (side for side in sorted(self.geometry.lines, key=sorted) if side <= self.places.keys())
        anchors: dict[Hashable, Line | None] = {
            self.geometry.sight_node(side): side for side in (*self._bearings, *placed)
        }
        return anchors if self.is_local else anchors | {GROUND: None}

    def _bearing(self, start: int, end: int) -> ConditionTerm:
        """Return the bearing from `start` to `end`, carried by observed angles from the nearest known one.

        It is recorded in the geometry as a named formula.
        """
        geometry, anchors, side = self.geometry, self._anchors(), line(start, end)
        found = geometry.sights.path(geometry.sight_node(side), anchors.__contains__)
        assert found
        anchor = anchors[found[0]]
        first = (self._bearings.get(anchor) or self.computed_bearing(*sorted(anchor))) if anchor else ZERO
        turns = [(-sign, term) for sign, term in geometry.along(found[1], side, anchor)]
        return self._as_bearing(start, end, total([(1, first), *reversed(turns)]))

    def _as_bearing(self, start: int, end: int, angle: ConditionTerm) -> ConditionTerm:
        """Record `angle` in the geometry as the named bearing from `start` to `end`, and return its term.

        Half turns are added to bring it nearest to the adjusted bearing.
        """
        value = (self.geometry.true_bearing(start, end) - self.origin) % math.tau
        return self.geometry.named("nu", (start, end), self.geometry.turned_to(angle, value))

    def _length(self, side: Line) -> ConditionTerm | None:
        """Return the given, measured or assumed length of `side`, or None if it has none."""
        return self.geometry.length(side) or self._assumed_lengths.get(side)

    def _distance(self, start: int, end: int) -> ConditionTerm:
        found = self._length(line(start, end))
        assert found
        return found

    def _polar(self, start: int, point: int, bearing: ConditionTerm, distance: ConditionTerm) -> Place:
        """Return the place of `point` at `bearing` and `distance` from `start`.

        That bearing is recorded as a known one.
        """
        self._bearings[line(start, point)] = bearing
        east, north = self.places[start]
        return east + distance * sin(bearing), north + distance * cos(bearing)

    def _by_polar(self, point: int, a: int) -> Place:
        """Return the place of `point` from its bearing and its distance from the placed point `a`.

        The bearing becomes a known one, and a named formula in the geometry.
        """
        return self._polar(a, point, self._bearing(a, point), self._distance(a, point))

    def _by_intersection(self, point: int, a: int, b: int) -> Place:
        """Return the place of `point` where the sights from the placed points `a` and `b` cross.

        Both bearings become known ones. They and the distance from `a` become named formulas in the geometry.
        """
        first, second = self._bearing(a, point), self._bearing(b, point)
        east, north = self.sides(a, b)
        distance = (east * cos(second) - north * sin(second)) / sin(first - second)
        self._bearings[line(b, point)] = second
        return self._polar(a, point, first, self.geometry.named("d", (a, point), distance))

    def _from_inner_angle(self, point: int, a: int, b: int, at_a: ConditionTerm) -> Place:
        """Return the place of `point` from its distance to `a`, and the angle `at_a` between it and `b`.

        It is on the side of the line from `a` to `b` where the adjusted point is. The angle and the bearing
        from `a` become named formulas in the geometry, and that bearing becomes a known one.
        """
        is_right = math.sin(self.geometry.true_bearing(a, point) - self.geometry.true_bearing(a, b)) > 0
        inner = self.geometry.named("beta", (b, a, point), at_a)
        bearing = self._as_bearing(a, point, self.computed_bearing(a, b) + (inner if is_right else -inner))
        return self._polar(a, point, bearing, self._distance(a, point))

    def _by_arcs(self, point: int, a: int, b: int) -> Place:
        """Return the place of `point` from its distances to the placed points `a` and `b`.

        Of the two crossings of the arcs, it is the one on the adjusted point's side. The angle at `a` and the
        bearing from `a` become named formulas in the geometry, and that bearing becomes a known one.
        """
        near, far, base = self._distance(a, point), self._distance(b, point), self.computed_length(a, b)
        return self._from_inner_angle(
            point, a, b, acos((near.squared + base.squared - far.squared) / (TWO * near * base))
        )

    def _by_angle_and_arc(self, point: int, a: int, b: int) -> Place:
        """Return the place of `point` from the angle at it between `a` and `b`, and its distance to `a`.

        Of two solutions, it is the one at the adjusted point. The angles and the bearing from `a` become
        named formulas in the geometry, and that bearing becomes a known one.
        """
        at_point = self.geometry.angle(point, a, b, is_inner=True)
        assert at_point
        at_b = asin(self._distance(a, point) * sin(at_point) / self.computed_length(a, b))
        is_obtuse = math.cos(self._turn(b, a, point)) < 0
        return self._from_inner_angle(
            point, a, b, at_b - at_point if is_obtuse else self.geometry.half_turns(1) - at_point - at_b
        )

    def _by_sight_and_arc(self, point: int, a: int, b: int) -> Place:
        """Return the place of `point` from the sight to it from `a`, and its distance from `b`.

        Of the two crossings, it is the one at the adjusted point. Both bearings become named formulas in the
        geometry, and that from `b` becomes a known one.
        """
        bearing, distance = self._bearing(a, point), self._distance(b, point)
        east, north = self.sides(a, b)
        turn = asin((north * sin(bearing) - east * cos(bearing)) / distance)
        other = bearing + turn if math.cos(self._turn(point, a, b)) > 0 else bearing - turn
        return self._polar(b, point, self._as_bearing(b, point, other), distance)

    def _by_resection(self, point: int, a: int, b: int, c: int) -> Place:
        """Return the place of `point` from the angles at it between the placed points `a`, `b` and `c`.

        The angles, and the bearing and distance from `a`, become named formulas in the geometry. That bearing
        becomes a known one.
        """
        parts = []
        for other in (b, c):
            angle, (east, north) = self.geometry.angle(point, a, other), self.sides(a, other)
            assert angle
            parts.append((east * cot(angle) - north, east + north * cot(angle)))
        bearing = self._as_bearing(
            a, point, terms.bearing(parts[0][0] - parts[1][0], parts[0][1] - parts[1][1])
        )
        distance = sin(bearing) * parts[0][1] - cos(bearing) * parts[0][0]
        return self._polar(a, point, bearing, self.geometry.named("d", (a, point), distance))

    def _turn(self, station: int, back: int, target: int) -> float:
        """Return the adjusted angle at `station`, clockwise from `back` to `target`, in radians."""
        return self.geometry.true_bearing(station, target) - self.geometry.true_bearing(station, back)

    def _ways(self, point: int, oriented: set[Hashable]) -> Iterator[Way]:
        """Yield ways to place `point` from placed ones: its firmness, and a function for the place.

        Firmness runs from 0, for a degenerate geometry, to 1. `oriented` has the groups whose bearings are
        known; a group is a set of lines that observed angles tie together. Resections are yielded only if no
        sight to `point` has a known bearing. Only the first few placed neighbours are tried.
        """
        geometry = self.geometry
        near = [other for other in self._neighbours.get(point, ()) if other in self.places]
        group = {other: self._groups[geometry.sight_node(line(point, other))] for other in near}
        sighted = [other for other in near if group[other] in oriented][:_MOST_SIGHTS]
        with_length = [other for other in near if self.has_scale and self._length(line(point, other))]
        measured = with_length[:_MOST_SIGHTS]
        for a in (other for other in sighted if other in measured):
            yield 1.0, partial(self._by_polar, point, a)
        for way, ends in ((self._by_intersection, sighted), (self._by_arcs, measured)):
            for a, b in combinations(ends, 2):
                yield 0.9 * abs(math.sin(self._turn(point, a, b))), partial(way, point, a, b)
        yield from self._one_arc_ways(point, measured, sighted, group)
        if not sighted:
            yield from self._resections(point, near[:_MOST_SIGHTS], group)

    def _one_arc_ways(
        self, point: int, measured: list[int], sighted: list[int], group: dict[int, Hashable]
    ) -> Iterator[Way]:
        """Yield the ways to place `point` by its distance from one placed point and a line to another.

        The distance is from a point in `measured`. The line is a sight from one in `sighted`, or else gives
        an angle at `point`. `group` has each placed neighbour, with the group that its line is in.
        """
        for a, b in ((a, b) for a in measured for b in group if a != b):
            if b in sighted:
                yield (
                    0.8 * abs(math.cos(self._turn(point, a, b))),
                    partial(self._by_sight_and_arc, point, b, a),
                )
            elif group[a] == group[b]:
                yield (
                    0.8 * abs(math.cos(self._turn(b, a, point))),
                    partial(self._by_angle_and_arc, point, a, b),
                )

    def _resections(self, point: int, targets: list[int], group: dict[int, Hashable]) -> Iterator[Way]:
        """Yield the ways to resect `point` from three `targets` between which the angles at it are known.

        They are known between targets that have the same value in `group`.
        """
        for a, b, c in permutations(targets, 3):
            if b < c and group[a] == group[b] == group[c]:
                danger = math.sin(self._turn(b, a, point) - self._turn(c, a, point))  # zero on the circle
                sines = (danger, math.sin(self._turn(point, a, b)), math.sin(self._turn(point, a, c)))
                yield 0.7 * min(map(abs, sines)), partial(self._by_resection, point, a, b, c)

    def _add_offsets(self) -> bool:
        """Place the points that fixed or observed coordinates and their differences give.

        Tell whether any point was added. Differences lead on from points that are placed already, too. The
        new coordinates are recorded in the geometry as named formulas.
        """
        geometry, count = self.geometry, len(self.places)
        found: list[dict[Hashable, ConditionTerm]] = []
        for axis in (EAST, NORTH):
            known: dict[Hashable, ConditionTerm] = {
                point: coordinate for (point, along), coordinate in geometry.fixed.items() if along == axis
            }
            known |= {None: ZERO} | {point: place[axis] for point, place in self.places.items()}
            for tie in (edge.load for edge in geometry.offsets[axis].edges):
                for start, end, sign in ((tie.tail, tie.head, 1), (tie.head, tie.tail, -1)):
                    if start in known and end not in known:
                        known[end] = total([(1, known[start]), (sign, tie.measured)])
            found.append(known)
        for point in (node for node in found[EAST] if isinstance(node, int) and node in found[NORTH]):
            if point not in self.places:
                self.put(point, (found[EAST][point], found[NORTH][point]))
        return len(self.places) > count

    def grow(self) -> None:
        """Place every point that the observations lead to from the placed ones.

        Well-conditioned ways come first, so that weak ones are taken only where there is no other. A point
        with only degenerate ways stays unplaced. The formulas are recorded in the geometry.
        """
        while True:
            while not self.is_local and self._add_offsets():
                pass
            oriented = {self._groups[node] for node in self._anchors()}
            best: tuple[float, int, Callable[[], Place]] | None = None
            for point in sorted(self._neighbours.keys() - self.places.keys()):
                for firmness, way in self._ways(point, oriented):
                    if firmness > (best[0] if best else _WEAKEST):
                        best = firmness, point, way
                if best and best[0] > _FIRM:
                    break
            if not best:
                return
            self.put(best[1], best[2]())

    def assume(self, waiting: Collection[int]) -> None:
        """Add an auxiliary unknown that leads to a `waiting` point: a line's bearing, or else its length.

        If no line leads from a placed point to any of them, both coordinates of one become unknowns. The
        unknowns are recorded in the geometry, with their adjusted values; that last point is placed at once.
        """
        geometry, oriented = self.geometry, {self._groups[node] for node in self._anchors()}
        sights = [
            (neighbour, point)
            for point in waiting
            for neighbour in self._neighbours.get(point, ())
            if neighbour in self.places
        ]
        for ends in sorted(sights, key=lambda ends: not self._length(line(*ends))):
            if self._groups[geometry.sight_node(side := line(*ends))] not in oriented:
                self._bearings[side] = geometry.assume("nu", ends, geometry.true_bearing(*ends), ANGLE)
                return
        if sights:
            ends = sights[0]
            self._assumed_lengths[line(*ends)] = geometry.assume(
                "d", ends, geometry.true_length(*ends), LENGTH
            )
            return
        point = min(waiting)  # no line leads to it
        east, north = (
            geometry.assume(geometry.letters[axis], (point,), float(geometry.places[point, axis]), LENGTH)
            for axis in (EAST, NORTH)
        )
        self.put(point, (east, north))

    def take_over(self, other: "Construction") -> bool:
        """Place the points that only `other` has, and tell whether any were placed.

        They come by a similarity transformation on the two shared points that are farthest apart. With fewer
        than two shared points, nothing is placed. The formulas are recorded in the geometry.
        """
        shared, geometry = sorted(self.places.keys() & other.places.keys()), self.geometry
        if len(shared) < 2 or other.places.keys() <= self.places.keys():
            return False
        ends = max(combinations(shared, 2), key=lambda pair: geometry.true_length(*pair))
        (east, north), (u, v) = self.sides(*ends), other.sides(*ends)
        a = geometry.named("a", ends, (east * u + north * v) / (u.squared + v.squared))
        b = geometry.named("b", ends, (east * v - north * u) / (u.squared + v.squared))
        for point in sorted(other.places.keys() - self.places.keys()):
            (u, v), (east, north) = other.sides(ends[0], point), self.places[ends[0]]
            self.put(point, (east + a * u + b * v, north + a * v - b * u))
        return True


def constructed(geometry: Geometry) -> Construction | None:
    """Return a construction that places all plane points, or None if none is found.

    It is in the network's coordinates if they can be reached. A local one serves only a network with no
    observed coordinates or vectors, and at most one fixed point. The formulas of all tries are recorded in
    `geometry`. Only a limited number of lines are tried as the start of a local one.
    """
    wanted = {point for point, is_used in enumerate(geometry.is_used[:, EAST]) if is_used}
    given = Construction(geometry)
    given.grow()
    constructions = [given]
    seeds = sorted(geometry.lines, key=lambda side: (side not in geometry.distances, sorted(side)))
    for seed in seeds:
        if wanted <= given.places.keys() or len(constructions) > _MOST_SEEDS:
            break
        if not any(seed <= construction.places.keys() for construction in constructions):
            constructions.append(local := Construction(geometry, seed))
            local.grow()
            for construction in constructions:
                while any(construction.take_over(other) for other in constructions):
                    construction.grow()
    has_offsets = geometry.offsets[EAST].edges or geometry.offsets[NORTH].edges
    is_tied = has_offsets or sum(map(geometry.is_fixed, wanted)) > 1
    whole = (
        construction
        for construction in constructions
        if wanted <= construction.places.keys() and (construction.has_scale or not geometry.distances)
    )
    return next((construction for construction in whole if not (construction.is_local and is_tied)), None)


def with_assumptions(geometry: Geometry) -> Construction:
    """Return a construction of all plane points that takes auxiliary unknowns wherever it gets stuck.

    It serves a network whose points are determined only all together. In general no formula gives those. The
    unknowns and the formulas are recorded in `geometry`.
    """
    construction = Construction(geometry)
    construction.grow()
    while waiting := [
        point
        for point, is_used in enumerate(geometry.is_used[:, EAST])
        if is_used and point not in construction.places
    ]:
        construction.assume(waiting)
        construction.grow()
    return construction
