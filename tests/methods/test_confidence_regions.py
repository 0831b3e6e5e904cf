import numpy as np
import pytest
from scipy import stats

import symadj as sa


def point(r, axes="yx"):
    """The first coordinate is measured r + 1 times, and the others once."""
    problem = sa.Problem()
    for axis in axes:
        unknown = problem.parameter(axis, "0 m")
        count = r + 1 if axis == "y" else 1
        for reading in problem.observations(f"l{axis}", np.arange(count) / 100, unit="m", sigma="1 cm"):
            problem.equation(reading - unknown)
    problem.point("T", *axes)
    return problem


def factor(solution):
    ellipse = solution.to_dict()["ellipses"]["T"]
    return ellipse["a_confidence"] / ellipse["a"]


@pytest.mark.parametrize("r", [1, 3, 30])
def test_the_ellipse_covers_its_share(r):
    problem, count = point(r), 20_000
    names = [*(f"ly_{i + 1}" for i in range(r + 1)), "lx_1"]
    noise = np.random.default_rng(r).normal(0, 0.01, (len(names), count))
    many, k = problem.solve_many(dict(zip(names, noise, strict=True))), factor(problem.solve())
    radii = np.hypot(many.value("y") / many.sigma("y"), many.value("x") / many.sigma("x"))
    assert k == pytest.approx((2 * stats.f.ppf(0.95, 2, r)) ** 0.5)
    assert np.mean(radii <= k) == pytest.approx(0.95, abs=0.005)
    assert problem.solve().simulate(count).inside("T")[1] == pytest.approx(0.95, abs=0.005)


@pytest.mark.parametrize("options", [{"variance": "apriori"}, {"confidence_factor": "chi2"}])
def test_chi_square(options):
    solution = point(1).solve(**options)
    assert (
        factor(solution) == pytest.approx(2.4477, abs=1e-4) and "χ" in solution.text().split("Error ell")[1]
    )


def test_the_page_names_the_factors():
    text = point(1, "yxH").solve(confidence_factor="F").text()
    assert "19.975" in text and f"{(3 * stats.f.ppf(0.95, 3, 1)) ** 0.5:.3f}" in text


def test_a_point_that_is_propagated_from_an_adjustment():
    later = sa.Problem()
    later.point("T", *later.take(point(3).solve(), "y", "x"))
    assert factor(later.solve()) == pytest.approx((2 * stats.f.ppf(0.95, 2, 3)) ** 0.5)
