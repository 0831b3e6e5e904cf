"""A rerun keeps the variants that are in the folder, however the release draws."""

import csv
import shutil
import warnings

import numpy as np
import pytest
from support import PROBLEM_EXAMPLES, ROOT, example_file, run

import symadj as sa
from symadj.class_sets.drawing import Drawer

STORED = ROOT / "tests/stored/release_0_1_0"
COSINE = example_file("variants_01").read_text(encoding="utf-8")
LOOP = (STORED / "class_inputs/loop.toml").read_text(encoding="utf-8")
IDS = ["0101", "0102"]

pytestmark = pytest.mark.filterwarnings("error:.*earlier variants")


@pytest.fixture
def draw_otherwise(monkeypatch):
    """From the call on, every student gets other random numbers, as in a release that draws another way."""
    rng = np.random.default_rng(1)
    return lambda: monkeypatch.setattr(Drawer, "_generator", lambda *_: rng)


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(STORED / "class", tmp_path / "class")


def problems_in(folder):
    return {file.name: file.read_bytes() for file in (folder / "problems").glob("*.toml")}


def key_of(folder):
    lines = (folder / "key.csv").read_text(encoding="utf-8-sig").splitlines()
    return {row["id"]: row for row in csv.DictReader(lines)}


def inputs(exercises):
    return {variant.id: variant.inputs for variant in exercises}


def test_a_released_set_opens_and_its_keys_are_right():
    folder = STORED / "class"
    for name in problems_in(folder):
        marking = sa.check(folder / "problems" / name, folder / "keys" / name)
        assert marking.items and marking.correct
    for student, row in key_of(folder).items():
        distance = sa.load(folder / f"problems/{student}-1.toml").solve().value("D")
        assert distance == pytest.approx(float(row["1: values/D [m]"]), abs=5e-4)
    marks = list(csv.DictReader(sa.check_class(folder / "problems", folder / "keys").splitlines()))
    assert [(row["first_mistake"], row["note"]) for row in marks] == [("", "")] * 4
    assert sa.check(folder / "problems/0101-2.toml", folder / "blank-answers-2.toml").items == {}


def test_a_late_student_leaves_a_released_set_alone(released, draw_otherwise):
    draw_otherwise()
    problems = [STORED / "class_inputs" / name for name in ("distance.toml", "loop.toml")]
    later = sa.variants(problems, roster=["0100", *IDS], seed=7, blunder=True, earlier=released)
    assert later[1].inputs == [
        {"a": "47.00 m", "b": "51.00 m", "alpha": "46°"}
        | {"a.error": "-4 cm", "b.error": "-7 cm", "alpha.error": "-3.8′"},
        {"h_1": "2.403 m", "h_2": "0.798 m", "h_3": "-3.157 m"},
    ]
    later.save(released, pdf=False)
    for student, row in key_of(STORED / "class").items():
        for column in (column for column in row if "given/" in column or "blunder" in column):
            assert key_of(released)[student][column] == row[column]
    assert len(problems_in(released)) == 6


def test_the_command_says_how_many_it_kept(released, write):
    roster = write("roster.csv", "id,name\n0100,Student C\n0101,Student A\n0102,Student B\n")
    options = ["--roster", roster, "--seed", 7, "--blunder", "--no-pdf", "-o", released]
    done = run("variants", "distance.toml", "loop.toml", *options, cwd=STORED / "class_inputs")
    assert (done.returncode, done.stderr) == (0, "") and "Wrote 3" in done.stdout and "Kept 2" in done.stdout


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("distance.toml", "[derived]", '[vary]\na = { from = "10 m", to = "20 m" }\n[derived]'),
        ("loop.toml", "h_1 + h_2 + h_3", "h_1 - h_2 + h_3"),
        ("loop.toml", '"4 mm"', '"9 mm"'),
    ],
)
def test_a_released_set_of_another_problem_is_drawn_again(name, old, new, released, tmp_path):
    folder = shutil.copytree(STORED / "class_inputs", tmp_path / "inputs")
    (folder / name).write_text((folder / name).read_text("utf-8").replace(old, new), "utf-8")
    options = {"roster": IDS, "seed": 7, "blunder": True}
    problems, place = [folder / "distance.toml", folder / "loop.toml"], int(name == "loop.toml")
    with pytest.warns(sa.SymadjWarning, match="earlier variants of 0101 and 0102"):
        later = sa.variants(problems, **options, earlier=released)
    assert later[0].inputs[place] == sa.variants(problems, **options)[0].inputs[place]


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_every_example_keeps_its_variants(name, tmp_path, draw_otherwise):
    first = sa.variants(example_file(name), 1)
    first.save(tmp_path, pdf=False, results_only=True)
    draw_otherwise()
    later = sa.variants(example_file(name), 2, earlier=tmp_path)
    assert later[0].inputs == first[0].inputs != later[1].inputs


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ("Two sides", "Both sides", True),
        ("[derived]", '[derived]\nS = "a*b*sin(alpha)/2"', True),
        ('"40.00 m"', '"41.00 m"', True),  # its rule replaces it
        ('"D > 25 m"', '"D > 20 m"', True),
        ('to = "50 m"', 'to = "55 m"', False),
        ('"60.00 m"', '"61.00 m"', False),
        ('"D > 25 m"', '"D < 25 m"', False),
    ],
)
def test_which_changes_to_the_problem_keep_the_variants(old, new, is_kept, write, tmp_path, draw_otherwise):
    first = sa.variants(write("p.toml", COSINE), 3)
    first.save(tmp_path / "set", pdf=False)
    draw_otherwise()
    with warnings.catch_warnings(record=True, action="always") as caught:
        later = sa.variants(write("p.toml", COSINE.replace(old, new)), 3, earlier=tmp_path / "set")
    assert (inputs(later) == inputs(first)) == is_kept == (not caught)


def test_another_seed_or_a_blunder_draws_again(write, tmp_path):
    problem = write("p.toml", LOOP)
    sa.variants(problem, 2).save(tmp_path / "set", pdf=False)
    assert inputs(sa.variants(problem, 2, seed=1, earlier=tmp_path / "set")) == inputs(
        sa.variants(problem, 2, seed=1)
    )
    with pytest.warns(sa.SymadjWarning, match="drawn again"):
        later = sa.variants(problem, 2, blunder=True, earlier=tmp_path / "set")
    assert inputs(later) == inputs(sa.variants(problem, 2, blunder=True))


def test_a_second_problem_on_the_sheet_leaves_the_first_alone(write, tmp_path, draw_otherwise):
    first = sa.variants(write("p.toml", COSINE), 2)
    first.save(tmp_path / "set", pdf=False)
    draw_otherwise()
    later = sa.variants([tmp_path / "p.toml", write("q.toml", LOOP)], 2, earlier=tmp_path / "set")
    assert [variant.inputs[:1] for variant in later] == [variant.inputs for variant in first]


def test_a_student_whose_file_is_spoiled_is_named(write, tmp_path, draw_otherwise):
    first = sa.variants(write("p.toml", COSINE), roster=IDS)
    first.save(tmp_path / "set", pdf=False)
    write("set/problems/0102.toml", "[")
    draw_otherwise()
    with pytest.warns(sa.SymadjWarning, match="variants of 0102 do"):
        later = sa.variants(tmp_path / "p.toml", roster=IDS, earlier=tmp_path / "set")
    assert later[0].inputs == first[0].inputs


def test_a_late_student_gets_none_of_the_kept_variants(tmp_path, draw_otherwise):
    problem = sa.load(example_file("true_error_01"))
    problem.vary("a", "30 m", "35 m", "1 m")
    sa.variants(problem, 5).save(tmp_path, pdf=False)
    draw_otherwise()
    assert len({str(variant.inputs) for variant in sa.variants(problem, 6, earlier=tmp_path)}) == 6
