"""This module runs a Monte Carlo simulation: it solves the problem for many drawn sets of observations."""

from dataclasses import replace

import numpy as np

from symadj.errors import SymadjError
from symadj.formulas.tree import Literal
from symadj.least_squares.ellipses import Ellipse
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import Quality, chi_square_bounds
from symadj.methods.batch import Batch, solve_batch
from symadj.methods.results import Cloud, Result, Scatter, SimulationResult
from symadj.methods.stochastic import Correlation, precisions_at_start
from symadj.model.model import DISTRIBUTIONS, Model
from symadj.units.quantity import as_quantity

TOLERATED = 0.1  # root mean square departure from the linearised result, in σ
_MOST_NUMBERS = 60_000_000
_PROBES = 2000  # samples that are also solved with a small part of their errors, which is the linear case
_SMALL_PART = 0.01


def simulate(result: Result, samples: int, seed: int) -> SimulationResult:
    """Solve `samples` random sets of observations, and compare their scatter with the linearised one.

    Refuse a result with no precision or a perfect fit, too many samples, and fewer than ten solved sets.
    """
    model, precision = _with_fixed_sigmas(result), result.precision
    if precision is None:
        raise SymadjError("a simulation needs the observations' precision. Give each a sigma.")
    if samples * len(model.program.row) > _MOST_NUMBERS:
        raise SymadjError(
            f"samples times quantities is over the limit of {_MOST_NUMBERS}. "
            f"Use at most {_MOST_NUMBERS // len(model.program.row)} samples for this problem."
        )
    precisions = precisions_at_start(result)
    scale = result.adjustment.quality.sigma0 if result.adjustment else precisions.sigma0[0]
    if not scale:
        raise SymadjError("the fit is perfect, so there is no scatter to simulate. Set variance to apriori.")
    drawn = np.random.default_rng(seed).standard_normal((samples, len(model.observations)))
    _redraw_within_limits(result.model, drawn)
    noise = Correlation(model).times_root(drawn, transpose=True).T * precisions.cofactor_roots * scale

    def solved(offsets: Array) -> Batch:
        """Solve the problem for each column of offsets from the result's observations."""
        inputs = {name: np.full(offsets.shape[1], result.values[name]) for name in model.parameters}
        inputs |= {
            name: result.values[name] + row for name, row in zip(model.observations, offsets, strict=True)
        }
        return solve_batch(model, inputs)

    centre, batch = solved(0 * noise[:, :1]).values, solved(noise)
    if batch.solved.sum() < 10:
        raise SymadjError("hardly any simulated set has a solution. Check the sigmas against the values.")
    names = precision.names
    changes = model.changes(names, batch.values, centre)
    linear = model.changes(names, solved(_SMALL_PART * noise[:, :_PROBES]).values, centre) / _SMALL_PART
    departures = dict(zip(names, np.nan_to_num(changes[:, :_PROBES] - linear), strict=True))
    offsets = dict(zip(names, changes[:, batch.solved], strict=True))
    floors = {
        name: 1e-13 * abs(result.values[name]) / _SMALL_PART + 1e-13 * np.abs(noise).max() for name in names
    }
    quantities = {
        name: _scatter(offsets[name], departures[name], precision.sigmas[name], floors[name])
        for name in names
    }
    sample_scales = _estimated_scales(result, batch, seed)
    clouds = {
        point: _cloud(
            np.stack([offsets[y], offsets[x]], axis=1),
            np.stack([departures[y], departures[x]], axis=1),
            precision.ellipses[point],
            precision.region.ellipse_factor * sample_scales,
        )
        for point, (y, x, *_) in model.points.items()
        if precision.ellipses[point].a
    }
    nonlinear = [name for name, scatter in quantities.items() if scatter.departure > TOLERATED]
    nonlinear += [point for point, cloud in clouds.items() if cloud.departure > TOLERATED]
    rejections = _rejections(batch, result.adjustment.quality) if result.adjustment else {}
    return SimulationResult(
        samples, int((~batch.solved).sum()), seed, quantities, clouds, rejections, tuple(nonlinear)
    )


def _redraw_within_limits(model: Model, drawn: Array) -> None:
    """Turn normal draws, in place, into those of each observation's distribution, with the same variance."""
    for column, name in enumerate(model.observations):
        if distribution := model.variables[name].distribution:
            from scipy.special import ndtr

            even = 2 * ndtr(drawn[:, column]) - 1
            share = even if distribution == "rectangular" else np.sign(even) * (1 - np.sqrt(1 - np.abs(even)))
            drawn[:, column] = share * DISTRIBUTIONS[distribution] ** 0.5


def _estimated_scales(result: Result, batch: Batch, seed: int) -> Array | float:
    """Return σ̂₀ of each solved sample over the true σ₀, or 1 if σ₀ is known.

    The part of the estimate that comes from earlier adjustments is drawn at random, from `seed`.
    """
    assert result.precision
    if (r := result.precision.region.degrees_of_freedom) is None:
        return 1.0
    squares, last_r = np.zeros(batch.solved.sum()), 0
    if result.adjustment and batch.weighted_squares is not None:
        quality = result.adjustment.quality
        squares, last_r = batch.weighted_squares[batch.solved] / quality.sigma0**2, quality.r
    if r > last_r:  # earlier adjustments are not repeated, so their part is drawn
        squares = squares + np.random.default_rng([seed, 1]).chisquare(r - last_r, len(squares))
    return np.asarray(np.sqrt(squares / r))


def _with_fixed_sigmas(result: Result) -> Model:
    """Return the model to simulate, in which a σ that is a formula keeps its value at the measurements.

    It is solved in doubles, and until it converges.
    """
    variables = result.model.variables
    fixed = {
        f"{name}.sigma": as_quantity(sigma)
        for name, sigma in result.apriori_sigmas.items()
        if not isinstance(variables[name].sigma, Literal | None)
    }
    model = result.model.with_inputs(fixed)
    return replace(model, options=replace(model.options, iterations=None, digits=None))


def _scatter(offsets: Array, departures: Array, sigma: float, floor: float) -> Scatter:
    """Return the bias and σ of a variable's simulated offsets, and its departure from linearity in σ.

    A root mean square departure up to `floor` is rounding, and counts as none.
    """
    size = float(np.sqrt(np.mean(departures**2)))
    departure = 0.0 if size <= floor else size / max(sigma, 1e-3 * size)
    return Scatter(float(offsets.mean()), float(offsets.std(ddof=1)), sigma, departure)


def _cloud(offsets: Array, departures: Array, ellipse: Ellipse, bounds: Array | float) -> Cloud:
    """Return a point's Cloud, with the shares of `offsets` inside its ellipse and `bounds` times that.

    `offsets` and their `departures` from the linearised ones have a row for each sample, of y and x.
    """
    cos, sin = np.cos(ellipse.theta), np.sin(ellipse.theta)
    to_circle = np.array([[cos, -sin], [sin, cos]]) / [ellipse.a, max(ellipse.b, 1e-5 * ellipse.a)]
    radii = np.linalg.norm(offsets @ to_circle, axis=1)
    departure = float(np.sqrt(np.mean((departures @ to_circle) ** 2)))
    return Cloud(
        offsets,
        ellipse,
        float(np.mean(radii <= 1)),
        float(np.mean(radii <= bounds)),
        departure,
    )


def _rejections(batch: Batch, quality: Quality) -> dict[str, float]:
    """Return how often each test rejects the solved sets, which have no blunder.

    The shares are under "global", "w" and "tau". With no redundancy there are none. The last two are left out
    if no observation can be tested, and "tau" also if it has no critical value.
    """
    assert batch.weighted_squares is not None and batch.normalised is not None
    if not quality.r:
        return {}
    squares, normalised = batch.weighted_squares[batch.solved], np.abs(batch.normalised[:, batch.solved])
    normalised = normalised[np.isfinite(normalised).all(axis=1)]
    lower, upper = chi_square_bounds(quality.r, quality.confidence)
    statistic = squares / quality.sigma0**2
    rates = {"global": float(np.mean((statistic < lower) | (statistic > upper)))}
    if len(normalised):
        rates["w"] = float(np.mean(normalised / quality.sigma0 > quality.w_critical))
        if quality.tau_critical:
            rates["tau"] = float(np.mean(normalised / np.sqrt(squares / quality.r) > quality.tau_critical))
    return rates
