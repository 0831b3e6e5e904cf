import math

import numpy as np
import pytest
import sympy as sp
from support import example_file, refusal, solved

import symadj as sa


def test_symbols_made_earlier_are_the_jacobians():
    a, alpha = sp.Symbol("a", positive=True), sp.Symbol("alpha")
    p = sa.Problem()
    assert p.observation(a, "2 m", error="1 cm") is a
    p.observation(alpha, sp.pi / 6, error=0.001)
    y = p.derived("y", p.auxiliary("b", a * sp.tan(alpha)) * a)
    s = p.solve()
    assert sp.simplify(s.jacobian - sp.Matrix([a**2 * sp.tan(alpha)]).jacobian([a, alpha])) == sp.zeros(1, 2)
    assert s.value(y) == s.value("y") == pytest.approx(4 / math.sqrt(3))


def test_results_find_their_own_unit(solve):
    text = solve(
        '[observations]\na = {value = "3.00 m", error = "1 cm"}\nb = "3.00 m"\n[derived]\nS = "a*b"\nphi = '
        '"arctan(a/b)"'
    ).text()
    assert "9.000 m²" in text and "45°00′00″" in text


def test_angles_come_back_in_gon():
    assert " gon" in solved("toml_03").text() and "°" not in solved("toml_03").text()


def test_exact_check_of_a_square(solve):
    derived = solve('[observations]\na = {value = "10 m", error = "0.1 m"}\n[derived]\nS = "a^2"').to_dict()[
        "derived"
    ]["S"]
    assert (derived["true_value"], derived["exact_true_value"]) == pytest.approx((102, 102.01), abs=1e-12)


def test_exact_check_across_north(solve):
    s = solve(
        '[observations]\ny = {value = "1 mm", error = "-3 mm"}\nx = "100 m"\n[derived]\nnu = "bearing(y, x)"'
    )
    assert abs(s.to_dict()["derived"]["nu"]["linearisation_error"]) < 1e-12


def test_correlated_sum_and_shares(solve):
    s = solve(
        '[observations]\na = {value = 1, sigma = 3}\nb = {value = 1, sigma = 4}\n[correlations]\n"b, a" = '
        '0.5\n[derived]\ny = "a + b"'
    )
    assert s.sigma("y") == pytest.approx(math.sqrt(37))
    assert s.to_dict()["derived"]["y"]["variance_shares"] == pytest.approx({"a": 9 / 37, "b": 16 / 37})


def test_a_singular_covariance_matrix_is_allowed():
    p = sa.Problem()
    a, b = p.observation("a", "1 m"), p.observation("b", "2 m")
    p.covariance([a, b], [["4 mm^2", "4 mm^2"], [4e-6, 4e-6]])
    p.derived("d", a - b), p.derived("s", a + b)
    s = p.solve()
    assert (s.sigma("d"), s.sigma("s")) == (0, pytest.approx(0.004))
    assert "correlations" not in s.to_dict()


def _chain(steps):
    """Solve three relations in the given groups, each taking from the earlier ones, and return the last
    result.
    """
    relations = {"u": "a*cos(b)", "v": "u^2/(1 m) + c*sin(b)", "w": "v - 3*u + a"}
    given = {"a": ("4 m", "3 cm", "2 cm"), "b": ("25°", "-2'", "3'"), "c": ("7 m", "1 cm", "4 cm")}
    needs, known = {"u": "ab", "v": "ucb", "w": "vua"}, {}
    for step in steps:
        p, declared = sa.Problem(), []
        for name in dict.fromkeys("".join(needs[y] for y in step)):
            if name in known:
                p.take(known[name], name)
            elif name in given:
                declared.append(p.observation(name, *given[name]).name)
        declared += [p.derived(name, relations[name]).name for name in step]
        known |= dict.fromkeys(declared, p.solve())
    return known["w"].to_dict()["derived"]["w"]


@pytest.mark.parametrize("steps", [["u", "vw"], ["uv", "w"], ["u", "v", "w"]])
def test_several_steps_give_what_one_does(steps):
    keys = ("value", "error", "sigma", "exact_true_value")
    assert [_chain(steps)[key] for key in keys] == pytest.approx(
        [_chain(["uvw"])[key] for key in keys], rel=1e-12
    )


def test_adjusted_values_are_taken_with_their_covariances():
    p = sa.Problem()
    alpha, beta, gamma = p.take(solved("conditional_03"), "alpha", "beta", "gamma")
    p.derived("two", alpha + beta), p.derived("all", alpha + beta + gamma)
    s = p.solve()
    assert s.sigma("two") == pytest.approx(math.radians(math.sqrt(2) / 60))
    assert s.sigma("all") < 1e-10


def test_satellite_derivative_is_right_to_the_last_digit_and_the_loss_in_doubles_is_shown():
    tree = solved("true_error_09").to_dict()
    assert tree["matrices"]["J"][2][1] == pytest.approx(-2.06647260313648e-10, rel=1e-14, abs=0)
    assert (tree["rounding"][0]["of"], tree["rounding"][0]["by"]) == ("D", "y_S")
    assert tree["rounding"][0]["right_digits"] in (6, 7, 8)


def test_cosine_of_a_right_angle_is_zero(solve):
    assert (
        solve('[observations]\nz = {value = "90°", error = "1\'"}\n[derived]\nh = "cos(z)"').value("h") == 0
    )


@pytest.mark.parametrize(
    ("observation", "formula", "warning"),
    [
        ("{value = 45, error = 0.1}", "sin(a)", "radians"),
        ('{value = "1°", error = "1\'"}', "sin(45 + a)", "radians"),
        ('{value = "0°", sigma = "1°"}', "100*cos(a)", "first-order"),
    ],
)
def test_warnings(observation, formula, warning, solve):
    with pytest.warns(sa.SymadjWarning, match=warning):
        s = solve(f'[observations]\na = {observation}\n[derived]\ny = "{formula}"')
    assert warning in s.latex()


def test_general_formula_needs_no_numbers():
    p = sa.Problem()
    a, b = p.observation("a"), p.observation("b")
    p.correlation(a, b, 0.3)
    sigma_a, sigma_b, rho = sp.symbols("sigma_a sigma_b rho_a_b")
    expected = b**2 * sigma_a**2 + a**2 * sigma_b**2 + 2 * a * b * rho * sigma_a * sigma_b
    assert sp.expand(p.variance_formula(p.derived("S", a * b)) - expected) == 0
    assert "no value for a and b" in refusal(p.solve)


def test_required_sigma():
    s, z = solved("precision_01"), math.radians(82.5)
    from_distance = math.cos(z) * (0.002 + 2e-6 * 180)
    assert s.required_sigma("Delta_h", "3 mm", "z") == pytest.approx(
        math.sqrt(0.003**2 - from_distance**2) / 180 / math.sin(z)
    )
    assert "no sigma of s is small enough" in refusal(s.required_sigma, "Delta_h", "3 mm", "s")


def test_ellipsoid_of_a_polar_point():
    gon = math.pi / 200
    expected = sorted([250 * 1.5e-3 * gon, 250 * math.sin(93.182 * gon) * 1e-3 * gon, 1.5e-3], reverse=True)
    assert solved("precision_03").to_dict()["ellipsoids"]["T"] == pytest.approx(expected)


def test_solve_many_agrees_with_the_closed_form_and_marks_a_failed_set():
    p = sa.load(example_file("toml_01"))
    a, alpha = np.array([40.0, 35, 60, np.nan]), np.array([0.7, 1.1, 0, 1])
    many = p.solve_many({"a": a, "alpha": alpha, "b.error": "1 cm", "alpha.error": 0, "a.error": 0})
    assert many.ok.tolist() == [True, True, False, False] and list(many.failures) == [2, 3]
    d = np.sqrt(a**2 + 3600 - 120 * a * np.cos(alpha))[:2]
    slopes = np.array([a - 60 * np.cos(alpha), 60 - a * np.cos(alpha), 60 * a * np.sin(alpha)])[:, :2] / d
    assert many.value("D")[:2] == pytest.approx(d) and np.isnan(many.value("D")[2:]).all()
    assert many.error("D")[:2] == pytest.approx(0.01 * slopes[1])
    assert many.sigma("D")[:2] == pytest.approx(
        np.linalg.norm(slopes.T * [0.02, 0.03, math.radians(2 / 60)], axis=1)
    )
    assert "one length" in refusal(p.solve_many, {"a": [1, 2], "b": [1, 2, 3]})


def test_the_exact_value_of_a_bearing_that_crosses_north(solve):
    text = '[observations]\ny = {value = "-1 cm", error = "3 cm"}\n[derived]\nnu = "bearing(y, 100 m)"'
    found = solve(text).to_dict()["derived"]["nu"]
    assert (
        found["exact_true_value"] == pytest.approx(math.atan(2e-4))
        and abs(found["linearisation_error"]) < 1e-10
    )


def test_a_plain_number_with_a_rectangular_distribution():
    problem = sa.Problem()
    problem.derived("y", 2 * problem.observation("k", "0.13", limit="0.05", distribution="rectangular"))
    assert problem.solve().sigma("y") == pytest.approx(2 * 0.05 / 3**0.5)


def test_a_taken_quantity_that_gets_another_error_loses_its_exact_one(tmp_path):
    """Half of S is linear in it. Only the step before, S = a², leaves (1 cm)²/2."""
    first, second = sa.Problem(), sa.Problem()
    first.derived("S", first.observation("a", "10.00 m", error="1 cm") ** 2)
    second.derived("h", second.take(first.solve(), "S") / 2)
    second.save(tmp_path / "second.toml")

    def gap(solution):
        return solution.to_dict()["derived"]["h"]["linearisation_error"]

    for problem in (second, sa.load(tmp_path / "second.toml")):
        assert gap(problem.solve()) == pytest.approx(5e-5)
        assert gap(problem.with_values({"S.error": "5 m^2"}).solve()) == pytest.approx(0, abs=1e-12)
        problem.vary("S.error", "4 m^2", "6 m^2", "1 m^2")
        assert gap(sa.variants(problem, 1)[0].solutions[0]) == pytest.approx(0, abs=1e-12)
