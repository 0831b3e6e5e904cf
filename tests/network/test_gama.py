"""GNU Gama's files are read as people write them."""

import math
import re
from pathlib import Path

import pytest
from scipy.optimize import least_squares
from support import SHARED, needs_shared, refusal

import symadj as sa

FILES = Path(__file__).with_name("gama")
GAMA = """<?xml version="1.0"?>%s<gama-local><network axes-xy="en"><points-observations>
<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/><point id="C" x="1" y="1"/>
<vectors><vec from="A" to="B" dx="30" dy="40" dz="1"/><cov-mat dim="3" band="1">4 2 4 0 1</cov-mat></vectors>
%s</points-observations></network></gama-local>"""


def test_gama_keeps_the_files_axes_and_says_what_it_leaves_out(write):
    tree = (
        sa.load(write("n.gkf", GAMA % ("", '<obs from="A"><distance to="C" val="1.4" stdev="1"/></obs>')))
        .solve()
        .to_dict()
    )
    point = tree["points"]["B"]
    assert (point["x"], point["y"], point["ellipse"]["theta"], point["ellipse"]["a"]) == pytest.approx(
        (30, 40, math.pi / 4, 6**0.5 / 1000)
    )
    assert "distance A → C (line 4)" in tree["warnings"][0]


@pytest.mark.parametrize(
    ("doctype", "more", "cause"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>', "", "entity 'a'"),
        (
            "",
            '<obs from="A"><distanse to="B" val="50"/></obs>',
            "line 4: unknown element in <obs>: 'distanse'",
        ),
        ("", '<obs from="A"><distance to="B" val="50"/></obs>', "line 4: this observation has no stdev"),
        ("", '<obs from="A"><distance to="B" val="5,0" stdev="1"/></obs>', "line 4: val"),
        ("", "<obs>" * 5000, "nested deeper"),
        ("", "<obs>", "not well-formed"),
        ("", '<obs from="A"><zenith to="B" val="50"/></obs>', "is a <z-angle>"),
        ("", '<vectors>\n<vec from="A" to="B" dx="1" dy="1" dz="1"/></vectors>', "line 4: <vectors> has no"),
    ],
    ids=range(8),
)
def test_gama_refusals(doctype, more, cause, write):
    assert cause in refusal(sa.load, write("n.gkf", GAMA % (doctype, more)))


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ('<point id="A" x="0.5" y="0"/>', "the last one counts: A (line 4)"),
        ('<point id="A" adj="z"/><point id="B" z="1" fix="z"/>', "the last one counts: A (line 4)"),
        (
            '<coordinates><point id="A" z="0.01"/><cov-mat dim="1" band="0">1</cov-mat></coordinates>',
            "A (line 4)",
        ),
        (
            '<vectors><vec from="A" to="B" dx="30" dy="40" dz="1" to_dh="2"/><cov-mat dim="3" band="0">1 1 1'
            "</cov-mat></vectors>",
            "are not applied: line 4",
        ),
        (
            '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="29" y="41"/><point id="B" x="30" y="40"/>',
            "",
        ),
    ],
    ids=range(5),
)
def test_what_a_later_element_overrules_or_cannot_use_is_named(more, warning, write):
    found = (
        sa.load(write("n.gkf", GAMA.replace('<point id="C" x="1" y="1"/>', "") % ("", more))).solve().warnings
    )
    assert warning in found[0] if warning else not found


def test_an_empty_gama_file_is_called_so(write):
    assert "n.gkf: the file is empty" in refusal(sa.load, write("n.gkf", "\ufeff\n"))


def coordinates(point):
    return [point[axis] for axis in "yxH" if axis in point]


@pytest.mark.parametrize(
    ("name", "point", "expected", "tolerance", "warned"),
    [
        ("parameters_twice", "B", [101.005], 5e-5, ""),
        ("sixty_seconds", "C", [1100, 1000], 5e-4, ""),
        ("start_from_unused_slopes", "C", [1100, 950], 5e-4, "slope_distance C → A"),
        ("undeclared_target", "C", [1100, 1000], 5e-4, "direction A → K9"),
        ("zenith_heights_only", "B", [0, 100, 110.0007], 5e-5, ""),
    ],
)
def test_files_that_gama_local_solves(name, point, expected, tolerance, warned):
    solution = sa.load(FILES / f"{name}.gkf").solve()
    assert coordinates(solution.point(point)) == pytest.approx(expected, abs=tolerance)
    assert warned in " ".join(solution.warnings) and bool(warned) == bool(solution.warnings)


@pytest.mark.parametrize(
    ("name", "sigma"), [("negative_exponent", 2 + 3 / 0.100002), ("undetermined_point", 2)]
)
def test_the_triangles_against_a_general_solver(name, sigma):
    def misfits(place):
        y, x = place
        return [
            (math.degrees(math.atan2(y, x)) * 3600 - 216_001) / 3,
            (math.hypot(y, x) - 100.002) * 1000 / sigma,
            (math.hypot(y, x - 100) - 99.997) * 1000 / 2,
        ]

    expected = least_squares(misfits, [86.6, 50], xtol=1e-14).x
    solution = sa.load(FILES / f"{name}.gkf").solve()
    assert coordinates(solution.point("C")) == pytest.approx(expected, abs=1e-6)
    assert ("distance A → Q" in " ".join(solution.warnings)) == (name == "undetermined_point")


def test_repeated_parameters_are_merged():
    point = sa.load(FILES / "parameters_twice.gkf").solve().to_dict()
    assert point["points"]["B"]["sigma_H"] == pytest.approx(0.001 / math.sqrt(2))  # a priori
    assert point["statistics"]["w_critical"] == pytest.approx(2.5758, abs=1e-4)  # 99 %


def test_sixty_one_seconds_are_refused(write):
    text = (FILES / "sixty_seconds.gkf").read_text().replace("89-59-60", "89-59-61")
    assert "line 7: '89-59-61' has 61 seconds" in refusal(sa.load, write("n.gkf", text))


@pytest.fixture
def adjusted(write):
    def solved(body):
        head = '<points-observations direction-stdev="10" distance-stdev="2" zenith-angle-stdev="10">'
        text = f"<gama-local><network>{head}\n{body}\n</points-observations></network></gama-local>"
        return sa.load(write("n.gkf", text)).solve()

    return solved


def distances(lines):
    """Return the XML of the distances in a list such as "A B 100, …"."""
    rows = (line.split() for line in lines.split(","))
    return "<obs>" + "".join(f'<distance from="{a}" to="{b}" val="{d}"/>' for a, b, d in rows) + "</obs>"


def points(lines, role='adj="xy"'):
    """Return the XML of the points in a list such as "Q 20 1, R, …", which has x before y."""
    rows = (line.split() for line in lines.split(","))
    return "".join(
        f'<point id="{name}" '
        + "".join(f'{a}="{v}" ' for a, v in zip("xyz", place, strict=False))
        + f"{role}/>"
        for name, *place in rows
    )


SQUARE = distances("A B 100.001, B C 99.998, C D 100.002, D A 100, A C 141.423, B D 141.420") + (
    '<obs from="A"><direction to="B" val="0"/><direction to="C" val="50.001"/>'
    '<direction to="D" val="100"/></obs>'
)
DATUMS = {
    "fixed": points("A 0 0, B 100 0", 'fix="xy"') + points("C 100 100, D 0 100"),
    "free": points("A 0 0, B 100 0, C 100 100, D 0 100", 'adj="XY"'),
}
LOOSE = {
    "one distance": points("Q 30 -40") + distances("A Q 50"),
    "far and often": points("Q 3000 -4000") + distances(", ".join(["A Q 5000"] * 9)),
    "along an axis": points("Q -50 0") + distances("A Q 50"),
    "a chain": points("Q 30 -40, R 60 -80, S 100 -110") + distances("A Q 50, Q R 50, R S 50"),
    "a chain with no start": points("Q, R, S") + distances("A Q 50, Q R 50, R S 50"),
    "a linkage": points("Q 30 -40, R 70 -40") + distances("A Q 50, Q R 40, R B 50"),
    "a hinged triangle": points("Q 30 -40, R -30 -40") + distances("A Q 50, A R 50, Q R 60"),
    "a part of its own": points("Q 500 0, R 550 0") + distances("Q R 50"),
    "two mirror positions": points("Q") + distances("A Q 60, B Q 70"),
    "arcs that do not meet": points("Q 40 0.3") + distances("A Q 39.998, B Q 59.998"),
    "a station with two directions": points("Q 50 -50")
    + '<obs from="Q"><direction to="A" val="100"/><direction to="B" val="0"/></obs>',
    "a set left with one target": points("Q 100 -50")
    + '<obs from="B"><direction to="A" val="0"/><direction to="Q" val="100"/></obs>',
    "an undeclared station": '<obs from="Q"><direction to="A" val="100"/><direction to="B" val="0"/>'
    '<distance to="A" val="70.711"/></obs>',
    "an undeclared backsight": '<obs from="A"><angle bs="Q" fs="B" val="10" stdev="5"/></obs>',
}


@pytest.mark.parametrize("datum", DATUMS)
@pytest.mark.parametrize("loose", LOOSE)
def test_loose_points_are_named_and_change_nothing(loose, datum, adjusted):
    clean = adjusted(DATUMS[datum] + SQUARE).to_dict()
    solution = adjusted(LOOSE[loose] + DATUMS[datum] + SQUARE)
    tree = solution.to_dict()
    assert tree["points"].keys() == clean["points"].keys()
    for name, point in clean["points"].items():
        assert [tree["points"][name][key] for key in ("y", "x", "sigma_y")] == pytest.approx(
            [point[key] for key in ("y", "x", "sigma_y")], abs=1e-8
        )
    assert [tree["statistics"][key] for key in "nur"] == [clean["statistics"][key] for key in "nur"]
    assert re.search(r"\bQ\b", " ".join(solution.warnings)) and "niso uporabljena" in " ".join(
        solution.text("sl").split()
    )


def test_a_loose_height_leaves_the_position_in(adjusted):
    solution = adjusted(
        points("A 0 0 10, B 100 0 10", 'fix="xyz"')
        + points("C, D, E", 'adj="xyz"')
        + '<obs from="A"><direction to="B" val="0"/><direction to="C" val="100"/>'
        '<distance to="C" val="50"/></obs>'
        + '<height-differences><dh from="C" to="D" val="1" stdev="1"/><dh from="A" to="E" val="2" stdev="1"/>'
        "</height-differences>"
    )
    assert coordinates(solution.point("C")) == pytest.approx([50, 0]) and solution.point("E")["H"] == 12
    assert "height_difference C → D" in solution.warnings[0]


def test_an_observation_that_is_left_out_takes_its_covariances_along(adjusted):
    def group(first, matrix):
        pair = '<distance to="C" val="141.43"/><distance to="D" val="100.004"/>'
        return f'{DATUMS["fixed"]}{SQUARE}{points("Q 30 -40")}<obs from="A">{first}{pair}{matrix}</obs>'

    whole = adjusted(group('<distance to="Q" val="50"/>', '<cov-mat dim="3" band="2">5 1 2 4 3 9</cov-mat>'))
    rest = adjusted(group("", '<cov-mat dim="2" band="1">4 3 9</cov-mat>'))
    assert whole.to_dict()["statistics"]["vPv"] == pytest.approx(
        rest.to_dict()["statistics"]["vPv"], rel=1e-9
    )


@pytest.mark.parametrize(
    "helper",
    [
        points("K 50 200", "") + distances("K C 160"),
        points("K 0 100", "")
        + '<obs from="A"><direction to="K" val="100"/><direction to="C" val="42.955"/></obs>',
        '<obs from="K"><direction to="A" val="0"/><distance to="A" val="100"/><direction to="B" val="50"/>'
        '<distance to="B" val="141.421"/><direction to="C" val="44.228"/>'
        '<distance to="C" val="78.102"/></obs>',
        points("K 50 200 30", 'fix="xy"') + points("C", "") + '<point id="C" z="0"/>'
        '<obs from="K"><s-distance to="C" val="162.788"/></obs>',
    ],
    ids=["a point with no role", "a set that it orients", "an undeclared station", "heights with no role"],
)
def test_unused_observations_choose_between_two_positions(helper, adjusted):
    arcs = distances("A C 64.0312, B C 64.0312")
    solution = adjusted(points("A 0 0, B 100 0", 'fix="xy"') + points("C") + arcs + helper)
    assert coordinates(solution.point("C")) == pytest.approx([40, 50], abs=1e-3)


def test_with_nothing_left_the_cause_is_named(adjusted):
    fixed = points("A 0 0, B 100 0", 'fix="xy"')
    assert "two positions for point Q" in refusal(adjusted, fixed + points("Q") + distances("A Q 60, B Q 70"))
    assert "not declared: Q" in refusal(adjusted, fixed + distances("A Q 60"))


def test_a_blunder_is_not_taken_for_a_loose_point(adjusted):
    body = DATUMS["fixed"] + SQUARE + points("Q 40 30") + distances("A Q 50, B Q 10")
    assert "did not converge" in refusal(adjusted, body)


@needs_shared
@pytest.mark.parametrize(
    "name", ["jezerka-dir", "krumm-Hoepke_Distance_free", "railway-survey-with-aproximate-xy"]
)
def test_real_networks_with_a_loose_chain(name, write):
    file = SHARED / f"cases/gama/{name}.gkf"
    clean = sa.load(file).solve().to_dict()
    station, place = list(clean["points"].items())[3]
    x, y = place["x"], place["y"]
    chain = points(f"q {x + 3000} {y + 4000}, r {x + 6000} {y}") + distances(f"{station} q 5000, q r 5000")
    text = file.read_text().replace(
        "</points-observations>", chain.replace('5000"/>', '5000" stdev="2"/>') + "</points-observations>"
    )
    tree = sa.load(write("n.gkf", text)).solve().to_dict()
    assert tree["points"].keys() == clean["points"].keys()
    assert tree["statistics"]["vPv"] == pytest.approx(clean["statistics"]["vPv"], rel=1e-9)


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        ('<distance to="B" val="5_0" stdev="1"/>', "line 6: val: '5_0' is not a number"),
        ('<distance to="B" val="nan" stdev="1"/>', "line 6: val: 'nan' is not a number"),
        ('<distance to="B" val="50" stdev="1,5"/>', "line 6: stdev: '1,5' is not a number"),
        ('<distance to="B" stdev="1"/>', "line 6: <distance> has no val"),
        ('<distance to=" " val="50" stdev="1"/>', "line 6: <distance> has no to"),
        ('<distance to="B" val="50"/>', "line 6: this observation has no stdev"),
    ],
)
def test_a_fault_amid_sound_observations_is_placed_on_its_own_line(write, faulty, cause):
    sound = '<distance to="B" val="50" stdev="1"/>'
    text = GAMA % ("", f'<obs from="A">\n{sound}\n{faulty}\n{sound}</obs>')
    assert cause in refusal(lambda: sa.load(write("n.gkf", text)))


def test_a_file_past_a_limit_is_refused_before_it_is_parsed(write):
    assert "limit of 2000000 elements" in refusal(lambda: sa.load(write("n.gkf", "<" * 2_000_001)))
    with (file := write("n.gkf", "")).open("wb") as stream:
        stream.truncate(96 * 2**20 + 1)
    assert "limit of 96 MiB" in refusal(lambda: sa.load(file))
