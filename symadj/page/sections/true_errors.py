"""These sections show a true-error propagation. Every other propagation shares the first of them."""

import math
from collections.abc import Sequence

import numpy as np

from symadj.document.blocks import Math
from symadj.document.matrices import vector
from symadj.document.writer import NOT_APPLICABLE, Cell
from symadj.formulas.printer import partial
from symadj.formulas.symbols import with_command
from symadj.formulas.tree import Literal, names_in
from symadj.least_squares.linalg import Array
from symadj.methods.results import TrueErrors
from symadj.page.carried_digits import PrintedMatrix, enough_for
from symadj.page.page import Page
from symadj.page.relations import partials_matrix, show_derivatives, show_relations, show_values
from symadj.procedure.numeric import by_law
from symadj.procedure.table import symbol_of_step
from symadj.units.digits import MOST_DIGITS, is_typed, showing
from symadj.units.printing import unit_latex
from symadj.units.unit import RADIAN

_MOST_SPELLED_OUT = 40  # contributions; more go into a table
_ROUNDING = 1e-11  # of an error: a smaller gap to the exact value is none


def observations(page: Page) -> None:
    model, names = page.model, page.model.observations
    if model.points and not model.unknowns and not any(page.result.start[name] for name in names):
        return  # only an ellipse is asked for, about the origin
    page.say("observation_count", n=Math(f"{page.letter('n', 'n_l')} = {len(names)}"), number=len(names))
    units_note(page)
    page.tags["x"] = page.show_given(symbol_of_step("x"), names)


def observations_and_errors(page: Page) -> None:
    observations(page)
    model, errors = page.model, page.true_errors.errors
    symbols = {name: page.error(name) for name in model.observations}
    typed, working = {}, []
    digits = printed_jacobian(page)[1].significant.tolist()
    for name, count in zip(model.observations, digits, strict=True):
        formula = model.variables[name].error
        typed[name] = page.declared(name, formula, errors[name])
        is_as_typed = (
            isinstance(formula, Literal)
            and is_typed(formula.quantity)
            and formula.quantity.unit == model.working_unit(name)
        )
        working.append(
            typed[name] if is_as_typed else page.working(errors[name], model.dimensions[name], count)
        )
    if rows := formula_rows(page, "error", symbols, typed):
        page.say("errors_from_formulas", number=len(_formulas(page, "error")))
        page.equations(rows)
    page.say("error_is_true_minus_measured")
    page.tags["dx"] = page.equations(
        [page.vectors([symbol_of_step("Delta_x")], list(symbols.values()), list(typed.values()), working)]
    )


def unknowns(page: Page) -> None:
    names = page.model.unknowns
    page.say("unknown_count", m=Math(f"{page.letter('m', 'n_y')} = {len(names)}"), number=len(names))
    page.equations([[symbol_of_step("y"), vector(page, page.names(names))]])


def relations(page: Page) -> None:
    names, count = relation_names(page), len(page.model.unknowns)
    page.say("relations_through_auxiliary" if len(names) > count else "relations", number=count)
    page.tags["relations"] = show_relations(page, names)


def approximate_values(page: Page) -> None:
    page.say("insert_values", values=page.cite("x"), relations=page.cite("relations"))
    is_repeat = bool(page.cite("relations"))
    page.tags["y"] = show_values(page, relation_names(page), page.result.values, page.plain, is_repeat)


def units_note(page: Page) -> None:
    model, unit = page.model, page.model.options.angle_unit
    if not any(model.dimensions[name].is_angle for name in model.program.variables):
        return
    if unit == RADIAN:
        page.say("angles_in_radians")
        return
    phrase = "misclosures_in_unit" if page.result.adjustment else "angles_in_unit"
    page.say(phrase, unit=page.language.phrases.get(f"unit_{unit.text}") or Math(unit_latex(unit)))
    has_slopes = not page.result.adjustment and not page.is_by_part
    radian_note(page, (*model.equation_keys, *(model.derived if has_slopes else ())))


def radian_note(page: Page, names: Sequence[str]) -> None:
    """Give the size of a radian, once on a page, if a derivative of these formulas is converted with it."""
    model, unit = page.model, page.model.options.angle_unit
    links = ((name, by) for name in names for by in model.program.variables_of(name))
    is_used = any(model.dimensions[name].is_angle != model.dimensions[by].is_angle for name, by in links)
    if is_used and unit != RADIAN and not page.has_given_radian:
        page.say("one_radian", rho=Math(r"\rho = " + page.number(1.0, unit, 7)))
        page.has_given_radian = True


def _formulas(page: Page, part: str) -> dict[str, list[str]]:
    """Map each observation whose `part`, such as "sigma", is a formula to the names that this uses."""
    formulas = {name: getattr(page.model.variables[name], part) for name in page.model.observations}
    return {name: names_in(node) for name, node in formulas.items() if node and not isinstance(node, Literal)}


def _helpers(page: Page, *parts: str) -> list[str]:
    used = [name for part in parts for names in _formulas(page, part).values() for name in names]
    return page.model.program.ancestors(used)


def relation_names(page: Page) -> list[str]:
    """Return the names of all formulas in order, but for those that only serve an error or a precision.

    A page that is focused on a part gets only those that its unknowns need and whose values it has not shown.
    """
    model = page.model
    if page.is_focused:
        return [name for name in model.program.ancestors(model.unknowns) if name not in page.valued]
    serving = set(_helpers(page, "error", "sigma", "limit", "weighting")) - set(
        model.program.ancestors(model.unknowns)
    )
    return [name for name in model.program.order if name in model.computed and name not in serving]


def formula_rows(page: Page, part: str, symbols: dict[str, str], values: dict[str, str]) -> list[list[str]]:
    """Return a row symbol = formula = value for each observation whose `part` is a formula.

    `part` is "error", "sigma", "limit" or "weighting". `symbols` and `values` give LaTeX by observation. The
    rows of the auxiliary quantities that the formulas use come first.
    """
    rows = [
        [page.name(name), page.formula(name), page.value(name, page.result.start[name])]
        for name in _helpers(page, part)
    ]
    variables = page.model.variables
    return rows + [
        [symbols[name], page.plain(page.without_needless_bars(getattr(variables[name], part))), values[name]]
        for name in _formulas(page, part)
    ]


def printed_jacobian(page: Page) -> tuple[PrintedMatrix, PrintedMatrix]:
    """Return J and Δx in working units, with the digits that the later steps need.

    Δx is zero if the problem has no true errors.
    """
    model, result = page.model, page.result
    of_x, of_y = model.sizes(model.observations), model.sizes(model.unknowns).reshape(-1, 1)
    jacobian, errors = PrintedMatrix.each(result.jacobian * of_x / of_y), PrintedMatrix.each(0 * of_x)
    if result.true_errors:
        errors = PrintedMatrix.each(
            np.array([result.true_errors.errors[name] for name in model.observations]) / of_x, 4
        )
    if not jacobian.values.size:
        return jacobian, errors
    if result.true_errors:
        steps = [[page.digits.for_sum(name, _terms(page, name)).step] for name in model.unknowns]
        jacobian, errors = enough_for(np.multiply, np.array(steps) / of_y, jacobian, errors)
    if result.precision and result.input_covariance is not None:
        inputs = page.covariances(result.input_covariance, model.observations)
        outputs = page.covariances(result.precision.between(model.unknowns), model.unknowns)
        table = result.procedure.steps

        def propagated(slopes: Array) -> Array:
            return by_law(table["Sigma_yy"], table, {"J": slopes, "Sigma_xx": inputs.values}.__getitem__)

        (jacobian,) = enough_for(propagated, outputs.steps, jacobian)
    return jacobian, errors


def _terms(page: Page, name: str) -> list[float]:
    return list(page.true_errors.contributions[name].tolist())


def jacobian(page: Page) -> None:
    model, printed = page.model, printed_jacobian(page)[0]
    page.slope_digits = printed.digits
    radian_note(page, model.derived)
    if new := tuple(name for name in model.unknowns if name not in page.differentiated):
        show_derivatives(page, model.program, new)
    page.say("jacobian", size=Math(rf"{len(model.unknowns)} \times {len(model.observations)}"))
    sides = [symbol_of_step("J"), partials_matrix(page, model.unknowns, model.observations)]
    page.matrix(sides, printed, model.unknowns, model.observations, -1)


def propagated_errors(page: Page) -> None:
    names, errors = page.model.unknowns, page.true_errors.errors
    page.say("multiply_errors", errors=page.cite("dx"), number=len(names))
    symbols, totals = [page.error(name) for name in names], [page.small(name, errors[name]) for name in names]
    symbol, law = page.result.procedure.laws.sides("Delta_y")
    sides = [symbol, vector(page, symbols), law, vector(page, totals)]
    page.tags["dy"] = page.equations([sides])
    if not page.hides("contributions") and len(page.model.observations) > 1:
        _contributions(page, page.true_errors)


def _contributions(page: Page, errors: TrueErrors) -> None:
    model = page.model
    page.say("contributions")
    parts = {name: dict(zip(model.observations, _terms(page, name), strict=True)) for name in model.unknowns}
    notations = {name: page.digits.for_sum(name, _terms(page, name)) for name in model.unknowns}
    if sum(len(model.program.entries[name]) for name in model.unknowns) > _MOST_SPELLED_OUT:
        for first in range(0, len(model.unknowns), 5):
            names = model.unknowns[first : first + 5]
            acting = [by for by in model.observations if any(parts[name][by] for name in names)]
            rows = [
                [Math(page.name(by)), *(page.cell(parts[name][by], notations[name]) for name in names)]
                for by in acting
            ]
            rows.append([Math(r"\sum"), *(page.cell(errors.errors[name], notations[name]) for name in names)])
            page.table([Math("x"), *(Math(rf"\Delta_x {page.name(name)}") for name in names)], rows)
        return
    for name in model.unknowns:
        shares = {
            by: page.indexed(r"\Delta", by) + " " + page.name(name) for by in page.result.acting_on(name)
        }
        spelled = [
            [
                share,
                with_command(partial(page.name(name), page.name(by)) + r"\,", page.error(by)),
                page.rounded(parts[name][by], notations[name]),
            ]
            for by, share in shares.items()
        ]
        total = [
            page.error(name),
            " + ".join(shares.values()),
            page.rounded(errors.errors[name], notations[name]),
        ]
        page.equations([*spelled, total])


def true_symbol(page: Page, name: str) -> str:
    return page.plain.symbol(name).accented(r"\bar").latex


def true_values(page: Page) -> None:
    result, names = page.result, page.model.unknowns
    page.say("add_errors", values=page.cite("y"), errors=page.cite("dy"), number=len(names))
    rows = []
    for name in names:
        value = result.values[name] % math.tau if name in page.model.directions else result.values[name]
        true = page.worked_value(name, value + page.true_errors.errors[name])
        rows.append([true_symbol(page, name), f"{page.name(name)} + {page.error(name)}", true])
    page.tags["true"] = page.equations(rows)


def exact_check(page: Page) -> None:
    errors, rows = page.true_errors, list[list[Cell]]()
    gaps = {
        name: gap
        if abs(gap := errors.exact_errors[name] - errors.errors[name]) > _ROUNDING * page.digits.sizes[name]
        else 0.0
        for name in page.model.unknowns
        if name in errors.exact_errors
    }
    if len(gaps) == len(page.model.unknowns) and not any(gaps.values()):
        page.say("linearisation_is_exact", number=len(gaps))
        return
    page.say("exact_check", true=page.cite("true"), number=len(page.model.unknowns))
    of_gaps = dict(zip(gaps, page.digits.together(list(gaps), list(gaps.values())), strict=True))
    for name in page.model.unknowns:
        linear, symbol = page.result.values[name] + errors.errors[name], Math(true_symbol(page, name))
        if name not in gaps:
            rows.append([symbol, Math(page.value(name, linear)), NOT_APPLICABLE, NOT_APPLICABLE])
            continue
        usual = page.digits.value(name)
        step = min(usual.step, showing(usual, gaps[name], 2).step) if gaps[name] else usual.step
        finer = min(
            showing(usual, step, 1),
            showing(usual, linear or step, MOST_DIGITS),
            key=lambda notation: notation.decimals,
        )
        linear = linear % math.tau if name in page.model.directions else linear
        shown = page.rounded(gaps[name], showing(of_gaps[name], finer.step, 1)) if gaps[name] else "0"
        rows.append([symbol, page.cell(linear, finer), page.cell(linear + gaps[name], finer), Math(shown)])
    page.table(
        ["", *map(page.language.word, ("linearised", "exact", "linearisation_error"))],
        rows,
        caption="caption_exact",
    )
