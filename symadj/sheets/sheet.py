"""A sheet is several exercises for the students, or their solutions, under one header."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import cast

from symadj.document.blocks import Document
from symadj.document.header import GivenHeader, read_header
from symadj.document.language import Language, Wording
from symadj.document.printable import Printable
from symadj.errors import SymadjError, SymadjWarning
from symadj.files.json import Json
from symadj.loading import as_problem
from symadj.model.parts import usual_room
from symadj.network.network import Network
from symadj.page.question.head import head_of, total_of, with_points
from symadj.problem.problem import Problem
from symadj.sheets.students_version import StudentsVersion, withhold_results


class Sheet(Printable):
    """A sheet prints several exercises as one document: for the students, or with their solutions.

    Parameters
    ----------
    solutions : iterable
        Problems or networks make the students' version, and their solutions make the teacher's.
    header : path or dict, optional
        A TOML file, or its keys: title, school, course, date, name_line and text.
    room : str, optional
        The height to write in after each part of the students' version, such as "5 cm".

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem()
    >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
    >>> S = problem.derived("S", a**2)
    >>> solution = problem.solve()
    >>> sa.Sheet([solution, solution])
    <symadj.Sheet of 2 solutions>
    >>> problem.part("Find the area.", {"values/S": 3})
    >>> "3 points" in sa.Sheet([problem], header={"course": "Adjustment 1"}).text()
    True
    """

    def __init__(
        self,
        solutions: Iterable[Printable | Problem | Network],
        *,
        header: GivenHeader = None,
        room: str | None = None,
    ) -> None:
        given = [solutions] if isinstance(solutions, Printable | Problem | Network) else list(solutions)
        self._is_solved = all(isinstance(item, Printable) for item in given)
        if not given or not (self._is_solved or all(isinstance(item, Problem | Network) for item in given)):
            raise SymadjError(
                "a sheet takes one or more problems for the students' version, or else only solutions. "
                "Call solve() on each problem first, or on none."
            )
        self._header = read_header(header)
        height = usual_room(room)
        self._exercises = [
            item if isinstance(item, Printable) else StudentsVersion(as_problem(item), height)
            for item in given
        ]
        withhold_results([item for item in self._exercises if isinstance(item, StudentsVersion)])
        self._sources = [source for exercise in self._exercises for source in exercise._sources]
        self._sources += filter(None, [self._header.source])
        points = [exercise._points() for exercise in self._exercises]
        if any(points) and not all(points):
            warnings.warn(
                f"exercise {points.index(0) + 1} of the sheet has no points, so no total is printed. "
                "Give it [[parts]].",
                SymadjWarning,
                stacklevel=2,
            )

    def _points(self) -> float:
        return total_of([exercise._points() for exercise in self._exercises])

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        points = [exercise._points() for exercise in self._exercises]
        documents = head_of(self._header, points, language, self._is_solved)
        for number, (exercise, worth) in enumerate(zip(self._exercises, points, strict=True), 1):
            documents += [
                with_points(replace(document, title=f"{number}. {document.title}"), worth, language)
                for document in exercise._documents(language, headings, f"{prefix}{number}.")
            ]
        return documents

    def to_dict(self) -> list[Json]:
        """Return a list with the JSON of each solution; of a students' version, with each exercise's parts.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> solution = problem.solve()
        >>> len(sa.Sheet([solution, solution]).to_dict())
        2
        """
        return [cast(Json, exercise.to_dict()) for exercise in self._exercises]

    def _json(self, lang: str) -> list[Json]:
        return [exercise._json(lang) for exercise in self._exercises]

    def __repr__(self) -> str:
        return f"<symadj.Sheet of {len(self._exercises)} {'solutions' if self._is_solved else 'exercises'}>"
