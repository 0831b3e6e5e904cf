"""This module holds the drawn numbers of a variant, and turns them into its problem and its result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np
import sympy as sp

from symadj.class_sets.consistent import Blunder
from symadj.class_sets.moves import Move
from symadj.errors import at
from symadj.least_squares.linalg import Array
from symadj.methods.results import Result
from symadj.methods.solve import converged, solve
from symadj.model.model import Model
from symadj.problem.solution import Solution
from symadj.units.quantity import Quantity


@dataclass(frozen=True)
class Draw:
    """A Draw holds the numbers of one variant, the attempt that gave them, and its blunder if it has one."""

    attempt: int
    inputs: dict[str, Quantity]
    blunder: Blunder | None
    results: tuple[str, ...] = ()  # shows that two draws have the same results; empty for a kept draw
    narrow_moves: tuple[Move, ...] = ()  # of the asked results that may lie within what marking allows


@dataclass(frozen=True)
class Template:
    """A Template holds the teacher's problem and its result. With a draw, it gives a variant."""

    model: Model
    original: Result
    symbols: dict[str, sp.Symbol]
    sources: list[Path]

    def variant(self, draw: Draw) -> Model:
        """Return the teacher's problem with the numbers of `draw`. Its wording and its parts are the same."""
        return self.model.with_inputs(draw.inputs)

    def result(self, draw: Draw, **options: object) -> Result:
        """Solve the variant of `draw`, with `options` in place of the problem's.

        A variant with no solution raises an error.
        """
        with at(self.sources[0] if self.sources else ""):
            return solve(self.variant(draw).with_options(**options))

    def results(self, draws: Sequence[Draw]) -> Iterator[Result]:
        """Solve the variant of each draw, and yield the results. One with no solution raises an error.

        If the problem stops its passes early, the draws' distances from their minima are found in batches.
        """
        adjustment = self.original.adjustment
        if not adjustment or adjustment.is_converged:
            yield from map(self.result, draws)
            return
        for _, members in groupby(draws, lambda draw: draw.inputs.keys()):
            alike = list(members)
            final = converged(self.original, input_arrays([draw.inputs for draw in alike]))
            for place, draw in enumerate(alike):
                with at(self.sources[0] if self.sources else ""):
                    result = solve(self.variant(draw), final.of_set(place))
                yield result

    def solution(self, draw: Draw, **options: object) -> Solution:
        """Solve the variant of `draw` as `result` does, and return it as a public Solution."""
        return Solution(self.result(draw, **options), self.symbols, self.sources)


def input_arrays(inputs: Sequence[dict[str, Quantity]]) -> dict[str, Array]:
    """Turn a list of sets of inputs into one array of SI values for each key."""
    return {key: np.array([case_inputs[key].si for case_inputs in inputs]) for key in inputs[0]}
