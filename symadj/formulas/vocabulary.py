"""This module knows what a derivative may be written in: the author's own sums, and the names
that they gave.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.functions import Expr
from symadj.formulas.terms import Term, TooLong, multiplied_out, term_of
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Literal, Node, Sum, names_in, walk

_OF_ITS_ANGLE = {
    sp.asin: sp.cos,
    sp.acos: sp.sin,
}  # if α = arcsin x, the √(1 − x²) of its derivative is cos α
_SMALL = 12  # a larger denominator is that of a decimal number
_LONGEST_OPENED = 4  # terms of a named sum that is worth writing out

# What it takes to read each part of a formula, where a letter or a number takes 1.
_FUNCTION = 2.0
_ROOT = 1.5
_EXPONENT = 0.5
_BRACKETS = 0.5
_DIGIT = 0.2  # each after the first, so that 0.9999 is not traded for 0.49995
_FRACTION = 1.0
_DOUBLE_FRACTION = 2.0  # more, for a sum of fractions above or below another fraction's line
_FAMILIAR = 0.6  # the share that remains for a sum which the reader has just seen in the relation


def summands(expression: Expr) -> list[Term]:
    """Return the terms of a sum as Terms. Any other expression is one term."""
    return [term_of(term) for term in sp.Add.make_args(expression)]


class Vocabulary:
    """A vocabulary knows the sums and names that an author used, and measures how long a form is to read."""

    def __init__(
        self,
        formulas: Sequence[Node],
        definitions: Mapping[str, Node],
        nameable: Collection[str],
        literals: dict[str, Node],
        declared: Mapping[str, int] | None = None,
    ) -> None:
        """Note the sums that are written in `formulas`, and the order of their names. The first formula
        counts most.

        Of the `definitions`, every root of a sum may stand by its name, and so may the products that are
        `nameable`. Squares are added in the `declared` order.
        """
        self._literals = literals
        self._written: dict[Expr, Node] = {}
        self._multiples: dict[Expr, Term] = {}  # a sum with no common factor -> a multiple of a written sum
        for part in (part for formula in formulas for part in walk(formula) if isinstance(part, Sum)):
            self._note_written(part)
        names = dict.fromkeys(name for formula in formulas for name in names_in(formula))
        self._rank = _ranked([*(names | dict.fromkeys(definitions))])
        self._declared = {name: (declared or {}).get(name, place) for name, place in self._rank.items()}
        self.radicands: dict[Expr, Expr] = {}
        self.sums: dict[Expr, Expr] = {}
        self.products: list[tuple[Expr, Term]] = []
        for name, formula in definitions.items():
            self._note_name(sp.Symbol(name), to_sympy(formula, literals), name in nameable)
        self._squares: dict[Expr, Term | None] = {}
        self._lengths: dict[Expr, float] = {}
        self._roots: dict[object, tuple[Expr, list[Term]]] = {}
        for symbol, radicand in self.radicands.items():
            if terms := self._spelled_out(radicand):
                self._roots.setdefault(frozenset(term.powers for term in terms), (symbol, terms))

    def _note_written(self, part: Sum) -> None:
        """Record a sum that the author wrote, so that it and its multiples can be recognised.

        One with a single term, or whose terms SymPy merges, is not recorded.
        """
        expression = to_sympy(part, self._literals) if len(part.terms) > 1 else sp.S.Zero
        if expression.is_Add and len(expression.args) >= len(part.terms):
            content, primitive = expression.primitive()
            self._written.setdefault(expression, part)
            if primitive not in self._multiples:
                self._multiples[primitive] = Term.of(expression) / term_of(content)
                self._multiples[-primitive] = Term.of(expression) / term_of(-content)

    def _note_name(self, symbol: Expr, definition: Expr, is_nameable: bool) -> None:
        """Record a name in `radicands`, `sums` or `products`, if it is a root, a short sum or a product.

        A product counts only if it `is_nameable`. For α = arcsin x or arccos x, cos α or sin α is recorded as
        the root of 1 − x².
        """
        if definition.is_Pow and definition.exp == sp.S.Half and definition.base.is_Add:
            self.radicands[symbol] = definition.base
        elif definition.func in _OF_ITS_ANGLE and definition.free_symbols:
            self.radicands[_OF_ITS_ANGLE[definition.func](symbol)] = 1 - definition.args[0] ** 2
        elif definition.is_Add:
            if len(definition.args) <= _LONGEST_OPENED:
                self.sums[symbol] = definition
        elif is_nameable and definition.free_symbols and not definition.as_coeff_Mul()[1].is_Atom:
            self.products.append((symbol, term_of(definition)))

    def _spelled_out(self, expression: Expr) -> list[Term]:
        """Return the terms of the expression with all sums multiplied out, or none if there would be too
        many.

        They are the same for (a − b)², (b − a)² and the square of a name for a − b.
        """

        def opened(kernel: Expr) -> list[Term] | None:
            inside = kernel.xreplace(self.sums) if kernel.is_Symbol else kernel
            return summands(inside) if inside.is_Add else None

        with suppress(TooLong, RecursionError):
            squares = {root**2: radicand for root, radicand in self.radicands.items() if root.is_Symbol}
            return multiplied_out(summands(expression.xreplace(squares)), opened)
        return []

    def as_square(self, total: Expr) -> Term | None:
        """Return the sum as a multiple of the square of a named root, or None if it is not one."""
        if self._roots and total not in self._squares:
            terms = self._spelled_out(total)
            symbol, radicand = self._roots.get(frozenset(term.powers for term in terms), (None, []))
            coefficients = {term.powers: term.coefficient for term in terms}
            ratios = {coefficients[term.powers] / term.coefficient for term in radicand}
            self._squares[total] = Term(ratios.pop()) * Term.of(symbol, 2) if len(ratios) == 1 else None
        return self._squares.get(total)

    def is_written(self, total: Expr) -> bool:
        """Tell whether the author wrote this sum, or a multiple of it."""
        return total in self._written or total.primitive()[1] in self._multiples

    def bracketed(self, total: Expr) -> Term:
        """Return the sum as a number times a kernel, which is the same for all multiples of the sum.

        That is the square of a named root or the author's sum, where one fits. What is no sum is returned as
        its Term.
        """
        if not total.is_Add:
            return term_of(total)
        if square := self.as_square(total):
            return square
        content, primitive = total.primitive()
        if primitive in self._multiples:
            return term_of(content) * self._multiples[primitive]
        if content.q > _SMALL and any(abs(term.coefficient) != 1 for term in summands(primitive)):
            content, primitive = sp.S.One, total  # decimals stay as they were typed
        sign = -1 if primitive.could_extract_minus_sign() else 1
        return term_of(sign * content) * Term.of(sign * primitive)

    def in_radians(self, angle: Expr) -> Expr:
        """Return the angle with its literal right angles as multiples of π, which SymPy takes
        out of a sine.
        """
        replacements = {}
        for symbol in angle.free_symbols:
            literal = self._literals.get(symbol.name)
            if isinstance(literal, Literal) and literal.quantity.unit.pi_power == 1:
                half_turns = literal.quantity.magnitude * literal.quantity.unit.factor
                if (2 * half_turns).denominator == 1:
                    replacements[symbol] = sp.Rational(half_turns) * sp.pi
        return angle.xreplace(replacements)

    def length(self, expression: Expr) -> float:
        """Return how much there is to read in the expression, where a letter or a number counts 1."""
        if expression not in self._lengths:
            self._lengths[expression] = self._length(expression)
        return self._lengths[expression]

    def _length(self, expression: Expr) -> float:
        if expression.is_Add:
            whole = sum(map(self.length, expression.args)) + len(expression.args) - 1
            is_familiar = expression in self._written or -expression in self._written
            return float(whole * _FAMILIAR if is_familiar else whole)
        if expression.is_Atom:
            return 1.0
        if expression.is_Mul or (expression.is_Pow and expression.exp.is_Rational):
            return self.length_of(term_of(expression))
        return _FUNCTION + float(sum(map(self.length, expression.args)))

    def length_of(self, term: Term) -> float:
        """Return how much there is to read in the term, on the scale of `length`."""
        is_fraction = _is_fraction(term)
        total = _length_of_coefficient(term.coefficient) + (_FRACTION if is_fraction else 0.0)
        for kernel, power in term.powers:
            is_root = kernel.is_Pow and kernel.exp.is_Rational
            total += _ROOT + self.length(kernel.base) if is_root else self.length(kernel)
            total += _EXPONENT if abs(power) > 1 else 0.0
            if kernel.is_Add:
                total += _BRACKETS
                if is_fraction and kernel not in self._written and any(map(_is_fraction, summands(kernel))):
                    total += _DOUBLE_FRACTION
        return total

    def tree(self, expression: Expr) -> Node:
        """Return the expression as a tree, with its sums and names in the author's order."""
        written = dict(self._written)
        for total in expression.atoms(sp.Add):  # a² + b² in every derivative, and not b² + a² in some
            if total not in written and all(term.is_Pow and term.base.is_Symbol for term in total.args):
                written[total] = NaturalOrder(self._declared, literals=self._literals).tree(total)
        return NaturalOrder(self._rank, written, self._literals, turns_differences=True).tree(expression)


def _is_fraction(term: Term) -> bool:
    """Tell whether the term prints with a fraction bar."""
    return 1 < term.coefficient.denominator <= _SMALL or any(power < 0 for _, power in term.powers)


def _length_of_coefficient(coefficient: Fraction) -> float:
    """Return how much there is to read in a coefficient, which prints as a fraction or as one
    decimal number.
    """
    numbers = [abs(coefficient.numerator), coefficient.denominator]
    if numbers[1] > _SMALL and 10**30 % numbers[1] == 0:
        return 1 + _DIGIT * (len(f"{float(abs(coefficient)):.15e}".split("e")[0].rstrip("0")) - 2)
    return sum(1 + _DIGIT * int(math.log10(number)) for number in numbers if number > 1)


def _ranked(names: Sequence[str]) -> dict[str, int]:
    """Map each name to its place in `names`, except that numbered ones are sorted: d_1 comes before d_2."""
    series: dict[str | int, list[tuple[int, str]]] = defaultdict(list)
    for place, name in enumerate(names):
        stem, _, index = name.rpartition("_")
        series[stem if index.isdecimal() else place].append((place, name))
    return {
        name: place
        for members in series.values()
        for (place, _), (_, name) in zip(
            members, sorted(members, key=lambda member: (len(member[1]), member[1])), strict=True
        )
    }
