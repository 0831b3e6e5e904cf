"""This module makes the strokes that figures are drawn with. A place on paper is a complex number, in mm."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from symadj.document.blocks import Dots, Figure, Inline, Label, Stroke
from symadj.document.lettering import lettering

Shape = Stroke | Dots | Label
BLACK, WHITE = "000000", "FFFFFF"
THIN, THICK = 0.15, 0.35  # mm
_HEAD_SPREAD = cmath.exp(0.3j)
_SAG = 0.02  # mm by which the chords of an arc may miss it
_BORDER = 1.0  # mm of white around a figure


def pairs(places: Iterable[complex]) -> tuple[tuple[float, float], ...]:
    """Return complex places as (x, y) pairs."""
    return tuple((place.real, place.imag) for place in places)


def stroke(
    places: Iterable[complex], colour: str = BLACK, width: float = 0.2, is_dashed: bool = False
) -> Stroke:
    return Stroke(pairs(places), colour, width, is_dashed)


def filled(places: Sequence[complex], fill: str, colour: str = "", width: float = 0.1) -> Stroke:
    """Return a closed polygon through the places, filled with `fill` and outlined in `colour` or `fill`."""
    return Stroke(pairs([*places, places[0]]), colour or fill, width, fill=fill)


def unit_vector(vector: complex) -> complex:
    """Return the vector scaled to length 1. A zero vector gives the direction to the right."""
    return vector / abs(vector) if vector else 1 + 0j


def arrow_head(tip: complex, direction: complex, colour: str, length: float = 2.2) -> Stroke:
    back = -length * unit_vector(direction)
    return filled([tip, tip + back * _HEAD_SPREAD, tip + back / _HEAD_SPREAD], colour)


def arrow(start: complex, tip: complex, colour: str, width: float = THICK) -> list[Stroke]:
    length = min(2.2, 0.6 * abs(tip - start))
    neck = tip - 0.8 * length * unit_vector(tip - start)
    return [stroke([start, neck], colour, width), arrow_head(tip, tip - start, colour, length)]


def arc(centre: complex, radius: float, start: float, sweep: float) -> list[complex]:
    """Return places along a circular arc from the angle `start` through the angle `sweep`.

    Angles are in radians, anticlockwise from the right.
    """
    chords = max(math.ceil(abs(sweep) * math.sqrt(radius / (8 * _SAG))), 2)
    return [centre + cmath.rect(radius, start + sweep * step / chords) for step in range(chords + 1)]


def triangle(centre: complex, colour: str = BLACK) -> Stroke:
    """Return the white triangle that is the sign of a fixed point."""
    corners = [centre + cmath.rect(1.7, math.tau * (1 / 4 + corner / 3)) for corner in range(3)]
    return filled(corners, WHITE, colour, 0.25)


def smooth(places: Sequence[complex]) -> list[complex]:
    """Return many places along a smooth curve through the given ones.

    Where they run from left to right on a parabola, it is that parabola. A closed parallelogram gives an
    ellipse. Repeated places are dropped, and fewer than three are returned as they are.
    """
    places = [place for place, before in zip(places, [None, *places], strict=False) if place != before]
    if len(places) < 3:
        return places
    if len(places) == 5 and places[0] == places[4] and _is_parallelogram(places):
        centre = (places[0] + places[2]) / 2
        u, v = places[0] - centre, places[1] - centre
        turns = (math.tau * step / 64 for step in range(64))
        return [*(centre + u * math.cos(t) + v * math.sin(t) for t in turns), places[0]]
    chords = [after - before for before, after in pairwise(places)]
    is_graph = all(chord.real > 0 for chord in chords) or all(chord.real < 0 for chord in chords)
    handles = _graph_handles(chords) if is_graph else _round_handles(chords, places[0] == places[-1])
    curve = [places[0]]
    for (a, d), (leaving, arriving) in zip(pairwise(places), handles, strict=True):
        b, c = a + leaving, d - arriving
        steps = min(math.ceil(abs(d - a) / 1.5) + 3, 24)
        for t in (step / steps for step in range(1, steps + 1)):
            curve.append((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)
    return curve


def _is_parallelogram(corners: Sequence[complex]) -> bool:
    """Tell whether the first four corners form a parallelogram.

    Such four are the ends of two diameters of a circle that is seen aslant.
    """
    a, b, c, d = corners[:4]
    return abs(a + c - b - d) <= 1e-6 * abs(a - c)


def _graph_handles(chords: Sequence[complex]) -> list[tuple[complex, complex]]:
    """Return the offsets of each chord's two Bézier handles, for a curve that is the graph of a function.

    The first is added to the chord's start, and the second is subtracted from its end. The slope at a place
    is that of the parabola through it and its two nearest places in the sequence.
    """
    slopes = [chord / chord.real for chord in chords]
    inner = [(b.real * a / a.real + a.real * b / b.real) / (a + b).real for a, b in pairwise(chords)]
    tangents = [2 * slopes[0] - inner[0], *inner, 2 * slopes[-1] - inner[-1]]
    ends = zip(chords, pairwise(tangents), strict=True)
    return [(first * chord.real / 3, second * chord.real / 3) for chord, (first, second) in ends]


def _round_handles(chords: Sequence[complex], is_closed: bool) -> list[tuple[complex, complex]]:
    """Return the offsets of each chord's two Bézier handles, as long as a circular arc would have them.

    The first is added to the chord's start, and the second is subtracted from its end. With `is_closed`, the
    last chord joins the first smoothly.
    """
    inner = [unit_vector(before + after) for before, after in pairwise(chords)]
    first = last = unit_vector(chords[-1] + chords[0])
    if not is_closed:  # an end piece bends alike at both of its ends
        first, last = unit_vector(chords[0]) ** 2 / inner[0], unit_vector(chords[-1]) ** 2 / inner[-1]
    handles = []
    for chord, (leaving, arriving) in zip(chords, pairwise([first, *inner, last]), strict=True):
        length = abs(chord) / (3 * math.cos(cmath.phase(arriving / leaving) / 4) ** 2)
        handles.append((length * leaving, length * arriving))
    return handles


def box_of(label: Label) -> tuple[complex, complex]:
    """Return the middle of the label's box, and the offset from there to its upper right corner."""
    letters = lettering(label.content)
    along = {"start": 0.5, "middle": 0.0, "end": -0.5}[label.anchor] * letters.width
    if label.is_upright:
        return complex(label.x, label.y + along), complex(letters.height, letters.width) / 2
    return complex(label.x + along, label.y), complex(letters.width, letters.height) / 2


def framed(shapes: Sequence[Shape], caption: Inline) -> Figure:
    """Return a figure of the shapes, shifted so that it just holds them within a border of 1 mm."""
    corners: list[tuple[float, float]] = []
    for shape in shapes:
        if isinstance(shape, Label):
            middle, half = box_of(shape)
            corners += pairs([middle - half, middle + half])
        else:
            corners += shape.points
    xs, ys = zip(*corners, strict=True)
    left, bottom = min(xs) - _BORDER, min(ys) - _BORDER
    moved = tuple(
        replace(shape, x=shape.x - left, y=shape.y - bottom)
        if isinstance(shape, Label)
        else replace(shape, points=tuple((x - left, y - bottom) for x, y in shape.points))
        for shape in shapes
    )
    return Figure(max(xs) + _BORDER - left, max(ys) + _BORDER - bottom, moved, caption)
