"""This module has the public face of a class set: `variants`, and the objects that it returns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import overload

from symadj.class_sets.class_set import ClassSet, draw_set
from symadj.class_sets.groups import class_of, one_per_variant
from symadj.class_sets.roster import RosterEntry
from symadj.class_sets.set_files import write_set
from symadj.class_sets.stored_set import StoredSet
from symadj.class_sets.template import Draw, Template
from symadj.class_sets.worked import SetOptions
from symadj.document.header import GivenHeader, read_header
from symadj.document.language import language
from symadj.document.printable import FilePath, Headings
from symadj.errors import listed
from symadj.marking.arguments import given_path, given_problem
from symadj.model.parts import usual_room
from symadj.problem.problem import Problem
from symadj.problem.solution import Solution
from symadj.units.printing import quantity_text


class _UnsaidSeed(int):
    """This is the type of the default seed, which gives way to an earlier set's."""


class _UnsaidLanguage(str):
    """This is the type of the default language, which gives way to an earlier set's."""


_SEED, _LANGUAGE = _UnsaidSeed(0), _UnsaidLanguage("en")


@dataclass(frozen=True, repr=False, eq=False)
class Variant:
    """A Variant is one student's part of an `ExerciseSet`.

    Attributes
    ----------
    id : str
        The student's id in the roster, or the variant's number from 1.
    name : str
        The student's name; empty if the roster has none.
    group : str
        The student's group, whose members share the variant; empty if the set has no groups.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> a = problem.observation("a", "20.0 m", error="0.1 m")
    >>> S = problem.derived("S", a**2)
    >>> problem.vary(a, choose=["30.0 m"])
    >>> (variant,) = sa.variants(problem, roster=[("0101", "Student A")])
    >>> variant
    <symadj.Variant '0101' (Student A): a = 30.0 m>
    >>> variant.inputs
    [{'a': '30.0 m'}]
    >>> variant.solutions[0].value(S)
    900.0
    """

    id: str
    name: str
    _draws: tuple[tuple[Template, Draw], ...] = field(repr=False)
    group: str = ""

    @cached_property
    def solutions(self) -> list[Solution]:
        """This list holds one `Solution` for each problem on the sheet."""
        return [template.solution(draw) for template, draw in self._draws]

    @property
    def inputs(self) -> list[dict[str, str]]:
        """This list holds each problem's varied numbers as printed, by keys such as "a" and "a.error"."""
        return [
            {key: quantity_text(quantity) for key, quantity in draw.inputs.items()} for _, draw in self._draws
        ]

    def __repr__(self) -> str:
        numbers = "; ".join(
            listed((f"{key} = {text}" for key, text in inputs.items()), most=6) for inputs in self.inputs
        )
        name = f" ({self.name})" if self.name else ""
        return f"<symadj.Variant {self.id!r}{name}: {numbers}>"


class ExerciseSet:
    """An ExerciseSet is a sequence of `Variant`, in the order of the roster. `variants` returns it.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> exercises = sa.variants(problem, count=3)
    >>> exercises
    <symadj.ExerciseSet of 'A square': 3 variants, seed 0>
    >>> [variant.id for variant in exercises]
    ['1', '2', '3']
    """

    def __init__(self, drawn: ClassSet) -> None:
        self._drawn = drawn
        self._variants = [
            Variant(
                student.id,
                student.name,
                tuple(
                    (problem.template_of(student.id), problem.draws[student.id]) for problem in drawn.problems
                ),
                student.group,
            )
            for student in drawn.students
        ]

    def __len__(self) -> int:
        return len(self._variants)

    def __iter__(self) -> Iterator[Variant]:
        return iter(self._variants)

    @overload
    def __getitem__(self, place: int) -> Variant: ...

    @overload
    def __getitem__(self, place: slice) -> list[Variant]: ...

    def __getitem__(self, place: int | slice) -> Variant | list[Variant]:
        return self._variants[place]

    def __repr__(self) -> str:
        titles = listed(
            repr(language("en").choose(problem.template.model.title)) for problem in self._drawn.problems
        )
        different = len(one_per_variant(self._drawn.students))
        count = "1 variant" if different == 1 else f"{different} variants"
        count += f" for {len(self)} students" if different < len(self) else ""
        return f"<symadj.ExerciseSet of {titles}: {count}, seed {self._drawn.seed}>"

    def save(
        self,
        folder: FilePath,
        lang: str = _LANGUAGE,
        *,
        results_only: bool = False,
        pdf: bool = True,
        preamble: str | None = None,
        headings: Headings = None,
        progress: Callable[[int, int], None] | None = None,
        header: GivenHeader = None,
        room: str | None = None,
    ) -> None:
        """Write the sheets, keys, problem files and Moodle quiz. A failure changes nothing.

        Parameters
        ----------
        folder : path
            It is made if need be. Students of an earlier set in it who are not in this one keep their files.
            Variants that change, and files in the way that symadj did not write, are kept in its folder
            earlier-1, earlier-2, …, with a warning.
        lang : str
            The language of the sheets, "en" or "sl". If it is not given, an earlier set's is kept.
        results_only : bool
            Leave the derivations out of the solutions.
        pdf : bool
            Compile the sheets too, if there is TeX.
        preamble : str, optional
            LaTeX to put before the document.
        headings : mapping, optional
            Your own wording of headings, by their keys.
        progress : callable, optional
            Called with the steps done and their total.
        header : path or dict, optional
            What stands above each sheet, as for `Sheet`.
        room : str, optional
            The height to write in after each part that declares none, such as "5 cm".

        Examples
        --------
        >>> import os
        >>> import symadj as sa
        >>> problem = sa.Problem("A square")
        >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
        >>> sa.variants(problem, count=2).save("class", pdf=False)
        >>> sorted(os.listdir("class/problems"))
        ['1.toml', '2.toml']
        """
        stored = StoredSet(given_path(folder, "folder"))
        if isinstance(lang, _UnsaidLanguage):
            lang = stored.language or self._drawn.language or str(lang)
        layout = SetOptions(
            language(lang),
            results_only,
            pdf,
            preamble,
            headings or {},
            progress,
            None if header is None else read_header(header),
            usual_room(room),
        )
        write_set(stored, self._drawn, layout)


def variants(
    problem: Problem | FilePath | Sequence[Problem | FilePath],
    count: int | None = None,
    *,
    roster: FilePath | Iterable[RosterEntry] | None = None,
    seed: int = _SEED,
    blunder: bool = False,
    earlier: FilePath | None = None,
    group_by: str | None = None,
) -> ExerciseSet:
    """Draw a different variant of a problem for each student, or for each group of an exam.

    Parameters
    ----------
    problem : Problem or path, or a list of them
        Several problems make one sheet. `Problem.vary` and `Problem.require` say how each varies. One
        that takes from another on the sheet takes from the same student's variant of it.
    count : int, optional
        How many variants, numbered from 1. Give either this or `roster`.
    roster : path or list, optional
        A CSV or xlsx file, or a list of ids or of (id, name).
    seed : int
        With a student's id, it fixes that student's variant. If it is not given, the `earlier` set's is kept.
    blunder : bool
        Plant one blunder in each adjustment, and record it in the key.
    earlier : path, optional
        The folder of an earlier run. Its students keep their variants, unless the seed or the problem's
        numbers or rules have changed.
    group_by : str, optional
        A column of the roster's file. Students with the same value in it share one variant. If it is not
        given, the `earlier` set's is kept; "" gives each student a variant again.

    Returns
    -------
    ExerciseSet

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> a = problem.observation("a", "20.0 m", error="0.1 m")
    >>> S = problem.derived("S", a**2)
    >>> problem.vary(a, "10 m", "30 m", "0.5 m")
    >>> problem.require("S > 200 m^2")
    >>> exercises = sa.variants(problem, roster=["0101", "0102"], seed=1)
    >>> all(variant.solutions[0].value(S) > 200 for variant in exercises)
    True

    A late student leaves the others' variants alone:

    >>> exercises.save("class", pdf=False)
    >>> later = sa.variants(problem, roster=["0100", "0101", "0102"], earlier="class")
    >>> later[1].inputs == exercises[0].inputs
    True
    """
    problems = [
        given_problem(given) for given in (problem if isinstance(problem, list | tuple) else [problem])
    ]
    sources = [Path(roster)] if isinstance(roster, str | PathLike) else []
    stored = StoredSet(given_path(earlier, "earlier") if earlier else None)
    students, column = class_of(count, roster, group_by, stored)
    chosen = None if isinstance(seed, _UnsaidSeed) else seed
    return ExerciseSet(draw_set(problems, students, chosen, blunder, stored, sources, column))
