"""These sections show the first pass of an adjustment, step by step, in each of its three forms."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symadj.document.blocks import Math
from symadj.document.matrices import TALLEST, vector
from symadj.document.measure import width
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.symbols import script, with_command
from symadj.formulas.tree import ZERO, Name, difference, negated
from symadj.least_squares.linalg import Array
from symadj.model.classification import explicit_form, observation_functions, observations_in
from symadj.model.procedure import Procedure
from symadj.page.page import Page
from symadj.page.relations import explain_bearing, partials_matrix, show_derivatives, show_values
from symadj.page.sections.covariance import show_input_covariance
from symadj.page.sections.true_errors import units_note
from symadj.page.sections.weights import given_weights
from symadj.page.series import explain, index_range, patterns
from symadj.page.steps import first_pass, vector_cells
from symadj.procedure.latex import TRANSPOSED
from symadj.procedure.laws import Earlier, Product, Stacked
from symadj.procedure.method import Form, Method
from symadj.procedure.table import SIGMA, symbol_of_step
from symadj.units.digits import showing, small_unit, trimmed
from symadj.units.printing import unit_latex
from symadj.units.quantity import Notation
from symadj.units.unit import ONE, RADIAN

A, B, C, P, Q, DX, X_HAT, f, k, l, v, w = map(symbol_of_step, "A B C P Q dx x_hat f k l v w".split())
_MOST_SPELLED = 12  # equations, whose misclosures are also written as formulas
_WIDEST_SPELLED = 28  # em


def product(*factors: str) -> str:
    return r"\,".join(factors)


def observations(page: Page) -> None:
    model, quality, names = page.model, page.adjustment.quality, page.model.observations
    is_parametric, matrices = page.result.method is Method.PARAMETRIC, first_pass(page)
    n, r = page.letter("n", "n_l"), page.letter("r", "n_r")
    page.say(
        "counts",
        n=Math(f"{n} = {len(names)}"),
        n0=Math(f"{(n0 := page.letter('n_0', 'n_{min}'))} = {len(names) - quality.r}"),
        r=Math(f"{r} = {n} - {n0} = {quality.r}"),
    )
    units_note(page)
    page.tags["l"] = page.show_given(l, names)
    if quality.has_apriori:
        show_input_covariance(page, SIGMA)
        page.say(
            "reference_variance_chosen" if model.options.sigma0 else "reference_variance_smallest",
            number=len(names),
        )
        unit = (page.reference_unit or ONE) ** Fraction(2)
        page.equations([[r"\sigma_0^2", page.number(quality.sigma0_apriori**2 * unit.size, unit)]])
        page.say("weights_follow" if is_parametric else "cofactors_follow")
        law = rf"\sigma_0^2\,{SIGMA}^{{-1}}" if is_parametric else rf"\frac{{1}}{{\sigma_0^2}} {SIGMA}"
    else:
        law = given_weights(page, page.adjustment.matrices.get("Q"), is_parametric)
    symbol, matrix = (P, matrices.get("P")) if is_parametric else (Q, matrices.get("Q"))
    if matrix is None and not (model.correlations or quality.has_apriori or model.has_weights):
        page.equations([[symbol, r"\mathbf{I}"]])
    else:
        page.matrix([symbol, law], matrix, names, names)
    if quality.has_apriori and len(units := _plain_units(page)) > 1:
        page.say("matrices_without_units", units=units)
        page.end_paragraph()
    if count := len(model.parameters):
        page.say("starting_values", u=Math(f"{page.letter('u', 'n_x')} = {count}"), number=count)
        page.show_given(symbol_of_step("x0"), model.parameters)


def _plain_units(page: Page) -> list[Math]:
    units = dict.fromkeys(map(page.model.working_unit, page.model.observations))
    angles = {
        page.model.working_unit(name)
        for name in page.model.observations
        if page.model.dimensions[name].is_angle
    }
    return [Math(unit_latex(unit) or r"\mathrm{rad}") for unit in units if unit.symbols or unit in angles]


def equations(page: Page) -> None:
    model, program, method = page.model, page.model.program, page.result.method
    helpers = [name for name in program.ancestors(model.equation_keys) if name in model.variables]
    if helpers:
        is_measured = any(program.entries[name] for name in helpers)
        page.say("auxiliary_at_start" if is_measured else "auxiliary_from_given", number=len(helpers))
        show_values(page, helpers, page.result.start, page.plain, is_repeat=False)
    sides = {}
    for equation in model.equations:
        form = explicit_form(model, equation) if method is Method.PARAMETRIC else None
        sides[equation.key] = (
            (Name(form.observation), form.function) if form else (equation.left, equation.right)
        )
    shown, rows = patterns(page, dict(sides)), []
    for pattern in shown:
        printer, (left, right) = pattern.printer(page, with_hats=True), pattern.sides
        is_angle, name = model.dimensions[pattern.members[0]].is_angle, printer.symbol(pattern.name).latex
        if method is Method.PARAMETRIC:
            rows.append(
                [rf"{name}:\quad {printer(left, is_angle)}", printer(right, is_angle) + index_range(pattern)]
            )
        else:
            rows.append(
                [
                    name,
                    r"\equiv " + printer(difference(left, right), is_angle),
                    printer(ZERO) + index_range(pattern),
                ]
            )
    page.say(f"{method}_equations", number=len(model.equations))
    page.tags["F"] = page.equations(rows)
    explain(page, shown)
    explain_bearing(page, model.equation_keys)
    _remarks_on_equations(page)


def _remarks_on_equations(page: Page) -> None:
    model, unused = page.model, page.adjustment.unused
    correlated = {name for pair, rho in model.correlations.items() if rho for name in pair}
    remarks = {
        "modulo_full_turn": [key for key in model.equation_keys if page.misses_by_turns(key)],
        "reduced_by_turns": [equation.key for equation in model.equations if equation.turns],
        "constraints": page.result.procedure.constraints,
        "unused": [name for name in unused if name not in correlated],
        "unused_but_correlated": [name for name in unused if name in correlated],
    }
    for phrase, names in remarks.items():
        if names:
            page.say(phrase, names=page.inline_names(names))


def angle_cell(page: Page, si: float, digits: int) -> str:
    """Return the LaTeX of a small angle, in the small unit that suits the data, such as seconds or mgon."""
    usual = page.digits.units.angle
    usual = trimmed(usual.with_decimals(3), [si]) if usual.parts == 3 else usual  # 3′ rather than 180″
    notation = showing(small_unit(usual, si, page.digits.units.prefers_cc), si, digits)
    return page.rounded(si, trimmed(notation, [si]))


def _is_ratio(page: Page, key: str) -> bool:
    """Tell whether an equation counts as an angle though it gives a plain number, like a side condition."""
    dimensions = page.model.dimensions
    return (
        dimensions[key].is_angle and not Dimensions(dimensions).of(page.model.program.formulas[key]).is_angle
    )


def _right_side(page: Page, name: str, keys: Sequence[str], formulas: list[str]) -> str:
    """Write the vector `name`, which is f or w, for the equations `keys`, and return its display's number.

    Its entries' `formulas`, if there are any, stand in it. If one is wide or of a ratio, all are written
    apart, above the vector. A ratio's value is then given in radians, and if angles have another working
    unit, a sentence gives ρ.
    """
    model, printed = page.model, first_pass(page)[name]
    working = natural = vector_cells(page, name, [model.working_unit(key) for key in keys])
    if model.options.angle_unit == RADIAN and len(keys) <= TALLEST:
        entries = zip(keys, printed.values.tolist(), printed.significant.tolist(), working, strict=True)
        natural = [
            angle_cell(page, entry, digits) if entry and model.dimensions[key].is_angle else cell
            for key, entry, digits, cell in entries
        ]
    if formulas and (
        max(map(width, formulas)) >= _WIDEST_SPELLED or any(_is_ratio(page, key) for key in keys)
    ):
        symbols = [name + script("_", str(row)) for row in range(1, len(keys) + 1)]
        in_radians = [
            page.number(entry * model.working_unit(key).size, digits=digits) + r"\,\mathrm{rad}"
            if _is_ratio(page, key)
            else ""
            for key, entry, digits in zip(
                keys, printed.values.tolist(), printed.significant.tolist(), strict=True
            )
        ]
        page.equations(zip(symbols, formulas, in_radians, strict=True))
        if any(in_radians) and model.options.angle_unit != RADIAN:
            page.say("one_radian", rho=Math(r"\rho = " + page.number(1.0, model.options.angle_unit, 7)))
        formulas = symbols
    return page.equations([page.vectors([symbol_of_step(name)], formulas, natural, working)])


def linearised_form(procedure: Procedure) -> str:
    """Return the LaTeX of the linearised equations, such as A v = f."""
    if procedure.form is Form.PARAMETRIC:
        return " = ".join(procedure.laws.sides("v"))
    by_parameters = f" + {product(B, DX)}" if procedure.form is Form.COMBINED else ""
    return f"{product(A, v)}{by_parameters} = {f}"


def linearised_conditions(page: Page) -> None:
    model, matrices, keys = page.model, first_pass(page), page.result.procedure.equations
    form = linearised_form(page.result.procedure)
    page.say("linearise", equations=page.cite("F"), form=Math(form), number=len(model.equations))
    page.slope_digits = (
        max(matrices[name].digits for name in "AB" if name in matrices) if "A" in matrices else 5
    )
    show_derivatives(page, model.program, model.equation_keys)
    page.say("design_by_observations", size=Math(rf"{len(keys)} \times {len(model.observations)}"))
    page.matrix(
        [A, partials_matrix(page, keys, model.observations)], matrices.get("A"), keys, model.observations
    )
    if model.parameters:
        page.say("design_by_parameters")
        page.matrix([B, partials_matrix(page, keys, model.parameters)], matrices["B"], keys, model.parameters)
    page.say("misclosure_vector", number=len(keys))
    formulas = []
    if len(keys) <= _MOST_SPELLED and not any(map(page.misses_by_turns, keys)):
        formulas = [
            page.plain(negated(model.program.formulas[key]), model.dimensions[key].is_angle) for key in keys
        ]
    page.tags["f"] = _right_side(page, "f", keys, formulas)
    _in_residuals(page, keys)


def _in_residuals(page: Page, keys: Sequence[str]) -> None:
    """Write out each linearised equation, as in v₁ + v₂ + v₃ = f, if the problem asks to show that.

    Nothing is written if A is too large to be kept.
    """
    model, matrices = page.model, first_pass(page)
    if "residual_conditions" not in model.options.show or "A" not in matrices:
        return
    residuals = [page.indexed("v", name) for name in model.observations]
    corrections = [with_command(r"\delta", page.name(name)) for name in model.parameters]
    absolute = vector_cells(page, "f", [model.working_unit(key) for key in keys])

    def terms(name: str, row: int, symbols: list[str]) -> str:
        printed = matrices[name]
        cells = zip(printed.values[row].tolist(), printed.significant[row].tolist(), symbols, strict=True)
        text = ""
        for entry, digits, symbol in (cell for cell in cells if cell[0]):
            factor = page.number(abs(entry), digits=digits)
            text += (" - " if entry < 0 else " + ") + (symbol if factor == "1" else rf"{factor}\,{symbol}")
        return text

    def leading(text: str) -> str:
        return text.removeprefix(" + ").replace(" - ", "-", text.startswith(" - ")) or "0"

    page.say("in_residuals", number=len(keys))
    rows = []
    for row, cell in enumerate(absolute):
        if page.result.method is Method.PARAMETRIC:
            last = f" - {cell[1:]}" if cell.startswith("-") else f" + {cell}"
            rows.append([residuals[row], leading(terms("A", row, corrections) + last)])
        else:
            rows.append(
                [
                    leading(
                        terms("A", row, residuals) + (terms("B", row, corrections) if corrections else "")
                    ),
                    cell,
                ]
            )
    page.equations(rows)


def linearised_observations(page: Page) -> None:
    model, matrices = page.model, first_pass(page)
    form = Math(linearised_form(page.result.procedure))
    page.say("linearise", equations=page.cite("F"), form=form, number=len(model.equations))
    functions, signs = observation_functions(model)
    page.slope_digits = matrices["A"].digits
    show_derivatives(page, functions, model.equation_keys, signs)
    size = Math(rf"{len(model.observations)} \times {len(model.parameters)}")
    page.say("design_parametric", size=size, observations=page.cite("l"))
    keys = sorted(
        page.result.procedure.equations, key=lambda key: model.program.row[observations_in(model, key)[0]]
    )
    page.matrix(
        [A, partials_matrix(page, keys, model.parameters)],
        matrices["A"],
        model.observations,
        model.parameters,
    )
    page.say("computed_minus_measured")
    page.tags["f"] = _right_side(page, "f", model.observations, [])
    _in_residuals(page, model.observations)


def _constraints(page: Page) -> None:
    """Add the constraints' C and w, and the normal equations that are bordered with them."""
    procedure, names = page.result.procedure, page.model.parameters
    keys, law = procedure.constraints, procedure.steps["dx"].law
    right = law.factors[-1] if isinstance(law, Product) else None
    assert isinstance(right, Stacked)
    page.say("bordered", form=Math(f"{product(C, DX)} = {w}"), number=len(keys))
    page.matrix([C, partials_matrix(page, keys, names)], first_pass(page)["C"], keys, names)
    _right_side(page, "w", keys, [])
    normal = procedure.laws.bracketed(Earlier("N"), Product)
    system = rf"\begin{{bmatrix}} {normal} & {C}{TRANSPOSED} \\ {C} & \mathbf{{0}} \end{{bmatrix}}"
    absolute = [procedure.laws.latex(part) for part in (right.upper, right.lower)]
    page.equations([[system + vector(page, [DX, f"{k}_c"]), vector(page, absolute)]])


def corrections(page: Page) -> None:
    model, names, laws = page.model, page.model.parameters, page.result.procedure.laws
    if page.result.procedure.constraints:
        _constraints(page)
    if page.adjustment.is_first_singular:
        page.say("singular_at_start")
        return
    page.say("corrections", number=len(names))
    cells = vector_cells(page, "dx", [model.working_unit(name) for name in names])
    symbols = [with_command(r"\delta", page.name(name)) for name in names]
    page.tags["dx"] = page.equations([page.vectors(laws.sides("dx"), symbols, cells)])
    steps = (page.adjustment.matrices["dx"] * page.model.sizes(names)).tolist()
    values = [
        page.value(name, page.result.start[name] + step) for name, step in zip(names, steps, strict=True)
    ]
    page.equations([page.vectors(laws.sides("x_hat"), [page.hat(name) for name in names], values)])


def correlate_cells(page: Page) -> list[str]:
    """Return the LaTeX of each correlate, with its unit where that is a simple one."""
    keys, reference = page.result.procedure.equations, page.reference_unit
    square = (reference or ONE) ** Fraction(2)
    units = [square * page.model.working_unit(key) ** Fraction(-1) for key in keys]
    is_plain = not reference or any(power < 0 for unit in units for _, power in unit.symbols)  # as Pe is
    return vector_cells(page, "k", None if is_plain else units)


def correlates(page: Page) -> None:
    page.say("correlates", number=len(page.result.procedure.equations))
    cells = correlate_cells(page)
    page.tags["k"] = page.equations(
        [[*page.result.procedure.laws.sides("k"), vector(page, cells) if cells else ""]]
    )


def first_residuals(page: Page) -> Array:
    return np.asarray(page.adjustment.matrices["v"] * page.model.sizes(page.model.observations))


def residuals(page: Page) -> None:
    if page.result.method is Method.PARAMETRIC:
        page.say("residuals_parametric", tag=page.cite("dx"))
    else:
        page.say("residuals", tag=page.cite("k"), number=len(page.result.procedure.equations))
    page.tags["v"] = page.equations(
        [residual_row(page, page.result.procedure.laws.sides("v"), first_residuals(page))]
    )


def adjusted_observations(page: Page) -> None:
    page.say("add_residuals", observations=page.cite("l"), residuals=page.cite("v"))
    page.equations([adjusted_row(page, first_residuals(page))])


def _digits_for(residual: float, notation: Notation) -> int:
    """Return how many significant digits a residual needs, for its value in the notation to follow."""
    return math.ceil(math.log10(max(abs(residual) / notation.step, 1))) + 1


def residual_row(page: Page, sides: list[str], residuals: Array) -> list[str]:
    """Return one row of an equation: `sides`, the vector of the residuals' symbols, and their values.

    A long vector has only the values. If it is short, and has angles in another unit, it comes in the working
    units first.
    """
    model, names = page.model, page.model.observations
    notations = [page.digits.residual(name) for name in names]
    columns = [
        [page.rounded(residual, notation) for residual, notation in zip(residuals, notations, strict=True)]
    ]
    units = [model.working_unit(name) for name in names]
    if len(names) <= TALLEST and any(
        notation.unit.pi_power and (notation.unit, notation.parts) != (unit, 1)
        for notation, unit in zip(notations, units, strict=True)
    ):
        working = [
            page.number(
                residual,
                unit,
                max(page.digits.digits_to_reach(name, residual), _digits_for(residual, notation)),
            )
            if not unit.symbols
            else page.rounded(residual, showing(Notation(unit, 0), notation.step, 1))
            for name, residual, unit, notation in zip(
                names, residuals.tolist(), units, notations, strict=True
            )
        ]
        columns.insert(0, working)
    return page.vectors(sides, [page.indexed("v", name) for name in names], *columns)


def adjusted_row(page: Page, residuals: Array) -> list[str]:
    names = page.model.observations
    values = [
        page.value(name, page.result.start[name] + residual)
        for name, residual in zip(names, residuals, strict=True)
    ]
    return page.vectors(page.result.procedure.laws.sides("l_hat"), [page.hat(name) for name in names], values)
