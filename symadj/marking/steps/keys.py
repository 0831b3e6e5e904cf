"""This module says which entries a problem has, and which step an entry's key means."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, combinations, product
from typing import NamedTuple

from symadj.formulas.equation_keys import equation_key, plain_name
from symadj.marking.steps.graph import Graph, Inner, Key
from symadj.methods.matrices import has_step
from symadj.methods.results import Result
from symadj.procedure.method import Method
from symadj.procedure.step import Asked, Stage

# Av + w = 0, and v + BΔ = f for observation equations.
_OTHER_LETTERS = {"matrices/w": "matrices/f", "matrices/B": "matrices/A", "matrices/t": "matrices/n"}
_RESULTS = (
    "values",
    "errors",
    "true_values",
    "limits",
    "residuals",
    "adjusted",
    "sigmas",
    "weights",
    "ellipses",
)
_LARGEST_BY_HAND = 400  # entries of a matrix in a blank answer file


def expected_keys(result: Result, everything: bool = False) -> list[str]:
    """Return the keys of a blank answer file in the procedure's order; with `everything`, rarer ones too.

    Without `everything`, the keys that [marking] asks for take their place, if there are any.
    """
    if result.model.marking.ask and not everything:
        return list(result.model.marking.ask)
    groups = chain(
        _adjustment_groups(result) if result.adjustment else (),
        _value_groups(result),
        _precision_groups(result) if result.precision else (),
    )
    return [
        f"{group.table}/{name}" for group in groups if group.is_usual or everything for name in group.names
    ]


class _Group(NamedTuple):
    """A group is a run of keys in one table."""

    table: str
    names: Iterable[str]
    is_usual: bool = True


def _pairs(result: Result, names: Collection[str]) -> list[str]:
    """Return "F/a" for each named formula and each variable in it, or nothing if those are too many."""
    found = [f"{plain_name(name)}/{by}" for name in names for by in result.model.program.variables_of(name)]
    return found if len(found) <= _LARGEST_BY_HAND else []


def _matrix_groups(result: Result, stages: Collection[Stage], is_usual: bool = True) -> Iterator[_Group]:
    """Yield the table's steps of these stages, as far as they are asked and small enough to work by hand."""
    procedure = result.procedure
    for step in procedure.steps.values():
        if step.stage not in stages or step.asked is Asked.ON_REQUEST:
            continue
        if 0 < math.prod(procedure.shape(step.key)) <= _LARGEST_BY_HAND and has_step(result, step.key):
            yield _Group("matrices", [step.key], is_usual and step.asked is Asked.USUALLY)


def _adjustment_groups(result: Result) -> Iterator[_Group]:
    model = result.model
    yield _Group("statistics", ["n", "n0", "r"], False)
    yield _Group(
        "equations", [equation.name for equation in model.equations], result.method is Method.CONDITIONAL
    )
    yield _Group("derivatives", _pairs(result, model.equation_keys), False)
    yield from _matrix_groups(result, set(Stage) - {Stage.PRECISION})
    yield _Group("values", model.parameters)
    yield _Group("residuals", model.observations)
    yield _Group("adjusted", model.observations)


def _value_groups(result: Result) -> Iterator[_Group]:
    model = result.model
    if result.as_adjustment and not result.adjustment:
        yield _Group("values", model.parameters)
    for name in (name for name in model.program.order if name in model.variables):
        yield _Group("values", [name], name in model.derived)
    if not result.adjustment and not result.as_adjustment:
        yield _Group("derivatives", _pairs(result, model.derived))
        yield from _matrix_groups(result, [Stage.MATRICES])
    if result.true_errors:
        yield _Group("contributions", _pairs(result, model.derived), not result.as_adjustment)
        yield _Group("errors", model.unknowns)
        yield _Group("true_values", model.unknowns)
    if result.limits:
        yield _Group("limits", model.unknowns)


def _precision_groups(result: Result) -> Iterator[_Group]:
    model, parts = result.model, ("a", "b", "theta")
    assert result.precision
    if result.adjustment:
        yield from _matrix_groups(result, [Stage.PRECISION], result.asks_sigmas)
        if result.adjustment.quality.r:
            yield _Group("statistics", ["vPv", "sigma0_aposteriori"], result.asks_sigmas)
    elif not result.as_adjustment:
        yield from _matrix_groups(result, set(Stage) - {Stage.MATRICES}, result.asks_sigmas)
    yield _Group("sigmas", model.unknowns, result.asks_sigmas)
    if result.has_only_cofactors:
        cofactors = zip(model.derived, result.cofactors(model.derived).diagonal(), strict=True)
        yield _Group("weights", [name for name, cofactor in cofactors if cofactor])
    yield _Group("correlations", map("/".join, combinations(result.precision.names[:12], 2)), False)
    yield _Group("ellipses", map("/".join, product(model.points, parts)), result.asks_ellipses)
    lines = map("/".join, combinations(list(model.points)[:6], 2))
    yield _Group("relative_ellipses", map("/".join, product(lines, parts)), False)


def result_keys(keys: list[str]) -> list[str]:
    """Return the keys that are results rather than steps on the way, or all `keys` if none is a result."""
    return [key for key in keys if key.split("/")[0] in _RESULTS] or keys


def step_key(result: Result, graph: Graph, key: str, written: Collection[str]) -> Key | None:
    """Return the key of the step that an entry means, or None. `written` are the keys of all the entries."""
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
    """Return the usual key of an entry that has a second spelling in an adjustment."""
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
