"""The ways in which a problem may rightly be worked, and the wrong ways that a student has set out on."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symadj.errors import SymadjError, quoted, suggestion
from symadj.marking.judging.conditions import OwnEquations
from symadj.marking.judging.entries import EntryReader
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.shapes import WrongSize
from symadj.marking.steps.adjustment import adjustment_graph
from symadj.marking.steps.adjustment_matrices import Choices
from symadj.marking.steps.graph import Graph, WorkedStep
from symadj.marking.steps.keys import expected_keys, step_key
from symadj.marking.steps.propagation import propagation_graph
from symadj.methods.results import Result
from symadj.methods.solve import solve
from symadj.model.classification import method_of
from symadj.model.model import Model
from symadj.procedure.method import Method

_SHOW_THE_SCALE = ("statistics/sigma0_apriori", "matrices/Q", "matrices/P")
_FREE_OF_SCALE = ("matrices/v", "matrices/dx", "residuals/", "adjusted/", "sigmas/")


@dataclass(frozen=True)
class Approach:
    """One way of working the problem: with whose equations, and with one pass or all."""

    graph: Graph
    is_valid: bool = True  # otherwise agreeing with it only follows from a mistake
    has_own_equations: bool = True  # otherwise it says nothing of A, f, k and the like


def as_worked(result: Result) -> Result:
    """Implicit relations are worked as an adjustment with no redundancy, and keep their true errors."""
    return replace(result.as_adjustment, true_errors=result.true_errors) if result.as_adjustment else result


class Approaches:
    """The solves that the workings of one problem rest on, made once."""

    def __init__(self, teacher: Result, own: OwnEquations | None) -> None:
        teacher = as_worked(teacher)
        self.teacher, self.own = teacher, own
        self.own_outcomes: list[tuple[Result | None, bool]] = [(None, True)]
        if own and own.are_valid:
            with suppress(SymadjError):
                self.own_outcomes = list(_outcomes(solve(own.model)))

    @cached_property
    def outcomes(self) -> list[tuple[Result, bool]]:
        return _outcomes(self.teacher)

    def usual_graph(self) -> Graph:
        if (teacher := self.teacher).adjustment and not self.own:  # it needs no further solve
            return adjustment_graph(teacher.model, teacher.method, Choices(), teacher, teacher)
        return self.under(Choices())[0].graph

    def under(self, choices: Choices) -> list[Approach]:
        teacher, own = self.teacher, self.own
        if not teacher.adjustment:
            return [Approach(propagation_graph(teacher.model, teacher))]
        found = []
        if own:
            method = _method(own.model, own.method or teacher.method)
            found += [
                Approach(
                    adjustment_graph(own.model, method, choices, teacher, outcome), own.are_valid and is_final
                )
                for outcome, is_final in self.own_outcomes
            ]
        is_comparable = own is None or (
            not own.are_valid and len(own.model.equations) == len(teacher.model.equations)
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
    try:
        return method_of(model.with_options(method=None)) if usual is Method.PARAMETRIC else usual
    except SymadjError:
        return Method.COMBINED


def _outcomes(result: Result) -> list[tuple[Result, bool]]:
    """The problem as it is set, and with one pass or all of them; each with whether it is final."""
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
    """The steps that [marking] asks for; an equation has none. A key that means nothing is refused."""
    ask = teacher.model.marking.ask
    if not ask:
        return {}
    graph, steps = Approaches(teacher, None).usual_graph(), dict[str, WorkedStep | None]()
    for key in ask:
        own = step_key(as_worked(teacher), graph, key, ())
        if not own and not (key.startswith("equations/") and teacher.adjustment):
            hint = suggestion(key, expected_keys(teacher, everything=True))
            raise SymadjError(f"[marking]: ask: the problem has no entry {quoted(key)}. {hint}")
        steps[key] = graph.step(own) if own else None
    return steps


def possible_choices(workings: Approaches, entries: Mapping[str, Any]) -> Iterator[Choices]:
    """The usual ones first."""
    teacher = workings.teacher
    scales = (
        list(dict.fromkeys([(1.0, 1.0), *_scales(workings, entries)])) if teacher.adjustment else [(1.0, 1.0)]
    )
    yield from map(Choices, scales)
    if teacher.method is Method.PARAMETRIC and any(key.startswith("derivatives/") for key in entries):
        yield from (Choices(scale, True) for scale in scales)


def _scales(workings: Approaches, entries: Mapping[str, Any]) -> Iterator[tuple[float, float]]:
    """From the first entry that shows the student's reference variance."""
    graph, teacher = workings.usual_graph(), workings.teacher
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
    if np.nansum(entry.numbers * right) < 0:  # the other sign convention, or a slip
        right = -right
    with np.errstate(all="ignore"):
        ends = np.sort(
            [
                ((entry.numbers + side * entry.halves) / right) ** (-2 / graph.step(key).sigma0_power)
                for side in (-1, 1)
            ],
            axis=0,
        )
        is_telling = (
            np.isfinite(ends).all(axis=0)
            & (entry.numbers * right > 0)
            & (np.abs(entry.numbers) > entry.halves)
        )
    lows, highs = np.atleast_1d(ends[0][is_telling]), np.atleast_1d(ends[1][is_telling])
    sigma0 = teacher.adjustment.quality.sigma0_apriori
    # Q = Σ, or one observation's cofactor is 1.
    usual = [sigma0**2] if teacher.adjustment.quality.has_apriori else []
    usual += (1 / np.diag(teacher.adjustment.matrices.get("Q", np.ones((1, 1))))).tolist()
    fitting = {scale: int(((lows <= scale) & (scale <= highs)).sum()) for scale in usual}
    yield from [
        (scale, scale) for scale in sorted(fitting, key=fitting.__getitem__, reverse=True) if fitting[scale]
    ][:2]
    # One number alone can be anything under some reference variance, so it needs other evidence.
    is_evident = (
        len(lows) > 1 or key in _SHOW_THE_SCALE or any(other.startswith(_FREE_OF_SCALE) for other in entries)
    )
    if len(lows) and is_evident:
        middle = np.median(np.sqrt(lows * highs)[np.argsort(highs / lows)[:3]])
        holds = (lows <= middle) & (middle <= highs) if lows.max() > highs.min() else np.full(len(lows), True)
        if holds.any():
            yield float(lows[holds].max()), float(highs[holds].min())
