"""This module tells how good an adjustment is: σ̂₀, the global test, and the tests of single observations."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from symadj.least_squares.linalg import Array

POWER = 0.8  # with which the smallest detectable blunder is found
_TIED = 1e-3  # test values this near the largest cannot be told from it
_RIVAL = 2.0  # in twice the log-likelihood: a blunder there is at least 1/e as likely as at the largest
_FIXED = 1e-24  # share of an observation's cofactor that is only rounding
UNCONTROLLED = 1e-8  # share of an observation's cofactor below which its residual says nothing


@dataclass(frozen=True)
class Diagonals:
    """Diagonals hold each observation's residual, and its diagonal entries in the cofactor matrices."""

    residuals: Array
    observations: Array
    adjusted: Array
    of_residuals: Array
    redundancies: Array
    weighted_residuals: Array  # Pv
    of_weighted_residuals: Array  # P Qv P


@dataclass(frozen=True)
class Earlier:
    """An Earlier sums up the adjustments whose results enter this one.

    They count in σ̂₀, as they would if all were adjusted together.
    """

    r: int = 0
    statistic: float = 0.0  # vᵀPv / σ₀²


ALONE = Earlier()


@dataclass(frozen=True)
class GlobalTest:
    statistic: float  # vᵀPv / σ₀²
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.statistic <= self.upper


@dataclass(frozen=True)
class Quality:
    """A Quality holds an adjustment's statistics. What does not apply is NaN in an array, and else None."""

    r: int
    weighted_squares: float
    sigma0_apriori: float
    has_apriori: bool
    sigma0_aposteriori: float | None
    is_aposteriori: bool  # which of the two scales the cofactors
    confidence: float
    sigma_adjusted: Array
    sigma_residual: Array
    redundancies: Array
    is_controlled: Array
    tau: Array
    w: Array
    detectable: Array
    global_test: GlobalTest | None
    w_critical: float
    tau_critical: float | None
    earlier: Earlier = ALONE

    @property
    def degrees_of_freedom(self) -> int | None:
        """Return the degrees of freedom of the σ₀ that scales the cofactors; None if it is known a priori."""
        return self.r + self.earlier.r if self.is_aposteriori else None

    @property
    def sigma0(self) -> float:
        """Return the σ₀ that scales the cofactors: a posteriori if `is_aposteriori`, or else a priori."""
        return (self.sigma0_aposteriori or 0.0) if self.is_aposteriori else self.sigma0_apriori

    def screenings(self) -> dict[str, "Screening"]:
        """Map "w" and "tau" to the Screening of that test: its largest value, its rows and critical values.

        A test that has no critical value, or no finite value, is left out.
        """
        found = {}
        for name, values, critical in (
            ("w", np.abs(self.w), self.w_critical),
            ("tau", self.tau, self.tau_critical),
        ):
            if critical is None or not np.isfinite(values).any():
                continue
            largest = float(np.nanmax(values))
            count = 1 if self.r == 1 else int(np.isfinite(values).sum())  # with r = 1 all are one test
            level = self.confidence ** (1 / count)  # Šidák's
            overall = critical_w(level) if name == "w" else critical_tau(self.r + self.earlier.r, level)
            rows = np.flatnonzero(values >= largest * (1 - _TIED)).tolist()
            found[name] = Screening(
                rows, self._rivals(name, values, rows), largest, critical, overall or critical, count
            )
        return found

    def _rivals(self, test: str, values: Array, rows: list[int]) -> list[int]:
        """Return the observations besides `rows` where a blunder would explain the residuals nearly as well.

        `values` are the statistics of the `test`, which is "w" or "tau". Each is compared with the largest of
        them.
        """
        gains = values**2
        if test == "tau":  # σ₀ is estimated too
            r = self.r + self.earlier.r
            gains = -r * np.log(np.maximum(1 - gains / r, np.finfo(float).eps))
        is_near = gains >= np.nanmax(gains) - _RIVAL
        is_near[rows] = False
        return [int(row) for row in np.flatnonzero(is_near)]


@dataclass(frozen=True)
class Screening:
    """A Screening holds the largest of many test values, and the critical values to compare it with."""

    rows: list[int]  # the observations that share it
    rivals: list[int]  # those where a blunder explains the residuals nearly as well
    largest: float
    critical: float  # for one observation that was chosen beforehand
    overall: float  # for the largest of `count`
    count: int


def chi_square_bounds(r: int, confidence: float) -> tuple[float, float]:
    """Return the lower and upper bound of the two-sided χ² test with `r` degrees of freedom."""
    from scipy.special import chdtri

    return float(chdtri(r, (1 + confidence) / 2)), float(chdtri(r, (1 - confidence) / 2))


def critical_w(confidence: float) -> float:
    """Return the two-sided critical value of the standard normal distribution at `confidence`."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


def critical_tau(r: int, confidence: float) -> float | None:
    """Return Pope's two-sided critical τ for one observation, at the redundancy `r` and `confidence`.

    Return None if r is below 2: with r = 1 every τ is 1, and there is no test.
    """
    if r < 2:
        return None
    from scipy.special import stdtrit

    t = float(stdtrit(r - 1, (1 + confidence) / 2))
    return t * math.sqrt(r / (r - 1 + t * t))


def estimated_sigma0(weighted_squares: Any, r: int, sigma0: Any, earlier: Earlier = ALONE) -> Any:
    """Return σ̂₀ of one adjustment or of many, pooled with the `earlier` ones; None with no redundancy.

    `weighted_squares` is vᵀPv, and `sigma0` is the a-priori σ₀, or 1.
    """
    total = r + earlier.r
    return np.sqrt((weighted_squares + earlier.statistic * sigma0**2) / total) if total else None


def adjusted_roots(diagonals: Diagonals) -> Array:
    """Return the roots of the adjusted observations' cofactors, with zero where one is only rounding."""
    return np.sqrt(np.where(diagonals.adjusted > _FIXED * diagonals.observations, diagonals.adjusted, 0))


def _is_controlled(diagonals: Diagonals) -> Array:
    """Tell, for each observation, whether the others check it, so that its residual says something."""
    return diagonals.of_residuals > UNCONTROLLED * diagonals.observations


def weighted_roots(diagonals: Diagonals) -> Array:
    """Return the roots of the cofactors of Pv, which standardise it, with NaN where there is no test."""
    is_testable = diagonals.of_weighted_residuals * diagonals.observations > UNCONTROLLED
    return np.sqrt(np.where(is_testable & _is_controlled(diagonals), diagonals.of_weighted_residuals, np.nan))


def assess(
    diagonals: Diagonals,
    weighted_squares: float,
    r: int,
    sigma0: float | None,
    variance: str,
    confidence: float,
    earlier: Earlier = ALONE,
) -> Quality:
    """Return the sigmas, test values and critical values of an adjustment with the redundancy `r`.

    `sigma0` is the a-priori one, if there is any. It scales the cofactors if `variance` is "apriori", or if
    there is no estimate. `weighted_squares` is vᵀPv. The estimate is pooled with the `earlier` adjustments,
    and the tests are made at `confidence`. Without `sigma0` there is no global test, and w is NaN.
    """
    estimate = estimated_sigma0(weighted_squares, r, sigma0 or 1.0, earlier)
    posterior = None if estimate is None else float(estimate)
    is_aposteriori = posterior is not None and variance != "apriori"
    scale = (posterior or 0.0) if is_aposteriori else sigma0 or 1.0
    is_controlled = _is_controlled(diagonals) & (r > 0)
    of_residuals = np.sqrt(np.where(is_controlled, diagonals.of_residuals, np.nan))
    of_weighted = np.where(is_controlled, weighted_roots(diagonals), np.nan)
    prior = sigma0 or np.nan
    w_critical = critical_w(confidence)
    return Quality(
        r=r,
        weighted_squares=weighted_squares,
        sigma0_apriori=sigma0 or 1.0,
        has_apriori=sigma0 is not None,
        sigma0_aposteriori=posterior,
        is_aposteriori=is_aposteriori,
        confidence=confidence,
        sigma_adjusted=scale * adjusted_roots(diagonals),
        sigma_residual=scale * np.nan_to_num(of_residuals),
        redundancies=np.where(is_controlled, diagonals.redundancies, 0.0),
        is_controlled=is_controlled,
        tau=np.abs(diagonals.residuals) / of_residuals / (posterior or np.nan),
        w=diagonals.weighted_residuals / of_weighted / prior,
        detectable=(w_critical + NormalDist().inv_cdf(POWER)) * prior / of_weighted,
        global_test=GlobalTest(weighted_squares / sigma0**2, *chi_square_bounds(r, confidence))
        if r and sigma0
        else None,
        w_critical=w_critical,
        tau_critical=critical_tau(r + earlier.r, confidence) if r else None,
        earlier=earlier,
    )
