"""This module reads a class list, as registrars export it."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from symadj import limits
from symadj.class_sets.record import file_stem
from symadj.document.printable import FilePath
from symadj.errors import SymadjError, SymadjWarning, at, quoted
from symadj.files.tables import folded, read_table
from symadj.marking.reading.answer_sheets import IDS, WHOLE_NAMES
from symadj.units.settings import whole_number

RosterEntry = str | int | Sequence[str | int]  # an id, or an id and a name
_FIRST_NAMES = ("first_name", "firstname", "given_name", "ime")
_LAST_NAMES = ("last_name", "lastname", "surname", "family_name", "priimek")
_OTHERS = (*IDS, "email", "e_mail", "e_posta", "no", "st", "zap_st")


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    place: str = ""  # in the roster, for messages


def students_of(count: int | None, roster: FilePath | Iterable[RosterEntry] | None) -> list[Student]:
    """Return `count` numbered students, or those of the `roster`. Exactly one of the two must be given."""
    if (count is None) == (roster is None):
        raise SymadjError("give either a count or a roster, to say how many variants are needed.")
    if roster is None:
        with at("count"):
            return [Student(str(number + 1)) for number in range(whole_number(1, limits.VARIANTS)(count))]
    students = read_roster(Path(roster)) if isinstance(roster, str | PathLike) else _listed_students(roster)
    if not 0 < len(students) <= limits.VARIANTS:
        raise SymadjError(
            f"the roster has {len(students)} students; the limit is 1 to {limits.VARIANTS}. Split it."
        )
    _refuse_duplicates(students)
    return students


def _listed_students(roster: object) -> list[Student]:
    """Return the students in a mapping of ids to names, or in a list of ids or of (id, name)."""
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


def _name_columns(header: list[str], id_column: int) -> list[int]:
    """Return the columns that make up a student's name.

    If no heading is known as a name's, they are the first two that are not known as something else.
    """
    columns = [
        header.index(name)
        for names in (WHOLE_NAMES, _FIRST_NAMES, _LAST_NAMES)
        for name in names
        if name in header
    ]
    if header[columns[0] if columns else 0] in WHOLE_NAMES[1:]:
        columns = columns[:1]
    unknown = [column for column, name in enumerate(header) if column != id_column and name not in _OTHERS]
    return columns or unknown[:2]


def read_roster(path: Path) -> list[Student]:
    """Read the students from a table. The id is in the column of that or a like name, or in the first."""
    with at(path):
        table = read_table(
            path,
            lambda name: folded(name) in (*WHOLE_NAMES, *_FIRST_NAMES, *_LAST_NAMES, *_OTHERS),
            limits.VARIANTS,
        )
        rows, header = table.rows, [folded(name) for name in table.header[1]]
        if not table.is_header_known and any(character.isdigit() for character in header[0]):
            rows = [table.header, *rows]
        elif not table.is_header_known:
            message = (
                f"{path}: line {table.header[0]} is taken as the header. Name the columns id and name to be "
                "sure."
            )
            warnings.warn(message, SymadjWarning, stacklevel=2)
        id_column = next((header.index(name) for name in IDS if name in header), 0)
        name_columns = _name_columns(header, id_column)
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
            )
            for line, cells in rows
        ]
