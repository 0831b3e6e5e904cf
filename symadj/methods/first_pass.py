"""The textbook's matrices of the first pass are read off the solver's factors, in working units.

Where the factors give a matrix, no law of the table is used. So the two check each other.
"""

import numpy as np

from symadj.least_squares.linalg import Array, doubles, norm, symmetric_without_noise, without_noise
from symadj.least_squares.linear_step import LinearSolution, Pass
from symadj.methods.stochastic import LARGEST_MATRIX, input_covariance
from symadj.methods.system import System
from symadj.model.classification import explicit_form
from symadj.model.procedure import Procedure
from symadj.procedure.method import Form, Method
from symadj.procedure.numeric import by_law

_CORRECTION_NOISE = 1e-14  # A correction below this share of its own scale is rounding.


def textbook_matrices(
    system: System, method: Method, opening: Pass, step: LinearSolution
) -> dict[str, Array]:
    """Return the matrices of the `opening` pass, which `step` solves, by key and in working units.

    `method` decides which there are, and in which form. In a very large problem, those with a row and a
    column for each observation or equation are left out.
    """
    model, steps = system.model, Procedure(system.model, Form(method)).steps
    of_l, of_x, of_f = map(model.sizes, (model.observations, model.parameters, model.equation_keys))
    precisions = doubles(system.precisions.cofactor_roots[:, 0])
    size = float(norm(doubles(opening.whitened_right[0])))
    right = doubles(opening.right[0]) / of_f + 0.0
    by_parameters = doubles(opening.point.by_parameters[0]) * of_x / of_f[:, None] + 0.0
    found = {"v": without_noise(step.residuals[0], size * precisions) / of_l}

    def add_by_law(key: str) -> None:
        found[key] = symmetric_without_noise(by_law(steps[key], steps, found.__getitem__))

    constraints = system.layout.constraints
    rows = np.setdiff1d(np.arange(len(of_f)), constraints)
    is_small = max(system.n, len(rows)) ** 2 <= LARGEST_MATRIX
    if is_small:
        found["Q"] = input_covariance(system.correlation, precisions / of_l)
    if system.u:
        design, whitened = doubles(opening.design[0]) * of_x, doubles(opening.whitened_right[0])
        found["N"] = symmetric_without_noise(design.T @ design)
        found["t"] = without_noise(design.T @ whitened, np.abs(design.T) @ np.abs(whitened))
        scale = size * norm(doubles(step.parameter_root[0]))
        found["dx"] = without_noise(step.corrections[0], scale, _CORRECTION_NOISE) / of_x
    if len(constraints):
        found |= {"C": by_parameters[constraints], "w": right[constraints]}
    if method is Method.PARAMETRIC:
        found |= {"A": np.zeros((system.n, system.u)), "f": np.zeros(system.n), "n": 0.0 - found.pop("t")}
        for row in rows:
            form = explicit_form(model, model.equations[row])
            assert form
            place = model.program.row[form.observation]
            found["A"][place] = 0.0 - form.sign * by_parameters[row]
            found["f"][place] = form.sign * right[row] + 0.0
        if is_small:
            add_by_law("P")
        return found
    found["f"] = right[rows]
    if system.u:
        found["B"] = by_parameters[rows]
    if is_small:
        found["A"] = (doubles(system.design(opening.point)) * of_l / of_f[:, None])[rows] + 0.0
        add_by_law("Qe")
        units = system.arithmetic.array(np.diag(of_f))[None]
        whitening = doubles(np.concatenate([part.whiten(units) for part in opening.stacks], axis=1)[0])
        whitening = whitening[:, rows]
        found["Pe"] = symmetric_without_noise(whitening.T @ whitening)
        found["k"] = without_noise(
            whitening.T @ doubles(step.whitened_residuals[0]), size * norm(whitening, axis=0)
        )
    return found
