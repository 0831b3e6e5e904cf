"""In an adjustment's variants, sizes stay positive and other observations may change sign."""

import pytest
from support import refusal

import symadj as sa

SIDES = """
[observations]
a = { value = "10.00 m", sigma = "1 cm" }
NAME = { value = "5.00 m", sigma = "1 cm" }
c = { value = "15.01 m", sigma = "1 cm" }
[equations]
F = "a + NAME = c"
[vary]
a = { from = "5 m", to = "20 m" }
c = { from = "10 m", to = "20 m" }
"""


def solved_for(write, text, name="b"):
    exercises = sa.variants(write("p.toml", text.replace("NAME", name)), 20)
    return [float(variant.inputs[0][name].removesuffix(" m")) for variant in exercises]


@pytest.mark.parametrize("name", ["hypotenuse", "H", "x", "y_1", "dh", "Delta_h"])
def test_a_length_stays_positive_whatever_its_name(name, write):
    lengths = solved_for(write, SIDES, name)
    assert min(lengths) > 0 and lengths == solved_for(write, SIDES)


@pytest.mark.parametrize(
    "text",
    [
        SIDES + 'require = ["NAME > -20 m"]',
        SIDES.replace('from = "5 m"', 'from = "-1 m"'),
        SIDES.replace('"10.00 m"', '"-10.00 m"').replace('"15.01 m"', '"-5.01 m"'),
        SIDES + '[points]\nT = ["a", "NAME"]',
    ],
    ids=["a bound below zero", "a range below zero", "a negative observation", "a coordinate"],
)
def test_a_difference_or_a_coordinate_takes_either_sign(text, write):
    values = solved_for(write, text)
    assert min(values) < 0 < max(values)


def test_ranges_that_force_a_negative_length_are_refused_with_the_remedy(write):
    text = SIDES.replace('from = "5 m", to = "20 m"', 'from = "25 m", to = "30 m"')
    message = refusal(solved_for, write, text)
    assert "keeping b positive" in message and "require a bound below zero" in message
    assert max(solved_for(write, text + 'require = ["b < 0 m"]')) < 0
