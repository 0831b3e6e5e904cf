"""This module differentiates one formula by the names in it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from symadj.errors import SymadjError
from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.functions import Expr, differentiable
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Node, names_in


def partial_expressions(expression: Expr, names: Iterable[str]) -> dict[str, Expr]:
    """Map each of the names to the expression's partial derivative by it.

    An expression that holds a division by zero, NaN or an imaginary number is refused.
    """
    if expression.has(sp.zoo, sp.nan, sp.I):
        raise SymadjError("the formula has no real value: it divides by zero or takes a negative root.")
    terms_with = defaultdict(list)  # a long sum is differentiated only where the name occurs
    for term in sp.Add.make_args(expression):
        for symbol in term.free_symbols:
            terms_with[symbol.name].append(term)
    return {
        name: sp.Add(*(_derivative(term, sp.Symbol(name)) for term in terms_with[name])) for name in names
    }


def _derivative(term: Expr, symbol: Expr) -> Expr:
    result = term.diff(symbol)
    has_general_power = any(not power.exp.is_Number for power in term.atoms(sp.Pow))
    return sp.powsimp(result, combine="exp") if has_general_power else result  # b·xᵇ/x fails at x = 0


def without_edges(derivative: Expr) -> Expr:
    """Return the derivative for printing, with 0 for each call of flat, which only makes it NaN at a jump."""
    return derivative.xreplace(dict.fromkeys(derivative.atoms(differentiable("flat")), sp.S.Zero))


@lru_cache(maxsize=4096)
def partials(formula: Node, names: tuple[str, ...]) -> tuple[Node, ...]:
    """Return the formula's derivative by each of the names, untidied, as it is computed. They are cached.

    A formula with no real value is refused. `printed_derivatives` has the tidied forms.
    """
    if not names:
        return ()
    literals: dict[str, Node] = {}
    expressions = partial_expressions(to_sympy(formula, literals), names)
    order = NaturalOrder({name: place for place, name in enumerate(names_in(formula))}, literals=literals)
    return tuple(order.tree(expressions[name]) for name in names)
