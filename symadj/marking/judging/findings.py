"""A finding holds what marking found about one entry, before it is put into words."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.marking.judging.entries import Cell, Entry
from symadj.marking.judging.equivalence import Counterexample
from symadj.marking.steps.graph import WorkedStep
from symadj.model.model import Model
from symadj.procedure.step import Stage


@dataclass(frozen=True)
class Finding:
    key: str
    verdict: str  # "correct", "wrong", "follows", "unreadable", "too-few-digits" or "incomplete"
    stage: Stage
    symbol: str = ""
    slip: str | None = None
    rival_slips: tuple[str, ...] = ()  # that all give the entry, so that none is the `slip`
    is_trivial: bool = False  # it follows from a mistake that left no work to do
    slip_place: str = ""  # the symbol of the earlier step that the slip was made in
    phrase: str = ""  # a remark's key in the language files
    reason: str = ""  # why it cannot be read
    names: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()
    step: WorkedStep | None = None
    model: Model | None = None  # that the step belongs to
    entry: Entry | None = None
    formula: Node | None = None  # of an equation
    cells: tuple[Cell, ...] = ()  # that are not right
    expected: Array | None = None
    counterexample: Counterexample | None = None

    @property
    def slips(self) -> tuple[str, ...]:
        """Return the slips that give the entry: the one that is named, or all the rivals."""
        return (self.slip,) if self.slip else self.rival_slips


def unreadable(key: str, reason: object) -> Finding:
    return Finding(key, "unreadable", Stage.GIVEN, reason=str(reason))


class MarkedEntry(TypedDict):
    """A marked entry is a finding as users and the JSON output get it."""

    verdict: str
    slip: str | None
    message: str
    cells: NotRequired[list[list[int]]]
