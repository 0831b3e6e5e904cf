"""This module marks a class's papers into one table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import Any

from symadj.class_sets.papers import Matcher, Paper, papers_in
from symadj.class_sets.record import file_ending, file_stem
from symadj.class_sets.roster import RosterEntry, Student, students_of
from symadj.document.printable import FilePath
from symadj.errors import SymadjError, listed
from symadj.files.spreadsheet import csv_text
from symadj.marking.arguments import given_path, given_problem
from symadj.marking.grades import marks_of, part_marks, step_columns
from symadj.marking.marking import Marking, reference
from symadj.marking.reading.answers import Answers
from symadj.methods.results import Result
from symadj.problem.problem import Problem


@dataclass
class StudentMarks:
    """A StudentMarks is one row of the table: a student's files, markings, points and notes."""

    id: str
    student: str = ""
    files: list[str] = field(default_factory=list)
    markings: dict[int, Marking] = field(default_factory=dict)  # by the problem's number
    marks: dict[int, dict[str, Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # By the problem's number and the part's letter: the points earned, and those left to award by hand.
    parts: dict[tuple[int, str], tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Marks:
    """Marks is the table of a class's points, with the files that it was made from."""

    rows: list[StudentMarks]
    steps: list[str]
    problem_count: int  # in each row
    sources: list[Path]

    @property
    def is_right(self) -> bool:
        """Tell whether no row has a mistake or a note."""
        return not any(cells["first_mistake"] or cells["note"] for cells in map(self._cells, self.rows))

    def _cells(self, row: StudentMarks) -> dict[str, Any]:
        """Return a row's cells by column. Points are summed over its problems, and texts are joined."""

        def labelled(column: str) -> list[str]:
            """Return each problem's text in this column, after the problem's number if there are several."""
            found = ((number, marks[column]) for number, marks in row.marks.items() if marks[column])
            return [f"{number}: {text}" if self.problem_count > 1 else text for number, text in found]

        cells: dict[str, Any] = {"file": "; ".join(row.files), "id": row.id, "student": row.student}
        for column in (*self.steps, "points", "possible"):
            if points := [marks[column] for marks in row.marks.values() if column in marks]:
                cells[column] = round(sum(points), 2)
        cells |= {f"points {number}": marks["points"] for number, marks in row.marks.items()}
        cells |= {f"points {self._part_name(part)}": earned for part, (earned, _) in row.parts.items()}
        if left := {self._part_name(part): by_hand for part, (_, by_hand) in row.parts.items() if by_hand}:
            cells["by_hand"] = round(sum(left.values()), 2)
            cells["by_hand_parts"] = "; ".join(f"{name}) {points}" for name, points in left.items())
        cells |= {column: "; ".join(labelled(column)) for column in ("first_mistake", "slip")}
        return cells | {"note": "; ".join([*row.notes, *labelled("note")])}

    def _part_name(self, part: tuple[int, str]) -> str:
        """Return a part's letter, after its problem's number if there are several: "a", or "2a"."""
        return f"{part[0]}{part[1]}" if self.problem_count > 1 else part[1]

    def csv(self) -> str:
        """Return the marks as CSV text, with columns for parts and points by hand only if there are such."""
        each = [f"points {place + 1}" for place in range(self.problem_count) if self.problem_count > 1]
        parts = sorted(dict.fromkeys(part for row in self.rows for part in row.parts), key=itemgetter(0))
        has_by_hand = any(by_hand for row in self.rows for _, by_hand in row.parts.values())
        columns = [
            *("file", "id", "student", *self.steps),
            *(f"points {self._part_name(part)}" for part in parts),
            *("points", "possible"),
            *(("by_hand", "by_hand_parts") if has_by_hand else ()),
            *("first_mistake", "slip", "note", *each),
        ]
        return csv_text(
            columns, ([cells.get(key, "") for key in columns] for cells in map(self._cells, self.rows))
        )


class _Problems:
    """This class solves the problems to mark against: one for all, or a folder with each student's own."""

    def __init__(self, given: Problem | FilePath) -> None:
        self.folder = Path(given) if isinstance(given, str | PathLike) and is_folder(Path(given)) else None
        if self.folder and (self.folder / "problems").is_dir():
            self.folder /= "problems"
        self._shared = None if self.folder else reference(given_problem(given))
        self.stems = sorted(file.stem for file in self.folder.glob("*.toml")) if self.folder else []
        self.steps: dict[str, None] = {}
        self.result = cache(self._result)

    def count_for(self, students: Sequence[Student]) -> int:
        """Return how many problems each student has, judging by the names of the files in the folder."""
        student_stems = {file_stem(student.id) for student in students}
        if student_stems & set(self.stems):
            return 1
        found = (re.fullmatch(r"(.*)-([0-9]{1,2})", stem) for stem in self.stems)
        return max((int(match[2]) for match in found if match and match[1] in student_stems), default=1)

    def _result(self, name: str) -> Result:
        """Return the result of the shared problem, or of the file `name`, and note its steps as columns.

        A file that is missing or cannot be solved is refused.
        """
        result = self._shared or reference(given_problem((self.folder or Path()) / name))
        self.steps |= dict.fromkeys(step_columns(result))
        return result


def is_folder(path: Path) -> bool:
    """Tell whether the path is a folder. A path that the system refuses is not."""
    try:
        return path.is_dir()
    except OSError:  # such as a name that is too long
        return False


def check_class(
    problem: Problem | FilePath, answers: FilePath, *, roster: FilePath | Iterable[RosterEntry] | None = None
) -> str:
    """Mark a class's answers into a table.

    Parameters
    ----------
    problem : Problem or path
        The problem, or a folder with each student's own.
    answers : path
        A folder, a zip, a spreadsheet or a CSV. A file that cannot be read keeps its row, with the reason.
    roster : path or list, optional
        As for `variants`. Then each student has one row, with the total of all problems.

    Returns
    -------
    str
        CSV text: the points of each step and of each part, their total, what is left to mark by hand, the
        first mistake and its slip.

    Examples
    --------
    >>> import csv
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> sa.variants(problem, roster=["0101", "0102"]).save("class", pdf=False)
    >>> marks = sa.check_class("class/problems", "class/keys")  # the keys stand in for students' work
    >>> [(row["id"], row["first_mistake"]) for row in csv.DictReader(marks.splitlines())]
    [('0101', ''), ('0102', '')]
    """
    return marked_class(problem, given_path(answers, "answers"), roster).csv()


def marked_class(
    problem: Problem | FilePath,
    answers: Path,
    roster: FilePath | Iterable[RosterEntry] | None,
    hints: bool = False,
) -> Marks:
    """Mark the papers in `answers`, and return a row for each paper, or for each student on the `roster`.

    A paper that cannot be read or matched gets a note. `answers` with no paper at all are refused. `problem`
    may be a folder with each student's own. With `hints`, the reports give no right answers.
    """
    problems = _Problems(problem)
    students = None if roster is None else students_of(None, roster)
    inputs = [Path(given) for given in (problem, roster) if isinstance(given, str | PathLike)]
    papers, sources = papers_in(answers, inputs)
    if students is None:
        rows, count = [_row_of_paper(paper, problems, hints) for paper in papers], 1
    else:
        count = problems.count_for(students)
        rows = _rows_by_roster(papers, students, problems, count, hints)
    return Marks(rows, list(problems.steps), count, [*inputs, *sources])


def _mark(
    row: StudentMarks, number: int, problems: _Problems, name: str, answers: Answers | None, hints: bool
) -> None:
    """Mark `answers` against the problem file `name`, and put the points into `row` under `number`.

    With no answers, the row still shows what was possible. An error becomes a note in the row. A paper's
    Marking is also kept in the row, and `hints` keeps the right answers out of its report.
    """
    try:
        marking = Marking(problems.result(name), answers or Answers({}), hints)
    except SymadjError as error:
        row.notes.append(str(error))
        return
    row.marks[number] = marks_of(marking) | ({} if answers else {"note": "no answers"})
    row.parts |= {(number, letter): points for letter, points in part_marks(marking).items()}
    if answers:
        row.markings[number] = marking


def _row_of_paper(paper: Paper, problems: _Problems, hints: bool) -> StudentMarks:
    """Mark one paper without a roster, and return its row.

    Its file's name, or else the id in it, chooses the problem. A paper that could not be read gets only a
    note.
    """
    answers = paper.answers
    inside = f"{file_stem(answers.id)}-{answers.problem}".removesuffix("-0") if answers and answers.id else ""
    stem = paper.stem if paper.stem in problems.stems or not inside else inside
    row = StudentMarks(stem, answers.student if answers else "", [paper.file])
    row.student = row.student or next(iter(paper.folders), "")
    if answers:
        _mark(row, 1, problems, f"{stem}.toml", answers, hints)
    else:
        row.notes.append(f"{paper.file}: {paper.fault}")
    return row


def _rows_by_roster(
    papers: Sequence[Paper], students: Sequence[Student], problems: _Problems, count: int, hints: bool
) -> list[StudentMarks]:
    """Return a marked row for each student, and then a row for each paper that matches nobody.

    `count` is the number of problems on a sheet. Of two papers on one problem, the later is marked.
    """
    matcher, strays = Matcher(students, count), []
    rows = {student: StudentMarks(student.id, student.name) for student in students}
    handed_in: dict[tuple[Student, int], list[Paper]] = {}
    for paper in papers:
        if not (named := matcher.named(paper)):
            note = paper.fault or "it matches nobody on the roster. Name it ID.toml."
            strays.append(
                StudentMarks(
                    "",
                    paper.answers.student if paper.answers else "",
                    [paper.file],
                    notes=[f"{paper.file}: {note}"],
                )
            )
            continue
        row, number = rows[named[0]], matcher.problem(paper)
        row.files.append(paper.file)
        if others := [f"{other.name} ({other.id})".strip() for other in named[1:]]:
            row.notes.append(f"{paper.file} carries the name of another student: {listed(others)}")
        if paper.answers is None:
            row.notes.append(f"{paper.file}: {paper.fault}")
        elif 1 <= number <= count:
            handed_in.setdefault((named[0], number), []).append(paper)
        else:
            row.notes.append(
                f"{paper.file}: its problem is not clear. Name it {file_stem(row.id)}-1.toml or so."
            )
    for student, row in rows.items():
        for place in range(count):
            versions = sorted(handed_in.get((student, place + 1), []), key=lambda paper: paper.age)
            if len(versions) > 1:
                row.notes.append(
                    f"handed in twice: {versions[-1].file} is marked, "
                    f"not {listed([old.file for old in versions[:-1]])}"
                )
            name = file_stem(student.id) + file_ending(place, count)
            _mark(row, place + 1, problems, name, versions[-1].answers if versions else None, hints)
    return [*rows.values(), *strays]
