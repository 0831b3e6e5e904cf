"""A TOML problem file as a Problem."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from symadj.errors import Notice, SymadjError, at, quoted
from symadj.files.toml import as_table, check_format, keyed, restored_latex
from symadj.problem.options import Options, read_options
from symadj.problem.problem import Problem, declarations_of

_SHOWN = ("latex", "unit", "decimals")
# table -> the Problem's method, its main key, and its other keys
_QUANTITIES = {
    "constants": ("constant", "value", _SHOWN),
    "observations": ("observation", "value", ("error", "sigma", "cofactor", "weight", *_SHOWN)),
    "parameters": ("parameter", "value", _SHOWN),
    "auxiliary": ("auxiliary", "formula", _SHOWN),
    "derived": ("derived", "formula", ("wanted_sigma", *_SHOWN)),
}
_TABLES = (*_QUANTITIES, "correlations", "covariances", "covariance", "equations", "points", "vary")
_KEYS = ("format", "title", "text", "picture", "headings", "notes", "sketch", "options", *_TABLES)


def options_table(table: object) -> dict[str, Any]:
    with at("[options]"):
        options = keyed(table, Options.__dataclass_fields__, "option")
        read_options(options)
    return options


def problem_from(content: Mapping[str, Any], path: Path) -> Problem:
    tables = keyed(content, _KEYS, "table or key")
    check_format(tables)
    picture = path.parent / str(tables["picture"]) if "picture" in tables else None
    with at("[headings]"):
        headings = as_table(tables.get("headings", {}))
    with at("[notes]"):
        notes = as_table(tables.get("notes", {}))
    options = options_table(tables.get("options", {}))
    problem = Problem(
        tables.get("title", path.stem),
        tables.get("text", ""),
        picture=picture,
        headings=headings,
        notes=notes,
        **options,
    )
    declarations_of(problem).sources += [path, *([picture] if picture else [])]
    if picture and not picture.resolve().is_relative_to(path.parent.resolve()):
        declarations_of(problem).notices.append(Notice("picture_outside", text=str(tables["picture"])))
    with at("[sketch]"):
        declarations_of(problem).sketch = dict(as_table(tables.get("sketch", {})))
    for table in (key for key in tables if key in _TABLES):
        with at(f"[{table}]"):
            for name, entry in as_table(tables[table]).items():
                _declare(problem, table, name, entry)
    return problem


def _declare(problem: Problem, table: str, name: str, entry: Any) -> None:
    if table in _QUANTITIES:
        method, main, others = _QUANTITIES[table]
        with at(name):
            is_start = table == "parameters" and isinstance(entry, dict) and "start" in entry
            parts = (
                keyed(entry, ("start" if is_start else main, *others))
                if isinstance(entry, dict)
                else {main: entry}
            )
            if (given := parts.pop("start" if is_start else main, None)) is None:
                raise SymadjError(f'it has no {main}. Add {main} = "…".')
        getattr(problem, method)(
            name,
            given,
            **{key: restored_latex(part) if key == "latex" else part for key, part in parts.items()},
        )
        return
    with at(name if table != "equations" else ""):
        names = re.split(r"\s*[,;]\s*|\s+", name.strip())
        if table == "equations":
            problem.equation(entry, name)
        elif table == "points":
            if not isinstance(entry, list) or len(entry) not in (2, 3):
                raise SymadjError(
                    f'a point is a list of two or three names, as in ["y_T", "x_T"], not {quoted(entry)}.'
                )
            problem.point(name, *entry)
        elif table == "vary":
            _vary(problem, name, entry)
        elif table != "correlations":
            problem.covariance(names, entry)
        elif len(names) == 2:
            problem.correlation(names[0], names[1], entry)
        else:
            raise SymadjError('a correlation needs two names, as in "a, b" = 0.3.')


def _vary(problem: Problem, key: str, entry: Any) -> None:
    if key == "require":
        for condition in entry if isinstance(entry, list) else [entry]:
            problem.require(condition)
        return
    rule = dict(as_table(entry))
    for part in rule.keys() & {"value", "error", "sigma"}:  # a.error, written without quotes
        _vary(problem, f"{key}.{part}", rule.pop(part))
    if rule or not entry:
        rule = keyed(rule, ("from", "to", "step", "choose"))
        problem.vary(key, rule.get("from"), rule.get("to"), rule.get("step"), choose=rule.get("choose"))
