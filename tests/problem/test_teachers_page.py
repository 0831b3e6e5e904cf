"""What a teacher chooses on the page: sections, notes, units and the ways of stating an exercise."""

import math
import re

import numpy as np
import pytest
from support import example_file, refusal, solved

import symadj as sa
from symadj.document.language import language
from symadj.page.solution import SECTIONS

STATION = """
[observations]
L = { values = ["60°00'00″", "60°00'00″", "240°00'25″", "120°00'05″"] }
[equations]
F_1 = "L_1 + L_2 = L_4"
F_2 = "L_3 + L_4 = 360°"
"""
SECOND = math.pi / 648_000


def words(solution, lang="en"):
    return " ".join(solution.text(lang).split())


def test_every_section_has_a_heading():
    assert {section.key for section in SECTIONS} <= language("en").headings.keys()


@pytest.mark.parametrize(
    "example", ["true_error_01", "conditional_04", "ellipse_01", "combined_01", "parametric_02"]
)
def test_with_any_section_hidden_the_rest_is_renumbered_and_cites_nothing_hidden(example):
    problem, whole = sa.load(example_file(example)), solved(example).to_dict()
    headings = language("en").headings
    for key in [
        key
        for key in dict.fromkeys(section.key for section in SECTIONS)
        if headings[key] in solved(example).text()
    ]:
        solution = problem.solve(hide=[key])
        text = solution.text()
        steps = [int(step) for step in re.findall(r"^(\d+)\. .*\n-", text, re.MULTILINE)]
        tags = re.findall(r"  \((\d+)\)$", text, re.MULTILINE)
        assert not re.search(rf"^(\d+\. )?{headings[key]}\n-", text, re.MULTILINE)
        assert steps == list(range(1, len(steps) + 1)) and tags == [str(n + 1) for n in range(len(tags))]
        assert set(re.findall(r"[a-z] \((\d+)\)", text)) <= set(tags) and not re.search(
            r"[a-z] [,.:]|\[\[", text
        )
        assert solution.to_dict() == whole


def test_an_unknown_section_or_part(solve):
    assert "Did you mean 'precision'" in refusal(solve, STATION, hide="precison, tests")
    assert "'cofactors'" in refusal(solve, STATION, show=["cofactor"])
    assert "'conditions'" in refusal(solve, STATION + '[notes]\ncondition = "a"')


def test_notes_follow_their_sections_and_may_hold_results(solve):
    notes = '[notes]\nconditions.en = "Two sums."\nconditions.sl = "Dve vsoti."\ntrue_values = "Lost?"\n'
    solution = solve(STATION + notes + 'answer = "So {L_3.residual=} & {L_3.adjusted=}."')
    text = words(solution)
    assert text.index("F₂ ≡") < text.index("Two sums.") < text.index("3. Linearisation")
    assert "Dve vsoti." in words(solution, "sl") and "Lost?" in text
    assert text.endswith("So v_L₃ = −17″ & L̂₃ = 240°00′08″.") and text.split("Answer")[1].count("240°") == 1


def test_conditions_in_angles_are_shown_in_seconds_and_json_keeps_radians(solve):
    solution = solve(STATION)
    assert re.search("k = P_e f = ⎡ −4″ ⎤ ⎣ −17″ ⎦", words(solution)) and "10⁻" not in words(solution)
    assert solution.to_dict()["matrices"]["k"] == pytest.approx([-4 * SECOND, -17 * SECOND])


@pytest.mark.parametrize("unit", ["arcsec", "″"])
def test_a_working_unit_of_angles(unit, solve):
    tree = solve(STATION, angle_unit=unit).to_dict()
    assert tree["matrices"]["k"] == pytest.approx([-4, -17]) and tree["statistics"]["vPv"] == pytest.approx(
        490
    )
    assert tree["observations"]["L_1"]["residual"] == pytest.approx(-4 * SECOND)


MIXED = """
[observations]
a = { value = "30°00'10″", weight = 1 }
h = { value = "50.000 m", weight = 0.25 }
s = { value = "100.030 m", weight = 0.25 }
[equations]
F = "h = s*sin(a)"
"""


def test_weights_of_angles_and_lengths_name_their_units(solve):
    (warning,) = solve(MIXED, sigma0="5″").warnings
    assert all(word in warning for word in ("rad, m", "angle_unit", "length_unit"))
    chosen = solve(MIXED, sigma0="5″", angle_unit="arcsec", length_unit="mm")
    assert chosen.warnings == [] and "refer to these units: ″, mm" in words(chosen)
    assert chosen.to_dict()["observations"]["h"]["sigma"] == pytest.approx(0.010)
    alpha = math.radians(30 + 10 / 3600)
    design = [-100_030 * math.cos(alpha) * SECOND, 1, -math.sin(alpha)]
    assert chosen.to_dict()["matrices"]["A"] == [pytest.approx(design)]


def test_weights_in_and_weights_out(solve):
    solution = solve(
        '[observations]\na = {value = "30°", weight = 1}\n'
        'b = {value = "40°", weight = 2}\n[derived]\nc = "a + b"'
    )
    assert (
        "q_c = 1.5, p_c = 2/3" in words(solution) and "σ" not in words(solution) and solution.warnings == []
    )
    assert [solution.to_dict()["derived"]["c"][key] for key in ("cofactor", "weight")] == pytest.approx(
        [1.5, 2 / 3]
    )


@pytest.mark.parametrize(("table", "cofactor"), [("cofactors", 2), ("weights", 2)])
def test_a_full_matrix(table, cofactor, solve):
    text = (
        f'[observations]\na = "1 m"\nb = "2 m"\n[{table}]\n"a, b" = [[2, -1], [-1, "4/2"]]\n'
        f'[derived]\nc = "a + b"\nd = "a"'
    )
    derived = solve(text).to_dict()["derived"]
    assert derived["c"]["cofactor"] == pytest.approx(cofactor)
    assert derived["d"]["cofactor"] == pytest.approx(2 if table == "cofactors" else 2 / 3)


def test_a_cofactor_as_a_formula(solve):
    text = '[constants]\nd = {values = [10, 30], unit = "m"}\n[observations]\n'
    text += 'h = {values = [1.00, 1.04], unit = "m", cofactor = "d_i/(5 m)"}\n[equations]\nF = "h_1 = h_2"'
    solution = solve(text)
    assert solution.value("h_1") == pytest.approx(1.01) and "q_h₂ = d₂/(5 m) = 6" in words(solution)
    assert "Divide it by a unit" in refusal(solve, text.replace("/(5 m)", ""))


def test_limits_of_error(solve):
    text = (
        '[observations]\nr = {value = "1.5 ft", limit = "0.05 ft"}\nh = {value = "5 ft", limit = "0.1 ft"}\n'
    )
    solution = solve(text + '[derived]\nV = "pi*r^2*h"\nw = "r - h"')
    derived = solution.to_dict()["derived"]
    assert derived["V"]["limit"] == pytest.approx(math.pi * (0.75 + 0.225) * 0.3048**3)
    assert derived["w"]["limit"] == pytest.approx(0.15 * 0.3048)
    assert (
        "3.06 ft³" in words(solution)
        and not re.search(r"\d m\b", words(solution))
        and solution.warnings == []
    )


@pytest.mark.parametrize(("distribution", "square"), [("rectangular", 3), ("triangular", 6)])
def test_a_distribution_within_a_limit(distribution, square):
    problem = sa.Problem()
    t = problem.observation("t", "20 °C", limit="0.5 °C", distribution=distribution)
    problem.derived("y", t), problem.derived("z", "abs(t - 20.5 °C) + t")
    solution = problem.solve()
    assert (
        solution.sigma("y") == pytest.approx(0.5 / square**0.5)
        and "limit" not in solution.to_dict()["derived"]["y"]
    )
    simulation = solution.simulate(20_000)
    assert simulation.sigma("y") == pytest.approx(0.5 / square**0.5, rel=0.02)
    assert simulation.sigma("z") < 1e-9  # no sample leaves the limit


@pytest.mark.parametrize(
    ("typed", "value", "sigma"),
    [
        ("40.00 ± 0.05 m", 40, 0.05),
        ("(40,00 ± 0,05) m", 40, 0.05),
        ("40.00 m +/- 5 cm", 40, 0.05),
        ("-40 m ± 1 %", -40, 0.4),
        ("1000 m ± 2 mm + 2 ppm", 1000, 0.004),
        ("45-30-00 ± 3″", math.radians(45.5), 3 * SECOND),
        ("N26°10'E ± 1'", math.radians(26 + 1 / 6), 60 * SECOND),
        ("S 75 25 00 E ± 1'", math.radians(104 + 35 / 60), 60 * SECOND),
        ("S15°30'W ± 1'", math.radians(195.5), 60 * SECOND),
        ("N1°42'W ± 1'", math.radians(358.3), 60 * SECOND),
    ],
)
def test_values_as_courses_write_them(typed, value, sigma):
    problem = sa.Problem()
    problem.derived("y", problem.observation("x", typed))
    solution = problem.solve()
    assert (solution.value("y"), solution.sigma("y")) == pytest.approx((value, sigma))
    assert typed[0] != "N" or typed.split(" ")[0].replace("'", "′") in solution.text()


def test_a_series_from_a_file(write):
    write("data.csv", "x;y [cm]\n0;1,02\n1;1,99\n2;3,01\n3;4,00\n")
    text = (
        '[equations]\nF_i = "y_i = k*x_i + n"\n[derived]\ne_i = "y_i - n"\n'
        '[parameters]\nk = "0 m"\nn = "0 m"\n'
    )
    text += (
        '[constants]\nx = {file = "data.csv"}\n[observations]\n'
        'y = {file = "data.csv", column = "y", sigma = "1 mm"}'
    )
    solution = sa.load(write("p.toml", text)).solve()
    assert [solution.value("k"), solution.value("n")] == pytest.approx(
        np.polyfit(range(4), [1.02, 1.99, 3.01, 4], 1) / 100
    )
    assert list(solution.to_dict()["misclosures"]) == ["F_1", "F_2", "F_3", "F_4"]
    assert solution.value("e_3") == pytest.approx(2 * solution.value("k"))
    write("data.csv", "x;y [cm]\n0;1,02\n1;\n")
    assert "line 3" in refusal(sa.load, write("p.toml", text))


def test_take_in_a_file(write):
    write("one.toml", '[observations]\na = "3 ± 0.1 m"\n[derived]\nb = "2*a"')
    write("two.toml", '[take]\n"one.toml" = ["b"]\n[derived]\nc = "b + 1 m"')
    last = write("three.toml", '[take]\n"one.toml" = ["a"]\n"two.toml" = ["c"]\n[derived]\nd = "c - 2*a"')
    solution = sa.load(last).solve()
    assert (solution.value("d"), solution.sigma("d")) == pytest.approx((1, 0))
    assert "is an input" in refusal(solution.save, last.with_name("one.toml"), format="text")
    write("one.toml", '[take]\n"three.toml" = ["d"]')
    assert "circle" in refusal(sa.load, last)
    assert "never runs" in refusal(sa.load, write("p.toml", '[take]\n"step.py" = ["d"]'))


def test_further_parts(solve):
    text = words(solve(STATION, show="cofactors, residual_conditions", hide=["precision", "tests"]))
    assert "v_L₁ + v_L₂ − v_L₄ = 5″" in text and "σ" not in text
    assert "Q_l̂l̂ = Q − Q_vv =" in text and "⎡ 0.6 −0.4 −0.2 0.2 ⎤" in text


def test_ohms_stay_ohms(solve):
    text = words(solve('[observations]\nV = "5.000 ± 0.003 V"\nI = "20.00 ± 0.01 mA"\n[derived]\nR = "V/I"'))
    assert "R = V/I = 250.00 Ω" in text and "kg" not in text


def test_small_angles_and_a_unit_for_errors(solve):
    text = (
        '[observations]\na = {value = "270°00\'00″", error = "5\'15″"}\n'
        '[derived]\nb = {formula = "a", unit = "%s"}'
    )
    assert "Δb = 5′15″" in words(solve(text % "°")) and "b = 270°00′00" in words(solve(text % "'"))


def test_a_true_bearing_past_north(solve):
    text = words(
        solve(
            '[observations]\ny = {value = "-0.01 m", error = "0.02 m"}\n[derived]\nnu = "bearing(y, 100 m)"'
        )
    )
    assert "ν̄ = 0°00′20.6″" in text.split("Answer")[1]


@pytest.mark.parametrize(("off", "is_named"), [(0.027, False), (0.06, True)])
def test_a_blunder_is_named_only_on_evidence(off, is_named):
    problem = sa.Problem()
    x = problem.parameter("x", "0 m")
    for reading in problem.observations("d", [off, *[0.008, -0.008] * 6], unit="m", sigma="1 cm"):
        problem.equation(reading - x)
    solution = problem.solve()
    assert abs(solution.to_dict()["observations"]["d_1"]["w"]) > 1.96
    assert ("likeliest blunder in d₁" in words(solution)) == is_named


def test_no_section_says_only_that_nothing_can_be_done():
    problem = sa.Problem()
    problem.equation(sum(problem.observations("a", ["60°", "60°", "60°03'"])) - math.pi)
    assert "Statistical tests" not in problem.solve().text() and "Derived" not in problem.solve().text()


def test_a_circle_set_to_zero_is_adjusted_within_a_turn():
    page = sa.load(example_file("conditional_13")).solve().text()
    assert ("359°59′59.65″" in page, "−0°00′00" in page) == (True, False)


def test_the_answer_has_the_required_sigma_and_the_ellipsoid():
    answers = [
        sa.load(example_file(name)).solve().text().partition("Answer")[2]
        for name in ("precision_01", "precision_03")
    ]
    assert ("is enough" in answers[0], "standard ellipsoid" in answers[1]) == (True, True)


def test_equations_in_a_note_are_typeset_and_other_braces_stay_text(tmp_path):
    note = "Since {L_4 = L_1 + L_2}, and {this = that}:\\n\\n{L_3 = 360° - L_1 - L_2}"
    (tmp_path / "p.toml").write_text(f'{STATION}[notes]\nresiduals = "{note}"\n', encoding="utf-8")
    assert re.search(
        r"Since L₄ = L₁ \+ L₂, and \{this = that\}: L₃ = 360° − L₁ − L₂ \(\d+\)",
        words(sa.load(tmp_path / "p.toml").solve()),
    )


def test_an_angle_between_directions_gains_the_turn_that_a_printed_direction_lost():
    text = words(solved("conditional_13"))
    assert "359°59′59.65″" in text
    assert "r̂₅ − r̂₄ + 360° = 57°08′56.76″" in text
    assert "r̂₂ − r̂₁ = 22°01′41.50″" in text


def test_a_side_condition_that_equals_zero_seconds_is_an_angle():
    angles = np.radians([22 + 1 / 60 + 42.51 / 3600, 16 + 44 / 60 + 31.2 / 3600])
    row = solved("conditional_13").matrix("A")[3]
    assert row[:3] == pytest.approx([-1 / np.tan(angles[0]), sum(1 / np.tan(angles)), -1 / np.tan(angles[1])])


@pytest.mark.parametrize(("beta", "is_said"), [("80°", False), ("440°", True)])
def test_whole_turns_are_mentioned_only_where_a_condition_needs_them(beta, is_said):
    problem = sa.Problem()
    problem.observation("alpha", "100°00'05″")
    problem.observation("beta", beta)
    problem.equation("bearing(1 m, 1 m) + alpha + beta = 225°")
    assert ("whole turns" in words(problem.solve())) == is_said


def test_the_answer_has_the_cofactors_and_the_simulated_share_that_were_asked_for():
    assert "L̂₃ = 240°00′08″, q_L̂₃ = 0.4" in words(solved("conditional_12")).split("Answer")[-1]
    assert "fall inside the standard ellipse" in words(solved("ellipse_02")).split("Answer")[-1]


def repeated(last, options=""):
    return f"""
[observations]
d = {{ values = ["10.0000 m", "10.0100 m", "{last} m"], sigma = "1 mm" }}
[equations]
F_1 = "d_1 = d_2"
F_2 = "d_2 = d_3"
[options]
{options}
"""


def test_a_blunder_that_is_nearly_as_likely_elsewhere_is_named_with_its_rival(solve):
    """w² = 1.5 v²/σ², so those of the outer two differ by 1.0 and by 10.5."""
    assert "blunder in d₃. The |w| of d₁ is nearly as large" in words(solve(repeated("10.0201")))
    clear = words(solve(repeated("10.0210")))
    assert "blunder in d₃" in clear and "nearly as large" not in clear


def test_a_sigma0_with_no_unit_gets_none(solve):
    """v = 10, 0 and −10 mm at σ = 1 mm, so vᵀPv = 200 and σ̂₀ = 10."""
    assert re.search(
        r"σ₀² = 1 \(.*σ̂₀ = √\(vᵀ P v/r\) = 10 \(", words(solve(repeated("10.0200", "sigma0 = 1")))
    )
    assert re.search(
        r"σ̂₀ = √\(vᵀ P v/r\) = 0\.01 m = 10", words(solve(repeated("10.0200", 'sigma0 = "1 mm"')))
    )


def test_exact_misclosures_share_their_decimals():
    assert "⎡ −0.25 m ⎤ ⎢ −0.30 m ⎥ f = ⎢ −0.60 m ⎥" in words(solved("parametric_01"))


def test_the_chain_rule_does_not_take_an_observations_letter():
    assert "intermediate quantities ζ" in words(solved("reduction_01"))


def test_one_sufficient_sigma_is_no_choice():
    assert "this is enough: σ_z ≤ 3.45″" in words(solved("precision_01"))


def test_further_passes_that_cross_north_do_not_change_a_bearing_by_a_turn():
    problem = sa.Problem()
    for name, value in {"a": "10.00 m", "b": "10.01 m", "c": "-0.00001 m"}.items():
        problem.observation(name, value, sigma="1 cm")
    problem.parameter("y", "0.5 m")
    problem.parameter("x", "10 m")
    for equation in ("a = sqrt(x^2 + y^2)", "b = x", "c = y"):
        problem.equation(equation)
    problem.derived("nu", "bearing(y, x)")
    solution = problem.solve(iterations=1)
    assert "would change a, b, x by more" in solution.warnings[0]
    assert "would change ν" not in " ".join(solution.text().split())
