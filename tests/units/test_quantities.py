import math

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import refusal

import symadj as sa
from symadj.units.printing import quantity_latex, quantity_text, rounded_latex
from symadj.units.quantity import Notation, Quantity, as_quantity, read_quantity
from symadj.units.unit import CC, DEGREE, GON, KNOWN, METRE, ONE, read_unit

DEG, UNITS = math.pi / 180, pint.UnitRegistry()


@pytest.mark.parametrize(
    ("text", "si"),
    [
        ("1,5 m", 1.5),
        ("1 500 m", 1500),
        ("1\u00a0500,25 m", 1500.25),
        ("1.500,25 m", 1500.25),
        ("1,500.25 m", 1500.25),
        ("22,000,000 m", 22e6),
        ("0,125 m", 0.125),
        ("−0.05 m", -0.05),
        ("+ 3mm", 0.003),
        (".5 km", 500),
        ("0.523 598 8", 0.5235988),
        ("2.5e-3 m", 0.0025),
        ("2,5 × 10⁻³ m", 0.0025),
        ("48.4 m²", 48.4),
        ("48.4 m2", 48.4),
        ("10 dm**2", 0.1),
        ("1 a", 100),
        ("2 ha", 2e4),
        ("8.2 L", 0.0082),
        ("3 ft", 0.9144),
        ("36 km/h", 10),
        ("2 mm/km", 2e-6),
        ("0.004 1/m", 0.004),
        ("20 °C", 293.15),
        ("68 degF", 293.15),
        ("962 hPa", 96200),
        ("2.5'", 2.5 / 60 * DEG),
        ('15"', 15 / 3600 * DEG),
        ("15''", 15 / 3600 * DEG),
        ("45º30’36”", 45.51 * DEG),
        ("45° 30′ 36″", 45.51 * DEG),
        ("45°30´36´´", 45.51 * DEG),
        ("45°30", 45.5 * DEG),
        ("45 30 36", 45.51 * DEG),
        ("45-30-36", 45.51 * DEG),
        ("-0-30-00.0", -0.5 * DEG),
        ("-0°30'", -0.5 * DEG),
        ("−0°0'36\"", -0.01 * DEG),
        ("1'30\"", 0.025 * DEG),
        ('10°36"', 10.01 * DEG),
        ("41°33,6'", 41.56 * DEG),
        ("12,345°", 12.345 * DEG),
        ("90'", 1.5 * DEG),
        ("39 deg 30 min 36 sec", 39.51 * DEG),
        ("100 gon", 90 * DEG),
        ("1 mgon", 0.0009 * DEG),
        ("5 cc", 0.00045 * DEG),
    ],
)
def test_reading(text, si):
    assert read_quantity(text).si == pytest.approx(si, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10°61'", "under 60"),
        ("10°30'60\"", "under 60"),
        ("10.5°30'", "last part"),
        ("1,234 m", "ambiguous"),
        ("45 30 75", "under 60"),
        ("45 30", "not a quantity"),
        ("1,2,3 m", "not a number"),
        ("5 meterz", "not a unit"),
        ("m", "not a quantity"),
        ("", "not a quantity"),
        ("1e999 m", "limit"),
        ("2*a", "not a quantity"),
        ("3 dB", "not a unit"),
        (math.nan, "finite"),
        (True, "not a quantity"),
    ],
)
def test_refused(text, cause):
    assert cause in refusal(as_quantity, text)


@pytest.mark.parametrize(("other", "metres"), [("2,5 m", 1.234), ("2.5 m", 1234)])
def test_other_numbers_settle_a_comma(other, metres, solve):
    assert solve(f'[constants]\nb = "{other}"\na = "1,234 m"\n[derived]\nc = "a"').value("c") == metres


@pytest.mark.parametrize(
    "spelling",
    sorted(
        KNOWN.keys()
        & {
            "m",
            "mm",
            "cm",
            "dm",
            "km",
            "µm",
            "ha",
            "L",
            "cL",
            "mL",
            "mrad",
            "deg",
            "arcmin",
            "arcsec",
            "gon",
            "mgon",
            "ppm",
        }
    ),
)
def test_own_table_agrees_with_pint(spelling):
    assert read_unit(spelling).size == pytest.approx(
        UNITS.Quantity(1, spelling).to_base_units().magnitude, rel=1e-13
    )


def test_pint_quantities_are_taken():
    assert as_quantity(2.5 * UNITS.cm**2).si == pytest.approx(2.5e-4)
    assert as_quantity(UNITS.Quantity(30, "degree")).unit.dimension.is_angle


@pytest.mark.parametrize(
    ("si", "notation", "latex"),
    [
        ((10 + 59 / 60 + 59.96 / 3600) * DEG, Notation(DEGREE, 1, 3), r"11^\circ 00' 00.0''"),
        ((10 + 59 / 60 + 59.94 / 3600) * DEG, Notation(DEGREE, 1, 3), r"10^\circ 59' 59.9''"),
        (-0.5 * DEG, Notation(DEGREE, 0, 2), r"-0^\circ 30'"),
        (-0.0004, Notation(METRE, 3), r"0.000\,\mathrm{m}"),
        (0.285, Notation(ONE, 2), "0.29"),
    ],
)
def test_rounding_edges(si, notation, latex):
    assert rounded_latex(si, notation) == latex


def test_typed_digits_are_kept():
    assert quantity_latex(read_quantity("40.10 m"), ",") == r"40{,}10\,\mathrm{m}"


NOTATIONS = st.one_of(
    st.builds(
        Notation,
        st.sampled_from(
            [ONE, METRE, GON, CC, DEGREE, *map(read_unit, ["m^2", "km/h", "°C", "1/m", "″", "%"])]
        ),
        st.integers(-2, 9),
    ),
    st.builds(Notation, st.just(DEGREE), st.integers(0, 4), st.integers(2, 3)),
)


@given(st.integers(-(10**12), 10**12), NOTATIONS)
def test_what_is_printed_reads_back(count, notation):
    quantity = Quantity(count * notation.last_digit, notation)
    assert read_quantity(quantity_text(quantity)) == quantity


@given(
    st.text()
    | st.lists(
        st.sampled_from([*"0123456789.,-+e^*/()°'\" ", "m", "gon", "km", "²", "×10", "deg", "min", "0" * 60]),
        max_size=12,
    ).map("".join)
)
def test_any_text_gives_a_value_or_a_refusal(text):
    try:
        quantity = read_quantity(text, unmarked_dms=len(text) % 2 == 0)
    except sa.SymadjError:
        return
    assert math.isfinite(quantity.si) and quantity_latex(quantity)
