"""Each printed sum and product is worked again from the printed numbers above it.

A number must come out within one and a half units of its last digit.
"""

import re

import numpy as np
import pytest
from support import PROBLEM_EXAMPLES, SHARED, in_full, needs_shared

import symadj as sa
from symadj.document.blocks import Display, Heading
from symadj.document.language import language
from symadj.page.solution import write_steps

SIZES = {"mm": 1e-3, "cm": 1e-2, "dm": 0.1, "m": 1, "km": 1e3, "ft": 0.3048, "L": 1e-3}
SIZES |= {"gon": np.pi / 200, "mgon": np.pi / 2e5, "cc": np.pi / 2e6}
MARKS = {r"^\circ": np.pi / 180, "''": np.pi / 648e3, "'": np.pi / 10800}
NUMBER = r"(-?[\d.]+)(?: \\times 10\^\{(-?\d+)\})?"
SLACK = 1.51


def read_cell(cell):
    """Return a cell's bare number, its last digit, and the size of its unit in SI (NaN if unknown)."""
    cell = re.sub(r"(?<=\d)\\,(?=\d)", "", cell.split(r"\to")[0].strip())
    parts = re.findall(r"([\d.]+)(\^\\circ|''|')", cell)
    if len(parts) > 1:
        size = MARKS[parts[-1][1]]
        count = sum(float(digits) * MARKS[mark] for digits, mark in parts) / size
        return (-count if cell[0] == "-" else count), 10.0 ** -len(parts[-1][0].partition(".")[2]), size
    digits, power, unit = re.fullmatch(NUMBER + r"(.*)", cell).groups()
    scale, unit = 10.0 ** int(power or 0), unit.removeprefix("{}").removeprefix(r"\,")
    named = re.fullmatch(r"\\mathrm\{(\w+)\}(?:\^(\d))?", unit)
    size = (
        SIZES.get(named[1], np.nan) ** int(named[2] or 1) if named else MARKS.get(unit, np.nan if unit else 1)
    )
    return float(digits) * scale, 10.0 ** -len(digits.partition(".")[2]) * scale, size


class Multiple(float):
    __array_ufunc__ = None  # so that NumPy leaves a product to this class

    def __matmul__(self, other):
        return float(self) * other

    __rmatmul__ = __matmul__


class Printed:
    """A Printed holds the number or the matrix on one side of a row, with its last digits and units."""

    def __init__(self, side):
        body = re.search(r"begin\{bmatrix\}(.*)\\end", side)
        rows = [row.split("&") for row in body[1].split(r"\\ ")] if body else [[side]]
        self.bare, self.step, self.size = np.moveaxis(
            np.array([[*map(read_cell, row)] for row in rows]), -1, 0
        )
        if side.endswith(r"\mathbf{I}"):  # a multiple of the identity, of any size
            self.bare = Multiple(self.bare.item())
            return
        self.si, self.si_step = self.bare * self.size, self.step * self.size


def sides_by_symbol(solution):
    """Return the page, and the printed numbers of the first row with each left side, which is the first
    pass's.
    """
    write_steps(page := solution._page(language("en")))
    found = {}
    for block in page.blocks:
        if isinstance(block, Heading) and "Answer" in block.text:
            break
        for left, *sides in block.rows if isinstance(block, Display) else ():
            numbers = []
            for side in sides:
                try:
                    numbers.append(Printed(side.removeprefix("= ")))
                except (AttributeError, ValueError):
                    continue
            if numbers:
                found.setdefault(re.sub(r"\\(?:mathbf|boldsymbol)\{(\\?\w+)\}", r"\1", left), numbers)
    return page, found


def misses(name, worked, printed, step):
    """Return the worked and the printed values if they differ by more than `step` allows.

    An exact number drops its last zeros, so its step may seem coarser than it is.
    """
    return [(name, worked.tolist(), printed.tolist())] if (abs(worked - printed) > SLACK * step).any() else []


LAWS = {
    "Q_e": ("A Q", lambda A, Q: A @ Q @ A.T),
    "P_e": ("Q_e", np.linalg.inv),
    "k": ("P_e f", lambda P, f: P @ f),
    "v": ("Q A k", lambda Q, A, k: Q @ A.T @ k),
    r"\Sigma_{yy}": (r"J \Sigma_{xx}", lambda J, S: J @ S @ J.T),
    "Q_{yy}": ("J Q_{xx}", lambda J, Q: J @ Q @ J.T),
}
COMBINED = {
    "N": ("B P_e", lambda B, P: B.T @ P @ B),
    "t": ("B P_e f", lambda B, P, f: B.T @ P @ f),
    r"\deltax": ("N t", np.linalg.solve),
    "k": (r"P_e f B \deltax", lambda P, f, B, dx: P @ (f - B @ dx)),
}
PARAMETRIC = {
    "N": ("A P", lambda A, P: A.T @ P @ A),
    "n": ("A P f", lambda A, P, f: A.T @ P @ f),
    r"\deltax": ("N n", lambda N, n: -np.linalg.solve(N, n)),
    "v": (r"A \deltax f", lambda A, dx, f: A @ dx + f),
}


def audit(solution):
    page, rows = sides_by_symbol(solution)
    model, worked, false = page.model, 0, []
    laws = {"parametric": PARAMETRIC, "combined": LAWS | COMBINED}.get(solution.method, LAWS)
    for name, (inputs, law) in laws.items():
        is_bordered = "C" in rows and name == r"\deltax"
        if {name, *inputs.split()} <= rows.keys() and not is_bordered and not ("J" in inputs and "l" in rows):
            result, printed = law(*(rows[symbol][-1].bare for symbol in inputs.split())), rows[name][-1]
            if name == "v":
                result = result * model.sizes(model.observations)[:, None] / printed.size
            worked, false = worked + 1, false + misses(name, result, printed.bare, printed.step)
    for total, first, second in ((r"\hat{l}", "l", "v"), (r"\hat{x}", "x_0", r"\deltax")):
        if {total, first, second} <= rows.keys():
            printed = rows[total][-1]
            result = rows[first][0].si + rows[second][-1].si
            turns = np.round((result - printed.si) / (2 * np.pi)) * (abs(printed.size) < 0.02) * 2 * np.pi
            worked, false = worked + 1, false + misses(total, result - turns, printed.si, printed.si_step)
    if {"J", r"\Deltax", r"\Deltay"} <= rows.keys():
        products = rows["J"][-1].bare * rows[r"\Deltax"][-1].bare.T * model.sizes(model.derived)[:, None]
        errors = rows[r"\Deltay"][-1]
        worked, false = worked + 1, false + misses("Δy", products.sum(1)[:, None], errors.si, errors.si_step)
        for row, name in enumerate(model.derived):
            keys = [rf"{page.indexed(chr(92) + 'Delta', by)} {page.name(name)}" for by in model.observations]
            terms = {column: rows[key][-1] for column, key in enumerate(keys) if key in rows}
            for column, term in terms.items():
                worked, false = (
                    worked + 1,
                    false + misses(keys[column], products[row, column], term.si, term.si_step),
                )
            if terms:
                total = rows[page.error(name)][-1]
                false += misses(name, sum(term.si for term in terms.values()), total.si, total.si_step)
            value, true = rows[page.name(name)][-1], rows[page.plain.symbol(name).accented(r"\bar").latex][-1]
            result = value.si % (2 * np.pi) if name in model.directions else value.si
            worked, false = worked + 1, false + misses(name, result + errors.si[row], true.si, true.si_step)
    return worked, false


def test_the_worked_examples():
    audits = {name: audit(in_full(name)) for name in PROBLEM_EXAMPLES}
    assert {name: false for name, (_, false) in audits.items() if false} == {}
    assert sum(worked for worked, _ in audits.values()) > 200


@needs_shared
@pytest.mark.parametrize(
    "folder", ["cases/conditional", "cases/covariance", "cases/true_error", "exercises/*"]
)
def test_outside_exercises(folder):
    audits = {file.name: audit(sa.load(file).solve()) for file in sorted(SHARED.glob(f"{folder}/*.toml"))}
    assert {name: false for name, (_, false) in audits.items() if false} == {}
    assert sum(worked for worked, _ in audits.values()) > 0
