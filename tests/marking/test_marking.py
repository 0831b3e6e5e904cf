import csv
import io
import re
import tomllib

import pytest
import sympy as sp
from support import EXAMPLES, PROBLEM_EXAMPLES, SHARED, compiled_text, example_file, needs_shared, needs_tex

import symadj as sa


def check(example, hints=False, **answers):
    return sa.check(example_file(example), answers, hints=hints)


def proofread(example, **answers):
    problem = sa.load(example_file(example))
    problem.marking(tolerance="strict")
    return sa.check(problem, answers)


def marks(example, **answers):
    """Return each entry's verdict, or its slip where one is named."""
    return {
        key.split("/", 1)[-1]: item["slip"] or item["verdict"]
        for key, item in check(example, **answers).items.items()
    }


def test_the_misprinted_derivative_is_found_and_the_rest_passes():
    marking = sa.check(example_file("check_01"), EXAMPLES / "checking/check_01_answers.toml")
    assert {key: item["slip"] for key, item in marking.items.items() if item["verdict"] != "correct"} == {
        "derivatives/D/b": "other-variable"
    }
    assert marking.to_dict()["first_mistake"] == "derivatives/D/b" and not marking.correct


def test_the_misprinted_ellipse():
    items = sa.check(example_file("check_02"), EXAMPLES / "checking/check_02_answers.toml").items
    assert [item["verdict"] for item in items.values()] == ["correct", "wrong", "wrong"]


@pytest.mark.parametrize(
    ("example", "key", "printed", "right"),
    [
        ("true_error_00", "derivatives/x_T/alpha", "cos(alpha)", "d*cos(alpha)"),
        ("true_error_02", "contributions/H_B/l", "0.005 m", "-0.005 m"),
        ("true_error_05", "contributions/alpha/a", "1'41.1\"", "1'41.2\""),
        (
            "true_error_07",
            "values/y_T",
            "d_AB*cos(alpha)*sin(beta)/sin(alpha + beta)",
            "y_A + d_AB*cos(alpha)*sin(beta)/sin(alpha + beta)",
        ),
        ("true_error_08", "contributions/S/y_1", "-0.275 m", "-0.275 m²"),
        ("true_error_09", "derivatives/D/y_S", "-2.0664726200e-10", "-2.0664726031e-10"),
        ("ellipse_01", "derivatives/y_1/alpha_1", "26.475 m^2", "26.475 m"),
        ("ellipse_01", "ellipses/T_1/b_confidence", "2.32 mm", "2.31 mm"),
        ("ellipse_01", "relative_ellipses/T_1/T_2/a_confidence", "6.61 mm", "6.60 mm"),
    ],
)
def test_the_other_misprints(example, key, printed, right):
    table, name = key.split("/", 1)
    assert proofread(example, **{table: {name: printed}}).first_mistake == key
    assert proofread(example, **{table: {name: right}}).correct


@needs_shared
@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/[ct]*[lre]/*.toml")), ids=lambda case: case.stem)
def test_all_figures_that_the_texts_print_rightly_pass(case):
    tables = {
        "value": "values",
        "error": "errors",
        "true_value": "true_values",
        "sigma": "sigmas",
        "residual": "residuals",
        "adjusted": "adjusted",
    }
    answers = {}
    for row in csv.DictReader(case.with_suffix(".expected.csv").read_text().splitlines()):
        group, name, *rest = row["path"].split("/")
        if (
            group in ("derived", "observations")
            and rest[0] in tables
            and row["origin"] == "printed"
            and "variance" not in row["printed"]
        ):
            answers.setdefault(tables[rest[0]], {})[name] = (
                row["printed"].replace(" sec", "″").replace(" min", "′").replace(" deg", "°")
            )
        elif group == "ellipses" and row["origin"] == "printed":
            answers.setdefault(group, {})[f"{name}, {rest[0]}"] = row["printed"]
    assert {
        key: item for key, item in sa.check(case, answers).items.items() if item["verdict"] != "correct"
    } == {}


@pytest.mark.parametrize(
    "formula",
    [
        "(b - a*cos(alpha))/D",
        "(2*b - 2*a*cos(α))/(2*sqrt(a^2 + b^2 - 2*a*b*cos(alpha)))",
        r"$\frac{b-a\cos\alpha}{D}$",
        "$\frac{b-a\\cos\\alpha}{D}$",
        "0,746",
        0.74633,
        r"$0{,}7463$",
        (sp.Symbol("b") - sp.Symbol("a") * sp.cos(sp.Symbol("alpha"))) / sp.Symbol("D"),
    ],
)
def test_forms_of_a_right_derivative(formula):
    assert check("true_error_01", derivatives={"D, b": formula}).correct


def test_a_formula_that_is_right_by_coincidence():
    item = check("true_error_01", derivatives={"D, b": "(b - a*sin(alpha))/D"}).items["derivatives/D/b"]
    assert item["verdict"] == "wrong" and "coincidence" in item["message"] and "α = 30°" in item["message"]


@pytest.mark.parametrize(
    ("written", "mark"),
    [
        ("42.496 m", "correct"),
        ("4249,6 cm", "correct"),
        ("42,496 m", "correct"),
        ("0.0425 km", "correct"),
        (42.5, "correct"),
        ("42.4960 m", "wrong"),
        ("42.495 m", "correct"),
        ("42.497 m", "last-digit"),
        ("42.469 m", "swapped-digits"),
        ("424.96 m", "decimal-point"),
        ("42.496 mm", "length-unit"),
        ("51.754 m", "angle-unit"),
        ("42.496 m^2", "unit"),
        ("forty", "unreadable"),
        ("9^9^9^9", "unreadable"),
        ([1, 2], "unreadable"),
        (True, "unreadable"),
    ],
)
def test_numbers(written, mark):
    item = check("true_error_01", values={"D": written}).items["values/D"]
    assert (item["slip"] or item["verdict"]) == mark


def test_too_few_digits_and_an_unreadable_entry_do_not_stop_the_marking():
    marking = check(
        "true_error_01",
        errors={"D": "0.0 m", "d": "1 m"},
        true_values={"D": "42.5 m"},
        values={"D": "42.496 m"},
    )
    verdicts = {key: item["verdict"] for key, item in marking.items.items()}
    assert verdicts == {
        "errors/d": "unreadable",
        "values/D": "correct",
        "errors/D": "too-few-digits",
        "true_values/D": "too-few-digits",
    }
    assert "too few digits" in marking.items["true_values/D"]["message"] and marking.first_mistake is None


def test_rounded_intermediates_may_be_carried():
    """-0.06·0.03 - 0.75·0.05 + 40·0.00072722 = -0.010211, where the exact value is -0.009988."""
    assert not check("true_error_01", errors={"D": "-0.010211 m"}).correct
    assert check("true_error_01", matrices={"J": [[-0.06, 0.75, 40]]}, errors={"D": "-0.010211 m"}).correct


def test_a_slip_in_an_unwritten_step_gives_one_wrong():
    """The student used 900″ as if it were radians."""
    assert marks("true_error_00", errors={"y_T": "-45000 m", "x_T": "77942 m"}) == {
        "y_T": "angle-unit",
        "x_T": "follows",
    }


def test_a_mistake_is_carried_forward_and_a_second_one_is_still_found():
    found = check(
        "true_error_01",
        derivatives={"D, alpha": "-a*b*sin(alpha)/D"},
        errors={"D": "-0.0681 m"},
        true_values={"D": "42.528 m"},
    )
    assert [item["verdict"] for item in found.items.values()] == ["wrong", "follows", "wrong"]


def test_derivatives_follow_from_a_wrong_relation():
    assert marks(
        "true_error_01",
        values={"D": "sqrt(a^2 + b^2 + 2*a*b*cos(alpha))"},
        derivatives={"D, a": "(a + b*cos(alpha))/D"},
    ) == {"D": "sign", "D/a": "follows"}


@pytest.mark.parametrize(
    ("example", "answers", "slip"),
    [
        ("true_error_04", {"values": {"nu_A__B": "-63°26'06\""}}, "quadrant"),
        ("true_error_04", {"values": {"nu_B__A": "atan((y_A - y_B)/(x_A - x_B))"}}, "correct"),
        ("true_error_04", {"values": {"nu_A__B": "atan((y_B - y_A)/(x_B - x_A))"}}, "quadrant"),
        ("true_error_01", {"derivatives": {"D, a": "1/(2*D)"}}, "chain-rule"),
        ("true_error_05", {"derivatives": {"alpha, b": "1/(1 + (b/a)^2)"}}, "chain-rule"),
        ("true_error_01", {"true_values": {"D": "42.5057 m"}}, "sign"),
        ("conditional_02", {"residuals": {"D_1": "-0.03333 m"}}, "sigma-not-squared"),
        ("conditional_02", {"values": {"a": "3.6204 m"}}, "weight-for-cofactor"),
        ("ellipse_02", {"ellipses": {"T": {"a": "1.7500"}}}, "correlation-left-out"),
        ("ellipse_02", {"ellipses": {"T": {"theta": "59.87°"}}}, "theta-axis"),
        ("conditional_04", {"matrices": {"A": [[12, 8], [16, 6], [-20.2, 0], [0, -1]]}}, "transposed"),
        ("conditional_04", {"matrices": {"A": [[12, 16, -20.2], [8, 6, 0]]}}, "matrix-size"),
        ("conditional_04", {"matrices": {"A": [["2*a", "2*b", "-2*d", 0], ["b", "a", "", -1]]}}, "correct"),
    ],
)
def test_slips(example, answers, slip):
    assert list(marks(example, **answers).values()) == [slip]


def test_own_conditions_and_own_reference_variance():
    """With Q = Σ, A Q Aᵀ has 1e-4·(64 + 36) + 0.01, 1e-4·(4.8 + 4.8) and 1e-4·2."""
    matrices = {
        "A": [[-8, -6, 0, 1], [0.6, 0.8, -1, 0]],
        "f": [-0.4, 0.1],
        "Qe": [["0.02000", "-0.00096"], ["-0.00096", "0.00020"]],
    }
    assert check(
        "conditional_04",
        equations={"G": "S = a*b", "H": r"$\sqrt{\hat a^2 + \hat b^2} = \hat d$"},
        matrices=matrices,
        adjusted={"a": "6.027 m"},
    ).correct


def test_combined_conditions_are_a_valid_set():
    equations = {
        "outer": "Delta_h_1 + Delta_h_2 + Delta_h_4 = Delta_h_5",
        "twice": "2*(Delta_h_3 - Delta_h_1 - Delta_h_2)",
    }
    assert check(
        "conditional_06",
        equations=equations,
        matrices={"f": [0, -0.1], "Qe": [[12, -12], [-12, 56]]},
        residuals={"Delta_h_3": "-36.4 mm"},
    ).correct


def test_false_dependent_and_missing_conditions():
    assert marks("conditional_04", equations={"F": "a + b = d", "G": "a*b = S"}) == {
        "F": "false-condition",
        "G": "correct",
    }
    assert (
        marks("conditional_04", equations={"F": "a^2 + b^2 = d^2", "G": "hypot(a, b) = d"})["G"]
        == "dependent-conditions"
    )
    assert marks("conditional_04", equations={"F": "a*b = S"}) == {
        "F": "correct",
        "equations": "missing-condition",
    }
    assert marks("conditional_03", equations={"F": "alpha + beta + gamma = 180"}) == {"F": "angle-unit"}


def test_later_steps_follow_from_a_false_condition():
    found = marks(
        "conditional_03",
        equations={"F": "alpha + beta + gamma = 179°"},
        matrices={"f": ["-57'"]},
        residuals={"beta": "-19'"},
    )
    assert found == {"F": "false-condition", "f": "follows", "beta": "follows"}


def test_first_pass_and_converged_figures_are_both_right():
    assert all(check("toml_02", adjusted={"S": value}).correct for value in ("48.4503 m^2", "48.4526 m^2"))


def test_hints_point_at_the_cell_and_give_no_figure():
    answers = {"matrices": {"A": [[12, 16, -10.1, 0], [8, 6, 0, -1]]}}
    full, hinted = (check("conditional_04", hints=hints, **answers) for hints in (False, True))
    assert full.items["matrices/A"]["cells"] == [[0, 2]] and "20.2" in full.text()
    for output in (hinted.text(), hinted.latex(), hinted.html(), str(hinted.to_dict())):
        assert "Row 1, column 3" in output and "20.2" not in output


@needs_tex
@pytest.mark.parametrize("lang", ["en", "sl"])
def test_the_report_compiles(lang, tmp_path):
    answers = {
        "student": r"\bye & Co",
        "equations": {"F_1": "a^2 + b^2 = d^2", "a_b & c": "a*b = S"},
        "matrices": {"A": [[12, 16, 20.2, 0], [8, 6, 0, -1]], "x_%": 1},
        "adjusted": {"a": r"$\oops{"},
    }
    assert r"\bye & Co" in compiled_text(tmp_path, check("conditional_04", **answers).latex(lang))


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_every_entry_of_a_blank_file_can_be_marked(name):
    blank = sa.blank_answers(example_file(name))
    assert sa.check(example_file(name), tomllib.loads(blank)).items == {}
    with_verdicts = re.sub(r'""(?=  # (\w+) \|)', r'"\1"', blank)  # Each has its choices in a comment.
    filled = tomllib.loads(with_verdicts.replace('""', '"0.0"'))
    filled.pop("equations", None)
    verdicts = [item["verdict"] for item in sa.check(example_file(name), filled).items.values()]
    assert verdicts and "unreadable" not in verdicts


def test_a_folder_is_marked_into_a_table(write, tmp_path):
    write(
        "in/1.toml",
        'student = "=1+1"\n[values]\nD = "42.496 m"\n[errors]\nD = "0.010 m"\n[true_values]\nD = "42.506 m"',
    )
    write("in/2.toml", "[values\n")
    first, second = csv.DictReader(
        io.StringIO(sa.check_class(example_file("true_error_01"), tmp_path / "in"))
    )
    assert [
        first[key]
        for key in ("student", "values", "errors", "true_values", "points", "first_mistake", "slip")
    ] == ["'=1+1", "1", "0", "1", "2", "errors/D", "sign"]
    assert "line 1" in second["note"]


@pytest.mark.parametrize(
    ("written", "verdict"), [(71.934, "correct"), (72.337, "correct"), (72.150, "wrong")]
)
def test_after_a_coarse_entry_a_figure_must_come_from_it_or_from_the_exact_one(written, verdict):
    """100 m · sin 46° is 71.934 m, and with 46°20′ it is 72.337 m."""
    problem = sa.Problem()
    nu = problem.auxiliary("nu", 2 * problem.observation("beta", "23°10'", error="1'"))
    problem.derived("y", problem.constant("d", "100 m") * sp.sin(nu))
    items = sa.check(problem, {"values": {"nu": "46°", "y": f"{written:.3f} m"}}).items
    assert items["values/y"]["verdict"] == verdict


@pytest.fixture
def loops():
    problem = sa.Problem()
    h = problem.observations("h", [1.254, -0.731, -0.514, 2.108, -2.845], unit="m", sigma="2 mm")
    problem.equation(h[0] + h[1] + h[2])
    problem.equation(h[3] + h[4] - h[1])
    problem.derived("S", h[0] * h[3])
    return problem


@pytest.mark.parametrize(
    ("rows", "f", "mistake"),
    [
        ([[0, -1, 0, 1, 1], [1, 1, 1, 0, 0]], [0.006, -0.009], None),
        ([[2, 2, 2, 0, 0], [1, 0, 1, 1, 1]], [-0.018, -0.003], None),
        ([[1, 1, 1, 0, 0], [1, 0, 1, 1, 1]], [-0.009, 0.003], "matrices/f"),
        ([[1, 1, 1, 0, 0], [0, 1, 0, 1, 1]], [-0.009, 0.006], "matrices/A"),
        ([[1, 1, 1, 0, 0], [2, 2, 2, 0, 0]], [-0.009, -0.018], "matrices/A"),
    ],
    ids=["reordered", "combined", "combined, with a slip", "a false row", "dependent rows"],
)
def test_own_conditions_that_only_the_matrices_show(rows, f, mistake, loops):
    assert sa.check(loops, {"matrices": {"A": rows, "f": f}}).first_mistake == mistake


def test_measured_values_in_place_of_adjusted_ones(loops):
    assert sa.check(loops, {"values": {"S": "2.643432 m^2"}}).items["values/S"]["slip"] == "not-adjusted"


def test_after_a_false_condition_the_right_figure_is_the_teachers(loops):
    answers = {
        "equations": {"I": "h_1 + h_2 + h_3", "II": "h_2 + h_4 + h_5"},
        "residuals": {"h_4": "551.6 mm"},
    }
    item = sa.check(loops, answers).items["residuals/h_4"]
    assert item["verdict"] == "follows" and "should be 1.13 mm" in item["message"]


def test_residuals_subtracted_throughout_are_one_slip():
    answers = {"alpha": "41°32'00″", "beta": "78°56'00″", "gamma": "59°26'00″"}
    assert list(marks("conditional_03", adjusted=answers).values()) == ["sign", "follows", "follows"]


def test_a_rounded_angle_inside_a_formula():
    assert check("true_error_01", derivatives={"D, b": "(60 - 40*cos(44°59'59.9''))/42.496"}).correct


def test_a_bare_zero_does_not_pass_for_a_small_covariance():
    diagonal = [[1.6e-5, 0, 0, 0], [0, 9e-6, 0, 0], [0, 0, 5.5517e-10, 0], [0, 0, 0, 9e-6]]
    assert marks("toml_03", matrices={"Sigma_xx": diagonal}) == {"Sigma_xx": "correlation-left-out"}


def test_stopping_far_from_the_minimum_is_one_mistake():
    """From x = 9 m, the weights 1 and 1/400 give δx = (1.02 + 18·19/400)/(1 + 18²/400)."""
    problem = sa.Problem()
    x = problem.parameter("x", "9 m")
    problem.equation(sp.Eq(problem.observation("a", "10.02 m", sigma="1 cm"), x))
    problem.equation(sp.Eq(problem.observation("S", "100.0 m^2", sigma="0.2 m^2"), x**2))
    answers = {"matrices": {"dx": [1.03591]}, "values": {"x": "10.0359 m"}, "adjusted": {"a": "10.0359 m"}}
    found = [item["slip"] or item["verdict"] for item in sa.check(problem, answers).items.values()]
    assert found == ["correct", "not-converged", "follows"]


def test_rows_in_the_order_of_the_students_observation_equations():
    problem = sa.Problem()
    h = problem.observations("h", [1.002, 2.001, -2.990], unit="m", sigma=[0.001, 0.002, 0.003])
    B, C = problem.parameter("B", "1 m"), problem.parameter("C", "3 m")
    for observed, function in zip(h, (B, C - B, -C), strict=True):
        problem.equation(sp.Eq(observed, function))
    equations = {"I": "h_3 = -C", "II": "h_1 = B", "III": "h_2 = C - B"}
    matrices = {"A": [[0, -1], [1, 0], [-1, 1]], "f": [-0.010, -0.002, -0.001]}
    assert sa.check(problem, {"equations": equations, "matrices": matrices}).correct


def test_exchanged_axes_are_one_slip():
    ellipse = {"a": "200.0 mm", "b": "8.727 m", "theta": "60.00°"}
    first, *others = check("precision_02", ellipses={"T": ellipse}).items.values()
    assert "the major and the minor axis exchanged" in first["message"]
    assert [item["verdict"] for item in others] == ["follows", "follows"]


def test_a_reference_sigma_that_was_not_squared(loops):
    right = loops.solve()
    factor = right.to_dict()["statistics"]["sigma0_aposteriori"] ** -0.5
    items = sa.check(loops, {"sigmas": {"S": float(f"{right.sigma('S') * factor:.4e}")}}).items
    assert items["sigmas/S"]["slip"] == "sigma-not-squared"
