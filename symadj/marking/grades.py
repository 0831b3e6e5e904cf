"""A folder of answer files, marked into one table."""

from collections import Counter
from pathlib import Path
from typing import Any

from symadj.document.printable import FilePath
from symadj.errors import SymadjError, at
from symadj.files.spreadsheet import csv_text
from symadj.loading import as_problem
from symadj.marking.answers import read_answers
from symadj.marking.keys import expected_keys
from symadj.marking.marking import Marking, reference
from symadj.problem.results import Result


def answer_files(folder: Path) -> list[Path]:
    files = sorted(
        file
        for file in folder.iterdir()
        if file.is_file() and not file.name.startswith(".") and file.suffix.lower() != ".csv"
    )
    if not files:
        raise SymadjError(f"{folder}: the folder has no answer files. Put the students' .toml files into it.")
    return files


def check_class(problem: Any, answers: FilePath) -> str:
    """Mark every file in the folder `answers`, and return the points for each step as CSV text.

    `problem` is a Problem, its file, or a folder with each student's own, named like the answer file.
    """
    return graded(problem, Path(answers))[0]


def _step_of(key: str) -> str:
    return key if key.startswith("matrices/") else key.split("/")[0]


def graded(problem: Any, folder: Path) -> tuple[str, bool]:
    """The table, and whether all is right.

    An entry earns a point if it is right, or follows from a mistake.
    """
    is_folder = isinstance(problem, str | Path) and Path(problem).is_dir()
    shared = None if is_folder else reference(as_problem(problem))
    if not folder.is_dir():
        raise SymadjError(f"{folder}: this is not a folder. Give the folder that holds the answer files.")
    rows: list[dict[str, Any]] = []
    steps: dict[str, None] = {}
    for file in answer_files(folder):
        row: dict[str, Any] = {"file": file.name, "id": file.name.removesuffix(".txt").removesuffix(".toml")}
        try:
            teacher = shared or reference(as_problem(Path(problem) / f"{row['id']}.toml"))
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
        marking = Marking(teacher, answers, hints=False)
    possible = Counter(map(_step_of, keys))
    good = [finding.key for finding in marking._findings if finding.verdict in ("correct", "follows")]
    earned = Counter(_step_of(key) for key in good if key in keys or key.startswith("equations/")) & possible
    unread = [
        finding.key for finding in marking._findings if finding.verdict in ("unreadable", "too-few-digits")
    ]
    return {step: earned[step] for step in possible} | {
        "student": answers.student,
        "points": earned.total(),
        "possible": possible.total(),
        "first_mistake": marking.first_mistake or "",
        "slip": next((finding.slip or "" for finding in marking._findings if finding.verdict == "wrong"), ""),
        "note": f"not marked: {', '.join(unread)}" if unread else "",
    }
