"""Relations with those named quantities written out that would hide a part of a derivative.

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
    """The formula, and the names that are no longer in it."""
    formula = program.formulas[name]
    gone: set[str] = set()
    while hiding := _hiding(program, formula):
        longer = substituted(formula, {other: program.formulas[other] for other in hiding})
        if size(longer) > _LONGEST:
            break
        formula = longer
        gone.update(hiding)
    if not gone:
        return formula, frozenset()
    literals: dict[str, Node] = {}
    words, own = Vocabulary([formula], {}, (), literals), signed_terms(program.formulas[name])
    terms: list[tuple[int, Node]] = []
    for sign, term in signed_terms(formula):  # one by one, so that they keep their order
        joined = term if (sign, term) in own else words.tree(to_sympy(term, literals))
        terms += [(sign * inner, part) for inner, part in signed_terms(joined)]
    return summed(terms), frozenset(gone)


def _hiding(program: Program, formula: Node) -> list[str]:
    """Named products that rest on a variable which reaches the formula in another way too."""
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
    """Of names, sines and the like. A sum, a root or an inverse function is clearer by its name."""
    if isinstance(formula, Call):
        return is_trigonometric(formula)
    return len(signed_terms(formula)) == 1 and all(map(_is_a_product, children(formula)))
