"""This module gives observations that are taken from earlier solutions their covariances.

An adjustment weighs them by their a-priori covariances. A propagation carries on those that were reported.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from symadj.errors import Notice
from symadj.formulas.tree import Literal
from symadj.least_squares.linalg import Array
from symadj.model.classification import adjustment_of, is_implicit
from symadj.model.declarations import Declarations
from symadj.model.model import Model, Variable
from symadj.model.options import PROPAGATIONS
from symadj.model.origin import Fits, Origin, Roots
from symadj.units.quantity import as_quantity


class TakenObservations:
    """TakenObservations hold what a model's observations bring along from earlier solutions."""

    def __init__(self, model: Model, declarations: Declarations) -> None:
        origins = {
            name: earlier.origin(name, model.variables[name].origin)
            for name, earlier in declarations.taken.items()
        }
        self._notices = list(_retyped(model.variables, declarations))
        self._has_sigmas = (
            model.has("sigma")
            or any(kind == "covariance" for kind, *_ in declarations.matrices)
            or not all(origin.is_relative for origin in origins.values() if origin.apriori)
        )
        model, origins = self._in_common_units(model, origins)
        self.variables = {name: replace(model.variables[name], origin=origins[name]) for name in origins}
        self._origins = {name: origin for name, origin in origins.items() if origin.apriori}
        self.names = list(self._origins)  # those that have a precision
        self._has_fits = any(origin.fits for origin in self._origins.values())
        if is_implicit(model) and not model.options.method and self._has_fits:
            model = model.with_options(method=adjustment_of(model))  # only that pools the steps' variances
        self._model = model
        self._is_adjustment = (
            bool(model.equations) and model.options.method not in PROPAGATIONS and not is_implicit(model)
        )

    def _in_common_units(self, model: Model, origins: dict[str, Origin]) -> tuple[Model, dict[str, Origin]]:
        """Return the model with the earlier weights' working units, and the origins converted to its units.

        The model adopts only units that were chosen earlier and that it does not set itself. Only origins
        that count by weights are converted. One that cannot be stays as it is, and a notice is recorded.
        """
        weighted = {
            name: origin
            for name, origin in origins.items()
            if origin.apriori and (origin.is_unscaled or (origin.is_relative and not self._has_sigmas))
        }
        model = _with_earlier_units(model, weighted.values())
        converted = {name: origin.in_units(model.options.units) for name, origin in weighted.items()}
        if unconverted := tuple(name for name, origin in converted.items() if not origin):
            self._notices.append(Notice("taken_other_units", unconverted))
        return model, origins | {name: origin for name, origin in converted.items() if origin}

    def covariances(self) -> Array:
        """Return the covariance matrix of the observations in `names`, in SI.

        An adjustment gets the errors by which it weighs them, and a propagation the reported ones.
        """
        roots = [
            origin.as_weights(self._has_sigmas) if self._is_adjustment else origin.reported
            for origin in self._origins.values()
        ]
        rows = [[_covariance_between(first, second) for second in roots] for first in roots]
        return np.array(rows).reshape(len(roots), len(roots))

    def with_cofactors(self, variables: Mapping[str, Variable]) -> dict[str, Variable]:
        """Return the taken `variables` whose σ is only relative, each with a cofactor in place of that σ.

        In an adjustment with no sigmas, that is all of the taken ones.
        """
        changed, is_by_weights = {}, self._is_adjustment and not self._has_sigmas
        for name in (name for name, origin in self._origins.items() if is_by_weights or origin.is_unscaled):
            sigma = variables[name].sigma
            assert isinstance(sigma, Literal)
            cofactor = as_quantity((sigma.quantity.si / self._model.working_unit(name).size) ** 2)
            changed[name] = replace(variables[name], sigma=None, cofactor=cofactor)
        return changed

    def model(self) -> Model:
        """Return the model with the earlier adjustments' fits, and the notices about what was taken."""
        notices = [*self._model.notices, *self._notices]
        if scaled := self._scaled_aposteriori():
            notices.append(Notice("taken_aposteriori", scaled))
        fits = self._pooled_fits() if self._is_adjustment else self._estimate_behind_points()
        return replace(self._model, notices=tuple(notices), earlier_fits=fits)

    def _scaled_aposteriori(self) -> tuple[str, ...]:
        """Return the observations that had only weights, and so are adjusted with their estimated sigmas."""
        if not (self._is_adjustment and self._has_sigmas):
            return ()
        return tuple(
            name for name, origin in self._origins.items() if origin.is_relative and origin.redundancy
        )

    def _pooled_fits(self) -> Fits:
        """Return r and vᵀPv/σ₀² of each earlier adjustment whose residuals count towards this one's σ̂₀."""
        fits, scaled = dict(self._model.earlier_fits), set(self._scaled_aposteriori())
        options = self._model.options
        sigma0 = (
            options.sigma0.si / options.units.of(options.sigma0.unit.dimension).size if options.sigma0 else 1
        )
        for name, origin in self._origins.items():
            if name not in scaled:
                divisor = sigma0**2 if origin.is_relative else 1  # Bare weights were for σ₀ = 1.
                fits.update({source: (r, squares / divisor) for source, (r, squares) in origin.fits.items()})
        return fits

    def _estimate_behind_points(self) -> Fits:
        """Return a fit with the degrees of freedom of a propagation's confidence regions, if they have any.

        They are the least redundancy among the estimates of σ₀ that the points' coordinates rest on.
        """
        model = self._model
        coordinates = [name for axes in model.points.values() for name in axes]
        acting = {used for name in coordinates for used in model.program.variables_of(name)}
        is_any = not coordinates or not acting.isdisjoint(model.parameters)
        found = [origin.redundancy for name, origin in self._origins.items() if is_any or name in acting]
        least = min(filter(None, [*found, *(r for r, _ in model.earlier_fits.values())]), default=0)
        return {"estimate": (least, 0.0)} if least else {}


def _with_earlier_units(model: Model, origins: Iterable[Origin]) -> Model:
    """Return the model with each working unit that an origin chose and the model does not set itself.

    Where origins differ, the first counts.
    """
    for origin in origins:
        earlier = {"length_unit": origin.units.length, "angle_unit": origin.units.angle}
        taken = {option: earlier[option] for option in origin.chosen_units - model.options.given}
        model = model.with_options(**taken, given=model.options.given | taken.keys())
    return model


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
