"""A page shows its numbers in the units that the problem uses or asks for."""

import math
import re

import numpy as np
import pytest
from support import SECOND, STATION, solved, words


def test_conditions_in_angles_are_shown_in_seconds_and_json_keeps_radians(solve):
    solution = solve(STATION)
    assert re.search("k = P_e f = ⎡ −4″ ⎤ ⎣ −17″ ⎦", words(solution)) and "10⁻" not in words(solution)
    assert solution.to_dict()["matrices"]["k"] == pytest.approx([-4 * SECOND, -17 * SECOND])


@pytest.mark.parametrize("unit", ["arcsec", "″"])
def test_a_working_unit_of_angles(unit, solve):
    tree = solve(STATION, angle_unit=unit).to_dict()
    assert tree["matrices"]["k"] == pytest.approx([-4, -17]) and tree["statistics"]["vPv"] == pytest.approx(
        490
    )
    assert tree["observations"]["L_1"]["residual"] == pytest.approx(-4 * SECOND)


MIXED = """
[observations]
a = { value = "30°00'10″", weight = 1 }
h = { value = "50.000 m", weight = 0.25 }
s = { value = "100.030 m", weight = 0.25 }
[equations]
F = "h = s*sin(a)"
"""


def test_weights_of_angles_and_lengths_name_their_units(solve):
    (warning,) = solve(MIXED, sigma0="5″").warnings
    assert all(word in warning for word in ("rad, m", "angle_unit", "length_unit"))
    chosen = solve(MIXED, sigma0="5″", angle_unit="arcsec", length_unit="mm")
    assert chosen.warnings == [] and "refer to these units: ″, mm" in words(chosen)
    assert chosen.to_dict()["observations"]["h"]["sigma"] == pytest.approx(0.010)
    alpha = math.radians(30 + 10 / 3600)
    design = [-100_030 * math.cos(alpha) * SECOND, 1, -math.sin(alpha)]
    assert chosen.to_dict()["matrices"]["A"] == [pytest.approx(design)]


def test_ohms_stay_ohms(solve):
    text = words(solve('[observations]\nV = "5.000 ± 0.003 V"\nI = "20.00 ± 0.01 mA"\n[derived]\nR = "V/I"'))
    assert "R = V/I = 250.00 Ω" in text and "kg" not in text


def test_small_angles_and_a_unit_for_errors(solve):
    text = (
        '[observations]\na = {value = "270°00\'00″", error = "5\'15″"}\n'
        '[derived]\nb = {formula = "a", unit = "%s"}'
    )
    assert "Δb = 5′15″" in words(solve(text % "°")) and "b = 270°00′00" in words(solve(text % "'"))


def test_a_side_condition_that_equals_zero_seconds_is_an_angle():
    angles = np.radians([22 + 1 / 60 + 42.51 / 3600, 16 + 44 / 60 + 31.2 / 3600])
    row = solved("conditional_13").matrix("A")[3]
    assert row[:3] == pytest.approx([-1 / np.tan(angles[0]), sum(1 / np.tan(angles)), -1 / np.tan(angles[1])])
