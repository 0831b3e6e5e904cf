"""This module finds which piece of a formula holds at a point, and which part has a kink or a jump there."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from symadj.errors import quoted
from symadj.formulas.compiled import evaluate
from symadj.formulas.functions import FUNCTIONS
from symadj.formulas.plain import formula_text
from symadj.formulas.program import Program
from symadj.formulas.tree import ZERO, Call, Node, children, names_in, rebuilt, walk

_NEARLY = 1e-11  # of the largest value in the part; the doubles here only explain what more digits found


def kink_of(program: Program, name: str, by: str, values: Mapping[str, float]) -> str:
    """Return a clause that names the kink for which `name` has no derivative by the variable `by` at
    `values`.

    It is empty if no kink is the reason.
    """
    for part in _parts_taken(program.formulas[name], values):
        if (
            isinstance(part, Call)
            and (kink := FUNCTIONS[part.function].kink)
            and any(by in program.variables_of(used) for used in names_in(part))
            and _is_on_edge(part, values)
        ):
            return f"{quoted(formula_text(part))} {kink}"
    return ""


def piece_at(formula: Node, values: Mapping[str, float]) -> Node:
    """Return the formula with each if(…) in it replaced by the piece that holds at these values.

    One stays as it is if no piece holds, or if its condition has no value.
    """
    if not (isinstance(formula, Call) and formula.function == "if"):
        return rebuilt(formula, lambda child: piece_at(child, values))
    condition, then, *otherwise = formula.arguments
    truth = evaluate(condition, values)
    if truth == 1:
        return piece_at(then, values)
    return piece_at(otherwise[0], values) if truth == 0 and otherwise else formula


def _parts_taken(node: Node, values: Mapping[str, float]) -> Iterator[Node]:
    """Yield the parts of the formula, the inner ones first, except those in branches not taken at these
    values.
    """
    parts = children(node)
    if isinstance(node, Call) and node.function == "if":
        truth = evaluate(parts[0], values)
        parts = (parts[0], *(parts[1:2] if truth == 1 else parts[2:]))
    for part in parts:
        yield from _parts_taken(part, values)
    yield node


def _is_on_edge(call: Call, values: Mapping[str, float]) -> bool:
    """Tell whether the call lies on its kink or its jump at these values, apart from rounding."""
    scale = max(abs(float(evaluate(part, values))) for part in walk(call))
    sides = [float(evaluate(side, values)) for side in (*call.arguments, ZERO)[: max(len(call.arguments), 2)]]
    result = float(evaluate(call, values))
    if call.function == "mod":
        return min(abs(result), abs(result - sides[1])) <= _NEARLY * scale
    if FUNCTIONS[call.function].takes_more:  # only a tie for the first place is a kink
        sides = [side for side in sides if abs(side - result) <= _NEARLY * scale]
    return any(abs(one - other) <= _NEARLY * scale for one, other in combinations(sides, 2))
