"""The methods that solve a problem, and the facts that decide which steps and sections a problem has."""

from enum import Flag, StrEnum, auto


class Method(StrEnum):
    """A method has the name that users give it in the option `method`."""

    TRUE_ERROR = "true-error"
    COVARIANCE = "covariance"
    CONDITIONAL = "conditional"
    PARAMETRIC = "parametric"
    COMBINED = "combined"

    @property
    def is_adjustment(self) -> bool:
        return self not in (Method.TRUE_ERROR, Method.COVARIANCE)


class Form(StrEnum):
    """A form says how a problem's formulas are linked. Unlike the method, it is known without any values.

    Both kinds of error are propagated either through formulas, or through equations that define parameters.
    """

    PROPAGATION = "propagation"
    IMPLICIT = "implicit"
    CONDITIONAL = "conditional"
    PARAMETRIC = "parametric"
    COMBINED = "combined"

    @property
    def is_adjustment(self) -> bool:
        return self not in (Form.PROPAGATION, Form.IMPLICIT)


class Fact(Flag):
    """A fact is something that holds of a problem. A step or a section names the facts that it needs."""

    NONE = 0
    # The form.
    PROPAGATION = auto()  # This holds for implicit relations too.
    IMPLICIT = auto()
    ADJUSTMENT = auto()
    CONDITIONAL = auto()
    PARAMETRIC = auto()
    COMBINED = auto()
    # What is declared.
    OBSERVATIONS = auto()
    PARAMETERS = auto()
    DERIVED = auto()
    UNKNOWNS = auto()  # There are parameters or derived quantities.
    CONSTRAINTS = auto()  # Some equations hold no observation.
    UNUSED = auto()  # Some observations are in no equation.
    ELIMINATED = auto()
    POINTS = auto()
    SPATIAL_POINTS = auto()
    # What is worked out.
    ERRORS = auto()
    LIMITS = auto()
    SIGMAS = auto()  # The results have standard deviations, by whichever method.
    COVARIANCES = auto()  # Standard deviations are propagated.
    WEIGHTS = auto()  # Only cofactors are propagated.
    STEPWISE = auto()  # The propagation takes the seven steps of the true errors.
    SOLVED = auto()  # The first pass of the adjustment has a solution.
    COFACTORS_SHOWN = auto()
    GENERAL_FORMULA = auto()
    WANTED_SIGMAS = auto()
    SIMULATION = auto()
    ROUNDING = auto()

    def meet(self, needed: "Fact", barred: "Fact") -> bool:
        """Tell whether these facts include all the needed ones, and none of the barred ones."""
        return needed in self and not barred & self


FACTS_OF_FORM = {
    Form.PROPAGATION: Fact.PROPAGATION,
    Form.IMPLICIT: Fact.PROPAGATION | Fact.IMPLICIT,
    Form.CONDITIONAL: Fact.ADJUSTMENT | Fact.CONDITIONAL,
    Form.PARAMETRIC: Fact.ADJUSTMENT | Fact.PARAMETRIC,
    Form.COMBINED: Fact.ADJUSTMENT | Fact.COMBINED,
}
