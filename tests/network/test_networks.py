import math
import shutil

import numpy as np
import pytest
import sympy as sp
from scipy import sparse
from support import EXAMPLES, SHARED, example_file, needs_shared, refusal, solved

import symadj as sa
from symadj.least_squares.sparse import Factor
from symadj.network.model import Role
from symadj.network.network import field_book_of
from symadj.problem.problem import solution_of

TRUE = {
    "A": (0, 0, 10),
    "B": (400, 30, 25),
    "C": (380, 350, 5),
    "D": (-20, 300, 40),
    "E": (190, 140, 60),
    "F": (620, 200, 15),
}
ALL = " ".join(a + b for a in TRUE for b in TRUE if a != b)
SIGMAS = dict.fromkeys(["direction", "angle", "azimuth", "zenith"], "2″") | dict.fromkeys(
    ["distance", "slope_distance", "height_difference", "dy", "dx", "dH"], "2 mm"
)


def exact(kind, ends):
    (dy, dx, dh), *back = (np.subtract(TRUE[end], TRUE[ends[0]]) for end in ends[1:])
    bearing, plan = math.atan2(dy, dx), math.hypot(dy, dx)
    angles = {
        "azimuth": bearing,
        "direction": bearing - ord(ends[0]),
        "angle": bearing - (math.atan2(*back[0][:2]) if back else 0),
        "zenith": math.atan2(plan, dh),
    }
    lengths = {
        "distance": plan,
        "slope_distance": math.hypot(plan, dh),
        "height_difference": dh,
        "dy": dy,
        "dx": dx,
        "dH": dh,
    }
    return angles[kind] % math.tau if kind in angles else float(lengths[kind])


def build(fixed="", given="", datum="", noise=0.0, **sights):
    """Points that are neither fixed nor `given` have no coordinates."""
    net, rng = sa.Network(sigma=SIGMAS), np.random.default_rng(1)
    for name in (name for name in TRUE if name in "".join(sights.values())):
        start = (
            np.add(TRUE[name], 0 if name in fixed else rng.normal(0, 0.05, 3))
            if name in fixed + given
            else ()
        )
        net.point(name, *start, role="fixed" if name in fixed else "datum" if name in datum else "new")
    for kind, lines in sights.items():
        for ends in lines.split():
            size = 1e-5 if SIGMAS[kind] == "2″" else 2e-3
            net.observation(
                kind, *ends[:2], exact(kind, ends) + noise * size * rng.normal(), back=ends[2:] or None
            )
    return net


@pytest.mark.parametrize(
    ("fixed", "sights"),
    [
        ("AB", {"direction": "AB AE", "distance": "AE"}),
        ("AB", {"direction": "AB AE BA BE"}),
        ("ABC", {"direction": "EA EB EC"}),
        ("ABC", {"angle": "EBA ECB"}),
        ("ABD", {"distance": "AE BE DE"}),
        ("AB", {"direction": "EA EB", "distance": "EA EB"}),
        ("AF", {"angle": "DEA ECD CFE", "distance": "AD DE EC CF"}),
        ("AB", {"direction": "CA CB CD DA DB DC"}),
        ("A", {"azimuth": "AD", "angle": "DEA", "distance": "AD DE"}),
        ("ABF", {"distance": "AE BE AC EC CF AD DE DC BD"}),
        ("A", {"height_difference": "AB CB CD"}),
        ("AB", {"direction": "AB AE", "slope_distance": "AE", "zenith": "AE"}),
        ("AB", {"direction": "AB AE BA BE", "zenith": "EA"}),
        ("ABCD", {"slope_distance": "AE BE CE DE"}),
        ("A", {"dy": "AB CB", "dx": "AB CB", "dH": "AB CB"}),
    ],
    ids=[
        "polar",
        "intersection",
        "resection",
        "resection by angles",
        "arcs",
        "free station",
        "traverse with no backsight",
        "Hansen",
        "azimuth",
        "trilateration",
        "levelling",
        "spatial polar",
        "spatial intersection",
        "spheres",
        "vectors",
    ],
)
def test_starting_coordinates(fixed, sights):
    for name, point in build(fixed, **sights).solve().to_dict()["points"].items():
        assert [point.get(axis, true) for axis, true in zip("yxH", TRUE[name], strict=True)] == pytest.approx(
            TRUE[name], abs=1e-6
        )


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "railway-survey-with-aproximate-xy",
        "jezerka-dir",
        "krumm-Hoepke_Distance_free",
        "ctu-2020-barta-phase_0-1TK",
        "krumm-Wolf_DistanceDirectionAngle_free",
    ],
)
def test_real_networks_without_their_starting_coordinates(name):
    net = sa.load(SHARED / f"cases/gama/{name}.gkf")
    expected = net.solve().to_dict()["statistics"]["vPv"]
    for key, point in field_book_of(net).points.items():
        field_book_of(net).points[key] = point._replace(
            coordinates=np.where(np.equal(point.roles, Role.FIXED), point.coordinates, np.nan)
        )
    assert net.solve().to_dict()["statistics"]["vPv"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("fixed", "kinds", "defect"),
    [
        ("", "height_difference", 1),
        ("", "direction distance", 3),
        ("", "direction", 4),
        ("", "direction zenith slope_distance", 4),
        ("", "direction zenith", 5),
        ("", "slope_distance", 6),
        ("", "azimuth distance", 2),
        ("", "distance height_difference", 4),
        ("A", "direction distance", 1),
        ("A", "direction", 2),
        ("AB", "direction", 0),
        ("AB", "slope_distance", 1),
    ],
)
def test_the_defect_is_found(fixed, kinds, defect):
    tree = build(fixed, "ABCDEF", noise=1, **dict.fromkeys(kinds.split(), ALL)).solve().to_dict()
    assert tree["statistics"]["defect"] == defect
    assert sum(row["redundancy"] for rows in tree["observations"].values() for row in rows) == pytest.approx(
        tree["statistics"]["r"]
    )


def test_a_free_network_against_the_dense_pseudo_inverse():
    tree = (
        build(given="ABCDEF", noise=1, distance=ALL)
        .solve(variance="apriori", relative=[("A", "F")])
        .to_dict()
    )
    places = np.array([[point["y"], point["x"]] for point in tree["points"].values()])
    design = np.zeros((30, 6, 2))
    for row, (a, b) in enumerate(("ABCDEF".index(end) for end in line) for line in ALL.split()):
        design[row, b] = (places[b] - places[a]) / math.dist(places[a], places[b])
        design[row, a] = -design[row, b]
    covariance = np.linalg.pinv(design.reshape(30, 12).T @ design.reshape(30, 12) / 0.002**2, 1e-10)
    assert [
        point[key] for point in tree["points"].values() for key in ("sigma_y", "sigma_x")
    ] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-5)
    relative = covariance[:2, :2] + covariance[10:, 10:] - covariance[:2, 10:] - covariance[10:, :2]
    assert [tree["relative_ellipses"]["A"]["F"][axis] for axis in "ba"] == pytest.approx(
        np.sqrt(np.linalg.eigvalsh(relative)), rel=1e-5
    )


@pytest.mark.parametrize("seed", range(6))
def test_selected_inverse_against_the_dense_one(seed):
    design = sparse.random(150, 90, 0.02, random_state=seed, format="csr")
    normal = (design.T @ design + sparse.identity(90)).tocsr()
    extra = sparse.random(90, 90, 0.004, random_state=seed + 9)  # entries that are zero in the matrix itself
    pattern = abs(normal) + extra + extra.T
    assert Factor(normal).inverse_within(pattern).toarray() == pytest.approx(
        np.linalg.inv(normal.toarray()) * (pattern.toarray() != 0), abs=1e-12
    )


def test_the_step_by_step_page_has_the_same_results():
    net = build(
        given="ABCDE",
        datum="ABC",
        noise=1,
        direction="AB AD AE BA BC BE CB CD CE DA DC",
        distance="AB BC CD DE",
    )
    solution = net.solve(steps=True)
    steps = solution_of(sa.Problem(), solution._problem)._result
    for name, point in solution.to_dict()["points"].items():
        assert steps.values[f"y_{name}"] == pytest.approx(point["y"], abs=1e-6)
        assert steps.precision.sigmas[f"x_{name}"] == pytest.approx(point["sigma_x"], rel=1e-3)
    assert "The normal equations" in solution.text()


def test_an_own_kind_with_data_and_a_correlated_group():
    net = sa.Network()
    net.point("A", H=0, role="fixed"), net.point("B", H=1)
    H_i, H_j, m = sp.symbols("H_i H_j m")
    net.kind("scaled", m * (H_j - H_i), data={"m": ""})
    rows = [net.observation("scaled", "A", "B", value, m=scale) for value, scale in ((2.02, 2), (2.97, 3))]
    covariance, design = np.array([[4e-4, 1e-4], [1e-4, 9e-4]]), np.array([2, 3])
    net.covariance(rows, covariance)
    weighted = np.linalg.solve(covariance, design)
    solution = net.solve(variance="apriori")
    assert solution.point("B") == pytest.approx(
        {"H": weighted @ [2.02, 2.97] / (weighted @ design), "sigma_H": (weighted @ design) ** -0.5}
    )
    assert r"m (H_j - H_i)" in solution.latex()


def test_instrument_heights_sets_and_ppm():
    net = sa.Network(sigma={"slope_distance": "1 mm + 2 ppm", "zenith": "3″", "direction": "3″"})
    net.point("A", 0, 0, 0, "fixed"), net.point("B", 0, 100, 0, "fixed"), net.point("C")
    for number, zero in enumerate((0, 50)):
        (
            net.observation("direction", "A", "B", f"{zero}°", set=number),
            net.observation("direction", "A", "C", f"{zero + 90}°", set=number),
        )
    net.observation("slope_distance", "A", "C", "500 m", instrument_height="1.5 m", target_height="2 m")
    net.observation("zenith", "A", "C", math.atan2(4, 3), instrument_height="1.5 m", target_height="2 m")
    tree = net.solve().to_dict()
    assert [tree["points"]["C"][axis] for axis in "yxH"] == pytest.approx([400, 0, 299.5])
    assert len(tree["orientations"]) == 2 and tree["observations"]["slope_distance"][0][
        "sigma"
    ] == pytest.approx(0.002)


@pytest.fixture
def dobravica(tmp_path):
    def adjusted(kind="3d", *changes):
        shutil.copytree(EXAMPLES / "networks", tmp_path, dirs_exist_ok=True)
        for name, old, new in changes:
            file = (
                tmp_path
                / {
                    "toml": f"network_dobravica_{kind}.toml",
                    "rows": f"dobravica_{kind}_observations.csv",
                    "points": "dobravica_points.csv",
                }[name]
            )
            text = file.read_text(encoding="utf-8")
            assert old in text
            file.write_text(text.replace(old, new), encoding="utf-8")
        return sa.load(tmp_path / f"network_dobravica_{kind}.toml").solve().to_dict()

    return adjusted


def test_curvature_and_refraction(dobravica):
    """The values are recomputed for Tisovnik's (2013) data with the zenith term (1 - k)s/2R."""
    curved = ("toml", "[network]", "[network]\nrefraction = 0.13")
    assert dobravica("3d", curved)["statistics"]["sigma0_aposteriori"] == pytest.approx(0.413, abs=6e-4)
    heights, levelled = (
        dobravica("3d", curved, ("toml", "20″", "3″"))["points"],
        solved("network_dobravica_1d").to_dict()["points"],
    )
    assert [1000 * (heights[name]["H"] - levelled[name]["H"]) for name in heights] == pytest.approx(
        [0.3, -1.5, 0.8, 0.5], abs=0.06
    )


def test_reduction_to_one_and_two_dimensions(dobravica):
    level = dobravica("3d", ("toml", "[network]", "[network]\nrefraction = 0.13\ndimension = 1"))
    assert (
        level["observations"]["height_difference"][1]["value"] == pytest.approx(64.6474, abs=1e-4)
        and "direction (10)" in level["warnings"][0]
    )
    plane = dobravica("3d", ("toml", "[network]", "[network]\nrefraction = 0.13\ndimension = 2"))
    assert (
        plane["observations"]["distance"][1]["value"] == pytest.approx(1013.3582, abs=2e-3)
        and plane["statistics"]["defect"] == 3
    )


@pytest.mark.parametrize(
    ("changes", "parts"),
    [
        (
            [
                ("points", "114,", "X,0,0,0,new\nY,9,0,0,new\n114,"),
                ("rows", "111,114,", "X,Y,,9.0\n111,114,"),
            ],
            ["2 disconnected parts", "X and Y"],
        ),
        ([("rows", "111,114,", "111,141,")], ["line 4", "unknown point '141'", "Did you mean"]),
        ([("points", "113,", "111,")], ["line 4", "duplicate", "line 3"]),
        ([("toml", '"1 mm"', '"0 mm"')], ["sigma of distance", "zero"]),
        (
            [("rows", "distance", "distance,sigma_distance"), ("rows", "1013.3582", "1013.3582,0")],
            ["line 3", "must be positive"],
        ),
        (
            [("points", "10972.1849,10407.7356", "9293.4792,10273.4682")],
            ["110 and 111 are coincident", "line 2"],
        ),
        ([("toml", '"gon"', '"deg"')], ["read as degrees", "fit as gon"]),
        ([("toml", 'angle_unit = "gon"', "")], ["line 2", "angle_unit"]),
        ([("points", "418.6912,new", "418.6912,datum")], ["datum point(s) 110 cannot hold"]),
        ([("rows", "111,114,", "111,111,")], ["line 4", "same point"]),
    ],
)
def test_explained_by_points_and_rows(changes, parts, dobravica):
    message = refusal(dobravica, "2d", *changes)
    assert [part for part in parts if part not in message] == [] and "singular" not in message, message


@pytest.mark.parametrize("listed", ["X,9000,9000,0,new\n", "X,,,,new\n", ""])
def test_a_point_that_one_direction_cannot_fix_is_left_out(listed, dobravica):
    tree = dobravica("2d", ("points", "114,", f"{listed}114,"), ("rows", "111,114,", "111,X,50.0,\n111,114,"))
    assert "direction 111 → X (dobravica_2d_observations.csv, line 4)" in " ".join(tree["warnings"])
    assert "X" not in tree["points"]
    assert tree["points"]["114"]["y"] == pytest.approx(dobravica("2d")["points"]["114"]["y"], abs=1e-7)


def test_degrees_in_a_gon_file(write):
    rows = [
        f"{a},{b},{math.degrees(exact('direction', a + b)):.5f},{exact('distance', a + b):.4f}"
        for a, b in ALL.split()
    ]
    write("rows.csv", "\n".join(["from,to,direction,distance", *rows]))
    net = write(
        "net.toml",
        '[network]\nobservations = "rows.csv"\nangle_unit = "gon"\n[network.sigma]\ndirection = "3 '
        'cc"\ndistance = "1 mm"',
    )
    assert "they fit as degrees" in refusal(sa.load(net).solve)


def test_no_convergence_names_the_worst_rows():
    net = build("AB", "E", distance="AE AB")
    net.observation("distance", "B", "E", "10 m")
    message = refusal(net.solve)
    assert "did not converge" in message and "distance B → E" in message


def test_two_possible_positions_are_not_guessed():
    assert "two positions for point E" in refusal(build("AB", distance="AE BE").solve)


def test_comparison_gives_the_thesis_table():
    """Table 27 of Tisovnik (2013) gives 3D minus 1D + 2D at point 113, in mm."""
    comparison = sa.compare(*(solved(f"network_dobravica_{kind}") for kind in ("1d", "2d", "3d")))
    differences = [1000 * comparison.to_dict()["points"]["113"][axis][1]["difference"] for axis in "yxH"]
    assert differences == pytest.approx([0.6, 1.3, 24.1], abs=0.1) and "113" in comparison.text("sl")


def test_coordinates_as_csv_read_back(tmp_path):
    shutil.copytree(EXAMPLES / "networks", tmp_path, dirs_exist_ok=True)
    first = solved("network_moste_3d")
    first.save(tmp_path / "moste_points.csv")
    again = sa.load(tmp_path / example_file("network_moste_3d").name).solve()
    assert again.point("1A")["H"] == pytest.approx(first.point("1A")["H"], abs=2e-6)
    assert "input" in refusal(again.save, tmp_path / "moste_points.csv")


def test_a_free_network_of_distances_warns_of_its_mirror_image():
    assert "mirror image" in " ".join(build(distance="AB AC BC AD BD CD").solve().warnings)


def sight(dimension, length, sigmas=SIGMAS):
    """C is 100 m east of A and 20 m higher. The zenith is between heights of 1.5 m and 2.5 m."""
    net = sa.Network(sigma=sigmas, dimension=dimension)
    net.point("A", 0, 0, 0, "fixed"), net.point("C")
    net.observation("zenith", "A", "C", math.atan2(100, 21), instrument_height=1.5, target_height=2.5)
    net.observation("azimuth", "A", "C", "90°")
    net.observation(*length[:4], instrument_height=length[4], target_height=length[5])
    return net


SLOPES = [
    ("slope_distance", "A", "C", math.hypot(100, 19.7), 1.6, 1.3),
    ("slope_distance", "C", "A", math.hypot(100, 20.3), 1.6, 1.3),
]


@pytest.mark.parametrize("length", [*SLOPES, ("distance", "C", "A", 100.0, None, None)])
def test_reduction_pairs_a_zenith_with_any_length_of_its_line(length):
    assert sight(1, length).solve().point("C")["H"] == pytest.approx(20, abs=1e-9)
    assert sight(2, length).solve().point("C")["y"] == pytest.approx(100, abs=1e-9)


def test_a_rows_own_sigma_outweighs_the_default_of_the_reduced_kind():
    net = sight(1, SLOPES[0])
    net.observation("zenith", "A", "C", math.atan2(100, 20), "0.001 rad")
    rows = net.solve().to_dict()["observations"]["height_difference"]
    assert [row["sigma"] for row in rows] == pytest.approx(
        [0.002, math.hypot(0.1, 0.002 * 20 / 102)], rel=1e-4
    )


@pytest.mark.parametrize("fixed", ["AB", ""])
@pytest.mark.parametrize("direction", ["AB AC AD", "CA CB CD", "DA DC"])
def test_directions_elsewhere_do_not_choose_a_side_for_two_arcs(fixed, direction):
    net = build(fixed, distance="AE BE AB BC CD DA AC BD", direction=direction)
    assert "two positions for point E" in refusal(net.solve)


@pytest.mark.parametrize(("start", "orderings"), [((58.0, 3.0), 1), ((60.0, 0.0), 2)])
def test_the_unknowns_are_ordered_once_unless_zeros_hid_the_pattern(monkeypatch, start, orderings):
    """From (60, 0) every line runs along an axis, so the first normal matrix is diagonal."""
    asked = []
    monkeypatch.setattr(
        "symadj.network.adjustment.passes.Factor",
        lambda normal, order: asked.append(order) or Factor(normal, order=order),
    )
    net = sa.Network(sigma={"distance": "2 mm"})
    net.point("T", *start)
    for name, place in {"A": (0, 0), "B": (60, 80), "C": (60, -50)}.items():
        net.point(name, *place, role="fixed")
        net.observation("distance", name, "T", math.dist(place, (62, 1)))
    point = net.solve().point("T")
    assert (point["y"], point["x"]) == pytest.approx((62, 1), abs=1e-9)
    assert [order is None for order in asked[:3]] == [True] * orderings + [False] * (3 - orderings)


def on_the_base_line(kind, measure):
    """P is at (100, 5), and its rough coordinates are on the line AB."""
    net = sa.Network(sigma=SIGMAS)
    net.point("P", 100, 0)
    for name, y in (("A", 0), ("B", 200)):
        net.point(name, y, 0, role="fixed")
        net.observation(kind, name, "P", measure(100 - y, 5))
    return net


def test_a_start_on_the_base_line_gives_way_to_a_computed_one():
    solution = on_the_base_line("azimuth", lambda dy, dx: math.atan2(dy, dx) % math.tau).solve()
    assert (solution.point("P")["y"], solution.point("P")["x"]) == pytest.approx((100, 5))
    assert "others were computed: P" in solution.warnings[0]


def test_a_start_on_the_base_line_chooses_no_side_for_two_arcs():
    assert "check the rough coordinates" in refusal(on_the_base_line("distance", math.hypot).solve)


def test_the_csv_has_no_negative_zero(tmp_path):
    net = sa.Network(sigma=SIGMAS)
    net.point("A", H=0, role="fixed")
    net.point("B")
    net.observation("height_difference", "A", "B", -1e-9)
    net.solve().save(tmp_path / "points.csv")
    assert "B,0.000000," in (tmp_path / "points.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("unit", "given", "count"), [("mm", 1500, 1), ("mm", "1500", 1), ("mm", "1500 mm", 0), ("m", 1.5, 0)]
)
def test_a_bare_number_for_data_in_another_unit_is_named_once(unit, given, count):
    net = sa.Network()
    net.point("A", H=300, role="fixed")
    net.point("B", H=301)
    net.kind("staff_reading", "H_i + h - H_j", sigma="1 mm", data={"h": unit})
    for reading in (0.500, 0.501):
        net.observation("staff_reading", "A", "B", reading, h=given)
    assert [text.count("h [mm]") for text in net.solve().warnings] == [1] * count


def arcs(across, stations):
    """Return a network of distances from the stations to P at (100, `across`), which has no rough
    coordinates.
    """
    net = sa.Network(sigma=SIGMAS)
    net.point("P")
    for name, place in enumerate(stations):
        net.point(name, *place, role="fixed")
        net.observation("distance", name, "P", math.dist(place, (100, across)))
    return net


@pytest.mark.parametrize("across", [2, 5, 60])
@pytest.mark.parametrize("stations", [[(0, 0), (200, 0)], [(0, 0), (200, 0), (30, 0)]])
def test_arcs_from_one_line_leave_two_positions_however_flat_they_meet(across, stations):
    assert "two positions for point P" in refusal(arcs(across, stations).solve)


@pytest.mark.parametrize("across", [-5, -2, 2, 5])
def test_a_third_arc_tells_two_near_positions_apart(across):
    assert arcs(across, [(0, 0), (200, 0), (300, 20)]).solve().point("P")["x"] == pytest.approx(across)


@pytest.mark.parametrize("directions", [[], ["AQ"], ["PA", "BQ"]])
def test_a_trilateration_on_two_fixed_points_has_two_sides(directions):
    """P lies near the base line, and must not choose the side for Q. A lone direction tells nothing."""
    places = {"A": (0, 0), "B": (400, 0), "P": (200, 6), "Q": (150, 300)}
    net = sa.Network(sigma=SIGMAS)
    for name, place in places.items():
        net.point(name, *(place if name in "AB" else ()), role="fixed" if name in "AB" else "new")
    for start, end in ("AB", "AP", "BP", "AQ", "BQ", "PQ"):
        net.observation("distance", start, end, math.dist(places[start], places[end]))
    for start, end in directions:
        net.observation("direction", start, end, 0)
    assert "two positions" in refusal(net.solve)
