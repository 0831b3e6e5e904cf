"""A network's solution reports its faults, and networks copy, pickle and take other libraries' objects."""

import copy
import json
import math
import pickle
import re
import warnings
from decimal import Decimal

import numpy as np
import pint
import pytest
import sympy as sp
from support import example_file, refusal, run

import symadj as sa


def arcs():
    net = sa.Network(sigma={"distance": "1 mm"})
    net.point("T", 51, 59)
    for name, (y, x) in {"A": (0, 0), "B": (100, 0), "C": (0, 100)}.items():
        net.point(name, y, x, role="fixed")
        net.observation("distance", name, "T", math.hypot(50 - y, 60 - x))
    return net


def levelled(*rises):
    net = sa.Network(sigma={"height_difference": "1 mm"})
    net.point("A", H=100, role="fixed")
    net.point("B", H=90)
    return net, [net.observation("height_difference", "A", "B", rise) for rise in rises]


def test_a_network_that_stopped_early_says_so_everywhere():
    with pytest.warns(sa.SymadjWarning, match="stopped after pass 1, and has not converged"):
        early = arcs().solve(iterations=1)
    comparison = sa.compare(arcs().solve(), early)
    outputs = [early.text(), early.html(), early.latex(), *early.to_dict()["warnings"], comparison.text()]
    assert ["has not converged" in " ".join(output.split()) for output in outputs] == [True] * 5
    assert comparison.to_dict()["warnings"][0].startswith("Network 2: The adjustment was stopped")
    assert "ni konvergirala" in " ".join(early.text("sl").split())


def test_enough_passes_draw_no_warning():
    needed = arcs().solve().to_dict()["statistics"]["iterations"]
    assert arcs().solve(iterations=needed).warnings == arcs().solve(iterations=50).warnings == []
    assert levelled(0.5, 0.501)[0].solve(iterations=1).warnings == []  # it is linear


def test_the_command_tells_of_an_early_stop(write):
    write("points.csv", "id,y,x,role\nA,0,0,fixed\nB,100,0,fixed\nT,51,59,new")
    write("rows.csv", "from,to,distance\nA,T,78.102\nB,T,78.102")
    settings = '[network]\npoints = "points.csv"\nobservations = "rows.csv"\nsigma = { distance = "1 mm" }'
    done = run("solve", write("net.toml", f"{settings}\n[options]\niterations = 1"), "--format", "json")
    assert "has not converged" in done.stderr and json.loads(done.stdout)["warnings"]


@pytest.mark.parametrize("arguments", [("-o", "out.csv"), ("--format", "csv")])
def test_a_failed_test_is_told_when_only_a_csv_is_written(arguments, write, tmp_path):
    write("points.csv", "id,H,role\nA,100,fixed\nC,,new")
    write("rows.csv", "from,to,dh\nA,C,0.500\nA,C,0.501\nA,C,0.530\nA,C,0.499")
    settings = '[network]\npoints = "points.csv"\nobservations = "rows.csv"\n[network.sigma]\n'
    done = run("solve", write("net.toml", settings + 'height_difference = "1 mm"'), *arguments, cwd=tmp_path)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 0 and "global test fails" in line and "A → C (rows.csv, line 4)" in line


@pytest.mark.parametrize(
    ("rises", "ending", "said"),
    [
        (
            (0.5, 0.51),
            "csv",
            "7.07 times as large as the standard deviations allow. A blunder is about as likely in each",
        ),
        ((0.5, 0.50001), "csv", "only 0.00707 times"),
        ((0.5, 0.501), "csv", None),
        ((0.5,), "csv", None),
        ((0.5, 0.51), "json", None),
    ],
)
def test_saving_warns_only_where_the_failed_test_would_not_show(rises, ending, said, tmp_path):
    solution = levelled(*rises)[0].solve()
    with warnings.catch_warnings(record=True, action="always") as caught:
        solution.save(tmp_path / f"out.{ending}")
    assert [(said in str(warning.message), warning.filename) for warning in caught] == (
        [(True, __file__)] if said else []
    )


def test_networks_and_their_results_pickle():
    net = sa.load(example_file("network_dobravica_2d"))
    net.kind("taped", "hypot(y_j - y_i, x_j - x_i)*m", data={"m": ""})
    net.observation("taped", "110", "111", 1684.07, "2 mm + 2 ppm", m=1)
    solution = net.solve(steps=True, relative=True)
    page, comparison = solution.latex(), sa.compare(solution, solution)
    assert pickle.loads(pickle.dumps(net)).solve(relative=True).to_dict() == solution.to_dict()
    assert pickle.loads(pickle.dumps(solution)).latex() == page
    assert pickle.loads(pickle.dumps(comparison)).to_dict() == comparison.to_dict()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_shares_nothing(duplicate):
    net, pair = levelled(0.5, 0.502)
    before, other = net.solve().to_dict(), duplicate(net)
    other.point("C")
    other.kind("staff", "H_j - H_i", sigma="1 mm")
    other.observation("height_difference", "B", "C", 1)
    other.covariance(pair, [[4e-6, 1e-6], [1e-6, 9e-6]])
    assert other.solve().point("C")["H"] == pytest.approx(101.5 + 0.002 * 3 / 11)
    assert net.solve().to_dict() == before and "unknown kind" in refusal(
        net.observation, "staff", "A", "B", 1
    )


class Frame:
    """Like a DataFrame, a Frame gives its labels when it is iterated, and its numbers to NumPy."""

    def __iter__(self):
        return iter("ab")

    def __array__(self, dtype=None, copy=None):
        return np.array([[4e-6, 2e-6], [2e-6, 4e-6]])


@pytest.mark.parametrize(
    "matrix",
    [
        Frame(),
        pint.Quantity(np.array([[4, 2], [2, 4]]), "mm^2"),
        [[pint.Quantity(4, "mm^2"), "2 mm^2"], [2e-6, "0.04 cm^2"]],
        sp.Matrix([[4, 2], [2, 4]]) / 10**6,
    ],
    ids=["frame", "Pint", "mixed", "SymPy"],
)
def test_forms_of_a_covariance_matrix(matrix):
    net, pair = levelled(1.001, 1.003)
    net.covariance(iter(pair), matrix)
    assert net.solve(variance="apriori").point("B")["sigma_H"] == pytest.approx(math.sqrt(3e-6))


def test_pint_units_and_numpy_pairs():
    net = sa.Network(angle_unit=pint.Unit("degree"), sigma={"azimuth": pint.Quantity(3, "arcsec")})
    net.point("A", 0, 0, role="fixed")
    net.point("B", 0, pint.Quantity(0.1, "km"))
    net.kind("taped", "x_j - x_i + c", sigma="1 mm", data={"c": pint.Unit("mm")})
    net.observation("azimuth", "A", "B", "359-59-60")
    net.observation("taped", "A", "B", 100, c=pint.Quantity(20, "mm"))
    tree = net.solve(relative=np.array([["A", "B"]]), length_unit=pint.Unit("mm")).to_dict()
    assert tree["points"]["B"]["x"] == pytest.approx(99.98) and "B" in tree["relative_ellipses"]["A"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda net, pair: sa.Network(sigma="1 mm"), "sigma takes a dictionary"),
        (lambda net, pair: sa.Network(sigma={"distance": [1, 2]}), "not a quantity"),
        (lambda net, pair: sa.Network(sigma={"distance": np.ones(2)}), "not a quantity"),
        (lambda net, pair: sa.Network(angle_unit=pint.Unit("m")), "angle_unit"),
        (lambda net, pair: net.point(None), "no id"),
        (lambda net, pair: net.point("C", (1, 2)), "not a quantity"),
        (lambda net, pair: net.kind("k", "H_j*m", data=["m"]), "data takes a dictionary"),
        (lambda net, pair: net.kind("k", "H_j + length", data={"length": "m"}), "already means"),
        (lambda net, pair: net.kind("k", "H_j + y_i", data={"y_i": "m"}), "already means"),
        (lambda net, pair: net.kind("k", lambda H_j: H_j), "kind k"),
        (lambda net, pair: net.observation(["distance"], "A", "B", 1), "unknown kind"),
        (lambda net, pair: net.observation("distance", "A", ["B", "C"], 1), "no id"),
        (lambda net, pair: net.observation("distance", "A", "B", None), "not a quantity"),
        (
            lambda net, pair: net.observation("distance", "A", "B", pint.Quantity(np.ones(2), "m")),
            "not a quantity",
        ),
        (lambda net, pair: net.observation("distance", "A", "B", "45-30-15"), "a length is needed"),
        (lambda net, pair: net.covariance(pair[0], [[1]]), "what observation() returned"),
        (lambda net, pair: net.covariance(None, [[1]]), "what observation() returned"),
        (lambda net, pair: net.covariance(pair, [[1, 0], [0]]), "with 2 rows"),
        (lambda net, pair: net.covariance(pair, None), "with 2 rows"),
        (lambda net, pair: net.covariance(pair, [1, 2]), "with 2 rows"),
        (lambda net, pair: net.covariance(pair, [[1, math.nan], [math.nan, 1]]), "no finite number"),
        (lambda net, pair: net.covariance(pair, pint.Quantity(np.eye(2), "mm")), "an area is needed"),
        (lambda net, pair: net.solve(relative="AB"), "pairs of ids"),
        (lambda net, pair: net.solve(iterations="many"), "whole number"),
        (lambda net, pair: net.solve().point(None), "unknown point"),
        (lambda net, pair: sa.compare(net, net), "solved networks"),
    ],
)
def test_wrong_arguments_are_explained(call, cause):
    assert cause in refusal(call, *levelled(1.001, 1.003))


@pytest.mark.parametrize("example", ["network_dobravica_3d", "network_two_faces"])
@pytest.mark.filterwarnings("ignore::symadj.SymadjWarning")
def test_every_table_of_a_report_has_a_title(example):
    solution = sa.load(example_file(example)).solve()
    text, titles = solution.text(), re.findall(r"Table \d+(: \w)?", solution.latex())
    assert len(titles) > 10 and all(titles)
    assert "z = arccos((H_j" in text and "atan2" not in text


def test_a_comparison_has_the_letters_of_the_networks_axes():
    def epoch(distance):
        network = sa.Network(axes="x-east")
        network.point("A", x=1000, y=5000, role="fixed")
        network.point("B")
        network.observation("azimuth", "A", "B", "100 gon", "10 cc")
        network.observation("distance", "A", "B", distance, "1 mm")
        return network.solve()

    text = sa.compare(epoch(200.0), epoch(200.004)).text()
    tables = re.findall(r"point +([xy])₁ \[m\] +Δ([xy])₂.*?\n +B +(\d+)", text, re.DOTALL)
    assert tables == [("x", "x", "1200"), ("y", "y", "5000")]


@pytest.mark.parametrize(
    ("packed", "degrees"), [(np.int64(5), 5), (np.float32(5.25), 5 + 25 / 60), (Decimal("5.3036"), 5.51)]
)
def test_a_packed_angle_may_be_any_kind_of_number(packed, degrees):
    network = sa.Network(angle_unit="dd.mmss")
    network.point("A", 0, 0, role="fixed")
    network.point("B")
    network.observation("azimuth", "A", "B", packed, "5″")
    network.observation("distance", "A", "B", 100, "1 mm")
    assert network.solve().point("B")["y"] == pytest.approx(100 * math.sin(math.radians(degrees)))
