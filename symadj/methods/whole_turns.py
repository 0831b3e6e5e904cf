"""This module mends equations that are linear in angles and miss by whole turns.

Readings on both sides of north give such equations.
"""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np

from symadj.formulas.program import Evaluation
from symadj.formulas.tree import Literal, signed_terms, summed
from symadj.least_squares.linalg import Array, doubles, norm
from symadj.model.model import Model
from symadj.units.quantity import Quantity
from symadj.units.unit import DEGREE, GON

NEARLY = math.radians(10)  # a misclosure this near to a whole turn is that turn
_NEW_DIRECTION = 1e-9  # relative part of a row that earlier rows do not explain


def whole_turns(model: Model, start: Evaluation) -> Array:
    """Return the whole turns by which the left side exceeds the right, for each equation and input set.

    Starting values play no part: as many equations as there are parameters are met first, those nearest to
    holding, and the others are judged after that. The array has a row for each equation. Only one that is
    linear in angles, has no bearing and misses by nearly whole turns gets a count other than 0.
    """
    program, count = model.program, len(model.observations)
    turns = np.zeros((len(model.equations), start.values.shape[1]), dtype=int)
    keys = model.equation_keys
    rows = [
        row for row, key in enumerate(keys) if model.dimensions[key].is_angle and key not in model.periodic
    ]
    misclosures = doubles(start.values[program.rows([keys[row] for row in rows])])
    is_sound = np.isfinite(misclosures).all(axis=0)
    if not rows or not (np.abs(misclosures[:, is_sound]) > math.pi / 2).any():
        return turns
    first = int(np.argmax(is_sound))
    inputs = doubles(start.values[: len(program.inputs), [first, first]])
    inputs[: len(program.variables), 1] += np.random.default_rng(0).uniform(
        0.01, 0.02, len(program.variables)
    )
    here, nearby = np.moveaxis(program.jacobian(program.run(inputs), [keys[row] for row in rows]), -1, 0)
    is_linear = np.isclose(here, nearby, rtol=1e-12, atol=0).all(axis=1)
    is_linear &= (here[:, :count] == np.round(here[:, :count])).all(axis=1)
    design, misclosures = here[is_linear, count:], misclosures[is_linear]
    if held := _independent(design, np.argsort(np.abs(misclosures[:, first]), kind="stable")):
        misclosures = misclosures - design @ np.linalg.pinv(design[held]) @ misclosures[held]
    nearest = np.nan_to_num(np.round(misclosures / math.tau), posinf=0, neginf=0)
    turns[np.array(rows)[is_linear]] = np.where(np.abs(misclosures - nearest * math.tau) < NEARLY, nearest, 0)
    return turns


def _independent(design: Array, order: Array) -> list[int]:
    """Return the indices of the first rows of `design`, taken in `order`, that span all its rows."""
    chosen, basis = [], np.zeros((0, design.shape[1]))
    for row in order.tolist():
        rest = design[row] - basis.T @ (basis @ design[row])
        if norm(rest) > _NEW_DIRECTION * norm(design[row]):
            chosen.append(row)
            basis = np.vstack([basis, rest / norm(rest)])
    return chosen


def with_turns(model: Model, turns: Array) -> Model:
    """Return the model with one set's whole turns written into its equations, so that they close."""
    if not turns.any():
        return model
    is_in_gon = any(model.variables[name].given.unit == GON for name in model.observations)
    unit, full = (GON, 400) if is_in_gon else (DEGREE, 360)
    equations = list(model.equations)
    for row in np.flatnonzero(turns).tolist():
        count, equation = int(turns[row]), equations[row]
        term = (1 if count > 0 else -1, Literal(Quantity.of(Decimal(abs(count) * full), unit)))
        if equation.is_bare:
            equations[row] = replace(
                equation, left=summed([*signed_terms(equation.left), (-term[0], term[1])])
            )
        else:
            equations[row] = replace(equation, right=summed([*signed_terms(equation.right), term]))
        equations[row] = replace(equations[row], turns=count)
    return replace(model, equations=tuple(equations))
