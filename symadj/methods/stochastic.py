"""This module gives the observations' errors, sigmas and correlations, as arrays over input sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from symadj import limits
from symadj.errors import Notice, SymadjError, listed
from symadj.formulas.arithmetic import DOUBLES, Arithmetic
from symadj.formulas.compiled import evaluate
from symadj.formulas.tree import Literal, names_in
from symadj.least_squares.blocks import components
from symadj.least_squares.linalg import Array, doubles, semidefinite_root
from symadj.least_squares.quality import Earlier
from symadj.methods.evaluation import why_undefined
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.units.quantity import Quantity
from symadj.units.unit import Unit


@dataclass(frozen=True)
class Sets:
    """Sets hold the inputs of one or many runs."""

    values: Array  # the program's rows, set
    overrides: Mapping[str, Array]  # "a.error" or "a.sigma" -> set
    arithmetic: Arithmetic = DOUBLES


def declared(model: Model, part: str, sets: Sets) -> Array:
    """Return the "error", "sigma" or "limit" of each observation in each set; zero where there is none.

    The array has a row for each observation and a column for each set, in SI. The sets' overrides replace
    what was declared.
    """
    rows = sets.arithmetic.full((len(model.observations), sets.values.shape[1]))
    for row, name in enumerate(model.observations):
        formula = getattr(model.variables[name], part)
        if f"{name}.{part}" in sets.overrides:
            rows[row] = sets.overrides[f"{name}.{part}"]
        elif isinstance(formula, Literal):
            rows[row] = sets.arithmetic.number(formula.quantity)
        elif formula is not None:
            used = {other: sets.values[model.program.row[other]] for other in names_in(formula)}
            rows[row] = evaluate(formula, used, sets.arithmetic)
    return rows


def refuse_bad_declared(model: Model, part: str, rows: Array, values: Mapping[str, float]) -> None:
    """Refuse an error, σ or limit in `rows` that has no value, and a σ or limit that is negative.

    Only the first set is checked. `part` says which of the three the rows hold, and `values` serve the
    message.
    """
    for name, value in zip(model.observations, doubles(rows[:, 0]), strict=True):
        if not np.isfinite(value):
            formula = getattr(model.variables[name], part)
            raise SymadjError(f"the {part} of {name} has no value: {why_undefined(formula, values)}")
        if part != "error" and value < 0:
            raise SymadjError(f"the {part} of {name} is negative ({value:.6g}). Give it without a sign.")


@dataclass(frozen=True)
class Precisions:
    """Precisions hold the observations' sigmas, split into σ₀ and the roots of their cofactors."""

    cofactor_roots: Array  # observation, set: σ / σ₀, in SI
    sigma0: Array  # set; in working units
    has_apriori: bool

    @property
    def sigmas(self) -> Array:
        product: Array = self.cofactor_roots * self.sigma0
        return product


def _one(unit: Unit) -> Quantity:
    return Quantity.of(Decimal(1), unit)


def precisions_of(model: Model, sets: Sets, is_adjustment: bool) -> Precisions:
    """Return the observations' precisions in each set, from their sigmas, cofactors or weights.

    σ₀ is the option's, or else an adjustment's smallest σ in working units, or else 1. An observation with
    none of these has the weight 1 in an adjustment, and is exact in a propagation. Weights beside sigmas are
    refused unless the option sets σ₀.
    """
    number, chosen = sets.arithmetic.number, model.options.sigma0
    sigmas = declared(model, "sigma", sets)
    of_each = [model.working_unit(name) for name in model.observations]
    sizes = {unit: number(_one(unit)) for unit in set(of_each)}
    units = np.array([sizes[unit] for unit in of_each]).reshape(-1, 1)
    has_sigma = np.array(
        [
            model.variables[name].sigma is not None or f"{name}.sigma" in sets.overrides
            for name in model.observations
        ],
        dtype=bool,
    )
    sigma0 = sets.arithmetic.full(sigmas.shape[1:], 1)
    if chosen:
        sigma0 = sigma0 * number(chosen) / number(_one(model.options.units.of(chosen.unit.dimension)))
    elif has_sigma.any() and is_adjustment:
        sigma0 = (sigmas / units)[has_sigma].min(axis=0)
    with np.errstate(all="ignore"):
        roots = sigmas / np.where(sigma0 == 0, number(1), sigma0)
    bare = []
    for row in np.flatnonzero(~has_sigma):
        variable = model.variables[model.observations[row]]
        if variable.cofactor or variable.weight or is_adjustment:
            bare.append(variable.name)
            cofactor = number(variable.cofactor or 1) / number(variable.weight or 1)
            if variable.weighting:
                used = {
                    other: sets.values[model.program.row[other]] for other in names_in(variable.weighting)
                }
                cofactor = evaluate(variable.weighting, used, sets.arithmetic) ** (
                    -1 if variable.weight else 1
                )
            with np.errstate(invalid="ignore"):
                roots[row] = units[row] * cofactor**0.5
    if bare and has_sigma.any() and not chosen:
        raise SymadjError(
            f"there is no sigma for {listed(bare)}, though other observations have one. Give every "
            "observation a sigma, or set the option sigma0, which ties cofactors and weights to sigmas."
        )
    return Precisions(roots, sigma0, bool(chosen) or bool(has_sigma.any()))


class Correlation:
    """A Correlation keeps the observations' correlation matrix as the blocks that are not diagonal."""

    def __init__(self, model: Model, arithmetic: Arithmetic = DOUBLES) -> None:
        self._arithmetic = arithmetic
        place = {name: row for row, name in enumerate(model.observations)}
        self._rho = {(place[a], place[b]): rho for (a, b), rho in model.correlations.items() if rho}
        self.pairs = list(self._rho)
        self.blocks: list[tuple[list[int], Array]] = []
        for rows in components(len(place), self.pairs) if self.pairs else []:
            if len(rows) > 1:
                refuse_too_coupled(len(rows))
                matrix = self.among(rows)
                _refuse_indefinite(doubles(matrix), [model.observations[row] for row in rows])
                self.blocks.append((rows, semidefinite_root(matrix)))
        self._block_of = {rows[0]: (rows, root) for rows, root in self.blocks}

    def among(self, rows: Sequence[int]) -> Array:
        """Return the correlation matrix of the observations with these indices."""
        place = {row: i for i, row in enumerate(rows)}
        matrix = self._arithmetic.array(np.eye(len(rows))) if rows else np.zeros((0, 0))
        for (a, b), rho in self._rho.items():
            if a in place and b in place:
                matrix[place[a], place[b]] = matrix[place[b], place[a]] = self._arithmetic.number(rho)
        return matrix

    def root_among(self, rows: list[int]) -> Array:
        """Return a root of `among(rows)`, for rows that hold whole blocks."""
        root: Array = np.eye(len(rows), dtype=int).astype(self._arithmetic.dtype)
        for members, block_root in (self._block_of[row] for row in rows if row in self._block_of):
            places = np.searchsorted(rows, members)
            root[np.ix_(places, places)] = block_root
        return root

    def times_root(self, matrix: Array, transpose: bool = False) -> Array:
        """Multiply the matrix, whose last axis runs over the observations, by a root of the correlation.

        That is M R, or M Rᵀ if `transpose`, where R Rᵀ is the correlation. With no correlations, the matrix
        itself is returned, not a copy.
        """
        product = matrix.copy() if self.blocks else matrix
        for rows, root in self.blocks:
            product[..., rows] = matrix[..., rows] @ (root.T if transpose else root)
        return product


def refuse_too_coupled(count: int) -> None:
    """Refuse a block of `count` observations that are tied together, if it is over the limit."""
    if count > limits.COUPLED_OBSERVATIONS:
        raise SymadjError(
            f"{count} observations are tied together by equations or correlations, over the limit of "
            f"{limits.COUPLED_OBSERVATIONS}. Split the problem, or write it as a network."
        )


def _refuse_indefinite(correlation: Array, names: list[str]) -> None:
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -1e-10:
        involved = [name for name, share in zip(names, vectors[:, 0], strict=True) if abs(share) > 1e-6]
        raise SymadjError(
            f"the covariance matrix of {listed(involved)} is not positive semi-definite: their correlations "
            "contradict each other. Check their signs and sizes."
        )


def precisions_at_start(result: Result) -> Precisions:
    """Return the observations' precisions at the result's measured and starting values."""
    start = np.array([[result.start[name]] for name in result.model.program.row])
    return precisions_of(result.model, Sets(start, {}), result.adjustment is not None)


def earlier_fits(model: Model) -> Earlier:
    """Return r and vᵀPv/σ₀² summed over the earlier adjustments that the model takes from."""
    fits = model.earlier_fits.values()
    return Earlier(sum(r for r, _ in fits), sum(statistic for _, statistic in fits))


def weight_units(model: Model) -> list[Unit]:
    """Return, once each, the working units of the observations that have no σ, with radians spelled out."""
    names = (name for name in model.observations if model.variables[name].sigma is None)
    units = (
        model.options.angle_unit if model.dimensions[name].is_angle else model.working_unit(name)
        for name in names
    )
    return list(dict.fromkeys(units))


def mixed_weights(model: Model) -> list[Notice]:
    """Return a notice if weights refer to several units, as of angles and lengths, that were not chosen.

    Such weights mean nothing without their units.
    """
    units, given = weight_units(model), model.options.given
    is_unchosen = (
        "angle_unit" not in given
        if any(unit.dimension.is_angle for unit in units)
        else "length_unit" not in given
    )
    if len(units) < 2 or not is_unchosen:
        return []
    return [Notice("weights_across_units", text=", ".join(unit.text or "1" for unit in units))]


LARGEST_MATRIX = 250_000  # entries; a result leaves out larger ones


def input_covariance(correlation: Correlation, sigmas: Array) -> Array:
    """Return the observations' covariance matrix, from their correlation and their sigmas."""
    covariance: Array = doubles(correlation.among(range(len(sigmas)))) * np.outer(sigmas, sigmas)
    return covariance
