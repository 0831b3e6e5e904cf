"""Simulated students: those who take their figures from the solution, and one who works alone."""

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

SHARES = 6  # of the examples, for the workers. Each must reach the rates, and so the whole does
LEAST_RATE = 0.95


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
    """One slip of each kind that the example allows, with the marking of the work that has it."""
    rng, teacher = random.Random(name), reference(sa.load(example_file(name)))
    possible = work(solved(name), Student()).possible
    for kind in sorted({kind for _, kind in possible}):
        key, _ = slip = rng.choice([own for own in possible if own[1] == kind])
        student = Student(carries_rounded=rng.random() < 0.5, slip=slip)
        yield key, kind, marked(teacher, work(solved(name), student))


@pytest.mark.parametrize("share", range(SHARES))
def test_a_planted_slip_is_found_and_named(share, tally):
    counts = Counter()
    for name in PROBLEM_EXAMPLES[share::SHARES]:
        for key, kind, marking in planted(name):
            # An f in seconds is a right way: the mistake shows where it is used.
            is_convention = key == "matrices/f" and kind == "angle-unit"
            assert marking.first_mistake if is_convention else marking.first_mistake == key, (name, kind)
            wrong = [own for own, item in marking.items.items() if item["verdict"] == "wrong"]
            counts["slips planted"] += 1
            counts["located"] += marking.first_mistake == key
            counts["the only wrong"] += wrong == [key]
            counts["rightly named"] += (
                kind in next(own for own in findings_of(marking) if own.key == key).slips
            )
    tally(counts)
    least = LEAST_RATE * counts["slips planted"]
    assert least > 0 and counts["the only wrong"] >= least and counts["rightly named"] >= least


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
