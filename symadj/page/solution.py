"""The sections of a worked solution, in their order: one row each, under the key of its heading."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from symadj.document.language import Language, Wording
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.plots import placement as figures
from symadj.page.sections import (
    adjustment,
    covariance,
    ellipses,
    implicit,
    passes,
    precision,
    true_errors,
    weights,
)
from symadj.page.sections.answer import answer, note
from symadj.page.sections.general_formula import general_formulas
from symadj.page.sections.limits import largest_errors
from symadj.page.sections.planning import required_sigmas
from symadj.page.sections.rounding import rounding_part
from symadj.page.sections.simulation import simulation_part
from symadj.page.sections.statement import constants, statement, worded
from symadj.page.working_units import in_page_units


@dataclass(frozen=True)
class Section:
    key: str
    when: str  # the facts that must hold; one with ! must not
    writers: tuple[Callable[[Page], None], ...]
    is_step: bool = True  # and so numbered


def _facts(result: Result) -> set[str]:
    model = result.model
    is_propagation, has_sigmas = result.adjustment is None, result.precision and not result.has_only_cofactors
    facts = {
        "errors": result.true_errors,
        "sigmas": has_sigmas,
        "covariances": is_propagation and has_sigmas,
        "weights": result.has_only_cofactors,
        "stepwise": is_propagation and (result.true_errors or not result.precision),
        "implicit": is_propagation and model.parameters,
        "eliminated": model.elimination,
        "limits": result.limits,
        "adjustment": result.adjustment,
        "solved": result.adjustment and not result.adjustment.is_first_singular,
        "observations": model.observations,
        "parameters": model.parameters,
        "derived": model.unknowns,
        "points": model.points,
        "ellipsoids": result.precision and result.precision.ellipsoids,
        "general_formula": result.precision and model.options.general_formula,
        "wanted_sigmas": result.required_sigmas,
        "simulation": result.simulation,
        "rounding": result.rounding,
    }
    return {result.method, *model.options.show, *(fact for fact, holds in facts.items() if holds)}


def _if_shown(part: str, write: Callable[[Page], None]) -> Callable[[Page], None]:
    return lambda page: write(page) if part in page.model.options.show else None


_CONTRIBUTION_PLOT = _if_shown("contribution_plot", figures.contribution_plot)
_LINEARISATION_PLOT = _if_shown("linearisation_plot", figures.linearisation_plot)

# fmt: off
SECTIONS = (
    Section("given", "", (constants,), is_step=False),
    Section("observations_and_errors", "errors", (true_errors.observations_and_errors,)),
    Section("observations", "stepwise observations !errors", (true_errors.observations,)),
    Section("observations_and_covariance", "covariances !stepwise",
            (true_errors.observations, covariance.input_covariance)),
    Section("observations_and_cofactors", "weights !stepwise",
            (true_errors.observations, weights.input_cofactors)),
    Section("unknowns", "stepwise derived", (true_errors.unknowns,)),
    Section("relations", "stepwise derived !implicit", (true_errors.relations,)),
    Section("approximate_values", "stepwise derived !implicit", (true_errors.approximate_values,)),
    Section("relations_and_values", "derived !stepwise !adjustment !implicit",
            (covariance.relations_and_values,)),
    Section("jacobian", "derived observations !adjustment !implicit", (true_errors.jacobian,)),
    Section("relations", "implicit", (implicit.implicit_relations,)),
    Section("approximate_values", "implicit", (implicit.implicit_values,)),
    Section("jacobian", "implicit", (implicit.implicit_jacobian,)),
    Section("propagated_errors", "errors derived", (true_errors.propagated_errors, _CONTRIBUTION_PLOT)),
    Section("true_values", "errors derived", (true_errors.true_values,)),
    Section("exact_check", "errors derived", (true_errors.exact_check, _LINEARISATION_PLOT), is_step=False),
    Section("largest_errors", "limits derived", (largest_errors,)),
    Section("input_covariance", "covariances stepwise", (covariance.input_covariance,)),
    Section("output_covariance", "covariances derived", (covariance.output_covariance,)),
    Section("sigmas_and_correlations", "covariances derived", (covariance.sigmas_and_correlations,)),
    Section("input_cofactors", "weights stepwise", (weights.input_cofactors,)),
    Section("output_cofactors", "weights derived", (weights.output_cofactors, weights.output_weights)),

    Section("observations_and_cofactors", "adjustment !parametric", (adjustment.observations,)),
    Section("observations_and_weights", "parametric", (adjustment.observations,)),
    Section("elimination", "eliminated", (implicit.elimination,)),
    Section("conditions", "conditional", (adjustment.equations,)),
    Section("observation_equations", "parametric", (adjustment.equations,)),
    Section("equations", "combined", (adjustment.equations,)),
    Section("linearisation", "adjustment !parametric", (adjustment.linearised_conditions,)),
    Section("linearisation", "parametric", (adjustment.linearised_observations,)),
    Section("equivalent_weights", "adjustment !parametric", (adjustment.equivalent_weights,)),
    Section("normal_equations", "adjustment parameters", (adjustment.normal_equations,)),
    Section("corrections", "adjustment parameters", (adjustment.corrections,)),
    Section("correlates", "solved !parametric", (adjustment.correlates,)),
    Section("residuals", "solved", (adjustment.residuals,)),
    Section("adjusted_observations", "solved", (adjustment.adjusted_observations,)),
    Section("further_passes", "adjustment", (passes.further_passes, figures.fit_plot)),
    Section("derived", "adjustment", (passes.derived,)),
    Section("cofactors", "adjustment cofactors", (precision.cofactors,)),
    Section("precision", "adjustment", (precision.precision_step,)),
    Section("tests", "adjustment", (precision.tests_step,)),

    Section("ellipses", "sigmas points", (ellipses.ellipses,)),
    Section("relative_ellipses", "sigmas points", (ellipses.relative_ellipses,)),
    Section("ellipsoids", "sigmas ellipsoids", (ellipses.ellipsoids,)),
    Section("general_formula", "general_formula", (general_formulas,), is_step=False),
    Section("required_sigmas", "wanted_sigmas", (required_sigmas,), is_step=False),
    Section("simulation", "simulation", (lambda page: simulation_part(page, page.simulation),), False),
    Section("rounding", "rounding", (rounding_part,), is_step=False),
    Section("answer", "", (answer,), is_step=False),
)
# fmt: on


def solution_page(
    result: Result, language: Language, headings: Mapping[str, Wording] | None = None, prefix: str = ""
) -> Page:
    return Page(in_page_units(result), language, headings, prefix)


def write_solution(page: Page) -> None:
    statement(page)
    figures.sketch(page)
    write_steps(page)


def write_steps(page: Page) -> None:
    for notice in page.result.notices:
        page.warn(worded(notice, page.model, page.language))
    facts = _facts(page.result)
    sections = [
        section
        for section in SECTIONS
        if all((fact.lstrip("!") in facts) != fact.startswith("!") for fact in section.when.split())
    ]
    # A note follows the part that it names; if this page has no such part, it is still not lost.
    parts = {"sketch": "given", "contributions": "propagated_errors"}
    keys = {section.key for section in sections}
    places = {key: place if (place := parts.get(key, key)) in keys else "answer" for key in page.model.notes}
    for section in sections:
        notes = [key for key, place in places.items() if place == section.key and not page.hides(key)]
        if not page.hides(section.key):
            (page.step if section.is_step else page.heading)(section.key)
            for write in section.writers:
                write(page)
        for key in notes:
            note(page, key)
        if not page.hides(section.key):
            page.drop_heading()
