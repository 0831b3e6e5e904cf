"""This module compiles all formulas of a problem once, and applies the chain rule through their names.

Formulas of one shape run together on arrays. Every array ends in an axis over input sets.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from symadj import limits
from symadj.errors import SymadjError, at
from symadj.formulas.arithmetic import DOUBLES, Arithmetic, Array, with_exact_zeros
from symadj.formulas.compiled import Compiled
from symadj.formulas.derivatives import partials
from symadj.formulas.equation_keys import plain_name
from symadj.formulas.functions import has_kink
from symadj.formulas.shapes import shape_of, slot
from symadj.formulas.tree import Literal, Name, Node, names_in, walk


def dependency_order(formulas: Mapping[str, Node]) -> list[str]:
    """Return the names in declared order, except that each comes after those it uses. A cycle is refused."""
    uses = {name: [used for used in names_in(node) if used in formulas] for name, node in formulas.items()}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        cycle = " → ".join(reversed(error.args[1]))
        raise SymadjError(
            f"these formulas use each other in a cycle: {cycle}. Write one of them without the others."
        ) from None
    order: dict[str, None] = {}
    pending = list(reversed(uses))
    while pending:
        missing = [used for used in uses[pending[-1]] if used not in order]
        if missing:
            pending.extend(reversed(missing))
        else:
            order[pending.pop()] = None
    return list(order)


@lru_cache(maxsize=4096)
def compiled_shape(shape: Node, active: tuple[int, ...]) -> Compiled:
    """Compile a shape so that it computes its value, and then its derivative by each `active` slot."""
    return Compiled([shape, *partials(shape, tuple(map(slot, active)))])


@dataclass(frozen=True)
class _Group:
    """A group holds formulas of one shape, which are computed together."""

    shape: Node
    compiled: Compiled
    rows: Array  # of the formulas' values
    slots: Array  # slot, formula -> row
    active: tuple[int, ...]
    links: list[tuple[Array, Array, Array]]  # for each active slot: gradient entries to, formula, from

    def filled(self, values: Array) -> dict[str, Array]:
        """Map the name of each slot to the rows of `values` that fill it, one for each formula
        of the group.
        """
        return {slot(place): values[rows] for place, rows in enumerate(self.slots)}


@dataclass(frozen=True)
class Evaluation:
    values: Array  # row, set
    gradients: Array  # entry, set
    magnitudes: Array  # row, set: rounding in a value is about epsilon times this


class Program:
    """A program computes the values of named formulas, and their derivatives, for many sets of inputs at
    once.
    """

    def __init__(self, inputs: Sequence[str], variables: Sequence[str], formulas: Mapping[str, Node]) -> None:
        """Compile the `formulas`. `inputs` are all the given names; derivatives are by those in `variables`.

        A cycle, a formula with no real value, and too many derivatives are refused.
        """
        self.inputs, self.variables = tuple(inputs), tuple(variables)
        self.order = dependency_order(formulas)
        self.formulas = {name: formulas[name] for name in self.order}
        self.row = {name: row for row, name in enumerate((*inputs, *self.order))}
        # name -> column of a variable -> place in the gradient array
        self.entries: dict[str, dict[int, int]] = {name: {} for name in inputs}
        self.entries |= {name: {column: column} for column, name in enumerate(variables)}
        self._entry_count = len(variables)
        self._literals: dict[Literal, int] = {}
        self._groups = self._grouped()
        self._has_kinks = any(has_kink(part) for group in self._groups for part in walk(group.shape))

    def _grouped(self) -> list[_Group]:
        """Compile the formulas in groups of one depth and shape, and return those in the order of computing.

        It also records in `entries` the place of each derivative in the gradient array, and refuses too many.
        """
        level = dict.fromkeys(self.inputs, 0)
        members = defaultdict(list)
        for name, formula in self.formulas.items():
            shape, leaves = shape_of(formula)
            used = {place: leaf.name for place, leaf in enumerate(leaves) if isinstance(leaf, Name)}
            level[name] = 1 + max((level[other] for other in used.values()), default=0)
            columns = sorted({column for other in used.values() for column in self.entries[other]})
            self.entries[name] = {column: self._entry_count + i for i, column in enumerate(columns)}
            self._entry_count += len(columns)
            if self._entry_count > limits.DERIVATIVES:
                raise SymadjError(
                    f"{name}: the problem has more than the limit of {limits.DERIVATIVES} derivatives. "
                    "Split it, or write it as a network."
                )
            active = tuple(place for place, other in used.items() if self.entries[other])
            members[level[name], shape, active].append((name, leaves))
        in_order = sorted(members.items(), key=lambda keyed: keyed[0][0])
        return [self._group(shape, active, group) for (_, shape, active), group in in_order]

    def _group(self, shape: Node, active: tuple[int, ...], group: list[tuple[str, list[Any]]]) -> _Group:
        """Compile one group of formulas, given as names with their leaves, and index its chain rule.

        `active` are the slots that depend on a variable. New literals are given rows in the table of values.
        """
        links = []
        for place in active:
            triples = [
                (self.entries[name][column], member, source)
                for member, (name, leaves) in enumerate(group)
                for column, source in self.entries[leaves[place].name].items()
            ]
            to, member, source = np.array(triples).T
            links.append((to, member, source))
        slots = np.array([[self._row_of(leaf) for leaf in leaves] for _, leaves in group], dtype=int).T
        with at(plain_name(group[0][0])):
            compiled = compiled_shape(shape, active)
        return _Group(shape, compiled, np.array([self.row[name] for name, _ in group]), slots, active, links)

    def _row_of(self, leaf: Name | Literal) -> int:
        """Return the row of the table of values that holds a name or a literal.

        A new literal gets a new row.
        """
        if isinstance(leaf, Name):
            return self.row[leaf.name]
        return self._literals.setdefault(leaf, len(self.row) + len(self._literals))

    def _table(self, inputs: Array, arithmetic: Arithmetic) -> Array:
        """Return a table of values in which the inputs and literals are filled in, but not yet
        the formulas.
        """
        values: Array = np.empty(
            (len(self.row) + len(self._literals), inputs.shape[1]), dtype=arithmetic.dtype
        )
        values[: len(inputs)] = inputs
        for literal, row in self._literals.items():
            values[row] = arithmetic.number(literal.quantity)
        return values

    def values(self, inputs: Array, arithmetic: Arithmetic = DOUBLES) -> Array:
        """Return the table of all values, without derivatives, indexed by row and set of inputs.

        The rows of the literals follow those of the names.
        """
        arithmetic = with_exact_zeros(arithmetic) if self._has_kinks else arithmetic
        values = self._table(inputs, arithmetic)
        for group in self._groups:
            (values[group.rows],) = compiled_shape(group.shape, ())(group.filled(values), arithmetic)
        return values

    def run(
        self, inputs: Array, arithmetic: Arithmetic = DOUBLES, with_magnitudes: bool = True
    ) -> Evaluation:
        """Compute the values and derivatives of all formulas for each set of `inputs`, and the size of their
        rounding.

        Without `with_magnitudes`, the evaluation's table of magnitudes has no rows.
        """
        arithmetic = with_exact_zeros(arithmetic) if self._has_kinks else arithmetic
        values, sets = self._table(inputs, arithmetic), inputs.shape[1]
        magnitudes = np.zeros((len(values) if with_magnitudes else 0, sets))
        if with_magnitudes:
            magnitudes[: len(inputs)] = np.abs(inputs)
        gradients = arithmetic.full((self._entry_count, sets))
        gradients[: len(self.variables)] = arithmetic.number(1)
        with np.errstate(all="ignore"):
            for group in self._groups:
                values[group.rows], *slopes = group.compiled(group.filled(values), arithmetic)
                if with_magnitudes:
                    magnitudes[group.rows] = np.abs(values[group.rows]).astype(float, copy=False)
                for place, slope, (to, member, source) in zip(group.active, slopes, group.links, strict=True):
                    slope, used = np.broadcast_to(slope, (len(group.rows), sets)), group.slots[place]
                    through = slope[member] * gradients[source]
                    is_idle = None
                    if self._has_kinks:  # a name with no value, in a branch that is not taken
                        is_idle = (slope == 0) & ~np.isfinite(values[used].astype(float))
                        through[is_idle[member]] = arithmetic.number(0)
                    gradients[to] += through
                    if with_magnitudes:
                        rounding = np.abs(slope).astype(float, copy=False) * magnitudes[used]
                        magnitudes[group.rows] += (
                            rounding if is_idle is None else np.where(is_idle, 0, rounding)
                        )
        return Evaluation(values, gradients, magnitudes)

    def pattern(self, names: Sequence[str]) -> tuple[Array, Array, Array]:
        """Return the rows, columns and places in the gradient array of the derivatives of `names`.

        Those that are zero by structure are left out.
        """
        triples = [
            (row, *derivative) for row, name in enumerate(names) for derivative in self.entries[name].items()
        ]
        rows, columns, places = np.array(triples, dtype=int).reshape(-1, 3).T
        return rows, columns, places

    def jacobian(self, evaluation: Evaluation, names: Sequence[str]) -> Array:
        """Return the derivatives of `names` as a dense array, indexed by name, variable and set."""
        rows, columns, places = self.pattern(names)
        gradients = evaluation.gradients
        dense = np.zeros((len(names), len(self.variables), gradients.shape[1]), dtype=gradients.dtype)
        dense[rows, columns] = gradients[places]
        return dense

    def rows(self, names: Sequence[str]) -> Array:
        """Return the row of each name in the table of values."""
        return np.array([self.row[name] for name in names], dtype=int)

    def variables_of(self, name: str) -> list[str]:
        """Return the variables that `name` depends on, directly or through other formulas."""
        return [self.variables[column] for column in self.entries[name]]

    def ancestors(self, names: Sequence[str]) -> list[str]:
        """Return the names of the formulas that `names` rest on, themselves included, in dependency order."""
        needed = set(names)
        for name in reversed(self.order):
            if name in needed:
                needed.update(names_in(self.formulas[name]))
        return [name for name in self.order if name in needed]
