"""A plane figure's coordinates, point by point, as formulas in the observations."""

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
    """The points placed so far. A local frame starts from one line, at a place and bearing of its own."""

    def __init__(self, figure: Geometry, seed: Line | None = None) -> None:
        self.figure, self.is_local, self.has_scale = figure, seed is not None, True
        self.places: dict[int, Place] = {}
        self.origin = 0.0  # the true bearing of its north
        self.letters = ("u", "v") if seed else tuple(figure.letters[:2])
        self._groups: dict[Hashable, Hashable] = {}  # of the lines whose bearings are tied together
        self._neighbours: dict[int, list[int]] = {}
        self._bearings: dict[Line, ConditionTerm] = {}  # that a point was placed by, or that are assumed
        self._assumed_lengths: dict[Line, ConditionTerm] = {}
        for own in (None, *sorted(figure.lines, key=sorted)):
            if (node := figure.sight_node(own)) not in self._groups:
                self._groups |= dict.fromkeys(
                    [node, *(other for other, *_ in figure.sights.reached(node))], node
                )
            for point, other in permutations(own or (), 2):
                self._neighbours.setdefault(point, []).append(other)
        if seed:
            first, second = sorted(seed)
            base, self.origin = figure.length(seed), figure.true_bearing(first, second)
            self.has_scale = base is not None
            made_up = float(f"{figure.true_length(first, second):.2g}")
            self.places = {
                first: (ZERO, ZERO),
                second: (ZERO, base or ConditionTerm(f"({made_up:f} m)", made_up)),
            }

    def put(self, point: int, place: Place) -> None:
        east, north = (
            self.figure.named(letter, (point,), own) for letter, own in zip(self.letters, place, strict=True)
        )
        self.places[point] = east, north

    def sides(self, start: int, end: int) -> Place:
        (y_1, x_1), (y_2, x_2) = self.places[start], self.places[end]
        return y_2 - y_1, x_2 - x_1

    def computed_bearing(self, start: int, end: int) -> ConditionTerm:
        return self.figure.named("nu", (start, end), terms.bearing(*self.sides(start, end)))

    def computed_length(self, start: int, end: int) -> ConditionTerm:
        return self.figure.named("d", (start, end), terms.length(*self.sides(start, end)))

    def _anchors(self) -> dict[Hashable, Line | None]:
        """The nodes whose bearing is known here, each with its line; None is north."""
        placed = (own for own in sorted(self.figure.lines, key=sorted) if own <= self.places.keys())
        anchors: dict[Hashable, Line | None] = {
            self.figure.sight_node(own): own for own in (*self._bearings, *placed)
        }
        return anchors if self.is_local else anchors | {GROUND: None}

    def _bearing(self, start: int, end: int) -> ConditionTerm:
        """Carried along the observed angles from the nearest line that has one."""
        figure, anchors, side = self.figure, self._anchors(), line(start, end)
        found = figure.sights.path(figure.sight_node(side), anchors.__contains__)
        assert found
        anchor = anchors[found[0]]
        first = (self._bearings.get(anchor) or self.computed_bearing(*sorted(anchor))) if anchor else ZERO
        turns = [(-sign, term) for sign, term in figure.along(found[1], side, anchor)]
        return self._as_bearing(start, end, total([(1, first), *reversed(turns)]))

    def _as_bearing(self, start: int, end: int, angle: ConditionTerm) -> ConditionTerm:
        value = (self.figure.true_bearing(start, end) - self.origin) % math.tau
        return self.figure.named("nu", (start, end), self.figure.turned_to(angle, value))

    def _length(self, side: Line) -> ConditionTerm | None:
        return self.figure.length(side) or self._assumed_lengths.get(side)

    def _distance(self, start: int, end: int) -> ConditionTerm:
        found = self._length(line(start, end))
        assert found
        return found

    def _polar(self, start: int, point: int, bearing: ConditionTerm, distance: ConditionTerm) -> Place:
        self._bearings[line(start, point)] = bearing
        east, north = self.places[start]
        return east + distance * sin(bearing), north + distance * cos(bearing)

    def _by_polar(self, point: int, a: int) -> Place:
        return self._polar(a, point, self._bearing(a, point), self._distance(a, point))

    def _by_intersection(self, point: int, a: int, b: int) -> Place:
        first, second = self._bearing(a, point), self._bearing(b, point)
        east, north = self.sides(a, b)
        distance = (east * cos(second) - north * sin(second)) / sin(first - second)
        self._bearings[line(b, point)] = second
        return self._polar(a, point, first, self.figure.named("d", (a, point), distance))

    def _from_inner_angle(self, point: int, a: int, b: int, at_a: ConditionTerm) -> Place:
        is_right = math.sin(self.figure.true_bearing(a, point) - self.figure.true_bearing(a, b)) > 0
        inner = self.figure.named("beta", (b, a, point), at_a)
        bearing = self._as_bearing(a, point, self.computed_bearing(a, b) + (inner if is_right else -inner))
        return self._polar(a, point, bearing, self._distance(a, point))

    def _by_arcs(self, point: int, a: int, b: int) -> Place:
        near, far, base = self._distance(a, point), self._distance(b, point), self.computed_length(a, b)
        return self._from_inner_angle(
            point, a, b, acos((near.squared + base.squared - far.squared) / (TWO * near * base))
        )

    def _by_angle_and_arc(self, point: int, a: int, b: int) -> Place:
        at_point = self.figure.angle(point, a, b, is_inner=True)
        assert at_point
        at_b = asin(self._distance(a, point) * sin(at_point) / self.computed_length(a, b))
        is_obtuse = math.cos(self._turn(b, a, point)) < 0
        return self._from_inner_angle(
            point, a, b, at_b - at_point if is_obtuse else self.figure.half_turns(1) - at_point - at_b
        )

    def _by_sight_and_arc(self, point: int, a: int, b: int) -> Place:
        """The sight is from a, and the distance from b."""
        bearing, distance = self._bearing(a, point), self._distance(b, point)
        east, north = self.sides(a, b)
        turn = asin((north * sin(bearing) - east * cos(bearing)) / distance)
        other = bearing + turn if math.cos(self._turn(point, a, b)) > 0 else bearing - turn
        return self._polar(b, point, self._as_bearing(b, point, other), distance)

    def _by_resection(self, point: int, a: int, b: int, c: int) -> Place:
        parts = []
        for other in (b, c):
            angle, (east, north) = self.figure.angle(point, a, other), self.sides(a, other)
            assert angle
            parts.append((east * cot(angle) - north, east + north * cot(angle)))
        bearing = self._as_bearing(
            a, point, terms.bearing(parts[0][0] - parts[1][0], parts[0][1] - parts[1][1])
        )
        distance = sin(bearing) * parts[0][1] - cos(bearing) * parts[0][0]
        return self._polar(a, point, bearing, self.figure.named("d", (a, point), distance))

    def _turn(self, station: int, back: int, target: int) -> float:
        return self.figure.true_bearing(station, target) - self.figure.true_bearing(station, back)

    def _ways(self, point: int, oriented: set[Hashable]) -> Iterator[Way]:
        figure = self.figure
        near = [own for own in self._neighbours.get(point, ()) if own in self.places]
        group = {own: self._groups[figure.sight_node(line(point, own))] for own in near}
        sighted = [own for own in near if group[own] in oriented][:_MOST_SIGHTS]
        measured = [own for own in near if self.has_scale and self._length(line(point, own))][:_MOST_SIGHTS]
        for a in (own for own in sighted if own in measured):
            yield 1.0, partial(self._by_polar, point, a)
        for way, ends in ((self._by_intersection, sighted), (self._by_arcs, measured)):
            for a, b in combinations(ends, 2):
                yield 0.9 * abs(math.sin(self._turn(point, a, b))), partial(way, point, a, b)
        for a, b in ((a, b) for a in measured for b in near if a != b):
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
        for a, b, c in permutations(near[:_MOST_SIGHTS], 3) if not sighted else ():
            if b < c and group[a] == group[b] == group[c]:
                danger = math.sin(self._turn(b, a, point) - self._turn(c, a, point))  # zero on the circle
                sines = (danger, math.sin(self._turn(point, a, b)), math.sin(self._turn(point, a, c)))
                yield 0.7 * min(map(abs, sines)), partial(self._by_resection, point, a, b, c)

    def _add_offsets(self) -> bool:
        """Observed coordinates and their differences."""
        figure, count = self.figure, len(self.places)
        found: list[dict[Hashable, ConditionTerm]] = []
        for axis in (EAST, NORTH):
            known: dict[Hashable, ConditionTerm] = {
                point: own for (point, along), own in figure.fixed.items() if along == axis
            }
            known |= {None: ZERO} | {point: own[axis] for point, own in self.places.items()}
            for tie in (edge.load for edge in figure.offsets[axis].edges):
                for start, end, sign in ((tie.tail, tie.head, 1), (tie.head, tie.tail, -1)):
                    if start in known and end not in known:
                        known[end] = total([(1, known[start]), (sign, tie.measured)])
            found.append(known)
        for point in (own for own in found[EAST] if isinstance(own, int) and own in found[NORTH]):
            if point not in self.places:
                self.put(point, (found[EAST][point], found[NORTH][point]))
        return len(self.places) > count

    def grow(self) -> None:
        """Always by the firmest way, so that weak ones are taken only where there is no other."""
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
        """One auxiliary unknown on the way to a waiting point: a line's bearing, or else its length."""
        figure, oriented = self.figure, {self._groups[node] for node in self._anchors()}
        sights = [
            (own, point) for point in waiting for own in self._neighbours.get(point, ()) if own in self.places
        ]
        for ends in sorted(sights, key=lambda ends: not self._length(line(*ends))):
            if self._groups[figure.sight_node(side := line(*ends))] not in oriented:
                self._bearings[side] = figure.assume("nu", ends, figure.true_bearing(*ends), ANGLE)
                return
        if sights:
            ends = sights[0]
            self._assumed_lengths[line(*ends)] = figure.assume("d", ends, figure.true_length(*ends), LENGTH)
            return
        point = min(waiting)  # no line leads to it
        east, north = (
            figure.assume(figure.letters[axis], (point,), float(figure.places[point, axis]), LENGTH)
            for axis in (EAST, NORTH)
        )
        self.put(point, (east, north))

    def take_over(self, other: "Construction") -> bool:
        """Its points, by a similarity transformation on the two farthest that both have."""
        shared, figure = sorted(self.places.keys() & other.places.keys()), self.figure
        if len(shared) < 2 or other.places.keys() <= self.places.keys():
            return False
        ends = max(combinations(shared, 2), key=lambda pair: figure.true_length(*pair))
        (east, north), (u, v) = self.sides(*ends), other.sides(*ends)
        a = figure.named("a", ends, (east * u + north * v) / (u.squared + v.squared))
        b = figure.named("b", ends, (east * v - north * u) / (u.squared + v.squared))
        for point in sorted(other.places.keys() - self.places.keys()):
            (u, v), (east, north) = other.sides(ends[0], point), self.places[ends[0]]
            self.put(point, (east + a * u + b * v, north + a * v - b * u))
        return True


def constructed(figure: Geometry) -> Construction | None:
    """A frame with all points, in the network's own coordinates if they can be reached."""
    wanted = {point for point, is_used in enumerate(figure.is_used[:, EAST]) if is_used}
    given = Construction(figure)
    given.grow()
    frames = [given]
    seeds = sorted(figure.lines, key=lambda own: (own not in figure.distances, sorted(own)))
    for seed in seeds:
        if wanted <= given.places.keys() or len(frames) > _MOST_SEEDS:
            break
        if not any(seed <= frame.places.keys() for frame in frames):
            frames.append(local := Construction(figure, seed))
            local.grow()
            for frame in frames:
                while any(frame.take_over(other) for other in frames):
                    frame.grow()
    has_offsets = figure.offsets[EAST].edges or figure.offsets[NORTH].edges
    is_tied = has_offsets or sum(map(figure.is_fixed, wanted)) > 1
    whole = (
        frame
        for frame in frames
        if wanted <= frame.places.keys() and (frame.has_scale or not figure.distances)
    )
    return next((frame for frame in whole if not (frame.is_local and is_tied)), None)


def with_assumptions(figure: Geometry) -> Construction:
    """For a figure whose points are determined only all together. In general no formula gives those."""
    frame = Construction(figure)
    frame.grow()
    while waiting := [
        own for own, is_used in enumerate(figure.is_used[:, EAST]) if is_used and own not in frame.places
    ]:
        frame.assume(waiting)
        frame.grow()
    return frame
