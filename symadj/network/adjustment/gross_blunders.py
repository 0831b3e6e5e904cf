"""This module keeps a gross blunder from spoiling the search for it.

A wrong face or id bends a network so far that its residuals accuse sound observations.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from symadj.errors import SymadjError
from symadj.network.adjustment.equations import ObservationEquations
from symadj.network.adjustment.passes import GROSS_MISFIT, NetworkAdjustment, adjust
from symadj.network.adjustment.weights import all_sigmas
from symadj.network.failures import NotConverged
from symadj.network.model import NetworkModel
from symadj.network.starting_values.coordinates import starting_coordinates

_BENT = 1000  # σ̂₀ / σ₀ beyond which the passes may have found a false minimum
_MOST_TRIALS = 40
_MOST_WORK = 200_000  # observations in all trials together


def adjust_for_tests(network: NetworkModel) -> NetworkAdjustment:
    """Adjust the network so that its residuals can be tested for blunders, and return the adjustment.

    If one gross blunder bends it, the result is a single pass from where the other observations put the
    points. Errors of the adjustment are raised, but divergence only if no one blunder explains it.
    """
    try:
        adjustment = adjust(network)
    except NotConverged:
        if straightened := _straightened(network, _BENT):
            return straightened
        raise
    if adjustment.sigma0_ratio < _BENT:
        return adjustment
    return _straightened(network, adjustment.sigma0_ratio / GROSS_MISFIT) or adjustment


def _straightened(network: NetworkModel, bound: float) -> NetworkAdjustment | None:
    """Return one pass of the whole network, started from its best fit with one suspect left out.

    Return None unless leaving out one of the few suspects brings σ̂₀ / σ₀ under `bound`, with some redundancy
    left.
    """
    best = None
    for row in _suspects(network):
        with suppress(SymadjError):  # the rest may not hold, or may still have the blunder
            trial = NetworkAdjustment(network.without(row))
            if trial.redundancy and trial.sigma0_ratio < bound:
                best, bound = trial, trial.sigma0_ratio
    if best is None:
        return None
    one_pass = replace(network, options=replace(network.options, iterations=1))
    return NetworkAdjustment(one_pass, best.state[: network.coordinates.size].reshape(-1, 3))


def _suspects(network: NetworkModel) -> list[int]:
    """Return the rows that may hold a gross blunder, at most 40 and the likeliest first.

    They are the worst misfits at the starting coordinates, and then the other rows at their points. Those
    count because a blunder fits the starting coordinates that were computed from it. A very large network
    gets fewer.
    """
    start, equations = starting_coordinates(network), ObservationEquations(network)
    misfits = np.abs(equations.linearise(equations.state(start)).absolute) / all_sigmas(network, start)
    order = np.argsort(-np.nan_to_num(misfits))[: _MOST_TRIALS // 4].tolist()
    ends = dict.fromkeys(
        point
        for group, row_in_group in map(network.locate, order)
        for point in group.points[row_in_group].tolist()
    )
    rows = dict.fromkeys([*order, *(row for point in ends for row in network.rows_at(point))])
    return list(rows)[: min(_MOST_TRIALS, _MOST_WORK // len(misfits))]
