"""This module checks values against what SymPy was told of their symbols, such as that one is positive.

SymPy simplifies by those assumptions, so the numbers must bear them out.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from symadj.errors import SymadjError
from symadj.formulas.names import canonical

# Each assumption has its test of a value. The strongest stand first.
ASSUMPTIONS: dict[str, Callable[[Any], Any]] = {
    "positive": lambda value: value > 0,
    "negative": lambda value: value < 0,
    "nonnegative": lambda value: value >= 0,
    "nonpositive": lambda value: value <= 0,
    "nonzero": lambda value: value != 0,
    "even": lambda value: value % 2 == 0,
    "odd": lambda value: value % 2 == 1,
    "integer": lambda value: value == np.round(value),
}


def assumptions_in(expressions: Iterable[object]) -> dict[str, tuple[str, ...]]:
    """Return the assumptions, such as "positive", of the SymPy symbols in the expressions, by name."""
    found: dict[str, dict[str, None]] = {}
    for expression in expressions:
        for symbol in expression.free_symbols if isinstance(expression, sp.Basic) else ():
            if len(known := symbol.assumptions0) > 1:
                held = found.setdefault(canonical(symbol.name), {})
                held |= dict.fromkeys(word for word in ASSUMPTIONS if known.get(word))
    return {name: tuple(words) for name, words in found.items() if words}


def refuse_contradicted(assumptions: Mapping[str, tuple[str, ...]], values: Mapping[str, float]) -> None:
    """Raise an error if a value breaks one of the assumptions about its symbol."""
    for name, words in assumptions.items():
        for word in words:
            if not ASSUMPTIONS[word](values[name]):
                raise SymadjError(
                    f"the symbol {name} is declared {word}, but its value is {values[name]:.6g}, so what "
                    f"SymPy has simplified may be wrong. Correct the value, or leave {word}=True out."
                )
