"""Each line `symbol = formula = number` of a page is read back in each form, and worked out again."""

import math
import random
import re

import generated
import pytest
from page_readers import Unreadable, html_sides, text_sides, text_value
from support import PROBLEM_EXAMPLES, SHARED, in_full, needs_shared

import symadj as sa
from symadj.document.blocks import Display, Document
from symadj.document.language import language
from symadj.document.render.html import as_html
from symadj.document.render.text import as_text
from symadj.document.render.unicode_math import one_line
from symadj.formulas.compiled import evaluate
from symadj.formulas.latex_reader import formula_from_latex
from symadj.formulas.parse import parse_formula
from symadj.page.solution import write_steps
from symadj.units.quantity import read_quantity

DERIVATIVE = re.compile(r"\\frac\{\\partial ?(.*)\}\{\\partial ?(.*)\}")
DISTANCE = re.compile(r"[dsDS](_.*)?")
FORMS = {
    "text": lambda documents: text_sides(as_text(documents)),
    "ASCII": lambda documents: text_sides(as_text(documents, "ascii")),
    "Windows-1250": lambda documents: text_sides(as_text(documents, "cp1250")),
    "HTML": lambda documents: html_sides(as_html(documents)),
}


def worked_lines(solution, lang="en"):
    """Yield each row of a derivative, a computed quantity or a distance, with the symbols' values there."""
    page, result = solution._page(language(lang)), solution._result
    write_steps(page)
    model, values = result.model, result.start
    computed = {page.hat(name) for name in model.computed} | {page.name(name) for name in model.computed}
    for block in page.blocks:
        if "Derived quantities" in getattr(block, "text", ""):  # adjusted readings are printed within a turn
            readings = model.directions.intersection(model.observations)
            values = result.values | {name: result.values[name] % math.tau for name in readings}
        for row in block.rows if isinstance(block, Display) else ():
            is_distance = len(row) == 3 and row[1].startswith(r"= \sqrt") and DISTANCE.fullmatch(row[0])
            if DERIVATIVE.fullmatch(row[0]) or row[0] in computed or is_distance:
                symbols = {page.name(name): values[name] for name in model.variables}
                yield row, symbols, is_distance and row[0] not in computed


def misread(row, symbols, exact, number=None):
    """Return the formats in which the row's formula is not `exact`, or its last side is not `number`."""
    # The row comes with all the page's symbols, since they decide how closely factors may stand.
    page = Document("", (Display((tuple(symbols),), "0"), Display((row,), "1")), "en")
    false = []
    for form, read in FORMS.items():
        _, *sides = read([page])
        try:
            got = [text_value(side, symbols) for side in sides]
        except (Unreadable, ArithmeticError, ValueError) as error:
            false.append((form, sides, repr(error)))
            continue
        if got[0] != pytest.approx(exact, rel=1e-9) or (
            number is not None and got[1] != pytest.approx(number)
        ):
            false.append((form, sides, got, exact))
    return false


def audit(solution):
    """Return the lines that were worked out, and those among them that are false."""
    worked, false, distances = [], [], {}
    for row, values, is_new_distance in worked_lines(solution):
        if len(row) != 3:
            continue
        row = [side.replace(r"{}^\circ C", "K") for side in row]  # it is worked on its own scale
        row[2] = "= " + row[2][2:].partition(" = ")[0]  # per radian, where another unit follows
        number = read_quantity(one_line(row[2][2:]), ".")
        symbols = values | distances
        names = {f"q{place}": symbol for place, symbol in enumerate(symbols)}
        formula = parse_formula(formula_from_latex(row[1][2:], names), names)
        exact = float(evaluate(formula, {name: symbols[symbol] for name, symbol in names.items()}))
        if is_new_distance:  # which the page has named for its derivatives
            distances[row[0]] = exact
        worked.append(row)
        if abs(exact - number.si) > 0.51 * number.notation.step + 1e-14:
            false.append((one_line(" ".join(row)), exact))
        false += misread(row, symbols, exact, number.si)
    return worked, false


def test_the_worked_examples():
    audits = [audit(in_full(name)) for name in PROBLEM_EXAMPLES]
    assert [line for _, false in audits for line in false] == []
    assert sum(len(worked) for worked, _ in audits) > 200


def test_a_long_chain(solve):
    worked, false = audit(solve(generated.traverse(6)))
    assert worked and false == []


@needs_shared
@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/c*/*.toml")), ids=lambda case: case.stem)
def test_the_course_texts(case):
    assert audit(sa.load(case).solve())[1] == []


@pytest.mark.parametrize("text", ["√ab", "a^bc", "a/b c", "sin a b", "sin a/b", "x_Ab", "sqrta", "a^2b"])
def test_the_reader_takes_no_formula_that_can_be_read_in_two_ways(text):
    with pytest.raises(Unreadable):
        text_value(text, {"a": 2, "b": 3, "c": 5, "x_A": 7})


NAMES = ["a b c l n T x_1 y_A alpha beta_2 Delta_h d_AB".split(), "a b ab d x dx m phi x_1 x_A_B".split()]
SHAPES = [
    *["({} + {})", "({} - {})", "{}*{}", "{}*{}*{}", "{}/({})", "({})/({}*{})", "(-{})", "(-{})/({})"],
    *["({})**({})", "({})**2", "({})**24", "({})**(-1)", "({})**(1/3)", "({})**(2*{})", "({})**(-{})"],
    *["sqrt({})", "sqrt(2)", "sin({})", "cos({})**2", "log({})", "exp({})", "atan({})", "atan2({}, {})"],
    *["sin(2*{})", "abs({})", "hypot({}, {})"],
    *["log10({})", "asinh({})", "max({}, {})"],
]


def random_formula(rng, names, depth, shapes=SHAPES):
    if not depth or rng.random() < 0.15:
        return rng.choice([*names, *names, "2", "3", "1.5", "10", "pi"])
    shape = rng.choice(shapes)
    return shape.format(*(random_formula(rng, names, depth - 1, shapes) for _ in range(shape.count("{}"))))


def in_python(formula, values):
    return eval(formula, {**vars(math), "abs": math.fabs, **values})


def sound_formula(rng, values, is_long):
    """Return a random formula and its value, which is of a usual size and not lost in cancellation."""
    names = list(values)
    while True:
        formula = random_formula(rng, names, rng.choice([1, 2, 2, 3, 3, 4]))
        if is_long:
            formula = " - ".join(random_formula(rng, names, 2, SHAPES[:8]) for _ in range(12))
            formula = rng.choice(["{}", "a*sqrt({})*b", "a/({})*b", "({})*(a + b)"]).format(formula)
        try:
            value, nearby = (
                in_python(formula, {k: v * f for k, v in values.items()}) for f in (1, 1 + 1e-12)
            )
            if 1e-6 < math.fabs(value) < 1e6 and 0 < abs(nearby / value - 1) < 1e-9:
                return formula, value
        except (ArithmeticError, ValueError, TypeError):
            continue


@pytest.mark.parametrize("seed", range(40))
def test_random_formulas_read_back_as_python_works_them_out(seed):
    rng, problem = random.Random(seed), sa.Problem()
    values = {name: round(rng.uniform(0.6, 1.9), 3) for name in NAMES[seed % 2]}
    for name, value in values.items():
        problem.constant(name, value)
    problem.derived("u", 2 * problem.observation("t", 1, error=0.01))
    expected = {}
    for name in "FGHKLM":
        formula, expected[name] = sound_formula(rng, values, is_long=name == "F")
        problem.derived(name, formula)
    false = []
    for row, symbols, _ in worked_lines(problem.solve(), "en" if seed % 3 else "sl"):
        if row[0] in expected:  # its first row has the formula
            false += misread(row[:2], symbols, expected.pop(row[0]))
    assert (expected, false) == ({}, [])
