"""This module adds the figures to a page, apart from its ellipses."""

import cmath

from symadj.page.page import Page
from symadj.page.plots.fit import fit_figure
from symadj.page.plots.true_errors import contribution_figures, linearisation_figures
from symadj.page.sketch.figure import sketch_figure, sketch_values


def sketch(page: Page) -> None:
    """Add the sketch, which goes under the statement, or warn of its points that have no position.

    Nothing is added if there is no sketch, or if it is hidden.
    """
    declared = page.model.sketch
    if figure := sketch_figure(page):
        page.blocks.append(figure)
    elif declared and not page.hides("sketch"):
        values = sketch_values(page.result)
        if declared.names <= values.keys():
            lost = [name for name, place in declared.places(values).items() if not cmath.isfinite(place)]
            page.warn(page.language.phrase("sketch_undefined", names=lost))


def linearisation_plot(page: Page) -> None:
    """Add the plots of what the linearisation misses, which go after the exact check.

    If there are derived quantities but nothing to plot, a sentence says so.
    """
    figures = linearisation_figures(page)
    page.blocks += figures
    if not figures and page.model.derived:
        page.say("nothing_of_linearisation")


def contribution_plot(page: Page) -> None:
    """Add the plots of each observation's contribution to the true errors."""
    page.blocks += contribution_figures(page)


def fit_plot(page: Page) -> None:
    """Add the plot of a fitted curve, if there is one and it is not hidden."""
    if not page.hides("fit_plot") and (figure := fit_figure(page)):
        page.blocks.append(figure)
