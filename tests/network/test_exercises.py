"""A network is an exercise: it has a statement, parts, notes and hidden sections, and a students' version."""

import copy
import math
import pickle
import re
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import symadj as sa
from symadj.cli.choices import solved
from symadj.cli.main import app

EXAMPLE = Path(__file__).parents[2] / "worked_examples/networks/network_levelling_exercise.toml"
PLACES = {
    "Rp 12": (1000, 1000, 300),
    "1001": (1400, 1020, 310),
    "T-3": (1180, 1310, 305),
    "12/3": (1230, 760, 296),
}
PLACES = {id: np.add(place, [0.0372, 0.0641, 0.0283]) for id, place in PLACES.items()}


def loop(ids=("A", "B", "C"), **stated):
    """Return a loop that misses by 6 mm: each v is −2 mm, σ̂₀ is √3, and each new height has σ = √8 mm."""
    net = sa.Network("A loop", sigma={"height_difference": "2 mm"}, **stated)
    net.point(ids[0], H="312.450 m", role="fixed")
    net.point(ids[1])
    net.point(ids[2])
    for start, rise in enumerate([2.314, -0.871, -1.437]):
        net.observation("height_difference", ids[start], ids[(start + 1) % 3], rise)
    return net


def measured(kinds, is_free=False, **settings):
    """Return the four points with these kinds on every line, as measured with a little noise."""
    sigma = dict.fromkeys(("direction", "angle", "zenith"), "10 cc")
    net = sa.Network("Site", sigma={kind: sigma.get(kind, "2 mm") for kind in kinds}, **settings)
    for place, (id, at) in enumerate(PLACES.items()):
        if is_free:
            net.point(id, *at.round(0))
        else:
            net.point(id, *(at.tolist() if place < 2 else ()), role="fixed" if place < 2 else "new")
    noise = np.random.default_rng(1)
    for start, end in ((start, end) for start in PLACES for end in PLACES if start != end):
        dy, dx, dH = PLACES[end] - PLACES[start]
        back = next(id for id in PLACES if id not in (start, end))
        bearing, flat = math.atan2(dy, dx), math.hypot(dy, dx)
        angles = {
            "direction": bearing - 0.4321,
            "angle": bearing - math.atan2(*(PLACES[back] - PLACES[start])[:2]),
            "zenith": math.atan2(flat, dH + 0.2),
        }
        lengths = {"distance": flat, "slope_distance": math.hypot(flat, dH + 0.2), "height_difference": dH}
        lengths |= {"dy": dy, "dx": dx, "dH": dH}
        for kind in (kind for kind in kinds if kind == "direction" or start < end):
            if kind in angles:
                value = f"{angles[kind] % math.tau * 200 / math.pi + noise.normal(0, 0.001):.4f} gon"
            else:
                value = f"{lengths[kind] + noise.normal(0, 0.002):.3f} m"
            more = {"back": back} if kind == "angle" else {}
            if kind in ("zenith", "slope_distance"):
                more = {"instrument_height": "1.55 m", "target_height": "1.75 m"}
            net.observation(kind, start, end, value, **more)
    return net


def asked(net):
    return [key for part in sa.Sheet([net]).to_dict()[0]["parts"] for key in part["ask"]]


def test_parts_are_solved_and_marked_by_the_ids_of_the_points():
    net = loop(("Rp 12", "1001", "T-3"), text="From {H_Rp 12=}.")
    net.part("Find {H_T-3}.", {"values/H_T-3": 2, "residuals/Delta_h_Rp 12_1001": 1})
    net.part("How good is it?", ["sigmas/T-3", "statistics/sigma0_aposteriori"], by_hand=1)
    page = net.solve().text()
    assert page.index("a)") < page.index("313.889") < page.index("b)") < page.index("Marking scheme")
    assert "= 312.45" in page.partition("a)")[0]
    assert net.solve().point("T-3")["H"] == pytest.approx(313.889)
    answers = {
        "values": {"H_T3": "313.889 m"},
        "residuals": {"Delta_h_Rp12_1001": "2.0 mm"},
        "sigmas": {"H_T3": "2.83 mm"},
        "statistics": {"sigma0_aposteriori": "1.73"},
    }
    assert [part["points"] for part in sa.check(net, answers).to_dict()["parts"]] == [2, 2]


@pytest.mark.parametrize("is_free", [False, True])
@pytest.mark.parametrize(
    "kinds",
    [
        "height_difference",
        "direction distance",
        "angle distance",
        "direction zenith slope_distance",
        "dy dx dH",
    ],
)
def test_the_networks_own_results_earn_all_points_and_are_not_on_the_sheet(kinds, is_free):
    net = measured(kinds.split(), is_free)
    report = net.solve().to_dict()
    point, answers = report["points"]["T-3"], {}
    axes = [axis for axis in "yxH" if axis in point]
    answers["values"] = {f"{axis}_T3": f"{point[axis]:.4f} m" for axis in axes}
    answers["sigmas"] = {f"{axis}_T3": f"{1000 * point[f'sigma_{axis}']:.2f} mm" for axis in axes}
    net.part("Find T-3.", ["values/T-3", "sigmas/T-3"])
    if "y" in axes:
        pair = net.solve(relative=[["T-3", "12/3"]]).to_dict()["relative_ellipses"]["T-3"]["12/3"]
        answers["ellipses"] = {"T-3": {"a": f"{1000 * point['ellipse']['a']:.2f} mm"}}
        answers["relative_ellipses"] = {"T-3, 12-3, b": f"{1000 * pair['b']:.2f} mm"}
        net.part("Find the ellipses.", ["ellipses/T-3/a", "relative_ellipses/T-3/12/3/b"])
    if len(axes) == 3:
        answers["ellipsoids"] = {"T-3, c": f"{1000 * point['ellipsoid'][2]:.2f} mm"}
        net.part("Find the ellipsoid.", ["ellipsoids/T-3/c"])
    marks = sa.check(net, answers).to_dict()
    assert (marks["points"], marks["missing"]) == (marks["possible"], [])
    assert "Marking scheme" in net.solve().text()
    sheet = sa.Sheet([net]).text()
    assert all(id in sheet for id in PLACES)
    assert ("least sum of squares" in " ".join(sheet.split())) == is_free
    assert ("1.55 m" in sheet) == ("zenith" in kinds)
    numbers = [float(number) for number in re.findall(r"\d+\.\d+", sheet)]
    assert all(abs(number - point[axis]) > 0.01 for number in numbers for axis in axes)


def test_an_axis_a_point_or_a_kind_asks_for_all_that_belongs_to_it():
    net = measured(["direction", "distance"])
    net.part("", ["values/y", "sigmas/12/3", "residuals/distance"])
    keys = asked(net)
    assert keys[:4] == ["values/y_T3", "values/y_123", "sigmas/y_123", "sigmas/x_123"]
    assert len(keys[4:]) == 6
    assert all(key.startswith("residuals/d_") for key in keys[4:])


def test_ids_that_differ_only_in_signs_stay_apart():
    net = loop(("2", "T-3", "T3"))
    net.part("", ["values/H_T-3", "values/H_T3"])
    assert asked(net) == ["values/H_T3b", "values/H_T3"]
    assert sa.check(net, {"values": {"H_T3b": "314.762 m", "H_T3": "313.889 m"}}).correct


@pytest.mark.parametrize("id", ["Č.1", "点", "a_b*", "50%", "x,y", "$1", "A'", "-", "Rp 1-2", "1.10"])
@pytest.mark.parametrize("method", ["parametric", "conditional"])
def test_any_id_can_be_asked_and_stands_on_the_sheet(id, method):
    net = loop(("A", id, "C"), markup="markdown")
    net.part("Find it.", [f"values/H_{id}"])
    problem = net.as_problem(method)
    assert "314.762" in problem.solve().text().partition("Answer")[2]
    assert id in sa.Sheet([problem]).text()


def test_where_x_is_east_the_keys_take_the_teachers_axes():
    net = sa.Network(axes="x-east")
    net.point("A", x="100 m", y="500 m", role="fixed")
    net.point("B")
    net.observation("azimuth", "A", "B", "100 gon", "10 cc")
    for distance in ("40.001 m", "40.003 m"):
        net.observation("distance", "A", "B", distance, "2 mm")
    net.part("", ["values/x_B"])
    assert sa.check(net, {"values": {"E_B": "140.002 m"}}).to_dict()["points"] == 1


def test_a_saved_copied_or_pickled_exercise_is_whole(tmp_path):
    net = sa.load(EXAMPLE)
    net.as_problem().save(tmp_path / "saved.toml")
    twins = [sa.load(tmp_path / "saved.toml"), copy.copy(net), pickle.loads(pickle.dumps(net))]
    sheet, solution = sa.Sheet([net]).text("sl"), net.solve().text("sl")
    net.part("One more.", ["statistics/n"])
    assert [sa.Sheet([twin]).text("sl") for twin in twins] == [sheet] * 3
    assert [twin.solve().text("sl") for twin in twins] == [solution] * 3
    assert pickle.loads(pickle.dumps(twins[1].solve())).text("sl") == solution


@pytest.mark.parametrize("command", [lambda file: sa.load(file).solve(), lambda file: sa.check(file, {})])
def test_a_bad_key_names_the_file_and_the_part(tmp_path, command):
    for table in EXAMPLE.parent.glob("levelling_exercise_*.csv"):
        (tmp_path / table.name).write_bytes(table.read_bytes())
    (file := tmp_path / "bad.toml").write_text(
        EXAMPLE.read_text("utf-8").replace("s/H_T-3", "s/H_T-4"), "utf-8"
    )
    with pytest.raises(sa.SymadjError, match=r"^\S*bad.toml: part c\): ask: .*sigmas/H_T-4.*H_T3"):
        command(file)


def test_a_report_gains_the_statement_and_the_notes():
    notes = {"network_coordinates": "So {H_B=}.", "tests": "Read the *test*.", "ellipses": "No ellipse here."}
    page = loop(text="Start at {H_A=}, and find {H_B}.", markup="markdown", notes=notes).solve().text()
    order = [
        "= 312.45",
        "The network and its datum",
        "Reference variance",
        "Read the",
        "Adjusted coordinates",
    ]
    order += ["So ", "Observations and residuals", "No ellipse here."]
    assert sorted(order, key=page.index) == order
    assert re.search(r"So \S+ = 314.762", page)
    assert "314." not in page.partition("The network and its datum")[0]


def test_a_statement_changes_nothing_else_in_the_report():
    assert loop(text="Level it.").solve().text().replace("Level it.\n\n", "") == loop().solve().text()


def test_an_unknown_placeholder_is_warned_of():
    with pytest.warns(sa.SymadjWarning, match="H_Z"):
        assert "H_Z" in loop(text="From {H_Z=}.").solve().warnings[0]


def test_hide_and_show_act_on_the_report():
    net = loop(hide=["network_passes"], notes={"network_tests": "On the test."})
    page = solved(net, None, ["tests,observation_equations"], None).text()
    assert re.findall(r"^\d\. .*", page, re.MULTILINE) == [
        "1. The network and its datum",
        "2. Misclosures before the adjustment",
        "3. Adjusted coordinates",
        "4. Observations and residuals",
    ]
    assert "On the test." not in page
    assert "Cofactor matrices" in net.solve(show=["cofactors"]).text()


def test_the_map_is_hidden_apart_from_the_ellipses():
    net = measured(["direction", "distance"])
    figures = [net.solve(hide=hide).html().count("<figure") for hide in ([], ["ellipses"], ["sketch"])]
    assert figures[0] == figures[1] == figures[2] + 1


def test_a_teachers_note_follows_the_count_of_conditions():
    net = loop(notes={"conditions": "Any loop will do."})
    net.part("Write the condition.", ["equations"])
    with warnings.catch_warnings(action="error"):
        page = net.solve(method="conditional").text()
    assert page.index("the loop A") < page.index("Any loop will do.")


@pytest.mark.parametrize("kinds", ["height_difference", "direction distance", "angle", "dy dx dH"])
def test_each_variant_of_a_free_network_has_the_datum_that_its_sheet_states(kinds, tmp_path):
    net = measured(kinds.split(), is_free=True)
    net.part("Find the points.", ["values"])
    net.as_problem().save(file := tmp_path / "free.toml")
    arguments = ["variants", str(file), "--count", "2", "--no-pdf", "-o", str(tmp_path / "set")]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    for variant in (tmp_path / "set/problems").iterdir():
        solution, starts = sa.load(variant).solve(), tomllib.loads(variant.read_text("utf-8"))["parameters"]
        names = {axis: [name for name in starts if name[0] == axis] for axis in "yxH"}
        found = {axis: np.array([solution.value(name) for name in names[axis]]) for axis in names}
        rough = {
            axis: np.array([float(starts[name]["value"][:-2]) for name in names[axis]]) for axis in names
        }
        assert [(found[axis] - rough[axis]).sum() for axis in "yxH"] == pytest.approx([0, 0, 0], abs=1e-6)
        if kinds in ("direction distance", "angle"):
            # No turn about the centre, and for angles no change of scale, brings the points nearer.
            new, old = (points["y"] + 1j * points["x"] for points in (found, rough))
            new, old = new - new.mean(), old - old.mean()
            best = np.vdot(new, old) / np.vdot(new, new)
            assert abs((best - 1 if kinds == "angle" else best.imag) * new).max() < 5e-5


def test_a_statements_tables_and_symbols_have_the_ids():
    net = loop(
        ("Rp 12", "a_b", "T-3"), text="{table: H}\n\n{table: Delta_h}\n\nFind {H_T-3}.", markup="markdown"
    )
    net.observation("height_difference", "Rp 12", "a_b", 2.310)
    statement = " ".join(net.solve().text().partition("The network and its datum")[0].split())
    for words in ("Rp 12 312.45 m", "Rp 12–a_b 2.314 m", "Rp 12–a_b (2) 2.310 m", "T-3–Rp 12", "H_(T-3)"):
        assert words in statement


def test_a_network_in_space_has_a_sheet_without_parts_too():
    assert (
        "Slope distance" in sa.Sheet([measured(["angle", "zenith", "slope_distance"], text="Adjust.")]).text()
    )


def test_repeated_sets_are_told_apart_on_the_sheet():
    net = measured(["direction", "distance"], text="Adjust.")
    for target, reading in (("1001", "169.3120 gon"), ("T-3", "105.9830 gon")):
        net.observation("direction", "Rp 12", target, reading, set=2)
    sheet = sa.Sheet([net.as_problem("parametric")]).text()
    assert re.search(r"Rp 12 +1001 +2 .*169.3120 gon", sheet)
    assert re.search(r"Rp 12 +1001 +1 .* 69.31\d\d gon", sheet)


def test_a_files_picture_is_found_beside_it(tmp_path):
    for table in EXAMPLE.parent.glob("levelling_exercise_*.csv"):
        (tmp_path / table.name).write_bytes(table.read_bytes())
    text = EXAMPLE.read_text("utf-8").replace("Three new", "![The site](site.svg)\n\nThree new")
    (file := tmp_path / "task.toml").write_text(text, "utf-8")
    with pytest.raises(sa.SymadjError, match=r"task.toml: text.en, line 1 .*site.svg"):
        sa.load(file)
    measured(["direction", "distance"]).solve().save_figure(tmp_path / "site.svg")
    assert "The site" in sa.Sheet([sa.load(file)]).html()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('["H_B"]', '["H_Z"]', "H_Z"),
        ('["H_B"]', "3", "no list of names"),
        ("survey.points", "survey.pints", "pints"),
    ],
)
def test_a_survey_that_names_nothing_is_refused(tmp_path, right, wrong, message):
    loop(text="Level it.").as_problem().save(file := tmp_path / "saved.toml")
    file.write_text(file.read_text("utf-8").replace(right, wrong), "utf-8")
    with pytest.raises(sa.SymadjError, match=rf"saved.toml: \[survey\]: .*{message}"):
        sa.load(file).solve()
