"""This module recognises an adjustment that fits a curve to points."""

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
from symadj.model.model import Equation, Model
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
    """A FittedCurve holds the coordinates of the points, and the equation of the curve through them."""

    abscissae: Column
    ordinates: Column
    misclosure: Callable[[Array, Array], Array]  # of abscissae and ordinates; zero on the curve
    is_graph: bool  # the misclosure is linear in the ordinate, so each abscissa has one point


def column_values(column: Column, values: Mapping[str, float]) -> Array:
    return np.array([values[leaf.name] if isinstance(leaf, Name) else leaf.quantity.si for leaf in column])


def fitted_curve(result: Result) -> FittedCurve | None:
    """Return the curve that an adjustment fits to points, or None if it is no such fit."""
    return _of_series(result) if result.model.parameters else _of_conditions(result)


def is_observed(model: Model, column: Column) -> bool:
    """Tell whether the column holds only observations, each of them once."""
    return _roles(model, column) == {"observation"} and len(set(column)) == len(column)


def _roles(model: Model, column: Column) -> set[str]:
    return {model.variables[leaf.name].role if isinstance(leaf, Name) else "constant" for leaf in column}


def _signed(node: Node) -> Node:
    """Return the formula with (-2) as one number, so that it has the shape of one with 2."""
    if isinstance(node, Sum) and node.signs == (-1,) and isinstance(literal := node.terms[0], Literal):
        return Literal(Quantity(-literal.quantity.magnitude, literal.quantity.notation))
    return rebuilt(node, _signed)


def _columns(formulas: Sequence[Node]) -> tuple[Node, list[Column]] | None:
    """Return the formulas' common shape and what fills each of its slots, or None if their shapes differ."""
    shape, first = shape_of(_signed(formulas[0]))
    rows = [first]
    for formula in formulas[1:]:
        other_shape, leaves = shape_of(_signed(formula))
        if other_shape != shape:
            return None
        rows.append(leaves)
    return shape, list(zip(*rows, strict=True))


def _varying(columns: Sequence[Column]) -> list[Column]:
    """Return the distinct columns whose name or number changes from one equation to the next."""
    return list(dict.fromkeys(column for column in columns if len(set(column)) > 1))


def _opened_columns(model: Model, formulas: Sequence[Node]) -> tuple[Node, list[Column]] | None:
    """Return the formulas' common shape and columns, with computed names that vary written out.

    Return None if the formulas are too few, or differ in shape. Names are written out only to a limited
    depth.
    """
    for _ in range(_DEEPEST + 1):
        if len(formulas) < _FEWEST_POINTS or not (series := _columns(formulas)):
            return None
        opened = {
            leaf.name: formula
            for column in _varying(series[1])
            for leaf in column
            if isinstance(leaf, Name) and (formula := model.variables[leaf.name].formula)
        }
        if not opened:
            break
        formulas = [substituted(formula, opened) for formula in formulas]
    return series


def _of_series(result: Result) -> FittedCurve | None:
    """Return the curve of equations of one shape that differ only in an observation and one more number.

    Return None if the equations are not such, or share no unknown, or only form a mean.
    """
    model = result.model
    assert result.adjustment
    equations = [e for row, e in enumerate(model.equations) if row not in result.adjustment.constraints]
    if not (series := _opened_columns(model, [equation.formula for equation in equations])):
        return None
    varying = _varying(series[1])
    observed = [column for column in varying if is_observed(model, column)]
    exact = [column for column in varying if _roles(model, column) == {"constant"}]
    if len(varying) != 2 or not observed or len(observed) + len(exact) != 2 or not _is_curve(model, *series):
        return None
    if exact:
        return _curve(result, *series, exact[0], observed[0])
    first, second = _likely_axes(model, observed, equations[0])
    ways = [_curve(result, *series, first, second), _curve(result, *series, second, first)]
    return next((way for way in ways if way.is_graph), ways[0])


def _is_curve(model: Model, shape: Node, columns: Sequence[Column]) -> bool:
    """Tell whether the equations share an unknown, and are more than a mean such as H_i + h_i = H."""
    shared = (column[:1] for column in columns if len(set(column)) == 1)
    has_unknown = any(_roles(model, column) - {"constant", "observation"} for column in shared)
    return has_unknown and not all(isinstance(node, Sum | Name) for node in walk(shape))


def _likely_axes(model: Model, observed: Sequence[Column], equation: Equation) -> tuple[Column, Column]:
    """Order two observed columns as abscissae and ordinates: as declared, or as in y_i = f(x_i)."""
    rows = [model.program.row[leaf.name] for leaf, *_ in observed if isinstance(leaf, Name)]
    first, second = observed if rows[0] < rows[1] else observed[::-1]
    return (second, first) if first[0] in (equation.left, equation.right) else (first, second)


def _curve(
    result: Result, shape: Node, columns: Sequence[Column], abscissae: Column, ordinates: Column
) -> FittedCurve:
    """Return the curve shape = 0 in these two columns, with all other slots at their adjusted values."""
    compiled = Compiled([shape])
    fixed = {
        slot(place): column_values(column[:1], result.values)[0]
        for place, column in enumerate(columns)
        if column not in (abscissae, ordinates)
    }

    def misclosure(x: Array, y: Array) -> Array:
        coordinates = {slot(place): x if column == abscissae else y for place, column in enumerate(columns)}
        return np.asarray(compiled(coordinates | fixed)[0], dtype=float)

    curve = FittedCurve(abscissae, ordinates, misclosure, False)
    return replace(curve, is_graph=_is_linear(curve, result))


def _is_linear(curve: FittedCurve, result: Result) -> bool:
    """Tell whether the curve's misclosure is linear in the ordinate, at all adjusted points."""
    x, y = (column_values(column, result.values) for column in (curve.abscissae, curve.ordinates))
    step = np.ptp(y) or 1.0
    below, on, above = (curve.misclosure(x, y + way * step) for way in (-1, 0, 1))
    with np.errstate(invalid="ignore"):
        return bool((np.abs(below - 2 * on + above) < _ROUNDING * np.abs(above - below)).all())


def _of_conditions(result: Result) -> FittedCurve | None:
    """Return the polynomial on which the conditions put two series x_i and y_i, or None if there is none.

    Of several such pairs of series, the first that fits is taken, with the later series tried first as
    ordinates.
    """
    model = result.model
    series: dict[str, dict[str, Name]] = defaultdict(dict)
    for name in model.names("constant", "observation"):
        if found := _NUMBERED.fullmatch(name):
            series[found[1]][found[2]] = Name(name)
    for ordinates in reversed(series.values()):
        for abscissae in (other for other in series.values() if other is not ordinates):
            if abscissae.keys() == ordinates.keys():
                columns = tuple(abscissae[index] for index in ordinates), tuple(ordinates.values())
                if curve := _polynomial(result, *columns):
                    return curve
    return None


def _polynomial(result: Result, abscissae: Column, ordinates: Column) -> FittedCurve | None:
    """Return the polynomial that the adjusted points lie on, or None if they do not.

    It has as many coefficients as the conditions leave free ordinates. It is None too if its degree would be
    under 1 or too high, if too few abscissae differ, if the ordinates are not observed, or if anything but
    these columns is.
    """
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
