"""This module sorts a class into the groups of an exam, whose members share one variant."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from symadj.class_sets.roster import RosterEntry, Student, students_of
from symadj.class_sets.stored_set import StoredSet
from symadj.document.language import Language, codes, language
from symadj.document.printable import FilePath
from symadj.errors import SymadjError, SymadjWarning, listed, quoted
from symadj.files.tables import folded


def _plain(group: str) -> str:
    """Return a group's name in capitals and without spaces, which is the same for all its spellings."""
    return "".join(unicodedata.normalize("NFKC", group).casefold().upper().split())


def draw_id(student: Student) -> str:
    """Return what fixes the student's variant beside the seed: their group if they have one, or their id."""
    return f"group {_plain(student.group)}" if student.group else student.id


def by_group(students: Iterable[Student]) -> list[Student]:
    """Return the students sorted by group, with 2 before 10. Those in no group follow, in their order."""

    def rank(student: Student) -> tuple[bool, str]:
        return not student.group, re.sub(r"\d+", lambda digits: digits[0].zfill(20), _plain(student.group))

    return sorted(students, key=rank)


def one_per_variant(students: Iterable[Student]) -> list[Student]:
    """Return the first member of each group, by group, and then all the students who are in no group."""
    first: dict[str, Student] = {}
    for student in by_group(students):
        first.setdefault(draw_id(student), student)
    return list(first.values())


def class_of(
    count: int | None,
    roster: FilePath | Iterable[RosterEntry] | None,
    group_by: str | None,
    stored: StoredSet,
) -> tuple[list[Student], str]:
    """Return the students of `count` or of the `roster`, and the column of their groups, or "" for no groups.

    With no `group_by`, the column is the one that the `stored` set remembers. Refuse what `students_of` does.
    Warn of a group that is spelled in several ways.
    """
    if not isinstance(group_by, str | None):
        raise SymadjError(f"group_by is {quoted(group_by)}. Give the name of one of the roster's columns.")
    remembered = stored.record.group_by if stored.record and group_by is None else ""
    column = (group_by or remembered).strip()
    try:
        students = students_of(count, roster, column)
    except SymadjError as error:
        if not remembered:
            raise
        raise SymadjError(
            f"{error} The set in {stored.folder} is grouped by {quoted(column)}; to give each student a "
            'variant of their own, group by "".'
        ) from None
    return _spelled_alike(students, stored), column


def _spelled_alike(students: Sequence[Student], stored: StoredSet) -> list[Student]:
    """Return the students with one spelling for each group: the `stored` set's, or else the commonest.

    Warn of the groups that were spelled in several ways, which differ in case or spaces.
    """
    counts = Counter(student.group for student in students if student.group)
    spellings: dict[str, dict[str, None]] = {}
    for group in (*filter(None, map(stored.group, stored.ids)), *dict(counts.most_common())):
        spellings.setdefault(_plain(group), {})[group] = None
    for first, *others in spellings.values():
        if others:
            warnings.warn(
                f"the roster's {listed(map(quoted, others))} is taken as the group {quoted(first)}, since "
                "only case or spaces differ. If it is another group, give it another name.",
                SymadjWarning,
                stacklevel=2,
            )
    return [
        replace(student, group=next(iter(spellings[_plain(student.group)]))) if student.group else student
        for student in students
    ]


def stored_holders(stored: StoredSet) -> dict[str, str]:
    """Return, for the `draw_id` of each stored variant, the id of a student whose files hold that variant.

    Of a group it is the first member whose problem files are as symadj wrote them, or else the first who has
    any.
    """
    members: dict[str, list[str]] = {}
    for student in stored.ids:
        members.setdefault(draw_id(Student(student, group=stored.group(student))), []).append(student)

    def damage(student: str) -> tuple[int, int]:
        files = [stored.problem_file(student, place) for place in range(stored.problem_count)]
        return sum(stored.content(file) is None for file in files), sum(map(stored.is_edited, files))

    return {name: min(ids, key=damage) if ids[1:] else ids[0] for name, ids in members.items()}


def group_heading(group: str, words: Language) -> str:
    """Return "Group A" for the group A. A name that has the word for a group in it is returned as it is."""
    known = {folded(language(code).word("group")) for code in codes()} | {folded(words.word("group"))}
    return (
        group if known.intersection(re.split(r"[_\d]", folded(group))) else f"{words.word('group')} {group}"
    )
