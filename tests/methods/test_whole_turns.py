"""Angles on both sides of north are adjusted and propagated rightly."""

import math

import pytest

import symadj as sa

SECOND = math.radians(1 / 3600)


def readings(values, start="0°"):
    problem = sa.Problem()
    r = problem.parameter("r", start)
    for reading in problem.observations("r", values, sigma="3″"):
        problem.equation(f"{reading} = {r}")
    return problem


@pytest.mark.parametrize("start", ["0°", "360°", "90°", "180°"])
def test_whatever_the_starting_value(start):
    solution = readings(["359°59'58″", "0°00'02″"], start).solve()
    assert math.remainder(solution.value("r"), math.tau) == pytest.approx(0, abs=1e-12)
    assert solution.residual("r_1") == pytest.approx(2 * SECOND) and solution.warnings == []
    assert "reduced by that turn" in " ".join(solution.text().split())
    assert "360°00′00" not in solution.text().split("The adjusted observations")[1]


def test_a_far_start_alone_reduces_nothing():
    solution = readings(["355°00'00″", "355°00'04″"]).solve()
    assert solution.value("r") == pytest.approx(math.radians(355) + 2 * SECOND)
    assert "turn" not in solution.text()


def test_a_direction_is_shown_within_a_turn():
    text = readings(["359°59'52″", "0°00'02″"]).solve().text()
    assert "359°59′57" in text and "−0°00′03" not in text


@pytest.mark.parametrize("equation", ["b - a = c", "b - a - c", "c = b - a"])
def test_a_condition_in_gon(equation):
    problem = sa.Problem()
    for name, value in {"a": "390.0000 gon", "b": "20.0000 gon", "c": "30.0030 gon"}.items():
        problem.observation(name, value, sigma="1 mgon")
    problem.equation(equation)
    solution = problem.solve()
    assert solution.residual("c") == pytest.approx(-0.001 * math.pi / 200)
    assert "400 gon" in solution.text()


def test_each_set_of_a_batch_has_its_own_turns():
    many = readings(["359°59'58″", "0°00'02″"]).solve_many({"r_1": [math.tau - 2 * SECOND, 0, -math.tau]})
    assert many.residual("r_2") / SECOND == pytest.approx([-2, -1, -1])


def test_a_half_turn_is_no_whole_one():
    assert "over 10°" in readings(["180°", "0°"]).solve().warnings[0]


def test_a_propagated_mean_across_north_is_warned_of():
    problem = sa.Problem()
    problem.derived("m", sum(problem.observations("r", ["359°59'58″", "0°00'02″"], sigma="3″")) / 2)
    assert "both sides of zero" in problem.solve().warnings[0]
