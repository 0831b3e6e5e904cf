"""This module defines the record of a slip: what it does to numbers and formulas, and how a quiz uses it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import islice
from typing import Protocol, TypeVar

from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.marking.steps.graph import Alteration, Get, Meaning, WorkedStep
from symadj.model.model import Model
from symadj.procedure.step import StepKind

Change = Callable[[Array, Get], Array]  # from a step's right value to the slipped one
Changes = Iterator[Change]
Kinds = tuple[StepKind, ...]
_T = TypeVar("_T")


class Turn(IntEnum):
    """A turn says when a slip is tried. Within a turn, slips are tried in the order of their table.

    The order shows where several slips give the same entry, and in a quiz's list of wrong answers.
    """

    EARLY = -1
    USUAL = 0
    LATE = 1


class _TakesTurns(Protocol):
    @property
    def turn(self) -> Turn: ...


def in_turn(candidates: Iterable[_T], part: Callable[[_T], _TakesTurns]) -> list[_T]:
    """Return the candidates in the order that they are tried in, by the turn of the `part` of each."""
    return sorted(candidates, key=lambda candidate: part(candidate).turn)


@dataclass(frozen=True, eq=False)
class Way:
    """A way is one manner in which a slip changes numbers.

    `changes` yields each change that it can make to a step, and nothing for a step that it cannot strike.
    """

    changes: Callable[[WorkedStep, Model], Changes]
    may_be_earlier: bool = True  # It may have happened in an earlier step that was not written down.
    is_by_cell: bool = False  # It may strike single cells of a matrix.
    repeats: bool = False  # It tends to strike all steps of one kind alike.
    together: Kinds = ()  # These kinds count as one when it repeats.
    turn: Turn = Turn.USUAL

    def in_all_alike(self, index: int, kinds: Kinds, model: Model) -> Alteration:
        """Return the alteration that makes this way's change number `index` in all steps of these kinds.

        A step that has no change of that number stays as it is.
        """

        def alter(step: WorkedStep, value: Array, get: Get) -> Array:
            change = (
                next(islice(self.changes(step, model), index, None), None) if step.kind in kinds else None
            )
            return change(value, get) if change else value

        return alter


class SamplePoints(Protocol):
    """Sample points are where a written formula is compared with its `meaning`."""

    model: Model
    meaning: Meaning

    def of(self, formula: Node) -> Array:
        """Return a formula's value at each of the points."""

    def meant(self, meaning: Meaning) -> Array:
        """Return the right value of `meaning` at each of the points."""


@dataclass(frozen=True)
class InFormulas:
    """This holds how a slip is recognised in a written formula."""

    # It gives the values, at the sample points, of each function that the slip makes of the right one.
    false_values: Callable[[SamplePoints], Iterable[Array]] = lambda points: ()
    # It gives the written formula with the slip undone, in each way that it may have been made.
    repairs: Callable[[Node], Iterable[Node]] = lambda formula: ()
    # It gives what the slip makes of an entry of a derivation in symbols, from its right samples and table.
    in_derivation: Callable[[Array, str], Iterable[Array]] = lambda right, table: ()
    turn: Turn = Turn.USUAL  # The repairs of an equation ignore it, and keep the order of the table.


@dataclass(frozen=True)
class InQuiz:
    """This holds the wrong answers that a quiz foresees for a slip. Each is its first way's first change."""

    at_the_end: Kinds = ()  # It is made in the result itself, if that is of one of these kinds.
    throughout: tuple[Kinds, ...] = ()  # For each group, one answer has it in all steps of those kinds.
    turn: Turn = Turn.USUAL


@dataclass(frozen=True, eq=False)
class Slip:
    """A slip is a typical mistake that has a name. Its phrase is `slip_NAME`, with _ for each hyphen."""

    name: str
    in_numbers: tuple[Way, ...] = ()
    in_formulas: InFormulas = InFormulas()
    in_quiz: InQuiz = InQuiz()
    # In an unwritten step, most slips are named only on many digits, and never behind a written zero.
    is_common: bool = False  # A few digits are enough.
    # For a kind of entry, this gives the kinds of earlier step where a few digits are enough too.
    common_sources: Mapping[StepKind, Kinds] = field(default_factory=dict)
    explains_zero: bool = False  # It is named even behind a zero.
    supersedes: tuple["Slip", ...] = ()  # If this slip gives an entry, those are not named beside it.
