"""The steps of a hand calculation form a graph, so that each can be redone from a student's numbers.

Every value has a first axis over scenarios: ways of carrying rounded or unrounded intermediates.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.model.model import Model
from symadj.procedure.step import Stage, StepKind
from symadj.units.dimension import PLAIN, Dimension

SCENARIOS = 24


class Inner(Enum):
    """An inner step is worked on the way to others, and has no entry of its own in an answer file."""

    START = auto()  # It is the value of a variable or an equation before the adjustment.
    START_SLOPE = auto()  # It is a derivative before the adjustment.
    FINAL_SLOPE = auto()  # It is a derivative after the adjustment.
    APRIORI_SIGMA = auto()
    COFACTOR = auto()  # Like a covariance, it belongs to two variables, and is in SI.
    COVARIANCE = auto()
    JOINT_COFACTORS = auto()  # It is the matrix of the adjusted observations and the parameters together.
    POINT_COVARIANCES = auto()  # It holds σ_y², σ_x² and σ_yx of a point, or of the difference of two.

    def of(self, *names: str) -> InnerKey:
        """Return the key of this inner step for the named variables, equations or points."""
        return InnerKey(self, names)


@dataclass(frozen=True)
class InnerKey:
    step: Inner
    names: tuple[str, ...]

    def __str__(self) -> str:
        return "/".join([self.step.name, *self.names])


Key = str | InnerKey  # A string is the key of an entry, as `check` gives it.
Get = Callable[[Key], Array]


@dataclass(frozen=True)
class Meaning:
    """A formula in an entry must equal `sign` times `of`, or times its derivative `by` a name."""

    of: str
    by: str | None = None
    sign: int = 1


@dataclass(frozen=True)
class WorkedStep:
    """A worked step is one node of the graph: a number, a vector or a matrix that follows from other steps.

    `compute` takes a function that gives the value of any other step by its key.
    """

    key: Key
    kind: StepKind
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
    gathered_values: tuple[str, ...] = ()  # A vector holds the values of these variables.
    choices: tuple[str, ...] = ()  # A verdict is the index of one of these words.
    sigma0_power: int = 0  # The step is proportional to this power of the reference σ₀.
    needs_equations: bool = False  # it depends on how the equations are written

    @property
    def table(self) -> str:
        """Return the table of an answer file that the step belongs in, or "" for an inner step."""
        return self.key.partition("/")[0] if isinstance(self.key, str) else ""

    @property
    def names(self) -> tuple[str, ...]:
        """Return the names that follow the table in the step's key."""
        return tuple(self.key.split("/")[1:]) if isinstance(self.key, str) else self.key.names

    @property
    def shape(self) -> tuple[int, ...]:
        return () if isinstance(self.dimensions, Dimension) else self.dimensions.shape

    def value_in(self, cell: tuple[int, ...]) -> str:
        """Return the name of the variable whose value stands in the cell, or "" if it holds anything else."""
        if self.kind in (StepKind.GIVEN, StepKind.VALUE, StepKind.CORRECTED_VALUE):
            return self.name
        return self.gathered_values[cell[0]] if self.gathered_values else ""

    def dimension(self, cell: tuple[int, ...]) -> Dimension:
        return self.dimensions if isinstance(self.dimensions, Dimension) else self.dimensions[cell]


Alteration = Callable[[WorkedStep, Array, Get], Array]


@dataclass
class Graph:
    """A graph makes each step when it is asked for, by the first of `makers` that knows its key."""

    model: Model
    makers: Sequence[Callable[[str], WorkedStep | None]]
    inner_step: Callable[[Inner, Sequence[str]], WorkedStep | None]
    anchors: Callable[[Key], Array | float | None] = lambda key: None  # the solver's value of a step
    _steps: dict[Key, WorkedStep | None] = field(default_factory=dict)
    _right: dict[Key, Array] = field(default_factory=dict)
    _shifts: dict[Key, Array | float] = field(default_factory=dict)
    _inputs: dict[Key, list[Key]] = field(default_factory=dict)

    def find(self, key: Key) -> WorkedStep | None:
        """Return the step of this key, or None if the problem has no such step.

        A step is made once, and then kept.
        """
        if key not in self._steps:
            self._steps[key] = self._made(key)
        return self._steps[key]

    def _made(self, key: Key) -> WorkedStep | None:
        if isinstance(key, InnerKey):
            return self.inner_step(key.step, key.names)
        return next(filter(None, (make(key) for make in self.makers)), None)

    def step(self, key: Key) -> WorkedStep:
        step = self.find(key)
        assert step, key
        return step

    def right(self, key: Key) -> Array:
        """Return a step's value in each scenario, without regard to anything that the student wrote.

        A step that the solver also computes is shifted onto the solver's value. The value is cached, with the
        keys of its inputs.
        """
        if key not in self._right:
            used: dict[Key, None] = {}

            def get(other: Key) -> Array:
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

    def inputs(self, key: Key) -> list[Key]:
        """Return the keys of the steps that this step is directly computed from."""
        self.right(key)
        return self._inputs[key]

    def recomputed(self, key: Key, get: Get) -> Array:
        """Return a step's value when `get` supplies its inputs, shifted as its right value is."""
        if all(get(other) is self.right(other) for other in self.inputs(key)):
            return self.right(key)
        return self._in_all_scenarios(key, get) + self._shifts.get(key, 0.0)

    def _in_all_scenarios(self, key: Key, get: Get) -> Array:
        step = self.step(key)
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(step.compute(get), dtype=float), (SCENARIOS, *step.shape))


class Recalculation:
    """A recalculation gives the values of a graph's steps, with the student's numbers put in by `entered`."""

    def __init__(self, graph: Graph, entered: Mapping[Key, Alteration]) -> None:
        self.graph, self.entered = graph, entered
        self._values: dict[Key, Array] = {}

    def expected(self, key: Key) -> Array:
        """Return what a step gives from the earlier ones, before the student's entry for it is put in."""
        return self.graph.recomputed(key, self.value)

    def value(self, key: Key) -> Array:
        """Return the value that later steps go on from: the student's entry, or else the expected value.

        It is computed once and kept, so `has_reached` is then true of the step.
        """
        if key not in self._values:
            self._values[key] = self._computed(key)
        return self._values[key]

    def has_reached(self, key: Key) -> bool:
        """Tell whether the value of this step has already been computed."""
        return key in self._values

    def _computed(self, key: Key) -> Array:
        value = self.graph.recomputed(key, self.value)
        return self.entered[key](self.graph.step(key), value, self.value) if key in self.entered else value


class SlippedRecalculation(Recalculation):
    """This repeats `base` with a slip in it, and computes again only what the slip affects."""

    def __init__(self, base: Recalculation, slip: Alteration) -> None:
        super().__init__(base.graph, base.entered)
        self._base, self._slip = base, slip

    def expected(self, key: Key) -> Array:
        return self._slipped(key, super().expected(key))

    def _computed(self, key: Key) -> Array:
        is_untouched = all(self.value(other) is self._base.value(other) for other in self.graph.inputs(key))
        return self._slipped(key, self._base.value(key) if is_untouched else super()._computed(key))

    def _slipped(self, key: Key, value: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._slip(self.graph.step(key), value, self.value)


class Recalculations:
    """This keeps the recalculations of one paper, while its entries come in one by one."""

    def __init__(self) -> None:
        self.entered: dict[Key, Alteration] = {}
        self._kept: dict[tuple[int, Alteration | None], Recalculation] = {}

    def on(self, graph: Graph, slip: Alteration | None = None) -> Recalculation:
        """Return the recalculation of `graph` from the entries so far, with `slip` made in it if given.

        It is kept, and returned again until `enter` makes it stale.
        """
        if (key := (id(graph), slip)) not in self._kept:
            self._kept[key] = (
                SlippedRecalculation(self.on(graph), slip) if slip else Recalculation(graph, self.entered)
            )
        return self._kept[key]

    def enter(self, key: Key, entry: Alteration) -> None:
        """Put a student's entry in a step's place, and forget all recalculations if one has used it."""
        self.entered[key] = entry
        if any(recalculation.has_reached(key) for recalculation in self._kept.values()):
            self._kept.clear()
