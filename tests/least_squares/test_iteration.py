"""The solver reaches the minimum of hard fits, which is known by construction."""

import numpy as np
import pytest
import sympy
from curves import fit
from scipy import optimize

import symadj as sa
from symadj.least_squares.iteration import Status

X = np.arange(1.0, 17.0)
# The curve, its minimum and a far start.
VALLEYS = {
    "power of a shifted x": ("b1*(b2 + x)**(-1/b3)", [-800, 30, 0.7], [-300, 20, 0.9]),
    "pole beside the data": ("b1*exp(b2/(x + b3))", [0.01, 900, 60], [3, 70_000, 4000]),
    "plateau": ("b1*(1 - exp(-b2*x))", [150, 0.3], [1, 2]),
    "settlement": ("b1*(1 - exp(-(x/b2)**b3))", [30, 25, 0.8], [1, 1, 1]),
    "close decays": ("b1*exp(-b2*x) + b3*exp(-b4*x)", [1, 0.1, 2, 0.16], [5, 0.02, 5, 0.6]),
    "zero at the start": ("b1/(1 + exp(b2 - b3*x))", [70, 4, 0.5], [0, 0, 0.1]),
}


def observed_with_minimum(formula, minimum):
    """The errors are orthogonal to the curve's derivatives, so the gradient of vᵀv vanishes at `minimum`."""
    names, curve = [f"b{i + 1}" for i in range(len(minimum))], sympy.sympify(formula)
    values, *slopes = sympy.lambdify([*names, "x"], [curve, *map(curve.diff, names)])(*minimum, X)
    basis = np.linalg.qr(np.array(slopes).T)[0]
    errors = 1e-5 * np.abs(values).mean() * np.random.default_rng(0).normal(size=len(X))
    return values + errors - basis @ (basis.T @ errors)


def problem_of(name):
    formula, minimum, start = VALLEYS[name]
    problem = sa.Problem()
    for i, value in enumerate(start, 1):
        problem.parameter(f"b{i}", value)
    for i, y in enumerate(observed_with_minimum(formula, minimum).tolist(), 1):
        problem.observation(f"y_{i}", y)
        problem.equation(f"y_{i} = {sympy.sympify(formula).subs('x', i)}")
    return problem, minimum


@pytest.mark.parametrize("is_explicit", [True, False])
@pytest.mark.parametrize("name", VALLEYS)
def test_a_valley_is_followed_to_its_minimum(name, is_explicit):
    formula, minimum, start = VALLEYS[name]
    outcome = fit(formula, {"x": X}, observed_with_minimum(formula, minimum), start, is_explicit)
    assert outcome.status[0] == Status.SOLVED and outcome.parameters[0] == pytest.approx(minimum, rel=1e-7)
    assert any(record.is_damped for record in outcome.history)


def test_a_false_minimum_at_the_end_of_a_hard_way_is_not_the_answer():
    formula, minimum = "b1*x + b2*exp(-((x - b3)/b4)**2)", [1, 5, 6, 1.5]
    outcome = fit(formula, {"x": X}, observed_with_minimum(formula, minimum), [3, 1, 10, 8])
    assert np.abs(outcome.parameters[0]) == pytest.approx(minimum, rel=1e-7)


def test_rosenbrocks_valley_a_thousand_times_narrower():
    rows = {"p": np.array([1e4, 0, 0]), "q": np.array([0, 1, 1])}
    outcome = fit("p*(b2 - b1**2) + q*b1", rows, np.array([0, 1.9, 2.1]), [-1.2, 1])
    assert outcome.parameters[0] == pytest.approx([2, 4]) and outcome.passes[0] < 100


def test_large_residuals_from_which_gauss_newton_is_repelled():
    """At b1 = 0 the residuals' curvature is three times the normal matrix, so each plain step triples."""
    rows = {"p": np.array([0, -3])}
    outcome = fit("b1 + p*b1**2", rows, np.array([-1, 1]), [1])
    assert outcome.status[0] == Status.SOLVED and outcome.parameters[0, 0] == pytest.approx(0, abs=1e-6)


def test_an_ordinary_fit_takes_plain_gauss_newton_steps():
    observed, parameters = observed_with_minimum("b1*exp(b2*x)", [2, 0.1]), np.array([2.3, 0.11])
    history = fit("b1*exp(b2*x)", {"x": X}, observed, parameters).history
    assert len(history) > 2
    for record in history:
        growth = np.exp(parameters[1] * X)
        design = np.array([growth, parameters[0] * X * growth]).T
        parameters = parameters + np.linalg.lstsq(design, observed - parameters[0] * growth)[0]
        assert record.parameters == pytest.approx(parameters, rel=1e-12) and not record.is_damped


def test_each_set_of_a_batch_goes_its_own_way():
    formula, minimum, start = VALLEYS["pole beside the data"]
    starts = [minimum, start, [np.nan, 1, 1], [0.02, 800, 55]]
    observed = observed_with_minimum(formula, minimum)
    together = fit(formula, {"x": X}, observed, starts)
    assert together.status.tolist() == [Status.SOLVED, Status.SOLVED, Status.UNDEFINED, Status.SOLVED]
    assert together.parameters[[0, 1, 3]] == pytest.approx(np.tile(minimum, (3, 1)), rel=1e-7)
    assert together.passes.tolist() == [fit(formula, {"x": X}, observed, start).passes[0] for start in starts]


def test_parameters_that_act_only_together_are_undetermined():
    assert fit("b1*b2*x", {"x": X}, 3 * X + np.sin(X), [1, 1]).status[0] == Status.UNDETERMINED


def test_a_minimum_at_infinity_is_no_solution():
    assert fit("b1*(1 - exp(-b2*x))", {"x": X}, X + 0.01 * X**2, [10, 0.1]).status[0] != Status.SOLVED


@pytest.mark.parametrize("name", ["power of a shifted x", "settlement"])
def test_with_more_digits(name):
    problem, minimum = problem_of(name)
    solution = problem.solve(digits=30)
    assert [solution.value(f"b{i}") for i in (1, 2, 3)] == pytest.approx(minimum, rel=1e-7)


def test_with_a_constraint_that_the_start_misses():
    problem, minimum = problem_of("power of a shifted x")
    problem.equation("b2*b3 = 21")
    solution = problem.solve()
    assert [solution.value(f"b{i}") for i in (1, 2, 3)] == pytest.approx(minimum, rel=1e-7)


def test_with_errors_in_both_coordinates():
    rng = np.random.default_rng(3)
    x, y = X + rng.normal(0, 0.01, 16), 150 * (1 - np.exp(-0.3 * X)) + rng.normal(0, 0.01, 16)
    problem = sa.Problem()
    problem.parameter("a", 1), problem.parameter("k", 2)
    for i in range(16):
        problem.observation(f"x_{i}", x[i], sigma=0.01), problem.observation(f"y_{i}", y[i], sigma=0.01)
        problem.equation(f"y_{i} = a*(1 - exp(-k*x_{i}))")
    best = optimize.least_squares(
        lambda p: np.append(p[2:] - x, p[0] * (1 - np.exp(-p[1] * p[2:])) - y), [150, 0.3, *x], method="lm"
    )
    solution = problem.solve()
    assert [solution.value("a"), solution.value("k")] == pytest.approx(best.x[:2], rel=1e-6)
