"""A class list, as registrars export it."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from symadj.errors import SymadjError, SymadjWarning, at, quoted
from symadj.files.tables import folded, read_table

_WHOLE_NAMES = ("name", "full_name", "student", "student_name", "ime_in_priimek", "priimek_in_ime")
_FIRST_NAMES = ("first_name", "firstname", "given_name", "ime")
_LAST_NAMES = ("last_name", "lastname", "surname", "family_name", "priimek")
_IDS = ("id", "student_id", "id_number", "student_number", "vpisna", "vpisna_stevilka", "vpisna_st")
_OTHERS = (*_IDS, "email", "e_mail", "e_posta", "no", "st", "zap_st")


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    place: str = ""  # in the roster, for messages


def read_roster(path: Path) -> list[Student]:
    """The id is the column of that or a like name, or else the first."""
    with at(path):
        table = read_table(
            path, lambda name: folded(name) in (*_WHOLE_NAMES, *_FIRST_NAMES, *_LAST_NAMES, *_OTHERS)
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
        of_id = next((header.index(name) for name in _IDS if name in header), 0)
        of_name = [
            header.index(name)
            for names in (_WHOLE_NAMES, _FIRST_NAMES, _LAST_NAMES)
            for name in names
            if name in header
        ]
        if header[of_name[0] if of_name else 0] in _WHOLE_NAMES[1:]:
            of_name = of_name[:1]
        of_name = (
            of_name
            or [column for column in range(len(header)) if column != of_id and header[column] not in _OTHERS][
                :2
            ]
        )
        for line, cells in rows:
            if not cells[of_id]:
                raise SymadjError(
                    f"line {line} ({quoted(' '.join(cells).strip())}) has no id. Give it one, or delete the "
                    "line."
                )
        if not rows:
            raise SymadjError("the roster has a header but no students. Add a line for each.")
        return [
            Student(
                cells[of_id],
                " ".join(" ".join(cells[column] for column in of_name).split()),
                f"{path}: line {line}",
            )
            for line, cells in rows
        ]
