"""Against the figures recomputed from Tisovnik (2013), and against closed forms."""

import csv
import math

import numpy as np
import pytest
from support import EXAMPLES, refusal

import symadj as sa
from symadj import reductions as r

R = 6378000


def column(file, name):
    rows = csv.DictReader((EXAMPLES / f"{file}_observations.csv").read_text().splitlines())
    return {(row["from"], row["to"]): row[name] for row in rows if row[name]}


def test_moste_heights_and_distances():
    slopes, zeniths = column("moste_3d", "slope_distance"), column("moste_3d", "zenith")
    S, z = (
        np.array([float(own) for own in slopes.values()]),
        ["{}°{}'{}\"".format(*own.split()) for own in zeniths.values()],
    )
    heights, distances = (
        [float(own) for own in column(*which).values()]
        for which in (("moste_1d", "height_difference"), ("moste_2d", "distance"))
    )
    assert r.height_difference(S, z, as_printed=True) == pytest.approx(heights, abs=0.0505e-3)
    assert r.horizontal_distance(S, z) == pytest.approx(distances, abs=0.0515e-3)


@pytest.mark.parametrize(("S", "z", "printed", "exact"), [(1015.41915, "95.94857 gon", 64.6476, 64.6474)])
def test_dobravica_one_way(S, z, printed, exact):
    assert r.height_difference(S, z, as_printed=True) == pytest.approx(printed, abs=6e-5)
    assert r.height_difference(S, z) == pytest.approx(exact, abs=6e-5)


def test_dobravica_reciprocal_heights():
    zeniths, slopes = column("dobravica_3d", "zenith"), column("dobravica_3d", "slope_distance")
    found = [
        r.reciprocal_height_difference(
            *(
                r.height_difference(float(slopes[line]), f"{zeniths[way]} gon", as_printed=True)
                for way in (line, line[::-1])
            )
        )
        for line in column("dobravica_1d", "height_difference")
    ]
    assert found == pytest.approx([-8.81088, 64.66182, 38.20003, 73.47227, 35.28416], abs=6e-6)


def test_against_exact_geometry_on_the_sphere():
    """With no refraction, a sight of 1500 m at 80° from a station on the sphere."""
    S, z = 1500, math.radians(80)
    across, up = S * math.sin(z), R + S * math.cos(z)
    rise, central = math.hypot(across, up) - R, math.atan2(across, up)
    assert r.height_difference(S, z, k=0) == pytest.approx(rise, abs=2e-5)
    assert r.arc(r.at_reference_height(r.horizontal_distance(S, z, k=0), rise / 2)) == pytest.approx(
        R * central, abs=2e-5
    )
    assert r.at_equal_heights(S, z, 1.5, 2.0) == pytest.approx(
        math.hypot(across, S * math.cos(z) - 0.5), abs=1e-6
    )
    assert r.zenith_between_marks(z, math.hypot(across, S * math.cos(z) - 0.5), 1.5, 2.0) == pytest.approx(
        math.atan2(across, S * math.cos(z) - 0.5)
    )
    assert r.mark_to_mark(S, 2) == pytest.approx(S * R / (R + 2), abs=1e-8)
    assert r.chord(50_000) == pytest.approx(2 * R / 0.13 * math.sin(50_000 * 0.13 / 2 / R), abs=1e-7)
    assert r.in_projection(1000, "100 km") == pytest.approx(999.9 * math.cosh(1e5 / R), abs=1e-5)


def test_meteorology():
    """A kelvin, or 3.6 hPa, changes a distance by about 1 ppm."""
    group = r.group_index("0.85 µm")
    assert (group - 1) * 1e6 == pytest.approx(294.5, abs=0.01) and r.actual_index(
        group, "0 °C", "1013.25 hPa", 0
    ) == pytest.approx(group, abs=1e-15)
    usual, warm, high = (
        r.actual_index(group, t, p, "10 hPa")
        for t, p in (("15 °C", "1000 hPa"), ("16 °C", "1000 hPa"), ("15 °C", "1003.6 hPa"))
    )
    assert [r.first_velocity(1e6, usual, own) - 1e6 for own in (warm, high)] == pytest.approx(
        [1, -1], abs=0.06
    )
    assert r.second_velocity(50_000) - 50_000 == pytest.approx(
        -0.02896, abs=1e-5
    ) and r.with_instrument_constants(100, "-30 mm", 1.00001) == pytest.approx(99.971)
    assert "kelvins" in refusal(r.actual_index, group, 20, "1000 hPa", 0)


def test_means_and_weights():
    values = [10.01, 10.03, 9.98, 10.02]
    assert (r.mean(values), r.sigma_from_sets(values, of_mean=True)) == pytest.approx(
        (np.mean(values), np.std(values, ddof=1) / 2)
    )
    assert r.mean_direction(["0°00'03\"", "359°59'59\""]) == pytest.approx(math.radians(1 / 3600))
    assert r.sigma_from_sets(["0°00'03\"", "359°59'59\""], directions=True) == pytest.approx(
        math.radians(8**0.5 / 3600)
    )
    assert (r.sigma_from_pairs([3, 4]), r.sigma_from_pairs([3, 4], [4, 4], of_mean=True)) == pytest.approx(
        (2.5, 12.5**0.5)
    )
    assert r.distance_sigma("2 km", "3 mm", "2 ppm") == pytest.approx(0.005)
    assert (
        r.sigma_by_length("4 km", "1 mm"),
        r.sigma_by_length("4 km", "1 mm", proportional=True),
    ) == pytest.approx((0.002, 0.004))
    assert r.trigonometric_sigma(1000, 1e-5, reciprocal=True) == pytest.approx(0.01 / 2**0.5)


def test_a_reduction_is_differentiated_in_a_problem():
    p = sa.Problem()
    S, z, k = (
        p.observation("S", "1000 m", sigma="0 mm"),
        p.observation("z", "90°", sigma="0″"),
        p.observation("k", 0.13, sigma=0.1),
    )
    h = p.derived("h", r.height_difference(S, z, i="1.5 m", l=1.3, k=k))
    assert (p.solve().value(h), p.solve().sigma(h)) == pytest.approx((0.87e6 / 2 / R + 0.2, 0.1e6 / 2 / R))
