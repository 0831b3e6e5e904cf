"""Simulated students are marked: some take their numbers from the solution, and one works alone."""

import random
import tomllib
from collections import Counter

import pytest
from calculator import Paper, Sheet
from students import Student, work
from support import PROBLEM_EXAMPLES, example_file, run, solved

import symadj as sa
from symadj.marking.marking import Marking, findings_of, reference
from symadj.marking.reading.answers import read_answers
from symadj.problem.problem import model_of
from symadj.problem.toml_writer import problem_text

SHARES = 6  # the examples are split into this many parts, so that the workers share them
# The planted slips that marking is known to find but not to name, as (example, entry, slip).
# Here the student writes adjusted/b_5 in kelvins with no unit, and it is read as °C.
NOT_NAMED = {("parametric_04_thermometer.toml", "adjusted/b_5", "sign")}


def marked(teacher, student):
    return Marking(teacher, read_answers(student.answers), hints=False)


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_right_work_is_correct_however_it_is_rounded(name, tally):
    teacher = reference(sa.load(example_file(name)))
    for digits, carries_rounded in ((3, True), (4, False), (5, True)):
        items = marked(teacher, work(solved(name), Student(digits, carries_rounded))).items
        assert items and {key: item for key, item in items.items() if item["verdict"] != "correct"} == {}
        tally({"right work, all correct": 1})


def planted(name):
    """Plant one slip of each kind that the example allows, and yield its key, its kind and the marking."""
    rng, teacher = random.Random(name), reference(sa.load(example_file(name)))
    possible = work(solved(name), Student()).possible
    for kind in sorted({kind for _, kind in possible}):
        key, _ = slip = rng.choice([option for option in possible if option[1] == kind])
        student = Student(carries_rounded=rng.random() < 0.5, slip=slip)
        yield key, kind, marked(teacher, work(solved(name), student))


@pytest.mark.parametrize("share", range(SHARES))
def test_a_planted_slip_is_found_and_named(share, tally):
    names, counts = PROBLEM_EXAMPLES[share::SHARES], Counter()
    not_the_only_wrong, not_named = set(), set()
    for name in names:
        for key, kind, marking in planted(name):
            # An f in seconds is a right way: the mistake shows where it is used.
            is_convention = key == "matrices/f" and kind == "angle-unit"
            assert marking.first_mistake if is_convention else marking.first_mistake == key, (name, kind)
            if [entry for entry, finding in marking.items.items() if finding["verdict"] == "wrong"] != [key]:
                not_the_only_wrong.add((name, key, kind))
            if kind not in next(finding for finding in findings_of(marking) if finding.key == key).slips:
                not_named.add((name, key, kind))
            counts["slips planted"] += 1
            counts["located"] += marking.first_mistake == key
    counts["the only wrong"] = counts["slips planted"] - len(not_the_only_wrong)
    counts["rightly named"] = counts["slips planted"] - len(not_named)
    tally(counts)
    assert counts["slips planted"] > 0
    assert not_the_only_wrong == set()
    assert not_named == {case for case in NOT_NAMED if case[0] in names}


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_a_right_paper_from_a_pocket_calculator_gets_no_wrong(name):
    problem = sa.load(example_file(name))
    problem.marking(tolerance="hand")
    paper = Paper(Sheet(problem_text(model_of(problem))), f"{name} 0")
    assert sa.check(problem, paper.answers).first_mistake is None


@pytest.mark.parametrize(
    ("name", "asked", "left_out"),
    [("covariance_02", "weights", "sigmas"), ("conditional_09", "residuals", "sigmas")],
)
def test_a_blank_asks_only_for_what_the_page_gives(name, asked, left_out):
    tables = tomllib.loads(run("check", example_file(name), "--blank").stdout)
    assert asked in tables and left_out not in tables
