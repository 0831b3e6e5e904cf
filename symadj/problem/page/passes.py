"""What follows the first pass of an adjustment: the later passes, and the derived quantities."""

from symadj.document.blocks import Math
from symadj.document.measure import width
from symadj.document.writer import Cell
from symadj.formulas.tree import Pi, Product, number
from symadj.problem.page.adjustment import X_HAT, adjusted_row, misclosure_cell, residual_row, v
from symadj.problem.page.page import Page
from symadj.problem.page.relations import show_values
from symadj.problem.page.tests import WEIGHTED_SQUARES
from symadj.problem.results import Adjustment

_MOST_COLUMNS = 4
_MOST_PASSES = 10


def further_passes(page: Page, adjustment: Adjustment) -> None:
    model, passes = page.model, adjustment.passes
    page.step("further_passes")
    if adjustment.is_first_damped:
        page.say("first_step_damped")
    elif not passes[0].misclosures.any() and len(model.equations) > 12:
        page.say("all_close")
    else:
        _misclosures(page, adjustment)
    if len(passes) == 1:
        page.say("one_pass_suffices" if adjustment.is_converged else "stopped_after_first_pass")
        return
    page.say("passes_repeat_parameters" if model.parameters else "passes_repeat")
    names = (model.parameters or model.equation_keys)[:_MOST_COLUMNS]
    rows: list[list[Cell]] = []
    for count, record in enumerate(passes, 1):
        if model.parameters:
            cells = [page.value(name, value) for name, value in zip(names, record.parameters, strict=False)]
        else:
            cells = [
                page.working(g, model.dimensions[key], 2)
                for key, g in zip(names, record.misclosures, strict=False)
            ]
        rows.append(
            [
                f"{count}{'*' * record.is_damped}",
                Math(page.number(record.weighted_squares, digits=8)),
                *map(Math, cells),
            ]
        )
    if len(rows) > _MOST_PASSES:
        rows[5:-3] = [["…", *[""] * (len(names) + 1)]]
    page.table(
        [page.language.word("pass"), Math(WEIGHTED_SQUARES), *(Math(page.hat(name)) for name in names)], rows
    )
    if any(record.is_damped for record in passes):
        page.say("damped_passes")
    page.say("converged" if adjustment.is_converged else "stopped_early", count=len(passes))
    if model.parameters:
        values = [page.value(name) for name in model.parameters]
        page.equations([page.vectors([X_HAT], [page.hat(name) for name in model.parameters], values)])
    page.equations([residual_row(page, [v], adjustment.residuals)])
    page.tags["adjusted"] = page.equations([adjusted_row(page, adjustment.residuals)])


def _misclosures(page: Page, adjustment: Adjustment) -> None:
    model = page.model
    page.say("misclosures_after_pass", equations=page.tags["F"])
    rows = []
    for key, size in zip(model.equation_keys, adjustment.passes[0].misclosures.tolist(), strict=True):
        formula = page.formula(key, page.hatted) if len(model.equations) < 8 else ""
        is_shown = formula and width(formula) < 24
        left = formula if is_shown and page.result.method == "parametric" else page.name(key)
        rounded = (
            misclosure_cell(page, key, size)
            if model.dimensions[key].is_angle
            else page.working(size, model.dimensions[key], 3)
        )
        if key in model.periodic:
            rounded += rf" \quad (\mathrm{{mod}}\ {page.plain(Product((number(2), Pi()), (1, 1)), True)})"
        rows.append([left, formula if is_shown else "", rounded])
    page.equations(rows)


def derived_step(page: Page) -> None:
    model, program = page.model, page.model.program
    in_equations = set(program.ancestors(model.equation_keys))
    needed = set(program.ancestors(model.derived))
    names = [
        name
        for name in program.order
        if name in model.variables
        and (name in model.derived or name not in in_equations or (name in needed and program.entries[name]))
    ]
    if model.derived:
        page.step("derived")
        page.say("derived_from_adjusted")
        show_values(page, names, page.result.values, page.hatted, is_repeat=False)
