"""The general solution is the textbook's page in symbols. It has the sections that the numeric page has."""

from symadj.model.parts import Part, part_letter
from symadj.model.procedure import holding
from symadj.page.general.writer import GeneralPage
from symadj.page.question.exercise import leave_room
from symadj.page.question.parts import write_opening
from symadj.page.section_table import plain_steps, sections_for
from symadj.procedure.method import Fact, Method


def _facts(page: GeneralPage) -> Fact:
    """Return the facts about the problem that decide which sections its page in symbols has.

    If a propagation declares no error or σ and names no method, both are propagated.
    """
    model, procedure, asked = page.model, page.steps.procedure, page.model.options.method
    is_adjustment, has_errors = procedure.form.is_adjustment, model.has("error")
    has_precision = model.has("sigma") or model.has_weights or bool(model.correlations)
    with_errors = asked is Method.TRUE_ERROR or (asked is None and (has_errors or not has_precision))
    with_precision = asked is Method.COVARIANCE or (asked is None and (has_precision or not has_errors))
    with_errors, with_precision = with_errors and not is_adjustment, with_precision and not is_adjustment
    with_covariances = with_precision and not page.has_only_cofactors
    return procedure.facts | holding(
        {
            Fact.ERRORS: with_errors,
            Fact.STEPWISE: with_errors,
            Fact.LIMITS: model.has_limits and not is_adjustment,
            Fact.COVARIANCES: with_covariances,
            Fact.WEIGHTS: with_precision and page.has_only_cofactors,
            Fact.SIGMAS: with_covariances or is_adjustment,
            Fact.SOLVED: is_adjustment,
            Fact.SPATIAL_POINTS: any(len(axes) == 3 for axes in model.points.values()),
            Fact.WANTED_SIGMAS: any(variable.wanted_sigma for variable in model.variables.values()),
        }
    )


def write_general_exercise(page: GeneralPage, room: float | None = None) -> None:
    """Write the statement and the parts of a problem in symbols. `room` is as for `write_exercise`."""
    page.text(page.model.text)
    page.blocks += filter(None, [page.model.picture])
    for place, part in enumerate(page.model.parts):
        label = f"{part_letter(place)})" if len(page.model.parts) > 1 else ""
        write_opening(page, page.text, label, part, is_ruled=False)
        leave_room(page, room, part)
    if not page.model.parts:
        leave_room(page, room, Part())


def write_general_solution(page: GeneralPage) -> None:
    model, hidden = page.model, set(page.model.options.hide)
    write_general_exercise(page)
    notes = {key: note for key, note in model.notes.items() if key not in hidden}
    for section in sections_for(_facts(page)):
        heading, steps = section.general_key or section.key, plain_steps(section, page.steps.procedure)
        keys = dict.fromkeys((heading, section.key))
        if not (section.in_symbols or steps):
            continue
        if hidden.isdisjoint(keys):
            (page.step if section.is_step else page.heading)(heading)
            for write in section.in_symbols:
                write(page)
            for step in steps:
                rows = page.steps.procedure.shape(step.key)[:1] or (1,)
                if step.phrase:
                    page.say(step.phrase, number=rows[0], misclosures="")
                page.show_step(step.key)
            for key in keys:
                page.text(notes.pop(key, ""))
            page.drop_heading()
    for note in (*notes.values(), *(part.note for part in model.parts)):
        page.text(note)
