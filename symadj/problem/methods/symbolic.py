"""Results with the values left symbolic: expanded formulas, the Jacobian and the variance."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symadj.errors import SymadjError
from symadj.formulas.derivatives import partials
from symadj.formulas.functions import Expr
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import Name, names_in
from symadj.problem.model import Model

_LARGEST_INVERSE = 4


def sigma_name(model: Model, observation: str) -> str:
    """The name of an observation's σ in a general formula; a user's own sigma_a only if it is that σ."""
    name = f"sigma_{observation}"
    return name if model.variables[observation].sigma == Name(name) else _unused(model, name)


def rho_name(model: Model, first: str, second: str) -> str:
    return _unused(model, f"rho_{first}_{second}")


def _unused(model: Model, name: str) -> str:
    while name in model.variables:
        name += "_"
    return name


class Symbolic:
    def __init__(self, model: Model, symbols: Mapping[str, Expr]) -> None:
        self.model, self.symbols = model, symbols

    def jacobian(self, names: Sequence[str]) -> Expr:
        """By observations and parameters, with every intermediate written out."""
        program, variables = self.model.program, self.model.variables
        expanded = {name: self.symbols[name] - sp.Rational(variables[name].zero) for name in program.inputs}
        slopes: dict[str, dict[str, Expr]] = {name: {name: sp.S.One} for name in program.variables}
        for name in program.ancestors(names):
            formula = program.formulas[name]
            used = tuple(other for other in names_in(formula) if program.entries[other])
            expanded[name] = for_users(formula, expanded)
            links = [for_users(link, expanded) for link in partials(formula, used)]
            slopes[name] = {
                by: sp.Add(
                    *(
                        link * slopes[other][by]
                        for other, link in zip(used, links, strict=True)
                        if by in slopes[other]
                    )
                )
                for by in program.variables_of(name)
            }
        entries = [slopes.get(name, {}).get(by, 0) for name in names for by in program.variables]
        return sp.Matrix(len(names), len(program.variables), entries)

    def variance(self, name: str) -> Expr:
        """σ² of a quantity, a priori, in the values, the sigmas and the correlations rho_a_b."""
        model, count = self.model, len(self.model.observations)
        sigmas = [sp.Symbol(sigma_name(model, observation)) for observation in model.observations]
        covariance = sp.diag(*(sigma**2 for sigma in sigmas))
        for first, second in model.correlations:
            i, j = model.program.row[first], model.program.row[second]
            covariance[i, j] = covariance[j, i] = (
                sp.Symbol(rho_name(model, first, second)) * sigmas[i] * sigmas[j]
            )
        slope = self.jacobian([name])
        if not model.equations or model.options.method in ("true-error", "covariance"):
            return sp.Add(*(slope[i] * slope[j] * entry for (i, j), entry in covariance.todok().items()))
        equations = self.jacobian(model.equation_keys)
        design, by_parameters = equations[:, :count], equations[:, count:]
        weights = _inverse(design * covariance * design.T)
        shared = slope[:, :count] * covariance * design.T
        variance = slope[:, :count] * covariance * slope[:, :count].T - shared * weights * shared.T
        if model.parameters:
            through = shared * weights * by_parameters - slope[:, count:]
            variance += through * _inverse(by_parameters.T * weights * by_parameters) * through.T
        return (
            sp.factor(variance[0])
            if sp.count_ops(variance[0]) < 60 and variance[0].is_rational_function()
            else variance[0]
        )


def _inverse(matrix: Expr) -> Expr:
    parts = matrix.connected_components()
    if any(len(part) > _LARGEST_INVERSE for part in parts) or any(
        matrix[i, i] == 0 for i in range(matrix.rows)
    ):
        raise SymadjError(
            "a general formula is given for adjustments without constraints and with at most "
            f"{_LARGEST_INVERSE} coupled conditions or parameters. Use the numeric sigma for this one."
        )
    inverse = sp.zeros(matrix.rows)
    for part in parts:
        names = sp.Matrix(len(part), len(part), lambda i, j: sp.Symbol(f"m{min(i, j)}{max(i, j)}"))
        entries = {names[i, j]: matrix[a, b] for i, a in enumerate(part) for j, b in enumerate(part)}
        block = (names.adjugate() / names.det(method="berkowitz")).xreplace(entries)
        for i, a in enumerate(part):
            for j, b in enumerate(part):
                inverse[a, b] = block[i, j]
    return inverse
