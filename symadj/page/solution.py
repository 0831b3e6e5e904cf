"""The worked solution of a result is written here, section by section."""

from collections.abc import Mapping

from symadj.document.language import Language, Wording
from symadj.methods.results import Result
from symadj.model.procedure import holding
from symadj.page.page import Page
from symadj.page.plots import placement as plots
from symadj.page.question.parts import asked_parts, open_part
from symadj.page.question.solution import PartWriter, answers_by_part
from symadj.page.section_table import plain_steps, sections_for
from symadj.page.sections.answer import note, write_result_text
from symadj.page.sections.statement import notice_sentence, statement
from symadj.page.steps import show_step
from symadj.page.working_units import in_page_units
from symadj.procedure.method import Fact


def _facts(result: Result) -> Fact:
    is_propagation, has_sigmas = result.adjustment is None, result.precision and not result.has_only_cofactors
    return result.procedure.facts | holding(
        {
            Fact.ERRORS: result.true_errors,
            Fact.SIGMAS: has_sigmas,
            Fact.COVARIANCES: is_propagation and has_sigmas,
            Fact.WEIGHTS: result.has_only_cofactors,
            Fact.STEPWISE: is_propagation and (result.true_errors or not result.precision),
            Fact.LIMITS: result.limits,
            Fact.SOLVED: result.adjustment and not result.adjustment.is_first_singular,
            Fact.SPATIAL_POINTS: result.precision and result.precision.ellipsoids,
            Fact.GENERAL_FORMULA: result.precision and result.model.options.general_formula,
            Fact.WANTED_SIGMAS: result.required_sigmas,
            Fact.SIMULATION: result.simulation,
            Fact.ROUNDING: result.rounding,
        }
    )


def solution_page(
    result: Result, language: Language, headings: Mapping[str, Wording] | None = None, prefix: str = ""
) -> Page:
    return Page(in_page_units(result), language, headings, prefix)


def write_solution(page: Page) -> None:
    statement(page)
    plots.sketch(page)
    write_steps(page)


def write_steps(page: Page) -> None:
    for notice in page.result.notices:
        if notice.key == "nothing_to_propagate" and page.model.parts:  # No part can ask for what is lacking.
            continue
        page.warn(notice_sentence(notice, page.model, page.language))
    if page.hides("parts"):
        parts = asked_parts(page.result)
        for part in parts:
            open_part(page, part, is_ruled=False)
        _write_whole(page)
        for part in () if page.hides("answer") else parts:
            write_result_text(page, part.part.note)
    elif asked := answers_by_part(page):
        PartWriter(page, sections_for(_facts(page.result) | Fact.COFACTORS_SHOWN)).write(asked)
    else:
        _write_whole(page)


def _write_whole(page: Page) -> None:
    """Write each section that the problem has and does not hide, with its notes, in the textbook's order."""
    sections = sections_for(_facts(page.result))
    # A note follows the part that it names; if this page has no such part, it is still not lost.
    parts = {"sketch": "given", "contributions": "propagated_errors"}
    keys = {section.key for section in sections}
    places = {key: place if (place := parts.get(key, key)) in keys else "answer" for key in page.model.notes}
    for section in sections:
        notes = [key for key, place in places.items() if place == section.key and not page.hides(key)]
        if not page.hides(section.key):
            (page.step if section.is_step else page.heading)(section.key)
            for write in section.in_numbers:
                write(page)
            for step in plain_steps(section, page.result.procedure):
                show_step(page, step)
        for key in notes:
            note(page, key)
        if not page.hides(section.key):
            page.drop_heading()
