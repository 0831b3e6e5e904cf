"""Each entry against the right figure, and against what the student's own earlier ones give."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from symadj.errors import SymadjError, suggestion
from symadj.formulas.equation_keys import is_equation, plain_name
from symadj.formulas.tree import Node, names_in, signed_terms, summed
from symadj.least_squares.linalg import Array
from symadj.marking.judging.agreement import agrees, agrees_closely, carried_forward
from symadj.marking.judging.approaches import Approach
from symadj.marking.judging.by_hand import digits_carried, or_rounded_on_the_way
from symadj.marking.judging.completeness import makes_work_trivial, usual_size, with_fullness
from symadj.marking.judging.conventions import by_other_routes, may_be_turned
from symadj.marking.judging.entries import Entry, EntryReader
from symadj.marking.judging.equivalence import FormulaComparison, value_and_leeway
from symadj.marking.judging.findings import Finding, unreadable
from symadj.marking.judging.slip_search import causes_of_formula, causes_of_numbers
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.shapes import WrongSize
from symadj.marking.steps.graph import Alteration, Graph, Key, Recalculations, WorkedStep
from symadj.marking.steps.keys import expected_keys, step_key
from symadj.marking.steps.propagation import propagation_graph
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.procedure.step import Stage, StepKind

_MOST_SHARED_SLIPS = 12
_MOST_NAMED = 25  # wrong entries whose slip is looked for
_MOST_UNEXPLAINED = 2  # wrong entries with no slip, after which unwritten steps are no longer searched


def _with_slips(finding: Finding, slips: Iterable[str]) -> Finding:
    """A slip is named only if it is the one explanation."""
    names = tuple(dict.fromkeys(slips))
    return replace(finding, slip=names[0]) if len(names) == 1 else replace(finding, rival_slips=names)


def _turned(entry: Entry) -> Entry:
    return replace(
        entry,
        numbers=np.asarray(-entry.numbers),
        formulas={
            cell: summed([(-sign, term) for sign, term in signed_terms(own)])
            for cell, own in entry.formulas.items()
        },
        at_data={cell: -own for cell, own in entry.at_data.items()},
    )


class EntryMarker:
    def __init__(
        self,
        teacher: Result,
        workings: list[Approach],
        entries: Mapping[str, Any],
        most_wrong: float,
        turned: Collection[str] = (),
    ) -> None:
        """Past `most_wrong` mistakes another reading of the paper is better, and the marking breaks off.

        The entries in `turned` have the other sign.
        """
        self.most_wrong = most_wrong
        self.turned, self.scheme = turned, teacher.model.marking
        self.teacher, self.workings, self.entries = teacher, workings, entries
        self.graph, self.reader = workings[0].graph, EntryReader(teacher.model)
        self.clean = Recalculations()  # carries the student's rounding, and no mistake
        self.carried = Recalculations()  # carries both
        self.shared_slips: list[Alteration] = []
        self.digits: list[int] = []  # of the derivatives and matrices so far
        self.trivial: set[Key] = set()  # steps that a mistake has left no work in
        self.done: dict[str, Finding] = {}
        self.key_of: dict[Key, str] = {}  # a step's key -> the entry's

    def findings(self) -> list[Finding]:
        for key in self.entries:
            own = step_key(self.teacher, self.graph, key, self.entries)
            if isinstance(bad := self.entries[key], BadLine):
                self.done[key] = unreadable(key, bad.reason)
            elif own is None or own in self.key_of:
                hint = suggestion(key, expected_keys(self.teacher, everything=True))
                self.done[key] = unreadable(
                    key,
                    "it is given twice."
                    if own or key.endswith("(again)")
                    else f"the problem has no such entry. {hint}",
                )
            else:
                self.key_of[own] = key
        order: dict[Key, int] = {
            key: place for place, key in enumerate(expected_keys(self.teacher, everything=True))
        }
        seen: set[Key] = set()
        for own in sorted(
            self.key_of, key=lambda own: (self.graph.step(own).stage, order.get(own, len(order)))
        ):
            if (
                sum(done.verdict == "wrong" and not may_be_turned(done.key) for done in self.done.values())
                > self.most_wrong
            ):
                break
            self._visit(own, seen)
        return list(self.done.values())

    def _visit(self, own: Key, seen: set[Key]) -> None:
        if own not in seen:
            seen.add(own)
            for other in self.graph.inputs(own):
                self._visit(other, seen)
            is_trivial = not self.trivial.isdisjoint(self.graph.inputs(own))
            if key := self.key_of.get(own):
                finding = self._judge(key, self.graph.step(own))
                if key in self.turned and finding.entry and finding.expected is not None:
                    finding = replace(finding, entry=_turned(finding.entry), expected=-finding.expected)
                self.done[key] = replace(finding, is_trivial=is_trivial and finding.verdict == "follows")
                if finding.verdict == "wrong":
                    is_trivial = is_trivial or makes_work_trivial(finding)
                elif finding.verdict == "too-few-digits":
                    is_trivial = is_trivial or self.graph.step(own).kind is StepKind.DERIVATIVE
                elif finding.verdict == "correct":
                    is_trivial = False
            if is_trivial:
                self.trivial.add(own)

    def _judge(self, key: str, step: WorkedStep) -> Finding:
        right = self.graph.right(step.key)[0]
        finding = Finding(
            key, "correct", step.stage, step.symbol, step=step, model=self.graph.model, expected=right
        )
        try:
            entry = self.reader.read(step, self.entries[key], right)
            self._evaluate_formulas(step, entry)
            entry = _turned(entry) if key in self.turned else entry
        except SymadjError as error:
            return replace(unreadable(key, error), stage=step.stage, symbol=step.symbol)
        except WrongSize as wrong:
            return replace(
                finding,
                verdict="wrong",
                slip="matrix-size",
                phrase="wrong_size",
                counts=(*wrong.shape, *(*step.shape, 1)[:2]),
            )
        workings = [
            working
            for working in self.workings
            if (working.has_own_equations or not step.needs_equations)
            and (other := working.graph.find(step.key))
            and other.shape == step.shape
        ]
        is_right, follows = self._compare(step, entry, workings)
        is_rounded = False
        if not is_right.all() and self.scheme.tolerance != "strict" and step.kind is not StepKind.COUNT:
            is_near, follows_nearly = self._compare(step, entry, workings, is_lenient=True)
            is_rounded = bool(is_near.sum() > is_right.sum())
            is_right, follows = is_right | is_near, follows | follows_nearly
        finding = replace(
            finding, entry=entry, cells=tuple(cell for cell in entry.cells if not is_right[cell])
        )
        if not self.workings[0].is_valid and not step.needs_equations:
            teachers = next((own for own in workings if own.is_valid), workings[0])
            finding = replace(finding, expected=teachers.graph.right(step.key)[0])
        if entry.is_transposed:
            finding = replace(finding, verdict="wrong", slip="transposed", phrase="transposed")
        elif entry.misfits:
            finding = replace(
                finding, verdict="wrong", slip="unit", phrase="wrong_unit", cells=tuple(entry.misfits)
            )
        elif is_right.all():
            if is_rounded:
                finding = replace(finding, phrase="within_tolerance" if self.scheme.share else "rounded")
            finding = with_fullness(self.teacher, finding, step, entry, right)
        elif follows.all() and self._stopped_early():
            finding = replace(finding, verdict="wrong", slip="not-converged")
        elif follows.all():
            has_no_right = step.needs_equations and not self.workings[0].is_valid
            finding = replace(finding, verdict="follows", cells=() if has_no_right else finding.cells)
            finding = with_fullness(self.teacher, finding, step, entry, right)
        else:
            finding = self._named(
                replace(
                    finding, verdict="wrong", cells=tuple(cell for cell in entry.cells if not follows[cell])
                ),
                step,
                entry,
                ~follows,
            )
        if (digits := digits_carried(step, entry, right)) is not None:
            self.digits.append(digits)
        place, right_cells = len(self.carried.entered), np.where(is_right, entry.numbers, np.nan)
        if (
            finding.verdict == "too-few-digits" and step.kind is StepKind.DERIVATIVE
        ):  # it excuses no later figure
            right_cells = np.full(step.shape, np.nan)
        clean = replace(entry, numbers=right_cells)
        self.clean.enter(
            step.key, carried_forward(clean, place, np.zeros_like(is_right) if is_rounded else None)
        )
        self.carried.enter(step.key, carried_forward(entry, place, ~is_right))
        return finding

    def _wrong_so_far(self) -> int:
        return sum(done.verdict == "wrong" for done in self.done.values())

    def _stopped_early(self) -> bool:
        """With no mistake so far, a figure can follow only from a first pass that is far from the minimum."""
        is_open = self.workings[0].is_valid and not all(working.is_valid for working in self.workings)
        return is_open and not self._wrong_so_far()

    def _evaluate_formulas(self, step: WorkedStep, entry: Entry) -> None:
        """A formula where no function is meant, as for a true error, stands for its value."""
        values = self.teacher.values if step.stage >= Stage.RESULTS else self.teacher.start
        for cell, formula in list(entry.formulas.items()):
            other = entry.other_readings.get(cell)
            if (
                other
                and step.meaning
                and FormulaComparison(self.graph.model, other, step.meaning(cell)).is_right
            ):
                formula = entry.formulas[cell] = other
            if step.kind is StepKind.VALUE and step.name in names_in(formula):
                raise SymadjError(f"the formula for {step.name} uses {step.name} itself.")
            size = self.teacher.model.options.units.of(step.dimension(cell)).size
            entry.scales[cell] = 1 / size if step.is_in_working_units else 1.0
            with np.errstate(all="ignore"):
                value, leeway = (
                    float(part) * entry.scales[cell] for part in value_and_leeway(formula, values)
                )
            entry.at_data[cell] = value
            if step.meaning is None:
                if not np.isfinite(value):
                    raise SymadjError("the formula has no value at the given numbers.")
                entry.numbers[cell], entry.halves[cell] = value, leeway
                del entry.formulas[cell]

    def _compare(
        self, step: WorkedStep, entry: Entry, workings: list[Approach], is_lenient: bool = False
    ) -> tuple[Array, Array]:
        """For each cell: whether it is right, and whether it is right or follows."""
        right, follows = [np.zeros(step.shape, dtype=bool)], []
        # What stands behind a wrong figure's last digit is not known, so anything in its range follows.
        follows_from = agrees if self._wrong_so_far() else agrees_closely
        for working in workings:
            graph = working.graph
            by_formula = np.ones(step.shape, dtype=bool)
            for cell, formula in entry.formulas.items():
                meaning = graph.step(step.key).meaning
                assert meaning
                by_formula[cell] = FormulaComparison(graph.model, formula, meaning(cell)).is_right
            own = self._widened(graph, self.clean, step, entry) if is_lenient else entry
            fits = agrees(step, own, graph.right(step.key)) | agrees_closely(
                step, own, self.clean.on(graph).expected(step.key)
            )
            if working.is_valid and (fits & by_formula).all():
                return fits, fits
            if working.is_valid:
                right.append(fits & by_formula)
            if not working.has_own_equations:  # the student's A and f would be nonsense here
                follows.append(by_formula & fits)
                continue
            if is_lenient and self._wrong_so_far():
                own = self._widened(graph, self.carried, step, entry)
            for track in (self.carried.on(graph, slip) for slip in (None, *self.shared_slips)):
                follows.append(by_formula & (fits | follows_from(step, own, track.expected(step.key))))
            if self._wrong_so_far() and self.teacher.adjustment and step.name in graph.model.derived:
                routes = by_other_routes(self.carried.on(graph), step)
                follows += [by_formula & agrees(step, own, route) for route in routes]
        if (values := self._also_right(step)) and not entry.formulas:
            own = self._widened(self.graph, self.clean, step, entry) if is_lenient else entry
            right += [agrees(step, own, np.array([value])) for value in values]
        is_right = max(right, key=np.sum)
        return is_right, is_right | max(follows, key=np.sum)

    def _widened(self, graph: Graph, written: Recalculations, step: WorkedStep, entry: Entry) -> Entry:
        """The entry, with last digits as coarse as the problem's tolerance allows."""
        if share := self.scheme.share:
            leeway = share * np.abs(np.nan_to_num(written.on(graph).expected(step.key)[0]))
            return replace(entry, halves=np.maximum(entry.halves, leeway))
        return or_rounded_on_the_way(
            written.on(graph), step, entry, usual_size(self.teacher, step), min(self.digits, default=0)
        )

    def _also_right(self, step: WorkedStep) -> list[float]:
        teacher, table, name = self.teacher, step.table, "/".join(step.names)
        if table == "true_values" and teacher.true_errors and name in teacher.true_errors.exact_errors:
            return [teacher.true_errors.exact_values[name]]
        if is_equation(name):  # a misclosure: with the other sign, or after the adjustment
            return [
                -float(self.graph.right(step.key)[0]),
                float(self.graph.right(f"misclosures/{plain_name(name)}")[0]),
            ]
        if teacher.adjustment and table == "values" and name in teacher.model.names("auxiliary"):
            return [teacher.start[name]]
        if teacher.adjustment and table == "sigmas" and name in teacher.apriori_sigmas:
            return [teacher.apriori_sigmas[name]]
        if teacher.adjustment and table == "adjusted" and self.key_of[step.key].startswith("values/"):
            return [teacher.start[name]]
        return []

    def _named(self, finding: Finding, step: WorkedStep, entry: Entry, is_wrong: Array) -> Finding:
        if self._wrong_so_far() >= min(self.most_wrong, _MOST_NAMED):
            return finding
        if (cell := finding.cells[0]) in entry.formulas and step.meaning:
            comparison = FormulaComparison(self.graph.model, entry.formulas[cell], step.meaning(cell))
            if step.kind is StepKind.VALUE:
                self._follow_relation(step.name, entry.formulas[cell])
            return _with_slips(
                replace(finding, counterexample=comparison.coincidence()), causes_of_formula(comparison)
            )
        unexplained = sum(done.verdict == "wrong" and not done.slips for done in self.done.values())
        looks_back = unexplained < _MOST_UNEXPLAINED
        for working in self.workings:
            if (
                (other := working.graph.find(step.key))
                and other.shape == step.shape
                and (
                    causes := causes_of_numbers(
                        working.graph, self.carried.entered, other, entry, is_wrong, looks_back
                    )
                )
            ):
                self.shared_slips += [cause.alteration for cause in causes if cause.alteration][
                    :_MOST_SHARED_SLIPS
                ]
                places = {cause.place for cause in causes if cause.slip == causes[0].slip and cause.place}
                finding = replace(finding, slip_place=causes[0].place if len(places) == 1 else "")
                return _with_slips(finding, (cause.slip for cause in causes))
        return finding

    def _follow_relation(self, name: str, formula: Node) -> None:
        """Derivatives of a wrong relation follow from it."""
        if self.teacher.adjustment:
            return
        model: Model = self.workings[-1].graph.model
        own = replace(
            model, variables={**model.variables, name: replace(model.variables[name], formula=formula)}
        )
        with suppress(SymadjError):
            _ = own.program  # refuses a cycle
            self.workings.append(Approach(propagation_graph(own, None), is_valid=False))
