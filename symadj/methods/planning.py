"""This module answers the inverse question: which σ an observation needs, for a wanted σ of a result."""

import math
from collections.abc import Sequence

import numpy as np

from symadj.errors import SymadjError
from symadj.methods.batch import solve_batch
from symadj.methods.results import Result

_RANGE = 4.0  # powers of ten searched on each side of the present sigma, for an adjustment
_GRID = 65


def required_factor(result: Result, target: str, wanted: float, observations: Sequence[str]) -> float:
    """Return the largest factor on the sigmas of `observations` that keeps σ of `target` within `wanted`.

    It is infinite if any sigma will do, and NaN if none will. An adjustment is judged a priori. Its search
    covers factors from 1e-4 to 1e4. An observation with no σ is refused.
    """
    model = result.model
    if not all(result.apriori_sigmas.get(name) for name in observations):
        raise SymadjError("a required sigma is found from the present ones. Give every observation a sigma.")
    # At the adjusted values every set closes, so only the weights differ between them.
    fixed = {name: result.values[name] for name in model.program.variables}
    fixed |= {f"{name}.sigma": sigma for name, sigma in result.apriori_sigmas.items()}
    planned = model.with_options(variance="apriori", iterations=1 if result.adjustment else None)

    def sigmas(factors: np.ndarray) -> np.ndarray:
        """Return the σ of `target` for each of the factors."""
        inputs = {key: np.full(len(factors), value) for key, value in fixed.items()}
        inputs |= {f"{name}.sigma": fixed[f"{name}.sigma"] * factors for name in observations}
        found = solve_batch(planned, inputs).sigmas
        assert found is not None
        row: np.ndarray = found[model.program.row[target]]
        return row

    if result.adjustment is None:
        return _largest_root(*(sigmas(np.array([0.0, 1.0, 2.0])) ** 2 - wanted**2))
    low, high = -_RANGE, _RANGE
    for attempt in range(8):
        exponents = np.linspace(low, high, _GRID)
        meets = np.flatnonzero(sigmas(10**exponents) <= wanted)
        if not len(meets) or meets[-1] == _GRID - 1:
            if attempt:
                break
            return math.inf if len(meets) else math.nan
        low, high = exponents[meets[-1]], exponents[meets[-1] + 1]
    return float(10**low)


def _largest_root(at_0: float, at_1: float, at_2: float) -> float:
    """Return the largest positive root of the parabola with these values at 0, 1 and 2, or else NaN.

    One that does not curve upwards gives infinity if `at_1` is not above zero, and else NaN. In a propagation
    the variance is a parabola in the factor.
    """
    square = (at_2 - 2 * at_1 + at_0) / 2
    linear = at_1 - at_0 - square
    if square <= 1e-14 * max(abs(at_0), abs(at_2)):
        return math.inf if at_1 <= 0 else math.nan
    discriminant = linear**2 - 4 * square * at_0
    root = (math.sqrt(discriminant) - linear) / (2 * square) if discriminant >= 0 else math.nan
    return root if root > 0 else math.nan
