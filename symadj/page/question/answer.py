"""An answer is what the page says of one entry that an exercise asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symadj.document.blocks import Inline, Math
from symadj.least_squares.linalg import Array
from symadj.page.point_labels import point_label
from symadj.procedure.topics import Topic
from symadj.units.dimension import PLAIN, Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import ONE

Names = tuple[str, ...]


@dataclass(frozen=True)
class Answer:
    """An answer holds an entry's symbol and right value, and the topics of the solution that lead to it."""

    symbol: str  # It is LaTeX, and empty for a verdict, which has a `title`.
    value: float  # It is in SI. A verdict has its choice's index, and an equation its misclosure.
    latex: str  # This is the value as the page prints it.
    topics: tuple[Topic, ...]
    notation: Notation = field(default_factory=lambda: Notation(ONE, 0))
    dimension: Dimension = PLAIN
    about: Names = ()  # The topics are needed for these variables only.
    points: Names = ()  # An ellipse belongs to these.
    matrix: Array | None = None  # A step of the table has this in place of a value, in working units.
    is_in_working_units: bool = False
    period: float = 0.0
    is_direction: bool = False
    uncertainty: float = 0.0  # For an adjusted value, this is the usual size of its correction or its σ.
    quotient: str = ""  # A relative error is this fraction of two numbers, in LaTeX.
    title: str = ""
    choices: Mapping[str, Inline] = field(default_factory=dict)  # A verdict is one of these, by its word.
    key: str = ""  # This is the key as `check` has it.

    @property
    def table(self) -> str:
        return self.key.partition("/")[0]

    @property
    def is_count(self) -> bool:
        """Whether it is a number of observations, parameters or conditions, which is exact."""
        return self.key in ("statistics/n", "statistics/n0", "statistics/r", "statistics/u")

    @property
    def label(self) -> Inline:
        """The entry's name for a reader: its title, or its symbol with the points of an ellipse."""
        places = [piece for point in self.points for piece in (" – ", *point_label(point))][1:]
        return (self.title,) if self.title else (Math(self.symbol), *([" (", *places, ")"] if places else []))

    @property
    def word(self) -> str:
        """The word that a verdict is entered with."""
        return list(self.choices)[int(self.value)]
