"""The examples from Sterle's texts ask what their texts ask, and their solutions hold together."""

import re
from functools import cache
from itertools import combinations, product

import pytest
from properties import copied
from support import ALL_EXAMPLES, compiled_text, needs_tex, shipped_file, words

import symadj as sa
from symadj.document.language import language
from symadj.marking.forms.fields import fields_of
from symadj.page.question.solution import answers_by_part
from symadj.page.solution import solution_page
from symadj.problem.problem import declarations_of
from symadj.problem.solution import result_of


def each(tables, names):
    return [f"{table}/{name}" for table, name in product(tables.split(), names.split())]


def contributions(names, observations):
    return [f"contributions/{name}/{by}" for name, by in product(names.split(), observations.split())]


def adjust(observations, wanted=""):
    return each("residuals adjusted", observations) + each("values", wanted)


def series(letter, count):
    return " ".join(f"{letter}_{i}" for i in range(1, count + 1))


ALL_THREE, TWO_POINTS, POLAR = "values errors true_values", "y_A x_A y_B x_B", "y_1 x_1 y_2 x_2"
AXES = "a b theta a_confidence b_confidence"

# The table is model-labelled, from the questions in the texts. To adjust is to give residuals and values.
ASKED = {
    "true_error_00": each(f"{ALL_THREE} linearisation_errors", "y_T x_T"),
    "true_error_01": each(ALL_THREE, "D") + contributions("D", "a b alpha"),
    "true_error_02": each(ALL_THREE, "H_B") + contributions("H_B", "s z l"),
    "true_error_03": each(ALL_THREE, "S O"),
    "true_error_04": each(ALL_THREE, "d_AB nu_A__B nu_B__A"),
    "true_error_05": each(ALL_THREE, "alpha beta"),
    "true_error_06_open_traverse.": each(ALL_THREE, "y_C x_C"),
    "true_error_06_open_traverse_step_1": each("values errors", "nu_A__B"),
    "true_error_06_open_traverse_step_2": each(ALL_THREE, "y_C x_C"),
    "true_error_07": each(ALL_THREE, "y_T x_T") + contributions("y_T x_T", "alpha beta"),
    "true_error_08": each(ALL_THREE, "S") + contributions("S", f"{series('y', 4)} {series('x', 4)}"),
    "true_error_09": each("values errors", "d_B__S d_R__S D"),
    "true_error_10": each("errors true_values", "y_C x_C") + contributions("y_C x_C", f"{TWO_POINTS} d beta"),
    "true_error_11_sector_tape_too_long": ["true_values/S"],
    "true_error_11_sector_tape_too_short": ["true_values/S"],
    "true_error_12": each("values errors", "y_T x_P y_P"),
    "true_error_13": each("errors true_values", "nu_C__B") + contributions("nu_C__B", f"{TWO_POINTS} beta"),
    "true_error_14": each("values errors", "x_Bprime y_Bprime"),
    "true_error_15": each("errors true_values", "H_T H_C"),
    "true_error_16": each("errors true_values", "y_C x_C")
    + contributions("y_C x_C", "Delta_y Delta_x d beta"),
    "true_error_17": each(ALL_THREE, "d_A__B nu_A__B nu_B__A"),
    "true_error_18": each("values errors", "y_1 y_2"),
    "ellipse_01": [
        *each("values sigmas", POLAR),
        "matrices/Sigma_yy",
        *(f"correlations/{first}/{second}" for first, second in combinations(POLAR.split(), 2)),
        *each("ellipses/T_1 ellipses/T_2 relative_ellipses/T_1/T_2", AXES),
    ],
    "ellipse_02": each("ellipses/T", AXES),
    "conditional_01": adjust(series("d", 4), "D"),
    "conditional_02": adjust("D_1 D_2", "a S"),
    "conditional_03": adjust("alpha beta gamma"),
    "conditional_04": adjust("a b d S"),
    "conditional_05": adjust("o V", "r"),
    "conditional_06": adjust(series("Delta_h", 6), "H_B H_C H_D H_E"),
    "conditional_07": adjust("a alpha b beta z", "H_T H_B"),
    "conditional_08": each("values", "y_T x_T"),
    "conditional_09": adjust("a alpha b beta", "y_T x_T"),
    "conditional_10": adjust(series("y", 4), "a b c"),
    "conditional_11": adjust(series("x", 6)),
    # This one adds the perimeter to its text's question.
    "toml_02": adjust("a b d S", "O"),
}


@cache
def posed(name):
    return sa.load(shipped_file(name))


@cache
def solution(name):
    return posed(name).solve()


def test_the_table_has_every_exercise_of_the_texts():
    borrowing = ("check", "parametric", "toml_01")  # These take the numbers for another question.
    credited = {
        name
        for name in ALL_EXAMPLES
        if "Sterle" in shipped_file(name).read_text("utf-8") and not name.startswith(borrowing)
    }
    assert credited == {shipped_file(name).name for name in ASKED}


@pytest.mark.parametrize("name", ASKED)
def test_the_form_has_a_field_for_each_thing_that_the_text_asks(name):
    assert sorted(field.key for field in fields_of(result_of(solution(name)))) == sorted(ASKED[name])


@pytest.mark.parametrize("name", ASKED)
def test_the_solution_cites_only_earlier_equations_and_keeps_its_notes(name):
    text, numbered = solution(name).text(), 0
    for line in text.splitlines():
        if line.startswith("   ") and (tag := re.search(r" \((\d+)\)$", line)):
            numbered = int(tag[1])
        else:
            assert all(int(cited) <= numbered for cited in re.findall(r" \((\d+)\)", line))
    assert "()" not in text and numbered
    for note in declarations_of(posed(name)).notes.values():
        plain = max(re.split(r"\{[^}]*\}", note["en"]), key=len)
        assert words(solution(name)).count(" ".join(plain.split())) == 1


@pytest.mark.parametrize("name", ASKED)
def test_the_printed_answers_earn_every_point(name):
    paper = {}
    for _, answers in answers_by_part(solution_page(result_of(solution(name)), language("sl"))):
        for answer in answers:
            table, _, rest = answer.key.partition("/")
            entry = answer.matrix.tolist() if table == "matrices" else copied(answer.latex)
            paper.setdefault(table, {})[rest] = entry
    marks = sa.check(posed(name), paper).to_dict()
    assert not marks["missing"] and all(part["points"] == part["possible"] for part in marks["parts"])


def headings(text):
    return re.findall(r"(?m)^\d+\. (.*)\n-", text)


def test_the_parts_keep_the_order_of_the_textbook():
    whole = posed("true_error_07").solve(hide=["parts"]).text()
    assert headings(solution("true_error_07").text()) == headings(whole)
    assert headings(whole)[1:3] == ["The unknowns", "The relations"]


def test_with_its_parts_hidden_a_page_is_whole():
    text = words(posed("conditional_02").solve(hide=["parts"]))
    places = [text.index(piece) for piece in ("The diagonal of", "a) Adjust", "b) Find", "1. The observ")]
    assert places == sorted(places)
    assert text.count("Answer") == 1 and "Marking scheme" not in text
    assert "σ_S" in text and "σ_S" not in words(solution("conditional_02"))


def test_a_note_waits_for_the_part_that_has_its_quantity():
    text = words(solution("true_error_12"))
    assert text.index("φ = arctan k") < text.index("The line rises") < text.index("Marking scheme")
    assert text.count("Answer", 0, text.index("The line rises")) == 1


def test_the_answer_leaves_out_what_the_closing_note_gives():
    closing = words(solution("conditional_10")).rpartition("Answer")[2]
    assert closing.count("c = ") == 1 and "The parabola is" in closing


def test_residuals_stand_together_and_an_only_part_has_no_letter():
    text = words(solution("conditional_03"))
    assert "v_α = 1′, v_β = 1′, v_γ = 1′ α̂ = 41°34′," in text
    assert "a)" not in text and "(9 points)" in text
    assert "Marking scheme" not in words(solution("conditional_08"))


def test_the_ellipses_are_drawn_once():
    assert words(solution("ellipse_01")).count("Error ellipses. They are enlarged") == 1


def test_a_plot_that_is_switched_on_is_drawn_though_no_part_needs_its_section():
    count = words(solution("true_error_01")).count("A figure stands here")
    assert words(posed("true_error_01").solve(show=["linearisation_plot"])).count("A figure stands") > count


def triangle(*asked):
    problem = sa.Problem("A triangle", angle_unit="arcsec")
    problem.constant("a", "200 m")
    problem.observations("w", ["50°00'10″", "60°00'10″", "70°00'10″"], sigma="10″")
    problem.equation("w_1 + w_2 + w_3 = 180°")
    problem.derived("b", "a*sin(w_2)/sin(w_1)")
    for key in asked:
        problem.part("Find it.", [key])
    return words(problem.solve())


def test_a_correlate_has_its_unit_in_the_answer():
    assert "k = [ −10″ ]" in triangle("matrices/k").partition("Answer")[2]


def test_the_radian_is_given_where_it_is_used():
    assert "One radian" not in triangle("residuals", "values/b")
    first, _, second = triangle("residuals", "sigmas/b").partition("b) Find it")
    assert "One radian" not in first and second.count("One radian") == 1


def test_a_weight_in_mixed_units_names_them():
    assert "Weights and cofactors refer to these units: ″, m." in triangle("weights/b")


@needs_tex
def test_the_solutions_compile_in_slovene(tmp_path):
    names = ("true_error_10", "ellipse_01", "conditional_06", "conditional_11")
    text = compiled_text(tmp_path, sa.Sheet(map(solution, names)).latex("sl"))
    assert text.count("Točkovnik") == len(names)
