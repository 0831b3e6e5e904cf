"""This module draws the data of a fit, with its curve and its residuals."""

import math
import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from symadj.document.blocks import Dots, Figure, Inline, Math
from symadj.document.writer import with_unit
from symadj.figures.charts import Chart
from symadj.figures.plots import BLUE, RED, round_number
from symadj.figures.strokes import BLACK, THICK, framed, pairs, stroke
from symadj.formulas.symbols import script, symbol_of
from symadj.formulas.tree import Name
from symadj.least_squares.linalg import Array
from symadj.page.page import Page
from symadj.page.plots.fitted_curve import Column, FittedCurve, column_values, fitted_curve, is_observed
from symadj.units.digits import small_unit
from symadj.units.quantity import Notation

_MOST_DRAWN = 400  # points; TeX is slow with more
_SIZE, _RESIDUALS_HEIGHT = 105 + 55j, 22.0  # mm
_SAMPLES, _GRID = 160, 90
_LONGEST_RESIDUAL = 8.0  # mm, if they are enlarged
_ROUNDING = 1e-12  # of the data; smaller residuals are none


@dataclass(frozen=True)
class _Axis:
    """An _Axis has a symbol, and converts between SI and the numbers that are shown along it."""

    symbol: str  # LaTeX; empty for numbers that stand in the equations
    notation: Notation

    def shown(self, si: Array) -> Array:
        return (si - self.notation.unit.zero) / self.notation.unit.size

    def si(self, shown: Array) -> Array:
        return shown * self.notation.unit.size + self.notation.unit.zero


def _axis(page: Page, column: Column) -> _Axis:
    """Return the axis for a column of values, with the symbol that their names share.

    The symbol is empty if they share none. The notation is that of the first value.
    """
    first = column[0]
    notation = page.digits.value(first.name) if isinstance(first, Name) else first.quantity.notation
    stems = {re.sub(r"_?\d+$", "", leaf.name) if isinstance(leaf, Name) else "" for leaf in column}
    if len(stems) > 1:  # y_A, y_B and so on
        stems = {stem.rpartition("_")[0] for stem in stems}
    stem = stems.pop() if len(stems) == 1 else ""
    return _Axis(symbol_of(stem).latex if stem else "", notation)


def _name(page: Page, axis: _Axis, word: str) -> Inline:
    """Return an axis's title: its symbol, or else the language's `word`, with its unit."""
    label = with_unit(axis.symbol, axis.notation.unit)
    return (label,) if axis.symbol else (page.language.word(word), *([label] if label.latex else []))


def fit_figure(page: Page) -> Figure | None:
    """Return the figure of the points, the curve and the residuals, or None if no curve was fitted.

    It is None too if all points have one abscissa. Of very many points, only some are drawn.
    """
    result, curve = page.result, fitted_curve(page.result)
    if not curve:
        return None
    across, upright = _axis(page, curve.abscissae), _axis(page, curve.ordinates)
    step = math.ceil(len(curve.ordinates) / _MOST_DRAWN)
    measured, adjusted = (
        across.shown(column_values(curve.abscissae[::step], values))
        + 1j * upright.shown(column_values(curve.ordinates[::step], values))
        for values in (result.start, result.values)
    )
    if not np.ptp(measured.real):
        return None
    has_one_scale = not curve.is_graph and across.notation.unit == upright.notation.unit
    data = np.concatenate([measured, adjusted])
    if curve.is_graph:  # it may peak between the points
        graph = _graph(curve, across, upright, data)
        data = np.append(data, graph[np.abs(graph.imag - data.imag.mean()) <= 1.5 * np.ptp(data.imag)])
    else:
        data = np.concatenate([data, *_closed(curve, across, upright, data)])
    chart = Chart(page, data, _SIZE, has_one_scale=has_one_scale)
    lines = [graph] if curve.is_graph else _contours(curve, across, upright, *chart.limits)
    for line in lines:
        for is_inside, places in groupby(chart.at(line), chart.holds):
            if is_inside and len(piece := list(places)) > 1:
                chart.shapes.append(stroke(piece, RED, THICK))
    names = _name(page, across, "plot_abscissa"), _name(page, upright, "plot_ordinate")
    radius = 0.6 if len(measured) <= 60 else 0.3
    if np.abs(adjusted - measured).max() <= _ROUNDING * np.abs(measured).max():
        chart.axes(*names)
        caption = page.language.phrase("figure_fit")
    elif is_observed(page.model, curve.abscissae):
        chart.axes(*names)
        caption = _residual_vectors(page, chart, measured, adjusted)
    else:
        chart.axes((), names[1])
        caption = _residual_panel(page, chart, measured, adjusted, upright, names[0], radius)
    chart.shapes.append(Dots(pairs(chart.at(measured)), BLUE, radius))
    if step > 1:
        count = len(curve.ordinates)
        caption += (" ", *page.language.phrase("figure_fit_thinned", drawn=len(measured), count=count))
    return framed(chart.shapes, caption)


def _graph(curve: FittedCurve, across: _Axis, upright: _Axis, data: Array) -> Array:
    """Sample the curve from the first point to the last, and a little beyond; NaN where it has no value.

    `data` and the samples are complex numbers, abscissa + i·ordinate, in the units of the axes.
    """
    low, high = data.real.min(), data.real.max()
    x = np.linspace(low - 0.04 * (high - low), high + 0.04 * (high - low), _SAMPLES)
    if len(data) <= _SAMPLES:  # so that it meets the adjusted points, however sharply it bends
        x = np.union1d(x, data.real)
    first, step = data.imag.mean(), np.ptp(data.imag) or 1.0
    near, far = (
        curve.misclosure(across.si(x), upright.si(np.full_like(x, y))) for y in (first, first + step)
    )
    with np.errstate(all="ignore"):
        graph: Array = x + 1j * (first - step * near / (far - near))
    return graph


def _contours(curve: FittedCurve, across: _Axis, upright: _Axis, low: complex, high: complex) -> list[Array]:
    """Return the pieces of the curve in the rectangle between the corners `low` and `high`.

    Each is an array of abscissa + i·ordinate in the units of the axes, with NaN where it is no true root.
    """
    from contourpy import contour_generator

    x, y = np.meshgrid(np.linspace(low.real, high.real, _GRID), np.linspace(low.imag, high.imag, _GRID))
    misclosures = np.ma.masked_invalid(curve.misclosure(across.si(x), upright.si(y)))
    lines = []
    for contour in contour_generator(x, y, misclosures, line_type="Separate").lines(0):
        right, up = np.asarray(contour).T
        # The sign changes at a pole too, and where a direction passes north.
        left = np.abs(curve.misclosure(across.si(right), upright.si(up)))
        is_root = left <= np.median(np.abs(misclosures.compressed())) / _GRID
        lines.append(np.where(is_root, right + 1j * up, np.nan))
    return lines


def _closed(curve: FittedCurve, across: _Axis, upright: _Axis, data: Array) -> list[Array]:
    """Return the curve's closed pieces near the data, so that a circle or the like is shown whole.

    There are none if all the data have one ordinate.
    """
    low, high = complex(data.real.min(), data.imag.min()), complex(data.real.max(), data.imag.max())
    margin = 0.6 * (high - low)
    if not margin.imag:
        return []
    lines = _contours(curve, across, upright, low - margin, high + margin)
    return [line for line in lines if line[0] == line[-1] and np.isfinite(line).all()]


def _residual_vectors(page: Page, chart: Chart, measured: Array, adjusted: Array) -> Inline:
    """Draw each residual as a line from its measured point, enlarged if short, and return the caption."""
    starts, ends = np.array(chart.at(measured)), np.array(chart.at(adjusted))
    factor = max(round_number(_LONGEST_RESIDUAL / np.abs(ends - starts).max()), 1.0)
    for start, end in zip(starts, starts + factor * (ends - starts), strict=True):
        chart.shapes.append(stroke([complex(start), complex(end)], BLACK, 0.25))
    key = "figure_fit_enlarged" if factor > 1 else "figure_fit_vectors"
    return (
        *page.language.phrase("figure_fit"),
        " ",
        *page.language.phrase(key, factor=Math(page.number(factor))),
    )


def _residual_panel(
    page: Page, chart: Chart, measured: Array, adjusted: Array, upright: _Axis, across: Inline, radius: float
) -> Inline:
    """Draw the residuals in a panel under the chart, on the same abscissae, and return the caption."""
    residuals = (adjusted - measured).imag * upright.notation.unit.size
    unit = small_unit(upright.notation, np.abs(residuals).max()).unit
    tips = measured.real + 1j * residuals / unit.size
    low, high = chart.data_span
    reach = np.abs(tips.imag).max()
    extent = np.array([complex(low.real, -reach), complex(high.real, reach)])
    panel = Chart(page, extent, complex(chart.size.real, _RESIDUALS_HEIGHT), -1j * (_RESIDUALS_HEIGHT + 4))
    panel.zero_line()
    symbol = "v" + script("_", upright.symbol) if upright.symbol else "v"
    panel.axes(across, (with_unit(symbol, unit),))
    for foot, tip in zip(panel.at(tips.real), panel.at(tips), strict=True):
        panel.shapes.append(stroke([foot, tip], BLACK, 0.2))
    chart.shapes += [*panel.shapes, Dots(pairs(panel.at(tips)), BLACK, 0.8 * radius)]
    return (*page.language.phrase("figure_fit"), " ", *page.language.phrase("figure_fit_panel"))
