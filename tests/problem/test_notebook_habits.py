"""What a user of SymPy, `uncertainties` and pandas does without thinking."""

import math

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import uncertainties as un
from support import refusal
from sympy.physics import units

import symadj as sa


def rectangle():
    problem = sa.Problem("A rectangle")
    a, b = problem.observation("a", "40 m", sigma="1 cm"), problem.observation("b", "20 m", sigma="1 cm")
    problem.derived("S", a * b)
    return problem


def test_with_values_changes_a_copy():
    problem = rectangle()
    changed = problem.with_values({"a": "41 m", "a.sigma": "2 cm"}).solve()
    assert (changed.value("S"), changed.sigma("S")) == pytest.approx((820, math.hypot(0.4, 0.41)))
    assert problem.solve().value("S") == 800
    assert "S" in refusal(problem.with_values, {"S": "1 m^2"})


def test_a_cell_can_run_twice_but_not_change_a_declaration():
    problem = sa.Problem()
    for _ in range(2):
        a, b = problem.observations("d", [10.00, 10.02], unit="m", sigma="1 cm")
        problem.correlation(a, b, 0.5)
        problem.equation(a - b)
        problem.derived("D", a + b)
    assert problem.solve().value("D") == pytest.approx(20.02)
    assert "with_values" in refusal(problem.observation, "d_1", "11 m")


def test_a_problem_shows_its_declarations():
    problem = rectangle()
    assert "40 m" in str(problem) and "S" in str(problem)
    assert "<math" in problem._repr_html_()


def test_uncertain_values_bring_their_correlations():
    a, b = un.correlated_values([3.0, 4.0], [[0.01, 0.012], [0.012, 0.04]])
    problem = sa.Problem()
    problem.derived("c", sp.sqrt(problem.observation("a", a) ** 2 + problem.observation("b", b) ** 2))
    assert problem.solve().sigma("c") == pytest.approx(((a**2 + b**2) ** 0.5).std_dev, rel=1e-12)


def test_tables_go_into_pandas():
    problem = rectangle()
    assert pd.DataFrame(problem.solve().table("observations")).set_index("name")["value"]["b"] == 20
    frame = pd.DataFrame(problem.solve_many({"a": [10, 30]}).table())
    assert frame["S"].tolist() == [200, 600]


def test_a_rotation_as_a_matrix():
    problem = sa.Problem()
    point = sp.Matrix(
        [problem.observation("u", "3 m", sigma="1 cm"), problem.observation("w", "4 m", sigma="1 cm")]
    )
    t = problem.constant("t", "90°")
    turned = problem.derived("r", sp.Matrix([[sp.cos(t), -sp.sin(t)], [sp.sin(t), sp.cos(t)]]) * point)
    solution = problem.solve()
    assert [solution.value(own) for own in turned] == pytest.approx([-4, 3])
    assert solution.covariance(list(turned)) == pytest.approx(1e-4 * np.eye(2), abs=1e-18)


def test_a_problem_given_only_as_matrices():
    A, weights, f = np.array([[1, 1, 0], [0, 1, -1]]), np.array([1, 2, 4]), np.array([3, -1])
    problem = sa.Problem()
    v = sp.Matrix([problem.observation(f"l_{i}", 0, weight=int(p)) for i, p in enumerate(weights, 1)])
    problem.equation(sp.Eq(sp.Matrix(A) * v, sp.Matrix(f)))
    Q = np.diag(1 / weights)
    assert problem.solve().matrix("v") == pytest.approx(Q @ A.T @ np.linalg.solve(A @ Q @ A.T, f))


@pytest.mark.parametrize(
    "name", ["x'", r"\Delta h", "x_{1,2}", r"\bar{x}", "d (east)", sp.IndexedBase("x")[1, 2]]
)
def test_any_symbol_is_a_name(name, tmp_path):
    symbol = sp.Symbol(name) if isinstance(name, str) else name
    problem = sa.Problem()
    assert problem.observation(symbol, "3 m", sigma="1 cm") == symbol
    problem.derived("S", symbol**2)
    solution = problem.solve()
    assert (solution.value(symbol), solution.sigma("S")) == pytest.approx((3, 0.06))
    assert solution.symbolic("J") == sp.Matrix([[2 * symbol]])
    assert problem.lambdify("S", [symbol])(4) == 16
    assert problem.with_values({symbol: "5 m"}).solve().value("S") == 25
    problem.save(tmp_path / "saved.toml")
    assert sa.load(tmp_path / "saved.toml").solve().latex() == solution.latex()


def test_sympys_units_are_values():
    problem = sa.Problem()
    a = problem.observation("a", 3 * units.km, sigma=2 * units.cm)
    problem.derived("b", a + 5 * units.m)
    assert (problem.solve().value("b"), problem.solve().sigma("b")) == pytest.approx((3005, 0.02))
