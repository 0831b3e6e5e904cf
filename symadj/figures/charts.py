"""This module draws graphs in a frame with numbered axes.

Data are complex numbers: the abscissa, plus i times the ordinate.
"""

import math
from collections.abc import Sequence

import numpy as np

from symadj.document.blocks import Inline, Label, Math
from symadj.document.lettering import lettering
from symadj.document.writer import Writer
from symadj.figures.axes import NAME_BELOW, frame, tick_label, tick_values
from symadj.figures.plots import LIGHT, round_number
from symadj.figures.strokes import THIN, Shape, stroke
from symadj.least_squares.linalg import Array
from symadj.units.quantity import Notation
from symadj.units.unit import ONE

_MARGIN = 0.07  # of the frame, between it and the data
_TICKS_APART = 27 + 20j  # mm at most


class Chart:
    def __init__(
        self, writer: Writer, data: Array, size: complex, corner: complex = 0j, has_one_scale: bool = False
    ) -> None:
        """Fit a frame of `size` mm, with its lower left at `corner`, around the data, which are x + iy.

        With `has_one_scale`, both axes share a scale, and the frame takes the shape of the data, but is at
        least 60 by 36 mm.
        """
        self.writer, self.corner = writer, corner
        low = complex(data.real.min(), data.imag.min())
        span = complex(data.real.max(), data.imag.max()) - low
        self.data_span, self._middle = (low, low + span), low + span / 2
        width, height = span.real or abs(low.real) or 1.0, span.imag or abs(low.imag) or 1.0
        room = size * (1 - 2 * _MARGIN)
        self._scale = complex(room.real / width, room.imag / height)
        if has_one_scale:
            scale = 1 / (max(span.real / room.real, span.imag / room.imag) or 1.0)
            self._scale = complex(scale, scale)
            needed = span * scale + 18 * (1 + 1j)
            size = complex(max(needed.real, 60), max(needed.imag, 36))
        self.size = size
        self.shapes: list[Shape] = []

    def at(self, data: Array | Sequence[complex]) -> list[complex]:
        """Return where the data lie on the paper, in mm."""
        offsets = np.asarray(data) - self._middle
        paper = offsets.real * self._scale.real + 1j * offsets.imag * self._scale.imag
        return list((paper + self.corner + self.size / 2).tolist())

    @property
    def limits(self) -> tuple[complex, complex]:
        """Return the data values at the lower left and the upper right corner of the frame."""
        half = complex(self.size.real / self._scale.real, self.size.imag / self._scale.imag) / 2
        return self._middle - half, self._middle + half

    def holds(self, place: complex) -> bool:
        """Tell whether a place on the paper lies within the frame."""
        offset = place - self.corner
        return 0 <= offset.real <= self.size.real and 0 <= offset.imag <= self.size.imag

    def zero_line(self, is_upright: bool = False) -> None:
        """Draw a light line across the frame at the ordinate zero, or with `is_upright` the abscissa zero."""
        low, high = self.limits
        ends = [1j * low.imag, 1j * high.imag] if is_upright else [low.real, high.real]
        self.shapes.append(stroke(self.at(ends), LIGHT, THIN))

    def axes(self, across: Inline, upright: Inline) -> None:
        """Draw the frame with its ticks, and name the horizontal axis `across` and the vertical `upright`.

        If `across` is empty, the horizontal axis gets no numbers either.
        """
        corner, size, (low, high) = self.corner, self.size, self.limits
        self.shapes.append(frame(corner, size))
        apart = _TICKS_APART
        if self._scale.real == self._scale.imag:
            apart = complex(apart.imag, apart.imag)
        ticks = self._ticks(low.real, high.real, apart.real / self._scale.real)
        widest = max((lettering(text).width for _, text in ticks), default=0.0)
        if len(ticks) > 1 and (ticks[1][0] - ticks[0][0]) * self._scale.real < widest + 2:
            ticks = self._ticks(low.real, high.real, 2.5 * (widest + 2) / self._scale.real)
        for value, text in ticks:
            place = complex(self.at([value])[0].real, corner.imag)
            self.shapes.append(stroke([place, place - 1j]))
            self.shapes += [tick_label(place, text)] if across else []
        self.shapes += (
            [Label(corner.real + size.real / 2, corner.imag - NAME_BELOW, across)] if across else []
        )
        ticks = self._ticks(low.imag, high.imag, min(apart.imag, size.imag / 2) / self._scale.imag)
        for value, text in ticks:
            place = complex(corner.real, self.at([1j * value])[0].imag)
            self.shapes += [stroke([place, place - 1]), tick_label(place, text, is_upright=True)]
        widest = max((lettering(text).width for _, text in ticks), default=0.0)
        middle = corner.imag + size.imag / 2
        self.shapes.append(Label(corner.real - 6 - max(widest, 6), middle, upright, is_upright=True))

    def _ticks(self, low: float, high: float, widest_gap: float) -> list[tuple[float, Inline]]:
        """Return the round values from `low` to `high`, at most `widest_gap` apart, each with its label."""
        gap = round_number(widest_gap)
        notation = Notation(ONE, max(-math.floor(math.log10(gap) + 1e-9), 0))
        values = tick_values(low, high, gap)
        return [(value, (Math(self.writer.rounded(value, notation) if value else "0"),)) for value in values]
