"""This module computes functions with kinks and jumps. A condition is 1 or 0, or NaN where it cannot be told.

What starts with `precise` takes an mpmath context and single numbers; the rest takes arrays of doubles.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

_ROUNDING = 4  # epsilons: 0.1 + 0.2 and 0.3 are equal
_FINEST_TIE = 1e-32  # relative; with 40 digits, a sum of numbers much larger than itself loses some


def is_tie(context: Any, a: Any, b: Any) -> bool:
    """Tell whether two mpmath numbers are equal apart from rounding."""
    return bool(abs(a - b) <= max(_ROUNDING * context.eps, _FINEST_TIE) * abs(b))


def side(a: Any, b: Any) -> Any:
    """Return the sign of a − b, which is 0 where they are equal apart from rounding."""
    is_equal = np.abs(a - b) <= _ROUNDING * np.finfo(float).eps * np.abs(b)
    return np.where(is_equal & np.isfinite(b), 0.0, np.sign(a - b))


def precise_side(context: Any, a: Any, b: Any) -> Any:
    return context.zero if is_tie(context, a, b) else context.sign(a - b)


def comparison(truths: tuple[float, float, float]) -> dict[str, Any]:
    """Return the "doubles" and "precise" forms of a comparison with these results for a < b, a = b, a > b.

    Numbers that differ only by rounding count as equal, and NaN gives NaN.
    """

    def truth(sign: Any) -> Any:
        return np.select([sign < 0, sign == 0, sign > 0], truths, np.nan)

    return {
        "doubles": lambda a, b: truth(side(a, b)),
        "precise": lambda context, a, b: context.mpf(float(truth(np.float64(precise_side(context, a, b))))),
    }


def logic(doubles: Callable[..., Any]) -> dict[str, Any]:
    """Return the "doubles" and "precise" forms of a word of logic, given its form on doubles."""
    return {
        "doubles": doubles,
        "precise": lambda context, *truths: context.mpf(float(doubles(*map(np.float64, truths)))),
    }


def both(a: Any, b: Any) -> Any:
    """Return a and b: 0 if either is 0, even where the other is NaN."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def either(a: Any, b: Any) -> Any:
    """Return a or b: 1 if either is 1, even where the other is NaN."""
    return 1 - both(1 - a, 1 - b)


def chosen(condition: Any, then: Any, otherwise: Any = np.nan) -> Any:
    """Return `then` where the condition is 1, `otherwise` where it is 0, and NaN where it cannot be told."""
    return np.where(condition == 1, then, np.where(condition == 0, otherwise, np.nan))


def precise_chosen(context: Any, condition: Any, then: Any, otherwise: Any = np.nan) -> Any:
    return context.mpf(then if condition == 1 else otherwise if condition == 0 else np.nan)


def precise_extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    """Return the mpmath form of `pick`, which is min or max. It gives NaN if either number is NaN."""
    return lambda context, a, b: context.nan if context.isnan(a - b) else context.mpf(pick(a, b))


def remainder(a: Any, b: Any) -> Any:
    """Return a mod b with the sign of b, as in SymPy and in spreadsheets.

    A multiple up to rounding gives 0.
    """
    return np.where(side(a, np.round(np.divide(a, b)) * b) == 0, 0.0, np.mod(a, b))


def precise_remainder(context: Any, a: Any, b: Any) -> Any:
    if not context.isfinite(a / b):
        return context.nan
    return context.zero if is_tie(context, a, context.nint(a / b) * b) else a - context.floor(a / b) * b


def flat(x: Any) -> Any:
    """Return the slope of a function that steps at x = 0: NaN there, and 0 everywhere else."""
    return np.where(np.abs(x) > 0, 0.0, np.nan)
