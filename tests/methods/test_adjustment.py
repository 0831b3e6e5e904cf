import math
import random

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, stats
from support import example_file, in_full, refusal, solved

import symadj as sa

PER_OBSERVATION = (
    "residual",
    "sigma_adjusted",
    "sigma_residual",
    "redundancy",
    "tau",
    "w",
    "detectable_blunder",
)


def rectangle(seed, form, order=None, **options):
    """Adjust a rectangle's correlated sides, diagonal, area and angle, by conditions, parameters or both."""
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(3, 20, 2)
    functions = {"a": "{a}", "b": "{b}", "d": "hypot({a}, {b})", "S": "{a}*{b}", "phi": "atan({b}/{a})"}
    true = {
        "a": (a, "m"),
        "b": (b, "m"),
        "d": (math.hypot(a, b), "m"),
        "S": (a * b, "m^2"),
        "phi": (math.atan2(b, a), "rad"),
    }
    sigmas = dict(zip(true, rng.uniform(0.005, 0.03, 5).round(4), strict=True))
    measured = {name: value + sigmas[name] * rng.normal() for name, (value, _) in true.items()}
    names = {
        "conditional": {"a": "a", "b": "b"},
        "parametric": {"a": "p", "b": "q"},
        "combined": {"a": "p", "b": "b"},
    }[form]
    declared = list(true)
    random.Random(order).shuffle(declared) if order else None
    p = sa.Problem()
    for name in declared:
        p.observation(name, f"{measured[name]:.5f} {true[name][1]}", sigma=f"{sigmas[name]} {true[name][1]}")
        if names.get(name, name) != name:
            p.parameter(names[name], f"{measured[name]:.0f} m")
        if names.get(name) != name:
            p.equation(f"{name} = {functions[name].format(**names)}")
    p.correlation("a", "d", 0.4)
    p.derived("O", "2*({a} + {b})".format(**names))
    tree = p.solve(**options).to_dict()
    assert tree["method"] == form
    numbers = [tree["observations"][name][key] for name in true for key in PER_OBSERVATION]
    return tree, [*numbers, tree["derived"]["O"]["value"], tree["derived"]["O"]["sigma"]]


@pytest.mark.parametrize("seed", range(8))
def test_the_three_forms_agree_whatever_sigma0_unit_order_or_digits(seed):
    tree, expected = rectangle(seed, "conditional")
    assert sum(entry["redundancy"] for entry in tree["observations"].values()) == pytest.approx(3)
    changes = [
        {},
        {"sigma0": 7.5},
        {"length_unit": "mm"},
        {"order": seed + 1},
        *[{"digits": 30}] * (seed < 2),
    ]
    for form in ("conditional", "parametric", "combined"):
        for change in changes:
            assert rectangle(seed, form, **change)[1] == pytest.approx(expected, rel=1e-6, abs=1e-10)


def test_tests_agree_with_the_textbook_formulas_for_a_mean():
    values, sigma = np.array([10.02, 9.98, 10.01, 10.13, 9.99]), 0.02
    p = sa.Problem()
    mean = p.parameter("x", "10 m")
    for l in p.observations("l", values, unit="m", sigma=sigma):
        p.equation(sp.Eq(l, mean))
    s = p.solve()
    v, tree = values.mean() - values, s.to_dict()
    fourth, t = tree["observations"]["l_4"], stats.t.ppf(0.975, 3)
    assert s.sigma(mean) == pytest.approx(values.std(ddof=1) / math.sqrt(5))
    assert (fourth["w"], fourth["tau"]) == pytest.approx(
        (v[3] / sigma / 0.8**0.5, abs(v[3]) / values.std(ddof=1) / 0.8**0.5)
    )
    assert fourth["detectable_blunder"] == pytest.approx(
        stats.norm.ppf([0.975, 0.8]).sum() * sigma / 0.8**0.5
    )
    expected = {
        "statistic": v @ v / sigma**2,
        "lower": stats.chi2.ppf(0.025, 4),
        "upper": stats.chi2.ppf(0.975, 4),
        "passed": False,
    }
    assert tree["statistics"]["global_test"] == pytest.approx(expected)
    assert tree["statistics"]["tau_critical"] == pytest.approx(t * math.sqrt(4 / (3 + t * t)))
    assert "likeliest blunder in l₄" in " ".join(s.text().split())
    assert p.solve(variance="apriori").sigma(mean) == pytest.approx(sigma / math.sqrt(5))


def test_a_constraint_between_parameters():
    """The means miss 180° by 16″, which goes to the angles in the ratio 1 : 1 : 2."""
    s = solved("parametric_03")
    seconds = [math.degrees(s.value(name)) * 3600 % 60 for name in ("alpha", "gamma")]
    assert seconds == pytest.approx([21, 39], abs=1e-6)
    assert s.covariance(["alpha", "beta", "gamma"]).sum() == pytest.approx(0, abs=1e-22)


def test_a_circle_minimises_the_orthogonal_distances_and_shows_its_pattern_once():
    s = solved("combined_01")
    measured = {name: entry["value"] for name, entry in s.to_dict()["observations"].items()}
    y, x = (np.array([measured[f"{axis}_{i}"] for i in range(1, 9)]) for axis in "yx")
    fit = optimize.least_squares(
        lambda c: np.hypot(y - c[0], x - c[1]) - c[2], [52, 30, 5], xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    assert [s.value(name) for name in ("y_C", "x_C", "R")] == pytest.approx(fit.x, abs=1e-8)
    assert s.latex().count(r"\equiv") == 1 and r"(\hat y_i - \hat y_C)^2" in s.latex()


def test_steps_that_swing_are_shortened(solve):
    """Plain repetition diverges for a point this far from the curve."""
    s = solve(
        '[observations]\nx = {value = 4, sigma = 1}\ny = {value = 3, sigma = 0.7}\n[equations]\nF = "x^2 + '
        'y^2 = 1"'
    )
    best = optimize.minimize_scalar(
        lambda t: (math.cos(t) - 4) ** 2 + ((math.sin(t) - 3) / 0.7) ** 2,
        bounds=(0, 1.5),
        options={"xatol": 1e-12},
    )
    assert s.value("x") == pytest.approx(math.cos(best.x), abs=1e-7)


def test_bearings_count_modulo_a_full_turn(solve):
    s = solve(
        '[constants]\nx = "100 m"\n[observations]\nnu = {value = "359°59\'", sigma = "1\'"}\ny = {value = '
        '"0.01 m", sigma = "1 mm"}\n[equations]\nF = "nu = bearing(y, x)"'
    )
    assert 0 < s.residual("nu") < math.radians(1.5 / 60)


def test_large_coordinates_converge(solve):
    s = solve(
        '[constants]\nY = "5461300.123 m"\n[observations]\nd = {value = "10.001 m", sigma = "0.01 mm"}\ne = '
        '{value = "9.999 m", sigma = "0.01 mm"}\n[parameters]\ny = "5461311 m"\n[equations]\nF = "d = '
        'sqrt((y - Y)^2)"\nG = "e^2 = (y - Y)^2"'
    )
    assert s.value("y") == pytest.approx(5461310.123, abs=1e-8)


def test_no_redundancy(solve):
    s = solve(
        '[observations]\nl = {value = "4 m^2", sigma = "0.4 m^2"}\n[parameters]\nx = "1 m"\n[equations]\nF '
        '= "l = x^2"'
    )
    assert (s.value("x"), s.sigma("x"), s.residual("l")) == pytest.approx((2, 0.1, 0))
    assert "sigma0_aposteriori" not in s.to_dict()["statistics"] and "implicit function" in s.text()


def test_a_perfect_fit(solve):
    s = solve('[observations]\na = "0.1 m"\nb = "0.2 m"\nc = "0.3 m"\n[equations]\nF = "a + b = c"')
    assert s.to_dict()["statistics"]["vPv"] == 0 and "tau" not in s.to_dict()["observations"]["a"]
    assert "fit perfectly" in " ".join(s.text().split())


def test_an_observation_in_no_condition():
    s = in_full("conditional_06")
    entry, text = s.to_dict()["observations"]["Delta_h_6"], " ".join(s.text().split())
    assert (entry["residual"], entry["redundancy"], "tau" in entry) == (0, 0, False)
    assert "gets no correction. Here that is Δh₆" in text and "not checked by the others" in text


def test_general_formula_and_required_sigma_after_an_adjustment():
    p = sa.load(example_file("conditional_02"))
    first, second = sp.symbols("sigma_D_1 sigma_D_2")
    assert sp.simplify(p.variance_formula("a") - first**2 * second**2 / (first**2 + second**2) / 2) == 0
    assert p.solve().required_sigma("a", "5 cm", "D_1") == pytest.approx((1 / 0.005 - 1 / 0.04) ** -0.5)


@pytest.mark.parametrize("name", ["toml_02", "parametric_02", "parametric_03", "combined_01"])
def test_solve_many_agrees_with_single_solutions(name):
    p, first = sa.load(example_file(name)), solved(name).to_dict()
    observation, entry = next(iter(first["observations"].items()))
    many = p.solve_many({observation: [entry["value"] * 1.001, np.nan, entry["value"]]})
    assert many.ok.tolist() == [True, False, True]
    assert many.residual(observation)[2] == pytest.approx(entry["residual"], rel=1e-6)
    for wanted, expected in (first.get("derived", {}) | first.get("parameters", {})).items():
        assert (many.value(wanted)[2], many.sigma(wanted)[2]) == pytest.approx(
            (expected["value"], expected["sigma"]), rel=1e-7
        )


def test_simulated_shares_and_rejection_rates():
    count = 20_000
    simulation = solved("parametric_02").simulate(count, seed=4)
    shares = (*simulation.inside("T"), *simulation.to_dict()["rejections"].values())
    for share, expected in zip(shares, (1 - math.exp(-0.5), 0.95, 0.05, 0.05, 0.05), strict=True):
        assert abs(share - expected) < 3.5 * math.sqrt(expected * (1 - expected) / count)
    assert (
        simulation.linearisation_holds
        and simulation.to_dict() == solved("parametric_02").simulate(count, seed=4).to_dict()
    )


def test_a_simulation_with_correlations_and_one_that_is_curved():
    simulation = solved("ellipse_02").to_dict()["simulation"]
    assert list(simulation["points"]["T"].values()) == pytest.approx([0.3935, 0.95], abs=0.015)
    assert "does not hold for x, T" in solved("precision_02").simulate().verdict


def test_undetermined_parameters_are_named(solve):
    message = refusal(
        solve,
        '[observations]\nh = 1\ng = 1.1\nk = 2\n[parameters]\nA = 0\nB = 0\nC = 0\n[equations]\nF = "h = B '
        '- A"\nG = "g = B - A"\nK = "k = C"',
    )
    assert "parameter(s) A and B:" in message


ON_A_CIRCLE = """[observations]
a = {value = "61.00 m", sigma = "1 cm"}
b = {value = "79.25 m", sigma = "1 cm"}
[parameters]
y = "60 m"
x = "80 m"
[equations]
F_1 = "a = y"
F_2 = "b = x"
F_3 = "hypot(y, x) = 100 m"
[derived]
d = "hypot(y, x)"
"""


def test_what_a_constraint_fixes_has_no_sigma_and_no_correlation(solve):
    tree = solve(ON_A_CIRCLE).to_dict()
    assert tree["derived"]["d"]["sigma"] == 0 and tree["correlations"] == {"y": {"x": pytest.approx(-1)}}


def test_the_rounding_table_has_the_signs_of_the_design_matrix(solve):
    rounding = solve(ON_A_CIRCLE, digits=30).to_dict()["rounding"]
    assert [(row["by"], row["precise"]) for row in rounding if row["of"] == "F_1"] == [("y", 1)]


def test_a_singular_covariance_is_not_blamed_on_the_equations(solve):
    assert "matrix is singular" in refusal(solve, ON_A_CIRCLE + '[correlations]\n"a, b" = 1')
