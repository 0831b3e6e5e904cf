"""The solution of an exercise is arranged here by its parts.

A part shows the topics that its answers rest on and that no earlier part has shown, and then its answers.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import nullcontext

from symadj.model.texts import stated
from symadj.page.page import Page
from symadj.page.question.answer import Answer
from symadj.page.question.closing import write_answers, write_marking_scheme
from symadj.page.question.focus import focused
from symadj.page.question.parts import AskedPart, asked_parts, open_part
from symadj.page.question.tables import answer_to
from symadj.page.section_table import Section, plain_steps
from symadj.page.sections.answer import note
from symadj.page.sections.covariance import show_due_sigmas
from symadj.page.steps import show_step
from symadj.procedure.topics import Topic, with_foundations

# These topics are written for some variables only: each for itself, or all in one matrix.
_FOR_EACH = (
    Topic.VALUES,
    Topic.TRUE_VALUES,
    Topic.EXACT_CHECK,
    Topic.LIMITS,
    Topic.VARIANCE_SHARES,
    Topic.DERIVED,
)
_TOGETHER = (Topic.SIGMAS, Topic.DERIVED_COFACTORS, Topic.DERIVED_PRECISION)
_BY_JACOBIAN = (Topic.JACOBIAN, Topic.ERRORS, Topic.OUTPUT_COVARIANCES)
_FOR_POINTS = (Topic.ELLIPSES, Topic.RELATIVE_ELLIPSES, Topic.ELLIPSOIDS)
_OF_SIGMAS = (Topic.PARAMETER_PRECISION, Topic.OBSERVATION_PRECISION, Topic.DERIVED_PRECISION)
_WITH_ROOTS = (Topic.SIGMAS, Topic.VARIANCE_SHARES, Topic.PARAMETER_PRECISION, Topic.DERIVED_PRECISION)
_NEED_NO_ROOTS = ("matrices", "derivatives", "ellipses", "relative_ellipses", "ellipsoids")
_PLOTS = {"contribution_plot": Topic.ERRORS, "linearisation_plot": Topic.EXACT_CHECK}
_EVERYTHING: frozenset[str] = frozenset()
Needs = dict[Topic, frozenset[str]]  # The variables or the points that each topic is written for.


def answers_by_part(page: Page) -> list[tuple[AskedPart, list[Answer]]]:
    """Return each part with its answers. Return nothing if there is no question, or a key has no answer."""
    found = [(part, [answer_to(page, key) for key in part.points]) for part in asked_parts(page.result)]
    is_whole = all(answer for _, answers in found for answer in answers)
    return [(part, list(filter(None, answers))) for part, answers in found] if is_whole else []


class PartWriter:
    """A part writer remembers what the earlier parts have shown. `sections` are all that the page has."""

    def __init__(self, page: Page, sections: Sequence[Section]) -> None:
        self.page, self.sections = page, sections
        self.shown: dict[Topic, list[frozenset[str]]] = defaultdict(list)
        self.notes = [key for key in page.model.notes if not page.hides(key)]
        self.can_focus = page.result.adjustment is not None or not page.model.parameters
        self._cited_for: dict[str, frozenset[str]] = {}  # A numbered equation holds only these variables.
        self._ahead: list[Answer] = []  # These are the answers of the later parts.
        self._rooted: set[str] = set()  # The standard deviations of these variables have been shown.

    def write(self, parts: Sequence[tuple[AskedPart, list[Answer]]]) -> None:
        page = self.page
        topics = with_foundations(
            topic for _, answers in parts for answer in answers for topic in answer.topics
        )
        page.is_by_part = True
        page.scales_sigmas = not topics.isdisjoint(_OF_SIGMAS)
        asked = [answer for _, answers in parts for answer in answers]
        page.asked_ellipses = {answer.points for answer in asked if answer.table.endswith("ellipses")}
        page.shows_confidence = "confidence" in page.model.options.given or any(
            answer.points and answer.key.endswith("_confidence") for answer in asked
        )
        self._write_section(self.sections[0], {Topic.FRAME: _EVERYTHING})
        self._write_notes("sketch")
        for place, (part, answers) in enumerate(parts, 1):
            later = [of_part for _, of_part in parts[place:]]
            self._ahead = [answer for of_part in later for answer in of_part]
            open_part(page, part, is_ruled=True)
            self._set_due(answers)
            self._write_topics(self._with_unknowns(self._new_needs(answers), later))
            self._write_last_steps(answers)
            is_closing = not later and "answer" in self.notes
            write_answers(page, part, answers, page.model.notes["answer"] if is_closing else "")
        self.notes = [key for key in self.notes if key != "answer"]
        self._write_topics(self._asked_by_options())
        self._write_notes(*self.notes)
        write_marking_scheme(page, parts)

    def _set_due(self, answers: Sequence[Answer]) -> None:
        """Tell the page which standard deviations and correlations these answers take from a matrix."""
        page, measured = self.page, set(self.page.model.observations)
        rooted = [
            answer
            for answer in answers
            if answer.table not in _NEED_NO_ROOTS and not set(answer.topics).isdisjoint(_WITH_ROOTS)
        ]
        names = dict.fromkeys(name for answer in rooted for name in answer.about)
        page.due_sigmas = [name for name in names if name not in self._rooted and name not in measured]
        self._rooted.update(names)
        page.due_correlations = {
            answer.about: [answer.symbol, answer.latex]
            for answer in rooted
            if answer.table == "correlations" and measured.isdisjoint(answer.about)
        }

    def _write_last_steps(self, answers: Sequence[Answer]) -> None:
        """Write what is still due from an earlier part's matrix, and divide out the relative errors."""
        page = self.page
        key = "precision" if page.result.adjustment else "sigmas_and_correlations"
        names = list(
            dict.fromkeys([*page.due_sigmas, *(name for pair in page.due_correlations for name in pair)])
        )
        if names and not page.hides(key) and not page.result.has_only_cofactors:
            page.step(key)
            show_due_sigmas(page, page.precision, names)
        if rows := [[answer.symbol, answer.quotient, answer.latex] for answer in answers if answer.quotient]:
            page.say("relative_from_absolute", number=len(rows))
            page.equations(rows)

    def _asked_by_options(self) -> Needs:
        """Return the topics that `show` or another option asks for, and that no part has shown."""
        show = self.page.model.options.show
        topics = {Topic.EXTRA, Topic.REQUIRED_SIGMAS, *([Topic.COFACTORS] if "cofactors" in show else [])}
        needs = {topic: _EVERYTHING for topic in topics if not self.shown[topic]}
        plotted = tuple(topic for key, topic in _PLOTS.items() if key in show and not self.shown[topic])
        if plotted and self.page.result.true_errors:
            needs |= self._new_needs([Answer("", 0.0, "", plotted, about=self.page.model.unknowns)])
        return needs

    def _with_unknowns(self, needs: Needs, later: Sequence[Sequence[Answer]]) -> Needs:
        """Return the needs, with the vector of unknowns added unless it was just shown for the same rows.

        It is needed with a Jacobian, or with the relations if the next part that differentiates takes just
        these. A single unknown needs no vector once an earlier part has had one.
        """
        rows = needs.get(Topic.JACOBIAN)
        if rows is None and Topic.VALUES in needs:
            coming = (self._new_needs(answers).get(Topic.JACOBIAN) for answers in later)
            rows = next((names for names in coming if names is not None), None)
            rows = rows if rows == needs[Topic.VALUES] else None
        earlier = self.shown[Topic.UNKNOWNS]
        is_new = rows is not None and earlier[-1:] != [rows] and not (earlier and len(rows) == 1)
        return needs | {Topic.UNKNOWNS: rows or _EVERYTHING} if is_new else needs

    def _new_needs(self, answers: Sequence[Answer]) -> Needs:
        """Return the topics that the answers rest on and that are still to be shown."""
        computed, needs = set(self.page.model.computed if self.can_focus else ()), Needs()
        for answer in answers:
            for topic in with_foundations(answer.topics):
                names = frozenset(
                    answer.points if topic in _FOR_POINTS else computed.intersection(answer.about)
                )
                if self._is_new(topic, names := self._unshown(topic, names)):
                    needs[topic] = needs.get(topic, _EVERYTHING) | names
        # A product with J has the rows of the J that was printed last, or else of a new one.
        if rows := frozenset().union(*(needs.get(topic, _EVERYTHING) for topic in _BY_JACOBIAN)):
            last = self.shown[Topic.JACOBIAN][-1] if self.shown[Topic.JACOBIAN] else _EVERYTHING
            needs |= {} if rows <= last else {Topic.JACOBIAN: rows}
            needs |= {topic: last if rows <= last else rows for topic in _BY_JACOBIAN if topic in needs}
        return needs

    def _unshown(self, topic: Topic, names: frozenset[str]) -> frozenset[str]:
        """Return the `names` that a topic is needed for; if it treats each alone, only those not yet shown.

        A topic that cannot be written for single names gives `_EVERYTHING`.
        """
        if topic not in (*_FOR_EACH, *_TOGETHER, *_BY_JACOBIAN, *_FOR_POINTS):
            return _EVERYTHING
        is_apart = topic in (*_FOR_EACH, Topic.JACOBIAN, Topic.ELLIPSES, Topic.ELLIPSOIDS)
        return names.difference(*self.shown[topic]) if is_apart else names

    def _is_new(self, topic: Topic, names: frozenset[str]) -> bool:
        if topic in _FOR_POINTS or (self.can_focus and topic in (*_FOR_EACH, *_TOGETHER, *_BY_JACOBIAN)):
            return bool(names) and not any(names <= earlier for earlier in self.shown[topic])
        return not self.shown[topic]

    def _write_topics(self, needs: Needs) -> None:
        # The plot of the relative ellipses holds the absolute ones too, so it is drawn only there.
        paired = {p for answer in self._ahead if len(answer.points) == 2 for p in answer.points}
        is_drawn_later = needs.get(Topic.ELLIPSES, _EVERYTHING) <= paired
        self.page.shows_relative_ellipses = Topic.RELATIVE_ELLIPSES in needs or is_drawn_later
        for section in self.sections:
            if not needs.keys().isdisjoint(section.topics):
                self._write_section(section, needs)
        for topic, names in needs.items():
            self.shown[topic].append(names)
        if Topic.VALUES in needs or Topic.DERIVED in needs:
            valued = self.page.model.program.ancestors(
                [*needs.get(Topic.VALUES, ()), *needs.get(Topic.DERIVED, ())]
            )
            self.page.valued.update(valued)
            self.shown[Topic.VALUES if Topic.VALUES in needs else Topic.DERIVED].append(frozenset(valued))
        self.page.differentiated |= needs.get(Topic.JACOBIAN, _EVERYTHING)

    def _write_section(self, section: Section, needs: Needs) -> None:
        page = self.page
        if page.hides(section.key):
            return
        (page.step if section.is_step else page.heading)(section.key)
        for topic, write in section.writers_by_topic():
            if topic in needs:
                self._write_for(topic, needs[topic], write)
        for step in plain_steps(section, page.result.procedure) if section.topics[0] in needs else ():
            show_step(page, step)
        keys = (section.key, *(["contributions"] if section.key == "propagated_errors" else []))
        self._write_notes(*(key for key in keys if not self._waits(key, section.topics[0], needs)))
        page.drop_heading()

    def _waits(self, key: str, topic: Topic, needs: Needs) -> bool:
        """Tell whether a note names a quantity for which a later part writes this topic again."""
        model = self.page.model
        if key not in self.notes or not needs.get(topic) or topic in _FOR_POINTS:
            return False
        named = {name for name, _ in stated(self.page.language.choose(model.notes[key]), model)}
        coming = [
            name
            for answer in self._ahead
            if topic in with_foundations(answer.topics)
            for name in answer.about
            if name in model.computed
        ]
        covered = model.program.ancestors(list(needs[topic].union(*self.shown[topic])))
        return bool(named.intersection(model.program.ancestors(coming)).difference(covered))

    def _write_for(self, topic: Topic, names: frozenset[str], write: Callable[[Page], None]) -> None:
        """Run a writer for these variables or points. It cites no equation that lacks one of them.

        The equations that it numbers are recorded in `_cited_for` as holding only these.
        """
        page, is_for_points = self.page, topic in _FOR_POINTS
        lacking = {tag: page.tags.pop(tag) for tag, held in self._cited_for.items() if not names <= held}
        before = dict(page.tags)
        variables, points = (page.model.derived, names) if is_for_points else (names, ())
        with focused(page, variables, points) if names else nullcontext():
            write(page)
        self._cited_for |= {
            tag: names for tag, number in page.tags.items() if names and before.get(tag) != number
        }
        page.tags = lacking | page.tags

    def _write_notes(self, *keys: str) -> None:
        for key in [key for key in self.notes if key in keys]:
            self.notes.remove(key)
            note(self.page, key)
