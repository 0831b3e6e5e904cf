"""A step of the procedure is printed here in numbers, with its law and the digits that later steps need."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from symadj.document.matrices import vector
from symadj.methods.matrices import has_step, step_matrix
from symadj.page.carried_digits import PrintedMatrix, printed_matrices
from symadj.page.page import Page
from symadj.procedure.step import Step
from symadj.units.quantity import Notation
from symadj.units.unit import ONE, Unit

_FIRST_PASS: WeakKeyDictionary[Page, dict[str, PrintedMatrix]] = WeakKeyDictionary()


def first_pass(page: Page) -> dict[str, PrintedMatrix]:
    """Return the matrices of an adjustment's first pass, with the digits that they are printed with."""
    if page not in _FIRST_PASS:
        model, digits = page.model, page.digits
        last_digits = {
            "v": [digits.residual(name).step for name in model.observations]
            / model.sizes(model.observations),
            "dx": [digits.value(name).step / 2 for name in model.parameters] / model.sizes(model.parameters),
        }
        _FIRST_PASS[page] = printed_matrices(
            page.result.procedure.steps, page.adjustment.matrices, lambda key: _units(page, key), last_digits
        )
    return _FIRST_PASS[page]


def _units(page: Page, key: str) -> list[Unit]:
    return [page.model.working_unit(name) for name in page.result.procedure.labels(key)[0]]


def printed_step(page: Page, key: str) -> PrintedMatrix | None:
    """Return a step with its digits, or None if the result does not have it, as when it is too large."""
    if page.result.adjustment and key in first_pass(page):
        return first_pass(page)[key]
    if not has_step(page.result, key):
        return None
    step, values = page.result.procedure.steps[key], step_matrix(page.result, key)
    if step.is_vector:
        return PrintedMatrix.alike(values, _units(page, key))
    return PrintedMatrix.symmetric(values) if step.is_symmetric else PrintedMatrix.each(np.asarray(values))


def vector_cells(page: Page, key: str, units: Sequence[Unit] | None = None) -> list[str]:
    """Return the LaTeX of each entry of a step that is a vector: with the given units, or with none.

    The list is empty if the result does not have the step.
    """
    if (printed := printed_step(page, key)) is None:
        return []
    columns = printed.values.tolist(), printed.significant.tolist(), printed.scale.tolist()
    return [
        page.rounded(entry * unit.size, Notation(unit, decimals))
        if entry and decimals
        else page.number(entry * unit.size, unit, digits, largest)
        for entry, digits, largest, decimals, unit in zip(
            *columns, printed.exact_decimals(), units or [ONE] * len(printed.values), strict=True
        )
    ]


def show_step(page: Page, step: Step) -> None:
    """Add a step's sentence, if it has one, and symbol = law = numbers.

    The numbers are left out if the result has not kept them, as when they are too many.
    """
    procedure = page.result.procedure
    sides, labels = procedure.laws.sides(step.key), procedure.labels(step.key)
    if step.phrase:
        page.say(step.phrase, number=len(labels[0]) if labels else 1, misclosures=page.cite("f"))
    if len(labels) == 2:
        page.matrix(sides, printed_step(page, step.key), labels[0], labels[1])
    elif labels:
        cells = vector_cells(page, step.key)
        page.equations([[*sides, vector(page, cells) if cells else ""]])
    else:
        printed = printed_step(page, step.key)
        page.equations([[*sides, page.number(float(printed.values)) if printed else ""]])
