"""Error ellipses and ellipsoids, worked and drawn."""

from itertools import pairwise

import numpy as np

from symadj.document.blocks import Figure, Inline, Math
from symadj.document.matrices import bracket
from symadj.document.plots import BLUE, GREEN, RED, Plot, Site, centred_plot, site_plot
from symadj.formulas.symbols import applied, script, symbol_of
from symadj.least_squares.ellipses import Ellipse
from symadj.least_squares.linalg import Array, symmetric_without_noise
from symadj.problem.page.covariance import SIGMA
from symadj.problem.page.page import Page
from symadj.problem.page.tests import confidence_factor, explain_factor
from symadj.problem.results import Precision
from symadj.units.digits import showing
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, GON

_MOST_WORKED = 8  # more ellipses go into a table
_ROOT = r"\sqrt{\frac{(\sigma_y^2 - \sigma_x^2)^2}{4} + \sigma_{yx}^2}"
_DIFFERENCE = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])


def point_label(point: str) -> Inline:
    """T_1 is set as a symbol; any other name stays text."""
    is_symbol = point.isascii() and point.isidentifier() and len(point.split("_")[0]) == 1
    return (Math(symbol_of(point).latex),) if is_symbol else (point,)


def _pairs(precision: Precision) -> list[tuple[str, str]]:
    """All pairs of a few points; of many, the neighbours."""
    return list(precision.relative_ellipses if len(precision.ellipses) <= 3 else pairwise(precision.ellipses))


def ellipse_steps(page: Page, precision: Precision) -> None:
    points, level = page.model.points, page.percent(page.model.options.confidence)
    page.step("ellipses")
    page.say("ellipse_formulas")
    page.equations(
        [
            [r"\lambda_{1,2}", r"\frac{\sigma_y^2 + \sigma_x^2}{2} \pm " + _ROOT],
            [
                "a",
                r"\sqrt{\lambda_1}, \qquad b = \sqrt{\lambda_2}, \qquad \theta = \frac{1}{2} "
                r"\operatorname{atan2}(2 \sigma_{yx}, \sigma_y^2 - \sigma_x^2)",
            ],
        ]
    )
    page.say(
        "ellipse_confidence",
        standard=page.percent(precision.region.in_standard_ellipse, 1),
        level=level,
        factor=Math(f"k = {confidence_factor(page, precision.region, 2)}"),
    )
    explain_factor(page, precision.region)
    is_worked = len(points) + len(_pairs(precision)) <= _MOST_WORKED
    own = [
        (point_label(point), points[point][0], precision.between(points[point][:2]), e)
        for point, e in precision.ellipses.items()
    ]
    _show(page, "ellipse_of_point", SIGMA + "_{yx}", own, is_worked)
    if pairs := _pairs(precision):
        page.step("relative_ellipses")
        page.say("relative_formulas")
        page.equations(
            [
                [r"\sigma_{\Delta y}^2", r"\sigma_{y_i}^2 - 2 \sigma_{y_i y_j} + \sigma_{y_j}^2"],
                [r"\sigma_{\Delta x}^2", r"\sigma_{x_i}^2 - 2 \sigma_{x_i x_j} + \sigma_{x_j}^2"],
                [
                    r"\sigma_{\Delta y \Delta x}",
                    r"\sigma_{y_i x_i} + \sigma_{y_j x_j} - \sigma_{y_i x_j} - \sigma_{y_j x_i}",
                ],
            ]
        )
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
        _show(page, "ellipse_of_pair", SIGMA + r"_{\Delta y \Delta x}", relative, is_worked)
    _ellipsoids(page, precision)
    if figure := ellipse_figure(page, precision):
        page.blocks.append(figure)


def axis_notation(page: Page, coordinate: str, ellipse: Ellipse) -> Notation:
    """Three digits of the major semi-axis, and at least two of the minor one."""
    major = page.digits.small(coordinate, ellipse.a)
    return max(major, showing(major, ellipse.b, 2), key=lambda notation: notation.decimals)


def theta_notation(page: Page) -> Notation:
    return Notation(GON if page.digits.units.angle.unit == GON else DEGREE, 2)


def _show(
    page: Page, phrase: str, symbol: str, cases: list[tuple[Inline, str, Array, Ellipse]], is_worked: bool
) -> None:
    factor = page.precision.region.ellipse_factor
    level = script("_", page.percent(page.model.options.confidence).latex)
    heads = ["a", "b", r"\theta", f"a{level}", f"b{level}"]
    rows = []
    for label, coordinate, covariance, ellipse in cases:
        notation, square = axis_notation(page, coordinate, ellipse), page.model.dimensions[coordinate] ** 2
        a, b, wide_a, wide_b = (
            page.rounded(k * axis, notation) for k in (1, factor) for axis in (ellipse.a, ellipse.b)
        )
        cells = [a, b, page.rounded(ellipse.theta, theta_notation(page)), wide_a, wide_b]
        rows.append([label, *map(Math, cells)])
        if is_worked:
            page.say(phrase, name=label)
            matrix = bracket([[page.working(entry, square) for entry in row] for row in covariance])
            first, second = (page.working(axis**2, square) for axis in (ellipse.a, ellipse.b))
            spelled = [f"{head} = {cell}" for head, cell in zip(heads, cells, strict=True)]
            page.equations(
                [
                    [symbol, matrix],
                    [r"\lambda_1", rf"{first}, \qquad \lambda_2 = {second}"],
                    [heads[0], r", \qquad ".join([a, *spelled[1:3]])],
                    [heads[3], r", \qquad ".join([wide_a, spelled[4]])],
                ]
            )
    if not is_worked:
        page.table(["", *map(Math, heads)], rows)


def _ellipsoids(page: Page, precision: Precision) -> None:
    if not precision.ellipsoids:
        return
    confidence = page.model.options.confidence
    page.step("ellipsoids")
    page.say(
        "ellipsoids",
        level=page.percent(confidence),
        factor=Math(confidence_factor(page, precision.region, 3)),
    )
    rows = (
        [point_label(point), *(Math(page.sigma(page.model.points[point][0], axis)) for axis in axes)]
        for point, (axes, _) in precision.ellipsoids.items()
    )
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
