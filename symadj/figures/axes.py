"""This module has the parts of numbered axes that plots and charts share. Places are complex, in mm."""

import math

from symadj.document.blocks import Inline, Label, Stroke
from symadj.figures.strokes import stroke

NAME_BELOW = 8.5  # mm from the frame down to the name of the level axis


def frame(corner: complex, size: complex) -> Stroke:
    """Return the rectangle of this size that has `corner` at its lower left."""
    return stroke(corner + offset for offset in (0, size.real, size, 1j * size.imag, 0))


def tick_values(low: float, high: float, gap: float) -> list[float]:
    """Return the whole multiples of `gap` from `low` to `high`."""
    return [count * gap for count in range(math.ceil(low / gap), math.floor(high / gap) + 1)]


def tick_label(place: complex, text: Inline, is_upright: bool = False) -> Label:
    """Return the label of a tick at `place`: below it, or to its left if the axis `is_upright`."""
    if is_upright:
        return Label(place.real - 2, place.imag, text, "end")
    return Label(place.real, place.imag - 3.5, text)
