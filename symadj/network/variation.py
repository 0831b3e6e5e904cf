"""This module makes the rules for a network's variants: new points move, but the geometry keeps its shape.

The n₀ necessary observations say where the points are, so drawing those draws the true points.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.methods.evaluation import given_values
from symadj.model.model import Model
from symadj.network.results import NetworkResult
from symadj.problem.problem import Problem
from symadj.units.quantity import Quantity

_MOST_CHANGE = 0.25  # of a line's length: how far one end may move against the other, at the worst
_WIDEST_TURN, _WIDEST_SHARE, _WIDEST_SHIFT = math.radians(5), 0.1, 50.0  # of one observation
_NO_EFFECT = 1e-9


def add_variation_rules(
    problem: Problem, result: NetworkResult, model: Model, keeps_points: bool = False
) -> None:
    """Give `problem` a range for each necessary observation, within which its variants are drawn.

    `model` is the network's parametric model. Levelling gets no rules: it has no shape to keep, and varies as
    any problem does. With `keeps_points`, a variant only measures the same points again. A range keeps the
    network's shape. The smallest reading of each set is held at its value, and so is an observation whose
    range is under its last digit.
    """
    if not result.is_adjusted[:, :2].any():
        return
    given = [model.variables[name].given for name in model.observations]
    zeros: dict[int, int] = {}  # each set's smallest reading stays, so that none swings past zero
    for row in sorted(range(len(given)), key=lambda row: given[row].si):
        group, row_in_group = result.network.locate(row)
        if group.kind.is_oriented:
            zeros.setdefault(int(group.sets[row_in_group]), row)
    evaluation = model.program.run(given_values(model))
    slopes = model.program.jacobian(evaluation, model.equation_keys)[:, len(given) :, 0]
    design, datum = slopes[: len(given)], slopes[len(given) :]
    rows = _necessary_rows(design, datum, [*zeros.values(), *range(len(given))])
    moves = np.linalg.pinv(np.vstack([design[rows], datum]))[:, : len(rows)]  # unknowns by observations
    widest = np.array([0.0 if keeps_points or row in zeros.values() else _widest(given[row]) for row in rows])
    for row, reach in zip(rows, _within_shape(result, moves, widest).tolist(), strict=True):
        value: Any = given[row]
        if reach := math.floor(reach / value.notation.step) * value.notation.step:
            ends: Any = [Quantity.rounded(value.si + sign * reach, value.notation) for sign in (-1, 1)]
            problem.vary(model.observations[row], *ends)
        else:
            problem.vary(model.observations[row], choose=[value])


def _widest(given: Quantity) -> float:
    """Return the most by which a variant may change the observation `given`, in metres or radians."""
    if given.unit.dimension.is_angle:
        return max(min(_WIDEST_TURN, abs(given.si) / 5, (math.tau - given.si) / 5), 0.0)
    return min(_WIDEST_SHARE * abs(given.si), _WIDEST_SHIFT)


def _necessary_rows(design: Array, datum: Array, order: Sequence[int]) -> list[int]:
    """Return the rows of as many observations as fix the geometry firmly, preferring those early in `order`.

    `design` and `datum` hold the derivatives of the observations and of the datum constraints by the
    unknowns.
    """
    scaled = design / as_divisor(norm(design))[:, None]
    free = np.linalg.svd(scaled, full_matrices=False)[0][:, : design.shape[1] - len(datum)]
    found: list[int] = []
    for _ in range(free.shape[1]):
        sizes = norm(free)
        found.append(row := next(candidate for candidate in order if sizes[candidate] > sizes.max() / 3))
        unit = free[row] / sizes[row]
        free = free - np.outer(free @ unit, unit)
    return found


def _within_shape(result: NetworkResult, moves: Array, widest: Array) -> Array:
    """Return the half ranges `widest`, cut so that no observed line changes by over a quarter of its length.

    `widest` has one for each varied observation. `moves` has a row for each unknown and a column for each of
    those observations: how far the unknown moves for a unit change.
    """
    shifts = np.zeros((*result.coordinates.shape, len(widest)))
    shifts[result.is_adjusted] = moves[: result.is_adjusted.sum()]
    ends = np.array(
        [
            (joined[0], target)
            for group in result.network.groups
            for joined in group.points
            for target in joined[1:]
        ]
    ).reshape(-1, 2)
    lengths = norm(np.diff(result.coordinates[ends, :2], axis=1)[:, 0])
    ends, lengths = ends[lengths > 0], lengths[lengths > 0]
    # Lines by observations.
    effects = norm(np.diff(shifts[ends, :2], axis=1)[:, 0], axis=1) / lengths[:, None]
    strongest = effects.max(axis=0, initial=0.0)
    reach = np.minimum(widest, _MOST_CHANGE / np.maximum(strongest, _NO_EFFECT))
    excess = max((effects @ reach).max(initial=0.0) / _MOST_CHANGE, 1.0)
    return np.asarray(np.where(strongest > _NO_EFFECT, reach / excess, reach))
