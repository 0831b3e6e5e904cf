"""This module reads a TOML network file, with the files of its points and observations, as a Network."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from symadj.errors import SymadjError, at
from symadj.files.toml import as_table, check_format, keyed
from symadj.model.options import read_options
from symadj.network.field_book import FieldBook
from symadj.network.network import OPTIONS, Network, field_book_of, statement_of
from symadj.network.readers.columns import AMBIGUOUS, POINT_COLUMNS, observation_columns
from symadj.network.readers.gsi import GsiFile
from symadj.network.readers.observations import ObservationTable
from symadj.network.readers.points import declare_observed_points, read_points
from symadj.network.readers.source import Source
from symadj.problem.toml_reader import read_question
from symadj.units.settings import flag, one_of

_SETTINGS = ("angle_unit", "refraction", "earth_radius", "dimension", "axes", "scale", "centring")
_SWITCHES = ("steps", "reject", "variance_components")
_OF_AN_EXERCISE = ("text", "markup", "picture", "headings", "notes", "marking", "parts")
_KEYS = ("points", "observations", "sigma", "relative", "decimal_mark", *_SWITCHES, *_SETTINGS)


def network_from(content: Mapping[str, Any], path: Path) -> Network:
    """Return the Network that `content`, the TOML file at `path`, declares. Read the files that it names.

    Unknown keys, invalid settings and faulty files are refused.
    """
    tables = keyed(content, ("format", "title", *_OF_AN_EXERCISE, "network", "options"), "table or key")
    check_format(tables)
    with at("[network]"):
        settings = keyed(tables["network"], _KEYS)
        if not all(
            isinstance(settings.get(key, "" if key == "points" else None), str)
            for key in ("points", "observations")
        ):
            raise SymadjError(
                'give the files by their names: points = "points.csv" and observations = "observations.csv".'
            )
        network = Network(
            tables.get("title", path.stem), **{key: settings[key] for key in _SETTINGS if key in settings}
        )
        book = field_book_of(network)
        for name, given in keyed(settings.get("sigma", {}), book.kinds, "kind in sigma:").items():
            book.set_sigma(book.kinds[book.convention.name(name)], given, may_be_bare=False)
        for key in _SWITCHES:
            with at(key):
                flag(settings.get(key, False))
        decimal_mark = one_of(".", ",")(settings["decimal_mark"]) if "decimal_mark" in settings else ""
    with at("[options]"):
        read_options(options := keyed(tables.get("options", {}), OPTIONS, "option for a network:"))
    book.options = options | {key: settings[key] for key in ("relative", *_SWITCHES) if key in settings}
    _read_exercise(book, tables, path)
    file, observations, points = path.parent / settings["observations"], None, None
    if file.suffix.lower() != ".gsi":
        known = partial(observation_columns, list(book.kinds.values()))
        observations = Source(book, file, known, ("from", "to"), AMBIGUOUS)
    if "points" in settings:
        points = Source(book, path.parent / settings["points"], lambda _: POINT_COLUMNS, ("id",), {})
    _settle_decimal_marks([source for source in (observations, points) if source], decimal_mark)
    book.sources += [path, file]
    if points:
        book.sources.append(points.path)
        read_points(book, points)
    book.sources += book.stated.sources[1:]  # These are the pictures.
    if observations:
        ObservationTable(book, observations).read()
    else:
        GsiFile(book, file).read(has_list=points is not None)
    declare_observed_points(book, has_list=points is not None)
    return network


def _read_exercise(book: FieldBook, tables: Mapping[str, Any], path: Path) -> None:
    """Set `book.stated` to the statement, headings, notes and parts in `tables`, and refuse faulty ones.

    They are written as in a problem's file. `path` is recorded as their source.
    """
    with at("[headings]"):
        headings = as_table(tables.get("headings", {}))
    with at("[notes]"):
        notes = as_table(tables.get("notes", {}))
    book.stated = statement_of(tables.get("text", ""), headings=headings, notes=notes)
    book.stated.sources.append(path)
    read_question(book.stated, tables, path.parent)


def _settle_decimal_marks(sources: list[Source], decimal_mark: str) -> None:
    """Set each table's decimal marks: the stated `decimal_mark`, or else those that its cells show.

    A table that shows none takes a comma from the other. A spreadsheet's numbers keep their decimal point: it
    takes only a stated mark, and a comma then counts beside the point.
    """
    for source in sources:  # a file that does not show its decimal mark has that of the other
        source.decimal_marks = (
            decimal_mark
            or source.decimal_marks
            or "".join(other.decimal_marks for other in sources if other.decimal_marks == ",")
        )
        if source.table.has_decimal_points:  # only its cells of text can have commas
            source.decimal_marks = ",." if decimal_mark == "," else decimal_mark
