"""A folder of answer files, marked into one table."""

from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

from symadj.document.printable import FilePath
from symadj.errors import SymadjError, at
from symadj.files.spreadsheet import csv_text
from symadj.marking.answers import read_answers
from symadj.marking.arguments import given_path, given_problem
from symadj.marking.keys import expected_keys
from symadj.marking.marker import mark
from symadj.marking.marking import reference
from symadj.problem.problem import Problem
from symadj.problem.results import Result


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # such as a name that is too long
        return False


def answer_files(folder: Path) -> list[Path]:
    try:
        files = sorted(
            file
            for file in folder.iterdir()
            if file.is_file() and not file.name.startswith(".") and file.suffix.lower() != ".csv"
        )
    except OSError as error:
        raise SymadjError(f"{folder}: cannot be read ({error.strerror}). Check its permissions.") from None
    if not files:
        raise SymadjError(f"{folder}: the folder has no answer files. Put the students' .toml files into it.")
    return files


def check_class(problem: Problem | FilePath, answers: FilePath) -> str:
    """Mark a folder of answer files. An entry earns a point if it is right, or follows from a mistake.

    Parameters
    ----------
    problem : Problem or path
        The problem, or a folder with each student's own, named like the answer file.
    answers : path
        The folder. A file that cannot be read keeps its row, with the reason.

    Returns
    -------
    str
        CSV text: for each file, the points of each step, their total, the first mistake and its slip.

    Examples
    --------
    >>> import csv
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> sa.variants(problem, roster=["0101", "0102"]).save("class", pdf=False)
    >>> marks = sa.check_class("class/problems", "class/keys")  # the keys stand in for students' work
    >>> [(row["id"], row["errors"]) for row in csv.DictReader(marks.splitlines())]
    [('0101', '1'), ('0102', '1')]
    """
    return graded(problem, given_path(answers, "answers"))[0]


def _step_of(key: str) -> str:
    return key if key.startswith("matrices/") else key.split("/")[0]


def graded(problem: Problem | FilePath, folder: Path) -> tuple[str, bool]:
    """The table, and whether all is right.

    An entry earns a point if it is right, or follows from a mistake.
    """
    is_folder = isinstance(problem, str | PathLike) and _is_folder(Path(problem))
    shared = None if is_folder else reference(given_problem(problem))
    if not _is_folder(folder):
        raise SymadjError(f"{folder}: this is not a folder. Give the folder that holds the answer files.")
    rows: list[dict[str, Any]] = []
    steps: dict[str, None] = {}
    for file in answer_files(folder):
        row: dict[str, Any] = {"file": file.name, "id": file.name.removesuffix(".txt").removesuffix(".toml")}
        try:
            teacher = shared or reference(given_problem(given_path(problem, "problem") / f"{row['id']}.toml"))
            steps |= dict.fromkeys(map(_step_of, expected_keys(teacher)))
            row |= _points(teacher, file)
        except SymadjError as error:
            row["note"] = str(error)
        rows.append(row)
    columns = ["file", "id", "student", *steps, "points", "possible", "first_mistake", "slip", "note"]
    is_right = not any(row.get("first_mistake") or row.get("note") for row in rows)
    return csv_text(columns, ([row.get(column, "") for column in columns] for row in rows)), is_right


def _points(teacher: Result, file: Path) -> dict[str, Any]:
    answers, keys = read_answers(file), expected_keys(teacher)
    with at(file):
        findings = mark(teacher, answers.entries)
    first = next((finding for finding in findings if finding.verdict == "wrong"), None)
    possible = Counter(map(_step_of, keys))
    good = [finding.key for finding in findings if finding.verdict in ("correct", "follows")]
    earned = Counter(_step_of(key) for key in good if key in keys or key.startswith("equations/")) & possible
    unread = [finding.key for finding in findings if finding.verdict in ("unreadable", "too-few-digits")]
    return {step: earned[step] for step in possible} | {
        "student": answers.student,
        "points": earned.total(),
        "possible": possible.total(),
        "first_mistake": first.key if first else "",
        "slip": (first.slip or "") if first else "",
        "note": f"not marked: {', '.join(unread)}" if unread else "",
    }
