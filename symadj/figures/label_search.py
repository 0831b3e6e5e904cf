"""This module places labels so that none lies over a stroke, a dot or another label.

Each label has spots beside its subject, with costs. Those that touch the drawing are struck out, and the
labels with the fewest left choose first. One that finds none moves a neighbour, or gets a leader line.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

import numpy as np

from symadj.document.blocks import Dots, Inline, Label, Stroke
from symadj.document.lettering import lettering
from symadj.figures.strokes import Shape, box_of, stroke, unit_vector
from symadj.least_squares.linalg import Array

Spot = tuple[complex, complex, float]  # a place that the label's edge touches, its way from there, the cost
Box = tuple[complex, complex]  # as `box_of` gives it
CLEARANCE = 0.4  # mm; a browser's font may be a little wider than TeX's
LEADER_WIDTH = 0.12  # mm
_BETWEEN_LABELS = 0.9  # mm, or two would read as one
_COMPASS = [cmath.rect(1, math.tau * step / 16) for step in range(16)]
_LEADER_WAYS = np.exp(1j * math.tau * (np.arange(24) + 0.5) / 24)


@dataclass(frozen=True)
class UnplacedLabel:
    """This is a label that has no place yet, with the spots that it may take."""

    content: Inline
    colour: str
    target: complex  # where a leader line would point
    spots: Sequence[Spot]
    subject: Stroke | None = None  # which it may be near at no cost
    room: float = 2.0  # mm; nearer than this to another stroke, it might be taken for that one's label

    @cached_property
    def half(self) -> complex:
        """Return the offset from the middle of the label's box to its upper right corner."""
        letters = lettering(self.content)
        return complex(letters.width, letters.height) / 2


def around(place: complex, radius: float, preferred: complex = 1j) -> list[Spot]:
    """Return the spots around a point for its label, cheapest close by and in the direction `preferred`.

    `radius` is that of the point's sign. Each spot is a place, a direction away from the point, and a cost.
    """
    preferred = unit_vector(preferred)
    return [
        (place + (radius + gap) * way, way, gap + 0.8 * abs(way - preferred))
        for gap in (0.6, 1.4, 2.6)
        for way in _COMPASS
    ]


def beside(start: complex, end: complex, preferred: complex = 1j) -> list[Spot]:
    """Return the spots for the label of a straight line.

    They are cheapest near its middle, and on the side that `preferred` points to.
    """
    normal = 1j * unit_vector(end - start)
    normal = normal if (normal / unit_vector(preferred)).real >= 0 else -normal
    return [
        (start + share * (end - start) + gap * way, way, cost + gap + 4 * abs(share - 0.5))
        for way, cost in ((normal, 0.0), (-normal, 0.7))
        for gap in (1.0, 1.8)
        for share in (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)
    ]


def along(places: Sequence[complex]) -> list[Spot]:
    """Return the spots on both sides of a curve for its label, cheapest on its right near the middle."""
    chords = list(pairwise(places))
    return [
        ((start + end) / 2 + 0.9 * way, way, cost + 2 * abs(index / len(chords) - 0.5))
        for index, (start, end) in list(enumerate(chords))[:: max(len(chords) // 16, 1)]
        for way, cost in ((-1j * unit_vector(end - start), 0.0), (1j * unit_vector(end - start), 0.7))
    ]


class _Ink:
    """The ink holds every straight piece of the strokes, and the dots as pieces of no length."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        rows: list[tuple[float, ...]] = []
        self._spans: dict[int, tuple[int, int]] = {}
        for shape in shapes:
            first = len(rows)
            if isinstance(shape, Stroke):
                rows += [(*start, *end, shape.width / 2) for start, end in pairwise(shape.points)]
            elif isinstance(shape, Dots):
                rows += [(*place, *place, shape.radius) for place in shape.points]
            self._spans[id(shape)] = first, len(rows)
        table = np.array(rows).reshape(-1, 5)
        start, end = table[:, 0] + 1j * table[:, 1], table[:, 2] + 1j * table[:, 3]
        self._middles, self._halves, self._radii = (start + end) / 2, (end - start) / 2, table[:, 4]

    def add(self, start: complex, end: complex) -> None:
        self._middles = np.append(self._middles, (start + end) / 2)
        self._halves = np.append(self._halves, (end - start) / 2)
        self._radii = np.append(self._radii, 0.1)

    def gaps(self, centres: Array, label: UnplacedLabel) -> tuple[Array, Array]:
        """Return two arrays with a gap in mm for each of the `centres` that the label's box may have.

        The first is to the nearest stroke or dot. The second ignores the stroke that the label belongs to. No
        gap counts as wider than the label's `room`.
        """
        half, first_centre = label.half, centres[0]
        offsets = self._middles - first_centre
        reach = np.abs(centres - first_centre).max() + abs(half) + label.room
        (near,) = np.nonzero(np.abs(offsets) < reach + np.abs(self._halves) + self._radii)
        gaps = _gaps(centres[:, None], half, self._middles[near], self._halves[near]) - self._radii[near]
        first, last = self._spans.get(id(label.subject), (0, 0))
        foreign = gaps[:, (near < first) | (near >= last)]
        return gaps.min(axis=1, initial=label.room), foreign.min(axis=1, initial=label.room)


def _gaps(centres: Array, half: Array | complex, middles: Array, halves: Array) -> Array:
    """Return the gaps between boxes and straight pieces, each given by its middle and half of its extent.

    A gap is the widest along the three axes that could part the two, and is negative where they overlap.
    """
    offsets = middles - centres
    ways = halves / np.maximum(np.abs(halves), 1e-12)
    across = np.abs(offsets.imag * ways.real - offsets.real * ways.imag)
    gaps: Array = np.maximum(
        np.maximum(
            np.abs(offsets.real) - (half.real + np.abs(halves.real)),
            np.abs(offsets.imag) - (half.imag + np.abs(halves.imag)),
        ),
        across - (np.abs(ways.imag) * half.real + np.abs(ways.real) * half.imag),
    )
    return gaps


def _centres(places: Array, ways: Array, half: complex) -> Array:
    """Return the centres of boxes of the half size `half` that lie just beyond each of `places`.

    `ways` has the direction from each place, as a complex number of length 1.
    """
    centres: Array = places + ways * (np.abs(ways.real) * half.real + np.abs(ways.imag) * half.imag)
    return centres


def _free_centres(label: UnplacedLabel, ink: _Ink) -> list[complex]:
    """Return the centres of those spots of the label that are clear of the drawing, with the best first."""
    if not label.spots:
        return []
    places, ways, costs = np.array(label.spots).T
    centres = _centres(places, ways, label.half)
    nearest, foreign = ink.gaps(centres, label)
    order = np.argsort((costs.real + 1.5 * (label.room - foreign)).round(6), kind="stable")
    return list(centres[order[nearest[order] >= CLEARANCE]].tolist())


def _touching(centre: complex, half: complex, boxes: dict[int, Box]) -> list[int]:
    """Return the keys of the `boxes` that are too near a label at `centre`, of the half size `half`."""
    width, height = half.real + _BETWEEN_LABELS, half.imag + _BETWEEN_LABELS
    return [
        key
        for key, (middle, other) in boxes.items()
        if abs(middle.real - centre.real) < width + other.real
        and abs(middle.imag - centre.imag) < height + other.imag
    ]


def _settle(key: int, halves: list[complex], free: list[list[complex]], boxes: dict[int, Box]) -> bool:
    """Put the label `key` into `boxes` at its best free spot, and tell whether it found one.

    `free` has each label's possible centres, the best first, and `halves` its half size. If all are taken,
    one other label in `boxes` may be moved to make room, but none with a negative key.
    """
    half = halves[key]
    movable: dict[int, complex] = {}
    for centre in free[key]:
        others = _touching(centre, half, boxes)
        if not others:
            boxes[key] = centre, half
            return True
        if len(others) == 1 and others[0] >= 0:
            movable.setdefault(others[0], centre)
    for other, centre in movable.items():
        before = boxes.pop(other)
        boxes[key] = centre, half
        for elsewhere in free[other]:
            if not _touching(elsewhere, halves[other], boxes):
                boxes[other] = elsewhere, halves[other]
                return True
        del boxes[key]
        boxes[other] = before
    return False


def _place_with_leader(
    label: UnplacedLabel, ink: _Ink, boxes: dict[int, Box]
) -> tuple[complex, list[tuple[complex, complex]]]:
    """Return a free centre for the label near its target, and the pieces of a leader line to it.

    It is sought in growing rings, and a leader that crosses no label is preferred. One is always found, at
    worst outside the drawing.
    """
    half = label.half
    middles, halves = np.array([*boxes.values()], dtype=complex).reshape(-1, 2).T
    margin = complex(CLEARANCE, CLEARANCE)
    for ring in count():
        length = 5 * 1.3**ring
        centres = _centres(label.target + length * _LEADER_WAYS, _LEADER_WAYS, half)
        gaps, _ = ink.gaps(centres, label)
        offsets, room = centres[:, None] - middles, halves + half
        apart = np.maximum(np.abs(offsets.real) - room.real, np.abs(offsets.imag) - room.imag)
        is_free = (gaps >= CLEARANCE) & (apart >= _BETWEEN_LABELS).all(axis=1)
        leaders = (centres[:, None] - label.target) / 2
        crossings = (_gaps(middles, halves + margin, label.target + leaders, leaders) <= 0).sum(axis=1)
        if (is_free & (crossings == 0)).any() or (is_free.any() and ring >= 5):
            break
    centre = complex(centres[np.argmin(np.where(is_free, 10 * crossings - gaps, np.inf))])
    return centre, _clear_pieces(label.target, centre, [*boxes.values(), (centre, half)])


def _clear_pieces(start: complex, end: complex, boxes: Sequence[Box]) -> list[tuple[complex, complex]]:
    """Return the pieces of the line from `start` to `end` that run through none of the labels' boxes."""
    line, hidden = end - start, []
    for middle, half in boxes:
        low, high = 0.0, 1.0
        offset = middle - start
        for place, step, reach in ((offset.real, line.real, half.real), (offset.imag, line.imag, half.imag)):
            ends = [(place + side * (reach + CLEARANCE)) / (step or 1e-12) for side in (-1, 1)]
            low, high = max(low, min(ends)), min(high, max(ends))
        if low < high:
            hidden.append((low, high))
    return [(start + low * line, start + high * line) for low, high in remainder(hidden)]


def remainder(covered: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the parts of the interval from 0 to 1 that the `covered` intervals leave free."""
    left, reached = [], 0.0
    for low, high in [*sorted(covered), (1.0, 1.0)]:
        if min(low, 1.0) > reached:
            left.append((reached, min(low, 1.0)))
        reached = max(reached, high)
    return left


def labelled(shapes: Sequence[Shape], unplaced: Sequence[UnplacedLabel]) -> list[Shape]:
    """Place the labels, and return the shapes, then any leader lines, then the labels in their order."""
    ink = _Ink(shapes)
    boxes = {-1 - key: box_of(shape) for key, shape in enumerate(shapes) if isinstance(shape, Label)}
    halves, free = [label.half for label in unplaced], [_free_centres(label, ink) for label in unplaced]
    order = sorted(range(len(unplaced)), key=lambda key: len(free[key]))
    leaders: list[Shape] = []
    for key in [key for key in order if not _settle(key, halves, free, boxes)]:
        centre, pieces = _place_with_leader(unplaced[key], ink, boxes)
        boxes[key] = centre, halves[key]
        for piece in pieces:
            ink.add(*piece)
            leaders.append(stroke(piece, unplaced[key].colour, LEADER_WIDTH))
    labels = (
        Label(boxes[key][0].real, boxes[key][0].imag, label.content, colour=label.colour)
        for key, label in enumerate(unplaced)
    )
    return [*shapes, *leaders, *labels]
