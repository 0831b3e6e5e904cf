"""This script measures how `check` marks the student of calculator.py. Run it with tests/ on the path."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from calculator import Paper, Sheet, with_a_slip
from support import PROBLEM_EXAMPLES, SHARED, example_file

import symadj as sa
from symadj.problem.problem import model_of
from symadj.problem.toml_writer import problem_text

# A right paper for each problem, and one with a slip. Lower numbers served to find the marker's faults.
PAPERS = range(20, 40)


def counts_of(file):
    counts, problem = Counter(), sa.load(file)
    problem.marking(tolerance="hand")
    sheet = Sheet(problem_text(model_of(problem)))
    for seed in (f"{file.stem} {number}" for number in PAPERS):
        for paper in (Paper(sheet, seed), with_a_slip(sheet, seed)):
            mistake = sa.check(problem, paper.answers).first_mistake
            counts[bool(paper.slip), bool(mistake)] += 1
            if bool(paper.slip) != bool(mistake):
                print(f"{seed}: {mistake or 'the slip passes'}", flush=True)
    return counts


if __name__ == "__main__":
    files = [*map(example_file, PROBLEM_EXAMPLES), *sorted(SHARED.glob("exercises/section_1_13/*.toml"))]
    with ProcessPoolExecutor() as pool:
        counts = sum(pool.map(counts_of, files), Counter())
    print(f"right papers: {counts[False, True]} with a wrong, {counts[False, False]} without")
    print(f"papers with a slip: {counts[True, False]} pass, {counts[True, True]} do not")
