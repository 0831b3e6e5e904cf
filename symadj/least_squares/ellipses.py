"""This module computes error ellipses and ellipsoids from covariances."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symadj.least_squares.linalg import Array


@dataclass(frozen=True)
class Ellipse:
    """An Ellipse holds the semi-axes and direction of a standard ellipse; or of many, as arrays."""

    a: Any
    b: Any
    theta: Any  # from y (east) towards x (north), in (-π/2, π/2]

    @property
    def bearing(self) -> Any:
        """Return the bearing of the major axis, clockwise from x, in [0, π)."""
        return (np.pi / 2 - self.theta) % np.pi


def ellipse_of(variance_y: Any, variance_x: Any, covariance: Any) -> Ellipse:
    """Return the standard ellipse of these variances and their covariance, which may be arrays."""
    mean = (variance_y + variance_x) / 2
    # Rounding must not turn a circle, nor flip an upright ellipse to -90°.
    half_difference, covariance = (
        np.where(np.abs(term) <= 1e-12 * mean, 0.0, term)
        for term in ((variance_y - variance_x) / 2, covariance)
    )
    radius = np.hypot(half_difference, covariance)
    minor = np.where(mean - radius <= 1e-14 * mean, 0.0, mean - radius)
    return Ellipse(
        np.sqrt(np.abs(mean + radius)), np.sqrt(minor), np.arctan2(covariance, half_difference) / 2
    )


def ellipsoid_of(covariance: Array) -> tuple[Array, Array]:
    """Return the standard ellipsoid's semi-axes, largest first, and their directions as columns."""
    variances, directions = np.linalg.eigh(covariance)
    return np.sqrt(np.maximum(variances[..., ::-1], 0)), directions[..., ::-1]


def ellipse_factor(confidence: float) -> float:
    """Return the factor that enlarges a standard ellipse to `confidence`: √χ²₂, which is 2.4477 at 95 %."""
    return math.sqrt(-2 * math.log1p(-confidence))


def ellipsoid_factor(confidence: float) -> float:
    """Return the factor that enlarges a standard ellipsoid to `confidence`: √χ²₃."""
    from scipy.special import chdtri

    return math.sqrt(chdtri(3, 1 - confidence))


@dataclass(frozen=True)
class ConfidenceRegion:
    """A ConfidenceRegion says how far to enlarge a standard ellipse or ellipsoid.

    The enlarged one holds the true position with the probability `confidence`.
    """

    confidence: float
    degrees_of_freedom: int | None = None  # of an estimated σ̂₀; with none, the factors come from χ²

    @property
    def ellipse_factor(self) -> float:
        """Return the factor that enlarges a standard ellipse to this region's confidence.

        It is √(2 F₂,ᵣ), or √χ²₂ if σ₀ is known.
        """
        if (r := self.degrees_of_freedom) is None:
            return ellipse_factor(self.confidence)
        return math.sqrt(r * math.expm1(-2 / r * math.log1p(-self.confidence)))

    @property
    def ellipsoid_factor(self) -> float:
        """Return the factor that enlarges a standard ellipsoid: √(3 F₃,ᵣ), or √χ²₃ if σ₀ is known."""
        from scipy.special import fdtri

        if (r := self.degrees_of_freedom) is None:
            return ellipsoid_factor(self.confidence)
        return math.sqrt(3 * fdtri(3, r, self.confidence))

    @property
    def in_standard_ellipse(self) -> float:
        """Return the probability that the standard ellipse holds the true position."""
        r = self.degrees_of_freedom
        return 1 - (math.exp(-0.5) if r is None else math.pow(1 + 1 / r, -r / 2))
