"""A student may write any matrix, so the inverse that marking uses never fails."""

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, diagonal

_HUGE = 1e100  # an entry is cut off here, so that its square is still a double
_SINGULAR = 1e-15  # of the largest singular value: only what doubles cannot tell from zero


def inverse(matrix: Array) -> Array:
    """Return the inverse of each matrix in a stack, or its pseudo-inverse if it is singular.

    It never fails: NaN counts as zero, and huge entries are cut off.
    """
    sizes = np.sqrt(as_divisor(np.abs(diagonal(matrix))))
    outer = sizes[..., :, None] * sizes[..., None, :]
    return np.asarray(
        np.linalg.pinv(np.clip(np.nan_to_num(matrix / outer), -_HUGE, _HUGE), _SINGULAR) / outer
    )
