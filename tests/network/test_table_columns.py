"""Each column of a field book has its effect, and ordinary books give the right points."""

import datetime
import io
import math
import shutil
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import refusal, solved
from surveys import GON, SIGMAS, SITE, largest_error, load, sight, table, two_face_rows

import symadj as sa

BOOKS = Path(__file__).parent / "field_books"
PLANE = "id,y,x,role\nA,0,0,fixed\nB,0,200,fixed\n"
LEVELS = "id,H,role\nA,100,fixed\nC,,new\nD,,new"
LEVELLING = 'sigma = { height_difference = "1 mm" }\n'


@pytest.mark.parametrize(
    ("book", "edit", "point", "expected", "warning"),
    [
        ("face2_silent", (), "C", (1100, 1000, 100), ""),
        ("two_faces", (), "C", (1100, 1000, 100), ""),
        ("hi_written_once", (), "C", (1100, 1000, 100), ""),
        ("control_sigma_ignored", (), "A", (100.0099,), ""),
        ("staff_readings", (), "C", (100.8,), ""),
        ("plumb_sight", (), "U", (1000, 1000, 112.5), "straight up"),
        ("heights_ignored_on_dh", (), "C", (100.5,), "'hi' (observations.csv, line 2), 'ht'"),
        ("backsight_column_ignored", (), "C", (1100, 1000), "name their column angle"),
        ("packed_dms", (), "A", (1000, 1000), '"dd.mmss"'),
        ("packed_dms", ('"deg"', '"dd.mmss"'), "C", (1142.650, 1140.182), ""),
        ("x_is_east", ("[network]", '[network]\naxes = "x-east"'), "C", (1100, 1000), ""),
        ("failed_test_unseen_in_csv", ("[network]", "[network]\nreject = true"), "C", (100.5,), "line 4"),
    ],
)
def test_what_is_right(book, edit, point, expected, warning, tmp_path):
    file = shutil.copytree(BOOKS / book, tmp_path / book) / "net.toml"
    if edit:
        file.write_text(file.read_text("utf-8").replace(*edit), "utf-8")
    solution = sa.load(file).solve()
    found = [solution.point(point)[axis] for axis in "yxH" if axis in solution.point(point)]
    assert found == pytest.approx(expected, abs=5e-4)
    assert warning in solution.warnings[0] if warning else solution.warnings == []
    assert solution.to_dict()["statistics"]["defect"] == 0


def text_of(solution):
    return " ".join(solution.text().split())


def test_what_the_report_and_the_csv_say(tmp_path):
    assert "holds for the whole set-up, at: A" in text_of(sa.load(BOOKS / "hi_written_once/net.toml").solve())
    assert "y axis points east, and the x axis north" in text_of(
        sa.load(BOOKS / "x_is_east/net.toml").solve()
    )
    with pytest.warns(sa.SymadjWarning, match="global test fails.*line 4"):
        sa.load(BOOKS / "failed_test_unseen_in_csv/net.toml").solve().save(tmp_path / "out.csv")


@pytest.mark.parametrize("book", ["xlsx_duration", "xlsx_hidden", "xlsx_merged"])
def test_spreadsheets(book):
    observations = sa.load(BOOKS / book / "net.toml").solve().to_dict()["observations"]
    azimuth = observations["azimuth"][-1]
    assert (azimuth["from"], azimuth["value"]) == ("A", pytest.approx(math.radians(45 + 12 / 3600)))
    assert [row["value"] for row in observations["distance"]] == [70.711, 70.711]


@pytest.mark.parametrize("shown", ["[h]:mm:ss", "h:mm:ss"])
@pytest.mark.parametrize("degrees", [0, 12, 24, 45, 359])
def test_an_angle_that_became_a_time(degrees, shown, tmp_path):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["from", "to", "azimuth", "distance", "sigma_azimuth"])
    book.active.append(
        ["A", "C", datetime.timedelta(hours=degrees, seconds=72.5) / datetime.timedelta(1), 80, 1]
    )
    book.active["C2"].number_format = shown
    book.create_sheet("Day 2").append(["from", "to"])
    book.save(content)
    tree = load(tmp_path, content.getvalue(), PLANE, angles="dms", name="rows.xlsx").solve().to_dict()
    assert math.degrees(tree["observations"]["azimuth"][0]["value"]) == pytest.approx(degrees + 72.5 / 3600)
    assert "Day 2" in tree["warnings"][0]


# For each column, two values that differ in what they mean.
CELLS = {
    "direction": ("50.0", "50.001"),
    "angle": ("47.3", "47.301"),
    "azimuth": ("52.6", "52.601"),
    "zenith": ("100.6", "100.601"),
    "distance": ("516.6", "516.61"),
    "slope_distance": ("516.6", "516.61"),
    "height_difference": ("-5.0", "-5.01"),
    "dy": ("380.0", "380.01"),
    "dx": ("350.0", "350.01"),
    "du": ("-5.0", "-5.01"),
}
CELLS |= {f"sigma_{name}": ("0.002", "0.003") for name in CELLS}
CELLS |= {"hi": ("1.5", "1.6"), "ht": ("1.5", "1.6"), "length": ("500.0", "600.0"), "back": ("B", "D")}
CELLS |= {"rho_dy_dx": ("0.1", "0.4"), "cov_dx_dh": ("1e-7", "2e-7"), "var_dy": ("1e-6", "4e-6")}
CELLS |= {"use": ("yes", "no"), "face": ("1", "2"), "set": ("1", "2"), "temperature": ("20", "21")}
CELLS |= {"backsight_reading": ("0.5", "0.51"), "foresight_reading": ("5.5", "5.51")}
ALL_SIGMAS = "[network.sigma]\n" + "".join(
    f'{kind} = "{"1 gon" if place < 4 else "1 m"}"\n' for place, kind in enumerate([*list(CELLS)[:9], "dH"])
)


@given(st.sets(st.sampled_from(sorted(CELLS)), max_size=6), st.sampled_from(sorted(CELLS)))
def test_every_cell_changes_the_result_or_is_named(tmp_path_factory, others, column):
    points = "id,y,x,H,role\nA,0,0,10,fixed\nB,400,30,25,fixed\nC,380,350,5,new\nD,-20,300,90,fixed"
    base = [
        {"from": "A", "to": "B", "set": "1", "direction": "92.6"},
        {"from": "A", "to": "D", "direction": "393.1"},
        {"from": "B", "to": "C", "dy": "-20.0", "dx": "320.0", "du": "-20.0"},
    ]

    if column in ("face", "set"):  # beside a lone distance, each value rightly gives the same
        others |= {"direction"}

    def outcome(choice):
        row = {
            "from": "A",
            "to": "C",
            **{name: CELLS[name][0] for name in others},
            column: CELLS[column][choice],
        }
        rows = [dict.fromkeys(CELLS, "") | cells for cells in [*base, row]]
        with warnings.catch_warnings(action="ignore"):
            net = load(tmp_path_factory.getbasetemp(), table(rows, " ".join(CELLS)), points, ALL_SIGMAS)
            return net.solve().to_dict()

    try:
        first, second = outcome(0), outcome(1)
    except sa.SymadjError as error:
        assert "line 5" in str(error)
    else:
        said = " ".join(first.get("warnings", ()))
        assert first != second or column in said or "no observation: rows.csv, line 5" in said


def test_a_station_and_its_height_written_once(tmp_path):
    rows = two_face_rows(1)
    short = [row | {"from": "", "hi": ""} if place % 8 else row for place, row in enumerate(rows)]
    solution = load(tmp_path, table(short, "direction zenith slope_distance hi ht")).solve()
    assert largest_error(solution) < 1e-6 and solution.warnings == []
    short[3] |= {"ht": ""}
    warning = load(tmp_path, table(short, "direction zenith slope_distance hi ht")).solve().warnings[0]
    assert "taken as zero: 'ht' (rows.csv, line 5)" in warning


@pytest.mark.parametrize(
    ("typed", "seconds"), [("45.3012", 1812), ("45.3", 1800), ("45.30125", 1812.5), ("45", 0)]
)
def test_packed_angles(typed, seconds, tmp_path):
    rows = f"from,to,azimuth,sigma_azimuth,distance\nA,C,{typed},2,80.0"
    net = sa.Network(angle_unit="dd.mmss")
    net.point("A", 0, 0, role="fixed"), net.point("C")
    (
        net.observation("azimuth", "A", "C", float(typed), "2″"),
        net.observation("distance", "A", "C", 80, "1 mm"),
    )
    for network in (net, load(tmp_path, rows, PLANE, angles="dd.mmss")):
        row = network.solve().to_dict()["observations"]["azimuth"][0]
        assert np.degrees([row["value"], row["sigma"]]) == pytest.approx([45 + seconds / 3600, 2 / 3600])
    assert "75 minutes" in refusal(load, tmp_path, rows.replace(typed, "45.75"), PLANE, angles="dd.mmss")
    decimal = load(tmp_path, rows.replace(typed, "45.75").replace(",2,", ",2″,"), PLANE, angles="deg")
    assert "dd.mmss" not in " ".join(decimal.solve().warnings)


@pytest.mark.parametrize("header", ["X [ft],Y [ft]", "E [ft],N [ft]"])
def test_coordinates_come_back_in_their_unit_and_axes(header, tmp_path):
    points, rows = (
        f"id,{header},role\nA,1000.0,2000.0,fixed\nC,,,new",
        "from,to,dx [ft],dy [ft]\nA,C,30.0,40.0",
    )
    solution = load(tmp_path, rows, points, 'axes = "x-east"\nsigma = { dx = "1 ft", dy = "2 ft" }').solve()
    assert [solution.point("C")[key] / 0.3048 for key in ("y", "x", "sigma_y")] == pytest.approx(
        [1030, 2040, 1]
    )
    solution.save(tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert lines[0] == "id,x [ft],y [ft],role,sigma_x [ft],sigma_y [ft]"
    assert lines[2] == "C,1030.000000,2040.000000,new,1.000000,2.000000"
    text = text_of(solution)
    assert "x axis points east" in text and "point x [ft] y [ft]" in text and "C 1030.0 2040.0" in text


@pytest.mark.parametrize("dimension", ["", "dimension = 2"])
def test_a_grid_scale(dimension, tmp_path):
    points = "id,y,x,H,role\nA,0,0,10,fixed\nB,399.84,29.988,25,fixed"
    rows = table(two_face_rows(1), "direction zenith slope_distance hi ht")
    point = load(tmp_path, rows, points, f"{SIGMAS}scale = 0.9996\n{dimension}").solve().point("D")
    assert [point["y"], point["x"], point.get("H", 90)] == pytest.approx([-19.992, 299.88, 90], abs=1e-6)


def test_centring_against_a_simulation(tmp_path):
    rows = "from,to,back,azimuth,angle,distance\nA,C,B,100.0,100.0,20.0"
    settings = 'centring = "2 mm"\nsigma = { azimuth = "1 cc", angle = "1 cc", distance = "1 mm" }'
    observations = load(tmp_path, rows, PLANE, settings).solve().to_dict()["observations"]
    errors = np.random.default_rng(0).normal(0, 0.002, (2, 3, 100_000))
    a, b, c = np.array([[0], [200], [20j]]) + errors[0] + 1j * errors[1]
    scatter = {"azimuth": np.angle(c - a), "angle": np.angle((c - a) / (b - a)), "distance": abs(c - a)}
    for kind, sigma in (("azimuth", 1e-4 * GON), ("angle", 1e-4 * GON), ("distance", 1e-3)):
        assert observations[kind][0]["sigma"] == pytest.approx(
            math.hypot(scatter[kind].std(), sigma), rel=0.01
        )


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("sigma_dy,sigma_dx,sigma_dH,rho_dy_dx,corr_dH_dx", "0.002,0.003,0.005,0.5,-0.2"),
        ("cov_yy [mm²],cov_xx [mm²],cov_hh [mm²],cov_xy [mm²],cov_xh [mm²]", "4,9,25,3,-3"),
    ],
)
def test_vectors_with_their_covariances(header, cells, tmp_path):
    rows = f"from,to,dy,dx,dH,{header}\nA,C,10.0,20.0,3.0,{cells}\nA,C,10.004,19.997,3.006,,,,,"
    settings = 'sigma = { dy = "2 mm", dx = "2 mm", dH = "2 mm" }\n'
    covariance = np.array([[4, 3, 0], [3, 9, -3], [0, -3, 25]])
    for size, more in ((3, ""), (2, "dimension = 2")):
        point = load(tmp_path, rows, "id,y,x,H,role\nA,0,0,0,fixed", settings + more).solve().point("C")
        block = covariance[:size, :size]
        moved = block @ np.linalg.solve(block + 4 * np.eye(size), [0.004, -0.003, 0.006][:size])
        assert [point[axis] for axis in "yxH"[:size]] == pytest.approx(moved + [10, 20, 3][:size], abs=1e-9)


def test_weighted_control_in_python():
    net = sa.Network(sigma={"height_difference": "1 mm"})
    net.point("A", H=100, sigma_H="3 mm"), net.point("C")
    net.observation("height_difference", "A", "C", 0.5, "4 mm")
    assert net.solve().point("C") == pytest.approx({"H": 100.5, "sigma_H": 0.005})


def test_intermediate_staff_readings_and_rows_that_are_not_used(tmp_path):
    rows = "from,to,BS,FS,use\nA,C,1.5,0.7,\n,D,,1.2,yes\nA,D,?,9.0,no"
    solution = load(tmp_path, rows, LEVELS, LEVELLING).solve()
    assert [solution.point(name)["H"] for name in "CD"] == pytest.approx([100.8, 100.3])
    assert solution.warnings == ["These are marked as not to be used, and are left out: rows.csv, line 4."]
    assert "neither yes nor no" in refusal(load, tmp_path, rows.replace("yes", "x"), LEVELS, LEVELLING)


def test_side_shots_need_no_line_among_the_points(tmp_path):
    rows = "from,to,direction,distance\nA,B,0.0,\nA,101,100.0,30.0\nA,check,0.0,200.002"
    solution = load(tmp_path, rows, PLANE).solve()
    assert solution.point("101")["y"] == pytest.approx(30)
    assert "101, check" in solution.warnings[0] and "check = B" in solution.warnings[1]


def test_a_shaft_in_a_free_network(tmp_path):
    rows = [f"{a},{b},{','.join(map(str, sight(a, b)))},," for a in "AB" for b in "ABC" if a != b]
    rows += ["A,U,0.0,200.0,12.5,1.5,0.2", f"B,U,,,{math.dist(SITE['B'], (0.001, 0, -1.2))},,"]
    text = "\n".join(["from,to,direction,zenith,slope_distance,hi,ht", *rows])
    tree = load(tmp_path, text, "").solve().to_dict()
    down = [tree["points"]["U"][axis] - tree["points"]["A"][axis] for axis in "yxH"]
    assert down == pytest.approx([0, 0, -11.2], abs=2e-4) and tree["statistics"]["defect"] == 4
    assert "needs its length" in refusal(load(tmp_path, "from,to,zenith\nA,U,0.0", "").solve)


def test_the_report_has_the_columns_of_the_thesis_and_only_what_is_there():
    """The columns are those of tables 8 and 9 in Tisovnik (2013)."""
    text = text_of(solved("network_dobravica_2d"))
    for part in (
        "σ_P [mm]",
        "y₀ [m]",
        "δy [mm]",
        "l̂ [gon]",
        "unknown coordinates 8",
        "unknown orientations 4",
    ):
        assert part in text
    assert [
        word for word in ("Triangles", "backsight", "slope distance", "Faces and sets") if word in text
    ] == []
