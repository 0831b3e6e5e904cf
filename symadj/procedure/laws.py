"""A law gives a step from earlier steps. It is written once, and evaluated in any algebra of matrices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Matrix = TypeVar("Matrix")


@dataclass(frozen=True)
class Law:
    """A law is built with the operators of matrices, as in `A @ Q @ A.T`."""

    @property
    def T(self) -> Law:
        return Transposed(self)

    @property
    def inverse(self) -> Law:
        return Inverse(self)

    def __matmul__(self, other: Law) -> Law:
        return Product((*self.factors, other) if isinstance(self, Product) else (self, other))

    def __neg__(self) -> Law:
        return Negative(self)

    def __add__(self, other: Law) -> Law:
        return Sum(self, other, 1)

    def __sub__(self, other: Law) -> Law:
        return Sum(self, other, -1)

    @property
    def inputs(self) -> tuple[str, ...]:
        """Return the keys of the steps that the law names, each once."""
        fields = (field if isinstance(field, tuple) else (field,) for field in vars(self).values())
        operands = (operand for field in fields for operand in field if isinstance(operand, Law))
        return tuple(dict.fromkeys(key for operand in operands for key in operand.inputs))


@dataclass(frozen=True)
class Earlier(Law):
    """This stands for the matrix of an earlier step."""

    key: str

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.key,)


@dataclass(frozen=True)
class Product(Law):
    factors: tuple[Law, ...]


@dataclass(frozen=True)
class Sum(Law):
    first: Law
    second: Law
    sign: int  # of the second


@dataclass(frozen=True)
class Negative(Law):
    operand: Law


@dataclass(frozen=True)
class Transposed(Law):
    operand: Law


@dataclass(frozen=True)
class Inverse(Law):
    operand: Law


@dataclass(frozen=True)
class Trace(Law):
    """This is the sum of a step's diagonal, taken in working units."""

    operand: Earlier


@dataclass(frozen=True)
class BorderedInverse(Law):
    """These are the parameters' rows of the inverse of [[N, Cᵀ], [C, 0]]."""

    normal: Law
    constraints: Law


@dataclass(frozen=True)
class LeftSquare(Law):
    """These are the first columns of a matrix, as many as it has rows."""

    operand: Law


@dataclass(frozen=True)
class Stacked(Law):
    upper: Law
    lower: Law


class Algebra(ABC, Generic[Matrix]):
    """An algebra carries out the operations of laws on one type of matrix. Vectors are columns."""

    def evaluate(self, law: Law) -> Matrix:
        """Return the matrix that the law gives, by this algebra's operations on the earlier steps."""
        match law:
            case Earlier(key):
                return self.earlier(key)
            case Product(factors):
                return self.product([self.evaluate(factor) for factor in factors])
            case Sum(first, second, sign):
                return self.sum(self.evaluate(first), self.evaluate(second), sign)
            case Negative(operand):
                return self.negative(self.evaluate(operand))
            case Transposed(operand):
                return self.transposed(self.evaluate(operand))
            case Inverse(operand):
                return self.inverse(operand)
            case Trace(operand):
                return self.trace(operand.key)
            case BorderedInverse(normal, constraints):
                return self.bordered_inverse(self.evaluate(normal), self.evaluate(constraints))
            case LeftSquare(operand):
                return self.left_square(self.evaluate(operand))
            case Stacked(upper, lower):
                return self.stacked(self.evaluate(upper), self.evaluate(lower))
        raise NotImplementedError(law)

    @abstractmethod
    def earlier(self, key: str) -> Matrix: ...

    @abstractmethod
    def product(self, factors: Sequence[Matrix]) -> Matrix: ...

    @abstractmethod
    def sum(self, first: Matrix, second: Matrix, sign: int) -> Matrix: ...

    @abstractmethod
    def negative(self, matrix: Matrix) -> Matrix: ...

    @abstractmethod
    def transposed(self, matrix: Matrix) -> Matrix: ...

    @abstractmethod
    def inverse(self, operand: Law) -> Matrix:
        """Return the inverse of what the operand gives. The law itself may show a short way to it."""

    @abstractmethod
    def trace(self, key: str) -> Matrix: ...

    @abstractmethod
    def bordered_inverse(self, normal: Matrix, constraints: Matrix) -> Matrix: ...

    @abstractmethod
    def left_square(self, matrix: Matrix) -> Matrix: ...

    @abstractmethod
    def stacked(self, upper: Matrix, lower: Matrix) -> Matrix: ...
