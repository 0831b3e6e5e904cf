"""This module holds the numbers that adjusting a network gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symadj.errors import Notice
from symadj.least_squares.ellipses import ConfidenceRegion, Ellipse, ellipse_of
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import Quality
from symadj.network.kinds import Kind
from symadj.network.model import NetworkModel
from symadj.network.preparation.sets import StationSets


@dataclass(frozen=True)
class NetworkPass:
    """A NetworkPass records a pass's vᵀPv, its largest shift of a coordinate, and whether it was damped."""

    weighted_squares: float
    largest_shift: float
    is_damped: bool


@dataclass(frozen=True)
class Rejection:
    """A Rejection records an observation that data snooping left out, and the test that it failed."""

    kind: Kind
    ends: tuple[str, ...]
    place: str
    value: float
    blunder: float  # the likeliest: by so much the value is too large
    w: float
    critical: float
    tests: int


@dataclass(frozen=True)
class Snooping:
    """Snooping records what the search for blunders rejected, and its warnings."""

    rejections: Sequence[Rejection]  # in the order in which they were found
    trusts_sigmas: bool  # otherwise w was scaled to the scatter of its kind
    notices: Sequence[Notice]


@dataclass(frozen=True)
class ComponentStep:
    """A ComponentStep records one kind in one round of the estimation of variance components."""

    squares: float  # its share of vᵀPv / σ₀²
    redundancy: float
    factor: float  # on its given σ², after this step


@dataclass(frozen=True)
class VarianceComponents:
    """VarianceComponents records each round of the estimation, by kind, and its warnings."""

    steps: Sequence[Mapping[Kind, ComponentStep]]
    notices: Sequence[Notice]

    @property
    def factors(self) -> dict[Kind, float]:
        """Return the final factor on the σ² of each kind that could be estimated."""
        return {kind: estimate.factor for step in self.steps[-1:] for kind, estimate in step.items()}


@dataclass(frozen=True, eq=False)
class NetworkResult:
    """A NetworkResult holds an adjusted network's coordinates, orientations, residuals and statistics."""

    network: NetworkModel
    start: Array
    coordinates: Array  # point, axis
    is_adjusted: Array  # point, axis
    covariances: Array  # point, axis, axis
    orientations: Array
    orientation_sigmas: Array
    sigmas: Array  # of the observations, a priori
    residuals: Array
    quality: Quality
    unknowns: int
    freedoms: tuple[str, ...]  # the motions that make up the defect
    datum_points: tuple[int, ...]  # empty if the datum rests on all points
    datum_rows: Array  # constraint, point, axis: each times the corrections is zero
    passes: Sequence[NetworkPass]
    relative_ellipses: Mapping[tuple[int, int], Ellipse]
    notices: Sequence[Notice]
    stations: Sequence[StationSets] = ()
    snooping: Snooping | None = None
    components: VarianceComponents | None = None

    @property
    def region(self) -> ConfidenceRegion:
        """Return the confidence region for the network's options and degrees of freedom."""
        return self.network.options.region(self.quality.degrees_of_freedom)

    @cached_property
    def adjusted(self) -> Array:
        """Return the adjusted observations: each measured value plus its residual."""
        return np.asarray(np.concatenate([group.values for group in self.network.groups]) + self.residuals)

    @cached_property
    def point_sigmas(self) -> Array:
        """Return the σ of each coordinate, by point and axis."""
        return np.asarray(np.sqrt(np.maximum(np.diagonal(self.covariances, axis1=1, axis2=2), 0)))

    @property
    def ellipses(self) -> Ellipse:
        """Return the standard ellipses of all points, as one Ellipse of arrays."""
        return ellipse_of(self.covariances[:, 0, 0], self.covariances[:, 1, 1], self.covariances[:, 0, 1])
