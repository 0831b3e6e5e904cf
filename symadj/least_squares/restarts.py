"""This module finds the minimum: by plain passes first, and in other ways for the sets where those fail."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symadj.least_squares.iteration import (
    Iteration,
    Outcome,
    PassRecord,
    Status,
)
from symadj.least_squares.linalg import Array
from symadj.least_squares.linear_step import Linearisation
from symadj.least_squares.model import AdjustmentModel
from symadj.least_squares.trust_region import RelativeRegion, TrustRegion

_HARD_WAY = 3  # damped passes; fewer only make up for a rough start


def iterate(equations: AdjustmentModel, start: Array, first: Linearisation, passes: int | None) -> Outcome:
    """Adjust each input set from the parameters `start`, linearised as `first`, and return the outcome.

    Bold steps can land beyond a pole, or in a valley that leads nowhere. So a set that fails, or has had a
    hard way, is started again with steps that change each parameter by a share of its size, and the lower
    minimum is kept. The last resort, for implicit equations with no constraints, is to start from a fit of
    the misclosures. A limit of `passes` cuts it short, with no restart. A failure is not raised, but shows in
    the set's status.
    """
    with np.errstate(all="ignore"):
        return _with_restarts(equations, start, first, passes, first.is_finite)


def _with_restarts(
    equations: AdjustmentModel, start: Array, first: Linearisation, passes: int | None, is_wanted: Array
) -> Outcome:
    """Adjust the sets that `is_wanted` selects, and start those that fail or struggle again in other ways.

    A set struggles if it needs several damped passes. With a limit of `passes`, or with no parameters,
    nothing is started again. Both get cautious steps, and the lower minimum is kept. Implicit equations with
    no constraints that still fail start from a fit of the misclosures.
    """
    outcome = Iteration(equations, start, first, passes, TrustRegion(*start.shape)).run(is_wanted)
    if passes or not start.size:
        return outcome
    is_doubtful = outcome.has_failed | (outcome.damped_passes >= _HARD_WAY)
    if is_doubtful.any():
        cautious = Iteration(equations, start, first, None, RelativeRegion(*start.shape))
        outcome = outcome.mended_by(cautious.run(is_doubtful))
    if outcome.has_failed.any() and not equations.is_explicit and not len(equations.layout.constraints):
        outcome = outcome.mended_by(_from_algebraic_fit(equations, start, first, outcome.has_failed))
    return outcome


def _from_algebraic_fit(
    equations: AdjustmentModel, start: Array, first: Linearisation, is_wanted: Array
) -> Outcome:
    """Adjust the wanted sets from the parameters that best fit the misclosures of the measured observations.

    Far from the minimum, residuals take up what the parameters should, so those are fitted first. That fit
    counts as one damped pass.
    """
    fitted = _with_restarts(equations.algebraic(first), start, first, None, is_wanted)
    every, zeros = np.arange(len(start)), np.zeros_like(fitted.residuals)
    point = equations.linearise(every, zeros, fitted.parameters)
    iteration = Iteration(equations, fitted.parameters, point, None, TrustRegion(*start.shape))
    outcome = iteration.run((fitted.status == Status.SOLVED) & point.is_finite)
    squares = float(equations.pass_at(every, point, zeros).right_size[0] ** 2)
    record = PassRecord(zeros[0], fitted.parameters[0], point.misclosures[0], squares, True)
    return replace(outcome, passes=outcome.passes + 1, history=[record, *outcome.history])
