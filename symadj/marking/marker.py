"""Marking: each entry against the right figure, and against what the student's own earlier ones give."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from symadj.errors import SymadjError, suggestion
from symadj.formulas.tree import Node, names_in
from symadj.least_squares.linalg import Array
from symadj.marking.agreement import ZERO_IN_DOUBLES, agrees, agrees_closely, carried_forward
from symadj.marking.answer_lines import BadLine
from symadj.marking.conditions import OwnEquations, judge_equations
from symadj.marking.entries import Entry, EntryReader
from symadj.marking.equivalence import Comparison, value_and_leeway
from symadj.marking.findings import Finding, unreadable
from symadj.marking.graph import Alteration, SlippedTrack, Stage, Step, Track
from symadj.marking.implied import implied_equations, in_order_of_equations
from symadj.marking.keys import expected_keys, step_key
from symadj.marking.naming import cause_of_formula, causes_of_numbers
from symadj.marking.propagation_steps import propagation_graph
from symadj.marking.shapes import WrongSize
from symadj.marking.workings import Working, Workings, possible_choices
from symadj.problem.model import Model
from symadj.problem.results import Result

_MOST_SHARED_SLIPS = 12
_MOST_NAMED = 25  # wrong entries whose slip is looked for
_NEGLIGIBLE = 1e-9  # beside a like figure: no hand calculation shows so little
_UNCHANGED = 1e-12  # relative: a true value this near the approximate one differs by rounding alone
_ONE_DIGIT = 20  # halves of the last digit: a figure below that has one significant digit


def mark(teacher: Result, entries: Mapping[str, Any]) -> list[Finding]:
    """In the order of the procedure."""
    try:
        return _marked(teacher, entries)
    except RecursionError:
        raise SymadjError(
            "the chain of formulas is too long to be marked step by step. Split the problem."
        ) from None


def _marked(teacher: Result, entries: Mapping[str, Any]) -> list[Finding]:
    prefix = "equations/"
    equations = {
        key.removeprefix(prefix): text
        for key, text in entries.items()
        if key.startswith(prefix) and teacher.adjustment
    }
    others = {key: given for key, given in entries.items() if not (equations and key.startswith(prefix))}
    rows = max(
        (
            len(entries[key])
            for key in ("matrices/f", "matrices/k", "matrices/Qe", "matrices/A")
            if isinstance(entries.get(key), list)
        ),
        default=0,
    )
    is_flat_row = isinstance(entries.get("matrices/A"), list) and not isinstance(
        entries["matrices/A"][0], list
    )
    own = judge_equations(teacher, equations, 1 if is_flat_row else rows) if equations else None
    best = _best(teacher, own, others)
    if (
        not own
        and _may_have_own_conditions(best)
        and (implied := implied_equations(teacher, others["matrices/A"]))
    ):
        best = min(best, _best(teacher, implied, others), key=_faults)
    is_matrix_wrong = any(found.verdict == "wrong" and found.key.startswith("matrices/") for found in best)
    if is_matrix_wrong and (reordered := in_order_of_equations(teacher, own)):
        best = min(best, _best(*reordered, others), key=_faults)
    if own and any(found.verdict == "unreadable" for found in own.findings):
        best = [_left_open(found) for found in best]
    return sorted([*best, *(own.findings if own else [])], key=lambda finding: finding.stage)


def _left_open(finding: Finding) -> Finding:
    """What rests on an equation that could not be read may well be right."""
    if finding.verdict in ("wrong", "follows") and finding.step and finding.step.needs_equations:
        reason = "it rests on an equation that cannot be read."
        return replace(unreadable(finding.key, reason), stage=finding.stage, symbol=finding.symbol)
    return finding


def _best(teacher: Result, own: OwnEquations | None, entries: Mapping[str, Any]) -> list[Finding]:
    """Under the free choices that leave the fewest faults."""
    workings = Workings(teacher, own)
    best: list[Finding] = []
    for choices in possible_choices(workings, entries):
        findings = _Marker(teacher, workings.under(choices), entries).findings()
        if not best or _faults(findings) < _faults(best):
            best = findings
        if not _faults(best)[0]:
            break
    return best


def _may_have_own_conditions(findings: list[Finding]) -> bool:
    """A wrong A that a slip explains is taken for a choice only if f is off too."""
    wrong = {finding.key: finding for finding in findings if finding.verdict == "wrong"}
    return "matrices/A" in wrong and (wrong["matrices/A"].slip is None or "matrices/f" in wrong)


def _faults(findings: list[Finding]) -> tuple[int, int, int]:
    wrong = [finding for finding in findings if finding.verdict == "wrong"]
    slips = [finding.slip for finding in wrong]
    return len(wrong), slips.count(None), -slips.count("not-converged")


class _Marker:
    def __init__(self, teacher: Result, workings: list[Working], entries: Mapping[str, Any]) -> None:
        self.teacher, self.workings, self.entries = teacher, workings, entries
        self.graph, self.reader = workings[0].graph, EntryReader(teacher.model)
        self.clean: dict[str, Alteration] = {}  # carries the student's rounding, and no mistake
        self.carried: dict[str, Alteration] = {}  # carries both
        self.shared_slips: list[Alteration] = []
        self.done: dict[str, Finding] = {}
        self.key_of: dict[str, str] = {}  # a step's key -> the entry's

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
        order = {key: place for place, key in enumerate(expected_keys(self.teacher, everything=True))}
        seen: set[str] = set()
        for own in sorted(
            self.key_of, key=lambda own: (self.graph.step(own).stage, order.get(own, len(order)))
        ):
            self._visit(own, seen)
        return list(self.done.values())

    def _visit(self, own: str, seen: set[str]) -> None:
        if own not in seen:
            seen.add(own)
            for other in self.graph.inputs(own):
                self._visit(other, seen)
            if key := self.key_of.get(own):
                self.done[key] = self._judge(key, self.graph.step(own))

    def _judge(self, key: str, step: Step) -> Finding:
        finding = Finding(
            key,
            "correct",
            step.stage,
            step.symbol,
            step=step,
            model=self.graph.model,
            expected=self.graph.right(step.key)[0],
        )
        try:
            entry = self.reader.read(step, self.entries[key], self.graph.right(step.key)[0])
            self._evaluate_formulas(step, entry)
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
        finding = replace(
            finding, entry=entry, cells=tuple(cell for cell in entry.cells if not is_right[cell])
        )
        if (
            not self.workings[0].is_valid and not step.needs_equations
        ):  # the teacher's figure is the right one
            finding = replace(
                finding,
                expected=next((own for own in workings if own.is_valid), workings[0]).graph.right(step.key)[
                    0
                ],
            )
        if entry.is_transposed:
            finding = replace(finding, verdict="wrong", slip="transposed", phrase="transposed")
        elif entry.misfits:
            finding = replace(
                finding, verdict="wrong", slip="unit", phrase="wrong_unit", cells=tuple(entry.misfits)
            )
        elif is_right.all():
            finding = self._digits_remark(finding, step, entry)
        elif follows.all() and self._stopped_early():
            finding = replace(finding, verdict="wrong", slip="not-converged")
        elif follows.all():
            has_no_right = step.needs_equations and not self.workings[0].is_valid
            finding = replace(finding, verdict="follows", cells=() if has_no_right else finding.cells)
        else:
            finding = self._named(
                replace(
                    finding, verdict="wrong", cells=tuple(cell for cell in entry.cells if not follows[cell])
                ),
                step,
                entry,
                ~follows,
            )
        place, right_cells = len(self.carried), np.where(is_right, entry.numbers, np.nan)
        self.clean[step.key] = carried_forward(replace(entry, numbers=right_cells), place)
        self.carried[step.key] = carried_forward(entry, place, ~is_right)
        return finding

    def _wrong_so_far(self) -> int:
        return sum(done.verdict == "wrong" for done in self.done.values())

    def _stopped_early(self) -> bool:
        """With no mistake so far, a figure can follow only from a first pass that is far from the minimum."""
        is_open = self.workings[0].is_valid and not all(working.is_valid for working in self.workings)
        return is_open and not self._wrong_so_far()

    def _evaluate_formulas(self, step: Step, entry: Entry) -> None:
        """A formula where no function is meant, as for a true error, stands for its value."""
        values = self.teacher.values if step.stage >= Stage.RESULTS else self.teacher.start
        for cell, formula in list(entry.formulas.items()):
            if step.kind == "value" and step.name in names_in(formula):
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

    def _compare(self, step: Step, entry: Entry, workings: list[Working]) -> tuple[Array, Array]:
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
                by_formula[cell] = Comparison(graph.model, formula, meaning(cell)).is_right
            fits = agrees(step, entry, graph.right(step.key)) | agrees_closely(
                step, entry, Track(graph, self.clean).expected(step.key)
            )
            if working.is_valid and (fits & by_formula).all():
                return fits, fits
            if working.is_valid:
                right.append(fits & by_formula)
            carried = Track(graph, self.carried)
            for track in (carried, *(SlippedTrack(carried, slip) for slip in self.shared_slips)):
                follows.append(by_formula & (fits | follows_from(step, entry, track.expected(step.key))))
        right += [
            agrees(step, entry, np.array([value])) for value in self._also_right(step) if not entry.formulas
        ]
        is_right = max(right, key=np.sum)
        return is_right, is_right | max(follows, key=np.sum)

    def _also_right(self, step: Step) -> list[float]:
        teacher, (table, _, name) = self.teacher, step.key.partition("/")
        if table == "true_values" and teacher.true_errors and name in teacher.true_errors.exact_errors:
            return [teacher.true_errors.exact_values[name]]
        if teacher.adjustment and table == "values" and name in teacher.model.names("auxiliary"):
            return [teacher.start[name]]
        if teacher.adjustment and table == "sigmas" and name in teacher.apriori_sigmas:
            return [teacher.apriori_sigmas[name]]
        if teacher.adjustment and table == "adjusted" and self.key_of[step.key].startswith("values/"):
            return [teacher.start[name]]
        return []

    def _digits_remark(self, finding: Finding, step: Step, entry: Entry) -> Finding:
        """A figure can agree only because it says next to nothing."""
        right, is_written = self.graph.right(step.key)[0], np.isfinite(entry.numbers)
        if not is_written.any() or step.kind == "count":
            return finding
        usual = self._usual_size(step)
        is_blind = (
            is_written
            & (np.abs(right) > _NEGLIGIBLE * max(usual, float(np.abs(right).max())))
            & (np.abs(right) > ZERO_IN_DOUBLES)
        )
        if is_blind.any() and not entry.numbers[is_written].any() and entry.halves.max() > usual / _ONE_DIGIT:
            return replace(finding, verdict="too-few-digits")
        is_coarse = (
            not step.shape
            and entry.halves > 0
            and right != entry.numbers
            and abs(entry.numbers) < _ONE_DIGIT * entry.halves
            and entry.numbers != 0
        )
        if step.kind == "true_value" and step.name:
            change = abs(right - self.teacher.start[step.name])
            is_coarse = _UNCHANGED * abs(right) < change < entry.halves
        return (
            replace(finding, phrase="few_digits")
            if is_coarse and not np.isclose(right, entry.numbers, _NEGLIGIBLE, 0)
            else finding
        )

    def _usual_size(self, step: Step) -> float:
        """Of figures like this one: beside it, a much smaller one may well be written as zero."""
        teacher = self.teacher
        if (
            step.kind in ("error", "contribution")
            and teacher.true_errors
            and step.name in teacher.true_errors.contributions
        ):
            return float(np.abs(teacher.true_errors.contributions[step.name]).max())
        if step.kind == "residual" and teacher.adjustment:
            alike = [teacher.model.dimensions[name] == step.dimensions for name in teacher.model.observations]
            return float(np.abs(teacher.adjustment.residuals[alike]).max())
        if step.key.startswith("misclosures"):
            return float("inf")
        return 1.0 if step.kind in ("correlation", "theta") else 0.0

    def _named(self, finding: Finding, step: Step, entry: Entry, is_wrong: Array) -> Finding:
        if self._wrong_so_far() > _MOST_NAMED:
            return finding
        if (cell := finding.cells[0]) in entry.formulas and step.meaning:
            comparison = Comparison(self.graph.model, entry.formulas[cell], step.meaning(cell))
            if step.kind == "value":
                self._follow_relation(step.name, entry.formulas[cell])
            return replace(
                finding, slip=cause_of_formula(comparison), counterexample=comparison.coincidence()
            )
        for working in self.workings:
            if (
                (other := working.graph.find(step.key))
                and other.shape == step.shape
                and (causes := causes_of_numbers(working.graph, self.carried, other, entry, is_wrong))
            ):
                self.shared_slips += [cause.alteration for cause in causes if cause.alteration][
                    :_MOST_SHARED_SLIPS
                ]
                places = {cause.place for cause in causes if cause.slip == causes[0].slip and cause.place}
                return replace(
                    finding, slip=causes[0].slip, slip_place=causes[0].place if len(places) == 1 else ""
                )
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
            self.workings.append(Working(propagation_graph(own, None), is_valid=False))
