"""A problem takes the objects of SymPy, `uncertainties`, Pint and pandas as their users expect."""

import math

import numpy as np
import pandas as pd
import pint
import pytest
import sympy as sp
import uncertainties as un
from sympy.physics import units

import symadj as sa


def test_uncertain_values_bring_their_correlations():
    a, b = un.correlated_values([3.0, 4.0], [[0.01, 0.012], [0.012, 0.04]])
    problem = sa.Problem()
    problem.derived("c", sp.sqrt(problem.observation("a", a) ** 2 + problem.observation("b", b) ** 2))
    assert problem.solve().sigma("c") == pytest.approx(((a**2 + b**2) ** 0.5).std_dev, rel=1e-12)


def test_a_rotation_as_a_matrix():
    problem = sa.Problem()
    point = sp.Matrix(
        [problem.observation("u", "3 m", sigma="1 cm"), problem.observation("w", "4 m", sigma="1 cm")]
    )
    t = problem.constant("t", "90°")
    turned = problem.derived("r", sp.Matrix([[sp.cos(t), -sp.sin(t)], [sp.sin(t), sp.cos(t)]]) * point)
    solution = problem.solve()
    assert [solution.value(coordinate) for coordinate in turned] == pytest.approx([-4, 3])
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


@pytest.mark.parametrize(
    "values",
    [["1.5", "2,5"], [sp.Rational(3, 2), np.float32(2.5)], pd.Series([1.5, 2.5]), pd.DataFrame([1.5, 2.5])],
)
@pytest.mark.parametrize("degrees", ["°", pint.Unit("degree")])
def test_the_unit_of_a_series(values, degrees):
    problem = sa.Problem()
    problem.derived("y", sum(problem.observations("x", values, unit=degrees, sigma=["0.003", "0.004"])))
    solution = problem.solve()
    assert (solution.value("y"), solution.sigma("y")) == pytest.approx((math.radians(4), math.radians(0.005)))


def test_a_dataframe_as_a_covariance_matrix():
    problem = sa.Problem()
    a, b = problem.observation("a", 1), problem.observation("b", 2)
    problem.covariance([a, b], pd.DataFrame([[4, 0.1], [0.1, 1]], index=["b", "a"], columns=["b", "a"]))
    problem.derived("y", 2 * a + b)
    assert problem.solve().sigma("y") ** 2 == pytest.approx(4 + 0.4 + 4)
    assert problem.solve_many(pd.DataFrame({"a": [1, 2]})).value("y").tolist() == [4, 6]
