import csv
import re
import tomllib

import pytest
from support import compiled_text, example_file, needs_tex

import symadj as sa

TRIANGLE = """
title = "Triangle"
[options]
hide = ["precision", "tests"]
show = ["cofactors"]
[observations]
alpha = "41°33'"
beta = "78°57'"
gamma = "59°27'"
[equations]
F = "alpha + beta + gamma = 180°"
[notes]
residuals = "The misclosure is shared equally."
answer = "The first angle is {alpha.adjusted}."
"""
WEIGHTS = """
[observations]
a = { value = "10.00 m", weight = 2 }
b = { value = "20.00 m", weight = 4 }
[derived]
s = "a + 2*b"
"""
ANGLES = """
[observations]
alpha = { value = "40°10'20\\"", error = "200\\"" }
beta = { value = "60°10'20\\"", error = "115\\"" }
[derived]
gamma = "alpha + beta"
[vary]
alpha = { choose = ["41°10'20\\""] }
"""
CLASH = """
[constants]
Delta_h = "2.00 m"
[observations]
a = { value = "10.00 m", error = "1 cm" }
[derived]
h = "a + Delta_h"
"""


@pytest.fixture
def saved(write, tmp_path):
    def save(text, count=1, **options):
        drawn = sa.variants(write("problem.toml", text), count)
        drawn.save(tmp_path / "class", pdf=False, **options)
        return drawn, lambda name: (tmp_path / "class" / name).read_text(encoding="utf-8-sig")

    return save


def body(latex):
    return latex[latex.index(r"\section*") : latex.index(r"\end{document}")]


@pytest.mark.parametrize("lang", ["en", "sl"])
@pytest.mark.parametrize("name", ["", "true_error_04", "ellipse_01", "conditional_03", "conditional_09"])
def test_a_solution_is_the_single_page(name, lang, tmp_path, write):
    drawn = sa.variants(example_file(name) if name else write("problem.toml", TRIANGLE), 1)
    drawn.save(tmp_path / "class", lang, pdf=False)
    solution = (tmp_path / "class/solutions.tex").read_text(encoding="utf-8")
    assert body(solution) == body(drawn[0].solutions[0].latex(lang))


def test_the_pages_units_stay_out_of_the_problem_file(saved):
    _, read = saved(TRIANGLE)
    assert "in minutes" in read("solutions.tex") and "shared equally" in read("solutions.tex")
    assert "angle_unit" not in read("problems/1.toml")


def test_weights_alone_give_cofactors_and_no_sigma(saved, tmp_path):
    _, read = saved(WEIGHTS)
    (row,) = csv.DictReader(read("key.csv").splitlines())
    assert float(row["cofactors/s"]) == 1 / 2 + 4 / 4
    assert float(row["weights/s"]) == pytest.approx(2 / 3, abs=5e-5)
    assert "sigma" not in read("key.csv") + read("keys/1.toml") + read("moodle.xml")
    assert r"\(p_" in read("moodle.xml")
    problem = tmp_path / "class/problems/1.toml"
    assert sa.check(problem, tmp_path / "class/keys/1.toml").correct
    assert not sa.check(problem, {"weights": {"s": "1.500"}}).correct


def test_a_small_angle_is_in_minutes_and_seconds(saved, tmp_path):
    _, read = saved(ANGLES)
    assert re.fullmatch(r"5['′]15(\.0+)?(\"|''|″)", tomllib.loads(read("keys/1.toml"))["errors"]["gamma"])
    assert sa.check(tmp_path / "class/problems/1.toml", tmp_path / "class/keys/1.toml").correct


def test_an_error_does_not_take_the_symbol_of_a_quantity(saved):
    _, read = saved(CLASH)
    assert r"\(\Delta( h) =\)" in read("moodle.xml")  # the space keeps (h) from turning into a heart


@needs_tex
def test_each_sheet_has_its_own_numbers_and_a_line_for_a_name(saved, tmp_path):
    _, read = saved(WEIGHTS, 3, lang="sl")
    sheets = compiled_text(tmp_path, read("exercises.tex"))
    assert re.findall(r"Preglednica \d+|Ime in priimek:", sheets) == ["Ime in priimek:", "Preglednica 1"] * 3
    assert "Ime in priimek" not in read("solutions.tex")


def test_a_named_student_needs_no_line(tmp_path):
    sa.variants(example_file("variants_01"), roster=[("1", "Student A")]).save(tmp_path, pdf=False)
    assert "Name:" not in (tmp_path / "exercises.tex").read_text(encoding="utf-8")
