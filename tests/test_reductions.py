"""The reductions agree with the values recomputed from Tisovnik (2013), and with closed forms."""

import csv
import math

import numpy as np
import pint
import pytest
import sympy as sp
from support import EXAMPLES, refusal

import symadj as sa
from symadj import reductions as r

R = 6378000


def column(file, name):
    rows = csv.DictReader((EXAMPLES / f"networks/{file}_observations.csv").read_text().splitlines())
    return {(row["from"], row["to"]): row[name] for row in rows if row[name]}


def test_moste_heights_and_distances():
    slopes, zeniths = column("moste_3d", "slope_distance"), column("moste_3d", "zenith")
    S, z = (
        np.array([float(slope) for slope in slopes.values()]),
        ["{}°{}'{}\"".format(*zenith.split()) for zenith in zeniths.values()],
    )
    heights, distances = (
        [float(cell) for cell in column(*which).values()]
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
    """The sight is 1500 m long, at 80° from a station on the sphere, with no refraction."""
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
    assert [r.first_velocity(1e6, usual, index) - 1e6 for index in (warm, high)] == pytest.approx(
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


AIR = (1.0002945, "20 °C", "1000 hPa", "12 hPa")


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (r.horizontal_distance, (1015.419, 95.94857), "z: it is 95.94857 rad"),
        (r.horizontal_distance, ([100, 200], np.array([1.5, 86.0])), "z: entry 1 is 86 rad"),
        (r.horizontal_distance, (sp.Symbol("S"), 95.94857), "in radians"),
        (r.height_difference, (100, "-5°"), "from zero to a full turn"),
        (r.height_difference, (100, "5 ppm"), "z: it is an angle"),
        (r.height_difference, ("50 gon", "100 m"), "S: it is a length"),
        (r.height_difference, (-100, "80°"), "cannot be negative"),
        (r.height_difference, (math.inf, "80°"), "must be finite"),
        (r.height_difference, (100, math.nan), "z: it is nan"),
        (r.height_difference, (np.array([100, math.nan]), "80°"), "S: entry 1 is nan"),
        (r.height_difference, ([100, 200], ["80°", "81°", "82°"]), "S has 2, z has 3"),
        (r.height_difference, (None, "80°"), "not a quantity"),
        (r.chord, (100, "5 gon"), "k: it is a plain number"),
        (r.chord, (100, 0.13, 6378), "no radius of the Earth"),
        (r.zenith_between_marks, ("90°", [100, 1], 1.5, 15), "no value for entry 1"),
        (r.in_projection, (100, 5_538_000), "false easting"),
        (r.with_instrument_constants, (100, 0, "2 ppm"), "the whole factor"),
        (r.group_index, (0.85,), "0.85 µm"),
        (r.first_velocity, (100, 283, 257), "refractivity"),
        (r.actual_index, (*AIR[:2], 1013.25, AIR[3]), "in pascals"),
        (r.actual_index, (*AIR[:3], 12), "looks like hPa"),
        (r.actual_index, (*AIR[:3], "60 %"), "e: it is a quantity in"),
        (r.actual_index, (AIR[0], sp.Symbol("t"), 1013.25, AIR[3]), "in pascals"),
        (r.actual_index, (AIR[0], "293 °C", *AIR[2:]), "No air has that"),
        (r.distance_sigma, (100, "2 mm", 2), "2 ppm"),
        (r.sigma_by_length, ("-4 km", "1 mm"), "cannot be negative"),
        (r.trigonometric_sigma, (100, 3), "in radians"),
        (r.mean, (["1 m", "50 gon"],), "'50 gon' is an angle, but a length"),
        (r.mean, (["50 gon", 50.001],), "would be radians"),
        (r.mean, ([1.0, math.nan],), "not a finite number"),
        (r.mean, (["359°59′58″", "0°00′02″"],), "mean_direction"),
        (r.mean, ("123",), "no series"),
        (r.mean, (5,), "no series"),
        (r.mean, ([],), "at least 1"),
        (r.mean_direction, ([359.9, 0.1],), "would be radians"),
        (r.mean_direction, (["1 m", "2 m"],), "an angle is needed"),
        (r.mean_direction, (["10 gon", "210.001 gon"],), "face II"),
        (r.sigma_from_sets, (["399.999 gon", "0.001 gon"],), "directions=True"),
        (r.sigma_from_sets, ([sp.Symbol("a"), "1 m", "1 hPa"],), "a length is needed"),
        (r.sigma_from_pairs, ([0.1, 0.2], [1]), "weights: there are 1 for 2"),
        (r.sigma_from_pairs, ([0.1, 0.2], [1, -1]), "cannot be negative"),
        (r.sigma_from_pairs, ([0.1, 0.2], [1, "2 m"]), "has a unit"),
        (r.sigma_from_pairs, (["2″", "359°59′58″"],), "the small angle"),
    ],
)
def test_values_that_no_survey_has_are_refused(function, arguments, cause):
    message = refusal(function, *arguments)
    assert message.startswith(function.__name__) and cause in message, message


@pytest.mark.parametrize(
    "function",
    [
        lambda z: r.horizontal_distance(1000, z),
        lambda z: r.height_difference(1000, z),
        lambda z: r.height_difference(1000, z, as_printed=True),
        lambda z: r.at_equal_heights(1000, z, 1.5, 2),
        lambda z: r.zenith_between_marks(z, 1000, 1.5, 2),
    ],
)
def test_face_two_gives_what_face_one_does(function):
    first = function("95 gon")
    assert [function("305 gon"), *function(["95 gon", "305 gon"])] == pytest.approx([first] * 3, rel=1e-12)


def test_face_two_beside_a_symbol():
    p = sa.Problem()
    d = p.derived("d", r.horizontal_distance(p.observation("S", "1000 m", sigma="1 mm"), "300 gon"))
    assert p.solve().value(d) == pytest.approx(1000, abs=1e-4)


def test_what_is_still_taken():
    masked = r.horizontal_distance(np.ma.array([100.0, -1.0], mask=[False, True]), "90°")
    assert masked[0] == pytest.approx(100) and math.isnan(masked[1])
    assert r.height_difference(1000, "90°", R=math.inf) == pytest.approx(0, abs=1e-12)
    assert r.actual_index(AIR[0], 293.15, 100_000, 1200) == pytest.approx(r.actual_index(*AIR), abs=1e-15)
    assert r.mean(pint.Quantity([1.0, 3.0], "km")) == 2000 and r.mean(iter(["1.2 km", 1000])) == 1100
    assert r.sigma_from_pairs(["0.3 °C", "0.4 °C"]) == pytest.approx(0.25)
