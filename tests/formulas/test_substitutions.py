"""With show = ["substitutions"], each line that has its numbers put in is read back and worked again."""

import re

import pytest
from formulas.pages import lines, problem_of, rows
from support import PROBLEM_EXAMPLES, example_file

import symadj as sa
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.formulas.compiled import constant_value
from symadj.formulas.latex_reader import formula_from_latex
from symadj.formulas.parse import parse_formula
from symadj.units.quantity import read_quantity

CELSIUS = re.escape(r"\,\mathrm{{}^\circ C}")


def worked_again(problem, lang):
    """Return, for each line that has numbers put in, by how many last digits they miss its result."""
    plain, shown = (rows(problem.solve(show=show), lang) for show in ([], ["substitutions"]))
    misses = {}
    for row in shown:
        longer = (place for place in range(1, len(row) - 1) if row[:place] + row[place + 1 :] in plain)
        if row not in plain and (place := next(longer, None)):
            # Degrees Celsius are worked as plain numbers on their scale.
            latex = re.sub(r"(?<=\d)\\,(?=\d)|" + CELSIUS, "", row[place][2:])
            result = read_quantity(
                one_line(re.split(r" = | \\to ", row[-1][2:])[0]).removesuffix("°C"),
                language(lang).decimal_mark,
            )
            found = constant_value(parse_formula(formula_from_latex(latex, {}), []))
            misses[one_line(" ".join(row))] = abs(found - result.si) / result.notation.step
    return misses


@pytest.mark.parametrize("lang", ["en", "sl"])
def test_the_worked_examples(lang):
    misses = {}
    for name in PROBLEM_EXAMPLES:
        if name.startswith(("true_error", "conditional", "ellipse", "parametric", "toml")):
            misses |= worked_again(sa.load(example_file(name)), lang)
    assert {line: miss for line, miss in misses.items() if not miss <= 1.5} == {}
    assert len(misses) > 150


@pytest.mark.parametrize(
    ("observations", "derived", "start"),
    [
        ("a = 40.0 m; alpha = 30°", "y = a*sin(alpha)", "y = a sin α = 40.0 m · sin 30° = 20.0"),
        ("a = 40.0 m; alpha = 30°", "y = a*sin(alpha)", "∂y/∂α = a cos α = 40.0 m · cos 30° = 34.641"),
        ("a = -3 m; b = -4 m", "y = a^2 - a*b", "y = a² − ab = (−3 m)² − (−3 m) · (−4 m) = −3"),
        ("a = 4; b = 9", "y = if(a > b, sqrt(a - b), b/a)", "∂y/∂b = 1/a = 1/4 = 0.25"),
        ("R = 100 m; alpha = 30°", "L = R*alpha", "L = R α = 100 m · 0.523599 rad = 52.3"),
    ],
)
def test_how_numbers_are_put_in(observations, derived, start):
    solution = problem_of(observations, derived).solve(show=["substitutions"])
    assert any(line.startswith(start) for line in lines(solution))


def test_a_small_difference_of_large_values_gets_the_digits_that_it_needs():
    problem = problem_of("a = 1000 m; b = 1 m", "q = 1 m/(c - a)", "c = sqrt(a^2 + b^2)")
    misses = worked_again(problem, "en")
    assert any(line.startswith("q =") for line in misses) and max(misses.values()) <= 1.5
