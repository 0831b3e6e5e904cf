"""This module tells which step an entry's key means, since some entries have a second spelling."""

from collections.abc import Collection

from symadj.formulas.equation_keys import equation_key
from symadj.marking.steps.graph import Graph, Inner, Key
from symadj.methods.results import Result
from symadj.procedure.method import Method

# Av + w = 0, and v + BΔ = f for observation equations.
_OTHER_LETTERS = {"matrices/w": "matrices/f", "matrices/B": "matrices/A", "matrices/t": "matrices/n"}


def step_key(result: Result, graph: Graph, key: str, written: Collection[str]) -> Key | None:
    """Return the key of the step that an entry means, or None if the graph has no such step.

    `written` are the keys of all the paper's entries. A second spelling stands for the usual key only if that
    is not written too.
    """
    table, *names = key.split("/")
    variables = result.model.variables
    if not names:
        return None
    meant: Key = key
    if table == "correlations" and set(names) <= variables.keys():
        meant = "/".join([table, *sorted(names, key=list(variables).index)])
    elif table == "errors" and result.limits and not result.true_errors:
        meant = "/".join(["limits", *names])
    elif not graph.find(key) and (usual := _OTHER_LETTERS.get(key)) and usual not in written:
        meant = usual
    elif result.adjustment:
        meant = _in_an_adjustment(result, graph, key, written)
    return meant if graph.find(meant) else None


def _in_an_adjustment(result: Result, graph: Graph, key: str, written: Collection[str]) -> Key:
    """Return the key of the step that an entry means in an adjustment; `key` if it has no second spelling.

    `written` are the keys of all the paper's entries. An observation under "values" is its adjusted value,
    unless that is written too: then it is the measured one. A misclosure is that before the adjustment.
    """
    (table, name, *others), model = key.split("/"), result.model
    if table == "values" and name in model.observations:
        return Inner.START.of(name) if f"adjusted/{name}" in written else f"adjusted/{name}"
    if table == "adjusted" and name in model.unknowns:
        return f"values/{name}"
    if table == "misclosures":
        return Inner.START.of(equation_key(name))
    if key == "matrices/Sigma_xx" and not model.parameters:
        return "matrices/Sigma"
    if result.method is Method.PARAMETRIC and table == "derivatives" and name in model.observations:
        program = graph.model.program
        giving = [
            equation.name for equation in graph.model.equations if name in program.variables_of(equation.key)
        ]
        return "/".join([table, *giving[:1], *others])
    return key
