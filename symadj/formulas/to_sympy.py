"""This module converts a tree to a SymPy expression, for differentiating or for users."""

from collections.abc import Callable, Mapping

import sympy as sp

from symadj.formulas.bounds import bounded_power
from symadj.formulas.functions import FUNCTIONS, Expr, differentiable
from symadj.formulas.tree import Call, Literal, Name, Node, Pi, Power, Product, Sum
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity


def to_sympy(node: Node, literals: dict[str, Node]) -> Expr:
    """Return the tree as a SymPy expression to differentiate.

    A number with a unit becomes a symbol, which is recorded in `literals`. A huge power is refused.
    """

    def literal(quantity: Quantity) -> Expr:
        if not quantity.unit.symbols:
            return sp.Rational(quantity.magnitude)
        literals[name := quantity_text(quantity)] = Literal(quantity)
        return sp.Symbol(name)

    return _converted(node, sp.Symbol, literal, differentiable)


def for_users(node: Node, symbols: Mapping[str, Expr], keeps_units: bool = False) -> Expr:
    """Return the tree as an expression in the user's own symbols and SymPy's own functions.

    Numbers are in SI; with `keeps_units`, one that has a dimension is a symbol named like it. Names come from
    `symbols`. A huge power is refused.
    """

    def literal(quantity: Quantity) -> Expr:
        unit = quantity.unit
        if keeps_units and unit.dimension.powers:
            return sp.Symbol(quantity_text(quantity))
        return sp.Rational(quantity.magnitude * unit.factor + unit.offset) * sp.pi**unit.pi_power

    return _converted(node, symbols.__getitem__, literal, lambda name: FUNCTIONS[name].symbolic)


def _converted(
    root: Node,
    symbol: Callable[[str], Expr],
    literal: Callable[[Quantity], Expr],
    function_named: Callable[[str], Expr],
) -> Expr:
    """Convert a tree to SymPy, with the given converters for its names, literals and functions."""

    def convert(node: Node) -> Expr:
        match node:
            case Literal(quantity):
                return literal(quantity)
            case Name(name):
                return symbol(name)
            case Pi():
                return sp.pi
            case Sum(terms, signs):
                return sp.Add(*(sign * convert(term) for term, sign in zip(terms, signs, strict=True)))
            case Product(factors, powers):
                return sp.Mul(*(convert(part) ** power for part, power in zip(factors, powers, strict=True)))
            case Power(base, exponent):
                return bounded_power(convert(base), convert(exponent))
            case Call(function, arguments):
                return function_named(function)(*map(convert, arguments))

    return convert(root)
