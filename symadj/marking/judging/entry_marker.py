"""This module judges each entry against the right value, and against what the student's earlier ones give."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from symadj.document.language import language
from symadj.errors import SymadjError, suggestion
from symadj.formulas.equation_keys import is_equation, plain_name
from symadj.formulas.tree import Node, names_in, signed_terms, summed
from symadj.least_squares.linalg import Array
from symadj.marking.judging.agreement import agrees, agrees_closely, carried_forward
from symadj.marking.judging.approaches import Approach
from symadj.marking.judging.by_hand import digits_carried, or_rounded_on_the_way
from symadj.marking.judging.completeness import makes_work_trivial, usual_size, with_completeness
from symadj.marking.judging.conventions import by_other_routes, may_be_turned
from symadj.marking.judging.entries import Entry, EntryReader
from symadj.marking.judging.equivalence import FormulaComparison, value_and_leeway
from symadj.marking.judging.findings import Finding, unreadable
from symadj.marking.judging.slip_search import causes_of_formula, causes_of_numbers
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.shapes import WrongSize
from symadj.marking.slips.slip import Slip
from symadj.marking.slips.table import NOT_CONVERGED, TRANSPOSED
from symadj.marking.steps.graph import Alteration, Graph, Key, Recalculations, WorkedStep
from symadj.marking.steps.keys import step_key
from symadj.marking.steps.propagation import propagation_graph
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.page.page import Page
from symadj.page.question.tables import answer_to
from symadj.page.question.usual import expected_keys
from symadj.procedure.step import Stage, StepKind

_MOST_SHARED_SLIPS = 12
_MOST_NAMED = 25  # wrong entries whose slip is looked for
_MOST_UNEXPLAINED = 2  # wrong entries with no slip, after which unwritten steps are no longer searched


def _with_slips(finding: Finding, slips: Iterable[Slip]) -> Finding:
    """Return the finding with its slip, if `slips` has only one name; several are kept as rivals."""
    names = tuple(dict.fromkeys(slip.name for slip in slips))
    return replace(finding, slip=names[0]) if len(names) == 1 else replace(finding, rival_slips=names)


def _turned(entry: Entry) -> Entry:
    """Return the entry with the other sign."""
    return replace(
        entry,
        numbers=np.asarray(-entry.numbers),
        formulas={
            cell: summed([(-sign, term) for sign, term in signed_terms(formula)])
            for cell, formula in entry.formulas.items()
        },
        at_data={cell: -value for cell, value in entry.at_data.items()},
    )


def _has_right_formulas(graph: Graph, step: WorkedStep, entry: Entry) -> Array:
    """Tell, for each cell, whether its formula is the right function. A cell with no formula passes."""
    is_right = np.ones(step.shape, dtype=bool)
    for cell, formula in entry.formulas.items():
        meaning = graph.step(step.key).meaning
        assert meaning
        is_right[cell] = FormulaComparison(graph.model, formula, meaning(cell)).is_right
    return is_right


class _Agreement(NamedTuple):
    """An agreement says, for each cell of an entry, whether it is right, and whether it at least follows."""

    is_right: Array
    follows: Array
    is_rounded: bool  # some cells are right only within the problem's tolerance


class EntryMarker:
    """An EntryMarker judges a paper's entries in the order of their steps, under one set of approaches."""

    def __init__(
        self,
        teacher: Result,
        approaches: list[Approach],
        entries: Mapping[str, Any],
        most_wrong: float,
        turned: Collection[str] = (),
    ) -> None:
        """Prepare to mark `entries`, of which those in `turned` are read with the other sign.

        The marking breaks off past `most_wrong` mistakes, where another reading of the paper is better.
        """
        self.most_wrong = most_wrong
        self.turned, self.scheme = turned, teacher.model.marking
        self.teacher, self.approaches, self.entries = teacher, approaches, entries
        self.graph, self.reader = approaches[0].graph, EntryReader(teacher.model)
        self.clean = Recalculations()  # carries the student's rounding, and no mistake
        self.carried = Recalculations()  # carries both
        self.shared_slips: list[Alteration] = []
        self.digits: list[int] = []  # of the derivatives and matrices so far
        self.trivial: set[Key] = set()  # steps that a mistake has left no work in
        self.done: dict[str, Finding] = {}
        self.key_of: dict[Key, str] = {}  # a step's key -> the entry's

    def findings(self) -> list[Finding]:
        """Judge the entries, record the findings in `done`, and return them. Call it only once.

        Past `most_wrong` mistakes the marking breaks off, and the remaining entries get no finding.
        """
        for key in self.entries:
            meant = step_key(self.teacher, self.graph, key, self.entries)
            if isinstance(bad := self.entries[key], BadLine):
                self.done[key] = unreadable(key, bad.reason)
            elif meant is None or meant in self.key_of:
                hint = suggestion(key, expected_keys(self.teacher, everything=True))
                self.done[key] = unreadable(
                    key,
                    "it is given twice."
                    if meant or key.endswith("(again)")
                    else f"the problem has no such entry. {hint}",
                )
            else:
                self.key_of[meant] = key
        order: dict[Key, int] = {
            key: place for place, key in enumerate(expected_keys(self.teacher, everything=True))
        }
        seen: set[Key] = set()
        for meant in sorted(
            self.key_of, key=lambda key: (self.graph.step(key).stage, order.get(key, len(order)))
        ):
            if (
                sum(done.verdict == "wrong" and not may_be_turned(done.key) for done in self.done.values())
                > self.most_wrong
            ):
                break
            self._visit(meant, seen)
        return list(self.done.values())

    def _visit(self, visited: Key, seen: set[Key]) -> None:
        """Judge the entry of a step, if it has one, after those of all the steps that it rests on.

        The finding goes into `done` and the step into `seen`; a step seen before is skipped. One that a
        mistake has left no work in joins `trivial`.
        """
        if visited not in seen:
            seen.add(visited)
            for other in self.graph.inputs(visited):
                self._visit(other, seen)
            is_trivial = not self.trivial.isdisjoint(self.graph.inputs(visited))
            if key := self.key_of.get(visited):
                finding = self._judge(key, self.graph.step(visited))
                if key in self.turned and finding.entry and finding.expected is not None:
                    finding = replace(finding, entry=_turned(finding.entry), expected=-finding.expected)
                self.done[key] = replace(finding, is_trivial=is_trivial and finding.verdict == "follows")
                if finding.verdict == "wrong":
                    is_trivial = is_trivial or makes_work_trivial(finding)
                elif finding.verdict == "too-few-digits":
                    is_trivial = is_trivial or self.graph.step(visited).kind is StepKind.DERIVATIVE
                elif finding.verdict == "correct":
                    is_trivial = False
            if is_trivial:
                self.trivial.add(visited)

    def _judge(self, key: str, step: WorkedStep) -> Finding:
        """Return the finding on the entry under `key`, and let later steps go on from that entry.

        An entry that cannot be read or has the wrong size is not carried on.
        """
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
        approaches = self._approaches_with(step)
        agreement = self._agreement(step, entry, approaches)
        wrong_cells = tuple(cell for cell in entry.cells if not agreement.is_right[cell])
        finding = replace(finding, entry=entry, cells=wrong_cells)
        if not self.approaches[0].is_valid and not step.needs_equations:
            valid = next((approach for approach in approaches if approach.is_valid), approaches[0])
            finding = replace(finding, expected=valid.graph.right(step.key)[0])
        finding = self._with_verdict(finding, step, entry, agreement)
        self._carry_on(step, entry, agreement, finding.verdict)
        return finding

    def _approaches_with(self, step: WorkedStep) -> list[Approach]:
        """Return the approaches that have this step in the same shape, and can say what it should be."""
        return [
            approach
            for approach in self.approaches
            if (approach.fits_student_equations or not step.needs_equations)
            and (other := approach.graph.find(step.key))
            and other.shape == step.shape
        ]

    def _agreement(self, step: WorkedStep, entry: Entry, approaches: list[Approach]) -> _Agreement:
        """Return which cells are right and which follow, to the last digit or else within the tolerance.

        The tolerance is not tried for a count or a verdict, or if the marking is strict.
        """
        is_right, follows = self._compare(step, entry, approaches)
        if (
            is_right.all()
            or self.scheme.tolerance == "strict"
            or step.kind in (StepKind.COUNT, StepKind.VERDICT)
        ):
            return _Agreement(is_right, follows, False)
        is_near, follows_nearly = self._compare(step, entry, approaches, is_lenient=True)
        return _Agreement(is_right | is_near, follows | follows_nearly, bool(is_near.sum() > is_right.sum()))

    def _with_verdict(
        self, finding: Finding, step: WorkedStep, entry: Entry, agreement: _Agreement
    ) -> Finding:
        """Return the finding on an entry that could be read, with its verdict and any slip.

        Naming the slip of a wrong entry may also record it, so that later entries can follow from it.
        """
        right = self.graph.right(step.key)[0]
        if entry.is_transposed:
            return replace(finding, verdict="wrong", slip=TRANSPOSED.name, phrase="transposed")
        if entry.misfits:
            return replace(
                finding, verdict="wrong", slip="unit", phrase="wrong_unit", cells=tuple(entry.misfits)
            )
        if agreement.is_right.all():
            if agreement.is_rounded:
                finding = replace(finding, phrase="within_tolerance" if self.scheme.share else "rounded")
            return with_completeness(self.teacher, finding, step, entry, right)
        if not agreement.follows.all():
            cells = tuple(cell for cell in entry.cells if not agreement.follows[cell])
            return self._named(
                replace(finding, verdict="wrong", cells=cells), step, entry, ~agreement.follows
            )
        if self._stopped_early():
            return replace(finding, verdict="wrong", slip=NOT_CONVERGED.name)
        has_no_right = step.needs_equations and not self.approaches[0].is_valid
        finding = replace(finding, verdict="follows", cells=() if has_no_right else finding.cells)
        return with_completeness(self.teacher, finding, step, entry, right)

    def _carry_on(self, step: WorkedStep, entry: Entry, agreement: _Agreement, verdict: str) -> None:
        """Put a judged entry into the recalculations of later steps, and note how many digits it carries.

        `carried` gets the whole entry, and `clean` only its right cells. A derivative whose `verdict` is
        "too-few-digits" gives `clean` none.
        """
        if (digits := digits_carried(step, entry, self.graph.right(step.key)[0])) is not None:
            self.digits.append(digits)
        is_right, place = agreement.is_right, len(self.carried.entered)
        right_cells = np.where(is_right, entry.numbers, np.nan)
        if verdict == "too-few-digits" and step.kind is StepKind.DERIVATIVE:
            right_cells = np.full(step.shape, np.nan)  # So coarse a derivative excuses no later number.
        clean = replace(entry, numbers=right_cells)
        self.clean.enter(
            step.key, carried_forward(clean, place, np.zeros_like(is_right) if agreement.is_rounded else None)
        )
        self.carried.enter(step.key, carried_forward(entry, place, ~is_right))

    def _wrong_so_far(self) -> int:
        return sum(done.verdict == "wrong" for done in self.done.values())

    def _stopped_early(self) -> bool:
        """Tell whether an entry that only follows must come from stopping after the first pass.

        With no mistake so far, it can follow only from a first pass that is far from the minimum.
        """
        is_open = self.approaches[0].is_valid and not all(approach.is_valid for approach in self.approaches)
        return is_open and not self._wrong_so_far()

    def _evaluate_formulas(self, step: WorkedStep, entry: Entry) -> None:
        """Note in `entry` each formula's value at the data.

        A formula where no function is meant, as for a true error, is replaced by its value. It raises an
        error if it then has none, as does a formula for a quantity that uses that quantity. A formula's other
        reading takes its place if that is right.
        """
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
        self, step: WorkedStep, entry: Entry, approaches: list[Approach], is_lenient: bool = False
    ) -> tuple[Array, Array]:
        """Tell, for each cell, whether it is right, and whether it is right or follows from earlier entries.

        If `is_lenient`, the entry is first widened by the problem's tolerance.
        """
        right, follows = [np.zeros(step.shape, dtype=bool)], []
        # What stands behind a wrong number's last digit is not known, so anything in its range follows.
        follows_from = agrees if self._wrong_so_far() else agrees_closely
        for approach in approaches:
            graph = approach.graph
            by_formula = _has_right_formulas(graph, step, entry)
            compared = self._widened(graph, self.clean, step, entry) if is_lenient else entry
            fits = agrees(step, compared, graph.right(step.key)) | agrees_closely(
                step, compared, self.clean.on(graph).expected(step.key)
            )
            if approach.is_valid and (fits & by_formula).all():
                return fits, fits
            if approach.is_valid:
                right.append(fits & by_formula)
            if not approach.fits_student_equations:  # the student's A and f would be nonsense here
                follows.append(by_formula & fits)
                continue
            if is_lenient and self._wrong_so_far():
                compared = self._widened(graph, self.carried, step, entry)
            for recalculation in (self.carried.on(graph, slip) for slip in (None, *self.shared_slips)):
                follows.append(
                    by_formula & (fits | follows_from(step, compared, recalculation.expected(step.key)))
                )
            if self._wrong_so_far() and self.teacher.adjustment and step.name in graph.model.derived:
                routes = by_other_routes(self.carried.on(graph), step)
                follows += [by_formula & agrees(step, compared, route) for route in routes]
        if (values := self._also_right(step)) and not entry.formulas:
            compared = self._widened(self.graph, self.clean, step, entry) if is_lenient else entry
            right += [agrees(step, compared, np.array([value])) for value in values]
        is_right = max(right, key=np.sum)
        return is_right, is_right | max(follows, key=np.sum)

    def _widened(self, graph: Graph, written: Recalculations, step: WorkedStep, entry: Entry) -> Entry:
        """Return a copy of the entry, widened by the problem's tolerance.

        That is a share of the expected value if one is set, and else what rounding in the unwritten steps
        explains.
        """
        if share := self.scheme.share:
            leeway = share * np.abs(np.nan_to_num(written.on(graph).expected(step.key)[0]))
            return replace(entry, halves=np.maximum(entry.halves, leeway))
        return or_rounded_on_the_way(
            written.on(graph), step, entry, usual_size(self.teacher, step), min(self.digits, default=0)
        )

    def _also_right(self, step: WorkedStep) -> list[float]:
        """Return other values that count as right for a step, such as the exact true value."""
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
        if teacher.adjustment and table == "correlations" and not teacher.adjustment.quality.sigma0:
            answer = answer_to(Page(teacher, language("en")), f"{table}/{name}")  # A perfect fit has no σ.
            return [answer.value] if answer else []
        if teacher.adjustment and table == "sigmas" and name in teacher.apriori_sigmas:
            return [teacher.apriori_sigmas[name]]
        if teacher.adjustment and table == "adjusted" and self.key_of[step.key].startswith("values/"):
            return [teacher.start[name]]
        return []

    def _named(self, finding: Finding, step: WorkedStep, entry: Entry, is_wrong: Array) -> Finding:
        """Return a wrong entry's finding with the slips that give it.

        It is unchanged if none does, if the step is a choice of words, or after too many mistakes. A slip in
        an earlier step, or a wrong formula for a value, is remembered so that later entries can follow from
        it.
        """
        if self._wrong_so_far() >= min(self.most_wrong, _MOST_NAMED) or step.choices:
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
        for approach in self.approaches:
            if (
                (other := approach.graph.find(step.key))
                and other.shape == step.shape
                and (
                    causes := causes_of_numbers(
                        approach.graph, self.carried.entered, other, entry, is_wrong, looks_back
                    )
                )
            ):
                self.shared_slips += [cause.alteration for cause in causes if cause.alteration][
                    :_MOST_SHARED_SLIPS
                ]
                places = {cause.place for cause in causes if cause.slip is causes[0].slip and cause.place}
                finding = replace(finding, slip_place=causes[0].place if len(places) == 1 else "")
                return _with_slips(finding, (cause.slip for cause in causes))
        return finding

    def _follow_relation(self, name: str, formula: Node) -> None:
        """Add an approach in which `name` has the student's wrong formula, so that its derivatives follow.

        Nothing is added in an adjustment, or if the formula would make a cycle.
        """
        if self.teacher.adjustment:
            return
        model: Model = self.approaches[-1].graph.model
        mistaken = replace(
            model, variables={**model.variables, name: replace(model.variables[name], formula=formula)}
        )
        with suppress(SymadjError):
            _ = mistaken.program  # refuses a cycle
            self.approaches.append(Approach(propagation_graph(mistaken, None), is_valid=False))
