"""These are the answers about error ellipses and ellipsoids."""

import math
from dataclasses import replace
from fractions import Fraction

from symadj.least_squares.ellipses import Ellipse
from symadj.page.page import Page
from symadj.page.plots.ellipses import axis_notation, axis_symbols
from symadj.page.question.answer import Answer, Names
from symadj.page.question.quantities import covariance_topics
from symadj.page.sections.ellipses import theta_notation
from symadj.procedure.topics import Topic
from symadj.units.digits import showing
from symadj.units.dimension import ANGLE
from symadj.units.quantity import Notation

_EIGENVALUE_DIGITS = 4


def _has_ellipses(page: Page) -> bool:
    return page.result.precision is not None and not page.result.has_only_cofactors


def ellipse(page: Page, point: str, element: str) -> Answer | None:
    found = page.precision.ellipses.get(point) if _has_ellipses(page) else None
    return _element(page, found, (point,), element, Topic.ELLIPSES) if found else None


def relative_ellipse(page: Page, first: str, second: str, element: str) -> Answer | None:
    pairs = page.precision.relative_ellipses if _has_ellipses(page) else {}
    found = pairs.get((first, second)) or pairs.get((second, first))
    return _element(page, found, (first, second), element, Topic.RELATIVE_ELLIPSES) if found else None


def _element(page: Page, found: Ellipse, points: Names, element: str, topic: Topic) -> Answer | None:
    """Return one element of an ellipse, such as "a" or "theta", or None if it has no element of that name."""
    coordinates = tuple(name for point in points for name in page.model.points[point][:2])
    (a, b), region = axis_symbols(page), page.precision.region
    notation, factor = axis_notation(page, coordinates[0], found), region.ellipse_factor
    wide = showing(notation, notation.step * 10 ** math.floor(math.log10(factor)), 1)
    square = Notation(page.model.working_unit(coordinates[0]) ** Fraction(2), 0)
    level = page.percent(region.confidence).latex
    elements = {
        "a": (a, found.a, notation),
        "b": (b, found.b, notation),
        "theta": (r"\theta", found.theta, theta_notation(page)),
        "bearing": (r"\Theta", found.bearing, theta_notation(page)),
        "a_confidence": (f"{a[0]}_{{{level}}}", factor * found.a, wide),
        "b_confidence": (f"{b[0]}_{{{level}}}", factor * found.b, wide),
        "lambda_1": (r"\lambda_1", found.a**2, showing(square, found.a**2, _EIGENVALUE_DIGITS)),
        "lambda_2": (r"\lambda_2", found.b**2, showing(square, found.a**2, _EIGENVALUE_DIGITS)),
    }
    if element not in elements:
        return None
    symbol, number, shown = elements[element]
    topics = (topic, *covariance_topics(page, *coordinates))
    answer = Answer(
        symbol,
        float(number),
        page.rounded(number, shown),
        topics,
        shown,
        shown.unit.dimension,
        coordinates,
        points,
    )
    return replace(answer, period=math.pi, dimension=ANGLE) if element in ("theta", "bearing") else answer


def ellipsoid(page: Page, point: str, axis: str) -> Answer | None:
    if not _has_ellipses(page) or point not in page.precision.ellipsoids or axis not in ("a", "b", "c"):
        return None
    axes, coordinates = page.precision.ellipsoids[point][0], page.model.points[point]
    notation, number = (
        axis_notation(page, coordinates[0], Ellipse(axes[0], axes[2], 0.0)),
        float(axes["abc".index(axis)]),
    )
    topics = (Topic.ELLIPSOIDS, *covariance_topics(page, *coordinates))
    return Answer(
        axis,
        number,
        page.rounded(number, notation),
        topics,
        notation,
        notation.unit.dimension,
        coordinates,
        (point,),
    )
