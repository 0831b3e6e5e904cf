"""What typical slips make of each variant's results, for a quiz's feedback."""

from collections.abc import Sequence

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.judging.approaches import Approaches, as_worked
from symadj.marking.judging.slip_search import in_all_alike
from symadj.marking.slips.numbers import SLIPS
from symadj.marking.steps.graph import (
    SCENARIOS,
    Alteration,
    Inner,
    Key,
    Recalculation,
    SlippedRecalculation,
)
from symadj.methods.results import Result
from symadj.procedure.step import StepKind

# Slips that run through a whole calculation, with the kinds of step that they strike.
_THROUGHOUT = [
    ("angle-unit", (StepKind.GIVEN,)),
    ("angle-unit", (StepKind.GIVEN_ERROR, StepKind.GIVEN_SIGMA)),
    ("length-unit", (StepKind.GIVEN_ERROR, StepKind.GIVEN_SIGMA)),
    ("sigma-not-squared", (StepKind.INPUT_COVARIANCES,)),
    ("weight-for-cofactor", (StepKind.COFACTORS,)),
    ("correlation-left-out", (StepKind.INPUT_COVARIANCES,)),
]
_AT_THE_END = {
    StepKind.THETA: ("theta-axis", "quadrant"),
    StepKind.VALUE: ("quadrant",),
    StepKind.ERROR: ("sign",),
    StepKind.RESIDUAL: ("sign",),
}


def slipped_results(
    original: Result, variants: Sequence[Result], keys: Sequence[str]
) -> dict[str, list[tuple[str, Array]]]:
    """For each key: slips, and by how much each moves the result in every variant.

    The variants take the place of the marking graph's scenarios, so a few runs serve a whole class.
    """
    graph = Approaches(original, None).usual_graph()
    first = {slip.name: slip for slip in reversed(SLIPS)}
    moves: dict[tuple[str, int, str], list[Array]] = {}
    for start in range(0, len(variants), SCENARIOS):
        track = Recalculation(graph, _inputs(variants[start : start + SCENARIOS]))
        slipped = [
            (name, SlippedRecalculation(track, in_all_alike(first[name], 0, kinds, graph)))
            for name, kinds in _THROUGHOUT
        ]
        for key in keys:
            step, right = graph.step(key), track.value(key)
            values = [
                (name, change(right, track.value))
                for name in _AT_THE_END.get(step.kind, ())
                for change in list(first[name].changes(step, graph.model))[:1]
            ]
            values += [(name, own.value(key)) for name, own in slipped]
            for place, (name, value) in enumerate(values):
                moves.setdefault((key, place, name), []).append(value - right)
    found: dict[str, list[tuple[str, Array]]] = {key: [] for key in keys}
    for (key, _, name), parts in moves.items():
        found[key].append((name, np.concatenate(parts)))
    return found


def _inputs(variants: Sequence[Result]) -> dict[Key, Alteration]:
    def column(values: list[float]) -> Alteration:
        array = np.resize(values, SCENARIOS)
        return lambda step, value, get: array

    first, entered = as_worked(variants[0]), dict[Key, Alteration]()
    for name in first.model.program.inputs:
        key = (
            Inner.START.of(name)
            if first.adjustment and name in first.model.program.variables
            else f"values/{name}"
        )
        entered[key] = column([result.start[name] for result in variants])
    # The graph of an implicit relation does not compute its true errors, and takes them as given.
    given = first.model.observations + (first.model.unknowns if first.adjustment else ())
    for name in given if first.true_errors else ():
        entered[f"errors/{name}"] = column(
            [result.true_errors.errors[name] for result in variants if result.true_errors]
        )
    for name in first.model.observations:
        if first.model.variables[name].sigma and name in first.apriori_sigmas:
            entered[Inner.APRIORI_SIGMA.of(name) if first.adjustment else f"sigmas/{name}"] = column(
                [result.apriori_sigmas[name] for result in variants]
            )
    return entered
