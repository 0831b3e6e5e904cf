"""The first pass of an adjustment, step by step, for each of its three forms."""

import math
from collections.abc import Sequence
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from symadj.document.blocks import Math
from symadj.document.matrices import TALLEST, vector
from symadj.document.measure import width
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.symbols import applied, script
from symadj.formulas.tree import ZERO, Name, difference, negated
from symadj.least_squares.linalg import Array
from symadj.model.classification import explicit_form, observation_functions, observations_in
from symadj.page.carried_digits import PrintedMatrix, adjustment_figures
from symadj.page.page import Page
from symadj.page.relations import explain_bearing, partials_matrix, show_derivatives, show_values
from symadj.page.sections.covariance import SIGMA, show_input_covariance
from symadj.page.sections.true_errors import units_note
from symadj.page.sections.weights import TRANSPOSED, P, Q, given_weights
from symadj.page.series import explain, index_range, patterns
from symadj.units.digits import showing, small_unit, trimmed
from symadj.units.printing import unit_latex
from symadj.units.quantity import Notation
from symadj.units.unit import ONE, RADIAN, Unit

A, B, C, N, f, k, l, t, v, w, x = (rf"\mathbf{{{letter}}}" for letter in "ABCNfkltvwx")
DX, QE, PE, L_HAT, X_HAT = rf"\delta{x}", f"{Q}_e", f"{P}_e", rf"\hat{{{l}}}", rf"\hat{{{x}}}"
_MOST_SPELLED = 12  # equations, whose misclosures are also written as formulas
_WIDEST_SPELLED = 28  # em
_FIGURES: WeakKeyDictionary[Page, dict[str, PrintedMatrix]] = WeakKeyDictionary()


def product(*factors: str) -> str:
    return r"\,".join(factors)


def _observed_keys(page: Page) -> list[str]:
    return [key for row, key in enumerate(page.model.equation_keys) if row not in page.adjustment.constraints]


def _constraint_keys(page: Page) -> list[str]:
    return [page.model.equation_keys[row] for row in page.adjustment.constraints]


def figures(page: Page) -> dict[str, PrintedMatrix]:
    """The matrices of the first pass, with the digits that they are printed with."""
    if page not in _FIGURES:
        model, keys = page.model, _observed_keys(page)
        rows = model.observations if page.result.method == "parametric" else keys
        names = {"f": rows, "k": keys, "w": _constraint_keys(page), "v": model.observations}
        names |= dict.fromkeys(("n", "t", "dx"), model.parameters)
        units = {key: [model.working_unit(name) for name in own] for key, own in names.items()}
        steps = {
            "v": np.array([page.digits.residual(name).step for name in model.observations])
            / page.model.sizes(names["v"]),
            "dx": np.array([page.digits.value(name).step / 2 for name in model.parameters])
            / page.model.sizes(names["dx"]),
        }
        _FIGURES[page] = adjustment_figures(page.adjustment.matrices, units, steps)
    return _FIGURES[page]


def _cells(page: Page, name: str, units: Sequence[Unit] | None = None) -> list[str]:
    if (own := figures(page).get(name)) is None:
        return []
    columns = own.values.tolist(), own.significant.tolist(), own.scale.tolist(), own.exact_decimals()
    return [
        page.rounded(entry * unit.size, Notation(unit, decimals))
        if entry and decimals
        else page.number(entry * unit.size, unit, digits, largest)
        for entry, digits, largest, decimals, unit in zip(
            *columns, units or [ONE] * len(own.values), strict=True
        )
    ]


def observations(page: Page) -> None:
    model, quality, names = page.model, page.adjustment.quality, page.model.observations
    is_parametric, matrices = page.result.method == "parametric", figures(page)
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
        page.show_given(f"{x}_0", model.parameters)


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
        form = explicit_form(model, equation) if method == "parametric" else None
        sides[equation.key] = (
            (Name(form.observation), form.function) if form else (equation.left, equation.right)
        )
    shown, rows = patterns(page, dict(sides)), []
    for pattern in shown:
        printer, (left, right) = pattern.printer(page, with_hats=True), pattern.sides
        is_angle, name = model.dimensions[pattern.members[0]].is_angle, printer.symbol(pattern.name).latex
        if method == "parametric":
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
        "constraints": _constraint_keys(page),
        "unused": [name for name in unused if name not in correlated],
        "unused_but_correlated": [name for name in unused if name in correlated],
    }
    for phrase, names in remarks.items():
        if names:
            page.say(phrase, names=page.inline_names(names))


def angle_cell(page: Page, si: float, digits: int) -> str:
    """A small angle in the data's minutes or seconds."""
    usual = page.digits.units.angle
    usual = trimmed(usual.with_decimals(3), [si]) if usual.parts == 3 else usual  # 3′ rather than 180″
    notation = showing(small_unit(usual, si, page.digits.units.prefers_cc), si, digits)
    return page.rounded(si, trimmed(notation, [si]))


def _is_ratio(page: Page, key: str) -> bool:
    """An equation that counts as an angle, though its formula gives a plain number: a side condition."""
    dimensions = page.model.dimensions
    return (
        dimensions[key].is_angle and not Dimensions(dimensions).of(page.model.program.formulas[key]).is_angle
    )


def _right_side(page: Page, name: str, keys: Sequence[str], formulas: list[str]) -> str:
    model, own = page.model, figures(page)[name]
    working = natural = _cells(page, name, [model.working_unit(key) for key in keys])
    if model.options.angle_unit == RADIAN and len(keys) <= TALLEST:
        entries = zip(keys, own.values.tolist(), own.significant.tolist(), working, strict=True)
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
            for key, entry, digits in zip(keys, own.values.tolist(), own.significant.tolist(), strict=True)
        ]
        page.equations(zip(symbols, formulas, in_radians, strict=True))
        if any(in_radians) and model.options.angle_unit != RADIAN:
            page.say("one_radian", rho=Math(r"\rho = " + page.number(1.0, model.options.angle_unit, 7)))
        formulas = symbols
    return page.equations([page.vectors([rf"\mathbf{{{name}}}"], formulas, natural, working)])


def linearised_conditions(page: Page) -> None:
    model, matrices, keys = page.model, figures(page), _observed_keys(page)
    form = f"{product(A, v)} + {product(B, DX)} = {f}" if model.parameters else f"{product(A, v)} = {f}"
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
    """v₁ + v₂ + v₃ = f, line by line; for observation equations, each v in the corrections."""
    model, matrices = page.model, figures(page)
    if "residual_conditions" not in model.options.show or "A" not in matrices:
        return
    residuals = [page.indexed("v", name) for name in model.observations]
    corrections = [applied(r"\delta", page.name(name)) for name in model.parameters]
    absolute = _cells(page, "f", [model.working_unit(key) for key in keys])

    def terms(name: str, row: int, symbols: list[str]) -> str:
        own = matrices[name]
        cells = zip(own.values[row].tolist(), own.significant[row].tolist(), symbols, strict=True)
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
        if page.result.method == "parametric":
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


def equivalent_weights(page: Page) -> None:
    keys, matrices = _observed_keys(page), figures(page)
    page.say("equivalent_weights", number=len(keys))
    page.matrix([QE, product(A, Q, A + TRANSPOSED)], matrices.get("Qe"), keys, keys)
    page.matrix([PE, f"{QE}^{{-1}}"], matrices.get("Pe"), keys, keys)


def equivalent_weight(page: Page) -> str:
    """Its symbol, or its law if its section is hidden."""
    return f"({product(A, Q, A + TRANSPOSED)})^{{-1}}" if page.hides("equivalent_weights") else PE


def linearised_observations(page: Page) -> None:
    model, matrices = page.model, figures(page)
    form = Math(f"{v} = {product(A, DX)} + {f}")
    page.say("linearise", equations=page.cite("F"), form=form, number=len(model.equations))
    functions, signs = observation_functions(model)
    page.slope_digits = matrices["A"].digits
    show_derivatives(page, functions, model.equation_keys, signs)
    size = Math(rf"{len(model.observations)} \times {len(model.parameters)}")
    page.say("design_parametric", size=size, observations=page.cite("l"))
    keys = sorted(_observed_keys(page), key=lambda key: model.program.row[observations_in(model, key)[0]])
    page.matrix(
        [A, partials_matrix(page, keys, model.parameters)],
        matrices["A"],
        model.observations,
        model.parameters,
    )
    page.say("computed_minus_measured")
    page.tags["f"] = _right_side(page, "f", model.observations, [])
    _in_residuals(page, model.observations)


def _normal_terms(page: Page) -> tuple[str, str, str]:
    """The laws of N and of the absolute terms, and the name of those."""
    design, weights, name = (
        (A, P, "n") if page.result.method == "parametric" else (B, equivalent_weight(page), "t")
    )
    return product(design + TRANSPOSED, weights, design), product(design + TRANSPOSED, weights, f), name


def normal_equations(page: Page) -> None:
    normal, absolute, name = _normal_terms(page)
    page.say("normal_equations", misclosures=page.cite("f"))
    page.matrix([N, normal], figures(page)["N"], page.model.parameters, page.model.parameters)
    page.equations([[rf"\mathbf{{{name}}}", absolute, vector(page, _cells(page, name))]])


def corrections(page: Page) -> None:
    model, names = page.model, page.model.parameters
    normal, right, name = _normal_terms(page)
    normal, right = (f"({normal})", right) if page.hides("normal_equations") else (N, rf"\mathbf{{{name}}}")
    sign = "-" if name == "n" else ""
    law = sign + product(f"{normal}^{{-1}}", right)
    if keys := _constraint_keys(page):
        page.say("bordered", form=Math(f"{product(C, DX)} = {w}"), number=len(keys))
        page.matrix([C, partials_matrix(page, keys, names)], figures(page)["C"], keys, names)
        _right_side(page, "w", keys, [])
        system = rf"\begin{{bmatrix}} {normal} & {C}{TRANSPOSED} \\ {C} & \mathbf{{0}} \end{{bmatrix}}"
        page.equations([[system + vector(page, [DX, f"{k}_c"]), vector(page, [sign + right, w])]])
        law = ""
    if page.adjustment.is_first_singular:
        page.say("singular_at_start")
        return
    page.say("corrections", number=len(names))
    cells = _cells(page, "dx", [model.working_unit(own) for own in names])
    symbols = [applied(r"\delta", page.name(own)) for own in names]
    page.tags["dx"] = page.equations([page.vectors([DX, law], symbols, cells)])
    steps = (page.adjustment.matrices["dx"] * page.model.sizes(names)).tolist()
    values = [page.value(own, page.result.start[own] + step) for own, step in zip(names, steps, strict=True)]
    page.equations([page.vectors([X_HAT, f"{x}_0 + {DX}"], [page.hat(own) for own in names], values)])


def _correlate_law(page: Page) -> str:
    return product(equivalent_weight(page), f"({f} - {product(B, DX)})" if page.model.parameters else f)


def correlates(page: Page) -> None:
    keys, reference = _observed_keys(page), page.reference_unit
    page.say("correlates", number=len(keys))
    square = (reference or ONE) ** Fraction(2)
    units = [square * page.model.working_unit(key) ** Fraction(-1) for key in keys]
    is_plain = not reference or any(power < 0 for unit in units for _, power in unit.symbols)  # as Pe is
    cells = _cells(page, "k", None if is_plain else units)
    page.tags["k"] = page.equations([[k, _correlate_law(page), vector(page, cells) if cells else ""]])


def first_residuals(page: Page) -> Array:
    return np.asarray(page.adjustment.matrices["v"] * page.model.sizes(page.model.observations))


def residuals(page: Page) -> None:
    if page.result.method == "parametric":
        page.say("residuals_parametric", tag=page.cite("dx"))
        law = f"{product(A, DX)} + {f}"
    else:
        page.say("residuals", tag=page.cite("k"), number=len(_observed_keys(page)))
        law = product(Q, A + TRANSPOSED, _correlate_law(page) if page.hides("correlates") else k)
    page.tags["v"] = page.equations([residual_row(page, [v, law], first_residuals(page))])


def adjusted_observations(page: Page) -> None:
    page.say("add_residuals", observations=page.cite("l"), residuals=page.cite("v"))
    page.equations([adjusted_row(page, first_residuals(page))])


def _digits_for(residual: float, notation: Notation) -> int:
    """So many that the figure in the notation follows from it."""
    return math.ceil(math.log10(max(abs(residual) / notation.step, 1))) + 1


def residual_row(page: Page, sides: list[str], residuals: Array) -> list[str]:
    """In the working unit first, where angles are in another one."""
    model, names = page.model, page.model.observations
    notations = [page.digits.residual(name) for name in names]
    columns = [[page.rounded(own, notation) for own, notation in zip(residuals, notations, strict=True)]]
    units = [model.working_unit(name) for name in names]
    if len(names) <= TALLEST and any(
        notation.unit.pi_power and (notation.unit, notation.parts) != (unit, 1)
        for notation, unit in zip(notations, units, strict=True)
    ):
        working = [
            page.number(own, unit, max(page.digits.reaching(name, own), _digits_for(own, notation)))
            if not unit.symbols
            else page.rounded(own, showing(Notation(unit, 0), notation.step, 1))
            for name, own, unit, notation in zip(names, residuals.tolist(), units, notations, strict=True)
        ]
        columns.insert(0, working)
    return page.vectors(sides, [page.indexed("v", name) for name in names], *columns)


def adjusted_row(page: Page, residuals: Array) -> list[str]:
    names = page.model.observations
    values = [
        page.value(name, page.result.start[name] + own) for name, own in zip(names, residuals, strict=True)
    ]
    return page.vectors([L_HAT, f"{l} + {v}"], [page.hat(name) for name in names], values)
