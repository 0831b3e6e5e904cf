"""This module carries on the students of a stored set who are not on the new roster.

Their files stay as they are, so their parts of the whole class's files are worked from those files.
"""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from symadj.class_sets.class_set import ClassSet, DrawnProblem
from symadj.class_sets.earlier import changed_numbers
from symadj.class_sets.groups import draw_id
from symadj.class_sets.record import file_stem
from symadj.class_sets.roster import Student
from symadj.class_sets.rules import given_quantities
from symadj.class_sets.stored_set import StoredSet
from symadj.class_sets.template import Draw, Template
from symadj.errors import SymadjError, SymadjWarning, listed
from symadj.methods.solve import solve
from symadj.problem.toml_writer import problem_text


def with_absent(drawn: ClassSet, stored: StoredSet) -> ClassSet:
    """Return a copy of the class that also has the `stored` students whom it lacks.

    One whose files cannot be read and solved is left out. Missing names are filled in from the stored set. It
    warns if the added students keep variants of a problem that has changed since.
    """
    students = {
        student.id: replace(student, name=student.name or stored.name(student.id))
        for student in drawn.students
    }
    problems = [
        replace(problem, draws=dict(problem.draws), templates=dict(problem.templates))
        for problem in drawn.problems
    ]
    members = {draw_id(student): student for student in drawn.students}
    for student in _absent(drawn, stored):
        with suppress(SymadjError):  # their files are then set aside, with a warning
            variants = [_variant(problem, stored, student, place) for place, problem in enumerate(problems)]
            for problem, (template, draw) in zip(problems, variants, strict=True):
                problem.draws[student] = draw
                if template is not problem.template:
                    problem.templates[student] = template
            absent = Student(student, stored.name(student), group=stored.group(student))
            member = members.setdefault(draw_id(absent), absent)
            if not _have_same_variants(problems, student, member.id):
                absent = replace(absent, group="")
            students[student] = absent
    order = [student for student in dict.fromkeys([*stored.ids, *drawn.order]) if student in students]
    if len(students) > len(drawn.students):
        _warn_of_other_problem(drawn, stored, [student for student in order if student not in drawn.order])
        students = {student: students[student] for student in order}
    return replace(drawn, students=list(students.values()), problems=problems, order=order)


def _have_same_variants(problems: Sequence[DrawnProblem], student: str, other: str) -> bool:
    """Tell whether two students have the same numbers in each of the `problems`."""
    pairs = (
        [problem.template_of(one).variant(problem.draws[one]) for one in (student, other)]
        for problem in problems
    )
    return student == other or not any(changed_numbers(*pair) for pair in pairs)


def _absent(drawn: ClassSet, stored: StoredSet) -> list[str]:
    """Return the ids of the stored students who are not in the class, and who are to keep their files.

    Ids are compared as file names, in any case. There are none if the number of problems has changed, or if
    nameless, numbered variants are all drawn anew, with another seed or setup.
    """
    if not stored.record or stored.problem_count != len(drawn.problems):
        return []
    is_counted = all(
        ids == [str(number + 1) for number in range(len(ids))] for ids in (stored.ids, drawn.order)
    )
    is_new = stored.record.seed != drawn.seed or _has_other_setups(drawn, stored)
    if is_counted and is_new and not any(map(stored.name, stored.ids)):
        return []  # numbered variants that are all drawn anew belong to no one
    stems = {file_stem(student).casefold() for student in drawn.order}
    return [student for student in stored.ids if file_stem(student).casefold() not in stems]


def _has_other_setups(drawn: ClassSet, stored: StoredSet) -> bool:
    setups = stored.record.setups if stored.record else []
    return bool(setups) and setups != [problem.setup for problem in drawn.problems]


def _warn_of_other_problem(drawn: ClassSet, stored: StoredSet, absent: list[str]) -> None:
    if _has_other_setups(drawn, stored):
        warnings.warn(
            f"{stored.folder}: {listed(absent)} are not on this roster, so they keep their variants of the "
            "problem as it was. To change theirs too, run again with the whole roster.",
            SymadjWarning,
            stacklevel=2,
        )


def _variant(problem: DrawnProblem, stored: StoredSet, student: str, place: int) -> tuple[Template, Draw]:
    """Return a template and a draw that give the student's stored problem. An unreadable file is refused.

    The template is the class's, unless the stored problem differs from that in more than its numbers. Then
    the stored problem is solved to make a new one.
    """
    model, template = stored.model(student, place), problem.template
    if not model:
        raise SymadjError("the student's problem cannot be read.")
    given, varied = given_quantities(model), next(iter(problem.draws.values())).inputs
    inputs = {key: given[key] for key in varied if key in given}
    draw = Draw(0, inputs, stored.blunder(student, place))
    if model.program.inputs == template.model.program.inputs:
        changes = changed_numbers(template.model, model)
        changes = {key: given[key] for key in changes if not key.endswith((".weight", ".cofactor"))}
        fitted = replace(draw, inputs=inputs | changes)
        with suppress(SymadjError):
            if problem_text(template.variant(fitted)) == problem_text(model):
                return template, fitted
    return Template(model, solve(model.with_options(samples=None)), {}, []), draw
