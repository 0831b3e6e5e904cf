"""This module keeps the true errors of a propagation's results alike in size, and large enough to show."""

from collections.abc import Mapping

import numpy as np

from symadj.class_sets.defaults import written_notation
from symadj.class_sets.moves import asked_moves, least_moves
from symadj.class_sets.rules import Rule
from symadj.least_squares.linalg import Array, norm
from symadj.methods.batch import Batch, solve_batch
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.units.quantity import Quantity

_BOUNDS = (0.55, 1.55)  # of the root of the summed squares of the original's contributions
_SMALLEST = 0.3  # of that: an error that is small by its nature need not be any larger to show
_VALUES, _MIXTURES = 12, 192  # of each observation's error, and of all together


class ErrorSizes:
    """ErrorSizes hold the wanted sizes of the asked true errors of the problem that `result` solved."""

    def __init__(self, result: Result) -> None:
        assert result.true_errors
        steps = np.array([written_notation(result, name).step for name in result.model.observations])
        terms = result.true_errors.contributions
        self.moves = [move for move in asked_moves(result) if np.any(terms.get(move.name, 0))]
        self.least = least_moves(result, self.moves, steps)
        self._rows = result.model.program.rows([move.name for move in self.moves])
        self._usual = np.array([float(norm(terms[move.name])) for move in self.moves])

    def show(self, batch: Batch) -> Array:
        """Tell, for each set of the batch, whether no asked error is lost by its terms cancelling."""
        assert batch.errors is not None
        least = np.minimum(self.least, _SMALLEST * self._usual)
        return np.asarray((np.abs(batch.errors[self._rows]) >= least[:, None]).all(axis=0))

    def alike(
        self,
        model: Model,
        inputs: Mapping[str, Quantity],
        rules: Mapping[tuple[str, ...], Rule],
        rng: np.random.Generator,
    ) -> dict[str, Quantity]:
        """Draw the observations' true errors from their `rules` again, to suit the other `inputs`.

        Of a fixed number of random mixtures, return the first that gives every asked error its wanted size,
        or else the nearest. The result is empty if no error has a rule, or none is asked.
        """
        choices = {
            keys[0]: [rule.draw(rng) for _ in range(_VALUES)]
            for keys, rule in rules.items()
            if keys[0].endswith(".error")
        }
        if not (choices and self.moves):
            return {}
        picks = {key: rng.integers(_VALUES, size=_MIXTURES) for key in choices}
        arrays = {key: np.full(_MIXTURES, quantity.si) for key, quantity in inputs.items()}
        arrays |= {key: np.array([error.si for error in choices[key]])[picks[key]] for key in choices}
        errors = solve_batch(model, arrays).errors
        assert errors is not None
        with np.errstate(divide="ignore"):
            sizes = np.log(np.abs(errors[self._rows]) / self._usual[:, None])
        misses = np.abs(sizes - np.clip(sizes, *np.log(_BOUNDS))).max(axis=0)
        best = int(np.nan_to_num(misses, nan=np.inf).argmin())
        return {key: choices[key][picks[key][best]] for key in choices}


def error_sizes_of(result: Result) -> ErrorSizes | None:
    """Return the wanted sizes of the problem's true errors, or None unless it propagates true errors."""
    return ErrorSizes(result) if result.true_errors and not result.adjustment else None
