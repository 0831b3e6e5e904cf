"""This module marks a paper under whichever units, signs and equations leave it the fewest faults."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from symadj.errors import SymadjError
from symadj.marking.judging.approaches import Approaches, as_worked, asked_steps, possible_choices
from symadj.marking.judging.conditions import StudentEquations, judge_equations
from symadj.marking.judging.conventions import (
    from_student_start,
    in_other_units,
    turned_signs,
    with_parameters,
    with_ratios_as_angles,
)
from symadj.marking.judging.entry_marker import EntryMarker
from symadj.marking.judging.findings import Finding, unreadable
from symadj.marking.judging.implied import implied_equations, in_order_of_equations
from symadj.methods.results import Result
from symadj.page.working_units import in_page_units
from symadj.procedure.method import Method
from symadj.procedure.step import Along
from symadj.procedure.table import STEPS

# The rows of these steps stand for the equations. Some schools write w for f.
_BY_EQUATION = {"w", *(step.key for step in STEPS if step.sides and step.sides[0].along is Along.EQUATIONS)}


def mark(teacher: Result, entries: Mapping[str, Any]) -> list[Finding]:
    """Return the findings on a paper's entries, in the order of the procedure.

    The paper is read under the units, signs and equations that leave it the fewest faults. A failure of the
    marking itself is raised as a SymadjError. So is a key that the problem asks for and does not have.
    """
    asked_steps(teacher)
    try:
        with np.errstate(all="ignore"):  # a student may write any number
            return _marked(as_worked(teacher), entries)
    except RecursionError:
        raise SymadjError(
            "the chain of formulas is too long to be marked step by step. Split the problem."
        ) from None
    except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError) as error:
        # One paper must not stop a class.
        raise SymadjError(
            f"these answers could not be marked ({type(error).__name__}: {error}). Mark them by hand, and "
            "please report this as a fault of symadj."
        ) from error


def _marked(teacher: Result, entries: Mapping[str, Any]) -> list[Finding]:
    """Mark a paper, and return the findings of the reading with the fewest faults.

    If any entry is wrong, the paper is also read with the parameters that the student's equations bring in.
    """
    prefix = "equations/"
    equations = {
        key.removeprefix(prefix): text
        for key, text in entries.items()
        if key.startswith(prefix) and teacher.adjustment
    }
    names = [equation.name for equation in teacher.model.equations]
    if teacher.model.parts and equations.keys() <= set(names):  # Parts may ask for them in any order.
        equations = {name: equations[name] for name in names if name in equations}
    others = {key: given for key, given in entries.items() if not (equations and key.startswith(prefix))}
    best = _in_any_units(teacher, equations, others)
    if _faults(best)[0] and (parametric := with_parameters(teacher, equations)):
        # With both A and B, the paper has the general form; else A or B is the design matrix.
        method = None if {"matrices/A", "matrices/B"} <= others.keys() else Method.PARAMETRIC
        found = _in_any_units(parametric, equations, others, method)
        moved = [
            _in_any_units(restarted, equations, others, method)
            for restarted in from_student_start(parametric, found)
        ]
        best = min(best, found, *moved, key=_faults)
    return best


def _in_any_units(
    teacher: Result, equations: Mapping[str, Any], others: Mapping[str, Any], method: Method | None = None
) -> list[Finding]:
    """Return the findings under the working units that leave the fewest faults.

    Other units are tried only if they may explain a wrong entry. `others` are the entries that are no
    equations, and `method` is the one to work the student's `equations` by, if given.
    """
    best = _with_any_equations(teacher, equations, others, method)
    for converted in chain(_as_on_the_page(teacher, best), in_other_units(teacher, best)):
        best = min(best, _with_any_equations(converted, equations, others, method, best), key=_faults)
        if not _faults(best)[0]:
            break
    return best


def _as_on_the_page(teacher: Result, findings: Sequence[Finding]) -> list[Result]:
    """Return a list of the result in the page's working units, if those are worth trying, or else [].

    They are if they differ from the problem's, and a wrong entry is a scalar in working units. In an exercise
    with parts, a wrong matrix counts too.
    """
    steps = (finding.step for finding in findings if finding.verdict == "wrong")
    # The sheet of an exercise with parts states the page's units, for its matrices too.
    if not any(
        step and step.is_in_working_units and (teacher.model.parts or not step.shape) for step in steps
    ):
        return []
    converted = in_page_units(teacher)
    return [converted] if converted.model.options.units != teacher.model.options.units else []


def _rows_written(entries: Mapping[str, Any]) -> int:
    """Return how many equations the student's matrices are for, or 0 if none shows it."""
    design = entries.get("matrices/A")
    if isinstance(design, list) and not isinstance(design[0], list):
        return 1
    matrices = (entries.get(f"matrices/{name}") for name in _BY_EQUATION)
    return max((len(matrix) for matrix in matrices if isinstance(matrix, list)), default=0)


def _with_any_equations(
    teacher: Result,
    equations: Mapping[str, Any],
    others: Mapping[str, Any],
    method: Method | None,
    rival: Sequence[Finding] = (),
) -> list[Finding]:
    """Return the findings under the equations that leave the fewest faults.

    Those are the written ones, the ones that A implies, or the same in another order or unit. `others` are
    the entries that are no equations. `method`, if given, is the one to work the written equations by. The
    findings may cover only some of the entries if they cannot beat `rival`.
    """
    student = None
    if equations:
        student = replace(judge_equations(teacher, equations, _rows_written(others)), method=method)
    best = _best(teacher, student, others, rival)
    if (
        (not student or student.are_valid)
        and _may_have_other_conditions(best)
        and (implied := implied_equations(teacher, student, others["matrices/A"]))
    ):
        best = min(best, _best(teacher, implied, others, rival, best), key=_faults)
    is_matrix_wrong = any(found.verdict == "wrong" and found.key.startswith("matrices/") for found in best)
    if is_matrix_wrong and student and (as_angles := with_ratios_as_angles(student)):
        best = min(best, _best(teacher, as_angles, others, rival, best), key=_faults)
    if is_matrix_wrong and (reordered := in_order_of_equations(teacher, student)):
        best = min(best, _best(*reordered, others, rival, best), key=_faults)
    if student and any(found.verdict == "unreadable" for found in student.findings):
        best = [_left_open(found) for found in best]
    return sorted([*best, *(student.findings if student else [])], key=lambda finding: finding.stage)


def _left_open(finding: Finding) -> Finding:
    """Return a finding as unreadable if it faults a step that rests on the equations.

    What rests on an equation that could not be read may well be right.
    """
    if finding.verdict in ("wrong", "follows") and finding.step and finding.step.needs_equations:
        reason = "it rests on an equation that cannot be read."
        return replace(unreadable(finding.key, reason), stage=finding.stage, symbol=finding.symbol)
    return finding


def _best(
    teacher: Result, student: StudentEquations | None, entries: Mapping[str, Any], *rivals: Sequence[Finding]
) -> list[Finding]:
    """Mark the entries under the free choices, such as σ₀ and signs, and return the least faulty findings.

    They may cover only some of the entries if they cannot beat the `rivals`.
    """
    approaches = Approaches(teacher, student)
    best: list[Finding] = []
    for choices in possible_choices(approaches, entries):
        most_wrong = min((_to_beat(found) for found in (*rivals, best) if found), default=math.inf)
        findings = EntryMarker(teacher, approaches.under(choices), entries, most_wrong).findings()
        if turned := turned_signs(findings):
            other = EntryMarker(teacher, approaches.under(choices), entries, most_wrong, turned).findings()
            findings = min(findings, other, key=_faults)
        if not best or _faults(findings) < _faults(best):
            best = findings
        if not _faults(best)[0]:
            break
    return best


def _to_beat(findings: Sequence[Finding]) -> int:
    """Return the most wrong entries that a better reading of the paper may have.

    That is as many as `findings` have, or one fewer if they have some and a slip explains each.
    """
    wrong, unexplained, _ = _faults(findings)
    return wrong if unexplained or not wrong else wrong - 1


def _may_have_other_conditions(findings: list[Finding]) -> bool:
    """Tell whether a wrong A may stand for other conditions. If a slip explains it, f must be off too."""
    wrong = {finding.key: finding for finding in findings if finding.verdict == "wrong"}
    return "matrices/A" in wrong and (not wrong["matrices/A"].slips or "matrices/f" in wrong)


def _faults(findings: Sequence[Finding]) -> tuple[int, int, int]:
    """Return what ranks a reading of a paper, where less is better.

    The three counts are of the wrong entries, of those with no slip, and (negated) of those whose only slip
    is stopping after the first pass.
    """
    wrong = [finding for finding in findings if finding.verdict == "wrong"]
    slips = [finding.slips for finding in wrong]
    return len(wrong), slips.count(()), -slips.count(("not-converged",))
