"""What one solution hands to the next problem, so that two steps give what one does."""

import numpy as np

from symadj.problem.methods.stochastic import Correlation
from symadj.problem.model import Origin
from symadj.problem.results import Result


def origin_of(result: Result, name: str) -> Origin:
    exact = result.true_errors.exact_errors.get(name) if result.true_errors else None
    if result.precision is None:
        return Origin(exact, {})
    model = result.model
    inherited = {
        other: own for other in model.observations if (own := model.variables[other].origin) and own.root
    }
    is_mixed = any((a in inherited) != (b in inherited) for a, b in model.correlations)
    if result.adjustment or is_mixed or not inherited:
        return Origin(exact, {result: result.precision.covariance_root([name])[0]})
    # Errors that came from earlier steps keep their source, so that a third step can draw on both.
    slopes = [result.derivative(name, other) for other in model.observations]
    own_part = [
        0.0 if other in inherited else slope * result.apriori_sigmas[other]
        for other, slope in zip(model.observations, slopes, strict=True)
    ]
    root: dict[object, np.ndarray] = {result: Correlation(model).times_root(np.array(own_part))}
    for other, slope in zip(model.observations, slopes, strict=True):
        for source, vector in inherited[other].root.items() if other in inherited else ():
            root[source] = root.get(source, 0) + slope * vector
    return Origin(exact, root)


def covariance_between(first: Origin, second: Origin) -> float:
    return float(
        sum(vector @ second.root[source] for source, vector in first.root.items() if source in second.root)
    )
