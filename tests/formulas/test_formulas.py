"""Formulas are read, differentiated and printed rightly."""

import math
import re

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, example, given
from hypothesis import strategies as st
from support import refusal, solved

import symadj as sa
from symadj.document.language import language
from symadj.document.render.html import mathml
from symadj.document.render.unicode_math import one_line
from symadj.formulas.arithmetic import with_digits
from symadj.formulas.compiled import evaluate
from symadj.formulas.latex_reader import formula_from_latex
from symadj.formulas.parse import parse_formula
from symadj.formulas.plain import formula_text
from symadj.formulas.printed_derivatives import local_derivatives, total_derivatives
from symadj.formulas.printer import Printer
from symadj.formulas.program import Program
from symadj.formulas.quadrants import with_quadrants
from symadj.formulas.symbols import symbol_of
from symadj.units.unit import DEGREE

POINT = {"a": 1.3, "b": 0.7, "alpha": 0.4, "nu_A__B": 2.1, "Delta_h_1": 0.9}
SYMBOLS = {name: symbol_of(name).latex for name in (*POINT, "w")}
FINE = with_digits(50)
FUNCTIONS = {
    name: getattr(mpmath, name) for name in "sin cos tan cot atan atan2 sqrt exp log tanh hypot pi".split()
}
FUNCTIONS |= {"abs": abs, "bearing": lambda y, x: mpmath.atan2(y, x) % (2 * mpmath.pi)}


def _combined(parts):
    forms = [
        "{} + {}",
        "{} - {}",
        "({}) - ({})",
        "({})*({})",
        "({})/({})",
        "{}*{}",
        "{}/({})*a",
        "-({}) + {}",
        "({})^2*{}",
        "({})^-1 + {}",
    ]
    forms += [
        "bearing({}, {})",
        "atan2({}, {})",
        "hypot({}, {})",
        "(a + 1)^(sin({}))*{}",
        "sqrt(1 + ({})^2)*({})",
        "log(2 + cos({}))/({})",
        "b^(2/3)*{} - ({})",
    ]
    single = st.builds(
        "{}({}){}".format,
        st.sampled_from("sin cos tan cot atan tanh abs".split()),
        parts,
        st.sampled_from(["", "^2"]),
    )
    return single | st.builds(str.format, st.sampled_from(forms), parts, parts)


FORMULAS = st.recursive(st.sampled_from([*POINT, *POINT, "2", "0.25", "pi"]), _combined, max_leaves=7)
FORMULAS = FORMULAS.filter(lambda text: not re.search(r"(sin|cot|tan)\(pi\)", text))  # hidden zeros and poles


def _with_digits(text, values, digits):
    with mpmath.workdps(digits):
        names = {**FUNCTIONS, **{name: mpmath.mpf(value) for name, value in values.items()}}
        return mpmath.mpf(eval(text.replace("^", "**"), names))


def by_python(text, values):
    """Return the value that Python gives the text, or NaN where it hangs on rounding, as in cot(π + π)."""
    try:
        value, finer = (_with_digits(text, values, digits) for digits in (50, 70))
    except (ZeroDivisionError, TypeError):
        return mpmath.nan
    return value if abs(value - finer) < 1e-30 else mpmath.nan


def read_back(latex, values):
    return float(evaluate(parse_formula(formula_from_latex(latex, SYMBOLS), SYMBOLS), values))


def slopes(function):
    """Return central differences at 50 digits, or None near a pole or a kink."""
    found = {}
    with mpmath.workdps(50):
        for name, value in POINT.items():
            below, middle, above = (
                function({**POINT, name: value + side * mpmath.mpf("1e-15")}) for side in (-1, 0, 1)
            )
            found[name] = float((above - below) / mpmath.mpf("2e-15"))
            if not (abs(found[name]) < 1e4 and abs(middle) < 1e4 and abs(above + below - 2 * middle) < 1e-22):
                return None
    return found


@given(FORMULAS, FORMULAS)
def test_derivatives_agree_with_finite_differences_and_print_as_they_are_computed(inner, outer):
    outer = outer.replace("Delta_h_1", "w")
    expected = slopes(lambda point: by_python(outer, {**point, "w": by_python(inner, point)}))
    assume(expected and slopes(lambda point: by_python(inner, point)))
    try:
        program = Program(
            POINT, POINT, {"w": parse_formula(inner, POINT), "y": parse_formula(outer, SYMBOLS)}
        )
    except sa.SymadjError:  # such as a - a under a fraction bar
        assume(False)
    evaluation = program.run(np.array([[value] for value in POINT.values()]))
    computed = program.jacobian(evaluation, ["y"])[0, :, 0]
    assume(np.isfinite(computed).all() and np.isfinite(evaluation.values).all())
    assert computed == pytest.approx(list(expected.values()), rel=1e-7, abs=1e-7)
    values = {**POINT, "w": float(by_python(inner, POINT))}
    printer = Printer(language("en"), {"y": symbol_of("w")})
    for derivative in total_derivatives(program, ("y",)):
        if '"y"' not in repr(derivative.formula).replace("'", '"') and math.isfinite(
            printed := read_back(printer(derivative.formula), values)
        ):
            assert printed == pytest.approx(expected[derivative.by], rel=1e-7, abs=1e-7)


@given(FORMULAS, st.sampled_from(["en", "sl"]), st.booleans())
@example("bearing(a, cos(nu_A__B))", "sl", False)
def test_a_printed_formula_equals_the_written_one(text, lang, via_sympy):
    assume(slopes(lambda point: by_python(text, point)))
    expected, tree = float(by_python(text, POINT)), parse_formula(text, POINT)
    assert parse_formula(formula_text(tree), POINT) == tree
    if via_sympy:
        from symadj.formulas.reader import FormulaReader

        names = {name: sp.Symbol(name) for name in POINT} | {
            "bearing": sa.bearing,
            "hypot": lambda x, y: sp.sqrt(x**2 + y**2),
        }
        expression = sp.sympify(text, names)
        assume(not expression.has(sp.zoo, sp.nan, sp.re, sp.im))
        tree = FormulaReader(POINT).formula(expression)
    assume(math.isfinite(evaluate(tree, POINT)))
    printer = Printer(language(lang), {}, frozenset(["alpha"]))
    # A page that writes a bearing as an arctangent adds its quadrant where it gives the value.
    latex = printer(with_quadrants(tree, POINT, DEGREE) if printer.has_arctangents else tree)
    assert read_back(latex, POINT) == pytest.approx(expected, rel=1e-8, abs=1e-8)
    assert one_line(latex) and mathml(latex)


def test_a_formula_too_wide_for_the_line_changes_form_and_keeps_its_value():
    wide = " + ".join(f"{k}*a*sin(alpha)/b" for k in range(2, 22))
    text = f"b*sqrt({wide})/(a + {wide})"
    latex = Printer(language("en"), {})(parse_formula(text, POINT))
    assert r"\sqrt" not in latex
    assert read_back(latex, POINT) == pytest.approx(float(by_python(text, POINT)))


@pytest.mark.parametrize(
    ("example", "form"),
    [
        ("true_error_01", r"\frac{b - a \cos\alpha}{D}"),
        ("true_error_04", r"-\frac{x_B - x_A}{d_{AB}^2}"),
        ("true_error_03", r"\frac{a^2}{2 \cos^2\alpha}"),
        ("true_error_02", r"H_A + s \cos z + i - l"),
        ("true_error_06_open_traverse.", r"y_B + d_C \sin\nu_B^C"),
        ("true_error_08", r"\frac{x_2 - x_4}{2}"),
        ("conditional_03", r"\hat\alpha + \hat\beta + \hat\gamma - 180^\circ"),
        ("conditional_06", r"\Delta \hat h_1 + \Delta \hat h_2 - \Delta \hat h_3"),
    ],
)
def test_textbook_forms(example, form):
    assert form in solved(example).latex()


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("nu_A__B", r"\nu_A^B"),
        ("Delta_h_1", r"\Delta h_1"),
        ("sigma_alpha", r"\sigma_\alpha"),
        ("lbar", r"\bar{l}"),
        ("b10", "b_{10}"),
        ("nu_B__T1", r"\nu_B^{T_1}"),
        ("Δh₁", r"\Delta h_1"),
    ],
)
def test_names(name, latex):
    assert symbol_of(name).latex == latex


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-a^2", -4),
        ("2^3^2", 512),
        ("a**-1", 0.5),
        ("1/2*a", 1),
        ("sin(30°)", 0.5),
        ("sin(30°00'00\")", 0.5),
        ("cos(200 gon)", -1),
        ("3 mm + 2 cm", 0.023),
        ("3 m", 15),
        ("3 km^2", 3e6),
        ("1,5*a", 3),
        ("hypot(3,4)", 5),
        ("arctg(1) + ln(1) + tg(0)", math.pi / 4),
        ("S*E*I*N*lambda", 1),
        ("2·a − α", 3),
        ("2a", 4),
        ("bearing(-1, 0)", 1.5 * math.pi),
    ],
)
def test_reading(text, value):
    values = {"a": 2.0, "m": 5.0, "alpha": 1.0} | dict.fromkeys(["S", "E", "I", "N", "lambda"], 1.0)
    assert evaluate(parse_formula(text, values), values) == pytest.approx(value)


def test_a_formula_is_never_run_as_python(tmp_path):
    assert refusal(parse_formula, f"__import__('os').mkdir('{tmp_path / 'made'}')", [])
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\frac{ab\sin\alpha}{2}", "a*b*sin(alpha)/2"),
        (r"a\cos^2\alpha", "a*cos(alpha)^2"),
        (r"\sin 2\alpha", "sin(2*alpha)"),
        (r"- a \cos{\left(\alpha \right)} + b", "b - a*cos(alpha)"),
        (r"\hat{a}^2 \nu^B_A", "a^2*nu_A__B"),
        (r"\Delta h_{1}\cdot 0{,}5", "Delta_h_1/2"),
        (r"\tan^{-1}\frac ab", "atan(a/b)"),
        (r"\sqrt[3]{a}|b - a|", "a^(1/3)*abs(b - a)"),
        (r"\sin(\alpha + 30^\circ)", "sin(alpha + pi/6)"),
        ("a/2b", "a/2*b"),
    ],
)
def test_latex_as_people_write_it(latex, text):
    assert read_back(latex, POINT) == pytest.approx(float(by_python(text, POINT)))


PIECES = [
    *"ab+-*/^(),.=019 °'{}_|[]",
    "sin",
    "sqrt(",
    "atan2(",
    "pi",
    "mm",
    "e9",
    "9^",
    r"\frac",
    r"\sqrt",
    r"\alpha",
    r"\cos",
    r"\left",
    r"\mathrm",
    r"\begin{bmatrix}",
]


@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.booleans())
def test_any_text_gives_a_formula_or_a_refusal(text, is_latex):
    try:
        tree = parse_formula(formula_from_latex(text, SYMBOLS) if is_latex else text, SYMBOLS)
        local_derivatives("y", tree, ("a",))
    except sa.SymadjError:
        return
    assert parse_formula(formula_text(tree), SYMBOLS) == tree


@pytest.mark.parametrize("degrees", [0, 30, 90, 135, 180, 225, 270, 359])
def test_bearing_in_every_quadrant(degrees):
    y, x = sp.symbols("y x")
    angle = math.radians(degrees)
    at = {y: 2 * math.sin(angle), x: 2 * math.cos(angle)}
    assert float(sa.bearing(y, x).subs(at)) == pytest.approx(angle)
    assert sp.lambdify((y, x), sa.bearing(y, x))(*at.values()) == pytest.approx(angle)
    assert float(sa.bearing(y, x).diff(y).subs(at)) == pytest.approx(math.cos(angle) / 2)


@pytest.mark.parametrize(("text", "value"), [("a + -(a) + a", 3), ("a - -a*2", 9), ("a + -a^2", -6)])
def test_a_sign_after_a_sign(text, value):
    assert evaluate(parse_formula(text, ["a"]), {"a": 3.0}) == value


@pytest.mark.parametrize("word", ["a0", "a1", "a1A"])
def test_a_declared_name_with_a_digit_is_no_unit(word):
    assert f"'{word}' is not declared" in refusal(parse_formula, f"0{word}", ["a"])


@pytest.mark.parametrize("function", ["atan2", "bearing"])
def test_the_direction_of_two_numbers(function, solve):
    solution = solve(f'[observations]\na = 1\n[derived]\ny = "a*sin({function}(2, tan(2)))"')
    assert solution.value("y") == pytest.approx(math.sin(math.atan2(2, math.tan(2)))) and solution.text()


def test_a_bearing_of_an_angle_of_numbers(solve):
    found = solve('[observations]\na = 1\n[derived]\ny = "a*bearing(2, atan2(2, 2))"').value("y")
    assert found == pytest.approx(math.atan2(2, math.pi / 4))


def test_a_bearing_of_symbols_evaluates_in_sympy():
    dy = sp.Symbol("dy")
    assert float(sa.bearing(dy, sp.sqrt(3)).evalf(subs={dy: -1})) == pytest.approx(math.radians(330))


@pytest.mark.parametrize("angle", ["30'5'", "45°1°"])
def test_a_repeated_mark_is_no_power_of_a_unit(angle):
    assert "not a unit" in refusal(parse_formula, angle, [])


def test_the_mark_of_a_fault_stands_at_it_after_a_root_sign():
    with pytest.raises(sa.SymadjError, match=r"\(b\)\+▸\*a"):
        parse_formula("√(a)+√(b)+*a", ["a", "b"])
