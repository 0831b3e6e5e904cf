"""This module lists the right ways to work a problem, and the wrong ways that a student has set out on."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symadj.errors import SymadjError, quoted, suggestion
from symadj.least_squares.linalg import Array
from symadj.marking.judging.conditions import StudentEquations
from symadj.marking.judging.entries import Entry, EntryReader
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.shapes import WrongSize
from symadj.marking.steps.adjustment import adjustment_graph
from symadj.marking.steps.adjustment_matrices import Choices
from symadj.marking.steps.graph import Graph, WorkedStep
from symadj.marking.steps.keys import step_key
from symadj.marking.steps.propagation import propagation_graph
from symadj.methods.results import Adjustment, Result
from symadj.methods.solve import solve
from symadj.model.classification import method_of
from symadj.model.model import Model
from symadj.page.question.parts import asked_points
from symadj.page.question.usual import expected_keys
from symadj.procedure.method import Method

_SHOW_THE_SCALE = ("statistics/sigma0_apriori", "matrices/Q", "matrices/P")
_FREE_OF_SCALE = ("matrices/v", "matrices/dx", "residuals/", "adjusted/", "sigmas/")


@dataclass(frozen=True)
class Approach:
    """An approach is one way of working the problem: with whose equations, and with one pass or all."""

    graph: Graph
    is_valid: bool = True  # otherwise agreeing with it only follows from a mistake
    fits_student_equations: bool = True  # otherwise it says nothing of A, f, k and the like


def as_worked(result: Result) -> Result:
    """Return a result as it is worked by hand.

    Implicit relations are worked as an adjustment with no redundancy, and keep their true errors.
    """
    return (
        replace(result.as_adjustment, true_errors=result.true_errors, limits=result.limits, as_posed=result)
        if result.as_adjustment
        else result
    )


class Approaches:
    """This makes the approaches to one problem, and solves only once what they rest on."""

    def __init__(self, teacher: Result, student: StudentEquations | None) -> None:
        teacher = as_worked(teacher)
        self.teacher, self.student = teacher, student
        self.student_outcomes: list[tuple[Result | None, bool]] = [(None, True)]
        if student and student.are_valid:
            with suppress(SymadjError):
                self.student_outcomes = list(_outcomes(solve(student.model)))

    @cached_property
    def outcomes(self) -> list[tuple[Result, bool]]:
        return _outcomes(self.teacher)

    def usual_graph(self) -> Graph:
        """Return the graph of the first approach, under the usual choices."""
        if (teacher := self.teacher).adjustment and not self.student:  # it needs no further solve
            return adjustment_graph(teacher.model, teacher.method, Choices(), teacher, teacher)
        return self.under(Choices())[0].graph

    def under(self, choices: Choices) -> list[Approach]:
        """Return the ways to work the problem under these choices, those with the student's equations first.

        The teacher's equations are always among them, and each set may come with one pass and with all. A
        propagation has only one approach.
        """
        teacher, student = self.teacher, self.student
        if not teacher.adjustment:
            return [Approach(propagation_graph(teacher.model, teacher))]
        found = []
        if student:
            method = _method(student.model, student.method or teacher.method)
            found += [
                Approach(
                    adjustment_graph(student.model, method, choices, teacher, outcome),
                    student.are_valid and is_final,
                )
                for outcome, is_final in self.student_outcomes
            ]
        is_comparable = student is None or (
            not student.are_valid and len(student.model.equations) == len(teacher.model.equations)
        )
        return found + [
            Approach(
                adjustment_graph(teacher.model, teacher.method, choices, teacher, outcome),
                is_final,
                is_comparable,
            )
            for outcome, is_final in self.outcomes
        ]


def _method(model: Model, usual: Method) -> Method:
    """Return the method for a student's equations: the `usual` one, unless that is parametric.

    Then it is the one that their form calls for. If they have none, or the method is no adjustment, it is the
    combined one.
    """
    try:
        method = method_of(model.with_options(method=None)) if usual is Method.PARAMETRIC else usual
    except SymadjError:
        return Method.COMBINED
    return (
        method if method.is_adjustment else Method.COMBINED
    )  # The student's equations may leave no redundancy.


def _outcomes(result: Result) -> list[tuple[Result, bool]]:
    """Return the problem as it is set, and solved with the other number of passes: one or all.

    Each comes with whether it is near enough to count as final. The second is left out if one pass converges,
    or if it cannot be solved.
    """
    assert result.adjustment and result.precision
    if result.adjustment.is_converged and len(result.adjustment.passes) == 1:
        return [(result, True)]
    try:
        other = solve(result.model.with_options(iterations=1 if result.adjustment.is_converged else None))
    except SymadjError:
        return [(result, True)]
    sigmas = result.precision.sigmas
    is_near = all(
        abs(other.values[name] - result.values[name]) <= sigmas[name]
        for name in result.model.program.variables
    )
    return [(result, True), (other, is_near or not result.adjustment.is_converged)]


def asked_steps(teacher: Result) -> dict[str, WorkedStep | None]:
    """Return the step of each key that [marking] asks for, or None for an equation. Refuse other keys."""
    ask = asked_points(teacher)
    if not ask:
        return {}
    graph, steps = Approaches(teacher, None).usual_graph(), dict[str, WorkedStep | None]()
    for key in ask:
        found_key = step_key(as_worked(teacher), graph, key, ())
        if not found_key and not (key.startswith("equations/") and as_worked(teacher).adjustment):
            hint = suggestion(key, expected_keys(teacher, everything=True))
            raise SymadjError(f"[marking]: ask: the problem has no entry {quoted(key)}. {hint}")
        steps[key] = graph.step(found_key) if found_key else None
    return steps


def possible_choices(approaches: Approaches, entries: Mapping[str, Any]) -> Iterator[Choices]:
    """Yield the free choices that these entries may have been worked under, the usual ones first.

    The choices are the scale of the cofactors and, if a parametric paper has derivatives, their sign.
    """
    teacher = approaches.teacher
    scales = (
        list(dict.fromkeys([(1.0, 1.0), *_scales(approaches, entries)]))
        if teacher.adjustment
        else [(1.0, 1.0)]
    )
    yield from map(Choices, scales)
    if teacher.method is Method.PARAMETRIC and any(key.startswith("derivatives/") for key in entries):
        yield from (Choices(scale, True) for scale in scales)


def _scales(approaches: Approaches, entries: Mapping[str, Any]) -> Iterator[tuple[float, float]]:
    """Yield (least, greatest) factors by which the student's cofactors may differ from the teacher's.

    They are read from the first entry that depends on σ₀: the usual scales that fit it, and then its own
    range if the paper gives evidence for that. Nothing is yielded if no such entry can be read.
    """
    graph, teacher = approaches.usual_graph(), approaches.teacher
    matrices = (f"matrices/{step.key}" for step in teacher.procedure.steps.values() if step.sigma0_power)
    scaled = ("statistics/sigma0_apriori", *matrices, "statistics/vPv", "statistics/sigma0_aposteriori")
    key = next((key for key in scaled if key in entries and graph.find(key)), None)
    if key is None or isinstance(entries[key], BadLine) or teacher.adjustment is None:
        return
    right = graph.right(key)[0]
    try:
        entry = EntryReader(graph.model).read(graph.step(key), entries[key], right)
    except (SymadjError, WrongSize):
        return
    lows, highs = _scales_by_cell(graph.step(key), entry, right)
    yield from ((scale, scale) for scale in _usual_scales(teacher.adjustment, lows, highs))
    # One number alone can be anything under some reference variance, so it needs other evidence.
    # An exercise states its σ₀, so there a right σ or residual beside the number is no such evidence.
    has_company = not teacher.model.question and any(other.startswith(_FREE_OF_SCALE) for other in entries)
    is_evident = len(lows) > 1 or key in _SHOW_THE_SCALE or has_company
    if len(lows) and is_evident:
        middle = np.median(np.sqrt(lows * highs)[np.argsort(highs / lows)[:3]])
        holds = (lows <= middle) & (middle <= highs) if lows.max() > highs.min() else np.full(len(lows), True)
        if holds.any():
            yield float(lows[holds].max()), float(highs[holds].min())


def _scales_by_cell(step: WorkedStep, entry: Entry, right: Array) -> tuple[Array, Array]:
    """Return the least and the greatest scale of the cofactors that gives each cell, where a cell tells."""
    if np.nansum(entry.numbers * right) < 0:  # the other sign convention, or a slip
        right = -right
    with np.errstate(all="ignore"):
        ends = np.sort(
            [((entry.numbers + side * entry.halves) / right) ** (-2 / step.sigma0_power) for side in (-1, 1)],
            axis=0,
        )
        is_telling = (
            np.isfinite(ends).all(axis=0)
            & (entry.numbers * right > 0)
            & (np.abs(entry.numbers) > entry.halves)
        )
    return np.atleast_1d(ends[0][is_telling]), np.atleast_1d(ends[1][is_telling])


def _usual_scales(adjustment: Adjustment, lows: Array, highs: Array) -> list[float]:
    """Return the two usual scales, at most, that lie in the ranges of the most cells.

    A scale is usual if it makes Q = Σ, or makes one observation's cofactor 1.
    """
    usual = [adjustment.quality.sigma0_apriori**2] if adjustment.quality.has_apriori else []
    usual += (1 / np.diag(adjustment.matrices.get("Q", np.ones((1, 1))))).tolist()
    fitting = {scale: int(((lows <= scale) & (scale <= highs)).sum()) for scale in usual}
    return [scale for scale in sorted(fitting, key=fitting.__getitem__, reverse=True) if fitting[scale]][:2]
