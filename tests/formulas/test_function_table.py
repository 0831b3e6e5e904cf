import math

import numpy as np
import pytest
import sympy as sp

import symadj as sa
from symadj.formulas.functions import FUNCTIONS, Function


def test_a_new_function_takes_one_row(monkeypatch):
    versine = Function(
        "versin",
        lambda x: 1 - np.cos(x),
        lambda x: 1 - sp.cos(x),
        takes="angle",
        derivative=lambda x: (sp.sin(x),),
        precise=lambda mp, x: 1 - mp.cos(x),
    )
    monkeypatch.setitem(FUNCTIONS, "versin", versine)
    problem = sa.Problem()
    problem.observation("alpha", "60°", error="1°"), problem.derived("y", "versin(alpha)")
    solution = problem.solve()
    assert (solution.value("y"), solution.error("y")) == pytest.approx((0.5, math.radians(0.75**0.5)))
    assert "y = versin(α)" in solution.text() and "= sin α" in solution.text()
    assert sa.check(problem, {"derivatives": {"y": {"alpha": r"$\sin\alpha$"}}}).correct
