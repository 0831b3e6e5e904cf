"""A key gets full marks from the student's problem file, and has its directions within one turn."""

import csv
import math
import re
import tomllib

import pytest
from support import SECOND, example_file, refusal

import symadj as sa

LIMIT = """
[observations]
a = { value = "100.00 m", limit = "3 cm", distribution = "rectangular" }
[derived]
d = "2*a"
[vary]
"a.sigma" = { choose = ["5 mm", "6 mm"] }
"""
AREA = """
[observations]
a = { value = "100.00 m", error = "1 mm" }
b = { value = "80.01 m", error = "1 mm" }
[derived]
S = { formula = "a*b", decimals = 0 }
"""
LOOP = """
[observations]
h_1 = { value = "1.234 m", sigma = "2 mm", decimals = 0 }
h_2 = { value = "-1.231 m", sigma = "2 mm", decimals = 1 }
[equations]
F = "h_1 + h_2 = 0"
[derived]
H = { formula = "300 m + h_1", decimals = 0 }
"""
AROUND_ZERO = """
[observations]
r = { values = ["359°59'58″", "0°00'03″", "0°00'01″"], sigma = "3″" }
[parameters]
z = "0°"
[equations]
F_i = "r_i = z"
"""
IN_GON = re.sub(
    r'\[".*″" }', '["399.9994 gon", "0.0009 gon", "0.0003 gon"], sigma = "9 cc" }', AROUND_ZERO
).replace("0°", "0 gon")


def saved_keys(problem, count, folder):
    sa.variants(problem, count).save(folder, pdf=False, results_only=True)
    for file in sorted((folder / "keys").iterdir()):
        marking = sa.check(folder / "problems" / file.name, file).to_dict()
        assert marking["correct"] and marking["points"] == marking["possible"] > 0, marking
    return [tomllib.loads(file.read_text("utf-8")) for file in sorted((folder / "keys").iterdir())]


def test_a_varied_sigma_replaces_a_limit_and_its_distribution(write, tmp_path):
    saved_keys(write("p.toml", LIMIT), 2, tmp_path)
    sigmas = [sa.load(file).solve().sigma("d") for file in (tmp_path / "problems").iterdir()]
    assert sorted(sigmas) == pytest.approx([0.010, 0.012])
    assert "replaces the limit" in refusal(sa.variants, write("p.toml", 'text = "{a.limit}"' + LIMIT), 2)


@pytest.mark.parametrize(
    "text",
    [
        AREA,
        AREA.replace("a*b", "a/b/1000"),
        AREA.replace("a*b", "atan(a/b)"),
        AREA.replace("error", "sigma"),
        LOOP,
    ],
)
def test_few_decimals_cost_the_key_no_marks(text, write, tmp_path):
    assert len(saved_keys(write("p.toml", text), 8, tmp_path)) == 8


def assert_on_the_circle(keys, folder):
    texts = [text for key in keys for text in key["adjusted"].values() if "°" in text or "gon" in text]
    assert texts and not [text for text in texts if re.match(r"[-−]|3[6-9]\d°|4\d\d\.", text)]
    for row in csv.DictReader((folder / "key.csv").read_text("utf-8-sig").splitlines()):
        for column, cell in row.items():
            if found := re.fullmatch(r"(?:given|adjusted)/.* \[(°|gon)\]", column):
                assert 0 <= float(cell) < (360 if found[1] == "°" else 400), (column, cell)


@pytest.mark.parametrize("text", [AROUND_ZERO, IN_GON], ids=["degrees", "gon"])
def test_readings_around_zero_get_variants(text, write, tmp_path):
    assert_on_the_circle(saved_keys(write("p.toml", text), 5, tmp_path), tmp_path)


@pytest.mark.parametrize("text", [AROUND_ZERO, IN_GON], ids=["degrees", "gon"])
def test_readings_on_both_sides_of_zero_have_their_mean_there(text, write, tmp_path):
    problem = write("p.toml", text + '[vary]\nr_2 = { choose = ["0°00\'00″"] }')
    keys = saved_keys(problem, 8, tmp_path)
    assert_on_the_circle(keys, tmp_path)
    assert {key["values"]["z"][:2] in ("35", "39") for key in keys} == {True, False}
    for variant in sa.variants(problem, 8):
        assert abs(math.remainder(variant.solutions[0].value("z"), math.tau)) < 10 * SECOND
    quiz = (tmp_path / "moodle.xml").read_text("utf-8")
    assert re.search(r"NUMERICAL:=3[59]9\.99\d+:[^~]*~=-0\.00", quiz)  # right on either side of zero


@pytest.mark.parametrize("name", ["network_dobravica_2d", "network_moste_2d"])
def test_a_networks_directions_stay_within_a_turn(name, tmp_path):
    assert_on_the_circle(saved_keys(example_file(name), 2, tmp_path), tmp_path)


def test_a_varied_angle_stays_below_a_full_turn(write):
    text = '[observations]\nnu = { value = "358°", sigma = "1′" }\n[derived]\ny = "100 m*sin(nu)"'
    assert all(
        variant.solutions[0].value("nu") < math.tau for variant in sa.variants(write("p.toml", text), 30)
    )


def test_a_key_has_the_largest_error(write, tmp_path):
    text = LIMIT.partition("[vary]")[0].replace(', distribution = "rectangular"', "")
    saved_keys(write("p.toml", text), 2, tmp_path)
    rows = csv.DictReader((tmp_path / "key.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["limits/d [m]"]) for row in rows] == [0.06, 0.06]
