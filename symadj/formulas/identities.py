"""The identities of sines and cosines that a person uses on a derivative."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement

import sympy as sp

from symadj.formulas.functions import Expr, differentiable
from symadj.formulas.terms import Term, polynomial, term_of, terms_of

_OTHER = {sp.sin: sp.cos, sp.cos: sp.sin}
_QUOTIENTS = {"tan": (1, -1), "cot": (-1, 1), "sec": (0, -1), "csc": (-1, 0)}  # powers of sin and of cos


def in_sines_and_cosines(expression: Expr) -> Expr:
    replacements = {
        call: sp.sin(*call.args) ** of_sine * sp.cos(*call.args) ** of_cosine
        for name, (of_sine, of_cosine) in _QUOTIENTS.items()
        for call in expression.atoms(differentiable(name))
    }
    return expression.xreplace(replacements)


def _other(kernel: Expr) -> Expr:
    return _OTHER[kernel.func](*kernel.args)


def with_angles_joined(terms: Sequence[Term]) -> Iterator[list[Term]]:
    """The sum with two terms as one: sin a cos b ± cos a sin b, or cos a cos b ± sin a sin b.

    With a = b these are sin² + cos² = 1 and the cosine of the double angle.
    """
    coefficients = polynomial(terms)
    for term in terms:
        waves = [kernel for kernel, power in term.factors if power > 0 and kernel.func in _OTHER]
        for first, second in combinations_with_replacement(waves, 2):
            if first.func is second.func is sp.sin or (first == second and term.power_of(first) < 2):
                continue
            rest = term / Term.of(first) / Term.of(second)
            partner = rest * Term.of(_other(first)) * Term.of(_other(second))
            sign = coefficients.get(partner.powers, 0) / term.coefficient
            if abs(sign) != 1 or partner.powers == term.powers:
                continue
            if first.func is second.func:
                joined = sp.cos(first.args[0] - int(sign) * second.args[0])
            else:
                sine, cosine = (first, second) if first.func is sp.sin else (second, first)
                joined = sp.sin(sine.args[0] + int(sign) * cosine.args[0])
            others = [own for own in terms if own.powers not in (term.powers, partner.powers)]
            yield terms_of(polynomial([*others, rest * term_of(joined)]))


def equals_of(kernel: Expr, highest: int) -> Iterator[tuple[int, Expr]]:
    """A power of the kernel up to the `highest`, and a sum that equals it."""
    if highest > 1 and kernel.func in (sp.sinh, sp.cosh):
        (x,) = kernel.args
        yield 2, sp.cosh(x) ** 2 - 1 if kernel.func is sp.sinh else sp.sinh(x) ** 2 + 1
    if highest < 1 or kernel.func not in _OTHER:
        return
    (angle,) = kernel.args
    if highest > 1:
        yield 2, 1 - _other(kernel) ** 2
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
    """The product with a sine and the cosine of its angle as a tangent, or as the double angle's sine."""
    for sine, power in term.factors:
        if sine.func is not sp.sin:
            continue
        cosine = _other(sine)
        of_cosine = term.power_of(cosine)
        rest = term / Term.of(sine, power) / Term.of(cosine, of_cosine)
        if of_cosine == -power:
            yield rest * Term.of(differentiable("tan" if power > 0 else "cot")(*sine.args), abs(power))
        elif of_cosine == power == 1:
            yield rest * Term(Fraction(1, 2)) * term_of(sp.sin(2 * sine.args[0]))
