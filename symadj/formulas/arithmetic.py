"""The two kinds of number that formulas run on: doubles, and mpmath's at any number of digits."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray

from symadj.units.quantity import Quantity

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Arithmetic:
    functions: Mapping[str, Callable[..., Any]]
    pi: Any
    epsilon: float
    context: Any = None  # mpmath's; None for doubles

    @property
    def dtype(self) -> type:
        return object if self.context else float

    def number(self, value: Quantity | Fraction | float) -> Any:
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
        return np.vectorize(self.number, otypes=[object])(values) if self.context else values

    def wrapped(self, angle: Any) -> Any:
        """The same direction, between -π and π."""
        turns = np.nan_to_num(np.round(np.asarray(angle, dtype=float) / (2 * np.pi)))
        return angle - turns * (2 * self.pi)


def _direction(dy: Any, dx: Any) -> Any:
    return np.where((dy == 0) & (dx == 0), np.nan, np.arctan2(dy, dx))


def _bearing(dy: Any, dx: Any) -> Any:
    angle = _direction(dy, dx) % (2 * np.pi)
    return np.where(angle == 2 * np.pi, 0.0, angle)  # a tiny negative angle rounds up to the full turn


_SAME_IN_BOTH = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "sqrt", "exp", "log")
_RING: dict[str, Any] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "negate": operator.neg,
    "abs": abs,
}

_NUMPY = {name: getattr(np, name) for name in (*_SAME_IN_BOTH, "hypot")} | _RING
_NUMPY |= {"/": np.divide, "^": operator.pow, "cot": lambda x: np.cos(x) / np.sin(x)}
_NUMPY |= {"atan2": _direction, "bearing": _bearing}
DOUBLES = Arithmetic(_NUMPY, np.float64(np.pi), float(np.finfo(float).eps))


@cache
def with_digits(digits: int) -> Arithmetic:
    """Arithmetic on object arrays, in a context of its own so that the user's mpmath stays as it is."""
    context = mpmath.mp.clone()
    context.dps = digits

    def real(function: Callable[..., Any], arity: int) -> Callable[..., Any]:
        """As with doubles, a result that is complex, undefined or out of range is NaN."""

        def guarded(*arguments: Any) -> Any:
            try:
                result = function(*arguments)
            except (ZeroDivisionError, OverflowError, ValueError):
                return context.nan
            return result if isinstance(result, context.mpf) and context.mag(result) < 1024 else context.nan

        on_arrays: Callable[..., Any] = np.frompyfunc(guarded, arity, 1)
        return on_arrays

    def direction(dy: Any, dx: Any) -> Any:
        return context.atan2(dy, dx) if dy or dx else context.nan

    def power(base: Any, exponent: Any) -> Any:
        return base**exponent if abs(exponent) < 1e6 else context.nan

    binary: dict[str, Any] = {"/": operator.truediv, "^": power, "atan2": direction, "hypot": context.hypot}
    binary["bearing"] = lambda dy, dx: direction(dy, dx) % (2 * context.pi)
    functions = {name: real(getattr(context, name), 1) for name in (*_SAME_IN_BOTH, "cot")}
    functions |= {name: real(function, 2) for name, function in binary.items()}
    return Arithmetic(functions | _RING, +context.pi, float(context.eps), context)
