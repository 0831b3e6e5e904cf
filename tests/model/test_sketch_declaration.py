"""A [sketch] table is read, is refused where it is faulty, and is written back as it was meant."""

import tomllib

import pytest
import sympy as sp
from drawings import sketch_of
from support import PROBLEM_EXAMPLES, example_file, refusal

import symadj as sa
from symadj.formulas.reader import FormulaReader
from symadj.model.model import Model, Variable
from symadj.model.sketch_declaration import read_sketch, sketch_table
from symadj.problem.toml_writer import problem_text

PROBLEM = """[observations]
a = { value = "40 m", error = "3 cm" }
b = { value = "60 m", error = "-5 cm" }
alpha = { value = "45°", error = "2'" }
[derived]
D = "sqrt(a^2 + b^2 - 2*a*b*cos(alpha))"
[sketch]
"""
POINTS = 'points = { A = ["0 m", "0 m"], B = ["a", "0 m"], C = ["b*cos(alpha)", "b*sin(alpha)"] }\n'
USUAL = POINTS + 'lines = { a = "A B", b = "A C", D = "B C" }\nangles = { alpha = "B A C" }\n'


@pytest.mark.parametrize(
    ("sketch", "words"),
    [
        ('lines = { a = "A B" }', "needs a table of points"),
        ('points = ["A", "B"]', "needs a table of points"),
        ('points = { A = "0 m, 0 m" }', "points: A: a point is a list of two coordinates"),
        ("points = { A = [0, 0, 0] }", "a list of two coordinates"),
        ("points = { A = 3 }", "a list of two coordinates"),
        ("points = { A = [true, 0] }", "points: A: "),
        ("points = { A = [[0, 1], 0] }", "points: A: "),
        ('points = { A = ["c", 0] }', "points: A: 'c' is not declared"),
        ('points = { A = ["a +", 0] }', "points: A: "),
        (
            'points = { A = ["a", 0], B = [10, 0] }',
            "B: '10' is a plain number, but 'a' of the point A is a len",
        ),
        ('points = { A = ["a", "alpha"] }', "'alpha' is an angle"),
        ('points = { A = ["a + alpha", 0] }', "cannot be added"),
        ('points = { "α" = [0, 0], alpha = [1, 0] }', "stands twice"),
        ('points = { "" = [0, 0] }', "1 to 60 characters"),
        (POINTS + 'line = { a = "A B" }', "Did you mean 'lines'?"),
        (POINTS + 'lines = { c = "A B" }', 'for none, write lines = ["A B"]'),
        (POINTS + 'lines = { a = "A E" }', "lines: a: 'E' is not among the points"),
        (POINTS + 'lines = { a = "AB" }', 'Part the names by blanks: "A B"'),
        (POINTS + 'lines = { a = "A-B" }', 'Part the names by blanks: "A B"'),
        (POINTS + 'lines = { a = "A B C" }', "it takes two points"),
        (POINTS + 'lines = { a = "" }', "it takes two points"),
        (POINTS + "lines = 3", "'3' is not among the points"),
        (POINTS + 'lines = { a = "A A" }', "names one point twice"),
        (POINTS + 'lines = { alpha = "A B" }', "cannot label a line"),
        (POINTS + 'angles = { a = "B A C" }', "it is a length, so it cannot label an angle"),
        (POINTS + 'angles = { alpha = "B A" }', "with the vertex in the middle"),
        (POINTS + 'angles = { alpha = "B A B" }', "names one point twice"),
        (POINTS + 'bearings = { alpha = "B A C" }', "the station and the target"),
        (POINTS + 'curves = "A B"', "three or more points"),
        (POINTS + 'areas = "A B"', "encloses nothing"),
        (POINTS + 'fixed = "A F"', "fixed: 'F' is not among the points"),
        (POINTS + 'fixed = "A"\nhidden = "A"', "both fixed and hidden"),
        (POINTS + 'hidden = "A B C"', "all points are hidden"),
        (POINTS + "axes = true", 'as in axes = "y x"'),
        ("points = {" + ", ".join(f"P{i} = [{i}, 0]" for i in range(101)) + "}", "over the limit of 100"),
    ],
)
def test_refusals(sketch, words, solve):
    message = refusal(solve, PROBLEM + sketch)
    assert "problem.toml: sketch: " in message
    assert words in message


@pytest.mark.parametrize(
    "sketch",
    [
        USUAL.replace('"A B"', '"A, B"').replace('"A C"', '["A", "C"]').replace('"B C"', '" B   C "'),
        USUAL.replace("lines", "Lines").replace("{ alpha", '{ "α"').replace('"0 m"', "0"),
        POINTS + 'lines = [{ a = "A B" }, { b = "A C", D = "B C" }]\n[sketch.angles]\nalpha = "B A C"',
    ],
)
def test_other_spellings_give_the_same_figure(sketch, solve):
    assert sketch_of(solve(PROBLEM + sketch)) == sketch_of(solve(PROBLEM + USUAL))


def test_python_twin(solve):
    problem = sa.Problem()
    a, b = problem.observation("a", "40 m", error="3 cm"), problem.observation("b", "60 m", error="-5 cm")
    alpha = problem.observation("alpha", "45°", error="2'")
    side = problem.derived("D", sp.sqrt(a**2 + b**2 - 2 * a * b * sp.cos(alpha)))
    first, second, third = sp.symbols("A B C")
    problem.sketch(
        {first: (0, 0), second: sp.Tuple(a, 0), third: sp.Matrix([b * sp.cos(alpha), b * sp.sin(alpha)])},
        lines={a: (first, second), b: "A C", side: ["B", third]},
        angles={alpha: "B A C"},
    )
    assert sketch_of(problem.solve()) == sketch_of(solve(PROBLEM + USUAL))


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_examples_are_written_back(name, solve):
    first = sa.load(example_file(name)).solve()
    assert sketch_of(solve(problem_text(first._result.model))) == sketch_of(first)


def test_awkward_tables_are_written_back(solve):
    text = """points = { "Rp 1" = [0, 0], "B,2" = ["a", 0], C = ["-a", "-2 m"] }
lines = [["Rp 1", "C"], { a = ["Rp 1", "B,2"] }, { a = ["C", "B,2"] }]
fixed = "Rp 1"
"""
    written = problem_text(solve(PROBLEM + text)._result.model)
    table, given = tomllib.loads(written)["sketch"], tomllib.loads(text)
    assert (table["lines"], table["fixed"]) == (given["lines"], ["Rp 1"])
    assert problem_text(solve(written)._result.model) == written


def test_a_problem_with_no_values():
    model = Model("", "", {name: Variable(name, "observation") for name in ("a", "b", "alpha", "D")})
    given = tomllib.loads(USUAL)
    assert sketch_table(read_sketch(given, FormulaReader(model.variables), model)) == given
