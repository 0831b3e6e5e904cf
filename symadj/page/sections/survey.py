"""The data of a network's exercise are written here as a field book has them, by the ids of the points."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

from symadj.document.blocks import Math
from symadj.document.writer import NOT_APPLICABLE, Cell
from symadj.formulas.symbols import script, symbol_of
from symadj.model.survey import LABELS, Survey, constant_columns
from symadj.page.page import Page

_LENGTH = "L"


def write_coordinates(page: Page, survey: Survey, role: str) -> None:
    """Write the constants or the starting values: a table of the points, and then those with no place."""
    names = page.model.names(role)
    rows = {
        id: {name.partition("_")[0]: name for name in coordinates if name in names}
        for id, coordinates in survey.points.items()
    }
    letters = sorted({letter: 0 for row in rows.values() for letter in row}, key="H".__eq__)
    index = script("_", "0") if role == "parameter" else ""
    page.table(
        [page.language.word("point"), *(Math(symbol_of(letter).latex + index) for letter in letters)],
        ([id, *(_given(page, row.get(letter)) for letter in letters)] for id, row in rows.items() if row),
    )
    placed = set(survey.names()).difference(survey.refraction, survey.scale)
    page.equations([page.name(name), page.given(name)] for name in names if name not in placed)


def _given(page: Page, name: str | None) -> Cell:
    return Math(page.given(name)) if name and page.model.variables[name].value else NOT_APPLICABLE


def write_observations(
    page: Page, survey: Survey, parts: Sequence[str], cell: Callable[[str, str], Cell]
) -> None:
    """Write a table for each kind of observation. `cell` gives one of an observation's `parts`, as its σ."""
    rows: dict[str, Mapping[str, str]] = {
        name: survey.observations.get(name, {}) for name in page.model.observations
    }
    for kind, alike in groupby(rows, lambda name: rows[name].get("kind", "")):
        if kind:
            page.label(_word(page, "kind_", kind))
        _write_kind(page, {name: rows[name] for name in alike}, parts, cell)


def _write_kind(
    page: Page, rows: Mapping[str, Mapping[str, str]], parts: Sequence[str], cell: Callable[[str, str], Cell]
) -> None:
    """Write the table of one kind. A σ formula that all its rows share stands once, under the table."""
    labels = [key for key in LABELS if any(key in row for row in rows.values())]
    columns = _given_columns(page, rows, labels)
    shared = []
    for part in parts:
        cells = [_in_length(page, cell(name, part), row) for name, row in rows.items()]
        is_shared = len(set(cells)) == 1 and cells != [cell(name, part) for name in rows]
        if part == "sigma" and is_shared and isinstance(cells[0], Math):
            shared.append([r"\sigma", cells[0].latex])
        else:
            columns.append((Math(r"\sigma") if part == "sigma" else page.language.word(part), cells))
    page.table(
        [head for head, _ in columns], zip(*(cells for _, cells in columns), strict=True), len(labels) + 1
    )
    page.equations(shared)


def _given_columns(
    page: Page, rows: Mapping[str, Mapping[str, str]], labels: Sequence[str]
) -> list[tuple[Cell, list[Cell]]]:
    """Return the head and the cells of each column: the `labels`, the symbol, the value and the constants."""
    columns: list[tuple[Cell, list[Cell]]] = [
        (
            _word(page, "survey_" * (key == "set"), key),
            [row.get(key, NOT_APPLICABLE) for row in rows.values()],
        )
        for key in labels
    ]
    columns.append(("", [Math(page.name(name)) for name in rows]))
    columns.append((page.language.word("value"), [Math(page.given(name)) for name in rows]))
    for key in dict.fromkeys(key for row in rows.values() for key in constant_columns(row)):
        word = _word(page, "survey_", key)
        head = (word, " ", Math(_LENGTH)) if key == "length" else word
        columns.append((head, [_given(page, row.get(key)) for row in rows.values()]))
    return columns


def _in_length(page: Page, cell: Cell, row: Mapping[str, str]) -> Cell:
    """Return a formula with the letter of its column in place of the row's length."""
    if "length" not in row or not isinstance(cell, Math):
        return cell
    return Math(cell.latex.replace(page.name(row["length"]), _LENGTH))


def _word(page: Page, stem: str, key: str) -> str:
    """Return the language's word for a kind or a column. One that the user has defined keeps its name."""
    return page.language.word(stem + key) if stem + key in page.language.phrases else key


def write_frame(page: Page, survey: Survey) -> None:
    """Say what the axes, the scale, the refraction and the datum are, as far as the survey has them."""
    word = page.language.word
    page.end_paragraph()
    if survey.axes:
        east, north = (Math(symbol_of(letter).latex) for letter in survey.axes)
        page.say(
            "network_axes", first=east, first_way=word("to_east"), second=north, second_way=word("to_north")
        )
        if any(page.model.dimensions[name].is_angle for name in page.model.observations):
            page.say("angles_clockwise")
    if survey.scale:
        page.say("survey_scale", scale=Math(page.name(survey.scale[0])))
    if survey.refraction:
        k, radius = page.names(survey.refraction)
        page.say("survey_refraction", term=Math(rf"(1 - {k})\,d / (2{radius})"), distance=Math("d"))
    if survey.datum:
        page.say("datum_chosen", names=list(survey.datum))
    page.end_paragraph()
