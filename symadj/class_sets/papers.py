"""This module reads the papers that a class hands in, and finds whose each one is."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from symadj.class_sets.record import file_stem
from symadj.class_sets.roster import Student
from symadj.errors import SymadjError, at
from symadj.files.collections import Member, members_of
from symadj.files.tables import folded
from symadj.marking.reading.answer_sheets import sheet_answers
from symadj.marking.reading.answers import Answers, answers_in

SHEETS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_NO_ANSWERS = (".pdf", ".jpg", ".jpeg", ".png", ".heic", ".doc", ".docx", ".odt", ".zip", ".html", ".htm")
_ENDINGS = re.compile(rf"(?:\.toml|\.txt|{'|'.join(map(re.escape, SHEETS))})+$", re.IGNORECASE)
_COPY = re.compile(r" ?\(([0-9]{1,6})\)$| - (?:copy|kopija)$| copy$", re.IGNORECASE)
_MOODLE = re.compile(r"(.+?)_[0-9]+_assignsubmission_(?:file|onlinetext)_?(.*)")
_PROBLEM = re.compile(r"(.*)-([0-9]{1,2})")


@dataclass(frozen=True)
class Paper:
    """A Paper holds the answers from one file or one row of a table, or the reason why there are none."""

    file: str  # as the table names it
    stem: str = ""  # of the file's name, without what a download adds
    folders: tuple[str, ...] = ()  # from the innermost; Moodle's stand for the name of who handed it in
    answers: Answers | None = None
    fault: str = ""  # why there are none
    age: tuple[float, ...] = ()  # the latest has the largest


def papers_in(path: Path, but: Collection[Path]) -> tuple[list[Paper], list[Path]]:
    """Return the papers in a folder, zip or table, and the files that they were read from.

    The files in `but` are skipped. A path with no papers is refused, and so is a single file that cannot be
    read; in a folder or zip, such a file is a paper with a fault.
    """
    with at(path):
        others = {file.resolve() for file in but}
        members = [
            member for member in members_of(path) if not (member.path and member.path.resolve() in others)
        ]
        papers = [paper for member in members for paper in _papers_of(member)]
        if not papers:
            raise SymadjError(
                "the folder has no answer files. Put the students' .toml files into it."
                if path.is_dir()
                else "it holds no answers. Give a table with a row for each student, or a zip of their files."
            )
        if not path.is_dir() and path.suffix.lower() != ".zip" and not any(paper.answers for paper in papers):
            raise SymadjError(papers[0].fault)
    sources = {str(member.name): member.path for member in members if member.path}
    return papers, [path, *(sources[paper.file] for paper in papers if paper.file in sources)]


def _papers_of(member: Member) -> Iterator[Paper]:
    """Yield the papers in one file, and raise no error: one per answer file, or per student in a table.

    A file that cannot be read gives a paper with a fault, and a table with unread parts a further one.
    """
    name, folders = member.name.name, [*member.name.parts[-2::-1]]
    if found := _MOODLE.fullmatch(name):  # a download without folders
        name, folders = found[2], [found[1], *folders]
    stem = _ENDINGS.sub("", name)
    copy = _COPY.search(stem)
    where = tuple(found[1] if (found := _MOODLE.fullmatch(folder)) else folder for folder in folders)
    age = (int(copy[1] or 1) if copy else 0, member.time)
    file, stem, ending = str(member.name), _COPY.sub("", stem), PurePosixPath(name).suffix.lower()
    try:
        if ending in _NO_ANSWERS:
            raise SymadjError(f"a {ending} file is not marked. Ask for the .toml file, or mark it by hand.")
        if ending not in SHEETS:
            yield Paper(file, stem, where, answers_in(member.read()), age=age)
            return
        papers, note = sheet_answers(member.read())
    except SymadjError as error:
        yield Paper(file, stem, where, fault=str(error))
        return
    for line, answers in papers:
        if line:
            yield Paper(f"{file}, line {line}", answers=answers, age=(*age, line))
        else:
            yield Paper(file, stem, where, answers, age=age)
    if note:
        yield Paper(file, fault=note)


def _words(name: str) -> frozenset[str]:
    """Return the words of a name without case or accents, as a set, so that their order does not matter."""
    return frozenset(filter(None, folded(name.replace("đ", "d").replace("Đ", "D")).split("_")))


class Matcher:
    """A Matcher finds which student on a roster a paper belongs to, and which problem it answers."""

    def __init__(self, students: Sequence[Student], problem_count: int) -> None:
        self._has_several = problem_count > 1
        self._by_id: dict[str, list[Student]] = {}
        self._by_name: dict[frozenset[str], list[Student]] = {}
        for student in students:
            for spelling in {student.id.casefold(), file_stem(student.id).casefold()}:
                self._by_id[spelling] = [student]
            if student.name:
                self._by_name.setdefault(_words(student.name), []).append(student)
        exact = set(self._by_id)
        for student in students:  # a spreadsheet drops leading zeros
            if (short := student.id.lstrip("0")) not in exact and short.isdigit():
                self._by_id.setdefault(short, []).append(student)

    def _called(self, text: str) -> Student | None:
        """Return the student whose id or name is in `text`, or None unless exactly one fits.

        A match of the whole text comes first. Within a longer text, an id needs three characters and a name
        two words.
        """
        found = self._by_id.get(text.strip().casefold()) or self._by_name.get(_words(text))
        if not found:
            words = _words(text)
            found = [student for word in words if len(word) > 2 for student in self._by_id.get(word, ())]
            found += [
                student
                for name, namesakes in self._by_name.items()
                if len(name) > 1 and name <= words
                for student in namesakes
            ]
        return found[0] if len(set(found)) == 1 else None

    def _without_problem(self, stem: str) -> tuple[str, int]:
        """Split a stem such as "0101-2" into the id and the problem's number, which is 0 if it has none."""
        found = _PROBLEM.fullmatch(stem) if self._has_several else None
        return (found[1], int(found[2])) if found else (stem, 0)

    def problem(self, paper: Paper) -> int:
        """Return the number on the sheet of the problem that the paper answers, or 0 if nothing tells.

        On a sheet with one problem it is always 1.
        """
        if not self._has_several:
            return 1
        return (paper.answers.problem if paper.answers else 0) or self._without_problem(paper.stem)[1]

    def named(self, paper: Paper) -> list[Student]:
        """Return every student whom the paper names.

        Whoever handed it in comes first, then the one in the file's name, then those in its answers.
        """
        inside = (paper.answers.id, paper.answers.student) if paper.answers else ()
        signs = (*paper.folders, self._without_problem(paper.stem)[0], *inside)
        return list(dict.fromkeys(student for sign in signs if sign and (student := self._called(sign))))
