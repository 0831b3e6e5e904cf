"""This module finds one point's position from known ones: as a polar point, by intersection or resection."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, combinations, islice

import numpy as np

_FLATTEST = 0.02  # sine of the angle at which two lines still give an intersection
_MOST_PAIRS = 12
_RULED_OUT = 0.002  # relative misfit that no error of measurement explains
_MEASURING = 2e-5  # relative misfit that ordinary errors of measurement give
_COINCIDENT = 1e-6  # share of the known points' extent within which two points are one
_DISTINCT = 0.1  # share of the shortest sight beyond which a position is another solution
_GRAZING = 1e-3  # share of the radius by which circles that only touch are made to cross
_DANGER_CIRCLE = 1e-4  # ratio of singular values below which a resection has no single solution
_AT_INFINITY = 1e-9  # the homogeneous scale of a resection whose sights are parallel


@dataclass
class Loci:
    """Loci hold the lines and circles that one point lies on, from its observations to known ones."""

    positions: list[complex] = field(default_factory=list)  # from polar sights and vectors
    rays: list[tuple[complex, float]] = field(default_factory=list)  # a known point, and the bearing from it
    circles: list[tuple[complex, float]] = field(default_factory=list)  # a known point, and the distance
    # Directions from the point itself.
    bundles: list[list[tuple[complex, float]]] = field(default_factory=list)

    def misfit(self, position: complex) -> float:
        """Return how far `position` is off the loci at worst, in radians or as a share of a distance.

        Only rays, circles and bundles count, and not `positions`. With none of them, it is zero.
        """
        gaps = [
            abs(math.remainder(cmath.phase(position - known) - bearing, math.tau))
            for known, bearing in self.rays
        ]
        gaps += [abs(abs(position - known) / radius - 1) for known, radius in self.circles]
        for bundle in self.bundles:
            first, *turns = (cmath.phase(known - position) - direction for known, direction in bundle)
            gaps += [abs(math.remainder(turn - first, math.tau)) for turn in turns]
        return max(gaps, default=0.0)

    def solutions(self) -> list[complex]:
        """Return the positions that fit the loci: none, the one, or two between which nothing decides.

        If polar sights or vectors give `positions`, their median is the one, whatever the other loci say.
        Otherwise the best crossing comes first, however badly it fits; none means that no crossing was found.
        """
        if self.positions:
            north, east = (
                sorted(parts)[(len(parts) - 1) // 2 : len(parts) // 2 + 1]
                for parts in zip(*((p.real, p.imag) for p in self.positions), strict=True)
            )
            return [complex(sum(north) / len(north), sum(east) / len(east))]  # the median outlasts a blunder
        if not (ranked := self._ranked()):
            return []
        (least, best), *others = ranked
        shortest = min(abs(best - point) for point in self._known())
        rivals = [
            candidate
            for misfit, candidate in others
            if abs(candidate - best) > _DISTINCT * shortest and misfit <= max(_RULED_OUT, 3 * least)
        ]
        return [best, *rivals[:1]]

    def mirror_pair(self) -> list[complex]:
        """Return two positions that fit alike, however near each other, with a worse fit between them.

        The list is empty if there are no such two, if polar sights or vectors give `positions`, or if even
        the best fit is too rough to tell.
        """
        if self.positions or not (ranked := self._ranked()):
            return []
        (least, best), *others = ranked
        if least > 5 * _MEASURING:  # the known points are too rough to tell
            return []
        alike = max(_MEASURING, 3 * least)
        rivals = (candidate for misfit, candidate in others if misfit <= alike)
        return next(([best, rival] for rival in rivals if self.misfit((best + rival) / 2) > 5 * alike), [])

    def _known(self) -> list[complex]:
        """Return the positions of the known points that the rays, circles and bundles refer to."""
        return [point for point, _ in chain(self.rays, self.circles, *self.bundles)]

    def _ranked(self) -> list[tuple[float, complex]]:
        """Return (misfit, position) for each candidate that is not on a known point, the best first."""
        known = self._known()
        size = max((abs(point - known[0]) for point in known), default=0.0)
        candidates = [
            candidate
            for candidate in self._candidates()
            if min(abs(candidate - point) for point in known) > _COINCIDENT * size
        ]
        return sorted(
            ((self.misfit(candidate), candidate) for candidate in candidates), key=lambda pair: pair[0]
        )

    def _candidates(self) -> Iterator[complex]:
        """Yield the positions where the first few pairs of the loci cross, and those that resections give.

        Pairs of rays, of a ray and a circle, and of circles are each limited in number. The first three
        angles of each bundle count as circles. A ray or circle that misses a circle gives its nearest
        approach.
        """
        circles = self.circles + [
            circle
            for bundle in self.bundles
            for pair in islice(combinations(bundle, 2), 3)
            for circle in _circle_of_angle(*pair)
        ]
        for first, second in islice(combinations(self.rays, 2), _MOST_PAIRS):
            yield from _two_rays(*first, *second)
        for ray in self.rays[:3]:
            for circle in circles[:4]:
                yield from _ray_and_circle(*ray, *circle)
        for one, other in islice(combinations(circles, 2), _MOST_PAIRS):
            yield from _two_circles(*one, *other)
        for bundle in self.bundles:
            yield from _resection(bundle)


def _two_rays(a: complex, from_a: float, b: complex, from_b: float) -> Iterator[complex]:
    """Yield the crossing of the lines from `a` and `b` at these bearings, unless they are nearly parallel."""
    crossing = math.sin(from_a - from_b)
    if abs(crossing) > _FLATTEST:
        yield a + cmath.rect(((b - a) * cmath.rect(1, -from_b)).imag / crossing, from_a)


def _ray_and_circle(start: complex, bearing: float, centre: complex, radius: float) -> Iterator[complex]:
    """Yield the points where the ray from `start` meets the circle, or its nearest point if it misses.

    Points behind `start` are left out.
    """
    offset = (centre - start) * cmath.rect(1, -bearing)
    half_chord = math.sqrt(max(radius**2 - offset.imag**2, 0))
    yield from (
        start + cmath.rect(along, bearing)
        for along in (offset.real - half_chord, offset.real + half_chord)
        if along > 0
    )


def _two_circles(a: complex, from_a: float, b: complex, from_b: float) -> Iterator[complex]:
    """Yield the two crossings of the circles about `a` and `b` with the radii `from_a` and `from_b`.

    Circles that touch or miss give two points close together, and concentric ones give none.
    """
    if (base := abs(b - a)) > _COINCIDENT * from_a:
        along = (from_a**2 - from_b**2 + base**2) / (2 * base)
        across = math.sqrt(max(from_a**2 - along**2, (_GRAZING * from_a) ** 2))
        yield from (a + complex(along, side * across) * (b - a) / base for side in (1, -1))


def _circle_of_angle(
    first: tuple[complex, float], second: tuple[complex, float]
) -> Iterator[tuple[complex, float]]:
    """Yield the centre and radius of the circle from which two points are seen under the measured angle.

    `first` and `second` are each a point and the direction to it. A very flat angle gives no circle.
    """
    (a, to_a), (b, to_b) = first, second
    if abs(math.sin(to_b - to_a)) > _FLATTEST:
        centre = (a + b) / 2 + 1j * (b - a) / 2 / math.tan(to_b - to_a)
        yield centre, abs(centre - a)


def _resection(bundle: list[tuple[complex, float]]) -> Iterator[complex]:
    """Yield the station that sees the known points of `bundle` in their directions, if there is just one.

    Nothing is yielded for fewer than three targets, near the danger circle, or for a station at infinity.
    With X the station, (P - X)·e^(-ir)·c is real for every target P, which is linear in c and X·c.
    """
    if len(bundle) < 3:
        return
    points, directions = (np.array(part) for part in zip(*bundle, strict=True))
    middle, turns = points.mean(), np.exp(-1j * directions)
    size = np.abs(points - middle).max() or 1.0
    turned = (points - middle) / size * turns
    _, sizes, rows = np.linalg.svd(
        np.stack([turned.imag, turned.real, -turns.imag, -turns.real], axis=1), full_matrices=len(bundle) < 4
    )
    scale, product = complex(*rows[-1, :2]), complex(*rows[-1, 2:])
    if sizes[2] > _DANGER_CIRCLE * sizes[0] and abs(scale) > _AT_INFINITY:
        yield complex(middle + size * product / scale)
