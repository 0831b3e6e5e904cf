"""Observations in two faces and several sets are reduced and adjusted."""

import math
import statistics

import pytest
from support import refusal, solved
from surveys import GON, SIGMAS, SITE, largest_error, load, sight, table, two_face_rows

import symadj as sa

SPATIAL = "direction zenith slope_distance hi ht"


@pytest.mark.parametrize(
    ("columns", "turn", "settings"),
    [
        (f"set {SPATIAL}", 67.3, ""),
        (SPATIAL, 0, ""),
        (SPATIAL, 67.3, ""),
        (f"face {SPATIAL}", 0, "dimension = 2"),
        (SPATIAL, 0, "dimension = 1"),
        ("set face direction distance", 100, ""),
        ("set direction distance", 100, ""),
        ("direction distance", 67.3, ""),
    ],
)
def test_an_instruments_errors_are_no_residuals(columns, turn, settings, tmp_path):
    solution = load(tmp_path, table(two_face_rows(turn=turn), columns), settings=SIGMAS + settings).solve()
    assert largest_error(solution) < 1e-6 and solution.to_dict()["statistics"]["sigma0_aposteriori"] < 1e-3
    assert len(solution.warnings) == (1 if settings == "dimension = 1" else 0)


@pytest.mark.parametrize("seed", range(4))
def test_noisy_books_give_the_true_points_and_errors(seed, tmp_path):
    solution = load(tmp_path, table(two_face_rows(6, noise=1, seed=seed), f"set {SPATIAL}")).solve()
    tree = solution.to_dict()
    for name in "CDE":
        point = tree["points"][name]
        for axis, true in zip("yxH", SITE[name], strict=True):
            assert abs(point[axis] - true) < 4 * point[f"sigma_{axis}"]
    r = tree["statistics"]["r"]
    assert tree["statistics"]["sigma0_aposteriori"] == pytest.approx(1, abs=4 / math.sqrt(2 * r))
    station, of_mean = tree["sets"]["A"], 3e-4 / math.sqrt(48)
    assert station["direction"]["collimation_error"] / GON == pytest.approx(0.01, abs=4 * of_mean)
    assert station["zenith"]["index_error"] / GON == pytest.approx(-0.008, abs=4 * of_mean)
    assert station["direction"]["sigma"] / GON == pytest.approx(3e-4 / math.sqrt(2), rel=4 / math.sqrt(30))
    assert solution.warnings == []


def test_the_mean_of_sets_and_its_sigma(tmp_path):
    angles = [50.0010, 50.0004, 49.9998]
    rows = "from,to,set,direction,distance\n" + "".join(
        f"A,B,{n},{zero},\nA,C,{n},{zero + angle + 0.002:.4f},80.0\n"
        f"A,C,{n},{zero + angle + 199.998:.4f},80.0\nA,B,{n},{zero + 200},\n"
        for n, (zero, angle) in enumerate(zip((0, 60, 120), angles, strict=True))
    )
    direction = load(tmp_path, rows).solve().to_dict()["sets"]["A"]["direction"]
    assert direction["means"][1]["value"] / GON == pytest.approx(statistics.mean(angles), abs=1e-9)
    assert direction["means"][1]["sigma"] / GON == pytest.approx(statistics.stdev(angles))
    assert direction["sigma"] / GON == pytest.approx(statistics.stdev(angles) / math.sqrt(2))


@pytest.mark.parametrize("lost", [1, 2])
def test_a_sight_in_one_face_is_corrected_by_the_others(lost, tmp_path):
    rows = [row for row in two_face_rows() if (row["to"], row["face"]) != ("D", lost)]
    assert largest_error(load(tmp_path, table(rows, SPATIAL)).solve()) < 1e-6


def test_a_set_for_each_face_stays_as_it_is(tmp_path):
    rows = [row | {"set": row["face"]} for row in two_face_rows(1, noise=1)]
    observations = load(tmp_path, table(rows, f"set {SPATIAL}")).solve().to_dict()["observations"]
    assert [direction["value"] / GON for direction in observations["direction"]] == pytest.approx(
        [row["direction"] for row in rows]
    )
    assert [zenith["sigma"] / GON for zenith in observations["zenith"]] == pytest.approx([3e-4] * len(rows))


def test_directions_that_the_surveyor_has_reduced(tmp_path):
    rows = [
        row | {"direction": (row["direction"] - 200 * (row["face"] - 1)) % 400} for row in two_face_rows()
    ]
    assert largest_error(load(tmp_path, table(rows, SPATIAL)).solve()) < 1e-6


@pytest.mark.parametrize(("kind", "size"), [("direction", 0.01), ("zenith", 0.01), ("slope_distance", 0.02)])
def test_a_reading_that_stands_out_is_named(kind, size, tmp_path):
    rows = two_face_rows(3, noise=1)
    rows[9][kind] += size
    (warning,) = load(tmp_path, table(rows, f"set {SPATIAL}")).solve().warnings
    assert f"in: {kind} A → C (rows.csv, line 11 + 16)." in warning


def test_a_set_that_stands_out_in_both_faces(tmp_path):
    rows = two_face_rows(3, noise=1)
    rows[9]["direction"] += 0.01
    rows[14]["direction"] += 0.01
    (warning,) = load(tmp_path, table(rows, f"set {SPATIAL}")).solve().warnings
    assert "other sets: direction A → C (rows.csv, line 11 + 16)." in warning


def test_a_face_that_nothing_shows_is_not_guessed_in_silence(tmp_path):
    rows = "from,to,direction,distance\nA,B,0.0,\nA,B,200.0,\nA,C,250.0,80.0\nA,C,50.0,80.0"
    assert "Nothing shows the face" in load(tmp_path, rows).solve().warnings[0]
    assert "'3' is no face" in refusal(load, tmp_path, "from,to,direction,face\nA,B,0.0,3")


@pytest.mark.parametrize("by_zenith", [True, False])
def test_faces_in_python(by_zenith):
    net = sa.Network(sigma={"direction": "3 cc", "zenith": "3 cc", "distance": "1 mm"})
    net.point("A", *SITE["A"], "fixed"), net.point("B", *SITE["B"], "fixed"), net.point("C")
    bearing, zenith, slope = sight("A", "C")
    net.observation("direction", "A", "B", sight("A", "B")[0] * GON)
    net.observation("direction", "A", "C", (bearing + 200) * GON, face=None if by_zenith else "II")
    net.observation("distance", "A", "C", slope * math.sin(zenith * GON))
    net.observation("zenith", "A", "C", (400 - zenith) * GON, use=by_zenith)
    assert largest_error(net.solve()) < 1e-6


def test_the_sigma_of_a_mean_of_unlike_readings(tmp_path):
    rows = "from,to,face,azimuth,sigma_azimuth,distance,sigma_distance\n"
    rows += "A,C,I,50.0,3 cc,80.0,\nA,C,II,250.0,4 cc,80.0,3 mm"
    observations = load(tmp_path, rows).solve().to_dict()["observations"]
    assert observations["azimuth"][0]["sigma"] / GON == pytest.approx(2.5e-4)
    assert observations["distance"][0]["sigma"] == pytest.approx(math.hypot(0.001, 0.003) / 2)


def test_the_worked_example_gives_what_it_was_simulated_from():
    tree = solved("network_two_faces").to_dict()
    true = {
        "1": (5165.312, 2188.745, 311.274),
        "2": (5021.906, 2154.118, 296.835),
        "101": (5043.551, 2170.402, 297.410),
    }
    for name, coordinates in true.items():
        point = tree["points"][name]
        for axis, value in zip("yxH", coordinates, strict=True):
            assert abs(point[axis] - value) < 3 * point[f"sigma_{axis}"]
    assert [
        (observation["kind"], observation["from"], observation["to"]) for observation in tree["rejected"]
    ] == [("slope_distance", "B", "1")]


@pytest.mark.parametrize(("height", "named"), [(1.3, 0), (13.0, 1)])
def test_two_faces_with_different_heights_are_named(height, named):
    net = sa.Network(sigma={"zenith": "5 cc", "slope_distance": "1 mm", "azimuth": "5 cc"})
    net.point("A", 0, 0, 0, role="fixed")
    net.point("B")
    net.observation("azimuth", "A", "B", "50 gon")
    for zenith, target_height in (("98 gon", 1.3), ("302 gon", height)):
        net.observation("zenith", "A", "B", zenith, target_height=target_height)
        net.observation("slope_distance", "A", "B", "100 m", target_height=target_height)
    assert sum("different instrument or target heights" in text for text in net.solve().warnings) == named
