"""Declarations that solve, but are probably not what was meant, draw a warning."""

import pytest
from support import PROBLEM_EXAMPLES, solved

TRIANGLE = """[observations]
a = {value = "4 m", sigma = "1 cm"}
b = {value = "3 m", sigma = "1 cm"}
alpha = {value = "30°", sigma = "5''"}
beta = {value = "60°00'10''", sigma = "5''"}
"""


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ('[derived]\ny = "atan(a/b)*180/pi"', "180/π"),
        ('[derived]\ny = "a*sin(alpha*pi/180)"', "180/π"),
        ('[constants]\nrho = 206265\n[derived]\ny = "a*alpha/rho"', "180/π"),
        ('gamma = {value = "90°", sigma = 5}\n[derived]\ny = "cos(gamma)"', "taken as radians"),
        ('[equations]\nF = "alpha + beta = 270°"', "full turn"),
        ('[equations]\nF = "a = b"', "far larger"),
    ],
)
def test_warned_of(rest, words, solve):
    assert words in " ".join(solve(TRIANGLE + rest).warnings)


@pytest.mark.parametrize("formula", ["a*sin(45*pi/180)", "a*tan(alpha/2)", "a*alpha", "2*pi*a"])
def test_right_formulas_get_no_warning(formula, solve):
    assert solve(f'{TRIANGLE}[derived]\ny = "{formula}"').warnings == []


def test_no_example_is_warned_of_a_misfit_or_a_conversion():
    texts = [text for name in PROBLEM_EXAMPLES for text in solved(name).warnings]
    assert [text for text in texts if "180" in text or "far larger" in text] == []


def test_a_single_pass_far_from_the_minimum_is_warned_of(solve):
    text = "[observations]\na = {value = 4, sigma = 0.01}\nb = {value = 4.01, sigma = 0.01}\n"
    text += '[parameters]\nx = 1\n[equations]\nF = "a = x^2"\nG = "b = x^2"'
    assert "before it converged" in solve(text, iterations=1).warnings[-1]
