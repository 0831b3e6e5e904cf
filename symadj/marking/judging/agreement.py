"""This module tells whether written numbers agree with what a step gives, and carries them on."""

import itertools
from collections.abc import Iterator

import numpy as np

from symadj.errors import SymadjError
from symadj.least_squares.linalg import Array
from symadj.marking.judging.entries import Entry
from symadj.marking.steps.graph import SCENARIOS, Alteration, Get, WorkedStep
from symadj.procedure.step import StepKind
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity, read_quantity

_GAP = 0.05  # of the scenarios' range
_GAP_DIGITS = 20  # halves of the last written digit
ZERO_IN_DOUBLES = 1e-14  # what is left of an exact zero among terms of about 1
_SHORT_CHAIN = 1e-13  # the relative rounding of doubles over a few steps
_LONG_CHAIN = 1e-11  # and over a whole calculation, in whichever order it is done
_ALL_DIGITS = 1e-12  # relative: a number written this finely was copied from a program
_TIE = 1e-6  # of half a digit, so that an exact half may be rounded either way


def _near(step: WorkedStep, numbers: Array, values: Array) -> Array:
    """Return `values`, moved by whole periods of the step to lie near the written `numbers`."""
    if not step.period:
        return values
    # They move together: half a period off, they would else fall on both sides and seem to enclose it.
    for target, moved in ((values[0], values), (numbers, values[0])):
        values = values + step.period * np.nan_to_num(np.round((target - moved) / step.period))
    return values


def agrees(step: WorkedStep, entry: Entry, values: Array, numbers: Array | None = None) -> Array:
    """Tell, for each cell, whether the entry is within half its last digit of the range of `values`.

    The first axis of `values` runs over the scenarios of rounding. A NaN cell (a blank or a formula) counts
    as agreeing, and whole periods of an angle are ignored. `numbers` replaces the entry's, if given.
    """
    numbers = entry.numbers if numbers is None else numbers
    with np.errstate(all="ignore"):
        values = _near(step, numbers, values)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        largest = np.max(np.abs(np.nan_to_num(values[0]))) if step.shape else 0.0
        # This is what doubles leave of an exact zero, and of a number that is written to its last bits.
        noise = np.where(
            np.abs(numbers) < ZERO_IN_DOUBLES,
            np.maximum(
                _SHORT_CHAIN * largest, np.where(entry.halves < ZERO_IN_DOUBLES / 10, ZERO_IN_DOUBLES, 0)
            ),
            np.abs(numbers)
            * np.where(entry.halves < _ALL_DIGITS * np.abs(numbers), _LONG_CHAIN, _SHORT_CHAIN),
        )
        leeway = entry.halves * (1 + _TIE) + noise
        return np.asarray(np.isnan(numbers) | ((low - leeway <= numbers) & (numbers <= high + leeway)))


def agrees_closely(step: WorkedStep, entry: Entry, values: Array) -> Array:
    """Tell, for each cell, whether the entry `agrees` and also lies near one of the scenarios' `values`.

    Near is within a share of the scenarios' spread, plus a few last digits. After a coarse 301°, not every
    number between the scenarios is right.
    """
    with np.errstate(all="ignore"):
        near = _near(step, entry.numbers, values)
        allowed = _GAP * (np.fmax.reduce(near) - np.fmin.reduce(near)) + _GAP_DIGITS * entry.halves
        is_far = (
            np.fmin.reduce(np.abs(near - entry.numbers))
            > allowed + _LONG_CHAIN * np.abs(entry.numbers) + ZERO_IN_DOUBLES
        )
    return np.asarray(agrees(step, entry, values) & ~is_far)


def carried_forward(entry: Entry, place: int, is_wrong: Array | None = None) -> Alteration:
    """Return the function that puts an entry in place of its step's value, for later steps to use.

    Each scenario mixes the written numbers with the unrounded ones behind them. Without `is_wrong`, a cell
    that does not agree keeps the computed value; with it, the student's mistakes are carried on. The entry's
    `place` among the written ones seeds the mixtures, so that a quantity's name cannot change a verdict.
    """

    def carried(step: WorkedStep, value: Array, get: Get) -> Array:
        if value.shape[1:] != entry.numbers.shape:  # it was written for another number of equations
            return value
        rng = np.random.default_rng(place)
        is_written = rng.random(value.shape) < 0.5
        is_written[: SCENARIOS // 2] = is_written[(slice(SCENARIOS // 2), *[slice(1)] * len(step.shape))]
        is_written[0], is_written[1] = False, True
        fits = agrees(step, entry, value)
        behind = np.clip(
            _near(step, entry.numbers, value), entry.numbers - entry.halves, entry.numbers + entry.halves
        )
        sides = rng.choice([-1, 1], value.shape)
        if is_wrong is not None:  # Two scenarios take a wrong number's ends through all later steps.
            is_written[-2:], sides[-2], sides[-1] = False, -1, 1
        guessed = entry.numbers + entry.halves * sides
        mixed = np.where(is_written, entry.numbers, np.where(fits, behind, guessed))
        mixed = np.where(np.isnan(entry.numbers) | (~fits if is_wrong is None else False), value, mixed)
        for cell, formula in entry.formulas.items():
            if (
                is_wrong is not None
                and is_wrong[cell]
                and step.from_formula
                and step.kind is not StepKind.VALUE
            ):
                np.moveaxis(mixed, 0, -1)[cell] = step.from_formula(formula, get) * entry.scales[cell]
            elif is_wrong is not None and is_wrong[cell]:
                np.moveaxis(mixed, 0, -1)[cell] = entry.at_data[cell]
        return mixed

    return carried


def with_digits_swapped(quantity: Quantity) -> Iterator[float]:
    """Yield, in SI, `quantity` with each two neighbouring digits exchanged, where that can be read."""
    text = quantity_text(quantity)
    length = len(text) if quantity.notation.parts > 1 else len(text.split(" ")[0].split("e")[0])
    places = [
        place for place, character in enumerate(text[:length]) if character.isdigit() and character.isascii()
    ]
    for first, second in itertools.pairwise(places):
        swapped = text[:first] + text[second] + text[first + 1 : second] + text[first] + text[second + 1 :]
        try:
            yield Quantity(read_quantity(swapped).magnitude, quantity.notation).si
        except SymadjError:  # such as 61 minutes
            continue
