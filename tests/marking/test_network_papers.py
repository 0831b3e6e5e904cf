"""Papers on problems that come from networks are marked. They are worked here with NumPy, as a surveyor works
them.
"""

import numpy as np
import pytest

import symadj as sa

GON, RHO, RHO_CC = np.pi / 200, 206265, 636620
LINES = {"AP": 1.596, "PQ": 2.072, "QB": 0.965, "AR": -0.279, "RQ": 3.944, "RP": 1.865}
KILOMETRES = np.array([1.2, 0.8, 1.5, 2.0, 1.1, 0.6])
LOOPS = {
    "I": "Δh_PQ - Δh_RQ + Δh_RP = 0",
    "II": "Δh_AR + Δh_RP - Δh_AP = 0",
    "III": "H_A + Δh_AP + Δh_PQ + Δh_QB = H_B",
}
CENTRAL = {"MAB": 33.2394, "ABM": 37.1222, "BMA": 129.6383, "MBC": 32.4859, "BCM": 31.3304}
CENTRAL |= {"CMB": 136.1825, "MCA": 34.1018, "CAM": 31.7165, "AMC": 134.1786}
TRAVERSE = {"ZAP": (80, 49, 15), "APQ": (261, 19, 7), "PQR": (273, 7, 58), "QRA": (262, 6, 11)}
TRAVERSE |= {"RAZ": (202, 37, 18)}
LEGS = {"AP": 189.204, "PQ": 185.868, "QR": 170.2, "RA": 205.824}


def wrong(problem, answers):
    items = sa.check(problem, answers).items.items()
    return {
        key: finding["slip"] for key, finding in items if finding["verdict"] not in ("correct", "follows")
    }


def entries(stem, names, values, form):
    return {f"{stem}_{name}": form.format(value) for name, value in zip(names, values, strict=True)}


@pytest.fixture(scope="module")
def levelling():
    net = sa.Network("Levelling", sigma={"height_difference": "2 mm*sqrt(d/(1 km))"})
    net.point("A", H=301.245, role="fixed")
    net.point("B", H=305.871, role="fixed")
    for name in "PQR":
        net.point(name)
    for (ends, rise), length in zip(LINES.items(), KILOMETRES.tolist(), strict=True):
        net.observation("height_difference", *ends, rise, length=f"{length} km")
    return net.as_problem()


def levelled(q, signs=(1, 1, 1)):
    A = np.array([[0, 1, 0, 0, -1, 1], [-1, 0, 0, 1, 0, 1], [1, 1, 1, 0, 0, 0]])
    rises = np.array([*LINES.values()])
    f = np.round(1000 * ([0, 0, 4.626] - A @ rises)) * signs
    v = np.round(q * (A.T @ np.linalg.solve(A * q @ A.T, f)), 1)
    new = rises + v / 1000
    return {
        "equations": LOOPS,
        "matrices": {"A": A.tolist(), "f": f.tolist()},
        "residuals": entries("Delta_h", LINES, v, "{:.1f} mm"),
        "values": entries("H", "PQR", 301.245 + np.array([new[0], new[0] + new[1], new[3]]), "{:.4f} m"),
    }


def test_own_loops_weighted_by_length(levelling):
    assert sa.check(levelling, levelled(KILOMETRES)).correct


def test_the_sheet_gives_the_lengths(levelling):
    assert "L_AR = 2.0 km" in levelling.solve().text()


def test_weights_for_cofactors_do_not_follow_from_anything(levelling):
    assert "weight-for-cofactor" in wrong(levelling, levelled(1 / KILOMETRES)).values()


def test_heights_follow_from_a_wrong_misclosure_by_any_route(levelling):
    """Q is reached from A, where the problem reaches it from B."""
    marking = sa.check(levelling, levelled(KILOMETRES, signs=(1, 1, -1)))
    assert wrong(levelling, levelled(KILOMETRES, signs=(1, 1, -1))) == {"matrices/f": "sign"}
    assert marking.items["values/H_Q"]["verdict"] == "follows"


@pytest.fixture(scope="module")
def central():
    net = sa.Network("A central figure", sigma={"angle": "10 cc"})
    for name in "ABCM":
        net.point(name)
    for (back, station, target), angle in CENTRAL.items():
        net.observation("angle", station, target, f"{angle:.4f} gon", back=back)
    return net.as_problem()


def in_central_figure(side_condition, factor):
    """Return a paper on the central figure, in which the side condition's row is `factor` times the
    cotangents.
    """
    names, angles = [f"beta_{name}" for name in CENTRAL], np.array([*CENTRAL.values()])
    A = np.zeros((5, 9))
    A[0, :3] = A[1, 3:6] = A[2, 6:] = A[3, 2::3] = 1
    A[4, 0::3], A[4, 1::3] = factor / np.tan(angles[0::3] * GON), -factor / np.tan(angles[1::3] * GON)
    ratio = np.sin(angles[0::3] * GON).prod() / np.sin(angles[1::3] * GON).prod()
    f = np.round([*1e4 * ([200, 200, 200, 400] - A[:4] @ angles), -factor * RHO_CC * np.log(ratio)], 1)
    A = A.round(3)
    equations = {f"T{row}": " + ".join(names[3 * row : 3 * row + 3]) + " = 200 gon" for row in range(3)}
    equations["H"] = " + ".join(names[2::3]) + " = 400 gon"
    equations["S"] = side_condition.format(
        *("*".join(f"sin({name})" for name in names[i::3]) for i in (0, 1))
    )
    return {
        "equations": equations,
        "matrices": {"A": A.tolist(), "f": f.tolist()},
        "residuals": entries("beta", CENTRAL, A.T @ np.linalg.solve(A @ A.T, f), "{:.1f} cc"),
    }


@pytest.mark.parametrize(
    ("side_condition", "factor"),
    [("{}/({}) = 1", 1), ("{} = {}", 1), ("ln({}) = ln({})", 1), ("lg({}) = lg({})", 0.4343e6 / RHO_CC)],
    ids=["ratio", "products", "logarithms", "the sixth decimal of common logarithms"],
)
def test_a_side_condition_in_any_form(central, side_condition, factor):
    assert sa.check(central, in_central_figure(side_condition, factor)).correct


def test_a_wrong_cotangent_is_no_other_form(central):
    paper = in_central_figure("{}/({}) = 1", 1)
    paper["matrices"]["A"][4][1] *= -1
    assert sa.check(central, paper).first_mistake == "matrices/A"


def test_a_central_figure_has_its_inner_triangles_and_its_pole(central):
    page = central.solve().text()
    assert all(f"the triangle {corners}" in page for corners in ("A B M", "A C M", "B C M"))
    assert "with the pole M" in page


@pytest.fixture(scope="module")
def traverse():
    net = sa.Network("A closed traverse", sigma={"angle": "10″", "distance": "5 mm"})
    net.point("A", y=500, x=500, role="fixed")
    net.point("Z", y=420, x=900, role="fixed")
    for name in "PQR":
        net.point(name)
    for (back, station, target), parts in TRAVERSE.items():
        net.observation("angle", station, target, "{}°{:02}′{:02}″".format(*parts), back=back)
    for ends, length in LEGS.items():
        net.observation("distance", *ends, length)
    return net.as_problem()


def in_traverse(off=0):
    """Return a paper on the traverse in millimetres and seconds, from rounded coordinate differences."""
    angles, legs = np.radians(np.dot([*TRAVERSE.values()], [1, 1 / 60, 1 / 3600])), np.array([*LEGS.values()])
    bearings = np.radians(348 + 41 / 60 + 24 / 3600) + np.cumsum(angles[:4]) - np.pi * np.arange(4)
    dy, dx = np.round(1000 * legs * np.sin(bearings)), np.round(1000 * legs * np.cos(bearings))
    A = np.zeros((3, 9))
    A[0, :5], A[1, 5:], A[2, 5:] = 1, np.sin(bearings), np.cos(bearings)
    A[1, :4], A[2, :4] = np.cumsum(dx[::-1])[::-1] / RHO, -np.cumsum(dy[::-1])[::-1] / RHO
    f = -np.round([(angles.sum() - 6 * np.pi) * RHO, dy.sum(), dx.sum() + off])
    return {"matrices": {"A": A.round(3).tolist(), "f": f.tolist()}}


def test_a_traverse_in_millimetres_and_seconds(traverse):
    assert sa.check(traverse, in_traverse()).correct
    assert sa.check(traverse, in_traverse(off=-4)).first_mistake == "matrices/f"


def test_a_traverse_names_each_bearing_once(traverse, tmp_path):
    traverse.save(tmp_path / "traverse.toml")
    assert "nuprime" not in (tmp_path / "traverse.toml").read_text("utf-8")


def test_gon_mixed_up_with_degrees():
    problem = sa.Problem()
    problem.observation("s", "412.385 m", sigma="4 mm")
    problem.observation("z", "92.4630 gon", sigma="15 cc")
    problem.derived("h", "s*cos(z)")
    in_degree_mode = 412.385 * np.cos(np.radians(92.463))
    with_rho_of_seconds = np.hypot(4 * np.cos(92.463 * GON), 412385 * np.sin(92.463 * GON) * 15 / RHO)
    assert wrong(problem, {"values": {"h": f"{in_degree_mode:.3f} m"}}) == {"values/h": "angle-unit"}
    assert wrong(problem, {"sigmas": {"h": f"{with_rho_of_seconds:.2f} mm"}}) == {"sigmas/h": "angle-unit"}
