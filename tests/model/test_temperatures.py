"""°C and °F give what plain numbers on their scale give. JSON is in kelvins."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SHARED, needs_shared, refusal

import symadj as sa
from symadj import reductions

GIVEN = {"t_1": "20.0 °C", "t_2": "24.0 °C", "c": "-0.2 °C", "d": "0.5 K", "T": "295.15 K"}
CONSTANTS = {"L": "100 m", "alpha": "1.2e-5 1/°C", "p": 1, "q": 3, "T_0": "273.15 K"}


def solved(formula, values=GIVEN, **shown):
    problem = sa.Problem()
    for name, value in CONSTANTS.items():
        problem.constant(name, value)
    for name, value in values.items():
        problem.observation(name, value, sigma="0.1 K")
    problem.derived("y", formula, **shown)
    return problem.solve()


@pytest.mark.parametrize(
    ("formula", "si", "printed"),
    [
        ("(t_1 + t_2)/2", 295.15, "= 22.000 °C"),
        ("t_1/2 + t_2/2 + c", 294.95, "= 21.80 °C"),
        ("(p*t_1 + q*t_2)/(p + q)", 296.15, "= 23.000 °C"),
        ("t_1 + c", 292.95, "= 19.80 °C"),
        ("t_1 + d", 293.65, "= 20.50 °C"),
        ("t_1 + 0.5 °C", 293.65, "= 20.50 °C"),
        ("t_2 - t_1", 4, "= 4.00 °C"),
        ("t_1 - (-5 °C)", 25, "= 25.00 °C"),
        ("abs(t_1 - t_2)", 4, "= 4.00 °C"),
        ("t_1 + 273.15 K", 293.15, "= 293.15 K"),
        ("T_0 + t_1", 293.15, "= 293.15 K"),
        ("(t_1 + T)/2", 294.15, "= 21.000 °C"),
        ("T - t_1", 2, "= 2.00 °C"),
        ("t_2 - (T - 273.15 K)", 2, "= 2.00 °C"),
        ("t_1 - 50 °F", 10, "= 10.00 °C"),
        ("L*(1 + alpha*(t_2 - 20 °C))", 100.0048, "= 100.00480 m"),
        ("L*alpha*(t_2 - 0 °C)", 0.0288, "= 0.02880 m"),
        ("L*alpha*5 °C*t_1/(1 °C)*0 + L*alpha*5 °C", 0.006, "= 0.006 m"),
        ("L*T/(t_1 + 273.15 K)", 100 * 295.15 / 293.15, "= 100.682 m"),
    ],
)
def test_formulas(formula, si, printed):
    solution = solved(formula)
    assert solution.value("y") == solution.to_dict()["derived"]["y"]["value"] == pytest.approx(si)
    assert printed in solution.text()
    assert solution.warnings == []


@pytest.mark.parametrize(
    ("formula", "unit", "printed"),
    [
        ("t_2 - t_1", "°F", "7.20 °F"),
        ("t_1", "°F", "68.00 °F"),
        ("t_1", "K", "293.15 K"),
        ("T", "°C", "22.00 °C"),
    ],
)
def test_shown_on_another_scale(formula, unit, printed):
    assert f"= {printed}" in solved(formula, unit=unit).text()


def test_kelvins_alone_shown_in_celsius():
    kelvins = {"A": "293.15 K", "B": "295.15 K"}
    assert "= 2.00 °C" in solved("B - A", kelvins, unit="°C").text()
    assert "= 21.000 °C" in solved("(A + B)/2", kelvins, unit="°C").text()


@pytest.mark.parametrize(
    ("formula", "plain"),
    [
        ("L*alpha*t_1", 0.024),
        ("L*alpha*(t_1 + c)", 0.02376),
        ("L*alpha*abs(t_1)", 0.024),
        ("L*alpha*(t_1 + t_2)/2", 0.0264),
        ("sqrt(t_1^2)*alpha", 2.4e-4),
        ("t_1/t_2", 20 / 24),
        ("2*t_1", 313.15),
    ],
)
def test_a_temperature_as_a_factor_is_the_plain_number_with_a_warning(formula, plain):
    solution = solved(formula)
    assert solution.value("y") == pytest.approx(plain)
    assert "(t - 0 °C)" in solution.warnings[0] and "(t + 273.15 K)" in solution.warnings[0]


def test_a_named_mean_as_a_factor_is_warned_of(solve):
    text = '[observations]\nt = {value = "20 °C", sigma = "1 K"}\n[derived]\nm = "t + 1 K"\ny = "1/m"'
    assert "factor" in solve(text).warnings[0]


def test_a_sum_of_two_scales_is_refused():
    assert "mixes temperature scales" in refusal(solved, "t + c", {"t": "20 °C", "c": "1 °F"})


def test_a_correction_in_fahrenheit():
    solution = solved("t + c", {"t": "70.0 °F", "c": "-2.0 °F"})
    assert solution.value("y") == pytest.approx(293.15) and "= 68.00 °F" in solution.text()


@pytest.mark.parametrize("sigma", ["0.1 °C + 0.002*(t - 0 °C)", "0.1 °C + 0.002*t", "0.28 °C/2", "0.252 °F"])
def test_a_sigma_is_never_shifted(sigma, solve):
    text = f'[observations]\nt = {{value = "20 °C", sigma = "{sigma}"}}\n[derived]\ny = "t"'
    assert solve(text).sigma("y") == pytest.approx(0.14)


def test_the_end_gauge_of_the_gum():
    """Annex H.1 of the GUM gives 32 nm."""
    problem = sa.Problem()
    for name, value, sigma in [
        ("l_s", "50.000623 mm", "25 nm"),
        ("d", "215 nm", "9.7 nm"),
        ("alpha_s", "11.5e-6 1/°C", "2e-6/(1 K)/sqrt(3)"),
        ("delta_alpha", "0 1/°C", "1e-6/(1 °C)/sqrt(3)"),
        ("theta", "-0.1 °C", "0.2 °C"),
        ("Delta", "0 °C", "0.5 °C/sqrt(2)"),
        ("delta_theta", "0 °C", "0.05 °C/sqrt(3)"),
    ]:
        problem.observation(name, value, sigma=sigma)
    problem.derived("l", "l_s + d - l_s*(delta_alpha*(theta + Delta) + alpha_s*delta_theta)")
    assert problem.solve().sigma("l") == pytest.approx(32e-9, abs=0.5e-9)


@needs_shared
def test_the_thermometer_of_the_gum():
    solution = sa.load(SHARED / "exercises/outside/gum_h3_thermometer.toml").solve()
    assert solution.value("b_30") == pytest.approx(273.15 - 0.1494, abs=6e-5)
    assert "= −0.149" in solution.text() and solution.warnings == []


def test_batches_later_steps_and_sympy_are_in_kelvins():
    problem = sa.Problem()
    t, c = (
        problem.observation("t", "21.5 °C", sigma="0.1 °C"),
        problem.observation("c", "-0.2 °C", sigma="0.1 K"),
    )
    problem.derived("T", t + c), problem.derived("y", "(t - 0 °C)^2")
    assert problem.solve_many({t: [293.15]}).value("T") == pytest.approx([292.95])
    assert problem.solve_many({t: ["68 °F"]}).value("T") == pytest.approx([292.95])
    assert problem.solve().jacobian[1, 0].subs(t, 294.65) == pytest.approx(43)
    later = sa.Problem()
    later.observation("u", "50 °F", sigma="1 K"), later.take(problem.solve(), "T", "t")
    later.derived("d", "T - u"), later.derived("e", "t - u")
    assert (later.solve().value("d"), later.solve().value("e")) == pytest.approx((11.3, 11.5))


@pytest.mark.parametrize("t", ["24 °C", "75.2 °F", "297.15 K"])
def test_the_refractive_index_on_any_scale(t):
    problem = sa.Problem()
    air = problem.observation("t", t, sigma="1 K"), problem.constant("p", "962 hPa"), "12 hPa"
    problem.derived("n", reductions.actual_index(1.0002945, *air))
    solution = problem.solve()
    expected = 1 + (0.0002945 * 962 / 1013.25 - 4.1e-8 * 12) / (1 + 24 / 273.15)
    assert solution.value("n") == pytest.approx(expected, abs=1e-14) and solution.warnings == []


SCALES = {"°C": lambda c: c, "°F": lambda c: c * 1.8 + 32, "K": lambda c: c + 273.15}
LENGTHS = {"m": 1, "cm": 100, "ft": 1 / 0.3048}


@given(
    st.lists(st.tuples(st.integers(-300, 450), st.sampled_from(list(SCALES))), min_size=3, max_size=3),
    st.sampled_from(list(LENGTHS)),
)
def test_a_tape_correction_in_any_units(readings, length):
    problem = sa.Problem()
    for name, (tenths, scale) in zip(("t_1", "t_2", "t_0"), readings, strict=True):
        problem.observation(name, f"{SCALES[scale](tenths / 10):.2f} {scale}", sigma="0.9 °F")
    problem.constant("L", f"{30 * LENGTHS[length]:.12f} {length}")
    problem.derived("t", "(t_1 + t_2)/2"), problem.derived("D", "L*(1 + 1.2e-5/(1 K)*(t - t_0))")
    t_1, t_2, t_0 = (tenths / 10 for tenths, _ in readings)
    solution = problem.solve()
    assert solution.value("t") == pytest.approx((t_1 + t_2) / 2 + 273.15, abs=1e-9)
    assert solution.value("D") == pytest.approx(30 * (1 + 1.2e-5 * ((t_1 + t_2) / 2 - t_0)), abs=1e-10)
    assert solution.sigma("D") == pytest.approx(30 * 1.2e-5 * 0.5 * 1.5**0.5) and solution.warnings == []
