"""The less common functions, such as min, mod and erf, are read, computed, differentiated and printed."""

import math

import numpy as np
import pytest
import sympy as sp
from formulas.pages import problem_of
from support import compiled_text, needs_tex, refusal

from symadj.document.language import language
from symadj.document.render.html import mathml
from symadj.document.render.unicode_math import one_line
from symadj.formulas.arithmetic import DOUBLES, with_digits
from symadj.formulas.compiled import constant_value, evaluate
from symadj.formulas.derivatives import partials
from symadj.formulas.latex_reader import formula_from_latex
from symadj.formulas.parse import parse_formula
from symadj.formulas.plain import formula_text
from symadj.formulas.printer import Printer
from symadj.formulas.program import Program
from symadj.formulas.reader import FormulaReader
from symadj.formulas.to_sympy import for_users

a, b, t = sp.symbols("a b t")
k = sp.Symbol("k", integer=True)
NAMES = {"a": "a", "b": "b"}
POINTS = [(0.3, 0.7), (0.9, 0.25), (0.55, 1.9)]

# As text, in SymPy, and in Python.
FORMULAS = [
    ("min(a, b)", sp.Min(a, b), min),
    ("a*max(a, b, 0.8)", a * sp.Max(a, b, 0.8), lambda a, b: a * max(a, b, 0.8)),
    ("mod(-5.1*a, b)", sp.Mod(-5.1 * a, b), lambda a, b: -5.1 * a % b),
    ("sec(a)^2*cosec(b)", sp.sec(a) ** 2 * sp.csc(b), lambda a, b: 1 / math.cos(a) ** 2 / math.sin(b)),
    ("log10(a)*lg(b)", sp.log(a, 10) * sp.log(b, 10), lambda a, b: math.log10(a) * math.log10(b)),
    ("log(a)/log(b)", sp.log(a, b, evaluate=False), math.log),
    ("b*sign(a - b)", b * sp.sign(a - b), lambda a, b: math.copysign(b, a - b)),
    ("asinh(a)*acosh(1 + b)", sp.asinh(a) * sp.acosh(1 + b), lambda a, b: math.asinh(a) * math.acosh(1 + b)),
    ("atanh(a) + erf(a*b)", sp.atanh(a) + sp.erf(a * b), lambda a, b: math.atanh(a) + math.erf(a * b)),
    (
        "2*if(a > b, sqrt(a - b), log(b - a))",
        2 * sp.Piecewise((sp.sqrt(a - b), a > b), (sp.log(b - a), True)),
        lambda a, b: 2 * (math.sqrt(a - b) if a > b else math.log(b - a)),
    ),
    (
        "if(0.5 <= a < b, a*b, if(not (a < 0.8 or b > 1), a/b, b^2))",
        sp.Piecewise((a * b, (a >= 0.5) & (a < b)), (a / b, ~((a < 0.8) | (b > 1))), (b**2, True)),
        lambda a, b: a * b if 0.5 <= a < b else b**2 if a < 0.8 or b > 1 else a / b,
    ),
    (
        "if(a != 0, sin(a*b)/a, b)",
        sp.Integral(sp.cos(a * t), (t, 0, b)),
        lambda a, b: math.sin(a * b) / a,
    ),
    ("a + a^2/2 + a^3/3 + b", sp.Sum(a**k / k, (k, 1, 3)) + b, lambda a, b: a + a**2 / 2 + a**3 / 3 + b),
    ("(a + b)*(a + 2*b)", sp.Product(a + k * b, (k, 1, 2)), lambda a, b: (a + b) * (a + 2 * b)),
    ("2*a*sin(b)", sp.Derivative(a**2 * sp.sin(b), a), lambda a, b: 2 * a * math.sin(b)),
    ("b*sign(a - b)", b * sp.Derivative(abs(a - b), a), lambda a, b: math.copysign(b, a - b)),
    ("if(a > b, b, 0)", b * sp.Derivative(sp.Max(a, b), a), lambda a, b: b if a > b else 0),
]
EACH = pytest.mark.parametrize(("text", "expression", "python"), FORMULAS, ids=[row[0] for row in FORMULAS])


def trees(text, expression):
    return parse_formula(text, NAMES), FormulaReader(NAMES).formula(expression)


def differences(python, x, y, step=1e-6):
    return [
        (python(x + step, y) - python(x - step, y)) / (2 * step),
        (python(x, y + step) - python(x, y - step)) / (2 * step),
    ]


@EACH
@pytest.mark.parametrize("arithmetic", [DOUBLES, with_digits(40)], ids=["doubles", "mpmath"])
def test_values_and_derivatives_of_a_batch(text, expression, python, arithmetic):
    for tree in trees(text, expression):
        program = Program("ab", "ab", {"y": tree})
        found = program.run(arithmetic.array(np.array(POINTS).T), arithmetic)
        slopes = program.jacobian(found, ["y"])[0].T.astype(float)
        assert found.values[program.row["y"]].astype(float) == pytest.approx([python(*at) for at in POINTS])
        assert slopes == pytest.approx(np.array([differences(python, *at) for at in POINTS]), abs=1e-6)


@EACH
@pytest.mark.parametrize("lang", ["en", "sl"])
def test_it_reads_back_from_its_text_and_its_latex(text, expression, python, lang):
    for tree in trees(text, expression):
        assert parse_formula(formula_text(tree), NAMES) == tree
        latex = Printer(language(lang), {})(tree)
        again = parse_formula(formula_from_latex(latex, NAMES), NAMES)
        for x, y in POINTS:
            assert evaluate(again, {"a": x, "b": y}) == pytest.approx(python(x, y))
        assert "\\" not in one_line(latex) + mathml(latex)


@EACH
def test_users_get_sympys_own_functions(text, expression, python):
    tree = parse_formula(text, NAMES)
    expressions = [for_users(node, {"a": a, "b": b}) for node in (tree, *partials(tree, ("a", "b")))]
    assert all(
        type(call).__module__.startswith("sympy.") for part in expressions for call in part.atoms(sp.Function)
    )
    for x, y in POINTS:
        found = [float(part.subs({a: x, b: y})) for part in expressions]
        assert found == pytest.approx([python(x, y), *differences(python, x, y)], abs=1e-6)


@needs_tex
@pytest.mark.parametrize("lang", ["en", "sl"])
def test_a_page_of_them_compiles(tmp_path, lang):
    derived = "; ".join(f"y_{place} = {row[0]}" for place, row in enumerate(FORMULAS[:12]))
    solution = problem_of("a = 0.3; b = 0.7", derived).solve(show=["substitutions"])
    assert language(lang).word("otherwise_word") in compiled_text(tmp_path, solution.latex(lang))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("max(a, alpha)", "cannot be combined with a length"),
        ("if(a < alpha, a, a)", "cannot be compared with a length"),
        ("if(a > 0, a, a^2)", "cannot be an alternative to a length"),
        ("erf(a)", "must be a plain number"),
        ("if(a, a, a)", "A choice is written as if(a < b"),
        ("a < a", "cannot read the formula"),
        ("if(a < 1 m, a)", "has no piece for these values"),
        ("if(a < 1 m, sqrt(-a*a), a*log(-alpha))", "'log(-alpha)' takes the logarithm"),
        ("max(a, 1,5 m)", "may be one number or two"),
    ],
)
def test_refusals(formula, message):
    assert message in refusal(lambda: problem_of("a = 3 m; alpha = 30°", f"y = {formula}").solve())


def test_dimensions_and_angles():
    derived = "u = mod(alpha, 2*pi); v = sign(a); w = if(alpha > pi, a, 2*a); z = min(a, 0)"
    solution = problem_of("a = 3 m; alpha = 400°", derived).solve()
    for part in ("u = mod(α, 360°) = 40°", "v = sgn(a) = 1", "α > 180°", "z = min(a, 0) = 0"):
        assert part in solution.text()


@pytest.mark.parametrize(
    ("text", "value"), [("max(1,5; 1)", 1.5), ("max(1,5)", 5), ("2 min + 5 sec", 125), ("mod(-1, 3)", 2)]
)
def test_reading(text, value):
    assert constant_value(parse_formula(text, [])) == value


@pytest.mark.parametrize(
    ("latex", "value"),
    [
        (r"\log_2 8 + \lg 100 + \log_{10}(1000)", 8),
        (r"2\,\mathrm{min}", 120),
        (r"\max\{1, 2\} \sinh^{-1} 1", 2 * math.asinh(1)),
        (r"\begin{cases} 1, & 2 \leq 1 \\ 5, & \text{for } 2 \neq 1 \\ \end{cases}", 5),
    ],
)
def test_latex_as_people_write_it(latex, value):
    assert constant_value(parse_formula(formula_from_latex(latex, {}), [])) == pytest.approx(value)
