"""This module writes what follows an adjustment's first pass: later passes, and derived quantities."""

import math

from symadj.document.blocks import Math
from symadj.document.measure import width
from symadj.document.writer import Cell
from symadj.formulas.tree import Pi, Product, number
from symadj.page.page import Page
from symadj.page.relations import show_values
from symadj.page.sections.adjustment import X_HAT, adjusted_row, angle_cell, first_residuals, residual_row, v
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.procedure.method import Method

_MOST_COLUMNS = 4
_MOST_PASSES = 10
_MOST_WRITTEN_OUT = 7  # equations, whose formulas stand beside their misclosures
_WIDEST_WRITTEN_OUT = 24  # em
_MATTERS = 0.1  # of a standard deviation


def further_passes(page: Page) -> None:
    """Write whether the equations close after the first pass, any later passes, and what they leave."""
    adjustment, count = page.adjustment, len(page.model.equations)
    if adjustment.is_first_damped:
        page.say("first_step_damped")
    elif len(adjustment.passes) == 1 and adjustment.is_converged:
        page.say("all_close", equations=page.cite("F"), number=count)
        page.say("one_pass_suffices")
        return
    else:
        _misclosures(page)
    if len(adjustment.passes) > 1:
        _later_passes(page)
    if not adjustment.is_converged:
        _what_remains(page)


def _later_passes(page: Page) -> None:
    """Write the table of passes and the final values, or say that later passes change no printed digit."""
    model, adjustment, passes = page.model, page.adjustment, page.adjustment.passes
    final = [residual_row(page, [v], adjustment.residuals), adjusted_row(page, adjustment.residuals)]
    values = [page.value(name) for name in model.parameters]
    is_same = False
    if "v" in adjustment.matrices and not adjustment.is_first_damped:
        first = [residual_row(page, [v], first_residuals(page)), adjusted_row(page, first_residuals(page))]
        after_one = [page.value(*pair) for pair in zip(model.parameters, passes[0].parameters, strict=True)]
        is_same = first == final and after_one == values
    if is_same and adjustment.is_converged:
        page.say("passes_change_no_digit")
        return
    page.say("passes_repeat_parameters" if model.parameters else "passes_repeat", number=len(model.equations))
    _pass_table(page)
    page.say("converged" if adjustment.is_converged else "stopped_early", count=len(passes))
    if model.parameters:
        page.equations([page.vectors([X_HAT], [page.hat(name) for name in model.parameters], values)])
    page.equations([final[0]])
    page.equations([final[1]])


def _pass_table(page: Page) -> None:
    """Write the table of vᵀPv in each pass, with the first parameters or else misclosures.

    Of many passes, the middle ones are left out. Damped ones get a star, which is explained.
    """
    model, passes = page.model, page.adjustment.passes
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
        label = f"{count}*" if record.is_damped else str(count)
        rows.append([label, Math(page.number(record.weighted_squares, digits=8)), *map(Math, cells)])
    if len(rows) > _MOST_PASSES:
        rows[5:-3] = [["…", *[""] * (len(names) + 1)]]
    page.table(
        [page.language.word("pass"), Math(WEIGHTED_SQUARES), *(Math(page.hat(name)) for name in names)],
        rows,
        caption="caption_passes",
    )
    if any("*" in row[0] for row in rows if isinstance(row[0], str)):
        page.say("damped_passes")


def _what_remains(page: Page) -> None:
    """Say by how much further passes would change the result that moves most for its σ, and if it matters.

    If no printed digit would change, say only that. If the change is not known, say only that the passes stop
    here.
    """
    sigmas, remaining = page.precision.sigmas, page.adjustment.remaining
    shares = {name: abs(change) / sigmas[name] for name, change in remaining.items() if sigmas[name]}
    if not shares:
        page.say("stopped_here")
        return
    name = max(shares, key=shares.__getitem__)
    if all(abs(change) < page.digits.value(other).step / 2 for other, change in remaining.items()):
        page.say("passes_change_no_digit")
        return
    size = Math(page.sigma(name, abs(remaining[name]), 1))
    page.say("passes_would_change", count=len(page.adjustment.passes), name=Math(page.hat(name)), size=size)
    if _MATTERS < shares[name] <= 1 and (given := page.result.apriori_sigmas.get(name)):
        share = page.percent(abs(remaining[name]) / given, 0)
        page.say("change_beside_given", share=share, sigma=Math(page.indexed(r"\sigma", name)))
    elif _MATTERS < shares[name] <= 1:
        page.say(
            "change_is_within",
            share=page.percent(shares[name], 0),
            sigma=Math(page.sigma(name, sigmas[name], 2)),
        )
    else:
        page.say("change_matters" if shares[name] > 1 else "change_is_small")


def _misclosures(page: Page) -> None:
    """Write each equation's misclosure after the first pass, or say that all are zero."""
    model, sizes = page.model, page.adjustment.passes[0].misclosures.tolist()
    if not any(sizes):
        page.say("all_close", equations=page.cite("F"), number=len(sizes))
        return
    page.say("misclosures_after_pass", equations=page.cite("F"), number=len(sizes))
    rows = []
    for key, size in zip(model.equation_keys, sizes, strict=True):
        formula = page.formula(key, page.hatted) if len(sizes) <= _MOST_WRITTEN_OUT else ""
        is_shown = formula and width(formula) < _WIDEST_WRITTEN_OUT
        left = formula if is_shown and page.result.method is Method.PARAMETRIC else page.name(key)
        # No more digits than the printed values can bear out.
        steps = (
            page.result.derivative(key, by) * page.digits.value(by).step
            for by in model.program.variables_of(key)
        )
        noise = math.hypot(*steps)
        digits = min(max(math.floor(math.log10(abs(size) / noise)) + 1, 1), 3) if size and noise else 1
        cell = (
            angle_cell(page, size, digits)
            if size and model.dimensions[key].is_angle
            else page.working(size, model.dimensions[key], digits)
        )
        if page.misses_by_turns(key):
            cell += rf" \quad (\mathrm{{mod}}\ {page.plain(Product((number(2), Pi()), (1, 1)), True)})"
        rows.append([left, formula if is_shown else "", cell])
    page.equations(rows)


def derived(page: Page) -> None:
    """Write the derived quantities and the auxiliary ones on the way, computed from the adjusted values.

    If none is derived, write the adjusted auxiliary ones, such as the angles between directions. A page that
    is focused on a part leaves out those whose values it has shown.
    """
    model, program = page.model, page.model.program
    in_equations = set(program.ancestors(model.equation_keys))
    needed = set(program.ancestors(model.derived) if model.derived else in_equations)
    names = [
        name
        for name in program.order
        if name in model.variables
        and (
            name in model.derived
            or (model.derived and name not in in_equations)
            or (name in needed and program.entries[name])
        )
    ]
    if page.is_focused:
        names = [name for name in names if name in needed and name not in page.valued]
    if names:
        page.say(
            "derived_from_adjusted" if model.derived else "auxiliary_from_adjusted",
            number=len(model.derived or names),
        )
        show_values(page, names, page.result.values, page.hatted, is_repeat=False)
