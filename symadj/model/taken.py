"""This module gives observations that are taken from earlier solutions their covariances.

An adjustment weighs them by their a-priori covariances. A propagation carries on those that were reported.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from symadj.errors import Notice
from symadj.formulas.tree import Literal
from symadj.least_squares.linalg import Array
from symadj.model.classification import adjustment_of, is_implicit
from symadj.model.declarations import Declarations
from symadj.model.model import Model, Roots, Variable
from symadj.model.options import PROPAGATIONS
from symadj.units.quantity import as_quantity


class TakenObservations:
    """TakenObservations hold what a model's observations bring along from earlier solutions."""

    def __init__(self, model: Model, declarations: Declarations) -> None:
        origins = {
            name: earlier.origin(name, model.variables[name].origin)
            for name, earlier in declarations.taken.items()
        }
        self.variables = {name: replace(model.variables[name], origin=origins[name]) for name in origins}
        self._origins = {name: origin for name, origin in origins.items() if origin.apriori}
        self.names = list(self._origins)  # those that have a precision
        self._has_fits = any(origin.fits for origin in self._origins.values())
        if is_implicit(model) and not model.options.method and self._has_fits:
            model = model.with_options(method=adjustment_of(model))  # only that pools the steps' variances
        self._model, self._declarations = model, declarations
        self._is_adjustment = (
            bool(model.equations) and model.options.method not in PROPAGATIONS and not is_implicit(model)
        )
        self._has_sigmas = (
            model.has("sigma")
            or any(kind == "covariance" for kind, *_ in declarations.matrices)
            or not all(origin.is_relative for origin in self._origins.values())
        )

    def covariances(self) -> Array:
        """Return the covariance matrix of the observations in `names`, in SI."""
        roots = [
            origin.as_weights(self._has_sigmas) if self._is_adjustment else origin.reported
            for origin in self._origins.values()
        ]
        rows = [[_covariance_between(first, second) for second in roots] for first in roots]
        return np.array(rows).reshape(len(roots), len(roots))

    def with_cofactors(self, variables: Mapping[str, Variable]) -> dict[str, Variable]:
        """Return the taken ones among `variables` with cofactors in place of sigmas, if those have no scale.

        Return none if a declared σ, or for a propagation an earlier adjustment, gives the scale.
        """
        if self._has_sigmas or (self._has_fits and not self._is_adjustment):
            return {}
        changed = {}
        for name in self.names:
            sigma = variables[name].sigma
            assert isinstance(sigma, Literal)
            cofactor = as_quantity((sigma.quantity.si / self._model.working_unit(name).size) ** 2)
            changed[name] = replace(variables[name], sigma=None, cofactor=cofactor)
        return changed

    def model(self) -> Model:
        """Return the model with the earlier adjustments' fits, and the notices about what was taken."""
        notices = [*self._model.notices, *_retyped(self._model.variables, self._declarations)]
        if scaled := self._scaled_aposteriori():
            notices.append(Notice("taken_aposteriori", scaled))
        fits = self._pooled_fits() if self._is_adjustment else self._single_estimate()
        return replace(self._model, notices=tuple(notices), earlier_fits=fits)

    def _scaled_aposteriori(self) -> tuple[str, ...]:
        """Return the observations that had only weights, and so are adjusted with their estimated sigmas."""
        if not (self._is_adjustment and self._has_sigmas):
            return ()
        return tuple(name for name, origin in self._origins.items() if origin.is_relative)

    def _pooled_fits(self) -> dict[object, tuple[int, float]]:
        """Return r and vᵀPv/σ₀² of each earlier adjustment whose residuals count towards this one's σ̂₀."""
        fits, scaled = dict(self._model.earlier_fits), set(self._scaled_aposteriori())
        for name, origin in self._origins.items():
            if name not in scaled:
                fits.update(origin.fits)
        return fits

    def _single_estimate(self) -> dict[object, tuple[int, float]]:
        """Return a fit that gives a propagation its degrees of freedom, if one estimate gave all errors."""
        estimates = {earlier for earlier in self._declarations.taken.values() if earlier.has_precision}
        is_single = len(estimates) == 1 and len(self.names) == len(self._model.observations)
        freedom = estimates.pop().degrees_of_freedom if is_single else None
        return {"estimate": (freedom, 0.0)} if freedom else {}


def _covariance_between(first: Roots, second: Roots) -> float:
    """Return the covariance of two taken quantities, from the sources of error that they share."""
    return float(sum(vector @ second[source] for source, vector in first.items() if source in second))


def _retyped(variables: Mapping[str, Variable], declarations: Declarations) -> Iterator[Notice]:
    """Yield a notice of observations that were typed again, not taken, and so lose their correlations."""
    earlier = {solution for solution in declarations.taken.values() if solution.has_precision}
    names = tuple(
        name
        for name, variable in variables.items()
        if variable.role == "observation" and name not in declarations.taken and variable.value
        if any(solution.has_measured(name, variable.given.si) for solution in earlier)
    )
    if names:
        yield Notice("retyped_observation", names)
