"""This module picks the shortest of a few equal forms of a derivative.

The work of each rewrite is bounded, which that of SymPy's `simplify` is not.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from symadj.formulas.functions import Expr, differentiable
from symadj.formulas.identities import (
    equals_of,
    in_sines_and_cosines,
    with_angles_joined,
    with_functions_joined,
)
from symadj.formulas.terms import (
    Term,
    TooLong,
    added,
    common_factor,
    kernels_of,
    multiplied_out,
    polynomial,
    product,
    quotient,
    term_of,
    terms_of,
    times,
)
from symadj.formulas.vocabulary import Vocabulary, summands

_LONGEST_REWRITTEN = 160.0  # as `Vocabulary.length` counts: some three lines
_MOST_CONTRACTED = 16  # terms of a sum in which identities are looked for
_MOST_CHOICES = 4  # one within another; each doubles the work
_LEAST_GAIN = 0.3  # for less, a form that is further from the plain one is not worth following


class Tidier:
    """A tidier rewrites derivatives into the form that is shortest to read in an author's vocabulary."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._sums: dict[tuple[Expr, bool], Term] = {}
        self._polished: dict[Expr, Expr] = {}

    def tidy(self, expression: Expr, choices: int = _MOST_CHOICES) -> Expr:
        """Return the shortest form of the expression that the rewrites find.

        One that has pieces is put as a choice between whole formulas, nested at most `choices` deep.
        """
        calls = (part for part in sp.preorder_traversal(expression) if part.func is differentiable("if"))
        first = next(calls, None) if choices else None
        if first is None:
            return self._shortest(expression)
        condition = first.args[0]
        pieces = [
            self.tidy(_piece(expression, condition, place), choices - 1)
            for place in range(1, len(first.args))
        ]
        return pieces[0] if pieces[1:] == pieces[:1] else first.func(condition, *pieces)

    def _shortest(self, expression: Expr) -> Expr:
        """Return the shortest rewrite of the expression, or the expression if none is clearly shorter.

        Named roots are put in first in any case, and a very long expression is not rewritten further.
        """
        best = self._with_roots_named(expression)
        if best.is_Atom or self._vocabulary.length(best) > _LONGEST_REWRITTEN:
            return best
        forms = [best]
        with suppress(ZeroDivisionError):  # by a sum that turns out to be 0
            forms += self._forms(best)
        for form in map(self._polish, dict.fromkeys(forms)):
            if self._vocabulary.length(form) < self._vocabulary.length(best) - _LEAST_GAIN:
                best = form
        return best

    def _forms(self, expression: Expr) -> Iterator[Expr]:
        """Yield equal forms of the expression, from the nearest to the plain form to the furthest."""
        for start in dict.fromkeys([expression, in_sines_and_cosines(expression)]):
            gathered = self._product(start, joins=False)
            yield gathered.expression
            if not any(map(self._is_open, kernels_of([term_of(start)]))):
                continue
            if start.is_Add:
                yield added(self._product(term, joins=True) for term in start.args)
            yield self._product(start, joins=True).expression
            with suppress(TooLong):
                spread = added(self._contracted(self._opened([gathered], also_written=False)))
                yield spread
                yield self._product(spread, joins=False).expression

    def _with_roots_named(self, expression: Expr) -> Expr:
        """Return the expression with each sum that is the square of a named root written
        through that name.
        """
        if expression.is_Atom or not self._vocabulary.radicands:
            return expression
        base, exponent = expression.args if expression.is_Pow else (expression, sp.S.One)
        square = self._vocabulary.as_square(base) if base.is_Add else None
        if square and exponent.is_Integer:
            return (square ** int(exponent)).expression
        if square and square.coefficient == 1:
            return kernels_of([square])[0] ** (2 * exponent)
        parts = tuple(map(self._with_roots_named, expression.args))
        return expression if parts == expression.args else expression.func(*parts)

    def _is_open(self, kernel: Expr) -> bool:
        """Tell whether the kernel is a sum that may be rewritten, because the author did not write it."""
        return bool(kernel.is_Add) and not self._vocabulary.is_written(kernel)

    def _product(self, expression: Expr, joins: bool) -> Term:
        """Return the expression as one term, with the common factors taken out of each sum.

        If it `joins`, each sum is also put over a common denominator.
        """
        whole = term_of(expression)
        factors = (
            self._sum(kernel, joins) ** power if kernel.is_Add else Term.of(kernel, power)
            for kernel, power in whole.factors
        )
        return Term(whole.coefficient) * product(factors)

    def _sum(self, total: Expr, joins: bool) -> Term:
        """Return the shortest form of a sum as one term. If it `joins`, that is over a common denominator.

        A sum that the author wrote is not rewritten. The result is cached.
        """
        if (total, joins) not in self._sums:
            forms = (
                self._sum_forms(total, joins) if self._is_open(total) else [self._vocabulary.bracketed(total)]
            )
            self._sums[total, joins] = min(forms, key=self._vocabulary.length_of)
        return self._sums[total, joins]

    def _sum_forms(self, total: Expr, joins: bool) -> list[Term]:
        """Return forms of a sum with its common factor taken out: plain, after identities, multiplied out.

        If it `joins`, the common denominator is taken out too. Forms that grow too long are left out.
        """
        terms = [self._product(term, joins) for term in total.args]
        common = common_factor(terms, joins)
        rest = terms_of(polynomial(term / common for term in terms))
        brackets = [kernel for kernel in kernels_of(terms) if kernel.is_Add]
        forms = [self._factored(rest), self._factored(self._contracted(rest))]
        for also_written in (False, True) if brackets else ():
            with suppress(TooLong):
                opened = self._contracted(self._opened(rest, also_written))
                forms.append(self._factored(opened))
                forms.append(self._divided(opened, brackets, also_written))
        return [common * form for form in forms]

    def _opened(self, terms: Sequence[Term], also_written: bool) -> list[Term]:
        """Return the terms with the brackets above the line multiplied out, or raise TooLong.

        The sums that the author wrote are opened only if `also_written`.
        """

        def inside(kernel: Expr) -> list[Term] | None:
            if not kernel.is_Add or not (also_written or self._is_open(kernel)):
                return None
            return (
                summands(kernel)
                if also_written
                else [self._product(summand, False) for summand in kernel.args]
            )

        return multiplied_out(terms, inside)

    def _factored(self, terms: Sequence[Term]) -> Term:
        """Return the sum of the terms as their common factor times a bracket."""
        common = common_factor(terms, with_denominators=False)
        return common * self._vocabulary.bracketed(added(term / common for term in terms))

    def _divided(self, terms: list[Term], brackets: Sequence[Expr], also_written: bool) -> Term:
        """Return the sum of the terms with those `brackets` taken out that divide it, so they can cancel.

        `also_written` says whether the author's sums within a bracket are multiplied out for the division,
        which may raise TooLong.
        """
        found = Term()
        for bracket in brackets:
            divisor = self._opened(summands(bracket), also_written)
            while len(terms) > 1 and (shorter := quotient(terms, divisor)):
                terms, found = shorter, found * Term.of(bracket)
        return found * self._factored(terms)

    def _contracted(self, terms: list[Term]) -> list[Term]:
        """Return the terms of a sum after applying every identity that leaves fewer of them.

        A sum of very many terms is returned as it is.
        """
        while 1 < len(terms) <= _MOST_CONTRACTED:
            shorter = next((equal for equal in self._equal_sums(terms) if len(equal) < len(terms)), None)
            if shorter is None:
                break
            terms = shorter
        return terms

    def _equal_sums(self, terms: list[Term]) -> Iterator[list[Term]]:
        """Yield each equal sum, as its terms, that one identity or one name's definition gives.

        Those that grow too long are left out.
        """
        yield from with_angles_joined(terms)
        for kernel in kernels_of(terms):
            highest = max(term.power_of(kernel) for term in terms)
            for power, equal in self._equals_of(kernel, highest):
                with suppress(TooLong):
                    parts = self._opened(
                        [self._product(summand, False) for summand in sp.Add.make_args(equal)], False
                    )
                    yield _replaced(terms, kernel, power, parts)

    def _equals_of(self, kernel: Expr, highest: int) -> Iterator[tuple[int, Expr]]:
        """Yield pairs of a power of the kernel, up to `highest`, and an expression that equals that power."""
        if highest > 0 and kernel in self._vocabulary.sums:
            yield 1, self._vocabulary.sums[kernel]
        if highest > 1 and kernel in self._vocabulary.radicands:
            yield 2, self._vocabulary.radicands[kernel]
        if highest > 1 and kernel.is_Pow and kernel.exp == sp.S.Half:
            yield 2, kernel.base
        yield from equals_of(kernel, highest)

    def _polish(self, expression: Expr) -> Expr:
        """Put in names, tangents and double angles, and group like terms, where that is shorter.

        A sum that the author wrote stays as it is. The result is cached.
        """
        if expression.is_Atom or (expression.is_Add and not self._is_open(expression)):
            return expression
        if expression not in self._polished:
            if expression.is_Add:
                self._polished[expression] = self._grouped(sp.Add(*map(self._polish, expression.args)))
            else:
                self._polished[expression] = self._polished_term(term_of(expression)).expression
        return self._polished[expression]

    def _polished_term(self, term: Term) -> Term:
        """Return the term after putting in names, cancelling roots and joining functions while that shortens
        it.
        """
        factors = (term_of(self._polished_kernel(kernel)) ** power for kernel, power in term.factors)
        term, length = Term(term.coefficient) * product(factors), self._vocabulary.length_of
        while True:
            best = min(
                [
                    term,
                    *self._with_a_name(term),
                    *self._with_a_root_cancelled(term),
                    *with_functions_joined(term),
                ],
                key=length,
            )
            if length(best) > length(term) - _LEAST_GAIN:
                return term
            term = best

    def _polished_kernel(self, kernel: Expr) -> Expr:
        """Return a sum after `_polish`, or the sine or cosine of a sum in its shortest equal form.

        That form may have named angles written out, and right angles taken out. Other kernels stay as they
        are.
        """
        if kernel.is_Add:
            return self._polish(kernel)
        if kernel.func not in (sp.sin, sp.cos) or not kernel.args[0].is_Add:
            return kernel
        (angle,) = kernel.args  # sin(α + γ) is sin β, where γ = 180° − α − β
        angles = dict.fromkeys(
            self._vocabulary.in_radians(form) for form in (angle, angle.xreplace(self._vocabulary.sums))
        )
        return min([kernel, *map(kernel.func, angles)], key=self._vocabulary.length)

    def _with_a_name(self, term: Term) -> Iterator[Term]:
        """Yield the term with a named product put in for its factors, once for each name that fits.

        A name goes only into a product that holds all of its formula, above the line or below it.
        """
        for symbol, definition in self._vocabulary.products:
            for times_in in (1, -1, 2, -2):
                if all(
                    term.power_of(kernel) / (times_in * power) >= 1 for kernel, power in definition.powers
                ):
                    yield term * (Term.of(symbol) / definition) ** times_in

    def _with_a_root_cancelled(self, term: Term) -> Iterator[Term]:
        """Yield the term with the root of a product moved below the line, since SymPy leaves √(ab)/(ab) as it
        is.
        """
        for kernel, power in term.factors:
            if power > 0 and kernel.is_Pow and kernel.exp == sp.S.Half and kernel.base.is_Mul:
                yield term * self._product(kernel.base, joins=False) / Term.of(kernel, 2)

    def _grouped(self, total: Expr) -> Expr:
        """Return the sum with terms that share a factor put in one bracket, as long as that shortens it.

        A sum of only two terms, or of very many, is returned as it is.
        """
        terms, forms = summands(total), [total]
        for kernel in kernels_of(terms) if 2 < len(terms) <= _MOST_CONTRACTED else ():
            group = [term for term in terms if term.power_of(kernel)]
            if 1 < len(group) < len(terms):
                forms.append(added([self._factored(group), *(term for term in terms if term not in group)]))
        best = min(forms, key=self._vocabulary.length)
        is_shorter = self._vocabulary.length(best) < self._vocabulary.length(total) - _LEAST_GAIN
        return self._grouped(best) if is_shorter else total


def _piece(expression: Expr, condition: Expr, place: int) -> Expr:
    """Return the expression with each choice on `condition` replaced by one of its branches.

    `place` is 1 for the branch where the condition holds, and 2 for the other.
    """
    calls = (call for call in expression.atoms(differentiable("if")) if call.args[0] == condition)
    return expression.xreplace({call: call.args[place] for call in calls if place < len(call.args)})


def _replaced(terms: Sequence[Term], kernel: Expr, power: int, equal: Sequence[Term]) -> list[Term]:
    """Return the terms with that power of the kernel replaced once by the sum `equal`, in each that holds it.

    The result is multiplied out, which may raise TooLong.
    """
    holding = [term / Term.of(kernel, power) for term in terms if term.power_of(kernel) >= power]
    others = [term for term in terms if term.power_of(kernel) < power]
    return terms_of(polynomial([*others, *times(holding, equal)]))
