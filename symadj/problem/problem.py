"""A problem, as a user declares it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from symadj.document.language import Wording, wording
from symadj.document.pictures import read_picture
from symadj.document.printable import FilePath, Headings
from symadj.errors import SymadjError, SymadjWarning, at
from symadj.problem.covariances import computed_quantity
from symadj.problem.declarations import Declarations, Declared
from symadj.problem.inputs import known_name, label_of, name_of
from symadj.problem.many import Solutions, solve_many
from symadj.problem.methods.solve import solve
from symadj.problem.methods.symbolic import Symbolic
from symadj.problem.model import Model
from symadj.problem.options import read_options
from symadj.problem.solution import Solution, Symbol
from symadj.problem.validation import given_quantity, place_of, validated_model
from symadj.units.arrays import series
from symadj.units.numbers import AmbiguousNumber

Value = Any  # text with a unit, a Pint quantity or a bare number
Formula = Any  # a SymPy expression or formula text


class Problem:
    """Observations, constants and relations, to be propagated or adjusted.

    `title` and `text` are plain text, or a text for each language: {"en": …, "sl": …}. In `text`, {a} stands
    for a's value. `picture` is a PNG or JPEG file. `options` are the defaults for `solve`.

    Each declaration returns a sympy.Symbol, and takes either a name or a symbol. `latex`, `unit` and
    `decimals` set how the quantity is shown.
    """

    def __init__(
        self,
        title: Wording = "",
        text: Wording = "",
        *,
        picture: FilePath | None = None,
        headings: Headings = None,
        **options: Any,
    ) -> None:
        read_options(options)
        self._declared = Declarations(wording(title, "title"), wording(text, "text"), options=options)
        self._declared.headings = {
            key: wording(own, f"heading {key}") for key, own in (headings or {}).items()
        }
        if picture is not None:
            self._declared.picture = read_picture(Path(picture))

    def _declare(self, role: str, quantity: Symbol, **parts: Any) -> Symbol:
        name = name_of(quantity)
        with at(place_of(role, name)):
            if name in self._declared.variables:
                earlier = place_of(self._declared.variables[name].role, name)
                raise SymadjError(f"the name is already declared, as {earlier}. Give each quantity its own.")
            if parts.get("value") is not None:
                with suppress(AmbiguousNumber):  # the problem's other numbers may yet settle it
                    given_quantity(parts["value"], "")
            if "formula" in parts and parts["formula"] is None:
                raise SymadjError("it has no formula. Give one.")
        symbol = quantity if isinstance(quantity, sp.Symbol) else sp.Symbol(name)
        self._declared.variables[name] = Declared(
            role, symbol, {key: part for key, part in parts.items() if part is not None}
        )
        return symbol

    def constant(
        self,
        name: Symbol,
        value: Value = None,
        *,
        latex: str | None = None,
        unit: Any = None,
        decimals: int | None = None,
    ) -> Symbol:
        """A given quantity with no error."""
        return self._declare("constant", name, value=value, latex=latex, unit=unit, decimals=decimals)

    def observation(
        self,
        name: Symbol,
        value: Value = None,
        error: Value = None,
        sigma: Value = None,
        cofactor: Value = None,
        weight: Value = None,
        *,
        latex: str | None = None,
        unit: Any = None,
        decimals: int | None = None,
    ) -> Symbol:
        """A measured quantity. `error` is true minus measured; it and `sigma` may be formulas."""
        precision = {"error": error, "sigma": sigma, "cofactor": cofactor, "weight": weight}
        return self._declare(
            "observation", name, value=value, **precision, latex=latex, unit=unit, decimals=decimals
        )

    def parameter(
        self,
        name: Symbol,
        start: Value = None,
        *,
        latex: str | None = None,
        unit: Any = None,
        decimals: int | None = None,
    ) -> Symbol:
        """An unknown of an adjustment, with its starting value."""
        return self._declare("parameter", name, value=start, latex=latex, unit=unit, decimals=decimals)

    def auxiliary(
        self,
        name: Symbol,
        expr: Formula,
        *,
        latex: str | None = None,
        unit: Any = None,
        decimals: int | None = None,
    ) -> Symbol:
        """A named intermediate: the page uses its name, and derivatives chain through it."""
        return self._declare("auxiliary", name, formula=expr, latex=latex, unit=unit, decimals=decimals)

    def derived(
        self,
        name: Symbol,
        expr: Formula,
        *,
        wanted_sigma: Value = None,
        latex: str | None = None,
        unit: Any = None,
        decimals: int | None = None,
    ) -> Symbol:
        """A wanted quantity. With `wanted_sigma`, the page says which σ each observation needs for it."""
        return self._declare(
            "derived",
            name,
            formula=expr,
            wanted_sigma=wanted_sigma,
            latex=latex,
            unit=unit,
            decimals=decimals,
        )

    def equation(self, expr: Formula, name: str | None = None) -> Symbol:
        """A condition, an observation equation or a constraint. A bare expression equals zero."""
        equations = self._declared.equations
        numbered = (f"F_{number}" for number in range(len(equations) + 1, 2 * len(equations) + 2))
        label = (
            next(free for free in numbered if free not in equations)
            if name is None
            else label_of(name, "an equation")
        )
        if label in equations:
            raise SymadjError(f"equation {label}: the name is already declared. Give each equation its own.")
        equations[label] = expr
        return sp.Symbol(label)

    def constants(self, name: str, values: Iterable[Value], *, unit: str = "") -> list[Symbol]:
        """A series name_1, name_2, … from an array, whose bare numbers are in `unit`."""
        return [self.constant(f"{name}_{i}", value) for i, value in enumerate(series(values, unit), 1)]

    def observations(
        self,
        name: str,
        values: Iterable[Value],
        *,
        unit: str = "",
        error: Value = None,
        sigma: Value = None,
        cofactor: Value = None,
        weight: Value = None,
    ) -> list[Symbol]:
        """A series name_1, name_2, … from an array. Each other argument is one value for all, or an array.

        Bare numbers among the values, errors and sigmas are in `unit`.
        """
        columns = [list(values)]
        for what, given in (("error", error), ("sigma", sigma), ("cofactor", cofactor), ("weight", weight)):
            is_array = isinstance(given, list | tuple) or getattr(given, "ndim", None)
            columns.append(list(given) if is_array else [given] * len(columns[0]))
            if len(columns[-1]) != len(columns[0]):
                raise SymadjError(
                    f"observations {name}: {what} has {len(given)} entries for {len(columns[0])} values."
                )
        columns[:3] = (series(column, unit) for column in columns[:3])
        return [self.observation(f"{name}_{i}", *row) for i, row in enumerate(zip(*columns, strict=True), 1)]

    def take(self, solution: Solution, *quantities: Symbol) -> Any:
        """Quantities of an earlier solution as observations here, with their true errors and all covariances.

        Returns one symbol, or a tuple of several.
        """
        result, symbols = solution._result, []
        for name in map(solution._name, quantities):
            earlier = result.model.variables[name]
            shown = {
                "latex": earlier.latex,
                "unit": earlier.unit and earlier.unit.text,
                "decimals": earlier.decimals,
            }
            if earlier.role == "constant":
                symbols.append(
                    self._declare("constant", solution._symbols[name], value=earlier.value, **shown)
                )
                continue
            is_unchanged = earlier.role == "observation" and result.adjustment is None
            value = earlier.value if is_unchanged else computed_quantity(result.values[name], earlier)
            error = result.true_errors and computed_quantity(result.true_errors.errors[name], earlier)
            symbols.append(
                self._declare("observation", solution._symbols[name], value=value, error=error, **shown)
            )
            self._declared.taken[name] = result
        return symbols[0] if len(symbols) == 1 else tuple(symbols)

    def correlation(self, a: Symbol, b: Symbol, rho: Value) -> None:
        self._declared.correlations.append((name_of(a), name_of(b), rho))

    def covariance(self, symbols: Sequence[Symbol], matrix: Any) -> None:
        """The covariance matrix of some observations, in place of their sigmas. Bare numbers are in SI."""
        self._declared.covariances.append(([name_of(symbol) for symbol in symbols], matrix))

    def point(self, name: str, y: Symbol, x: Symbol, H: Symbol = None) -> Symbol:
        """Two quantities that get an error ellipse; with `H`, an ellipsoid too."""
        label = label_of(name, "a point")
        if label in self._declared.points:
            raise SymadjError(f"point {label}: the name is already declared. Give each point its own.")
        self._declared.points[label] = tuple(name_of(axis) for axis in (y, x, H) if axis is not None)
        return sp.Symbol(label)

    def vary(
        self,
        key: Symbol,
        low: Value = None,
        high: Value = None,
        step: Value = None,
        *,
        choose: Sequence[Value] | None = None,
        function: Callable[[np.random.Generator], Value] | None = None,
    ) -> None:
        """How "a", "a.error" or "a.sigma" differs between variants: by range, by choice or by a function."""
        rule = {"from": low, "to": high, "step": step, "choose": choose, "function": function}
        self._declared.vary[key if isinstance(key, str) else name_of(key)] = {
            k: v for k, v in rule.items() if v is not None
        }

    def require(self, condition: Any) -> None:
        """Keep only variants that meet a condition, such as "D > 20 m" or a function of the `Solution`."""
        self._declared.requirements.append(condition)

    def solve(self, method: str | None = None, **options: Any) -> Solution:
        """Propagate or adjust. The options are those of a problem file's [options]."""
        with self._declared.in_file():
            solution = solution_of(self, model_of(self, {**options, "method": method} if method else options))
        for message in solution.warnings:
            warnings.warn(message, SymadjWarning, stacklevel=2)
        return solution

    def solve_many(self, inputs: Mapping[Symbol, Any], **options: Any) -> Solutions:
        """Solve many input sets at once.

        `inputs` maps "a", "a.error" or "a.sigma" to an array in SI and radians.
        """
        with self._declared.in_file():
            return solve_many(model_of(self, options), inputs)

    def variance_formula(self, quantity: Symbol) -> Formula:
        """σ² of a quantity as a SymPy expression in the values, sigma_a, … and rho_a_b.

        It needs no numbers.
        """
        with self._declared.in_file():
            name = known_name(quantity, self._declared.symbols)
            return Symbolic(model_of(self), self._declared.symbols).variance(
                name, lambda by: sp.Symbol(f"sigma_{by}")
            )

    def __repr__(self) -> str:
        return f"<symadj.Problem {self._declared.title!r}>"


def declarations_of(problem: Problem) -> Declarations:
    return problem._declared


def model_of(problem: Problem, options: Mapping[str, object] | None = None) -> Model:
    return validated_model(declarations_of(problem), options or {})


def solution_of(problem: Problem, model: Model) -> Solution:
    """`model` is the problem's own, or a variant of it."""
    declarations = declarations_of(problem)
    return Solution(solve(model), declarations.symbols, declarations.sources)
