"""This module solves many input sets of one problem at once. A set that fails gets NaN and a reason."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from symadj.formulas.program import Evaluation
from symadj.least_squares.cofactors import Cofactors
from symadj.least_squares.iteration import Status
from symadj.least_squares.linalg import Array, norm
from symadj.least_squares.quality import adjusted_roots, estimated_sigma0, weighted_roots
from symadj.methods.adjustment import fit_of
from symadj.methods.evaluation import given_values
from symadj.methods.implicit import root_finding, total_jacobian
from symadj.methods.propagation import propagated_parts
from symadj.methods.stochastic import Correlation, Sets, declared, earlier_fits, precisions_of
from symadj.methods.system import System
from symadj.methods.whole_turns import whole_turns, with_turns
from symadj.model.assumptions import ASSUMPTIONS
from symadj.model.classification import method_of
from symadj.model.model import Model
from symadj.model.options import PROPAGATIONS
from symadj.procedure.method import Method

REASONS = {
    Status.UNDEFINED: "a formula has no value or no derivative, or a sigma or a symbol's sign is not valid",
    Status.DEPENDENT: "the equations are dependent",
    Status.UNDETERMINED: "the data cannot determine the parameters",
    Status.DIVERGED: "the adjustment did not converge",
}
_CACHED_NUMBERS = 400_000  # a chunk this small stays in the processor's cache


@dataclass
class Batch:
    """A Batch holds the results of many input sets.

    The rows are the program's, and the last axis runs over the sets. What does not apply is None.
    """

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

    def of_set(self, place: int) -> "Batch":
        """Return the batch of the one set with this index."""
        arrays = vars(self).items()
        return Batch(**{name: array[..., place : place + 1] for name, array in arrays if array is not None})


def solve_batch(model: Model, inputs: Mapping[str, Array]) -> Batch:
    """Solve the model for each input set, in chunks.

    `inputs` maps "a", "a.error" and "a.sigma" to arrays of one length, in SI. A set that fails raises no
    error: it gets NaN, and its status says why. With no inputs, there is one set, of the given values. A
    fault of the model itself, such as a method that does not fit, is refused.
    """
    program, method = model.program, method_of(model)
    count = len(next(iter(inputs.values()))) if inputs else 1
    given = given_values(model)
    width = len(program.variables)
    per_set = len(program.row) + width * (len(model.computed) + len(model.equations) + len(model.parameters))
    size = max(_CACHED_NUMBERS // (4 * per_set), 1 if per_set > 50_000 else 64)
    batch = None
    with np.errstate(all="ignore"):
        for first in range(0, count, size):
            sets = slice(first, first + size)
            chunk = {key: array[sets] for key, array in inputs.items()}
            values = np.repeat(given, min(size, count - first), axis=1)
            for name in chunk.keys() & program.row.keys():
                values[program.row[name]] = chunk[name]
            part = (
                _propagated(model, values, chunk)
                if method in PROPAGATIONS
                else _adjusted(model, method, values, chunk)
            )
            batch = _placed(part, sets, batch, count)
    assert batch is not None
    for name, words in model.assumptions.items():
        for word in words:
            batch.status[batch.solved & ~ASSUMPTIONS[word](batch.values[program.row[name]])] = (
                Status.UNDEFINED
            )
    failed = np.flatnonzero(~batch.solved)
    for field in fields(Batch)[1:]:
        if (array := getattr(batch, field.name)) is not None:
            array[..., failed] = np.nan
    return batch


def _propagated(model: Model, inputs: Array, overrides: Mapping[str, Array]) -> Batch:
    """Propagate errors and sigmas for each column of `inputs`, whose rows are the program's inputs.

    Parameters are solved for first, and their rows of `inputs` are overwritten. `overrides` maps "a.error"
    and "a.sigma" to arrays that replace the declared ones. A set with an undefined number or a negative σ
    gets the status UNDEFINED.
    """
    program, count = model.program, len(model.observations)
    status = np.full(inputs.shape[1], Status.SOLVED)
    if model.parameters:
        finding = root_finding(model)
        roots = solve_batch(finding, {name: inputs[program.row[name]] for name in program.inputs})
        inputs[program.rows(model.parameters)] = roots.values[finding.program.rows(model.parameters)]
        status = roots.status
    names = (*model.parameters, *model.computed)
    evaluation = program.run(inputs, with_magnitudes=False)
    sets, rows = Sets(evaluation.values, overrides), program.rows(names)
    values = evaluation.values[: len(program.row)]
    jacobian = total_jacobian(model, evaluation, names)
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
    status = np.where(is_fine | (status != Status.SOLVED), status, Status.UNDEFINED)
    return Batch(status, values, errors, sigmas, 0 * values[:count] if model.parameters else None)


def _adjusted(model: Model, method: Method, inputs: Array, overrides: Mapping[str, Array]) -> Batch:
    """Adjust each column of `inputs`. Sets that miss by the same whole turns are adjusted together."""
    start = model.program.run(inputs)
    if not (turns := whole_turns(model, start)).any():
        return _adjusted_from(model, method, start, overrides)
    patterns, places = np.unique(turns, axis=1, return_inverse=True)
    batch = None
    for place, pattern in enumerate(patterns.T):
        sets = np.flatnonzero(places.ravel() == place)
        turned, chosen = with_turns(model, pattern), {key: array[sets] for key, array in overrides.items()}
        part = _adjusted_from(turned, method, turned.program.run(inputs[:, sets]), chosen)
        batch = _placed(part, sets, batch, inputs.shape[1])
    assert batch is not None
    return batch


def _placed(part: Batch, sets: Array | slice, whole: Batch | None, count: int) -> Batch:
    """Copy `part` into the places `sets` of the batch of all `count` sets, and return that.

    If `whole` is None, it is made with the same arrays as `part`.
    """
    arrays = {name: array for name, array in vars(part).items() if array is not None}
    whole = whole or Batch(
        **{name: np.empty((*array.shape[:-1], count), array.dtype) for name, array in arrays.items()}
    )
    for name, array in arrays.items():
        getattr(whole, name)[..., sets] = array
    return whole


def _adjusted_from(model: Model, method: Method, start: Evaluation, overrides: Mapping[str, Array]) -> Batch:
    """Return the batch of all sets, adjusted from their evaluation at the given values.

    A set that fails, or has a σ that is not positive, raises no error: its status tells it.
    """
    program, every = model.program, np.arange(start.values.shape[1])
    system = System(model, method, Sets(start.values, overrides))
    precisions, first = system.precisions, system.linearisation(start)
    is_weighted = ((precisions.sigmas > 0) & np.isfinite(precisions.sigmas)).all(axis=0)
    first.misclosures[~is_weighted] = np.nan
    outcome = system.adjust(first)
    last = system.equations.pass_at(every, outcome.point, outcome.point_residuals)
    step = last.solve()
    cofactors = Cofactors(last, step)
    end = system.evaluate(every, outcome.residuals, outcome.parameters)
    diagonals, squares = fit_of(system, last, step, cofactors)
    estimate = estimated_sigma0(squares, system.r, precisions.sigma0, earlier_fits(model))
    scale = precisions.sigma0 if estimate is None or model.options.variance == "apriori" else estimate
    names = (*model.parameters, *model.computed)
    values, rows = end.values[: len(program.row)], program.rows(names)
    sigmas = np.zeros(values.shape)
    sigmas[: system.n] = scale * adjusted_roots(diagonals).T
    sigmas[rows] = scale * norm(cofactors.root_for(np.moveaxis(program.jacobian(end, names), -1, 0))).T
    is_fine = np.isfinite(values).all(axis=0) & np.isfinite(sigmas).all(axis=0)
    normalised = diagonals.weighted_residuals / weighted_roots(diagonals)
    status = np.where(is_fine | (outcome.status != Status.SOLVED), outcome.status, Status.UNDEFINED)
    return Batch(
        status, values, None, sigmas, diagonals.residuals.T, squares, normalised.T, precisions.sigma0
    )
