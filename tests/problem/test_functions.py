"""A function from `lambdify` gives what `solve` gives, or says what it holds fixed."""

import warnings

import numpy as np
import pytest
from scipy.optimize import minimize

import symadj as sa


@pytest.fixture
def triangle():
    problem = sa.Problem()
    a, b, c = (
        problem.observation(name, f"{side} m", sigma="10 cm")
        for name, side in zip("abc", (3.1, 3.9, 5.3), strict=True)
    )
    problem.equation(a**2 + b**2 - c**2)
    problem.derived("S", a * b / 2)
    return problem


def least_squares_area(sides):
    def squares(legs):
        return np.sum((np.array([*legs, np.hypot(*legs)]) - sides) ** 2)

    return np.prod(minimize(squares, sides[:2], tol=1e-12).x) / 2


def test_a_quantity_is_adjusted_first(triangle):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sa.SymadjWarning)
        area = triangle.lambdify("S")
    expected = [least_squares_area(np.array([3.1, 3.9, c])) for c in (5.3, 4.9)]
    assert area(3.1, 3.9, [5.3, 4.9]).tolist() == pytest.approx(expected, rel=1e-6)
    assert area(3, 4, 5) == pytest.approx(6)


def test_a_sigma_and_chosen_arguments(triangle):
    other = triangle.with_values({"c": "5.1 m", "a.sigma": "3 cm"}).solve()
    found = triangle.lambdify(["S", "S.sigma"], ["c", "a.sigma"])(5.1, 0.03)
    assert found.tolist() == pytest.approx([other.value("S"), other.sigma("S")])


def test_a_formula_says_that_it_does_not_adjust(triangle):
    with pytest.warns(sa.SymadjWarning, match="does not adjust"):
        assert triangle.lambdify("a^2 + b^2 - c^2")(3, 4, 6) == -11
