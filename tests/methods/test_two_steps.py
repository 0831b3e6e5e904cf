"""What `take` carries from one step to the next, with numbers worked by hand."""

import math

import pytest
import sympy as sp
from support import refusal

import symadj as sa
from symadj.document.language import language
from symadj.document.render.text import as_text
from symadj.marking.forms.form import exercise_of
from symadj.problem.solution import result_of

SECOND = math.pi / 648_000
MEAN = """
[observations]
h_1 = { value = "1.234 m", sigma = "2 mm" }
h_2 = { value = "1.238 m", sigma = "2 mm" }
[parameters]
h = "1 m"
[equations]
F_1 = "h_1 = h"
F_2 = "h_2 = h"
"""
THIRD_HEIGHT = """
[take]
"first.toml" = ["h"]
[observations]
g = { value = "1.229 m", sigma = "2 mm" }
[equations]
F = "h = g"
[derived]
H = "100 m + h"
"""
TWO_ANGLES = """
[observations]
a = { value = "40°00'10″", weight = 1 }
b = { value = "30°00'10″", weight = 1 }
[derived]
s = "a + b"
[options]
"""
THIRD_ANGLE = """
[take]
"first.toml" = ["s"]
[observations]
e = { value = "109°59'10″", weight = 1 }
[equations]
F = "s + e = 180°"
[options]
"""
SIDES = """
[observations]
a = { value = "30.00 m", limit = "1 cm" }
b = { value = "10.00 m", limit = "2 cm" }
[derived]
s = "a + b"
d = "a - b"
"""
TRIANGLE = """
[constants]
c = "100 m"
[observations]
alpha = { value = "50°00'10″", sigma = "10″" }
beta = { value = "60°00'10″", sigma = "10″" }
gamma = { value = "70°00'10″", sigma = "10″" }
[equations]
F = "alpha + beta + gamma = 180°"
[derived]
y = "c*sin(alpha)*sin(beta)/sin(gamma)"
x = "c*sin(alpha)*cos(beta)/sin(gamma)"
[points]
T = ["y", "x"]
"""


@pytest.fixture
def second(write):
    """Loads a second step, after writing the first."""

    def load(first, text):
        write("first.toml", first)
        return sa.load(write("second.toml", text))

    return load


def test_check_pools_the_estimate_of_both_steps(second):
    """The heights miss their mean by 1/3, 13/3 and 14/3 mm. So σ² = (366/9)/2 mm², and σ_H² is a third."""
    problem, sigma = second(MEAN, THIRD_HEIGHT), math.sqrt(366 / 18 / 3) / 1000
    assert problem.solve().sigma("H") == pytest.approx(sigma)
    assert sa.check(problem, {"sigmas": {"H": "2.60 mm"}}).correct
    assert not sa.check(problem, {"sigmas": {"H": "3.30 mm"}}).correct  # from the second step alone


def test_the_sheet_gives_what_the_earlier_adjustment_left(second):
    """With σ₀ = σ_h = √2 mm, the first step's two residuals of 2 mm have p = 1/2, so Ω′ = 4 mm²."""
    sheet = " ".join(
        as_text([exercise_of(result_of(second(MEAN, THIRD_HEIGHT).solve()), language("en"))]).split()
    )
    assert "redundancy r′ = 1" in sheet and "Ω′ = 4 × 10⁻⁶ m², for σ₀ = 0.0014142 m" in sheet


@pytest.mark.parametrize(
    ("first_unit", "second_unit"),
    [
        ('angle_unit = "arcsec"', ""),
        ("", 'angle_unit = "arcsec"'),
        ('angle_unit = "cc"', 'angle_unit = "arcmin"'),
    ],
)
def test_weights_hold_across_working_units(second, first_unit, second_unit):
    """Three angles of weight 1 share the misclosure of 30″ alike, and s holds two of them."""
    solution = second(TWO_ANGLES + first_unit, THIRD_ANGLE + second_unit).solve()
    assert (solution.residual("s"), solution.residual("e")) == pytest.approx((20 * SECOND, 10 * SECOND))
    assert solution.warnings == []


def test_weights_that_cannot_be_converted_warn(second):
    first = (
        TWO_ANGLES.replace("[derived]", 'd = { value = "5 m", weight = 1 }\n[derived]') + 'angle_unit = "cc"'
    )
    assert "other working units" in " ".join(
        second(first, THIRD_ANGLE + 'angle_unit = "arcsec"').solve().warnings
    )


def test_a_bare_weight_is_no_sigma_in_the_next_step(second):
    text = '[take]\n"first.toml" = ["s"]\n[observations]\ne = "10° ± 5″"\n[derived]\nt = "s + e"\n'
    assert "there is no sigma for s" in refusal(second(TWO_ANGLES, text).solve)
    assert second(TWO_ANGLES + 'angle_unit = "arcsec"', text + '[options]\nsigma0 = "10″"').solve().sigma(
        "t"
    ) == pytest.approx(15 * SECOND)


def test_limits_that_share_a_source_add_up_as_in_one_step(second, tmp_path):
    """s + d is 2a, so its largest error is 2 cm, and not 3 cm + 3 cm."""
    problem = second(SIDES, '[take]\n"first.toml" = ["s", "d"]\n[derived]\nt = "s + d"\nu = "2*s"\n')
    problem.save(tmp_path / "saved.toml")
    for solution in (problem.solve(), sa.load(tmp_path / "saved.toml").solve()):
        limits = [solution.to_dict()["derived"][name]["limit"] for name in "tu"]
        assert limits == pytest.approx([0.02, 0.06]) and "same earlier observations" in solution.text()
    assert sa.check(problem, {"limits": {"t": "2 cm", "u": "6 cm"}}).correct
    assert sa.check(problem, {"limits": {"t": "6 cm"}}).first_mistake == "limits/t"
    assert problem.with_values({"s.limit": "1 cm"}).solve().to_dict()["derived"]["t"][
        "limit"
    ] == pytest.approx(0.04)


def test_a_largest_error_earns_its_point():
    """For V = πr²h it is 2πrh · 0.05 ft + πr² · 0.1 ft = 3.06 ft³."""
    problem = sa.Problem()
    r, h = (
        problem.observation("r", "1.5 ft", limit="0.05 ft"),
        problem.observation("h", "5 ft", limit="0.1 ft"),
    )
    problem.derived("V", sp.pi * r**2 * h)
    for table in ("limits", "errors"):
        marks = sa.check(problem, {"values": {"V": "35.3 ft^3"}, table: {"V": "3.06 ft^3"}}).to_dict()
        assert (marks["correct"], marks["points"], marks["possible"]) == (True, 2, 2)
    assert sa.check(problem, {"values": {"V": "35.3 ft^3"}}).to_dict()["points"] == 1


@pytest.mark.parametrize(("warm", "difference"), [("25.0 °C", 5), ("220.0 °C", 200)])
@pytest.mark.parametrize(("start", "kelvins"), [("68.0 °F", 293.15), ("20.0 °C", 293.15), ("300 K", 300)])
def test_a_taken_difference_of_temperatures_stays_one(second, tmp_path, warm, difference, start, kelvins):
    first = f'[observations]\nt_1 = "20.0 ± 0.2 °C"\nt_2 = {{ value = "{warm}", sigma = "0.2 K" }}\n'
    text = f'[take]\n"first.toml" = ["dt"]\n[observations]\nt_0 = {{ value = "{start}", sigma = "0.5 K" }}\n'
    problem = second(first + '[derived]\ndt = "t_2 - t_1"', text + '[derived]\nt = "t_0 + dt"')
    problem.save(tmp_path / "saved.toml")
    for solution in (problem.solve(), sa.load(tmp_path / "saved.toml").solve()):
        assert (solution.value("dt"), solution.value("t")) == pytest.approx(
            (difference, kelvins + difference)
        )


@pytest.mark.parametrize(("axes", "factor"), [('["y", "x"]', 19.975), ('["p", "q"]', 2.4477)])
def test_an_ellipse_has_the_redundancy_that_its_point_rests_on(second, axes, factor):
    """With r = 1 the factor is √(2 F), F = 199.5. Observations whose σ is known need only √χ²."""
    text = '[take]\n"first.toml" = ["y", "x"]\n[observations]\np = "1.00 m ± 1 mm"\nq = "2.00 m ± 2 mm"\n'
    ellipse = second(TRIANGLE, f"{text}[points]\nT = {axes}").solve().to_dict()["ellipses"]["T"]
    assert ellipse["a_confidence"] / ellipse["a"] == pytest.approx(factor, rel=1e-4)
