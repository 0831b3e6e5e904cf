"""This module draws all students' variants of all problems on a sheet."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from symadj.class_sets.drawing import Draw, Template
from symadj.class_sets.earlier import EarlierSet
from symadj.class_sets.record import Setup
from symadj.class_sets.roster import Student
from symadj.class_sets.rules import original
from symadj.class_sets.sheet_drawing import SheetDrawer
from symadj.class_sets.stored_set import StoredSet
from symadj.errors import SymadjError, SymadjWarning, at
from symadj.model.model import Model
from symadj.model.texts import texts_of
from symadj.problem.problem import Problem
from symadj.units.printing import quantity_text
from symadj.units.settings import whole_number


@dataclass(frozen=True)
class DrawnProblem:
    """A DrawnProblem holds one problem, each student's draw of it, and what the draws were made from."""

    template: Template
    draws: dict[str, Draw]  # by the student's id
    setup: Setup
    # By the id of each student whose problem differs in more than its draw, as a linked one does.
    templates: dict[str, Template]

    def template_of(self, student: str) -> Template:
        return self.templates.get(student, self.template)


@dataclass(frozen=True)
class ClassSet:
    """A ClassSet holds the students and their draws. It has no rule or function, so it can be pickled."""

    students: list[Student]
    problems: list[DrawnProblem]
    seed: int
    order: list[str]  # the ids as they were drawn: of two equal draws, the earlier stands
    kept: frozenset[str]  # the ids whose variants all come from an earlier run
    sources: list[Path]  # files that must not be overwritten
    language: str | None  # of the earlier set


def draw_set(
    problems: Sequence[Problem],
    students: list[Student],
    seed: int | None,
    blunder: bool,
    earlier_folder: Path | None,
    other_sources: Sequence[Path],
) -> ClassSet:
    """Draw each student's variant of each problem, keeping those in `earlier_folder` that still suit.

    With no `seed`, it is the earlier set's, or else 0. `blunder` plants one in each adjustment.
    `other_sources` are further files that saving must not overwrite.
    """
    if not problems:
        raise SymadjError("the list of problems is empty. Give at least one.")
    stored = StoredSet(earlier_folder)
    if seed is None:
        seed = stored.record.seed if stored.record else 0
    with at("seed"):
        whole_number(-(2**63), 2**63)(seed)
    earlier, known = EarlierSet(stored, int(seed)), dict.fromkeys(student.id for student in students)
    order = list(dict.fromkeys([*(student_id for student_id in earlier.ids if student_id in known), *known]))
    sheet = SheetDrawer(problems, seed, blunder, earlier)
    sheet.draw(order)
    drawn = [
        DrawnProblem(drawer.template, draws, drawer.setup, templates)
        for drawer, draws, templates in zip(sheet.drawers, sheet.draws, sheet.templates, strict=True)
    ]
    kept = frozenset(order).intersection(*sheet.kept)
    for problem in drawn:
        _warn_of_fixed_text(problem.template.model, problem.draws[order[0]])
    if blunder and not any(drawn_problem.template.original.adjustment for drawn_problem in drawn):
        raise SymadjError("a blunder can be planted only in an adjustment. Leave that option out.")
    sources = [
        *(source for drawn_problem in drawn for source in drawn_problem.template.sources),
        *other_sources,
    ]
    return ClassSet(students, drawn, int(seed), order, kept, sources, stored.language)


def _warn_of_fixed_text(model: Model, draw: Draw) -> None:
    """Warn if the statement has a number typed into it that the draw varies."""
    texts = [text for _, text, is_note in texts_of(model) if not is_note]
    for key in draw.inputs:
        quantity = original(model, key)
        if not (quantity and quantity.unit.symbols):
            continue
        typed = quantity_text(quantity)
        if any(re.search(rf"(?<![\d.,]){re.escape(typed)}", text.replace(",", ".")) for text in texts):
            warnings.warn(
                f"the statement says {typed}, but {key} varies. Write {{{key}}} there.",
                SymadjWarning,
                stacklevel=2,
            )
