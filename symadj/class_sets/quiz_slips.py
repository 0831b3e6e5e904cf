"""This module finds what typical slips make of each variant's results, for a quiz's feedback."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.marking.judging.approaches import Approaches, as_worked
from symadj.marking.slips.slip import in_turn
from symadj.marking.slips.table import SLIPS
from symadj.marking.steps.graph import (
    SCENARIOS,
    Alteration,
    Inner,
    Key,
    Recalculation,
    SlippedRecalculation,
)
from symadj.methods.results import Result


def slipped_results(
    original: Result, variants: Sequence[Result], keys: Sequence[str]
) -> dict[str, list[tuple[str, Array]]]:
    """Return, for each key, the names of slips, and by how much each moves that result in every variant.

    The variants take the place of the marking graph's scenarios, so a few runs serve a whole class. Each key
    must be one of the usual results. A slip that leaves a result alone is listed too, with moves of zero.
    Each array is filled up to a multiple of `SCENARIOS`, so it may be longer than `variants`.
    """
    graph = Approaches(original, None).usual_graph()
    slips = in_turn(SLIPS, lambda slip: slip.in_quiz)
    throughout = [
        (slip.name, slip.in_numbers[0].in_all_alike(0, kinds, graph.model))
        for slip in slips
        for kinds in slip.in_quiz.throughout
    ]
    moves: dict[tuple[str, int, str], list[Array]] = {}
    for start in range(0, len(variants), SCENARIOS):
        faultless = Recalculation(graph, _inputs(variants[start : start + SCENARIOS]))
        slipped = [(name, SlippedRecalculation(faultless, alteration)) for name, alteration in throughout]
        for key in keys:
            step, right = graph.step(key), faultless.value(key)
            values = [
                (slip.name, change(right, faultless.value))
                for slip in slips
                if step.kind in slip.in_quiz.at_the_end
                for change in islice(slip.in_numbers[0].changes(step, graph.model), 1)
            ]
            values += [(name, recalculation.value(key)) for name, recalculation in slipped]
            for place, (name, value) in enumerate(values):
                moves.setdefault((key, place, name), []).append(value - right)
    found: dict[str, list[tuple[str, Array]]] = {key: [] for key in keys}
    for (key, _, name), parts in moves.items():
        found[key].append((name, np.concatenate(parts)))
    return found


def _inputs(variants: Sequence[Result]) -> dict[Key, Alteration]:
    """Return the entries that put each variant's given values, errors and sigmas in a scenario of its own."""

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
