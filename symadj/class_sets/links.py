"""This module links the problems on a sheet that take from each other, for each student's variants."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from symadj.class_sets.template import Draw
from symadj.methods.solve import solve
from symadj.model.declarations import Declarations, Declared
from symadj.problem.problem import Problem, declarations_of, model_of, problem_of
from symadj.problem.solution import Solution

_PAGE_OPTIONS = ("hide", "show", "samples", "seed")  # these change nothing that is taken


class Links:
    """Links tell, for each problem on a sheet, what it takes from the others, directly or through a step that
    is not on the sheet.
    """

    def __init__(self, problems: Sequence[Problem]) -> None:
        self._sheet = [declarations_of(problem) for problem in problems]
        self._places: dict[int, int | None] = {}  # by the id of a step
        self._sources: dict[int, frozenset[int]] = {}
        self.taken = [self.linked_names(declared) for declared in self._sheet]
        self.sources = [self._sources_of(declared) for declared in self._sheet]
        # A problem has all the sources of its sources, and so comes after them.
        self.order = sorted(range(len(problems)), key=lambda place: len(self.sources[place]))

    def place_of(self, step: Declarations) -> int | None:
        """Return the place on the sheet of the problem that `step` solved, or None. It is cached."""
        if id(step) not in self._places:
            places = (place for place, declared in enumerate(self._sheet) if _is_solved_by(declared, step))
            self._places[id(step)] = next(places, None)
        return self._places[id(step)]

    def _behind(self, step: Declarations) -> frozenset[int]:
        """Return the places of the problems whose variants change the results of `step`, itself included."""
        place = self.place_of(step)
        return self._sources_of(step) if place is None else self._sources_of(self._sheet[place]) | {place}

    def _sources_of(self, declared: Declarations) -> frozenset[int]:
        if id(declared) not in self._sources:
            behind = (self._behind(step) for step, _ in declared.steps.values())
            self._sources[id(declared)] = frozenset().union(*behind)
        return self._sources[id(declared)]

    def linked_names(self, declared: Declarations) -> list[str]:
        """Return the names that a problem takes, and that depend on a variant on the sheet."""
        return [name for name, (step, _) in declared.steps.items() if self._behind(step)]

    def adjusted_off_sheet(self, declared: Declarations) -> Iterator[int]:
        """Yield the places whose results reach the problem through an adjustment that is not on the sheet."""
        for step in {id(step): step for step, _ in declared.steps.values()}.values():
            if self.place_of(step) is None:
                yield from self._sources_of(step) if step.equations else self.adjusted_off_sheet(step)


def _is_solved_by(declared: Declarations, step: Declarations) -> bool:
    """Tell whether a problem is the one that `step` solved. It may have gained wanted quantities since."""
    if declared.sources and step.sources and declared.sources[0].resolve() != step.sources[0].resolve():
        return False
    added = [variable for name, variable in declared.variables.items() if name not in step.variables]
    if declared.title != step.title or any("formula" not in variable.parts for variable in added):
        return False

    def content(version: Declarations) -> str:
        variables = [version.variables.get(name) for name in step.variables]
        return repr(
            (variables, version.equations, version.correlations, version.matrices, list(version.steps))
        )

    return content(declared) == content(step)


class StudentSteps:
    """StudentSteps hold one student's variants so far, from which that student's later problems take."""

    def __init__(self, links: Links) -> None:
        self._links = links
        self.variants: dict[int, tuple[Problem, Draw]] = {}  # by their places on the sheet
        # Each step is solved once, so that all that is taken from it shares its errors.
        self._solutions: dict[object, Solution] = {}

    def retaken(self, problem: Problem) -> Problem:
        """Return a copy of the problem that takes its values from the student's variants, not the teacher's.

        The earlier steps are solved as needed. What the teacher changed in a variable after taking it is
        kept.
        """
        twin = copy(problem)
        teacher, student = declarations_of(problem), declarations_of(twin)
        for name in self._links.linked_names(teacher):
            step, as_taken = teacher.steps[name]
            del student.variables[name]
            twin.take(self._solution(step), name)
            student.variables[name] = _with_changes(
                student.variables[name], as_taken, teacher.variables[name]
            )
        student.variables = {name: student.variables[name] for name in teacher.variables}
        return twin

    def _solution(self, step: Declarations) -> Solution:
        """Solve an earlier step with the student's numbers, under the teacher's options for it.

        The solution is cached, so that all that is taken from one step shares its errors.
        """
        place = self._links.place_of(step)
        options = {key: option for key, option in step.options.items() if key not in _PAGE_OPTIONS}
        key = id(step) if place is None else (place, repr(sorted(options.items())))
        if key not in self._solutions:
            problem, draw = (self.retaken(problem_of(step)), None) if place is None else self.variants[place]
            declared = replace(declarations_of(problem), options=options)
            model = model_of(problem_of(declared))
            inputs = draw.inputs if draw else {}
            given = {key: inputs[key] for key in inputs if key.partition(".")[0] in model.program.inputs}
            self._solutions[key] = Solution(
                solve(model.with_inputs(given)), declared.symbols, declared.sources
            )
        return self._solutions[key]


def _with_changes(fresh: Declared, as_taken: Declared, now: Declared) -> Declared:
    """Return a freshly taken variable with the changes that the teacher made to it after taking it."""
    changed = {
        key
        for key in (*as_taken.parts, *now.parts)
        if repr(as_taken.parts.get(key)) != repr(now.parts.get(key))
    }
    parts = {key: part for key, part in fresh.parts.items() if key not in changed}
    return replace(fresh, parts=parts | {key: part for key, part in now.parts.items() if key in changed})
