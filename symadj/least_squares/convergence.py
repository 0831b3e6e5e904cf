"""This module has the one rule that says when the passes of an adjustment have reached the minimum."""

import numpy as np

from symadj.least_squares.linalg import EPSILON, Array

# In units of the arithmetic's epsilon: with doubles, a step of 2·10⁻⁹ σ changes no printed digit.
_NEGLIGIBLE_STEP = 1e7
# A step that keeps this share of the one before it has stopped shrinking.
_STALLED = 0.9
# Constants add rounding that the estimate of it does not count. A stalled step is put down to that
# if it is within this multiple of the estimate, or within this share of σ.
_UNCOUNTED_ROUNDING = 1e3
_STALLED_STEP = 1e-6


def has_converged(
    step: Array | float,
    shrinkage: Array | float,
    sigma: Array | float,
    rounding: Array | float,
    epsilon: float = EPSILON,
) -> Array:
    """Tell whether a step is negligible, or is small and has stopped shrinking. Arguments may be batches.

    `step` is the weighted length √(ΔvᵀPΔv) of the change that the pass makes, and `shrinkage` is its ratio
    to the step before (zero where there is none to compare with). `sigma` is the σ of unit weight, and
    `rounding` the weighted length that rounding alone can give the misclosures.
    """
    is_negligible = step <= _NEGLIGIBLE_STEP * epsilon * sigma + rounding
    is_rounding = (step <= _UNCOUNTED_ROUNDING * rounding) | (step <= _STALLED_STEP * sigma)
    return np.asarray(is_negligible | ((shrinkage >= _STALLED) & is_rounding))
