"""A network's statement and notes are written into its report here, with their placeholders filled in."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from symadj import limits
from symadj.document.blocks import Inline
from symadj.document.language import Language, Wording, language
from symadj.document.render.unicode_math import inline_text
from symadj.document.writer import Writer
from symadj.formulas.printer import Printer
from symadj.model.declarations import Declarations
from symadj.model.model import Model
from symadj.model.texts import text_notices, texts_of
from symadj.network.results import NetworkResult
from symadj.page.prose import write_prose
from symadj.page.sections.answer import result_sides
from symadj.page.sections.statement import notice_sentence, stated_sides
from symadj.problem.problem import declarations_of, model_of, solution_of
from symadj.problem.solution import Solution, page_of
from symadj.procedure.method import Method

# The braces of LaTeX follow a command, a script's sign or another argument.
_MAY_NAME = re.compile(r"\\var\{|\{[^{}]*[.=:][^{}]*\}|(?<![\w^}])\{")


@dataclass(frozen=True)
class ReportTexts:
    """Report texts are those of `model`. Their figures come from `solution`, if any text asks for one."""

    model: Model
    solution: Solution | None = None

    @property
    def warnings(self) -> list[str]:
        return [inline_text(sentence) for sentence in self._sentences(language("en"))]

    def _sentences(self, words: Language) -> list[Inline]:
        return [notice_sentence(notice, self.model, words) for notice in self.model.notices]

    def write_statement(self, writer: Writer) -> None:
        self._write(self.model.text, False, writer)
        writer.blocks += filter(None, [self.model.picture])
        for sentence in self._sentences(writer.language):
            writer.warn(sentence)

    @property
    def notes(self) -> dict[str, Callable[[Writer], None]]:
        """Return, by section, a function that writes the teacher's note on it to a writer."""
        return {key: partial(self._write, note, True) for key, note in self.model.notes.items()}

    def _write(self, wording: Wording, is_note: bool, writer: Writer) -> None:
        text = writer.language.choose(wording)
        if self.solution:
            page = page_of(self.solution, writer.language, {}, "")
            sides = partial(result_sides if is_note else stated_sides, page)
            write_prose(writer, text, page.model, sides, page.plain)
        else:
            write_prose(writer, text, self.model, lambda *_: (), Printer(writer.language, {}))


def posed(result: NetworkResult, stated: Declarations) -> ReportTexts:
    """Build and return the report's texts from the statement, notes and parts that the teacher has `stated`.

    The network is also solved as a parametric problem if there are parts or asked results, or if a text may
    name a quantity and the network is small enough for a problem. Parts or asked results are refused for a
    larger one.
    """
    count, has_question = len(result.residuals), bool(stated.parts or stated.marking.ask)
    may_name = any(_MAY_NAME.search(text) for _, text, _ in texts_of(stated))
    if has_question or (may_name and count <= limits.EXERCISE_OBSERVATIONS):
        from symadj.network.exercise import exercise, refuse_too_large  # A plain report does without it.

        refuse_too_large(count, has_question)
        problem = exercise(result, Method.PARAMETRIC, stated)
        declarations_of(problem).sources.extend(stated.sources)
        solution = solution_of(problem, model := model_of(problem))
        return ReportTexts(model if stated.text else replace(model, text=""), solution)
    model = Model("", stated.text, {}, picture=stated.picture, notes=stated.notes)
    model = replace(model, markup=stated.markup, pictures=stated.pictures)
    return ReportTexts(replace(model, notices=(*stated.notices, *text_notices(model, stated.sources))))
