"""A page reports the reference variance, and names a blunder only as far as the tests support it."""

import re

import pytest
from support import words

import symadj as sa


@pytest.mark.parametrize(("off", "is_named"), [(0.027, False), (0.06, True)])
def test_a_blunder_is_named_only_on_evidence(off, is_named):
    problem = sa.Problem()
    x = problem.parameter("x", "0 m")
    for reading in problem.observations("d", [off, *[0.008, -0.008] * 6], unit="m", sigma="1 cm"):
        problem.equation(reading - x)
    solution = problem.solve()
    assert abs(solution.to_dict()["observations"]["d_1"]["w"]) > 1.96
    assert ("likeliest blunder in d₁" in words(solution)) == is_named


def repeated(last, options=""):
    return f"""
[observations]
d = {{ values = ["10.0000 m", "10.0100 m", "{last} m"], sigma = "1 mm" }}
[equations]
F_1 = "d_1 = d_2"
F_2 = "d_2 = d_3"
[options]
{options}
"""


def test_a_blunder_that_is_nearly_as_likely_elsewhere_is_named_with_its_rival(solve):
    """w² = 1.5 v²/σ², so those of the outer two differ by 1.0 and by 10.5."""
    assert "blunder in d₃. The |w| of d₁ is nearly as large" in words(solve(repeated("10.0201")))
    clear = words(solve(repeated("10.0210")))
    assert "blunder in d₃" in clear and "nearly as large" not in clear


def test_a_sigma0_with_no_unit_gets_none(solve):
    """v = 10, 0 and −10 mm at σ = 1 mm, so vᵀPv = 200 and σ̂₀ = 10."""
    assert re.search(
        r"σ₀² = 1 \(.*σ̂₀ = √\(vᵀ P v/r\) = 10 \(", words(solve(repeated("10.0200", "sigma0 = 1")))
    )
    assert re.search(
        r"σ̂₀ = √\(vᵀ P v/r\) = 0\.01 m = 10", words(solve(repeated("10.0200", 'sigma0 = "1 mm"')))
    )
