"""This module finds other right ways to set a problem out, as a paper's matrices show them.

They differ in their units, their signs or their parameters.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from symadj.errors import SymadjError
from symadj.formulas.tree import Name, names_in
from symadj.least_squares.linalg import Array
from symadj.marking.judging.conditions import StudentEquations, written_sides
from symadj.marking.judging.findings import Finding
from symadj.marking.steps.graph import Recalculation, WorkedStep
from symadj.methods.matrices import has_step, step_matrix
from symadj.methods.results import Result
from symadj.methods.solve import solve
from symadj.model.model import Equation
from symadj.page.working_units import in_page_units, in_units
from symadj.procedure.method import Method
from symadj.procedure.step import Stage, StepKind
from symadj.units.dimension import ANGLE, PLAIN
from symadj.units.quantity import Quantity, as_quantity, as_unit
from symadj.units.unit import CC, DEGREE, GON, METRE, MILLIGON, MINUTE, RADIAN, SECOND

_NEAR = 0.05  # of a matrix's largest cell: near enough for a convention to be tried in full
_MOST_LOOPS = 4  # whose misclosures are combined; with more, nearly any number would be some route's
_EITHER_SIGN = ("matrices/f", "matrices/k", "matrices/n", "matrices/t")
_OTHER_LETTERS = ("matrices/w", "matrices/B", "matrices/t")  # which come with a sign of their own


def _doubted(findings: Sequence[Finding]) -> list[Finding]:
    """Return the findings on entries that were read, and are wrong or only follow from a mistake."""
    return [
        finding
        for finding in findings
        if finding.verdict in ("wrong", "follows") and finding.entry and finding.step
    ]


def may_be_turned(key: str) -> bool:
    """Tell whether some schools write this entry with the other sign."""
    return key in (*_EITHER_SIGN, *_OTHER_LETTERS)


def turned_signs(findings: Sequence[Finding]) -> frozenset[str]:
    """Return the keys of the faulted entries that seem to have the opposite sign, as in Av + w = 0.

    Only a result can tell that from a slip, so without one only entries renamed to w, B or t count.
    """
    has_results = any(
        finding.stage >= Stage.RESULTS or finding.key in ("matrices/v", "matrices/dx") for finding in findings
    )
    keys = set()
    for finding in _doubted(findings):
        assert finding.entry and finding.step and finding.expected is not None
        is_renamed = finding.key in _OTHER_LETTERS and finding.key != finding.step.key
        is_free = is_renamed or (has_results and finding.key in _EITHER_SIGN)
        if is_free and np.nansum(_as_numbers(finding) * finding.expected) < 0:
            keys.add(finding.key)
    return frozenset(keys)


def _as_numbers(finding: Finding) -> Array:
    """Return an entry's cells as numbers, with each formula's value at the data."""
    assert finding.entry
    numbers = finding.entry.numbers.copy()
    for cell in finding.entry.formulas:
        numbers[cell] = finding.entry.at_data[cell]
    return numbers


def in_other_units(teacher: Result, findings: Sequence[Finding]) -> Iterator[Result]:
    """Yield the solution in each other pair of working units that explains the most wrong matrices.

    Nothing is yielded if no matrix is wrong, or if no other units explain one.
    """
    wrong = [
        finding
        for finding in _doubted(findings)
        if finding.step and finding.step.is_in_working_units and finding.step.shape
    ]
    if not any(finding.verdict == "wrong" for finding in wrong):
        return
    options, dimensions = teacher.model.options, teacher.model.dimensions.values()
    lengths, angles = [options.length_unit], [options.angle_unit]
    if any(dimension.length_power for dimension in dimensions):
        lengths += [METRE, as_unit("mm"), as_unit("cm")]
    if any(dimension.angle for dimension in dimensions):
        angles += [RADIAN, SECOND, MINUTE, DEGREE, CC, MILLIGON, GON]
    others = [in_page_units(teacher)]
    for length, angle in dict.fromkeys(product(lengths, angles)):
        others.append(in_units(teacher, length, angle))
        if others[-1] is teacher and options.sigma0 and teacher.model.has("sigma"):
            with suppress(SymadjError):  # a σ₀ that is set cannot be converted
                others[-1] = solve(teacher.model.with_options(length_unit=length, angle_unit=angle))
    by_units = {other.model.options.units: other for other in others}
    del by_units[options.units]
    explained = {
        units: sum(_explains(teacher, other, found) for found in wrong) for units, other in by_units.items()
    }
    most = max(explained.values(), default=0)
    yield from (other for units, other in by_units.items() if explained[units] == most > 0)


def _explains(teacher: Result, other: Result, finding: Finding) -> bool:
    """Tell whether a wrong matrix fits the solution `other`, in other units, better than the teacher's."""
    step, entry, right = finding.step, finding.entry, finding.expected
    assert step and entry and right is not None
    name, written = step.names[0], np.abs(entry.numbers)
    if step.sigma0_power and teacher.adjustment and other.adjustment:
        if not (has_step(teacher, name) and has_step(other, name)):
            return False
        before, after = step_matrix(teacher, name), step_matrix(other, name)
        if after.shape != written.shape:
            return False
        if np.allclose(written, np.abs(after), _NEAR, 0) and not np.allclose(after, before, _NEAR, 0):
            return True
        # These go with the reference variance, so else only their proportions tell.
        with np.errstate(all="ignore"):
            old, new = (
                np.abs(matrix) * np.nanmax(written) / np.abs(matrix).max() for matrix in (before, after)
            )
    else:
        sizes = [
            teacher.model.options.units.of(dimension).size / other.model.options.units.of(dimension).size
            for dimension in map(step.dimension, np.ndindex(step.shape))
        ]
        old, new = np.abs(right), np.abs(right) * np.reshape(sizes, step.shape)

    def is_near(values: Array) -> Array:
        return np.asarray(np.abs(written - values) <= _NEAR * values + 2 * entry.halves)

    return bool(is_near(new).sum() > is_near(old).sum())


def with_ratios_as_angles(student: StudentEquations) -> StudentEquations | None:
    """Return the student's equations with each ratio taken as an angle, or None if that changes nothing.

    Beside seconds, a side condition is multiplied by ρ, so that its coefficients are cotangents.
    """
    model = student.model
    if model.options.angle_unit == RADIAN or all(equation.dimension != PLAIN for equation in model.equations):
        return None
    equations = (
        replace(equation, dimension=ANGLE) if equation.dimension == PLAIN else equation
        for equation in model.equations
    )
    return replace(student, model=replace(model, equations=tuple(equations)))


def by_other_routes(recalculation: Recalculation, step: WorkedStep) -> Iterator[Array]:
    """Yield the values that a derived quantity has along other routes through the network.

    After a mistake the conditions no longer close, and another route differs by their misclosures. Each sum
    of those of the step's dimension is tried, with either sign; the plain value is among the results. Nothing
    is yielded for a step that is no value, or past `_MOST_LOOPS` such conditions.
    """
    model, value = recalculation.graph.model, recalculation.expected(step.key)
    alike = [equation.name for equation in model.equations if equation.dimension == step.dimensions]
    if step.kind is not StepKind.VALUE or len(alike) > _MOST_LOOPS:
        return
    misclosures = [recalculation.expected(f"misclosures/{name}") for name in alike]
    for signs in product((-1, 0, 1), repeat=len(alike)):
        yield value + sum(sign * misclosure for sign, misclosure in zip(signs, misclosures, strict=True))


def with_parameters(teacher: Result, equations: Mapping[str, Any]) -> Result | None:
    """Solve a conditional problem with the derived quantities in the student's equations as parameters.

    Return None for another method, if the student has no more equations than the teacher or names no such
    quantity, or if the solve fails.
    """
    model = teacher.model
    if teacher.method is not Method.CONDITIONAL or len(equations) <= len(model.equations):
        return None
    named: set[str] = set()
    for text in equations.values():
        with suppress(SymadjError):
            named.update(name for side in written_sides(model, text)[0] for name in names_in(side))
    variables, defining = dict(model.variables), []
    for name in (name for name in model.derived if name in named):
        derived = variables[name]
        assert derived.formula
        defining.append(Equation(f"{name}_0", Name(name), derived.formula, derived.dimension))
        variables[name] = replace(derived, role="parameter", formula=None, value=_start(teacher, name))
    if not defining:
        return None
    model = replace(model, variables=variables, equations=(*model.equations, *defining), elimination=None)
    try:
        return solve(model.with_options(method=Method.COMBINED))
    except SymadjError:
        return None


def _start(teacher: Result, name: str, shift: float = 0.0) -> Quantity:
    """Return a variable's approximate value plus `shift`, which is in SI, as a quantity in working units."""
    unit = teacher.model.working_unit(name)
    return as_quantity(f"{(teacher.start[name] + shift) / unit.size:.15e} {unit.text}".strip())


def from_student_start(teacher: Result, findings: Sequence[Finding]) -> Iterator[Result]:
    """Yield the problem solved from each set of approximate values that the student's f or δx points to.

    A student who brings in parameters also chooses their approximate values. Nothing is yielded unless f or
    δx is wrong or only follows, and has a value in each cell. f is preferred, and tried with both signs. A
    start that cannot be solved is left out.
    """
    doubted = {finding.key: finding for finding in _doubted(findings)}
    finding, names = doubted.get("matrices/f") or doubted.get("matrices/dx"), teacher.model.parameters
    if not (finding and finding.model and finding.expected is not None):
        return
    written = _as_numbers(finding)
    if not np.isfinite(written).all():
        return
    shifts = [finding.expected - written]
    if finding.key == "matrices/f":
        try:
            parametric = solve(finding.model.with_options(method=Method.PARAMETRIC))
        except SymadjError:
            return
        assert parametric.adjustment
        design, f = parametric.adjustment.matrices["A"], parametric.adjustment.matrices["f"]
        shifts = [
            np.linalg.lstsq(design, sign * written - f)[0] for sign in (1, -1) if f.shape == written.shape
        ]
    for shift in shifts:
        variables = dict(teacher.model.variables)
        for name, moved_by in zip(names, shift.tolist(), strict=True):
            size = finding.model.working_unit(name).size
            variables[name] = replace(variables[name], value=_start(teacher, name, moved_by * size))
        with suppress(SymadjError):
            yield solve(replace(teacher.model, variables=variables))
