"""Networks that are stated only as points and observations are adjusted by conditions that symadj finds."""

import csv
import json
import math
import re
import tomllib
from itertools import combinations, permutations

import numpy as np
import pytest
from support import SHARED, compiled_text, example_file, needs_shared, needs_tex, refusal, run

import symadj as sa
from symadj.network.network import field_book_of
from symadj.problem.problem import declarations_of

SECOND = math.radians(1 / 3600)


def kinds(problem):
    return re.findall(r": (.*)\.", declarations_of(problem).notes["conditions"]["en"])


def residuals(problem):
    return [observation["residual"] for observation in problem.solve().to_dict()["observations"].values()]


def network(points, rows, **sigmas):
    net = sa.Network("A figure", sigma=sigmas)
    for name, place in points.items():
        net.point(name, **({**place, "role": "fixed"} if place else {}))
    for kind, ends, value, *sigma in rows:
        *back, station, target = ends
        net.observation(kind, station, target, value, *sigma, back=back[0] if back else None)
    return net


def triangle():
    rows = [("angle", "BAC", "41°33'"), ("angle", "CBA", "78°57'"), ("angle", "ACB", "59°27'")]
    return network(dict.fromkeys("ABC"), rows, angle="1'")


def levelling():
    lines = zip(
        ["AB", "BC", "AC", "CD", "AD", "AE"],
        [0.25, 0.3, 0.6, -0.15, 0.4, -0.15],
        [2, 4, 8, 3, 3, 2],
        strict=True,
    )
    rows = [("height_difference", ends, rise, 0.01 * q**0.5) for ends, rise, q in lines]
    return network({"A": {"H": 320}} | dict.fromkeys("BCDE"), rows)


def quadrilateral():
    readings = {
        "A": {"D": "0°00'00.00″", "C": "22°01'42.51″", "B": "38°46'13.71″"},
        "B": {"A": "0°00'00.00″", "D": "57°08'57.10″", "C": "76°42'11.23″"},
        "C": {"B": "0°00'00.00″", "A": "86°33'13.45″", "D": "145°19'49.38″"},
        "D": {"C": "0°00'00.00″", "B": "15°06'52.28″", "A": "99°11'42.94″"},
    }
    rows = [
        ("direction", station + target, value)
        for station, directions in readings.items()
        for target, value in directions.items()
    ]
    return network(dict.fromkeys("ABCD"), rows, direction="1″")


def traverse():
    feet = {"Q": (1000, 800), "R": (1000, 1000), "S": (1223, 1186.5), "T": (1400, 1186.5)}
    points = {name: {"y": f"{y} ft", "x": f"{x} ft"} for name, (y, x) in feet.items()} | {"U": None}
    rows = [("distance", "RU", "200 ft", "0.05 ft"), ("distance", "US", "100 ft", "0.08 ft")]
    rows += [("angle", "QRU", "240°"), ("angle", "RUS", "150°"), ("angle", "UST", "240°01'")]
    return network(points, rows, angle="30″")


def two_distances_two_angles():
    points = {"A": {"y": 5, "x": 10}, "B": {"y": 20, "x": 0}, "T": None}
    rows = [
        ("distance", "AT", 16.2),
        ("distance", "BT", 13.2),
        ("angle", "TAB", "45°"),
        ("angle", "ABT", "60°"),
    ]
    return network(points, rows, distance="0.1 m", angle="30'")


def expected(file):
    with (SHARED / file).open(encoding="utf-8") as lines:
        rows = [row for row in csv.DictReader(lines) if row["path"].endswith("/residual")]
    return {
        row["path"].split("/")[1]: pytest.approx(float(row["value"]), abs=float(row["tolerance"]))
        for row in rows
    }


def test_a_triangle():
    problem = triangle().as_problem()
    assert (kinds(problem), residuals(problem)) == (["the triangle A B C"], pytest.approx([60 * SECOND] * 3))


def test_levelling_loops_and_heights():
    problem = levelling().as_problem("conditional")
    assert kinds(problem) == ["the loop A B C", "the loop A C D"]
    A, Q = np.array([[1, 1, -1, 0, 0, 0], [0, 0, 1, 1, -1, 0]]), np.diag([2, 4, 8, 3, 3, 2])
    v = Q @ A.T @ np.linalg.solve(A @ Q @ A.T, [0.05, -0.05])
    assert (residuals(problem), problem.solve().value("H_B")) == (
        pytest.approx(v),
        pytest.approx(320.25 + v[0]),
    )
    assert "So n₀ = 4, and r = 6 − 4 = 2." in problem.solve().text()


def test_six_angles_with_a_right_angle():
    """The right angle is an observation with next to no σ."""
    values = {
        "BDA": "48.88°",
        "DAC": "42.10°",
        "CAB": "44.52°",
        "ABD": "43.80°",
        "DBC": "46.00°",
        "BCA": "44.70°",
    }
    rows = [("angle", *angle) for angle in values.items()] + [("angle", "ABC", "90°", "0.5″")]
    problem = network(dict.fromkeys("ABCD"), rows, angle="0.3°").as_problem()
    A = np.array([[1, 1, 1, 1, 0, 0], [0, 0, 0, 1, 1, 0], [0, 0, 1, 1, 1, 1]])
    v = A.T @ np.linalg.solve(A @ A.T, [0.70, 0.20, 0.98])
    assert np.degrees(residuals(problem)[:6]) == pytest.approx(v, abs=1e-5)
    assert [kind.split()[1] for kind in kinds(problem)] == ["angles", "triangle", "triangle"]


def test_the_sine_law_and_the_cosine_law():
    problem = two_distances_two_angles().as_problem()
    assert [kind.split()[1] for kind in kinds(problem)] == ["sine", "cosine"]
    a, b, alpha, beta = np.add([16.2, 13.2, math.radians(45), math.radians(60)], residuals(problem))
    assert (a * math.sin(alpha), a * math.cos(alpha)) == pytest.approx(
        (b * math.sin(beta), 325**0.5 - b * math.cos(beta))
    )


@needs_shared
def test_the_braced_quadrilateral_and_the_traverse():
    problem = quadrilateral().as_problem()
    assert [kind.split()[1] for kind in kinds(problem)] == ["triangle"] * 3 + ["side"]
    printed = expected("exercises/outside/braced_quadrilateral.expected.csv")
    assert residuals(problem) == [printed[f"r_{number}"] for number in range(1, 13)]
    problem = traverse().as_problem()
    assert [kind.split()[1] for kind in kinds(problem)] == ["bearings", "traverse", "traverse"]
    by_gama = [357.557417, 335.276109]
    assert [problem.solve().value(name) for name in ("y_U", "x_U")] == pytest.approx(by_gama, abs=2e-5)


def assert_as_parametric(net, tally=None):
    parametric, problem = net.solve()._result, net.as_problem()
    if not parametric.quality.r:
        assert "statistics" not in problem.solve().to_dict()
        return
    tree = problem.solve().to_dict()
    assert tree["statistics"]["r"] == parametric.quality.r
    assert tree["statistics"]["sigma0_aposteriori"] == pytest.approx(
        parametric.quality.sigma0_aposteriori, rel=1e-5, abs=1e-6
    )
    found = np.array([observation["residual"] for observation in tree["observations"].values()])
    assert found / parametric.sigmas == pytest.approx(parametric.residuals / parametric.sigmas, abs=1e-4)
    if tally:
        classical = sum("computed" not in kind for kind in kinds(problem))
        tally({"conditions of Gama's networks": parametric.quality.r, "of the classical kinds": classical})


@needs_shared
def test_gamas_small_networks(tally):
    count = 0
    for file in sorted((SHARED / "cases/gama").glob("*.gkf")):
        net = sa.load(file)
        rows = {kind: len(of_kind) for kind, of_kind in field_book_of(net).rows.items() if of_kind}
        if sum(rows.values()) <= 150 and not rows.keys() & {"zenith", "slope_distance"}:
            assert_as_parametric(net, tally)
            count += 1
    assert count > 50


def surveyed(places, fixed, sights, rng):
    net = sa.Network(sigma={"direction": "2″", "azimuth": "2″", "distance": "2 mm"})
    for point, place in enumerate(places):
        net.point(f"P{point}", *place, role="fixed" if point < fixed else "new")
    for kind, a, b in sights:
        east, north = places[b] - places[a]
        angle = (math.atan2(east, north) + a * (kind == "direction") + rng.normal(0, 2 * SECOND)) % math.tau
        net.observation(
            kind,
            f"P{a}",
            f"P{b}",
            math.hypot(east, north) + rng.normal(0, 0.002) if kind == "distance" else angle,
        )
    return net


@pytest.mark.parametrize("seed", range(30))
def test_random_networks(seed):
    rng = np.random.default_rng(seed)
    count, share = rng.integers(4, 8), rng.uniform(0.5, 0.9)
    places = np.round(
        [(100 * (point % 3), 100 * (point // 3)) for point in range(count)] + rng.uniform(0, 70, (count, 2)),
        3,
    )
    used = [("direction",), ("distance",), ("direction", "distance"), ("azimuth", "distance")][seed % 4]
    pairs = {"direction": permutations, "distance": combinations, "azimuth": combinations}
    every = [(kind, *ends) for kind in used for ends in pairs[kind](range(count), 2)]
    # Each point keeps its sights with the three before it, which makes the figure rigid.
    sights = [sight for sight in every if abs(sight[1] - sight[2]) <= 3 or rng.random() < share]
    assert_as_parametric(surveyed(places, rng.choice([0, 2, 3]), sights, rng))


@pytest.mark.parametrize(
    "sights",
    [
        [("direction", 4, b) for b in range(4)],  # a resection
        [("direction", a, b) for a in (4, 5) for b in (0, 1, 9 - a)]
        + [("distance", 4, 5)],  # Hansen's problem
        [("distance", a, b) for a, b in [(0, 4), (4, 5), (5, 1)]]
        + [("direction", a, b) for a, b in [(4, 0), (4, 5), (5, 4), (5, 1)]],  # a traverse with no bearings
    ],
)
def test_figures_with_no_classical_condition(sights):
    places = np.array([(0, 0), (300, 20), (280, 260), (-30, 240), (90, 110), (210, 130)], dtype=float)
    net = surveyed(places[: max(max(sight[1:]) for sight in sights) + 1], 4, sights, np.random.default_rng(1))
    assert_as_parametric(net)
    assert ["computed" in kind for kind in kinds(net.as_problem())] == [True]


PLACES = np.array(
    [(0, 0), (300, 20), (280, 260), (-30, 240), (90, 110), (210, 130), (150, 330), (120, -90)], float
)
MAREK = [("direction", a, b) for a, targets in ((4, (0, 3, 5)), (5, (1, 2, 4))) for b in targets]
BIPARTITE = [("distance", a, b) for a in (0, 2, 4) for b in (1, 3, 5, 6)]


@pytest.mark.parametrize(
    ("count", "fixed", "sights"),
    [
        (6, 4, [*MAREK, ("distance", 4, 5)]),
        (7, 0, BIPARTITE),  # it has no triangle, and no formula in roots gives its points
        (7, 1, BIPARTITE),
        (7, 3, BIPARTITE),
        (
            8,
            0,
            [("direction", a, b) for a in (0, 2, 4, 6) for b in (1, 3, 5, 7)]
            + [("direction", 1, b) for b in (0, 2, 4)],
        ),
    ],
)
def test_figures_that_are_determined_only_all_together(count, fixed, sights, tmp_path):
    net = surveyed(PLACES[:count], fixed, sights, np.random.default_rng(2))
    assert_as_parametric(net)
    problem = net.as_problem()
    problem.save(tmp_path / "saved.toml")
    assert residuals(sa.load(tmp_path / "saved.toml")) == residuals(problem)
    assert len(sa.variants(problem, 2)) == 2


def test_mareks_problem_with_no_redundancy_gives_its_points():
    solution = surveyed(PLACES[:6], 4, MAREK, np.random.default_rng(2)).as_problem().solve()
    assert [solution.value(name) for name in ("y_P4", "x_P4")] == pytest.approx(PLACES[4], abs=0.02)


@pytest.mark.parametrize("seed", range(40))
def test_random_sparse_networks(seed):
    """Sights are added at random until the geometry is determined, and then two more."""
    rng = np.random.default_rng(seed)
    kinds = [("direction",), ("distance",), ("direction", "distance"), ("azimuth", "distance", "direction")][
        seed % 4
    ]
    every = [(kind, *ends) for kind in kinds for ends in permutations(range(8), 2)]
    sights, fixed = [every[index] for index in rng.permutation(len(every))], rng.choice([0, 1, 2, 4])
    free = 0 if fixed > 1 else 2 * (fixed == 0) + ("azimuth" not in kinds) + ("distance" not in kinds)
    count = next(count for count in range(6, len(sights)) if defect(PLACES, fixed, sights[:count]) <= free)
    assert_as_parametric(surveyed(PLACES, fixed, sights[: count + 2], rng))


def defect(places, fixed, sights):
    """Return the design matrix's rank defect, with an orientation for each station that has directions."""
    design = np.zeros((len(sights), len(places), 3))
    for row, (kind, a, b) in zip(design, sights, strict=True):
        east, north = (places[b] - places[a]) / math.dist(places[a], places[b])
        row[b, :2] = (
            (east, north)
            if kind == "distance"
            else np.array([north, -east]) / math.dist(places[a], places[b])
        )
        row[a] = *-row[b, :2], kind == "direction"
    columns = np.hstack(
        [design[:, fixed:, :2].reshape(len(sights), -1), design[:, design[..., 2].any(axis=0), 2]]
    )
    return columns.shape[1] - np.linalg.matrix_rank(columns)


@pytest.mark.parametrize("method", ["conditional", "parametric"])
def test_variants_move_the_new_points_and_keep_every_line(method):
    sights = [
        (kind, a, b) for kind in ("direction", "distance") for a in (2, 3, 4) for b in range(5) if a != b
    ]
    problem = surveyed(PLACES[:5], 2, sights, np.random.default_rng(3)).as_problem(method)
    moves = []
    for variant in sa.variants(problem, 8):
        (solution,) = variant.solutions
        new = [[solution.value(f"{axis}_P{point}") for axis in "yx"] for point in (2, 3, 4)]
        moves.append(np.vstack([PLACES[:2], new]) - PLACES[:5])
        for _, a, b in sights:
            assert math.dist(moves[-1][a], moves[-1][b]) < 0.25 * math.dist(PLACES[a], PLACES[b])
    assert (np.ptp(moves, axis=0)[2:] > 1).all()


@pytest.mark.parametrize("build", [triangle, quadrilateral])
def test_the_sketch_of_a_free_figure_follows_each_variant(build):
    drawings = [
        re.search("<svg.*?</svg>", variant.solutions[0].html(), re.DOTALL)[0]
        for variant in sa.variants(build().as_problem(), 3)
    ]
    assert len(set(drawings)) == 3


@pytest.mark.parametrize("build", [triangle, levelling, quadrilateral, traverse])
@pytest.mark.parametrize("method", ["conditional", "parametric"])
def test_the_problem_is_saved_and_loads_to_the_same(build, method, tmp_path):
    problem = build().as_problem(method)
    problem.save(tmp_path / "saved.toml")
    assert residuals(sa.load(tmp_path / "saved.toml")) == residuals(problem)
    assert residuals(problem) == pytest.approx(build().solve()._result.residuals, rel=1e-4, abs=1e-10)
    assert "sketch" in tomllib.loads((tmp_path / "saved.toml").read_text("utf-8"))


@needs_tex
@pytest.mark.parametrize("build", [levelling, quadrilateral, traverse])
def test_the_page_compiles(build, tmp_path):
    assert "n₀" in compiled_text(tmp_path, build().as_problem().solve().latex("sl")).replace("n0", "n₀")


@pytest.mark.parametrize("build", [levelling, quadrilateral, traverse, two_distances_two_angles])
def test_variants_keep_the_figure(build):
    problem = build().as_problem()
    observed = np.array(
        [observation["value"] for observation in problem.solve().to_dict()["observations"].values()]
    )
    for variant in sa.variants(problem, 3):
        tree = variant.solutions[0].to_dict()
        values = np.array([observation["value"] for observation in tree["observations"].values()])
        assert np.all(np.abs(values - observed) < 0.7 * np.abs(observed) + 0.3) and np.any(values != observed)
        assert tree["statistics"]["sigma0_aposteriori"] < 4


def test_a_networks_file_is_solved_marked_and_varied(write, tmp_path):
    write("rises.csv", "from,to,height_difference,name\nA,B,0.250,a\nB,C,0.300,b\nA,C,0.556,c")
    write("points.csv", "id,H,role\nA,100,fixed\nB,,\nC,,")
    text = '[network]\npoints = "points.csv"\nobservations = "rises.csv"\nsigma.height_difference = "2 mm"'
    file = write("loop.toml", text)
    tree = json.loads(run("solve", file, "--method", "conditional", "--format", "json").stdout)
    assert (tree["method"], tree["observations"]["c"]["residual"]) == ("conditional", pytest.approx(-0.002))
    assert (
        sa.load(write("own.toml", text + '\n[options]\nmethod = "conditional"')).solve().method
        == "conditional"
    )
    assert sa.check(file, {"equations": {"G": "c - b = a"}, "residuals": {"a": "2.0 mm"}}).correct
    assert len(sa.variants(file, 3)) == 3


def test_the_report_lists_misclosures():
    def row(net, name):
        (found,) = re.findall(rf"{name} +(.*)", net.solve().text())
        return found

    assert re.findall(r"−?\d+", row(triangle(), "the triangle A B C")) == ["−3", "00", "3", "24"]  # 1.96·√3′
    rows = [
        ("height_difference", ends, rise, 0.002) for ends, rise in [("AB", 0.25), ("BC", 0.3), ("CA", -0.541)]
    ]
    assert row(network({"A": {"H": 1}, "B": None, "C": None}, rows), "the loop A B C").split() == [
        "9.0",
        "mm",
        "6.8",
        "mm",
        "too",
        "large",
    ]


def test_what_has_no_conditions_is_refused():
    net = network({"A": {"H": 1}, "B": None}, [("height_difference", "AB", 1, 0.001)] * 401)
    assert "parametric" in refusal(net.as_problem)
    assert "levelling and plane" in refusal(sa.load(example_file("network_dobravica_3d")).as_problem)


def test_angles_are_worked_in_the_unit_of_their_sigmas():
    assert triangle().as_problem().solve().matrix("k") == pytest.approx([1])  # in minutes, as in the text
    cotangent = 1 / math.tan(math.radians(57 + 8 / 60 + 57.1 / 3600))
    assert np.isclose(np.abs(quadrilateral().as_problem().solve().matrix("A")[3]), cotangent).any()


def test_a_levelling_sketch_has_no_needless_crossing(tmp_path):
    rows = [("height_difference", ends, 0.0, 0.001) for ends in ("AC", "CE", "EB", "BD", "DA")]
    network({"A": {"H": 1}} | dict.fromkeys("BCDE"), rows).as_problem().save(file := tmp_path / "ring.toml")
    points = tomllib.loads(file.read_text("utf-8"))["sketch"]["points"]
    places = {
        name: [float(coordinate.removesuffix(" m")) for coordinate in pair] for name, pair in points.items()
    }
    sides = [math.dist(places[start], places[end]) for _, (start, end), *_ in rows]
    assert sides == pytest.approx([2 * math.sin(math.pi / 5)] * 5, abs=0.002)  # a pentagon, not a star


def test_a_bearing_that_placed_a_point_is_not_computed_back_from_its_coordinates():
    text = sa.load(example_file("variants_03")).solve().text()
    assert text.count("= bearing(") == 1 and "ν̂_A^D = ν̂_A^C − β̂_DAC" in text


def test_a_named_height_difference_beside_a_trigonometric_one():
    network = sa.Network(
        dimension=1, sigma={"height_difference": "2 mm", "zenith": "3 cc", "slope_distance": "2 mm"}
    )
    network.point("A", H=100, role="fixed")
    network.point("B")
    network.observation("height_difference", "A", "B", 1.571, name="h_1")
    network.observation("zenith", "A", "B", "99 gon")
    network.observation("slope_distance", "A", "B", 100.0)
    assert network.as_problem().solve().value("h_1") == pytest.approx(network.solve().point("B")["H"] - 100)
