"""This module hands a solution's quantities to the next problem, so that two steps give what one does."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.methods.results import Result
from symadj.methods.stochastic import Correlation, precisions_at_start
from symadj.model.covariances import computed_quantity, computed_value
from symadj.model.model import Model
from symadj.model.origin import LimitSource, Origin, Roots
from symadj.units.dimension import TEMPERATURE


@dataclass(frozen=True)
class Handover:
    """A Handover presents a result to the next problem, as an `EarlierSolution`."""

    result: Result

    @property
    def has_precision(self) -> bool:
        return self.result.precision is not None

    def origin(self, name: str, declared: Origin | None) -> Origin:
        return _origin(self.result, name, declared)

    def has_measured(self, name: str, si: float) -> bool:
        return name in self.result.apriori_sigmas and si == self.result.start[name]


def taken_parts(result: Result, name: str) -> dict[str, Any]:
    """Return the parts of the declaration that makes a result's variable an input of the next problem."""
    model, earlier = result.model, result.model.variables[name]
    is_unchanged = earlier.role == "constant" or (earlier.role == "observation" and result.adjustment is None)
    parts: dict[str, Any] = {
        "value": earlier.given.counted_from(-earlier.zero)
        if is_unchanged
        else computed_value(result.values[name], earlier),
        "latex": earlier.latex,
        "unit": earlier.unit and earlier.unit.text,
        "decimals": earlier.decimals,
        "is_difference": (earlier.dimension.matches(TEMPERATURE) and _is_difference(result, name)) or None,
    }
    if earlier.role == "constant":
        return parts
    if errors := result.true_errors:
        parts |= {
            "error": computed_quantity(errors.errors[name], earlier),
            "exact_error": errors.exact_errors.get(name),
        }
    if result.limits:
        parts |= {
            "limit": computed_quantity(result.limits[name], earlier),
            "limit_terms": _limit_terms(result, name),
        }
    return parts | {"is_direction": name in model.directions or None}


def _is_difference(result: Result, name: str) -> bool:
    """Tell whether a variable in kelvins is known to be a difference of temperatures.

    It is if it was declared so, or if the problem uses °C or °F and the variable is no temperature.
    """
    variables = result.model.variables
    has_scale = any(variable.zero for variable in variables.values())
    return bool(variables[name].is_difference) or (has_scale and not variables[name].is_temperature)


def _limit_terms(result: Result, name: str) -> dict[LimitSource, float]:
    """Return by how much the named variable moves when each measured observation is off by its limit.

    An observation that was itself taken is traced back to its sources. Terms of zero are left out.
    """
    terms: dict[LimitSource, float] = {}
    for observation in result.model.observations:
        earlier = result.model.variables[observation].limit_terms
        slope = result.total_derivative(name, observation)
        for source, limit in (
            earlier or {LimitSource(result, observation): result.limits[observation]}
        ).items():
            terms[source] = terms.get(source, 0.0) + slope * limit
    return {source: term for source, term in terms.items() if term}


def _origin(result: Result, name: str, declared: Origin | None) -> Origin:
    """Return what the named variable brings to a later problem: the sources of its error, and the fits.

    Its exact error is the `declared` one, which is gone once the user has set another error.
    """
    exact = declared.exact_error if declared else None
    if result.precision is None:
        return Origin(exact)
    model, adjustment = result.model, result.adjustment
    precisions = precisions_at_start(result)
    origins = _usable_origins(model)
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
            # A cofactor that was taken becomes a σ only here, if this step sets σ₀.
            slope = by_name[other] * (precisions.sigma0[0] if model.variables[other].cofactor else 1)
            for source, vector in sources.items():
                roots[source] = roots.get(source, 0) + slope * vector
        return roots

    inherited = frozenset().union(*(origin.weighted for origin in origins.values()))
    new = [other for other in model.observations if other not in origins]
    is_passed_on = not (adjustment or new or model.options.sigma0)
    is_relative = not precisions.has_apriori or (
        is_passed_on and all(origin.is_relative for origin in origins.values())
    )
    common = Origin(
        exact,
        joined(
            {
                other: origin.apriori
                if model.variables[other].cofactor
                else origin.as_weights(not is_relative)
                for other, origin in origins.items()
            }
        ),
        units=model.options.units,
        weighted=inherited.union(model.dimensions[other] for other in new),
        chosen_units=model.options.given & {"length_unit", "angle_unit"},
    )
    if adjustment is None:
        fitting = (origin for origin in origins.values() if is_relative or not origin.is_relative)
        return replace(
            common,
            reported=joined({other: origin.reported for other, origin in origins.items()}),
            is_relative=is_relative,
            fits={source: fit for origin in fitting for source, fit in origin.fits.items()},
            redundancy=_least_redundancy(model, origins, by_name),
        )
    quality = adjustment.quality
    scale = quality.sigma0 / quality.sigma0_apriori
    return replace(
        common,
        reported={source: scale * vector for source, vector in common.apriori.items()},
        is_relative=is_relative,
        fits={
            **model.earlier_fits,
            result: (quality.r, quality.weighted_squares / quality.sigma0_apriori**2),
        },
        redundancy=quality.degrees_of_freedom,
    )


def _usable_origins(model: Model) -> dict[str, Origin]:
    """Return by name the origins of the taken observations that bring sources of error.

    Return none at all if the user has correlated such an observation with another kind, since the earlier
    sources then no longer tell all.
    """
    origins = {
        name: origin
        for name in model.observations
        if (origin := model.variables[name].origin) and origin.apriori
    }
    return {} if any((a in origins) != (b in origins) for a, b in model.correlations) else origins


def _least_redundancy(model: Model, origins: Mapping[str, Origin], slopes: Mapping[str, float]) -> int | None:
    """Return the smallest redundancy above zero behind the `origins` whose slope is not zero, or None.

    With no origins at all, the redundancies of the model's earlier fits count.
    """
    estimates = [origin.redundancy for name, origin in origins.items() if slopes[name]]
    # A saved problem has no origins, and keeps only the redundancy.
    saved = () if origins else (r for r, _ in model.earlier_fits.values())
    return min(filter(None, [*estimates, *saved]), default=None)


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
