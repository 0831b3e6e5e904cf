"""This module writes one student's problem out: the sheet, the solution, the key's cells and the quiz."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from symadj.class_sets.groups import group_heading
from symadj.class_sets.key import asked_of, key_cells, usual_result_keys
from symadj.class_sets.quiz_parts import QuizPart, equation_notes, quiz_parts
from symadj.class_sets.roster import Student
from symadj.class_sets.template import Draw
from symadj.document.blocks import Block, Document, Math, Paragraph, PartOpening, Room
from symadj.document.captions import numbered
from symadj.document.header import Header
from symadj.document.language import Language, Wording
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.plots.placement import sketch
from symadj.page.question.answer import Answer
from symadj.page.question.closing import write_answers, write_marking_scheme
from symadj.page.question.exercise import write_exercise, write_task
from symadj.page.question.head import head_of, with_points
from symadj.page.question.parts import open_part
from symadj.page.question.solution import answers_by_part
from symadj.page.question.withheld import withheld_data
from symadj.page.sections.answer import write_results
from symadj.page.sections.statement import statement
from symadj.page.solution import solution_page, write_steps


@dataclass(frozen=True)
class SetOptions:
    """SetOptions holds the teacher's choices for writing a class set."""

    language: Language
    results_only: bool
    pdf: bool
    preamble: str | None
    headings: Mapping[str, Wording]
    progress: Callable[[int, int], None] | None
    header: Header | None = None
    room: float = 0.0  # mm after each part that declares none

    def report(self, done: int, total: int) -> None:
        """Pass the steps done and their total to `progress`, if there is one."""
        if self.progress:
            self.progress(done, total)


@dataclass(frozen=True)
class Worked:
    """A Worked holds one student's problem, solved: its sheet, its solution, its key and its quiz."""

    result: Result  # in the problem's own units, which its page may change
    exercise: Document
    solution: Document
    steps: Sequence[Block]
    asked: list[Answer]  # These are the answers of the key.
    key: dict[str, object]
    above_quiz: Sequence[Block]
    quiz: list[QuizPart]
    result_keys: list[str]  # The quiz knows the typical slips of these entries.
    taken_from: frozenset[int] = frozenset()  # The sheet withholds what the problems of these numbers ask.

    @property
    def above_form(self) -> Document:
        """The exercise without its parts, which the form has."""
        return replace(self.exercise, blocks=tuple(_at_parts(_without_room(self.exercise.blocks))[0]))

    @property
    def openings(self) -> list[Sequence[Block]]:
        """The blocks of each part on the student's sheet, without the room to write in."""
        return _at_parts(_without_room(self.exercise.blocks))[1:]


def _at_parts(blocks: Sequence[Block]) -> list[Sequence[Block]]:
    """Split an exercise into what precedes its parts, and then each part."""
    starts = [place for place, block in enumerate(blocks) if isinstance(block, PartOpening)]
    return [blocks[start:end] for start, end in pairwise([0, *starts, len(blocks)])]


def _without_room(blocks: Sequence[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, Room)]


def printed_sheet(sheet: Sequence[Worked], layout: SetOptions, is_solution: bool) -> list[Document]:
    """Return one student's exercises, or their solutions if `is_solution`.

    If the layout has a header, or any problem has points, a masthead comes first.
    """
    documents = [worked.solution if is_solution else worked.exercise for worked in sheet]
    points = [sum(part.points for part in worked.result.model.parts) for worked in sheet]
    if layout.header is None and not any(points):
        return documents
    first, header = documents[0], layout.header or Header(name_line=True)
    header = replace(header, name_line=bool(first.name_line) and header.name_line)
    head = head_of(header, points, layout.language, is_solution, first.subtitle)
    documents[0] = replace(first, subtitle="", name_line="", starts_page=False)
    return [
        *(replace(document, starts_page=True) for document in head),
        *(
            with_points(document, worth, layout.language)
            for document, worth in zip(documents, points, strict=True)
        ),
    ]


def _is_nameless(student: Student) -> bool:
    """Tell whether the student is known only by a number."""
    return student.name in ("", student.id) and student.id.isdigit()


def _label(student: Student, language: Language) -> str:
    """Return how a sheet names its student: by the group, by name and id, as a numbered variant, or by id."""
    if student.group:
        return group_heading(student.group, language)
    if student.name and student.name != student.id:
        return f"{student.name} ({student.id})"
    return f"{language.word('variant')} {student.id}" if _is_nameless(student) else student.id


def _write_results_alone(page: Page) -> None:
    """Write a solution with no derivation: each part's answers and the marking scheme.

    With no parts, or with their answers hidden, it has all the results instead.
    """
    if not page.model.parts or page.hides("answer"):
        write_results(page)
        return
    for part, answers in (parts := answers_by_part(page)):
        open_part(page, part, is_ruled=True)
        write_answers(page, part, answers)
    write_marking_scheme(page, parts)


def _blunder(page: Page, draw: Draw) -> tuple[list[Block], dict[str, object]]:
    """Return the solution's note on a planted blunder and its cells of the key; both empty with none."""
    if not (blunder := draw.blunder):
        return [], {}
    unit, language = page.model.variables[blunder.observation].given.unit, page.language
    text = language.phrase(
        "planted_blunder",
        name=Math(page.name(blunder.observation)),
        size=Math(page.sigma(blunder.observation, blunder.size)),
    )
    return [Paragraph(text, language.word("note"))], {
        "blunder": blunder.observation,
        "blunder size": float(f"{blunder.size / unit.size:.10g}"),
        "blunder unit": unit.text,
    }


def worked_out(
    student: Student, result: Result, draw: Draw, number: int, layout: SetOptions, units: list[Answer]
) -> Worked:
    """Return the exercise, the solution, the key and the quiz for one student's `result`.

    `number` is the problem's on a sheet of several, or 0. `units` are the original's answers, whose units the
    key uses.
    """
    language, prefix = layout.language, f"{number}." if number else ""
    page = solution_page(result, language, layout.headings, prefix)
    statement(page)
    sketch(page)
    text = page.take()
    write_steps(page)
    steps = page.take()
    write_task(page, room=layout.room)
    exercise = numbered((*text, *page.take()), language, prefix)
    if layout.results_only:
        _write_results_alone(page)
    asked, (note, planted) = asked_of(page), _blunder(page, draw)
    title = f"{prefix} {language.choose(result.model.title)}".strip()
    is_first = number < 2
    label = _label(student, language) if is_first else ""
    derivation = numbered((*text, *note, *steps), language, prefix)
    blocks = numbered((*text, *note, *page.take()), language, prefix) if layout.results_only else derivation
    solution = Document(title, blocks, language.code, label, starts_page=is_first)
    name_line = language.word("student_name") if student.group or _is_nameless(student) else ""
    above, *openings = _at_parts(_without_room(exercise))
    quiz = quiz_parts(page, openings, asked)
    return Worked(
        result,
        replace(solution, blocks=exercise, name_line=name_line),
        solution,
        derivation[len(text) :],
        asked,
        key_cells(asked, units, result) | planted,
        [*above, *equation_notes(page, quiz)],
        quiz,
        list(usual_result_keys(page)),
    )


def without_given_results(sheet: Sequence[Worked], layout: SetOptions) -> list[Worked]:
    """Return one student's problems, where no exercise prints as its data what another one asks for.

    The solutions keep those figures. So does the quiz, since Moodle draws each question by itself.
    """

    def asked(worked: Worked) -> Sequence[Answer]:
        in_quiz = [entry.answer for part in worked.quiz for entry in part.entries]
        return in_quiz if worked.result.model.question else worked.asked

    mended = []
    for number, worked in enumerate(sheet, 1):
        others = {
            place: (other.result, asked(other)) for place, other in enumerate(sheet, 1) if place != number
        }
        if others and (withheld := withheld_data(worked.result, others)):
            page = solution_page(worked.result, layout.language, layout.headings, f"{number}.")
            page.withheld = withheld
            write_exercise(page, room=layout.room)
            exercise = replace(worked.exercise, blocks=numbered(page.take(), layout.language, f"{number}."))
            worked = replace(worked, exercise=exercise, taken_from=frozenset(withheld.values()))
        mended.append(worked)
    return mended
