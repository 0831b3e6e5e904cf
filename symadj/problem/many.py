"""Many input sets of one problem, solved in one call."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symadj.errors import SymadjError, at, listed
from symadj.least_squares.iteration import Status
from symadj.problem.inputs import input_key, known_name
from symadj.problem.methods.batch import REASONS, Batch, solve_batch
from symadj.problem.methods.solve import refuse_missing_values
from symadj.problem.model import Model
from symadj.problem.solution import Symbol, lacking
from symadj.units.arrays import array_in_si


class Solutions:
    """What `Problem.solve_many` returns: arrays in SI units and radians, with NaN for a set that failed."""

    def __init__(self, model: Model, batch: Batch) -> None:
        self._model, self._batch = model, batch

    def __len__(self) -> int:
        return len(self._batch.status)

    @property
    def ok(self) -> np.ndarray:
        """Whether each set was solved."""
        return self._batch.solved

    @property
    def failures(self) -> dict[int, str]:
        """The index of each set that failed, and why."""
        return {int(place): REASONS[Status(self._batch.status[place])] for place in np.flatnonzero(~self.ok)}

    def _row(self, table: np.ndarray | None, quantity: Symbol, what: str) -> np.ndarray:
        row = self._model.program.row[known_name(quantity, self._model.variables)]
        if table is None or row >= len(table):
            raise lacking(what)
        return np.array(table[row])

    def value(self, quantity: Symbol) -> np.ndarray:
        return self._row(self._batch.values, quantity, "value")

    def error(self, quantity: Symbol) -> np.ndarray:
        return self._row(self._batch.errors, quantity, "error")

    def sigma(self, quantity: Symbol) -> np.ndarray:
        return self._row(self._batch.sigmas, quantity, "sigma")

    def residual(self, observation: Symbol) -> np.ndarray:
        return self._row(self._batch.residuals, observation, "residual")


def solve_many(model: Model, inputs: Mapping[Any, Any]) -> Solutions:
    refuse_missing_values(model)
    roles = {name: variable.role for name, variable in model.variables.items()}
    arrays = {}
    for given_key, given in inputs.items():
        key = input_key(given_key, roles)
        with at(key):
            arrays[key] = array_in_si(
                given, model.dimensions[key.partition(".")[0]], is_difference="." in key
            )
    lengths = {len(array) for array in arrays.values() if array.ndim}
    if len(lengths) != 1 or 0 in lengths:
        sizes = listed(f"{key} ({array.size})" for key, array in arrays.items()) or "nothing"
        raise SymadjError(f"solve_many needs arrays of one length, and got {sizes}.")
    shape = (lengths.pop(),)
    return Solutions(
        model, solve_batch(model, {key: np.broadcast_to(array, shape) for key, array in arrays.items()})
    )
