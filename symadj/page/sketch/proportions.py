"""This module puts a sketch's points on paper: to scale if that is legible, or distorted in a named way."""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from symadj.figures.plots import round_number
from symadj.figures.strokes import arc, unit_vector
from symadj.least_squares.linalg import Array
from symadj.model.sketch import KINDS, Sketch

ORIGIN = ""  # the point where the axes cross, if that is in the figure
SAME_PLACE = 0.6  # mm; lines or points that are nearer run into each other
_USUAL, _LARGE, _LARGEST = 90 + 48j, 130 + 80j, 140 + 150j  # mm that the points may span
_MOST_AT_USUAL_SIZE, _MOST_AT_LARGE_SIZE = 18, 45  # visible points and labelled parts
_LABELLED, _ARM, _APART = 5.0, 7.0, 3.5  # the least mm: of a labelled line, of an angle's arm, of the rest
_SLIVER = math.radians(3)  # two lines that part at a smaller angle run into each other
_THIN, _STRETCHED = 1 / 5, 1 / 2  # the geometry's breadth over its length
_ROUNDING = 1e-12  # of the largest coordinate; what differs by less is the same


@dataclass(frozen=True)
class Placement:
    """A Placement holds the points' places on paper, in mm, and says how they are distorted."""

    paper: Mapping[str, complex]
    distortion: str = ""  # "upright", "sideways" or "across" for a stretch by `factor`; "spread"
    factor: float = 1.0
    right: complex = 1 + 0j  # the ways of the two axes on paper
    up: complex = 1j


def straight_lines(sketch: Sketch) -> list[tuple[str, str]]:
    """Return the two ends of each line of the sketch, and of each arm of its angles."""
    straight = (part for part in sketch.parts if KINDS[part.kind].measures)
    return [ends for part in straight for ends in pairwise(part.points)]


class _Geometry:
    """A _Geometry holds a sketch's true positions, and the least distances on paper that keep it legible."""

    def __init__(self, sketch: Sketch, places: Mapping[str, complex]) -> None:
        self.names = list(places)
        row = {name: place for place, name in enumerate(places)}
        true = np.array(list(places.values()))
        self.noise = _ROUNDING * np.abs(true).max()
        self.true: Array = true - true[0]
        self.lines = [(row[start], row[end]) for start, end in straight_lines(sketch)]
        self.rounds = [  # the centre, and the first and the last point
            (row[part.points[-2]], row[part.points[0 if part.kind == "arcs" else 1]], row[part.points[-1]])
            for part in sketch.parts
            if part.kind in ("circles", "arcs")
        ]
        self.visible = [row[name] for name in sketch.points if name not in sketch.hidden]
        least = dict.fromkeys([*combinations(self.visible, 2), *self.lines], _APART)
        for part in sketch.parts:
            measures = KINDS[part.kind].measures
            if measures and (part.label or measures == "angle"):
                for start, end in pairwise(part.points):
                    least[row[start], row[end]] = _ARM if measures == "angle" else _LABELLED
        true_places = self.true.tolist()
        self.least = {
            (i, j): mm for (i, j), mm in least.items() if abs(true_places[i] - true_places[j]) > self.noise
        }

    def fitted(self, places: Array, frame: complex) -> Array:
        """Return the places scaled so that they fill the frame, together with the circles and arcs."""
        extent = places.tolist()
        for centre, first, last in self.rounds:
            start, end = places[first] - places[centre], places[last] - places[centre]
            turn = arc(0, 1, cmath.phase(start), sweep_between(start, end) or math.tau)
            extent += [places[centre] + abs(start) * way for way in turn]
        width, height = np.ptp(np.real(extent)), np.ptp(np.imag(extent))
        size = max(width / frame.real, height / frame.imag)
        return places / size if max(width, height) > self.noise else 0 * places

    def too_short(self, paper: Array) -> list[tuple[int, int]]:
        """Return the pairs of points that are too near each other on paper, the nearest first."""
        places = paper.tolist()
        lengths = {(i, j): abs(places[i] - places[j]) for i, j in self.least}
        return sorted((pair for pair in lengths if lengths[pair] < self.least[pair]), key=lengths.__getitem__)

    def has_sliver(self) -> bool:
        """Tell whether two lines part at so small an angle that they would run into each other."""
        arms = defaultdict(list)
        for i, j in self.lines:
            if abs(line := complex(self.true[j] - self.true[i])) > self.noise:
                arms[i].append(line)
                arms[j].append(-line)
        return any(
            self.noise / min(abs(a), abs(b)) < abs(cmath.phase(a / b)) < _SLIVER
            for at_point in arms.values()
            for a, b in combinations(at_point, 2)
        )

    def stretched(self) -> tuple[Array, Placement] | None:
        """Return the places of a thin geometry, broadened by a round factor, and that distortion.

        Return None if it is not thin, or if it has circles, which would not stay circles. Arcs count as
        circles, and a geometry with no breadth at all gives None too.
        """
        offsets = self.true - self.true.mean()
        main_axis = cmath.sqrt(unit_vector(complex((offsets**2).sum())))
        ways = {"upright": 1 + 0j, "sideways": 1j}
        lines = [complex(self.true[j] - self.true[i]) for i, j in self.lines]
        if all(min(abs(line.real), abs(line.imag)) > self.noise for line in lines):
            ways["across"] = main_axis  # it would tilt a level or a plumb line
        for distortion, way in ways.items():
            turned = offsets / way
            length, breadth = np.ptp(turned.real), np.ptp(turned.imag)
            if self.noise < breadth < _THIN * length and not self.rounds:
                factor = round_number(_STRETCHED * length / breadth)
                turned = np.append(offsets, [1, 1j]) / way
                *places, right, up = (turned.real + 1j * factor * turned.imag) * way
                return np.array(places), Placement(
                    {}, distortion, factor, unit_vector(right), unit_vector(up)
                )
        return None

    def spread(self, places: Array, frame: complex) -> Array:
        """Return places on paper in which short distances are lengthened, with the strips that they lie in.

        So what is level, plumb, higher or further right stays so.
        """
        paper = self.fitted(places, frame)
        for _ in range(4):  # fitting the frame shortens them again
            for i, j in self.too_short(paper):
                growth = 1.5 * self.least[i, j] / abs(paper[i] - paper[j]) - 1
                for axis in (paper.real, paper.imag) if growth > 0 else ():
                    low, high = sorted((axis[i], axis[j]))
                    axis += growth * (np.clip(axis, low, high) - low)
            paper = self.fitted(paper, frame)
        return self._back_on_their_lines(paper)

    def _back_on_their_lines(self, paper: Array) -> Array:
        """Move the points that truly lie on a line or a circle back onto it in `paper`, and return that."""
        true = self.true
        for i, j in sorted(self.lines, key=lambda ends: -abs(true[ends[0]] - true[ends[1]])):
            if (length := abs(true[j] - true[i])) > self.noise:
                shares = (true - true[i]) / (true[j] - true[i])
                is_on = (np.abs(shares.imag) * length <= self.noise) & (np.abs(shares.real - 0.5) < 0.5)
                line = paper[j] - paper[i]
                paper[is_on] = paper[i] + ((paper[is_on] - paper[i]) / line).real * line
        for centre, first, _ in self.rounds:
            radius = abs(true[first] - true[centre])
            for k in np.flatnonzero(np.abs(np.abs(true - true[centre]) - radius) <= self.noise):
                paper[k] = paper[centre] + abs(paper[first] - paper[centre]) * unit_vector(
                    paper[k] - paper[centre]
                )
        return paper


def sweep_between(first: complex, second: complex) -> float:
    """Return the anticlockwise angle from the first direction to the second, from 0 to a full turn."""
    return (cmath.phase(second) - cmath.phase(first)) % math.tau


def laid_out(sketch: Sketch, places: Mapping[str, complex]) -> Placement:
    """Return the least distorted placement on paper in which the sketch's points can be told apart.

    If there is none, short distances are lengthened, and the distortion is "spread". If the sketch has axes
    and the origin is near, that is placed too.
    """
    if sketch.axes and _is_near_origin(np.array(list(places.values()))):
        places = {**places, ORIGIN: 0j}
    geometry = _Geometry(sketch, places)

    def on(paper: Array, layout: Placement) -> Placement:
        return replace(layout, paper=dict(zip(geometry.names, paper.tolist(), strict=True)))

    count = len(geometry.visible) + sum(bool(part.label) for part in sketch.parts)
    frames = [_USUAL, _LARGE]
    if count > _MOST_AT_USUAL_SIZE:
        frames = [_LARGE if count <= _MOST_AT_LARGE_SIZE else _LARGEST]
    ways = [(geometry.true, Placement({}))]
    if stretched := geometry.stretched():
        ways = [stretched] if geometry.has_sliver() else [*ways, stretched]
    for shape, layout in ways:
        for frame in frames:
            if not geometry.too_short(paper := geometry.fitted(shape, frame)):
                return on(paper, layout)
    shape, layout = ways[-1]
    return on(geometry.spread(shape, frames[0]), replace(layout, distortion="spread"))


def _is_near_origin(places: Array) -> bool:
    """Tell whether the origin is so near the places that axes through it would not shrink the sketch much."""
    with_origin = np.append(places, 0)
    sizes = [max(np.ptp(points.real), np.ptp(points.imag)) for points in (places, with_origin)]
    return bool(sizes[1] <= 1.5 * sizes[0])
