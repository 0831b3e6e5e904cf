"""Renaming quantities changes no number, no variant and no verdict."""

import re
import tempfile
import tomllib
from functools import cache
from pathlib import Path
from string import Template

import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st
from students import Student, work

import symadj as sa

# They look like coordinates, differences, units, constants and the words of a requirement.
NAMES = """a b d e h l m s v x y z A E H I N S Z hypotenuse height x_1 y_T H_B dh Delta_h Delta alpha nu
    lambda zeta error sigma residual value a___error sigma_a v_1 k n č""".split()
PLAIN = ("q1", "q2", "q3", "q4", "q5", "q6")
PROBLEMS = {
    "true errors": """
        [observations]
        $q1 = { value = "40.00 m", error = "3 cm" }
        $q2 = { value = "60.00 m", error = "-5 cm" }
        $q3 = { value = "47°", error = "2.5'" }
        [auxiliary]
        $q4 = "2*$q1*$q2*cos($q3)"
        [derived]
        $q5 = "sqrt($q1**2 + $q2**2 - $q4)"
        $q6 = "$q1*$q2*sin($q3)/2"
        [vary]
        require = ["$q5 > $q1", "abs(error($q5)) > abs(error($q1))/9"]""",
    "covariances": """
        [constants]
        $q1 = "100.000 m"
        [observations]
        $q2 = { value = "25.000 m", sigma = "2 mm" }
        $q3 = { value = "40°00'00″", sigma = "10″" }
        [derived]
        $q4 = "$q1 + $q2*sin($q3)"
        $q5 = "$q2*cos($q3)"
        [points]
        T = ["$q4", "$q5"]""",
    "conditions": """
        [observations]
        $q1 = { value = "10.00 m", sigma = "1 cm" }
        $q2 = { value = "5.00 m", sigma = "2 cm" }
        $q3 = { value = "15.02 m", sigma = "1 cm" }
        [equations]
        F = "$q1 + $q2 - $q3"
        [derived]
        $q4 = "$q1*$q2"
        [vary]
        $q1 = { from = "5 m", to = "20 m" }
        $q3 = { from = "10 m", to = "20 m" }""",
    "parameters": """
        [observations]
        $q1 = { value = "12.003 m", sigma = "3 mm" }
        $q2 = { value = "5.002 m", sigma = "3 mm" }
        $q3 = { value = "12.996 m", sigma = "4 mm" }
        [parameters]
        $q4 = "12.0 m"
        $q5 = "5.0 m"
        [equations]
        F_1 = "$q1 - $q4"
        F_2 = "$q2 - $q5"
        F_3 = "$q3 - sqrt($q4**2 + $q5**2)"
        """,
}


def loaded(kind, names, as_sympy):
    text = Template(PROBLEMS[kind]).substitute(dict(zip(PLAIN, names, strict=True)))
    text = re.sub(r"^ *(\w+) =", r'"\1" =', text, flags=re.MULTILINE)
    if not as_sympy:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "problem.toml")).write_text(text, encoding="utf-8")
            return sa.load(file)
    return with_sympy(tomllib.loads(PROBLEMS[kind].replace("$", "")), tomllib.loads(text), names)


def with_sympy(plain, tables, names):
    """Declare the problem with SymPy's expressions, whose terms are in the order of their names."""
    symbols = dict(zip(PLAIN, map(sp.Symbol, names), strict=True))
    problem = sa.Problem()
    for table, declare in (("constants", problem.constant), ("parameters", problem.parameter)):
        for name, value in tables.get(table, {}).items():
            declare(name, value)
    for name, parts in tables["observations"].items():
        problem.observation(name, **parts)
    for table, declare in (("auxiliary", problem.auxiliary), ("derived", problem.derived)):
        for name, formula in plain.get(table, {}).items():
            declare(symbols[name], sp.sympify(formula, symbols))
    for name, formula in plain.get("equations", {}).items():
        problem.equation(sp.sympify(formula, symbols), name)
    for name, axes in tables.get("points", {}).items():
        problem.point(name, *axes)
    for key, rule in tables.get("vary", {}).items():
        if key == "require":
            for condition in rule:
                problem.require(condition)
        else:
            problem.vary(key, rule["from"], rule["to"])
    return problem


def leaves(tree):
    """Return the values of a JSON tree in the order of declaration, without their keys."""
    if isinstance(tree, dict | list):
        return [leaf for part in (tree.values() if isinstance(tree, dict) else tree) for leaf in leaves(part)]
    return [tree]


def renamed(answers, names):
    new = dict(zip(PLAIN, names, strict=True))
    return {
        table: {re.sub(r"q\d", lambda found: new[found[0]], key): entry for key, entry in entries.items()}
        for table, entries in answers.items()
    }


@cache
def hand_calculation(kind):
    """Return a student's answers, rounded to three digits and with a slip halfway."""
    solution = loaded(kind, PLAIN, False).solve()
    possible = work(solution, Student(3)).possible
    return work(solution, Student(3, slip=possible[len(possible) // 2])).answers


@cache
def outcome(kind, names, as_sympy):
    problem = loaded(kind, names, as_sympy)
    marking = sa.check(problem, renamed(hand_calculation(kind), names))
    return (
        [float(leaf) for leaf in leaves(problem.solve().to_dict()) if not isinstance(leaf, str)],
        [leaves(variant.inputs) for variant in sa.variants(problem, 8, seed=3)],
        [(item["verdict"], item["slip"]) for item in marking.items.values()],
    )


@pytest.mark.parametrize("as_sympy", [False, True], ids=["text", "SymPy"])
@pytest.mark.parametrize("kind", PROBLEMS)
@settings(max_examples=settings.default.max_examples // 15)
@given(names=st.permutations(NAMES).map(lambda names: tuple(names[: len(PLAIN)])))
@example(names=("z", "hypotenuse", "x", "H", "a", "A"))
@example(names=("a___error", "error", "sigma", "m", "a", "e"))
def test_renaming_changes_nothing(kind, as_sympy, names):
    numbers, variants, verdicts = outcome(kind, names, as_sympy)
    expected = outcome(kind, PLAIN, as_sympy)
    assert numbers == pytest.approx(expected[0], rel=1e-9, abs=1e-13)
    assert (variants, verdicts) == expected[1:]
