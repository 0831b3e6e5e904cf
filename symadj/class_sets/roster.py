"""This module reads a class list, as registrars export it."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from symadj import limits
from symadj.class_sets.record import file_stem
from symadj.document.printable import FilePath
from symadj.errors import SymadjError, SymadjWarning, at, listed, quoted
from symadj.files.tables import DataTable, folded, read_table
from symadj.marking.reading.answer_sheets import IDS, WHOLE_NAMES
from symadj.units.settings import whole_number

RosterEntry = str | int | Sequence[str | int]  # an id, or an id and a name
_FIRST_NAMES = ("first_name", "firstname", "given_name", "ime")
_LAST_NAMES = ("last_name", "lastname", "surname", "family_name", "priimek")
_OTHERS = (*IDS, "email", "e_mail", "e_posta", "no", "st", "zap_st", "group", "groups", "skupina", "skupine")


@dataclass(frozen=True)
class Student:
    """A Student is one entry of a roster."""

    id: str
    name: str = ""
    place: str = ""  # in the roster, for messages
    group: str = ""  # of an exam; its members share one variant


def students_of(
    count: int | None, roster: FilePath | Iterable[RosterEntry] | None, group_by: str = ""
) -> list[Student]:
    """Return `count` numbered students, or those of the `roster` with the groups in its column `group_by`.

    Refuse both or neither of `count` and `roster`, too few or too many students, ids that clash, and groups
    without a roster's file.
    """
    if (count is None) == (roster is None):
        raise SymadjError("give either a count or a roster, to say how many variants are needed.")
    if group_by and not isinstance(roster, str | PathLike):
        raise SymadjError(
            f"the groups come from a roster's column {quoted(group_by)}. Give the roster as a CSV or xlsx "
            "file with that column."
        )
    if roster is None:
        with at("count"):
            return [Student(str(number + 1)) for number in range(whole_number(1, limits.VARIANTS)(count))]
    students = (
        read_roster(Path(roster), group_by)
        if isinstance(roster, str | PathLike)
        else _listed_students(roster)
    )
    if not 0 < len(students) <= limits.VARIANTS:
        raise SymadjError(
            f"the roster has {len(students)} students; the limit is 1 to {limits.VARIANTS}. Split it."
        )
    _refuse_duplicates(students)
    return students


def _listed_students(roster: object) -> list[Student]:
    """Return the students in a mapping of ids to names, or in a list of ids or of (id, name).

    Refuse any other object, and an entry with no id.
    """
    remedy = "Give a CSV or xlsx file, or a list of ids or of (id, name)."
    # Going through a table would give the names of its columns.
    if not isinstance(roster, Iterable) or hasattr(roster, "columns"):
        raise SymadjError(f"the roster is an object of type {type(roster).__name__}. {remedy}")
    students = []
    for entry in roster.items() if isinstance(roster, Mapping) else roster:
        is_row = isinstance(entry, Iterable) and not isinstance(entry, str)
        parts = ["" if part is None else str(part) for part in (entry if is_row else [entry])]
        if isinstance(entry, Mapping) or not parts or not parts[0].strip():
            raise SymadjError(f"the roster's entry {quoted(entry)} gives no id. {remedy}")
        students.append(Student(parts[0], " ".join(parts[1:])))
    return students


def _refuse_duplicates(students: Sequence[Student]) -> None:
    """Raise an error if two students have the same id, or ids that give the same file name."""
    seen: dict[str, Student] = {}
    for student in students:
        other = seen.setdefault(file_stem(student.id).casefold(), student)
        if other is student:
            continue
        clash = (
            "is a duplicate" if other.id == student.id else f"would share a file name with {quoted(other.id)}"
        )
        where = f" (see {other.place})" if other.place else ""
        with at(student.place):
            raise SymadjError(
                f"the id {quoted(student.id)} {clash}{where}. Give each student an id of their own."
            )


def _name_columns(header: list[str], taken: Collection[int | None]) -> list[int]:
    """Return the columns that make up a student's name.

    A column for the whole name may stand alone. If no heading is known as a name's, they are the first two
    that are neither `taken` nor known as something else.
    """
    columns = [
        header.index(name)
        for names in (WHOLE_NAMES, _FIRST_NAMES, _LAST_NAMES)
        for name in names
        if name in header
    ]
    if header[columns[0] if columns else 0] in WHOLE_NAMES[1:]:
        columns = columns[:1]
    unknown = [column for column, name in enumerate(header) if column not in taken and name not in _OTHERS]
    return columns or unknown[:2]


def _group_column(table: DataTable, group_by: str) -> int:
    """Return the index of the column `group_by`, whatever its case, accents and punctuation.

    Refuse a table that has no such column or several, and rows that leave it empty.
    """
    header = table.header[1]
    columns = [place for place, name in enumerate(header) if name == group_by] or [
        place for place, name in enumerate(header) if name and folded(name) == folded(group_by)
    ]
    if not columns:
        raise SymadjError(
            f"there is no column {quoted(group_by)} to take the groups from. The columns are "
            f"{listed(map(quoted, filter(None, header)))}. Add it, or group by one of those."
        )
    if columns[1:]:
        raise SymadjError(f"{len(columns)} columns are named {quoted(group_by)}. Rename all but one.")
    if empty := [
        f"line {line} ({quoted(' '.join(filter(None, cells)))})"
        for line, cells in table.rows
        if not cells[columns[0]].strip()
    ]:
        raise SymadjError(
            f"the column {quoted(header[columns[0]])} is empty in {listed(empty)}. Give each student a "
            "group, or delete the line."
        )
    return columns[0]


def read_roster(path: Path, group_by: str = "") -> list[Student]:
    """Read the students from a table, with their groups from the column `group_by` if one is named.

    The id is in the column of that or a like name, or else in the first that is not the groups'. A first line
    with no known heading is a student if it has a digit in its first cell, and otherwise the header,
    with a warning. Refuse a table with no students, and a line with no id or no group.
    """
    known = {*WHOLE_NAMES, *_FIRST_NAMES, *_LAST_NAMES, *_OTHERS, folded(group_by)} - {""}
    with at(path):
        table = read_table(path, lambda name: folded(name) in known, limits.VARIANTS)
        group_column = _group_column(table, group_by) if group_by else None
        rows, header = table.rows, [folded(name) for name in table.header[1]]
        if not table.is_header_known and any(character.isdigit() for character in header[0]):
            rows = [table.header, *rows]
        elif not table.is_header_known:
            message = (
                f"{path}: line {table.header[0]} is taken as the header. Name the columns id and name to be "
                "sure."
            )
            warnings.warn(message, SymadjWarning, stacklevel=2)
        first = int(group_column == 0 and len(header) > 1)
        id_column = next((header.index(name) for name in IDS if name in header), first)
        name_columns = _name_columns(header, (id_column, group_column))
        for line, cells in rows:
            if not cells[id_column]:
                raise SymadjError(
                    f"line {line} ({quoted(' '.join(cells).strip())}) has no id. Give it one, or delete the "
                    "line."
                )
        if not rows:
            raise SymadjError("the roster has a header but no students. Add a line for each.")
        return [
            Student(
                cells[id_column],
                " ".join(" ".join(cells[column] for column in name_columns).split()),
                f"{path}: line {line}",
                "" if group_column is None else " ".join(cells[group_column].split()),
            )
            for line, cells in rows
        ]
