"""These are the answers that are steps of the procedure's table."""

from symadj.methods.matrices import has_step, step_matrix
from symadj.page.page import Page
from symadj.page.question.answer import Answer
from symadj.page.question.quantities import after_passes, covariance_topics
from symadj.page.section_table import SECTIONS
from symadj.procedure.step import Along, Stage, Step, StepKind
from symadj.procedure.topics import Topic


def matrix(page: Page, key: str) -> Answer | None:
    """Return the answer for a step's matrix, or None if that is missing, empty, private or too large."""
    result, procedure = page.result, page.result.procedure
    if not has_step(result, key) or not all(procedure.shape(key)) or procedure.steps[key].is_private:
        return None
    step = procedure.steps[key]
    laws = procedure.laws.for_cofactors() if result.has_only_cofactors else procedure.laws
    is_of_results = any(side.along is Along.RESULTS for side in step.sides)
    about = tuple(procedure.names(Along.RESULTS)) if is_of_results else ()
    topics, values = _topics(page, step, about), step_matrix(result, key)
    return Answer(laws.symbol(key), 0.0, "", topics, about=about, matrix=values, is_in_working_units=True)


def _topics(page: Page, step: Step, about: tuple[str, ...]) -> tuple[Topic, ...]:
    if page.result.adjustment and step.stage is Stage.PRECISION:
        is_covariance = step.kind is StepKind.OUTPUT_COVARIANCES or about
        return (
            covariance_topics(page, *(about or page.model.parameters))
            if is_covariance
            else after_passes(page, Topic.COFACTORS)
        )
    if step.key == "y":
        return (Topic.VALUES,)
    if step.key in ("l_hat", "x_hat"):
        return after_passes(page, Topic.ADJUSTED if step.key == "l_hat" else Topic.CORRECTIONS)
    return next(section.topics[:1] for section in SECTIONS if section.key == step.section)
