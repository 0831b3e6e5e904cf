"""What a page prints can be read in one way only, and its numbers follow from each other."""

import math
import re

import pytest
import sympy as sp
from support import solved, words

import symadj as sa

SIDES = '[observations]\na = {value = "3 m", error = "1 cm"}\nb = "4 m"\nalpha = "40°"\n'
MEAN = """[observations]
d_1 = {value = "1532.514 m", weight = 1}
d_2 = {value = "1532.521 m", weight = "4/2"}
d_3 = {value = "1532.508 m", weight = 3}
[parameters]
D = "0 m"
[equations]
F_1 = "d_3 = D"
F_2 = "d_1 = D"
F_3 = "d_2 = D"
"""
SUM = """[observations]
a = {value = "50.010 m", sigma = "±4 mm"}
b = {value = "50.000 m", sigma = "3 mm + 20 ppm"}
c = {value = "100.030 m", sigma = "4 mm"}
[auxiliary]
s = "a + b"
[equations]
F = "s = c"
[derived]
D = {formula = "s", wanted_sigma = "5 mm"}
"""


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        ("a*tan(alpha/2)", "a tan(α/2)"),
        ("a*tan(alpha)/2", "(a tan α)/2"),
        ("asin(b*sin(alpha)/a)", "arcsin((b sin α)/a)"),
        ("a/b*a", "(a/b) a"),
        ("a/(b/a)", "a/(b/a)"),
    ],
)
def test_fractions_on_one_line(formula, printed, solve):
    assert f"y = {printed} " in solve(f'{SIDES}[derived]\ny = "{formula}"').text()


def test_a_far_starting_value_loses_no_digits(solve):
    text = solve(MEAN).text()
    assert all(figure in text for figure in ("−1532.521 m", "−9195.08", "[ δD ]  = [ 1532.51333 m ]"))


def test_the_rows_of_the_design_matrix_name_their_equations(solve):
    text = solve(MEAN).text()
    assert text.index("∂F₂/∂D") < text.index("∂F₃/∂D") < text.index("∂F₁/∂D")


def test_an_adjusted_auxiliary_has_a_hat_and_a_plan_says_that_it_is_a_priori(solve):
    solution = solve(SUM)
    assert solution.to_dict()["observations"]["b"]["sigma"] == pytest.approx(0.004)
    assert "ŝ − ĉ" in solution.text() and f"σ_D = {4 * math.sqrt(2 / 3):.2f} mm" in solution.text()


def test_results_keep_the_typed_unit_whatever_the_matrices_are_in(solve):
    assert "D̂ ]  = [ 1532.51333 m ]" in solve(MEAN, length_unit="mm").text()


def test_floats_print_as_they_were_typed():
    problem = sa.Problem()
    a, _ = problem.observations("a", [1.25, 2.5], unit="m", error=0.01)
    problem.derived("S", 1 / 3 * a**2 + math.pi * sp.Symbol("a_2") ** 2)
    assert "a₁²/3 + πa₂²" in (text := problem.solve().text()) and "2.50 m" in text


def test_units_are_upright_in_html_and_axis_labels_have_subscripts():
    page = solved("parametric_02").html()
    assert "<mtext>m</mtext>" in page and "<mi>&#x0006D;</mi>" not in page
    assert "<tspan" in page


def trilateration(count):
    """Return the page of `count` distances from T, started at (30 m, 40 m), to known points on the y axis."""
    problem = sa.Problem()
    y, x = problem.parameter("y", "30 m"), problem.parameter("x", "40 m")
    for place, name in enumerate([a + b for a in ["", *"KLMNPRS"] for b in "ABCDEFGHJ"][:count]):
        known = problem.constant(f"y_{name}", f"{20 * place} m")
        d = problem.observation(f"d_{name}", f"{math.hypot(30.01 - 20 * place, 40):.2f} m")
        problem.equation(sp.Eq(d, sp.sqrt((y - known) ** 2 + x**2)))
    return problem.solve().text()


def test_the_derivative_of_an_observation_equation_does_not_divide_by_the_equation():
    text = trilateration(3)
    assert re.search(r"∂F₁/∂y = .* = 0\.6\n", text) and re.search(r"∂F₁/∂x = .* = 0\.8\n", text)
    assert not re.search(r"/F", text)


def test_a_series_keeps_its_letters_from_the_equations_to_the_derivatives():
    assert "indexed symbols stand for" not in trilateration(9)  # so few keep their own names
    text = trilateration(61)
    (letter,) = set(re.findall(r"\(ŷ − (\w)_i\)²", text))
    assert f"∂F_i/∂y = (y − {letter}_i)/√(" in text and text.count("indexed symbols stand for") == 1


def test_exact_misclosures_share_their_decimals():
    assert "⎡ −0.25 m ⎤ ⎢ −0.30 m ⎥ f = ⎢ −0.60 m ⎥" in words(solved("parametric_01"))


def test_the_chain_rule_does_not_take_an_observations_letter():
    assert "intermediate quantities ζ" in words(solved("reduction_01"))
