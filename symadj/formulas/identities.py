"""This module has the identities of sines and cosines that a person uses on a derivative."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement

import sympy as sp

from symadj.formulas.functions import Expr, differentiable
from symadj.formulas.terms import Term, polynomial, term_of, terms_of

_COFUNCTIONS = {sp.sin: sp.cos, sp.cos: sp.sin}
_QUOTIENTS = {"tan": (1, -1), "cot": (-1, 1), "sec": (0, -1), "csc": (-1, 0)}  # powers of sin and of cos


def in_sines_and_cosines(expression: Expr) -> Expr:
    """Return the expression with tan, cot, sec and csc written in sines and cosines."""
    replacements = {
        call: sp.sin(*call.args) ** of_sine * sp.cos(*call.args) ** of_cosine
        for name, (of_sine, of_cosine) in _QUOTIENTS.items()
        for call in expression.atoms(differentiable(name))
    }
    return expression.xreplace(replacements)


def _cofunction(kernel: Expr) -> Expr:
    """Return the cosine of a sine's angle, or the sine of a cosine's."""
    return _COFUNCTIONS[kernel.func](*kernel.args)


def with_angles_joined(terms: Sequence[Term]) -> Iterator[list[Term]]:
    """Yield the sum with two terms joined, for each sin a cos b ± cos a sin b or cos a cos b ± sin a sin b in
    it.

    With a = b these are sin² + cos² = 1 and the cosine of the double angle.
    """
    coefficients = polynomial(terms)
    for term in terms:
        waves = [kernel for kernel, power in term.factors if power > 0 and kernel.func in _COFUNCTIONS]
        for first, second in combinations_with_replacement(waves, 2):
            if first.func is second.func is sp.sin or (first == second and term.power_of(first) < 2):
                continue
            rest = term / Term.of(first) / Term.of(second)
            partner = rest * Term.of(_cofunction(first)) * Term.of(_cofunction(second))
            sign = coefficients.get(partner.powers, 0) / term.coefficient
            if abs(sign) != 1 or partner.powers == term.powers:
                continue
            if first.func is second.func:
                joined = sp.cos(first.args[0] - int(sign) * second.args[0])
            else:
                sine, cosine = (first, second) if first.func is sp.sin else (second, first)
                joined = sp.sin(sine.args[0] + int(sign) * cosine.args[0])
            others = [other for other in terms if other.powers not in (term.powers, partner.powers)]
            yield terms_of(polynomial([*others, rest * term_of(joined)]))


def equals_of(kernel: Expr, highest: int) -> Iterator[tuple[int, Expr]]:
    """Yield pairs of a power of a sine or cosine, up to `highest`, and a sum that equals that power.

    Hyperbolic ones count too; any other kernel yields nothing.
    """
    if highest > 1 and kernel.func in (sp.sinh, sp.cosh):
        (x,) = kernel.args
        yield 2, sp.cosh(x) ** 2 - 1 if kernel.func is sp.sinh else sp.sinh(x) ** 2 + 1
    if highest < 1 or kernel.func not in _COFUNCTIONS:
        return
    (angle,) = kernel.args
    if highest > 1:
        yield 2, 1 - _cofunction(kernel) ** 2
        yield 2, (1 + (1 if kernel.func is sp.cos else -1) * sp.cos(2 * angle)) / 2
    if angle.is_Add and len(angle.args) == 2:
        a, b = angle.args
    elif angle.as_coeff_Mul()[0] == 2:
        a = b = angle / 2
    else:
        return
    if kernel.func is sp.sin:
        yield 1, sp.sin(a) * sp.cos(b) + sp.cos(a) * sp.sin(b)
    else:
        yield 1, sp.cos(a) * sp.cos(b) - sp.sin(a) * sp.sin(b)


def with_functions_joined(term: Term) -> Iterator[Term]:
    """Yield the product with a sine and the cosine of its angle joined, as a tangent or the double angle's
    sine.
    """
    for sine, power in term.factors:
        if sine.func is not sp.sin:
            continue
        cosine = _cofunction(sine)
        of_cosine = term.power_of(cosine)
        rest = term / Term.of(sine, power) / Term.of(cosine, of_cosine)
        if of_cosine == -power:
            yield rest * Term.of(differentiable("tan" if power > 0 else "cot")(*sine.args), abs(power))
        elif of_cosine == power == 1:
            yield rest * Term(Fraction(1, 2)) * term_of(sp.sin(2 * sine.args[0]))
