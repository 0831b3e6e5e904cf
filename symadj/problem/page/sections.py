"""A result's whole document: the worked solution, the results alone, or the exercise."""

from symadj.document.blocks import Math
from symadj.problem.page.adjustment import first_pass_steps
from symadj.problem.page.covariance import covariance_steps
from symadj.problem.page.ellipses import axis_notation, ellipse_steps, point_label, theta_notation
from symadj.problem.page.general_formula import general_formulas
from symadj.problem.page.page import Page
from symadj.problem.page.passes import derived_step, further_passes
from symadj.problem.page.planning import required_sigmas
from symadj.problem.page.precision import precision_step, tests_step
from symadj.problem.page.rounding import rounding_part
from symadj.problem.page.simulation import simulation_part
from symadj.problem.page.statement import constants, statement, worded
from symadj.problem.page.true_errors import true_error_steps


def write_solution(page: Page) -> None:
    statement(page)
    write_steps(page)


def write_steps(page: Page) -> None:
    result, precision = page.result, page.result.precision
    for notice in result.notices:
        page.warn(worded(notice, page.model, page.language))
    constants(page)
    if result.adjustment and precision:
        first_pass_steps(page, result.adjustment)
        further_passes(page, result.adjustment)
        derived_step(page)
        precision_step(page, result.adjustment, precision)
        tests_step(page, result.adjustment)
    else:
        if result.true_errors or not precision:
            true_error_steps(page)
        if precision:
            covariance_steps(page, precision)
    if precision and precision.ellipses:
        ellipse_steps(page, precision)
    if precision and page.model.options.general_formula:
        general_formulas(page)
    if result.required_sigmas:
        required_sigmas(page)
    if result.simulation:
        simulation_part(page, result.simulation)
    if result.rounding:
        rounding_part(page)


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
