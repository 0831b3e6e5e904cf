"""This module turns results into plain NumPy functions, by `sympy.lambdify`.

No user's name enters their code: all go in as dummies.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symadj.errors import SymadjError, listed, quoted, suggestion
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import bounded, exact_number
from symadj.formulas.reader import FormulaReader
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import names_in
from symadj.methods.symbolic.matrices import SymbolicMatrices, error_name, rho_name, sigma_name
from symadj.model.inputs import known_name, name_of

_AS_ARRAY, _STACKED = sp.Function("as_array"), sp.Function("stacked")
Values = Callable[[], Mapping[str, float]]


def numpy_function(
    steps: SymbolicMatrices, what: object, arguments: Sequence[object] | None, adjusted: Values
) -> Callable[..., Any]:
    """Return a NumPy function that computes `what` from `arguments`, by default from the observations.

    `adjusted` solves the problem; it is called only for a parameter that is not an argument. Whatever else is
    no argument keeps its given value, and is refused if it has none.
    """
    model = steps.model
    generated = _generated(steps)
    names = argument_names(steps, arguments)
    if generated_arguments := generated.keys() & set(names):
        steps = _WithArguments(steps, generated_arguments)
    is_matrix = isinstance(what, str) and what not in model.variables and what in steps.names
    entries, shape = _entries(steps, what, is_matrix, generated)
    dummies = [sp.Dummy() for _ in names]
    filled = {
        steps.symbols.get(name) or sp.Symbol(name): _AS_ARRAY(dummy)
        for name, dummy in zip(names, dummies, strict=True)
    }
    whole = sp.Tuple(*entries).xreplace(
        {sp.Symbol(name): meaning for name, meaning in generated.items() if name not in names}
    )
    known = {symbol: name for name, symbol in steps.symbols.items()}
    lacking = []
    for symbol in sorted(_leaves(whole) - filled.keys(), key=str):
        variable = model.variables.get(known.get(symbol, ""))
        if variable is None or variable.value is None:
            lacking.append(str(symbol))
        else:
            is_adjusted = variable.role == "parameter" and not is_matrix
            value = adjusted()[variable.name] if is_adjusted else variable.given.si
            filled[symbol] = sp.Float(model.in_kelvins(variable.name, value), 20)
    if lacking:
        raise SymadjError(
            f"there is no value for {listed(lacking)}. Give one, or name it among the arguments."
        )

    def stacked(*parts: Any) -> Any:
        arrays = np.broadcast_arrays(*parts)
        return np.array(arrays[: len(entries)], dtype=float).reshape(shape + arrays[0].shape)[()]

    helpers = {"as_array": lambda given: np.asarray(given, dtype=float), "stacked": stacked}
    modules = [helpers, "scipy" if whole.has(sp.erf) else "numpy"]
    # NumPy has no root of an integer that is too large for 64 bits.
    cells = whole.xreplace(filled).replace(lambda part: part.is_Pow and part.base.is_Integer, sp.N)
    body = _STACKED(*cells, *map(_AS_ARRAY, dummies))
    function: Callable[..., Any] = sp.lambdify(dummies, body, modules, cse=True, docstring_limit=0)
    function.__doc__ = f"A function of ({', '.join(names)}), in SI units and radians."
    return function


def argument_names(steps: SymbolicMatrices, arguments: Sequence[object] | None) -> list[str]:
    """Return the name of each of a function's arguments, which by default are the observations.

    An unknown or computed quantity is refused, and so is one that stands twice.
    """
    if arguments is None:
        return list(steps.model.observations)
    generated = _generated(steps)
    names = [_argument(steps, argument, generated) for argument in arguments]
    if len(set(names)) < len(names):
        raise SymadjError("an argument stands twice. Give each once.")
    return names


def observations_behind(steps: SymbolicMatrices, what: Any) -> bool:
    """Tell whether a quantity or a formula holds an observation. A matrix or a σ does not count.

    An unknown name is refused.
    """
    model = steps.model
    is_step = isinstance(what, str) and what not in model.variables and what in steps.names
    if is_step or (isinstance(what, str) and _sigma_or_error(steps, what) is not None):
        return False
    leaves = _leaves(sp.sympify(_entry(steps, what, _generated(steps))))
    return any(steps.symbols[name] in leaves for name in model.observations)


def _leaves(expression: Expr) -> set[Expr]:
    """Return the symbols of an expression, where an indexed one such as x[1] counts as one."""
    indexed = expression.atoms(sp.Indexed)
    stand_ins = {element: sp.Dummy() for element in indexed}
    return {*indexed, *expression.xreplace(stand_ins).free_symbols} - {*stand_ins.values()}


class _WithArguments(SymbolicMatrices):
    """These matrices keep a symbol for each σ or true error that is an argument."""

    def __init__(self, steps: SymbolicMatrices, names: set[str]) -> None:
        super().__init__(steps.model, steps.symbols, steps.start)
        self._kept = names

    def declared(self, part: str, name: str) -> Expr:
        symbol_name = (sigma_name if part == "sigma" else error_name)(self.model, name)
        return sp.Symbol(symbol_name) if symbol_name in self._kept else super().declared(part, name)


def _generated(steps: SymbolicMatrices) -> dict[str, Expr]:
    """Return the expression that each generated name, such as sigma_a, Delta_a or rho_a_b, stands for."""
    model = steps.model
    found = {sigma_name(model, name): steps.root(name, steps.sigma0) for name in model.observations}
    found |= {error_name(model, name): steps.declared("error", name) for name in model.observations}
    found |= {rho_name(model, *pair): exact_number(float(rho)) for pair, rho in model.correlations.items()}
    return {name: meaning for name, meaning in found.items() if name not in model.variables}


def _argument(steps: SymbolicMatrices, given: object, generated: Mapping[str, Expr]) -> str:
    """Return the name of the argument that a user gave. Refuse an unknown or a computed quantity."""
    stem, _, part = given.partition(".") if isinstance(given, str) else (given, "", "")
    if part in ("sigma", "error") and name_of(stem) in steps.model.observations:
        return (sigma_name if part == "sigma" else error_name)(steps.model, name_of(stem))
    name = known_name(given, {**steps.model.variables, **generated})
    if name in steps.model.computed:
        raise SymadjError(
            f"{name} is computed from a formula, so it is no argument. Name what it is computed from."
        )
    return name


def _entries(
    steps: SymbolicMatrices, what: object, is_matrix: bool, generated: Mapping[str, Expr]
) -> tuple[list[Expr], tuple[int, ...]]:
    """Return the expressions of all that is to be computed, as a flat list, and the shape of the result.

    An empty list is refused, and so is whatever `_entry` refuses.
    """
    if is_matrix:
        matrix = steps.matrix(str(what))
        return list(matrix), matrix.shape[: len(steps.procedure.steps[str(what)].sides)]
    if isinstance(what, sp.MatrixBase | list | tuple):
        shape = what.shape if isinstance(what, sp.MatrixBase) else (len(what),)
        if not len(what):
            raise SymadjError("there is nothing to compute. Give at least one quantity.")
        return [_entry(steps, part, generated) for part in what], shape
    return [_entry(steps, what, generated)], ()


def _entry(steps: SymbolicMatrices, what: Any, generated: Mapping[str, Expr]) -> Expr:
    """Return the expression, in SI, of one quantity, σ, true error or formula.

    An unknown name is refused, and so is an expression that grows too large.
    """
    model = steps.model
    if isinstance(what, str) and (part := _sigma_or_error(steps, what)) is not None:
        return part
    if isinstance(what, str) and what.isidentifier() and name_of(what) not in {*model.variables, *generated}:
        raise SymadjError(
            f"{quoted(what)} is no quantity and no matrix. "
            f"{suggestion(what, [*model.variables, *steps.names])}"
        )

    def in_si(name: str) -> Expr:
        return (
            sp.Symbol(name)
            if name in generated
            else steps.value(name) + sp.Rational(model.variables[name].zero)
        )

    if isinstance(what, sp.Basic):
        names = {leaf: known_name(leaf, {**model.variables, **generated}) for leaf in _leaves(what)}
        return bounded(
            sp.sympify(what.xreplace({leaf: in_si(name) for leaf, name in names.items()})), "the expression"
        )
    node = FormulaReader({**model.variables, **generated}).formula(what)
    return for_users(node, {name: in_si(name) for name in names_in(node)})


def _sigma_or_error(steps: SymbolicMatrices, what: str) -> Expr | None:
    """Return the expression of "D.sigma", "D.error" or "sigma_D", or None if `what` is none of these.

    "sigma_D" does not count if a quantity has that very name. An unknown name is refused, and so is a true
    error in an adjustment.
    """
    model = steps.model
    stem, _, part = what.rpartition(".")
    if (
        not stem
        and what.startswith("sigma_")
        and what not in model.variables
        and what[6:] not in model.observations
    ):
        stem, part = what[6:], "sigma"
    if part not in ("sigma", "error") or not stem:
        return None
    name = known_name(stem, model.variables)
    if part == "sigma":
        return sp.sqrt(steps.variance(name))
    if "Delta_x" not in steps.names:
        raise SymadjError("an adjustment has no true errors. Ask for a sigma.")
    return (steps.total_slopes(name) * steps.matrix("Delta_x"))[0]
