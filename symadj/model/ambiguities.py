"""This module warns of declarations that have two possible meanings, and says how they were read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from symadj.errors import Notice
from symadj.formulas.plain import formula_text
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Literal, Product, walk
from symadj.formulas.unit_or_name import UnitOrName
from symadj.model.declarations import Declarations
from symadj.model.model import Model, Variable
from symadj.units.dimension import Dimension
from symadj.units.numbers import decimal_marks, is_grouped_by_comma
from symadj.units.plus_minus import DoubtfulSigma
from symadj.units.printing import quantity_text
from symadj.units.unit import Unit, doubt_about


def reading_notices(model: Model, declarations: Declarations, reader: FormulaReader) -> Iterator[Notice]:
    """Yield a notice for each doubtful reading: of a comma, of ±, of a/2b, of a percentage, or of a unit."""
    for name, declared in declarations.variables.items():
        variable, typed = model.variables[name], declared.parts.get("value")
        is_grouped = isinstance(typed, str) and is_grouped_by_comma(typed, reader.decimal_marks)
        if is_grouped and abs(variable.given.magnitude) >= 1000:
            yield Notice("comma_groups_thousands", (name,), str(typed))
        if isinstance(sigma := declared.parts.get("sigma"), DoubtfulSigma) and _stays_in_doubt(
            sigma, declarations
        ):
            yield Notice("value_with_sigma_read_as", (name,), _as_read(variable))
        if variable.formula and reader.other_reading(declared.parts["formula"]):
            yield Notice("read_left_to_right", (name,), formula_text(variable.formula))
    for equation in model.equations:
        if reader.other_reading(declarations.equations[equation.name]):
            text = f"{formula_text(equation.left)} = {formula_text(equation.right)}"
            yield Notice("read_left_to_right", (equation.key,), text)
    variables = model.variables.values()
    if shares := tuple(
        variable.name for variable in variables if _is_share_of_a_plain_number(variable, declarations)
    ):
        yield Notice("share_of_plain_number", shares)
    yield from _doubtful_units(model)


def reader_of(model: Model, decimal_marks: str, more: Mapping[str, Dimension] | None = None) -> FormulaReader:
    """Return a reader of formulas in the model's names and in `more`, which tells units from names."""
    dimensions = {name: model.dimensions[name] for name in model.variables} | dict(more or {})
    reader = FormulaReader(dimensions, decimal_marks)
    units = {variable.given.unit for variable in model.variables.values() if variable.value}
    reader.unit_or_name = UnitOrName(dimensions, units)
    return reader


def _stays_in_doubt(sigma: DoubtfulSigma, declarations: Declarations) -> bool:
    """Tell whether a doubtful entry with a σ keeps its two readings.

    It does, unless its comma may group thousands and the other numbers show decimal commas and no points.
    """
    others = (part for declared in declarations.variables.values() for part in declared.parts.values())
    typed = (part for part in others if isinstance(part, str) and not isinstance(part, DoubtfulSigma))
    return not is_grouped_by_comma(sigma.entry, ".") or decimal_marks(typed) != ","


def _as_read(variable: Variable) -> str:
    """Return an observation as "value ± σ", each with its unit. A σ that is a formula is left out."""
    halves = [variable.given, *([variable.sigma.quantity] if isinstance(variable.sigma, Literal) else [])]
    return " ± ".join(
        quantity_text(replace(half, notation=half.notation.with_decimals(max(half.notation.decimals, 0))))
        for half in halves
    )


def _is_share_of_a_plain_number(variable: Variable, declarations: Declarations) -> bool:
    """Tell whether a unitless variable has its σ or error in %, which was read as a share of its value."""
    typed = declarations.variables[variable.name].parts
    return bool(variable.value and not variable.given.unit.symbols) and any(
        isinstance(getattr(variable, part), Product) and str(typed.get(part, "")).strip().endswith("%")
        for part in ("sigma", "error")
    )


def _doubtful_units(model: Model) -> Iterator[Notice]:
    """Yield one notice for each unit that could mean another, with the variables that use it.

    Where kilograms are used too, there is none about the gon.
    """
    users: dict[Unit, list[str]] = defaultdict(list)
    for name, variable in model.variables.items():
        if variable.value:
            users[variable.given.unit].append(name)
    formulas = [
        (name, formula)
        for name, variable in model.variables.items()
        for formula in (variable.formula, variable.sigma, variable.error, variable.limit, variable.weighting)
        if formula
    ]
    for name, formula in (*formulas, *((equation.key, equation.formula) for equation in model.equations)):
        for part in walk(formula):
            if isinstance(part, Literal):
                users[part.quantity.unit].append(name)
    has_masses = any(symbol == "kg" for unit in users for symbol, _ in unit.symbols)
    reported = set()
    for unit, names in users.items():
        if (
            (doubt := doubt_about(unit))
            and doubt not in reported
            and not (has_masses and doubt.endswith("gon"))
        ):
            reported.add(doubt)
            yield Notice("unit_read_as", tuple(dict.fromkeys(names)), doubt)
