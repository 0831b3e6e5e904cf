"""The general page has the sections of the numeric one, but for those that only numbers can fill."""

import re

import pytest
from support import compiled_text, example_file, needs_tex, solved

import symadj as sa
from symadj.document.language import language
from symadj.page.section_table import SECTIONS

ONLY_NUMBERS = {"approximate_values", "exact_check", "further_passes", "simulation", "rounding"}
WITHIN_OTHERS = {"input_covariance", "input_cofactors", "general_formula"}
EXAMPLES = "true_error_01 limits_01 covariance_01 covariance_02 ellipse_01 precision_01 precision_03".split()
EXAMPLES += "conditional_03 conditional_04 parametric_01 parametric_03".split()


def headings(text):
    return set(re.findall(r"^(?:\d+\. )?(.+)\n-{3}", text, re.MULTILINE))


@pytest.mark.parametrize("example", EXAMPLES)
def test_derive_has_all_that_solve_has(example):
    words, numeric = language("en").headings, headings(solved(example).text())
    general = headings(sa.load(example_file(example)).derive().text())
    keys = {section.key for section in SECTIONS if words[section.key] in numeric}
    for key in keys - ONLY_NUMBERS - WITHIN_OTHERS:
        titles = {words[section.general_key or key] for section in SECTIONS if section.key == key}
        assert titles & general, key


def test_the_largest_error_in_symbols():
    problem = sa.Problem()
    a, b = problem.observation("a", limit="1 cm"), problem.observation("b", limit="2 cm")
    problem.derived("S", a * b)
    lines = " ".join(problem.derive().text().split())
    assert "The largest errors" in lines and "= |b| |Δa|_max + |a| |Δb|_max" in lines


@needs_tex
def test_the_general_pages_compile(tmp_path):
    sheet = sa.Sheet([sa.load(example_file(name)).derive(show=["cofactors"]) for name in EXAMPLES[1:8]])
    assert "Elipse" in compiled_text(tmp_path, sheet.latex("sl"))
