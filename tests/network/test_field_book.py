"""Calls, tables and Gama files enter a network alike: with the same checks, sigmas and angles."""

import math

import pytest
from support import refusal

import symadj as sa

TAGS = {"distance": "distance", "zenith": "z-angle", "azimuth": "azimuth"}


def by_call(kind, target, value, sigma="1 mm", default=None):
    net = sa.Network(sigma=default and {kind: default})
    net.point("A", 0, 0, role="fixed")
    net.point("B", 0, 500)
    net.observation(kind, "A", target, value, sigma)
    if kind == "distance":
        net.observation("azimuth", "A", "B", "0°", "1″")
    return net


@pytest.fixture
def by_table(write):
    def load(header, cells, settings=""):
        write("points.csv", "id;y;x;role\nA;0;0;fixed\nB;0;500;new")
        write("rows.csv", f"from;to;{header}\nA;{cells}")
        files = '[network]\npoints = "points.csv"\nobservations = "rows.csv"\n'
        return sa.load(write("net.toml", files + settings))

    return load


@pytest.mark.parametrize(
    ("kind", "target", "number", "unit", "cause"),
    [
        ("distance", "A", 5, "m", "this distance runs from 'A' to the same point"),
        ("distance", "B", -5, "m", "a distance must be positive"),
        ("zenith", "B", -5, "gon", "a zenith must be positive"),
        ("zenith", "B", 450, "gon", "this zenith is more than a full turn"),
    ],
)
def test_the_same_faults_are_refused_everywhere(kind, target, number, unit, cause, by_table, write):
    gama = f"""<gama-local><network><points-observations>
        <point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/>
        <obs from="A"><{TAGS[kind]} to="{target}" val="{number}" stdev="1"/></obs>
        </points-observations></network></gama-local>"""
    assert f"{kind} A → {target}: {cause}" in refusal(by_call, kind, target, f"{number} {unit}", 1e-5)
    assert f"net.toml: rows.csv, line 2: {cause}" in refusal(by_table, kind, f"{target};{number} {unit}")
    assert f"line 3: {cause}" in refusal(sa.load, write("n.gkf", gama))


def sigma_of(net, kind="distance"):
    return net.solve().to_dict()["observations"][kind][0]["sigma"]


@pytest.mark.parametrize(
    "typed",
    [
        "3 mm",
        "±3 mm",
        "2 mm + 2 ppm",
        "±2 mm + 2 ppm",
        "± 2mm+2ppm",
        "+/- 2 mm ± 2 ppm",
        "±(2 mm + 2 ppm)",
        "2 ppm + 2 mm",
        "6 ppm",
        "2 mm + 2 ppm*d",
        "3 mm*sqrt(d/(500 m))",
    ],
)
def test_a_sigma_is_read_alike_everywhere(typed, by_table):
    header, cells = "azimuth;sigma_azimuth;distance", "B;0°;±1″;500"
    networks = [
        by_call("distance", "B", "500 m", typed),
        by_call("distance", "B", "500 m", None, typed),
        by_table(header, cells, f'sigma = {{ distance = "{typed}" }}'),
        by_table(f"{header};sigma_distance", f"{cells};{typed}"),
        by_table(f"{header};sigma_distance [mm]", f"{cells};{typed}"),
    ]
    assert [sigma_of(net) for net in networks] == pytest.approx([0.003] * 5)


@pytest.mark.parametrize("cell", ["2,5", "±2,5", "2,5 mm", "1,5 mm + 2 ppm"])
def test_a_sigma_cell_with_a_decimal_comma(cell, by_table):
    net = by_table("azimuth;sigma_azimuth;distance;sigma_distance [mm]", f"B;0°;1″;500,00;{cell}")
    assert sigma_of(net) == pytest.approx(0.0025)


@pytest.mark.parametrize("title", ["Sigma Distance [Mm]", "SIGMA_DISTANCE (MM)", "SIGMA_HD_MM"])
def test_a_headers_unit_in_capitals(title, by_table):
    assert sigma_of(by_table(f"azimuth;sigma_azimuth;hd;{title}", "B;0°;1″;500;2")) == pytest.approx(0.002)


@pytest.mark.parametrize(("kind", "length"), [("dx", None), ("height_difference", 500), ("dH", -500)])
def test_ppm_is_of_the_lines_length_whatever_the_sign_of_the_value(kind, length):
    net = sa.Network()
    net.point("A", 0, 500, 0, role="fixed")
    net.point("B", 0, 0)
    net.observation(kind, "A", "B", "-500 m", "2 mm + 2 ppm", length=length)
    assert sigma_of(net, kind) == pytest.approx(0.003)


def test_a_sigma_of_the_wrong_kind_or_with_no_unit_is_refused(by_table):
    assert "a length, but an angle is needed" in refusal(by_call, "azimuth", "B", "0°", "2 mm")
    assert "would be radians" in refusal(by_call, "azimuth", "B", "0°", 10)
    assert "but a length is needed" in refusal(by_table, "distance", "B;500", "sigma = { distance = 2 }")
    assert "line 2: column 'sigma_hd'" in refusal(by_table, "hd;sigma_hd", "B;500;3 cc")
    assert '"sigma_hd [mm]"' in refusal(by_table, "hd;sigma_hd", "B;500;±2")


@pytest.mark.parametrize("unit", ["", 'angle_unit = "dms"', 'angle_unit = "deg"'])
@pytest.mark.parametrize("typed", ["89-59-60", "89 59 60.0", "89°59'60″", "90:00:00", "90 00 00"])
def test_degrees_minutes_and_seconds_in_a_table(typed, unit, by_table):
    net = by_table("azimuth;sigma_azimuth;hd;sigma_hd", f"B;{typed};1″;500;1 mm", unit)
    assert net.solve().to_dict()["observations"]["azimuth"][0]["value"] == pytest.approx(
        math.pi / 2, abs=1e-14
    )


@pytest.mark.parametrize(
    ("typed", "unit", "cause"),
    [
        ("89-59-61", "dms", "61 seconds"),
        ("89-60-00", "dms", "60 minutes"),
        ("50 30 15", "gon", "looks like degrees, minutes and seconds"),
        ("380.5", "deg", "more than a full turn"),
    ],
)
def test_angles_that_a_table_cannot_have(typed, unit, cause, by_table):
    assert cause in refusal(by_table, "azimuth", f"B;{typed}", f'angle_unit = "{unit}"')
