"""A problem that takes from another on the sheet takes from the same student's variant of it."""

import csv
import math
import pickle
import tomllib

import pytest
from support import SECOND, refusal

import symadj as sa

POLAR = """
[observations]
d = { value = "312.48 m", sigma = "5 mm" }
nu = { value = "42.3650 gon", sigma = "15 cc" }
[derived]
y = "d*sin(nu)"
x = "d*cos(nu)"
"""
BACK = '[take]\n"polar.toml" = ["y", "x"]\n[derived]\ns = "sqrt(y^2 + x^2)"\n'
ANGLES = """
[observations]
alpha = { value = "52°14'20″", sigma = "10″" }
beta = { value = "66°31'45″", sigma = "10″" }
gamma = { value = "61°14'25″", sigma = "20″" }
[equations]
F = "alpha + beta + gamma = 180°"
[options]
iterations = 1
angle_unit = "arcsec"
variance = "apriori"
"""
SIDE = """
text = "From the side {a=}, find {b}."
[take]
"angles.toml" = ["alpha", "beta"]
[observations]
a = { value = "215.430 m", sigma = "5 mm" }
[derived]
b = "a*sin(beta)/sin(alpha)"
[marking]
ask = { "values/b" = 2, "derivatives/b/alpha" = 1.5, "sigmas/b" = 3 }
"""
STATION = """
[observations]
L = { values = ["60°00'03″", "50°00'00″", "110°00'07″", "249°59'58″"], sigma = "3″" }
[equations]
F = "L_1 + L_2 = L_3"
"""
HORIZON = '[take]\n"station.toml" = ["L_3", "L_4"]\n[equations]\nG = "L_3 + L_4 = 360°"\n'

pytestmark = pytest.mark.filterwarnings("error::symadj.SymadjWarning")


@pytest.fixture
def sheet(write):
    return lambda **texts: [write(f"{name}.toml", text) for name, text in texts.items()]


def assert_keys_are_right(exercises, folder):
    exercises.save(folder, pdf=False)
    for file in (folder / "problems").iterdir():
        marking = sa.check(file, folder / "keys" / file.name)
        assert marking.items and marking.correct, (file.name, marking.items)


@pytest.mark.parametrize("order", [1, -1])
def test_the_way_back_gives_each_students_distance(order, sheet, tmp_path):
    exercises = sa.variants(sheet(polar=POLAR, back=BACK)[::order], 3)
    assert_keys_are_right(exercises, tmp_path / "set")
    first, second = (1, 2)[::order]
    for variant in pickle.loads(pickle.dumps(exercises)):
        d = float(variant.inputs[first - 1]["d"].split()[0])
        for back in (
            variant.solutions[second - 1],
            sa.load(tmp_path / f"set/problems/{variant.id}-{second}.toml").solve(),
        ):
            assert (back.value("s"), back.sigma("s")) == pytest.approx((d, 0.005), rel=1e-9)


def test_a_side_comes_from_each_students_adjusted_angles(sheet, tmp_path):
    assert_keys_are_right(sa.variants(sheet(angles=ANGLES, side=SIDE), 3, blunder=True), tmp_path / "set")
    rows = list(csv.DictReader((tmp_path / "set/key.csv").read_text("utf-8-sig").splitlines()))
    for row in rows:
        alpha, beta, gamma = (float(row[f"1: given/{name} [°]"]) for name in ("alpha", "beta", "gamma"))
        share, a = (180 - alpha - beta - gamma) / 6, float(row["2: given/a [m]"])
        b = a * math.sin(math.radians(beta + share)) / math.sin(math.radians(alpha + share))
        assert float(row["2: values/b [m]"]) == pytest.approx(b, abs=6e-4)
    assert len({row["2: given/a [m]"] for row in rows}) > 1


@pytest.mark.parametrize("has_middle", [True, False])
def test_a_chain_with_several_sources_in_python(has_middle):
    first, other, middle, last = (sa.Problem() for _ in range(4))
    first.derived("u", first.constant("k", 2) * first.observation("a", "10.00 m", sigma="3 mm"))
    first.vary("a", "5 m", "9 m")
    first.vary("k", choose=[3, 4])
    other.derived("w", 2 * other.observation("c", "7.00 m", sigma="2 mm"))
    solved = first.solve()
    middle.derived("v", 5 * middle.take(solved, "u"))
    last.take(middle.solve(), "v"), last.take(solved, "a", "k"), last.take(other.solve(), "w")
    last.derived("z", "v - 5*k*a + w")
    for variant in sa.variants([last, other, first, *[middle] * has_middle], 4):
        z, c = variant.solutions[0], variant.solutions[1].value("c")
        assert (z.value("z"), z.sigma("z")) == pytest.approx((2 * c, 0.004))  # the errors of a cancel
        assert z.value("k") == variant.solutions[2].value("k") != 2


def test_true_errors_are_each_students(sheet):
    polar = POLAR.replace("sigma", "error")
    for variant in sa.variants(sheet(polar=polar, back=BACK), 3):
        assert variant.solutions[1].error("s") == pytest.approx(variant.solutions[0].error("d"))


def test_a_later_requirement_steers_the_earlier_problem(sheet):
    exercises = sa.variants(sheet(polar=POLAR, back=BACK + '[vary]\nrequire = ["s > 340 m"]'), 6)
    assert min(variant.solutions[0].value("d") for variant in exercises) > 340
    assert len({str(variant.inputs[0]) for variant in exercises}) == 6
    impossible = sheet(polar=POLAR, back=BACK + '[vary]\nrequire = ["s > 900 m"]')
    assert "'s > 900 m'" in refusal(sa.variants, impossible, 6)


def test_a_rule_for_what_is_taken_gives_way(sheet):
    with pytest.warns(sa.SymadjWarning, match="rules for y are not used"):
        (variant,) = sa.variants(sheet(polar=POLAR, back=BACK + '[vary]\ny = { choose = ["1 m"] }'), 1)
    assert variant.solutions[1].value("y") == variant.solutions[0].value("y")


def test_a_later_adjustment_measures_to_suit_what_it_takes(sheet, tmp_path):
    check = '[take]\n"polar.toml" = ["y", "x"]\n[observations]\ns = { value = "312.485 m", sigma = "5 mm" }\n'
    exercises = sa.variants(sheet(polar=POLAR, check=check + '[equations]\nF = "s^2 = y^2 + x^2"'), 5)
    assert_keys_are_right(exercises, tmp_path / "set")
    pairs = [
        [float(variant.inputs[place][name].split()[0]) for place, name in enumerate("ds")]
        for variant in exercises
    ]
    assert all(0 < abs(d - s) < 0.025 for d, s in pairs) and max(pairs)[0] - min(pairs)[0] > 5


def test_conditions_in_two_steps_both_nearly_close(sheet, tmp_path):
    exercises = sa.variants(sheet(station=STATION, horizon=HORIZON), 8)
    assert_keys_are_right(exercises, tmp_path / "set")
    for variant in exercises:
        first = variant.solutions[0]
        assert 0 < abs(first.value("L_3") + first.value("L_4") - math.tau) < 15 * SECOND
    assert len({str(variant.inputs[0]) for variant in exercises}) == 8
    with pytest.warns(sa.SymadjWarning, match="larger than the sigmas explain"):
        sa.variants(
            sheet(station=STATION + '[vary]\nL_4 = { from = "200°", to = "210°" }', horizon=HORIZON), 1
        )


def test_a_rerun_keeps_linked_variants_and_follows_a_changed_source(sheet, tmp_path):
    problems, folder = sheet(angles=ANGLES, side=SIDE), tmp_path / "set"
    first = sa.variants(problems, 2, seed=3)
    first.save(folder, pdf=False)
    sa.variants(problems, roster=["9"], earlier=folder).save(folder, pdf=False)
    later = sa.variants(problems, 2, earlier=folder)
    later.save(folder, pdf=False)
    assert [variant.inputs for variant in later] == [variant.inputs for variant in first]
    sheet(angles=ANGLES + '[vary]\nalpha = { from = "30°", to = "35°" }')
    with pytest.warns(sa.SymadjWarning, match="drawn again"):
        (variant,) = sa.variants(problems, 1, earlier=folder)
    assert variant.solutions[1].value("alpha") == variant.solutions[0].value("alpha") < math.radians(36)


def test_unlinked_variants_that_were_handed_out_stay(sheet, tmp_path):
    polar, back = sheet(polar=POLAR, back=BACK)
    twin, folder = sheet(twin='title = "polar"\n' + POLAR)[0], tmp_path / "set"
    first = sa.variants([twin, back], 1)  # these are not linked, as no problems were in older releases
    first.save(folder, pdf=False)
    with pytest.warns(sa.SymadjWarning, match="1 keep earlier variants that do not take"):
        kept, new = sa.variants([polar, back], 2, earlier=folder)
    assert kept.inputs == first[0].inputs and new.solutions[1].value("s") == pytest.approx(
        new.solutions[0].value("d")
    )


@pytest.mark.parametrize("texts", [{"polar": POLAR, "back": BACK}, {"angles": ANGLES, "side": SIDE}])
def test_a_problem_whose_source_is_not_on_the_sheet_varies_by_itself(texts, sheet, tmp_path):
    exercises = sa.variants(sheet(**texts)[1], 3)
    assert_keys_are_right(exercises, tmp_path / "set")
    keys = [tomllib.loads(file.read_text("utf-8"))["values"] for file in (tmp_path / "set/keys").iterdir()]
    assert len(set(map(str, keys))) == 3
