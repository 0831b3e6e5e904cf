"""A unit that is also a declared name is read as it is meant, and is saved so that it stays so."""

import math
import random

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from support import refusal, run
from sympy.physics import units

import symadj as sa
from symadj.formulas.parse import parse_formula
from symadj.formulas.plain import formula_text
from symadj.formulas.tree import Call, Literal, Name, Pi, Power, Product, Sum, number
from symadj.problem.problem import model_of
from symadj.units.quantity import read_quantity

MEAN = """
[observations]
a = { value = "10.00 m", sigma = "3 mm" }
b = { value = "10.02 m", sigma = "3 mm" }
[derived]
m = "(a + b)/2"
"""


def solved(formula, sigma="1 mm", **constants):
    problem = sa.Problem()
    problem.observation("x", "7 m", sigma=sigma), problem.derived("y", formula)
    for name, value in constants.items():
        problem.constant(name, value)
    return problem.solve()


def test_metres_beside_a_mean_named_m(solve):
    solution = solve(MEAN + 'H = "m + 1.50 m"')
    assert (solution.value("H"), solution.sigma("H")) == pytest.approx((11.51, 0.003 / math.sqrt(2)))
    assert "In 1.50 m, the unit is read" in solution.warnings[0]


def test_variants_beside_a_mean_named_m_get_full_marks(write, tmp_path):
    write("p.toml", MEAN + 'H = "m + 1.50 metre"')
    run("variants", "p.toml", "--count", 2, "--no-pdf", "-o", "set", cwd=tmp_path)
    solution = sa.load(tmp_path / "set/problems/1.toml").solve()
    assert solution.value("H") - solution.value("m") == pytest.approx(1.5) and not solution.warnings
    assert run("check", "set/problems", "set/keys", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("formula", "constants", "value", "warning"),
    [
        ("x + 2 m", {"m": "3 kg"}, 9, ""),
        ("x + 2m", {"m": "3 kg"}, 9, ""),
        ("x + 2*m", {"m": "3 m"}, 13, ""),
        ("x + 2m", {"m": "3 m"}, 13, ""),
        ("x + {2 m}", {"m": "3 m"}, 9, ""),
        ("x + 2 m", {"m": "3 m"}, 13, "read as a product"),
        ("x/(1 m)", {"m": "3 m"}, 7, "the unit is read"),
        (r"$x + 2\,\mathrm{m}$", {"m": 3}, 9, ""),
        ("2 a", {"a": "3 m"}, 6, ""),
        ("2 a + 2 x", {"a": "3 m"}, 20, ""),
        ("x^2 + 2 a", {"a": "3 m"}, 249, "the unit is read"),
        ("0.5 g*t^2", {"g": "10 m/s^2", "t": "2 s"}, 20, ""),
        ("x + 3 m/s*t", {"s": "5 m", "m": "1 kg", "t": "2 s"}, 13, ""),
        ("x/(t + 5 s)", {"s": "5 m", "t": "2 s"}, 1, ""),
        ("x/(2 s)", {"s": "5 m", "t": "2 s"}, 0.7, "read as a product"),
        ("x*2*10^3 ppm", {}, 0.014, ""),
        ("x + 2 m ^ 2/x", {}, 7 + 2 / 7, ""),
        ("x*sin(30⁰)", {}, 3.5, ""),
        ("x*(1 + 1/2 %)", {}, 357, "denominator"),
    ],
)
def test_readings(formula, constants, value, warning):
    solution = solved(formula, **constants)
    assert solution.value("y") == pytest.approx(value)
    assert [warning in text for text in solution.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(("formula", "words"), [("x*2 alpha", "not declared"), ("x*2^3 ppm", "has a unit")])
def test_refused_formulas(formula, words):
    assert words in refusal(solved, formula)


@pytest.mark.parametrize("formulas", ['m = "a + 2 m"', 'm = "H"\nH = "a + 2 m"', 'H = "a + 2 m"\nm = "H"'])
def test_a_formula_does_not_mean_itself(formulas, solve):
    assert solve(f'[constants]\na = "1 m"\n[derived]\n{formulas}').value("m") == 3


@pytest.mark.parametrize(
    ("sigma", "expected"),
    [
        ("0.05 m", 0.05),
        ("0.002 m + 1000 ppm", 0.009),
        ("1000 ppm*m", 0.003),
        ("0.01 a", 0.04),
        ("0.1*m", 0.3),
    ],
)
def test_sigmas(sigma, expected):
    solution = solved("x", sigma, m="3 m", a="4 m")
    assert solution.sigma("y") == pytest.approx(expected) and not solution.warnings


def test_a_requirement_and_a_rule_in_metres(write, tmp_path):
    vary = '[vary]\na = { from = "5 m", to = "15 m" }\nrequire = ["a > 12 m"]'
    write("p.toml", MEAN + vary)
    done = run("variants", "p.toml", "--count", 3, "--no-pdf", "-o", "set", cwd=tmp_path)
    drawn = [sa.load(file).solve().value("a") for file in (tmp_path / "set/problems").glob("*.toml")]
    assert len(drawn) == 3 and all(12 < a <= 15 for a in drawn) and "the unit is read" in done.stderr


def test_a_students_equation_in_metres(write):
    text = '[constants]\nm = "5 m"\n[observations]\na = "4.01 m"\nb = "6.02 m"\n[equations]\n'
    problem = sa.load(write("p.toml", text + 'F = "a + b = 10.00 metre"'))
    assert (
        sa.check(problem, {"equations": {"F": "a + b = 10.00 m"}}).items["equations/F"]["verdict"]
        == "correct"
    )


def test_sympys_units_and_pi_are_saved_beside_such_names(tmp_path):
    problem = sa.Problem()
    m, pi = problem.observation("m", "3 m", sigma="2 mm"), problem.constant("pi", 3)
    problem.observation("s", "4 s", sigma="0.1 s")
    problem.require(m > sp.pi * units.meter / 2), problem.require(m < 12)
    problem.derived("y", (m + 2 * units.meter) * sp.pi + pi * m)
    problem.save(tmp_path / "p.toml")
    loaded = sa.load(tmp_path / "p.toml")
    assert '["m > ({1 m}*{pi})/2", "m < {12 m}"]' in (tmp_path / "p.toml").read_text(encoding="utf-8")
    assert model_of(loaded).variables == model_of(problem).variables
    assert loaded.solve().value("y") == pytest.approx(5 * math.pi + 9) and not loaded.solve().warnings


NAMES = "m s a g e c pi gon sin mm min rad ppm K and or not if e3 x".split()
QUANTITIES = "2|1.50|4e2|-3|2 m|-2 m|3 a|4 g|5 gon|2 mm/s|3 m^2|2 km^(1/2)|5″^2|2 ″/m|45°30′|N26°10′E|2 %"
QUANTITIES += "|3 ppm|-5 °C|2 K|3 min|1 rad|2 pi|3 e|2 1/m|10"


def tree(rng, names, depth):
    def parts(count):
        return tuple(tree(rng, names, depth - 1) for _ in range(count))

    kind = rng.randrange(9 if depth else 4)
    if kind < 4:
        literal = Literal(read_quantity(rng.choice(QUANTITIES.split("|"))))
        return (literal, literal, Name(rng.choice(names)), Pi())[kind]
    if kind == 8:
        condition = Call(rng.choice(["and", "or"]), (Call("less", parts(2)), Call("less", parts(2))))
        return Call("if", (Call("not", (condition,)) if rng.random() < 0.5 else condition, *parts(2)))
    signs = (1, rng.choice([1, -1]))
    call = Call(*rng.choice([("sin", parts(1)), ("min", parts(2))]))
    return (Sum(parts(2), signs), Product(parts(2), signs), Power(*parts(1), number(2)), call)[kind - 4]


@given(st.integers(0, 2**64))
def test_written_formulas_read_back_the_same_whatever_the_names(seed):
    rng = random.Random(seed)
    names = rng.sample(NAMES, rng.randrange(1, 10))
    formula = tree(rng, names, 3)
    assert parse_formula(formula_text(formula, names), names) == formula
