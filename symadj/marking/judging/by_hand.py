"""This module finds how far a number can move when the unwritten steps are rounded as people round them."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from zlib import crc32

import numpy as np

from symadj.formulas.tree import Call, Literal, Name, Node, rebuilt, signed_terms
from symadj.least_squares.linalg import Array
from symadj.marking.judging.entries import Entry
from symadj.marking.steps.graph import SCENARIOS, Graph, Key, Recalculation, WorkedStep
from symadj.model.model import GIVEN, Model
from symadj.procedure.step import StepKind
from symadj.units.dimension import PLAIN, Dimension
from symadj.units.quantity import as_quantity
from symadj.units.unit import SECOND

_FEWEST_DIGITS, _MOST_DIGITS = 3, 5  # significant ones, of a derivative or a matrix
_THOUSANDTH = 1e-3  # a millimetre, and three decimals of other quantities
_PLAIN_STEP = 1e-5  # five decimals of a ratio
_EXACT = 1e-6  # of the last digit: a number this near a round one loses nothing
_TIE = 0.05  # of the last digit: a term this near a boundary may have fallen on either side
_SHORT_OF_NEXT = 0.999  # terms that add up to 16 mm are not cut off again, to 15
_MOST_SHARE = 0.025  # of the number's size: rounding that does more harm has kept too few digits
_MOST_HALVES = 8  # unless it only changes the last digit by four
# These steps only copy or gather other numbers.
_NOT_CARRIED = (
    StepKind.GIVEN,
    StepKind.COUNT,
    StepKind.GATHERED,
    StepKind.JACOBIAN,
    StepKind.POINT_COVARIANCES,
    StepKind.RESIDUALS,
)
_SUMMED = (
    StepKind.CONTRIBUTION,
    StepKind.ERROR,
    StepKind.LARGEST_ERROR,
    StepKind.RESIDUAL,
    StepKind.CORRECTIONS,
    StepKind.SIGMA,
)  # kept to the result's last digit
_IN_FULL = (
    StepKind.VALUE,
    StepKind.CORRECTED_VALUE,
)  # kept to a decimal place, however many digits that takes
_SHOW_NO_HABIT = (
    StepKind.MISCLOSURES,
    StepKind.RESIDUALS,
    StepKind.CORRECTIONS,
    StepKind.GATHERED,
)  # they are written to a decimal place
_RATIOS = ("sin", "cos", "tan")


def carried_step(model: Model, dimension: Dimension) -> float:
    """Return, in SI, the worth of the last digit that people keep of a value of this dimension.

    That is 1″ for an angle, 0.00001 for a ratio and else 0.001, or the data's last digit if it is finer.
    """
    usual = SECOND.size if dimension.is_angle else _PLAIN_STEP if dimension == PLAIN else _THOUSANDTH
    given = (model.variables[name] for name in model.names(*GIVEN))
    return min(
        [usual, *(variable.given.notation.step for variable in given if variable.dimension == dimension)]
    )


def written_digits(entry: Entry) -> Array:
    """Return the count of significant digits in each cell, or 0 where there is no number."""
    with np.errstate(all="ignore"):
        digits = np.floor(np.log10(np.abs(entry.numbers) / (2 * entry.halves) + 0.5)) + 1
    return np.asarray(np.nan_to_num(digits, posinf=0, neginf=0))


def digits_carried(step: WorkedStep, entry: Entry, right: Array) -> int | None:
    """Return the median count of significant digits in the rounded cells of a derivative or a matrix.

    Return None if all cells are exact, if the step is neither a derivative nor a matrix or vector, or if its
    kind shows no habit of rounding.
    """
    is_rounded = np.abs(entry.numbers - right) > _EXACT * entry.halves
    if (
        step.kind in _SHOW_NO_HABIT
        or not (step.shape or step.kind is StepKind.DERIVATIVE)
        or not is_rounded.any()
    ):
        return None
    return int(np.median(written_digits(entry)[is_rounded]))


def _or_cut_off(step: WorkedStep, entry: Entry) -> Entry:
    """Return the entry, widened to the numbers that give it when their further digits are dropped."""
    may_be_cut = written_digits(entry) > (1 if step.shape else 0)  # a 1 in a matrix is no 1.9
    more = np.where(may_be_cut, entry.halves / 2, 0)
    if step.kind is StepKind.ERROR:
        more = _SHORT_OF_NEXT * more
    if not step.shape and not entry.numbers:  # a 0 may be cut off from either side
        more = entry.halves
    return replace(entry, numbers=entry.numbers + np.sign(entry.numbers) * more, halves=entry.halves + more)


def or_rounded_on_the_way(
    recalculation: Recalculation, step: WorkedStep, entry: Entry, usual_size: float, paper_digits: int
) -> Entry:
    """Return the entry, widened by as much as rounding in the unwritten steps explains.

    `usual_size` is that of numbers like it, such as the terms of a sum. `paper_digits` are the fewest that
    the paper's derivatives and matrices show. The widening is capped, and the entry's own digits may also
    have been cut off.
    """
    exact, habits = recalculation.expected(step.key), _Habits(recalculation.graph, step, entry, paper_digits)
    with np.errstate(all="ignore"):
        moves = (
            habits.within_formula(step, _RoundedRecalculation(recalculation, habits).expected(step.key))
            - exact
        )
        if step.period:
            moves = (moves + step.period / 2) % step.period - step.period / 2
        # There each term's direction is known; else a few scenarios may all lean one way.
        if step.kind is not StepKind.ERROR:
            moves = np.concatenate([moves, -moves])
        size = max(usual_size, float(np.abs(np.nan_to_num(exact[0])).max()))
    most = np.maximum(_MOST_SHARE * size, _MOST_HALVES * habits.unpadded_halves(step, entry))
    low = np.clip(np.nan_to_num(np.fmin.reduce(moves)), -most, 0)
    high = np.clip(np.nan_to_num(np.fmax.reduce(moves)), 0, most)
    cut = _or_cut_off(step, entry)
    return replace(cut, numbers=cut.numbers - (low + high) / 2, halves=cut.halves + (high - low) / 2)


def _last_digit(value: Array, digits: int) -> Array:
    """Return the size of the last digit when `value` is kept to so many significant `digits`."""
    return np.asarray(10.0 ** (np.floor(np.log10(np.abs(value))) + 1 - digits))


@lru_cache(maxsize=4096)
def _raised(seed: str, shape: tuple[int, ...]) -> Array:
    """Tell, for each scenario and cell, whether it is rounded up. The same `seed` draws the same answer."""
    is_raised = np.random.default_rng(crc32(seed.encode())).random(shape) < 0.5
    is_raised[-1] = False  # the last scenario is of a student who always cuts off
    return is_raised


def _is_round(count: Array) -> Array:
    return np.asarray(~(np.abs(count - np.round(count)) > _EXACT))


def _rounding(
    value: Array, right: Array, last_digit: Array | float, seed: str, may_cut: bool = True
) -> Array:
    """Return, for each scenario, the most that rounding or cutting off at `last_digit` adds or takes away.

    It is 0 where `right` is round already. `seed` draws which scenarios round up. Without `may_cut`, no more
    than half a digit is lost.
    """
    count = right / last_digit
    lost = np.maximum(np.abs(count) % 1, 0.5) if may_cut else 0.5
    moves = np.where(_raised(seed, value.shape), 0.5, -lost)
    # A number below its last digit can lose no more than itself.
    moves = np.clip(moves, -np.abs(count), np.abs(count))
    return np.asarray(np.where(_is_round(count), 0, np.sign(right) * moves * last_digit))


def _term_rounded(value: Array, right: Array, last_digit: Array, seed: str, may_cut: bool) -> Array:
    """Return a sum's term as each scenario rounds it: to the nearest, by cutting off, or with one more digit.

    Within a scenario, all the terms of a sum are rounded alike. Without `may_cut`, none cuts off. A term
    whose `right` value is round already stays as it is.
    """
    count, finer = value / last_digit, value + _rounding(value, right, last_digit / 10, seed, may_cut)
    nudged = count + np.where(_raised(seed, value.shape), _TIE, -_TIE)
    ways = np.round(nudged) * last_digit, (np.trunc if may_cut else np.round)(nudged) * last_digit, finer
    rounded = np.choose(np.arange(SCENARIOS) % len(ways), ways)
    return np.asarray(np.where(_is_round(right / last_digit), value, rounded))


class _Habits:
    """Habits are the digits that a student carried through unwritten steps, as one entry shows them."""

    def __init__(self, graph: Graph, step: WorkedStep, entry: Entry, paper_digits: int) -> None:
        self.graph, self.entry_digits = graph, int(written_digits(entry).max())
        is_result = not step.shape and step.kind is not StepKind.DERIVATIVE
        # A result is often copied from the display, with digits that its terms never had.
        shown = _FEWEST_DIGITS if step.kind in _IN_FULL else self.entry_digits - (2 if is_result else 1)
        self.digits = min(max(shown, paper_digits, _FEWEST_DIGITS), _MOST_DIGITS)
        self.is_in_full = step.kind in _IN_FULL
        self.may_cut = self.is_in_full or self.entry_digits < _MOST_DIGITS  # who writes many digits rounds
        self.last: dict[Dimension, float] = {}  # the entry's last digit, in SI
        if step.kind in (*_IN_FULL, *_SUMMED, StepKind.MISCLOSURES):
            for cell in entry.typed:
                if entry.numbers[cell] or not step.shape:
                    last = 2 * float(entry.halves[cell]) * self._size(step, cell)
                    if (
                        step.kind is StepKind.MISCLOSURES
                    ):  # however many digits it shows, its terms had the usual ones
                        last = max(last, carried_step(graph.model, step.dimension(cell)))
                    self.last[step.dimension(cell)] = min(last, self.last.get(step.dimension(cell), last))

    def _size(self, step: WorkedStep, cell: tuple[int, ...]) -> float:
        """Return the size, in SI, of the unit that a cell's number is in."""
        return self.graph.model.options.units.of(step.dimension(cell)).size if step.is_in_working_units else 1

    def unpadded_halves(self, step: WorkedStep, entry: Entry) -> Array:
        """Return the entry's half-digits, not counting zeros that only pad a misclosure.

        A misclosure of 13.0 mm may be a sum of whole millimetres, with a zero to match its neighbours.
        """
        halves = entry.halves.copy()
        for cell in entry.typed if step.kind is StepKind.MISCLOSURES else ():
            last = carried_step(self.graph.model, step.dimension(cell)) / self._size(step, cell)
            if _is_round(entry.numbers[cell] / last):
                halves[cell] = max(halves[cell], last / 2)
        return halves

    def _place(self, dimension: Dimension) -> float:
        """Return, in SI, the last digit that is kept of an intermediate value of this dimension.

        It is the `carried_step`, unless the entry's own last digit shows a finer or a coarser habit.
        """
        usual, last = carried_step(self.graph.model, dimension), self.last.get(dimension)
        if last is None:
            return usual
        return last if last > usual and self.is_in_full else min(usual, 10 * last)

    def carried(self, step: WorkedStep, value: Array) -> Array:
        """Return the value of an unwritten step in each scenario, rounded as this student would carry it.

        A step of a kind in `_NOT_CARRIED` keeps `value` as it is.
        """
        if step.kind in _NOT_CARRIED:
            return value
        right = self.graph.right(step.key)[0]
        last = _last_digit(right, self.digits)
        if step.kind in _IN_FULL:
            place = min(self._place(step.dimension(())), float(_last_digit(right, 1)) or np.inf)
            last = np.maximum(place, last if step.needs_equations else 0)
        elif step.kind in _SUMMED:
            for cell in np.ndindex(step.shape):
                last[cell] = max(last[cell], self.last.get(step.dimension(cell), 0) / self._size(step, cell))
        elif step.kind in (StepKind.DERIVATIVE, StepKind.CORRELATION) and self.digits == _FEWEST_DIGITS:
            last = np.where(np.abs(right) > 10 * _THOUSANDTH, np.maximum(last, _THOUSANDTH), last)
        if step.kind is StepKind.CONTRIBUTION:
            return _term_rounded(value, right, last, str(step.key), self.may_cut)
        return np.asarray(
            self.within_formula(step, value) + _rounding(value, right, last, str(step.key), self.may_cut)
        )

    def within_formula(self, step: WorkedStep, value: Array) -> Array:
        """Return a value with the rounding that happens inside its formula.

        The terms of a sum are rounded one by one, and sines are copied from the display. A step that is no
        formula's value keeps `value` as it is.
        """
        if step.kind is not StepKind.VALUE or not (step.formula and step.from_formula):
            return value
        evaluate, terms = step.from_formula, signed_terms(step.formula)

        def right(formula: Node) -> Array:
            return np.asarray(np.ravel(evaluate(formula, self.graph.right))[0])

        for place, (sign, term) in enumerate(terms if len(terms) > 1 else ()):
            if not isinstance(term, Name | Literal):
                last = self._place(step.dimension(()))
                value = value + sign * _rounding(value, right(term), last, f"{step.key} {place}")
        is_short = self.is_in_full and self.entry_digits <= _MOST_DIGITS
        short = [_with_short_ratios(step.formula, right, digits) for digits in (5, 4 if is_short else 5)]
        moves = [right(formula) - right(step.formula) for formula in short if formula != step.formula]
        return np.asarray(value + np.resize([0.0, *moves], SCENARIOS))


def _with_short_ratios(formula: Node, right: Callable[[Node], Array], digits: int) -> Node:
    """Return the formula with each sine, cosine and tangent replaced by its value to so many `digits`.

    `right` evaluates them. One with no finite value is not replaced.
    """
    if isinstance(formula, Call) and formula.function in _RATIOS and np.isfinite(value := right(formula)):
        return Literal(as_quantity(float(f"{float(value):.{digits}g}")))
    return rebuilt(formula, lambda part: _with_short_ratios(part, right, digits))


class _RoundedRecalculation(Recalculation):
    """This repeats `base` with its unwritten steps rounded. Written steps keep their values in `base`."""

    def __init__(self, base: Recalculation, habits: _Habits) -> None:
        super().__init__(base.graph, base.entered)
        self._base, self._habits = base, habits

    def _computed(self, key: Key) -> Array:
        if key in self.entered:
            return self._base.value(key)
        return self._habits.carried(self.graph.step(key), super()._computed(key))
