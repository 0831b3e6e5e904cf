"""This module finds sigmas, correlations and ellipses from a root G of the cofactor matrix G Gᵀ."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import numpy as np

from symadj.least_squares.ellipses import Ellipse, ellipse_of, ellipsoid_of
from symadj.least_squares.linalg import Array, norm, symmetric_without_noise
from symadj.methods.results import Precision
from symadj.model.model import Model


def precision_of(
    model: Model,
    unscaled: Callable[[Sequence[str]], Array],
    scale: float,
    of_observations: Mapping[str, float],
    degrees_of_freedom: int | None,
) -> Precision:
    """Return the sigmas of all variables, and the unknowns' covariances and the points' ellipses.

    `unscaled` gives a root of the named variables' cofactors, and `scale` is σ₀. They are kept apart so that
    correlations exist even if σ₀ is zero. `of_observations` has the observations' sigmas.
    `degrees_of_freedom` are those of an estimated σ₀, or None; they size the confidence regions.
    """
    coordinates = {name for point in model.points.values() for name in point}
    wanted = coordinates.union(model.derived, model.parameters)
    names = tuple(name for name in model.variables if name in wanted)
    root = unscaled(names)
    cofactors = symmetric_without_noise(root @ root.T)
    roots = np.sqrt(np.diag(cofactors))
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.clip(cofactors / np.outer(roots, roots), -1, 1)
    sigmas = dict(of_observations) | dict(zip(names, (scale * roots).tolist(), strict=True))
    others = [name for name in model.computed if name not in wanted]
    for first in range(0, len(others), 500):
        chunk = others[first : first + 500]
        sigmas |= zip(chunk, (scale * norm(unscaled(chunk))).tolist(), strict=True)
    of_point = {
        point: scale * root[[names.index(name) for name in axes]] for point, axes in model.points.items()
    }
    return Precision(
        sigmas=sigmas,
        names=names,
        covariance=scale**2 * cofactors,
        correlation=correlation,
        cofactor_root=unscaled,
        scale=scale,
        region=model.options.region(degrees_of_freedom),
        ellipses={point: _ellipse(rows) for point, rows in of_point.items()},
        relative_ellipses={
            (first, second): _ellipse(of_point[second][:2] - of_point[first][:2])
            for first, second in combinations(of_point, 2)
        },
        ellipsoids={point: ellipsoid_of(rows @ rows.T) for point, rows in of_point.items() if len(rows) == 3},
    )


def _ellipse(root: Array) -> Ellipse:
    """Return the standard ellipse of a point whose y and x are the first two rows of a covariance root."""
    y, x = root[:2]
    ellipse = ellipse_of(y @ y, x @ x, y @ x)
    return Ellipse(float(ellipse.a), float(ellipse.b), float(ellipse.theta))


def cleaned_root(root: Array, uncancelled: Array) -> Array:
    """Return the root with zeros in each row that is mere rounding beside its `uncancelled` size.

    The errors of such a quantity cancel, as in the sum of a triangle's adjusted angles.
    """
    return np.where((norm(root) <= 1e-13 * uncancelled)[:, None], 0.0, root)
