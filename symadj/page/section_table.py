"""The table of sections gives both pages their order: the one in numbers, and the general one in symbols.

A section has one row, under the key of its heading. After its writers, it prints those of its steps that
have no writer.
"""

from collections.abc import Callable
from dataclasses import dataclass

from symadj.model.procedure import Procedure
from symadj.page.general import adjustment as general_adjustment
from symadj.page.general import ellipses as general_ellipses
from symadj.page.general import propagation as general
from symadj.page.general.writer import GeneralPage
from symadj.page.page import Page
from symadj.page.plots import placement as plots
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
from symadj.page.sections.answer import answer
from symadj.page.sections.general_formula import general_formulas
from symadj.page.sections.limits import largest_errors
from symadj.page.sections.planning import required_sigmas
from symadj.page.sections.rounding import rounding_part
from symadj.page.sections.simulation import simulation_part
from symadj.page.sections.statement import constants
from symadj.procedure.method import Fact
from symadj.procedure.step import Step
from symadj.procedure.topics import Topic


@dataclass(frozen=True)
class Section:
    key: str
    topics: tuple[Topic, ...]  # These are those of its numeric writers, by which a part picks them.
    needs: Fact
    in_numbers: tuple[Callable[[Page], None], ...] = ()
    in_symbols: tuple[Callable[[GeneralPage], None], ...] = ()  # With none, the section only has numbers.
    unless: Fact = Fact.NONE
    general_key: str = ""  # The general page has this heading instead, if the section holds less there.
    is_step: bool = True  # Only a step of the procedure is numbered.

    def writers_by_topic(self) -> list[tuple[Topic, Callable[[Page], None]]]:
        """Return each numeric writer with its topic. Writers beyond the listed topics belong to the last."""
        return [
            (self.topics[min(place, len(self.topics) - 1)], write)
            for place, write in enumerate(self.in_numbers)
        ]


def _if_shown(part: str, write: Callable[[Page], None]) -> Callable[[Page], None]:
    return lambda page: write(page) if part in page.model.options.show else None


def _simulation(page: Page) -> None:
    simulation_part(page, page.simulation)


_CONTRIBUTION_PLOT = _if_shown("contribution_plot", plots.contribution_plot)
_LINEARISATION_PLOT = _if_shown("linearisation_plot", plots.linearisation_plot)
_ERRORS, _STEPWISE, _UNKNOWNS, _IMPLICIT = Fact.ERRORS, Fact.STEPWISE, Fact.UNKNOWNS, Fact.IMPLICIT
_ADJUSTMENT, _PARAMETRIC = Fact.ADJUSTMENT, Fact.PARAMETRIC

# fmt: off
SECTIONS = (
    Section("given", (Topic.FRAME,), Fact.NONE, (constants,), (general.given,), is_step=False),
    Section("observations_and_errors", (Topic.OPENING,), _ERRORS, (true_errors.observations_and_errors,),
            (general.observations,), general_key="observations"),
    Section("observations", (Topic.OPENING,), _STEPWISE | Fact.OBSERVATIONS, (true_errors.observations,),
            (general.observations,), _ERRORS),
    Section("observations_and_covariance", (Topic.OPENING,), Fact.COVARIANCES,
            (true_errors.observations, covariance.input_covariance), (general.observations,), _STEPWISE,
            "observations"),
    Section("observations_and_cofactors", (Topic.OPENING,), Fact.WEIGHTS,
            (true_errors.observations, weights.input_cofactors), (general.observations,), _STEPWISE,
            "observations"),
    Section("unknowns", (Topic.UNKNOWNS,), _STEPWISE | _UNKNOWNS, (true_errors.unknowns,),
            (general.unknowns,)),
    Section("relations", (Topic.VALUES,), _STEPWISE | _UNKNOWNS, (true_errors.relations,),
            (general.relations,), _IMPLICIT),
    Section("approximate_values", (Topic.VALUES,), _STEPWISE | _UNKNOWNS, (true_errors.approximate_values,),
            (), _IMPLICIT),
    Section("relations_and_values", (Topic.VALUES,), _UNKNOWNS, (covariance.relations_and_values,),
            (general.relations,), _STEPWISE | _ADJUSTMENT | _IMPLICIT, "relations"),
    Section("jacobian", (Topic.JACOBIAN,), _UNKNOWNS | Fact.OBSERVATIONS, (true_errors.jacobian,),
            (general.jacobian,), _ADJUSTMENT | _IMPLICIT),
    Section("relations", (Topic.VALUES,), _IMPLICIT, (implicit.implicit_relations,), (general.relations,)),
    Section("approximate_values", (Topic.VALUES,), _IMPLICIT, (implicit.implicit_values,)),
    Section("jacobian", (Topic.JACOBIAN,), _IMPLICIT, (implicit.implicit_jacobian,), (general.jacobian,)),
    Section("propagated_errors", (Topic.ERRORS,), _ERRORS | _UNKNOWNS,
            (true_errors.propagated_errors, _CONTRIBUTION_PLOT), (general.errors,)),
    Section("true_values", (Topic.TRUE_VALUES,), _ERRORS | _UNKNOWNS, (true_errors.true_values,),
            (general.true_values,)),
    Section("exact_check", (Topic.EXACT_CHECK,), _ERRORS | _UNKNOWNS,
            (true_errors.exact_check, _LINEARISATION_PLOT), is_step=False),
    Section("largest_errors", (Topic.LIMITS,), Fact.LIMITS | _UNKNOWNS, (largest_errors,),
            (general.largest_errors,)),
    # In symbols, the observations' matrix opens the section of the results' one.
    Section("input_covariance", (Topic.INPUT_COVARIANCES,), Fact.COVARIANCES | _STEPWISE,
            (covariance.input_covariance,)),
    Section("output_covariance", (Topic.OUTPUT_COVARIANCES,), Fact.COVARIANCES | _UNKNOWNS,
            (covariance.output_covariance,), (general.covariances,)),
    Section("sigmas_and_correlations", (Topic.SIGMAS, Topic.VARIANCE_SHARES), Fact.COVARIANCES | _UNKNOWNS,
            (covariance.sigmas_and_correlations, covariance.variance_shares),
            (general.sigmas_and_correlations,)),
    Section("input_cofactors", (Topic.INPUT_COVARIANCES,), Fact.WEIGHTS | _STEPWISE,
            (weights.input_cofactors,)),
    Section("output_cofactors", (Topic.OUTPUT_COVARIANCES,), Fact.WEIGHTS | _UNKNOWNS,
            (weights.output_cofactors, weights.output_weights), (general.covariances, general.weights),
            general_key="output_covariance"),

    Section("observations_and_cofactors", (Topic.OPENING,), _ADJUSTMENT, (adjustment.observations,),
            (general_adjustment.observations,), _PARAMETRIC),
    Section("observations_and_weights", (Topic.OPENING,), _PARAMETRIC, (adjustment.observations,),
            (general_adjustment.observations,), general_key="observations_and_cofactors"),
    Section("elimination", (Topic.EQUATIONS,), Fact.ELIMINATED, (implicit.elimination,),
            (implicit.elimination,)),
    Section("conditions", (Topic.EQUATIONS,), Fact.CONDITIONAL, (adjustment.equations,),
            (general_adjustment.equations,)),
    Section("observation_equations", (Topic.EQUATIONS,), _PARAMETRIC, (adjustment.equations,),
            (general_adjustment.equations,)),
    Section("equations", (Topic.EQUATIONS,), Fact.COMBINED, (adjustment.equations,),
            (general_adjustment.equations,)),
    Section("linearisation", (Topic.LINEARISATION,), _ADJUSTMENT, (adjustment.linearised_conditions,),
            (general_adjustment.linearisation,), _PARAMETRIC),
    Section("linearisation", (Topic.LINEARISATION,), _PARAMETRIC, (adjustment.linearised_observations,),
            (general_adjustment.linearisation,)),
    Section("equivalent_weights", (Topic.EQUIVALENT_WEIGHTS,), _ADJUSTMENT, unless=_PARAMETRIC),
    Section("normal_equations", (Topic.NORMAL_EQUATIONS,), _ADJUSTMENT | Fact.PARAMETERS),
    Section("corrections", (Topic.CORRECTIONS,), _ADJUSTMENT | Fact.PARAMETERS, (adjustment.corrections,),
            (general_adjustment.corrections,)),
    Section("correlates", (Topic.CORRELATES,), Fact.SOLVED, (adjustment.correlates,),
            (general_adjustment.correlates,), _PARAMETRIC),
    Section("residuals", (Topic.RESIDUALS,), Fact.SOLVED, (adjustment.residuals,),
            (general_adjustment.residuals,)),
    Section("adjusted_observations", (Topic.ADJUSTED,), Fact.SOLVED, (adjustment.adjusted_observations,),
            (general_adjustment.adjusted_observations,)),
    Section("further_passes", (Topic.PASSES,), _ADJUSTMENT, (passes.further_passes, plots.fit_plot)),
    Section("derived", (Topic.DERIVED,), _ADJUSTMENT, (passes.derived,), (general_adjustment.derived,)),
    Section("cofactors", (Topic.COFACTORS, Topic.DERIVED_COFACTORS), _ADJUSTMENT | Fact.COFACTORS_SHOWN,
            (precision.cofactors, precision.derived_cofactors), (general_adjustment.cofactors,)),
    Section("precision", (Topic.REFERENCE_SIGMA, Topic.PARAMETER_PRECISION, Topic.OBSERVATION_PRECISION,
            Topic.DERIVED_PRECISION), _ADJUSTMENT, (precision.estimated_sigma0, precision.parameter_precision,
            precision.observation_precision, precision.derived_precision), (general_adjustment.precision,)),
    Section("tests", (Topic.GLOBAL_TEST, Topic.RESIDUAL_TESTS), _ADJUSTMENT,
            (precision.overall_test, precision.residual_tests), (general_adjustment.tests,)),

    Section("ellipses", (Topic.ELLIPSES,), Fact.SIGMAS | Fact.POINTS, (ellipses.ellipses,),
            (general_ellipses.ellipses,)),
    Section("relative_ellipses", (Topic.RELATIVE_ELLIPSES,), Fact.SIGMAS | Fact.POINTS,
            (ellipses.relative_ellipses,), (general_ellipses.relative_ellipses,)),
    Section("ellipsoids", (Topic.ELLIPSOIDS,), Fact.SIGMAS | Fact.SPATIAL_POINTS, (ellipses.ellipsoids,),
            (general_ellipses.ellipsoids,)),
    Section("general_formula", (Topic.EXTRA,), Fact.GENERAL_FORMULA, (general_formulas,), is_step=False),
    Section("required_sigmas", (Topic.REQUIRED_SIGMAS,), Fact.WANTED_SIGMAS, (required_sigmas,),
            (general.required_sigmas,), is_step=False),
    Section("simulation", (Topic.EXTRA,), Fact.SIMULATION, (_simulation,), is_step=False),
    Section("rounding", (Topic.EXTRA,), Fact.ROUNDING, (rounding_part,), is_step=False),
    Section("answer", (Topic.FRAME,), Fact.NONE, (answer,), (general.answer,), is_step=False),
)
# fmt: on


def sections_for(facts: Fact) -> list[Section]:
    return [section for section in SECTIONS if facts.meet(section.needs, section.unless)]


def plain_steps(section: Section, procedure: Procedure) -> list[Step]:
    """Return the steps of a section that none of its writers prints."""
    return [step for step in procedure.steps.values() if step.section == section.key and not step.has_writer]
