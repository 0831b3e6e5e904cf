"""A rerun into a set's folder loses nothing, and the whole class's files stay true to each student's."""

import csv
import json
import math
import os
import shutil
import subprocess
import sys
import tomllib
import warnings
from xml.etree import ElementTree

import pytest
from support import ROOT, needs_tex, run

import symadj as sa

STORED = ROOT / "tests/stored/release_0_1_0"
SQUARE = 'title = "Square"\n[observations]\na = { value = "40.00 m", error = "3 cm" }\n[derived]\nS = "a^2"\n'
CLASS = [("01", "Student A"), ("02", "Student B")]
LATE = [("09", "Student C")]

pytestmark = pytest.mark.filterwarnings("error::symadj.SymadjWarning")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "class"


@pytest.fixture
def again(write, folder):
    """Return a function that runs into the folder, with its Slovene set of seed 1, and gives warnings."""

    def save(roster=None, text=SQUARE, lang=(), **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            drawn = sa.variants(write("p.toml", text), roster=roster, **{"earlier": folder} | options)
            drawn.save(folder, *lang, pdf=False)
        return " ".join(str(warning.message) for warning in caught)

    save(CLASS, lang=["sl"], seed=1)
    return save


def files_in(folder, pattern="**/*"):
    found = (file for file in folder.glob(pattern) if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in found}


def key_of(folder):
    return {
        row["id"]: row for row in csv.DictReader((folder / "key.csv").read_text("utf-8-sig").splitlines())
    }


def questions(file):
    return [name.text for name in ElementTree.parse(file).findall("question[@type='cloze']/name/text")]


def assert_true_to_each_student(folder, ids):
    assert sorted(file.stem for file in (folder / "problems").iterdir()) == sorted(key_of(folder)) == ids
    sheets = (folder / "exercises.tex").read_text("utf-8").replace("{,}", ".")
    for student, row in key_of(folder).items():
        given = tomllib.loads((folder / f"problems/{student}.toml").read_text("utf-8"))
        side = given["observations"]["a"]["value"].split()[0]
        area = float(side) ** 2 * (2 if "2" in given["derived"]["S"].replace("^2", "") else 1)
        assert float(row["given/a [m]"]) == float(side) and side in sheets and row["name"] in sheets
        assert float(next(row[column] for column in row if column.startswith("values/S"))) == pytest.approx(
            area, abs=0.06
        )
        assert sa.check(folder / f"problems/{student}.toml", folder / f"keys/{student}.toml").correct
    assert len(questions(folder / "moodle.xml")) == len(ids)


def test_the_seed_and_the_language_are_remembered(again, folder):
    before = files_in(folder)
    assert again(CLASS) == "" and files_in(folder) == before


def test_the_command_remembers_them_too(again, folder, write):
    before, roster = files_in(folder, "*/*"), write("late.csv", "id\n09\n")
    done = run("variants", folder.parent / "p.toml", "--roster", roster, "--no-pdf", "-o", folder)
    assert (done.returncode, done.stderr) == (0, "") and "2 more" in done.stdout
    assert before.items() < files_in(folder).items() and b'lang="sl"' in files_in(folder)["forms/09.html"]
    alone = sa.variants(folder.parent / "p.toml", roster=["09"], seed=1)[0].solutions[0].value("a")
    assert sa.load(folder / "problems/09.toml").solve().value("a") == alone


@pytest.mark.parametrize(
    "options",
    [
        {"seed": 0},
        {"seed": 2},
        {"earlier": None},
        {"text": SQUARE.replace("40.", "70.")},
        {"text": SQUARE.replace("a^2", "2*a^2")},
    ],
)
def test_a_set_whose_variants_change_is_kept_whole(options, again, folder):
    before = files_in(folder)
    message = again(CLASS, **options)
    assert "01 and 02" in message and str(folder / "earlier-1") in message
    assert files_in(folder / "earlier-1") == before
    assert_true_to_each_student(folder, ["01", "02"])
    assert "earlier-2" in again(CLASS, seed=5) and files_in(folder / "earlier-1") == before


def test_other_words_or_another_language_set_nothing_aside(again, folder):
    assert again(CLASS, f'text = "Find the area."\n{SQUARE}', ["en"]) == "" and not [*folder.glob("earlier*")]
    assert "Find the area." in (folder / "exercises.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "ids", "warning"),
    [
        ({"roster": LATE}, ["01", "02", "09"], ""),
        ({"roster": LATE, "earlier": None}, ["01", "02", "09"], ""),
        ({"roster": LATE, "seed": 4}, ["01", "02", "09"], ""),
        ({"roster": CLASS[1:]}, ["01", "02"], ""),
        ({"count": 2}, ["01", "02", "1", "2"], ""),
        ({"roster": LATE, "text": SQUARE.replace("40.", "70.")}, ["01", "02", "09"], "as it was"),
        ({"roster": LATE, "text": SQUARE.replace("a^2", "2*a^2") + 'u = "4*a"'}, ["01", "02", "09"], ""),
    ],
)
def test_students_who_are_not_on_the_roster_keep_their_files(options, ids, warning, again, folder):
    before = files_in(folder, "*/*")
    message = again(**options)
    assert warning in message and bool(warning) == bool(message)
    assert before.items() <= files_in(folder).items() and not [*folder.glob("earlier*")]
    assert_true_to_each_student(folder, ids)
    assert [key_of(folder)[student]["name"] for student, _ in CLASS] == [name for _, name in CLASS]


def test_a_late_student_alone_gives_what_the_whole_roster_does(again, folder, tmp_path):
    again(LATE), again(LATE)
    assert questions(folder / "moodle-new.xml") == ["Square – 09 Student C"]
    sa.variants(tmp_path / "p.toml", roster=CLASS + LATE, seed=1).save(tmp_path / "whole", "sl", pdf=False)
    whole = files_in(tmp_path / "whole")
    del whole[".symadj-set.json"]
    assert whole.items() < files_in(folder).items()


def test_late_students_differ_from_the_absent_as_long_as_the_rules_allow(write, folder):
    problem = write("p.toml", SQUARE + '[vary]\na = { from = "30 m", to = "35 m", step = "1 m" }')
    for student in "ABCDEFG":
        sa.variants(problem, roster=[student], earlier=folder).save(folder, pdf=False)
    sides = [float(row["given/a [m]"]) for row in key_of(folder).values()]
    assert sorted(sides[:6]) == [30, 31, 32, 33, 34, 35] and len(sides) == 7


def test_a_student_whose_problem_is_deleted_leaves_the_set(again, folder):
    key = (folder / "keys/01.toml").read_bytes()
    (folder / "problems/01.toml").unlink()
    assert "variants of 01 " in again(CLASS[1:]) and (folder / "earlier-1/keys/01.toml").read_bytes() == key
    assert_true_to_each_student(folder, ["02"])


def test_absent_students_of_a_shorter_sheet_are_set_aside(again, folder, tmp_path):
    before = files_in(folder)
    with pytest.warns(sa.SymadjWarning, match="01 and 02"):
        sa.variants([tmp_path / "p.toml"] * 2, roster=LATE, earlier=folder).save(folder, pdf=False)
    assert files_in(folder / "earlier-1") == before and list(key_of(folder)) == ["09"]


def test_the_teachers_files_in_the_way_are_kept(write, folder):
    write("class/exercises.tex", "my exam"), write("class/notes.txt", "mine")
    with pytest.warns(sa.SymadjWarning, match="exercises.tex.*earlier-1"):
        sa.variants(write("p.toml", SQUARE), 1).save(folder, pdf=False)
    assert files_in(folder / "earlier-1") == {"exercises.tex": b"my exam"} and (folder / "notes.txt").exists()


def test_edited_files_are_kept_even_after_a_run_that_left_them_alone(again, folder, write):
    write("class/solutions.tex", "my solutions"), write("class/forms/01.html", "my form")
    assert "solutions.tex" in again(LATE) and (folder / "forms/01.html").read_text() == "my form"
    assert "forms/01.html" in again(CLASS)
    assert files_in(folder, "earlier*/**/*") == {
        "earlier-1/solutions.tex": b"my solutions",
        "earlier-2/forms/01.html": b"my form",
    }


@needs_tex
def test_pdfs_stay_only_while_they_are_true(again, folder, tmp_path):
    sa.variants(tmp_path / "p.toml", roster=CLASS, earlier=folder).save(folder)
    pdfs = files_in(folder, "*.pdf")
    assert again(CLASS) == "" and files_in(folder, "*.pdf") == pdfs and len(pdfs) == 2
    assert "exercises.pdf and solutions.pdf" in again(LATE)
    assert (files_in(folder, "*.pdf"), files_in(folder / "earlier-1")) == ({}, pdfs)


def test_a_pdf_that_the_teacher_compiled_goes_stale_too(again, folder, write):
    write("class/exercises.pdf", "compiled")
    assert again(CLASS) == "" and "exercises.pdf" in again(LATE)
    assert files_in(folder, "**/*.pdf") == {"earlier-1/exercises.pdf": b"compiled"}


def test_a_set_without_a_recorded_language_or_digests_goes_on(again, folder, write):
    record = json.loads((folder / ".symadj-set.json").read_bytes())
    write(
        "class/.symadj-set.json",
        json.dumps({key: record[key] for key in ("format", "seeds", "ids", "files", "setups")}),
    )
    edited = write("class/solutions.tex", "my solutions")
    os.utime(edited, (edited.stat().st_mtime + 60,) * 2)
    assert "written solutions.tex as" in again(LATE) and b'lang="sl"' in files_in(folder)["forms/09.html"]
    assert files_in(folder)["earlier-1/solutions.tex"] == b"my solutions"
    assert key_of(folder)["01"]["name"] == "Student A"


def test_a_late_student_alone_joins_a_set_of_release_0_1_0(folder):
    shutil.copytree(STORED / "class", folder)
    before, key = files_in(folder, "*/*"), key_of(folder)
    problems = [STORED / "class_inputs" / name for name in ("distance.toml", "loop.toml")]
    sa.variants(problems, roster=LATE, blunder=True, earlier=folder).save(folder, pdf=False)
    assert before.items() < files_in(folder).items() and list(key_of(folder)) == [*key, "09"]
    for student, row in key.items():
        for column, cell in row.items():
            now = key_of(folder)[student][column]
            assert now == cell or math.isclose(float(now), float(cell), abs_tol=1e-3)


KILLED = """
import os, sys
from pathlib import Path
from symadj.files.output import replace_together
left, replace = [int(sys.argv[2])], Path.replace
def dying(path, target):
    left[0] -= 1
    return replace(path, target) if left[0] >= 0 else os._exit(9)
Path.replace = dying
files = {"problems/01.toml": b"new", "problems/03.toml": b"new", "key.csv": None, ".symadj-set.json": b"{}"}
replace_together(Path(sys.argv[1]), files, copies={"earlier-1/key.csv": "key.csv"})
"""


@pytest.mark.parametrize("moves", range(7))
def test_a_killed_run_is_undone_by_the_next(moves, again, folder):
    before = files_in(folder)
    assert subprocess.run([sys.executable, "-c", KILLED, folder, str(moves)]).returncode == 9
    assert files_in(folder) != before and again(CLASS) == "" and files_in(folder) == before
    assert sorted(path.name for path in folder.iterdir() if path.is_dir()) == ["forms", "keys", "problems"]


def test_what_an_older_release_had_moved_when_it_was_killed_is_kept(again, folder, write):
    write(f"class/.symadj-{'a' * 32}/old0", "a key"), write(f"class/.symadj-{'b' * 32}/new0", "a draft")
    assert "cut short" in again(CLASS) and files_in(folder, "earlier*/*") == {"earlier-1/old0": b"a key"}
    assert [path.name for path in folder.glob(".symadj-*")] == [".symadj-set.json"]
