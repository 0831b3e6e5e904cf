"""No sheet, form, blank file or quiz text of a class set gives a result away."""

import html
import re
import tomllib
from xml.etree import ElementTree

import pytest
from support import example_file

import symadj as sa

POLAR = """
text = "From {d=} and {nu=}, find {y=}, {x=} and {y.sigma=}."
[observations]
d = { value = "312.48 m", sigma = "5 mm", error = "4 mm" }
nu = { value = "42.3650 gon", sigma = "15 cc", error = "-20 cc" }
[derived]
y = "d*sin(nu)"
x = "d*cos(nu)"
[sketch]
points = { A = [0, 0], T = ["y", "x"] }
"""
BACK = """
text = "The point has {y=} and {x=}, with {y.sigma=}."
[take]
"polar.toml" = ["y", "x"]
[derived]
S = "y*x"
[[parts]]
text = "Find {S=} from {y=}."
ask = ["values/S", "sigmas/S"]
"""
ANGLES = """
text = "Adjust {alpha=}, {beta=} and {gamma=}."
[observations]
alpha = { value = "52°14'20″", sigma = "10″" }
beta = { value = "66°31'45″", sigma = "11″" }
gamma = { value = "61°14'25″", sigma = "20″" }
[equations]
F = "alpha + beta + gamma = 180°"
"""
SIDE = """
[take]
"angles.toml" = ["alpha", "beta"]
[observations]
a = { value = "215.430 m", sigma = "5 mm" }
[derived]
b = "a*sin(beta)/sin(alpha)"
"""
ARCS = """
text = "Find {y=} and {x=}."
[observations]
d_1 = { value = "111.812 m", sigma = "5 mm" }
d_2 = { value = "141.409 m", sigma = "5 mm" }
d_3 = { value = "158.126 m", sigma = "5 mm" }
[parameters]
y = "50 m"
x = "100 m"
[equations]
F_1 = "d_1 = hypot(y, x)"
F_2 = "d_2 = hypot(y - 150 m, x)"
F_3 = "d_3 = hypot(y, x - 250 m)"
"""
ASKS_ALL = '[[parts]]\ntext = "Find {y=}."\nask = ["values", "sigmas", "errors", "correlations"]\n'
SHEETS = {
    "propagation": {"polar": POLAR},
    "parts": {"polar": POLAR + ASKS_ALL},
    "conditions": {"angles": ANGLES + '[[parts]]\nask = ["equations", "matrices", "adjusted"]'},
    "parameters": {"arcs": ARCS},
    "linked": {"polar": POLAR, "back": BACK},
    "linked to an adjustment": {"side": SIDE, "angles": ANGLES},
}


def numbers_in(text):
    """Return a text's numbers of five digits or more, each with its last digit. Angles are in seconds."""
    text = html.unescape(re.sub(r"(?s)<(style|script|svg).*?</\1>|<[^<>]*>", "", text))
    text = re.sub(r"\\[,!]|[{}]", "", text).replace(r"^\circ", "°")

    def in_seconds(found):
        return f" {int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3])}{found[4] or ''} "

    text = re.sub(r"(\d+)° ?(\d+)['′] ?(\d+)(\.\d+)?", in_seconds, text)
    numbers = [
        number
        for number in re.findall(r"\d+(?:\.\d+)?", text)
        if len(number.replace(".", "").lstrip("0")) > 4
    ]
    return {(float(number), 10.0 ** -len(number.partition(".")[2])) for number in numbers}


def given_away(text, key):
    """Return the results of a key that the text has, to the digits of the shorter of the two."""
    tables = tomllib.loads(key.read_text("utf-8"))
    results = numbers_in(
        " ".join(str(tables.get(name, "")) for name in ("values", "adjusted", "true_values"))
    )
    assert results
    printed = numbers_in(text)
    return {
        result
        for result, step in results
        if any(abs(number - result) < 0.51 * max(step, last) for number, last in printed)
    }


def quiz_texts(folder):
    found = ElementTree.parse(folder / "moodle.xml").findall("question[@type='cloze']")
    return [re.sub(r"\{\d+:[A-Z]+:.*?\}", " ", question.findtext("questiontext/text")) for question in found]


def assert_nothing_is_given(folder, is_linked):
    sheet = (folder / "exercises.tex").read_text("utf-8")
    files = [*folder.glob("forms/*"), *folder.glob("blank-answers*")]
    texts = [re.sub(r"(?s)\\begin\{tikzpicture.*?\\end\{tikzpicture", "", sheet)]
    texts += [file.read_text("utf-8") for file in files]
    for place, key in enumerate(sorted(folder.glob("keys/*"))):
        assert given_away((folder / "solutions.tex").read_text("utf-8"), key)  # The search does find them.
        quiz = quiz_texts(folder)[place : place + 1] if is_linked else quiz_texts(folder)
        assert [found for text in (*texts, *quiz) if (found := given_away(text, key))] == []


@pytest.mark.filterwarnings("error::symadj.SymadjWarning")
@pytest.mark.parametrize("name", SHEETS)
def test_no_text_for_students_has_a_result(name, write, tmp_path):
    problems = [write(f"{stem}.toml", text) for stem, text in SHEETS[name].items()]
    sa.variants(problems, 1).save(tmp_path / "set", pdf=False)
    assert_nothing_is_given(tmp_path / "set", len(problems) > 1)


def test_a_worked_example_gives_nothing_away(tmp_path):
    sa.variants(example_file("toml_01_distance_across_obstacle"), 2).save(tmp_path, pdf=False)
    assert_nothing_is_given(tmp_path, False)


def form_text(folder):
    form = (folder / "forms/1-2.html").read_text("utf-8")
    return "".join(html.unescape(re.sub(r"(?s)<(style|script).*?</\1>|<.*?>", "", form)).split())


def test_only_what_is_asked_is_withheld_and_the_quiz_gets_a_warning(write, tmp_path):
    problems = [write("polar.toml", POLAR + '[[parts]]\nask = ["values/y"]'), write("back.toml", BACK)]
    exercises = sa.variants(problems, 1)
    with pytest.warns(sa.SymadjWarning, match="problem 2 has results of problem 1 as its data"):
        exercises.save(folder := tmp_path / "set", pdf=False)
    y, x = (f"{exercises[0].solutions[0].value(name):.6f}"[:6] for name in "yx")
    form, quiz = form_text(folder), quiz_texts(folder)[1]
    assert "Takeyfromyourresultsofproblem1." in form
    assert (y in form, x in form, y in quiz, x in quiz) == (False, True, True, True)


@pytest.mark.filterwarnings("ignore:in moodle.xml")
def test_errors_sigmas_and_correlations_are_withheld_also_on_a_rerun(write, tmp_path):
    problems, folder = [write("polar.toml", POLAR + ASKS_ALL), write("back.toml", BACK)], tmp_path / "set"
    for earlier in (None, folder):
        sa.variants(problems, 1, earlier=earlier).save(folder, pdf=False)
        data = form_text(folder).partition("Thepointhas")[2].partition("Fillin")[0]
        assert "fromyourresultsofproblem1" in data and not re.search(
            r"\d", re.sub(r"Table2\.1|problem1", "", data)
        ), data
