"""A quiz is graded rightly by Moodle's rules, and a class of 200 gets different variants."""

import math
import re
from xml.etree import ElementTree

import pytest
from support import PROBLEM_EXAMPLES, example_file, run

import symadj as sa
from symadj.class_sets.drawing import Drawer
from symadj.class_sets.rules import original

SQUARE = '[observations]\na = { value = "40.00 m", error = "3 cm" }\n[derived]\nS = "a^2"'


def questions(file):
    found = ElementTree.parse(file).findall("question[@type='cloze']")
    return [(question.findtext("name/text"), question.findtext("questiontext/text")) for question in found]


@pytest.fixture
def quiz(write, tmp_path):
    def first_question(text, lang="en"):
        exercises = sa.variants(write("problem.toml", text), 1)
        exercises.save(tmp_path / "set", lang, pdf=False)
        return *questions(tmp_path / "set/moodle.xml")[0], exercises[0].solutions[0]

    return first_question


def graded(text, entries):
    """Grade the entries as Moodle does: the first alternative whose interval holds an entry counts."""
    marks = []
    for gap, entry in zip(re.findall(r"\{1:NUMERICAL:(.*?)\}", text), entries, strict=False):
        alternatives = re.findall(r"(=|%0%)(-?[\d.]+):([\d.]+)", gap)
        marks.append(
            next((grade == "=" for grade, a, b in alternatives if abs(entry - float(a)) <= float(b)), False)
        )
    return marks


def test_slovene_asks_for_a_decimal_point(quiz):
    assert "decimalno piko" in quiz(SQUARE, "sl")[1]


def test_names_and_prose_survive(quiz):
    name, text, _ = quiz(f'title = "Case a<b"\ntext = "Find the area (y) of point (n) :-)"\n{SQUARE}')
    assert (name, re.findall(r"\([yn]\)|:-\)", text)) == ("Case a＜b – 1", [])
    assert "area (y) of point (n) :-)" in re.sub("<.*?>", "", text)


def test_a_picture_is_bounded(quiz):
    text = quiz(f'{SQUARE}\n[sketch]\npoints = {{ A = [0, 0], B = ["a", 0] }}')[1]
    assert re.search(r"<img [^>]*max-width: 100%", text)


@pytest.mark.parametrize(
    ("alpha", "right", "wrongs"),
    [
        ("44°09'20''", 88 + 18 / 60 + 40 / 3600, [88 + 19 / 60 + 40 / 3600, 88.184]),
        ("44°30'00''", 88 + 59 / 60 + 59.9 / 3600, [88.0, 89 + 59 / 60]),
        ("-11°09'20''", -(22 + 18 / 60 + 40 / 3600), [22 + 18 / 60 + 40 / 3600]),
    ],
)
def test_an_angle_is_one_gap_in_decimal_degrees(quiz, alpha, right, wrongs):
    text = f'[observations]\nalpha = {{ value = "{alpha}", sigma = "10″" }}\n[derived]\nbeta = "2*alpha"'
    question = quiz(f'{text}\n[vary]\nalpha = {{ choose = ["{alpha}"] }}')[1]
    assert question.count("NUMERICAL") == 2 and "in decimal degrees" in question
    assert [graded(question, [entry]) for entry in (right, *wrongs)] == [[True], *[[False]] * len(wrongs)]


def test_an_angle_with_a_tolerance_of_minutes_is_graded_as_a_whole(quiz):
    _, question, solution = quiz("""
        [observations]
        x = { values = [0.0, 1.1, 2.0, 3.1], unit = "ft", sigma = "0.1 ft" }
        y = { values = [1.0, 2.9, 5.2, 6.9], unit = "ft", sigma = "0.2 ft" }
        [correlations]
        "x_1, y_1" = 0.4
        [parameters]
        phi = "60°"
        n = "1 ft"
        [equations]
        F_i = "y_i = tan(phi)*x_i + n"
    """)
    (gap,) = [line for line in question.splitlines() if "in decimal degrees" in line and "sigma" not in line]
    phi, sigma = math.degrees(solution.value("phi")), math.degrees(solution.sigma("phi"))
    shares = (-0.1, -0.04, 0, 0.04, 0.1)
    assert sigma > 0.5  # so 4 % of it is more than a minute
    assert [graded(gap, [phi + share * sigma])[0] for share in shares] == [False, True, True, True, False]


def test_a_late_student_has_a_quiz_file_of_their_own(write, tmp_path):
    for count in (2, 3):
        run("variants", write("square.toml", SQUARE), "--count", count, "--no-pdf", "-o", tmp_path / "set")
    assert questions(tmp_path / "set/moodle-new.xml") == questions(tmp_path / "set/moodle.xml")[2:]


def test_a_tapes_error_varies_too(write):
    text = """
        [constants]
        l = "40 m"
        Delta_l = "3 cm"
        [observations]
        R = { value = "36.15 m", error = "R/l*Delta_l" }
        [derived]
        S = "pi*R^2/6"
    """
    solutions = [variant.solutions[0] for variant in sa.variants(write("tape.toml", text), 200)]
    assert len({(solution.value("S"), solution.error("S")) for solution in solutions}) == 200
    excesses = {round(solution.value("Delta_l"), 6) for solution in solutions}
    assert (len(excesses) > 2, min(excesses) > 0, {solution.value("l") for solution in solutions}) == (
        True,
        True,
        {40},
    )


@pytest.mark.parametrize("name", [name for name in PROBLEM_EXAMPLES if not name.startswith("variants")])
def test_every_example_reaches_a_class_of_200(name):
    """The examples on variants are left out, as they have rules of their own."""
    problem = sa.load(example_file(name))
    drawer = Drawer(problem, 0, 0, False)
    draws = drawer.draw_all([str(number) for number in range(200)], {}).values()
    inputs = {
        key: [draw.inputs[key].si if key in draw.inputs else original(drawer.model, key).si for draw in draws]
        for key in {key for draw in draws for key in draw.inputs}
    }
    table = problem.solve_many(inputs).table()
    wanted = (*drawer.model.parameters, *drawer.model.derived) or drawer.model.observations
    results = zip(*(column for key, column in table.items() if key.partition(".")[0] in wanted), strict=True)
    assert (table["ok"].all(), len({tuple(f"{number:.9g}" for number in row) for row in results})) == (
        True,
        200,
    )


@pytest.mark.parametrize("sigma", [None, "2 cm"])
def test_the_slips_of_an_implicit_relation_are_each_variants_own(sigma, tmp_path):
    problem = sa.Problem()
    for name, value in {"a": "20.0 m", "b": "30.0 m"}.items():
        problem.observation(name, value, error="0.1 m", sigma=sigma)
    problem.parameter("c", "36 m")
    problem.equation("c^2 = a^2 + b^2")
    sa.variants(problem, 3).save(tmp_path, pdf=False)
    pattern = r"NUMERICAL:=(-?[\d.]+):[^}]*%0%(-?[\d.]+):[^~}]*a wrong sign"
    pairs = re.findall(pattern, "".join(text for _, text in questions(tmp_path / "moodle.xml")))
    assert pairs and all(float(slipped) == pytest.approx(-float(right)) for right, slipped in pairs)
