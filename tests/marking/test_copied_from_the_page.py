"""What a student copies from the page is right, however the page spells it."""

import pytest
from support import example_file

import symadj as sa

DIRECTIONS = """
[observations]
r_1 = { value = "$first", sigma = "5″" }
r_2 = { value = "$second", sigma = "5″" }
beta = { value = "$angle", sigma = "5″" }
[equations]
F = "r_2 - r_1 = beta"
[derived]
gamma = "r_2 - r_1"
"""


def directions(write, first, second, angle):
    text = DIRECTIONS.replace("$first", first).replace("$second", second).replace("$angle", angle)
    return sa.load(write("directions.toml", text))


@pytest.mark.parametrize(
    ("readings", "adjusted"),
    [
        (("0°00′00″", "40°00′00″", "40°00′09″"), "359°59′57"),
        (("0°00′01″", "40°00′01″", "40°00′09″"), "359°59′58"),
        (("359°59′59″", "40°00′08″", "40°00′00″"), "0°00′02"),
        (("0.0000 gon", "50.0000 gon", "50.0030 gon"), "399.999"),
    ],
)
def test_a_direction_lives_on_a_circle(write, readings, adjusted):
    """Each of the three observations takes a third of the misclosure."""
    problem = directions(write, *readings)
    entry = adjusted + (" gon" if "." in adjusted else "″")
    text = problem.solve().text()
    assert adjusted in text and "−0°00′0" not in text and "360°00′0" not in text
    assert sa.check(problem, {"adjusted": {"r_1": entry}}).correct


def test_work_goes_on_from_a_direction_across_zero(write):
    problem = directions(write, "0°00′00″", "40°00′00″", "40°00′09″")
    paper = {
        "matrices": {"l_hat": ["359°59′57″", "40°00′03″", "40°00′06″"]},
        "values": {"gamma": "40°00′06″"},
    }
    assert sa.check(problem, paper | {"adjusted": {"r_1": "359°59′57″"}}).correct
    assert sa.check(problem, {"adjusted": {"r_1": "-0°00′03″"}}).correct
    assert (
        "should be 359°59′57"
        in sa.check(problem, {"adjusted": {"r_1": "0°00′03″"}}).items["adjusted/r_1"]["message"]
    )
    assert problem.solve().to_dict()["observations"]["r_1"]["adjusted"] < 0


def test_decimal_commas_with_units_in_a_vector(write):
    problem = directions(write, "0.0000 gon", "50.0000 gon", "50.0032 gon")
    assert sa.check(problem, {"matrices": {"v": ["-10,67 cc", "10,67 cc", "-10,67 cc"]}}).correct


def test_a_decimal_comma_in_a_matrix_of_one_cell(write):
    text = (
        '[observations]\na = { value = "1.00 m", cofactor = 1 }\nb = { value = "1.02 m", cofactor = 0.5 }\n'
    )
    problem = sa.load(write("two.toml", text + '[equations]\nF = "a = b"'))
    assert sa.check(problem, {"matrices": {"Qe": "1,5"}}).correct


def test_weights_alone_in_the_pages_units():
    """σ₀ is 30″ in radians, and the legs have 0.05 ft and 0.08 ft."""
    paper = {"matrices": {"P": "diag(8.4616e-6, 3.3053e-6, 1, 1, 1)"}}
    assert sa.check(example_file("conditional_14"), paper).correct


def test_seconds_squared(write):
    text = '[observations]\na = "10°00′ ± 30″"\nb = "20°00′ ± 30″"\n[derived]\nc = "a + b"'
    assert sa.check(write("sum.toml", text), {"matrices": {"Sigma_yy": [["1800 (″)²"]]}}).correct


@pytest.mark.parametrize(("sigma", "is_right"), [("3 mm", True), ("2.9 mm", False)])
def test_a_circle_has_any_direction(write, sigma, is_right):
    text = f'[observations]\ny = "100.00 m ± 3 mm"\nx = "50.00 m ± {sigma}"\n[points]\nT = ["y", "x"]'
    for theta in ("45°", "-80°", "135°"):
        assert sa.check(write("circle.toml", text), {"ellipses": {"T": {"theta": theta}}}).correct is is_right
