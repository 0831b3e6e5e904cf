"""The student of calculator.py on every example. The run's summary has the totals for docs/checking.md."""

from collections import Counter

from calculator import Paper, Sheet, with_a_slip
from support import PROBLEM_EXAMPLES, SHARED, example_file, needs_shared

import symadj as sa
from symadj.marking.answers import read_answers
from symadj.marking.marking import Marking, reference
from symadj.problem.problem import model_of
from symadj.problem.toml_writer import problem_text

PAPERS = 4  # right ones for each problem, and as many with a slip


def marked_papers(file, count=PAPERS):
    """Whether each paper has a slip, and its marking."""
    problem = sa.load(file)
    problem.marking(tolerance="hand")
    sheet, teacher = Sheet(problem_text(model_of(problem))), reference(problem)
    for seed in (f"{file.stem} {number}" for number in range(count)):
        for paper in (Paper(sheet, seed), with_a_slip(sheet, seed)):
            yield paper, Marking(teacher, read_answers(paper.answers), hints=False)


def rates(files, tally):
    counts = Counter()
    for file in files:
        for paper, marking in marked_papers(file):
            kind = "slipped" if paper.slip else "right"
            counts[f"calculator: {kind} papers"] += 1
            counts[f"calculator: {kind} papers with a wrong"] += marking.first_mistake is not None
            assert "unreadable" not in {item["verdict"] for item in marking.items.values()}
    tally(counts)
    wronged, found = (
        counts[f"calculator: {kind} papers with a wrong"] / counts[f"calculator: {kind} papers"]
        for kind in ("right", "slipped")
    )
    return wronged, 1 - found


def test_the_worked_examples(tally):
    wronged, passed = rates(map(example_file, PROBLEM_EXAMPLES), tally)
    assert wronged <= 0.02 and passed <= 0.03


@needs_shared
def test_the_exercises_of_section_1_13(tally):
    wronged, passed = rates(sorted(SHARED.glob("exercises/section_1_13/*.toml")), tally)
    assert wronged <= 0.02 and passed <= 0.03
