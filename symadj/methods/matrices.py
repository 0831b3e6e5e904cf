"""Every matrix of a result by its name, in working units."""

import numpy as np

from symadj.errors import SymadjError, refuse_unknown
from symadj.least_squares.linalg import Array, symmetric_without_noise, without_noise
from symadj.methods.results import Result

_CANCELLED = 1e-12  # of a cofactor: what is left of a difference below this is rounding


def json_matrices(result: Result) -> dict[str, Array]:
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


def named_matrix(result: Result, name: str) -> Array:
    model, matrices = result.model, json_matrices(result)
    further = {}
    if errors := result.true_errors:
        for key, names in (("Delta_x", model.observations), ("Delta_y", model.unknowns)):
            matrices[key] = np.array([errors.errors[own] for own in names]) / model.sizes(names)
    if result.adjustment:
        further = {"Qll": model.observations, "Qvv": model.observations}
        further |= {"Qxx": model.parameters} if model.parameters else {}
        if model.derived:
            matrices["J"] = (
                result.jacobian * model.sizes(model.program.variables) / model.sizes(model.derived)[:, None]
            )
    elif model.parameters:
        keys = model.equation_keys
        for key, by in (("A", model.observations), ("B", model.parameters)):
            slopes = np.array([[result.derivative(of, own) for own in by] for of in keys])
            matrices[key] = slopes * model.sizes(by) / model.sizes(keys)[:, None]
    if result.adjustment and name in ("Q", "P", "Qvv") and "Q" not in matrices:
        raise SymadjError(
            f"the matrix {name} is too large to be kept. Use the figures of single observations."
        )
    if result.adjustment and name == "P" and name not in matrices:
        if np.linalg.matrix_rank(
            scaled := matrices["Q"] / np.outer(*[np.diag(matrices["Q"]) ** 0.5] * 2)
        ) < len(scaled):
            raise SymadjError("Q is singular, so there is no P. Use Q.")
        return symmetric_without_noise(np.linalg.inv(matrices["Q"]))
    refuse_unknown([name], [*matrices, *further], "matrix")
    if name == "Qvv":
        roots = np.sqrt(np.diag(matrices["Q"]))
        return without_noise(
            matrices["Q"] - result.cofactors(further[name]), np.outer(roots, roots), _CANCELLED
        )
    return result.cofactors(further[name]) if name in further else np.array(matrices[name])
