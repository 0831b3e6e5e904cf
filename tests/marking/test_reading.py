"""What students write is read as they mean it. What cannot be read is never wrong, and spoils nothing."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import PROBLEM_EXAMPLES, SHARED, example_file, needs_shared, refusal, solved

import symadj as sa
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.formulas.printer import partial
from symadj.formulas.symbols import symbol_of
from symadj.marking.reading.answers import read_answers
from symadj.page.symbols import symbol_in

TRIANGLE = sa.Problem()
for name, value in {"alpha": "41°33'", "beta": "78°57'", "gamma": "59°27'"}.items():
    TRIANGLE.observation(name, value)
TRIANGLE.equation("alpha + beta + gamma = 180°", "F_1")

SHAPES = sa.Problem()
for name, value in {
    "a": "40 m",
    "b": "60 m",
    "R": "5 m",
    "d_1": "7 m",
    "Delta_h": "2 m",
    "alpha": "40°",
}.items():
    SHAPES.observation(name, value, sigma="1'" if name == "alpha" else "1 cm")
FORMULAS = {
    "a - b*cos(alpha)": [
        "a - b cos α",
        "a − bcosα",
        "â - b̂ cos α̂",
        "a_hat - b·cos(alpha)",
        "y = a - b cos α",
    ],
    "a*cos(alpha)": ["acos α", "acos(alpha)", "a cos α", "cos α a", "cos(α)a"],
    "2*a*b*sin(alpha)/R": ["2ab sin α/R", "2 a b sin(α)/R", "(2ab/R) sin α", "2ba×sinα ÷ R"],
    "a/cos(alpha)^2": ["a/cos²α", "a/cos^2 α", "a/cos^2(alpha)", "a sec²α", "a(1 + tan²α)"],
    "2*pi*R": ["2πR", "2 pi R", "2piR", "2Rπ"],
    "d_1^2/Delta_h": ["d1²/Δh", "d₁^2/∆h", "d_1 d_1/Delta_h"],
    "a*sin(2*alpha)": ["a sin 2α", "2a sin α cos α"],
    "sqrt(2)*abs(a - b)": ["√2 |a − b|", "√(2(a-b)(a-b))", "|b - a|√2"],
    "asin(a/b)*R": ["R sin⁻¹(a/b)", "R arcsin(a/b)", "R asin(a/b)"],
    "a + 5 mm": ["a + 5mm", "[a + 0,005 m]"],
}
for index, formula in enumerate(FORMULAS):
    SHAPES.derived(f"y_{index}", formula)


def verdicts(problem, answers):
    return {key: item["verdict"] for key, item in sa.check(problem, answers).items.items()}


def verdict(problem, table, name, written):
    (found,) = verdicts(problem, {table: {name: written}}).values()
    return found


@pytest.mark.parametrize(
    ("index", "written"), [(index, form) for index, forms in enumerate(FORMULAS.values()) for form in forms]
)
def test_formulas_as_by_hand(index, written):
    assert verdict(SHAPES, "values", f"y_{index}", written) == "correct"


@pytest.mark.parametrize(
    ("written", "expected"),
    [("a + b cos α", "wrong"), ("a - b cos α/2", "unreadable"), ("a - q cos α", "unreadable")],
)
def test_handwriting_hides_no_mistake_and_guesses_nothing(written, expected):
    assert verdict(SHAPES, "values", "y_0", written) == expected


@pytest.mark.parametrize(
    ("table", "name", "written"),
    [
        ("values", "y_4", "y = 2πR = 2·π·5 m ≈ 31.4 m"),
        ("values", "y_4", "31.42 ± 0.06 m"),
        ("values", "y_4", "(31,42 ± 0,06) m"),
        ("values", "y_4", r"$y \approx 31.42\,\mathrm{m}$"),
        ("sigmas", "y_4", "±62.8 mm"),
        ("sigmas", "y_4", "σ = +/- 6,28 cm"),
    ],
)
def test_figures_in_a_sentence(table, name, written):
    assert verdict(SHAPES, table, name, written) == "correct"


@pytest.mark.parametrize(
    ("table", "written"),
    [
        ("adjusted", written)
        for written in ("41-34-00", "41-34", "46.1852 g", "46.1852ᵍ", "41d34m00s", "41,5667 st")
    ]
    + [("residuals", written) for written in ("60 sec", "60.0 s", "1.0 min", "185 cc", "1.85 c")],
)
def test_angles(table, written):
    assert verdict(TRIANGLE, table, "alpha", written) == "correct"


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Q", written)
        for written in (
            "I",
            "I_3",
            "Q = I₃",
            "diag(1, 1, 1)",
            "[1 0 0; 0 1 0; 0 0 1]",
            ["1 0 0", "0 1 0", "0 0 1"],
        )
    ]
    + [
        ("A", written)
        for written in ("[1 1 1]", "1 1 1", "(1, 1, 1)", "[[1,1,1]]", r"\begin{bmatrix}1&1&1\end{bmatrix}")
    ]
    + [
        ("v", written)
        for written in ("[1.0′ 1.0′ 1.0′]ᵀ", "[60 60 60]^T ″", "(0,000291; 0,000291; 0,000291)")
    ]
    + [("Pe", "[1/3]"), ("Pe", "1/3 [1]"), ("Qe", "3I")],
)
def test_matrices_as_text(name, written):
    assert verdict(TRIANGLE, "matrices", name, written) == "correct"


def test_a_matrix_in_text_can_be_wrong_and_a_word_cannot():
    assert verdict(TRIANGLE, "matrices", "A", "[1 1 -1]") == "wrong"
    assert verdict(TRIANGLE, "matrices", "Q", "the unit matrix") == "unreadable"


@pytest.mark.parametrize("written", ["F_1: α + β + γ = 180°", "F₁ ≡ α̂ + β̂ + γ̂ − 180° = 0", "F = α+β+γ-π = 0"])
def test_an_equation_with_its_label(written):
    assert verdict(TRIANGLE, "equations", "F_1", written) == "correct"


def test_a_file_typed_in_a_word_processor(write):
    text = """student = “Ana”
        [residuals]
        alpha = “1.0’”
        beta = 60" # no quotes
        this line is a remark
        gamma = „0°01′00″“
        gamma = "1.0'"
        [adjusted
        alpha = "41°34'00""
        [matrices]
        A = [[“1”, “1”,
              “1”]]
        [resduals]
        alpha = 1
    """
    path = write("paper.toml", text)
    found = verdicts(TRIANGLE, path)
    unread = {"residuals/line 5", "residuals/gamma (again)", "resduals/alpha"}
    assert {key for key, outcome in found.items() if outcome != "correct"} == unread
    assert ({found[key] for key in unread}, len(found)) == ({"unreadable"}, 8)
    assert read_answers(path).student == "Ana"


def test_a_file_that_is_no_answer_file_is_refused(write):
    assert "not valid TOML" in refusal(sa.check, TRIANGLE, write("letter.toml", "Dear teacher,"))
    assert "unknown table" in refusal(sa.check, TRIANGLE, example_file("toml_02"))


def test_an_unreadable_equation_leaves_its_matrices_open():
    answers = {
        "equations": {"F_1": "2(α + β + γ) = full turn"},
        "matrices": {"A": [[2, 2, 2]], "f": [0.001745]},
    }
    assert "wrong" not in verdicts(TRIANGLE, answers).values()


@needs_shared
@pytest.mark.parametrize("start", ["04", "09", "10", "12", "13"])
def test_reported_papers_are_right(start):
    (folder,) = (SHARED / "reported/marking").glob(f"{start}_*")
    assert set(verdicts(folder / "problem.toml", folder / "answers.toml").values()) == {"correct"}


@needs_shared
def test_a_decimal_comma_in_a_list_gets_a_hint():
    folder = SHARED / "reported/marking/21_decimal_comma_in_list"
    item = sa.check(folder / "problem.toml", folder / "answers.toml").items["matrices/f"]
    assert (item["verdict"], "decimal comma" in item["message"]) == ("unreadable", True)


@pytest.mark.parametrize("lang", ["en", "sl"])
@pytest.mark.parametrize(
    "name", [name for name in PROBLEM_EXAMPLES if name.startswith(("true_error", "cond"))]
)
def test_each_derivative_of_our_own_page_is_read(name, lang, tally):
    """Each is entered in LaTeX, and as the plain-text page has it."""
    model = solved(name)._result.model
    page = solved(name)._documents(language(lang), {}, "")[0]
    symbols = {symbol_in(model, variable).latex: variable for variable in model.variables}
    symbols |= {symbol_of(equation.name).latex: equation.name for equation in model.equations}
    keys = {
        partial(of, by): f"{symbols[of]}, {symbols[by]}"
        for of in symbols
        for by in symbols
        if symbols[by] in model.observations
    }
    rows = [row for block in page.blocks for row in getattr(block, "rows", ()) if row and row[0] in keys]
    formulas = {keys[row[0]]: row[1] for row in rows}
    for form in ("${}$".format, one_line):
        found = sa.check(
            example_file(name), {"derivatives": {key: form(formula) for key, formula in formulas.items()}}
        )
        assert {
            key: item["message"] for key, item in found.items.items() if item["verdict"] != "correct"
        } == {}
    tally({"printed derivatives read back": len(formulas)})


SCRAPS = st.sampled_from(
    [*"[]{}()\"“”'=,;#\n |^²√±≈/-", "[values]\n", "[matrices]\n", "A", "alpha", "cos", "1", "0,5", "I", "°"]
)


@given(
    st.lists(SCRAPS, max_size=14).map("".join), st.sampled_from(["[matrices]\nA = ", "[adjusted]\nalpha = "])
)
def test_no_scrawl_costs_another_line(tmp_path_factory, scrawl, start):
    path = tmp_path_factory.getbasetemp() / "scrawl.toml"
    path.write_text(
        f'[residuals]\nbeta = "1.0\'"\n{start}{re.sub("(?m)^ *[#]", "", scrawl)}\n', encoding="utf-8"
    )
    assert verdicts(TRIANGLE, path)["residuals/beta"] == "correct"


def test_a_temperature_as_the_page_prints_it():
    problem = sa.Problem()
    problem.observation("t", "25 °C", sigma="1 K")
    problem.derived("u", "t - 20 °C")
    assert verdict(problem, "values", "u", r"$t - 20\,\mathrm{{}^\circ C}$") == "correct"


def test_a_bare_temperature_is_on_either_scale():
    problem = sa.Problem()
    problem.observation("t", "25.0 °C", sigma="1 K")
    problem.derived("u", "t + 2 K")
    found = [verdict(problem, "values", "u", written) for written in ("27.0", "300.15", "29.0")]
    assert found == ["correct", "correct", "wrong"]


def test_misclosures_in_radians_for_a_problem_set_in_seconds():
    figure = sa.Network(sigma={"angle": "5″"})
    for name in "ABC":
        figure.point(name)
    for (back, station, target), angle in {"BAC": "41°33'", "CBA": "78°57'", "ACB": "59°27'"}.items():
        figure.observation("angle", station, target, angle, back=back)
    assert verdict(figure.as_problem(), "matrices", "f", ["8.7266e-4"]) == "correct"


@pytest.mark.parametrize("written", ["(±", "(± 3″)"])
def test_a_spread_with_no_value_is_unreadable(written):
    assert verdict(TRIANGLE, "adjusted", "alpha", written) == "unreadable"


@pytest.mark.parametrize("written", ["b/2√(ab)", "b/2sqrt(ab)", "b/2sqrt(a*b)"])
def test_either_reading_of_a_handwritten_quotient_counts(written, write):
    given = '[observations]\na = "4 m ± 1 cm"\nb = "9 m ± 1 cm"\n[derived]\ng = "sqrt(a*b)"'
    assert sa.check(write("p.toml", given), {"derivatives": {"g, a": written}}).correct


def test_a_sheet_of_markings_keeps_their_language_in_json(tmp_path):
    marking = sa.check(example_file("true_error_01"), {"values": {"D": "42.946 m"}})
    marking.save(tmp_path / "one.json", "sl")
    sa.Sheet([marking]).save(tmp_path / "sheet.json", "sl")
    one, sheet = (json.loads((tmp_path / name).read_text()) for name in ("one.json", "sheet.json"))
    assert sheet == [one] != [marking.to_dict()]
