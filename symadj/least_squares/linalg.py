"""This module does linear algebra on stacks of matrices, of doubles or of mpmath numbers.

NaN in one matrix spares the others.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

EPSILON = float(np.finfo(float).eps)
_LOST_VARIANCE = 1e-13  # of a unit variance: what rounding leaves once a correlation of 1 is taken out
INVOLVED = 1e-6  # a smaller share in a combination of unit columns is rounding
_ROUNDING = 1e-12  # relative: some thousand operations on doubles


def transposed(matrix: Array) -> Array:
    return np.swapaxes(matrix, -1, -2)


def times(matrix: Array, vector: Array) -> Array:
    """Return the product of each matrix in a stack with its vector."""
    product: Array = (matrix @ vector[..., None])[..., 0]
    return product


def doubles(array: Array) -> Array:
    with np.errstate(invalid="ignore"):  # NumPy 2.0 warns when it casts a NaN of mpmath's
        return np.asarray(array, dtype=float)


def norm(array: Array, axis: int = -1) -> Array:
    length: Array = np.sum(array * array, axis=axis) ** 0.5
    return length


def as_divisor(array: Array) -> Array:
    """Return `array` with its zeros replaced by ones, so that it is safe to divide by."""
    return np.where(array == 0, array + 1, array)


def diagonal(matrix: Array) -> Array:
    return np.diagonal(matrix, axis1=-2, axis2=-1)


def thin_qr(matrix: Array) -> tuple[Array, Array]:
    """Return the QR factors of each matrix: orthonormal columns, and a square upper triangle.

    A dependent column leaves a zero on the triangle's diagonal.
    """
    rows, columns = matrix.shape[-2:]
    if matrix.dtype != object and rows >= columns > 2:
        basis, triangle = np.linalg.qr(matrix)
        return basis, triangle
    # Gram-Schmidt, done twice for orthogonality, needs only arithmetic and is fastest on tiny matrices.
    basis = matrix.copy()
    triangle = np.zeros((*matrix.shape[:-2], columns, columns), dtype=matrix.dtype)
    for j in range(columns):
        for _ in range(2 if j else 0):
            overlap = times(transposed(basis[..., :j]), basis[..., j])
            basis[..., j] -= times(basis[..., :j], overlap)
            triangle[..., :j, j] += overlap
        triangle[..., j, j] = norm(basis[..., j])
        basis[..., j] /= as_divisor(triangle[..., j, j : j + 1])
    return basis, triangle


def solve_lower(triangle: Array, right: Array) -> Array:
    """Return X with `triangle` X = `right`, for a lower triangle. A zero pivot counts as 1."""
    solution = right.copy()
    pivots = as_divisor(diagonal(triangle))
    for i in range(triangle.shape[-1]):
        if i:
            solution[..., i, :] -= (triangle[..., i : i + 1, :i] @ solution[..., :i, :])[..., 0, :]
        solution[..., i, :] /= pivots[..., i, None]
    return solution


def inverse_upper(triangle: Array) -> Array:
    identity = triangle * 0 + np.eye(triangle.shape[-1], dtype=int)
    return transposed(solve_lower(transposed(triangle), identity))


def semidefinite_root(correlation: Array) -> Array:
    """Return a lower Cholesky factor of one `correlation` matrix, which may be singular.

    A variable that the earlier ones determine gets a column of zeros.
    """
    root = correlation * 0
    for j in range(len(root)):
        column = correlation[j:, j] - (root[j:, :j] @ root[j, :j] if j else 0)
        if column[0] > _LOST_VARIANCE:
            root[j:, j] = column / column[0] ** 0.5
    return root


def dependent_columns(matrix: Array, tolerance: float) -> list[int]:
    """Find the first column that depends on earlier ones; return the indices of those it needs, then its own.

    A column is dependent if its pivot at unit length is within `tolerance`. If none is, the weakest is taken.
    """
    scaled = doubles(matrix) / as_divisor(norm(doubles(matrix), axis=0))
    triangle = thin_qr(scaled)[1]
    last = int(np.argmax(np.abs(diagonal(triangle)) <= max(tolerance, np.abs(diagonal(triangle)).min())))
    shares = np.linalg.lstsq(scaled[:, :last], scaled[:, last])[0] if last else np.zeros(0)
    return [*map(int, np.flatnonzero(np.abs(shares) > INVOLVED)), last]


def without_noise(values: Array, scale: Array | float, relative: float = _ROUNDING) -> Array:
    """Return `values` as doubles, with exact zeros for those within `relative` times `scale` of zero."""
    values = doubles(values)
    return np.where(np.abs(values) <= relative * np.asarray(scale, dtype=float), 0.0, values)


def symmetric_without_noise(matrix: Array) -> Array:
    """Return `matrix` made symmetric, with zeros for entries that are only rounding beside its diagonal."""
    roots = np.sqrt(np.abs(diagonal(doubles(matrix))))
    return without_noise((matrix + matrix.T) / 2, np.outer(roots, roots))
