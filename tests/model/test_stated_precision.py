"""An observation's precision may be stated as a weight, a cofactor, a limit or a ± after its value."""

import math
import re

import pytest
from support import SECOND, refusal, words

import symadj as sa


def test_weights_in_and_weights_out(solve):
    solution = solve(
        '[observations]\na = {value = "30°", weight = 1}\n'
        'b = {value = "40°", weight = 2}\n[derived]\nc = "a + b"'
    )
    assert (
        "q_c = 1.5, p_c = 2/3" in words(solution) and "σ" not in words(solution) and solution.warnings == []
    )
    assert [solution.to_dict()["derived"]["c"][key] for key in ("cofactor", "weight")] == pytest.approx(
        [1.5, 2 / 3]
    )


@pytest.mark.parametrize(("table", "cofactor"), [("cofactors", 2), ("weights", 2)])
def test_a_full_matrix(table, cofactor, solve):
    text = (
        f'[observations]\na = "1 m"\nb = "2 m"\n[{table}]\n"a, b" = [[2, -1], [-1, "4/2"]]\n'
        f'[derived]\nc = "a + b"\nd = "a"'
    )
    derived = solve(text).to_dict()["derived"]
    assert derived["c"]["cofactor"] == pytest.approx(cofactor)
    assert derived["d"]["cofactor"] == pytest.approx(2 if table == "cofactors" else 2 / 3)


def test_a_cofactor_as_a_formula(solve):
    text = '[constants]\nd = {values = [10, 30], unit = "m"}\n[observations]\n'
    text += 'h = {values = [1.00, 1.04], unit = "m", cofactor = "d_i/(5 m)"}\n[equations]\nF = "h_1 = h_2"'
    solution = solve(text)
    assert solution.value("h_1") == pytest.approx(1.01) and "q_h₂ = d₂/(5 m) = 6" in words(solution)
    assert "Divide it by a unit" in refusal(solve, text.replace("/(5 m)", ""))


def test_limits_of_error(solve):
    text = (
        '[observations]\nr = {value = "1.5 ft", limit = "0.05 ft"}\nh = {value = "5 ft", limit = "0.1 ft"}\n'
    )
    solution = solve(text + '[derived]\nV = "pi*r^2*h"\nw = "r - h"')
    derived = solution.to_dict()["derived"]
    assert derived["V"]["limit"] == pytest.approx(math.pi * (0.75 + 0.225) * 0.3048**3)
    assert derived["w"]["limit"] == pytest.approx(0.15 * 0.3048)
    assert (
        "3.06 ft³" in words(solution)
        and not re.search(r"\d m\b", words(solution))
        and solution.warnings == []
    )


@pytest.mark.parametrize(("distribution", "square"), [("rectangular", 3), ("triangular", 6)])
def test_a_distribution_within_a_limit(distribution, square):
    problem = sa.Problem()
    t = problem.observation("t", "20 °C", limit="0.5 °C", distribution=distribution)
    problem.derived("y", t), problem.derived("z", "abs(t - 20.5 °C) + t")
    solution = problem.solve()
    assert (
        solution.sigma("y") == pytest.approx(0.5 / square**0.5)
        and "limit" not in solution.to_dict()["derived"]["y"]
    )
    simulation = solution.simulate(20_000)
    assert simulation.sigma("y") == pytest.approx(0.5 / square**0.5, rel=0.02)
    assert simulation.sigma("z") < 1e-9  # no sample leaves the limit


@pytest.mark.parametrize(
    ("typed", "value", "sigma"),
    [
        ("40.00 ± 0.05 m", 40, 0.05),
        ("(40,00 ± 0,05) m", 40, 0.05),
        ("40.00 m +/- 5 cm", 40, 0.05),
        ("-40 m ± 1 %", -40, 0.4),
        ("1000 m ± 2 mm + 2 ppm", 1000, 0.004),
        ("45-30-00 ± 3″", math.radians(45.5), 3 * SECOND),
        ("N26°10'E ± 1'", math.radians(26 + 1 / 6), 60 * SECOND),
        ("S 75 25 00 E ± 1'", math.radians(104 + 35 / 60), 60 * SECOND),
        ("S15°30'W ± 1'", math.radians(195.5), 60 * SECOND),
        ("N1°42'W ± 1'", math.radians(358.3), 60 * SECOND),
    ],
)
def test_values_as_courses_write_them(typed, value, sigma):
    problem = sa.Problem()
    problem.derived("y", problem.observation("x", typed))
    solution = problem.solve()
    assert (solution.value("y"), solution.sigma("y")) == pytest.approx((value, sigma))
    assert typed[0] != "N" or typed.split(" ")[0].replace("'", "′") in solution.text()
