"""Each step of a result is given here as a NumPy array, in working units."""

from collections.abc import Callable

import numpy as np

from symadj.errors import SymadjError, refuse_unknown
from symadj.least_squares.linalg import Array, symmetric_without_noise, without_noise
from symadj.methods.results import Result
from symadj.procedure.numeric import by_law
from symadj.procedure.step import Stage, Step, StepKind

_CANCELLED = 1e-12  # What a difference leaves of a cofactor, below this share of it, is rounding.


def json_matrices(result: Result) -> dict[str, Array]:
    """Return the matrices that a result's JSON holds, by their keys and in working units."""
    model, matrices = result.model, {}
    outputs = model.derived if result.adjustment else model.unknowns
    of_x, of_y = (model.sizes(names)[:, None] for names in (model.observations, outputs))
    if result.adjustment:
        matrices = dict(result.adjustment.matrices)
    elif outputs:
        matrices["J"] = (result.jacobian.T * of_x).T / of_y if len(of_x) else result.jacobian
    if result.input_covariance is not None and not result.adjustment:
        matrices["Sigma_xx"] = (result.input_covariance / of_x).T / of_x
    if result.precision and outputs:
        matrices["Sigma_yy"] = (result.precision.between(outputs) / of_y).T / of_y
    return matrices


def named_matrix(result: Result, key: str) -> Array:
    """Return a step's matrix as `Solution.matrix` does, and refuse a key that the result does not have."""
    steps, stored = result.procedure.steps, json_matrices(result)
    if result.adjustment and key in ("Q", "P", "Qvv") and "Q" not in stored:
        raise SymadjError(
            f"the matrix {key} is too large to be kept. Use the figures of single observations."
        )
    if result.adjustment and key == "P" and key not in stored and not is_regular(stored["Q"]):
        raise SymadjError("Q is singular, so there is no P. Use Q.")
    offered = [step.key for step in steps.values() if step.is_public and step.key not in stored]
    refuse_unknown([key], [*stored, *(other for other in offered if has_step(result, other))], "matrix")
    return np.array(step_matrix(result, key))


def is_regular(cofactors: Array) -> bool:
    """Tell whether a cofactor matrix has an inverse, whatever the units of its rows."""
    roots = np.diag(cofactors) ** 0.5
    return bool(np.linalg.matrix_rank(cofactors / np.outer(roots, roots)) == len(cofactors))


def has_step(result: Result, key: str) -> bool:
    """Tell whether the solver has the numbers of a step, or of all that its law needs."""
    step = result.procedure.steps.get(key)
    if step is None:
        return False
    if key in json_matrices(result) or _reader(result, step):
        return True
    is_unsolved = result.adjustment is not None and result.adjustment.is_first_singular and key == "dx"
    return bool(step.law and not is_unsolved and all(has_step(result, other) for other in step.law.inputs))


def step_matrix(result: Result, key: str) -> Array:
    """Return the solver's own numbers for a step; if it has none, return what the step's law gives.

    With only weights, a covariance step gives cofactors.
    """
    steps = result.procedure.steps
    if result.has_only_cofactors and key in ("Sigma", "Sigma_xx", "Sigma_yy") and has_step(result, key):
        # Weights alone give no covariances, and cofactors stay the same when a page changes its units.
        return result.cofactors(result.procedure.labels(key)[0])
    if (stored := json_matrices(result).get(key)) is not None:
        return stored
    if read := _reader(result, steps[key]):
        return read()
    matrix = by_law(steps[key], steps, lambda earlier: step_matrix(result, earlier))
    return symmetric_without_noise(matrix) if steps[key].is_symmetric else matrix


def _reader(result: Result, step: Step) -> Callable[[], Array] | None:
    """Return a function that takes a step's matrix from the solver's results outside the JSON.

    Return None if the solver keeps no such numbers for the step.
    """
    model, errors, labels = result.model, result.true_errors, result.procedure.labels(step.key)

    def true_errors() -> Array:
        assert errors
        return np.asarray([errors.errors[name] for name in labels[0]] / model.sizes(labels[0]))

    def derivatives() -> Array:
        rows, columns = labels
        in_si = (
            result.jacobian
            if result.adjustment
            else [[result.derivative(a, b) for b in columns] for a in rows]
        )
        return np.asarray(in_si * model.sizes(columns) / model.sizes(rows)[:, None])

    def residual_cofactors() -> Array:
        given = json_matrices(result)["Q"]
        roots = np.sqrt(np.diag(given))
        return without_noise(given - result.cofactors(labels[0]), np.outer(roots, roots), _CANCELLED)

    if step.kind is StepKind.GATHERED and not step.key.startswith("Delta"):
        values = result.start if step.stage is Stage.GIVEN else result.values
        return lambda: np.asarray([values[name] for name in labels[0]] / model.sizes(labels[0]))
    if step.key == "Sigma" and (given := result.input_covariance) is not None:
        return lambda: given / np.outer(model.sizes(labels[0]), model.sizes(labels[0]))
    if not result.adjustment:
        readers = {"A": derivatives, "B": derivatives}
        return (readers | dict.fromkeys(("Delta_x", "Delta_y") if errors else (), true_errors)).get(step.key)
    if step.key == "Sigma_xx":
        scale = result.adjustment.quality.sigma0**2
        return lambda: scale * result.cofactors(labels[0])
    if step.key in ("Qll", "Qxx"):
        return lambda: result.cofactors(labels[0])
    is_kept = "Q" in result.adjustment.matrices
    return derivatives if step.key == "J" else residual_cofactors if step.key == "Qvv" and is_kept else None
