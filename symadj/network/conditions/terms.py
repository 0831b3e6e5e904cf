"""This module has formulas that carry their value and gradient, so a condition is tried as it is written."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

from symadj.least_squares.linalg import Array

SUM, PRODUCT, ATOM = range(3)  # how tightly a formula binds


@dataclass(frozen=True, eq=False)
class ConditionTerm:
    """A ConditionTerm holds a formula's text, value and gradient. Arithmetic keeps all three in step."""

    text: str
    value: float  # at the adjusted observations, where every true condition holds
    gradient: Array | float = 0.0  # by the observations, each in its own σ
    uses: frozenset[str] = frozenset()  # the named intermediates in it
    binding: int = ATOM

    def within(self, binding: int) -> str:
        """Return the text, in brackets if the formula binds less tightly than `binding`."""
        return self.text if self.binding >= binding else f"({self.text})"

    def __add__(self, other: ConditionTerm) -> ConditionTerm:
        if ZERO in (self, other):
            return other if self is ZERO else self
        text = f"{self.text} - {other.text[1:]}" if other.text[0] == "-" else f"{self.text} + {other.text}"
        return ConditionTerm(
            text, self.value + other.value, self.gradient + other.gradient, self.uses | other.uses, SUM
        )

    def __neg__(self) -> ConditionTerm:
        if self is ZERO:
            return self
        return ConditionTerm(f"-{self.within(PRODUCT)}", -self.value, -self.gradient, self.uses, SUM)

    def __sub__(self, other: ConditionTerm) -> ConditionTerm:
        return self + -other

    def __mul__(self, other: ConditionTerm) -> ConditionTerm:
        if ZERO in (self, other):
            return ZERO
        gradient = self.gradient * other.value + other.gradient * self.value
        text = f"{self.within(PRODUCT)}*{other.within(PRODUCT)}"
        return ConditionTerm(text, self.value * other.value, gradient, self.uses | other.uses, PRODUCT)

    def __truediv__(self, other: ConditionTerm) -> ConditionTerm:
        if self is ZERO:
            return self
        value = self.value / other.value
        gradient = (self.gradient - other.gradient * value) / other.value
        return ConditionTerm(
            f"{self.within(PRODUCT)}/{other.within(ATOM)}", value, gradient, self.uses | other.uses, PRODUCT
        )

    @property
    def squared(self) -> ConditionTerm:
        if self is ZERO:
            return self
        return ConditionTerm(
            f"{self.within(ATOM)}^2", self.value**2, 2 * self.value * self.gradient, self.uses, PRODUCT
        )

    def called(self, name: str) -> ConditionTerm:
        """Return a term with the same value and gradient that is written as the intermediate `name`."""
        return replace(self, text=name, uses=frozenset([name]), binding=ATOM)


ZERO, ONE, TWO = (ConditionTerm(str(number), number) for number in range(3))


def total(signed: Iterable[tuple[int, ConditionTerm]]) -> ConditionTerm:
    """Return the sum of the terms, each with its sign. Those that are added are written first."""
    terms = [term if sign > 0 else -term for sign, term in signed]
    return reduce(ConditionTerm.__add__, sorted(terms, key=lambda term: term.text[0] == "-"), ZERO)


def product(factors: Iterable[ConditionTerm]) -> ConditionTerm:
    return reduce(ConditionTerm.__mul__, factors)


def _call(function: str, argument: ConditionTerm, value: float, slope: float) -> ConditionTerm:
    """Return the term `function(argument)`, given its `value` and its derivative `slope`."""
    return ConditionTerm(f"{function}({argument.text})", value, slope * argument.gradient, argument.uses)


def sin(angle: ConditionTerm) -> ConditionTerm:
    return ZERO if angle is ZERO else _call("sin", angle, math.sin(angle.value), math.cos(angle.value))


def cos(angle: ConditionTerm) -> ConditionTerm:
    return ONE if angle is ZERO else _call("cos", angle, math.cos(angle.value), -math.sin(angle.value))


def cot(angle: ConditionTerm) -> ConditionTerm:
    return _call("cot", angle, 1 / math.tan(angle.value), -1 / math.sin(angle.value) ** 2)


def ln(factor: ConditionTerm) -> ConditionTerm:
    return _call("ln", factor, math.log(factor.value), 1 / factor.value)


def asin(sine: ConditionTerm) -> ConditionTerm:
    return _call("asin", sine, math.asin(sine.value), 1 / math.sqrt(1 - sine.value**2))


def acos(cosine: ConditionTerm) -> ConditionTerm:
    return _call("acos", cosine, math.acos(cosine.value), -1 / math.sqrt(1 - cosine.value**2))


def length(east: ConditionTerm, north: ConditionTerm) -> ConditionTerm:
    squares = east.squared + north.squared
    return _call("sqrt", squares, math.sqrt(squares.value), 0.5 / math.sqrt(squares.value))


def bearing(east: ConditionTerm, north: ConditionTerm) -> ConditionTerm:
    gradient = (north.value * east.gradient - east.value * north.gradient) / (east.value**2 + north.value**2)
    value = math.atan2(east.value, north.value) % math.tau
    texts = ("0 m" if component is ZERO else component.text for component in (east, north))
    return ConditionTerm(f"bearing({', '.join(texts)})", value, gradient, east.uses | north.uses)
