"""Problems and their results can be shown, changed, copied, pickled and put into tables."""

import copy
import math
import pickle

import pandas as pd
import pytest
from support import PROBLEM_EXAMPLES, refusal, solved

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


def test_tables_go_into_pandas():
    problem = rectangle()
    assert pd.DataFrame(problem.solve().table("observations")).set_index("name")["value"]["b"] == 20
    frame = pd.DataFrame(problem.solve_many({"a": [10, 30]}).table())
    assert frame["S"].tolist() == [200, 600]


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))]
)
def test_a_copy_shares_nothing(duplicate):
    problem = sa.Problem()
    problem.derived("y", 2 * (a := problem.observation("a", 3, sigma=0.1)))
    (twin := duplicate(problem)).derived("z", 3 * a)
    assert twin.solve().value("z") == 9 and "not declared" in refusal(problem.solve().value, "z")


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES[::3])
def test_solutions_pickle(name):
    solution = solved(name)
    assert pickle.loads(pickle.dumps(solution)).text() == solution.text()


def test_batches_simulations_and_more_digits_pickle():
    problem = sa.Problem()
    a, b = problem.observations("d", [1, 1.1], sigma=0.1)
    problem.equation(a**2 - b)
    solution = problem.solve(digits=30)
    results = solution, solution.simulate(200), problem.solve_many({a: [1.0]})
    for before, after in zip(results, pickle.loads(pickle.dumps(results)), strict=True):
        assert repr(after) == repr(before)
