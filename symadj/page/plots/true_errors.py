"""This module plots true errors: each observation's contribution, and what the linearisation misses."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symadj.document.blocks import Dots, Figure, Inline, Label, Math
from symadj.document.writer import with_unit
from symadj.figures.charts import Chart
from symadj.figures.label_search import UnplacedLabel, along, around, labelled
from symadj.figures.plots import BLUE, GREEN, GREY, RED
from symadj.figures.strokes import BLACK, THICK, THIN, Shape, arrow, filled, framed, pairs, stroke
from symadj.formulas.arithmetic import with_digits
from symadj.formulas.tree import Literal, Name
from symadj.least_squares.linalg import Array, doubles
from symadj.methods.evaluation import GUARD_DIGITS, given_values
from symadj.methods.results import Result, TrueErrors
from symadj.model.model import Model
from symadj.page.page import Page
from symadj.page.point_labels import point_label
from symadj.units.dimension import Dimension
from symadj.units.unit import Unit

_MOST_FIGURES = 4  # of one kind
_MOST_BARRED = 3  # unknowns in one figure
_MOST_CONTRIBUTIONS = 10  # in one figure; the others are added up
_COLOURS = (BLUE, RED, GREEN, BLACK, GREY)
_SHARES = np.arange(26) / 20  # of the given errors: to a little beyond them
_GIVEN = 20  # the place of the share 1
_NOISE = 1e-12  # of an error's terms, which are doubles
_PARTNERS = {"y": "x", "x": "y", "Y": "X", "X": "Y", "E": "N", "e": "n"}
_SAME_CURVE = 0.005  # of the chart's height
_BAR, _ROW, _BARS_WIDTH = 3.0, 5.0, 70.0  # mm


@dataclass(frozen=True)
class Sought:
    """A Sought is one unknown, or two that are the coordinates of a point."""

    names: tuple[str, ...]
    point: str = ""


def sought_in(model: Model) -> list[Sought]:
    """Return the derived quantities, with the two coordinates of each point together.

    Points are those that are declared or sketched, and pairs of names such as y_T and x_T.
    """
    candidates = [(point, axes[:2]) for point, axes in model.points.items()]
    for point, place in model.sketch.points.items() if model.sketch else ():
        candidates.append((point, tuple(node.name for node in place if isinstance(node, Name))))
    for name in model.derived:
        if (found := re.fullmatch(r"([A-Za-z])(_(\w+))?", name)) and found[1] in _PARTNERS:
            point = f"T_{found[3]}" if (found[3] or "").isdigit() else found[3] or "T"
            candidates.append((point, (name, _PARTNERS[found[1]] + (found[2] or ""))))
    left, points = dict.fromkeys(model.derived), []
    for point, names in candidates:
        if len(left.keys() & names) == 2 and model.dimensions[names[0]].matches(model.dimensions[names[1]]):
            points.append(Sought(names, point))
            del left[names[0]], left[names[1]]
    return [*points, *(Sought((name,)) for name in left)]


def _small_unit(page: Page, name: str, size: float) -> Unit:
    return page.digits.small(name, size).unit


def contribution_figures(page: Page) -> list[Figure]:
    """Return figures of the contributions to the true errors: vectors for points, and bars for the rest.

    Results with no contribution are left out, and there are at most a few figures of each kind.
    """
    errors = page.true_errors
    moved = [
        sought
        for sought in sought_in(page.model)
        if any(errors.contributions[name].any() for name in sought.names)
    ]
    figures = [_vectors(page, errors, sought) for sought in moved if sought.point][:_MOST_FIGURES]
    names = [sought.names[0] for sought in moved if not sought.point]
    groups = [names[first : first + _MOST_BARRED] for first in range(0, len(names), _MOST_BARRED)]
    return figures + [_bars(page, errors, group) for group in groups[:_MOST_FIGURES]]


def _largest(page: Page, parts: Array) -> list[tuple[str, complex]]:
    """Return the contributions `parts` that are not zero, each with its observation's name.

    They keep the order of the observations. Of too many, the smallest are added up in a last one with the
    name "".
    """
    acting = np.flatnonzero(parts)
    ranked = acting[np.argsort(-np.abs(parts[acting]), kind="stable")]
    count = len(ranked) if len(ranked) <= _MOST_CONTRIBUTIONS else _MOST_CONTRIBUTIONS - 1
    shown = [(page.model.observations[row], complex(parts[row])) for row in sorted(ranked[:count])]
    return shown + ([("", complex(parts[ranked[count:]].sum()))] if count < len(ranked) else [])


def _vectors(page: Page, errors: TrueErrors, sought: Sought) -> Figure:
    """Return the figure of the contributions to a point's true error as arrows, with the sum of several.

    Of many contributions, the smallest share one arrow.
    """
    right, up = sought.names
    parts = errors.contributions[right] + 1j * errors.contributions[up]
    unit = _small_unit(page, right, np.abs(parts).max())
    shown = _largest(page, parts / unit.size)
    ends = [0j, *(part for _, part in shown), sum(part for _, part in shown)]
    chart = Chart(page, np.array(ends), 95 + 55j, has_one_scale=True)
    chart.zero_line()
    chart.zero_line(is_upright=True)
    chart.axes(*((with_unit(page.error(name), unit),) for name in sought.names))
    origin, *tips, total = chart.at(ends)
    if len(tips) == 2:
        chart.shapes.append(stroke([tips[0], total, tips[1]], GREY, THIN, is_dashed=True))
    labels = []
    for (name, _), tip in zip(shown, tips, strict=True):
        chart.shapes += arrow(origin, tip, BLUE, 0.25)
        content = (Math(page.error(name)),) if name else page.language.phrase("plot_others")
        labels.append(UnplacedLabel(content, BLUE, tip, around(tip, 0.3, tip - origin)))
    label = point_label(sought.point)
    if len(tips) > 1:
        chart.shapes += arrow(origin, total, RED, 0.45)
        labels.append(
            UnplacedLabel(page.language.phrase("plot_sum"), RED, total, around(total, 0.3, total - origin))
        )
    chart.shapes.append(Dots(pairs([origin])))
    labels.append(UnplacedLabel(label, BLACK, origin, around(origin, 0.5, origin - total)))
    caption = page.language.phrase("figure_vectors" if len(tips) > 1 else "figure_vector", name=label)
    return framed(labelled(chart.shapes, labels), caption)


def _bars(page: Page, errors: TrueErrors, names: Sequence[str]) -> Figure:
    """Return the figure of the contributions to the named unknowns' true errors as bars, with their sums.

    Of many contributions, the smallest share one bar. Each unknown has its own scale.
    """
    shapes: list[Shape] = []
    level = 0.0
    for name in names:
        rows: list[tuple[Inline, float, str]] = [
            (
                (Math(page.indexed(r"\Delta", by) + " " + page.name(name)),)
                if by
                else page.language.phrase("plot_others"),
                part.real,
                BLUE,
            )
            for by, part in _largest(page, errors.contributions[name])
        ]
        rows.append(((Math(page.error(name)),), errors.errors[name], RED))
        low, high = min(0, *(size for _, size, _ in rows)), max(0, *(size for _, size, _ in rows))
        scale, top = _BARS_WIDTH / (high - low), level + _ROW / 2
        zero = -low * scale
        for content, size, colour in rows:
            corners = [0, size * scale, size * scale + 1j * _BAR, 1j * _BAR]
            shapes += [
                filled([complex(zero, level - _BAR / 2) + corner for corner in corners], colour),
                Label(-3, level, content, "end"),
                Label(_BARS_WIDTH + 3, level, (Math(page.small(name, size)),), "start"),
            ]
            level -= _ROW
        shapes.append(stroke([complex(zero, top), complex(zero, level + _ROW / 2)]))
        level -= _ROW
    key = "figure_bars" if len(names) > 1 else "figure_bars_of_one"
    return framed(shapes, page.language.phrase(key, names=page.inline_names(names)))


def linearisation_errors(result: Result, names: Sequence[str], shares: Array) -> Array:
    """Return the exact minus the linearised error in SI, with a row per name and a column per share.

    Every observation is given that share of its true error. Differences within rounding are set to zero.
    """
    model, errors = result.model, result.true_errors
    assert errors
    # The difference is of second order, and doubles would lose it beside a large value.
    fine = with_digits(max(GUARD_DIGITS, model.options.digits or 0))
    given = np.array([errors.errors[name] for name in model.observations])
    # What is taken from an earlier step brings the error of that step's linearisation along.
    brought = (
        np.array([errors.exact_errors.get(name, errors.errors[name]) for name in model.observations]) - given
    )
    inputs = np.repeat(given_values(model, fine), len(shares) + 1, axis=1)
    inputs[: len(given), 1:] += fine.array(np.outer(given, shares) + np.outer(brought, shares**2))
    values = model.program.values(inputs, fine)[model.program.rows(names)]
    changes = doubles(values[:, 1:] - values[:, :1])
    for row, name in enumerate(names):
        if name in model.periodic:
            changes[row] -= math.tau * np.round(changes[row] / math.tau)
    gaps: Array = changes - np.outer([errors.errors[name] for name in names], shares)
    noise = _NOISE * np.array([np.abs(errors.contributions[name]).sum() for name in names])
    gaps[np.abs(gaps) <= noise[:, None]] = 0.0
    return gaps


def linearisation_figures(page: Page) -> list[Figure]:
    """Return a figure for each dimension, with a curve for each point or unknown that is not linear.

    Only the first few figures and curves are kept.
    """
    model = page.model
    sought = sought_in(model)[: _MOST_FIGURES * len(_COLOURS)]
    names = [name for unknown in sought for name in unknown.names]
    if not names:
        return []
    gaps = dict(zip(names, linearisation_errors(page.result, names, _SHARES), strict=True))
    alike: dict[Dimension, list[tuple[Sought, Array]]] = defaultdict(list)
    for unknown in sought:
        sizes = np.linalg.norm([gaps[name] for name in unknown.names], axis=0)
        if (sizes > 0).any():
            alike[model.dimensions[unknown.names[0]]].append((unknown, sizes))
    return [_gap_curves(page, curves[: len(_COLOURS)]) for curves in alike.values()][:_MOST_FIGURES]


def _gap_curves(page: Page, curves: Sequence[tuple[Sought, Array]]) -> Figure:
    """Return the figure of how each unknown's linearisation error grows with the observations' errors."""
    model, errors = page.model, page.true_errors
    unit = _small_unit(page, curves[0][0].names[0], max(np.nanmax(sizes) for _, sizes in curves))
    faulty = [name for name in model.observations if errors.errors[name]]
    if len(faulty) == 1:
        typed, error = model.variables[faulty[0]].error, errors.errors[faulty[0]]
        error_unit = _small_unit(page, faulty[0], error)
        if isinstance(typed, Literal) and typed.quantity.notation.parts == 1:
            error_unit = typed.quantity.unit
        abscissae = _SHARES * error / error_unit.size
        across: Inline = (with_unit(page.error(faulty[0]), error_unit),)
    else:
        abscissae, across = _SHARES, page.language.phrase("plot_multiple")
    data = [abscissae + 1j * np.nan_to_num(sizes, nan=0.0) / unit.size for _, sizes in curves]
    chart = Chart(page, np.concatenate(data), 95 + 48j)
    chart.axes(across, (with_unit(r"\delta", unit),))
    distinct: list[tuple[Inline, Array]] = []  # curves that would cover each other are one, with all names
    highest = max(curve.imag.max() for curve in data)
    for (sought, sizes), curve in zip(curves, data, strict=True):
        content = point_label(sought.point) if sought.point else (Math(page.name(sought.names[0])),)
        curve = curve[: int(np.isfinite(sizes).cumprod().sum())]  # a formula may lose its value on the way
        for place, (names, other) in enumerate(distinct):
            if len(curve) == len(other) and np.abs(curve - other).max() < _SAME_CURVE * highest:
                distinct[place] = (*names, ", ", *content), other
                break
        else:
            distinct.append((content, curve))
    labels = []
    for (content, curve), colour in zip(distinct, _COLOURS, strict=False):
        places = chart.at(curve)
        chart.shapes.append(line := stroke(places, colour, THICK))
        chart.shapes.append(Dots(pairs(places[_GIVEN : _GIVEN + 1]), colour, 0.7))
        tail = places[len(places) // 3 :]
        labels.append(UnplacedLabel(content, colour, tail[len(tail) // 2], along(tail), line))
    caption = page.language.phrase("figure_linearisation" if len(faulty) == 1 else "figure_linearisation_all")
    if any(sought.point for sought, _ in curves):
        caption += (" ", *page.language.phrase("figure_linearisation_point"))
    return framed(labelled(chart.shapes, labels), caption)
