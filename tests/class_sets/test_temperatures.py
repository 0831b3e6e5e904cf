"""Problems in °C and °F get variants and are marked on their own scale."""

import csv

import pytest
import sympy as sp
from support import refusal

import symadj as sa

TAPE = """
[constants]
k = "1.2e-5 1/K"
[observations]
L = { value = "30.000 m", error = "1 mm" }
t_1 = { value = "2.0 °C", error = "0.5 °C" }
t_2 = { value = "6.0 °C", error = "0.3 °C" }
[derived]
t = "(t_1 + t_2)/2"
rise = "t_2 - t_1"
D = "L*(1 + k*(t - 20 °C))"
"""
TWICE = """
[observations]
t_1 = { value = "2.00 °C", sigma = "0.1 °C" }
t_2 = { value = "2.20 °C", sigma = "0.1 °C" }
[equations]
F = "t_1 = t_2"
"""


def drawn(problem, key="t_1"):
    return [float(variant.inputs[0][key].split()[0]) for variant in sa.variants(problem, 20)]


def test_by_default_a_temperature_varies_by_ten_degrees(write):
    values = drawn(write("p.toml", TAPE))
    assert -8 <= min(values) < 0 and 6 < max(values) <= 12


@pytest.mark.parametrize(
    "rule",
    ['from = "-10 °C", to = "15 °C", step = "1 °C"', 'from = "14 °F", to = "59 °F", step = "1.8 °F"'],
)
def test_a_range_its_key_and_its_files(rule, write, tmp_path):
    sa.variants(write("p.toml", f"{TAPE}[vary]\nt_1 = {{ {rule} }}"), 12).save(tmp_path / "set", pdf=False)
    for row in csv.DictReader((tmp_path / "set/key.csv").read_text("utf-8-sig").splitlines()):
        first = float(row["given/t_1 [°C]"])
        assert first in range(-10, 16) and float(row["values/t [°C]"]) == pytest.approx((first + 6) / 2)
        assert float(row["values/D [m]"]) == pytest.approx(30 + 3.6e-4 * ((first + 6) / 2 - 20), abs=5e-5)
        marking = sa.check(*(tmp_path / f"set/{folder}/{row['id']}.toml" for folder in ("problems", "keys")))
        assert marking.items and marking.correct


@pytest.mark.parametrize(
    "condition",
    [
        "t_1 < -5 °C",
        "t_1 < 23 °F",
        "t_1 < 268.15 K",
        "t < 0.5 °C",
        "rise > 11 °C",
        "t_2 - t_1 > 11 K",
        sp.Symbol("t_1") < 268.15,
    ],
    ids=str,
)
def test_a_requirement_on_any_scale(condition, write):
    problem = sa.load(write("p.toml", TAPE))
    problem.vary("t_1", "-10.05 °C", "15 °C", "0.1 °C")
    problem.require(condition)
    assert -6.5 < max(drawn(problem)) < -5


def test_a_figure_on_another_scale_that_may_be_a_difference_is_refused(write):
    problem = sa.load(write("p.toml", TAPE))
    problem.require("t_2 - t_1 > 9 °F")
    assert "Write it on the problem's scale" in refusal(sa.variants, problem, 2)


def test_an_adjusted_temperature_may_fall_below_zero(write):
    values = drawn(write("p.toml", TWICE + '[vary]\nt_1 = { from = "-9 °C", to = "-5 °C" }'), "t_2")
    assert -9.7 < min(values) < max(values) < -4.3


@pytest.mark.parametrize(
    ("table", "name", "right", "wrong"),
    [
        ("values", "t", "4.0 °C", "277.15 °C"),
        ("values", "t", "39.2 °F", "7.2 °F"),
        ("values", "t", "277.15 K", "4.0 K"),
        ("values", "t", 277.15, 278.15),
        ("values", "rise", "4.0 °C", "277.15 K"),
        ("values", "rise", "7.2 °F", "39.2 °F"),
        ("errors", "t", "0.40 °C", "0.80 °C"),
        ("true_values", "t", "4.40 °C", "3.60 °C"),
        ("values", "D", "L*(1 + k*(t - 20 °C))", "L*(1 + k*(t + 20 °C))"),
        ("matrices", "x", ["30.000 m", "2.0 °C", "42.8 °F"], ["30.000 m", "2.0 °C", "6.0 °F"]),
    ],
)
def test_marking(table, name, right, wrong, write):
    problem = write("p.toml", TAPE)
    assert sa.check(problem, {table: {name: right}}).correct
    assert sa.check(problem, {table: {name: wrong}}).first_mistake == f"{table}/{name}"


def test_the_report_gives_the_right_figure_on_the_students_scale(write):
    item = sa.check(write("p.toml", TAPE), {"values": {"t": "32.9 °F"}}).items["values/t"]
    assert item["slip"] == "swapped-digits" and "39.20 °F" in item["message"]


def test_marking_an_adjustment(write):
    answers = {
        "equations": {"I": "t_2 - t_1 = 0 °C"},
        "matrices": {"f": ["-0.20 °C"]},
        "residuals": {"t_1": "0.10 °C"},
        "adjusted": {"t_1": "2.10 °C"},
    }
    assert sa.check(write("p.toml", TWICE), answers).correct
