"""The first pass of an adjustment, step by step, for each of its three forms."""

from collections.abc import Sequence

from symadj.document.blocks import Math
from symadj.document.matrices import TALLEST, vector
from symadj.document.measure import width
from symadj.formulas.symbols import applied
from symadj.formulas.tree import ZERO, Name, difference, negated
from symadj.least_squares.linalg import Array
from symadj.problem.methods.classification import explicit_form, observation_functions, observations_in
from symadj.problem.page.covariance import SIGMA, TRANSPOSED, show_input_covariance
from symadj.problem.page.page import Page
from symadj.problem.page.relations import explain_bearing, partials_matrix, show_derivatives, show_values
from symadj.problem.page.series import explain, index_range, patterns
from symadj.problem.page.statement import correlation_rows
from symadj.problem.page.true_errors import units_note
from symadj.problem.results import Adjustment
from symadj.units.digits import showing, small_unit, trimmed

A, B, C, N, P, Q, f, k, l, t, v, w, x = (rf"\mathbf{{{letter}}}" for letter in "ABCNPQfkltvwx")
DX, QE, PE, L_HAT, X_HAT = rf"\delta{x}", f"{Q}_e", f"{P}_e", rf"\hat{{{l}}}", rf"\hat{{{x}}}"


def product(*factors: str) -> str:
    return r"\,".join(factors)


def first_pass_steps(page: Page, adjustment: Adjustment) -> None:
    method = page.result.method
    _observations(page, adjustment)
    _equations(page, adjustment)
    if method == "parametric":
        _observation_equations(page, adjustment)
    else:
        _linearised_conditions(page, adjustment)
    if page.model.parameters:
        _normal_equations(page, adjustment)
    if adjustment.is_first_singular:
        return
    if method != "parametric":
        page.step("correlates")
        page.say("correlates", weights=page.tags["Pe"])
        right = f if method == "conditional" else f"({f} - {product(B, DX)})"
        page.tags["k"] = _numbers(page, [k, product(PE, right)], adjustment.matrices.get("k"))
    page.step("residuals")
    page.say(
        "residuals_parametric" if method == "parametric" else "residuals",
        tag=page.tags.get("k") or page.tags["dx"],
    )
    names = page.model.observations
    residuals = adjustment.matrices["v"] * [page.model.working_unit(name).size for name in names]
    law = f"{product(A, DX)} + {f}" if method == "parametric" else product(Q, A + TRANSPOSED, k)
    tag = page.equations([residual_row(page, [v, law], residuals)])
    page.step("adjusted_observations")
    page.say("add_residuals", observations=page.tags["l"], residuals=tag)
    page.tags["adjusted"] = page.equations([adjusted_row(page, residuals)])


def residual_row(page: Page, sides: list[str], residuals: Array) -> list[str]:
    names = page.model.observations
    shown = [
        page.rounded(residual, page.digits.residual(name))
        for name, residual in zip(names, residuals, strict=True)
    ]
    working = [
        page.working(residual, page.model.dimensions[name], 4)
        for name, residual in zip(names, residuals, strict=True)
    ]
    has_angles = any(page.model.dimensions[name].is_angle for name in names) and len(names) <= TALLEST
    return page.vectors(
        sides, [page.indexed("v", name) for name in names], *([working, shown] if has_angles else [shown])
    )


def adjusted_row(page: Page, residuals: Array) -> list[str]:
    names = page.model.observations
    values = [
        page.value(name, page.result.start[name] + residual)
        for name, residual in zip(names, residuals, strict=True)
    ]
    return page.vectors([L_HAT, f"{l} + {v}"], [page.hat(name) for name in names], values)


def _numbers(page: Page, sides: Sequence[str], numbers: Array | None, digits: int = 5) -> str:
    cells = [] if numbers is None else [page.number(entry, digits=digits) for entry in numbers]
    return page.equations([[*sides, vector(page, cells) if cells else ""]])


def _steps(page: Page, adjustment: Adjustment) -> dict[str, float]:
    """The first pass's corrections to the parameters, in SI."""
    pairs = zip(page.model.parameters, adjustment.matrices.get("dx", ()), strict=False)
    return {name: step * page.model.working_unit(name).size for name, step in pairs}


def _carried_digits(page: Page, adjustment: Adjustment) -> int:
    """From far starting values, the matrices need as many digits as the corrections have."""
    return max([5, *(page.digits.reaching(name, step) for name, step in _steps(page, adjustment).items())])


def _observations(page: Page, adjustment: Adjustment) -> None:
    model, quality, names = page.model, adjustment.quality, page.model.observations
    is_parametric = page.result.method == "parametric"
    page.step("observations_and_weights" if is_parametric else "observations_and_cofactors")
    n, r = len(names), quality.r
    counts = {"n": Math(f"n = {n}"), "n0": Math(f"n_0 = {n - r}"), "r": Math(f"r = n - n_0 = {r}")}
    page.say("counts", **counts)
    units_note(page)
    page.tags["l"] = page.show_given(l, names)
    law = ""
    if quality.has_apriori:
        show_input_covariance(page, SIGMA)
        page.say("reference_variance_chosen" if model.options.sigma0 else "reference_variance_smallest")
        unit = page.common_unit * page.common_unit
        page.equations([[r"\sigma_0^2", page.number(quality.sigma0_apriori**2 * unit.size, unit)]])
        law = rf"\frac{{1}}{{\sigma_0^2}} {SIGMA}"
    else:
        page.say(
            "cofactors_from_weights"
            if model.has("weight")
            else "cofactors_given"
            if model.has("cofactor")
            else "equal_precision"
        )
        page.equations(correlation_rows(page))
    is_diagonal = "Q" not in adjustment.matrices and not model.correlations
    if is_diagonal and not (quality.has_apriori or model.has("weight") or model.has("cofactor")):
        page.tags["Q"] = page.equations([[P if is_parametric else Q, r"\mathbf{I}"]])
    elif is_parametric:
        sides = [P, rf"\sigma_0^2\,{SIGMA}^{{-1}}" if law else f"{Q}^{{-1}}"]
        page.tags["Q"] = page.matrix(sides, adjustment.matrices.get("P"), names, names)
    else:
        page.tags["Q"] = page.matrix([Q, law], adjustment.matrices.get("Q"), names, names)
    if model.parameters:
        page.say("starting_values", u=Math(f"u = {len(model.parameters)}"))
        page.tags["x0"] = page.show_given(f"{x}_0", model.parameters)


def _equations(page: Page, adjustment: Adjustment) -> None:
    model, program, method = page.model, page.model.program, page.result.method
    page.step({"conditional": "conditions", "parametric": "observation_equations"}.get(method, "equations"))
    helpers = [name for name in program.ancestors(model.equation_keys) if name in model.variables]
    if helpers:
        page.say("auxiliary_at_start")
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
    page.say(f"{method}_equations")
    page.tags["F"] = page.equations(rows)
    explain(page, shown)
    explain_bearing(page, model.equation_keys)
    if periodic := [key for key in model.equation_keys if key in model.periodic]:
        page.say("modulo_full_turn", names=page.inline_names(periodic))
    if reduced := [equation.key for equation in model.equations if equation.turns]:
        page.say("reduced_by_turns", names=page.inline_names(reduced))
    if adjustment.constraints:
        page.say(
            "constraints",
            names=page.inline_names([model.equation_keys[row] for row in adjustment.constraints]),
        )
    if adjustment.unused:
        correlated = {name for pair, rho in model.correlations.items() if rho for name in pair}
        for key, is_correlated in (("unused", False), ("unused_but_correlated", True)):
            if names := [name for name in adjustment.unused if (name in correlated) == is_correlated]:
                page.say(key, names=page.inline_names(names))


def misclosure_cell(page: Page, key: str, si: float, digits: int = 5) -> str:
    """An angle as such; anything else in the working unit."""
    dimension = page.model.dimensions[key]
    if not dimension.is_angle or not si:
        return page.working(si, dimension, digits)
    usual = page.digits.units.angle
    usual = trimmed(usual.with_decimals(3), [si]) if usual.parts == 3 else usual  # 3′ rather than 180″
    notation = showing(small_unit(usual, si, page.digits.units.prefers_cc), si, digits - 1)
    return page.rounded(si, trimmed(notation, [si]))


def _right_side(page: Page, symbol: str, keys: Sequence[str], formulas: list[str], numbers: Array) -> str:
    assert page.result.adjustment
    sizes = numbers * [page.model.working_unit(key).size for key in keys]
    digits = _carried_digits(page, page.result.adjustment)
    pairs = list(zip(keys, sizes, strict=True))
    working = [page.working(si, page.model.dimensions[key], digits) for key, si in pairs]
    natural = [misclosure_cell(page, key, si, digits) for key, si in pairs]
    fits = bool(formulas) and max(map(width, formulas)) < 28
    return page.equations(
        [
            page.vectors(
                [symbol],
                formulas if fits else [],
                *([natural, working] if len(keys) <= TALLEST else [working]),
            )
        ]
    )


def _observed_keys(page: Page, adjustment: Adjustment) -> list[str]:
    return [key for row, key in enumerate(page.model.equation_keys) if row not in adjustment.constraints]


def _linearised_conditions(page: Page, adjustment: Adjustment) -> None:
    model, matrices, keys = page.model, adjustment.matrices, _observed_keys(page, adjustment)
    page.step("linearisation")
    form = f"{product(A, v)} + {product(B, DX)} = {f}" if model.parameters else f"{product(A, v)} = {f}"
    page.say("linearise", equations=page.tags["F"], form=Math(form))
    show_derivatives(page, model.program, model.equation_keys)
    page.say("design_by_observations", size=Math(rf"{len(keys)} \times {len(model.observations)}"))
    page.matrix(
        [A, partials_matrix(page, keys, model.observations)], matrices.get("A"), keys, model.observations
    )
    if model.parameters:
        page.say("design_by_parameters")
        sides = [B, partials_matrix(page, keys, model.parameters)]
        page.matrix(sides, matrices["B"], keys, model.parameters, digits=_carried_digits(page, adjustment))
    page.say("misclosure_vector")
    is_spelled = len(keys) <= 12 and not model.periodic.intersection(keys)
    formulas = (
        [page.plain(negated(model.program.formulas[key]), model.dimensions[key].is_angle) for key in keys]
        if is_spelled
        else []
    )
    page.tags["f"] = _right_side(page, f, keys, formulas, matrices["f"])
    page.step("equivalent_weights")
    page.say("equivalent_weights", cofactors=page.tags["Q"])
    page.matrix([QE, product(A, Q, A + TRANSPOSED)], matrices.get("Qe"), keys, keys)
    page.tags["Pe"] = page.matrix([PE, f"{QE}^{{-1}}"], matrices.get("Pe"), keys, keys)


def _observation_equations(page: Page, adjustment: Adjustment) -> None:
    model, matrices = page.model, adjustment.matrices
    page.step("linearisation")
    page.say("linearise", equations=page.tags["F"], form=Math(f"{v} = {product(A, DX)} + {f}"))
    functions, signs = observation_functions(model)
    show_derivatives(page, functions, model.equation_keys, signs)
    size = Math(rf"{len(model.observations)} \times {len(model.parameters)}")
    page.say("design_parametric", size=size, observations=page.tags["l"])
    keys = sorted(
        _observed_keys(page, adjustment), key=lambda key: model.program.row[observations_in(model, key)[0]]
    )
    page.matrix(
        [A, partials_matrix(page, keys, model.parameters)],
        matrices["A"],
        model.observations,
        model.parameters,
        digits=_carried_digits(page, adjustment),
    )
    page.say("computed_minus_measured")
    page.tags["f"] = _right_side(page, f, model.observations, [], matrices["f"])


def _normal_equations(page: Page, adjustment: Adjustment) -> None:
    model, matrices, names = page.model, adjustment.matrices, page.model.parameters
    is_parametric = page.result.method == "parametric"
    design, weights, right = (A, P, r"\mathbf{n}") if is_parametric else (B, PE, t)
    page.step("normal_equations")
    page.say("normal_equations", misclosures=page.tags["f"])
    digits, weighted = _carried_digits(page, adjustment), product(design + TRANSPOSED, weights)
    page.matrix([N, product(weighted, design)], matrices["N"], names, names, digits=digits)
    _numbers(page, [right, product(weighted, f)], matrices["n" if is_parametric else "t"], digits)
    signed = f"-{right}" if is_parametric else right
    law = ("-" if is_parametric else "") + product(f"{N}^{{-1}}", right)
    page.step("corrections")
    if adjustment.constraints:
        keys = [model.equation_keys[row] for row in adjustment.constraints]
        page.say("bordered", form=Math(f"{product(C, DX)} = {w}"))
        page.matrix([C, partials_matrix(page, keys, names)], matrices["C"], keys, names)
        _right_side(page, w, keys, [], matrices["w"])
        system = rf"\begin{{bmatrix}} {N} & {C}{TRANSPOSED} \\ {C} & \mathbf{{0}} \end{{bmatrix}}"
        page.equations([[system + vector(page, [DX, f"{k}_c"]), vector(page, [signed, w])]])
        law = ""
    if adjustment.is_first_singular:
        page.say("singular_at_start")
        return
    page.say("corrections")
    steps = _steps(page, adjustment)
    cells = [
        page.working(step, model.dimensions[name], max(6, page.digits.reaching(name, step)))
        for name, step in steps.items()
    ]
    page.tags["dx"] = page.equations(
        [page.vectors([DX, law], [applied(r"\delta", page.name(name)) for name in names], cells)]
    )
    values = [page.value(name, page.result.start[name] + step) for name, step in steps.items()]
    page.equations([page.vectors([X_HAT, f"{x}_0 + {DX}"], [page.hat(name) for name in names], values)])
