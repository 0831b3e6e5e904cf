"""Laws are evaluated on NumPy arrays here. Leading axes run over scenarios or sets of input."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np

from symadj.least_squares.linalg import Array, transposed
from symadj.procedure.laws import Algebra, Law
from symadj.procedure.step import Step


def by_law(
    step: Step,
    steps: Mapping[str, Step],
    matrix_of: Callable[[str], Array],
    invert: Callable[[Array], Array] = np.linalg.inv,
) -> Array:
    """Return what the step's law gives, where `matrix_of` returns each earlier step's array by its key.

    Leading axes are kept. After them a matrix has two axes, a vector one, and a number none.
    """
    assert step.law
    matrix = _Arrays(steps, matrix_of, invert).evaluate(step.law)
    return matrix.reshape(matrix.shape[: matrix.ndim - 2 + len(step.sides)])


class _Arrays(Algebra[Array]):
    def __init__(
        self, steps: Mapping[str, Step], matrix_of: Callable[[str], Array], invert: Callable[[Array], Array]
    ) -> None:
        self._steps, self._matrix_of, self._invert = steps, matrix_of, invert

    def earlier(self, key: str) -> Array:
        lacking_axes = 2 - len(self._steps[key].sides) if key in self._steps else 0
        return self._matrix_of(key)[(..., *[np.newaxis] * lacking_axes)]

    def product(self, factors: Sequence[Array]) -> Array:
        return reduce(np.matmul, factors)

    def sum(self, first: Array, second: Array, sign: int) -> Array:
        return first + second if sign > 0 else first - second

    def negative(self, matrix: Array) -> Array:
        return -matrix

    def transposed(self, matrix: Array) -> Array:
        return transposed(matrix)

    def inverse(self, operand: Law) -> Array:
        return self._invert(self.evaluate(operand))

    def trace(self, key: str) -> Array:
        return np.asarray(np.trace(self.earlier(key), axis1=-2, axis2=-1))[..., np.newaxis, np.newaxis]

    def bordered_inverse(self, normal: Array, constraints: Array) -> Array:
        corner = np.zeros((*constraints.shape[:-1], constraints.shape[-2]))
        bordered = np.block([[normal, transposed(constraints)], [constraints, corner]])
        return self._invert(bordered)[..., : normal.shape[-1], :]

    def left_square(self, matrix: Array) -> Array:
        return matrix[..., : matrix.shape[-2]]

    def stacked(self, upper: Array, lower: Array) -> Array:
        return np.concatenate([upper, lower], axis=-2)
