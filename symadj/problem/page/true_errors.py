"""The page of a true-error propagation."""

from symadj.document.blocks import Math
from symadj.document.matrices import vector
from symadj.document.writer import NOT_APPLICABLE
from symadj.formulas.printer import partial
from symadj.formulas.symbols import applied
from symadj.formulas.tree import Literal, names_in
from symadj.problem.page.page import Page
from symadj.problem.page.relations import partials_matrix, show_derivatives, show_relations, show_values
from symadj.problem.results import TrueErrors
from symadj.units.digits import is_typed, showing

_MOST_SPELLED_OUT = 40  # contributions; more go into a table


def true_error_steps(page: Page) -> None:
    model, errors = page.model, page.result.true_errors
    page.step("observations_and_errors" if errors else "observations")
    page.say("observation_count", n=Math(f"n = {len(model.observations)}"))
    units_note(page)
    page.tags["x"] = page.show_given(r"\mathbf{x}", model.observations)
    if errors:
        _given_errors(page, errors)
    if not model.derived:
        return
    page.step("unknowns")
    page.say("unknown_count", m=Math(f"m = {len(model.derived)}"))
    page.equations([[r"\mathbf{y}", vector(page, page.names(model.derived))]])
    page.step("relations")
    names = relation_names(page)
    page.say("relations_through_auxiliary" if len(names) > len(model.derived) else "relations")
    relations = show_relations(page, names)
    page.step("approximate_values")
    page.say("insert_values", values=page.tags["x"], relations=relations)
    page.tags["y"] = show_values(page, names, page.result.values, page.plain, is_repeat=True)
    if model.observations:
        jacobian_step(page)
    if errors:
        _propagated(page, errors)
        _true_values(page, errors)
        _exact_check(page, errors)


def units_note(page: Page) -> None:
    if any(
        page.model.dimensions[name].is_angle for name in (*page.model.observations, *page.model.parameters)
    ):
        page.say("angles_in_radians")


def _error_formulas(page: Page, part: str) -> dict[str, list[str]]:
    """The names in each observation's error or sigma, if that is a formula."""
    formulas = {name: getattr(page.model.variables[name], part) for name in page.model.observations}
    return {
        name: names_in(node)
        for name, node in formulas.items()
        if node is not None and not isinstance(node, Literal)
    }


def _helpers(page: Page, *parts: str) -> list[str]:
    used = [name for part in parts for names in _error_formulas(page, part).values() for name in names]
    return page.model.program.ancestors(used)


def relation_names(page: Page) -> list[str]:
    """All formulas, but for those that only serve an error or a sigma."""
    model = page.model
    serving = set(_helpers(page, "error", "sigma")) - set(model.program.ancestors(model.derived))
    return [name for name in model.program.order if name in model.computed and name not in serving]


def formula_rows(page: Page, part: str, symbols: dict[str, str], values: dict[str, str]) -> list[list[str]]:
    """Errors or sigmas that are formulas, after the named quantities that they use."""
    rows = [
        [page.name(name), page.formula(name), page.value(name, page.result.start[name])]
        for name in _helpers(page, part)
    ]
    variables = page.model.variables
    return rows + [
        [symbols[name], page.plain(page.without_needless_bars(getattr(variables[name], part))), values[name]]
        for name in _error_formulas(page, part)
    ]


def _given_errors(page: Page, errors: TrueErrors) -> None:
    model = page.model
    symbols = {name: page.error(name) for name in model.observations}
    typed, working = {}, []
    for name in model.observations:
        formula, error = model.variables[name].error, errors.errors[name]
        typed[name] = page.declared(name, formula, error)
        is_as_typed = (
            isinstance(formula, Literal)
            and is_typed(formula.quantity)
            and formula.quantity.unit == model.working_unit(name)
        )
        working.append(typed[name] if is_as_typed else page.working(error, model.dimensions[name], 4))
    if rows := formula_rows(page, "error", symbols, typed):
        page.say("errors_from_formulas")
        page.equations(rows)
    page.say("error_is_true_minus_measured")
    page.tags["dx"] = page.equations(
        [page.vectors([r"\Delta\mathbf{x}"], list(symbols.values()), list(typed.values()), working)]
    )


def jacobian_step(page: Page) -> None:
    model = page.model
    page.step("jacobian")
    show_derivatives(page, model.program, model.derived)
    page.say("jacobian", size=Math(rf"{len(model.derived)} \times {len(model.observations)}"))
    sides = [r"\mathbf{J}", partials_matrix(page, model.derived, model.observations)]
    page.tags["J"] = page.matrix(sides, page.result.jacobian, model.derived, model.observations, -1)


def _propagated(page: Page, errors: TrueErrors) -> None:
    model = page.model
    page.step("propagated_errors")
    page.say("multiply_errors", errors=page.tags["dx"])
    symbols = [page.error(name) for name in model.derived]
    totals = [page.small(name, errors.errors[name]) for name in model.derived]
    sides = [
        r"\Delta\mathbf{y}",
        vector(page, symbols),
        r"\mathbf{J}\,\Delta\mathbf{x}",
        vector(page, totals),
    ]
    page.tags["dy"] = page.equations([sides])
    page.say("contributions")
    parts = {
        name: dict(zip(model.observations, errors.contributions[name].tolist(), strict=True))
        for name in model.derived
    }
    if sum(len(model.program.entries[name]) for name in model.derived) > _MOST_SPELLED_OUT:
        for first in range(0, len(model.derived), 5):
            names = model.derived[first : first + 5]
            acting = [by for by in model.observations if any(parts[name][by] for name in names)]
            rows = (
                [Math(page.name(by)), *(Math(page.small(name, parts[name][by])) for name in names)]
                for by in acting
            )
            page.table([Math("x"), *(Math(rf"\Delta_x {page.name(name)}") for name in names)], rows)
        return
    for name, symbol, total in zip(model.derived, symbols, totals, strict=True):
        shares = {
            by: page.indexed(r"\Delta", by) + " " + page.name(name) for by in model.program.variables_of(name)
        }
        spelled = [
            [
                share,
                applied(partial(page.name(name), page.name(by)) + r"\,", page.error(by)),
                page.small(name, parts[name][by]),
            ]
            for by, share in shares.items()
        ]
        page.equations([*spelled, [symbol, " + ".join(shares.values()), total]])


def _true_symbol(page: Page, name: str) -> str:
    return page.plain.symbol(name).accented(r"\bar").latex


def _true_values(page: Page, errors: TrueErrors) -> None:
    page.step("true_values")
    page.say("add_errors", values=page.tags["y"], errors=page.tags["dy"])
    page.tags["true"] = page.equations(
        [
            _true_symbol(page, name),
            f"{page.name(name)} + {page.error(name)}",
            page.value(name, page.result.values[name] + errors.errors[name]),
        ]
        for name in page.model.derived
    )


def _exact_check(page: Page, errors: TrueErrors) -> None:
    page.heading("exact_check")
    page.say("exact_check", true=page.tags["true"])
    rows = []
    for name in page.model.derived:
        value, linear, exact = page.result.values[name], errors.errors[name], errors.exact_errors.get(name)
        if exact is None:
            rows.append(
                [
                    Math(_true_symbol(page, name)),
                    Math(page.value(name, value + linear)),
                    NOT_APPLICABLE,
                    NOT_APPLICABLE,
                ]
            )
            continue
        gap = exact - linear if abs(exact - linear) > 1e-11 * page.digits.sizes.get(name, 0) else 0.0
        usual = page.digits.value(name)
        finer = showing(usual, max(abs(gap), usual.step / 100), 1) if gap and abs(gap) < usual.step else usual
        finer = min(finer, showing(usual, value or usual.step, 14), key=lambda notation: notation.decimals)
        cells = [
            page.rounded(value + linear, finer),
            page.rounded(errors.exact_values[name], finer),
            page.sigma(name, gap, 2),
        ]
        rows.append([Math(_true_symbol(page, name)), *map(Math, cells)])
    page.table(["", *map(page.language.word, ("linearised", "exact", "linearisation_error"))], rows)
