"""This module takes Levenberg-Marquardt's step with geodesic acceleration (Transtrum and Sethna, 2012).

A straight step leaves a curved valley. So the equations' second derivative along it is measured at one
more point and put on the right side, which bends the step with the valley.
"""

from dataclasses import replace

import numpy as np

from symadj.least_squares.linalg import Array, doubles, norm
from symadj.least_squares.linear_step import ROUNDING_MARGIN, LinearSolution, Pass
from symadj.least_squares.model import AdjustmentModel
from symadj.least_squares.trust_region import TrustRegion

_SINGULAR_DAMPING = 1e-6  # the least λ where there is no undamped step
_PROBE = 0.1  # the share of a step at which its curvature is measured
_LARGEST_BEND = 0.375  # of the step's length; beyond it the terms of higher order count too


def damped_step(
    equations: AdjustmentModel,
    region: TrustRegion,
    sets: Array,
    current: Pass,
    parameters: Array,
    is_singular: Array,
) -> tuple[LinearSolution, Array, Array]:
    """Return a damped step within `region`, the √(vᵀPv) that it promises, and whether its bend is slight.

    Each has a row for each of `sets`. The step follows the curvature of the equations where the bend is
    slight, and is straight elsewhere; the promise is always that of the straight step. Sets that
    `is_singular` flags get some damping even if the region needs none.
    """
    point, residuals = current.point, current.residuals
    damping = np.maximum(region.damping(sets, current), np.where(is_singular, _SINGULAR_DAMPING, 0))
    weights = np.sqrt(damping)[:, None] * region.scale[sets]
    straight = current.solve(weights)
    probe = equations.linearise(
        sets,
        residuals + _PROBE * (straight.residuals - residuals),
        parameters + _PROBE * straight.corrections,
    )
    # The step brings the linearised misclosures to zero, so the rest is of second order.
    excess = probe.misclosures - (1 - _PROBE) * point.misclosures
    is_rounding = np.abs(doubles(excess)) <= ROUNDING_MARGIN * point.rounding
    misclosures = point.misclosures + np.where(is_rounding, 0, excess) / _PROBE**2
    bent = equations.pass_at(sets, replace(point, misclosures=misclosures), residuals).solve(weights)
    bend = region.length(sets, bent.corrections - straight.corrections)
    is_slight = bend <= _LARGEST_BEND * region.length(sets, straight.corrections)
    promised = norm(doubles(straight.whitened_residuals))
    straight.put(is_slight, bent.take(is_slight))
    return straight, promised, is_slight
