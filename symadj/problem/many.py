"""Many input sets of one problem, solved in one call."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symadj.errors import SymadjError, at, listed
from symadj.formulas.reader import SymbolOrName
from symadj.least_squares.iteration import Status
from symadj.methods.batch import REASONS, Batch, solve_batch
from symadj.methods.solve import refuse_missing_values
from symadj.model.inputs import input_key, known_name
from symadj.model.model import Model
from symadj.problem.solution import lacking
from symadj.units.arrays import array_in_si


class Solutions:
    """What `Problem.solve_many` returns: arrays, with NaN for a set that failed.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem()
    >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
    >>> S = problem.derived("S", a**2)
    >>> many = problem.solve_many({a: [1, 2]})
    >>> many
    <symadj.Solutions: 2 of 2 sets solved>
    """

    def __init__(self, model: Model, batch: Batch) -> None:
        self._model, self._batch = model, batch

    def __repr__(self) -> str:
        return f"<symadj.Solutions: {int(self.ok.sum())} of {len(self)} sets solved>"

    def __len__(self) -> int:
        return len(self._batch.status)

    @property
    def ok(self) -> np.ndarray:
        """Whether each set was solved.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> many = problem.solve_many({a: [1, 2]})
        >>> many.ok.tolist()
        [True, True]
        """
        return self._batch.solved

    @property
    def failures(self) -> dict[int, str]:
        """The index of each set that failed, and why.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> many = problem.solve_many({a: [1, 2]})
        >>> many.failures
        {}
        """
        return {int(place): REASONS[Status(self._batch.status[place])] for place in np.flatnonzero(~self.ok)}

    def _row(self, table: np.ndarray | None, quantity: SymbolOrName, what: str) -> np.ndarray:
        row = self._model.program.row[known_name(quantity, self._model.variables)]
        if table is None or row >= len(table):
            raise lacking(what)
        return np.array(table[row])

    def value(self, quantity: SymbolOrName) -> np.ndarray:
        """The values; after an adjustment, the adjusted ones.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            Any declared quantity.

        Returns
        -------
        numpy.ndarray
            One number for each set, in SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> many = problem.solve_many({a: [1, 2]})
        >>> many.value(S).round(3).tolist()
        [1.0, 4.0]
        """
        name = known_name(quantity, self._model.variables)
        return self._model.in_kelvins(name, self._row(self._batch.values, name, "value"))

    def error(self, quantity: SymbolOrName) -> np.ndarray:
        """The true errors.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            Any declared quantity.

        Returns
        -------
        numpy.ndarray
            One number for each set, in SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> many = problem.solve_many({a: [1, 2]})
        >>> many.error(S).round(3).tolist()
        [0.02, 0.04]
        """
        return self._row(self._batch.errors, quantity, "error")

    def sigma(self, quantity: SymbolOrName) -> np.ndarray:
        """The standard deviations.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            Any declared quantity.

        Returns
        -------
        numpy.ndarray
            One number for each set, in SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "10.00 m", error="1 cm", sigma="2 cm")
        >>> S = problem.derived("S", a**2)
        >>> many = problem.solve_many({a: [1, 2]})
        >>> many.sigma(S).round(3).tolist()
        [0.04, 0.08]
        """
        return self._row(self._batch.sigmas, quantity, "sigma")

    def residual(self, observation: SymbolOrName) -> np.ndarray:
        """The residuals, adjusted minus measured.

        Parameters
        ----------
        observation : str or sympy.Symbol
            An observation of an adjustment.

        Returns
        -------
        numpy.ndarray
            One number for each set, in SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observations("d", [10.00, 10.02], unit="m", sigma="1 cm")
        >>> F = problem.equation(a - b)
        >>> problem.solve_many({a: [10.00, 10.04]}).residual(a).round(3).tolist()
        [0.01, -0.01]
        """
        return self._row(self._batch.residuals, observation, "residual")

    def table(self) -> dict[str, np.ndarray]:
        """All figures as columns for `pandas.DataFrame`: "a", "a.error", "a.sigma", "a.residual", "ok".

        Returns
        -------
        dict of numpy.ndarray
            One row for each set, in SI units and radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> S = problem.derived("S", problem.observation("a", "10 m", sigma="5 cm") ** 2)
        >>> list(problem.solve_many({"a": [1, 2]}).table())
        ['a', 'a.sigma', 'S', 'S.sigma', 'ok']
        """
        columns, batch = {}, self._batch
        for name in (*self._model.observations, *self._model.unknowns):
            columns[name], row = self.value(name), self._model.program.row[name]
            for part, own in (
                ("error", batch.errors),
                ("sigma", batch.sigmas),
                ("residual", batch.residuals),
            ):
                if own is not None and row < len(own):
                    columns[f"{name}.{part}"] = np.array(own[row])
        return columns | {"ok": self.ok}


def solve_many(model: Model, inputs: Mapping[Any, Any]) -> Solutions:
    refuse_missing_values(model)
    roles = {name: variable.role for name, variable in model.variables.items()}
    arrays = {}
    for given_key, given in inputs.items():
        key = input_key(given_key, roles)
        with at(key):
            variable = model.variables[key.partition(".")[0]]
            is_temperature = variable.is_temperature and "." not in key
            arrays[key] = array_in_si(given, variable.dimension, is_difference=not is_temperature)
            if is_temperature:
                arrays[key] = arrays[key] - float(variable.zero)
    lengths = {len(array) for array in arrays.values() if array.ndim}
    if len(lengths) != 1 or 0 in lengths:
        sizes = listed(f"{key} ({array.size})" for key, array in arrays.items()) or "nothing"
        raise SymadjError(f"solve_many needs arrays of one length, and got {sizes}.")
    shape = (lengths.pop(),)
    return Solutions(
        model, solve_batch(model, {key: np.broadcast_to(array, shape) for key, array in arrays.items()})
    )
