"""Declarations, read and checked together, as a frozen model."""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp

from symadj import limits
from symadj.document.glyphs import checked_latex
from symadj.errors import SymadjError, SymadjWarning, at, quoted
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.plain import formula_text
from symadj.formulas.program import dependency_order
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Literal, Node, is_zero, rational_value
from symadj.problem.covariances import with_covariances
from symadj.problem.declarations import Declarations, Declared
from symadj.problem.inputs import known_name
from symadj.problem.model import GIVEN, Equation, Model, Variable
from symadj.problem.options import read_options
from symadj.units.dimension import ANGLE, PLAIN, Dimension
from symadj.units.numbers import AmbiguousNumber, decimal_marks, is_grouped_by_comma
from symadj.units.quantity import Quantity, as_quantity, unit_of_pint
from symadj.units.settings import plain_number, positive, whole_number
from symadj.units.unit import DEGREE, Unit, read_unit

_PLACES = {"constant": "constant", "observation": "observation", "parameter": "parameter"}
_PLACES |= {"auxiliary": "auxiliary quantity", "derived": "derived quantity"}


def place_of(role: str, name: str) -> str:
    return f"{_PLACES[role]} {name}"


def marks_of(declarations: Declarations) -> str:
    parts = (
        declared.parts.get(key)
        for declared in declarations.variables.values()
        for key in ("value", "error", "sigma")
    )
    return decimal_marks(part for part in parts if isinstance(part, str))


def validated_model(declarations: Declarations, options: Mapping[str, Any]) -> Model:
    reader = FormulaReader(declarations.variables, marks_of(declarations))
    variables = {}
    for name, declared in declarations.variables.items():
        with at(place_of(declared.role, name)):
            variables[name] = _variable(name, declared, reader)
    equations = []
    for name, given in declarations.equations.items():
        with at(f"equation {name}"):
            equations.append(Equation(name, *reader.equation(given)))
    model = Model(
        declarations.title,
        declarations.text,
        variables,
        tuple(equations),
        points=dict(declarations.points),
        options=read_options({**declarations.options, **options}),
        headings=dict(declarations.headings),
        picture=declarations.picture,
    )
    _refuse_too_many(model)
    if all(variables[name].value for name in model.names(*GIVEN)):
        model = _with_dimensions(model)
    _check_points(model)
    return with_covariances(model, declarations, reader.marks)


def _variable(name: str, declared: Declared, reader: FormulaReader) -> Variable:
    parts, read = declared.parts, {}
    for key, given in parts.items():
        with at(key if key not in ("value", "formula") else ""):
            read[key] = _part(key, _from_data_sheet(given, name) if key == "sigma" else given, reader)
        if (
            isinstance(given, str)
            and key == "value"
            and is_grouped_by_comma(given, reader.marks)
            and abs(read[key].magnitude) >= 1000
        ):
            message = (
                f"{name}: the comma in {quoted(given)} is read as a thousands separator, since other "
                "numbers have a decimal point."
            )
            warnings.warn(message, SymadjWarning, stacklevel=2)
    if sum(key in parts for key in ("sigma", "cofactor", "weight")) > 1:
        raise SymadjError("sigma, cofactor and weight all say how precise it is. Give only one of them.")
    return Variable(name, declared.role, **read)


def _from_data_sheet(sigma: Any, name: str) -> Any:
    """In "±2 mm + 2 ppm", the parts per million are of the observation itself."""
    if not isinstance(sigma, str):
        return sigma
    return re.sub(r"(m ?\+ ?[\d.,]+ ?ppm)\s*$", rf"\1*{name}", sigma.strip().removeprefix("±"))


def _weight(given: Any, reader: FormulaReader) -> Quantity:
    """A plain number, or a fraction such as "1/1.2"."""
    if isinstance(given, str) and "/" in given and (given := rational_value(reader.formula(given))) is None:
        raise SymadjError('it must be a plain number, or a fraction of plain numbers such as "1/1.2".')
    return positive(plain_number(given))


def _part(key: str, given: Any, reader: FormulaReader) -> Any:
    match key:
        case "value":
            return given_quantity(given, reader.marks)
        case "formula":
            return reader.formula(given)
        case "error" | "sigma":
            return _spread(given, reader)
        case "cofactor" | "weight":
            return _weight(given, reader)
        case "wanted_sigma":
            return positive(as_quantity(given, reader.marks))
        case "unit":
            return unit_of_pint(1 * given) if hasattr(given, "dimensionality") else read_unit(str(given))
        case "decimals":
            return whole_number(0, 30)(given)
    return checked_latex(given)


def given_quantity(given: Any, marks: str) -> Quantity:
    """A multiple of SymPy's π is an exact angle."""
    if isinstance(given, sp.Basic) and given.has(sp.pi) and (degrees := given * 180 / sp.pi).is_Integer:
        return Quantity.of(Decimal(int(degrees)), DEGREE)
    return as_quantity(given, marks)


def _spread(given: Any, reader: FormulaReader) -> Node:
    """Text is a quantity if it can be, so that "2 m" stays a length beside a constant named m."""
    if isinstance(given, sp.Basic) and given.free_symbols:
        return reader.formula(given)
    try:
        return Literal(as_quantity(given, reader.marks).as_difference())
    except AmbiguousNumber:
        raise
    except SymadjError:
        if not isinstance(given, str) or re.fullmatch(r"[-+−]? ?[\d.,][^-+*/(]*", given.strip()):
            raise
    return reader.formula(given)


def _refuse_too_many(model: Model) -> None:
    for what, count, limit in (
        ("observations", len(model.observations), limits.OBSERVATIONS),
        ("parameters", len(model.parameters), limits.PARAMETERS),
        ("derived quantities", len(model.derived), limits.DERIVED),
        ("formulas", len(model.computed) + len(model.equations), limits.FORMULAS),
        ("points", len(model.points), limits.POINTS),
    ):
        if count > limit:
            raise SymadjError(
                f"{count} {what} are over the limit of {limit}. Split the problem, or write it as a network."
            )


def _with_dimensions(model: Model) -> Model:
    variables = dict(model.variables)
    known: dict[str, Dimension] = {}
    dimensions = Dimensions(
        known, {name for name in model.names(*GIVEN) if variables[name].given.unit.offset}
    )
    formulas = {
        name: variable.formula for name, variable in variables.items() if variable.formula is not None
    }
    for name in (*model.names(*GIVEN), *dependency_order(formulas)):
        variable = variables[name]
        with at(place_of(variable.role, name)):
            known[name] = _shown_as(
                variable, dimensions.of(formulas[name]) if name in formulas else variable.given.unit.dimension
            )
        variables[name] = replace(variable, dimension=known[name])
    for name, variable in variables.items():
        for part, node in _spreads(variable):
            with at(f"{place_of(variable.role, name)}: {part}"):
                if not is_zero(node) and not (found := dimensions.of(node)).matches(variable.dimension):
                    raise SymadjError(
                        f"{quoted(formula_text(node))} is {found}, but {name} is {variable.dimension}. "
                        "Give both in units of the same kind."
                    )
    equations = []
    for equation in model.equations:
        with at(f"equation {equation.name}"):
            equations.append(replace(equation, dimension=dimensions.of(equation.formula)))
    return replace(model, variables=variables, equations=tuple(equations))


def _spreads(variable: Variable) -> Iterator[tuple[str, Node]]:
    wanted = variable.wanted_sigma and Literal(variable.wanted_sigma)
    for part, node in (("error", variable.error), ("sigma", variable.sigma), ("wanted_sigma", wanted)):
        if node:
            yield part, node


def _shown_as(variable: Variable, dimension: Dimension) -> Dimension:
    """A plain number is an angle if its unit, its error or its sigma says so."""
    units: list[Unit] = [node.quantity.unit for _, node in _spreads(variable) if isinstance(node, Literal)]
    if variable.unit:
        if not variable.unit.dimension.matches(dimension):
            raise SymadjError(
                f"it is {dimension}, so it cannot be shown in {quoted(variable.unit.text)}. The key unit "
                "only sets "
                'how it is shown; a value carries its own unit, as in "40.10 m".'
            )
        units.append(variable.unit)
    if dimension == PLAIN and any(unit.dimension.is_angle for unit in units):
        if variable.value and abs(variable.value.si) > 6.3:
            raise SymadjError(
                f'{variable.value.si:g} has no unit, so it would be radians. Add one, as in "45°".'
            )
        return ANGLE
    return dimension


def _check_points(model: Model) -> None:
    for point, axes in model.points.items():
        with at(f"point {point}"):
            first, *others = (model.dimensions[known_name(name, model.variables)] for name in axes)
            if len(set(axes)) < len(axes) or not all(first.matches(other) for other in others):
                raise SymadjError(
                    "its coordinates must be different quantities of one kind. Check their names."
                )
