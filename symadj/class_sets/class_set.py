"""This module draws all students' variants of all problems on a sheet."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from symadj.class_sets.earlier import EarlierSet
from symadj.class_sets.groups import by_group, draw_id
from symadj.class_sets.record import Setup
from symadj.class_sets.roster import Student
from symadj.class_sets.rules import original
from symadj.class_sets.sheet_drawing import SheetDrawer
from symadj.class_sets.stored_set import StoredSet
from symadj.class_sets.template import Draw, Template
from symadj.errors import SymadjError, SymadjWarning, at
from symadj.model.model import Model
from symadj.model.texts import texts_of
from symadj.problem.problem import Problem
from symadj.units.printing import quantity_text
from symadj.units.settings import whole_number

_Drawn = TypeVar("_Drawn", Draw, Template)


@dataclass(frozen=True)
class DrawnProblem:
    """A DrawnProblem holds one problem, each student's draw of it, and what the draws were made from."""

    template: Template
    draws: dict[str, Draw]  # by the student's id
    setup: Setup
    # By the id of each student whose problem differs in more than its draw, as a linked one does.
    templates: dict[str, Template]

    def template_of(self, student: str) -> Template:
        """Return the student's template: the class's, unless their problem differs in more than its draw."""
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
    group_by: str  # the roster's column with the groups, or ""


def draw_set(
    problems: Sequence[Problem],
    students: list[Student],
    seed: int | None,
    blunder: bool,
    stored: StoredSet,
    other_sources: Sequence[Path],
    group_by: str = "",
) -> ClassSet:
    """Draw each student's variant of each problem, keeping those of the `stored` set that still suit.

    The members of a group share one variant, and `group_by` is the column that their groups came from.
    With no `seed`, it is the earlier set's, or else 0. `blunder` plants one in each adjustment.
    `other_sources` are further files that saving must not overwrite.

    Refuse an empty list of problems, a bad seed, a blunder with no adjustment, and rules that give no
    variant. Warn of stored variants that are drawn again, of new ones that are unlike or reward copying, and
    of a varied number that a statement or a part spells out.
    """
    if not problems:
        raise SymadjError("the list of problems is empty. Give at least one.")
    if seed is None:
        seed = stored.record.seed if stored.record else 0
    with at("seed"):
        whole_number(-(2**63), 2**63)(seed)
    earlier, shared = EarlierSet(stored, int(seed)), {student.id: draw_id(student) for student in students}
    order = _earlier_first(shared, stored.ids if earlier.ids else ())
    sheet = SheetDrawer(problems, seed, blunder, earlier)
    sheet.draw(_earlier_first(dict.fromkeys(map(draw_id, by_group(students))), earlier.ids))
    drawn = [
        DrawnProblem(
            drawer.template, _by_student(draws, shared), drawer.setup, _by_student(templates, shared)
        )
        for drawer, draws, templates in zip(sheet.drawers, sheet.draws, sheet.templates, strict=True)
    ]
    kept = frozenset(student for student in order if all(shared[student] in ids for ids in sheet.kept))
    for problem in drawn:
        _warn_of_fixed_text(problem.template.model, problem.draws[order[0]])
    if blunder and not any(drawn_problem.template.original.adjustment for drawn_problem in drawn):
        raise SymadjError("a blunder can be planted only in an adjustment. Leave that option out.")
    sources = [
        *(source for drawn_problem in drawn for source in drawn_problem.template.sources),
        *other_sources,
    ]
    return ClassSet(students, drawn, int(seed), order, kept, sources, stored.language, group_by)


def _earlier_first(ids: Collection[str], earlier: Iterable[str]) -> list[str]:
    """Return the `ids`: first those that are among the `earlier` ones, in that order, and then the others."""
    return list(dict.fromkeys([*(known for known in earlier if known in ids), *ids]))


def _by_student(drawn: Mapping[str, _Drawn], draw_ids: Mapping[str, str]) -> dict[str, _Drawn]:
    """Map each student's id to what was `drawn` under their id in `draw_ids`, if anything was."""
    return {student: drawn[name] for student, name in draw_ids.items() if name in drawn}


def _warn_of_fixed_text(model: Model, draw: Draw) -> None:
    """Warn of each number with a unit that the draw varies, and that the statement or a part spells out."""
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
