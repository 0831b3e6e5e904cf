"""The students' version of a problem is printed here, with the teacher's own numbers and no result."""

from collections.abc import Mapping, Sequence

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import Printable
from symadj.files.json import Json
from symadj.files.toml import FORMAT
from symadj.methods.results import Result
from symadj.model.parts import part_letter
from symadj.page.general.solution import write_general_exercise
from symadj.page.general.writer import GeneralPage
from symadj.page.question.answer import Answer
from symadj.page.question.exercise import write_exercise
from symadj.page.question.parts import asked_parts, asked_points
from symadj.page.question.tables import answer_to
from symadj.page.question.usual import result_keys
from symadj.page.question.withheld import withheld_data
from symadj.page.sections.statement import Datum
from symadj.problem.general import GeneralSolution, steps_of
from symadj.problem.problem import Problem, declarations_of
from symadj.problem.solution import page_of, result_of


class StudentsVersion(Printable):
    """A students' version solves its problem at once, so that one that cannot be solved is not handed out.

    `room` is the height in millimetres after each part that declares none of its own.
    """

    def __init__(self, problem: Problem, room: float) -> None:
        self.withheld: Mapping[Datum, int] = {}
        self._room, self._sources = room, declarations_of(problem).sources
        self._solution = solution = (
            problem.derive() if declarations_of(problem).is_in_symbols else problem.solve()
        )
        self._model = (
            steps_of(solution).model if isinstance(solution, GeneralSolution) else result_of(solution).model
        )

    def _points(self) -> float:
        return self._model.question_points

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        title = language.choose(self._model.title)
        if isinstance(self._solution, GeneralSolution):
            write_general_exercise(
                general := GeneralPage(self._model, language, headings, prefix), self._room
            )
            return [general.document(title)]
        page = page_of(self._solution, language, headings, prefix)
        page.withheld = self.withheld
        write_exercise(page, room=self._room)
        return [page.document(title)]

    def to_dict(self) -> Json:
        """Return the title, the points, and what each part asks for."""
        return self._json("en")

    def _json(self, lang: str) -> Json:
        asked = (
            [part.ask for part in self._model.question]
            if isinstance(self._solution, GeneralSolution)
            else [part.points for part in asked_parts(result_of(self._solution))]
        )
        parts = [
            {"part": part_letter(place), "ask": dict(ask), "by_hand": part.by_hand, "possible": part.points}
            for place, (part, ask) in enumerate(zip(self._model.question, asked, strict=True))
        ]
        title = language(lang).choose(self._model.title)
        return {"format": FORMAT, "title": title, "possible": self._points(), "parts": parts}


def withhold_results(sheet: Sequence[StudentsVersion]) -> None:
    """Make each exercise leave out those of its data that another one on the sheet asks for.

    It replaces each one's `withheld`. A sheet of one exercise is left alone, as is a general solution.
    """
    asked: dict[int, tuple[Result, list[Answer]]] = {}
    for number, exercise in enumerate(sheet if len(sheet) > 1 else (), 1):
        if not isinstance(solution := exercise._solution, GeneralSolution):
            page = page_of(solution, language("en"), {}, "")
            keys = asked_points(page.result) or result_keys(page.result)
            asked[number] = result_of(solution), [answer for key in keys if (answer := answer_to(page, key))]
    for number, (result, _) in asked.items():
        others = {other: answers for other, answers in asked.items() if other != number}
        sheet[number - 1].withheld = withheld_data(result, others)
