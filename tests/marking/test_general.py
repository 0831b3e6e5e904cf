"""A derivation in symbols is marked against the general solution. The right answers are worked by hand."""

import pytest
from support import compiled_text, needs_tex, run

import symadj as sa

POLAR = '[observations]\nd = {}\nt = {}\n[derived]\ny = "d*sin(t)"'
TRIANGLE = """
[observations]
alpha = { weight = 1 }
beta = { weight = 1 }
gamma = { weight = 1 }
[equations]
F = "alpha + beta + gamma = 180°"
"""


def marked(problem, answers, **options):
    return {
        key: (finding["verdict"], finding["slip"])
        for key, finding in sa.check(problem, answers, **options).items.items()
    }


def test_the_law_of_variances(write):
    answers = {
        "derivatives": {"y, d": "sin t", "y, t": r"$d\cos t$"},
        "errors": {"y": "Δd sin t + d cos t Δt"},
        "sigmas": {"y": "√(σ_d² sin²t + d² σ_t² cos²t)"},
        "matrices": {"J": "[sin(t), d cos(t)]"},
    }
    assert set(marked(write("polar.toml", POLAR), answers).values()) == {("correct", None)}


def test_mistakes_are_found_and_hints_give_no_formula(write):
    problem = write("polar.toml", POLAR)
    answers = {"derivatives": {"y, t": "-d cos t", "y, d": "q"}, "sigmas": {"y": "σ_d sin t + d σ_t cos t"}}
    assert marked(problem, answers) == {
        "derivatives/y/t": ("wrong", "sign"),
        "derivatives/y/d": ("unreadable", None),
        "sigmas/y": ("wrong", None),
    }
    assert "d cos t" in sa.check(problem, answers).text()
    assert "cos" not in sa.check(problem, answers, hints=True).text()


@pytest.mark.parametrize("equations", [{}, {"G": "360° = 2α + 2β + 2γ"}])
def test_a_triangle_with_a_condition_of_the_students_own(write, equations):
    answers = {
        "equations": equations,
        "matrices": {"A": [[-2, -2, -2]], "f": ["2w"], "Qe": 12, "Pe": "1/12", "k": ["w/6"]},
        "residuals": {"alpha": "-w/3", "beta": "(π - α - β - γ)/3"},
        "adjusted": {"gamma": "γ - w/3"},
        "statistics": {"r": 1, "vPv": "w²/3"},
    }
    assert set(marked(write("triangle.toml", TRIANGLE), answers).values()) == {("correct", None)}


def test_a_false_condition_and_the_command(write):
    done = run("check", write("triangle.toml", TRIANGLE), write("a.toml", '[equations]\nF = "α + β = γ"'))
    assert (done.returncode, "equations/F" in done.stdout) == (1, True)


@needs_tex
def test_the_report_compiles(write, tmp_path):
    marking = sa.check(write("polar.toml", POLAR), {"sigmas": {"y": "σ_d"}})
    assert "Pravilno je" in compiled_text(tmp_path, marking.latex("sl"))
