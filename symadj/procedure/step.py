"""This module says what a row of the table of steps holds."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from symadj.procedure.laws import Law
from symadj.procedure.method import Fact


class Along(Enum):
    """These are the things that the rows or the columns of a matrix can stand for."""

    OBSERVATIONS = auto()
    PARAMETERS = auto()
    VARIABLES = auto()  # The observations come first, and then the parameters.
    RESULTS = auto()  # These are the derived quantities, after any parameters that equations define.
    EQUATIONS = auto()  # Constraints are not among them.
    CONSTRAINTS = auto()


@dataclass(frozen=True)
class Side:
    """A side of a matrix has a row or a column for each thing, and carries that thing's unit to a power."""

    along: Along
    power: int = 1


class Stage(IntEnum):
    """The stages stand in the order in which a hand calculation reaches them."""

    GIVEN = 0
    STOCHASTIC = 1
    EQUATIONS = 2
    VALUES = 3
    DERIVATIVES = 4
    MATRICES = 5
    RESULTS = 6
    PRECISION = 7


class StepKind(Enum):
    """A step's kind tells which slips can strike it, and how people round it."""

    # Matrices and vectors.
    GATHERED = auto()  # The vector only collects single numbers, as l and Δx do.
    JACOBIAN = auto()
    MISCLOSURES = auto()
    INPUT_COVARIANCES = auto()
    OUTPUT_COVARIANCES = auto()
    COFACTORS = auto()
    WEIGHTS = auto()
    EQUIVALENT_COFACTORS = auto()
    EQUIVALENT_WEIGHTS = auto()
    NORMAL_MATRIX = auto()
    ABSOLUTE_TERMS = auto()
    CORRECTIONS = auto()
    CORRELATES = auto()
    RESIDUALS = auto()
    POINT_COVARIANCES = auto()
    OTHER = auto()
    # Single numbers.
    GIVEN = auto()
    GIVEN_ERROR = auto()
    GIVEN_SIGMA = auto()
    COUNT = auto()
    VALUE = auto()
    DERIVATIVE = auto()
    CONTRIBUTION = auto()
    ERROR = auto()
    LARGEST_ERROR = auto()
    RESIDUAL = auto()
    CORRECTED_VALUE = auto()  # It is a value plus its true error, its residual or its correction.
    WEIGHTED_SQUARES = auto()
    COFACTOR = auto()
    WEIGHT = auto()
    VARIANCE = auto()
    COVARIANCE = auto()
    SIGMA = auto()
    CORRELATION = auto()
    EIGENVALUE = auto()
    THETA = auto()
    RELATIVE_ERROR = auto()
    TEST_VALUE = auto()
    VERDICT = auto()


class Asked(Enum):
    """This says when a step has an entry in a blank answer file."""

    USUALLY = auto()
    RARELY = auto()  # It is offered as a hint for a misspelt key.
    ON_REQUEST = auto()


@dataclass(frozen=True)
class Step:
    """A step is one matrix, vector or number of the textbook's procedure."""

    key: str
    symbol: str  # LaTeX
    law: Law | None  # With none, the step comes straight from the problem's data and formulas.
    sides: tuple[Side, ...]  # A matrix has two, a vector one, and a number none.
    section: str
    needs: Fact
    unless: Fact = Fact.NONE
    sigma0_power: int = 0  # The step is proportional to this power of the reference σ₀.
    kind: StepKind = StepKind.OTHER
    stage: Stage = Stage.MATRICES
    asked: Asked = Asked.USUALLY
    phrase: str = ""  # This sentence leads to the step on the page.
    has_writer: bool = False  # The section's own writer prints it, or leaves it out.
    is_intermediate: bool = False  # If its section is hidden, later laws spell it out.
    is_public: bool = True  # `matrix()` and `symbolic()` offer it.
    is_private: bool = False  # It only serves other laws, and no page prints its numbers.

    @property
    def is_vector(self) -> bool:
        return len(self.sides) == 1

    @property
    def is_symmetric(self) -> bool:
        return len(self.sides) == 2 and self.sides[0] == self.sides[1]
