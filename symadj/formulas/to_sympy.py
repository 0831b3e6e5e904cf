"""A tree as a SymPy expression, for differentiating."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp

from symadj import limits
from symadj.formulas.bounds import exponent_too_large
from symadj.formulas.tree import Call, Literal, Name, Node, Pi, Power, Product, Sum
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity

Expr = Any  # SymPy ships no type information


class bearing(sp.Function):  # type: ignore[misc]
    """The bearing of a line from its coordinate differences: `bearing(dy, dx)`, with y east and x north.

    It runs clockwise from north, lies in [0, 2π), and can be differentiated.
    """

    nargs = 2

    @classmethod
    def eval(cls, dy: Expr, dx: Expr) -> Expr:
        if dy.is_comparable and dx.is_comparable and not (dy.is_zero and dx.is_zero):
            angle = sp.atan2(dy, dx)
            return None if angle.has(sp.I) else angle + (2 * sp.pi if dy.evalf() < 0 else 0)
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.atan2(*self.args, evaluate=False).fdiff(argindex)

    def _eval_evalf(self, precision: int) -> Expr:
        if not all(part.is_number for part in self.args):
            return None
        dy, dx = (part._eval_evalf(precision) for part in self.args)
        return None if dy is None or dx is None else (sp.atan2(dy, dx) % (2 * sp.pi))._eval_evalf(precision)

    @staticmethod
    def _imp_(dy: Any, dx: Any) -> Any:
        """What `sympy.lambdify` calls."""
        if isinstance(dy, mpmath.mpf) or isinstance(dx, mpmath.mpf):
            return mpmath.atan2(dy, dx) % (2 * mpmath.pi)
        from symadj.formulas.arithmetic import DOUBLES

        return DOUBLES.functions["bearing"](dy, dx)[()]


def _function(name: str, derivative: Callable[[Expr], Expr]) -> Expr:
    return type(name, (sp.Function,), {"fdiff": lambda self, _=1: derivative(self.args[0])})


# SymPy's own give tan² + 1 where the textbook has 1/cos², and hide that |x| has no derivative at 0.
_OWN: dict[str, Expr] = {
    "tan": _function("tan_", lambda x: sp.cos(x) ** -2),
    "cot": _function("cot_", lambda x: -(sp.sin(x) ** -2)),
    "abs": _function("abs_", lambda x: x / _OWN["abs"](x)),
    # Of numbers whose signs it cannot tell, SymPy would make a complex logarithm.
    "atan2": lambda y, x: sp.atan2(y, x, evaluate=False),
}
_STANDARD = {"abs": sp.Abs, "bearing": bearing, "hypot": lambda *xs: sp.sqrt(sp.Add(*(x**2 for x in xs)))}


def to_sympy(node: Node, literals: dict[str, Node]) -> Expr:
    """The expression to differentiate. A number with a unit becomes a symbol, recorded in `literals`."""

    def literal(quantity: Quantity) -> Expr:
        if not quantity.unit.symbols:
            return sp.Rational(quantity.magnitude)
        literals[name := quantity_text(quantity)] = Literal(quantity)
        return sp.Symbol(name)

    return _converted(node, sp.Symbol, literal, _STANDARD | _OWN)


def for_users(node: Node, symbols: Mapping[str, Expr], keeps_units: bool = False) -> Expr:
    """The expression in the user's own symbols and SymPy's own functions.

    Numbers are in SI; with `keeps_units`, one that has a dimension is a symbol named like it.
    """

    def literal(quantity: Quantity) -> Expr:
        unit = quantity.unit
        if keeps_units and unit.dimension.powers:
            return sp.Symbol(quantity_text(quantity))
        return sp.Rational(quantity.magnitude * unit.factor + unit.offset) * sp.pi**unit.pi_power

    return _converted(node, symbols.__getitem__, literal, _STANDARD)


def _converted(
    root: Node,
    symbol: Callable[[str], Expr],
    literal: Callable[[Quantity], Expr],
    functions: Mapping[str, Expr],
) -> Expr:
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
                return _power(convert(base), convert(exponent))
            case Call(function, arguments):
                return (functions.get(function) or getattr(sp, function))(*map(convert, arguments))

    return convert(root)


def _power(base: Expr, exponent: Expr) -> Expr:
    # Names may cancel and leave a number, which SymPy would then work out exactly.
    coefficient = base.as_coeff_Mul()[0]
    bits = max(abs(coefficient.p), coefficient.q).bit_length() if coefficient.is_Rational else 1
    if exponent.is_Rational and (abs(exponent) > limits.EXPONENT or abs(exponent) * bits > 100_000):
        raise exponent_too_large()
    return base**exponent
