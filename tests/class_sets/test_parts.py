"""An exercise's form, blank file, key, quiz and marks have the same parts, entries and points."""

import csv
import html
import math
import re
import tomllib
from xml.etree import ElementTree

import pytest
from support import run

import symadj as sa
from symadj.class_sets.quiz_gaps import whole_weights
from symadj.page.question.tables import ENTRY_TABLES

TRIANGLE = """
title = "Triangle"
[constants]
a = "215.430 m"
[observations]
alpha = { value = "52°14'20″", sigma = "10″" }
beta = { value = "66°31'45″", sigma = "10″" }
gamma = { value = "61°14'25″", sigma = "20″" }
[equations]
F = "alpha + beta + gamma = 180°"
[derived]
b = "a*sin(beta)/sin(alpha)"
"""
PARTS = """
[[parts]]
text = "Adjust the angles, of which {alpha=}."
ask = { equations = 2, "matrices/Q" = 1.5, residuals = 3, "statistics/r" = 1 }
[[parts]]
text = "Find {b}. Does the global test pass? Explain why."
ask = ["values/b", "relative_errors/b", "tests/global"]
by_hand = 1.5
"""
POINTS = {
    "equations/F": 2,
    "matrices/Q": 1.5,
    **{f"residuals/{name}": 1 for name in ("alpha", "beta", "gamma")},
    **dict.fromkeys(("statistics/r", "values/b", "relative_errors/b", "tests/global"), 1),
}
POLAR = """
[observations]
d = { value = "312.48 m", sigma = "5 mm", error = "4 mm" }
nu = { value = "42.3650 gon", sigma = "15 cc", error = "-20 cc" }
e = { value = "120.15 m", sigma = "3 mm", error = "2 mm" }
[derived]
y = { formula = "d*sin(nu)", wanted_sigma = "2 cm" }
x = "d*cos(nu)"
H = "e/10"
u = "y + e"
w = "x - e/2"
[points]
T = ["y", "x", "H"]
U = ["u", "w"]
"""
LIMITS = '[observations]\na = { value = "40.00 m", limit = "3 cm" }\n[derived]\nS = "a^2"\n'
LINE = """
[constants]
x = { values = [1, 2, 3, 4, 5], unit = "m" }
[observations]
y = { values = [2.013, 2.996, 4.021, 4.989, 6.007], unit = "m", sigma = "1 cm" }
[parameters]
k = 1
n = "1 m"
[equations]
F_i = "y_i = k*x_i + n"
"""
OF_ADJUSTMENTS = """equations misclosures derivatives matrices residuals adjusted statistics tests
    redundancies residual_sigmas w_tests detectable_blunders values sigmas cofactors weights
    relative_sigmas"""
EVERY_TABLE = {
    "conditions": (TRIANGLE, OF_ADJUSTMENTS + " matrices/l_hat sigmas/alpha"),
    "line": (LINE, OF_ADJUSTMENTS + " tau_tests correlations"),
    "polar": (
        POLAR,
        """values errors true_values exact_values linearisation_errors sigmas relative_errors correlations
        derivatives contributions variance_shares matrices ellipses relative_ellipses ellipsoids
        required_sigmas""",
    ),
    "limits": (LIMITS, "limits relative_limits"),
}
GAP = re.compile(r"\{(\d+):(NUMERICAL|MULTICHOICE):(.*?)\}")


def rows_of(text):
    return list(csv.DictReader(text.removeprefix("\ufeff").splitlines()))


def keys_of(file):
    tables = tomllib.loads(file.read_text("utf-8"))
    return {f"{name}/{key}" for name, table in tables.items() if isinstance(table, dict) for key in table}


def is_accepted(gap, entry):
    """Grade a number as Moodle does: the first alternative whose interval holds it counts."""
    alternatives = re.findall(r"(=|%0%)(-?[\d.]+):([\d.]+)", gap[2])
    return next((grade == "=" for grade, a, b in alternatives if abs(entry - float(a)) <= float(b)), False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    (folder / "triangle.toml").write_text(TRIANGLE + PARTS, "utf-8")
    sa.variants(folder / "triangle.toml", 2).save(folder, pdf=False, results_only=True)
    return folder


@pytest.fixture(scope="module")
def cloze(folder):
    return ElementTree.parse(folder / "moodle.xml").find("question[@type='cloze']")


def test_form_blank_file_and_keys_have_the_asked_entries(folder):
    form = re.findall(
        r'<(?:input|select) name="([^"[]*/[^"[]*)', (folder / "forms/1.html").read_text("utf-8")
    )
    assert list(dict.fromkeys(form)) == list(POINTS)
    assert keys_of(folder / "blank-answers.toml") == keys_of(folder / "keys/1.toml") == set(POINTS)
    comments = re.findall(r"(?m)^(\w+)\.(\w+) = .*# ([\d.]+)$", (folder / "keys/1.toml").read_text("utf-8"))
    assert {f"{table}/{name}": float(points) for table, name, points in comments} == POINTS
    row = rows_of((folder / "key.csv").read_text("utf-8"))[0]
    columns = [column.partition(" [")[0] for column in row if not column.startswith("given/")]
    assert columns == ["id", "name", "points a", *list(POINTS)[:6], "points b", *list(POINTS)[6:]]
    assert (row["points a"], row["points b"], row["matrices/Q"]) == ("7.5", "4.5", "[1 0 0; 0 1 0; 0 0 4]")


def test_a_key_with_the_results_alone_has_the_parts_and_the_scheme(folder):
    page = (folder / "solutions.tex").read_text("utf-8")
    assert page.count("Marking scheme") == page.count("Does the global test pass?") == 2


def test_a_parts_text_has_the_students_own_numbers(folder):
    for student in "12":
        alpha = tomllib.loads((folder / f"problems/{student}.toml").read_text("utf-8"))["observations"][
            "alpha"
        ]
        part = re.search(r"of which(.*?)points", (folder / f"forms/{student}.html").read_text("utf-8"), re.S)[
            1
        ]
        shown = re.findall(r"\d+", html.unescape(re.sub("<.*?>", " ", part)))[:3]
        assert list(map(int, shown)) == list(map(int, re.findall(r"\d+", alpha["value"])))
    blank = (folder / "blank-answers.toml").read_text("utf-8")
    assert "of which" not in blank and "7.5 points" in blank and "Explain why" in blank


def test_the_quiz_has_the_parts_and_their_points(folder, cloze):
    parts = re.split(r"<strong>[ab]\)</strong>", cloze.findtext("questiontext/text"))
    weights = [[int(gap[0]) for gap in GAP.findall(part)] for part in parts]
    assert weights == [[], [12, *[1] * 9, 6, 6, 6, 6], [6, 6, 6]]  # A point is 6, as nine cells share 1.5.
    assert "7.5 points" in parts[1] and "4.5 points" in parts[2] and "awards 1.5 by hand" in parts[2]
    (essay,) = ElementTree.parse(folder / "moodle.xml").findall("question[@type='essay']")
    assert (cloze.findtext("defaultgrade"), essay.findtext("defaultgrade")) == ("10.5", "1.5")


def test_a_hand_calculation_passes_the_quiz(folder, cloze):
    row = rows_of((folder / "key.csv").read_text("utf-8"))[0]
    angles = [float(row[f"given/{name} [°]"]) for name in ("alpha", "beta", "gamma")]
    w = (sum(angles) - 180) * 3600
    alpha, beta = (math.radians(angle - w / 6 / 3600) for angle in angles[:2])
    right = [
        w,
        1,
        0,
        0,
        0,
        1,
        0,
        0,
        0,
        4,
        -w / 6,
        -w / 6,
        -4 * w / 6,
        1,
        215.43 * math.sin(beta) / math.sin(alpha),
    ]
    gaps = GAP.findall(cloze.findtext("questiontext/text"))
    assert all(map(is_accepted, gaps, right)) and is_accepted(gaps[0], -w)
    assert not any(is_accepted(gap, entry + 1) for gap, entry in zip(gaps, right, strict=False))
    passes = 0.000982 <= w**2 / 600 <= 5.024  # χ² for one degree of freedom
    assert gaps[-1][1:] == ("MULTICHOICE", "%0%fails~=passes" if passes else "=fails~%0%passes")


@pytest.mark.parametrize(
    ("points", "weights"),
    [
        ([2, 4], [2, 4]),
        ([0.5, 1 / 3, 0], [3, 2, 0]),
        ([0, 0], [1, 1]),
        ([1 / 997, 1 / 991, 20], [1, 1, 9999]),
    ],
)
def test_weights_are_whole_and_keep_the_ratios(points, weights):
    assert whole_weights(points) == weights


def test_an_exercise_that_is_all_marked_by_hand_is_an_essay(write, tmp_path):
    problem = write("p.toml", LIMITS + '[[parts]]\ntext = "Discuss {a=}."\nby_hand = 3')
    sa.variants(problem, 2).save(tmp_path / "set", pdf=False)
    questions = ElementTree.parse(tmp_path / "set/moodle.xml").findall("question[name]")
    assert [(found.get("type"), found.findtext("defaultgrade")) for found in questions] == [
        ("essay", "3")
    ] * 2


@pytest.mark.parametrize("answers", ["keys", "key.csv"])
def test_the_key_earns_full_marks_part_by_part(folder, answers):
    rows = rows_of(sa.check_class(folder / "problems", folder / answers, roster=["1", "2"]))
    columns = ("points a", "points b", "points", "possible", "by_hand", "by_hand_parts", "note")
    assert [[row[column] for column in columns] for row in rows] == [
        ["7.5", "3", "10.5", "10.5", "1.5", "b) 1.5", ""]
    ] * 2


def test_parts_of_several_problems_have_their_numbers(write, tmp_path):
    problems = [write("p.toml", LIMITS), write("q.toml", LIMITS + '[[parts]]\nask = { "limits/S" = 2 }')]
    sa.variants(problems, 1).save(tmp_path / "set", pdf=False)
    (row,) = rows_of(sa.check_class(tmp_path / "set/problems", tmp_path / "set/keys", roster=["1"]))
    assert (row["points 2a"], row["points"], "by_hand" in row) == ("2", "4", False)


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: text,
        lambda text: re.sub(r'(?m)^([\w.]+ = )"(.+)"', r"\1\2", text),
        lambda text: re.sub(r'(?m)^(\w+)\.(\w+) = "(.+)"', r"\1.“\2” = “\3”", text),
        lambda text: (
            text.replace("residuals.alpha", "[residuals]\nalpha").replace('"passed"', "passed") + "x"
        ),
    ],
    ids=["toml", "no quotes", "curly quotes", "under a heading"],
)
def test_dotted_keys_are_marked_and_feedback_names_the_missing(folder, retyped, tmp_path):
    text = re.sub(r"values\.b.*\n", "", (folder / "keys/1.toml").read_text("utf-8"))
    (tmp_path / "in").mkdir()
    (tmp_path / "in/1.toml").write_text(retyped(text), "utf-8")
    run(
        "check",
        folder / "problems",
        tmp_path / "in",
        "-o",
        tmp_path / "m.csv",
        "--feedback",
        tmp_path / "out",
    )
    (row,) = rows_of((tmp_path / "m.csv").read_text("utf-8"))
    assert (row["points a"], row["points b"]) == ("7.5", "2")
    page, summary = (
        " ".join(re.sub("<.*?>", " ", (tmp_path / f"out/{name}.html").read_text("utf-8")).split())
        for name in ("1", "summary")
    )
    assert "Asked, and not answered: b" in page and "a) 7.5 7.5 b) 2 3" in page
    assert "b) 2 3 1.5" in summary and "values/b 0 0 0 0 1" in summary


def test_cofactors_of_angles_with_weights_alone_keep_their_size(write, tmp_path):
    text = """
        [observations]
        alpha = { value = "57°00′10″", weight = 1 }
        beta = { value = "53°00′20″", weight = 4 }
        [derived]
        gamma = "180° - alpha - beta"
        [[parts]]
        ask = ["matrices/Sigma_xx", "matrices/Sigma_yy"]
    """
    sa.variants(write("p.toml", text), 1).save(tmp_path / "set", pdf=False)
    (row,) = rows_of((tmp_path / "set/key.csv").read_text("utf-8"))
    assert (row["matrices/Sigma_xx"], row["matrices/Sigma_yy"]) == ("[1 0; 0 0.25]", "[1.25]")
    assert "10^{10}" not in (tmp_path / "set/solutions.tex").read_text("utf-8")


def test_key_csv_has_a_numbers_last_zeros(write, tmp_path):
    text = '[observations]\na = { value = "40.00 m", error = "5 cm" }\n[derived]\nd = "2*a"\n'
    rules = '[vary]\na = { choose = ["40.00 m"] }\n"a.error" = { choose = ["5 cm"] }\n'
    sa.variants(write("p.toml", text + rules + '[[parts]]\nask = ["true_values"]'), 1).save(
        tmp_path, pdf=False
    )
    (row,) = rows_of((tmp_path / "key.csv").read_text("utf-8"))
    assert re.fullmatch(r"80\.10+", row["true_values/d [m]"])


def test_the_cases_below_ask_for_every_table():
    assert {table for _, tables in EVERY_TABLE.values() for table in tables.split()} >= set(ENTRY_TABLES)


@pytest.mark.parametrize("name", EVERY_TABLE)
def test_every_table_is_in_the_keys_and_the_quiz(name, write, tmp_path):
    text, tables = EVERY_TABLE[name]
    parts = "".join(f'\n[[parts]]\nask = ["{table}"]' for table in tables.split())
    sa.variants(write("p.toml", text + parts), 1).save(folder := tmp_path / "set", pdf=False)
    count = len(tables.split())
    for answers in ("keys", "key.csv"):
        (row,) = rows_of(sa.check_class(folder / "problems", folder / answers))
        assert (row["first_mistake"], row["note"], float(row["points"])) == ("", "", count), answers
    question = ElementTree.parse(folder / "moodle.xml").findtext("question[@type='cloze']/questiontext/text")
    gaps = [GAP.findall(part) for part in re.split(r"<strong>\w+\)</strong>", question)[1:]]
    totals = [sum(int(gap[0]) for gap in part) for part in gaps]
    assert totals == pytest.approx([sum(totals) / count] * count, rel=0.1)
    inputs = re.findall(r'<(?:input|select) name="[^"]*/', (folder / "forms/1.html").read_text("utf-8"))
    assert sum(map(len, gaps)) == len(inputs)
