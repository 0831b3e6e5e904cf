"""A model as a TOML problem file that reads back as the same problem."""

from decimal import Decimal
from typing import Any

from symadj.document.render.latex import picture_name
from symadj.files.toml import FORMAT, toml_key, toml_value
from symadj.formulas.plain import formula_text
from symadj.formulas.tree import Literal, Node
from symadj.problem.model import Model, Variable
from symadj.problem.options import OPTION_NAMES, Options
from symadj.problem.sketch.declaration import sketch_table
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity
from symadj.units.unit import Unit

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
)


def _written(part: Any) -> Any:
    if isinstance(part, Literal | Quantity):
        return quantity_text(part.quantity if isinstance(part, Literal) else part)
    return formula_text(part) if isinstance(part, Node) else part.text if isinstance(part, Unit) else part


def _entry(variable: Variable) -> Any:
    parts = {key: _written(getattr(variable, key)) for key in _PARTS if getattr(variable, key) is not None}
    if variable.distribution:
        del parts["sigma"]
    if variable.weighting:
        parts["weight" if variable.weight else "cofactor"] = formula_text(variable.weighting)
    return parts if len(parts) > 1 else next(iter(parts.values()))


def problem_text(model: Model) -> str:
    """A picture is named as a file beside this one."""
    tables: dict[str, dict[str, Any]] = {"": {"format": FORMAT, "title": model.title}}
    tables[""] |= {"text": model.text} if model.text else {}
    tables[""] |= {"picture": picture_name(model.picture)} if model.picture else {}
    for name, variable in model.variables.items():
        tables.setdefault(_TABLES[variable.role], {})[name] = _entry(variable)
    tables["correlations"] = {
        f"{a}, {b}": Decimal(repr(float(rho))) for (a, b), rho in model.correlations.items()
    }
    tables["equations"] = {
        e.name: f"{formula_text(e.left)} = {formula_text(e.right)}" for e in model.equations
    }
    tables |= {"points": dict(model.points), "headings": dict(model.headings), "notes": dict(model.notes)}
    tables["sketch"] = sketch_table(model.sketch) if model.sketch else {}
    options = {name: getattr(model.options, name) for name in OPTION_NAMES}
    tables["options"] = {
        key: _written(value)
        for key, value in options.items()
        if value != getattr(Options(), key) or (key in model.options.given and key.endswith("_unit"))
    }
    return tables_text(tables)


def tables_text(tables: dict[str, dict[str, Any]]) -> str:
    """The table with an empty name holds the keys of the top level."""
    parts = (
        f"[{name}]\n" * bool(name)
        + "".join(f"{toml_key(key)} = {toml_value(value)}\n" for key, value in entries.items())
        for name, entries in tables.items()
        if entries
    )
    return "\n".join(parts)
