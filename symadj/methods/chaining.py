"""This module hands a solution's quantities to the next problem, so that two steps give what one does."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.methods.results import Result
from symadj.methods.stochastic import Correlation, precisions_at_start
from symadj.model.model import Origin, Roots


@dataclass(frozen=True)
class Handover:
    """A Handover presents a result to the next problem, as an `EarlierSolution`."""

    result: Result

    @property
    def has_precision(self) -> bool:
        return self.result.precision is not None

    @property
    def degrees_of_freedom(self) -> int | None:
        return self.result.precision.region.degrees_of_freedom if self.result.precision else None

    def origin(self, name: str, declared: Origin | None) -> Origin:
        return _origin(self.result, name, declared)

    def has_measured(self, name: str, si: float) -> bool:
        return name in self.result.apriori_sigmas and si == self.result.start[name]


def _origin(result: Result, name: str, declared: Origin | None) -> Origin:
    """Return what the named variable brings to a later problem: the sources of its error, and the fits.

    Its exact error is the `declared` one, which is gone once the user has set another error.
    """
    exact = declared.exact_error if declared else None
    if result.precision is None:
        return Origin(exact)
    model, adjustment = result.model, result.adjustment
    precisions = precisions_at_start(result)
    origins = {
        other: origin
        for other in model.observations
        if (origin := model.variables[other].origin) and origin.apriori
    }
    if any((a in origins) != (b in origins) for a, b in model.correlations):
        origins = {}  # tied to new observations by the user, so their earlier sources do not tell all
    sigmas, slopes = precisions.sigmas[:, 0], _sensitivities(result, name, precisions.cofactor_roots[:, 0])
    is_new = np.array([other not in origins for other in model.observations])
    root = Correlation(model).times_root(np.where(is_new, slopes * sigmas, 0.0))
    by_name = dict(zip(model.observations, slopes.tolist(), strict=True))

    def joined(inherited: Mapping[str, Roots]) -> dict[object, Array]:
        """Return the variable's error by source: this result, and the earlier steps in `inherited`.

        Earlier errors keep their source, so that a third step can draw on both.
        """
        roots: dict[object, Array] = {result: root}
        for other, sources in inherited.items():
            for source, vector in sources.items():
                roots[source] = roots.get(source, 0) + by_name[other] * vector
        return roots

    earlier = {source: fit for origin in origins.values() for source, fit in origin.fits.items()}
    is_relative = not precisions.has_apriori
    if adjustment is None:
        apriori = joined({other: origin.apriori for other, origin in origins.items()})
        reported = joined({other: origin.reported for other, origin in origins.items()})
        is_relative |= bool(origins) and all(origin.is_relative for origin in origins.values())
        return Origin(exact, apriori, reported, is_relative, earlier)
    quality = adjustment.quality
    apriori = joined({other: origin.as_weights(not is_relative) for other, origin in origins.items()})
    scale = quality.sigma0 / quality.sigma0_apriori
    reported = {source: scale * vector for source, vector in apriori.items()}
    fits = {source: fit for source, fit in earlier.items() if quality.earlier.r}
    fits[result] = quality.r, quality.weighted_squares / quality.sigma0_apriori**2
    return Origin(exact, apriori, reported, is_relative, fits)


def _sensitivities(result: Result, name: str, cofactor_roots: Array) -> Array:
    """Return the derivatives of the named variable by the measured observations."""
    model = result.model
    if result.adjustment is None:
        return np.array([result.total_derivative(name, other) for other in model.observations])
    assert result.precision
    # A result is uncorrelated with the residuals, so its cofactors with l are those with l̂.
    named, adjusted = (result.precision.cofactor_root(names) for names in ([name], model.observations))
    roots = as_divisor(cofactor_roots)
    shared = adjusted @ named[0] / roots
    if model.correlations:
        correlation = Correlation(model).among(range(len(roots)))
        shared = np.linalg.lstsq(correlation, shared, rcond=1e-12)[0]
    return np.asarray(shared / roots if norm(named[0]) else 0 * roots)
