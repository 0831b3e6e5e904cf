"""Formulas, their values and their derivatives, as every method shows them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from symadj._algebra.derivation import (
    Derivative,
    derivative_name,
    is_short,
    local_derivatives,
    total_derivatives,
)
from symadj._algebra.program import Program
from symadj._algebra.tape import Tape
from symadj._algebra.tree import Call, Node, names_in, rational_value, walk
from symadj._report.document import Math
from symadj._report.formulas import Printer, partial
from symadj._report.matrices import symbolic
from symadj._report.measure import width
from symadj._report.pages.context import Page
from symadj._report.pages.patterns import SHORTEST_SERIES, explain, index_range, patterns
from symadj._report.symbols import Symbol


def show_relations(page: Page, names: Sequence[str], with_hats: bool = False) -> str:
    formulas = page.model.program.formulas
    shown = patterns(page, {name: (formulas[name],) for name in names})
    rows = []
    for pattern in shown:
        printer = pattern.printer(page, with_hats)
        is_angle = page.model.dimensions[pattern.members[0]].is_angle
        rows.append(
            [printer.symbol(pattern.name).latex, printer(pattern.sides[0], is_angle) + index_range(pattern)]
        )
    tag = page.equations(rows)
    explain(page, shown)
    explain_bearing(page, names)
    return tag


def explain_bearing(page: Page, names: Sequence[str]) -> None:
    parts = (part for name in names for part in walk(page.model.program.formulas[name]))
    if "bearing" not in page.tags and any(
        isinstance(part, Call) and part.function == "bearing" for part in parts
    ):
        page.tags["bearing"] = ""
        page.say("bearing_explained")


def show_values(
    page: Page, names: Sequence[str], values: Mapping[str, float], printer: Printer, is_repeat: bool
) -> str:
    """name = formula = number. A formula that was shown before is repeated only if it is short."""
    is_series = len(names) >= 3 * SHORTEST_SERIES
    if is_series and not is_repeat:
        show_relations(page, names, printer is page.hatted)
    rows = []
    for name in names:
        formula = "" if is_series else page.formula(name, printer)
        rows.append(
            [
                page.name(name),
                "" if is_repeat and width(formula) > 22 else formula,
                page.value(name, values[name]),
            ]
        )
    tag = page.equations(rows)
    explain_bearing(page, names)
    return tag


def show_derivatives(
    page: Page, program: Program, names: tuple[str, ...], signs: Mapping[str, int] | None = None
) -> None:
    """`signs` turns the derivatives of the model's formulas into those of this program's, where they differ."""
    result = page.result
    derivatives = total_derivatives(program, names) if is_short(program, names) else ()
    is_series = len(names) >= SHORTEST_SERIES and len(
        patterns(page, {n: (program.formulas[n],) for n in names})
    ) < len(names)
    computed = {
        derivative_name(d.of, d.by): (signs or {}).get(d.of, 1) * result.derivative(d.of, d.by)
        for d in derivatives
    }
    if not derivatives or is_series or not _agree(page, derivatives, computed):
        _show_links(page, program, names)
        return
    named = {
        derivative_name(d.of, d.by): Symbol(partial(page.name(d.of), page.name(d.by)))
        for d in derivatives
        if d.of not in names or len(names) > 1
    }
    is_plain = (
        result.adjustment is not None or len(derivatives) > 12
    )  # then the matrix alone shows the 1s and 0s
    rows = []
    for derivative in derivatives:
        of, by, formula = derivative.of, derivative.by, derivative.formula
        if is_plain and rational_value(formula) is not None:
            continue
        refers = any(name in named for name in names_in(formula))
        printer = replace(page.plain, symbols={**page.plain.symbols, **named}) if refers else page.plain
        dimension = page.model.dimensions[of] / page.model.dimensions[by]
        rows.append(
            [
                partial(page.name(of), page.name(by)),
                printer(formula),
                page.working(computed[derivative_name(of, by)], dimension),
            ]
        )
    if rows:
        page.say("derivatives_at_start" if page.model.parameters else "derivatives_at_measured")
        page.equations(rows)


@lru_cache(maxsize=64)
def _tape(formulas: tuple[Node, ...]) -> Tape:
    return Tape(formulas)


def _agree(page: Page, derivatives: tuple[Derivative, ...], computed: dict[str, float]) -> bool:
    """Whether the tidied forms give the numbers that were computed; one may divide by a zero that cancelled."""
    printed = _tape(tuple(d.formula for d in derivatives))({**page.result.start, **computed})
    floor = 1e-9 * max(map(abs, computed.values()))
    return all(
        math.isclose(a, b, rel_tol=1e-7, abs_tol=floor)
        for a, b in zip(printed, computed.values(), strict=True)
    )


def _show_links(page: Page, program: Program, names: tuple[str, ...]) -> None:
    """Each formula by the names that stand in it: as many lines as formulas, however long the chain."""
    active = [name for name in program.ancestors(names) if program.entries[name]]
    rows = []
    for pattern in patterns(page, {name: (program.formulas[name],) for name in active}):
        printer, formula = pattern.printer(page, with_hats=False), pattern.sides[0]
        by = tuple(key for key in names_in(formula) if program.entries.get(pattern.examples.get(key, key)))
        rows += [
            [
                partial(printer.symbol(pattern.name).latex, printer.symbol(link.by).latex),
                printer(link.formula),
            ]
            for link in local_derivatives(pattern.name, formula, by)
        ]
    if rows:
        page.say("derivatives_of_links")
        page.equations(rows)
    if any(used in active for name in active for used in names_in(program.formulas[name])):
        page.say(
            "chain_rule",
            rule=Math(
                r"\partial y / \partial x = \sum_z (\partial y / \partial z) (\partial z / \partial x)"
            ),
        )


def partials_matrix(page: Page, rows: Sequence[str], columns: Sequence[str]) -> str:
    return symbolic(rows, columns, lambda of, by: partial(page.name(of), page.name(by)))
