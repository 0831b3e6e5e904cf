"""This module says why an adjustment has no solution, in terms of its equations and parameters."""

import numpy as np

from symadj.errors import SymadjError, listed
from symadj.least_squares.iteration import Outcome, Status
from symadj.least_squares.linalg import (
    INVOLVED,
    Array,
    as_divisor,
    dependent_columns,
    diagonal,
    doubles,
    norm,
    thin_qr,
)
from symadj.least_squares.linear_step import DEPENDENT, Linearisation, Pass
from symadj.methods.system import System

FIRST_SET = np.array([0])

# These bound the search for dependence that shows only once the conditions are met.
_MOST_OBSERVATIONS = 500  # it works on dense matrices
_SUSPECT_SINE = 0.3  # at a wider angle, conditions are not two forms of one
_ALIKE_SINES = 30  # conditions within this factor of the narrowest angle are suspect together
_NEWTON_STEPS = 8  # from measured values, which nearly meet the conditions, these reach rounding

_LOST_SINGULAR_VALUE = 1e-12  # of a matrix with unit columns


def failure(system: System, outcome: Outcome, first: Linearisation) -> SymadjError:
    """Return the error for a failed adjustment: dependent equations, free parameters or no convergence."""
    status = outcome.status[0]
    with np.errstate(all="ignore"):
        opening = system.equations.pass_at(FIRST_SET, first, system.arithmetic.full(outcome.residuals.shape))
        if status == Status.DEPENDENT:
            return _dependence(system, opening)
        if status == Status.UNDETERMINED and opening.solve().smallest_pivot[0] <= system.equations.lost_pivot:
            return _indeterminacy(
                system, system.equations.pass_at(FIRST_SET, outcome.point, outcome.point_residuals)
            )
    return _divergence(system, outcome)


def _dependent(system: System, rows: list[int]) -> SymadjError:
    """Return the error that names the equations in `rows` as dependent."""
    names = [system.model.equations[row].name for row in rows]
    if len(names) == 1:
        return SymadjError(
            f"equation {names[0]} does not change with its quantities at the given values: all its "
            "derivatives are zero. Check it, or write it another way."
        )
    remedy = "Remove it, or replace it with an independent one."
    if system.u:
        remedy += " If it says something about the parameters alone, write it without observations."
    return SymadjError(
        f"the equations {listed(names)} are dependent: {names[-1]} follows from the others, or contradicts "
        "them. " + remedy
    )


def _dependence(system: System, opening: Pass) -> SymadjError:
    """Find the equations that are dependent in the first pass, and return the error that names them.

    If only the correlations make them dependent, the error says so.
    """
    constraints = system.layout.constraints
    blocks = [
        (rows, (design @ root).T)
        for part in opening.stacks
        for rows, design, root in zip(part.stack.equations, part.design[0], part.root[0], strict=True)
    ]
    blocks.append((constraints, (opening.point.by_parameters[0, constraints] / opening.column_sizes).T))
    rows, columns = min(
        (block for block in blocks if len(block[0])), key=lambda block: _sines(block[1]).min()
    )
    found = rows[dependent_columns(columns, DEPENDENT)].tolist()
    by_observations = doubles(system.design(opening.point))[found] * doubles(
        system.precisions.cofactor_roots[:, 0]
    )
    if system.model.correlations and len(found) <= system.n and _sines(by_observations.T).min() > DEPENDENT:
        return SymadjError(
            "the correlations leave no error in a combination of "
            f"{listed(system.model.equations[row].name for row in found)}: the covariance matrix is "
            "singular, so it gives no weights. Use correlations nearer to zero, or leave out an "
            "observation that follows from the others."
        )
    return _dependent(system, found)


def _sines(columns: Array) -> Array:
    """Return, for each column, the sine of its angle to the span of the columns before it.

    A small one shows dependence.
    """
    columns = doubles(columns)
    return np.abs(diagonal(thin_qr(columns / as_divisor(norm(columns, axis=0)))[1]))


def refuse_hidden_dependence(system: System, first: Linearisation) -> None:
    """Refuse conditions that turn out to be dependent once they are met.

    Two forms of one nonlinear condition look independent until the observations meet one of them. Only
    conditions that are nearly dependent at `first` are tried. Nothing is checked if there are parameters,
    very many observations, or more conditions than observations.
    """
    if system.u or not 1 < system.r <= system.n <= _MOST_OBSERVATIONS:
        return
    scale = doubles(system.precisions.cofactor_roots[:, 0])
    sines = _sines((doubles(system.design(first)) * scale).T)
    if not DEPENDENT < sines.min() < _SUSPECT_SINE:
        return
    for kept in {tuple(sines > sines.min()), tuple(sines > min(_ALIKE_SINES * sines.min(), _SUSPECT_SINE))}:
        point, residuals, rows = first, np.zeros((1, system.n)), np.array(kept)
        for _ in range(_NEWTON_STEPS):
            weighted, misclosures = doubles(system.design(point)) * scale, doubles(point.misclosures[0])
            if not np.isfinite(weighted).all() or not np.isfinite(misclosures).all():
                break
            if _sines(weighted.T).min() <= DEPENDENT:
                raise _dependent(system, dependent_columns(weighted.T, DEPENDENT))
            sizes = as_divisor(norm(weighted[rows]))
            residuals -= (
                scale * np.linalg.lstsq(weighted[rows] / sizes[:, None], misclosures[rows] / sizes)[0]
            )
            point = system.linearise(FIRST_SET, residuals, np.zeros((1, 0)))


def _indeterminacy(system: System, last: Pass) -> SymadjError:
    """Return the error that names the parameters which the equations leave free."""
    bound = doubles(last.point.by_parameters[0, system.layout.constraints] / last.column_sizes)
    rows = np.concatenate(
        [doubles(last.design[0] / last.column_sizes), bound / as_divisor(norm(bound))[:, None]]
    )
    sizes, directions = np.linalg.svd(thin_qr(rows)[1])[1:]
    free = directions[sizes <= max(_LOST_SINGULAR_VALUE, sizes.min())]
    names = [
        name
        for name, share in zip(system.model.parameters, norm(free, axis=0), strict=True)
        if share > INVOLVED
    ]
    return SymadjError(
        f"the data cannot determine the parameter(s) {listed(names, 30)}: {len(free)} more independent "
        "equation(s) are needed. Add observations or a constraint between the parameters, make one of them a "
        "constant, or try other starting values."
    )


def _divergence(system: System, outcome: Outcome) -> SymadjError:
    """Return the error for passes that did not converge, naming the equation furthest from holding."""
    with np.errstate(all="ignore"):
        sizes = np.abs(doubles(outcome.point.misclosures[0] / as_divisor(outcome.point.rounding[0])))
    worst = system.model.equations[int(np.argmax(np.nan_to_num(sizes)))].name
    advice = "Try starting values nearer the solution, and check" if system.u else "Check"
    return SymadjError(
        f"the adjustment did not converge in {outcome.passes[0]} passes; equation {worst} is the furthest "
        f"from holding. {advice} that the equations can be met, that the units are right and that no "
        "observation has a blunder. The option iterations = 1 shows the first pass."
    )
