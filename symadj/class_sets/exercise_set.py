"""A class set, as users get it."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from symadj import limits
from symadj.class_sets.drawing import Draw, Drawer
from symadj.class_sets.roster import Student, read_roster
from symadj.class_sets.rules import original
from symadj.class_sets.set_files import Layout, earlier_ids, file_stem, write_set
from symadj.document.language import language
from symadj.document.printable import FilePath, Headings
from symadj.errors import SymadjError, SymadjWarning, at, quoted
from symadj.loading import as_problem
from symadj.problem.problem import Problem, declarations_of, solution_of
from symadj.problem.solution import Solution
from symadj.units.printing import quantity_text
from symadj.units.settings import whole_number


@dataclass(frozen=True)
class Variant:
    """One student's part of a set."""

    id: str
    name: str
    _draws: tuple[tuple[Drawer, Draw], ...]

    @cached_property
    def solutions(self) -> list[Solution]:
        """One for each problem on the sheet."""
        return [solution_of(drawer.problem, drawer.variant(draw)) for drawer, draw in self._draws]

    @property
    def inputs(self) -> list[dict[str, str]]:
        """For each problem, the varied numbers as they are printed."""
        return [
            {key: quantity_text(quantity) for key, quantity in draw.inputs.items()} for _, draw in self._draws
        ]


class ExerciseSet:
    """What `variants` returns: a sequence of `Variant`, in the order of the roster."""

    def __init__(
        self,
        problems: list[Problem],
        students: list[Student],
        seed: int,
        blunder: bool,
        sources: list[Path],
        first: Sequence[str] = (),
    ) -> None:
        """The ids in `first` keep their variants if a later one draws the same."""
        self._students, self._seed, self._sources = students, seed, sources
        known = {student.id for student in students}
        self._order = list(
            dict.fromkeys([*(own for own in first if own in known), *(student.id for student in students)])
        )
        self._drawers: list[Drawer] = []
        self._draws: list[dict[str, Draw]] = []
        for number, problem in enumerate(problems):
            with declarations_of(problem).in_file():
                self._drawers.append(drawer := Drawer(problem, seed, number, blunder))
                self._draws.append(dict(zip(self._order, drawer.draw_all(self._order), strict=True)))
            _warn_of_fixed_text(drawer, self._draws[-1][self._order[0]])
        if blunder and not any(drawer.surveyor for drawer in self._drawers):
            raise SymadjError("a blunder can be planted only in an adjustment. Leave that option out.")
        self._variants = [
            Variant(
                student.id,
                student.name,
                tuple(
                    (drawer, draws[student.id])
                    for drawer, draws in zip(self._drawers, self._draws, strict=True)
                ),
            )
            for student in students
        ]

    def __len__(self) -> int:
        return len(self._variants)

    def __iter__(self) -> Iterator[Variant]:
        return iter(self._variants)

    def __getitem__(self, place: int) -> Variant:
        return self._variants[place]

    def save(
        self,
        folder: FilePath,
        lang: str = "en",
        *,
        results_only: bool = False,
        pdf: bool = True,
        preamble: str | None = None,
        headings: Headings = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """Write the sheets, keys, problem files and quiz; PDFs too if there is TeX.

        A failure changes nothing. `progress` is called with the steps done and their total.
        """
        layout = Layout(
            language(lang),
            results_only,
            pdf,
            preamble,
            headings or {},
            progress or (lambda done, total: None),
        )
        write_set(
            Path(folder),
            self._students,
            list(zip(self._drawers, self._draws, strict=True)),
            layout,
            {"seed": self._seed, "ids": self._order},
            self._sources,
        )


def _warn_of_fixed_text(drawer: Drawer, draw: Draw) -> None:
    texts = drawer.model.text
    for key in draw.inputs:
        typed = (
            quantity_text(quantity)
            if (quantity := original(drawer.model, key)) and quantity.unit.symbols
            else None
        )
        if typed and any(
            re.search(rf"(?<![\d.,]){re.escape(typed)}", text.replace(",", "."))
            for text in ([texts] if isinstance(texts, str) else texts.values())
        ):
            warnings.warn(
                f"the statement says {typed}, but {key} varies. Write {{{key}}} there.",
                SymadjWarning,
                stacklevel=2,
            )


def _students(count: int | None, roster: Any) -> list[Student]:
    if (count is None) == (roster is None):
        raise SymadjError("give either a count or a roster, to say how many variants are needed.")
    if roster is None:
        with at("count"):
            return [Student(str(number + 1)) for number in range(whole_number(1, limits.VARIANTS)(count))]
    if isinstance(roster, str | Path):
        students = read_roster(Path(roster))
    else:
        students = [
            Student(*map(str, entry if isinstance(entry, tuple | list) else [entry])) for entry in roster
        ]
    if not 0 < len(students) <= limits.VARIANTS:
        raise SymadjError(
            f"the roster has {len(students)} students; the limit is 1 to {limits.VARIANTS}. Split it."
        )
    seen: dict[str, Student] = {}
    for student in students:
        other = seen.setdefault(file_stem(student.id).casefold(), student)
        if other is not student:
            with at(student.place):
                clash = (
                    "is a duplicate"
                    if other.id == student.id
                    else f"would share a file name with {quoted(other.id)}"
                )
                raise SymadjError(
                    f"the id {quoted(student.id)} {clash}{other.place and f' (see {other.place})'}. Give "
                    "each student an id of their own."
                )
    return students


def variants(
    problem: Any,
    count: int | None = None,
    *,
    roster: FilePath | Sequence[Any] | None = None,
    seed: int = 0,
    blunder: bool = False,
    earlier: FilePath | None = None,
) -> ExerciseSet:
    """Draw a different variant of a problem, or of a list of problems, for each student.

    `roster` is a CSV or xlsx file, or a list of ids or of (id, name). `blunder` plants one in each
    adjustment. `earlier` is the folder of an earlier run: a new student who draws the same variant as
    one there draws again.
    """
    problems = [as_problem(own) for own in (problem if isinstance(problem, list | tuple) else [problem])]
    with at("seed"):
        whole_number(-(2**63), 2**63)(seed)
    sources = [source for own in problems for source in declarations_of(own).sources] + (
        [Path(roster)] if isinstance(roster, str | Path) else []
    )
    return ExerciseSet(
        problems,
        _students(count, roster),
        seed,
        blunder,
        sources,
        earlier_ids(Path(earlier), seed) if earlier else (),
    )
