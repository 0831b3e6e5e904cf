"""Derivatives are printed as a person leaves them. The forms are the course texts', or were worked out by
hand.
"""

import pytest
import sympy as sp
from formulas.pages import has_line, lines, problem_of
from support import solved

import symadj as sa
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.formulas import printed_derivatives
from symadj.formulas.distances import unnamed_squares, with_distances
from symadj.formulas.parse import parse_formula
from symadj.formulas.plain import formula_text
from symadj.formulas.printed_derivatives import local_derivatives
from symadj.formulas.printer import Printer
from symadj.formulas.tidy import Tidier

POINTS = "y_A = 1 m; x_A = 2 m; y_B = 31 m; x_B = 42 m"
TRIANGLE = "c = 100 m; alpha = 50°; beta = 60°"


@pytest.mark.parametrize(
    ("example", "line"),
    [
        ("true_error_03", "S = (a² tan α)/2"),
        ("true_error_03", "∂S/∂a = a tan α"),
        ("true_error_03", "∂O/∂a = 1 + tan α + 1/(cos α)"),
        ("true_error_04", "∂ν_B^A/∂y_A = (x_A − x_B)/d_AB²"),
        ("true_error_06_open_traverse.", "d_AB = √((y_B − y_A)² + (x_B − x_A)²)"),
        ("true_error_06_open_traverse.", "∂y_C/∂x_A = (d_C(y_B − y_A) cos ν_B^C)/d_AB²"),
        ("true_error_07", "∂y_T/∂α = −(d_AB sin 2β)/(2 sin²(α + β))"),
        ("true_error_07", "∂y_T/∂β = (d_AB sin 2α)/(2 sin²(α + β))"),
        ("true_error_07", "∂x_T/∂β = (d_AB sin² α)/(sin²(α + β))"),
        ("true_error_08", "∂S/∂y₂ = (x₃ − x₁)/2"),
        ("conditional_08", "∂F/∂Δy = −2(y_A + Δy − y_B)"),
        ("conditional_09", "∂F₂/∂b = 2(b + a cos(α + β))"),
        ("conditional_10", "∂F/∂y₂ = (x₄ − x₁)/((x₂ − x₁)(x₃ − x₂)(x₄ − x₂))"),
    ],
)
def test_the_course_texts(example, line):
    assert has_line(solved(example), line)


@pytest.mark.parametrize(
    ("observations", "auxiliary", "derived", "line"),
    [
        (TRIANGLE, "d = c*cos(beta)", "y = d*sin(beta)", "∂y/∂β = c cos 2β"),
        (TRIANGLE, "", "y = c*sin(beta)^2", "∂y/∂β = c sin 2β"),
        (
            TRIANGLE,
            "gamma = 180° - alpha - beta",
            "a = c*sin(alpha)/sin(gamma)",
            "∂a/∂α = (c sin β)/(sin² γ)",
        ),
        (TRIANGLE, "", "h = c*sin(alpha)*sin(beta)/sin(beta - alpha)", "∂h/∂α = (c sin² β)/(sin²(β − α))"),
        (TRIANGLE, "", "A = c^2*(tan(alpha) - alpha)", "∂A/∂α = c² tan² α"),
        ("a = 3 m; b = 4 m", "", "q = (a - b)/(a + b)", "∂q/∂a = 2b/((a + b)²)"),
        ("a = 3 m; b = 4 m", "", "f = 1/(1/a + 1/b)", "∂f/∂a = f²/a²"),
        ("a = 3 m; b = 4 m", "c = sqrt(a^2 + b^2)", "v = a*b/c", "∂v/∂a = b³/c³"),
        ("a = 3 m; b = 4 m", "", "z = acos(a/b)", "∂z/∂a = −1/(b sin z)"),
        ("a = 3 m; b = 4 m", "", "y = b + sqrt(a*(b - a))", "∂y/∂a = (b − 2a)/(2√(a(b − a)))"),
        ("S = 4 m^2", "", "r = sqrt(S/pi)", "∂r/∂S = 1/(2√(πS))"),
        (
            "a = 30 m; b = 40 m; c = 55 m",
            "s = (a + b + c)/2",
            "S = sqrt(s*(s - a)*(s - b)*(s - c))",
            "∂S/∂a = S(1/s + 1/(s − b) + 1/(s − c) − 1/(s − a))/4",
        ),
        (
            POINTS,
            "",
            "nu = atan((y_B - y_A)/(x_B - x_A)); d = hypot(x_A - x_B, y_A - y_B)",
            "∂ν/∂y_B = (x_B − x_A)/d²",
        ),
        (
            POINTS,
            "u = y_B - y_A; v = x_B - x_A",
            "nu = bearing(y_A - y_B, x_A - x_B); d = sqrt(u^2 + v^2)",
            "∂ν/∂y_A = (x_A − x_B)/d²",
        ),
        (
            "y = 3 m; x = 4 m; H = 12 m",
            "d = hypot(y, x)",
            "s = sqrt(y^2 + x^2 + H^2); z = atan2(d, H)",
            "∂z/∂H = −d/s²",
        ),
        ("a = 3 m; b = 4 m", "", "y = a*max(a, b)", "∂y/∂b = a"),
    ],
)
def test_other_exercises(observations, auxiliary, derived, line):
    assert has_line(problem_of(observations, derived, auxiliary).solve(), line)


def test_a_distance_that_the_page_has_not_had_yet_is_shown_first():
    problem = problem_of("y = 30 m; x = 40 m; nu = 36°52'", "d = sqrt(y^2 + x^2)")
    problem.equation("nu = bearing(y, x)", "F")
    shown = lines(problem.solve())
    first = next(place for place, line in enumerate(shown) if line.startswith("d = √(y² + x²) = 50"))
    assert shown[first + 1].startswith("∂F/∂y = −x/d² =")


def test_a_form_that_divides_by_zero_at_the_data_gives_way(monkeypatch):
    r = sp.Symbol("r")
    monkeypatch.setattr(Tidier, "tidy", lambda self, expression: (2 * r**2 + 6 * r) / (r + 3))
    assert has_line(problem_of("r = -3", "only_here = r^2").solve(), "∂ only_here/∂r = 2r")


def test_a_false_rewrite_is_not_printed(monkeypatch):
    monkeypatch.setattr(Tidier, "tidy", lambda self, expression: expression + sp.Rational(1, 10**9))
    (derivative,) = local_derivatives.__wrapped__("y", parse_formula("a^3", "a"), ("a",))
    assert formula_text(derivative.formula) == "3*a^2"


def test_a_rewrite_that_is_false_only_around_the_data_is_not_printed(monkeypatch):
    absolute = printed_derivatives.to_sympy(parse_formula("2*abs(q)", "q"), {})
    monkeypatch.setattr(Tidier, "tidy", lambda self, expression: absolute)
    assert has_line(problem_of("q = -3", "only_here = q^2").solve(), "∂ only_here/∂q = 2q")


def test_a_derivative_that_would_multiply_out_without_end_is_left_as_it_is():
    names = [f"x{k}" for k in range(12)]
    formula = parse_formula(f"x0*({' + '.join(names)})^40*(x1 - x0)^30", names)
    (derivative,) = local_derivatives("y", formula, ("x0",))
    assert len(formula_text(derivative.formula)) < 400


def test_an_unnamed_distance_is_found_in_either_order():
    texts = ["a/((a - b)^2 + (c - d)^2)", "c/sqrt((d - c)^2 + (b - a)^2)", "a/(a^2 + b^2)", "b/(a^2 + b^2)"]
    formulas = [parse_formula(text, "abcd") for text in texts]
    (square,) = unnamed_squares(formulas)
    shorter = [formula_text(with_distances(formula, {"s": square})) for formula in formulas]
    assert shorter == ["a/s^2", "c/s", *texts[2:]]


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("Delta_x*d*cos(nu)", "Δx · d cos ν"),
        ("d*(x - n)", "d · (x − n)"),
        ("d*x", "d · x"),
        ("f*(x - n)", "f · (x − n)"),
        ("sin(x + nu)*l", "sin(x + ν) · l"),
        ("l*n", "l · n"),
        ("d*cos(nu)", "d cos ν"),
        ("2*x*Delta_x", "2x Δx"),
        ("x*(l + n)", "x(l + n)"),
    ],
)
def test_a_dot_stands_only_where_letters_would_mislead(text, printed):
    formula = parse_formula(text, ["Delta_x", "d", "nu", "x", "f", "l", "n"])
    assert one_line(Printer(language("en"), {})(formula)) == printed


@pytest.mark.parametrize(
    ("dy", "dx", "line"),
    [
        (1, 1, "ν = arctan(y/x) = 45°"),
        (1, -1, "ν = arctan(y/x) + 180° = 135°"),
        (-1, -1, "ν = arctan(y/x) + 180° = 225°"),
        (-1, 1, "ν = arctan(y/x) + 360° = 315°"),
        (0, -1, "ν = arctan(y/x) + 180° = 180°"),
        (-1, 0, "ν = 270°"),
    ],
)
def test_a_slovene_bearing_has_its_quadrant(dy, dx, line):
    solution = problem_of(f"y = {dy}00 m; x = {dx}00 m", "nu = bearing(y, x)").solve()
    assert any(printed.startswith(line) for printed in lines(solution, "sl"))
    assert "smer(" not in solution.text("sl") and "upoštevamo kvadrant" in solution.text("sl")
    assert "ν = bearing(y, x)" in solution.text("en")


def test_the_quadrant_of_a_bearing_that_is_subtracted_and_in_gon():
    problem = sa.Problem()
    problem.observation("y", "-100 m", sigma="1 cm"), problem.constant("x", "100 m")
    problem.observation("r", "380.000 gon", sigma="1 mgon")
    problem.derived("o", "r - bearing(y, x)")
    assert any(
        line.startswith("o = r − (arctan(y/x) + 400 gon) = 30") for line in lines(problem.solve(), "sl")
    )


def test_a_new_distance_takes_no_letter_that_is_in_use():
    solution = problem_of(f"{POINTS}; d_AB = 5 m", "u = d_AB*bearing(y_B - y_A, x_B - x_A)").solve()
    assert has_line(solution, "s_AB = √((y_B − y_A)² + (x_B − x_A)²) = 50.0000 m")


def test_many_short_derivatives_stand_side_by_side():
    lengths = "; ".join(f"a_{k} = {k} m" for k in range(1, 7))
    latex = problem_of(lengths, "u = a_1*a_2 + a_3*a_4 + a_5*a_6").solve().latex()
    assert r"= a_2 = 2\,\mathrm{m} &\qquad \frac{\partial u}{\partial a_2}" in latex
