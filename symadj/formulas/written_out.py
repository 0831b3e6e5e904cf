"""This module writes out those named quantities in a relation that would hide a part of its derivative.

Of S = ab/2 with b = a tan α, the derivative by a is b, which reads as a slip. That of S = a² tan α / 2
is a tan α.
"""

from collections import Counter
from functools import lru_cache

from symadj.formulas.functions import is_trigonometric
from symadj.formulas.program import Program
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Call, Node, children, names_in, signed_terms, size, substituted, summed
from symadj.formulas.vocabulary import Vocabulary

_LONGEST = 45  # nodes of a relation that is written out; about one line


@lru_cache(maxsize=1024)
def written_out(program: Program, name: str) -> tuple[Node, frozenset[str]]:
    """Return the formula of `name` with the named products written out that share a variable with the rest.

    They would hide a part of a derivative. It stops before the formula gets too long. The names that were
    written out are returned too, and the result is cached.
    """
    formula = program.formulas[name]
    gone: set[str] = set()
    while hiding := _products_that_hide(program, formula):
        longer = substituted(formula, {other: program.formulas[other] for other in hiding})
        if size(longer) > _LONGEST:
            break
        formula = longer
        gone.update(hiding)
    if not gone:
        return formula, frozenset()
    literals: dict[str, Node] = {}
    vocabulary, original_terms = Vocabulary([formula], {}, (), literals), signed_terms(program.formulas[name])
    terms: list[tuple[int, Node]] = []
    for sign, term in signed_terms(formula):  # one by one, so that they keep their order
        joined = term if (sign, term) in original_terms else vocabulary.tree(to_sympy(term, literals))
        terms += [(sign * inner, part) for inner, part in signed_terms(joined)]
    return summed(terms), frozenset(gone)


def _products_that_hide(program: Program, formula: Node) -> list[str]:
    """Return the named products in the formula that rest on a variable which reaches it in
    another way too.
    """
    used = names_in(formula)
    ways = Counter(column for other in used for column in program.entries[other])
    return [
        other
        for other in used
        if other in program.formulas
        and _is_a_product(program.formulas[other])
        and any(ways[column] > 1 for column in program.entries[other])
    ]


def _is_a_product(formula: Node) -> bool:
    """Tell whether the formula is only a product of names, numbers, sines and the like.

    A sum, a root or an inverse function is clearer by its name.
    """
    if isinstance(formula, Call):
        return is_trigonometric(formula)
    return len(signed_terms(formula)) == 1 and all(map(_is_a_product, children(formula)))
