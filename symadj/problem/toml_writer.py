"""This module writes a model as a TOML problem file that reads back as the same problem."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp

from symadj.document.pictures import picture_name
from symadj.files.toml import FORMAT, toml_key, toml_value
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.plain import formula_text
from symadj.formulas.reader import FormulaReader
from symadj.formulas.sigma import reads_as_quantity
from symadj.formulas.tree import Literal, Node, Product
from symadj.methods.stochastic import earlier_fits
from symadj.model.declarations import Declarations
from symadj.model.marking_scheme import scheme_table
from symadj.model.model import Model, Variable
from symadj.model.options import OPTION_NAMES, Options
from symadj.model.parts import part_table
from symadj.model.sketch_declaration import sketch_table
from symadj.model.survey import survey_tables
from symadj.model.texts import PLAIN, with_saved_pictures
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity, as_quantity, is_pint
from symadj.units.unit import Unit, coherent_unit

_TABLES = {"constant": "constants", "observation": "observations", "parameter": "parameters"}
_TABLES |= {"auxiliary": "auxiliary", "derived": "derived"}
_PARTS = (
    "value",
    "formula",
    "error",
    "sigma",
    "cofactor",
    "weight",
    "limit",
    "distribution",
    "wanted_sigma",
    "latex",
    "unit",
    "decimals",
    "is_direction",
    "is_difference",
)


def _written(part: Any, names: Collection[str] = ()) -> Any:
    """Return a quantity, a formula or a unit as text, and anything else as it is.

    `names` are the declared ones, for which nothing in a formula may be mistaken.
    """
    if isinstance(part, Quantity):
        return quantity_text(part)
    return (
        formula_text(part, names) if isinstance(part, Node) else part.text if isinstance(part, Unit) else part
    )


def _entry(model: Model, variable: Variable) -> Any:
    """Return a variable as a problem file has it: a table of its parts, or only its value or formula."""
    written = {key: model.as_written(variable.name, key, getattr(variable, key)) for key in _PARTS}
    names = model.variables
    for key in ("error", "sigma", "limit"):
        if isinstance(part := written[key], Literal) and reads_as_quantity(part.quantity, names):
            written[key] = part.quantity
    parts = {key: _written(part, names) for key, part in written.items() if part is not None}
    if variable.distribution:
        del parts["sigma"]
    if variable.weighting:
        parts["weight" if variable.weight else "cofactor"] = formula_text(variable.weighting, names)
    if variable.origin and variable.origin.exact_error is not None:
        parts["exact_error"] = Decimal(repr(variable.origin.exact_error))
    if variable.name in model.shared_limits:
        terms = (variable.limit_terms or {}).items()
        parts["limit_terms"] = {model.limit_sources[source]: Decimal(repr(term)) for source, term in terms}
    return next(iter(parts.values())) if parts.keys() in ({"value"}, {"formula"}) else parts


def problem_text(model: Model, vary: dict[str, Any] | None = None) -> str:
    """Return the text of a model's problem file, with `vary` as its [vary].

    A picture is only named, as a file beside it.
    """
    tables: dict[str, dict[str, Any]] = {"": {"format": FORMAT, "title": model.title}}
    model = with_saved_pictures(model)
    tables[""] |= {"markup": model.markup} if model.markup != PLAIN else {}
    tables[""] |= {"text": model.text} if model.text else {}
    tables[""] |= {"picture": picture_name(model.picture)} if model.picture else {}
    for name, variable in model.variables.items():
        tables.setdefault(_TABLES[variable.role], {})[name] = _entry(model, variable)
    tables["correlations"] = {
        f"{a}, {b}": Decimal(repr(float(rho))) for (a, b), rho in model.correlations.items()
    }
    tables["correlations"] |= {
        f"{a}, {b}": formula_text(formula, model.variables)
        for (a, b), formula in model.correlation_formulas.items()
    }
    tables["vary"] = vary or {}
    if (earlier := earlier_fits(model)).r:
        tables["earlier"] = {"r": earlier.r, "statistic": Decimal(repr(earlier.statistic))}
    tables["equations"] = {
        e.name: " = ".join(
            formula_text(model.as_written(e.key, side, getattr(e, side)), model.variables)
            for side in ("left", "right")
        )
        for e in model.equations
    }
    tables |= {"points": dict(model.points), "headings": dict(model.headings), "notes": dict(model.notes)}
    tables["sketch"] = sketch_table(model.sketch, model.variables) if model.sketch else {}
    tables |= survey_tables(model.survey) if model.survey else {}
    tables["marking"] = scheme_table(model.marking)
    options = {name: getattr(model.options, name) for name in OPTION_NAMES}
    tables["options"] = {
        key: _written(value)
        for key, value in options.items()
        if value != getattr(Options(), key) or (key in model.options.given and key.endswith("_unit"))
    }
    return "\n".join(
        [tables_text(tables), *(tables_text({"[parts]": part_table(part)}) for part in model.parts)]
    )


def varies_by_functions(declarations: Declarations) -> bool:
    """Tell whether a rule or a requirement for variants is a Python function, which no file can hold."""
    required = (
        callable(condition) and not isinstance(condition, sp.Basic) for condition in declarations.requirements
    )
    return any(required) or any("function" in rule for rule in declarations.vary.values())


def _requirement_text(given: Any, model: Model) -> str:
    """Return a requirement as text. A side of a SymPy relation that is a bare number gets its SI unit."""
    if not isinstance(given, sp.core.relational.Relational):
        return str(given)
    reader = FormulaReader(model.variables)
    sides = [reader.formula(side) for side in (given.lhs, given.rhs)]
    dimensions = [Dimensions(model.dimensions).of(side) for side in sides]
    for place, (dimension, other) in enumerate(zip(dimensions, dimensions[::-1], strict=True)):
        if other.powers and not dimension.powers:
            unit, side = coherent_unit(other), sides[place]
            sides[place] = (
                Literal(Quantity(side.quantity.magnitude, replace(side.quantity.notation, unit=unit)))
                if isinstance(side, Literal)
                else Product((side, Literal(Quantity.of(Decimal(1), unit))), (1, 1))
            )
    return f" {given.rel_op} ".join(formula_text(side, model.variables) for side in sides)


def vary_table(declarations: Declarations, model: Model) -> dict[str, Any]:
    """Return the declared rules and requirements for variants as a [vary] table."""

    def written(part: Any) -> Any:
        if isinstance(part, str):
            return part
        return (
            [*map(written, part)]
            if isinstance(part, Iterable) and not is_pint(part)
            else quantity_text(as_quantity(part))
        )

    table = {
        key: {part: written(setting) for part, setting in rule.items()}
        for key, rule in declarations.vary.items()
    }
    required = [_requirement_text(given, model) for given in declarations.requirements]
    return {**table, "require": required} if required else table


def tables_text(tables: dict[str, dict[str, Any]]) -> str:
    """Return the tables as TOML. The one with an empty name holds the keys of the top level.

    Empty tables are left out.
    """
    parts = (
        f"[{name}]\n" * bool(name)
        + "".join(f"{toml_key(key)} = {toml_value(value)}\n" for key, value in entries.items())
        for name, entries in tables.items()
        if entries
    )
    return "\n".join(parts)
