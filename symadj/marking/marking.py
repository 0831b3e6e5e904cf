"""This module holds `check`, and the marked hand calculation that it returns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import FilePath
from symadj.document.render.unicode_math import inline_text
from symadj.files.json import Json
from symadj.marking.arguments import given_problem
from symadj.marking.general import GeneralMarking
from symadj.marking.judging.findings import Finding, MarkedEntry
from symadj.marking.judging.marker import mark
from symadj.marking.judging.points import missing_keys, points_by_part, points_of
from symadj.marking.reading.answers import Answers, read_answers
from symadj.marking.report.verdicts import Verdicts
from symadj.marking.report.wording import message, write_report
from symadj.methods.results import Result
from symadj.methods.solve import solve
from symadj.page.page import Page
from symadj.page.question.parts import asked_parts
from symadj.problem.general import steps_of
from symadj.problem.problem import Problem, declarations_of, model_of


def reference(problem: Problem) -> Result:
    """Solve a problem with no Monte Carlo samples, and return the result that answers are marked against.

    A problem that cannot be solved, or asks for a key that it lacks, raises an error that names its file.
    """
    with declarations_of(problem).in_file():
        asked_parts(
            result := solve(model_of(problem, {"samples": None}))
        )  # So a bad key is refused with the name of its file.
        return result


class Marking(Verdicts):
    """A Marking is what `check` returns: a verdict on each entry of a hand calculation.

    Its page, from `text`, `html`, `latex` or `save`, is the report for the student.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> answers = {"derivatives": {"S, a": "-40 m"}, "errors": {"S": "-4.0 m^2"}}
    >>> marking = sa.check(problem, answers)
    >>> marking
    <symadj.Marking of 'A square': 1 wrong, 1 follows; first mistake derivatives/S/a>
    >>> marking.correct, marking.first_mistake
    (False, 'derivatives/S/a')
    >>> marking.items["derivatives/S/a"]["slip"]
    'sign'
    """

    def __init__(self, teacher: Result, answers: Answers, hints: bool, sources: Sequence[Path] = ()) -> None:
        self._teacher, self._answers, self._hints, self._sources = teacher, answers, hints, sources
        self._findings = mark(teacher, answers.entries)
        self._verdict_of = {finding.key: finding.verdict for finding in self._findings}

    def __reduce__(self) -> tuple[type["Marking"], tuple[object, ...]]:
        """Pickle or copy a marking by marking the same answers again, since its findings hold functions."""
        return Marking, (self._teacher, self._answers, self._hints, self._sources)

    def __repr__(self) -> str:
        counts = Counter(finding.verdict for finding in self._findings)
        verdicts = ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) or "no entries"
        mistake = f"; first mistake {self.first_mistake}" if self.first_mistake else ""
        return (
            f"<symadj.Marking of {language('en').choose(self._teacher.model.title)!r}: {verdicts}{mistake}>"
        )

    def _items(self, lang: str) -> dict[str, MarkedEntry]:
        page = Page(self._teacher, language(lang), {}, "")
        items: dict[str, MarkedEntry] = {}
        for finding in self._findings:
            text = inline_text(message(page, finding, self._hints))
            items[finding.key] = {"verdict": finding.verdict, "slip": finding.slip, "message": text}
            if any(finding.cells):
                items[finding.key]["cells"] = [list(cell) for cell in finding.cells]
        return items

    def to_dict(self) -> Json:
        """Return the marking as the JSON output has it.

        Returns
        -------
        dict
            With "format", "correct", "first_mistake", "points", "possible" and "items".

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem("A square")
        >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
        >>> sa.check(problem, {"values": {"S": "400 m^2"}}).to_dict()["items"]["values/S"]["verdict"]
        'correct'
        """
        return self._json("en")

    def _json(self, lang: str) -> Json:
        points = points_of(self._teacher, self._findings)
        parts = [
            {"points": part.earned, "possible": part.possible}
            for part in points_by_part(self._teacher, points)
        ]
        missing = missing_keys(self._teacher, self._findings)
        return self._json_with(
            lang, points=points.earned, possible=points.possible, parts=parts, missing=missing
        )

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_report(page := Page(self._teacher, language, headings, prefix), self._findings, self._hints)
        title = f"{language.word('check_title')}: {language.choose(page.model.title)}".rstrip(": ")
        return [page.document(title, self._answers.student)]


def check(
    problem: Problem | FilePath, answers: FilePath | Mapping[str, object], *, hints: bool = False
) -> Marking | GeneralMarking:
    """Mark a hand calculation: find its first mistake, name the slip, and follow it through.

    Parameters
    ----------
    problem : Problem or path
    answers : path or mapping
        A TOML answer file, or a mapping with the same tables. A number may have any unit; a bare one is in
        SI and radians, or in a matrix, in working units.
    hints : bool
        Say where to look, and give no right value.

    Returns
    -------
    Marking

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> sa.check(problem, {"values": {"S": "400 m^2"}, "derivatives": {"S, a": "2*a"}}).correct
    True
    >>> sa.check(problem, {"errors": {"S": "-4.0 m^2"}}).items["errors/S"]["slip"]
    'sign'
    """
    loaded, read = given_problem(problem), read_answers(answers)
    sources = [*declarations_of(loaded).sources, *filter(None, [read.source])]
    if declarations_of(loaded).is_in_symbols:
        return GeneralMarking(steps_of(loaded.derive()), read, hints, sources)
    return Marking(reference(loaded), read, hints, sources)


def findings_of(marking: Marking) -> list[Finding]:
    return marking._findings


def teacher_of(marking: Marking) -> Result:
    """Return the solution that a paper was marked against."""
    return marking._teacher


def report_of(marking: Marking, language: Language) -> Document:
    """Return the report for the student as a document."""
    return marking._documents(language, {}, "")[0]
