"""Each step is given here in symbols, in SI and radians. An adjustment's are those of its first pass."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp

from symadj.errors import refuse_unknown
from symadj.formulas.derivatives import partials
from symadj.formulas.equation_keys import plain_name
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import bounded, exact_number, product, shortened
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import Literal, Name, Node, names_in
from symadj.methods.stochastic import earlier_fits
from symadj.model.classification import explicit_form, form_of
from symadj.model.model import Model
from symadj.model.procedure import Procedure
from symadj.procedure.method import Form
from symadj.procedure.symbolic import Symbols
from symadj.units.digits import is_typed
from symadj.units.quantity import Quantity
from symadj.units.unit import Unit


def unused_name(model: Model, name: str) -> str:
    while name in model.variables:
        name += "_"
    return name


def sigma_name(model: Model, observation: str) -> str:
    """Return the name for the σ of the observation a: sigma_a, or an unused variant if that name is taken.

    A user's sigma_a is returned only if it is declared as that very σ.
    """
    name = f"sigma_{observation}"
    return name if model.variables[observation].sigma == Name(name) else unused_name(model, name)


def rho_name(model: Model, first: str, second: str) -> str:
    return unused_name(model, f"rho_{first}_{second}")


def error_name(model: Model, observation: str) -> str:
    return unused_name(model, f"Delta_{observation}")


def exact_size(unit: Unit) -> Expr:
    return sp.Rational(unit.factor) * sp.pi**unit.pi_power


def exact_value(quantity: Quantity) -> Expr:
    return for_users(Literal(quantity), {}) if is_typed(quantity) else exact_number(quantity.si)


class SymbolicMatrices:
    """This works out a model's steps in the given SymPy symbols, each when it is first asked for.

    `start` holds the numbers, if there are any; they choose σ₀ and the turns of a bearing's misclosure.
    What is declared of the observations' precision is used, and what is not becomes sigma_a or Delta_a.
    """

    def __init__(
        self, model: Model, symbols: Mapping[str, Expr], start: Mapping[str, float] | None = None
    ) -> None:
        self.model, self.symbols, self.start = model, symbols, start
        self.form = form_of(model)
        self.procedure = Procedure(model, self.form)
        self._values: dict[str, Expr] = {}
        self._slopes: dict[str, dict[str, Expr]] = {
            name: {name: sp.S.One} for name in model.program.variables
        }
        self._matrices: dict[str, Expr] = {}

    def expression(self, node: Node) -> Expr:
        return for_users(node, {name: self.value(name) for name in names_in(node)})

    def value(self, name: str) -> Expr:
        """Return a variable with intermediates written out. A temperature counts from its scale's zero.

        The formulas on the way are cached, and one that grows too large is refused.
        """
        program = self.model.program
        if name not in program.formulas:
            return self.symbols[name] - sp.Rational(self.model.variables[name].zero)
        if name not in self._values:
            for needed in program.ancestors([name]):
                if needed not in self._values:
                    self._values[needed] = bounded(
                        self.expression(program.formulas[needed]), plain_name(needed)
                    )
        return self._values[name]

    def slopes(self, name: str) -> dict[str, Expr]:
        """Return the derivatives of a variable or an equation, by each observation and parameter in it.

        Those on the way are cached, and any that grow too large are refused.
        """
        program = self.model.program
        for needed in () if name in self._slopes else program.ancestors([name]):
            if needed not in self._slopes:
                formula = program.formulas[needed]
                used = tuple(other for other in names_in(formula) if program.entries[other])
                links = dict(zip(used, map(self.expression, partials(formula, used)), strict=True))
                self._slopes[needed] = {
                    by: sp.Add(*(link * self._slopes[other].get(by, 0) for other, link in links.items()))
                    for by in program.variables_of(needed)
                }
                bounded(sp.Tuple(*self._slopes[needed].values()), f"the derivatives of {plain_name(needed)}")
        return self._slopes.get(name, {})

    def partial_matrix(self, names: Sequence[str], by: Sequence[str]) -> Expr:
        matrix, column = sp.zeros(len(names), len(by)), {name: place for place, name in enumerate(by)}
        for row, name in enumerate(names):
            for variable, slope in self.slopes(name).items():
                if variable in column:
                    matrix[row, column[variable]] = slope
        return matrix

    @property
    def names(self) -> tuple[str, ...]:
        """Return the keys of the matrices that users can ask this problem for."""
        return tuple(key for key, step in self.procedure.steps.items() if step.is_public)

    def is_vector(self, key: str) -> bool:
        return self.procedure.steps[key].is_vector

    def matrix(self, key: str) -> Expr:
        refuse_unknown([key], self.names, "matrix")
        return self._step(key)

    def _step(self, key: str) -> Expr:
        if key not in self._matrices:
            law = self.procedure.steps[key].law
            self._matrices[key] = self._algebra(key).by_law(law) if law else _FROM_THE_MODEL[key](self)
        return self._matrices[key]

    def _algebra(self, what: str) -> Symbols:
        # A propagation's sums stay as the textbook writes them, with one term for each observation.
        return Symbols(what, self.procedure.steps, self._step, self.in_working_units, self.form.is_adjustment)

    def weighted_squares(self) -> Expr:
        """Return vᵀPv of the first pass."""
        return product("the variance", self._step("v").T, self._step("P"), self._step("v"))[0]

    def misclosure(self, key: str) -> Expr:
        is_turned = self.start is not None and key in self.model.periodic
        turns = round(self.start[key] / math.tau) if self.start and is_turned else 0
        return self.value(key) - 2 * sp.pi * turns

    def declared(self, part: str, name: str) -> Expr:
        """Return an observation's "sigma" or "error": as declared, or as a symbol if it was not.

        A measured observation that lacks one, beside others that have one, gets zero.
        """
        variable, stand_in = self.model.variables[name], sigma_name if part == "sigma" else error_name
        if (node := getattr(variable, part)) is not None:
            return exact_value(node.quantity) if isinstance(node, Literal) else self.expression(node)
        return sp.S.Zero if variable.value and self.model.has(part) else sp.Symbol(stand_in(self.model, name))

    def errors(self) -> Expr:
        return sp.Matrix([self.declared("error", name) for name in self.model.observations])

    @cached_property
    def sigma0(self) -> Expr:
        """Return σ₀ in working units: the one that is set, else an adjustment's smallest known σ, else 1.

        Of sigmas that stay symbols, one is taken only if all are the same.
        """
        model, chosen = self.model, self.model.options.sigma0
        if chosen:
            return exact_value(chosen) / exact_size(model.options.units.of(chosen.unit.dimension))
        if not self.form.is_adjustment or not model.has("sigma"):
            return sp.S.One
        sigmas = [
            self.root(name, sp.S.One) / exact_size(model.working_unit(name)) for name in model.observations
        ]
        numbers = (
            {self.symbols[name]: model.in_kelvins(name, self.start[name]) for name in model.program.inputs}
            if self.start
            else {}
        )
        sizes = [sp.sympify(sigma.xreplace(numbers)) for sigma in sigmas]
        if any(size.free_symbols for size in sizes):
            return sigmas[0] if len(set(sigmas)) == 1 else sp.S.One
        return sigmas[min(range(len(sizes)), key=lambda place: float(sizes[place]))]

    def root(self, name: str, sigma0: Expr) -> Expr:
        """Return an observation's σ in SI. One that has only a weight gets it from the given σ₀.

        In an adjustment, one with no precision has the weight 1, unless others have sigmas and no σ₀ is set.
        """
        variable, is_adjusted = self.model.variables[name], self.form.is_adjustment
        if given := variable.cofactor or variable.weight:
            number = self.expression(variable.weighting) if variable.weighting else exact_number(given.si)
            return (
                sigma0
                * exact_size(self.model.working_unit(name))
                * sp.sqrt(1 / number if variable.weight else number)
            )
        if (
            variable.sigma is None
            and is_adjusted
            and (not self.model.has("sigma") or self.model.options.sigma0)
        ):
            return sigma0 * exact_size(self.model.working_unit(name))
        return self.declared("sigma", name)

    def covariances(self) -> Expr:
        model, row = self.model, self.model.program.row
        roots = [self.root(name, self.sigma0) for name in model.observations]
        matrix = sp.diag(*(_rational(root**2) for root in roots))
        for (a, b), rho in model.correlations.items():
            formula = model.correlation_formulas.get((a, b))
            entry = (
                roots[row[a]]
                * roots[row[b]]
                * (self.expression(formula) if formula else exact_number(float(rho)))
            )
            matrix[row[a], row[b]] = matrix[row[b], row[a]] = _rational(entry)
        return matrix

    def total_slopes(self, *names: str) -> Expr:
        """Return a propagation's derivatives by the observations, also through implicit parameters."""
        direct = self.partial_matrix(names, self.model.observations)
        if self.form is not Form.IMPLICIT:
            return direct
        by_parameters = self.partial_matrix(names, self.model.parameters)
        return direct + replace(self._algebra("J"), shortens=True).product([by_parameters, self._step("J0")])

    def _jacobian(self) -> Expr:
        if self.form is Form.IMPLICIT:
            return self.total_slopes(*self.model.unknowns)
        return self.partial_matrix(self.model.derived, self.model.program.variables)

    def _derivatives(self, key: str) -> Expr:
        """Return the step that holds the derivatives of its rows by its columns."""
        return self.partial_matrix(*self.procedure.labels(key))

    def _design(self) -> Expr:
        if self.form is not Form.PARAMETRIC:
            return self._derivatives("A")
        return -self._by_observation(self.partial_matrix(self.procedure.equations, self.model.parameters))

    def _misclosures(self) -> Expr:
        right = -sp.Matrix([self.misclosure(key) for key in self.procedure.equations])
        return self._by_observation(right) if self.form is Form.PARAMETRIC else right

    def _by_observation(self, rows: Expr) -> Expr:
        """Return the rows of the observation equations in the order of the observations, with their signs."""
        ordered = sp.zeros(len(self.model.observations), rows.cols)
        equations = (
            equation for equation in self.model.equations if equation.key in self.procedure.equations
        )
        for row, equation in enumerate(equations):
            form = explicit_form(self.model, equation)
            assert form
            ordered[self.model.program.row[form.observation], :] = form.sign * rows[row, :]
        return ordered

    def _unused_cofactors(self) -> Expr:
        given, unused = self._step("Q"), self.procedure.unused
        names = enumerate(self.model.observations)
        return sp.diag(*(given[row, row] if name in unused else 0 for row, name in names))

    def variance(self, name: str) -> Expr:
        """Return the variance of any quantity; after an adjustment, that of its adjusted value.

        A formula that grows too large is refused.
        """
        if not self.form.is_adjustment:
            by_l = self.total_slopes(name)
            entries = self.matrix("Sigma_xx").todok().items()
            return bounded(sp.Add(*(by_l[i] * by_l[j] * entry for (i, j), entry in entries)), "the variance")
        return bounded(self.variance_factor * self.cofactor(name), "the variance")

    def cofactor(self, name: str) -> Expr:
        """Return the cofactor of any quantity after an adjustment."""
        return shortened(self._cofactors_of([name])[0])

    def _cofactors_of(self, names: Sequence[str]) -> Expr:
        """Return the cofactor matrix of any functions of the adjusted observations and parameters."""
        slopes = {
            "Jl": self.partial_matrix(names, self.model.observations),
            "Jx": self.partial_matrix(names, self.model.parameters),
        }
        algebra = replace(
            self._algebra("the variance"),
            matrix_of=lambda key: slopes[key] if key in slopes else self._step(key),
            shortens=False,
        )
        law = self.procedure.steps["Qyy"].law
        assert law
        return algebra.by_law(law)

    def _adjusted_covariances(self) -> Expr:
        return bounded(self.variance_factor * self._cofactors_of(self.model.derived), "Sigma_yy")

    @cached_property
    def variance_factor(self) -> Expr:
        """Return the estimate of σ₀² from the first pass and any earlier adjustments.

        With no redundancy, or if the option `variance` is "apriori", return σ₀² itself.
        """
        model, given = self.model, self.sigma0**2
        r, earlier = len(model.equations) - len(model.parameters), earlier_fits(model)
        if not r + earlier.r or model.options.variance == "apriori":
            return given
        squares = self.weighted_squares()
        return (squares + earlier.statistic * given if earlier.r else squares) / (r + earlier.r)

    def adjusted(self, name: str) -> Expr:
        """Return a quantity after the first pass, in terms of the measured and the starting values.

        In a propagation it is the quantity's own formula. A formula that grows too large is refused.
        """
        model = self.model
        if not self.form.is_adjustment:
            return self.value(name)
        changes = [*self.matrix("v"), *(self.matrix("dx") if model.parameters else ())]
        moved = {
            self.symbols[variable]: shortened(self.symbols[variable] + change)
            for variable, change in zip(model.program.variables, changes, strict=True)
        }
        return shortened(bounded(self.value(name).xreplace(moved), name))

    def in_working_units(self, key: str) -> Expr:
        """Return a step so scaled that values in SI, when they are put in, give its numeric matrix."""
        matrix = self.matrix(key).copy()
        sides = [
            [
                exact_size(self.model.working_unit(name)) ** -side.power
                for name in self.procedure.names(side.along)
            ]
            for side in self.procedure.steps[key].sides
        ]
        for cell, entry in matrix.todok().items():
            if (factor := sp.Mul(*(side[place] for side, place in zip(sides, cell, strict=False)))) != 1:
                matrix[cell] = entry * factor
        return matrix


def _rational(entry: Expr) -> Expr:
    """Return a float as the exact number behind it, and any other entry as it is.

    So a typed variance comes back from its root.
    """
    return exact_number(float(entry)) if entry.is_number and entry.has(sp.Float) else entry


# These steps have no law: they come straight from the model.
_FROM_THE_MODEL: dict[str, Callable[[SymbolicMatrices], Expr]] = {
    "J": SymbolicMatrices._jacobian,
    "Delta_x": SymbolicMatrices.errors,
    "Sigma_xx": lambda matrices: matrices.covariances(),
    "Sigma_yy": SymbolicMatrices._adjusted_covariances,
    "Q": lambda matrices: (matrices.covariances() / matrices.sigma0**2).applyfunc(_rational),
    "Qu": SymbolicMatrices._unused_cofactors,
    "A": SymbolicMatrices._design,
    "B": lambda matrices: matrices._derivatives("B"),
    "C": lambda matrices: matrices._derivatives("C"),
    "f": SymbolicMatrices._misclosures,
    "w": lambda matrices: -sp.Matrix([matrices.misclosure(key) for key in matrices.procedure.constraints]),
}


class InSigmas(SymbolicMatrices):
    """These matrices hold a symbol for each σ and each correlation, whatever is declared."""

    @cached_property
    def sigma0(self) -> Expr:
        return sp.S.One

    @cached_property
    def variance_factor(self) -> Expr:
        return sp.S.One

    def covariances(self) -> Expr:
        model, row = self.model, self.model.program.row
        names = (sigma_name(model, observation) for observation in model.observations)
        sigmas = [self.symbols.get(name) or sp.Symbol(name) for name in names]
        matrix = sp.diag(*(sigma**2 for sigma in sigmas))
        for a, b in model.correlations:
            entry = sp.Symbol(rho_name(model, a, b)) * sigmas[row[a]] * sigmas[row[b]]
            matrix[row[a], row[b]] = matrix[row[b], row[a]] = entry
        return matrix
