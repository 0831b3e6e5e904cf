"""This module has the two kinds of number that formulas run on: doubles, and mpmath's with any number of
digits.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray

from symadj.formulas.branches import is_tie
from symadj.formulas.functions import FUNCTIONS
from symadj.units.quantity import Quantity

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """An arithmetic holds the operations and constants of one kind of number."""

    operation: Callable[[str], Callable[..., Any]]  # of an operator or a function, by its name
    pi: Any
    epsilon: float
    context: Any = None  # mpmath's; None for doubles

    def __reduce__(self) -> str | tuple[Callable[[int], Arithmetic], tuple[int]]:
        return (with_digits, (self.context.dps,)) if self.context else "DOUBLES"

    @property
    def dtype(self) -> type:
        return object if self.context else float

    def number(self, value: Quantity | Fraction | float) -> Any:
        """Return the value as a number of this arithmetic. A quantity is put in SI."""
        if not self.context:
            return value.si if isinstance(value, Quantity) else float(value)
        if isinstance(value, Quantity):
            unit = value.unit
            return self.number(value.magnitude * unit.factor + unit.offset) * self.pi**unit.pi_power
        if isinstance(value, Fraction):
            return self.context.mpf(value.numerator) / value.denominator
        return self.context.mpf(value)

    def full(self, shape: tuple[int, ...], value: float = 0) -> Array:
        return np.full(shape, self.number(value), dtype=self.dtype)

    def array(self, values: Array) -> Array:
        """Return an array of doubles as an array of this arithmetic's numbers."""
        return np.vectorize(self.number, otypes=[object])(values) if self.context else values

    def wrapped(self, angle: Any) -> Any:
        """Return the angle less whole turns, so that it lies between -π and π."""
        turns = np.nan_to_num(np.round(np.asarray(angle, dtype=float) / (2 * np.pi)))
        return angle - turns * (2 * self.pi)


_RING: dict[str, Any] = {"+": operator.add, "-": operator.sub, "*": operator.mul, "negate": operator.neg}
_OPERATORS: dict[str, Callable[..., Any]] = _RING | {"/": np.divide, "^": operator.pow}
_LARGEST_BINARY_EXPONENT = 1024  # of a double
_LARGEST_POWER = 1e6  # mpmath would work out a larger one for a long time


def _on_doubles(name: str) -> Callable[..., Any]:
    return _OPERATORS.get(name) or FUNCTIONS[name].doubles


DOUBLES = Arithmetic(_on_doubles, np.float64(np.pi), float(np.finfo(float).eps))


@cache
def with_digits(digits: int) -> Arithmetic:
    """Return the cached arithmetic of mpmath numbers with so many digits, on object arrays.

    A result that is complex, undefined or out of range is NaN. It has a separate context, so that the user's
    mpmath stays as it is.
    """
    context = mpmath.mp.clone()
    context.dps = digits

    def real(function: Callable[..., Any], arguments: int) -> Callable[..., Any]:
        """Make the function work on arrays, and give NaN for a result that is complex, undefined or out of
        range.

        Doubles behave in the same way.
        """

        def guarded(*values: Any) -> Any:
            try:
                result = function(*values)
            except (ZeroDivisionError, OverflowError, ValueError):
                return context.nan
            is_real = isinstance(result, context.mpf) and context.mag(result) < _LARGEST_BINARY_EXPONENT
            return result if is_real else context.nan

        on_arrays: Callable[..., Any] = np.frompyfunc(guarded, arguments, 1)
        return on_arrays

    def power(base: Any, exponent: Any) -> Any:
        return base**exponent if abs(exponent) < _LARGEST_POWER else context.nan

    operators = _RING | {"/": real(operator.truediv, 2), "^": real(power, 2)}

    @cache
    def operation(name: str) -> Any:
        if name in operators:
            return operators[name]
        row = FUNCTIONS[name]
        function = partial(row.precise, context) if row.precise else getattr(context, name)
        by_count = {count: real(function, count) for count in (row.arguments, row.arguments + row.optional)}
        return lambda *values: by_count[len(values)](*values)

    return Arithmetic(operation, +context.pi, float(context.eps), context)


@cache
def with_exact_zeros(arithmetic: Arithmetic) -> Arithmetic:
    """Return the arithmetic with sums that cancel to an exact zero, as 0.1 + 0.2 − 0.3 does.

    Rounding then does not decide on which side of a kink a point lies. Doubles are returned unchanged.
    """
    context = arithmetic.context
    if not context:
        return arithmetic  # doubles have no digits to spare

    def minus(a: Any, b: Any) -> Any:
        return context.zero if is_tie(context, a, b) else a - b

    cancelling = {"-": np.frompyfunc(minus, 2, 1), "+": np.frompyfunc(lambda a, b: minus(a, -b), 2, 1)}
    return replace(arithmetic, operation=lambda name: cancelling.get(name) or arithmetic.operation(name))
