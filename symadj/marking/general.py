"""This module holds the marking of a derivation in symbols, as users get it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from symadj.document.blocks import Document, Inline, Math, Paragraph
from symadj.document.language import Language, Wording, language
from symadj.document.render.unicode_math import inline_text
from symadj.files.json import Json
from symadj.formulas.matrix_algebra import TooLarge, shortened
from symadj.marking.judging.derivation import DerivationMarker, Verdict
from symadj.marking.judging.findings import MarkedEntry
from symadj.marking.reading.answers import Answers
from symadj.marking.report.verdicts import Verdicts
from symadj.methods.symbolic.matrices import SymbolicMatrices
from symadj.page.general.writer import GeneralPage


class GeneralMarking(Verdicts):
    """`check` returns this for a problem that lacks values. Each entry is judged by itself.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a") ** 2)
    >>> sa.check(problem, {"sigmas": {"S": "2a σ_a"}}).correct
    True
    """

    def __init__(
        self, steps: SymbolicMatrices, answers: Answers, hints: bool, sources: Sequence[Path]
    ) -> None:
        self._model, self._student, self._hints, self._sources = steps.model, answers.student, hints, sources
        self._verdicts = DerivationMarker(steps).verdicts(answers.entries)
        self._verdict_of = {found.key: found.verdict for found in self._verdicts}

    def to_dict(self) -> Json:
        """Return the marking as the JSON output has it: "format", "correct", "first_mistake" and "items"."""
        return self._json("en")

    def _items(self, lang: str) -> dict[str, MarkedEntry]:
        page = GeneralPage(self._model, language(lang), {}, "")
        return {
            found.key: {
                "verdict": found.verdict,
                "slip": found.slip,
                "message": inline_text(self._message(page, found)),
            }
            for found in self._verdicts
        }

    def _json(self, lang: str) -> Json:
        return self._json_with(lang)

    def _message(self, page: GeneralPage, found: Verdict) -> Inline:
        say = page.language.phrase
        if found.verdict != "wrong":
            return say("check_unreadable", reason=found.reason) if found.reason else say("check_correct")
        message = say("check_not_general")
        if found.right is not None and not self._hints:
            with suppress(TooLarge):
                message = say("check_right_formula", formula=Math(page.tex(shortened(found.right))))
        if (key := f"slip_{found.slip}".replace("-", "_")) in page.language.phrases:
            return (*message, " ", *say("check_slip", slip=say(key)))
        return message

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        page = GeneralPage(self._model, language, headings, prefix)
        if self.first_mistake:
            page.say("check_first_mistake", name=self.first_mistake)
        else:
            page.say(
                "check_all_right"
                if self.correct
                else "check_no_mistake"
                if self._verdicts
                else "check_nothing"
            )
        page.blocks += [Paragraph((found.key, ": ", *self._message(page, found))) for found in self._verdicts]
        title = f"{language.word('check_title')}: {language.choose(self._model.title)}".rstrip(": ")
        return [page.document(title, self._student)]

    def __repr__(self) -> str:
        count = f"{sum(found.verdict == 'wrong' for found in self._verdicts)} wrong of {len(self._verdicts)}"
        return f"<symadj.GeneralMarking of {language('en').choose(self._model.title)!r}: {count}>"
