"""This module reads a TOML problem file as a Problem."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from symadj import limits
from symadj.errors import SymadjError, at, quoted
from symadj.files.toml import as_table, check_format, keyed, read_toml, restored_latex
from symadj.model.declarations import Declarations
from symadj.model.inputs import name_of
from symadj.model.marking_scheme import read_scheme
from symadj.model.options import OPTION_NAMES, read_options
from symadj.model.origin import LimitSource
from symadj.model.parts import Part, part_letter, read_part
from symadj.model.series import SUM
from symadj.model.texts import linked_picture, read_markup, read_texts
from symadj.problem.problem import Problem, declarations_of
from symadj.problem.series_file import read_column
from symadj.problem.solution import Solution
from symadj.units.settings import plain_number, whole_number

_SHOWN = ("latex", "unit", "decimals")
# A saved problem keeps here what its taken quantities brought along.
_BROUGHT = ("exact_error", "limit_terms", "is_direction", "is_difference")
# table -> the Problem's method, its main key, and its other keys
_QUANTITIES = {
    "constants": ("constant", "value", (*_SHOWN, "is_difference")),
    "observations": (
        "observation",
        "value",
        ("error", "sigma", "cofactor", "weight", "limit", "distribution", *_BROUGHT, *_SHOWN),
    ),
    "parameters": ("parameter", "value", _SHOWN),
    "auxiliary": ("auxiliary", "formula", _SHOWN),
    "derived": ("derived", "formula", ("wanted_sigma", *_SHOWN)),
}
_MATRICES = {
    "covariances": "covariance",
    "covariance": "covariance",
    "cofactors": "cofactors",
    "weights": "weights",
}
_TABLES = (*_QUANTITIES, "correlations", *_MATRICES, "take", "equations", "points", "vary")
_SERIES = ("values", "file", "column")
_KEYS = (
    "format",
    "title",
    "text",
    "markup",
    "picture",
    "headings",
    "notes",
    "sketch",
    "survey",
    "marking",
    "parts",
    "earlier",
    "options",
    *_TABLES,
)


# Each file is solved once, so that two steps which take from it share its errors. None: it is still open.
Steps = dict[Path, Solution | None]


def options_table(table: object) -> dict[str, Any]:
    """Return an [options] table with its values as typed. Refuse an unknown key or a bad value."""
    with at("[options]"):
        options = keyed(table, OPTION_NAMES, "option")
        read_options(options)
    return options


def problem_from(content: Mapping[str, Any], path: Path, steps: Steps | None = None) -> Problem:
    """Build a problem from the parsed content of the file at `path`.

    The files that it takes from are solved, and added to `steps`, which holds such solutions by path. An
    unknown table or key is refused, and so is a bad entry.
    """
    steps = {path.resolve(): None} if steps is None else steps
    tables = keyed(content, _KEYS, "table or key")
    check_format(tables)
    with at("[headings]"):
        headings = as_table(tables.get("headings", {}))
    with at("[notes]"):
        notes = as_table(tables.get("notes", {}))
    options = options_table(tables.get("options", {}))
    problem = Problem(
        tables.get("title", path.stem),
        tables.get("text", ""),
        headings=headings,
        notes=notes,
        **options,
    )
    declarations_of(problem).sources.append(path)
    with at("[sketch]"):
        declarations_of(problem).sketch = dict(as_table(tables.get("sketch", {})))
    with at("[survey]"):
        declarations_of(problem).survey = dict(as_table(tables.get("survey", {})))
    read_question(declarations_of(problem), tables, path.parent)
    with at("[earlier]"):
        if earlier := keyed(tables.get("earlier", {}), ("r", "statistic")):
            r = whole_number(1, limits.NETWORK_OBSERVATIONS)(earlier.get("r"))
            declarations_of(problem).earlier = r, abs(plain_number(earlier.get("statistic", 0)).si)
    entries = []
    for table in (key for key in tables if key in _TABLES):
        with at(f"[{table}]"):
            entries += [(table, name, entry) for name, entry in as_table(tables[table]).items()]
    for table, name, entry in _in_order_of_need(entries):
        with at(f"[{table}]"):
            if table == "take":
                _take(problem, path.parent / name, entry, steps)
            elif (
                isinstance(entry, dict) and table in ("constants", "observations") and entry.keys() & _SERIES
            ):
                _declare_series(problem, table, name, entry, path.parent)
            else:
                _declare(problem, table, name, entry)
    return problem


def read_question(declarations: Declarations, tables: Mapping[str, Any], folder: Path) -> None:
    """Set the declarations' marking scheme, parts, markup and pictures from a file's `tables`.

    The pictures are in `folder`. Whatever is not valid or cannot be read is refused.
    """
    with at("[marking]"):
        declarations.marking = read_scheme(as_table(tables.get("marking", {})))
    declarations.parts = parts_of(tables.get("parts", []))
    declarations.markup = read_markup(tables.get("markup"))
    if "picture" in tables:
        declarations.picture = linked_picture(declarations, str(tables["picture"]), folder)
    read_texts(declarations, folder)


def parts_of(given: object) -> list[Part]:
    """Return the parts of a file's [[parts]]. Refuse what is no list, and a part that is not valid."""
    if not isinstance(given, list):
        raise SymadjError("[parts]: each part is a table under [[parts]], with two brackets on either side.")
    parts = []
    for place, table in enumerate(given):
        with at(f"[[parts]]: part {part_letter(place)})"):
            parts.append(read_part(table))
    return parts


def _in_order_of_need(entries: list[tuple[str, str, Any]]) -> list[tuple[str, str, Any]]:
    """Return a file's entries so that each series is declared before the formulas that run over it.

    If a formula has a sum, all formulas follow the data in the file's order. Equations come last.
    """
    formulas = ("auxiliary", "derived")
    has_sum = any(table in formulas and SUM.search(str(entry)) for table, _, entry in entries)
    return sorted(
        entries,
        key=lambda entry: (
            entry[0] == "equations",
            entry[0] in formulas if has_sum else _is_for_each(*entry[:2]),
        ),
    )


def _is_for_each(table: str, name: str) -> bool:
    """Tell whether this entry is a formula for each member of a series, as d_i is."""
    return table in ("auxiliary", "derived") and name.endswith("_i")


def _take(problem: Problem, file: Path, names: object, steps: Steps) -> None:
    """Solve another problem file, unless `steps` has it, and take the named quantities from it.

    A new solution is added to `steps`. Refuse a file that is no .toml, a circle of files, and too many.
    """
    with at(file):
        if file.suffix.lower() != ".toml":
            raise SymadjError("a problem file takes only from a .toml file, since it never runs a program.")
        if steps.get(key := file.resolve(), True) is None or len(steps) > limits.STEPS:
            raise SymadjError(
                f"the steps take from each other in a circle, or are more than the limit of {limits.STEPS}. "
                "Let each take only from earlier ones."
            )
        wanted = re.split(r"[\s,;]+", names.strip()) if isinstance(names, str) else names
        if not isinstance(wanted, list) or not wanted:
            raise SymadjError('give the names to take as a list, such as ["y_T", "x_T"].')
        if key not in steps:
            steps[key] = None
            step = problem_from(read_toml(file), file, steps)
            steps[key] = step.solve()
            declarations_of(problem).sources += declarations_of(step).sources
        problem.take(cast(Solution, steps[key]), *wanted)


def _declare_series(problem: Problem, table: str, name: str, entry: dict[str, Any], folder: Path) -> None:
    """Declare a series of constants or observations, whose values are listed or stand in a file's column.

    Such a file is added to the problem's sources. An entry with both or neither is refused.
    """
    with at(name):
        parts = keyed(
            entry,
            (
                *_SERIES,
                *(key for key in _QUANTITIES[table][2] if key not in ("latex", "decimals", *_BROUGHT)),
            ),
        )
        if ("values" in parts) == ("file" in parts) or ("column" in parts and "values" in parts):
            raise SymadjError('a series has either values = […], or file = "…" with its column.')
        if "file" in parts:
            file = folder / str(parts.pop("file"))
            parts["values"] = read_column(file, str(parts.pop("column", name)), str(parts.get("unit", "")))
            declarations_of(problem).sources.append(file)
    getattr(problem, table)(name, parts.pop("values"), **parts)


def _declare(problem: Problem, table: str, name: str, entry: Any) -> None:
    """Declare one entry of a table of the problem file, such as an observation, an equation or a point.

    An entry that has not the form of its table is refused.
    """
    if table in _QUANTITIES:
        method, main, others = _QUANTITIES[table]
        with at(name):
            is_start = table == "parameters" and isinstance(entry, dict) and "start" in entry
            parts = (
                keyed(entry, ("start" if is_start else main, *others))
                if isinstance(entry, dict)
                else {main: entry}
            )
            given = parts.pop("start" if is_start else main, None)
            given = None if given == "" else given
            brought = {key: parts.pop(key) for key in _BROUGHT if key in parts}
            if "limit_terms" in brought:
                terms, file = as_table(brought["limit_terms"]), declarations_of(problem).sources[0]
                brought["limit_terms"] = {
                    LimitSource(file, source): plain_number(term).si for source, term in terms.items()
                }
            if given is None and main == "formula":
                raise SymadjError(f'it has no {main}. Add {main} = "…".')
        getattr(problem, method)(
            name,
            given,
            **{key: restored_latex(part) if key == "latex" else part for key, part in parts.items()},
        )
        if brought:
            declarations_of(problem).variables[name_of(name)].parts.update(brought)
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
        elif table in _MATRICES:
            getattr(problem, _MATRICES[table])(names, entry)
        elif len(names) == 2:
            problem.correlation(names[0], names[1], entry)
        else:
            raise SymadjError('a correlation needs two names, as in "a, b" = 0.3.')


def _vary(problem: Problem, key: str, entry: Any) -> None:
    """Declare one entry of [vary]: a rule for an input, or the conditions under `require`.

    A rule that is no table, or has an unknown key, is refused.
    """
    if key == "require":
        for condition in entry if isinstance(entry, list) else [entry]:
            problem.require(condition)
        return
    if isinstance(entry, list):
        raise SymadjError(
            "a list can be a range or a choice. Write { from = …, to = … } or { choose = […] }."
        )
    rule = dict(as_table(entry))
    for part in rule.keys() & {"value", "error", "sigma"}:  # a.error, written without quotes
        _vary(problem, f"{key}.{part}", rule.pop(part))
    if rule or not entry:
        rule = keyed(rule, ("from", "to", "step", "choose"))
        problem.vary(key, rule.get("from"), rule.get("to"), rule.get("step"), choose=rule.get("choose"))
