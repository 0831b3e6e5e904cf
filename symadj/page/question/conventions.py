"""An exercise states the conventions that its answers depend on, and no others. None gives a result away."""

from collections.abc import Collection, Sequence

from symadj.document.blocks import Math
from symadj.document.matrices import listing
from symadj.page.page import Page
from symadj.page.plots.ellipses import axis_letters
from symadj.page.question.answer import Answer
from symadj.page.sections.adjustment import linearised_form
from symadj.procedure.step import Along, Step
from symadj.procedure.topics import Topic, with_foundations
from symadj.units.printing import unit_latex
from symadj.units.unit import DEGREE, METRE, MINUTE, ONE, RADIAN, SECOND

_MOST_LISTED = 12  # names; of more, the first ones and the last stand for all
# Alone in a sentence, the signs of these units read as misprints or as names.
_UNITS_IN_WORDS = {
    METRE: "in_metres",
    SECOND: "in_seconds",
    MINUTE: "in_minutes",
    DEGREE: "in_degrees",
    RADIAN: "in_radians",
}
_WITH_REFERENCE = ("statistics/vPv", "statistics/sigma0_aposteriori", "cofactors/", "weights/")
_SCALED = (
    "sigmas/",
    "relative_errors/",
    "relative_sigmas/",
    "residual_sigmas/",
    "matrices/Sigma_",
    "ellips",
    "relative_ellipses/",
)
_AT_A_LEVEL = (
    "tests/global",
    "tests/blunder",
    "tests/lower",
    "tests/upper",
    "tests/w_",
    "tests/tau_",
    "detectable_",
)


def write_conventions(page: Page, answers: Sequence[Answer]) -> None:
    """Write one paragraph with all the conventions that these answers depend on."""
    keys = [answer.key for answer in answers]
    steps = [
        page.result.procedure.steps[key.partition("/")[2]] for key in keys if key.startswith("matrices/")
    ]

    def asks(*starts: str) -> bool:
        return any(key.startswith(starts) for key in keys)

    page.end_paragraph()
    if page.result.true_errors and asks("errors/", "true_values/", "contributions/", "matrices/Delta"):
        page.say("convention_true_errors")
    if page.result.adjustment:
        _of_an_adjustment(page, answers, steps)
    _order_of_rows(page, steps)
    if any(answer.is_in_working_units and not answer.key.startswith("statistics/") for answer in answers):
        _working_units(page)
    elements = {key.rpartition("/")[2] for key in keys if key.startswith(("ellipses/", "relative_ellipses/"))}
    _of_ellipses(page, elements)
    page.end_paragraph()


def _of_an_adjustment(page: Page, answers: Sequence[Answer], steps: Sequence[Step]) -> None:
    adjustment, quality, keys = page.adjustment, page.adjustment.quality, [answer.key for answer in answers]
    topics = with_foundations(topic for answer in answers for topic in answer.topics)

    def asks(*starts: str) -> bool:
        return any(key.startswith(starts) for key in keys)

    if any(
        step.section not in ("observations_and_cofactors", "observations_and_weights", "precision")
        for step in steps
    ):
        page.say("convention_linearised", form=Math(linearised_form(page.result.procedure)))
    if asks("residuals/", "matrices/v"):
        page.say("convention_residuals")
    if asks("misclosures/"):
        page.say("convention_misclosures")
    if quality.has_apriori and (
        asks(*_WITH_REFERENCE, "statistics/sigma0") or any(step.sigma0_power for step in steps)
    ):
        _reference_sigma(page, is_asked="statistics/sigma0_apriori" in keys)
    if asks(*_SCALED) and quality.sigma0_aposteriori is not None:
        page.say("convention_aposteriori" if quality.is_aposteriori else "convention_apriori")
    if Topic.CORRECTIONS in topics and adjustment.is_converged and len(adjustment.passes) > 1:
        page.say("convention_first_pass" if steps else "convention_iterate")
    if asks(*_AT_A_LEVEL):
        page.say("convention_tests", level=page.percent(quality.confidence))
    if asks("tests/blunder"):
        page.say("convention_blunder")


def _reference_sigma(page: Page, is_asked: bool) -> None:
    unit, chosen = page.reference_unit or ONE, page.model.options.sigma0
    if is_asked and not chosen:
        page.say("convention_smallest_sigma")
        return
    size = page.adjustment.quality.sigma0_apriori * unit.size
    page.say(
        "convention_sigma0",
        sigma=Math(r"\sigma_0 = " + (page.typed(chosen) if chosen else page.number(size, unit))),
    )


def _order_of_rows(page: Page, steps: Sequence[Step]) -> None:
    """Say in which order the rows and columns of the asked matrices stand, where there is a choice.

    A long list of names is shortened to its first three and its last.
    """
    procedure = page.result.procedure
    sides = {side.along for step in steps for side in step.sides}
    if Along.VARIABLES in sides:
        sides |= {Along.OBSERVATIONS, Along.PARAMETERS}
    for along in (Along.OBSERVATIONS, Along.PARAMETERS, Along.RESULTS):
        names = page.names(procedure.names(along))
        if along in sides and len(names) > 1:
            shown = [*names[:3], r"\ldots", names[-1]] if len(names) > _MOST_LISTED else names
            page.say(f"convention_order_of_{along.name.lower()}", names=Math(listing(page, shown)))


def _working_units(page: Page) -> None:
    model = page.model
    names = (*model.observations, *model.unknowns)
    units = {
        model.options.angle_unit if model.dimensions[name].is_angle else model.working_unit(name)
        for name in names
    }
    in_words: list[str | Math] = [
        page.language.word(_UNITS_IN_WORDS[unit]) if unit in _UNITS_IN_WORDS else Math(unit_latex(unit))
        for unit in sorted(units, key=unit_latex)
        if unit in _UNITS_IN_WORDS or unit_latex(unit)
    ]
    if in_words:
        page.say("convention_units", names=in_words)


def _of_ellipses(page: Page, elements: Collection[str]) -> None:
    y, x = map(Math, axis_letters(page))
    if "theta" in elements:
        page.say("convention_theta", y=y, x=x)
    if "bearing" in elements:
        page.say("convention_bearing", y=y, x=x)
    if "a_confidence" in elements or "b_confidence" in elements:
        region = page.precision.region
        distribution = Math(r"\chi^2" if region.degrees_of_freedom is None else "F")
        page.say("convention_confidence", level=page.percent(region.confidence), distribution=distribution)
