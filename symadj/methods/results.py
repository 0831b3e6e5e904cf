"""A result holds all that solving a problem gives, with every intermediate of the textbook's procedure.

Numbers are in SI and radians, except the matrices of an adjustment, which are in working units.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from symadj.errors import Notice
from symadj.least_squares.ellipses import ConfidenceRegion, Ellipse
from symadj.least_squares.iteration import PassRecord
from symadj.least_squares.linalg import Array, symmetric_without_noise
from symadj.least_squares.quality import Quality
from symadj.model.model import Model
from symadj.model.procedure import Procedure
from symadj.procedure.method import Form, Method


@dataclass(frozen=True)
class TrueErrors:
    errors: Mapping[str, float]  # of observations and computed quantities
    contributions: Mapping[str, Array]  # of each observation to a computed quantity
    exact_errors: Mapping[str, float]  # absent where the true observations give no value
    exact_values: Mapping[str, float]  # a bearing that crosses north stays within one turn


@dataclass(frozen=True)
class Precision:
    sigmas: Mapping[str, float]  # after an adjustment, an observation's is that of its adjusted value
    names: tuple[str, ...]  # the rows of the two matrices
    covariance: Array
    correlation: Array  # NaN beside a quantity with no variance
    cofactor_root: Callable[[Sequence[str]], Array]  # names -> G, with cofactors G Gᵀ
    scale: float  # the σ₀ that makes covariances of those
    region: ConfidenceRegion
    ellipses: Mapping[str, Ellipse]
    relative_ellipses: Mapping[tuple[str, str], Ellipse]
    ellipsoids: Mapping[str, tuple[Array, Array]]

    def covariance_root(self, names: Sequence[str]) -> Array:
        return self.scale * self.cofactor_root(names)

    def between(self, names: tuple[str, ...]) -> Array:
        rows = [self.names.index(name) for name in names]
        return self.covariance[rows][:, rows]


@dataclass(frozen=True)
class Adjustment:
    matrices: Mapping[str, Array]  # of the first pass; very large ones are left out
    passes: tuple[PassRecord, ...]  # the first is the textbook's full step
    is_converged: bool
    is_first_damped: bool
    is_first_singular: bool
    residuals: Array
    misclosures: Array
    quality: Quality
    constraints: tuple[int, ...]  # equations that hold no observation
    unused: tuple[str, ...]  # observations in no equation
    remaining: Mapping[str, float] = field(default_factory=dict)  # what further passes would change, by name


@dataclass(frozen=True)
class Scatter:
    """A scatter describes the simulated values of one quantity."""

    bias: float
    sigma: float
    linear_sigma: float
    departure: float  # root mean square of simulated minus linearised, in σ


@dataclass(frozen=True)
class Cloud:
    """A cloud holds the simulated positions of one point."""

    offsets: Array  # sample, (y, x)
    ellipse: Ellipse
    inside_standard: float
    inside_confidence: float
    departure: float


@dataclass(frozen=True)
class SimulationResult:
    samples: int
    failed: int
    seed: int
    quantities: Mapping[str, Scatter]
    clouds: Mapping[str, Cloud]
    rejections: Mapping[str, float]  # "global", "w", "tau" -> share of samples
    nonlinear: tuple[str, ...]  # quantities and points for which the linearisation fails

    @property
    def linearisation_holds(self) -> bool:
        return not self.nonlinear and self.failed <= 0.001 * self.samples


@dataclass(frozen=True)
class RoundingLoss:
    of: str
    by: str | None  # for a derivative
    in_doubles: float
    precise: float
    right_digits: int


@dataclass(frozen=True, eq=False)
class Result:
    model: Model
    method: Method
    start: Mapping[str, float]  # all names, at the measured and starting values
    values: Mapping[str, float]  # the same after the adjustment, if there is one
    gradients: Array  # of the program, at `start`
    jacobian: Array  # at `values`. Of unknowns by observations; adjusted: of derived by variables
    apriori_sigmas: Mapping[str, float] = field(default_factory=dict)
    input_covariance: Array | None = None  # Σₓₓ
    variance_shares: Mapping[str, Array] = field(default_factory=dict)  # by observation, then of correlations
    sigma0: float | None = None  # a priori, in working units; with none, there are only cofactors
    limits: Mapping[str, float] = field(default_factory=dict)  # the largest errors
    true_errors: TrueErrors | None = None
    precision: Precision | None = None
    adjustment: Adjustment | None = None
    simulation: SimulationResult | None = None
    rounding: tuple[RoundingLoss, ...] = ()
    required_sigmas: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    as_adjustment: Result | None = None  # implicit relations, as an adjustment with no redundancy
    as_posed: Result | None = None  # that adjustment leads back to the implicit relations

    @cached_property
    def procedure(self) -> Procedure:
        propagation = Form.IMPLICIT if self.model.parameters else Form.PROPAGATION
        return Procedure(self.model, Form(self.method) if self.adjustment else propagation)

    @property
    def asks_sigmas(self) -> bool:
        """Tell whether the results' standard deviations are part of the exercise."""
        is_hidden = self.adjustment is not None and "precision" in self.model.options.hide
        return self.precision is not None and not self.has_only_cofactors and not is_hidden

    @property
    def asks_ellipses(self) -> bool:
        return (
            self.precision is not None
            and not self.has_only_cofactors
            and "ellipses" not in self.model.options.hide
        )

    @property
    def has_only_cofactors(self) -> bool:
        """Tell whether only weights were propagated, so that each "sigma" is just a cofactor's root."""
        return bool(self.precision) and self.adjustment is None and self.sigma0 is None

    def cofactors(self, names: Sequence[str]) -> Array:
        """Return the cofactor matrix of these quantities in working units, as adjusted if they were."""
        assert self.precision
        sizes = self.model.sizes(names)[:, None]
        root = self.precision.cofactor_root(names) / sizes / (1.0 if self.adjustment else self.sigma0 or 1.0)
        return symmetric_without_noise(root @ root.T)

    def total_derivative(self, of: str, by: str) -> float:
        """Return a propagation's derivative by an observation, also through implicit parameters."""
        model = self.model
        if not model.parameters:
            return self.derivative(of, by)
        through = (
            self.derivative(of, name) * self.jacobian[row, model.program.row[by]]
            for row, name in enumerate(model.parameters)
        )
        return self.derivative(of, by) + float(sum(through))

    def acting_on(self, name: str) -> Sequence[str]:
        """Return the observations that an unknown of a propagation depends on."""
        if not self.model.parameters:
            return self.model.program.variables_of(name)
        return [by for by in self.model.observations if self.total_derivative(name, by)]

    def derivative(self, of: str, by: str) -> float:
        """Return the derivative of `of` by an observation or a parameter, at the given values, in SI.

        It runs through intermediate formulas, but not through implicit parameters. In a propagation, those
        stand at their solved values.
        """
        program = self.model.program
        place = program.entries[of].get(program.row[by])
        return 0.0 if place is None else float(self.gradients[place])
