"""A SymPy expression as a tree, in the order that a person would write it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from symadj.errors import SymadjError, quoted
from symadj.formulas.functions import FUNCTIONS, Expr
from symadj.formulas.names import canonical
from symadj.formulas.tree import (
    UNITY,
    Call,
    Literal,
    Name,
    Node,
    Pi,
    Power,
    Product,
    Sum,
    names_in,
    negated,
    number,
    summed,
)
from symadj.units.quantity import read_quantity

_RECIPROCALS = {"sec": "cos", "csc": "sin", "coth": "tanh"}


@dataclass(frozen=True)
class NaturalOrder:
    """Positive terms lead, names follow their `rank`, and sums that the user wrote stay as `written`."""

    rank: Mapping[str, int] = field(default_factory=dict)
    written: Mapping[Expr, Node] = field(default_factory=dict)
    literals: Mapping[str, Node] = field(default_factory=dict)

    def tree(self, expression: Expr) -> Node:
        return summed([self._signed(expression)])

    def _signed(self, expression: Expr) -> tuple[int, Node]:
        if expression.is_Add:
            return self._sum(expression)
        if expression.is_Symbol:
            return 1, self.literals.get(expression.name) or _leaf(expression.name)
        if expression is sp.pi:
            return 1, Pi()
        if expression is sp.E:
            return 1, Call("exp", (UNITY,))
        if expression.is_Mul or expression.is_Pow or (expression.is_Number and expression.is_finite):
            return self._product(expression)
        return self._call(expression)

    def _sum(self, expression: Expr) -> tuple[int, Node]:
        if expression in self.written:
            return 1, self.written[expression]
        if self.written and -expression in self.written:
            return -1, self.written[-expression]
        terms = sorted(map(self._signed, expression.args), key=lambda term: self._ranks(term[1]))
        if expression.has(sp.Function):  # y_B + d sin ν and 1 + sin α, but a x² + b x + c
            terms.sort(key=lambda term: not (isinstance(term[1], Name) or term[1] == UNITY))
        if all(sign < 0 for sign, _ in terms):
            return -1, summed([(1, term) for _, term in terms])
        return 1, summed(sorted(terms, key=lambda term: -term[0]))

    def _ranks(self, node: Node) -> list[int]:
        last = len(self.rank)
        return [self.rank.get(name, last) for name in names_in(node)] or [last + 1]

    def _product(self, expression: Expr) -> tuple[int, Node]:
        coefficient, rest = expression.as_coeff_Mul()
        if not coefficient.is_finite:
            return self._call(coefficient)
        sign = -1 if coefficient.is_negative else 1
        over, under = _numbers(abs(coefficient))
        for factor in () if rest == 1 else sp.Mul.make_args(rest):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            is_under = exponent.is_Number and exponent.is_negative
            factor_sign, node = self._power(base, -exponent if is_under else exponent)
            sign *= factor_sign
            (under if is_under else over).append(node)
        top, bottom = self._multiplied(over), self._multiplied(under)
        return sign, Product((top, bottom), (1, -1)) if under else top

    def _multiplied(self, factors: list[Node]) -> Node:
        def place(node: Node) -> tuple[int, list[int]]:
            base = node.base if isinstance(node, Power) else node
            kind = 3 if isinstance(base, Call) else 2 if isinstance(base, Sum) else int(bool(names_in(base)))
            return kind, self._ranks(node)

        if len(factors) < 2:
            return factors[0] if factors else UNITY
        return Product(tuple(sorted(factors, key=place)), (1,) * len(factors))

    def _power(self, base: Expr, exponent: Expr) -> tuple[int, Node]:
        sign, node = self._signed(base)
        if exponent == 1:
            return sign, node
        if exponent.is_Integer:
            return sign ** int(exponent), Power(node, self.tree(exponent))
        node = node if sign > 0 else negated(node)
        return 1, Call("sqrt", (node,)) if exponent == sp.S.Half else Power(node, self.tree(exponent))

    def _call(self, expression: Expr) -> tuple[int, Node]:
        name = type(expression).__name__.rstrip("_").lower()
        if name in _RECIPROCALS and name not in FUNCTIONS:
            below = Call(_RECIPROCALS[name], (self.tree(expression.args[0]),))
            return 1, Product((UNITY, below), (1, -1))
        if name == "acot":
            return 1, Call("atan", (self.tree(1 / expression.args[0]),))
        row = FUNCTIONS.get(name)
        if row is None or not row.accepts(len(expression.args)):
            raise SymadjError(
                f"{quoted(expression)} cannot be used in a formula. "
                f"Use finite real numbers, + - * / ** and {', '.join(FUNCTIONS)}."
            )
        if row.parity:
            sign, argument = self._signed(expression.args[0])
            return (sign if row.parity < 0 else 1), Call(name, (argument,))
        return 1, Call(name, tuple(map(self.tree, expression.args)))


def _leaf(name: str) -> Node:
    """A symbol named like a quantity, such as "6378 km", is that quantity."""
    return Literal(read_quantity(name, ",.")) if name.lstrip("-")[:1].isdigit() else Name(canonical(name))


def _float_factors(value: float) -> tuple[list[Node], list[Node]]:
    """Python's 1/3 and math.pi/2 arrive as sixteen digits, and print as they were typed."""
    digits = Decimal(repr(value)).normalize()
    for power in (0, 1, -1) if len(digits.as_tuple().digits) > 14 else ():
        ratio = Fraction(value / math.pi**power).limit_denominator(400)
        if ratio.numerator <= 10**6 and math.isclose(ratio * math.pi**power, value, rel_tol=5e-16):
            over, under = _numbers(sp.Rational(ratio.numerator, ratio.denominator))
            return [*over, *[Pi()] * (power > 0)], [*under, *[Pi()] * (power < 0)]
    return [number(digits)], []


def _numbers(coefficient: Expr) -> tuple[list[Node], list[Node]]:
    """The factors that a positive number puts over and under the fraction bar."""
    if coefficient.is_Float:
        return _float_factors(float(coefficient))
    top, bottom = int(coefficient.p), int(coefficient.q)
    if bottom > 12 and 10**30 % bottom == 0:  # 0.13 was not typed as 13/100
        return [number(Decimal(f"{top * 10**30 // bottom}e-30").normalize())], []
    return [number(top)] if top != 1 else [], [number(bottom)] if bottom != 1 else []
