"""The students' version of an exercise has its statement, its data and its parts, and holds no result."""

from collections.abc import Sequence

from symadj.document.blocks import Room
from symadj.document.writer import Writer
from symadj.model.parts import Part
from symadj.page.page import Page
from symadj.page.plots.placement import sketch
from symadj.page.question.answer import Answer
from symadj.page.question.conventions import write_conventions
from symadj.page.question.data import write_data
from symadj.page.question.parts import open_part, say_wanted
from symadj.page.question.solution import answers_by_part
from symadj.page.question.tables import answer_to
from symadj.page.question.usual import result_keys
from symadj.page.sections.statement import statement


def write_exercise(page: Page, with_parts: bool = True, room: float | None = None) -> None:
    """Write the students' version: the statement, the sketch, the data and what is asked.

    Without `with_parts`, the parts are left out, for a form that sets them itself. Unless `room` is None,
    each part is followed by the room that it declares, or else by so many millimetres.
    """
    statement(page)
    sketch(page)
    write_task(page, with_parts, room)


def write_task(page: Page, with_parts: bool = True, room: float | None = None) -> None:
    """Write what follows the statement: the data, the conventions, and what is asked.

    `with_parts` and `room` are as for `write_exercise`.
    """
    write_data(page)
    parts = answers_by_part(page)
    answers = [answer for _, of_part in parts for answer in of_part]
    if not page.model.parts:
        _write_wanted(page, answers)
    usual = () if parts else (answer_to(page, key) for key in result_keys(page.result))
    write_conventions(page, answers or list(filter(None, usual)))
    for part, _ in parts if with_parts and page.model.parts else ():
        open_part(page, part, is_ruled=False)
        leave_room(page, room, part.part)
    if not page.model.parts:
        leave_room(page, room, Part())


def leave_room(writer: Writer, usual: float | None, part: Part) -> None:
    """Leave the room that a part declares, or else `usual` millimetres. If `usual` is None, leave none."""
    if usual is not None and (height := usual if part.room is None else 1000 * part.room.si):
        writer.blocks.append(Room(height))


def _write_wanted(page: Page, answers: Sequence[Answer]) -> None:
    """Name what [marking] asks for; if it names nothing, say what else earns points by default."""
    result = page.result
    if not page.model.question and result.adjustment:
        page.say("sheet_asks_residuals")
    if not page.model.question and result.asks_ellipses and page.model.points:
        page.say("sheet_asks_ellipses")
    say_wanted(page, [answer.key for answer in answers])
