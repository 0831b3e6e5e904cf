"""Error ellipses and ellipsoids, worked and drawn."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from symadj.document.blocks import Figure, Inline, Math
from symadj.document.matrices import bracket
from symadj.document.plots import BLUE, GREEN, RED, Plot, Site, centred_plot, site_plot
from symadj.formulas.symbols import applied, symbol_of
from symadj.formulas.tree import Pi, Product, number
from symadj.least_squares.ellipses import Ellipse
from symadj.least_squares.linalg import Array, symmetric_without_noise
from symadj.problem.page.carried_digits import Figures, enough_for
from symadj.problem.page.covariance import SIGMA
from symadj.problem.page.page import Page
from symadj.problem.page.tests import confidence_factor, explain_factor
from symadj.problem.results import Precision
from symadj.units.digits import showing
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, GON, ONE

_MOST_WORKED = 8  # more ellipses go into a table
_LEVELS = (0.5, 0.9, 0.95, 0.99)
_DIFFERENCE = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])


def point_label(point: str) -> Inline:
    """T_1 is set as a symbol; any other name stays text."""
    is_symbol = point.isascii() and point.isidentifier() and len(point.split("_")[0]) == 1
    return (Math(symbol_of(point).latex),) if is_symbol else (point,)


def _pairs(precision: Precision) -> list[tuple[str, str]]:
    """All pairs of a few points; of many, the neighbours."""
    return list(precision.relative_ellipses if len(precision.ellipses) <= 3 else pairwise(precision.ellipses))


def _letters(page: Page) -> tuple[str, str]:
    """The points' own letters for their two axes, such as E and N; else y and x."""
    found = {tuple(page.plain.symbol(name).base for name in axes[:2]) for axes in page.model.points.values()}
    first, second = found.pop() if len(found) == 1 else ("y", "x")
    return (first, second) if first != second else ("y", "x")


def axis_symbols(page: Page) -> tuple[str, str]:
    return ("a_e", "b_e") if "" in (page.letter("a", ""), page.letter("b", "")) else ("a", "b")


def _is_worked(page: Page) -> bool:
    return len(page.model.points) + len(_pairs(page.precision)) <= _MOST_WORKED


def ellipses(page: Page) -> None:
    precision, points, (y, x), (a, b) = page.precision, page.model.points, _letters(page), axis_symbols(page)
    of_y, of_x, of_both = rf"\sigma_{{{y}}}^2", rf"\sigma_{{{x}}}^2", rf"\sigma_{{{y} {x}}}"
    page.say("ellipse_formulas", y=Math(y), x=Math(x))
    root = rf"\sqrt{{\frac{{({of_y} - {of_x})^2}}{{4}} + {of_both}^2}}"
    quarter = page.plain(Product((Pi(), number(2)), (1, -1)), True)
    page.equations(
        [
            [r"\lambda_{1,2}", rf"\frac{{{of_y} + {of_x}}}{{2}} \pm {root}"],
            [a, rf"\sqrt{{\lambda_1}}, \qquad {b} = \sqrt{{\lambda_2}}"],
            [
                r"\tan 2\theta",
                rf"\frac{{2 {of_both}}}{{{of_y} - {of_x}}}, \qquad \Theta = {quarter} - \theta",
            ],
        ]
    )
    region, k = precision.region, page.letter("k", "k_e")
    factor = Math(f"{k} = {confidence_factor(page, region, 2)}")
    standard, level = page.percent(region.in_standard_ellipse, 1), page.percent(region.confidence)
    page.say("ellipse_confidence", standard=standard, level=level, factor=factor)
    explain_factor(page, region)
    page.say("factor_table")
    factors = (Math(page.number(replace(region, confidence=own).ellipse_factor, digits=4)) for own in _LEVELS)
    page.table([page.language.word("probability"), *map(page.percent, _LEVELS)], [[Math(k), *factors]])
    own = [
        (point_label(point), points[point][0], precision.between(points[point][:2]), ellipse)
        for point, ellipse in precision.ellipses.items()
    ]
    _show(page, "ellipse_of_point", f"{SIGMA}_{{{y} {x}}}", own)
    if not _pairs(precision) or page.hides("relative_ellipses"):
        _figure(page)


def relative_ellipses(page: Page) -> None:
    precision, points, (y, x) = page.precision, page.model.points, _letters(page)
    if not (pairs := _pairs(precision)):
        return
    page.say("relative_formulas")
    rows = [
        [rf"\sigma_{{\Delta {u}}}^2", rf"\sigma_{{{u}_i}}^2 - 2 \sigma_{{{u}_i {u}_j}} + \sigma_{{{u}_j}}^2"]
        for u in (y, x)
    ]
    terms = [rf"\sigma_{{{y}_{i} {x}_{j}}}" for i, j in ("ii", "jj", "ij", "ji")]
    page.equations([*rows, [rf"\sigma_{{\Delta {y} \Delta {x}}}", "{} + {} - {} - {}".format(*terms)]])
    relative = [
        (
            (*point_label(first), " – ", *point_label(second)),
            points[first][0],
            symmetric_without_noise(
                _DIFFERENCE @ precision.between(points[first][:2] + points[second][:2]) @ _DIFFERENCE.T
            ),
            precision.relative_ellipses[first, second],
        )
        for first, second in pairs
    ]
    _show(page, "ellipse_of_pair", rf"{SIGMA}_{{\Delta {y} \Delta {x}}}", relative)
    if not page.hides("ellipses"):
        _figure(page)


def _figure(page: Page) -> None:
    if figure := ellipse_figure(page, page.precision):
        page.blocks.append(figure)


def axis_notation(page: Page, coordinate: str, ellipse: Ellipse) -> Notation:
    """Three digits of the major semi-axis, and at least two of the minor one."""
    major = page.digits.small(coordinate, ellipse.a)
    return max(major, showing(major, ellipse.b, 2), key=lambda notation: notation.decimals)


def theta_notation(page: Page) -> Notation:
    return Notation(GON if page.digits.units.angle.unit == GON else DEGREE, 2)


def _show(page: Page, phrase: str, symbol: str, cases: list[tuple[Inline, str, Array, Ellipse]]) -> None:
    region, (a, b) = page.precision.region, axis_symbols(page)
    level = page.percent(region.confidence).latex
    heads = [a, b, r"\theta", r"\Theta", *(f"{own[0]}_{{{level}}}" for own in (a, b))]
    rows = []
    for label, coordinate, covariance, ellipse in cases:
        notation, unit = (
            axis_notation(page, coordinate, ellipse),
            page.model.working_unit(coordinate) ** Fraction(2),
        )
        wide = showing(notation, notation.step * 10 ** math.floor(math.log10(region.ellipse_factor)), 1)
        cells = [page.rounded(axis, notation) for axis in (ellipse.a, ellipse.b)]
        cells += [page.rounded(angle, theta_notation(page)) for angle in (ellipse.theta, ellipse.bearing)]
        cells += [page.rounded(region.ellipse_factor * axis, wide) for axis in (ellipse.a, ellipse.b)]
        rows.append([label, *map(Math, cells)])
        if not _is_worked(page):
            continue
        page.say(phrase, name=label)
        roots = Figures.alike(np.array([ellipse.b, ellipse.a]) ** 2 / unit.size, [unit] * 2, 4)
        (roots,) = enough_for(np.sqrt, np.full(2, notation.step / unit.size**0.5), roots)
        (matrix,) = enough_for(np.linalg.eigvalsh, roots.steps, Figures.symmetric(covariance / unit.size))
        entries = [
            [
                page.number(entry * unit.size, unit if entry else ONE, digits)
                for entry, digits in zip(*row, strict=True)
            ]
            for row in zip(matrix.values.tolist(), matrix.significant.tolist(), strict=True)
        ]
        second, first = (
            page.number(own * unit.size, unit, digits)
            for own, digits in zip(roots.values, roots.significant.tolist(), strict=True)
        )
        spelled = [f"{head} = {cell}" for head, cell in zip(heads, cells, strict=True)]
        page.equations(
            [
                [symbol, bracket(entries)],
                [r"\lambda_1", rf"{first}, \qquad \lambda_2 = {second}"],
                [heads[0], r", \qquad ".join([cells[0], *spelled[1:4]])],
                [heads[4], r", \qquad ".join([cells[4], spelled[5]])],
            ]
        )
    if not _is_worked(page):
        page.table(["", *map(Math, heads)], rows)


def ellipsoids(page: Page) -> None:
    precision, region = page.precision, page.precision.region
    page.say(
        "ellipsoids", level=page.percent(region.confidence), factor=Math(confidence_factor(page, region, 3))
    )
    rows = []
    for point, (axes, _) in precision.ellipsoids.items():
        notation = axis_notation(page, page.model.points[point][0], Ellipse(axes[0], axes[2], 0.0))
        rows.append([point_label(point), *(page.cell(axis, notation) for axis in axes)])
    page.table(["", *map(Math, "abc")], rows)


def _legend(page: Page, plot: Plot) -> None:
    plot.legend(page.language.phrase("legend_standard"), BLUE)
    plot.legend((page.percent(page.model.options.confidence),), RED, is_dashed=True)


def point_figure(page: Page, point: str, ellipse: Ellipse, cloud: Array | None, caption: Inline) -> Figure:
    y, x = page.model.points[point][:2]
    plot = centred_plot(page, ellipse, page.precision.region.ellipse_factor, cloud)
    plot.axes([applied(r"\delta", page.name(name)) for name in (y, x)], axis_notation(page, y, ellipse).unit)
    _legend(page, plot)
    return plot.figure(caption)


def ellipse_figure(page: Page, precision: Precision) -> Figure | None:
    model, values = page.model, page.result.values
    if not any(ellipse.a for ellipse in precision.ellipses.values()):
        return None
    sites = [
        Site(point_label(point), (values[y], values[x]), precision.ellipses[point])
        for point, (y, x, *_) in model.points.items()
    ]
    largest = max(precision.ellipses, key=lambda point: precision.ellipses[point].a)
    if len({site.place for site in sites}) == 1:
        caption = page.language.phrase("figure_point", name=point_label(largest))
        return point_figure(page, largest, precision.ellipses[largest], None, caption)
    constants, y = model.names("constant"), model.points[largest][0]
    for name in constants:  # y_A and x_A are a given point A
        if (
            name.startswith("y_")
            and f"x{name[1:]}" in constants
            and "__" not in name
            and model.dimensions[name] == model.dimensions[y]
        ):
            sites.append(Site(point_label(name[2:]), (values[name], values[f"x{name[1:]}"])))
    order = list(model.points)
    relative = [
        (order.index(a), order.index(b), precision.relative_ellipses[a, b]) for a, b in _pairs(precision)
    ]
    plot, scale = site_plot(
        page, sites, [], relative, precision.region.ellipse_factor, 13 if len(order) < 5 else 7
    )
    plot.axes("yx", page.digits.value(y).unit)
    _legend(page, plot)
    plot.legend(page.language.phrase("legend_relative"), GREEN)
    plot.scale_bar(scale, axis_notation(page, y, precision.ellipses[largest]).unit)
    return plot.figure(page.language.phrase("figure_ellipses"))
