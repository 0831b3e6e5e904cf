"""Finding the slip behind a wrong entry, by redoing the calculation with each one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.judging.agreement import agrees, with_digits_swapped
from symadj.marking.judging.entries import Entry
from symadj.marking.judging.equivalence import FormulaComparison
from symadj.marking.slips import formulas as false_formulas
from symadj.marking.slips.numbers import SLIPS, Change, Slip
from symadj.marking.steps.graph import (
    SCENARIOS,
    Alteration,
    Get,
    Graph,
    Key,
    Meaning,
    Recalculation,
    SlippedRecalculation,
    WorkedStep,
)
from symadj.procedure.step import StepKind

_FURTHEST_BACK = 70  # steps
_TELLING = 30  # half-digits that a figure must be off by, before a slip in an unwritten step is looked for
_CHANCE = 0.05
_MOST_EVIDENCE = 1e9  # half-digits from one cell; more would overflow the product and add nothing
_EXACT_ENTRY = 1e-300  # stands for the half-digit of an exact number, as a divisor
_CORRECTIONS = (StepKind.RESIDUAL, StepKind.ERROR, StepKind.CORRECTIONS)
_OF_THE_WHOLE = (
    "correlation-left-out",
    "sigma-not-squared",
    "weight-for-cofactor",
    "not-adjusted",
    "axes-swapped",
)


@dataclass(frozen=True)
class Cause:
    slip: str
    alteration: Alteration | None = None  # for a slip in an earlier step, which later entries may share
    place: str = ""  # that step's symbol
    kind: StepKind | None = None  # and its kind


def _in_one_step(slipped: WorkedStep, change: Change) -> Alteration:
    """With another number of equations, a step of the same key is another matrix."""
    own = slipped.key, slipped.shape
    return lambda step, value, get: change(value, get) if (step.key, step.shape) == own else value


def in_all_alike(slip: Slip, index: int, kinds: tuple[StepKind, ...], graph: Graph) -> Alteration:
    def alter(step: WorkedStep, value: Array, get: Get) -> Array:
        change = (
            next(islice(slip.changes(step, graph.model), index, None), None) if step.kind in kinds else None
        )
        return change(value, get) if change else value

    return alter


def earlier_steps(graph: Graph, key: Key, written: Mapping[Key, object]) -> list[WorkedStep]:
    """Nearest first, and not past what the student wrote down."""
    found = [key]
    for current in found:
        if current == key or current not in written:
            found += [other for other in graph.inputs(current) if other not in found]
        if len(found) > _FURTHEST_BACK:
            break
    return [graph.step(other) for other in found[1:]]


def earlier_slips(graph: Graph, key: Key, written: Mapping[Key, object]) -> Iterator[Cause]:
    """Every slip that could have been made on the way to a step."""
    steps, tried = earlier_steps(graph, key, written), set()
    for slip in (slip for slip in SLIPS if slip.may_be_earlier):
        for step in steps:
            for index, change in enumerate(slip.changes(step, graph.model)):
                yield Cause(slip.name, _in_one_step(step, change), step.symbol, step.kind)
                kinds = slip.together if step.kind in slip.together else (step.kind,)
                if slip.repeats and (slip, index, kinds) not in tried:
                    tried.add((slip, index, kinds))
                    yield Cause(slip.name, in_all_alike(slip, index, kinds, graph), kind=step.kind)


def causes_of_numbers(
    graph: Graph,
    entered: Mapping[Key, Alteration],
    step: WorkedStep,
    entry: Entry,
    is_wrong: Array,
    looks_back: bool,
) -> list[Cause]:
    """The slips that reproduce the entry, the likeliest first."""
    with np.errstate(all="ignore"):
        search = _Search(Recalculation(graph, entered), step, entry, is_wrong)
        own = search.in_this_step()
        earlier = search.in_earlier_steps(earlier_slips(graph, step.key, entered)) if looks_back else []
    if any(cause.slip == "length-unit" for cause in (*own, *earlier)):  # a decimal point, with its reason
        own = [cause for cause in own if cause.slip != "decimal-point"]
    is_last_digit = ((search.gaps <= 3) & (np.abs(entry.numbers) >= 30 * entry.halves))[is_wrong].all()
    if _has_swapped_digits(step, entry, search.expected, is_wrong):
        own.append(Cause("swapped-digits"))
    if is_last_digit:
        earlier.append(Cause("last-digit"))
    return [*own, *earlier]


class _Search:
    def __init__(self, track: Recalculation, step: WorkedStep, entry: Entry, is_wrong: Array) -> None:
        self.track, self.step, self.entry, self.is_wrong = track, step, entry, is_wrong
        self.expected = track.expected(step.key)
        self.gaps = np.abs(entry.numbers - self.expected[0]) / np.maximum(entry.halves, _EXACT_ENTRY)
        self._evidence = float(np.prod(np.minimum(self.gaps[is_wrong], _MOST_EVIDENCE)[:9]))
        self.is_zero = not np.any(entry.numbers[is_wrong])  # which many slips would give
        self._rivals: set[float] = set()  # how far the slips that were tried move the figure, where similar
        # A slipped figure is blurred by rounding on the way about as much as the right one.
        self._blur = np.nan_to_num(np.ptp(self.expected, axis=0) / np.abs(self.expected[0]), posinf=0)

    def _gives(self, values: Array, is_by_cell: bool = False) -> bool:
        step, entry = self.step, self.entry
        fits = agrees(
            step,
            entry,
            np.concatenate(
                [values, np.linspace(values[0] * (1 - self._blur), values[0] * (1 + self._blur), 12)]
            ),
        )
        # A slip that changes next to nothing does not explain the entry, however wide the blur is.
        moved, off = (np.abs(own - self.expected[0]) for own in (values[0], entry.numbers))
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
        return [
            Cause(slip.name)
            for slip in SLIPS
            if not (self.is_zero and slip.is_by_cell)
            and any(
                self._gives(change(self.expected, self.track.value), slip.is_by_cell)
                for change in slip.changes(self.step, self.track.graph.model)
            )
        ]

    def _is_plain(self, cause: Cause) -> bool:
        """Common enough to be named on few digits: l − v for l + v, and slips of the whole model."""
        if self.is_zero:
            return cause.slip == "correlation-left-out"
        is_subtracted = (self.step.kind, cause.slip) == (
            StepKind.CORRECTED_VALUE,
            "sign",
        ) and cause.kind in _CORRECTIONS
        return self._evidence >= 5 and (is_subtracted or cause.slip in _OF_THE_WHOLE)

    def in_earlier_steps(self, causes: Iterator[Cause]) -> list[Cause]:
        is_telling = self._evidence >= _TELLING and not self.is_zero
        wanted = [cause for cause in causes if is_telling or self._is_plain(cause)]
        near = [
            cause
            for first in range(0, len(wanted), SCENARIOS)
            for cause in self._screened(wanted[first : first + SCENARIOS])
        ]
        # Among many slips that move a short figure about as far, one would give it by chance.
        is_chance = len(self._rivals) > _CHANCE * self._evidence
        return [
            cause
            for cause in near
            if cause.alteration
            and (not is_chance or self._is_plain(cause))
            and self._gives(SlippedRecalculation(self.track, cause.alteration).expected(self.step.key))
        ]

    def _screened(self, causes: list[Cause]) -> list[Cause]:
        """Those that come near. Each is tried in one scenario, so that a single run tries them all."""

        def alter(step: WorkedStep, value: Array, get: Get) -> Array:
            mixed = value
            for scenario, cause in enumerate(causes):
                if cause.alteration and (own := cause.alteration(step, value, get)) is not value:
                    mixed = mixed.copy() if mixed is value else mixed
                    mixed[scenario] = own[scenario]
            return mixed

        values, right = SlippedRecalculation(self.track, alter).expected(self.step.key), self.expected[0]
        leeway = 3 * (np.ptp(self.expected, axis=0) + self._blur * np.abs(values)) + 0.02 * np.abs(
            values - right
        )
        shares = ((values - right) / (self.entry.numbers - right))[:, self.is_wrong][: len(causes), 0]
        self._rivals.update(np.round(shares[(shares > 0.5) & (shares < 1.5)], 6).tolist())
        is_scaled = self.step.kind in (StepKind.COFACTORS, StepKind.WEIGHTS)
        return [
            cause
            for cause, value, own in zip(causes, values, leeway, strict=False)
            if is_scaled
            or agrees(self.step, replace(self.entry, halves=self.entry.halves + own), value[None]).all()
        ]


def _has_swapped_digits(step: WorkedStep, entry: Entry, expected: Array, is_wrong: Array) -> bool:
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


def causes_of_formula(comparison: FormulaComparison) -> Iterator[str]:
    meaning, program = comparison.meaning, comparison.model.program
    right = comparison.meant(meaning)
    if comparison.equals(-right):
        yield "sign"
    if (
        meaning.by is None
        and meaning.of in comparison.model.periodic
        and any(comparison.equals(right + turn * np.pi) for turn in (1, -1))
    ):
        yield "quadrant"
    others = [name for name in program.variables_of(meaning.of) if meaning.by and name != meaning.by][:20]
    if any(comparison.equals(comparison.meant(Meaning(meaning.of, name, meaning.sign))) for name in others):
        yield "other-variable"
    formula = false_formulas.expanded(program, meaning.of, meaning.by)
    if (
        formula
        and meaning.by
        and any(
            comparison.equals(meaning.sign * comparison.of(own))
            for own in false_formulas.without_a_chain_factor(formula, meaning.by)
        )
    ):
        yield "chain-rule"
    for name, repairs in (
        ("sign", false_formulas.with_a_sign_flipped(comparison.formula)),
        ("sine-for-cosine", false_formulas.with_sine_for_cosine(comparison.formula)),
        ("angle-unit", [false_formulas.with_bare_numbers_as_degrees(comparison.formula)]),
    ):
        if any(comparison.equals(right, comparison.of(repaired)) for repaired in repairs):
            yield name
