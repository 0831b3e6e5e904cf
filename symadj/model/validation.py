"""This module reads the declarations, checks them together, and builds the model."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp

from symadj import limits
from symadj.document.glyphs import checked_latex
from symadj.errors import SymadjError, at, quoted, refuse_unknown
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.names import NAME
from symadj.formulas.plain import formula_text
from symadj.formulas.program import dependency_order
from symadj.formulas.reader import FormulaReader
from symadj.formulas.sigma import read_error, read_sigma
from symadj.formulas.tree import Call, Literal, Name, Node, Product, is_zero, number, rational_value
from symadj.formulas.unit_or_name import UnitOrName
from symadj.model.ambiguities import reading_notices
from symadj.model.assumptions import assumptions_in
from symadj.model.covariances import with_covariances
from symadj.model.declarations import Declarations, Declared
from symadj.model.elimination import without_parameters
from symadj.model.formula_dimensions import FormulaDimensions
from symadj.model.inputs import known_name, name_of
from symadj.model.model import DISTRIBUTIONS, GIVEN, Equation, Model, Variable
from symadj.model.options import hidable, read_options
from symadj.model.origin import Origin
from symadj.model.sketch_declaration import read_sketch
from symadj.model.survey import read_survey
from symadj.model.temperatures import on_one_scale
from symadj.model.texts import text_notices
from symadj.procedure.method import Method
from symadj.units.dimension import ANGLE, PLAIN, Dimension
from symadj.units.numbers import decimal_marks
from symadj.units.quantity import LARGEST_BARE_ANGLE, Quantity, as_quantity, as_unit
from symadj.units.settings import flag, one_of, plain_number, positive, whole_number
from symadj.units.unit import DEGREE, Unit

_PLACES = {"constant": "constant", "observation": "observation", "parameter": "parameter"}
_PLACES |= {"auxiliary": "auxiliary quantity", "derived": "derived quantity"}


def place_of(role: str, name: str) -> str:
    """Return how a message names a variable, such as "derived quantity S"."""
    return f"{_PLACES[role]} {name}"


def decimal_marks_of(declarations: Declarations) -> str:
    """Return the decimal marks that the declared values, errors and sigmas use."""
    parts = (
        declared.parts.get(key)
        for declared in declarations.variables.values()
        for key in ("value", "error", "sigma")
    )
    return decimal_marks(part for part in parts if isinstance(part, str))


def with_stand_ins(declarations: Declarations) -> Declarations:
    """Return the declarations with a valueless constant for each undeclared symbol in a precision.

    A name typed as text counts as such a symbol only if no observation has a value.
    """
    formulas = [rho for *_, rho in declarations.correlations] + [
        matrix for *_, matrix in declarations.matrices
    ]
    is_general = not any(
        "value" in declared.parts
        for declared in declarations.variables.values()
        if declared.role == "observation"
    )
    for declared in declarations.variables.values():
        formulas += [declared.parts.get(part) for part in ("error", "sigma", "cofactor", "weight")]
    symbols = [
        symbol for formula in formulas for symbol in sorted(getattr(formula, "free_symbols", ()), key=str)
    ]
    symbols += [
        sp.Symbol(formula.strip())
        for formula in formulas
        if is_general and isinstance(formula, str) and re.fullmatch(NAME, formula.strip())
    ]
    new = {
        name_of(symbol): Declared("constant", symbol, {})
        for symbol in symbols
        if name_of(symbol) not in declarations.variables
    }
    return replace(declarations, variables={**declarations.variables, **new}) if new else declarations


def validated_model(declarations: Declarations, options: Mapping[str, Any]) -> Model:
    """Read and check the declarations, and return their model. `options` override the declared ones.

    Dimensions are found and checked only if all values are given. Under the conditional method, any
    parameters are eliminated. Whatever is not valid is refused.
    """
    declarations = with_stand_ins(declarations)
    declared = declarations.variables
    latex = {}
    for name in (name for name in declared if "latex" in declared[name].parts):
        with at(f"{place_of(declared[name].role, name)}: latex"):
            latex[name] = checked_latex(declared[name].parts["latex"])
    reader = FormulaReader(declared, decimal_marks_of(declarations), latex)
    variables = _variables(declared, reader)
    equations = []
    for name, given in declarations.equations.items():
        with at(f"equation {name}"):
            equations.append(Equation(name, *reader.equation(given)))
    expressions = [
        part for variable in declared.values() for part in (variable.symbol, *variable.parts.values())
    ]
    assumptions = assumptions_in([*expressions, *declarations.equations.values()])
    model = Model(
        declarations.title,
        declarations.text,
        variables,
        tuple(equations),
        points=dict(declarations.points),
        options=read_options({**declarations.options, **options}),
        headings=dict(declarations.headings),
        picture=declarations.picture,
        markup=declarations.markup,
        pictures=dict(declarations.pictures),
        notes=dict(declarations.notes),
        assumptions={name: words for name, words in assumptions.items() if name in variables},
    )
    _refuse_too_many(model)
    with at("notes"):
        refuse_unknown(model.notes, hidable(), "section")
    model = replace(model, notices=(*declarations.notices, *reading_notices(model, declarations, reader)))
    if all(variables[name].value for name in model.names(*GIVEN)):
        model = on_one_scale(_with_dimensions(model)).with_weightings()
    _check_points(model)
    if declarations.parts and declarations.marking.ask:
        raise SymadjError(
            "both [[parts]] and the ask of [marking] say what is asked. Move that ask into a part."
        )
    model = replace(model, marking=declarations.marking, parts=tuple(declarations.parts))
    if declarations.sketch:
        with at("sketch"):
            model = replace(model, sketch=read_sketch(declarations.sketch, reader, model))
    if declarations.survey:
        with at("[survey]"):
            roles = {name: variable.role for name, variable in variables.items()}
            model = replace(model, survey=read_survey(declarations.survey, roles))
    model = with_covariances(model, declarations, reader)
    model = replace(
        model, notices=(*model.notices, *reader.notices, *text_notices(model, declarations.sources))
    )
    return (
        without_parameters(model)
        if model.options.method is Method.CONDITIONAL and model.parameters and model.equations
        else model
    )


def _variables(declared: Mapping[str, Declared], reader: FormulaReader) -> dict[str, Variable]:
    """Return all variables by name, and set the reader's `unit_or_name`. Refuse a part that is not valid.

    The values are read first, since their dimensions tell units from names in formulas.
    """
    values = {}
    for name in (name for name in declared if "value" in declared[name].parts):
        with at(place_of(declared[name].role, name)):
            values[name] = given_quantity(declared[name].parts["value"], reader.decimal_marks)
    dimensions = FormulaDimensions(declared, values, reader)
    reader.unit_or_name = UnitOrName(dimensions, {value.unit for value in values.values()})
    variables = {}
    for name in declared:
        with at(place_of(declared[name].role, name)):
            read: dict[str, Any] = {"value": values[name]} if name in values else {}
            if "formula" in declared[name].parts:
                read["formula"] = dimensions.formula(name)
            variables[name] = _variable(name, declared[name], read, reader)
    return variables


def _variable(name: str, declared: Declared, read: dict[str, Any], reader: FormulaReader) -> Variable:
    """Return the variable of one declaration, after adding to `read` the parts that it lacks.

    A distribution and its limit give the σ. A part that is not valid is refused, and so are two kinds of
    precision, and a distribution with no limit.
    """
    parts, dimension = declared.parts, read["value"].unit.dimension if "value" in read else None
    for key, given in [part for part in parts.items() if part[0] not in read]:
        with at(key):
            if key in ("cofactor", "weight"):
                read |= _weighting(key, given, reader)
            elif key in ("error", "sigma", "limit"):
                whole = Name(name) if _takes_shares(read.get("value"), given) else None
                read[key] = (read_error if key == "error" else read_sigma)(given, reader, whole, dimension)
            else:
                read[key] = _part(key, given, reader)
    if sum(key in parts for key in ("sigma", "cofactor", "weight")) > 1:
        raise SymadjError("sigma, cofactor and weight all say how precise it is. Give only one of them.")
    if exact := read.pop("exact_error", None):
        read["origin"] = Origin(exact.si)
    if distribution := read.get("distribution"):
        if "limit" not in read or read.keys() & {"sigma", "cofactor", "weight"}:
            raise SymadjError(
                "a distribution gives the sigma from a limit. Give it a limit, and no other precision."
            )
        root = Call("sqrt", (number(DISTRIBUTIONS[distribution]),))
        read["sigma"] = Product((read["limit"], root), (1, -1))
    return Variable(name, declared.role, **read)


def _takes_shares(value: Quantity | None, sigma: object) -> bool:
    """Tell whether ppm or % in a σ is a share of the value, as it is if that is missing or has a dimension.

    For a plain number only % is, and only if the value has no unit: 2 ppm of a scale factor is the σ itself.
    """
    if value is None or value.unit.dimension != PLAIN:
        return True
    return not value.unit.symbols and "%" in str(sigma)


def _weighting(part: str, given: Any, reader: FormulaReader) -> dict[str, Any]:
    """Read a cofactor or a weight, and return the fields of `Variable` that it sets.

    It is a plain number, a fraction such as "1/1.2", or a formula, whose value comes later. Until
    `Model.with_weightings` evaluates a formula, 1 stands in for it. A number that is not positive is refused.
    """
    is_formula = isinstance(given, str) and (
        re.search(r"[/*({]|^\s*[^\W\d]", given) or reader.names_in(given)
    )
    if isinstance(given, sp.Basic) or is_formula:
        formula = reader.formula(given, PLAIN)
        if (given := rational_value(formula)) is None:
            return {part: as_quantity(1), "weighting": formula}
    return {part: positive(plain_number(given))}


def _part(key: str, given: Any, reader: FormulaReader) -> Any:
    """Return the part of a declaration that `key` names, such as its unit, as read. Refuse a bad one."""
    match key:
        case "limit_terms":
            return given
        case "is_direction" | "is_difference":
            return flag(given) or None
        case "exact_error":
            return as_quantity(given)
        case "distribution":
            return one_of(*DISTRIBUTIONS)({"uniform": "rectangular"}.get(str(given), given))
        case "wanted_sigma":
            return positive(as_quantity(given, reader.decimal_marks))
        case "unit":
            return as_unit(given)
        case "decimals":
            return whole_number(0, 30)(given)
    return checked_latex(given)


def given_quantity(given: Any, decimal_marks: str) -> Quantity:
    """Read a given value as a quantity. Whole degrees in SymPy's π, such as π/4, become an exact angle."""
    if isinstance(given, sp.Basic) and given.has(sp.pi) and (degrees := given * 180 / sp.pi).is_Integer:
        return Quantity.of(Decimal(int(degrees)), DEGREE)
    return as_quantity(given, decimal_marks)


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
    """Return the model with the dimension of each variable and equation. Refuse any that do not match."""
    variables = dict(model.variables)
    known: dict[str, Dimension] = {}
    dimensions = Dimensions(known)
    formulas = {
        name: variable.formula for name, variable in variables.items() if variable.formula is not None
    }
    for name in (*model.names(*GIVEN), *dependency_order(formulas)):
        variable = variables[name]
        with at(place_of(variable.role, name)):
            known[name] = _shown_as(
                variable, dimensions.of(formulas[name]) if name in formulas else variable.given.unit.dimension
            )
        # r·α is a length.
        is_arc = variable.formula and known[name].length_power > 0 and known[name].angle > 0
        variables[name] = replace(
            variable, dimension=Dimension(known[name].powers) if is_arc else known[name]
        )
    for name, variable in variables.items():
        for part, node in _errors_and_sigmas(variable):
            with at(f"{place_of(variable.role, name)}: {part}"):
                if not is_zero(node) and not (found := dimensions.of(node)).matches(variable.dimension):
                    raise SymadjError(
                        f"{quoted(formula_text(node))} is {found}, but {name} is {variable.dimension}. "
                        "Give both in units of the same kind."
                    )
        if variable.weighting and (found := dimensions.of(variable.weighting)).powers:
            raise SymadjError(
                f"{place_of(variable.role, name)}: a cofactor or a weight is a plain number, but "
                f"{quoted(formula_text(variable.weighting))} is {found}. Divide it by a unit, as in d/(1 km)."
            )
    equations = []
    for equation in model.equations:
        with at(f"equation {equation.name}"):
            found = dimensions.of(equation.formula)
            if found == PLAIN and dimensions.of(equation.right).is_angle:  # = 0″ asks for an angle
                found = ANGLE
            equations.append(
                replace(equation, dimension=Dimension(found.powers) if found.length_power > 0 else found)
            )
    return replace(model, variables=variables, equations=tuple(equations))


def _errors_and_sigmas(variable: Variable) -> Iterator[tuple[str, Node]]:
    """Yield the name and formula of each error, limit, σ and wanted σ that the variable has."""
    wanted = variable.wanted_sigma and Literal(variable.wanted_sigma)
    for part, node in (
        ("error", variable.error),
        ("limit", variable.limit),
        ("sigma", variable.sigma),
        ("wanted_sigma", wanted),
    ):
        if node:
            yield part, node


def _shown_as(variable: Variable, dimension: Dimension) -> Dimension:
    """Return the variable's dimension: `dimension`, or an angle if its unit, error or σ makes it one.

    Refuse a display unit that does not fit, and an angle's bare value that is too large for radians.
    """
    units: list[Unit] = [
        node.quantity.unit for _, node in _errors_and_sigmas(variable) if isinstance(node, Literal)
    ]
    if variable.unit:
        if not variable.unit.dimension.matches(dimension):
            raise SymadjError(
                f"it is {dimension}, so it cannot be shown in {quoted(variable.unit.text)}. The key unit "
                "only sets "
                'how it is shown; a value carries its own unit, as in "40.10 m".'
            )
        units.append(variable.unit)
    if dimension == PLAIN and any(unit.dimension.is_angle for unit in units):
        if variable.value and abs(variable.value.si) > LARGEST_BARE_ANGLE:
            raise SymadjError(
                f'{variable.value.si:g} has no unit, so it would be radians. Add one, as in "45°".'
            )
        return ANGLE
    return dimension


def _check_points(model: Model) -> None:
    """Refuse a point whose coordinates are not different variables of one dimension."""
    for point, axes in model.points.items():
        with at(f"point {point}"):
            first, *others = (model.dimensions[known_name(name, model.variables)] for name in axes)
            if len(set(axes)) < len(axes) or not all(first.matches(other) for other in others):
                raise SymadjError(
                    "its coordinates must be different quantities of one kind. Check their names."
                )
