"""Each line `symbol = formula = number` of a page is read back from its LaTeX, and worked out again."""

import re

import generated
import pytest
from support import PROBLEM_EXAMPLES, SHARED, needs_shared, solved

import symadj as sa
from symadj.document.blocks import Display
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.formulas.compiled import evaluate
from symadj.formulas.latex_reader import formula_from_latex
from symadj.formulas.parse import parse_formula
from symadj.problem.page.sections import write_steps
from symadj.units.quantity import read_quantity

DERIVATIVE = re.compile(r"\\frac\{\\partial ?(.*)\}\{\\partial ?(.*)\}")
DISTANCE = re.compile(r"[dsDS](_.*)?")


def audit(solution):
    """The lines that were worked out, and those among them that are false."""
    page, result = solution._page(language("en")), solution._result
    write_steps(page)
    model = result.model
    computed = {page.hat(name) for name in model.computed} | {page.name(name) for name in model.computed}
    worked, false, values = [], [], result.start
    symbols, distances = {name: page.name(name) for name in model.variables}, {}
    for block in page.blocks:
        values = result.values if "Derived quantities" in getattr(block, "text", "") else values
        for row in block.rows if isinstance(block, Display) else ():
            is_distance = len(row) == 3 and row[1].startswith(r"= \sqrt") and DISTANCE.fullmatch(row[0])
            if len(row) != 3 or not (DERIVATIVE.fullmatch(row[0]) or row[0] in computed or is_distance):
                continue
            if "°C" in one_line(row[1]):  # which students' LaTeX, and so the reader, never has
                continue
            number = read_quantity(one_line(row[2][2:]), ".")
            formula = parse_formula(formula_from_latex(row[1][2:], symbols), symbols)
            exact = float(evaluate(formula, values | distances))
            if is_distance and row[0] not in computed:  # which the page has named for its derivatives
                name = f"distance_{len(distances)}"
                symbols[name], distances[name] = row[0], exact
            worked.append(row)
            if abs(exact - number.si) > 0.51 * number.notation.step + 1e-14:
                false.append((one_line(" ".join(row)), exact))
    return worked, false


def test_the_worked_examples():
    audits = [audit(solved(name)) for name in PROBLEM_EXAMPLES]
    assert [line for _, false in audits for line in false] == []
    assert sum(len(worked) for worked, _ in audits) > 200


def test_a_long_chain(solve):
    worked, false = audit(solve(generated.traverse(6)))
    assert worked and false == []


@needs_shared
@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/c*/*.toml")), ids=lambda case: case.stem)
def test_the_course_texts(case):
    assert audit(sa.load(case).solve())[1] == []
