"""This module solves many input sets of one problem in one call."""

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
    """Solutions are what `Problem.solve_many` returns: arrays, with NaN for a set that failed.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem()
    >>> s = problem.observation("s", "152.40 m", sigma="2 mm + 2 ppm")
    >>> z = problem.observation("z", "84°15′", sigma="10″")
    >>> D = problem.derived("D", "s*sin(z)")
    >>> problem.solve_many({s: [100, 500, 1500]})
    <symadj.Solutions: 3 of 3 sets solved>
    """

    def __init__(self, model: Model, batch: Batch) -> None:
        self._model, self._batch = model, batch

    def __repr__(self) -> str:
        return f"<symadj.Solutions: {int(self.ok.sum())} of {len(self)} sets solved>"

    def __len__(self) -> int:
        return len(self._batch.status)

    @property
    def ok(self) -> np.ndarray:
        """Tell for each set whether it was solved.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> s = problem.observation("s", "50 m", sigma="3 mm")
        >>> h = problem.observation("h", "14 m", sigma="5 mm")
        >>> D = problem.derived("D", "sqrt(s^2 - h^2)")
        >>> problem.solve_many({s: [50, 10]}).ok.tolist()  # 10 m cannot rise by 14 m
        [True, False]
        """
        return self._batch.solved

    @property
    def failures(self) -> dict[int, str]:
        """Return the reason for each set that failed, by its index.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> s = problem.observation("s", "50 m", sigma="3 mm")
        >>> h = problem.observation("h", "14 m", sigma="5 mm")
        >>> D = problem.derived("D", "sqrt(s^2 - h^2)")
        >>> problem.solve_many({s: [50, 10]}).failures  # 10 m cannot rise by 14 m
        {1: "a formula has no value or no derivative, or a sigma or a symbol's sign is not valid"}
        """
        return {int(place): REASONS[Status(self._batch.status[place])] for place in np.flatnonzero(~self.ok)}

    def _row(self, table: np.ndarray | None, quantity: SymbolOrName, what: str) -> np.ndarray:
        """Return a copy of the quantity's row of `table`, or raise the error that `what` is lacking."""
        row = self._model.program.row[known_name(quantity, self._model.variables)]
        if table is None or row >= len(table):
            raise lacking(what)
        return np.array(table[row])

    def value(self, quantity: SymbolOrName) -> np.ndarray:
        """Return the quantity's values; after an adjustment, the adjusted ones.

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
        >>> s = problem.observation("s", "152.40 m", sigma="2 mm + 2 ppm")
        >>> z = problem.observation("z", "84°15′", sigma="10″")
        >>> D = problem.derived("D", "s*sin(z)")
        >>> many = problem.solve_many({s: [100, 500, 1500]})
        >>> many.value(D).round(3).tolist()
        [99.497, 497.484, 1492.453]
        """
        name = known_name(quantity, self._model.variables)
        return self._model.in_kelvins(name, self._row(self._batch.values, name, "value"))

    def error(self, quantity: SymbolOrName) -> np.ndarray:
        """Return the quantity's true errors.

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
        >>> a = problem.observation("a", "40.10 m", error="2 cm")
        >>> b = problem.observation("b", "25.30 m", error="-1 cm")
        >>> S = problem.derived("S", a * b)
        >>> problem.solve_many({"a.error": [0.01, 0.02, 0.05]}).error(S).round(3).tolist()
        [-0.148, 0.105, 0.864]
        """
        return self._row(self._batch.errors, quantity, "error")

    def sigma(self, quantity: SymbolOrName) -> np.ndarray:
        """Return the quantity's standard deviations.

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
        >>> s = problem.observation("s", "152.40 m", sigma="2 mm + 2 ppm")
        >>> z = problem.observation("z", "84°15′", sigma="10″")
        >>> D = problem.derived("D", "s*sin(z)")
        >>> many = problem.solve_many({s: [100, 500, 1500]})
        >>> many.sigma(D).round(4).tolist()
        [0.0022, 0.0038, 0.0088]
        """
        return self._row(self._batch.sigmas, quantity, "sigma")

    def residual(self, observation: SymbolOrName) -> np.ndarray:
        """Return the observation's residuals, adjusted minus measured.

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
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> problem.solve_many({h[0]: [1.234, 1.219]}).residual(h[0]).round(3).tolist()
        [-0.002, 0.003]
        """
        return self._row(self._batch.residuals, observation, "residual")

    def table(self) -> dict[str, np.ndarray]:
        """Return columns for `pandas.DataFrame`: "a", "a.error", "a.sigma", "a.residual" and "ok".

        Returns
        -------
        dict of numpy.ndarray
            One row for each set, in SI units and radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> s = problem.observation("s", "152.40 m", sigma="2 mm + 2 ppm")
        >>> z = problem.observation("z", "84°15′", sigma="10″")
        >>> D = problem.derived("D", "s*sin(z)")
        >>> many = problem.solve_many({s: [100, 500, 1500]})
        >>> list(many.table())
        ['s', 's.sigma', 'z', 'z.sigma', 'D', 'D.sigma', 'ok']
        """
        columns, batch = {}, self._batch
        for name in (*self._model.observations, *self._model.unknowns):
            columns[name], row = self.value(name), self._model.program.row[name]
            for part, rows in (
                ("error", batch.errors),
                ("sigma", batch.sigmas),
                ("residual", batch.residuals),
            ):
                if rows is not None and row < len(rows):
                    columns[f"{name}.{part}"] = np.array(rows[row])
        return columns | {"ok": self.ok}


def solve_many(model: Model, inputs: Mapping[Any, Any]) -> Solutions:
    """Check a user's arrays of inputs, convert them to SI, and solve the model for each set.

    An unknown key is refused, and so are arrays that are empty or differ in length. A single number serves
    all sets, but at least one input must be an array. A model with a missing value is refused, and so is a
    unit of the wrong kind.
    """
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
