"""The members of an exam's group share one variant, and keep it when the set is written again."""

import csv
import warnings

import pytest
from support import refusal

import symadj as sa

TRIANGLE = """
title = "Triangle"
[observations]
alpha = { value = "41°33'10\\"", sigma = "10\\"" }
beta = { value = "78°57'20\\"", sigma = "10\\"" }
gamma = { value = "59°29'00\\"", sigma = "10\\"" }
[equations]
closure = "alpha + beta + gamma = 180°"
"""
CLASS = "id,name,Room\n1,Student One,B\n2,Student Two,A\n3,Student Three,B\n4,Student Four,A\n"


@pytest.fixture
def run(write, tmp_path):
    """Give a function that writes the set for a roster's text, and returns each student's problem file."""
    problem, folder = write("triangle.toml", TRIANGLE), tmp_path / "exam"

    def written(roster, **options):
        exam = sa.variants(problem, roster=write("roster.csv", roster), earlier=folder, **options)
        exam.save(folder, pdf=False)
        return {file.stem: file.read_text() for file in (folder / "problems").glob("*.toml")}

    return written


def test_a_group_has_one_variant_and_one_sheet(run, tmp_path):
    files, folder = run(CLASS, group_by="room"), tmp_path / "exam"
    assert files["1"] == files["3"] != files["2"] == files["4"]
    for name in ("exercises.tex", "solutions.tex"):
        text = (folder / name).read_text()
        assert text.count("Group A") == text.count("Group B") == 1 and "Student" not in text
        assert text.index("Group A") < text.index("Group B")
    assert (folder / "moodle.xml").read_text().count('type="cloze"') == 2
    assert "Student Three" in (folder / "forms/3.html").read_text()
    key = csv.DictReader((folder / "key.csv").read_text("utf-8-sig").splitlines())
    assert [row["group"] for row in key] == list("BABA")
    marks = sa.check_class(folder, folder / "keys", roster=tmp_path / "roster.csv")
    rows = list(csv.DictReader(marks.splitlines()))
    assert len(rows) == 4 and all(row["points"] == row["possible"] and not row["note"] for row in rows)


def test_a_variant_depends_on_the_group_and_not_on_its_members(write):
    problem = write("triangle.toml", TRIANGLE)
    first = sa.variants(problem, roster=write("a.csv", CLASS), group_by="Room")
    (other,) = sa.variants(problem, roster=write("b.csv", "Room;number\na;77\n"), group_by="Room")
    assert (other.id, other.name, other.group, other.inputs) == ("77", "", "a", first[1].inputs)
    assert "2 variants for 4 students" in repr(first)


def test_late_students_join_the_remembered_groups(run, tmp_path):
    before = run(CLASS, group_by="Room", seed=5)
    after = run("id,name,Room\n0,Late,B\n")
    assert after == before | {"0": before["1"]}
    assert not (tmp_path / "exam/moodle-new.xml").exists()
    assert run("id,name,Room\n9,Later,C\n")["9"] not in before.values()
    assert (tmp_path / "exam/moodle-new.xml").read_text().count('type="cloze"') == 1
    assert (tmp_path / "exam/exercises.tex").read_text().count("Group ") == 3
    assert not (tmp_path / "exam/earlier-1").exists()


def test_a_student_who_changes_group_leaves_the_earlier_set_whole(run, tmp_path):
    before = run(CLASS, group_by="Room")
    with pytest.warns(sa.SymadjWarning, match="the variants of 1 are no longer"):
        after = run(CLASS.replace("One,B", "One,A"))
    assert after == before | {"1": before["2"]}
    assert (tmp_path / "exam/earlier-1/problems/1.toml").read_text() == before["1"]


def test_one_damaged_file_does_not_change_its_group(run, tmp_path):
    before = run(CLASS, group_by="Room")
    (tmp_path / "exam/problems/1.toml").write_text(before["2"])
    with pytest.warns(sa.SymadjWarning):
        assert run(CLASS) == before


def test_an_absent_member_with_an_older_variant_gets_a_sheet_by_name(run, tmp_path):
    before = run(CLASS, group_by="Room")
    with pytest.warns(sa.SymadjWarning, match="no longer"):
        after = run("id,name,Room\n3,Student Three,B\n", seed=1)
    assert after["1"] == before["1"] != after["3"]
    assert "Student One (1)" in (tmp_path / "exam/exercises.tex").read_text()
    assert run("id,name,Room\n5,Late,B\n")["5"] == after["3"]


def test_an_empty_column_name_ends_the_groups(run):
    run(CLASS, group_by="Room")
    with pytest.warns(sa.SymadjWarning, match="no longer"):
        assert len(set(run(CLASS, group_by="").values())) == 4


def test_spellings_that_differ_in_case_or_spaces_are_one_group(run, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        files = run("id,g\n1,group  1\n2, Group 1\n3,Group 1 \n4,GROUP1\n5,Group 10\n6,Group 2", group_by="g")
    assert len(caught) == 1 and "GROUP1" in str(caught[0].message)
    assert len({files[student] for student in "1234"}) == 1 and len(set(files.values())) == 3
    text = (tmp_path / "exam/exercises.tex").read_text()
    assert "Group Group" not in text and text.index("Group 2") < text.index("Group 10")


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("id,name\n1,A\n", ["roster.csv", "no column", "Room", "name"]),
        ("id,name,Room\n1,One,A\n2,Two,\n3,Three\n", ["is empty", "line 3", "Two", "line 4"]),
        ("id,room,ROOM\n1,A,B\n", ["2 columns"]),
    ],
)
def test_a_roster_without_clear_groups_is_refused(run, roster, words, tmp_path):
    message = refusal(run, roster, group_by="Room")
    assert all(word in message for word in words) and not (tmp_path / "exam").exists()


def test_a_refusal_tells_of_the_remembered_column(run):
    run(CLASS, group_by="Room")
    assert "is grouped by" in refusal(run, "id,name\n7,Late\n")


def test_groups_need_a_file(write):
    assert "CSV or xlsx" in refusal(sa.variants, write("t.toml", TRIANGLE), 3, group_by="Room")
