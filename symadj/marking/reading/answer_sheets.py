"""This module reads answers from a spreadsheet or a CSV file.

The sheet has a row for each student, or it holds one student's entries, a row each.
"""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from symadj import limits
from symadj.errors import SymadjError, listed
from symadj.files.tables import Row, folded, table_rows
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.answers import TABLES, Answers, read_answers
from symadj.units.numbers import NUMBER
from symadj.units.unit import header_unit

WHOLE_NAMES = ("name", "full_name", "student", "student_name", "ime_in_priimek", "priimek_in_ime")
IDS = ("id", "student_id", "id_number", "student_number", "vpisna", "vpisna_stevilka", "vpisna_st")
_ENTRY = re.compile(
    rf"(?:(\d+): *)?({'|'.join(TABLES).replace('_', '[_ ]')}) */ *(.+?) *(?:\[(.*)\])?", re.IGNORECASE
)
# These columns of key.csv are no answers.
_OF_THE_KEY = re.compile(r"(?:\d+: *)?(?:given/|blunder|file id|points [a-z]+$)")
_MARKS_HEADER = ["file", "id", "student"]


def _is_known(name: str) -> bool:
    """Tell whether a column's title means a student's id or name, a table of answers or an entry."""
    return folded(name) in (*IDS, *WHOLE_NAMES, *TABLES) or bool(_ENTRY.fullmatch(name))


def sheet_answers(content: bytes) -> tuple[list[tuple[int, Answers]], str]:
    """Return a sheet's papers, and a note on what was not read.

    Each paper comes with its line, or with 0 if it is the whole sheet. A sheet that cannot be read, or holds
    no answers, raises an error.
    """
    rows, other_sheets = table_rows(content, _is_known, limits.COLLECTED_FILES)
    papers, note = _papers(rows)
    unread = f"only the first sheet was read, not {listed(other_sheets)}" if other_sheets else ""
    return papers, "; ".join(filter(None, [note, unread]))


def _papers(rows: list[Row]) -> tuple[list[tuple[int, Answers]], str]:
    """Return the papers in these rows with their lines, and a note. Our own table of marks holds none.

    Other rows in which no answers are found are an error.
    """
    if rows and rows[0][1][: len(_MARKS_HEADER)] == _MARKS_HEADER:
        return [], ""
    for place, (_, cells) in enumerate(rows):
        if any(map(_ENTRY.fullmatch, cells)) and any(folded(cell) in (*IDS, *WHOLE_NAMES) for cell in cells):
            return _class(cells, rows[place + 1 :])
    if any(cells[0].lower() in TABLES for _, cells in rows):
        return [(0, _paper(rows))], ""
    raise SymadjError(
        "no answers were found in this table. Head its columns id, values/D, errors/D and so on, or "
        "start each row with a table and a name, as in values;D;42.496 m."
    )


def _class(header: list[str], rows: list[Row]) -> tuple[list[tuple[int, Answers]], str]:
    """Return a paper for each student's row and problem, and a note on the columns that name no entry.

    Each paper comes with its line. A row with more cells than the header raises an error.
    """
    names = [folded(name) for name in header]
    of_id, of_name = (
        next((names.index(title) for title in known if title in names), -1) for known in (IDS, WHOLE_NAMES)
    )
    columns = {column: found for column, name in enumerate(header) if (found := _ENTRY.fullmatch(name))}
    papers = []
    for line, cells in rows:
        if len(cells) > len(header):
            raise SymadjError(
                f"line {line} has more cells than the header. With decimal commas, use semicolons."
            )
        cells = [*cells, *[""] * (len(header) + 1 - len(cells))]  # the last stands for a missing column
        problems: dict[int, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
        for column, found in columns.items():
            cell = cells[column].removeprefix("'")
            is_bare = found[4] and NUMBER.fullmatch(cell.lstrip("+-−"))
            table, name = problems[int(found[1] or 0)][folded(found[2])], found[3]
            while name in table:
                name += " "
            table[name] = f"{cell} {header_unit(found[4])}" if is_bare else cell
        papers += [
            (line, replace(read_answers(tables), student=cells[of_name], id=cells[of_id], problem=number))
            for number, tables in problems.items()
        ]
    others = [
        name
        for column, name in enumerate(header)
        if column not in (*columns, of_id, of_name) and name and not _OF_THE_KEY.match(name)
    ]
    return papers, f"these columns name no entry, and were not marked: {listed(others)}" if others else ""


def _paper(rows: list[Row]) -> Answers:
    """Return the one paper whose rows each hold a table, a name and a value, or one row of a matrix.

    A row that is no new entry is kept as a BadLine, except for a header.
    """
    tables: dict[str, Any] = {}
    strays = {}
    for line, (first, *rest) in rows:
        word = first.lower()
        if word in ("student", "id", "problem") and rest:
            tables[word] = rest[0]
        elif word == "matrices" and rest[1:]:
            tables.setdefault(word, {}).setdefault(rest[0], []).append(rest[1:])
        elif word in TABLES and len(rest) == 2 and rest[0] not in tables.get(word, ()):
            tables.setdefault(word, {})[rest[0]] = rest[1]
        elif (word in TABLES and len(rest) > 1) or (word not in TABLES and line != rows[0][0]):
            strays[f"line {line}"] = BadLine("it is no new entry. Write a table, a name and one value.")
    answers = read_answers(tables)
    return replace(answers, entries=answers.entries | strays)
