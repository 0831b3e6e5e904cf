"""This module lays out an angle's arc: its side, its radius among the others, and its label's spots."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from symadj.document.lettering import lettering
from symadj.figures.label_search import Spot
from symadj.page.sketch.proportions import SAME_PLACE, sweep_between
from symadj.page.sketch.tags import Tag

_ARC, _NEIGHBOUR = 7.0, 1.3  # mm: an arc's usual radius, and its step from the arc beside it
_STRAIGHT = math.radians(2)  # a misclosure may put an angle this near 180° on either side


@dataclass(frozen=True)
class Angle:
    """An Angle holds an angle of a sketch as it lies on paper, with its label."""

    vertex: complex
    start: float
    sweep: float  # anticlockwise; negative for clockwise
    arm: float  # the length of the shorter one
    tag: Tag
    kind: str

    def covers(self, way: float) -> bool:
        """Tell whether the direction `way` lies within the angle."""
        return abs(math.remainder(way - self.start - self.sweep / 2, math.tau)) < abs(self.sweep) / 2

    @property
    def label_depth(self) -> float:
        """Return the mm that the label takes along the bisector."""
        letters, way = lettering(self.tag.content), cmath.rect(1, self.start + self.sweep / 2)
        return abs(way.real) * letters.width + abs(way.imag) * letters.height

    def shared(self, other: "Angle") -> float:
        """Return the angle that both cover, or the gap between them as a negative one."""
        between = (self.start + self.sweep / 2) - (other.start + other.sweep / 2)
        return (abs(self.sweep) + abs(other.sweep)) / 2 - abs(math.remainder(between, math.tau))


def angle_sweep(first: complex, second: complex, value: float | None) -> float:
    """Return the signed turn from the first arm to the second: the shorter way, unless `value` is reflex.

    It is in radians, and positive anticlockwise. A straight angle always turns clockwise.
    """
    sweep = sweep_between(first, second)
    if abs(sweep - math.pi) < _STRAIGHT:
        return sweep - math.tau  # clockwise, as angles are measured
    is_reflex = value is not None and math.pi < abs(value) % math.tau
    return sweep if (sweep > math.pi) == is_reflex else sweep - math.tau


def at_vertex(angle: Angle, drawn: Sequence[tuple[Angle, float]]) -> list[tuple[Angle, float]]:
    """Return the other drawn angles that have the same vertex, each with its radius."""
    return [
        (other, radius)
        for other, radius in drawn
        if other is not angle and abs(other.vertex - angle.vertex) < SAME_PLACE
    ]


def angle_spots(angle: Angle, radius: float, others: Sequence[tuple[Angle, float]]) -> list[Spot]:
    """Return the spots for an angle's label: outside its arc or within it, and never beyond another arc."""
    spots: list[Spot] = []
    for share in (0.5, 0.38, 0.62, 0.25, 0.75, 0.12, 0.88):
        direction = angle.start + share * angle.sweep
        radii = [
            other_radius
            for other, other_radius in others
            if other.kind != "right_angles" and other.covers(direction)
        ]
        room = min(
            (other_radius - radius for other_radius in radii if other_radius > radius), default=math.inf
        )
        is_alone = all(other_radius > radius for other_radius in radii)
        way, cost = cmath.rect(1, direction), 3 * abs(share - 0.5) + (0 if is_alone else 2)
        gaps = (gap for gap in (0.7, 1.8, 3.2, 5, 7) if gap < room)
        spots += [(angle.vertex + (radius + gap) * way, way, cost + 0.7 * gap) for gap in gaps]
        if is_alone and radius > 5:
            spots.append((angle.vertex + (radius - 0.7) * way, -way, cost + 1.2))
    return spots


def arc_radius(angle: Angle, opening: float, others: Sequence[tuple[Angle, float]]) -> float:
    """Return a radius at which the label fits into `opening`, and that differs from the other arcs'.

    It is in mm. A short arm limits it, even if the label then does not fit. A right angle's square has a
    small size of its own.
    """
    if angle.kind == "right_angles":
        return min(2.5, angle.arm / 2)
    letters = lettering(angle.tag.content)
    roomy = (math.hypot(letters.width, letters.height) + 1.5) / max(opening, 1e-3) - 1
    radius = min(max(_ARC, roomy), max(0.55 * angle.arm, 3.0))
    for other, taken in sorted(others, key=lambda pair: pair[1]):
        if angle.shared(other) > _STRAIGHT:
            radius = max(radius, taken + other.label_depth + 2 * _NEIGHBOUR)
        elif angle.shared(other) > -_STRAIGHT and abs(radius - taken) < _NEIGHBOUR:
            radius = taken + _NEIGHBOUR
    return radius
