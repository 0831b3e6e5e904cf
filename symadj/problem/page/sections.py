"""The sections of a worked solution, in their order. A row's writer is called if its test holds."""

from collections.abc import Callable
from dataclasses import dataclass

from symadj.document.blocks import Math
from symadj.problem.page import adjustment, covariance, ellipses, figures, passes, precision, true_errors
from symadj.problem.page.ellipses import axis_notation, point_label, theta_notation
from symadj.problem.page.general_formula import general_formulas
from symadj.problem.page.page import Page
from symadj.problem.page.planning import required_sigmas
from symadj.problem.page.rounding import rounding_part
from symadj.problem.page.simulation import simulation_part
from symadj.problem.page.statement import constants, statement, worded
from symadj.problem.results import Result


@dataclass(frozen=True)
class Section:
    applies: Callable[[Result], object]
    write: Callable[[Page], None]


SECTIONS = (
    Section(lambda r: True, constants),
    Section(lambda r: r.true_errors or not r.precision, true_errors.true_error_steps),
    Section(
        lambda r: r.precision and not r.adjustment, lambda p: covariance.covariance_steps(p, p.precision)
    ),
    Section(lambda r: r.adjustment, lambda p: adjustment.first_pass_steps(p, p.adjustment)),
    Section(lambda r: r.adjustment, lambda p: passes.further_passes(p, p.adjustment)),
    Section(
        lambda r: r.true_errors and "contribution_plot" in r.model.options.show, figures.contribution_plot
    ),
    Section(
        lambda r: r.true_errors and "linearisation_plot" in r.model.options.show, figures.linearisation_plot
    ),
    Section(lambda r: r.adjustment, figures.fit_plot),
    Section(lambda r: r.adjustment, passes.derived_step),
    Section(lambda r: r.adjustment, lambda p: precision.precision_step(p, p.adjustment, p.precision)),
    Section(lambda r: r.adjustment, lambda p: precision.tests_step(p, p.adjustment)),
    Section(lambda r: r.precision and r.model.points, lambda p: ellipses.ellipse_steps(p, p.precision)),
    Section(lambda r: r.precision and r.model.options.general_formula, general_formulas),
    Section(lambda r: r.required_sigmas, required_sigmas),
    Section(lambda r: r.simulation, lambda p: simulation_part(p, p.simulation)),
    Section(lambda r: r.rounding, rounding_part),
)


def write_solution(page: Page) -> None:
    statement(page)
    figures.sketch(page)
    write_steps(page)


def write_steps(page: Page) -> None:
    for notice in page.result.notices:
        page.warn(worded(notice, page.model, page.language))
    for section in SECTIONS:
        if section.applies(page.result):
            section.write(page)


def write_results(page: Page) -> None:
    result, model, precision = page.result, page.model, page.result.precision
    page.heading("results")
    if result.adjustment:
        residuals = zip(model.observations, result.adjustment.residuals, strict=True)
        rows = (
            [page.name(name), page.given(name), page.rounded(v, page.digits.residual(name)), page.value(name)]
            for name, v in residuals
        )
        page.table(["", *map(Math, ("l", "v", r"\hat l"))], ([*map(Math, row)] for row in rows))
    names = (*model.parameters, *model.derived)
    columns = {page.language.word("value"): [page.value(name) for name in names]}
    if errors := result.true_errors:
        columns[page.language.word("error")] = [page.small(name, errors.errors[name]) for name in names]
        columns[page.language.word("true_value")] = [
            page.value(name, result.values[name] + errors.errors[name]) for name in names
        ]
    if precision:
        columns[page.language.word("sigma")] = [page.sigma(name, precision.sigmas[name]) for name in names]
    page.table(
        ["", *columns], ([*map(Math, row)] for row in zip(page.names(names), *columns.values(), strict=True))
    )
    ellipses = []
    for point, ellipse in precision.ellipses.items() if precision else ():
        notation = axis_notation(page, model.points[point][0], ellipse)
        axes = [page.cell(axis, notation) for axis in (ellipse.a, ellipse.b)]
        ellipses.append([point_label(point), *axes, page.cell(ellipse.theta, theta_notation(page))])
    page.table(["", *map(Math, ("a", "b", r"\theta"))], ellipses)
