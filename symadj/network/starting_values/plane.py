"""Starting positions in the plane: grown from known points, or built in a local frame and fitted to them."""

from __future__ import annotations

import cmath
import copy
import math
from collections import deque
from collections.abc import Iterable

from symadj.network.starting_values.intersections import Loci
from symadj.network.starting_values.sights import Bundle, Sights, mean_angle

_FREE_LENGTH = 1000.0  # m, of the first side where no distance gives a scale
_MOST_GUESSES = 200
_GUESS_DEPTH = 2
_WRONG_SIDE = 0.01  # relative misfit of later points that rules out one of two positions
_WRONG_MIRROR = 1e-4  # the same, squared, for a whole figure that is fitted onto known points
# Shares of a base line: by which a known point is still on it, and a computed one is surely not.
_ON_LINE, _BESIDE_LINE = 1e-5, 0.01


class PlacedPoints:
    """Points with positions in one frame, and the bearings that are known in it."""

    def __init__(
        self, sights: Sights, wanted: set[int], has_scale: bool = True, is_local: bool = False
    ) -> None:
        self.sights, self.wanted, self.has_scale, self.is_local = sights, wanted, has_scale, is_local
        self.positions: dict[int, complex] = {}
        self.bearings: dict[tuple[int, int], float] = {}
        self.ambiguous: dict[int, list[complex]] = {}
        self.misfit = 0.0
        self._oriented: set[Bundle] = set()

    @property
    def has_angles(self) -> bool:
        """Whether a placed point has directions to two others."""
        return any(
            len(bundle.directions.keys() & self.positions.keys()) > 1
            for point in self.positions
            for bundle in self.sights.bundles.get(point, ())
        )

    def _copy(self) -> PlacedPoints:
        trial = copy.copy(self)
        trial.positions, trial.bearings, trial.ambiguous = (
            dict(self.positions),
            dict(self.bearings),
            dict(self.ambiguous),
        )
        trial._oriented, trial.misfit = set(self._oriented), 0.0
        return trial

    def learn(self, bearings: Iterable[tuple[tuple[int, int], float]]) -> list[int]:
        """Bearings pass from bundle to bundle without positions, which keeps errors from piling up."""
        pending, touched = deque(bearings), []
        while pending:
            (a, b), bearing = pending.popleft()
            if (a, b) in self.bearings:
                continue
            self.bearings[a, b], self.bearings[b, a] = bearing, bearing + math.pi
            touched += [a, b]
            for station, target in ((a, b), (b, a)):
                for bundle in self.sights.bundles.get(station, ()):
                    if target in bundle.directions and bundle not in self._oriented:
                        pending += self._orient(
                            bundle, self.bearings[station, target] - bundle.directions[target]
                        )
        return touched

    def _orient(self, bundle: Bundle, orientation: float) -> list[tuple[tuple[int, int], float]]:
        self._oriented.add(bundle)
        return [
            ((bundle.station, target), direction + orientation)
            for target, direction in bundle.directions.items()
        ]

    def _orient_by_positions(self, station: int) -> list[int]:
        touched = []
        for bundle in self.sights.bundles.get(station, ()) if station in self.positions else ():
            lines = (
                [
                    (self.positions[target] - self.positions[station], own)
                    for target, own in bundle.directions.items()
                    if target in self.positions
                ]
                if bundle not in self._oriented
                else []
            )
            if lines:
                longest = max(abs(line) for line, _ in lines)
                touched += self.learn(
                    self._orient(
                        bundle,
                        mean_angle(
                            [cmath.phase(line) - own for line, own in lines if abs(line) >= longest / 3]
                        ),
                    )
                )
        return touched

    def loci(self, point: int) -> Loci:
        sights, loci = self.sights, Loci()
        for other in (other for other in sights.neighbours[point] if other in self.positions):
            known, bearing = self.positions[other], self.bearings.get((other, point))
            distance = sights.distances.get((other, point)) if self.has_scale else None
            if (other, point) in sights.vectors and not (self.is_local and sights.vectors[other, point]):
                loci.positions.append(known + sights.vectors[other, point])
            if bearing is not None and distance:
                loci.positions.append(known + cmath.rect(distance, bearing))
            if bearing is not None:
                loci.rays.append((known, bearing))
            if distance:
                loci.circles.append((known, distance))
        for bundle in sights.bundles.get(point, ()):
            to_known = [
                (self.positions[target], own)
                for target, own in bundle.directions.items()
                if target in self.positions
            ]
            if len(to_known) > 1 and bundle not in self._oriented:
                loci.bundles.append(to_known)
        return loci

    def grow(self, placed: Iterable[int]) -> None:
        """Fix all that can be fixed, starting around the points that were just placed."""
        queue: dict[int, None] = {}

        def queue_around(point: int) -> None:
            around = [point, *self.sights.neighbours[point]]
            touched = [other for station in around for other in self._orient_by_positions(station)]
            for other in (*around, *touched):
                if other not in self.positions and other in self.wanted and other not in queue:
                    queue[other] = None
                    order.append(other)

        order: deque[int] = deque()
        for point in list(placed):
            queue_around(point)
        while order:
            del queue[point := order.popleft()]
            loci = self.loci(point)
            found = loci.solutions()
            self.ambiguous.pop(point, None)
            self.misfit = max([self.misfit, *map(loci.misfit, found[:1])])
            if len(found) == 1:
                self.positions[point] = found[0]
                queue_around(point)
            elif found:
                self.ambiguous[point] = found

    def _tried(self, point: int, position: complex, depth: int) -> PlacedPoints:
        trial = self._copy()
        del trial.ambiguous[point]
        trial.positions[point] = position
        trial.grow([point])
        fresh = [
            other
            for other in trial.ambiguous
            if other not in self.ambiguous or other in self.sights.neighbours[point]
        ]
        if depth > 1 and fresh:
            deeper = min(trial._tried(fresh[0], own, depth - 1).misfit for own in trial.ambiguous[fresh[0]])
            trial.misfit = max(trial.misfit, deeper)
        return trial

    def settle(self) -> PlacedPoints:
        """Of two possible positions, take the one that the later points agree with."""
        figure = self
        for _ in range(_MOST_GUESSES):
            before = figure
            for point in list(figure.ambiguous)[:20]:
                if point in figure.ambiguous:
                    better, worse = figure._both_sides(point)
                    if _rules_out(worse.misfit, better.misfit):
                        figure = better
            if figure is before:
                break
        return figure

    def _both_sides(self, point: int) -> list[PlacedPoints]:
        """The better one first."""
        trials = (self._tried(point, own, _GUESS_DEPTH) for own in self.ambiguous[point])
        return sorted(trials, key=lambda own: own.misfit)

    def from_one_side(self) -> PlacedPoints:
        """With only two points placed, the third may take either side, as that mirrors the whole figure.

        Angles tell left from right, so a figure that comes to have any must rule out one side.
        """
        if len(self.positions) > 2 or not self.ambiguous:
            return self.settle()
        for point in list(self.ambiguous)[:20]:
            first, second = self._both_sides(point)
            if not (first := first.settle()).has_angles:
                return first
            better, worse = sorted((first, second.settle()), key=PlacedPoints._largest_misfit)
            if _rules_out(worse._largest_misfit(), better._largest_misfit()):
                return better
        return self

    def _largest_misfit(self) -> float:
        return max(self.loci(point).misfit(position) for point, position in self.positions.items())


def _rules_out(misfit: float, least: float) -> bool:
    return misfit > max(_WRONG_SIDE, 5 * least)


def _seed(
    sights: Sights, wanted: set[int], first: int, second: int, start: complex, is_local: bool
) -> PlacedPoints:
    length = sights.distances.get((first, second))
    figure = PlacedPoints(sights, wanted, bool(length), is_local)
    figure.positions = {first: start, second: start + (length or _FREE_LENGTH)}
    figure.learn([((first, second), 0.0)])
    figure.grow([first, second])
    return figure.from_one_side()


def _fitted(local: PlacedPoints, known: dict[int, complex]) -> dict[int, complex]:
    """The local positions, transformed onto the known ones; none if these do not settle how."""
    shared = [point for point in local.positions if point in known]
    if len(shared) < 2:
        return {}
    fits = []
    for mirror in (False,) if local.has_angles else (False, True):
        own = {
            point: position.conjugate() if mirror else position for point, position in local.positions.items()
        }
        source, target = (
            sum(positions[point] for point in shared) / len(shared) for positions in (own, known)
        )
        inertia = sum(abs(own[point] - source) ** 2 for point in shared)
        turn = sum((known[point] - target) * (own[point] - source).conjugate() for point in shared) / (
            inertia or 1.0
        )
        moved = {point: target + turn * (position - source) for point, position in own.items()}
        fits.append(
            (sum(abs(moved[point] - known[point]) ** 2 for point in shared) / (inertia or 1.0), moved)
        )
    (least, best), *other = sorted(fits, key=lambda fit: fit[0])
    return (
        {}
        if other and other[0][0] < max(_WRONG_MIRROR, 10 * least)
        else {point: own for point, own in best.items() if point not in known}
    )


def _sides(sights: Sights, points: Iterable[int], wanted: set[int]) -> list[tuple[int, int]]:
    """Lines to start a figure on: measured ones first, and those with directions at both ends."""
    sides = [(a, b) for a in points for b in sights.neighbours[a] if b in wanted]
    return sorted(
        sides,
        key=lambda side: (side not in sights.distances, -sum(bool(sights.bundles.get(end)) for end in side)),
    )


def plane_positions(sights: Sights, given: dict[int, complex], wanted: set[int]) -> PlacedPoints:
    """`wanted` are all points with plane coordinates, the `given` ones among them."""
    figure = PlacedPoints(sights, wanted)
    figure.positions = dict(given)
    has_north = bool(sights.azimuths) or any(sights.vectors.values())  # a plumb line is a vector of zero
    if len(given) < 2 and not has_north and (sides := _sides(sights, sorted(wanted), wanted)):
        figure = _free_figure(sights, given, wanted, sides)
    else:
        figure.positions = figure.positions or {min(wanted): 0j}
        figure.learn(sights.azimuths.items())
        if len(given) < 2 and not (sights.distances or sights.vectors):  # the scale is free
            for (a, b), bearing in [
                side for side in figure.bearings.items() if side[0][0] in figure.positions
            ][:1]:
                figure.positions[b] = figure.positions[a] + cmath.rect(_FREE_LENGTH, bearing)
        figure.grow(figure.positions)
    while len(figure.positions) < len(wanted):
        count = len(figure.positions)
        _attach_local_figures(figure)
        figure = figure.settle() if len(figure.positions) == count else figure
        if len(figure.positions) == count:
            break
    for point, pair in _mirror_positions(figure, given, has_north).items():
        figure.ambiguous[point] = pair
        del figure.positions[point]
    return figure


def _mirror_positions(
    figure: PlacedPoints, given: dict[int, complex], has_north: bool
) -> dict[int, list[complex]]:
    """Two near positions count as one while a figure grows. For these points that was a guess."""
    computed = {point: own for point, own in sorted(figure.positions.items()) if point not in given}
    if not has_north and not figure.has_angles:
        if len(given) < 2 and len(figure.wanted) <= 3:  # a free triangle may take either side
            return {}
        if mirrored := _across_line(list(given.values()), computed):
            return mirrored
    return {point: pair for point in computed if (pair := figure.loci(point).mirror_pair())}


def _across_line(known: list[complex], points: dict[int, complex]) -> dict[int, list[complex]]:
    """Both sides of each point, if all the known ones lie on one line."""
    if not (line := max((own - known[0] for own in known), key=abs, default=0j)):
        return {}
    if any(abs(((own - known[0]) / line).imag) > _ON_LINE for own in known):
        return {}
    shares = {point: (own - known[0]) / line for point, own in points.items()}
    if all(abs(share.imag) < _BESIDE_LINE for share in shares.values()):
        return {}
    return {point: [points[point], known[0] + share.conjugate() * line] for point, share in shares.items()}


def _free_figure(
    sights: Sights, given: dict[int, complex], wanted: set[int], sides: list[tuple[int, int]]
) -> PlacedPoints:
    """With at most one known point, any frame will do that keeps that point where it is."""
    best = PlacedPoints(sights, wanted)
    for side in sides[:_MOST_GUESSES]:
        if len(best.positions) < len(wanted) and not best.positions.keys() >= set(side):
            best = max(
                best,
                _seed(sights, wanted, *side, 0j, False),
                key=lambda own: (own.positions.keys() >= given.keys(), len(own.positions)),
            )
    shift = sum(position - best.positions.get(point, position) for point, position in given.items())
    best.positions = (
        {point: position + shift for point, position in best.positions.items()}
        if best.positions.keys() >= given.keys()
        else dict(given)
    )
    return best


def _attach_local_figures(figure: PlacedPoints) -> None:
    sights = figure.sights
    covered: set[int] = set()
    for first, second in _sides(sights, sorted(figure.wanted - figure.positions.keys()), figure.wanted):
        if first in figure.positions or {first, second} <= covered:
            continue
        local = _seed(sights, figure.wanted, first, second, 0j, True)
        if len(local.positions) > 3:
            covered |= local.positions.keys()
        if placed := _fitted(local, figure.positions):
            figure.positions |= placed
            for point in placed:
                figure.ambiguous.pop(point, None)
            figure.grow(placed)
