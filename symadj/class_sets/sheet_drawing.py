"""This module draws the problems of a sheet together, so that linked ones share a student's draw."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from symadj.class_sets.drawing import Drawer
from symadj.class_sets.earlier import EarlierSet
from symadj.class_sets.likeness import warn_of_unlike
from symadj.class_sets.links import Links, StudentSteps
from symadj.class_sets.template import Draw, Template
from symadj.errors import SymadjError, SymadjWarning, listed
from symadj.problem.problem import Problem, declarations_of

_MOST_ROUNDS = 300  # of drawing a student's earlier problems again, for the sake of a later one
_ROUNDS_HELD_TO_SIGMAS = 8
_ROUNDS_HELD_ALIKE = 30


class SheetDrawer:
    """A SheetDrawer draws each student's variants of a sheet. Its lists go by the problem's place."""

    def __init__(self, problems: Sequence[Problem], seed: int, blunder: bool, earlier: EarlierSet) -> None:
        self._problems, self._earlier, self._links = problems, earlier, Links(problems)
        self._seed, self._blunder = seed, blunder
        self._unlinked = cache(self._drawer)
        self.drawers = self._drawers()
        self.draws: list[dict[str, Draw]] = [{} for _ in problems]
        self.templates: list[dict[str, Template]] = [{} for _ in problems]  # of the linked problems
        self.kept: list[set[str]] = [set() for _ in problems]
        self._misclosed: list[list[str]] = [[] for _ in problems]

    def _drawer(self, place: int, taken: Sequence[str] = (), keeps_geometry: bool = False) -> Drawer:
        with declarations_of(self._problems[place]).in_file():
            return Drawer(self._problems[place], self._seed, place, self._blunder, taken, keeps_geometry)

    def _drawers(self) -> list[Drawer]:
        """Return a drawer for each problem.

        Where a later adjustment sets conditions on what it takes, the problems behind it keep the teacher's
        geometry, since one that was drawn freely would miss those conditions by far.
        """
        drawers, bound = {}, set[int]()
        for place in reversed(self._links.order):
            drawers[place] = self._drawer(place, self._links.taken[place], place in bound)
            bound.update(self._links.adjusted_off_sheet(declarations_of(self._problems[place])))
            if drawers[place].binds_taken:
                bound.update(self._links.sources[place])
        return [drawers[place] for place in range(len(drawers))]

    def draw(self, ids: Sequence[str]) -> None:
        """Fill `draws`, `templates` and `kept` for the `ids`, keeping the earlier variants that suit.

        Warn of earlier variants that are drawn again, of new ones that are unlike or reward copying, and of
        what a link cannot give. Refuse a problem for which no variant is found.
        """
        linked = [place for place in self._links.order if self._links.sources[place]]
        for place in self._links.order:
            if place not in linked:
                self._draw_alone(place, ids)
        for student in ids if linked else ():
            self._draw_linked(student, linked)
        for place, drawer in enumerate(self.drawers):
            new = {
                student: (self.templates[place].get(student, drawer.template), self.draws[place][student])
                for student in ids
                if student not in self.kept[place]
            }
            self._earlier.warn_of_changes(place, new)
            if new:
                warn_of_unlike(drawer, new, f"problem {place + 1} on the sheet: " if self.drawers[1:] else "")
        for place in linked:
            self._warn_of_links(place, ids)

    def _draw_alone(self, place: int, ids: Sequence[str]) -> None:
        """Fill `draws` and `kept` for a problem that takes from no other. Raise if variants are too few.

        New variants differ from those of the stored students who are not in `ids` too, if the rules allow.
        """
        drawer, present = self.drawers[place], set(ids)
        with declarations_of(self._problems[place]).in_file():
            suiting = self._earlier.suiting(place, drawer, self._earlier.ids)
            kept = {student: draw for student, draw in suiting.items() if student in present}
            if len(suiting) > len(kept):
                with suppress(SymadjError):
                    self.draws[place] = drawer.draw_all(ids, suiting)
            self.draws[place] = self.draws[place] or drawer.draw_all(ids, kept)
        self.kept[place] = set(kept)

    def _draw_linked(self, student: str, linked: Sequence[int]) -> None:
        """Draw the student's `linked` problems into `draws`.

        Where one has no variant, those that it takes from are drawn again, even if they were kept. After
        `_MOST_ROUNDS` rounds an error is raised.
        """
        anew: set[int] = set()
        for turn in range(_MOST_ROUNDS):
            steps, name = StudentSteps(self._links), f"{student}\0{turn}" if turn else student
            for place in set(self._links.order).difference(linked):
                steps.variants[place] = self._problems[place], self.draws[place][student]
            failed = next(
                (place for place in linked if not self._draw_next(student, name, turn, place, steps, anew)),
                None,
            )
            if failed is None:
                return
            anew |= self._links.sources[failed]
            for place in self._links.sources[failed].difference(linked):
                others = {other: draw for other, draw in self.draws[place].items() if other != student}
                name = f"{student}\0{turn + 1}"
                # The later problem may require what no variant of the usual difficulty gives.
                drawer = (
                    self.drawers[place].by_chance() if turn >= _ROUNDS_HELD_ALIKE else self.drawers[place]
                )
                with declarations_of(self._problems[place]).in_file():
                    self.draws[place][student] = drawer.draw_all([name], others)[name]
                self.kept[place].discard(student)
        assert failed is not None
        with declarations_of(self._problems[failed]).in_file():
            raise self.drawers[failed].no_variant(student, _MOST_ROUNDS)

    def _draw_next(
        self, student: str, name: str, turn: int, place: int, steps: StudentSteps, anew: set[int]
    ) -> bool:
        """Draw the problem at `place` from the student's `steps`, add it to them, and tell if that worked.

        `name` seeds the draw. No stored variant is kept at the places in `anew`. The student's entries in
        `draws`, `templates` and `kept` are replaced, or removed on failure.
        """
        self.kept[place].discard(student)
        self.draws[place].pop(student, None)
        self.templates[place].pop(student, None)
        try:
            problem = steps.retaken(self._problems[place])
            drawer = self.drawers[place].for_student(problem)
        except SymadjError:  # a step that is not on the sheet has no solution with these numbers
            self.drawers[place].rejections["having a solution"] += 1
            return False
        draw = None
        if place not in anew and all(student in self.kept[source] for source in self._links.sources[place]):
            draw = self._earlier.suiting(place, drawer, [student]).get(student)
            # Older releases drew each problem by itself, and those sheets may have been handed out.
            if not draw and (
                draw := self._earlier.suiting(place, self._unlinked(place), [student]).get(student)
            ):
                problem = self._problems[place]
        if draw:
            self.kept[place].add(student)
        draw = draw or drawer.first_draw(name, self.draws[place].values())
        if not draw and turn >= _ROUNDS_HELD_TO_SIGMAS:
            draw = drawer.first_draw(name, self.draws[place].values(), suits_sigmas=False)
            self._misclosed[place] += [student] if draw and drawer.binds_taken else []
        if not draw:
            return False
        if problem is not self._problems[place]:
            self.templates[place][student] = drawer.template
        self.draws[place][student], steps.variants[place] = draw, (problem, draw)
        return True

    def _warn_of_links(self, place: int, ids: Sequence[str]) -> None:
        """Warn of the troubles, if any, of the problem at `place`, which takes from others on the sheet.

        Those are rules that go unused, kept variants that are not linked, and misclosures too large for the
        sigmas.
        """
        sources = listed(str(source + 1) for source in sorted(self._links.sources[place]))
        unlinked = [student for student in ids if student not in self.templates[place]]
        overridden, misclosed = self.drawers[place].overridden, list(dict.fromkeys(self._misclosed[place]))
        messages = (
            (
                overridden,
                f"its rules for {listed(overridden)} are not used, as it takes them from each student's "
                f"problem {sources}. Vary them there.",
            ),
            (
                unlinked,
                f"{listed(unlinked)} keep earlier variants that do not take from their problem {sources}. "
                "Give another seed to draw linked ones.",
            ),
            (
                misclosed,
                f"the misclosures of {listed(misclosed)} are larger than the sigmas explain, as it sets "
                f"conditions on what it takes from problem {sources}. Narrow the rules in [vary] there, or "
                "leave them out.",
            ),
        )
        for subjects, message in messages:
            if subjects:
                warnings.warn(f"problem {place + 1} on the sheet: {message}", SymadjWarning, stacklevel=2)
