"""These functions state a problem in one line, and read the lines of its page."""

import symadj as sa
from symadj.document.blocks import Display
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.page.solution import write_steps


def problem_of(observations, derived, auxiliary=""):
    """Return the problem that the arguments declare. Each is a list such as "a = 3 m; b = 4 m"."""
    problem = sa.Problem()
    for name, value in _pairs(observations):
        problem.observation(name, value, sigma="10″" if "°" in value else f"0.01 {value.partition(' ')[2]}")
    for declare, formulas in ((problem.auxiliary, auxiliary), (problem.derived, derived)):
        for name, formula in _pairs(formulas):
            declare(name, formula)
    return problem


def _pairs(text):
    return [entry.strip().split(" = ", 1) for entry in text.split(";") if entry]


def rows(solution, lang="en"):
    page = solution._page(language(lang))
    write_steps(page)
    return [row for block in page.blocks if isinstance(block, Display) for row in block.rows]


def lines(solution, lang="en"):
    return [one_line(" ".join(row)) for row in rows(solution, lang)]


def has_line(solution, start, lang="en"):
    return any(f"{line} =".startswith(f"{start} =") for line in lines(solution, lang))
