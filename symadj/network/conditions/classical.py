"""The conditions of the textbooks, kind by kind and the shortest first. Not all of them are independent."""

import math
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, combinations

import numpy as np

from symadj.network.conditions.cycles import GROUND, Multigraph, Walk
from symadj.network.conditions.geometry import EAST, HEIGHT, NORTH, Condition, Geometry, Line, Tie, line
from symadj.network.conditions.terms import TWO, ZERO, ConditionTerm, cos, ln, product, sin, total

Facing = dict[tuple[int, int, int], dict[Line, ConditionTerm]]  # each triangle's angles, by the opposite side
_NO_ANGLE = ConditionTerm("0°", 0.0)
_FLATTEST = 0.03  # sine; a flatter triangle gives a condition that is far from linear


def classical_conditions(figure: Geometry) -> Iterator[Condition]:
    yield from _equal_distances(figure)
    yield from offset_loops(figure)
    yield from angle_sums(figure)
    for is_measured in (True, False):  # angles that follow from others only where the measured do not suffice
        facing = {
            corners: _facing(figure, corners, is_measured)
            for corners in _triangles(figure)
            if not is_measured or all(line(*pair) in figure.lines for pair in combinations(corners, 2))
        }
        yield from _sine_laws(figure, facing)
        yield from _cosine_laws(figure, facing)
        yield from _traverses(figure) if is_measured else ()
        yield from _sine_laws(figure, facing, is_chained=True)


def _once(points: Iterable[int]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(points))


def _equal_distances(figure: Geometry) -> Iterator[Condition]:
    for side, measured in figure.distances.items():
        given = figure.given_length(side)
        for own in measured if given else measured[1:]:
            left, right = (own, given) if given else (measured[0], own)
            yield Condition("given_distance" if given else "repeated", tuple(sorted(side)), left, right)


def _stops(walk: Walk[Tie]) -> list[Hashable]:
    return [end for sign, edge in walk for end in (edge.load.tail, edge.load.head)[::sign]]


def offset_loops(figure: Geometry) -> Iterator[Condition]:
    for axis in (HEIGHT, EAST, NORTH):
        for walk in figure.offsets[axis].cycles():
            if sum(sign for sign, _ in walk) < 0:  # the way that most lines were measured
                walk = [(-sign, edge) for sign, edge in reversed(walk)]
            stops = _stops(walk)
            points = _once(own for own in stops if isinstance(own, int))
            start, end = (
                figure.fixed.get((own, axis), ZERO) if isinstance(own, int) else ZERO
                for own in (stops[0], stops[-1])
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


def angle_sums(figure: Geometry) -> Iterator[Condition]:
    found = []
    for walk in figure.sights.cycles():
        stops = _stops(walk)
        signed = [(sign, edge.load.measured) for sign, edge in walk]
        given = (
            []
            if stops[0] == stops[-1]
            else [(1, figure.given_bearing(stops[-1])), (-1, figure.given_bearing(stops[0]))]
        )
        if sum(sign * term.value for sign, term in signed) < -1e-6:
            signed, given = ([(-sign, term) for sign, term in own] for own in (signed, given))
        left = total(signed)
        stations = _once(edge.load.points[0] for _, edge in walk)
        right = figure.turned_to(total(given), left.value)
        lines = {own for own in stops if isinstance(own, frozenset)}
        if len(stations) == 1:
            is_horizon = not given and right.value > math.pi and all(sign > 0 for sign, _ in signed)
            kind = "horizon" if is_horizon else "station"
        elif len(points := _once(point for own in lines for point in sorted(own))) <= 3 and len(lines) != 2:
            kind, stations = "triangle" if len(points) == 3 else "repeated", tuple(sorted(points))
        else:
            kind = "bearings" if given else "polygon"
        found.append((len(stations) > 1, len(walk), Condition(kind, stations, left, right)))
    ordered = sorted(found, key=lambda own: own[:2])
    yield from (own for is_wide, _, own in ordered if not is_wide or own.kind == "repeated")
    summed = set()
    for corners in _triangles(figure):
        if len(angles := _facing(figure, corners, is_measured=True)) == 3:
            summed.add(frozenset(corners))
            yield Condition(
                "triangle", corners, total((1, own) for own in angles.values()), figure.half_turns(1)
            )
    wide = (own for is_wide, _, own in ordered if is_wide and own.kind != "repeated")
    yield from (own for own in wide if own.kind == "bearings" or frozenset(own.points) not in summed)


def _triangles(figure: Geometry) -> list[tuple[int, int, int]]:
    """First those whose angles were measured whole, as the inner ones of a central figure."""

    def parts(corners: tuple[int, int, int]) -> int:
        return sum(int(np.count_nonzero(own.gradient)) for own in _facing(figure, corners, True).values())

    return sorted(figure.triangles(), key=parts)


def _facing(figure: Geometry, corners: tuple[int, int, int], is_measured: bool) -> dict[Line, ConditionTerm]:
    """The angle opposite each side, as far as it is known and of use."""
    a, b, c = corners
    found = {}
    for station, back, target in ((a, b, c), (b, c, a), (c, a, b)):
        is_flat = (
            abs(math.sin(figure.true_bearing(station, back) - figure.true_bearing(station, target)))
            < _FLATTEST
        )
        if not is_flat and (angle := figure.angle(station, back, target, is_inner=True)):
            found[line(back, target)] = angle
    return {side: own for side, own in found.items() if own in figure.at_station or not is_measured}


def _sine_laws(figure: Geometry, facing: Facing, is_chained: bool = False) -> Iterator[Condition]:
    """A chain of them that returns to its side, or reaches a known one, is a side equation."""
    ratios = Multigraph[tuple[Line, ConditionTerm, Line, ConditionTerm]]()
    for corners, angles in facing.items():
        for (first, alpha), (second, beta) in combinations(angles.items(), 2):
            a, b = figure.length(first), figure.length(second)
            if a and b and not is_chained:
                yield Condition("sine_law", corners, a * sin(beta), b * sin(alpha))
            elif not (a and b):
                ratios.add(GROUND if a else first, GROUND if b else second, (first, alpha, second, beta))
    for walk in ratios.cycles() if is_chained else ():
        steps = [edge.load if sign > 0 else (*edge.load[2:], *edge.load[:2]) for sign, edge in walk]
        before, after = [sin(own[1]) for own in steps], [sin(own[3]) for own in steps]
        sides = [own[0] for own in steps] + [steps[-1][2]]
        points, (start, end) = _once(chain(*map(sorted, sides))), map(figure.length, (sides[0], sides[-1]))
        if sides[0] != sides[-1] and start and end:
            yield Condition("base_lines", points, start * product(after) / product(before), end)
            continue
        # In logarithms its derivatives are cotangents, and it is an angle as the sums beside it are.
        left = total([*((1, ln(own)) for own in after), *((-1, ln(own)) for own in before)])
        poles = frozenset.intersection(*sides)
        yield Condition("pole" if poles else "sides", _once([*poles, *points]), left, _NO_ANGLE)


def _cosine_laws(figure: Geometry, facing: Facing) -> Iterator[Condition]:
    for corners, angles in facing.items():
        lengths = {
            side: own for pair in combinations(corners, 2) if (own := figure.length(side := line(*pair)))
        }
        for side, angle in angles.items() if len(lengths) == 3 else ():
            a, b = (own for other, own in lengths.items() if other != side)
            yield Condition(
                "cosine_law", corners, a.squared + b.squared - TWO * a * b * cos(angle), lengths[side].squared
            )


def _traverses(figure: Geometry) -> Iterator[Condition]:
    """For each group of lines whose bearings are tied together. Only that of north has open traverses."""
    left = [side for side in figure.distances if figure.sight_node(side) != GROUND]
    root: Hashable = GROUND
    while left:
        tied = {root, *(node for node, *_ in figure.sights.reached(root))}
        legs = Multigraph[tuple[int, int]]()
        for first, second in (sorted(side) for side in left if side in tied):
            ends = [GROUND if root == GROUND and figure.is_fixed(own) else own for own in (first, second)]
            legs.add(ends[0], ends[1], (first, second))
        for walk in legs.cycles():
            yield from _closures(
                figure,
                [
                    (edge.load[0], edge.load[1]) if sign > 0 else (edge.load[1], edge.load[0])
                    for sign, edge in walk
                ],
                root == GROUND,
            )
        left = [side for side in left if side not in tied]
        root = left[0] if left else GROUND


def _closures(figure: Geometry, legs: list[tuple[int, int]], has_north: bool) -> Iterator[Condition]:
    """Without north, bearings count from the first leg."""
    before: Hashable = None if has_north else line(*legs[0])
    origin = 0.0 if has_north else figure.true_bearing(*legs[0])
    bearing, sides = ZERO, []
    for leg in legs:
        side = line(*leg)
        found = figure.sights.path(figure.sight_node(before), {side}.__contains__)
        assert found
        turned = total([(1, bearing), *figure.along(found[1], before, side)])
        bearing = figure.named(
            "nu", leg, figure.turned_to(turned, (figure.true_bearing(*leg) - origin) % math.tau)
        )
        sides.append((figure.distances[side][0], bearing))
        before = side
    points, start, end = (legs[0][0], *(leg[1] for leg in legs)), legs[0][0], legs[-1][1]
    for axis, part in ((EAST, sin), (NORTH, cos)):
        left = total(
            (1, distance if angle is ZERO and axis == NORTH else distance * part(angle))
            for distance, angle in sides
        )
        right = ZERO if start == end else figure.fixed[end, axis] - figure.fixed[start, axis]
        yield Condition(("traverse_east", "traverse_north")[axis], points, left, right)
