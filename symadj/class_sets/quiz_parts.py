"""This module decides what a quiz asks in each part of an exercise, and for how many points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from symadj.document.blocks import Block, Math, Paragraph
from symadj.formulas.equation_keys import equation_key, plain_name
from symadj.page.page import Page
from symadj.page.question.answer import Answer
from symadj.page.question.parts import points_number
from symadj.page.question.solution import answers_by_part
from symadj.page.question.tables import answer_to
from symadj.procedure.method import Method
from symadj.procedure.step import Stage, StepKind

_MOST_GAPS = 24  # of a problem that does not say what it asks for
# The matrices of these sections are the same however the equations are written.
_FREE_OF_EQUATIONS = ("observations_and_cofactors", "observations_and_weights", "precision")


@dataclass(frozen=True)
class QuizEntry:
    """A quiz entry is one answer with its points. The gaps of a matrix share them."""

    answer: Answer
    points: float
    values: Sequence[Answer] = ()  # A vector of values is entered as these, each with its unit and digits.

    @property
    def gap_count(self) -> int:
        return 1 if self.answer.matrix is None else int(np.size(self.answer.matrix))


@dataclass(frozen=True)
class QuizPart:
    """A quiz part has the blocks that open it, its entries, and the points that Moodle cannot award."""

    opening: Sequence[Block]
    entries: Sequence[QuizEntry]
    label: str = ""
    by_hand: float = 0.0


def quiz_parts(page: Page, openings: Sequence[Sequence[Block]], results: Sequence[Answer]) -> list[QuizPart]:
    """Return the quiz's parts for the page's problem. `openings` are their texts, as the sheet has them.

    A problem with no question has one part, with its usual `results` at a point each. Of too many, the
    residuals and the adjusted observations are left out first, and then all past `_MOST_GAPS`.
    """
    by_part = answers_by_part(page)
    if not by_part:
        if len(results) > _MOST_GAPS:
            results = [found for found in results if found.table not in ("residuals", "adjusted")] or results
        return [QuizPart((), [QuizEntry(answer, 1.0) for answer in results[:_MOST_GAPS]])]
    parts = []
    for (asked, answers), opening in zip(by_part, openings or [()], strict=True):
        blocks, points, by_hand = list(opening), asked.points, asked.part.by_hand
        if by_hand:
            blocks.append(Paragraph(page.language.phrase("quiz_by_hand", count=points_number(page, by_hand))))
        entries = [QuizEntry(answer, points[answer.key], _values(page, answer)) for answer in answers]
        parts.append(QuizPart(blocks, entries, asked.label, by_hand))
    return parts


def _values(page: Page, answer: Answer) -> list[Answer]:
    """Return the cells of a vector of values as answers of their own, and nothing for any other answer."""
    name, procedure = answer.key.partition("/")[2], page.result.procedure
    if (
        answer.matrix is None
        or procedure.steps[name].kind is not StepKind.GATHERED
        or name.startswith("Delta")
    ):
        return []
    cells = list(filter(None, (answer_to(page, f"values/{row}") for row in procedure.labels(name)[0])))
    if procedure.steps[name].stage is Stage.GIVEN:
        return [replace(cell, value=page.result.start[cell.about[0]], uncertainty=0.0) for cell in cells]
    return cells


def equation_notes(page: Page, parts: Sequence[QuizPart]) -> list[Block]:
    """Return a sentence on each equation that the asked numbers depend on, since Moodle takes only its form.

    It names the equation's variables and, where signs count, one with which it grows. It has no formula.
    """
    answers, model = [entry.answer for part in parts for entry in part.entries], page.model
    if not page.result.adjustment or page.result.method is Method.PARAMETRIC:
        has_signs = False
    else:
        has_signs = any(_depends_on_signs(page, answer) for answer in answers)
    named = {answer.key for answer in answers if answer.table in ("equations", "misclosures")}
    notes: list[Block] = []
    for key in model.equation_keys:
        if not has_signs and named.isdisjoint(
            f"{table}/{plain_name(key)}" for table in ("equations", "misclosures")
        ):
            continue
        names = model.program.variables_of(key)
        text = page.language.phrase(
            "quiz_equation", name=Math(page.name(key)), names=page.inline_names(names)
        )
        slopes = ((name, page.result.derivative(key, name)) for name in names)
        if has_signs and (first := next((pair for pair in slopes if pair[1]), None)):
            phrase = "quiz_equation_grows" if first[1] > 0 else "quiz_equation_falls"
            text = (*text, " ", *page.language.phrase(phrase, name=Math(page.name(first[0]))))
        notes.append(Paragraph(text))
    return notes


def _depends_on_signs(page: Page, answer: Answer) -> bool:
    """Tell whether an answer may change when the two sides of an equation change places."""
    table, name, *_ = answer.key.split("/")
    if table == "matrices":
        return page.result.procedure.steps[name].section not in _FREE_OF_EQUATIONS and name not in (
            "v",
            "l_hat",
        )
    return table == "misclosures" or (
        table == "derivatives" and equation_key(name) in page.model.equation_keys
    )
