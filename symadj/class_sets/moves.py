"""This module lists the asked results that an adjustment or true errors move, and how far they must move.

A result's *move* is its distance from what a student gets who takes the measured values as they are. If that
is within the rounding that marking allows, the student earns the result's points for no work.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.judging.approaches import Approaches
from symadj.marking.judging.by_hand import carried_step, or_rounded_on_the_way
from symadj.marking.judging.completeness import usual_size
from symadj.marking.judging.entries import Entry
from symadj.marking.steps.graph import Recalculations
from symadj.methods.batch import Batch
from symadj.methods.evaluation import given_values
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.digits import Digits
from symadj.page.question.usual import result_keys
from symadj.units.quantity import Quantity

_DIGITS = 2.1  # last digits: cutting off explains one, and rounding a correction on the way another
_MOST_BY_HAND = 30  # observations; nobody works more by hand, and marking them takes long
_BLIND = 9  # last digits: beside no larger residual, marking finds that a zero has too few digits
_AFTER_ADJUSTMENT = ("residuals", "adjusted", "values")
_AFTER_TRUE_ERRORS = ("errors", "true_values")


@dataclass(frozen=True)
class Move:
    """A Move names one result that must differ from what the measured values give."""

    table: str  # of an answer file
    name: str

    @property
    def key(self) -> str:
        return f"{self.table}/{self.name}"

    @property
    def is_correction(self) -> bool:
        """Tell whether the result is a residual or a true error, for which a copier writes zero."""
        return self.table in ("residuals", "errors")


def is_hand_work(model: Model) -> bool:
    """Tell whether the problem is small enough to be worked, and rounded on the way, by hand."""
    return len(model.observations) <= _MOST_BY_HAND


def asked_moves(result: Result) -> list[Move]:
    """Return the moves of the results that the parts or [marking] ask for, or else of the usual results.

    An observation that no condition can move has none, and neither has anything in a problem that has no
    redundancy and no true errors.
    """
    model, adjustment = result.model, result.adjustment
    tables: tuple[str, ...] = ()
    names = set(model.unknowns)
    if adjustment and adjustment.quality.r:
        tables = _AFTER_ADJUSTMENT
        names.update(np.array(model.observations)[adjustment.quality.is_controlled].tolist())
    elif result.true_errors and not adjustment:
        tables = _AFTER_TRUE_ERRORS
    asked = (Move(*key.partition("/")[::2]) for key in result_keys(result))
    return [move for move in asked if move.table in tables and move.name in names]


def least_moves(result: Result, moves: list[Move], steps: Array) -> Array:
    """Return, in SI, how large each of the `moves` must be to show beyond rounding and the tolerance.

    `steps` are the worths of the observations' last digits. A computed result must also outgrow what the
    rounding of its inputs does to it.
    """
    model, program, digits = result.model, result.model.program, Digits(result)
    measured = dict(zip(model.observations, steps.tolist(), strict=True))
    finest: dict[object, float] = {}
    for dimension in {model.dimensions[name] for name in model.variables}:
        alike = (step for name, step in measured.items() if model.dimensions[name] == dimension)
        finest[dimension] = min([carried_step(model, dimension), *alike])
    carried = np.array([finest[model.dimensions[name]] for name in program.variables])
    inputs = given_values(model)
    inputs[: len(carried), 0] = [result.values[name] for name in program.variables]
    evaluation, least = program.run(inputs), []
    for move in moves:
        if move.name in measured:
            size = _DIGITS * measured[move.name]
        elif move.name in model.parameters or not result.adjustment:
            size = _DIGITS * max(finest[model.dimensions[move.name]], digits.value(move.name).step)
        else:
            slopes = program.jacobian(evaluation, [move.name])[0, :, 0]
            rounding, printed = float(np.abs(slopes) @ carried), digits.value(move.name).step
            # The original's page may have dropped final zeros that a variant's has.
            size = _DIGITS * min(printed, rounding or printed) + rounding
        tolerated = 0 if move.is_correction else model.marking.share * abs(result.values[move.name])
        least.append(size + tolerated)
    return np.array(least)


def sizes_of_moves(model: Model, moves: Sequence[Move], arrays: Mapping[str, Array], batch: Batch) -> Array:
    """Return the size of each move in each set, for the inputs in `arrays` and their results in `batch`."""
    program = model.program
    rows = program.rows([move.name for move in moves])
    if batch.errors is not None:
        return np.asarray(np.abs(batch.errors[rows]))
    inputs = np.repeat(given_values(model), len(batch.status), axis=1)
    for name in arrays.keys() & program.row.keys():
        inputs[program.row[name]] = arrays[name]
    with np.errstate(all="ignore"):
        return np.asarray(
            np.nan_to_num(np.abs(batch.values[rows] - program.values(inputs)[rows]), nan=np.inf)
        )


def copied(variant: Result, digits: Digits, move: Move) -> Quantity:
    """Return what a student who moves nothing writes for a result.

    That is a zero with no decimals, the measured value, or what the measured and starting values give.
    """
    if move.is_correction:
        return Quantity.rounded(0.0, digits.small(move.name).with_decimals(0))
    if move.name in variant.model.observations:
        return variant.model.variables[move.name].given
    return Quantity.rounded(variant.start[move.name], digits.value(move.name))


def near_zero(result: Result, moves: Sequence[Move], sizes: Array) -> Array:
    """Tell, for each move and each set of their `sizes`, whether it is a residual that 0 may be rounded from.

    That takes a much larger one beside it. The digits of the observations play no part, since a student
    writes 0 mm whatever they are.
    """
    digits = Digits(result)
    units = [copied(result, digits, move).notation.step if move.is_correction else np.inf for move in moves]
    counts = sizes / np.array(units)[:, None]
    return np.asarray((counts > 0) & (counts < 2 * _DIGITS) & (counts.max(axis=0, initial=0) >= _BLIND))


def allowances(variant: Result, moves: Sequence[Move]) -> Array:
    """Return, in SI, how far from its right value marking may accept each result of an adjusted `variant`.

    Each is taken as written with the digits that are `copied`. All are 0 if the tolerance allows for no
    rounding by hand, or if the problem is too large to be worked by hand.
    """
    found = np.zeros(len(moves))
    if variant.model.marking.tolerance != "hand" or not is_hand_work(variant.model):
        return found
    graph, digits = Approaches(variant, None).usual_graph(), Digits(variant)
    unwritten = Recalculations().on(graph)
    for place, move in enumerate(moves):
        is_adjusted = move.table == "values" and move.name in variant.model.observations
        step = graph.step(f"adjusted/{move.name}" if is_adjusted else move.key)
        written, usual = copied(variant, digits, move), usual_size(variant, step)
        if move.is_correction and usual < _BLIND * written.notation.step:
            continue
        entry = Entry(np.array(written.si), np.array(written.notation.step / 2), {(): written})
        with np.errstate(all="ignore"):
            widened = or_rounded_on_the_way(unwritten, step, entry, usual, 0)
        found[place] = widened.halves + abs(widened.numbers - entry.numbers)
    return found
