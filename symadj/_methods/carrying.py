"""What one solution hands to the next problem, so that two steps give what one does."""

import numpy as np

from symadj._methods.results import Result
from symadj._methods.stochastic import Correlation
from symadj._model.problem import Carried


def carried_from(result: Result, name: str) -> Carried:
    exact = result.true_errors.exact_errors.get(name) if result.true_errors else None
    if result.precision is None:
        return Carried(exact, {})
    model = result.model
    inherited = {
        other: own for other in model.observations if (own := model.variables[other].carried) and own.loadings
    }
    is_mixed = any((a in inherited) != (b in inherited) for a, b in model.correlations)
    if result.adjustment or is_mixed or not inherited:
        return Carried(exact, {result: result.precision.loadings([name])[0]})
    # Errors that came from earlier steps keep their source, so that a third step can draw on both.
    slopes = [result.derivative(name, other) for other in model.observations]
    own_part = [
        0.0 if other in inherited else slope * result.apriori_sigmas[other]
        for other, slope in zip(model.observations, slopes, strict=True)
    ]
    loadings: dict[object, np.ndarray] = {result: Correlation(model).times_root(np.array(own_part))}
    for other, slope in zip(model.observations, slopes, strict=True):
        for source, vector in inherited[other].loadings.items() if other in inherited else ():
            loadings[source] = loadings.get(source, 0) + slope * vector
    return Carried(exact, loadings)


def covariance_between(first: Carried, second: Carried) -> float:
    return float(
        sum(
            vector @ second.loadings[source]
            for source, vector in first.loadings.items()
            if source in second.loadings
        )
    )
