"""Recognises an adjustment that fits a curve to points."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from symadj.formulas.compiled import Compiled
from symadj.formulas.shapes import shape_of, slot
from symadj.formulas.tree import Literal, Name, Node, Sum, rebuilt, substituted, walk
from symadj.least_squares.linalg import Array
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.units.quantity import Quantity

Column = tuple[Name | Literal, ...]  # what fills one slot of a series of equations
_FEWEST_POINTS = 3
_DEEPEST = 3  # named quantities within each other that are opened to find the points
_HIGHEST_DEGREE = 5
_ON_CURVE = 1e-3  # of the largest residual: a single pass of nonlinear conditions leaves less
_ROUNDING = 1e-9  # of the ordinates
_NUMBERED = re.compile(r"(.+?)_?(\d+)")


@dataclass(frozen=True)
class FittedCurve:
    abscissae: Column
    ordinates: Column
    misclosure: Callable[[Array, Array], Array]  # of abscissae and ordinates; zero on the curve
    is_graph: bool  # the misclosure is linear in the ordinate, so each abscissa has one point


def column_values(column: Column, values: Mapping[str, float]) -> Array:
    return np.array([values[leaf.name] if isinstance(leaf, Name) else leaf.quantity.si for leaf in column])


def fitted_curve(result: Result) -> FittedCurve | None:
    return _of_series(result) if result.model.parameters else _of_conditions(result)


def is_observed(model: Model, column: Column) -> bool:
    return _roles(model, column) == {"observation"} and len(set(column)) == len(column)


def _roles(model: Model, column: Column) -> set[str]:
    return {model.variables[leaf.name].role if isinstance(leaf, Name) else "constant" for leaf in column}


def _signed(node: Node) -> Node:
    """(-2) as one number, so that its equation has the shape of one with 2."""
    if isinstance(node, Sum) and node.signs == (-1,) and isinstance(literal := node.terms[0], Literal):
        return Literal(Quantity(-literal.quantity.magnitude, literal.quantity.notation))
    return rebuilt(node, _signed)


def _columns(formulas: Sequence[Node]) -> tuple[Node, list[Column]] | None:
    """The one shape of the formulas, and what fills each of its slots."""
    shape, first = shape_of(_signed(formulas[0]))
    rows = [first]
    for formula in formulas[1:]:
        own, leaves = shape_of(_signed(formula))
        if own != shape:
            return None
        rows.append(leaves)
    return shape, list(zip(*rows, strict=True))


def _of_series(result: Result) -> FittedCurve | None:
    """Equations of one shape that differ only in an observation and one more number."""
    model = result.model
    assert result.adjustment
    equations = [e for row, e in enumerate(model.equations) if row not in result.adjustment.constraints]
    formulas = [equation.formula for equation in equations]
    for _ in range(_DEEPEST + 1):
        if len(formulas) < _FEWEST_POINTS or not (series := _columns(formulas)):
            return None
        shape, columns = series
        varying = list(dict.fromkeys(column for column in columns if len(set(column)) > 1))
        opened = {
            leaf.name: formula
            for column in varying
            for leaf in column
            if isinstance(leaf, Name) and (formula := model.variables[leaf.name].formula)
        }
        if not opened:
            break
        formulas = [substituted(formula, opened) for formula in formulas]
    observed = [column for column in varying if is_observed(model, column)]
    exact = [column for column in varying if _roles(model, column) == {"constant"}]
    shared = {slot(place): column[:1] for place, column in enumerate(columns) if column not in varying}
    is_mean = all(isinstance(node, Sum | Name) for node in walk(shape))  # such as H_i + h_i = H
    has_unknown = any(_roles(model, column) - {"constant", "observation"} for column in shared.values())
    if len(varying) != 2 or not observed or len(observed) + len(exact) != 2 or is_mean or not has_unknown:
        return None
    fixed = {key: column_values(column, result.values)[0] for key, column in shared.items()}
    compiled = Compiled([shape])

    def curve(abscissae: Column, ordinates: Column) -> FittedCurve:
        def misclosure(x: Array, y: Array) -> Array:
            own = {slot(place): x if column == abscissae else y for place, column in enumerate(columns)}
            return np.asarray(compiled(own | fixed)[0], dtype=float)

        found = FittedCurve(abscissae, ordinates, misclosure, False)
        return replace(found, is_graph=_is_linear(found, result))

    if exact:
        return curve(exact[0], observed[0])
    rows = [model.program.row[leaf.name] for leaf, *_ in observed if isinstance(leaf, Name)]
    first, second = observed if rows[0] < rows[1] else observed[::-1]
    if equations[0].left == first[0] or equations[0].right == first[0]:  # y_i = f(x_i)
        first, second = second, first
    ways = [curve(first, second), curve(second, first)]
    return next((way for way in ways if way.is_graph), ways[0])


def _is_linear(curve: FittedCurve, result: Result) -> bool:
    x, y = (column_values(column, result.values) for column in (curve.abscissae, curve.ordinates))
    step = np.ptp(y) or 1.0
    below, on, above = (curve.misclosure(x, y + way * step) for way in (-1, 0, 1))
    with np.errstate(invalid="ignore"):
        return bool((np.abs(below - 2 * on + above) < _ROUNDING * np.abs(above - below)).all())


def _of_conditions(result: Result) -> FittedCurve | None:
    """Points x_i, y_i whose conditions leave as many free ordinates as their polynomial has coefficients."""
    model = result.model
    series: dict[str, dict[str, Name]] = defaultdict(dict)
    for name in model.names("constant", "observation"):
        if found := _NUMBERED.fullmatch(name):
            series[found[1]][found[2]] = Name(name)
    for ordinates in reversed(series.values()):
        for abscissae in (own for own in series.values() if own is not ordinates):
            if abscissae.keys() == ordinates.keys():
                columns = tuple(abscissae[index] for index in ordinates), tuple(ordinates.values())
                if curve := _polynomial(result, *columns):
                    return curve
    return None


def _polynomial(result: Result, abscissae: Column, ordinates: Column) -> FittedCurve | None:
    model = result.model
    degree = len(ordinates) - len(model.equations) - 1
    count = sum(len(column) for column in (abscissae, ordinates) if is_observed(model, column))
    if not (is_observed(model, ordinates) and count == len(model.observations)):
        return None
    x, y = column_values(abscissae, result.values), column_values(ordinates, result.values)
    if not 1 <= degree <= _HIGHEST_DEGREE or len(set(x)) < degree + 2:
        return None
    polynomial = np.polynomial.Polynomial.fit(x, y, degree)
    residuals = y - column_values(ordinates, result.start)
    if np.abs(polynomial(x) - y).max() > _ON_CURVE * np.abs(residuals).max() + _ROUNDING * np.ptp(y):
        return None
    return FittedCurve(abscissae, ordinates, lambda x, y: np.asarray(y - polynomial(x)), True)
