"""This module propagates true errors, limits and covariances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from symadj.errors import Notice, SymadjError
from symadj.formulas.arithmetic import with_digits
from symadj.formulas.program import Evaluation
from symadj.least_squares.linalg import Array, doubles, norm, without_noise
from symadj.methods.adjustment import adjust
from symadj.methods.evaluation import GUARD_DIGITS, at_given_values, given_values, named_values
from symadj.methods.implicit import root_finding, total_jacobian
from symadj.methods.precision import cleaned_root, precision_of
from symadj.methods.results import Result, TrueErrors
from symadj.methods.stochastic import (
    LARGEST_MATRIX,
    Correlation,
    Sets,
    declared,
    earlier_fits,
    input_covariance,
    mixed_weights,
    precisions_of,
    refuse_bad_declared,
)
from symadj.model.model import Model
from symadj.procedure.method import Method
from symadj.units.quantity import as_quantity


def propagated_parts(model: Model) -> tuple[bool, bool]:
    """Tell whether true errors are propagated, and whether covariances are."""
    has_spread = model.has("sigma") or model.has_weights
    asked = model.options.method
    return model.has(
        "error"
    ) and asked is not Method.COVARIANCE, has_spread and asked is not Method.TRUE_ERROR


def propagate(model: Model, method: Method) -> Result:
    """Return the result of propagating the model's errors, sigmas and limits, as far as its options ask.

    Parameters are solved for first. If there is nothing to propagate, the values come with a notice, unless
    the Jacobian is hidden. Equations with no solution are refused, and so is an undefined value, derivative,
    error or σ. `method` is only recorded in the result.
    """
    solved = _with_roots(model)
    evaluation = at_given_values(
        solved, (*model.computed, *(model.equation_keys if model.parameters else ()))
    )
    evaluation = Evaluation(doubles(evaluation.values), doubles(evaluation.gradients), evaluation.magnitudes)
    values = named_values(model, evaluation)
    jacobian = total_jacobian(model, evaluation, model.unknowns)[..., 0]
    result = Result(model, method, values, values, evaluation.gradients[:, 0], jacobian)
    with_errors, with_covariances = propagated_parts(model)
    if with_errors:
        result = _with_true_errors(result, evaluation)
    if with_covariances:
        result = _with_covariances(result, evaluation)
    if model.has_limits:
        result = _with_limits(result, evaluation)
    wants_only_values = "jacobian" in model.options.hide
    if not (with_errors or with_covariances or model.has_limits or wants_only_values):
        return replace(result, notices=(Notice("nothing_to_propagate"),))
    return result


def _with_roots(model: Model) -> Model:
    """Return the model with each parameter at the value that meets the equations. Refuse if none is found."""
    if not model.parameters:
        return model
    values = adjust(root_finding(model), Method.PARAMETRIC).values
    variables = {
        name: replace(model.variables[name], value=as_quantity(values[name])) for name in model.parameters
    }
    return replace(model, variables={**model.variables, **variables})


def _with_true_errors(result: Result, evaluation: Evaluation) -> Result:
    """Return the result with each variable's true error, the contributions to it, and the exact check.

    Notices are added for observations with no error, which count as exact, and for unknowns with no exact
    value. An undefined error is refused.
    """
    model = result.model
    given = declared(model, "error", Sets(evaluation.values, {}))
    refuse_bad_declared(model, "error", given, result.values)
    errors = dict(zip(model.observations, given[:, 0].tolist(), strict=True))
    names = (*model.parameters, *model.computed)
    contributions = total_jacobian(model, evaluation, names)[..., 0] * given[:, 0] + 0.0
    totals = without_noise(contributions.sum(axis=1), np.abs(contributions).sum(axis=1), 1e-14)
    errors |= zip(names, totals.tolist(), strict=True)
    exact, exact_values = _exact_of_implicit(result, errors) if model.parameters else _exact(model)
    lacking = tuple(name for name in model.unknowns if name not in exact)
    notices = [Notice("no_exact_value", lacking)] if lacking else []
    if bare := tuple(name for name in model.observations if model.variables[name].error is None):
        notices.append(Notice("no_error", bare))
    true_errors = TrueErrors(errors, dict(zip(names, contributions, strict=True)), exact, exact_values)
    return replace(result, true_errors=true_errors, notices=(*result.notices, *notices))


def _with_limits(result: Result, evaluation: Evaluation) -> Result:
    """Return the result with the largest errors: each observation at its limit, with the worst sign.

    An observation with no limit counts as exact, and gets a notice. A negative or undefined limit is refused.
    """
    model = result.model
    given = declared(model, "limit", Sets(evaluation.values, {}))
    refuse_bad_declared(model, "limit", given, result.values)
    limits = dict(zip(model.observations, given[:, 0].tolist(), strict=True))
    names = (*model.parameters, *model.computed)
    slopes, shared = total_jacobian(model, evaluation, names)[..., 0], model.program.rows(model.shared_limits)
    apart = np.setdiff1d(np.arange(len(given)), shared)
    totals = np.abs(slopes[:, apart]) @ given[apart, 0]
    totals += np.abs(shared_terms(model, slopes[:, shared])).sum(axis=-1)
    limits |= zip(names, totals.tolist(), strict=True)
    bare = tuple(name for name in model.observations if model.variables[name].limit is None)
    return replace(
        result, limits=limits, notices=(*result.notices, Notice("no_limit", bare)) if bare else result.notices
    )


def shared_terms(model: Model, slopes: Array) -> Array:
    """Return by how much each earlier error at its limit moves a result that has these derivatives.

    The last axis of `slopes` runs over the model's `shared_limits`, and that of the terms over its sources.
    """
    terms = [model.variables[name].limit_terms or {} for name in model.shared_limits]
    table = np.array([[row.get(source, 0.0) for source in model.limit_sources] for row in terms])
    table = table.reshape(len(terms), len(model.limit_sources))
    return without_noise(slopes @ table, np.abs(slopes) @ np.abs(table))


def _exact_of_implicit(
    result: Result, errors: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, float]]:
    """Return each variable's exact error and true value, by solving the equations at the true observations.

    Both are empty if the equations have no solution there.
    """
    model, variables = result.model, dict(result.model.variables)
    for name in model.program.variables:
        origin = variables[name].origin
        error = origin.exact_error if origin and origin.exact_error is not None else errors[name]
        variables[name] = replace(variables[name], value=as_quantity(result.values[name] + error))
    try:
        true = adjust(root_finding(replace(model, variables=variables)), Method.PARAMETRIC).values
    except SymadjError:
        return {}, {}
    names = (*model.program.variables, *model.computed)
    changes = {name: true[name] - result.values[name] for name in names}
    changes |= {name: math.remainder(changes[name], math.tau) for name in names if name in model.periodic}
    return changes, {name: true[name] for name in names}


def _exact(model: Model) -> tuple[dict[str, float], dict[str, float]]:
    """Return each variable's change from the measured to the true observations, and its value at those.

    Both are by name, in SI. A variable that has no value there is left out.
    """
    program, fine = model.program, with_digits(max(GUARD_DIGITS, model.options.digits or 0))
    inputs = given_values(model, fine)
    measured = program.values(inputs, fine)
    inputs[: len(model.observations)] += declared(model, "error", Sets(measured, {}, fine))
    for row, name in enumerate(model.observations):
        origin = model.variables[name].origin
        if origin and origin.exact_error is not None:
            inputs[row] = measured[row] + origin.exact_error
    true = program.values(inputs, fine)
    changes = (true - measured)[:, 0]
    exact = {}
    for name in (*model.observations, *model.computed):
        change = changes[program.row[name]]
        change = fine.wrapped(change) if name in model.periodic else change
        if np.isfinite(float(change)):
            exact[name] = float(without_noise(np.array(change), abs(measured[program.row[name], 0]), 1e-30))
    return exact, {name: float(true[program.row[name], 0]) for name in exact}


def _with_covariances(result: Result, evaluation: Evaluation) -> Result:
    """Return the result with the propagated precision, and each observation's share of each variance.

    Notices are added for missing sigmas, for weights in mixed units, and where the first order fails. A
    negative or undefined σ is refused.
    """
    model, count = result.model, len(result.model.observations)
    precisions = precisions_of(model, Sets(evaluation.values, {}), is_adjustment=False)
    refuse_bad_declared(model, "sigma", precisions.sigmas, result.values)
    sigmas, correlation = precisions.sigmas[:, 0], Correlation(model)

    apriori = dict(zip(model.observations, sigmas.tolist(), strict=True))
    root = partial(_covariance_root, model, evaluation, sigmas, correlation)
    precision = precision_of(model, root, 1.0, apriori, earlier_fits(model).r or None)
    shares = {}
    for name, row in zip(model.unknowns, result.jacobian, strict=True):
        if precision.sigmas[name]:
            squares = (row * sigmas / precision.sigmas[name]) ** 2
            shares[name] = np.append(squares, without_noise(1 - squares.sum(), 1.0))
    notices = mixed_weights(model) if model.has_weights else []
    if not precisions.has_apriori and model.points:
        notices.append(Notice("points_need_sigmas"))
    if bare := tuple(name for name in apriori if not apriori[name] and model.variables[name].sigma is None):
        notices.append(Notice("no_sigma", bare))
    if (
        precisions.has_apriori
        and not model.parameters
        and (curved := _curved(result, evaluation, sigmas, precision.sigmas))
    ):
        notices.append(Notice("first_order_fails", curved))
    return replace(
        result,
        apriori_sigmas=apriori,
        input_covariance=input_covariance(correlation, sigmas) if count**2 <= LARGEST_MATRIX else None,
        variance_shares=shares,
        sigma0=float(precisions.sigma0[0]) if precisions.has_apriori else None,
        precision=precision,
        notices=(*result.notices, *notices),
    )


def _covariance_root(
    model: Model, evaluation: Evaluation, sigmas: Array, correlation: Correlation, names: Sequence[str]
) -> Array:
    """Return a root G of the covariance matrix G Gᵀ of the named variables."""
    scaled = total_jacobian(model, evaluation, names)[..., 0] * sigmas
    return cleaned_root(correlation.times_root(scaled), norm(scaled))


def _curved(
    result: Result, evaluation: Evaluation, sigmas: Array, linear: Mapping[str, float]
) -> tuple[str, ...]:
    """Return the derived quantities whose second-order scatter rivals their `linear` σ.

    That of 100·cos α does so at α = 0.
    """
    model, program = result.model, result.model.program
    probes = Correlation(model).times_root(
        np.random.default_rng(0).normal(size=(16, len(sigmas))), transpose=True
    )
    inputs = np.repeat(evaluation.values[: len(program.inputs)], 2 * len(probes), axis=1)
    inputs[: len(sigmas)] += (np.concatenate([probes, -probes]) * sigmas).T
    changes = model.changes(model.derived, program.values(inputs), evaluation.values)
    with np.errstate(invalid="ignore", over="ignore"):
        second = np.sqrt(np.mean((changes[:, : len(probes)] + changes[:, len(probes) :]) ** 2, axis=1)) / 2
    noise = 1e-14 * evaluation.magnitudes[program.rows(model.derived), 0]
    return tuple(
        name
        for name, size, floor in zip(model.derived, second, noise, strict=True)
        if not size <= 0.5 * linear[name] + floor
    )
