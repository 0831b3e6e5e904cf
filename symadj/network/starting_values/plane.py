"""This module finds starting positions in the plane.

They are grown from known points, or are built in a local frame and fitted to those.
"""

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
_WRONG_MIRROR = 1e-4  # the same, squared, for all points of a local frame that are fitted onto known ones
# Shares of a base line: by which a known point is still on it, and a computed one is surely not.
_ON_LINE, _BESIDE_LINE = 1e-5, 0.01


class PlacedPoints:
    """PlacedPoints hold the positions found so far in one frame, and the bearings that are known in it."""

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
        """Tell whether a placed point has directions to two other placed points."""
        return any(
            len(bundle.directions.keys() & self.positions.keys()) > 1
            for point in self.positions
            for bundle in self.sights.bundles.get(point, ())
        )

    def _copy(self) -> PlacedPoints:
        """Return a copy to try a guess on, with its misfit set to zero."""
        trial = copy.copy(self)
        trial.positions, trial.bearings, trial.ambiguous = (
            dict(self.positions),
            dict(self.bearings),
            dict(self.ambiguous),
        )
        trial._oriented, trial.misfit = set(self._oriented), 0.0
        return trial

    def learn(self, bearings: Iterable[tuple[tuple[int, int], float]]) -> list[int]:
        """Record `bearings` and all that follow from them, and return the ends of the lines that got one.

        Each is ((from, to), radians); a line that has one keeps it. Bearings pass from one station's
        directions to the next without positions, which keeps errors from piling up.
        """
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
        """Note `bundle` as oriented, and return each of its lines with its bearing at `orientation`."""
        self._oriented.add(bundle)
        return [
            ((bundle.station, target), direction + orientation)
            for target, direction in bundle.directions.items()
        ]

    def _orient_by_positions(self, station: int) -> list[int]:
        """Orient each bundle of directions at `station` by its placed targets, and record the bearings.

        Return the ends of the lines that got one. Nothing happens if the station is not placed, or to a
        bundle that is oriented already. Sights under a third of the longest do not count.
        """
        touched = []
        for bundle in self.sights.bundles.get(station, ()) if station in self.positions else ():
            lines = (
                [
                    (self.positions[target] - self.positions[station], direction)
                    for target, direction in bundle.directions.items()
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
                            [
                                cmath.phase(line) - direction
                                for line, direction in lines
                                if abs(line) >= longest / 3
                            ]
                        ),
                    )
                )
        return touched

    def loci(self, point: int) -> Loci:
        """Return the rays, circles and bundles of directions that tie `point` to the placed points.

        With them come the positions that polar sights and vectors give it outright.
        """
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
                (self.positions[target], direction)
                for target, direction in bundle.directions.items()
                if target in self.positions
            ]
            if len(to_known) > 1 and bundle not in self._oriented:
                loci.bundles.append(to_known)
        return loci

    def grow(self, placed: Iterable[int]) -> None:
        """Place every point that can be placed, starting around those that were just `placed`.

        A point with two possible positions is kept in `ambiguous` instead. `misfit` rises to the worst that
        is met.
        """
        queue: dict[int, None] = {}

        def queue_around(point: int) -> None:
            """Orient the bundles at and around `point`, and queue the unplaced points that this may help."""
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
        """Return a copy in which the ambiguous `point` is at `position`, grown from there.

        Its misfit shows how well later points agree, looking `depth` guesses ahead.
        """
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
            deeper = min(
                trial._tried(fresh[0], guess, depth - 1).misfit for guess in trial.ambiguous[fresh[0]]
            )
            trial.misfit = max(trial.misfit, deeper)
        return trial

    def settle(self) -> PlacedPoints:
        """Return a copy with each ambiguous point placed if later points rule out one of its positions.

        Each of a limited number of rounds tries only the first 20. If none can be placed, this object itself
        is returned.
        """
        settled = self
        for _ in range(_MOST_GUESSES):
            before = settled
            for point in list(settled.ambiguous)[:20]:
                if point in settled.ambiguous:
                    better, worse = settled._both_sides(point)
                    if _rules_out(worse.misfit, better.misfit):
                        settled = better
            if settled is before:
                break
        return settled

    def _both_sides(self, point: int) -> list[PlacedPoints]:
        """Return a trial for each of the two positions of the ambiguous `point`, the better fitting first."""
        trials = (self._tried(point, position, _GUESS_DEPTH) for position in self.ambiguous[point])
        return sorted(trials, key=lambda trial: trial.misfit)

    def from_one_side(self) -> PlacedPoints:
        """Return the points with their ambiguities settled, choosing a side for the third if two are placed.

        The third may take either side, as that only mirrors the whole network. But angles tell left from
        right, so if the placed points come to have any, those must rule out one side. If they do not, this
        object itself is returned, unsettled. Only the first 20 ambiguous points are tried as the third.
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
    """Tell whether `misfit` is so large, in itself and against the `least`, that its position is wrong."""
    return misfit > max(_WRONG_SIDE, 5 * least)


def _seed(
    sights: Sights, wanted: set[int], first: int, second: int, start: complex, is_local: bool
) -> PlacedPoints:
    """Return the points grown from one line, which runs north from `first`, at `start`, to `second`.

    If its length was not measured, it is 1000 m, and no distance is used to place further points. `is_local`
    says that this north is not the network's, so that no vector but a plumb line is used. Only `wanted`
    points are placed, and the third may take either side.
    """
    length = sights.distances.get((first, second))
    placed = PlacedPoints(sights, wanted, bool(length), is_local)
    placed.positions = {first: start, second: start + (length or _FREE_LENGTH)}
    placed.learn([((first, second), 0.0)])
    placed.grow([first, second])
    return placed.from_one_side()


def _fitted(local: PlacedPoints, known: dict[int, complex]) -> dict[int, complex]:
    """Return the positions that only `local` has, after a similarity transformation onto the `known` ones.

    If `local` has no angles, its mirror image is tried too. The result is empty if fewer than two points are
    shared, or if both images fit about as well.
    """
    shared = [point for point in local.positions if point in known]
    if len(shared) < 2:
        return {}
    fits = []
    for mirror in (False,) if local.has_angles else (False, True):
        candidate = {
            point: position.conjugate() if mirror else position for point, position in local.positions.items()
        }
        source, target = (
            sum(positions[point] for point in shared) / len(shared) for positions in (candidate, known)
        )
        inertia = sum(abs(candidate[point] - source) ** 2 for point in shared)
        turn = sum((known[point] - target) * (candidate[point] - source).conjugate() for point in shared) / (
            inertia or 1.0
        )
        moved = {point: target + turn * (position - source) for point, position in candidate.items()}
        fits.append(
            (sum(abs(moved[point] - known[point]) ** 2 for point in shared) / (inertia or 1.0), moved)
        )
    (least, best), *other = sorted(fits, key=lambda fit: fit[0])
    return (
        {}
        if other and other[0][0] < max(_WRONG_MIRROR, 10 * least)
        else {point: position for point, position in best.items() if point not in known}
    )


def _sides(sights: Sights, points: Iterable[int], wanted: set[int]) -> list[tuple[int, int]]:
    """Return the lines from `points` to `wanted` neighbours, the best to start a local frame from first.

    Those with a distance come first, and among equals those with directions at both ends.
    """
    sides = [(a, b) for a in points for b in sights.neighbours[a] if b in wanted]
    return sorted(
        sides,
        key=lambda side: (side not in sights.distances, -sum(bool(sights.bundles.get(end)) for end in side)),
    )


def plane_positions(sights: Sights, given: dict[int, complex], wanted: set[int]) -> PlacedPoints:
    """Return positions for as many of the `wanted` points as `sights` determine, and the ambiguous ones.

    `wanted` are all points with plane coordinates, the `given` ones among them. With fewer than two given
    points, what the observations leave free of place, turn and scale is chosen arbitrarily.
    """
    placed = PlacedPoints(sights, wanted)
    placed.positions = dict(given)
    has_north = bool(sights.azimuths) or any(sights.vectors.values())  # a plumb line is a vector of zero
    if len(given) < 2 and not has_north and (sides := _sides(sights, sorted(wanted), wanted)):
        placed = _placed_freely(sights, given, wanted, sides)
    else:
        placed.positions = placed.positions or {min(wanted): 0j}
        placed.learn(sights.azimuths.items())
        if len(given) < 2 and not (sights.distances or sights.vectors):  # the scale is free
            for (a, b), bearing in [
                side for side in placed.bearings.items() if side[0][0] in placed.positions
            ][:1]:
                placed.positions[b] = placed.positions[a] + cmath.rect(_FREE_LENGTH, bearing)
        placed.grow(placed.positions)
    while len(placed.positions) < len(wanted):
        count = len(placed.positions)
        _attach_local_frames(placed)
        placed = placed.settle() if len(placed.positions) == count else placed
        if len(placed.positions) == count:
            break
    for point, pair in _mirror_positions(placed, given, has_north).items():
        placed.ambiguous[point] = pair
        del placed.positions[point]
    return placed


def _mirror_positions(
    placed: PlacedPoints, given: dict[int, complex], has_north: bool
) -> dict[int, list[complex]]:
    """Return both positions of each computed point that has a mirror position which fits as well.

    Two near positions count as one while points are being placed. For these points that was a guess. With
    neither angles nor `has_north`, and the `given` points on one line, all computed points are mirrored in it
    together; a free triangle then gives none.
    """
    computed = {point: position for point, position in sorted(placed.positions.items()) if point not in given}
    if not has_north and not placed.has_angles:
        if len(given) < 2 and len(placed.wanted) <= 3:  # a free triangle may take either side
            return {}
        if mirrored := _across_line(list(given.values()), computed):
            return mirrored
    return {point: pair for point in computed if (pair := placed.loci(point).mirror_pair())}


def _across_line(known: list[complex], points: dict[int, complex]) -> dict[int, list[complex]]:
    """Map each of `points` to its position and its mirror image in the line through all the `known` ones.

    The result is empty if those are not on one line, or if all the `points` are near that line too.
    """
    if not (line := max((position - known[0] for position in known), key=abs, default=0j)):
        return {}
    if any(abs(((position - known[0]) / line).imag) > _ON_LINE for position in known):
        return {}
    shares = {point: (position - known[0]) / line for point, position in points.items()}
    if all(abs(share.imag) < _BESIDE_LINE for share in shares.values()):
        return {}
    return {point: [points[point], known[0] + share.conjugate() * line] for point, share in shares.items()}


def _placed_freely(
    sights: Sights, given: dict[int, complex], wanted: set[int], sides: list[tuple[int, int]]
) -> PlacedPoints:
    """Return the most points that grow from one of the first few `sides`, shifted onto the `given` point.

    With at most one known point, any frame will do that keeps that point where it is; with none, there is no
    shift. Frames that hold the given point are preferred, and if none does, only that point is placed.
    """
    best = PlacedPoints(sights, wanted)
    for side in sides[:_MOST_GUESSES]:
        if len(best.positions) < len(wanted) and not best.positions.keys() >= set(side):
            best = max(
                best,
                _seed(sights, wanted, *side, 0j, False),
                key=lambda placed: (placed.positions.keys() >= given.keys(), len(placed.positions)),
            )
    shift = sum(position - best.positions.get(point, position) for point, position in given.items())
    best.positions = (
        {point: position + shift for point, position in best.positions.items()}
        if best.positions.keys() >= given.keys()
        else dict(given)
    )
    return best


def _attach_local_frames(placed: PlacedPoints) -> None:
    """Add to `placed` the points that can be built in a local frame and fitted onto those that it has.

    It then grows from those points, and they are ambiguous no longer.
    """
    sights = placed.sights
    covered: set[int] = set()
    for first, second in _sides(sights, sorted(placed.wanted - placed.positions.keys()), placed.wanted):
        if first in placed.positions or {first, second} <= covered:
            continue
        local = _seed(sights, placed.wanted, first, second, 0j, True)
        if len(local.positions) > 3:
            covered |= local.positions.keys()
        if fitted := _fitted(local, placed.positions):
            placed.positions |= fitted
            for point in fitted:
                placed.ambiguous.pop(point, None)
            placed.grow(fitted)
