"""An adjustment that is cut in two equals the whole, which NumPy solves."""

import numpy as np
import pytest

import symadj as sa


def step(design, values, sigmas, name, earlier=None, by="sigma"):
    problem = sa.Problem()
    names = [f"x_{j}" for j in range(design.shape[1])]
    xs = [problem.take(earlier, name) if earlier else problem.parameter(name, 0) for name in names]
    for i, (row, value, sigma) in enumerate(zip(design.tolist(), values, sigmas, strict=True)):
        precision = {by: sigma if by == "sigma" else sigma**-2}
        observed = problem.observation(f"{name}_{i}", value, **precision)
        problem.equation(observed - sum(a * x for a, x in zip(row, xs, strict=True)))
    return problem


@pytest.mark.parametrize("by", ["sigma", "weight"])
@pytest.mark.parametrize("seed", range(6))
def test_parametric_steps(seed, by):
    rng = np.random.default_rng(seed)
    design, values, sigmas = rng.normal(size=(9, 2)).round(2), rng.normal(size=9), rng.uniform(0.5, 2, 9)
    solution = None
    for rows, name in zip(np.split(np.arange(9), [2 + seed % 3, 7]), "abc", strict=True):
        problem = step(design[rows], values[rows], sigmas[rows], name, solution, by)
        solution = problem.solve()
    whitened = design / sigmas[:, None]
    expected, (squares,), *_ = np.linalg.lstsq(whitened, values / sigmas)
    cofactors = np.linalg.inv(whitened.T @ whitened)
    assert [solution.value("x_0"), solution.value("x_1")] == pytest.approx(expected)
    assert solution.covariance(["x_0", "x_1"]) == pytest.approx(cofactors * squares / 7)
    assert problem.solve(variance="apriori").covariance(["x_0", "x_1"]) == pytest.approx(cofactors)
    assert problem.solve_many({"c_0": values[7:8]}).sigma("x_0") == pytest.approx([solution.sigma("x_0")])
    assert solution.warnings == []


def two_readings(second="10.001 m", **precision):
    first = sa.Problem()
    x = first.parameter("x", "10 m")
    first.equation(first.observation("a", "10.000 m", **precision) - x)
    first.equation(first.observation("b", second, **precision) - x)
    return first.solve()


def third_reading(earlier, name="x"):
    problem = sa.Problem()
    problem.equation(problem.observation("c", "10.011 m", sigma="5 mm") - problem.take(earlier, name))
    return problem.solve()


def test_three_equal_readings():
    solution = third_reading(two_readings(sigma="5 mm"))
    assert solution.value("x") == pytest.approx(10.004, abs=1e-12)
    assert "earlier adjustment counts too" in solution.text()


def test_after_a_perfect_fit():
    assert third_reading(two_readings("10.000 m", sigma="5 mm")).value("x") == pytest.approx(30.011 / 3)


def test_through_a_propagation():
    earlier, middle = two_readings(sigma="5 mm"), sa.Problem()
    middle.derived("y", 1 * middle.take(earlier, "x"))
    assert middle.solve().sigma("y") == pytest.approx(earlier.sigma("x")) == pytest.approx(0.0005)
    assert third_reading(middle.solve(), "y").value("y") == pytest.approx(10.004, abs=1e-12)


def test_weights_beside_sigmas_are_warned_of():
    assert "only weights" in third_reading(two_readings(weight=1)).warnings[0]


def test_conditions_one_after_the_other():
    def declared():
        problem = sa.Problem()
        return problem, problem.observations("h", [1.01, 2.02, 2.99, 1.03, 4.05], unit="m", sigma="1 cm")

    whole, (a, b, c, d, e) = declared()
    whole.equation(a + b - c), whole.equation(c + d - e)
    first, second = declared()[0], sa.Problem()
    first.equation(a + b - c)
    second.take(first.solve(), a, b, c, d, e), second.equation(c + d - e)
    expected, found = whole.solve(), second.solve()
    assert [found.value(h) for h in (a, c, e)] == pytest.approx([expected.value(h) for h in (a, c, e)])
    assert found.covariance([a, c, e]) == pytest.approx(expected.covariance([a, c, e]))


def test_results_of_two_steps_keep_their_covariance():
    """The mean of three less the mean of the first two has the variance σ²/6."""
    first = two_readings(sigma="5 mm")
    second = sa.Problem(variance="apriori")
    second.equation(second.observation("c", "10.011 m", sigma="5 mm") - second.take(first, "x"))
    last = sa.Problem(variance="apriori")
    last.take(first, "a"), last.take(second.solve(), "c"), last.parameter("u", "0 m")
    last.equation("u = a - c")
    assert last.solve().sigma("u") == pytest.approx(0.005 / 6**0.5)


def test_a_saved_step_keeps_its_earlier_fit_when_more_is_taken(tmp_path):
    """d₁ is the mean of two, with vᵀPv = 2. Against e it leaves 16/1.5, and both steps have r = 1."""
    first, other, second = sa.Problem(), sa.Problem(), sa.Problem()
    first.observations("d", [10, 10.02], unit="m", sigma="1 cm")
    first.equation("d_1 = d_2")
    other.derived("S", other.observation("a", "10.00 m", sigma="1 cm") ** 2)
    second.take(first.solve(), "d_1")
    second.observation("e", "10.05 m", sigma="1 cm")
    second.equation("e = d_1")
    second.save(tmp_path / "second.toml")
    for problem in (second, sa.load(tmp_path / "second.toml")):
        problem.take(other.solve(), "a")
        assert problem.solve().sigma("e") == pytest.approx(0.01 * ((2 + 16 / 1.5) / 2 / 3) ** 0.5)
