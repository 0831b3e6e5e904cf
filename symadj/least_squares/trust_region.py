"""This module bounds how far a linearisation is trusted, and finds the damping that keeps a step within."""

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, doubles, norm, times, transposed
from symadj.least_squares.linear_step import Pass

# The gain is the fall of vᵀPv over the fall that the linearisation promised.
_POOR_GAIN, _GOOD_GAIN = 0.25, 0.75
_AFTER_POOR_GAIN, _AFTER_GOOD_GAIN = 0.5, 2  # the next radius, in lengths of the step
_AFTER_FAILURE = 0.5
_FIRST_RELATIVE_RADIUS = 0.1
_NEWTON_STEPS = 8  # for λ; the radius is a rough value, and they converge from below


class TrustRegion:
    """A TrustRegion bounds each set's step by |D δ| ≤ radius, through Levenberg-Marquardt damping.

    D holds the largest norms that the whitened B's columns have had.

    This is Moré's region (1978). Its radius is infinite until a step fails, so an ordinary problem takes
    Gauss-Newton steps only.
    """

    def __init__(self, sets: int, unknowns: int) -> None:
        self.radius = np.full(sets, np.inf)
        self.scale = np.ones((sets, unknowns))  # D
        self._column_norms = np.zeros((sets, unknowns))

    def rescale(self, sets: Array, current: Pass, parameters: Array) -> None:
        """Set the scale D of `sets` to the largest column norms so far, including the `current` pass."""
        self._column_norms[sets] = np.maximum(self._column_norms[sets], current.column_norms)
        self.scale[sets] = as_divisor(self._column_norms[sets])

    def length(self, sets: Array, corrections: Array) -> Array:
        """Return |D δ| for each of `sets`, where δ are the `corrections`."""
        return norm(self.scale[sets] * doubles(corrections))

    def damping(self, sets: Array, current: Pass) -> Array:
        """Return the λ that makes each step about as long as the radius, by Newton's method on 1/|D δ|.

        It is zero where the undamped step is within the radius.
        """
        design, right = current.unconstrained(self.scale[sets])
        left_vectors, singular_values, _ = np.linalg.svd(np.nan_to_num(design), full_matrices=False)
        gradient = singular_values * times(transposed(left_vectors), right)
        radius = self.radius[sets]
        # No one direction may be longer than the radius, which bounds λ from below.
        damping = np.maximum(np.abs(gradient) / radius[:, None] - singular_values**2, 0).max(axis=1)
        for _ in range(_NEWTON_STEPS):
            curvatures = as_divisor(singular_values**2 + damping[:, None])
            step = gradient / curvatures
            length = norm(step)
            change = (length / radius - 1) * length**2 / np.sum(step**2 / curvatures, axis=1)
            damping += np.where(length > radius, change, 0)
        return np.asarray(damping)

    def shrink(self, sets: Array, corrections: Array, parameters: Array) -> None:
        """Shrink the radius of `sets` to half the length of their failed step, `corrections`, or less.

        While the radius is infinite, a step may have any length. So at the first failure, the scaled size of
        `parameters` bounds the radius too.
        """
        length = np.fmin(self.length(sets, corrections), self.radius[sets])
        parameter_size = self.length(sets, parameters)
        is_first = np.isinf(self.radius[sets]) & (parameter_size > 0)
        self.radius[sets] = np.where(
            is_first, np.fmin(_AFTER_FAILURE * length, parameter_size), _AFTER_FAILURE * length
        )

    def resize(self, sets: Array, corrections: Array, gain: Array) -> None:
        """Change each finite radius after a step that was kept: down for a poor `gain`, up for a good one.

        The new radius is a multiple of the length of that step, `corrections`; a good gain never lowers it.
        """
        length, radius = self.length(sets, corrections), self.radius[sets]
        self.radius[sets] = np.select(
            [np.isinf(radius), gain < _POOR_GAIN, gain > _GOOD_GAIN],
            [radius, _AFTER_POOR_GAIN * length, np.maximum(radius, _AFTER_GOOD_GAIN * length)],
            radius,
        )


class RelativeRegion(TrustRegion):
    """A RelativeRegion bounds each step by |δ / x| ≤ radius, which is small at first.

    So even a parameter that hardly acts changes only by a share of its size.
    """

    def __init__(self, sets: int, unknowns: int) -> None:
        super().__init__(sets, unknowns)
        self.radius[:] = _FIRST_RELATIVE_RADIUS

    def rescale(self, sets: Array, current: Pass, parameters: Array) -> None:
        """Set the scale D of `sets` to the reciprocal sizes of their `parameters`.

        A parameter that is zero takes as its size the change that would take up the whole misfit of
        `current`.
        """
        # A zero has no size. It gets that of the change which would take up the whole misfit.
        for_zero = current.right_size[:, None] / doubles(current.column_sizes)
        sizes = np.where(parameters == 0, for_zero, np.abs(doubles(parameters)))
        self.scale[sets] = as_divisor(1 / as_divisor(sizes))
