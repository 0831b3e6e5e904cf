"""A formula may have kinks and pieces, but is refused where its derivative does not exist."""

import numpy as np
import pytest
from formulas.pages import problem_of
from support import refusal

import symadj as sa
from symadj.formulas.parse import parse_formula, sides_of
from symadj.formulas.program import Program


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("min(a + b, c)", "'min(a + b, c)' has a kink where its arguments are equal"),
        ("c*sign(a + b - c)", "'sign(a + b - c)' jumps at zero"),
        ("c*sign(w)", "'sign(w)' jumps at zero"),
        ("abs(w)", "'abs(w)' has a kink at zero"),
        ("mod(c, a)", "'mod(c, a)' jumps at a whole multiple of its divisor"),
        ("if(a <= 10 cm, b, c)", "'a ≤ 10 cm' is on the edge between two pieces"),
        ("if(b == 2*a, b, c)", "'b == 2*a' is on the edge between two pieces"),
    ],
)
def test_a_kink_at_the_point_is_refused(formula, cause):
    problem = problem_of("a = 0.1 m; b = 0.2 m; c = 0.3 m", f"y = {formula}", "w = a + b - c")
    assert f"the derivative of y by a does not exist at the given values: {cause}." in refusal(problem.solve)


@pytest.mark.parametrize(
    "formula",
    [
        "max(a, b, c)",  # the tie is not for the first place
        "if(n >= 0, c, a)",  # nothing moves a constant over the edge
        "c + a*sign(n)",
        "if(a > b or c > a, c, a)",
        "if(c > a, c, abs(a - b))",
        "if(c < a and log(-a/c) > 1, a, c)",
    ],
)
def test_a_kink_that_does_not_count_is_not(formula):
    problem = problem_of("a = 2 m; b = 2 m; c = 3 m", f"y = {formula}")
    problem.constant("n", 0)
    solution = problem.solve()
    assert (solution.value("y"), solution.sigma("y")) == pytest.approx((3, 0.01))


def test_a_name_with_no_value_in_a_branch_that_is_not_taken():
    formulas = {"r": parse_formula("sqrt(a)", "a"), "y": parse_formula("if(a > 0, r, 3*a)", "ar")}
    program = Program("a", "a", formulas)
    found = program.run(np.array([[4.0, -1.0]]))
    assert (
        program.jacobian(found, ["y"])[0, 0].tolist() == [0.25, 3] and np.isfinite(found.magnitudes[2]).all()
    )


def test_a_wrong_derivative_of_a_formula_in_pieces_is_marked():
    problem = problem_of("a = 3 m; b = 4 m", "y = if(a < b and a > 0, a*max(a, b), b^2)")
    assert sa.check(problem, {"derivatives": {"y": {"a": "b"}}}).correct
    assert not sa.check(problem, {"derivatives": {"y": {"a": "7.7 m"}}}).correct


def test_the_sides_of_an_equation_with_a_condition():
    assert sides_of("y == if(a >= 0 and b = 1, a, b)") == ["y ", " if(a >= 0 and b = 1, a, b)"]


def test_an_equation_with_a_condition():
    problem = problem_of("a = 3.02 m; b = 3 m", "")
    problem.equation("a = if(b >= 0, b, -b)")
    assert problem.solve().value("a") == pytest.approx(3.01)


def test_pieces_in_plain_text():
    text = problem_of("a = 3 m", "y = if(a > 0, a, -a)").solve().text()
    assert "y = ⎧ a   if a > 0" in text and "⎩ −a  otherwise" in text


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("if(t > 290 K, 1, 2)", 1),
        ("if(t > 292 K, 1, 2)", 2),
        ("max(t, 290 K) - t", 0),
        ("max(t, 300 K) - t", 8.85),
    ],
)
def test_temperatures_are_compared_on_one_scale(formula, value):
    problem = sa.Problem()
    problem.observation("t", "18 °C", sigma="0.1 K"), problem.derived("y", formula)
    assert problem.solve().value("y") == pytest.approx(value)
