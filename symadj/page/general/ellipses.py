"""These sections give the formulas of error ellipses and ellipsoids, in terms of the points' variances."""

from symadj.document.blocks import Math
from symadj.least_squares.ellipses import ConfidenceRegion
from symadj.page.general.writer import GeneralPage
from symadj.page.plots.ellipses import axis_letters
from symadj.page.sections.ellipses import ellipse_formulas, relative_formulas
from symadj.page.statistical_tests import confidence_factor


def _region(page: GeneralPage) -> ConfidenceRegion:
    model = page.model
    redundancy = len(model.equations) - len(model.parameters) if page.steps.form.is_adjustment else 0
    return model.options.region(redundancy if redundancy and model.options.variance != "apriori" else None)


def ellipses(page: GeneralPage) -> None:
    is_taken = any(symbol.latex in ("a", "b") for symbol in page.plain.symbols.values())
    ellipse_formulas(page, ("a_e", "b_e") if is_taken else ("a", "b"), _region(page))


def relative_ellipses(page: GeneralPage) -> None:
    if len(page.model.points) > 1:
        relative_formulas(page, *axis_letters(page))


def ellipsoids(page: GeneralPage) -> None:
    region = _region(page)
    factor = Math(confidence_factor(page, region, 3))
    page.say("ellipsoids", level=page.percent(region.confidence), factor=factor)
