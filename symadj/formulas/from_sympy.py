"""This module converts a SymPy expression to a tree, in the order that a person would write it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from symadj.errors import SymadjError, quoted
from symadj.formulas.calculus import UNEVALUATED, worked_out
from symadj.formulas.functions import FUNCTIONS, Expr, differentiable, row_of, spellings
from symadj.formulas.names import inner_name, quantity_named
from symadj.formulas.sympy_units import is_unit, unit_of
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
    signed_terms,
    summed,
)
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import ONE, Unit

_RECIPROCALS = {sp.coth: "tanh", sp.sech: "cosh", sp.csch: "sinh"}
_OF_RECIPROCALS = {sp.acot: "atan", sp.asec: "acos", sp.acsc: "asin", sp.acoth: "atanh"}
_LN_10 = sp.log(10)


@dataclass(frozen=True)
class NaturalOrder:
    """This class converts SymPy expressions to trees in a natural order.

    Positive terms lead, names follow their `rank`, and sums that the user wrote stay as `written`.
    """

    rank: Mapping[str, int] = field(default_factory=dict)
    written: Mapping[Expr, Node] = field(default_factory=dict)
    literals: Mapping[str, Node] = field(default_factory=dict)
    turns_differences: bool = False  # (b − a)/2 for −(a − b)/2, unless a − b is written

    def tree(self, expression: Expr) -> Node:
        return summed([self._signed(expression)])

    def _signed(self, expression: Expr) -> tuple[int, Node]:
        """Convert the expression to a sign, 1 or -1, and the node that the sign multiplies.

        What a formula cannot hold, such as a matrix or an unknown function, is refused.
        """
        if not isinstance(expression, sp.Expr) or expression.is_Matrix:
            raise _unusable(expression)
        if expression.is_Add:
            return self._sum(expression)
        if isinstance(expression, sp.Indexed):
            return 1, Name(inner_name(expression))
        if expression.is_Symbol:
            return 1, self._leaf(expression.name)
        if isinstance(expression, UNEVALUATED):
            return self._signed(worked_out(expression))
        if expression is sp.pi:
            return 1, Pi()
        if expression is sp.E:
            return 1, Call("exp", (UNITY,))
        is_number = (expression.is_Number and expression.is_finite) or is_unit(expression)
        if expression.is_Mul or expression.is_Pow or is_number:
            return self._product(expression)
        return self._call(expression)

    def _leaf(self, name: str) -> Node:
        """Return the node for a symbol's name: a literal for a quantity such as "6378 km", or else a name."""
        if name in self.literals:
            return self.literals[name]
        if name in self.rank:
            return Name(name)
        quantity = quantity_named(name)
        return Literal(quantity) if quantity else Name(inner_name(name))

    def _sum(self, expression: Expr) -> tuple[int, Node]:
        """Convert a sum to a sign and a node, as the user wrote it or else with its terms in
        natural order.
        """
        if expression in self.written:
            return 1, self.written[expression]
        if self.written and -expression in self.written:
            return -1, self.written[-expression]
        terms = sorted(map(self._signed, expression.args), key=lambda term: self._place(term[1]))
        is_one_and_more = len(terms) == 2 and terms[1][1] == UNITY and not isinstance(terms[0][1], Name)
        if expression.has(sp.Function) or is_one_and_more:  # y_B + d sin ν and 1 + k², but a x² + b x + c
            terms.sort(key=lambda term: not (isinstance(term[1], Name) or term[1] == UNITY))
        if all(sign < 0 for sign, _ in terms):
            return -1, summed([(1, term) for _, term in terms])
        return 1, summed(sorted(terms, key=lambda term: -term[0]))

    def _place(self, term: Node) -> tuple[list[int], bool]:
        """Return a term's sorting key: the ranks of its names, and then whether it is a fraction."""
        return self._ranks(term), isinstance(term, Product) and min(term.powers) < 0

    def _ranks(self, node: Node) -> list[int]:
        """Return the rank of each name in the node. Unranked names come late, and a nameless node last."""
        last = len(self.rank)
        return [self.rank.get(name, last) for name in names_in(node)] or [last + 1]

    def _product(self, expression: Expr) -> tuple[int, Node]:
        """Convert a product, a power or a number to a sign and a node, which is at most one fraction."""
        coefficient, rest = expression.as_coeff_Mul()
        if not coefficient.is_finite:
            return self._call(coefficient)
        sign = -1 if coefficient.is_negative else 1
        over, under = _numbers(abs(coefficient))
        unit = ONE
        turnable: list[tuple[list[Node], Node, Node]] = []
        for factor in _factors(rest):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if is_unit(base) and exponent.is_Rational and isinstance(base_unit := unit_of(base), Unit):
                unit *= base_unit ** Fraction(exponent.p, exponent.q)
                continue
            is_under = exponent.is_Number and exponent.is_negative
            factor_sign, node = self._power(base, -exponent if is_under else exponent)
            sign *= factor_sign
            (side := under if is_under else over).append(node)
            if exponent in (1, -1) and (turned := self._turned(node)):
                turnable.append((side, node, turned))
        if sign < 0 and turnable:
            side, node, turned = min(turnable, key=lambda candidate: candidate[0] is under)
            sign, side[side.index(node)] = 1, turned
        if unit.symbols and all(power < 0 for _, power in unit.symbols) and any(map(names_in, over)):
            under = _with_unit(under, unit ** Fraction(-1))
        elif unit.symbols:
            over = _with_unit(over, unit)
        top, bottom = self._multiplied(over), self._multiplied(under)
        return sign, Product((top, bottom), (1, -1)) if under else top

    def _turned(self, factor: Node) -> Node | None:
        """Return b − a for a − b, and likewise inside an odd function: sin(b − a) for sin(a − b).

        Return None for any other factor, for a sum that the user wrote, and unless `turns_differences` is
        set.
        """
        if not self.turns_differences or factor in self.written.values():
            return None
        if isinstance(factor, Call) and FUNCTIONS[factor.function].parity < 0:
            argument = self._turned(factor.arguments[0])
            return argument and Call(factor.function, (argument,))
        terms = [(-sign, term) for sign, term in signed_terms(factor)]
        is_difference = len({sign for sign, _ in terms}) == 2
        return summed(sorted(terms, key=lambda term: -term[0])) if is_difference else None

    def _multiplied(self, factors: list[Node]) -> Node:
        """Return the product of the factors, ordered as numbers, names, sums and then functions."""

        def place(node: Node) -> tuple[int, bool, list[int]]:
            base = node.base if isinstance(node, Power) else node
            kind = 3 if isinstance(base, Call) else 2 if isinstance(base, Sum) else int(bool(names_in(base)))
            return kind, isinstance(base, Name) and base.name.startswith("Delta_"), self._ranks(node)

        factors = _under_one_root(factors)
        if len(factors) < 2:
            return factors[0] if factors else UNITY
        return Product(tuple(sorted(factors, key=place)), (1,) * len(factors))

    def _power(self, base: Expr, exponent: Expr) -> tuple[int, Node]:
        """Convert `base` to the power `exponent` to a sign and a node. A power of 1/2 becomes a root."""
        if is_unit(base) and not exponent.is_Rational:
            raise _unusable(base**exponent)
        base_unit = unit_of(base) if is_unit(base) else None
        sign, node = (1, Literal(base_unit)) if isinstance(base_unit, Quantity) else self._signed(base)
        if exponent == 1:
            return sign, node
        if exponent.is_Integer:
            return sign ** int(exponent), Power(node, self.tree(exponent))
        node = node if sign > 0 else negated(node)
        return 1, Call("sqrt", (node,)) if exponent == sp.S.Half else Power(node, self.tree(exponent))

    def _call(self, expression: Expr) -> tuple[int, Node]:
        """Convert a call of a SymPy function to a sign and a node, or refuse one that formulas
        do not have.
        """
        kind, arguments = type(expression), expression.args
        if kind in _RECIPROCALS:
            return 1, Product((UNITY, Call(_RECIPROCALS[kind], (self.tree(arguments[0]),))), (1, -1))
        if kind in _OF_RECIPROCALS:
            return 1, Call(_OF_RECIPROCALS[kind], (self.tree(1 / arguments[0]),))
        if kind is sp.log and len(arguments) == 2:
            return self._signed(sp.log(arguments[0]) / sp.log(arguments[1]))
        if kind is sp.Heaviside:  # as in the derivative of a Max
            return self._signed(expression.rewrite(sp.Piecewise))
        if kind is sp.Piecewise:
            return 1, self._pieces([pair.args for pair in arguments])
        row = row_of(expression)
        if row is None or not row.accepts(len(arguments)):
            raise _unusable(expression)
        if row.parity:
            sign, argument = self._signed(arguments[0])
            return (sign if row.parity < 0 else 1), Call(row.name, (argument,))
        parts = list(map(self.tree, arguments))
        return 1, Call(row.name, tuple(sorted(parts, key=self._ranks) if kind in (sp.Min, sp.Max) else parts))

    def _pieces(self, pieces: list[tuple[Expr, Expr]]) -> Node:
        """Convert the (value, condition) pairs of a Piecewise to nested calls of if."""
        (value, condition), *others = pieces
        if condition is sp.true:
            return self.tree(value)
        rest = [self._pieces(others)] if others else []
        if isinstance(condition, sp.Ne) and rest:  # the special case first, as people write it
            return Call("if", (self._condition(~condition), *rest, self.tree(value)))
        return Call("if", (self._condition(condition), self.tree(value), *rest))

    def _condition(self, condition: Expr) -> Node:
        if isinstance(condition, sp.Ne):
            return Call("not", (self._condition(~condition),))
        if isinstance(condition, sp.ITE | sp.Xor | sp.Implies | sp.Equivalent):
            return self._condition(condition.to_nnf(simplify=False))
        row = row_of(condition)
        if row is None or not row.sign:
            raise SymadjError(
                f"{quoted(condition)} cannot be the condition of a piece. "
                "Use comparisons such as x < 1, with And, Or and Not."
            )
        convert = self.tree if row.takes == "alike" else self._condition
        return Call(row.name, tuple(map(convert, condition.args)))


def _unusable(expression: Expr) -> SymadjError:
    """Return the error which says that the expression cannot be used in a formula."""
    functions = dict.fromkeys(row.name for row in spellings().values() if row.takes != "branches")
    return SymadjError(
        f"{quoted(expression)} cannot be used in a formula. "
        f"Use finite real numbers, + - * / **, Piecewise and {', '.join(functions)}."
    )


def _factors(product: Expr) -> list[Expr]:
    """Return the factors of a product, with ln x / ln 10 joined into log10(x), which SymPy keeps apart."""
    factors = [] if product == 1 else list(sp.Mul.make_args(product))
    logarithm = next(
        (factor for factor in factors if isinstance(factor, sp.log) and len(factor.args) == 1), None
    )
    if logarithm is None or 1 / _LN_10 not in factors:
        return factors
    others = [factor for factor in factors if factor not in (logarithm, 1 / _LN_10)]
    return [*others, differentiable("log10")(*logarithm.args)]


def _with_unit(factors: list[Node], unit: Unit) -> list[Node]:
    """Return the factors with `unit` given to the number that leads them, or else to a 1 put before them."""
    unit = replace(unit, symbols=tuple(sorted(unit.symbols, key=lambda symbol_power: symbol_power[1] < 0)))
    first = factors[0] if factors else None
    if isinstance(first, Literal) and not first.quantity.unit.symbols:
        quantity = first.quantity
        return [
            Literal(Quantity(quantity.magnitude, Notation(unit, quantity.notation.decimals))),
            *factors[1:],
        ]
    return [Literal(Quantity.of(Decimal(1), unit)), *factors]


def _under_one_root(factors: list[Node]) -> list[Node]:
    """Return the factors with all square roots joined into one, since SymPy makes √2 √(gh) of √(2gh).

    They stay as they are if more than one root holds anything but a number or π.
    """
    roots = [factor for factor in factors if isinstance(factor, Call) and factor.function == "sqrt"]
    inside = sorted(
        (root.arguments[0] for root in roots),
        key=lambda radicand: (bool(names_in(radicand)), radicand == Pi()),
    )
    if len(roots) < 2 or not all(isinstance(radicand, Literal | Pi) for radicand in inside[:-1]):
        return factors
    last = inside[-1]
    parts, powers = (last.factors, last.powers) if isinstance(last, Product) else ((last,), (1,))
    joined = Product((*inside[:-1], *parts), (*(1 for _ in inside[:-1]), *powers))
    return [*(factor for factor in factors if factor not in roots), Call("sqrt", (joined,))]


def _float_factors(value: float) -> tuple[list[Node], list[Node]]:
    """Return the factors that a positive float puts over and under the fraction bar.

    Python's 1/3 and math.pi/2 arrive as sixteen digits, and are recognised so that they print as they were
    typed.
    """
    digits = Decimal(repr(value)).normalize()
    for power in (0, 1, -1) if len(digits.as_tuple().digits) > 14 else ():
        ratio = Fraction(value / math.pi**power).limit_denominator(400)
        if ratio.numerator <= 10**6 and math.isclose(ratio * math.pi**power, value, rel_tol=5e-16):
            over, under = _numbers(sp.Rational(ratio.numerator, ratio.denominator))
            return [*over, *[Pi()] * (power > 0)], [*under, *[Pi()] * (power < 0)]
    return [number(digits)], []


def _numbers(coefficient: Expr) -> tuple[list[Node], list[Node]]:
    """Return the factors that a positive number puts over and under the fraction bar.

    A factor 1 is left out, and a fraction with a denominator over 12 becomes a decimal if that is exact.
    """
    if coefficient.is_Float:
        return _float_factors(float(coefficient))
    top, bottom = int(coefficient.p), int(coefficient.q)
    if bottom > 12 and 10**30 % bottom == 0:  # 0.13 was not typed as 13/100
        return [number(Decimal(f"{top * 10**30 // bottom}e-30").normalize())], []
    return [number(top)] if top != 1 else [], [number(bottom)] if bottom != 1 else []
