"""This module turns correlations and matrices of covariances, cofactors or weights into sigmas and ρ."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from symadj.errors import SymadjError, at, listed, quoted
from symadj.formulas.compiled import evaluate
from symadj.formulas.parse import parse_formula
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Literal, Node, names_in, rational_value
from symadj.least_squares.linalg import Array, symmetric_without_noise
from symadj.model.declarations import Declarations
from symadj.model.inputs import known_name
from symadj.model.model import Model, Variable
from symadj.model.taken import TakenObservations
from symadj.units.quantity import Notation, Quantity, as_quantity, is_pint
from symadj.units.settings import plain_number
from symadj.units.unit import RADIAN, Unit, coherent_unit, read_unit


def computed_quantity(si: float, variable: Variable) -> Quantity:
    """Return the number `si` as a quantity in the variable's SI unit, with all the digits of a double."""
    unit = replace(coherent_unit(variable.dimension), dimension=variable.dimension)
    return _with_all_digits(si, RADIAN if variable.dimension.is_angle else unit)


def computed_value(si: float, variable: Variable) -> Quantity:
    """Return `si` with all digits as a value of the variable: in SI, or in °C or °F if it is on that scale.

    For such a temperature, `si` counts from the zero of its scale.
    """
    if not variable.zero:
        return computed_quantity(si, variable)
    scale = read_unit("°C") if variable.zero == read_unit("°C").offset else read_unit("°F")
    return _with_all_digits(si / scale.size, scale)


def _with_all_digits(number: float, unit: Unit) -> Quantity:
    exponent = int(f"{number:e}".partition("e")[2])
    return Quantity(Fraction(repr(float(number))), Notation(unit, max(17 - exponent, 0) if number else 0))


class _Collected:
    """A _Collected gathers the observations' precisions and correlations, and refuses those that conflict."""

    def __init__(self, model: Model) -> None:
        self.model, self.variables = model, dict(model.variables)
        self.correlations: dict[tuple[str, str], Fraction] = {}
        self.formulas: dict[tuple[str, str], Node] = {}
        self._place = {name: place for place, name in enumerate(model.observations)}

    def observation(self, given: object) -> str:
        """Return the name of the given observation. Refuse any other variable."""
        name = known_name(given, self.variables)
        if name not in self._place:
            raise SymadjError(f"{name} is not an observation. Only observations are correlated.")
        return name

    def correlate(self, first: str, second: str, rho: Fraction) -> None:
        """Record ρ of two observations, unless it is zero.

        Refuse a ρ beyond ±1, a second and different one for the pair, and the same observation twice.
        """
        pair = (first, second) if self._place[first] < self._place[second] else (second, first)
        if first == second or self.correlations.get(pair, rho) != rho:
            raise SymadjError(
                f"the correlation of {first} and {second} is already fixed. Give each pair once."
            )
        if abs(rho) > 1:
            raise SymadjError(
                f"the correlation of {first} and {second} is {float(rho):.6g}, so their covariance matrix "
                "is not positive semi-definite. A correlation lies between -1 and 1."
            )
        if rho:
            self.correlations[pair] = rho

    def correlate_by(self, first: str, second: str, formula: Node) -> None:
        """Record a ρ that is a formula, and its value.

        If its symbols have no values, an arbitrary number stands in for it, and only derive() works. A
        formula with no finite value is refused, and so is whatever `correlate` refuses.
        """
        given = {name: self.variables[name].value for name in names_in(formula)}
        has_values = all(given.values())
        number = (
            float(evaluate(formula, {name: value.si for name, value in given.items() if value}))
            if has_values
            else 0.1
        )
        if not math.isfinite(number):
            raise SymadjError("the correlation has no value. Check its formula.")
        self.correlate(first, second, Fraction(repr(number)))
        self.formulas[(first, second) if self._place[first] < self._place[second] else (second, first)] = (
            formula
        )

    def add_formulas(self, names: list[str], matrix: Any, reader: FormulaReader) -> None:
        """Record the sigmas and correlations of a covariance matrix in symbols, as formulas.

        A matrix that is not symmetric, or has not one row for each name, is refused.
        """
        if matrix.shape != (len(names),) * 2 or not matrix.is_symmetric(simplify=False):
            raise SymadjError(f"the matrix must be symmetric, with {len(names)} rows, one for each name.")
        roots = [sp.powdenest(sp.sqrt(matrix[i, i]), force=True) for i in range(len(names))]
        for name, root in zip(names, roots, strict=True):
            self.variables[name] = replace(self.variables[name], sigma=reader.formula(root))
        for i, j in combinations(range(len(names)), 2):
            if matrix[i, j] != 0:
                self.correlate_by(names[i], names[j], reader.formula(matrix[i, j] / roots[i] / roots[j]))

    def add_matrix(self, names: list[str], matrix: Array) -> None:
        """Record the sigmas and correlations of the named observations' covariance matrix, which is in SI.

        Refuse a matrix that is not symmetric or has impossible variances, and an observation that already has
        another precision.
        """
        if (np.diag(matrix) < 0).any() or (np.abs(matrix[np.diag(matrix) == 0]) > 0).any():
            raise SymadjError(
                "the matrix is not positive semi-definite. Check its diagonal, which holds the variances."
            )
        sigmas = np.sqrt(np.diag(matrix))
        if (np.abs(matrix - matrix.T) > 1e-9 * np.outer(sigmas, sigmas)).any():
            raise SymadjError("the matrix is not symmetric. Check the entries on both sides of its diagonal.")
        for name, sigma in zip(names, sigmas.tolist(), strict=True):
            variable = self.variables[name]
            is_same = isinstance(variable.sigma, Literal) and np.isclose(
                variable.sigma.quantity.si, sigma, 1e-9, 0
            )
            if not is_same and (variable.sigma or variable.cofactor or variable.weight):
                raise SymadjError(f"{name} already has a precision of its own. Give it in one place only.")
            self.variables[name] = replace(
                variable, sigma=variable.sigma or Literal(computed_quantity(sigma, variable))
            )
        for i, j in combinations(np.flatnonzero(sigmas).tolist(), 2):
            rho = float(matrix[i, j] / (sigmas[i] * sigmas[j]))
            self.correlate(
                names[i], names[j], Fraction(round(rho) if abs(rho - round(rho)) < 1e-13 else repr(rho))
            )

    def add_cofactors(self, names: list[str], matrix: Array) -> None:
        """Record a cofactor matrix as the named observations' cofactors and ρ. Refuse a zero cofactor.

        Whatever `add_matrix` refuses is refused too.
        """
        self.add_matrix(names, matrix)
        for name, cofactor in zip(names, np.diag(matrix).tolist(), strict=True):
            if not cofactor:
                raise SymadjError(
                    f"the cofactor of {name} is zero. Declare a quantity without error as a constant."
                )
            self.variables[name] = replace(self.variables[name], sigma=None, cofactor=as_quantity(cofactor))


def _inverse(weights: Array) -> Array:
    """Return the cofactor matrix of a weight matrix, which must be symmetric and positive definite."""
    if not np.allclose(weights, weights.T, rtol=1e-9, atol=0) or np.linalg.eigvalsh(weights)[0] <= 0:
        raise SymadjError("a weight matrix must be symmetric and positive definite. Check its entries.")
    return symmetric_without_noise(np.linalg.inv(weights))


def with_covariances(model: Model, declarations: Declarations, reader: FormulaReader) -> Model:
    """Return the model with the precisions and correlations from all sources.

    These are values from `uncertainties`, earlier solutions, declared matrices and declared correlations. An
    invalid matrix or correlation is refused, and so is a precision that is given twice.
    """
    collected, decimal_marks = _Collected(model), reader.decimal_marks
    for (first, one), (second, other) in combinations(declarations.uncertain.items(), 2):
        collected.correlate(first, second, Fraction(repr(float(one.correlation(other)))))
    if declarations.earlier:
        model = replace(model, earlier_fits={("saved", *declarations.earlier): declarations.earlier})
    if declarations.taken:
        taken = TakenObservations(model, declarations)
        collected.variables |= taken.variables
        collected.add_matrix(taken.names, taken.covariances())
        collected.variables |= taken.with_cofactors(collected.variables)
        model = taken.model()
    for kind, given_names, given in declarations.matrices:
        with at(f"{kind} of {listed(given_names)}"):
            names = [collected.observation(name) for name in given_names]
            if len(set(names)) < len(names):
                raise SymadjError("a name stands twice. Give each observation one row.")
            if kind == "covariance" and getattr(given, "free_symbols", None):
                collected.add_formulas(names, given, reader)
                continue
            matrix = _matrix(given, names, model if kind == "covariance" else None, decimal_marks)
            if kind == "covariance":
                collected.add_matrix(names, matrix)
            else:
                collected.add_cofactors(names, matrix if kind == "cofactor" else _inverse(matrix))
                model = replace(model, full_matrix=kind)
    for first, second, rho in declarations.correlations:
        with at(f"correlation of {first} and {second}"):
            if getattr(rho, "free_symbols", None) or (isinstance(rho, str) and re.search(r"[^\W\deE]", rho)):
                collected.correlate_by(
                    collected.observation(first), collected.observation(second), reader.formula(rho)
                )
                continue
            exact = plain_number(rho)
            collected.correlate(
                collected.observation(first),
                collected.observation(second),
                exact.magnitude * exact.unit.factor,
            )
    return replace(
        model,
        variables=collected.variables,
        correlations=collected.correlations,
        correlation_formulas=collected.formulas,
    )


def _matrix(given: Any, names: list[str], model: Model | None, decimal_marks: str) -> Array:
    """Read a square matrix with one row for each name, from nested lists, an array or a DataFrame.

    With a `model` it holds covariances, and bare numbers are in SI and radians. With none, all its entries
    are plain numbers or fractions. A wrong shape or unit is refused.
    """
    if is_pint(given):
        given = [list(row) for row in given]
    elif hasattr(given, "to_numpy"):  # a DataFrame, whose labels count if they are these names
        is_labelled = {*given.index} == {*given.columns} == {*names}
        given = (given.loc[names, names] if is_labelled else given).to_numpy()
    try:
        rows = [list(row) for row in (given.tolist() if hasattr(given, "tolist") else given)]
    except TypeError:
        rows = []
    if len(rows) != len(names) or any(len(row) != len(names) for row in rows):
        raise SymadjError(
            f"the matrix must have {len(names)} rows of {len(names)} entries, one for each name."
        )
    matrix = np.zeros((len(names), len(names)))
    for (i, j), _ in np.ndenumerate(matrix):
        if model is None:
            is_fraction = isinstance(rows[i][j], str) and "/" in rows[i][j]
            exact = rational_value(parse_formula(rows[i][j], (), decimal_marks)) if is_fraction else None
            with at(f"row {i + 1}, column {j + 1}"):
                matrix[i, j] = plain_number(rows[i][j]).si if exact is None else exact
            continue
        entry, wanted = (
            as_quantity(rows[i][j], decimal_marks).as_difference(),
            model.dimensions[names[i]] * model.dimensions[names[j]],
        )
        has_values = model.variables[names[i]].value and model.variables[names[j]].value
        if has_values and entry.unit.symbols and not entry.unit.dimension.matches(wanted):
            raise SymadjError(
                f"row {i + 1}, column {j + 1}: {quoted(rows[i][j])} is not {wanted}. Check its unit."
            )
        matrix[i, j] = entry.si
    return matrix
