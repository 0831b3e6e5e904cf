"""The textbook's matrices of the first pass, in working units, read off the solver's factors."""

import numpy as np

from symadj.least_squares.linalg import Array, doubles, norm, symmetric_without_noise, without_noise
from symadj.least_squares.linear_step import LinearSolution, Pass
from symadj.methods.stochastic import LARGEST_MATRIX, input_covariance
from symadj.methods.system import System
from symadj.model.classification import explicit_form


def textbook_matrices(system: System, method: str, opening: Pass, step: LinearSolution) -> dict[str, Array]:
    model = system.model
    of_l, of_x, of_f = map(model.sizes, (model.observations, model.parameters, model.equation_keys))
    precisions = doubles(system.precisions.cofactor_roots[:, 0])
    size = float(norm(doubles(opening.whitened_right[0])))
    right = doubles(opening.right[0]) / of_f + 0.0
    by_parameters = doubles(opening.point.by_parameters[0]) * of_x / of_f[:, None] + 0.0
    found = {"v": without_noise(step.residuals[0], size * precisions) / of_l}
    constraints = system.layout.constraints
    rows = np.setdiff1d(np.arange(len(of_f)), constraints)
    is_small = max(system.n, len(rows)) ** 2 <= LARGEST_MATRIX
    if is_small:
        found["Q"] = input_covariance(system.correlation, precisions / of_l)
    if system.u:
        design, whitened = doubles(opening.design[0]) * of_x, doubles(opening.whitened_right[0])
        found["N"] = symmetric_without_noise(design.T @ design)
        found["t"] = without_noise(design.T @ whitened, np.abs(design.T) @ np.abs(whitened))
        found["dx"] = (
            without_noise(step.corrections[0], size * norm(doubles(step.parameter_root[0])), 1e-14) / of_x
        )
    if len(constraints):
        found |= {"C": by_parameters[constraints], "w": right[constraints]}
    if method == "parametric":
        found |= {"A": np.zeros((system.n, system.u)), "f": np.zeros(system.n), "n": 0.0 - found.pop("t")}
        for row in rows:
            form = explicit_form(model, model.equations[row])
            assert form
            own = model.program.row[form.observation]
            found["A"][own], found["f"][own] = (
                0.0 - form.sign * by_parameters[row],
                form.sign * right[row] + 0.0,
            )
        if is_small:
            found["P"] = symmetric_without_noise(np.linalg.inv(found["Q"]))
        return found
    found["f"] = right[rows]
    if system.u:
        found["B"] = by_parameters[rows]
    if is_small:
        found["A"] = (doubles(system.design(opening.point)) * of_l / of_f[:, None])[rows] + 0.0
        found["Qe"] = symmetric_without_noise(found["A"] @ found["Q"] @ found["A"].T)
        units = system.arithmetic.array(np.diag(of_f))[None]
        whitening = doubles(np.concatenate([part.whiten(units) for part in opening.stacks], axis=1)[0])[
            :, rows
        ]
        found["Pe"] = symmetric_without_noise(whitening.T @ whitening)
        found["k"] = without_noise(
            whitening.T @ doubles(step.whitened_residuals[0]), size * norm(whitening, axis=0)
        )
    return found
