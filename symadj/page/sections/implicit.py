"""These sections show implicit relations, and the elimination of parameters."""

from dataclasses import replace

from symadj.document.blocks import Math
from symadj.formulas.tree import ZERO
from symadj.least_squares.linalg import Array
from symadj.methods.matrices import named_matrix
from symadj.page.carried_digits import PrintedMatrix, enough_for
from symadj.page.general.writer import GeneralPage
from symadj.page.page import Page
from symadj.page.relations import (
    explain_bearing,
    partials_matrix,
    show_derivatives,
    show_relations,
    show_values,
)
from symadj.page.sections.true_errors import printed_jacobian
from symadj.procedure.numeric import by_law
from symadj.procedure.table import symbol_of_step

_MOST_SHOWN = 12  # equations
A, B, J = map(symbol_of_step, "ABJ")


def implicit_relations(page: Page) -> None:
    model = page.model
    if helpers := [name for name in model.program.ancestors(model.equation_keys) if name in model.variables]:
        page.say("implicit_auxiliary", number=len(helpers))
        show_relations(page, helpers)
    page.say("implicit_relations", names=page.inline_names(model.parameters))
    page.tags["F"] = page.equations(
        [page.name(key), r"\equiv " + page.formula(key), page.plain(ZERO)] for key in model.equation_keys
    )
    explain_bearing(page, model.equation_keys)


def implicit_values(page: Page) -> None:
    model = page.model
    starts = [Math(f"{page.name(name)} = {page.given(name)}") for name in model.parameters]
    page.say("implicit_values", equations=page.cite("F"), starts=starts, number=len(starts))
    page.tags["y"] = page.equations([page.name(name), page.value(name)] for name in model.parameters)
    if names := [name for name in model.program.order if name in model.variables]:
        page.say("implicit_others")
        show_values(page, names, page.result.values, page.plain, is_repeat=False)


def implicit_jacobian(page: Page) -> None:
    model, keys, count = page.model, page.model.equation_keys, len(page.model.parameters)
    jacobian = printed_jacobian(page)[0]
    steps = page.result.procedure.steps
    of_parameters = PrintedMatrix.each(jacobian.values[:count], jacobian.digits)
    matrices = (PrintedMatrix.each(named_matrix(page.result, name)) for name in "AB")

    def solved(a: Array, b: Array) -> Array:
        return by_law(steps["J0"], steps, {"A": a, "B": b}.__getitem__)

    by_observations, by_parameters = enough_for(solved, of_parameters.steps, *matrices)
    page.slope_digits = by_parameters.digits
    show_derivatives(page, model.program, (*keys, *model.derived))
    page.say("implicit_matrices")
    page.matrix(
        [A, partials_matrix(page, keys, model.observations)], by_observations, keys, model.observations, -1
    )
    page.matrix([B, partials_matrix(page, keys, model.parameters)], by_parameters, keys, model.parameters, -1)
    page.say("implicit_theorem", number=len(keys))
    symbol, law = page.result.procedure.laws.sides("J0")
    if model.derived:
        page.matrix(
            [partials_matrix(page, model.parameters, model.observations) or symbol, law],
            of_parameters,
            model.parameters,
            model.observations,
            -1,
        )
        page.say("implicit_chain")
    sides = [J, partials_matrix(page, model.unknowns, model.observations), "" if model.derived else law]
    page.matrix(sides, jacobian, model.unknowns, model.observations, -1)


def elimination(page: Page | GeneralPage) -> None:
    model, steps = page.model, page.model.elimination
    assert steps
    eliminated = [name for name, _ in steps.sources]
    symbols = {**page.hatted.symbols, **{name: page.plain.symbol(name) for name in eliminated}}
    printer = replace(page.hatted, symbols=symbols)
    page.say("before_elimination", names=page.inline_names(eliminated))
    shown = steps.equations[:_MOST_SHOWN]
    page.equations(
        [
            (
                rf"{page.name(equation.key)}:\quad "
                rf"{printer(equation.left, equation.dimension.is_angle)}"
            ),
            printer(equation.right, equation.dimension.is_angle),
        ]
        for equation in shown
    )
    if len(shown) < len(steps.equations):
        page.say("equations_alike", count=len(steps.equations) - len(shown))
    for name, sources in steps.sources:
        page.say("solved_for", names=page.inline_names(sources), name=Math(page.name(name)))
        page.equations([[page.name(name), page.formula(name, printer)]])
    page.say("after_elimination", number=len(model.equations))
