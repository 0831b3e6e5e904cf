"""Warnings about declarations that solve, but are probably not what was meant."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache

from symadj._algebra.dimensions import Dimensions
from symadj._algebra.plain import formula_text
from symadj._algebra.program import Program
from symadj._algebra.tape import evaluate
from symadj._algebra.tree import TRIGONOMETRIC, Call, Node, Pi, Sum, names_in, signed_terms, walk
from symadj._methods.results import Notice
from symadj._model.problem import Model
from symadj._units.dimension import PLAIN, Dimension


def bare_angles(model: Model, values: Mapping[str, float]) -> list[Notice]:
    """A number with no unit that stands for an angle, and is over a full turn in radians."""
    terms = _bare_angle_terms(model.program, tuple(model.dimensions.items()))
    large = [formula_text(term) for term in terms if abs(evaluate(term, values)) > 2 * math.pi]
    return [Notice("bare_angle", text=", ".join(large[:5]))] if large else []


@lru_cache(maxsize=16)
def _bare_angle_terms(program: Program, known: tuple[tuple[str, Dimension], ...]) -> list[Node]:
    dimensions = Dimensions(dict(known))
    has_angles = any(dimension.is_angle for _, dimension in known)

    def angle_terms(formula: Node) -> Iterator[Node]:
        for part in walk(formula):
            if isinstance(part, Call) and part.function in TRIGONOMETRIC:
                yield from (term for _, term in signed_terms(part.arguments[0]))
            elif has_angles and isinstance(part, Sum) and dimensions.of(part).is_angle:
                yield from part.terms

    terms = dict.fromkeys(term for formula in program.formulas.values() for term in angle_terms(formula))
    return [
        term
        for term in terms
        if dimensions.of(term) == PLAIN and len(names_in(term)) < 2 and Pi() not in walk(term)
    ]
