"""A problem with parameters, as conditions: as many equations as there are parameters are solved for them."""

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
# The ways back from a function's value to its argument.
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
class _Open:
    """An equation that has not been used."""

    equation: Equation
    expression: Expr  # with the solved parameters put in
    sources: tuple[str, ...]


def without_parameters(model: Model) -> Model:
    if len(model.equations) <= len(model.parameters):
        raise SymadjError(
            f"{len(model.equations)} equation(s) for {len(model.parameters)} "
            f"parameter(s) leave no condition. "
            "Add observations, or leave the method out."
        )
    return _Eliminator(model).model()


class _Eliminator:
    def __init__(self, model: Model) -> None:
        self.original, self.literals = model, dict[str, Node]()
        program = model.program
        self.left = [sp.Symbol(name) for name in model.parameters]
        self.solved: list[tuple[Expr, Expr, tuple[str, ...]]] = []
        written: dict[Expr, Expr] = {}
        for name in program.order:
            if set(program.variables_of(name)) & set(model.parameters) or name in model.equation_keys:
                expression = to_sympy(program.formulas[name], self.literals).xreplace(written)
                written[sp.Symbol(name)] = self._bounded(expression)
        self.open = [_Open(own, written[sp.Symbol(own.key)], (own.key,)) for own in model.equations]
        self.order = NaturalOrder(
            {name: place for place, name in enumerate(model.variables)}, literals=self.literals
        )
        draw = random.Random(0)  # a problem in symbols has no values, and any will do for it
        given = [
            own.si if (own := model.variables[name].value) else draw.uniform(0.5, 1)
            for name in program.inputs
        ]
        self.values = dict(zip(program.row, program.values(np.array(given)[:, None])[:, 0], strict=False))

    def _bounded(self, expression: Expr) -> Expr:
        if tree_size([expression]) > _LARGEST:
            raise self._resists("the formulas grow too long")
        return expression

    def _resists(self, why: str) -> SymadjError:
        return SymadjError(
            f"the parameter(s) {listed(map(str, self.left))} cannot be "
            f"eliminated: {why}. Write the conditions "
            "yourself, or leave the method out."
        )

    def _number(self, expression: Expr) -> float:
        return float(evaluate(self.order.tree(expression), self.values))

    def model(self) -> Model:
        while self.left:
            step = (
                next(self._linear(), None)
                or (self._polar() and next(self._linear(), None))
                or next(self._inverted(), None)
            )
            if not step:
                raise self._resists("no equation that is left can be solved for one of them")
            used, parameter, formula = step
            self.open.remove(used)
            self.left.remove(parameter)
            self.solved.append((parameter, formula := shortened(formula), used.sources))
            for own in self.open:
                if own.expression.has(parameter):
                    own.expression = self._bounded(
                        self._collected(own.expression.xreplace({parameter: formula}))
                    )
        return self._conditional()

    def _collected(self, expression: Expr) -> Expr:
        """As a sum of the variables in which it is linear, each with its own coefficient."""
        variables = [
            symbol for name in self.original.program.variables if expression.has(symbol := sp.Symbol(name))
        ]
        slopes = {symbol: expression.diff(symbol) for symbol in variables}
        if any(slope.has(*variables) for slope in slopes.values()):
            return expression
        rest = expression.xreplace(dict.fromkeys(variables, sp.S.Zero))
        return sp.Add(shortened(rest), *(shortened(slope) * symbol for symbol, slope in slopes.items()))

    def _simplest_first(self) -> list[_Open]:
        def cost(own: _Open) -> tuple[int, int]:
            return len(own.expression.free_symbols.intersection(self.left)), tree_size([own.expression])

        return sorted(self.open, key=cost)

    def _linear(self) -> Iterator[tuple[_Open, Expr, Expr]]:
        for own in self._simplest_first():
            present = [parameter for parameter in self.left if own.expression.has(parameter)]
            slopes = {parameter: own.expression.diff(parameter) for parameter in present}
            for parameter in sorted(
                present, key=lambda one: (slopes[one].has(*self.left), tree_size([slopes[one]]))
            ):
                if not slopes[parameter].has(parameter) and self._is_pivot(parameter, slopes[parameter]):
                    yield own, parameter, -own.expression.xreplace({parameter: sp.S.Zero}) / slopes[parameter]

    def _is_pivot(self, parameter: Expr, slope: Expr) -> bool:
        if slope.is_number:
            return bool(slope != 0)
        sizes = [abs(self._number(own.expression.diff(parameter))) for own in self.open[:50]]
        return abs(self._number(slope)) > _WEAK_PIVOT * float(np.nanmax([0.0, *sizes]))

    def _alone(self, own: _Open, part: Expr) -> Expr | None:
        """The part from the equation, if that is linear in it and holds no parameter beside it."""
        stand_in = sp.Dummy()
        expression = own.expression.xreplace({part: stand_in})
        slope = expression.diff(stand_in)
        if not slope.is_number or slope == 0 or expression.has(*self.left):
            return None
        return -expression.xreplace({stand_in: sp.S.Zero}) / slope

    def _polar(self) -> bool:
        """A bearing and a distance of one line become its coordinate differences, which are linear."""
        for first in self.open:
            for line in sorted(first.expression.atoms(bearing), key=sp.default_sort_key):
                if not line.has(*self.left) or (direction := self._alone(first, line)) is None:
                    continue
                dy, dx = line.args
                lengths = [sp.sqrt((a * dy) ** 2 + (b * dx) ** 2) for a in (1, -1) for b in (1, -1)]
                for second, length in ((own, length) for own in self.open for length in lengths):
                    if (
                        second.expression.has(length)
                        and (distance := self._alone(second, length)) is not None
                    ):
                        first.expression = dy - distance * sp.sin(direction)
                        second.expression = dx - distance * sp.cos(direction)
                        first.sources = second.sources = (*second.sources, *first.sources)
                        return True
        return False

    def _inverted(self) -> Iterator[tuple[_Open, Expr, Expr]]:
        """A parameter that stands once in an equation, on the branch nearest to its starting value."""
        for own in self._simplest_first():
            for parameter in (one for one in self.left if own.expression.count(one) == 1):
                roots = list(_roots(own.expression, sp.S.Zero, parameter))
                gaps = [abs(self._number(root) - self.values[parameter.name]) for root in roots]
                if np.isfinite(gaps).any():
                    yield own, parameter, roots[int(np.nanargmin(gaps))]

    def _conditional(self) -> Model:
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
        for own in self.open:
            is_short = tree_size([own.expression]) <= _LARGEST_WRITTEN_OUT
            is_changed = set(model.program.variables_of(own.equation.key)) & set(model.parameters)
            is_written_out = (
                is_short and is_changed and own.equation.key not in model.periodic and own.expression != 0
            )
            conditions.append(
                replace(own.equation, left=self.order.tree(own.expression), right=ZERO)
                if is_written_out
                else own.equation
            )
        sources = tuple((parameter.name, keys) for parameter, _, keys in reversed(self.solved))
        return replace(
            model,
            variables=variables,
            equations=tuple(conditions),
            elimination=Elimination(model.equations, sources),
        )


def _roots(expression: Expr, value: Expr, unknown: Expr) -> Iterator[Expr]:
    """Of expression = value, where the unknown stands once."""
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
    for own in values:
        if not own.has(sp.I, sp.zoo, sp.nan):
            yield from _roots(inner, own, unknown)
