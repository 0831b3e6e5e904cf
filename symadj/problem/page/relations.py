"""Formulas, their values and their derivatives, as every method shows them."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

from symadj.document.matrices import symbolic
from symadj.document.measure import width
from symadj.formulas.compiled import Compiled
from symadj.formulas.printed_derivatives import Derivative, local_derivatives, total_derivatives
from symadj.formulas.printer import Printer, partial
from symadj.formulas.program import Program
from symadj.formulas.tree import Call, names_in, rational_value, walk
from symadj.problem.page.page import Page
from symadj.problem.page.series import SHORTEST_SERIES, explain, index_range, patterns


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
                printer.symbol(name).latex,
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
    """`signs` turns the model's derivatives into this program's, where they differ."""
    is_series = len(patterns(page, {name: (program.formulas[name],) for name in names})) < len(names)
    derivatives = () if is_series else total_derivatives(program, names)
    computed = [(signs or {}).get(own.of, 1) * page.result.derivative(own.of, own.by) for own in derivatives]
    if not derivatives or not _agree(page, derivatives, computed):
        _show_links(page, program, names)
        return
    is_many = (
        page.result.adjustment is not None or len(derivatives) > 12
    )  # then the matrix alone shows the 1s
    rows = [
        [partial(page.name(own.of), page.name(own.by)), page.plain(own.formula), _with_unit(page, own, value)]
        for own, value in zip(derivatives, computed, strict=True)
        if not is_many or rational_value(own.formula) is None
    ]
    if rows:
        page.say("derivatives_at_start" if page.model.parameters else "derivatives_at_measured")
        page.equations(rows)


def _with_unit(page: Page, derivative: Derivative, value: float) -> str:
    return page.working(value, page.model.dimensions[derivative.of] / page.model.dimensions[derivative.by])


@lru_cache(maxsize=256)
def _compiled(derivatives: tuple[Derivative, ...]) -> Compiled:
    return Compiled([derivative.formula for derivative in derivatives])


def _agree(page: Page, derivatives: tuple[Derivative, ...], computed: list[float]) -> bool:
    """Whether the tidied forms give the computed numbers; one may divide by a zero that cancelled."""
    floor = 1e-9 * max(map(abs, computed))
    pairs = zip(_compiled(derivatives)(page.result.start), computed, strict=True)
    return all(math.isclose(printed, own, rel_tol=1e-7, abs_tol=floor) for printed, own in pairs)


def _show_links(page: Page, program: Program, names: tuple[str, ...]) -> None:
    """Each formula by the names that stand in it: as many lines as formulas, however long the chain."""
    active = [name for name in program.ancestors(names) if program.entries[name]]
    shown, rows = patterns(page, {name: (program.formulas[name],) for name in active}), []
    for pattern in shown:
        is_equation = pattern.members[0].startswith("=")
        printer, formula = pattern.printer(page, with_hats=False), pattern.sides[0]
        by = tuple(key for key in names_in(formula) if program.entries.get(pattern.examples.get(key, key)))
        links = local_derivatives(pattern.members[0] if is_equation else pattern.name, formula, by)
        values = _compiled(links)(page.result.start) if len(pattern.members) == 1 else [math.nan] * len(links)
        for link, value in zip(links, values, strict=True):
            if (len(links) <= 12 and not (is_equation and len(pattern.members) == 1)) or rational_value(
                link.formula
            ) is None:
                symbol = partial(printer.symbol(pattern.name).latex, printer.symbol(link.by).latex)
                is_sure = 1e-12 < abs(value) < math.inf  # these are doubles, in which cos 90° is not quite 0
                rows.append(
                    [
                        symbol,
                        printer(link.formula) + index_range(pattern),
                        _with_unit(page, link, value) if is_sure else "",
                    ]
                )
    if rows:
        page.say("derivatives_of_links")
        page.equations(rows)
        explain(page, shown)
    if {used for name in active for used in names_in(program.formulas[name])}.intersection(active):
        page.say("chain_rule")


def partials_matrix(page: Page, rows: Sequence[str], columns: Sequence[str]) -> str:
    return symbolic(rows, columns, lambda of, by: partial(page.name(of), page.name(by)))
