"""This module searches for rounded noise whose effects, such as misclosures, all have the wanted sizes."""

from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, norm

_STARTS = 24
_FEWEST_ROUNDS, _ROUNDS_PER_EFFECT, _MOST_ROUNDS = 12, 4, 240
_MOST_SIGMAS = 3.5  # no observation's noise grows past this, however weakly it acts
_WEAK = 1e-6  # of the largest singular value


@dataclass(frozen=True)
class Demands:
    """Demands hold the bounds on the linear effects of one variant's errors of measurement.

    The errors are `root` times a vector of standard noise, plus `fixed`, and are then rounded so that `true`
    plus the errors is a whole number of `steps`. An observation with a step of 0 is not rounded.
    """

    true: Array
    steps: Array
    root: Array
    fixed: Array
    effects: Array  # Each row turns the errors into one effect, to which its entry in `offsets` is added.
    offsets: Array
    lowest: Array  # These two bound each effect's absolute value.
    highest: Array
    whitened: Array  # It turns the errors into a vector whose squared length is vᵀPv/σ₀².
    lengths: tuple[float, float]  # These bound that length. A blunder in `fixed` does not count towards it.
    blunder: Array

    def errors(self, noise: Array) -> Array:
        """Return the rounded errors for each row of standard `noise`."""
        values = self.true + self.fixed + noise @ self.root.T
        rounded = np.round(values / as_divisor(self.steps)) * self.steps
        return np.asarray(np.where(self.steps > 0, rounded, values) - self.true)


def _misses(sizes: Array, lowest: Array | float, highest: Array | float) -> Array:
    """Return by what share each of the `sizes` lies outside its bounds, or 0 where it is within them."""
    below = (lowest - sizes) / as_divisor(np.asarray(lowest))
    return np.asarray(np.maximum(np.maximum(below, sizes / highest - 1), 0))


def search(demands: Demands, rng: np.random.Generator) -> tuple[Array, float]:
    """Return errors that meet the `demands` and 0, or else the nearest that were found and how far they miss.

    With many demands, chance alone would hardly ever meet all. So several random starts are improved side by
    side: each round moves one missed effect of each to a random size within its bounds.
    """
    slopes, radial = demands.effects @ demands.root, demands.whitened @ demands.root
    pushes, back = slopes / as_divisor(norm(slopes))[:, None] ** 2, np.linalg.pinv(radial, _WEAK)
    tops = np.minimum(demands.highest, 1.3 * demands.lowest + norm(slopes) / 2)
    noise, starts = rng.standard_normal((_STARTS, len(demands.true))), np.arange(_STARTS)
    best, least = np.zeros(len(demands.true)), np.inf
    for _ in range(min(_FEWEST_ROUNDS + _ROUNDS_PER_EFFECT * len(slopes), _MOST_ROUNDS)):
        errors = demands.errors(noise)
        effects = errors @ demands.effects.T + demands.offsets
        whitened = (errors - demands.blunder) @ demands.whitened.T
        lengths = norm(whitened)
        misses = _misses(np.abs(effects), demands.lowest, demands.highest)
        length_misses = _misses(lengths, *demands.lengths)
        # Misclosures that contradict the sigmas are worse than any result that does not show.
        totals = (misses > 0).sum(axis=1) + misses.sum(axis=1) + (length_misses > 0) * 2 * (len(slopes) + 1)
        totals += length_misses
        if totals.min() < least:
            best, least = errors[totals.argmin()], float(totals.min())
        if not least:
            break
        stretch = rng.uniform(*demands.lengths, _STARTS) / as_divisor(lengths) - 1
        change = (whitened * stretch[:, None]) @ back.T
        if len(slopes):
            rows = (rng.random(misses.shape) * (misses > 0)).argmax(axis=1)
            now = effects[starts, rows]
            wanted = np.copysign(rng.uniform(demands.lowest[rows], tops[rows]), now)
            wanted *= np.where((rng.random(_STARTS) < 0.2) & (np.abs(now) < np.abs(wanted)), -1, 1)
            change = np.where(length_misses[:, None] > 0, change, (wanted - now)[:, None] * pushes[rows])
        noise = np.clip(noise + change, -_MOST_SIGMAS, _MOST_SIGMAS)
    return best, least
