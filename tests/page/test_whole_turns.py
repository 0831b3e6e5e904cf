"""A page keeps directions within a turn, and mentions whole turns only where they matter."""

import pytest
from support import example_file, solved, words

import symadj as sa


def test_a_true_bearing_past_north(solve):
    text = words(
        solve(
            '[observations]\ny = {value = "-0.01 m", error = "0.02 m"}\n[derived]\nnu = "bearing(y, 100 m)"'
        )
    )
    assert "ν̄ = 0°00′20.6″" in text.split("Answer")[1]


def test_a_circle_set_to_zero_is_adjusted_within_a_turn():
    page = sa.load(example_file("conditional_13")).solve().text()
    assert ("359°59′59.65″" in page, "−0°00′00" in page) == (True, False)


def test_an_angle_between_directions_gains_the_turn_that_a_printed_direction_lost():
    text = words(solved("conditional_13"))
    assert "359°59′59.65″" in text
    assert "r̂₅ − r̂₄ + 360° = 57°08′56.76″" in text
    assert "r̂₂ − r̂₁ = 22°01′41.50″" in text


@pytest.mark.parametrize(("beta", "is_said"), [("80°", False), ("440°", True)])
def test_whole_turns_are_mentioned_only_where_a_condition_needs_them(beta, is_said):
    problem = sa.Problem()
    problem.observation("alpha", "100°00'05″")
    problem.observation("beta", beta)
    problem.equation("bearing(1 m, 1 m) + alpha + beta = 225°")
    assert ("whole turns" in words(problem.solve())) == is_said


def test_further_passes_that_cross_north_do_not_change_a_bearing_by_a_turn():
    problem = sa.Problem()
    for name, value in {"a": "10.00 m", "b": "10.01 m", "c": "-0.00001 m"}.items():
        problem.observation(name, value, sigma="1 cm")
    problem.parameter("y", "0.5 m")
    problem.parameter("x", "10 m")
    for equation in ("a = sqrt(x^2 + y^2)", "b = x", "c = y"):
        problem.equation(equation)
    problem.derived("nu", "bearing(y, x)")
    solution = problem.solve(iterations=1)
    assert "would change a, b, x by more" in solution.warnings[0]
    assert "would change ν" not in " ".join(solution.text().split())
