"""This module lists the results that a variant asks for, for key.csv, a filled answer file and a quiz."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from symadj.class_sets.rules import original
from symadj.files.toml import FORMAT
from symadj.marking.forms.asking import right_entries
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.page import Page, within_a_turn
from symadj.page.plots.ellipses import axis_notation, axis_symbols
from symadj.page.sections.ellipses import theta_notation
from symadj.page.sections.true_errors import true_symbol
from symadj.problem.toml_writer import tables_text
from symadj.units.digits import showing
from symadj.units.printing import quantity_text
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import METRE, ONE

_COFACTOR_DIGITS = 4  # as on the page
_UNCHANGED = 1e-12  # relative: a correction below that is the rounding of doubles


@dataclass(frozen=True)
class Asked:
    """An Asked is one result that the student must find, with its right value and its notation."""

    key: str  # as `check` has it
    symbol: str
    value: float
    notation: Notation  # as on the page
    period: float = 0.0
    point: str = ""
    uncertainty: float = 0.0  # of an adjusted value: the usual size of its correction or its sigma
    is_direction: bool = False


def asked_of(page: Page) -> list[Asked]:
    """Return all the results that the page's problem asks for, in the order of the solution."""
    result, wanted = page.result, page.model.unknowns
    asked = [*_adjusted(page), *_values(page, wanted)]
    if result.true_errors:
        asked += _true_errors(page, wanted)
    if result.limits:
        asked += _limits(page, wanted)
    if result.has_only_cofactors:
        asked += _cofactors(page, wanted)
    if result.asks_sigmas:
        asked += _sigmas(page, wanted)
    if result.asks_ellipses:
        asked += _ellipses(page)
    return asked


def _on_circle(page: Page, name: str, asked: Asked) -> Asked:
    """Return a value of the named quantity with its period, if it counts modulo a turn.

    A direction is reduced to one turn, but stays just below zero if it would otherwise be written as 360°.
    """
    if name not in page.model.directions:
        return replace(asked, period=math.tau) if page.model.is_on_circle(name) else asked
    turns = round((asked.value - within_a_turn(asked.value, asked.notation)) / math.tau)
    return replace(asked, value=asked.value - turns * math.tau, period=math.tau, is_direction=True)


def _adjusted(page: Page) -> Iterator[Asked]:
    """Yield the residuals and then the adjusted observations, if the problem is an adjustment."""
    if not page.result.adjustment:
        return
    names, digits = page.model.observations, page.digits
    for name, residual in zip(names, page.adjustment.residuals.tolist(), strict=True):
        yield Asked(f"residuals/{name}", page.indexed("v", name), residual, digits.small(name))
    for name in names:
        value, size = page.result.values[name], digits.sizes[name]
        asked = Asked(f"adjusted/{name}", page.hat(name), value, digits.value(name), uncertainty=size)
        yield _on_circle(page, name, asked)


def _values(page: Page, names: Sequence[str]) -> Iterator[Asked]:
    for name in names:
        value, notation = page.result.values[name], page.digits.value(name)
        size = page.digits.sizes.get(name, 0.0) if page.result.adjustment else 0.0
        yield _on_circle(
            page, name, Asked(f"values/{name}", page.hat(name), value, notation, uncertainty=size)
        )


def _true_errors(page: Page, names: Sequence[str]) -> Iterator[Asked]:
    """Yield the true error and the true value of each of the named quantities."""
    for name in names:
        error, notation = page.true_errors.errors[name], page.digits.value(name)
        yield Asked(f"errors/{name}", page.error(name), error, page.digits.small(name))
        true_value = page.result.values[name] + error
        yield _on_circle(
            page, name, Asked(f"true_values/{name}", true_symbol(page, name), true_value, notation)
        )


def _limits(page: Page, names: Sequence[str]) -> Iterator[Asked]:
    """Yield the largest error of each of the named quantities."""
    for name in names:
        limit = page.result.limits[name]
        yield Asked(f"limits/{name}", page.limit(name), limit, page.digits.small(name, limit))


def _cofactors(page: Page, names: Sequence[str]) -> Iterator[Asked]:
    """Yield the cofactor and the weight of each named quantity, in working units.

    A quantity that depends on no observation has no weight, and is left out.
    """
    for name, cofactor in zip(names, page.result.cofactors(names).diagonal().tolist(), strict=True):
        if not cofactor:
            continue
        for table, letter, number in (("cofactors", "q", cofactor), ("weights", "p", 1 / cofactor)):
            notation = showing(Notation(ONE, 0), number, _COFACTOR_DIGITS)
            yield Asked(f"{table}/{name}", page.indexed(letter, name), number, notation)


def _sigmas(page: Page, names: Sequence[str]) -> Iterator[Asked]:
    for name in names:
        sigma = page.precision.sigmas[name]
        yield Asked(f"sigmas/{name}", page.indexed(r"\sigma", name), sigma, page.digits.small(name, sigma))


def _ellipses(page: Page) -> Iterator[Asked]:
    """Yield the two semi-axes and the angle θ of each point's error ellipse."""
    for point, ellipse in page.precision.ellipses.items():
        notation, stem = axis_notation(page, page.model.points[point][0], ellipse), f"ellipses/{point}"
        for axis, symbol in zip("ab", axis_symbols(page), strict=True):
            yield Asked(f"{stem}/{axis}", symbol, getattr(ellipse, axis), notation, point=point)
        yield Asked(f"{stem}/theta", r"\theta", ellipse.theta, theta_notation(page), math.pi, point)


def _full_notation(answer: Asked, result: Result) -> Notation:
    """Return the answer's notation, with more digits where the page's would say too little to earn marks.

    They must show the figure itself, and that a true or adjusted value differs from the one before.
    """
    table, name = answer.key.split("/", 1)
    is_value = table in ("values", "true_values", "adjusted")
    options = [answer.notation]
    if not answer.is_direction or abs(answer.value) > _UNCHANGED:
        options.append(showing(answer.notation, answer.value, 3 if is_value else 2))
    if is_value:
        change = answer.value - result.start[name]
        change = math.remainder(change, answer.period) if answer.period else change
        if abs(change) > _UNCHANGED * max(abs(answer.value), answer.period):
            options.append(showing(answer.notation, 2 * change, 1))
    return max(options, key=lambda option: option.decimals)


def answers_text(asked: list[Asked], student: str, result: Result) -> str:
    """Return an answer file that earns full marks."""
    tables: dict[str, dict[str, object]] = {"": {"format": FORMAT, "student": student}}
    for answer in asked:
        (table, name), notation = answer.key.split("/", 1), _full_notation(answer, result)
        value = within_a_turn(answer.value, notation) if answer.is_direction else answer.value
        tables.setdefault(table, {})[name] = quantity_text(Quantity.rounded(value, notation))
    for key, entry in right_entries(result).items():
        table, name = key.split("/", 1)
        tables.setdefault(table, {}).setdefault(name, entry)
    return tables_text(tables)


def key_cells(asked: list[Asked], units: list[Asked]) -> dict[str, float]:
    """Return the results in `asked` as cells of key.csv, by their columns' headings.

    Each column keeps the unit of the original problem's result in `units`; millimetres become metres.
    """
    cells, originals = {}, {answer.key: answer for answer in units}
    for answer in asked:
        original_answer = originals.get(answer.key, answer)
        unit = original_answer.notation.unit if original_answer.notation.unit.text != "mm" else METRE
        notation = showing(Notation(unit, 0), answer.notation.step, 1)
        value = within_a_turn(answer.value, notation) if answer.is_direction else answer.value
        cells[f"{answer.key} [{unit.text}]" if unit.symbols else answer.key] = float(
            Quantity.rounded(value, notation).magnitude
        )
    return cells


def input_cells(variant: Model, problem: Model, keys: Iterable[str]) -> dict[str, float]:
    """Return the variant's inputs under `keys` as cells of key.csv, in the original `problem`'s units."""

    def given(model: Model, key: str) -> Quantity | None:
        return original(model, key) if key.partition(".")[0] in model.variables else None

    cells = {}
    for key in keys:
        if quantity := given(variant, key):  # a student may keep an earlier problem that has no such input
            usual = given(problem, key) or quantity
            unit = (usual if usual.unit.dimension.matches(quantity.unit.dimension) else quantity).unit
            number = float(f"{(quantity.si - unit.zero) / unit.size:.12g}")
            cells[f"given/{key} [{unit.text}]" if unit.symbols else f"given/{key}"] = number
    return cells
