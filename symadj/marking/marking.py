"""A marked hand calculation, as users get it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import Printable
from symadj.document.render.unicode_math import inline_text
from symadj.errors import SymadjError
from symadj.files.json import FORMAT
from symadj.loading import as_problem
from symadj.marking.answers import Answers, read_answers
from symadj.marking.marker import mark
from symadj.marking.wording import message, write_report
from symadj.problem.methods.solve import solve
from symadj.problem.page.page import Page
from symadj.problem.problem import Problem, declarations_of, model_of
from symadj.problem.results import Result


def reference(problem: Problem) -> Result:
    """The solution that answers are marked against, without the parts that are not marked."""
    with declarations_of(problem).in_file():
        return solve(model_of(problem, {"samples": None}))


class Marking(Printable):
    """What `check` returns."""

    def __init__(self, teacher: Result, answers: Answers, hints: bool) -> None:
        self._teacher, self._answers, self._hints = teacher, answers, hints
        try:
            self._findings = mark(teacher, answers.entries)
        except RecursionError:
            raise SymadjError(
                "the chain of formulas is too long to be marked step by step. Split the problem."
            ) from None

    @property
    def correct(self) -> bool:
        """Whether every entry that was given is right."""
        return all(finding.verdict == "correct" for finding in self._findings)

    @property
    def first_mistake(self) -> str | None:
        """The key of the first wrong entry, in the order of the procedure."""
        return next((finding.key for finding in self._findings if finding.verdict == "wrong"), None)

    @cached_property
    def items(self) -> dict[str, dict[str, Any]]:
        """For each entry's key: its "verdict", "slip" and "message"."""
        return self._items("en")

    def _items(self, lang: str) -> dict[str, dict[str, Any]]:
        page = Page(self._teacher, language(lang), {}, "")
        items: dict[str, dict[str, Any]] = {}
        for finding in self._findings:
            text = inline_text(message(page, finding, self._hints))
            items[finding.key] = {"verdict": finding.verdict, "slip": finding.slip, "message": text}
            if any(finding.cells):
                items[finding.key]["cells"] = [list(cell) for cell in finding.cells]
        return items

    def to_dict(self) -> dict[str, Any]:
        return self._json("en")

    def _json(self, lang: str) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "correct": self.correct,
            "first_mistake": self.first_mistake,
            "items": self._items(lang),
        }

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_report(page := Page(self._teacher, language, headings, prefix), self._findings, self._hints)
        title = f"{language.word('check_title')}: {language.choose(page.model.title)}".rstrip(": ")
        return [page.document(title, self._answers.student)]


def check(problem: Any, answers: Any, *, hints: bool = False) -> Marking:
    """Mark a hand calculation. `problem` is a Problem or its file; `answers` is a TOML file or a mapping.

    With `hints`, the messages say where to look and give no right figure.
    """
    problem, read = as_problem(problem), read_answers(answers)
    marking = Marking(reference(problem), read, hints)
    marking._sources = [*declarations_of(problem).sources, *filter(None, [read.source])]
    return marking
