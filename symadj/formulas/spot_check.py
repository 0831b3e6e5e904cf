"""This module checks that a tidied formula equals the plain one, by working out both with many digits."""

import random
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from symadj.formulas.arithmetic import Array, with_digits
from symadj.formulas.compiled import Compiled
from symadj.formulas.program import Program, dependency_order
from symadj.formulas.tree import Node, names_in

FINE = with_digits(40)
_RELATIVE = 1e-20  # half of the digits may be lost in differences
_NOISE = 1e-28  # what rounding leaves of a zero
_OTHER_POINTS = 3
_NEARBY = 0.03  # relative

Pair = tuple[Node, Node]  # a tidied form and the plain one


@lru_cache(maxsize=4096)
def _compiled(*formulas: Node) -> Compiled:
    return Compiled(formulas)


def _are_equal(pairs: Sequence[Pair], values: Mapping[str, Array], needed: int) -> list[bool]:
    """Tell, for each pair of a tidied and a plain form, whether they agree at all the points in `values`.

    A point at which a form has no value is ignored, but the tidied form must have a value at the first
    `needed` points.
    """
    results = _compiled(*(form for pair in pairs for form in pair))(values, FINE)
    agreements = []
    for tidied, plain in zip(results[::2], results[1::2], strict=True):
        points = list(np.broadcast(np.array(tidied, dtype=object), np.array(plain, dtype=object)))
        differ = any(abs(one - other) > _RELATIVE * abs(other) + _NOISE for one, other in points)
        agreements.append(not differ and all(FINE.context.isfinite(one) for one, _ in points[:needed]))
    return agreements


def equal_anywhere(pairs: Sequence[Pair], definitions: Mapping[str, Node]) -> list[bool]:
    """Tell, for each pair, whether its formulas agree at a few random points that are the same in every run.

    The points have nothing to do with the data. Names in `definitions` are computed from the others. A point
    at which either formula has no value is ignored.
    """
    draw = random.Random(0)
    formulas = (*(form for pair in pairs for form in pair), *definitions.values())
    free = dict.fromkeys(
        name for formula in formulas for name in names_in(formula) if name not in definitions
    )
    values = {
        name: FINE.array(np.array([draw.uniform(0.2, 1.2) for _ in range(_OTHER_POINTS)])) for name in free
    }
    for name in dependency_order(definitions):
        (values[name],) = _compiled(definitions[name])(values, FINE)
    return _are_equal(pairs, values, needed=0)


def equal_at(pairs: Sequence[Pair], program: Program, inputs: Array) -> list[bool]:
    """Tell, for each pair, whether its formulas agree at `inputs` and at a few points around them.

    `inputs` is one set of the program's inputs, as `FINE` numbers. The first formula of a pair must have a
    value there; apart from that, a point with no value is ignored.
    """
    draw = random.Random(0)
    factors = [[1, *(1 + draw.uniform(-_NEARBY, _NEARBY) for _ in range(_OTHER_POINTS))] for _ in inputs]
    table = program.values(inputs * np.array(factors), FINE)
    return _are_equal(pairs, dict(zip(program.row, table, strict=False)), needed=1)
