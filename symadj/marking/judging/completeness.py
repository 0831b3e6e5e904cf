"""This module tells whether an entry that agrees is complete, and whether a wrong one leaves any work."""

from dataclasses import replace

import numpy as np

from symadj.document.language import language
from symadj.least_squares.linalg import Array
from symadj.marking.judging.agreement import ZERO_IN_DOUBLES
from symadj.marking.judging.by_hand import carried_step, written_digits
from symadj.marking.judging.entries import Entry
from symadj.marking.judging.findings import Finding
from symadj.marking.steps.graph import WorkedStep
from symadj.methods.results import Result
from symadj.page.digits import Digits
from symadj.page.question.tables import answer_to
from symadj.page.solution import solution_page
from symadj.page.working_units import in_page_units
from symadj.procedure.step import StepKind

_NEGLIGIBLE = 1e-9  # beside a like number: no hand calculation shows so little
_UNCHANGED = 1e-12  # relative: a true value this near the approximate one differs by rounding alone
_WHOLE = 6  # decimals; doubles give 5 mm as 4.999…
_ONE_DIGIT = 20  # halves of the last digit: a number below that has one significant digit
_ROUGH = 0.1  # relative: a number of one digit that is further off, as 1 for 0.75, shows nothing
_VALUE_DIGITS = 3  # the fewest that show a computed value


def usual_size(teacher: Result, step: WorkedStep) -> float:
    """Return the size of numbers like this step's, beside which a much smaller one may be written as 0.

    That is the largest contribution for a true error, the largest like residual for a residual, a for an
    ellipse's b, and 1 for a correlation or θ. Any other step gives 0.
    """
    errors = teacher.true_errors
    if step.kind in (StepKind.ERROR, StepKind.CONTRIBUTION) and errors and step.name in errors.contributions:
        return float(np.abs(errors.contributions[step.name]).max())
    if step.kind is StepKind.RESIDUAL and teacher.adjustment:
        alike = [teacher.model.dimensions[name] == step.dimensions for name in teacher.model.observations]
        return float(np.abs(teacher.adjustment.residuals[alike]).max())
    if teacher.precision and step.table == "ellipses" and step.names[-1] == "b":
        return float(teacher.precision.ellipses[step.names[0]].a)
    return 1.0 if step.kind in (StepKind.CORRELATION, StepKind.THETA) else 0.0


def with_completeness(
    teacher: Result, finding: Finding, step: WorkedStep, entry: Entry, right: Array
) -> Finding:
    """Return the finding on an entry that agrees, changed if it lacks cells or has too few digits.

    The verdict may become "incomplete" or "too-few-digits", since a number can agree only because it says
    next to nothing. A short number that is near enough keeps its verdict, and gets a remark.
    """
    if missing := _missing_cells(entry, right):
        return replace(finding, verdict="incomplete", phrase="incomplete", counts=(missing,))
    is_written = np.isfinite(entry.numbers)
    is_misclosure = step.kind is StepKind.VALUE and step.needs_equations  # which is 0 after the adjustment
    if (
        finding.verdict != "correct"
        or not is_written.any()
        or step.kind in (StepKind.COUNT, StepKind.VERDICT)
        or is_misclosure
    ):
        return finding
    usual = usual_size(teacher, step)
    is_blind = is_written & _matters(right, usual)
    if is_blind.any() and not entry.numbers[is_written].any() and entry.halves.max() > usual / _ONE_DIGIT:
        return finding if _is_as_printed(teacher, step, entry) else replace(finding, verdict="too-few-digits")
    if step.shape or not entry.halves or np.isclose(right, entry.numbers, _NEGLIGIBLE, 0):
        return finding
    is_coarse = written_digits(entry) == 1
    if step.kind is StepKind.CORRECTED_VALUE and step.name:
        is_coarse = _UNCHANGED * abs(right) < abs(right - teacher.start[step.name]) < entry.halves
    elif step.kind is StepKind.VALUE:
        is_coarse = 0 < written_digits(entry) < _VALUE_DIGITS
    if not is_coarse or _is_as_printed(teacher, step, entry):
        return finding
    # Nobody is asked for more than millimetres and seconds.
    is_usual = entry.halves < carried_step(teacher.model, step.dimension(()))
    is_far = not np.isclose(entry.numbers, right, _ROUGH, 0)
    if not is_usual and (is_far or step.kind in (StepKind.VALUE, StepKind.CORRECTED_VALUE)):
        return replace(finding, verdict="too-few-digits", phrase="")
    return replace(finding, phrase=finding.phrase or "few_digits")


def _is_as_printed(teacher: Result, step: WorkedStep, entry: Entry) -> bool:
    """Tell whether a single number is written with all the digits that the worked solution prints of it.

    A matrix gives False, as does a number for which no printed form is found.
    """
    if step.shape:
        return False
    if (name := step.value_in(())) in teacher.model.variables:
        last_digit = Digits(in_page_units(teacher)).value(name).step
    elif not step.is_in_working_units and (
        answer := answer_to(solution_page(teacher, language("en")), str(step.key))
    ):
        last_digit = answer.notation.step
    else:
        return False
    return bool(entry.halves <= last_digit / 2 * (1 + _NEGLIGIBLE))


def _matters(right: Array, usual: float = 0.0) -> Array:
    """Tell, for each cell, whether its right value is more than negligible beside the others and `usual`."""
    least = max(_NEGLIGIBLE * max(usual, float(np.abs(right).max())), ZERO_IN_DOUBLES)
    return np.asarray(np.abs(right) > least)


def _missing_cells(entry: Entry, right: Array) -> int:
    """Return how many cells an entry lacks. Zeros may be left blank, as may half of a symmetric matrix."""
    is_written = np.zeros(right.shape, dtype=bool)
    for cell in entry.cells:
        is_written[cell] = True
    if right.ndim == 2 and right.shape == right.T.shape and np.allclose(right, right.T, atol=0):
        is_written = is_written | is_written.T
    return int((_matters(right) & ~is_written).sum())


def makes_work_trivial(finding: Finding) -> bool:
    """Tell whether a wrong entry puts 0, 1 or the like in place of numbers that take work to go on with."""
    if finding.entry is None or finding.expected is None or not finding.cells:
        return False
    if finding.step and finding.step.kind in (StepKind.COUNT, StepKind.VERDICT):
        return False
    written = np.array(
        [finding.entry.at_data.get(cell, finding.entry.numbers[cell]) for cell in finding.cells]
    )
    right = np.array([finding.expected[cell] for cell in finding.cells])
    return not written.any() or (_are_round(written) and not _are_round(right))


def _are_round(numbers: Array) -> bool:
    """Tell whether all the numbers are whole and have one digit."""
    return bool(np.isin(np.abs(numbers).round(_WHOLE), range(10)).all())
