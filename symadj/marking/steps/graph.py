"""The steps of a hand calculation as a graph, so that each can be redone from a student's own figures.

Every value has a first axis over scenarios: ways of carrying rounded or unrounded intermediates.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.model.model import Model
from symadj.units.dimension import PLAIN, Dimension

SCENARIOS = 24
Get = Callable[[str], Array]


class Stage(IntEnum):
    """The order of the textbook's procedure."""

    GIVEN = 0
    STOCHASTIC = 1
    EQUATIONS = 2
    VALUES = 3
    DERIVATIVES = 4
    MATRICES = 5
    RESULTS = 6
    PRECISION = 7


@dataclass(frozen=True)
class Meaning:
    """What a formula in an entry must equal: `sign` times `of`, or times its derivative `by` a name."""

    of: str
    by: str | None = None
    sign: int = 1


@dataclass(frozen=True)
class WorkedStep:
    key: str  # as in the JSON; one that starts with ~ cannot be entered
    kind: str  # what slips go by: "value", "error", "derivative", "Q", …
    stage: Stage
    compute: Callable[[Get], Array]
    symbol: str = ""
    dimensions: Array | Dimension = PLAIN  # an array of them for a vector or a matrix
    name: str = ""  # of the quantity that it belongs to
    period: float = 0.0  # of an angle that may be written whole turns away
    meaning: Callable[[tuple[int, ...]], Meaning] | None = None  # for each cell
    formula: Node | None = None  # of a value
    from_formula: Callable[[Node, Get], Array] | None = None  # the value of another formula in its place
    is_in_working_units: bool = False
    needs_equations: bool = False  # it depends on how the equations are written

    @property
    def shape(self) -> tuple[int, ...]:
        return () if isinstance(self.dimensions, Dimension) else self.dimensions.shape

    def dimension(self, cell: tuple[int, ...]) -> Dimension:
        return self.dimensions if isinstance(self.dimensions, Dimension) else self.dimensions[cell]


Alteration = Callable[[WorkedStep, Array, Get], Array]


@dataclass
class Graph:
    """Steps are made when they are asked for, by the first of `makers` that knows the key."""

    model: Model
    makers: Sequence[Callable[[str], WorkedStep | None]]
    anchors: Callable[[str], Array | float | None] = lambda key: None  # the solver's own figure for a step
    _steps: dict[str, WorkedStep | None] = field(default_factory=dict)
    _right: dict[str, Array] = field(default_factory=dict)
    _shifts: dict[str, Array | float] = field(default_factory=dict)
    _inputs: dict[str, list[str]] = field(default_factory=dict)

    def find(self, key: str) -> WorkedStep | None:
        if key not in self._steps:
            self._steps[key] = next(filter(None, (make(key) for make in self.makers)), None)
        return self._steps[key]

    def step(self, key: str) -> WorkedStep:
        step = self.find(key)
        assert step, key
        return step

    def right(self, key: str) -> Array:
        """With no entry taken into account.

        A step that the solver also has is shifted onto the solver's figure.
        """
        if key not in self._right:
            used: dict[str, None] = {}

            def get(other: str) -> Array:
                used[other] = None
                return self.right(other)

            anchor = self.anchors(key)
            value = self._in_all_scenarios(key, get)
            self._inputs[key] = list(used)
            if anchor is not None:
                self._shifts[key] = np.nan_to_num(anchor - value[0])
                value = np.where(np.isfinite(value), anchor + (value - value[0]), anchor)
            self._right[key] = value
        return self._right[key]

    def inputs(self, key: str) -> list[str]:
        self.right(key)
        return self._inputs[key]

    def recomputed(self, key: str, get: Get) -> Array:
        if all(get(other) is self.right(other) for other in self.inputs(key)):
            return self.right(key)
        return self._in_all_scenarios(key, get) + self._shifts.get(key, 0.0)

    def _in_all_scenarios(self, key: str, get: Get) -> Array:
        step = self.step(key)
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(step.compute(get), dtype=float), (SCENARIOS, *step.shape))


class Recalculation:
    """The values of a graph's steps, when `entered` puts a student's figures in their place."""

    def __init__(self, graph: Graph, entered: Mapping[str, Alteration]) -> None:
        self.graph, self.entered = graph, entered
        self._values: dict[str, Array] = {}

    def expected(self, key: str) -> Array:
        """What the step gives from the earlier ones, before the student's own figure for it."""
        return self.graph.recomputed(key, self.value)

    def value(self, key: str) -> Array:
        if key not in self._values:
            self._values[key] = self._computed(key)
        return self._values[key]

    def has_reached(self, key: str) -> bool:
        return key in self._values

    def _computed(self, key: str) -> Array:
        value = self.graph.recomputed(key, self.value)
        return self.entered[key](self.graph.step(key), value, self.value) if key in self.entered else value


class SlippedRecalculation(Recalculation):
    """Another track with a slip in it. What the slip does not affect is not computed again."""

    def __init__(self, base: Recalculation, slip: Alteration) -> None:
        super().__init__(base.graph, base.entered)
        self._base, self._slip = base, slip

    def expected(self, key: str) -> Array:
        return self._slipped(key, super().expected(key))

    def _computed(self, key: str) -> Array:
        is_untouched = all(self.value(other) is self._base.value(other) for other in self.graph.inputs(key))
        return self._slipped(key, self._base.value(key) if is_untouched else super()._computed(key))

    def _slipped(self, key: str, value: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._slip(self.graph.step(key), value, self.value)


class Recalculations:
    """The tracks through a paper's entries, which are kept as those come in one by one."""

    def __init__(self) -> None:
        self.entered: dict[str, Alteration] = {}
        self._kept: dict[tuple[int, Alteration | None], Recalculation] = {}

    def on(self, graph: Graph, slip: Alteration | None = None) -> Recalculation:
        if (key := (id(graph), slip)) not in self._kept:
            self._kept[key] = (
                SlippedRecalculation(self.on(graph), slip) if slip else Recalculation(graph, self.entered)
            )
        return self._kept[key]

    def enter(self, key: str, figure: Alteration) -> None:
        self.entered[key] = figure
        if any(track.has_reached(key) for track in self._kept.values()):
            self._kept.clear()
