"""This module finds the conditions of the textbooks, kind by kind and the shortest first.

Not all of them are independent.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, combinations

import numpy as np

from symadj.network.conditions.cycles import GROUND, Multigraph, Walk
from symadj.network.conditions.geometry import EAST, HEIGHT, NORTH, Condition, Geometry, Line, Tie, line
from symadj.network.conditions.terms import TWO, ZERO, ConditionTerm, cos, ln, product, sin, total

Facing = dict[tuple[int, int, int], dict[Line, ConditionTerm]]  # each triangle's angles, by the opposite side
_Ratio = tuple[Line, ConditionTerm, Line, ConditionTerm]  # two sides, each with the angle opposite it
_NO_ANGLE = ConditionTerm("0°", 0.0)
_FLATTEST = 0.03  # sine; a flatter triangle gives a condition that is far from linear


def classical_conditions(geometry: Geometry) -> Iterator[Condition]:
    """Yield the textbook conditions of the network, in the order in which they are preferred.

    Of loops, only a basis of the shortest is taken. The conditions may depend on each other. The formulas
    that they use are recorded in `geometry`.
    """
    yield from _equal_distances(geometry)
    yield from offset_loops(geometry)
    yield from angle_sums(geometry)
    for is_measured in (True, False):  # angles that follow from others only where the measured do not suffice
        facing = {
            corners: _facing(geometry, corners, is_measured)
            for corners in _triangles(geometry)
            if not is_measured or all(line(*pair) in geometry.lines for pair in combinations(corners, 2))
        }
        yield from _sine_laws(geometry, facing)
        yield from _cosine_laws(geometry, facing)
        yield from _traverses(geometry) if is_measured else ()
        yield from _sine_laws(geometry, facing, is_chained=True)


def _once(points: Iterable[int]) -> tuple[int, ...]:
    """Return `points` in their order, without repetitions."""
    return tuple(dict.fromkeys(points))


def _equal_distances(geometry: Geometry) -> Iterator[Condition]:
    """Yield the conditions that a distance equals its fixed points' distance, or its first measurement.

    The distance of fixed points is recorded in `geometry` as a named formula.
    """
    for side, measured in geometry.distances.items():
        given = geometry.given_length(side)
        for distance in measured if given else measured[1:]:
            left, right = (distance, given) if given else (measured[0], distance)
            yield Condition("given_distance" if given else "repeated", tuple(sorted(side)), left, right)


def _stops(walk: Walk[Tie]) -> list[Hashable]:
    """Return the tail and head of each observation in `walk`, in one list and in the order of passing."""
    return [end for sign, edge in walk for end in (edge.load.tail, edge.load.head)[::sign]]


def offset_loops(geometry: Geometry) -> Iterator[Condition]:
    """Yield the conditions that differences of height or coordinates close, in a loop or on fixed points.

    For each axis they come from a basis of the shortest loops. A repeated measurement is a loop of two, and
    an observed coordinate counts as a difference from zero.
    """
    for axis in (HEIGHT, EAST, NORTH):
        for walk in geometry.offsets[axis].cycles():
            if sum(sign for sign, _ in walk) < 0:  # the way that most lines were measured
                walk = [(-sign, edge) for sign, edge in reversed(walk)]
            stops = _stops(walk)
            points = _once(stop for stop in stops if isinstance(stop, int))
            start, end = (
                geometry.fixed.get((stop, axis), ZERO) if isinstance(stop, int) else ZERO
                for stop in (stops[0], stops[-1])
            )
            is_closed = stops[0] == stops[-1]
            kind = (
                "repeated"
                if is_closed and len(walk) == 2
                else "vectors"
                if axis != HEIGHT
                else "loop"
                if is_closed
                else "levelling_line"
            )
            left = total((sign, edge.load.measured) for sign, edge in walk)
            yield Condition(kind, points, left, ZERO if is_closed else end - start)


def angle_sums(geometry: Geometry) -> Iterator[Condition]:
    """Yield the conditions that angles and directions close.

    Those at one station or on one line come first, then the measured triangles, and then the other loops. The
    inner angles and given bearings are recorded in `geometry` as named formulas.
    """
    found = [_angle_sum(geometry, walk) for walk in geometry.sights.cycles()]  # the shortest first
    yield from (condition for condition in found if len(condition.points) <= 1)
    wide = [condition for condition in found if len(condition.points) > 1]
    yield from (condition for condition in wide if condition.kind == "repeated")
    summed = set()
    for corners in _triangles(geometry):
        if len(angles := _facing(geometry, corners, is_measured=True)) == 3:
            summed.add(frozenset(corners))
            yield Condition(
                "triangle", corners, total((1, angle) for angle in angles.values()), geometry.half_turns(1)
            )
    for condition in wide:
        is_summed = condition.kind != "bearings" and frozenset(condition.points) in summed
        if condition.kind != "repeated" and not is_summed:
            yield condition


def _angle_sum(geometry: Geometry, walk: Walk[Tie]) -> Condition:
    """Return the condition that the sights of the cycle `walk` close, on themselves or on given bearings.

    Given bearings are recorded in `geometry` as named formulas.
    """
    stops = _stops(walk)
    signed = [(sign, edge.load.measured) for sign, edge in walk]
    given = (
        []
        if stops[0] == stops[-1]
        else [(1, geometry.given_bearing(stops[-1])), (-1, geometry.given_bearing(stops[0]))]
    )
    if sum(sign * term.value for sign, term in signed) < -1e-6:
        signed, given = ([(-sign, term) for sign, term in terms] for terms in (signed, given))
    left = total(signed)
    right = geometry.turned_to(total(given), left.value)
    is_horizon = not given and right.value > math.pi and all(sign > 0 for sign, _ in signed)
    return Condition(*_kind_of_sum(walk, is_horizon, has_bearings=bool(given)), left, right)


def _kind_of_sum(walk: Walk[Tie], is_horizon: bool, has_bearings: bool) -> tuple[str, tuple[int, ...]]:
    """Return the kind of the condition that a cycle of sights gives, and the points that it is named by.

    `is_horizon` says that its angles add up to a full turn; `has_bearings`, that it ends on given bearings.
    """
    stations = _once(edge.load.points[0] for _, edge in walk)
    if len(stations) == 1:
        return "horizon" if is_horizon else "station", stations
    lines = {stop for stop in _stops(walk) if isinstance(stop, frozenset)}
    points = tuple(sorted({point for side in lines for point in side}))
    if len(points) <= 3 and len(lines) != 2:
        return "triangle" if len(points) == 3 else "repeated", points
    return "bearings" if has_bearings else "polygon", stations


def _triangles(geometry: Geometry) -> list[tuple[int, int, int]]:
    """Return the triangles of the network, those whose angles take the fewest observations first.

    So those whose angles were measured whole come first, as the inner ones of a central-point polygon. Their
    angles are recorded in `geometry` as named formulas.
    """

    def observation_count(corners: tuple[int, int, int]) -> int:
        return sum(
            int(np.count_nonzero(angle.gradient)) for angle in _facing(geometry, corners, True).values()
        )

    return sorted(geometry.triangles(), key=observation_count)


def _facing(
    geometry: Geometry, corners: tuple[int, int, int], is_measured: bool
) -> dict[Line, ConditionTerm]:
    """Return the triangle's inner angles by their opposite sides, leaving out unknown and very flat ones.

    With `is_measured`, only angles that were measured at their corner count. The keys are lines, as sets of
    two points. Without `is_measured`, an angle may follow from other stations. The angles are recorded in
    `geometry` as named formulas.
    """
    a, b, c = corners
    found = {}
    for station, back, target in ((a, b, c), (b, c, a), (c, a, b)):
        is_flat = (
            abs(math.sin(geometry.true_bearing(station, back) - geometry.true_bearing(station, target)))
            < _FLATTEST
        )
        if not is_flat and (angle := geometry.angle(station, back, target, is_inner=True)):
            found[line(back, target)] = angle
    return {side: inner for side, inner in found.items() if inner in geometry.at_station or not is_measured}


def _sine_laws(geometry: Geometry, facing: Facing, is_chained: bool = False) -> Iterator[Condition]:
    """Yield the sine law for each two angles of a triangle in `facing` whose opposite sides are known.

    With `is_chained`, yield instead the side equations: chains of sine laws through unknown sides, which
    return to their first side or lead from one known side to another. Lengths between fixed points are
    recorded in `geometry` as named formulas.
    """
    ratios = Multigraph[_Ratio]()
    for corners, angles in facing.items():
        for (first, alpha), (second, beta) in combinations(angles.items(), 2):
            a, b = geometry.length(first), geometry.length(second)
            if a and b and not is_chained:
                yield Condition("sine_law", corners, a * sin(beta), b * sin(alpha))
            elif not (a and b):
                ratios.add(GROUND if a else first, GROUND if b else second, (first, alpha, second, beta))
    for walk in ratios.cycles() if is_chained else ():
        yield _side_equation(geometry, walk)


def _side_equation(geometry: Geometry, walk: Walk[_Ratio]) -> Condition:
    """Return the condition that the sine laws along `walk` carry its first side's length to its last.

    Unless those are two different known sides, it says that the logarithms of the sines cancel.
    """
    ratios = [edge.load if sign > 0 else (*edge.load[2:], *edge.load[:2]) for sign, edge in walk]
    before, after = [sin(ratio[1]) for ratio in ratios], [sin(ratio[3]) for ratio in ratios]
    sides = [ratio[0] for ratio in ratios] + [ratios[-1][2]]
    points, (start, end) = _once(chain(*map(sorted, sides))), map(geometry.length, (sides[0], sides[-1]))
    if sides[0] != sides[-1] and start and end:
        return Condition("base_lines", points, start * product(after) / product(before), end)
    # In logarithms its derivatives are cotangents, and it is an angle as the sums beside it are.
    left = total([*((1, ln(sine)) for sine in after), *((-1, ln(sine)) for sine in before)])
    poles = frozenset.intersection(*sides)
    return Condition("pole" if poles else "sides", _once([*poles, *points]), left, _NO_ANGLE)


def _cosine_laws(geometry: Geometry, facing: Facing) -> Iterator[Condition]:
    """Yield the cosine law for each angle in `facing` whose triangle has three known sides.

    Lengths between fixed points are recorded in `geometry` as named formulas.
    """
    for corners, angles in facing.items():
        lengths = {
            side: length
            for pair in combinations(corners, 2)
            if (length := geometry.length(side := line(*pair)))
        }
        for side, angle in angles.items() if len(lengths) == 3 else ():
            a, b = (length for other, length in lengths.items() if other != side)
            yield Condition(
                "cosine_law", corners, a.squared + b.squared - TWO * a * b * cos(angle), lengths[side].squared
            )


def _traverses(geometry: Geometry) -> Iterator[Condition]:
    """Yield the conditions that each traverse closes in east and in north.

    A traverse runs along measured distances whose bearings are tied together by observed angles. It is a loop
    or, if those bearings are tied to north, may lead from one fixed point to another. Only a basis of the
    shortest is taken. The legs' bearings are recorded in `geometry` as named formulas.
    """
    remaining = [side for side in geometry.distances if geometry.sight_node(side) != GROUND]
    root: Hashable = GROUND
    while remaining:
        tied = {root, *(node for node, *_ in geometry.sights.reached(root))}
        legs = Multigraph[tuple[int, int]]()
        for first, second in (sorted(side) for side in remaining if side in tied):
            ends = [
                GROUND if root == GROUND and geometry.is_fixed(point) else point for point in (first, second)
            ]
            legs.add(ends[0], ends[1], (first, second))
        for walk in legs.cycles():
            yield from _closures(
                geometry,
                [
                    (edge.load[0], edge.load[1]) if sign > 0 else (edge.load[1], edge.load[0])
                    for sign, edge in walk
                ],
                root == GROUND,
            )
        remaining = [side for side in remaining if side not in tied]
        root = remaining[0] if remaining else GROUND


def _closures(geometry: Geometry, legs: list[tuple[int, int]], has_north: bool) -> Iterator[Condition]:
    """Yield the two conditions that the traverse along `legs` closes in east and in north.

    Without `has_north`, bearings count from the first leg. The bearing of each leg is recorded in `geometry`
    as a named formula.
    """
    before: Hashable = None if has_north else line(*legs[0])
    origin = 0.0 if has_north else geometry.true_bearing(*legs[0])
    bearing, sides = ZERO, []
    for leg in legs:
        side = line(*leg)
        found = geometry.sights.path(geometry.sight_node(before), {side}.__contains__)
        assert found
        turned = total([(1, bearing), *geometry.along(found[1], before, side)])
        bearing = geometry.named(
            "nu", leg, geometry.turned_to(turned, (geometry.true_bearing(*leg) - origin) % math.tau)
        )
        sides.append((geometry.distances[side][0], bearing))
        before = side
    points, start, end = (legs[0][0], *(leg[1] for leg in legs)), legs[0][0], legs[-1][1]
    for axis, part in ((EAST, sin), (NORTH, cos)):
        left = total(
            (1, distance if angle is ZERO and axis == NORTH else distance * part(angle))
            for distance, angle in sides
        )
        right = ZERO if start == end else geometry.fixed[end, axis] - geometry.fixed[start, axis]
        yield Condition(("traverse_east", "traverse_north")[axis], points, left, right)
