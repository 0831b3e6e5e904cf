"""This module lists the answers of a variant, and writes them for key.csv and as a filled answer file."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from symadj.class_sets.rules import original
from symadj.files.toml import FORMAT, toml_key, toml_value
from symadj.marking.forms.asking import equation_text, right_entries
from symadj.marking.judging.points import shown
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.page import Page, within_a_turn
from symadj.page.question.answer import Answer
from symadj.page.question.parts import asked_parts, asked_points
from symadj.page.question.tables import answer_to
from symadj.problem.toml_writer import tables_text
from symadj.procedure.step import StepKind
from symadj.units.digits import showing
from symadj.units.printing import quantity_text
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import METRE

VALUE_TABLES = ("values", "true_values", "adjusted", "exact_values")
_MATRIX_DIGITS = 8  # Later steps then agree with it, and the noise of a difference does not show.
_VALUE_DIGITS = 12  # A vector of coordinates, or of angles in seconds, then keeps its decimals.
_UNCHANGED = 1e-12  # relative: a correction below that is the rounding of doubles


def asked_of(page: Page) -> list[Answer]:
    """Return the answers that a key has: those that the parts ask for, or with no parts the usual results."""
    if not page.model.parts:
        return usual_results(page)
    return list(filter(None, (answer_to(page, key) for key in asked_points(page.result))))


def usual_results(page: Page) -> list[Answer]:
    """Return the results of the page's problem in the order of its solution, whatever its parts ask for.

    Each residual and each σ has the digits that it needs alone, where the page gives a column the same.
    """
    answers = []
    for answer in filter(None, (answer_to(page, key) for key in usual_result_keys(page))):
        table, name = answer.key.split("/", 1)
        if table in ("residuals", "sigmas"):
            notation = page.digits.small(name, answer.value) if table == "sigmas" else page.digits.small(name)
            answer = replace(answer, notation=notation)
        answers.append(answer)
    return answers


def usual_result_keys(page: Page) -> Iterator[str]:
    """Yield the keys of the usual results. Some have no answer, such as the weight of an exact quantity."""
    result, model = page.result, page.model
    for tables, names, is_there in (
        ("residuals", model.observations, result.adjustment),
        ("adjusted", model.observations, result.adjustment),
        ("values", model.unknowns, True),
        ("errors true_values", model.unknowns, result.true_errors),
        ("limits", model.unknowns, result.limits),
        ("cofactors weights", model.unknowns, result.has_only_cofactors),
        ("sigmas", model.unknowns, result.asks_sigmas),
    ):
        yield from (f"{table}/{name}" for name in names if is_there for table in tables.split())
    for point in page.precision.ellipses if result.asks_ellipses else ():
        yield from (f"ellipses/{point}/{element}" for element in ("a", "b", "theta"))


def _full_notation(answer: Answer, result: Result) -> Notation:
    """Return the answer's notation, with more decimals if the page's are too few to earn marks.

    They must show the figure itself, and that a true or adjusted value differs from the one before.
    """
    table, name = answer.key.split("/", 1)
    is_value = table in VALUE_TABLES
    options = [answer.notation]
    if not answer.is_count and (not answer.is_direction or abs(answer.value) > _UNCHANGED):
        options.append(showing(answer.notation, answer.value, 3 if is_value else 2))
    if is_value:
        change = answer.value - result.start[name]
        change = math.remainder(change, answer.period) if answer.period else change
        if abs(change) > _UNCHANGED * max(abs(answer.value), answer.period):
            options.append(showing(answer.notation, 2 * change, 1))
    return max(options, key=lambda option: option.decimals)


def _rounded(answer: Answer, notation: Notation) -> Quantity:
    """Return an answer's number in this notation, and a direction within one turn."""
    value = within_a_turn(answer.value, notation) if answer.is_direction else answer.value
    return Quantity.rounded(value, notation)


def _equations(model: Model) -> dict[str, str]:
    """Return each equation as an answer file has it, by its key."""
    return {f"equations/{equation.name}": equation_text(equation, model) for equation in model.equations}


def _cells(answer: Answer, result: Result) -> object:
    """Return a matrix as nested lists of texts, in the working units of its page."""
    step = result.procedure.steps[answer.key.partition("/")[2]]
    digits = _VALUE_DIGITS if step.kind is StepKind.GATHERED else _MATRIX_DIGITS
    return np.vectorize(lambda number: f"{number + 0.0:.{digits}g}")(answer.matrix).tolist()


def _entry(answer: Answer, result: Result) -> object:
    """Return what an answer file has for the answer: a text, or for a matrix lists of texts."""
    if answer.matrix is not None:
        return _cells(answer, result)
    if answer.choices:
        return answer.word
    if answer.table == "equations":
        return _equations(result.model)[answer.key]
    return quantity_text(_rounded(answer, _full_notation(answer, result)))


def answers_text(asked: Sequence[Answer], student: str, result: Result) -> str:
    """Return an answer file that earns full marks. With parts it is arranged by them, and has the points.

    With no parts, it also has the entries that [marking] asks for beyond those in `asked`.
    """
    tables: dict[str, dict[str, object]] = {"": {"format": FORMAT, "student": student}}
    entries = {answer.key: _entry(answer, result) for answer in asked}
    if result.model.parts:
        return tables_text(tables) + "".join(f"{line}\n" for line in _lines_by_part(entries, result))
    for key, entry in (*entries.items(), *right_entries(result).items()):
        table, name = key.split("/", 1)
        tables.setdefault(table, {}).setdefault(name, entry)
    return tables_text(tables)


def _lines_by_part(entries: dict[str, object], result: Result) -> Iterator[str]:
    """Yield each part's entries with their points; if only some equations are asked, then the others too."""

    def line(key: str, entry: object) -> str:
        table, name = key.split("/", 1)
        return f"{table}.{toml_key(name)} = {toml_value(entry)}"

    for asked in asked_parts(result):
        by_hand = f", by_hand = {shown(asked.part.by_hand)}" if asked.part.by_hand else ""
        yield f"\n# {asked.label} points = {shown(asked.part.points)}{by_hand}"
        yield from (f"{line(key, entries[key])}  # {shown(points)}" for key, points in asked.points.items())
    equations = _equations(result.model)
    if equations.keys() & entries.keys():  # One condition is marked only with the others.
        yield from (f"{line(key, text)}  # 0" for key, text in equations.items() if key not in entries)


def key_cells(asked: Sequence[Answer], units: Sequence[Answer], result: Result) -> dict[str, object]:
    """Return the answers in `asked` as cells of key.csv, by their columns' headings.

    A number keeps the unit of the original problem's answer in `units`, but millimetres become metres. Each
    part opens with a cell such as "points a", which also counts the points that are awarded by hand.
    """
    originals = {answer.key: answer for answer in units}
    cells = {answer.key: _key_cell(answer, originals.get(answer.key, answer), result) for answer in asked}
    if not result.model.parts:
        return dict(cells.values())
    by_part: dict[str, object] = {}
    for part in asked_parts(result):
        by_part[f"points {part.label.removesuffix(')')}"] = shown(part.part.points)
        by_part.update(cells[key] for key in part.points)
    return by_part


def _key_cell(answer: Answer, usual: Answer, result: Result) -> tuple[str, object]:
    """Return an answer's heading and cell. A number has the unit of `usual`; a matrix is "[1 0; 0 4]".

    Millimetres become metres. A verdict or an equation is its text.
    """
    if answer.matrix is not None:
        rows = np.atleast_2d(np.array(_cells(answer, result)))
        return answer.key, f"[{'; '.join(' '.join(row) for row in rows)}]"
    if answer.choices or answer.table == "equations":
        return answer.key, _entry(answer, result)
    unit = usual.notation.unit if usual.notation.unit.text != "mm" else METRE
    step = (_full_notation(answer, result) if result.model.parts else answer.notation).step
    notation = showing(Notation(unit, 0), step, 1)
    number = float(_rounded(answer, notation).magnitude)
    heading = f"{answer.key} [{unit.text}]" if unit.symbols else answer.key
    # A float would drop a last zero or add one, and so tell of other digits than the answer has.
    return heading, Decimal(f"{number:.{notation.decimals}f}") if result.model.parts else number


def input_cells(variant: Model, problem: Model, keys: Iterable[str]) -> dict[str, float]:
    """Return the variant's inputs under `keys` as cells of key.csv, in the original `problem`'s units.

    A key that the variant does not have gets no cell.
    """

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
