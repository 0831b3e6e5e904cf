"""SymPy's sums, integrals and units are read as formulas, or are refused with the reason."""

import math

import mpmath
import pytest
import sympy as sp
from support import refusal
from sympy.physics import units

import symadj as sa
from symadj.formulas import calculus
from symadj.formulas.compiled import evaluate
from symadj.formulas.parse import parse_formula
from symadj.formulas.plain import formula_text
from symadj.formulas.reader import FormulaReader

a, b, t = sp.symbols("a b t")
k = sp.Symbol("k", integer=True)
NAMES = {"a": "a", "b": "b"}


def test_indexed_quantities_in_a_sum():
    problem = sa.Problem()
    problem.observations("x", [1, 2, 6], unit="m", sigma="3 cm")
    x, i = sp.IndexedBase("x"), sp.Idx("i")
    problem.derived("mean", sp.Sum(x[i], (i, 1, 3)) / 3)
    problem.derived("pairs", sp.Sum(x[i] * x[k], (k, 1, i - 1), (i, 1, 3)))
    solution = problem.solve()
    assert (solution.value("mean"), solution.sigma("mean")) == pytest.approx((3, 0.03 / math.sqrt(3)))
    assert solution.value("pairs") == 20


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (a + 2 * units.km, "a + 2 km"),
        (a / (5 * units.meter), "a/(5 m)"),
        (0.5 * a * units.mm / units.s, "(0.5 mm*s^-1)*a"),
        (sp.sin(a + 30 * units.degree), "sin(a + 30°)"),
        (a * units.kg * units.foot, "(1 ft*kg)*a"),
        (3 * units.newton, "3 N"),
        (a * units.speed_of_light, "(299792458 m*s^-1)*a"),
    ],
)
def test_sympys_units(expression, text):
    tree = FormulaReader(NAMES).formula(expression)
    assert formula_text(tree) == text and parse_formula(text, NAMES) == tree


def test_an_integral_with_a_special_function():
    tree = FormulaReader(NAMES).formula(sp.Integral(sp.exp(-(t**2)), (t, 0, a)))
    assert evaluate(tree, {"a": 0.7}) == pytest.approx(
        float(mpmath.quad(lambda x: mpmath.exp(-x * x), [0, 0.7]))
    )


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (sp.Sum(a**k, (k, 1, sp.oo)), "must run from a whole number"),
        (sp.Sum(a**k, (k, 1, b)), "must run from a whole number"),
        (sp.Sum(a * k, (k, 1, 10**9)), "more than the limit"),
        (sp.Sum(a * 2 ** (2**k), (k, 1, 100)), "exponent is over the limit"),
        (sp.Derivative(sp.Function("f")(a), a), "could not work out"),
        (sp.Piecewise((a, b), (b, True)), "cannot be the condition"),
        (sp.gamma(a), "cannot be used in a formula"),
        (a < b, "cannot be used in a formula"),
    ],
    ids=str,
)
def test_what_sympy_cannot_give(expression, message):
    assert message in refusal(FormulaReader(NAMES).formula, expression)


def test_an_integral_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(calculus, "SECONDS", 0.05)
    hard = sp.Integral(sp.sqrt(1 + sp.sin(t) ** 3) * sp.exp(sp.tan(t) * a) / (b + sp.cos(t)), (t, 0, a))
    assert "in 0.05 seconds" in refusal(FormulaReader(NAMES).formula, hard)
