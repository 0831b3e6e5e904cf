"""A topic is a piece of a solution that an answer can rest on. A part shows the topics that it needs."""

from collections.abc import Iterable
from enum import Enum, auto


class Topic(Enum):
    """The writers of a page's sections each belong to one topic."""

    OPENING = auto()  # These are the observations with what is given of their errors.
    # Propagation.
    UNKNOWNS = auto()  # This is the vector of the quantities that the Jacobian matrix has rows for.
    VALUES = auto()
    JACOBIAN = auto()
    ERRORS = auto()
    TRUE_VALUES = auto()
    EXACT_CHECK = auto()
    LIMITS = auto()
    INPUT_COVARIANCES = auto()
    OUTPUT_COVARIANCES = auto()
    SIGMAS = auto()
    VARIANCE_SHARES = auto()
    # Adjustment.
    EQUATIONS = auto()
    LINEARISATION = auto()
    EQUIVALENT_WEIGHTS = auto()
    NORMAL_EQUATIONS = auto()
    CORRECTIONS = auto()
    CORRELATES = auto()
    RESIDUALS = auto()
    ADJUSTED = auto()
    PASSES = auto()
    DERIVED = auto()
    COFACTORS = auto()
    DERIVED_COFACTORS = auto()
    REFERENCE_SIGMA = auto()
    PARAMETER_PRECISION = auto()
    OBSERVATION_PRECISION = auto()
    DERIVED_PRECISION = auto()
    GLOBAL_TEST = auto()
    RESIDUAL_TESTS = auto()
    # Both.
    ELLIPSES = auto()
    RELATIVE_ELLIPSES = auto()
    ELLIPSOIDS = auto()
    REQUIRED_SIGMAS = auto()
    EXTRA = auto()  # Only an option asks for it.
    FRAME = auto()  # It stands before or after the parts.


# A topic that a problem does not have passes the need on, so one chain serves all three adjustments.
_RESTS_ON = {
    Topic.VALUES: (Topic.OPENING,),
    Topic.JACOBIAN: (Topic.VALUES,),
    Topic.ERRORS: (Topic.JACOBIAN,),
    Topic.TRUE_VALUES: (Topic.ERRORS,),
    Topic.EXACT_CHECK: (Topic.TRUE_VALUES,),
    Topic.LIMITS: (Topic.JACOBIAN,),
    Topic.INPUT_COVARIANCES: (Topic.OPENING,),
    Topic.OUTPUT_COVARIANCES: (Topic.JACOBIAN, Topic.INPUT_COVARIANCES),
    Topic.SIGMAS: (Topic.OUTPUT_COVARIANCES,),
    Topic.VARIANCE_SHARES: (Topic.SIGMAS,),
    Topic.EQUATIONS: (Topic.OPENING,),
    Topic.LINEARISATION: (Topic.EQUATIONS,),
    Topic.EQUIVALENT_WEIGHTS: (Topic.LINEARISATION,),
    Topic.NORMAL_EQUATIONS: (Topic.EQUIVALENT_WEIGHTS,),
    Topic.CORRECTIONS: (Topic.NORMAL_EQUATIONS,),
    Topic.CORRELATES: (Topic.CORRECTIONS,),
    Topic.RESIDUALS: (Topic.CORRELATES,),
    Topic.ADJUSTED: (Topic.RESIDUALS,),
    Topic.PASSES: (Topic.ADJUSTED,),
    Topic.COFACTORS: (Topic.NORMAL_EQUATIONS,),
    Topic.DERIVED_COFACTORS: (Topic.COFACTORS, Topic.DERIVED),
    Topic.REFERENCE_SIGMA: (Topic.RESIDUALS,),
    Topic.PARAMETER_PRECISION: (Topic.REFERENCE_SIGMA,),
    Topic.OBSERVATION_PRECISION: (Topic.REFERENCE_SIGMA, Topic.ADJUSTED),
    Topic.DERIVED_PRECISION: (Topic.REFERENCE_SIGMA, Topic.DERIVED),
    Topic.GLOBAL_TEST: (Topic.REFERENCE_SIGMA,),
    Topic.RESIDUAL_TESTS: (Topic.OBSERVATION_PRECISION,),
}


def with_foundations(topics: Iterable[Topic]) -> set[Topic]:
    """Return the topics together with all that they rest on."""
    found = set(topics)
    return found.union(*(with_foundations(_RESTS_ON.get(topic, ())) for topic in found))
