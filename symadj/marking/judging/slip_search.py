"""This module finds the slip behind a wrong entry, by redoing the calculation with each one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.judging.agreement import agrees, with_digits_swapped
from symadj.marking.judging.entries import Entry
from symadj.marking.judging.equivalence import FormulaComparison
from symadj.marking.slips.slip import Change, Slip, in_turn
from symadj.marking.slips.table import LAST_DIGIT, SLIPS, SWAPPED_DIGITS, WAYS
from symadj.marking.steps.graph import (
    SCENARIOS,
    Alteration,
    Get,
    Graph,
    Key,
    Recalculation,
    SlippedRecalculation,
    WorkedStep,
)
from symadj.procedure.step import StepKind

_FURTHEST_BACK = 70  # steps
_TELLING = 30  # half-digits that a number must be off by, before a slip in an unwritten step is looked for
_CHANCE = 0.05
_MOST_EVIDENCE = 1e9  # half-digits from one cell; more would overflow the product and add nothing
_EXACT_ENTRY = 1e-300  # stands for the half-digit of an exact number, as a divisor
_FEW_DIGITS = 5  # half-digits that are enough for a common slip


@dataclass(frozen=True)
class Cause:
    """A cause is a slip that may lie behind an entry, with the step that it was made in."""

    slip: Slip
    alteration: Alteration | None = None  # for a slip in an earlier step, which later entries may share
    place: str = ""  # that step's symbol
    kind: StepKind | None = None  # and its kind


def _in_one_step(slipped: WorkedStep, change: Change) -> Alteration:
    """Return the alteration that makes `change` in one step alone.

    The shape must match too: with another number of equations, a step of the same key is another matrix.
    """
    target = slipped.key, slipped.shape
    return lambda step, value, get: change(value, get) if (step.key, step.shape) == target else value


def earlier_steps(graph: Graph, key: Key, written: Mapping[Key, object]) -> list[WorkedStep]:
    """Return the steps that `key` rests on, nearest first, and not past those that the student wrote.

    A written step is itself included. The search stops after about `_FURTHEST_BACK` steps.
    """
    found = [key]
    for current in found:
        if current == key or current not in written:
            found += [other for other in graph.inputs(current) if other not in found]
        if len(found) > _FURTHEST_BACK:
            break
    return [graph.step(other) for other in found[1:]]


def earlier_slips(graph: Graph, key: Key, written: Mapping[Key, object]) -> Iterator[Cause]:
    """Yield the slips that could have been made in the `earlier_steps` of a step.

    The search goes back only so far, and not past the `written` steps. A slip that people repeat is also
    yielded as made in all steps of its kind.
    """
    steps, tried = earlier_steps(graph, key, written), set()
    for slip, way in WAYS:
        for step in steps if way.may_be_earlier else ():
            for index, change in enumerate(way.changes(step, graph.model)):
                yield Cause(slip, _in_one_step(step, change), step.symbol, step.kind)
                kinds = way.together if step.kind in way.together else (step.kind,)
                if way.repeats and (way, index, kinds) not in tried:
                    tried.add((way, index, kinds))
                    yield Cause(slip, way.in_all_alike(index, kinds, graph.model), kind=step.kind)


def causes_of_numbers(
    graph: Graph,
    entered: Mapping[Key, Alteration],
    step: WorkedStep,
    entry: Entry,
    is_wrong: Array,
    looks_back: bool,
) -> list[Cause]:
    """Return the slips that give the cells of an entry that `is_wrong` picks, those in its own step first.

    Slips in earlier, unwritten steps are tried only if `looks_back`. Swapped digits and a wrong last digit
    are always tried. A slip that another found one supersedes is left out.
    """
    with np.errstate(all="ignore"):
        search = _Search(Recalculation(graph, entered), step, entry, is_wrong)
        here = search.in_this_step()
        earlier = search.in_earlier_steps(earlier_slips(graph, step.key, entered)) if looks_back else []
    superseded = {slip for cause in (*here, *earlier) for slip in cause.slip.supersedes}
    is_last_digit = ((search.gaps <= 3) & (np.abs(entry.numbers) >= 30 * entry.halves))[is_wrong].all()
    if _has_swapped_digits(step, entry, search.expected, is_wrong):
        here.append(Cause(SWAPPED_DIGITS))
    if is_last_digit:
        earlier.append(Cause(LAST_DIGIT))
    return [cause for cause in (*here, *earlier) if cause.slip not in superseded]


class _Search:
    """A search tries slips on one wrong entry."""

    def __init__(self, recalculation: Recalculation, step: WorkedStep, entry: Entry, is_wrong: Array) -> None:
        self.recalculation, self.step, self.entry, self.is_wrong = recalculation, step, entry, is_wrong
        self.expected = recalculation.expected(step.key)
        self.gaps = np.abs(entry.numbers - self.expected[0]) / np.maximum(entry.halves, _EXACT_ENTRY)
        self._evidence = float(np.prod(np.minimum(self.gaps[is_wrong], _MOST_EVIDENCE)[:9]))
        self.is_zero = not np.any(entry.numbers[is_wrong])  # which many slips would give
        self._rivals: set[float] = set()  # how far the slips that were tried move the number, where similar
        # A slipped number is blurred by rounding on the way about as much as the right one.
        self._blur = np.nan_to_num(np.ptp(self.expected, axis=0) / np.abs(self.expected[0]), posinf=0)

    def _gives(self, values: Array, is_by_cell: bool = False) -> bool:
        """Tell whether slipped `values` give the entry: all its cells, or if `is_by_cell` the wrong ones.

        Values that differ too little from the expected ones give False. Unless `is_by_cell`, cofactors and
        weights may fit under any reference variance.
        """
        step, entry = self.step, self.entry
        fits = agrees(
            step,
            entry,
            np.concatenate(
                [values, np.linspace(values[0] * (1 - self._blur), values[0] * (1 + self._blur), 12)]
            ),
        )
        # A slip that changes next to nothing does not explain the entry, however wide the blur is.
        moved, off = (np.abs(numbers - self.expected[0]) for numbers in (values[0], entry.numbers))
        if (
            step.kind not in (StepKind.COFACTORS, StepKind.WEIGHTS)
            and not step.period
            and (moved < off / 3)[self.is_wrong].all()
        ):
            return False
        if (fits[self.is_wrong] if is_by_cell else fits).all():
            return True
        if step.kind not in (StepKind.COFACTORS, StepKind.WEIGHTS) or is_by_cell:
            return False
        total = np.nansum(np.abs(entry.numbers))  # under any reference variance
        scaled = values[0] * total / np.abs(values[0])[np.isfinite(entry.numbers)].sum()
        slack = entry.halves[entry.numbers != 0].max(initial=0) / np.nanmax(np.abs(entry.numbers))
        return bool(agrees(step, entry, np.linspace(scaled * (1 - slack), scaled * (1 + slack))).all())

    def in_this_step(self) -> list[Cause]:
        """Return the slips that give the entry when they are made in its own step."""
        return [
            Cause(slip)
            for slip, way in WAYS
            if not (self.is_zero and way.is_by_cell)
            and any(
                self._gives(change(self.expected, self.recalculation.value), way.is_by_cell)
                for change in way.changes(self.step, self.recalculation.graph.model)
            )
        ]

    def _is_common(self, cause: Cause) -> bool:
        """Tell whether a slip in an earlier step is common enough to be named on few digits, or on a zero."""
        slip = cause.slip
        if self.is_zero:
            return slip.explains_zero
        is_common_here = cause.kind in slip.common_sources.get(self.step.kind, ())
        return self._evidence >= _FEW_DIGITS and (slip.is_common or is_common_here)

    def in_earlier_steps(self, causes: Iterator[Cause]) -> list[Cause]:
        """Return those of the `causes` that give the entry, and are unlikely to do so by chance.

        The search also adds to `_rivals`, by which that chance is judged.
        """
        is_telling = self._evidence >= _TELLING and not self.is_zero
        wanted = [cause for cause in causes if is_telling or self._is_common(cause)]
        near = [
            cause
            for first in range(0, len(wanted), SCENARIOS)
            for cause in self._screened(wanted[first : first + SCENARIOS])
        ]
        # Among many slips that move a short number about as far, one would give it by chance.
        is_chance = len(self._rivals) > _CHANCE * self._evidence
        return [
            cause
            for cause in near
            if cause.alteration
            and (not is_chance or self._is_common(cause))
            and self._gives(
                SlippedRecalculation(self.recalculation, cause.alteration).expected(self.step.key)
            )
        ]

    def _screened(self, causes: list[Cause]) -> list[Cause]:
        """Return the causes that come near the entry. Each takes one scenario, so one run tries them all.

        It also records in `_rivals` those that move the number about as far as the entry is off. For
        cofactors and weights, whose scale is free, all the causes are returned.
        """

        def alter(step: WorkedStep, value: Array, get: Get) -> Array:
            mixed = value
            for scenario, cause in enumerate(causes):
                if cause.alteration and (altered := cause.alteration(step, value, get)) is not value:
                    mixed = mixed.copy() if mixed is value else mixed
                    mixed[scenario] = altered[scenario]
            return mixed

        values, right = (
            SlippedRecalculation(self.recalculation, alter).expected(self.step.key),
            self.expected[0],
        )
        leeway = 3 * (np.ptp(self.expected, axis=0) + self._blur * np.abs(values)) + 0.02 * np.abs(
            values - right
        )
        shares = ((values - right) / (self.entry.numbers - right))[:, self.is_wrong][: len(causes), 0]
        self._rivals.update(np.round(shares[(shares > 0.5) & (shares < 1.5)], 6).tolist())
        is_scaled = self.step.kind in (StepKind.COFACTORS, StepKind.WEIGHTS)
        return [
            cause
            for cause, value, margin in zip(causes, values, leeway, strict=False)
            if is_scaled
            or agrees(self.step, replace(self.entry, halves=self.entry.halves + margin), value[None]).all()
        ]


def _has_swapped_digits(step: WorkedStep, entry: Entry, expected: Array, is_wrong: Array) -> bool:
    """Tell whether each wrong cell would be right with two neighbouring digits exchanged."""
    for cell in np.ndindex(step.shape):
        if not is_wrong[cell]:
            continue
        quantity, numbers = entry.typed.get(cell), entry.numbers.copy()
        if not quantity or not quantity.si:
            return False
        for si in with_digits_swapped(quantity):
            numbers[cell] = si * entry.numbers[cell] / quantity.si
            if agrees(step, entry, expected, numbers)[cell]:
                break
        else:
            return False
    return True


def causes_of_formula(comparison: FormulaComparison) -> Iterator[Slip]:
    """Yield the slips that turn the right formula into the written one, then those whose repair mends it."""
    slips, right = in_turn(SLIPS, lambda slip: slip.in_formulas), comparison.meant(comparison.meaning)
    for slip in slips:
        if any(map(comparison.equals, slip.in_formulas.false_values(comparison))):
            yield slip
    for slip in slips:
        repairs = slip.in_formulas.repairs(comparison.formula)
        if any(comparison.equals(right, comparison.of(repaired)) for repaired in repairs):
            yield slip
