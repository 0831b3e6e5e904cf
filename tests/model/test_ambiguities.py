"""Units, assumptions and names that could be dropped or misread are read rightly, warned of or refused."""

import pytest
import sympy as sp
from support import refusal

import symadj as sa
from symadj.units import unit


def one(value, sigma, formula="x"):
    problem = sa.Problem()
    problem.observation("x", value, sigma=sigma), problem.derived("y", formula)
    return problem.solve()


@pytest.mark.parametrize(
    ("value", "sigma", "expected"),
    [
        ("-500 m", "2 mm + 2 ppm", 0.003),
        ("-1000 m", "±2 mm + 2 ppm*x", 0.004),
        ("1000 m", "2 ppm + 2 mm", 0.004),
        ("1000 m", "2 mm ± 2ppm", 0.004),
        ("-1000 m", "2 ppm", 0.002),
        ("-40 m", "1 %", 0.4),
        (250, "2 %", 5),
        ("5 %", "1 %", 0.01),
        ("12 ppm", "2 ppm", 2e-6),
        (0.5, "2 ppm", 2e-6),
    ],
)
def test_shares_of_the_value(value, sigma, expected):
    assert one(value, sigma).sigma("y") == pytest.approx(expected)


@pytest.mark.parametrize("value", ["1600 mil", "3.0 mm/a", "2 1/a", "50 Grad", "45.3015 dms", "4 Nm"])
def test_ambiguous_units_are_refused(value):
    assert "ambiguous" in refusal(one, value, 0)
    assert "ambiguous" in refusal(one, 1, 0, f"x*{value}") or "1/a" in value


@pytest.mark.parametrize(
    ("value", "si"),
    [("1 ch", 20.11684), ("3937 usft", 1200), ("2 mgal", 2e-5), ("1013 mb", 101300), ("1 ac", 4046.873)],
)
def test_surveyors_units(value, si):
    assert one(value, 0).value("y") == pytest.approx(si, rel=1e-6)


@pytest.mark.parametrize(
    ("value", "words"), [("50 g", "gram ≠ gon"), ("20 C", "coulomb"), ("3 ppt", "picopint")]
)
def test_doubtful_units_are_warned_of(value, words):
    assert words in one(value, 0).warnings[0]


def test_a_broken_pint_is_not_blamed_on_the_unit(monkeypatch):
    def broken():
        raise ImportError("no Pint")

    monkeypatch.setattr(unit, "_registry", broken)
    with pytest.raises(ImportError):
        unit.read_unit("furlong")


def test_an_assumption_that_the_numbers_contradict():
    problem, x = sa.Problem(), sp.Symbol("x", positive=True)
    problem.observation("x", -3.0, sigma=0.1), problem.derived("y", sp.sqrt(x**2))
    assert "declared positive" in refusal(problem.solve)
    assert problem.solve_many({"x": [3, -3]}).ok.tolist() == [True, False]


def test_a_users_name_beside_a_generated_one():
    problem = sa.Problem(general_formula=True)
    a, c = problem.observation("a", 3, sigma=0.1, error=0.2), problem.constant("sigma_a", 5)
    problem.derived("y", a * c * problem.constant("Delta_a", 1))
    assert str(problem.variance_formula("y")) == "Delta_a**2*sigma_a**2*sigma_a_**2"
    text = problem.solve().text()
    assert "σ_(a) = 0.1" in text and "σ_a = 5" in text and "Δ(a)" in text


def test_names_that_would_print_alike(solve):
    text = solve('[observations]\nx1 = {value = 1, error = 0.1}\nx_1 = 2\n[derived]\nw = "x1 - x_1"').text()
    assert "w = x1 − x₁" in text


@pytest.mark.parametrize("formula", ["x/2x", "$x/2x$"])
def test_a_product_after_a_division_says_how_it_was_read(formula):
    solution = one(3, 0.1, formula)
    assert solution.value("y") == 4.5 and "left to right, as x/2*x" in solution.warnings[0]


@pytest.mark.parametrize("formula", ["x*sin(cot(pi))", "x*cos(1/cos(90°))", "x*atan(tan(100 gon))"])
def test_a_pole_inside_a_bounded_function(formula):
    assert "no value" in refusal(one, "2 m", "1 cm", formula)
