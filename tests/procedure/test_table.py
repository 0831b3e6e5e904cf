"""The table of steps is checked against the solver, which works from orthogonal factors and reads no law."""

import json
import shutil
import tomllib

import numpy as np
import pytest
import sympy as sp
from support import PROBLEM_EXAMPLES, ROOT, example_file, run, solved

import symadj as sa
from symadj.document.language import language
from symadj.methods.matrices import has_step, step_matrix
from symadj.page.section_table import SECTIONS
from symadj.problem.solution import result_of
from symadj.procedure.numeric import by_law
from symadj.procedure.step import Stage
from symadj.procedure.table import STEPS

UNUSED = """
[observations]
a = { value = "3.00 m", sigma = "2 cm" }
b = { value = "3.02 m", sigma = "3 cm" }
u = { value = "7.00 m", sigma = "1 cm" }
[parameters]
x = "3 m"
[equations]
F_1 = "a = x"
F_2 = "x = b"
"""
CONSTRAINED = """
[observations]
a = { value = "3.00 m", sigma = "2 cm" }
b = { value = "4.02 m", sigma = "3 cm" }
c = { value = "7.00 m", sigma = "1 cm" }
d = { value = "1.05 m", sigma = "1 cm" }
[parameters]
x = "3 m"
y = "4 m"
[equations]
F_1 = "a + b = x + y"
F_2 = "c - a = y"
F_3 = "d + a = y"
G = "y - x = 1 m"
"""


def checked_laws(result):
    """Asserts that each law gives the solver's matrix from its earlier ones, and names those laws."""
    steps, checked = result.procedure.steps, []
    is_linear = not result.adjustment or len(result.adjustment.passes) == 1
    for step in steps.values():
        keys = [step.key, *step.law.inputs] if step.law and step.is_public else []
        # The cofactors after an adjustment are those of its last pass, and its matrices those of the first.
        if (
            keys
            and all(has_step(result, key) for key in keys)
            and (is_linear or step.stage < Stage.PRECISION)
        ):
            solver = step_matrix(result, step.key)
            law = by_law(step, steps, lambda key: step_matrix(result, key))
            np.testing.assert_allclose(law, solver, rtol=1e-5, atol=1e-6 * np.abs(solver).max() + 1e-15)
            checked.append(step.key)
    return checked


def test_every_law_gives_the_solvers_numbers(solve):
    results = [result_of(solved(name)) for name in PROBLEM_EXAMPLES] + [result_of(solve(CONSTRAINED))]
    checked = {key for result in results for key in checked_laws(result)}
    assert checked == {step.key for step in STEPS if step.law and step.is_public}


def test_each_step_follows_those_that_it_needs_and_has_a_section():
    for name in PROBLEM_EXAMPLES:
        steps = result_of(solved(name)).procedure.steps
        for place, step in enumerate(steps.values()):
            assert set(step.law.inputs if step.law else ()) <= {*list(steps)[:place], "Jl", "Jx"}
    assert {step.section for step in STEPS} <= {section.key for section in SECTIONS}
    assert {step.phrase for step in STEPS if step.phrase} <= language("en").phrases.keys()


def test_an_observation_in_no_equation_keeps_its_cofactor(solve):
    """With σ₀ = 1 cm, u has q = 1. The mean of a and b has q = 1 / (1/4 + 1/9) = 36/13."""
    solution = solve(UNUSED, show=["cofactors"])
    mean = sp.Rational(36, 13)
    assert solution.symbolic("Qll") == sp.Matrix([[mean, mean, 0], [mean, mean, 0], [0, 0, 1]])
    assert (solution.symbolic("Qvv")[2, 2], solution.matrix("Qvv")[2, 2]) == (0, 0)
    assert (
        r"\mathbf{A}^\mathsf{T} + \mathbf{Q}_u" in solution.latex()
        and "keeps its cofactor" in solution.text()
    )


def test_the_cofactors_after_an_adjustment_can_be_marked():
    """Each residual of a triangle's three equal angles has q = 1/3, and each adjusted angle 2/3."""
    problem = sa.load(example_file("conditional_03"))
    adjusted = [["2/3" if i == j else "-1/3" for j in range(3)] for i in range(3)]
    assert sa.check(problem, {"matrices": {"Qvv": [["1/3"] * 3] * 3, "Qll": adjusted}}).correct
    assert sa.check(problem, {"matrices": {"Qvv": adjusted}}).first_mistake == "matrices/Qvv"


ROW = """
from symadj.procedure.laws import Trace

STEPS.append(Step("trace", "s", Trace(Qvv), (), "precision", ADJUSTMENT, sigma0_power=-2,
                  stage=Stage.PRECISION, phrase="trace"))
"""
LOOP = """
[observations]
h = { values = ["1.204 m", "0.873 m", "-2.071 m"], cofactor = [1, 2, 3] }
[equations]
F = "h_1 + h_2 + h_3 = 0"
"""
USES = """
import json, symadj as sa
problem = sa.load("loop.toml")
solution = problem.solve()
print(json.dumps({
    "page": solution.text("sl"),
    "general": problem.derive().latex(),
    "matrix": float(solution.matrix("trace")),
    "symbolic": str(solution.symbolic("trace")[0]),
    "blank": sa.blank_answers(problem),
    "marks": [sa.check(problem, {"matrices": {"trace": s}}).correct for s in ("2.333", "2.5")],
}))
"""


def test_a_new_step_takes_one_row_and_its_phrases(tmp_path, write):
    """For one condition, the diagonal of Qvv is q² / Σq, so its trace is (1 + 4 + 9) / 6 = 7/3."""
    shutil.copytree(ROOT / "symadj", tmp_path / "symadj")
    with (tmp_path / "symadj/procedure/table.py").open("a", encoding="utf-8") as table:
        table.write(ROW)
    for code, phrase in (("en", "The trace is:"), ("sl", "Sled je:")):
        file = tmp_path / f"symadj/document/languages/{code}.toml"
        file.write_text(
            file.read_text("utf-8").replace("[phrases]", f'[phrases]\ntrace = "{phrase}"'), "utf-8"
        )
    write("loop.toml", LOOP)
    write("symadj/__main__.py", USES)

    found = json.loads(run(cwd=tmp_path, PYTHONPATH=str(tmp_path)).stdout)
    assert "Sled je:" in found["page"] and "2,3333" in found["page"].partition("Sled je:")[2][:80]
    assert (
        r"s = \operatorname{tr}(\mathbf{Q}_{vv}) = \frac{7}{3}" in found["general"].partition("trace is:")[2]
    )
    assert (found["matrix"], found["symbolic"]) == (pytest.approx(7 / 3), "7/3")
    assert tomllib.loads(found["blank"])["matrices"]["trace"] == ""
    assert found["marks"] == [True, False]
