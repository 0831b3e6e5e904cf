"""Relations that give no formula for the unknown are solved, and conditions are found by elimination."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from support import PROBLEM_EXAMPLES, compiled_text, example_file, needs_tex, refusal, solved

import symadj as sa

KEPLER = """
[observations]
M = { value = "40°", error = "3″", sigma = "2″" }
e = { value = 0.2, error = 0.0001, sigma = 0.00002 }
[parameters]
E = "40°"
[equations]
F = "E - e*sin(E) = M"
[derived]
q = "1 - e*cos(E)"
"""
SECOND = math.radians(1 / 3600)
PARAMETRIC = [name for name in PROBLEM_EXAMPLES if name.startswith("parametric")]


def test_keplers_equation_by_the_implicit_function_theorem(solve):
    E = brentq(lambda anomaly: anomaly - 0.2 * math.sin(anomaly) - math.radians(40), 0, 2, xtol=1e-15)
    by_M, by_e = np.array([1, math.sin(E)]) / (1 - 0.2 * math.cos(E))
    solution = solve(KEPLER)
    assert solution.value("E") == pytest.approx(E, rel=1e-12)
    assert solution.error("E") == pytest.approx(by_M * 3 * SECOND + by_e * 1e-4, rel=1e-9)
    assert solution.sigma("E") == pytest.approx(math.hypot(by_M * 2 * SECOND, by_e * 2e-5), rel=1e-9)
    of_q = 0.2 * math.sin(E) * np.array([by_M, by_e]) - [0, math.cos(E)]
    assert solution.sigma("q") == pytest.approx(math.hypot(*of_q * [2 * SECOND, 2e-5]), rel=1e-9)


def test_an_implicit_page_has_no_steps_of_an_adjustment(solve):
    page = solve(KEPLER).text().lower()
    assert "implicit" in page
    assert [word for word in ("residual", "correlates", "redundan", "normal") if word in page] == []


def test_a_batch_of_implicit_relations_equals_single_solves(write):
    problem = sa.load(write("kepler.toml", KEPLER))
    batch = problem.solve_many({"e": [0.1, 0.3]})
    for index, e in enumerate([0.1, 0.3]):
        one = problem.with_values({"e": e}).solve()
        for part in ("value", "error", "sigma"):
            assert getattr(batch, part)("E")[index] == pytest.approx(getattr(one, part)("E"), rel=1e-9)


@pytest.mark.parametrize("name", PARAMETRIC)
def test_elimination_gives_the_parametric_residuals(name):
    parametric = solved(name).to_dict()
    conditional = sa.load(example_file(name)).solve(method="conditional")
    assert conditional.method == "conditional"
    largest = max(abs(expected["residual"]) for expected in parametric["observations"].values())
    for observation, expected in parametric["observations"].items():
        assert conditional.residual(observation) == pytest.approx(expected["residual"], abs=1e-6 * largest)
    for parameter, expected in parametric["parameters"].items():
        assert conditional.value(parameter) == pytest.approx(expected["value"], rel=1e-8, abs=1e-9)
        assert conditional.sigma(parameter) == pytest.approx(expected["sigma"], rel=1e-5)


def test_a_parameter_that_resists_is_named():
    problem = sa.Problem()
    x = problem.parameter("x", 1)
    for index, value in enumerate([1.84, 2.68, 3.53], 1):
        problem.equation(problem.observation(f"l_{index}", value, sigma=0.01) - x - index * sp.sin(x))
    message = refusal(problem.solve, method="conditional")
    assert "x" in message and "cannot be eliminated" in message


@needs_tex
@pytest.mark.parametrize("lang", ["en", "sl"])
def test_the_pages_compile(lang, solve, tmp_path):
    line = sa.load(example_file(PARAMETRIC[0])).solve(method="conditional")
    for solution in (solve(KEPLER), line):
        assert "=" in compiled_text(tmp_path, solution.latex(lang=lang))


def test_a_circles_parameters_resist():
    assert "R cannot be eliminated" in refusal(
        sa.load(example_file("combined_01")).solve, method="conditional"
    )
