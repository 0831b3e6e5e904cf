"""This module has products and polynomials with exact coefficients, for rewrites whose work is bounded.

A kernel is whatever is not taken apart: a name, a function's value, a root, or a sum in brackets.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key, lru_cache

import sympy as sp

from symadj.formulas.functions import Expr

Powers = frozenset[tuple[Expr, int]]  # of kernels
Polynomial = dict[Powers, Fraction]  # its powers may be negative

_MOST_TERMS = 48  # nobody multiplies out more, and the work grows with the square
_ORDER = cmp_to_key(sp.Basic.compare)


class TooLong(Exception):
    """Multiplying out would give more terms than are worth having."""


@dataclass(frozen=True)
class Term:
    """A term is a rational coefficient times whole powers of kernels."""

    coefficient: Fraction = Fraction(1)
    powers: Powers = frozenset()

    @staticmethod
    def of(kernel: Expr, power: int = 1) -> Term:
        return Term(powers=frozenset([(kernel, power)] if power else []))

    def __mul__(self, other: Term) -> Term:
        powers = dict(self.powers)
        for kernel, power in other.powers:
            powers[kernel] = powers.get(kernel, 0) + power
        kept = frozenset(pair for pair in powers.items() if pair[1])
        return Term(self.coefficient * other.coefficient, kept)

    def __pow__(self, exponent: int) -> Term:
        powers = frozenset((kernel, power * exponent) for kernel, power in self.powers if exponent)
        return Term(self.coefficient**exponent, powers)

    def __truediv__(self, other: Term) -> Term:
        return self * other**-1

    def power_of(self, kernel: Expr) -> int:
        return dict(self.powers).get(kernel, 0)

    @property
    def factors(self) -> list[tuple[Expr, int]]:
        """Return each kernel with its power, in an order that is the same in every run, as a set's is not."""
        return sorted(self.powers, key=lambda pair: _ORDER(pair[0]))

    @property
    def expression(self) -> Expr:
        return _expression(self)


@lru_cache(maxsize=8192)
def _expression(term: Term) -> Expr:
    number = sp.Rational(term.coefficient.numerator, term.coefficient.denominator)
    rest = sp.Mul(*(kernel**power for kernel, power in term.factors))
    if rest.is_Add and number not in (0, 1):  # SymPy would multiply 2(a + b) out
        return sp.Mul(number, rest, evaluate=False)
    return number * rest


@lru_cache(maxsize=8192)
def term_of(expression: Expr) -> Term:
    """Return a SymPy expression as a rational coefficient times powers of kernels."""
    if expression.is_Rational:
        return Term(Fraction(expression.p, expression.q))
    if expression.is_Mul:
        return product(map(term_of, expression.args))
    if expression.is_Pow and expression.exp.is_Rational:
        base, exponent = expression.args
        root = base if exponent.q == 1 else sp.Pow(base, sp.Rational(1, exponent.q), evaluate=False)
        return Term.of(root, exponent.p)
    return Term.of(expression)


def product(terms: Iterable[Term]) -> Term:
    result = Term()
    for term in terms:
        result *= term
    return result


def polynomial(terms: Iterable[Term]) -> Polynomial:
    """Add up like terms, and map the powers of each to its coefficient. Those that cancel are left out."""
    found: Polynomial = {}
    for term in terms:
        found[term.powers] = found.get(term.powers, 0) + term.coefficient
    return {powers: coefficient for powers, coefficient in found.items() if coefficient}


def terms_of(given: Polynomial) -> list[Term]:
    return [Term(coefficient, powers) for powers, coefficient in given.items()]


def added(terms: Iterable[Term]) -> Expr:
    """Return the sum of the terms as a SymPy expression."""
    return sp.Add(*(term.expression for term in terms))


def kernels_of(terms: Iterable[Term]) -> list[Expr]:
    """Return each kernel that stands in any of the terms, once and in a fixed order."""
    return list(dict.fromkeys(kernel for term in terms for kernel, _ in term.factors))


def times(first: Sequence[Term], second: Sequence[Term]) -> list[Term]:
    """Multiply two sums out, and return the terms. Raise TooLong if there would be too many."""
    if len(first) * len(second) > 4 * _MOST_TERMS:
        raise TooLong
    return _bounded(one * other for one in first for other in second)


def _bounded(terms: Iterable[Term]) -> list[Term]:
    """Add up like terms, and raise TooLong if too many remain."""
    collected = terms_of(polynomial(terms))
    if len(collected) > _MOST_TERMS:
        raise TooLong
    return collected


def multiplied_out(terms: Iterable[Term], opened: Callable[[Expr], Sequence[Term] | None]) -> list[Term]:
    """Return the terms with the sums above the line multiplied out, or raise TooLong.

    `opened` gives the terms that a kernel stands for, or None for one that stays.
    """
    found: list[Term] = []
    for term in terms:
        parts = [term]
        for kernel, power in term.factors:
            if power > 0 and (inside := opened(kernel)) is not None:
                replacement = [part / Term.of(kernel) for part in multiplied_out(inside, opened)]
                for _ in range(power):
                    parts = times(parts, replacement)
        found += parts
    return _bounded(found)


def common_factor(terms: Sequence[Term], with_denominators: bool) -> Term:
    """Return the product of the kernels that all terms hold, without a coefficient.

    If `with_denominators` is set, it is divided by the common denominator of the terms. Otherwise, only a
    denominator that all terms have is taken.
    """
    shared = []
    for kernel in kernels_of(terms):
        powers = [term.power_of(kernel) for term in terms]
        lowest = min(powers)
        shared.append(Term.of(kernel, lowest if with_denominators or lowest > 0 else min(max(powers), 0)))
    return product(shared)


def quotient(dividend: Sequence[Term], divisor: Sequence[Term]) -> list[Term] | None:
    """Divide one sum by another by long division, and return the terms of the quotient.

    Return None if something remains, if the divisor has only one term, or if the quotient gets too long.
    """
    kernels = kernels_of(dividend)
    if len(divisor) < 2 or not set(kernels_of(divisor)) <= set(kernels):
        return None

    def leading(terms: Sequence[Term]) -> Term:
        return max(terms, key=lambda term: [term.power_of(kernel) for kernel in kernels])

    head, rest = leading(divisor), list(dividend)
    found: list[Term] = []
    while rest:
        step = leading(rest) / head
        if len(found) == _MOST_TERMS or any(power < 0 for _, power in step.powers):
            return None
        found.append(step)
        rest = terms_of(polynomial([*rest, *(Term(Fraction(-1)) * step * term for term in divisor)]))
    return found
