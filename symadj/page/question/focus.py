"""A part may need a section for only some of the unknowns. The page then works on a narrowed result."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from symadj.methods.precision import precision_of
from symadj.methods.results import Result
from symadj.page.page import Page


@contextmanager
def focused(page: Page, names: Collection[str], points: Collection[str]) -> Iterator[None]:
    """Let the page's writers see only these computed variables as the derived ones, and only these points.

    The symbols and the digits stay those of the whole page.
    """
    whole = page.result
    page.result = _narrowed(whole, names, points)
    page.model, page.is_focused = page.result.model, True
    try:
        yield
    finally:
        page.result, page.model, page.is_focused = whole, whole.model, False


def _narrowed(result: Result, names: Collection[str], points: Collection[str]) -> Result:
    whole = result.model
    variables = dict(whole.variables)
    for name in whole.computed:
        variables[name] = replace(variables[name], role="derived" if name in names else "auxiliary")
    model = replace(
        whole, variables=variables, points={p: axes for p, axes in whole.points.items() if p in points}
    )
    precision = result.precision
    if precision:
        measured = {name: precision.sigmas[name] for name in model.observations}
        narrowed = precision_of(model, precision.cofactor_root, precision.scale, measured, None)
        precision = replace(narrowed, region=precision.region)
    return replace(
        result,
        model=model,
        jacobian=_jacobian(result, model.derived if result.adjustment else model.unknowns),
        precision=precision,
        variance_shares={name: row for name, row in result.variance_shares.items() if name in model.unknowns},
    )


def _jacobian(result: Result, names: tuple[str, ...]) -> np.ndarray:
    """Return the result's Jacobian matrix with a row for each of these variables."""
    program = result.model.program
    if not result.adjustment:
        slopes = [[result.total_derivative(name, by) for by in result.model.observations] for name in names]
        return np.array(slopes).reshape(len(names), len(result.model.observations))
    evaluation = program.run(np.array([[result.values[name]] for name in program.inputs]))
    return np.asarray(program.jacobian(evaluation, names)[..., 0], dtype=float)
