"""This module reads the class set that is in a folder: its students, their problems and their blunders."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

from symadj.class_sets.consistent import Blunder
from symadj.class_sets.record import digest, read_record, student_files
from symadj.document.language import codes, language
from symadj.errors import SymadjError
from symadj.files.output import clear_leftovers
from symadj.files.tables import read_table
from symadj.loading import as_problem
from symadj.model.model import Model
from symadj.problem.problem import model_of


class StoredSet:
    """A StoredSet gives what an earlier run wrote into a folder. It has no students if there is no set.

    Making one first undoes what a killed run did in the folder, and warns if files cannot be put back.
    """

    def __init__(self, folder: Path | None) -> None:
        if folder:
            clear_leftovers(folder)  # a run that was killed may have left half of a set
        self.folder = folder or Path()
        self.record = read_record(folder) if folder else None
        self.ids = self.record.ids if self.record else []
        self.problem_count = self.record.problem_count if self.record else 0
        self._models: dict[tuple[str, int], Model | None] = {}

    def content(self, name: str) -> bytes | None:
        """Return the bytes of the folder's file `name`, or None if no such file can be read."""
        with suppress(OSError, ValueError):
            if (file := self.folder / name).is_file():
                return file.read_bytes()
        return None

    def problem_file(self, student: str, place: int) -> str:
        return student_files(student, place, self.problem_count)[0]

    def model(self, student: str, place: int) -> Model | None:
        """Return the student's variant of the problem at `place`, or None if its file cannot be read.

        The file is read once, and either outcome is cached.
        """
        if (student, place) not in self._models:
            self._models[student, place] = None
            with suppress(SymadjError):  # the caller warns
                file = self.folder / self.problem_file(student, place)
                self._models[student, place] = model_of(as_problem(file))
        return self._models[student, place]

    @property
    def language(self) -> str | None:
        """Return the code of the set's language, from its record or else its quiz's wording, or None."""
        if not self.record:
            return None
        if self.record.language in codes():
            return self.record.language
        quiz = self.content("moodle.xml") or b""
        return next((code for code in codes() if language(code).word("quiz_wrong").encode() in quiz), None)

    @cached_property
    def _key(self) -> dict[str, dict[str, str]]:
        """Return the rows of key.csv by the student's id. There are none if it cannot be read."""
        with suppress(SymadjError, LookupError, ValueError):
            table = read_table(self.folder / "key.csv", lambda name: name in ("id", "name"))
            rows = [dict(zip(table.header[1], cells, strict=True)) for _, cells in table.rows]
            return {row["id"].removeprefix("'"): row for row in rows}
        return {}

    def name(self, student: str) -> str:
        """Return the student's name from the record, or else from key.csv, or "" if neither has it."""
        if self.record and student in self.record.names:
            return self.record.names[student]
        return self._key.get(student, {}).get("name", "").removeprefix("'") if student in self.ids else ""

    def group(self, student: str) -> str:
        """Return the student's group, or "" if they are in none."""
        return self.record.groups.get(student, "") if self.record else ""

    def is_edited(self, name: str) -> bool:
        """Tell whether the file `name` is missing, or is not known to be as symadj wrote it."""
        content = self.content(name)
        return content is None or not self.record or self.record.digests.get(name) != digest(content)

    def blunder(self, student: str, place: int) -> Blunder | None:
        """Return the blunder that key.csv records for the student's variant, with its size in SI units.

        The result is None if none was planted, or if key.csv or the variant's file cannot be read.
        """
        prefix = f"{place + 1}: " if self.problem_count > 1 else ""
        with suppress(LookupError, ValueError):  # none was planted, or the caller warns
            name, text = self._key[student][f"{prefix}blunder"], self._key[student][f"{prefix}blunder size"]
            size = float(text.replace(",", "."))  # a spreadsheet may have saved it with commas
            if model := self.model(student, place):
                return Blunder(name, size * model.variables[name].given.unit.size)
        return None
