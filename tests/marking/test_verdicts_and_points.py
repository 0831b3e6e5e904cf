"""Papers get the verdicts and the points that a teacher would give. The files are in papers/."""

import csv
import io
import tomllib
from pathlib import Path

import pytest
from support import example_file, refusal

import symadj as sa

PAPERS = Path(__file__).parent / "papers"
OBSTACLE, TRIANGLE, DISTANCES = (
    PAPERS / name / "problem.toml"
    for name in ("wrong_slip_named", "worked_in_minutes", "parametric_solution")
)


def marked(name, answers="answers.toml"):
    return sa.check(PAPERS / name / "problem.toml", PAPERS / name / answers)


def faults(marking):
    items = marking.items.items()
    return {key: item["slip"] or item["verdict"] for key, item in items if item["verdict"] != "correct"}


def points(marking):
    return marking.to_dict()["points"], marking.to_dict()["possible"]


def with_scheme(file, **scheme):
    problem = sa.load(file)
    problem.marking(**scheme)
    return problem


@pytest.mark.parametrize(
    "name",
    [
        "rounded_terms_not_entered",
        "side_rounded_to_mm",
        "truncated",
        "unreadable_equation_spoils_matrices",
        "misclosure_before_adjustment",
        "worked_in_minutes",
        "other_sign_convention",
        "condition_in_residuals",
        "given_value_substituted",
        "parametric_solution",
    ],
)
def test_right_work_is_correct(name):
    assert marked(name).correct


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("crash_one_condition_too_many", {"equations/F3": "dependent-conditions", "matrices/f": "follows"}),
        (
            "coarse_constant_in_condition",
            {"equations/F_1": "false-condition"}
            | dict.fromkeys(["matrices/f", "residuals/alpha", "adjusted/alpha"], "follows"),
        ),
        (
            "coarse_or_one_cell_earns_points",
            {"values/D": "too-few-digits", "true_values/D": "too-few-digits", "matrices/J": "incomplete"},
        ),
        ("wrong_slip_named", {"errors/D": "wrong"}),
    ],
)
def test_faulty_work(name, expected):
    assert faults(marked(name)) == expected


def test_two_slips_that_give_one_figure_are_both_named():
    message = marked("wrong_slip_named").items["errors/D"]["message"]
    assert "a wrong sign" in message and "millimetres" in message


def test_the_exact_figure_is_remarked_on_but_not_in_hints():
    folder = PAPERS / "truncated"
    assert "42.4957 m" in marked("truncated").text()
    assert "42.4957" not in sa.check(folder / "problem.toml", folder / "answers.toml", hints=True).text()


@pytest.mark.parametrize(
    ("tolerance", "written", "is_right"),
    [
        ("strict", "42.495 m", False),
        ("hand", "42.80 m", False),
        ("1 %", "42.80 m", True),
        ("0,5%", "42.80 m", False),
    ],
)
def test_tolerances(tolerance, written, is_right):
    assert (
        sa.check(with_scheme(OBSTACLE, tolerance=tolerance), {"values": {"D": written}}).correct == is_right
    )


@pytest.mark.parametrize(
    ("name", "answers", "expected"),
    [
        ("invented_work_outscores_right", "answers/invented.toml", (0, 3)),
        ("invented_work_outscores_right", "answers/right_results.toml", (3, 3)),
        ("key_is_not_full_marks", "answers/key.toml", (6, 6)),
        ("coarse_or_one_cell_earns_points", "answers.toml", (0, 3)),
    ],
)
def test_points(name, answers, expected):
    assert points(marked(name, answers)) == expected


def test_real_work_from_a_slip_earns_its_points():
    problem = with_scheme(OBSTACLE, ask={"values/D": 2, "derivatives/D/b": 1, "errors/D": 3})
    answers = {"values": {"D": "42.496 m"}, "derivatives": {"D, b": -0.7463}, "errors": {"D": "0.065 m"}}
    assert points(sa.check(problem, answers)) == (5, 6)


def test_an_empty_paper_is_not_correct():
    marking = sa.check(OBSTACLE, {})
    assert not marking.correct and points(marking) == (0, 3) and "No answer" in marking.text()


def test_one_condition_too_many_does_not_stop_a_class():
    folder = PAPERS / "crash_one_condition_too_many"
    rows = csv.DictReader(io.StringIO(sa.check_class(folder / "problem.toml", folder / "class")))
    assert [row["first_mistake"] for row in rows] == ["", "equations/F3"]


def test_a_scheme_is_saved_and_is_what_a_blank_file_asks(tmp_path):
    with_scheme(OBSTACLE, ask={"derivatives/D/α": 0.5, "errors/D": 3}, tolerance="2 %").save(
        tmp_path / "p.toml"
    )
    blank = tomllib.loads(sa.blank_answers(tmp_path / "p.toml"))
    assert blank == {"format": 1, "student": "", "derivatives": {"D, alpha": ""}, "errors": {"D": ""}}
    assert points(sa.check(tmp_path / "p.toml", {"derivatives": {"D, alpha": "40.50 m"}})) == (0.5, 3.5)


def test_bad_schemes_are_refused():
    assert "is no tolerance" in refusal(with_scheme, OBSTACLE, tolerance="loose")
    assert "0 or more" in refusal(with_scheme, OBSTACLE, ask={"values/D": -1})
    assert "errors/D" in refusal(sa.check, with_scheme(OBSTACLE, ask=["error/D"]), {})


@pytest.mark.parametrize(
    ("example", "ask"),
    [
        ("true_error_03", ()),
        ("conditional_04", ()),
        ("ellipse_01", ()),
        ("covariance_02", ()),
        ("conditional_04", ["equations/F_1", "matrices/A", "matrices/k", "residuals/a"]),
    ],
)
def test_the_key_earns_full_marks(example, ask, tmp_path):
    sa.variants(with_scheme(example_file(example), ask=ask), roster=["1"]).save(tmp_path, pdf=False)
    earned, possible = points(sa.check(tmp_path / "problems/1.toml", tmp_path / "keys/1.toml"))
    assert earned == possible > 0


@pytest.mark.parametrize(
    ("ask", "wanted"),
    [((), r"$D$, $\Delta D$, $\bar D$."), (["matrices/J", "errors/D"], r"$\mathbf{J}$, $\Delta D$.")],
)
def test_a_sheet_asks_for_what_earns_points(ask, wanted, tmp_path):
    sa.variants(with_scheme(OBSTACLE, ask=ask), roster=["1"]).save(tmp_path, pdf=False)
    sheet = (tmp_path / "exercises.tex").read_text("utf-8").replace("~", " ")
    assert sheet.count("Wanted:") == 1 and f"Wanted: {wanted}" in sheet


@pytest.mark.parametrize(
    ("file", "answers"),
    [
        (TRIANGLE, {"matrices": {"f": [180], "Qe": [[3]], "k": [60], "v": [60, 60, 60]}}),
        (TRIANGLE, {"matrices": {"w": [-3], "k": [1]}}),
        (TRIANGLE, {"equations": {"F": "v1 + v2 + v3 - 3' = 0"}}),
        (TRIANGLE, {"equations": {"F": "α + β + γ = 3.14159"}}),
        (DISTANCES, {"matrices": {"f": [30, -10, -20], "v": [0, 30, -10, -20]}}),
        (OBSTACLE, {"matrices": {"J": [[-0.0571, 0.746, 0.1936]], "Delta_x": [30, -50, 150]}}),
        (
            example_file("conditional_04"),
            {"equations": {"F": "12 v_a + 16 v_b - 20.2 v_d = 2.01", "G": "a b = S"}},
        ),
        (
            DISTANCES,
            {
                "equations": {f"F{i}": f"d_{i} = D" for i in range(1, 5)},
                "matrices": {"A": [[1]] * 4, "f": [-0.01, 0.02, -0.02, -0.03], "N": [[4]], "dx": [0.01]},
                "values": {"D": "32.510 m"},
            },
        ),
    ],
    ids=["seconds", "w", "v1", "fine π", "mm", "mm and seconds", "linearised", "own start"],
)
def test_other_right_ways(file, answers):
    assert faults(sa.check(file, answers)) == {}


@pytest.mark.parametrize(
    ("file", "answers", "mistake"),
    [
        (TRIANGLE, {"matrices": {"f": ["-3'"]}, "residuals": {"alpha": "-1'"}}, "matrices/f"),
        (TRIANGLE, {"matrices": {"f": [4]}}, "matrices/f"),
        (TRIANGLE, {"equations": {"F": "v_alpha + v_beta + v_gamma = -3'"}}, "equations/F"),
        (TRIANGLE, {"equations": {"F": "α + β + γ = 3.142"}}, "equations/F"),
        (OBSTACLE, {"derivatives": {"D, a": "(a - b*cos(40°))/D"}}, "derivatives/D/a"),
    ],
)
def test_what_only_looks_like_another_way(file, answers, mistake):
    assert sa.check(file, answers).first_mistake == mistake


def test_either_reading_of_a_quotient():
    problem = sa.Problem()
    problem.derived("y", problem.constant("a", 3) * problem.observation("b", 5, error=0.1) ** 0.5)
    problem.derived("z", "a*ln(b)/2")
    assert sa.check(problem, {"derivatives": {"z, b": "a/2b"}}).correct


def test_matrices_in_the_problems_unit_of_angles(write):
    file = write("p.toml", TRIANGLE.read_text("utf-8") + '\n[options]\nangle_unit = "arcsec"')
    assert sa.check(file, {"matrices": {"f": [180], "k": ["1'"]}}).correct


def test_an_implicit_relation(write):
    """x² = S gives x = 10 m, and Δx = ΔS/(2x)."""
    text = '[observations]\nS = {value = "100 m^2", error = "1 m^2"}\n'
    text += '[parameters]\nx = "9 m"\n[equations]\nF = "x^2 = S"'
    answers = {"values": {"x": "10.000 m"}, "errors": {"x": "50 mm"}, "true_values": {"x": "10.050 m"}}
    assert points(sa.check(write("p.toml", text), answers)) == (3, 3)


def test_a_confidence_ellipse_with_an_estimated_reference_variance():
    """With r = 2, the factor is √(2·19.00)."""
    file = example_file("parametric_02")
    major = sa.load(file).solve().to_dict()["ellipses"]["T"]["a"]
    assert sa.check(file, {"ellipses": {"T": {"a_confidence": f"{major * 38**0.5:.4f} m"}}}).correct


@pytest.mark.parametrize(("error", "is_right"), [(-8, False), (-9, True), (-10, True), (-11, False)])
def test_a_sum_is_off_only_as_its_terms_round(error, is_right):
    """They are −1.71, −37.32 and 29.04 mm: rounded they make −10 mm, and cut off −9 mm."""
    assert sa.check(OBSTACLE, {"errors": {"D": f"{error} mm"}}).correct == is_right
