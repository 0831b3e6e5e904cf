"""This module makes the steps that start from covariances: sigmas, correlations and ellipses."""

import math
from collections.abc import Sequence

import numpy as np

from symadj.formulas.symbols import script
from symadj.least_squares.ellipses import ConfidenceRegion, ellipse_of
from symadj.least_squares.linalg import Array
from symadj.marking.steps.formulas import FormulaSteps, vector_of
from symadj.marking.steps.graph import SCENARIOS, Get, Inner, WorkedStep
from symadj.procedure.step import Stage, StepKind
from symadj.units.dimension import ANGLE

_CIRCLE = 1e-9  # Semi-axes that differ by less than this share are equal but for rounding.
ELLIPSE_PARTS = {
    "a": "a",
    "b": "b",
    "theta": r"\theta",
    "bearing": r"\nu",
    "a_confidence": "k a",
    "b_confidence": "k b",
}
ELLIPSE_PARTS |= {"lambda_1": r"\lambda_1", "lambda_2": r"\lambda_2"}


def precision_step(steps: FormulaSteps, key: str, region: ConfidenceRegion) -> WorkedStep | None:
    """Return the step of the sigma, weight, correlation or part of an ellipse that `key` means, or None."""
    table, *names = key.split("/")
    variables, points = steps.model.variables, steps.model.points
    if table == "sigmas" and len(names) == 1 and names[0] in variables:
        (name,) = names
        return WorkedStep(
            key,
            StepKind.SIGMA,
            Stage.PRECISION,
            lambda get: np.sqrt(get(Inner.COVARIANCE.of(name, name))),
            steps.symbol(name, r"\sigma"),
            steps.dimensions[name],
            name,
        )
    if table in ("cofactors", "weights") and len(names) == 1 and names[0] in variables:
        return _weighting(steps, table, names[0])
    if table == "correlations" and len(names) == 2 and set(names) <= variables.keys():
        a, b = names
        symbol = r"\rho" + script("_", f"{steps.symbol(a)} {steps.symbol(b)}")
        return WorkedStep(
            key,
            StepKind.CORRELATION,
            Stage.PRECISION,
            lambda get: np.nan_to_num(
                get(Inner.COVARIANCE.of(a, b)) / get(f"sigmas/{a}") / get(f"sigmas/{b}")
            ),
            symbol,
        )
    count = {"ellipses": 1, "relative_ellipses": 2}.get(table)
    if count and len(names) == count + 1 and set(names[:-1]) <= points.keys() and names[-1] in ELLIPSE_PARTS:
        return _ellipse_part(steps, key, names[:-1], names[-1], region)
    return None


def _weighting(steps: FormulaSteps, table: str, name: str) -> WorkedStep | None:
    """Return the step of a variable's weight or cofactor, or None unless only weights are propagated.

    In such a problem the steps called covariances hold cofactors.
    """
    model, key = steps.model, f"{table}/{name}"
    if steps.is_adjustment or not model.has_weights or model.has("sigma") or model.options.sigma0:
        return None

    def compute(get: Get) -> Array:
        if table == "weights":
            return np.asarray(1 / get(f"cofactors/{name}"))
        return np.asarray(get(Inner.COVARIANCE.of(name, name)) / steps.size(steps.dimensions[name]) ** 2)

    return WorkedStep(
        key,
        StepKind.WEIGHT if table == "weights" else StepKind.COFACTOR,
        Stage.PRECISION,
        compute,
        steps.symbol(name, "p" if table == "weights" else "q"),
    )


def covariance_kind(first: str, second: str) -> StepKind:
    return StepKind.VARIANCE if first == second else StepKind.COVARIANCE


def point_covariances(steps: FormulaSteps, names: Sequence[str]) -> WorkedStep:
    """Return the inner step that an ellipse is worked from, for one point or for the line between two."""
    return WorkedStep(
        Inner.POINT_COVARIANCES.of(*names),
        StepKind.POINT_COVARIANCES,
        Stage.PRECISION,
        lambda get: _plane(steps, names, get),
        dimensions=np.full(3, steps.dimensions[steps.model.points[names[0]][0]] ** 2),
    )


def _plane(steps: FormulaSteps, names: Sequence[str], get: Get) -> Array:
    """Return σ_y², σ_x² and σ_yx of the one named point, or of the difference of the two.

    The array has a row for each scenario and these three columns, in SI.
    """
    of_points = []
    for y, x in (steps.model.points[point][:2] for point in names):
        if not steps.is_adjustment and {y, x} & set(steps.model.observations):  # their sigmas come before Σ
            of_points.append(vector_of([get(Inner.COVARIANCE.of(a, b)) for a, b in ((y, y), (x, x), (y, x))]))
            continue
        first, second = sorted((y, x), key=list(steps.model.variables).index)
        sigma_y, sigma_x = get(f"sigmas/{y}"), get(f"sigmas/{x}")
        of_points.append(
            vector_of([sigma_y**2, sigma_x**2, get(f"correlations/{first}/{second}") * sigma_y * sigma_x])
        )
    if len(names) == 1:
        return of_points[0]
    (y1, x1), (y2, x2) = (steps.model.points[point][:2] for point in names)
    shared = [
        2 * get(Inner.COVARIANCE.of(y1, y2)),
        2 * get(Inner.COVARIANCE.of(x1, x2)),
        get(Inner.COVARIANCE.of(y1, x2)) + get(Inner.COVARIANCE.of(y2, x1)),
    ]
    return np.asarray(of_points[0] + of_points[1] - vector_of(shared))


def _ellipse_part(
    steps: FormulaSteps, key: str, names: list[str], part: str, region: ConfidenceRegion
) -> WorkedStep:
    """Return the step of one of `ELLIPSE_PARTS`, for the ellipse of one named point or between two."""
    stem, coordinate = key.rpartition("/")[0], steps.model.points[names[0]][0]
    exact = region.ellipse_factor
    # Tables give the factor to three decimals, and some cut it off.
    factors = np.resize([exact, exact, round(exact, 3), math.floor(exact * 1000) / 1000], SCENARIOS)

    def compute(get: Get) -> Array:
        if part in ("a", "b"):
            return np.sqrt(get(f"{stem}/lambda_{1 if part == 'a' else 2}"))
        if part.endswith("confidence"):
            return np.asarray(get(f"{stem}/{part[0]}") * factors)
        if part == "bearing":
            return np.asarray((np.pi / 2 - get(f"{stem}/theta")) % np.pi)
        ellipse = ellipse_of(*get(Inner.POINT_COVARIANCES.of(*names)).T)
        if part == "theta" and ellipse.a[0] - ellipse.b[0] <= _CIRCLE * ellipse.a[0]:
            # A circle has no major axis, so the scenarios cover every direction.
            return np.append(0.0, np.linspace(-np.pi / 2, np.pi / 2, SCENARIOS - 1) * (1 - _CIRCLE))
        return np.asarray(
            ellipse.theta if part == "theta" else (ellipse.a if part == "lambda_1" else ellipse.b) ** 2
        )

    is_angle = part in ("theta", "bearing")
    dimension = ANGLE if is_angle else steps.dimensions[coordinate] ** (2 if part.startswith("lambda") else 1)
    kind = (
        StepKind.THETA if is_angle else StepKind.EIGENVALUE if part.startswith("lambda") else StepKind.SIGMA
    )
    return WorkedStep(
        key,
        kind,
        Stage.PRECISION,
        compute,
        ELLIPSE_PARTS[part],
        dimension,
        "" if is_angle else coordinate,
        np.pi if is_angle else 0.0,
    )
