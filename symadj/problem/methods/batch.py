"""Many input sets of one problem at once. A set that fails gets NaN and a reason."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from symadj.least_squares.cofactors import Cofactors
from symadj.least_squares.iteration import Status
from symadj.least_squares.linalg import Array, norm
from symadj.least_squares.quality import UNCONTROLLED
from symadj.problem.methods.classification import method_of
from symadj.problem.methods.evaluation import given_values
from symadj.problem.methods.propagation import propagated_parts
from symadj.problem.methods.stochastic import Correlation, Sets, declared, precisions_of
from symadj.problem.methods.system import System
from symadj.problem.model import Model
from symadj.problem.options import PROPAGATIONS

REASONS = {
    Status.UNDEFINED: "a formula has no value or no derivative, or a sigma is not valid",
    Status.DEPENDENT: "the equations are dependent",
    Status.UNDETERMINED: "the data cannot determine the parameters",
    Status.DIVERGED: "the adjustment did not converge",
}
_CACHED_NUMBERS = 400_000  # a chunk this small stays in the processor's cache


@dataclass
class Batch:
    """Rows are the program's; the last axis runs over the sets. What does not apply is None."""

    status: Array
    values: Array
    errors: Array | None = None
    sigmas: Array | None = None  # an observation's is a priori, or that of its adjusted value
    residuals: Array | None = None
    weighted_squares: Array | None = None
    normalised: Array | None = None  # Baarda's w times σ₀
    sigma0: Array | None = None  # a priori

    @property
    def solved(self) -> Array:
        solved: Array = self.status == Status.SOLVED
        return solved


def solve_batch(model: Model, inputs: Mapping[str, Array]) -> Batch:
    """`inputs` maps "a", "a.error" and "a.sigma" to arrays of one length, in SI."""
    program, method = model.program, method_of(model)
    count = len(next(iter(inputs.values()))) if inputs else 1
    given = given_values(model)
    width = len(program.variables)
    per_set = len(program.row) + width * (len(model.computed) + len(model.equations) + len(model.parameters))
    size = max(_CACHED_NUMBERS // (4 * per_set), 1 if per_set > 50_000 else 64)
    chunks = []
    with np.errstate(all="ignore"):
        for first in range(0, count, size):
            own = {key: array[first : first + size] for key, array in inputs.items()}
            values = np.repeat(given, min(size, count - first), axis=1)
            for name in own.keys() & program.row.keys():
                values[program.row[name]] = own[name]
            chunks.append(
                _propagated(model, values, own)
                if method in PROPAGATIONS
                else _adjusted(model, method, values, own)
            )
    parts = [[getattr(chunk, field.name) for chunk in chunks] for field in fields(Batch)]
    batch = Batch(*(None if part[0] is None else np.concatenate(part, axis=-1) for part in parts))  # type: ignore[arg-type]
    failed = np.flatnonzero(~batch.solved)
    for field in fields(Batch)[1:]:
        if (array := getattr(batch, field.name)) is not None:
            array[..., failed] = np.nan
    return batch


def _propagated(model: Model, inputs: Array, overrides: Mapping[str, Array]) -> Batch:
    program, count = model.program, len(model.observations)
    evaluation = program.run(inputs)
    sets, rows = Sets(evaluation.values, overrides), program.rows(model.computed)
    values = evaluation.values[: len(program.row)]
    jacobian = program.jacobian(evaluation, model.computed)
    is_fine = np.isfinite(values[: len(inputs)]).all(axis=0) & np.isfinite(values[rows]).all(axis=0)
    is_fine &= np.isfinite(jacobian).all(axis=(0, 1))
    with_errors, with_covariances = propagated_parts(model)
    errors = sigmas = None
    if with_errors or any(key.endswith(".error") for key in overrides):
        errors = np.zeros(values.shape)
        errors[:count] = declared(model, "error", sets)
        errors[rows] = np.einsum("qos,os->qs", jacobian, errors[:count])
        is_fine &= np.isfinite(errors[:count]).all(axis=0)
    if with_covariances or any(key.endswith(".sigma") for key in overrides):
        sigmas = np.zeros(values.shape)
        sigmas[:count] = precisions_of(model, sets, is_adjustment=False).sigmas
        root = Correlation(model).times_root(np.swapaxes(jacobian * sigmas[:count], 1, 2))
        sigmas[rows] = np.sqrt(np.einsum("qso,qso->qs", root, root))
        is_fine &= ((sigmas[:count] >= 0) & np.isfinite(sigmas[:count])).all(axis=0)
    return Batch(np.where(is_fine, Status.SOLVED, Status.UNDEFINED), values, errors, sigmas)


def _adjusted(model: Model, method: str, inputs: Array, overrides: Mapping[str, Array]) -> Batch:
    program, every = model.program, np.arange(inputs.shape[1])
    start = program.run(inputs)
    system = System(model, method, Sets(start.values, overrides))
    precisions, first = system.precisions, system.linearisation(start)
    is_weighted = ((precisions.sigmas > 0) & np.isfinite(precisions.sigmas)).all(axis=0)
    first.misclosures[~is_weighted] = np.nan
    outcome = system.adjust(first)
    last = system.equations.pass_at(every, outcome.point, outcome.point_residuals)
    step = last.solve()
    cofactors = Cofactors(last, step)
    end = system.evaluate(every, outcome.residuals, outcome.parameters)
    squares = norm(step.whitened_residuals) ** 2
    is_aposteriori = system.r > 0 and model.options.variance != "apriori"
    scale = np.sqrt(squares / system.r) if is_aposteriori else precisions.sigma0
    names = (*model.parameters, *model.computed)
    values, rows = end.values[: len(program.row)], program.rows(names)
    sigmas = np.zeros(values.shape)
    sigmas[: system.n] = scale * np.sqrt(cofactors.adjusted.T)
    sigmas[rows] = scale * norm(cofactors.root_for(np.moveaxis(program.jacobian(end, names), -1, 0))).T
    is_fine = np.isfinite(values).all(axis=0) & np.isfinite(sigmas).all(axis=0)
    is_testable = cofactors.of_weighted_residuals * cofactors.observations > UNCONTROLLED
    normalised = cofactors.weighted_residuals / np.sqrt(
        np.where(is_testable, cofactors.of_weighted_residuals, np.nan)
    )
    status = np.where(is_fine | (outcome.status != Status.SOLVED), outcome.status, Status.UNDEFINED)
    return Batch(status, values, None, sigmas, outcome.residuals.T, squares, normalised.T, precisions.sigma0)
