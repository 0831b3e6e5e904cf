"""The textbook's matrices in symbols, in SI and radians. An adjustment's are those of its first pass."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import sympy as sp

from symadj.errors import SymadjError, refuse_unknown
from symadj.formulas.derivatives import partials
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import bounded, exact_number, inverse, product, shortened
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import Literal, Name, Node, names_in
from symadj.methods.stochastic import earlier_fits
from symadj.model.classification import explicit_form, form_of, observations_in
from symadj.model.model import Model
from symadj.units.digits import is_typed
from symadj.units.quantity import Quantity
from symadj.units.unit import Unit


def unused_name(model: Model, name: str) -> str:
    while name in model.variables:
        name += "_"
    return name


def sigma_name(model: Model, observation: str) -> str:
    """The name of an observation's σ in a general formula; a user's own sigma_a only if it is that σ."""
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
    """`start` holds the numbers, if there are any; they choose σ₀ and the turns of a bearing's misclosure.

    What is declared of the observations' precision is used, and what is not becomes sigma_a or Delta_a.
    """

    def __init__(
        self, model: Model, symbols: Mapping[str, Expr], start: Mapping[str, float] | None = None
    ) -> None:
        self.model, self.symbols, self.start = model, symbols, start
        self.form = form_of(model)
        self._values: dict[str, Expr] = {}
        self._slopes: dict[str, dict[str, Expr]] = {
            name: {name: sp.S.One} for name in model.program.variables
        }
        self._matrices: dict[str, Expr] = {}

    def expression(self, node: Node) -> Expr:
        return for_users(node, {name: self.value(name) for name in names_in(node)})

    def value(self, name: str) -> Expr:
        """With every intermediate written out. A temperature counts from the zero of its scale."""
        program = self.model.program
        if name not in program.formulas:
            return self.symbols[name] - sp.Rational(self.model.variables[name].zero)
        if name not in self._values:
            for own in program.ancestors([name]):
                if own not in self._values:
                    self._values[own] = bounded(self.expression(program.formulas[own]), own.lstrip("="))
        return self._values[name]

    def slopes(self, name: str) -> dict[str, Expr]:
        program = self.model.program
        for own in () if name in self._slopes else program.ancestors([name]):
            if own not in self._slopes:
                formula = program.formulas[own]
                used = tuple(other for other in names_in(formula) if program.entries[other])
                links = dict(zip(used, map(self.expression, partials(formula, used)), strict=True))
                self._slopes[own] = {
                    by: sp.Add(*(link * self._slopes[other].get(by, 0) for other, link in links.items()))
                    for by in program.variables_of(own)
                }
                bounded(sp.Tuple(*self._slopes[own].values()), f"the derivatives of {own.lstrip('=')}")
        return self._slopes.get(name, {})

    def partial_matrix(self, names: Sequence[str], by: Sequence[str]) -> Expr:
        matrix, column = sp.zeros(len(names), len(by)), {name: place for place, name in enumerate(by)}
        for row, name in enumerate(names):
            for own, slope in self.slopes(name).items():
                if own in column:
                    matrix[row, column[own]] = slope
        return matrix

    @property
    def names(self) -> tuple[str, ...]:
        """Of the matrices that this problem has."""
        if self.form in ("propagation", "implicit"):
            implicit = ("A", "B") if self.form == "implicit" else ()
            return ("J", "Delta_x", "Delta_y", "Sigma_xx", "Sigma_yy", *implicit)
        own = {
            "conditional": ("Qe", "Pe", "k"),
            "parametric": ("N", "n", "dx", "Qxx"),
            "combined": ("B", "Qe", "Pe", "N", "t", "dx", "k", "Qxx"),
        }[self.form]
        return (
            *("Q", "P", "A", "f", *own, "v", "Qvv", "Qll"),
            *(("C", "w") if self.constraints else ()),
            *(("J", "Sigma_yy") if self.model.derived else ()),
        )

    def matrix(self, name: str) -> Expr:
        refuse_unknown([name], self.names, "matrix")
        if name not in self._matrices:
            self._matrices[name] = _LAWS[name](self)
        return self._matrices[name]

    def product(self, what: str, *factors: str | Expr) -> Expr:
        """A factor is a matrix or its name, with ' for the transpose."""
        named = (
            (self.matrix(own[:-1]).T if own.endswith("'") else self.matrix(own))
            if isinstance(own, str)
            else own
            for own in factors
        )
        result = product(what, *named)
        return result.applyfunc(shortened) if len(result.values()) <= 36 else result

    @cached_property
    def constraints(self) -> list[str]:
        return [key for key in self.model.equation_keys if not observations_in(self.model, key)]

    @cached_property
    def observed(self) -> list[str]:
        is_implicit = self.form == "implicit"
        return [key for key in self.model.equation_keys if is_implicit or key not in self.constraints]

    def misclosure(self, key: str) -> Expr:
        is_turned = self.start is not None and key in self.model.periodic
        turns = round(self.start[key] / math.tau) if self.start and is_turned else 0
        return self.value(key) - 2 * sp.pi * turns

    def declared(self, part: str, name: str) -> Expr:
        """Beside others that have one, a measured observation with no σ or error has none."""
        variable, stand_in = self.model.variables[name], sigma_name if part == "sigma" else error_name
        if (node := getattr(variable, part)) is not None:
            return exact_value(node.quantity) if isinstance(node, Literal) else self.expression(node)
        return sp.S.Zero if variable.value and self.model.has(part) else sp.Symbol(stand_in(self.model, name))

    def errors(self) -> Expr:
        return sp.Matrix([self.declared("error", name) for name in self.model.observations])

    @cached_property
    def sigma0(self) -> Expr:
        """In working units: as it is set; else the smallest σ, if numbers tell which that is; else 1."""
        model, chosen = self.model, self.model.options.sigma0
        if chosen:
            return exact_value(chosen) / exact_size(model.options.units.of(chosen.unit.dimension))
        if self.form in ("propagation", "implicit") or not model.has("sigma"):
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
        """σ of an observation, in SI."""
        variable, is_adjusted = self.model.variables[name], self.form not in ("propagation", "implicit")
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

    @cached_property
    def _through_parameters(self) -> Expr:
        """The implicit function theorem: ∂x/∂l = −B⁻¹A."""
        return -product("J", _general_inverse(self.matrix("B")), self.matrix("A"))

    def total_slopes(self, *names: str) -> Expr:
        """By the observations, in a propagation."""
        direct = self.partial_matrix(names, self.model.observations)
        if self.form != "implicit":
            return direct
        return direct + self.product(
            "J", self.partial_matrix(names, self.model.parameters), self._through_parameters
        )

    def jacobian(self) -> Expr:
        if self.form == "implicit":
            return self.total_slopes(*self.model.unknowns)
        return self.partial_matrix(self.model.derived, self.model.program.variables)

    def design(self) -> Expr:
        if self.form != "parametric":
            return self.partial_matrix(self.observed, self.model.observations)
        return -self._by_observation(self.partial_matrix(self.observed, self.model.parameters))

    def misclosures(self) -> Expr:
        right = -sp.Matrix([self.misclosure(key) for key in self.observed])
        return self._by_observation(right) if self.form == "parametric" else right

    def _by_observation(self, rows: Expr) -> Expr:
        """The rows of the observation equations, in the order of the observations and with their signs."""
        ordered = sp.zeros(len(self.model.observations), rows.cols)
        equations = (equation for equation in self.model.equations if equation.key in self.observed)
        for row, equation in enumerate(equations):
            form = explicit_form(self.model, equation)
            assert form
            ordered[self.model.program.row[form.observation], :] = form.sign * rows[row, :]
        return ordered

    @property
    def _normal_factors(self) -> tuple[str, str]:
        return ("A", "P") if self.form == "parametric" else ("B", "Pe")

    def normal_matrix(self) -> Expr:
        design, weights = self._normal_factors
        return self.product("N", f"{design}'", weights, design)

    def absolute_terms(self) -> Expr:
        design, weights = self._normal_factors
        return self.product("the absolute terms", f"{design}'", weights, "f")

    @cached_property
    def _bordered_inverse(self) -> Expr:
        normal = self.matrix("N")
        if self.constraints:
            bound = self.matrix("C")
            normal = (
                sp.BlockMatrix([[normal, bound.T], [bound, sp.zeros(bound.rows)]]).as_explicit().as_mutable()
            )
        return inverse(normal, "the solution")

    def parameter_cofactors(self) -> Expr:
        count = len(self.model.parameters)
        return self._bordered_inverse[:count, :count]

    def corrections(self) -> Expr:
        right = -self.matrix("n") if self.form == "parametric" else self.matrix("t")
        right = right.col_join(self.matrix("w")) if self.constraints else right
        return self.product("dx", self._bordered_inverse[: len(self.model.parameters), :], right)

    def correlates(self) -> Expr:
        right = self.matrix("f") - self.product("k", "B", "dx") if self.model.parameters else self.matrix("f")
        return self.product("k", "Pe", right)

    def residuals(self) -> Expr:
        if self.form == "parametric":
            return (product("v", self.matrix("A"), self.matrix("dx")) + self.matrix("f")).applyfunc(shortened)
        return self.product("v", "Q", "A'", "k")

    def residual_cofactors(self) -> Expr:
        if self.form == "parametric":
            return (self.matrix("Q") - self.product("Qvv", "A", "Qxx", "A'")).applyfunc(shortened)
        middle = self.matrix("Pe")
        if self.model.parameters:
            middle = middle - self.product("Qvv", "Pe", "B", "Qxx", "B'", "Pe")
        return self.product("Qvv", "Q", "A'", middle, "A", "Q")

    def variance(self, name: str) -> Expr:
        """The variance of any quantity, adjusted if there is an adjustment."""
        if self.form in ("propagation", "implicit"):
            by_l = self.total_slopes(name)
            entries = self.matrix("Sigma_xx").todok().items()
            return bounded(sp.Add(*(by_l[i] * by_l[j] * entry for (i, j), entry in entries)), "the variance")
        return bounded(self.variance_factor * self.cofactor(name), "the variance")

    def cofactor(self, name: str) -> Expr:
        """Of any quantity after an adjustment."""
        model = self.model
        by_l, by_x = (self.partial_matrix([name], by) for by in (model.observations, model.parameters))
        return shortened(self._cofactors_of(by_l, by_x)[0])

    def _cofactors_of(self, by_l: Expr, by_x: Expr) -> Expr:
        """Of functions of the adjusted observations and parameters, with these derivatives."""
        what, model = "the variance", self.model
        if self.form == "parametric":
            slopes, unused = by_x + product(what, by_l, self.matrix("A")), by_l.copy()
            for name in {own for key in self.observed for own in observations_in(model, key)}:
                unused[:, model.program.row[name]] = sp.zeros(by_l.rows, 1)
            return product(what, slopes, self.matrix("Qxx"), slopes.T) + product(
                what, unused, self.matrix("Q"), unused.T
            )
        shared = product(what, by_l, self.matrix("Q"), self.matrix("A").T)
        cofactors = product(what, by_l, self.matrix("Q"), by_l.T) - product(
            what, shared, self.matrix("Pe"), shared.T
        )
        if model.parameters:
            through = product(what, shared, self.matrix("Pe"), self.matrix("B")) - by_x
            cofactors += product(what, through, self.matrix("Qxx"), through.T)
        return cofactors

    def output_covariances(self) -> Expr:
        model, what = self.model, "Sigma_yy"
        if self.form in ("propagation", "implicit"):
            return product(what, self.matrix("J"), self.matrix("Sigma_xx"), self.matrix("J").T)
        by_l, by_x = (self.partial_matrix(model.derived, by) for by in (model.observations, model.parameters))
        return bounded(self.variance_factor * self._cofactors_of(by_l, by_x), what)

    @cached_property
    def variance_factor(self) -> Expr:
        """σ₀², or its estimate from vᵀPv of the first pass."""
        model, given = self.model, self.sigma0**2
        r, earlier = len(model.equations) - len(model.parameters), earlier_fits(model)
        if not r + earlier.r or model.options.variance == "apriori":
            return given
        squares = product("the variance", self.matrix("v").T, self.matrix("P"), self.matrix("v"))[0]
        return (squares + earlier.statistic * given if earlier.r else squares) / (r + earlier.r)

    def adjusted(self, name: str) -> Expr:
        """A quantity after the first pass, in the measured and the starting values."""
        model = self.model
        if self.form in ("propagation", "implicit"):
            return self.value(name)
        changes = [*self.matrix("v"), *(self.matrix("dx") if model.parameters else ())]
        moved = {
            self.symbols[own]: shortened(self.symbols[own] + change)
            for own, change in zip(model.program.variables, changes, strict=True)
        }
        return shortened(bounded(self.value(name).xreplace(moved), name))

    def in_working_units(self, name: str) -> Expr:
        """As the numeric matrix is, once values in SI are put in."""
        model, matrix = self.model, self.matrix(name).copy()
        rows = model.observations if self.form == "parametric" else self.observed
        groups = {
            "l": model.observations,
            "x": model.parameters,
            "y": model.unknowns if self.form == "implicit" else model.derived,
        }
        groups |= {
            "F": tuple(rows),
            "G": tuple(self.constraints),
            "a": model.parameters if self.form == "parametric" else model.observations,
        }
        groups["z"] = model.observations if self.form == "implicit" else model.program.variables
        sides = [
            [exact_size(model.working_unit(own)) ** (1 if side[0] == "/" else -1) for own in groups[side[-1]]]
            for side in _UNITS[name].split()
        ]
        for (i, j), entry in matrix.todok().items():
            if (factor := sides[0][i] * (sides[1][j] if sides[1:] else 1)) != 1:
                matrix[i, j] = entry * factor
        return matrix


def _rational(entry: Expr) -> Expr:
    """A σ that was the root of a typed variance gives that variance back."""
    return exact_number(float(entry)) if entry.is_number and entry.has(sp.Float) else entry


def _general_inverse(square: Expr) -> Expr:
    if square.is_symmetric(simplify=False):
        return inverse(square, "J")
    if square.rows > 3:
        return product("J", inverse(product("J", square.T, square), "J"), square.T)
    names = sp.Matrix(square.rows, square.rows, lambda i, j: sp.Symbol(f"~{i}{j}"))
    entries = dict(zip(names, square, strict=True))
    if (determinant := names.det(method="berkowitz").xreplace(entries)) == 0:
        raise SymadjError("the equations do not determine the parameters. Check that they are independent.")
    return names.adjugate(method="berkowitz").xreplace(entries) / determinant


_LAWS: dict[str, Callable[[SymbolicMatrices], Expr]] = {
    "J": lambda s: s.jacobian(),
    "Delta_x": lambda s: s.errors(),
    "Delta_y": lambda s: product("Delta_y", s.matrix("J"), s.matrix("Delta_x")),
    "Sigma_xx": lambda s: s.covariances(),
    "Sigma_yy": lambda s: s.output_covariances(),
    "Q": lambda s: (s.covariances() / s.sigma0**2).applyfunc(_rational),
    "P": lambda s: inverse(s.matrix("Q"), "P"),
    "A": lambda s: s.design(),
    "B": lambda s: s.partial_matrix(s.observed, s.model.parameters),
    "C": lambda s: s.partial_matrix(s.constraints, s.model.parameters),
    "f": lambda s: s.misclosures(),
    "w": lambda s: -sp.Matrix([s.misclosure(key) for key in s.constraints]),
    "Qe": lambda s: s.product("Qe", "A", "Q", "A'"),
    "Pe": lambda s: inverse(s.matrix("Qe"), "Pe"),
    "N": lambda s: s.normal_matrix(),
    "n": lambda s: s.absolute_terms(),
    "t": lambda s: s.absolute_terms(),
    "dx": lambda s: s.corrections(),
    "k": lambda s: s.correlates(),
    "v": lambda s: s.residuals(),
    "Qxx": lambda s: s.parameter_cofactors(),
    "Qvv": lambda s: s.residual_cofactors(),
    "Qll": lambda s: (s.matrix("Q") - s.matrix("Qvv")).applyfunc(shortened),
}
VECTORS = ("Delta_x", "Delta_y", "f", "w", "n", "t", "dx", "k", "v")
# What rows and columns stand for; with / the entry is per that unit.
_UNITS = {"J": "y /z", "Delta_x": "l", "Delta_y": "y", "Sigma_xx": "l l", "Sigma_yy": "y y", "Q": "l l"}
_UNITS |= {
    "P": "/l /l",
    "A": "F /a",
    "B": "F /x",
    "C": "G /x",
    "f": "F",
    "w": "G",
    "Qe": "F F",
    "Pe": "/F /F",
}
_UNITS |= {
    "N": "/x /x",
    "n": "/x",
    "t": "/x",
    "dx": "x",
    "k": "/F",
    "v": "l",
    "Qxx": "x x",
    "Qvv": "l l",
    "Qll": "l l",
}


class InSigmas(SymbolicMatrices):
    """With a symbol for each σ and each correlation, whatever is declared."""

    @cached_property
    def sigma0(self) -> Expr:
        return sp.S.One

    @cached_property
    def variance_factor(self) -> Expr:
        return sp.S.One

    def covariances(self) -> Expr:
        model, row = self.model, self.model.program.row
        sigmas = [
            self.symbols.get(own := sigma_name(model, name)) or sp.Symbol(own) for name in model.observations
        ]
        matrix = sp.diag(*(sigma**2 for sigma in sigmas))
        for a, b in model.correlations:
            entry = sp.Symbol(rho_name(model, a, b)) * sigmas[row[a]] * sigmas[row[b]]
            matrix[row[a], row[b]] = matrix[row[b], row[a]] = entry
        return matrix
