"""This module writes a result as the JSON of the public interface."""

import math
from itertools import combinations

from symadj.document.language import language
from symadj.document.render.unicode_math import inline_text
from symadj.files.json import FORMAT, Json, present
from symadj.formulas.equation_keys import plain_name
from symadj.least_squares.ellipses import ConfidenceRegion, Ellipse
from symadj.least_squares.quality import Quality
from symadj.methods.matrices import json_matrices
from symadj.methods.results import Precision, Result, SimulationResult
from symadj.model.model import Model
from symadj.page.sections.statement import notice_sentence


def ellipse_json(ellipse: Ellipse, region: ConfidenceRegion) -> Json:
    """Return an ellipse's standard and confidence semi-axes, and its angles."""
    a, b, factor = float(ellipse.a), float(ellipse.b), region.ellipse_factor
    angles = {"theta": float(ellipse.theta), "bearing": float(ellipse.bearing)}
    return {"a": a, "b": b, "a_confidence": factor * a, "b_confidence": factor * b, **angles}


def statistics_json(quality: Quality, n: int, u: int, defect: int, iterations: int) -> Json:
    """Return an adjustment's counts, σ₀ and tests. It has `n` observations and `u` parameters."""
    test = quality.global_test
    return present(
        n=n,
        n0=n - quality.r,
        u=u,
        defect=defect,
        r=quality.r,
        vPv=quality.weighted_squares,
        sigma0_apriori=quality.sigma0_apriori,
        sigma0_aposteriori=quality.sigma0_aposteriori,
        iterations=iterations,
        global_test=test
        and {"statistic": test.statistic, "lower": test.lower, "upper": test.upper, "passed": test.passed},
        w_critical=quality.w_critical if quality.global_test else None,
        tau_critical=quality.tau_critical,
        r_earlier=quality.earlier.r or None,
    )


def quality_columns(quality: Quality) -> dict[str, list[float]]:
    """Return each statistic of the observations as a list, under its key in JSON."""
    return {
        "sigma_adjusted": quality.sigma_adjusted.tolist(),
        "sigma_residual": quality.sigma_residual.tolist(),
        "redundancy": quality.redundancies.tolist(),
        "tau": quality.tau.tolist(),
        "w": quality.w.tolist(),
        "detectable_blunder": quality.detectable.tolist(),
    }


def warning_texts(result: Result) -> list[str]:
    """Return the result's notices as plain sentences in English."""
    return [inline_text(notice_sentence(notice, result.model, language("en"))) for notice in result.notices]


def public_method(result: Result) -> str:
    """Return the method's name for users.

    Implicit relations with sigmas and no true errors are named as an adjustment, unless a method was set.
    """
    is_adjustment = result.as_adjustment and result.precision and not result.true_errors
    return (
        result.as_adjustment.method.value
        if result.as_adjustment and is_adjustment and not result.model.options.method
        else result.method.value
    )


def _merged(first: Json, second: Json) -> Json:
    """Merge two trees of JSON at all depths. Where both have a value, the second wins."""
    shared = {
        key: _merged(first[key], branch)
        for key, branch in second.items()
        if isinstance(branch, dict) and key in first
    }
    return first | second | shared


def result_json(result: Result) -> Json:
    """Return the result as JSON.

    A propagation of sigmas or weights through implicit relations also gets the keys of its adjustment, if
    that could be solved.
    """
    tree = _single_json(result)
    if result.as_adjustment is None or result.precision is None:
        return tree
    adjusted = _single_json(result.as_adjustment)
    adjusted.pop("warnings", None)
    if "Sigma_yy" in adjusted["matrices"]:  # which holds only the derived quantities
        del tree["matrices"]["Sigma_yy"]
    return _merged(adjusted, tree)


def _single_json(result: Result) -> Json:
    """Return the JSON of this result alone, without the adjustment that it may also have been solved as."""
    model, adjustment, precision = result.model, result.adjustment, result.precision
    tree = present(
        format=FORMAT,
        method=public_method(result),
        title=language("en").choose(model.title),
        observations=_observations(result),
        auxiliary={name: _computed(result, name) for name in model.names("auxiliary")},
        parameters={name: _derived(result, name) for name in (*model.parameters, *_eliminated(model))},
        derived={name: _derived(result, name) for name in model.derived},
        matrices={name: matrix.tolist() for name, matrix in json_matrices(result).items()},
    )
    if precision:
        tree |= _precision(result, precision)
    if adjustment:
        tree["misclosures"] = dict(
            zip((e.name for e in model.equations), adjustment.misclosures.tolist(), strict=True)
        )
        counts = len(model.observations), len(model.parameters), 0, len(adjustment.passes)
        tree["statistics"] = statistics_json(adjustment.quality, *counts)
    rounding = [
        present(
            of=plain_name(loss.of),
            by=loss.by,
            doubles=loss.in_doubles,
            precise=loss.precise,
            right_digits=loss.right_digits,
        )
        for loss in result.rounding
    ]
    roots_only = [language("en").word("cofactors_as_variances")] if result.has_only_cofactors else []
    return tree | present(
        simulation=result.simulation and simulation_json(result.simulation),
        rounding=rounding or None,
        warnings=[*warning_texts(result), *roots_only] or None,
    )


def _eliminated(model: Model) -> list[str]:
    """Return the names of the parameters that were eliminated to give conditions."""
    return [name for name, _ in model.elimination.sources] if model.elimination else []


def _observations(result: Result) -> Json:
    """Return the JSON entry of each observation, by name."""
    errors, adjustment = result.true_errors, result.adjustment
    columns = quality_columns(adjustment.quality) if adjustment else {}
    return {
        name: present(
            value=result.model.in_kelvins(name, result.start[name]),
            error=errors.errors[name] if errors else None,
            sigma=result.apriori_sigmas.get(name),
            limit=result.limits.get(name),
            residual=float(adjustment.residuals[row]) if adjustment else None,
            adjusted=result.model.in_kelvins(name, result.values[name]) if adjustment else None,
            **{key: column[row] for key, column in columns.items()},
        )
        for row, name in enumerate(result.model.observations)
    }


def _computed(result: Result, name: str) -> Json:
    """Return the value of a computed variable, with its σ, error, limit and weight where it has them."""
    return present(
        value=result.model.in_kelvins(name, result.values[name]),
        sigma=result.precision.sigmas[name] if result.precision else None,
        error=result.true_errors.errors[name] if result.true_errors else None,
        limit=result.limits.get(name),
        **_weights(result, name),
    )


def _weights(result: Result, name: str) -> Json:
    """Return a variable's cofactor and weight, or nothing if there is no precision or only sigmas gave it.

    The weight is None for a cofactor of zero.
    """
    if not result.precision or not (result.model.has_weights or result.sigma0 is None):
        return {}
    cofactor = float(result.cofactors([name])[0, 0])
    return {"cofactor": cofactor, "weight": 1 / cofactor if cofactor else None}


def _derived(result: Result, name: str) -> Json:
    """Return the JSON entry of an unknown: `_computed`, and what each observation contributes or needs.

    With true errors it also has the true values and the error of linearisation.
    """
    entry, names = _computed(result, name), result.model.observations
    if errors := result.true_errors:
        exact = errors.exact_errors.get(name, math.nan)
        entry |= present(
            contributions=dict(zip(names, errors.contributions[name].tolist(), strict=True)),
            true_value=entry["value"] + entry["error"],
            exact_true_value=result.model.in_kelvins(name, errors.exact_values.get(name, math.nan)),
            linearisation_error=exact - entry["error"],
        )
    if name in result.variance_shares:
        entry["variance_shares"] = dict(zip(names, result.variance_shares[name].tolist(), strict=False))
    return entry | present(required_sigmas=present(**result.required_sigmas.get(name, {})))


def _precision(result: Result, precision: Precision) -> Json:
    """Return the correlations of the unknowns, and the points' ellipses and ellipsoids."""
    region, variables = precision.region, result.model.variables
    rows = [
        row for row, name in enumerate(precision.names) if variables[name].role in ("derived", "parameter")
    ]
    correlations: Json = {}
    for i, j in combinations(rows, 2):
        if math.isfinite(rho := float(precision.correlation[i, j])):
            correlations.setdefault(precision.names[i], {})[precision.names[j]] = rho
    relative: Json = {}
    for (first, second), ellipse in precision.relative_ellipses.items():
        relative.setdefault(first, {})[second] = ellipse_json(ellipse, region)
    return present(
        correlations=correlations,
        ellipses={point: ellipse_json(ellipse, region) for point, ellipse in precision.ellipses.items()},
        relative_ellipses=relative,
        ellipsoids={point: axes.tolist() for point, (axes, _) in precision.ellipsoids.items()},
    )


def simulation_json(simulation: SimulationResult) -> Json:
    return present(
        samples=simulation.samples,
        failed=simulation.failed,
        seed=simulation.seed,
        linearisation_holds=simulation.linearisation_holds,
        quantities={
            name: {"sigma": scatter.sigma, "linear_sigma": scatter.linear_sigma, "bias": scatter.bias}
            for name, scatter in simulation.quantities.items()
        },
        points={
            point: {"inside_standard": cloud.inside_standard, "inside_confidence": cloud.inside_confidence}
            for point, cloud in simulation.clouds.items()
        },
        rejections=dict(simulation.rejections),
    )
