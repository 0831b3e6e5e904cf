"""This module turns a problem with parameters into one with conditions alone.

One equation is solved for each parameter, and the others become the conditions.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from symadj.errors import SymadjError, listed
from symadj.formulas.compiled import evaluate
from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.functions import Expr, bearing
from symadj.formulas.matrix_algebra import shortened, tree_size
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import ZERO, Node
from symadj.model.model import Elimination, Equation, Model

_LARGEST = 3000  # nodes of one equation while parameters are put into it
_LARGEST_WRITTEN_OUT = 150  # nodes; a longer formula keeps the names of the parameters in it
_WEAK_PIVOT = 1e-7  # of the parameter's largest coefficient
# For each function, these are the arguments that may give the value y.
_INVERSES: dict[str, Callable[[Expr], list[Expr]]] = {
    "exp": lambda y: [sp.log(y)],
    "log": lambda y: [sp.exp(y)],
    "sin": lambda y: [sp.asin(y), sp.pi - sp.asin(y), -sp.pi - sp.asin(y), 2 * sp.pi + sp.asin(y)],
    "cos": lambda y: [sp.acos(y), -sp.acos(y), 2 * sp.pi - sp.acos(y)],
    "tan": lambda y: [sp.atan(y) + turn * sp.pi for turn in (0, 1, -1, 2)],
    "asin": lambda y: [sp.sin(y)],
    "acos": lambda y: [sp.cos(y)],
    "atan": lambda y: [sp.sin(y) / sp.cos(y)],
}


@dataclass
class _UnusedEquation:
    """An _UnusedEquation has not yet been solved for a parameter."""

    equation: Equation
    expression: Expr  # with the solved parameters put in
    sources: tuple[str, ...]


def without_parameters(model: Model) -> Model:
    """Return an equivalent model in which the parameters are derived, and the equations are conditions.

    Raise an error if no condition would be left, or if a parameter cannot be solved for.
    """
    if len(model.equations) <= len(model.parameters):
        raise SymadjError(
            f"{len(model.equations)} equation(s) for {len(model.parameters)} "
            f"parameter(s) leave no condition. "
            "Add observations, or leave the method out."
        )
    return _Eliminator(model).model()


class _Eliminator:
    """An _Eliminator solves a model's equations for its parameters, one at a time."""

    def __init__(self, model: Model) -> None:
        self.original, self.literals = model, dict[str, Node]()
        program = model.program
        self.unsolved = [sp.Symbol(name) for name in model.parameters]
        self.solved: list[tuple[Expr, Expr, tuple[str, ...]]] = []
        written: dict[Expr, Expr] = {}
        for name in program.order:
            if set(program.variables_of(name)) & set(model.parameters) or name in model.equation_keys:
                expression = to_sympy(program.formulas[name], self.literals).xreplace(written)
                written[sp.Symbol(name)] = self._bounded(expression)
        self.unused = [
            _UnusedEquation(equation, written[sp.Symbol(equation.key)], (equation.key,))
            for equation in model.equations
        ]
        self.order = NaturalOrder(
            {name: place for place, name in enumerate(model.variables)}, literals=self.literals
        )
        draw = random.Random(0)  # a problem in symbols has no values, and any will do for it
        given = [
            value.si if (value := model.variables[name].value) else draw.uniform(0.5, 1)
            for name in program.inputs
        ]
        self.values = dict(zip(program.row, program.values(np.array(given)[:, None])[:, 0], strict=False))

    def _bounded(self, expression: Expr) -> Expr:
        """Return the expression as it is, or raise the elimination's error if it has grown too large."""
        if tree_size([expression]) > _LARGEST:
            raise self._failure("the formulas grow too long")
        return expression

    def _failure(self, why: str) -> SymadjError:
        """Return the error that says why the remaining parameters cannot be eliminated."""
        return SymadjError(
            f"the parameter(s) {listed(map(str, self.unsolved))} cannot be "
            f"eliminated: {why}. Write the conditions "
            "yourself, or leave the method out."
        )

    def _number(self, expression: Expr) -> float:
        """Evaluate the expression at the measured and starting values."""
        return float(evaluate(self.order.tree(expression), self.values))

    def model(self) -> Model:
        """Eliminate all parameters, and return the model with the conditions that remain.

        This uses up `unsolved` and `unused`. It raises an error if a parameter cannot be solved for, or if
        the formulas grow too long.
        """
        while self.unsolved:
            step = (
                next(self._linear_solutions(), None)
                or (self._replace_polar_pair() and next(self._linear_solutions(), None))
                or next(self._inverse_solutions(), None)
            )
            if not step:
                raise self._failure("no equation that is left can be solved for one of them")
            used, parameter, formula = step
            self.unused.remove(used)
            self.unsolved.remove(parameter)
            self.solved.append((parameter, formula := shortened(formula), used.sources))
            for unused in self.unused:
                if unused.expression.has(parameter):
                    unused.expression = self._bounded(
                        self._collected(unused.expression.xreplace({parameter: formula}))
                    )
        return self._conditional_model()

    def _collected(self, expression: Expr) -> Expr:
        """Rewrite a linear expression as a sum with one term for each variable. Leave any other as it is."""
        variables = [
            symbol for name in self.original.program.variables if expression.has(symbol := sp.Symbol(name))
        ]
        slopes = {symbol: expression.diff(symbol) for symbol in variables}
        if any(slope.has(*variables) for slope in slopes.values()):
            return expression
        rest = expression.xreplace(dict.fromkeys(variables, sp.S.Zero))
        return sp.Add(shortened(rest), *(shortened(slope) * symbol for symbol, slope in slopes.items()))

    def _simplest_first(self) -> list[_UnusedEquation]:
        """Return the unused equations, sorted by their number of unsolved parameters and then by size."""

        def cost(unused: _UnusedEquation) -> tuple[int, int]:
            return len(unused.expression.free_symbols.intersection(self.unsolved)), tree_size(
                [unused.expression]
            )

        return sorted(self.unused, key=cost)

    def _linear_solutions(self) -> Iterator[tuple[_UnusedEquation, Expr, Expr]]:
        """Yield (equation, parameter, its formula) wherever an equation is linear in a parameter.

        A parameter whose coefficient is too small to divide by is skipped.
        """
        for unused in self._simplest_first():
            present = [parameter for parameter in self.unsolved if unused.expression.has(parameter)]
            slopes = {parameter: unused.expression.diff(parameter) for parameter in present}
            for parameter in sorted(
                present,
                key=lambda candidate: (slopes[candidate].has(*self.unsolved), tree_size([slopes[candidate]])),
            ):
                if not slopes[parameter].has(parameter) and self._is_pivot(parameter, slopes[parameter]):
                    yield (
                        unused,
                        parameter,
                        -unused.expression.xreplace({parameter: sp.S.Zero}) / slopes[parameter],
                    )

    def _is_pivot(self, parameter: Expr, slope: Expr) -> bool:
        """Tell whether the parameter's coefficient `slope` is large enough to divide by.

        Any number but zero is. A formula's value is compared with the parameter's coefficients in the first
        50 unused equations.
        """
        if slope.is_number:
            return bool(slope != 0)
        sizes = [abs(self._number(unused.expression.diff(parameter))) for unused in self.unused[:50]]
        return abs(self._number(slope)) > _WEAK_PIVOT * float(np.nanmax([0.0, *sizes]))

    def _solved_for(self, unused: _UnusedEquation, part: Expr) -> Expr | None:
        """Solve the equation for its subexpression `part`, or return None.

        That needs `part` to have a plain number as its coefficient, and no parameter to stand outside it.
        """
        stand_in = sp.Dummy()
        expression = unused.expression.xreplace({part: stand_in})
        slope = expression.diff(stand_in)
        if not slope.is_number or slope == 0 or expression.has(*self.unsolved):
            return None
        return -expression.xreplace({stand_in: sp.S.Zero}) / slope

    def _replace_polar_pair(self) -> bool:
        """Replace the equations of one line's bearing and distance by those of its coordinate differences.

        The new ones are linear. Tell whether such a pair was found.
        """
        for first in self.unused:
            for line in sorted(first.expression.atoms(bearing), key=sp.default_sort_key):
                if not line.has(*self.unsolved) or (direction := self._solved_for(first, line)) is None:
                    continue
                dy, dx = line.args
                lengths = [sp.sqrt((a * dy) ** 2 + (b * dx) ** 2) for a in (1, -1) for b in (1, -1)]
                for second, length in ((unused, length) for unused in self.unused for length in lengths):
                    if (
                        second.expression.has(length)
                        and (distance := self._solved_for(second, length)) is not None
                    ):
                        first.expression = dy - distance * sp.sin(direction)
                        second.expression = dx - distance * sp.cos(direction)
                        first.sources = second.sources = (*second.sources, *first.sources)
                        return True
        return False

    def _inverse_solutions(self) -> Iterator[tuple[_UnusedEquation, Expr, Expr]]:
        """Yield (equation, parameter, its formula) wherever a parameter stands only once in an equation.

        The formula inverts the functions around it, on the branch nearest to its starting value. A parameter
        for which no inverse has a finite value is skipped.
        """
        for unused in self._simplest_first():
            for parameter in (
                candidate for candidate in self.unsolved if unused.expression.count(candidate) == 1
            ):
                roots = list(_roots(unused.expression, sp.S.Zero, parameter))
                gaps = [abs(self._number(root) - self.values[parameter.name]) for root in roots]
                if np.isfinite(gaps).any():
                    yield unused, parameter, roots[int(np.nanargmin(gaps))]

    def _conditional_model(self) -> Model:
        """Build the model with the solved parameters as derived, and the unused equations as conditions.

        Short formulas and conditions are written out without the parameters; the others keep them by name.
        """
        model, variables = self.original, dict(self.original.variables)
        known: dict[Expr, Expr] = {}
        for parameter, formula, _ in reversed(self.solved):
            written = self._collected(formula.xreplace(known))
            is_short = tree_size([written]) <= _LARGEST_WRITTEN_OUT
            if is_short:
                known[parameter] = written
            node = self.order.tree(written if is_short else formula)
            variables[parameter.name] = replace(
                variables[parameter.name], role="derived", value=None, formula=node
            )
        conditions = []
        for unused in self.unused:
            is_short = tree_size([unused.expression]) <= _LARGEST_WRITTEN_OUT
            is_changed = set(model.program.variables_of(unused.equation.key)) & set(model.parameters)
            is_written_out = (
                is_short
                and is_changed
                and unused.equation.key not in model.periodic
                and unused.expression != 0
            )
            conditions.append(
                replace(unused.equation, left=self.order.tree(unused.expression), right=ZERO)
                if is_written_out
                else unused.equation
            )
        sources = tuple((parameter.name, keys) for parameter, _, keys in reversed(self.solved))
        return replace(
            model,
            variables=variables,
            equations=tuple(conditions),
            elimination=Elimination(model.equations, sources),
        )


def _roots(expression: Expr, value: Expr, unknown: Expr) -> Iterator[Expr]:
    """Yield the candidate solutions of expression = value for an unknown that stands once in it.

    Nothing comes from a function with no known inverse, or from a branch that is imaginary or undefined.
    """
    if expression == unknown:
        yield value
        return
    (inner,) = (part for part in expression.args if part.has(unknown))
    others = [part for part in expression.args if part is not inner]
    if expression.is_Add or expression.is_Mul:
        values = [value - sp.Add(*others) if expression.is_Add else value / sp.Mul(*others)]
    elif expression.is_Pow and inner is expression.base:
        root = value ** (1 / expression.exp)
        values = [root, -root] if expression.exp.is_even else [root]
    elif expression.is_Pow:
        values = [sp.log(value) / sp.log(expression.base)]
    else:
        values = _INVERSES.get(type(expression).__name__.rstrip("_"), lambda y: [])(value)
    for inner_value in values:
        if not inner_value.has(sp.I, sp.zoo, sp.nan):
            yield from _roots(inner, inner_value, unknown)
