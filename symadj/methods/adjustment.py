"""This module runs one adjustment, conditional, parametric or combined, and finds its precision."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial

import numpy as np

from symadj.errors import Notice, SymadjError, listed
from symadj.formulas.program import Evaluation, Program
from symadj.least_squares.cofactors import Cofactors
from symadj.least_squares.iteration import Outcome, PassRecord, Status
from symadj.least_squares.linalg import Array, doubles, norm, without_noise
from symadj.least_squares.linear_step import Linearisation, LinearSolution, Pass
from symadj.least_squares.quality import Diagonals, Quality, assess
from symadj.methods.diagnosis import FIRST_SET, failure, refuse_hidden_dependence
from symadj.methods.evaluation import arithmetic_of, at_given_values, named_values, refuse_undefined
from symadj.methods.first_pass import textbook_matrices
from symadj.methods.precision import cleaned_root, precision_of
from symadj.methods.results import Adjustment, Result
from symadj.methods.stochastic import Sets, earlier_fits, input_covariance, mixed_weights, refuse_bad_declared
from symadj.methods.system import System
from symadj.methods.whole_turns import whole_turns, with_turns
from symadj.model.model import Model
from symadj.procedure.method import Method


def adjust(model: Model, method: Method) -> Result:
    """Adjust the model by `method` and return its result, or raise an error that says why it fails.

    If equations miss by whole turns, the result's model has those turns written into them.
    """
    start = at_given_values(model, model.equation_keys)
    if (turns := whole_turns(model, start)[:, 0]).any():
        model = with_turns(model, turns)
        start = at_given_values(model, model.equation_keys)
    values = named_values(model, start)
    system = System(model, method, Sets(start.values, {}, arithmetic_of(model)))
    _refuse_bad_sigmas(system, values)
    first = system.linearisation(start)
    refuse_hidden_dependence(system, first)
    outcome = system.adjust(first)
    if outcome.status[0] != Status.SOLVED:
        raise failure(system, outcome, first)

    last = system.equations.pass_at(FIRST_SET, outcome.point, outcome.point_residuals)
    step = last.solve()
    cofactors = Cofactors(last, step)
    quality, residuals = _assessed(system, last, step, cofactors)
    end = system.evaluate(FIRST_SET, system.arithmetic.array(residuals[None]), outcome.parameters)
    refuse_undefined(model, end, (*model.computed, *model.equation_keys), "at the adjusted values")
    # What a constraint fixes cancels only as far as the passes have converged.
    of_parameters = norm(doubles(step.parameter_root[0])) * (1e4 if len(system.layout.constraints) else 0)
    precisions = np.append(doubles(system.precisions.cofactor_roots), of_parameters)

    root: Callable[[Sequence[str]], Array] = partial(
        _cofactor_root, model.program, end, cofactors, precisions
    )
    if system.arithmetic.context:  # mpmath's numbers cannot be pickled, so the result keeps doubles
        root = partial(_rows_of, model.program, root(list(model.program.row)))
    sigmas = dict(zip(model.observations, quality.sigma_adjusted.tolist(), strict=True))
    adjustment = _adjustment(system, method, first, outcome, quality, residuals, system.linearisation(end))
    apriori = doubles(system.precisions.sigmas[:, 0])
    has_apriori = system.precisions.has_apriori
    adjusted = without_noise(end.values[:, 0], np.nan_to_num(end.magnitudes[:, 0]), system.arithmetic.epsilon)
    return Result(
        model,
        method,
        start=values,
        values=dict(zip(model.program.row, adjusted.tolist(), strict=False)),
        gradients=doubles(start.gradients[:, 0]),
        jacobian=doubles(model.program.jacobian(end, model.derived)[..., 0]),
        apriori_sigmas=dict(zip(model.observations, apriori.tolist(), strict=True)) if has_apriori else {},
        input_covariance=input_covariance(system.correlation, apriori)
        if has_apriori and "Q" in adjustment.matrices
        else None,
        precision=precision_of(model, root, quality.sigma0, sigmas, quality.degrees_of_freedom),
        adjustment=adjustment,
        sigma0=quality.sigma0_apriori if has_apriori else None,
        notices=_notices(model),
    )


def _refuse_bad_sigmas(system: System, values: dict[str, float]) -> None:
    """Refuse an observation whose σ is undefined, negative or zero, since it gives no weight.

    `values` serve only to say in the message why a σ is undefined.
    """
    model = system.model
    refuse_bad_declared(
        model,
        "sigma",
        system.precisions.cofactor_roots * np.where(system.precisions.sigma0 < 0, -1, 1),
        values,
    )
    roots = system.precisions.cofactor_roots[:, 0]
    if exact := [name for name, root in zip(model.observations, roots, strict=True) if root == 0]:
        raise SymadjError(
            f"the sigma of {listed(exact)} is zero, which would be an infinite weight. "
            "Give a positive sigma, or declare a quantity without error as a constant."
        )


def _cofactor_root(
    program: Program, end: Evaluation, cofactors: Cofactors, uncancelled: Array, names: Sequence[str]
) -> Array:
    """Return a root G of the cofactor matrix G Gᵀ of the named variables at the adjusted values.

    `uncancelled` has the size of each input's error, against which a row of mere rounding becomes zero.
    """
    jacobian = program.jacobian(end, names)[..., 0]
    return cleaned_root(doubles(cofactors.root_for(jacobian[None])[0]), norm(doubles(jacobian) * uncancelled))


def _rows_of(program: Program, table: Array, names: Sequence[str]) -> Array:
    """Return the named rows of a table that has one row for each variable of the program."""
    return np.asarray(table[program.rows(names)])


def fit_of(system: System, last: Pass, step: LinearSolution, cofactors: Cofactors) -> tuple[Diagonals, Array]:
    """Return the residuals with their cofactors, and vᵀPv, for each input set.

    The sets run along the first axis. Where the fit is perfect but for rounding, residuals and vᵀPv are zero.
    """
    size = norm(doubles(step.whitened_residuals))
    is_perfect = (size <= 4 * last.noise) | (not system.r)  # which leaves only rounding
    kept = np.where(is_perfect, 0.0, 1.0)[:, None]
    diagonals = Diagonals(
        residuals=kept * without_noise(step.residuals, (size * doubles(system.precisions.cofactor_roots)).T),
        observations=doubles(cofactors.observations),
        adjusted=doubles(cofactors.adjusted),
        of_residuals=doubles(cofactors.residuals),
        redundancies=doubles(cofactors.redundancies),
        weighted_residuals=kept * doubles(cofactors.weighted_residuals),
        of_weighted_residuals=doubles(cofactors.of_weighted_residuals),
    )
    return diagonals, kept[:, 0] * size**2


def _assessed(
    system: System, last: Pass, step: LinearSolution, cofactors: Cofactors
) -> tuple[Quality, Array]:
    """Return the statistics and the residuals of the last pass, for a single input set."""
    stacked, squares = fit_of(system, last, step, cofactors)
    diagonals = Diagonals(*(getattr(stacked, field.name)[0] for field in fields(stacked)))
    sigma0 = float(system.precisions.sigma0[0]) if system.precisions.has_apriori else None
    options, earlier = system.model.options, earlier_fits(system.model)
    quality = assess(
        diagonals, float(squares[0]), system.r, sigma0, options.variance, options.confidence, earlier
    )
    return quality, diagonals.residuals


def _adjustment(
    system: System,
    method: Method,
    first: Linearisation,
    outcome: Outcome,
    quality: Quality,
    residuals: Array,
    end: Linearisation,
) -> Adjustment:
    """Gather what a page shows of an adjustment: its first pass's matrices, all passes and the residuals."""
    model, count = system.model, int(outcome.passes[0])
    zeros = system.arithmetic.full(outcome.residuals.shape)
    opening = system.equations.pass_at(FIRST_SET, first, zeros)
    with np.errstate(all="ignore"):
        step = opening.solve()
    is_singular = bool(step.smallest_pivot[0] <= system.equations.lost_pivot)
    matrices = textbook_matrices(system, method, opening, step)
    if is_singular:
        matrices = {name: matrix for name, matrix in matrices.items() if name not in ("dx", "v", "k")}
    floor = 1e3 * end.rounding[0]
    misclosures = without_noise(end.misclosures[0], floor, 1.0)
    passes = [
        PassRecord(
            doubles(record.residuals),
            doubles(record.parameters),
            without_noise(record.misclosures, floor, 1.0),
            record.weighted_squares,
            record.is_damped,
        )
        for record in outcome.history[: count - 1]
    ]
    passes.append(
        PassRecord(residuals, doubles(outcome.parameters[0]), misclosures, quality.weighted_squares, False)
    )
    used = set(system.observed[1].tolist())
    return Adjustment(
        matrices=matrices,
        passes=tuple(passes),
        is_converged=count != model.options.iterations or _is_settled(system, outcome, end),
        is_first_damped=passes[0].is_damped,
        is_first_singular=is_singular,
        residuals=residuals,
        misclosures=misclosures,
        quality=quality,
        constraints=tuple(system.layout.constraints.tolist()),
        unused=tuple(name for column, name in enumerate(model.observations) if column not in used),
    )


def _is_settled(system: System, outcome: Outcome, end: Linearisation) -> bool:
    """Tell whether the derivatives at `end` equal those of the last pass, to ten digits."""
    pairs = (
        (end.by_observations, outcome.point.by_observations),
        (end.by_parameters, outcome.point.by_parameters),
    )
    return all(np.allclose(doubles(after), doubles(before), rtol=1e-10, atol=0) for after, before in pairs)


def _notices(model: Model) -> tuple[Notice, ...]:
    """Return the notices of errors and limits that an adjustment ignores, and of weights in mixed units."""
    notices = []
    if model.has("error"):
        notices.append(Notice("errors_unused"))
    if model.has_limits:
        notices.append(Notice("limits_unused"))
    notices += mixed_weights(model)
    return tuple(notices)
