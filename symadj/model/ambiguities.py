"""This module warns of declarations that have two possible meanings, and says how they were read."""

from collections import defaultdict
from collections.abc import Iterator

from symadj.errors import Notice
from symadj.formulas.plain import formula_text
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Literal, Product, walk
from symadj.model.declarations import Declarations
from symadj.model.model import Model, Variable
from symadj.units.numbers import is_grouped_by_comma
from symadj.units.unit import Unit, doubt_about


def reading_notices(model: Model, declarations: Declarations, reader: FormulaReader) -> Iterator[Notice]:
    """Yield a notice for each doubtful reading: of a comma, of a/2b, of a percentage, or of a unit."""
    for name, declared in declarations.variables.items():
        variable, typed = model.variables[name], declared.parts.get("value")
        is_grouped = isinstance(typed, str) and is_grouped_by_comma(typed, reader.decimal_marks)
        if is_grouped and abs(variable.given.magnitude) >= 1000:
            yield Notice("comma_groups_thousands", (name,), str(typed))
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


def _is_share_of_a_plain_number(variable: Variable, declarations: Declarations) -> bool:
    """Tell whether a variable with no unit has its σ or error in %, which was read as a share
    of its value.
    """
    typed = declarations.variables[variable.name].parts
    return bool(variable.value and not variable.given.unit.symbols) and any(
        isinstance(getattr(variable, part), Product) and str(typed.get(part, "")).strip().endswith("%")
        for part in ("sigma", "error")
    )


def _doubtful_units(model: Model) -> Iterator[Notice]:
    """Yield one notice for each unit that could mean another, with the variables that use it."""
    users: dict[Unit, list[str]] = defaultdict(list)
    for name, variable in model.variables.items():
        if variable.value:
            users[variable.given.unit].append(name)
        for part in walk(variable.formula) if variable.formula else ():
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
