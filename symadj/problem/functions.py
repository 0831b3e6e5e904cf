"""`Problem.lambdify` chooses here between a plain formula and a function that adjusts its arguments first."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symadj.errors import SymadjError, SymadjWarning
from symadj.methods.evaluation import in_doubles, named_values
from symadj.methods.solve import solve
from symadj.methods.symbolic.functions import argument_names, numpy_function, observations_behind
from symadj.methods.symbolic.matrices import SymbolicMatrices, sigma_name
from symadj.model.inputs import name_of
from symadj.model.model import Model
from symadj.problem.many import solve_many
from symadj.procedure.method import Form

_HOLDS_PARAMETERS = (
    "the function keeps the parameters at their solved values, whatever its arguments. "
    "Name them among the arguments, or use solve_many() to solve anew."
)
_DOES_NOT_ADJUST = (
    "the function puts the observations into the formula as they are given, and does not adjust them. "
    "Give it adjusted values, or use solve_many() to solve anew."
)


def lambdified(
    model: Model, symbols: dict[str, sp.Symbol], what: Any, arguments: Sequence[object] | None
) -> Callable[..., Any]:
    """Return the function of `Problem.lambdify`. Refuse unknown names, and a needed value that is missing.

    For named results of a conditional adjustment with values, the function adjusts its arguments. Otherwise
    it evaluates formulas, and a warning is given if it holds parameters fixed or leaves observations
    unadjusted.
    """
    has_values = all(model.variables[name].value for name in model.program.inputs)
    steps = SymbolicMatrices(model, symbols, named_values(model, in_doubles(model)) if has_values else None)
    if has_values and steps.form is Form.CONDITIONAL:
        results, keys = _named_results(model, what), _input_keys(model, argument_names(steps, arguments))
        if results and keys:
            return _adjusting(model, results, keys, _shape_of(what))
    adjusted = cache(lambda: solve(model).values)
    function = numpy_function(steps, what, arguments, adjusted)
    if adjusted.cache_info().currsize:
        warnings.warn(_HOLDS_PARAMETERS, SymadjWarning, stacklevel=3)
    is_adjusted = steps.form.is_adjustment
    if is_adjusted and any(observations_behind(steps, entry) for entry in _entries(what)):
        warnings.warn(_DOES_NOT_ADJUST, SymadjWarning, stacklevel=3)
    return function


def _shape_of(what: Any) -> tuple[int, ...]:
    return (
        what.shape
        if isinstance(what, sp.MatrixBase)
        else (len(what),)
        if isinstance(what, list | tuple)
        else ()
    )


def _entries(what: Any) -> list[Any]:
    return list(what) if _shape_of(what) else [what]


def _named_results(model: Model, what: Any) -> list[tuple[str, bool]] | None:
    """Return the name of each wanted quantity and whether its σ is meant.

    Return None if anything else is wanted, such as a formula, a matrix or an unknown name.
    """
    results = []
    for entry in _entries(what):
        if not isinstance(entry, str | sp.Symbol | sp.Indexed):
            return None
        stem, is_sigma = (
            (entry.removesuffix(".sigma"), entry.endswith(".sigma"))
            if isinstance(entry, str)
            else (entry, False)
        )
        if (
            isinstance(stem, str)
            and stem not in model.variables
            and stem.removeprefix("sigma_") in model.computed
        ):
            stem, is_sigma = stem.removeprefix("sigma_"), True
        try:
            name = name_of(stem)
        except SymadjError:
            return None
        if name not in model.variables:
            return None
        results.append((name, is_sigma))
    return results


def _input_keys(model: Model, names: Sequence[str]) -> list[str] | None:
    """Return the keys of `solve_many` for these arguments, or None if it has none for one of them."""
    keys = {sigma_name(model, name): f"{name}.sigma" for name in model.observations}
    keys |= {name: name for name in model.program.inputs}
    return [keys[name] for name in names] if keys.keys() >= set(names) else None


def _adjusting(
    model: Model, results: Sequence[tuple[str, bool]], keys: Sequence[str], shape: tuple[int, ...]
) -> Callable[..., Any]:
    """Return a function that adjusts each set of its arguments, and gives NaN for a set with no solution."""

    def adjusted(*arguments: Any) -> Any:
        if len(arguments) != len(keys):
            raise TypeError(
                f"the function takes {len(keys)} arguments ({', '.join(keys)}), not {len(arguments)}"
            )
        arrays = np.broadcast_arrays(*(np.asarray(argument, dtype=float) for argument in arguments))
        if not arrays[0].size:
            return np.empty(shape + arrays[0].shape)
        solutions = solve_many(model, {key: array.ravel() for key, array in zip(keys, arrays, strict=True)})
        rows = [(solutions.sigma if is_sigma else solutions.value)(name) for name, is_sigma in results]
        return np.array(rows).reshape(shape + arrays[0].shape)[()]

    adjusted.__doc__ = f"A function of ({', '.join(keys)}), in SI units and radians. It adjusts them first."
    return adjusted
