"""A solution is arranged by the parts of its question, and whatever a page prints can be asked for."""

import re

import pytest
from exercises import PARTS, RIGHT, TRIANGLE, exercise, exercise_file
from properties import copied
from support import compiled_text, example_file, needs_tex, refusal, words

import symadj as sa
from symadj.document.language import language
from symadj.page.question.solution import answers_by_part
from symadj.page.question.tables import ENTRY_TABLES, usual_keys
from symadj.page.solution import solution_page
from symadj.problem.solution import result_of


def one_part(ask):
    return f'[[parts]]\ntext = "Work it out."\nask = {ask}\n'


def test_each_part_has_its_new_steps_and_ends_with_its_answer(tmp_path):
    first, second = words(exercise(tmp_path).solve()).split(
        "b) Find b and its standard deviation. (2 points)"
    )
    second, scheme = second.split("Marking scheme")
    assert "a) Adjust the angles. (6 points)" in first
    assert "52°14′15" in first.split("Answer")[1] and "66°31′40" not in first.split("Answer")[1]
    assert RIGHT["values"]["b"] not in first and "σ̂₀" not in first
    assert RIGHT["values"]["b"] in second.split("Answer")[1] and "k =" in first and "k =" not in second
    assert scheme.strip().endswith("in all 8")


def test_what_nobody_asked_for_is_left_out(tmp_path):
    whole, asked = (words(exercise(tmp_path, parts).solve()) for parts in ("", one_part('["residuals"]')))
    for section in ("σ̂₀", "Baarda", RIGHT["values"]["b"]):
        assert section in whole and section not in asked


def test_parts_change_no_number_and_are_saved(tmp_path):
    problem = exercise(tmp_path, PARTS + 'by_hand = 1.5\nnote = "Well done."\nroom = "4 cm"\n')
    problem.save(tmp_path / "saved.toml")
    saved = sa.load(tmp_path / "saved.toml")
    assert saved.solve().latex() == problem.solve().latex()
    assert sa.Sheet([saved]).latex() == sa.Sheet([problem]).latex()
    assert saved.solve().to_dict() == exercise(tmp_path, "").solve().to_dict()


def test_the_python_twin_gives_the_same_page(tmp_path):
    problem = exercise(tmp_path, "")
    problem.part("Adjust the angles.", {"equations": 2, "residuals": 3, "adjusted/alpha": 1})
    problem.part("Find {b} and its standard deviation.", ["values/b", "sigmas/b"])
    assert problem.solve().latex() == exercise(tmp_path).solve().latex()


def test_the_marks_are_by_part_and_name_what_is_missing(tmp_path):
    marks = sa.check(exercise(tmp_path), RIGHT).to_dict()
    assert [(part["points"], part["possible"]) for part in marks["parts"]] == [(6, 6), (2, 2)]
    assert marks["missing"] == []
    marks = sa.check(exercise(tmp_path), RIGHT | {"sigmas": {}, "residuals": {"gamma": "-20″"}}).to_dict()
    assert [part["points"] for part in marks["parts"]] == [4, 1]
    assert marks["missing"] == ["residuals/alpha", "residuals/beta", "sigmas/b"]


@pytest.mark.parametrize(
    ("key", "right", "wrong"),
    [
        ("statistics/sigma0_aposteriori", "12.25″", "10.00″"),
        ("cofactors/alpha", "0.8333", "1.0000"),
        ("weights/gamma", "0.750", "0.250"),
        ("redundancies/gamma", "0.667", "0.333"),
        ("residual_sigmas/alpha", "5.00″", "4.08″"),
        ("tests/T", "1.50", "1.22"),
        ("tests/global", "passed", "failed"),
        ("w_tests/gamma", "-1.22", "-1.00"),
    ],
)
def test_a_rarer_entry_is_marked(tmp_path, key, right, wrong):
    problem, (table, name) = exercise(tmp_path, one_part([key])), key.split("/")
    points = [sa.check(problem, {table: {name: entry}}).to_dict()["points"] for entry in (right, wrong)]
    assert points[0] == 1 and points[1] < 1


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (one_part('["values/c"]'), 'part a): ask: the problem has no entry "values/c"'),
        (one_part('["residual"]'), "residuals"),
        (one_part('["limits/b"]'), 'no entry "limits/b"'),
        (one_part('["values/b"]') * 2, 'part b): ask: "values/b" is already asked in part a)'),
        (one_part('["values/alpha", "adjusted/alpha"]'), "are the same entry"),
        (one_part('["matrices/B"]'), 'no entry "matrices/B". Its matrices are '),
        (one_part("[]"), "it asks for nothing"),
    ],
)
def test_a_bad_key_is_refused_with_its_place(tmp_path, parts, message):
    file = exercise_file(tmp_path, parts)
    for action in (lambda: sa.load(file).solve().text(), lambda: sa.Sheet([sa.load(file)]).text()):
        refused = refusal(action).replace("'", '"')
        assert message in refused and "triangle.toml" in refused


def test_a_right_sigma_does_not_excuse_any_reference_sigma(tmp_path):
    problem = exercise(tmp_path, one_part('["statistics/sigma0_aposteriori", "sigmas/b"]'))
    papers = (
        {"statistics": {"sigma0_aposteriori": entry}, "sigmas": RIGHT["sigmas"]}
        for entry in ("12.25″", "47.00″")
    )
    assert [sa.check(problem, paper).correct for paper in papers] == [True, False]


def test_a_part_names_a_parameter_and_not_its_starting_value():
    assert "and find K. (4 points)" in words(sa.Sheet([sa.load(example_file("weekly_4"))]))


READINGS = """
[constants]
L = "100.000 m"
[observations]
l = { values = ["100.003 m", "99.996 m"] }
[derived]
e_i = "L - l_i"
s = "sqrt(sum(e_i^2)/2)"
"""


def test_a_series_is_summed_and_asked_as_a_whole(tmp_path):
    problem = sa.load(exercise_file(tmp_path, one_part('["values/e", "values/s"]'), problem=READINGS))
    assert problem.solve().value("s") == pytest.approx(12.5**0.5 / 1000)
    assert sa.Sheet([problem]).to_dict()[0]["parts"][0]["ask"] == {
        "values/e_1": 0.5,
        "values/e_2": 0.5,
        "values/s": 1,
    }
    assert "Warning" not in problem.solve().text()
    for wrong, message in {"sum(L)": "adds over a series", "sum(e_i": "not closed"}.items():
        text = READINGS.replace("sqrt(sum(e_i^2)/2)", wrong)
        assert message in refusal(sa.load, exercise_file(tmp_path, "", problem=text))


def test_an_exercise_in_symbols_keeps_its_parts(tmp_path):
    text = '[observations]\na = {}\nb = {}\n[derived]\nS = "a*b"\n'
    problem = sa.load(exercise_file(tmp_path, one_part('["sigmas/S"]'), problem=text))
    assert "Work it out. (1 point)" in words(problem.derive())
    assert "Work it out. (1 point)" in words(sa.Sheet([problem])) and "∂" not in words(sa.Sheet([problem]))


def asking_everything(name):
    problem = sa.load(example_file(name))
    page = solution_page(result_of(problem.solve()), language("en"))
    for table in ENTRY_TABLES:
        if usual_keys(page, table) and (table != "errors" or page.result.true_errors):
            problem.part("", [table])
    return problem


KINDS = [
    "conditional_04",
    "conditional_05",
    "parametric_02",
    "ellipse_01",
    "limits_01",
    "precision_03",
    "true_error_04",
]


@pytest.mark.parametrize("name", KINDS)
def test_every_printed_answer_is_marked_right(name):
    problem, paper = asking_everything(name), {}
    for _, answers in answers_by_part(solution_page(result_of(problem.solve()), language("sl"))):
        for answer in answers:
            table, _, rest = answer.key.partition("/")
            if table not in ("matrices", "equations"):
                paper.setdefault(table, {})[rest] = answer.word if answer.choices else copied(answer.latex)
    marks = sa.check(problem, paper).to_dict()
    assert {
        key: mark["message"] for key, mark in marks["items"].items() if mark["verdict"] != "correct"
    } == {}
    assert marks["items"] and all(key.startswith(("matrices", "equations")) for key in marks["missing"])


@needs_tex
def test_a_solution_that_is_asked_everything_compiles(tmp_path):
    sheet = sa.Sheet(asking_everything(name).solve() for name in KINDS)
    assert compiled_text(tmp_path, sheet.latex()).count("Marking scheme") == len(KINDS)


# The differences have the variances 9 + 16 and 4 + 5 mm², so the relative ellipse has a = 5 mm and b = 3 mm.
TWO_POINTS = """
[observations]
y_P = { value = "100 m", sigma = "3 mm" }
x_P = { value = "100 m", sigma = "2 mm" }
y_Q = { value = "400 m", sigma = "4 mm" }
x_Q = { value = "500 m", sigma = "2.236068 mm" }
[derived]
s = "sqrt((y_Q - y_P)^2 + (x_Q - x_P)^2)"
e = "y_Q - y_P"
[points]
P = ["y_P", "x_P"]
Q = ["y_Q", "x_Q"]
"""
PLATE = """
[observations]
a = { value = "4.000 m", limit = "2 mm" }
b = { value = "2.000 m", limit = "3 mm" }
[derived]
S = "a*b"
O = "2*a + 2*b"
"""
# The normal matrix is [[2, 1], [1, 2]], so the two parameters have the correlation −1/2.
TWO_GAPS = """
[observations]
d = { values = ["10.001 m", "20.002 m", "30.000 m"], sigma = "1 mm" }
[parameters]
a = "10 m"
b = "20 m"
[equations]
F_1 = "d_1 = a"
F_2 = "d_2 = b"
F_3 = "d_3 = a + b"
"""


def steps_by_part(folder, problem, *asked, **options):
    """Return the text of each part up to its answer. Each part asks for one key."""
    parts = "".join(one_part([key]) for key in asked)
    text = words(sa.load(exercise_file(folder, parts, problem=problem)).solve(**options))
    return [part.partition("Answer")[0] for part in text.split("Work it out.")[1:]]


def test_a_relative_ellipse_comes_without_those_of_its_points(tmp_path):
    (steps,) = steps_by_part(tmp_path, TWO_POINTS, "relative_ellipses")
    assert "a = 5.00 mm, b = 3.00 mm" in steps and "tan 2θ" in steps and "For the point" not in steps
    _, second = steps_by_part(tmp_path, TWO_POINTS, "relative_ellipses", "ellipses/P")
    assert "For the point P" in second and "For the point Q" not in second and "tan 2θ" not in second


@pytest.mark.parametrize("ellipse", ["ellipses/P", "relative_ellipses/P/Q"])
def test_confidence_is_shown_only_if_it_is_asked_or_set(tmp_path, ellipse):
    assert "%" not in steps_by_part(tmp_path, TWO_POINTS, ellipse)[0]
    assert "2.448" in steps_by_part(tmp_path, TWO_POINTS, f"{ellipse}/a_confidence")[0]
    assert "2.448" in steps_by_part(tmp_path, TWO_POINTS, ellipse, confidence=0.95)[0]


def test_correlations_and_shares_wait_for_the_part_that_asks_for_them(tmp_path):
    steps = steps_by_part(tmp_path, TWO_POINTS, "sigmas", "correlations", "variance_shares/e")
    assert ["ρ_" in part for part in steps] == [False, True, False]
    assert ["these shares" in part for part in steps] == [False, False, True]
    assert "σ_e = 5.00 mm" in steps[0] and "36.0" in steps[2]


def test_a_parameter_gets_its_sigma_in_the_part_that_asks_for_it(tmp_path):
    steps = steps_by_part(tmp_path, TWO_GAPS, "sigmas/a", "sigmas/b", "correlations")
    for piece, place in (("σ_a =", 0), ("σ_b =", 1), ("= −0.500", 2)):
        assert [index for index, part in enumerate(steps) if piece in part] == [place]


def test_given_weights_are_not_derived_again(tmp_path):
    weighted = TRIANGLE.replace('sigma = "10″"', "weight = 4").replace('sigma = "20″"', "weight = 1")
    for key in ("weights/b", "statistics/sigma0_aposteriori"):
        assert "P = Q⁻¹" not in steps_by_part(tmp_path, weighted, key)[0]
    assert "P = Q⁻¹" in steps_by_part(tmp_path, TRIANGLE, "weights/b")[0]


def test_a_later_part_repeats_neither_the_limits_nor_the_vector_of_unknowns(tmp_path):
    first, second = steps_by_part(tmp_path, PLATE, "limits/S", "limits/O")
    for piece in ("are at most", "vector of unknowns"):
        assert piece in first and piece not in second


def test_a_relative_error_is_divided_out(tmp_path):
    # The largest error of the area is 2 m · 2 mm + 4 m · 3 mm = 0.016 m².
    steps = steps_by_part(tmp_path, PLATE, "limits/O", "relative_limits/S")[1]
    assert re.search(r"0\.01600 m²\)?/\(?8\.0+ m²\)? = 0\.200 %", steps)
