"""A teacher chooses the sections of a page, and its answer holds what was asked for."""

import math
import re

import pytest
from support import STATION, example_file, refusal, solved, words

import symadj as sa
from symadj.document.language import language
from symadj.page.section_table import SECTIONS


def test_every_section_has_a_heading():
    assert {section.key for section in SECTIONS} <= language("en").headings.keys()


@pytest.mark.parametrize(
    "example", ["true_error_01", "conditional_04", "ellipse_01", "combined_01", "parametric_02"]
)
def test_with_any_section_hidden_the_rest_is_renumbered_and_cites_nothing_hidden(example):
    problem, whole = sa.load(example_file(example)), solved(example).to_dict()
    headings = language("en").headings
    for key in [
        key
        for key in dict.fromkeys(section.key for section in SECTIONS)
        if headings[key] in solved(example).text()
    ]:
        solution = problem.solve(hide=[key])
        text = solution.text()
        steps = [int(step) for step in re.findall(r"^(\d+)\. .*\n-", text, re.MULTILINE)]
        tags = re.findall(r"  \((\d+)\)$", text, re.MULTILINE)
        assert not re.search(rf"^(\d+\. )?{headings[key]}\n-", text, re.MULTILINE)
        assert steps == list(range(1, len(steps) + 1)) and tags == [str(n + 1) for n in range(len(tags))]
        assert set(re.findall(r"[a-z] \((\d+)\)", text)) <= set(tags) and not re.search(
            r"[a-z] [,.:]|\[\[", text
        )
        assert solution.to_dict() == whole


def test_an_unknown_section_or_part(solve):
    assert "Did you mean 'precision'" in refusal(solve, STATION, hide="precison, tests")
    assert "'cofactors'" in refusal(solve, STATION, show=["cofactor"])
    assert "'conditions'" in refusal(solve, STATION + '[notes]\ncondition = "a"')


def test_further_parts(solve):
    text = words(solve(STATION, show="cofactors, residual_conditions", hide=["precision", "tests"]))
    assert "v_L₁ + v_L₂ − v_L₄ = 5″" in text and "σ" not in text
    assert "Q_l̂l̂ = Q − Q_vv =" in text and "⎡ 0.6 −0.4 −0.2 0.2 ⎤" in text


def test_no_section_says_only_that_nothing_can_be_done():
    problem = sa.Problem()
    problem.equation(sum(problem.observations("a", ["60°", "60°", "60°03'"])) - math.pi)
    assert "Statistical tests" not in problem.solve().text() and "Derived" not in problem.solve().text()


def test_the_answer_has_the_required_sigma_and_the_ellipsoid():
    answers = [
        sa.load(example_file(name)).solve().text().partition("Answer")[2]
        for name in ("precision_01", "precision_03")
    ]
    assert ("is enough" in answers[0], "standard ellipsoid" in answers[1]) == (True, True)


def test_the_answer_has_the_cofactors_and_the_simulated_share_that_were_asked_for():
    assert "L̂₃ = 240°00′08″, q_L̂₃ = 0.4" in words(solved("conditional_12")).split("Answer")[-1]
    assert "fall inside the standard ellipse" in words(solved("ellipse_02")).split("Answer")[-1]


def test_one_sufficient_sigma_is_no_choice():
    assert "this is enough: σ_z ≤ 3.45″" in words(solved("precision_01"))
