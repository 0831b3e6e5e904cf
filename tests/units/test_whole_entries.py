"""A value or a σ is read whole in each of its spellings, or refused. What has two readings warns."""

import math

import pytest
import spellings
from hypothesis import given
from hypothesis import strategies as st
from support import refusal

import symadj as sa

DEG = math.pi / 180
SECOND = DEG / 3600


def observed(value, sigma=None, **constants):
    problem = sa.Problem()
    problem.observation("x", value, sigma=sigma), problem.derived("F", "x")
    for name, constant in constants.items():
        problem.constant(name, constant)
    return problem.solve()


@pytest.mark.parametrize(
    ("entry", "value", "sigma", "warns"),
    [
        (
            '{ value = "48 \u030a 20ʹ 12ʺ", sigma = "5″" }',
            (96 + 40 / 60 + 24 / 3600) * DEG,
            10 * SECOND,
            False,
        ),
        ('"6.4 ± 0.2 × 10^3 m"', 12800, 400, True),
        ('"(1.23 ± 0.04)e-3 m"', 0.00246, 0.00008, False),
        ('"123.4(2.1) m"', 246.8, 4.2, False),
    ],
)
def test_entries_as_pasted_into_a_file(entry, value, sigma, warns, solve):
    solution = solve(f'[observations]\nx = {entry}\n[derived]\nF = "2*x"')
    assert (solution.value("F"), solution.sigma("F")) == pytest.approx((value, sigma))
    assert bool(solution.warnings) == warns


@pytest.mark.parametrize(
    ("text", "value", "sigma"),
    [
        ("(6.4 ± 0.2)·10³ m", 6400, 200),
        ("-(6.4 ± 0.2)*10^(3) mm", -6.4, 0.2),
        ("1.23(4)e-3", 1.23e-3, 4e-5),
        ("8.420(5) m", 8.42, 0.005),
        ("8.420(15) m", 8.42, 0.015),
        ("1 234.567 8(12) m", 1234.5678, 0.0012),
        ("120(3) m", 120, 3),
        ("45°30'36.0(3)″", 45.51 * DEG, 0.3 * SECOND),
        ("8.420 m (± 5 mm)", 8.42, 0.005),
        ("(40 ± 2 %) m", 40, 0.8),
        ("(40.00 ± 2 cm) m", 40, 0.02),
        ("12.345 ± 2e-3 m", 12.345, 0.002),
        ("6.4e3 ± 20 m", 6400, 20),
        (r"$(42{,}50 \pm 0{,}02)\,\mathrm{m}$", 42.5, 0.02),
        (r"45^\circ 30' 36'' \pm 2''", 45.51 * DEG, 2 * SECOND),
        ("≈ 40 m ± 1 m", 40, 1),
        ("45d30m36s ± 2 sec", 45.51 * DEG, 2 * SECOND),
        ("50ᵍ25ᶜ03ᶜᶜ ± 2 mg", 50.2503 * 0.9 * DEG, 0.0018 * DEG),
        ("50^g ± 3^cc", 45 * DEG, 0.00027 * DEG),
        ("20 ° C ± 1 K", 293.15, 1),
        ("0.5 pi rad ± 1/2″", 90 * DEG, SECOND / 2),
    ],
)
def test_spellings_with_one_reading(text, value, sigma):
    solution = observed(text)
    assert (solution.value("F"), solution.sigma("F")) == pytest.approx((value, sigma))
    assert not solution.warnings


@pytest.mark.parametrize(
    ("text", "value", "words"),
    [
        ("1.23 ± 0.04e-3 m", 0.00123, "0.00123 m ± 0.00004 m"),
        ("40.0 ± 1.5e-3 m", 40, "40.0 m ± 0.0015 m"),
        ("8,420(5) m", 8.42, "8.420 m ± 0.005 m"),
        ("(5 ± 1) k", 5 * 1.380649e-23, "boltzmann"),
        ("(5 ± 1) e", 5 * 1.602176634e-19, "elementary charge"),
        ("(5 ± 1) b", 5e-28, "barn"),
    ],
)
def test_two_readings_warn(text, value, words):
    solution = observed(text)
    assert solution.value("F") == pytest.approx(value, abs=0) and words in solution.warnings[0]


def test_other_numbers_settle_the_comma_before_a_bracket():
    assert not observed("8,420(5) m", b="2,5 m").warnings
    assert "ambiguous" in refusal(observed, "8,420(5) m", b="2.5 m")


@pytest.mark.parametrize(
    "text",
    [
        "5 m e-3",
        "45° N",
        "15″′",
        "5 k m",
        "5 me",
        "(4.5 ± (0.4)e3 m",
        "4.6 ± ~0.1 gon",
        "45 ± 0°30′",
        "8.420(±5) m",
        "(1e3 ± 2)e3 m",
        "(4 m ± 1) m",
    ],
)
def test_what_cannot_be_read_whole_is_refused(text):
    assert text in refusal(observed, text)


def test_a_range_or_two_signs_in_a_row_are_no_sigma():
    assert "bare number" in refusal(observed, "45°", "3-5″")
    assert "two signs" in refusal(observed, "45 m", "2 mm/+5 ppm")


def test_the_unit_of_a_series_reaches_values_with_a_sigma(solve):
    values = '["8.420(5)", "8.430 +/- 0.012", "(8.44 ± 0.02)e0"]'
    solution = solve(f'[observations]\nx = {{ values = {values}, unit = "km" }}\n[derived]\nF = "x_1 + x_2"')
    assert (solution.value("F"), solution.sigma("F")) == pytest.approx((16850, 13))


@pytest.mark.parametrize("write_and_read", [spellings.quantity, spellings.sigma, spellings.formula])
@given(seed=st.integers(0, 2**64))
def test_any_spelling_gives_the_value_and_a_stray_sign_no_other(write_and_read, seed):
    verdict, text = write_and_read(seed)
    assert verdict in ("right", "refused with a stray sign"), text
