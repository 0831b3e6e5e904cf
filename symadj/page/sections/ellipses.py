"""This module works out error ellipses and ellipsoids on the page, and adds their figure."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symadj.document.blocks import Inline, Math
from symadj.document.matrices import bracket
from symadj.formulas.tree import Pi, Product, number
from symadj.least_squares.ellipses import ConfidenceRegion, Ellipse
from symadj.least_squares.linalg import Array, symmetric_without_noise
from symadj.page.carried_digits import PrintedMatrix, enough_for
from symadj.page.general.writer import GeneralPage
from symadj.page.page import Page
from symadj.page.plots.ellipses import axis_letters, axis_notation, axis_symbols, ellipse_figure, shown_pairs
from symadj.page.point_labels import point_label
from symadj.page.statistical_tests import confidence_factor, explain_factor
from symadj.procedure.table import SIGMA
from symadj.units.digits import showing
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, GON, ONE

_MOST_WORKED = 8  # more ellipses go into a table
_LEVELS = (0.5, 0.9, 0.95, 0.99)
_DIFFERENCE = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])


def _is_worked(page: Page) -> bool:
    """Tell whether there are few enough ellipses to work each out, in place of one table."""
    return len(page.model.points) + len(shown_pairs(page.precision)) <= _MOST_WORKED


def ellipse_formulas(
    page: Page | GeneralPage, semi_axes: tuple[str, str], region: ConfidenceRegion | None
) -> None:
    """Write the formulas of an ellipse, with these symbols for its semi-axes, and any region's factor.

    The factor is that of the confidence ellipse of `region`. If σ₀ was estimated, sentences on that follow.
    """
    (y, x), (a, b) = axis_letters(page), semi_axes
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
    if region is None:
        return
    factor = Math(f"{page.letter('k', 'k_e')} = {confidence_factor(page, region, 2)}")
    standard, level = page.percent(region.in_standard_ellipse, 1), page.percent(region.confidence)
    page.say("ellipse_confidence", standard=standard, level=level, factor=factor)
    explain_factor(page, region)


def _formulas_and_factors(page: Page) -> None:
    """Write the formulas of an ellipse, once on a page, and the confidence factors if the page needs them."""
    if page.has_given_ellipse_formulas:
        return
    page.has_given_ellipse_formulas = True
    region, k = page.precision.region, page.letter("k", "k_e")
    ellipse_formulas(page, axis_symbols(page), region if page.shows_confidence else None)
    if not page.shows_confidence:
        return
    page.say("factor_table")
    factors = (
        page.fixed(replace(region, confidence=probability).ellipse_factor, 3) for probability in _LEVELS
    )
    page.table(
        [page.language.word("probability"), *map(page.percent, _LEVELS)],
        [[Math(k), *factors]],
        caption="caption_factors",
    )


def ellipses(page: Page) -> None:
    """Write the formulas of an error ellipse, its confidence factors, and each point's ellipse.

    The figure is added too, unless relative ellipses follow.
    """
    precision, points, (y, x) = page.precision, page.model.points, axis_letters(page)
    _formulas_and_factors(page)
    cases = [
        (point_label(point), points[point][0], precision.between(points[point][:2]), ellipse)
        for point, ellipse in precision.ellipses.items()
    ]
    _show(page, "ellipse_of_point", f"{SIGMA}_{{{y} {x}}}", cases)
    if not shown_pairs(precision) or not page.shows_relative_ellipses:
        _figure(page)


def relative_formulas(page: Page | GeneralPage, y: str, x: str) -> None:
    """Write the covariances of two points' coordinate differences, with these letters for the axes."""
    page.say("relative_formulas")
    rows = [
        [rf"\sigma_{{\Delta {u}}}^2", rf"\sigma_{{{u}_i}}^2 - 2 \sigma_{{{u}_i {u}_j}} + \sigma_{{{u}_j}}^2"]
        for u in (y, x)
    ]
    terms = [rf"\sigma_{{{y}_{i} {x}_{j}}}" for i, j in ("ii", "jj", "ij", "ji")]
    page.equations([*rows, [rf"\sigma_{{\Delta {y} \Delta {x}}}", "{} + {} - {} - {}".format(*terms)]])


def relative_ellipses(page: Page) -> None:
    """Write the formulas of a relative ellipse, and the ellipse of each shown pair of points.

    The figure of all ellipses follows, unless they are hidden. With no pair, nothing is written.
    """
    precision, points, (y, x) = page.precision, page.model.points, axis_letters(page)
    if not (pairs := shown_pairs(precision)):
        return
    if page.is_by_part:
        _formulas_and_factors(page)
    relative_formulas(page, y, x)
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


def theta_notation(page: Page) -> Notation:
    """Return the notation of an ellipse's angle θ: two decimals of a degree, or of a gon."""
    return Notation(GON if page.digits.units.angle.unit == GON else DEGREE, 2)


def _show(page: Page, phrase: str, symbol: str, cases: list[tuple[Inline, str, Array, Ellipse]]) -> None:
    """Write each ellipse from its covariance matrix, called `symbol`, or all in a table if they are many.

    A case has a label, the coordinate that sets its unit, the matrix and the ellipse.
    """
    region, (a, b) = page.precision.region, axis_symbols(page)
    level = page.percent(region.confidence).latex
    heads = [a, b, r"\theta", r"\Theta", *(f"{axis[0]}_{{{level}}}" for axis in (a, b))]
    shown = len(heads) if page.shows_confidence else 4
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
        rows.append([label, *map(Math, cells[:shown])])
        if not _is_worked(page):
            continue
        page.say(phrase, name=label)
        roots = PrintedMatrix.alike(np.array([ellipse.b, ellipse.a]) ** 2 / unit.size, [unit] * 2, 4)
        (roots,) = enough_for(np.sqrt, np.full(2, notation.step / unit.size**0.5), roots)
        (matrix,) = enough_for(
            np.linalg.eigvalsh, roots.steps, PrintedMatrix.symmetric(covariance / unit.size)
        )
        entries = [
            [
                page.number(entry * unit.size, unit if entry else ONE, digits)
                for entry, digits in zip(*row, strict=True)
            ]
            for row in zip(matrix.values.tolist(), matrix.significant.tolist(), strict=True)
        ]
        second, first = (
            page.number(eigenvalue * unit.size, unit, digits)
            for eigenvalue, digits in zip(roots.values, roots.significant.tolist(), strict=True)
        )
        spelled = [f"{head} = {cell}" for head, cell in zip(heads, cells, strict=True)]
        page.equations(
            [
                [symbol, bracket(entries)],
                [r"\lambda_1", rf"{first}, \qquad \lambda_2 = {second}"],
                [heads[0], r", \qquad ".join([cells[0], *spelled[1:4]])],
                *([[heads[4], r", \qquad ".join([cells[4], spelled[5]])]] if page.shows_confidence else []),
            ]
        )
    if not _is_worked(page):
        page.table(["", *map(Math, heads[:shown])], rows)


def ellipsoids(page: Page) -> None:
    region = page.precision.region
    if page.shows_confidence:
        page.say(
            "ellipsoids",
            level=page.percent(region.confidence),
            factor=Math(confidence_factor(page, region, 3)),
        )
    else:
        page.say("standard_ellipsoids")
    ellipsoid_table(page)


def ellipsoid_table(page: Page, head: str = "") -> None:
    """Write the table of the three semi-axes of each point's standard ellipsoid.

    `head` is the heading of the column of the points' names.
    """
    rows = []
    for point, (axes, _) in page.precision.ellipsoids.items():
        notation = axis_notation(page, page.model.points[point][0], Ellipse(axes[0], axes[2], 0.0))
        rows.append([point_label(point), *(page.cell(axis, notation) for axis in axes)])
    page.table([head, *map(Math, "abc")], rows, caption="caption_ellipsoids")
