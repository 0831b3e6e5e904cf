"""This module states curve fits on plain arrays, to test the solver alone."""

import numpy as np
import sympy

from symadj.least_squares.blocks import layout_of
from symadj.least_squares.linear_step import Linearisation
from symadj.least_squares.model import AdjustmentModel
from symadj.least_squares.restarts import iterate

EPSILON = np.finfo(float).eps


def fit(formula, predictors, observed, starts, is_explicit=True):
    """Fit observed = formula(b1, b2, …) with unit weights, once from each row of `starts`."""
    starts, count = np.atleast_2d(np.array(starts, dtype=float)), len(observed)
    names = [f"b{i + 1}" for i in range(starts.shape[1])]
    curve = sympy.sympify(formula)
    function = sympy.lambdify([*names, *predictors], [curve, *map(curve.diff, names)])

    def linearise(sets, residuals, parameters):
        with np.errstate(all="ignore"):
            columns = function(*parameters.T[..., None], *predictors.values())
        values, *slopes, _ = np.broadcast_arrays(*columns, residuals)
        by_observations = np.tile([1.0] * count + [0.0], (len(sets), 1))
        by_parameters = -np.stack(slopes, -1)
        terms = np.abs(observed) + np.abs(by_parameters * parameters[:, None]).sum(-1)
        return Linearisation(observed + residuals - values, by_observations, by_parameters, EPSILON * terms)

    layout = layout_of(count, count, np.arange(count), np.arange(count), [])
    sigma0 = np.full(len(starts), np.inf)
    roots = [np.ones((1, count, 1, 1))]
    model = AdjustmentModel(layout, roots, linearise, count - len(names), sigma0, is_explicit, EPSILON)
    first = linearise(np.arange(len(starts)), np.zeros((len(starts), count)), starts)
    return iterate(model, starts, first, None)
