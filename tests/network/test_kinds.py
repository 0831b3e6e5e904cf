"""A new kind of observation is one row in the table of kinds, and its phrase."""

import math

import pytest

import symadj as sa
from symadj.document.language import language
from symadj.network.kinds import KINDS, Kind, Measure
from symadj.units.dimension import ANGLE, LENGTH

ELEVATION = Kind(
    "elevation", r"\alpha", "alpha", ANGLE, "90° - {zenith}", Measure.ZENITH, "pi/2 - l", columns="va"
)
VERTICAL = Kind("vertical_distance", "V", "V", LENGTH, "{rise}", Measure.RISE, columns="vd")


@pytest.fixture
def survey(write, monkeypatch):
    """C is 100 m east of A and 20 m higher. The instrument is 1.5 m high and the target 2.5 m."""
    for kind, phrase in ((ELEVATION, "angle of elevation"), (VERTICAL, "vertical distance")):
        monkeypatch.setitem(KINDS, kind.name, kind)
        monkeypatch.setitem(language("en").phrases, f"kind_{kind.name}", phrase)

    def solved(header, cells, settings=""):
        write("points.csv", "id,y,x,H,role\nA,0,0,100,fixed\nC,,,,new")
        write("rows.csv", f"from,to,hi,ht,azimuth,{header}\nA,C,1.5,2.5,90,{cells}")
        text = f"""[network]
            points = "points.csv"
            observations = "rows.csv"
            angle_unit = "deg"
            {settings}
            [network.sigma]
            azimuth = "3″"
            distance = "1 mm"
            slope_distance = "1 mm"
            vertical_distance = "2 mm"
            """
        return sa.load(write("net.toml", text)).solve()

    return solved


SLOPE = f"{math.hypot(100, 21):.7f},{math.degrees(math.atan2(21, 100)):.9f},3″"


def test_a_new_angle_takes_heights_and_gives_starting_values(survey):
    solution = survey("sd,va,sigma_va", SLOPE, "steps = true")
    assert [solution.point("C")[axis] for axis in "yxH"] == pytest.approx([100, 0, 120], abs=1e-6)
    assert solution.to_dict()["statistics"]["iterations"] == 1  # so the start was right too
    assert "angle of elevation" in solution.text() and "heights of the instrument" in solution.text()


def test_a_new_length_takes_heights_and_gives_starting_values(survey):
    solution = survey("hd,vd", "100,21")
    assert solution.point("C")["H"] == pytest.approx(120, abs=1e-9)
    assert "starting" in solution.text() and "vertical distance" in solution.text()


def test_a_new_kind_is_reduced_to_fewer_dimensions(survey):
    point = survey("sd,va,sigma_va", SLOPE, "dimension = 1").point("C")
    sigma = math.hypot(100 * math.radians(3 / 3600), 0.001 * 21 / math.hypot(100, 21))
    assert point == pytest.approx({"H": 120, "sigma_H": sigma}, abs=1e-6)
    assert survey("sd,va,sigma_va", SLOPE, "dimension = 2").point("C")["y"] == pytest.approx(100, abs=1e-6)


def test_a_new_angle_follows_the_earths_curvature(survey):
    rise = survey("sd,va,sigma_va", SLOPE, "refraction = 0").point("C")["H"] - 120
    assert rise == pytest.approx(100**2 / 2 / 6378e3, rel=1e-3)


@pytest.mark.parametrize("code", ["en", "sl"])
def test_every_kind_has_its_phrase(code):
    assert [name for name in KINDS if f"kind_{name}" not in language(code).phrases] == []
