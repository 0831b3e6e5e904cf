"""A problem with no question asks for the usual entries of its method, which are listed here."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, combinations, product
from typing import NamedTuple

from symadj.formulas.equation_keys import plain_name
from symadj.methods.matrices import has_step
from symadj.methods.results import Result
from symadj.page.question.parts import asked_points
from symadj.procedure.method import Method
from symadj.procedure.step import Asked, Stage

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
    """Return the keys of a blank answer file: those that the question asks, or else the usual ones.

    The usual ones come in the procedure's order. With `everything`, the question is ignored, and rarer keys
    are added.
    """
    if result.model.question and not everything:
        return list(asked_points(result))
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
    """Yield a group for each matrix of these stages that the result has, if it is small enough to enter.

    Those that are asked only on request are left out. A group is usual only if `is_usual` and its step is
    usually asked.
    """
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


def result_keys(result: Result) -> list[str]:
    """Return the expected keys that are results, and no steps on the way; if there are none, return all."""
    keys = expected_keys(result)
    return [key for key in keys if key.split("/")[0] in _RESULTS] or keys
