"""This module writes formulas, their values and their derivatives, as every method shows them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from symadj.document.blocks import Math
from symadj.document.matrices import symbolic_matrix
from symadj.document.measure import LINE, width
from symadj.formulas.compiled import Compiled, evaluate
from symadj.formulas.distances import named_distances, with_distances
from symadj.formulas.equation_keys import is_equation
from symadj.formulas.kinks import piece_at
from symadj.formulas.printed_derivatives import Derivative, checked_at, local_derivatives, total_derivatives
from symadj.formulas.printer import Printer, partial
from symadj.formulas.program import Program
from symadj.formulas.quadrants import is_bearing, right_angles, with_quadrants
from symadj.formulas.spot_check import FINE
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    names_in,
    rational_value,
    signed_terms,
    summed,
    walk,
)
from symadj.formulas.written_out import written_out
from symadj.methods.evaluation import given_values
from symadj.page.abbreviations import new_distances
from symadj.page.page import Page, telling_digits, within_a_turn
from symadj.page.series import SHORTEST_SERIES, Pattern, explain, index_range, patterns
from symadj.page.substitutions import Substitution
from symadj.units.digits import showing
from symadj.units.dimension import LENGTH
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE

_WIDEST_REPEATED = 22  # em
_MOST_WITH_NUMBERS = 12  # derivatives; of more, the matrix alone shows those that are plain numbers
_NOT_QUITE_ZERO = 1e-12  # such as cos 90° in doubles
_WIDEST_IN_A_COLUMN = LINE / 2 - 3  # em
_FEWEST_SET_APART = 8  # short lines that are worth a display of their own


@dataclass(frozen=True)
class _Slope:
    derivative: Derivative
    value: float  # NaN where none is shown


def show_relations(page: Page, names: Sequence[str], with_hats: bool = False) -> str:
    """Write the formulas of the named variables, and return the number of their display.

    A long series of one shape is written once, with an index. Its members and the bearing function are
    explained after it, if that is needed. `with_hats` puts hats on the adjusted quantities.
    """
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
    """Explain the bearing function once on a page, if the named formulas use it."""
    bearings = [
        part for name in names for part in walk(page.model.program.formulas[name]) if is_bearing(part)
    ]
    if "bearing" not in page.tags and bearings:
        page.tags["bearing"] = ""
        page.say("bearing_explained")
        if any(
            isinstance(with_quadrants(bearing, page.result.start, DEGREE), Literal) for bearing in bearings
        ):
            page.say("bearing_on_axis")
        page.end_paragraph()


def _worked(
    printer: Printer, formula: Node, numbers: Substitution, step: float, is_angle: bool = False
) -> tuple[str, str]:
    """Return the LaTeX of the formula as it holds for these numbers, and again with them put in.

    The numbers have enough digits to give the value to within `step`. The second text is empty if none do, if
    the formula is a bare name or a bearing along an axis, or unless the options ask for substitutions.
    """
    if printer.has_arctangents:
        worked = with_quadrants(formula, numbers.values, printer.angle_unit)
        if isinstance(worked, Literal) and is_bearing(formula):  # along an axis: no number to put in
            return printer(formula, is_angle), ""
        formula = worked
    is_wanted = "substitutions" in numbers.page.model.options.show and not isinstance(formula, Name)
    filled = numbers.filled(formula, step, is_angle) if is_wanted else None
    return printer(formula, is_angle), printer(filled, is_angle) if filled else ""


def show_values(
    page: Page, names: Sequence[str], values: Mapping[str, float], printer: Printer, is_repeat: bool
) -> str:
    """Write name = formula = number for each name, and return the number of the display.

    If `is_repeat`, the formulas were shown before, and only the short ones are repeated. If the names are
    many, the rows have no formulas, which are written in a display before them unless `is_repeat`.
    """
    is_series = len(names) >= 3 * SHORTEST_SERIES
    if is_series and not is_repeat:
        show_relations(page, names, printer is page.hatted)
    widest = 0 if is_series else _WIDEST_REPEATED if is_repeat else math.inf
    tag = page.equations(_value_row(page, name, values, printer, widest) for name in names)
    explain_bearing(page, names)
    return tag


def _value_row(
    page: Page, name: str, values: Mapping[str, float], printer: Printer, widest: float = math.inf
) -> list[str]:
    """Return a variable's symbol, its formula unless over `widest` em, its substitution and its value."""
    node, shown, value = _from_shown_directions(page, name, values)
    formula, filled = _worked(
        printer,
        node,
        Substitution(page, shown),
        page.digits.value(name).step,
        page.model.dimensions[name].is_angle,
    )
    is_shown = widest == math.inf or (widest > 0 and width(formula) <= widest)
    return [
        printer.symbol(name).latex,
        formula if is_shown else "",
        filled,
        page.worked_value(name, value),
    ]


def _from_shown_directions(
    page: Page, name: str, values: Mapping[str, float]
) -> tuple[Node, Mapping[str, float], float]:
    """Return a variable's formula, inputs and result, so that they agree with the directions as printed.

    A direction is printed within one turn, so the formula may need whole turns added.
    """
    model, formula = page.model, page.model.program.formulas[name]
    turned = {
        used: shown
        for used in names_in(formula)
        if used in model.directions
        and (used in model.program.formulas or values is not page.result.start)  # given ones stand as typed
        and abs((shown := within_a_turn(values[used], page.digits.value(used))) - values[used]) > math.pi
    }
    if not turned or not model.dimensions[name].is_angle:
        return formula, values, values[name]
    inputs = {**values, **turned}
    result = float(evaluate(formula, inputs))
    turns = round((values[name] - result) / math.tau)
    if not math.isclose(result + turns * math.tau, values[name], abs_tol=_NOT_QUITE_ZERO):
        return formula, values, values[name]
    if name in model.directions or not turns:
        return formula, inputs, result
    term = (1 if turns > 0 else -1, right_angles(4 * abs(turns), page.plain.angle_unit))
    return summed([*signed_terms(formula), term]), inputs, values[name]


def show_derivatives(
    page: Page, program: Program, names: tuple[str, ...], signs: Mapping[str, int] | None = None
) -> None:
    """Write the derivatives of the named formulas: total ones if possible, or else link by link.

    `signs` turns the model's derivatives into this program's, where they differ. Total derivatives that are
    plain numbers are left out in an adjustment, or if there are many.
    """
    is_series = len(patterns(page, {name: (program.formulas[name],) for name in names})) < len(names)
    derivatives = _proved(page, program, () if is_series else total_derivatives(program, names))
    computed = [
        (signs or {}).get(slope.of, 1) * page.result.derivative(slope.of, slope.by) for slope in derivatives
    ]
    if not derivatives or not _agree(page, derivatives, computed):
        _show_links(page, program, names)
        return
    is_many = page.result.adjustment is not None or len(derivatives) > _MOST_WITH_NUMBERS
    slopes = [
        _Slope(derivative, value)
        for derivative, value in zip(derivatives, computed, strict=True)
        if not is_many or rational_value(derivative.formula) is None
    ]
    if slopes:
        _show_written_out(page, program, names)
        rows = _slope_rows(page, program, names, slopes)
        page.say("derivatives_at_start" if page.model.parameters else "derivatives_at_measured")
        _show_compactly(page, rows)


def _proved(page: Page, program: Program, derivatives: Sequence[Derivative]) -> tuple[Derivative, ...]:
    """Return the derivatives in forms that hold at the data. Of a piecewise one, only that piece is kept."""
    if any(derivative.formula != derivative.plain for derivative in derivatives):
        derivatives = checked_at(derivatives, program, given_values(page.model, FINE))
    return tuple(
        replace(derivative, formula=piece_at(derivative.formula, page.result.start))
        for derivative in derivatives
    )


@lru_cache(maxsize=256)
def _compiled(derivatives: tuple[Derivative, ...]) -> Compiled:
    return Compiled([derivative.formula for derivative in derivatives])


def _agree(page: Page, derivatives: tuple[Derivative, ...], computed: list[float]) -> bool:
    """Tell whether the derivatives' formulas give the `computed` numbers.

    A formula may divide by a zero that cancelled.
    """
    floor = 1e-9 * max(map(abs, computed))
    pairs = zip(_compiled(derivatives)(page.result.start), computed, strict=True)
    return all(math.isclose(printed, value, rel_tol=1e-7, abs_tol=floor) for printed, value in pairs)


def _show_written_out(page: Page, program: Program, names: Sequence[str]) -> None:
    """Write again those named formulas whose auxiliary quantities are put in before differentiating."""
    rows = []
    for name in names:
        formula, gone = written_out(program, name)
        if gone:
            rows.append([page.name(name), page.plain(formula, page.model.dimensions[name].is_angle)])
    if rows:
        page.say("relations_written_out")
        page.equations(rows)


def _slope_rows(
    page: Page, program: Program, names: Sequence[str], slopes: Sequence[_Slope]
) -> list[list[str]]:
    """Return the row of each derivative. First write on the page any distances in them that it lacks."""
    formulas = [slope.derivative.formula for slope in slopes]
    used = [name for formula in formulas for name in names_in(formula) if name in program.formulas]
    shown = set(program.ancestors(names))
    distances = [
        _value_row(page, name, page.result.start, page.plain)
        for name in program.ancestors(used)
        if name not in shown
    ]
    squares = new_distances(page.model, formulas)
    roots = {name: Call("sqrt", (square,)) for name, square in squares.items()}
    lengths = {name: float(evaluate(root, page.result.start)) for name, root in roots.items()}
    metres = Notation(page.unit(LENGTH), 0)
    notations = {name: showing(metres, length, page.slope_digits + 1) for name, length in lengths.items()}
    numbers = Substitution(page, {**page.result.start, **lengths}, notations)
    for name, notation in notations.items():
        sides = _worked(page.plain, roots[name], numbers, notation.step)
        distances.append([page.name(name), *sides, page.rounded(lengths[name], notation)])
    if distances:
        page.say("distances_in_derivatives")
        page.equations(distances)
    return [
        _slope_row(
            page, replace(slope.derivative, formula=with_distances(formula, squares)), slope.value, numbers
        )
        for slope, formula in zip(slopes, formulas, strict=True)
    ]


def _slope_row(page: Page, derivative: Derivative, value: float, numbers: Substitution) -> list[str]:
    """Return a derivative's symbol and formula, and its substitution and value unless that is NaN."""
    symbol = partial(page.name(derivative.of), page.name(derivative.by))
    if math.isnan(value):
        return [symbol, page.plain(derivative.formula)]
    digits = telling_digits(value, page.slope_digits)
    step = abs(value) * 10.0**-digits or _NOT_QUITE_ZERO  # its last digit is no smaller, in any unit
    sides = _worked(page.plain, derivative.formula, numbers, step)
    number = page.slope(value, derivative.of, derivative.by)
    return [symbol, *(side for side in sides if side != number), number]


def _show_compactly(page: Page, rows: Sequence[Sequence[str]]) -> None:
    """Write the rows in order, with each long run of short ones apart, so that it is set in columns."""
    parts: list[list[Sequence[str]]] = [[]]
    for is_short, members in groupby(
        rows, lambda row: width(" = ".join(filter(None, row))) <= _WIDEST_IN_A_COLUMN
    ):
        if len(run := list(members)) >= _FEWEST_SET_APART and is_short:
            parts += [run, []]
        else:
            parts[-1] += run
    for part in parts:
        page.equations(part)


def _show_links(page: Page, program: Program, names: tuple[str, ...]) -> None:
    """Write each formula's derivatives by the names that stand in it, and the chain rule that joins them.

    This grows only with the number of formulas, however long their chain.
    """
    active = [name for name in program.ancestors(names) if program.entries[name]]
    shown = patterns(page, {name: (program.formulas[name],) for name in active})
    single = [pattern for pattern in shown if len(pattern.members) == 1]
    links = _proved(page, program, [link for pattern in single for link in _links(program, pattern)])
    slopes = [
        _Slope(link, float(value) if _NOT_QUITE_ZERO < abs(value) < math.inf else math.nan)
        for link, value in zip(links, _compiled(links)(page.result.start), strict=True)
    ]
    rows: dict[str, list[list[str]]] = {pattern.members[0]: [] for pattern in shown}
    for link, row in zip(links, _slope_rows(page, program, names, slopes), strict=True):
        rows[link.of].append(row)
    for pattern in (pattern for pattern in shown if len(pattern.members) > 1):
        printer = pattern.printer(page, with_hats=False)
        rows[pattern.members[0]] = [
            [
                partial(printer.symbol(pattern.name).latex, printer.symbol(link.by).latex),
                printer(link.formula) + index_range(pattern),
            ]
            for link in _links(program, pattern)
        ]
    if any(rows.values()):
        page.say("derivatives_of_links")
        _show_compactly(page, [row for of_formula in rows.values() for row in of_formula])
        explain(page, shown)
    if {used for name in active for used in names_in(program.formulas[name])}.intersection(active):
        z = page.letter("z", r"\zeta")
        term = rf"(\partial y / \partial {z}) (\partial {z} / \partial x)"
        rule = rf"\partial y / \partial x = \sum_{{{z}}} {term}"
        page.say("chain_rule", rule=Math(rule), link=Math(z))


def _links(program: Program, pattern: Pattern) -> list[Derivative]:
    """Return the derivatives of a pattern's formula by the names in it.

    Those that are plain numbers are left out for a single equation, or if there are many.
    """
    first, formula = pattern.members[0], pattern.sides[0]
    is_of_equation, is_single = is_equation(first), len(pattern.members) == 1
    by = tuple(key for key in names_in(formula) if program.entries.get(pattern.examples.get(key, key)))
    known = named_distances(program, first) if is_single else ()
    links = local_derivatives(first if is_of_equation else pattern.name, formula, by, known)
    with_numbers = len(links) <= _MOST_WITH_NUMBERS and not (is_of_equation and is_single)
    return [link for link in links if with_numbers or rational_value(link.formula) is None]


def partials_matrix(page: Page, rows: Sequence[str], columns: Sequence[str]) -> str:
    """Return the matrix of the symbols ∂row/∂column in LaTeX, or "" if it would not fit the page."""
    return symbolic_matrix(rows, columns, lambda of, by: partial(page.name(of), page.name(by)))
