"""A problem after its declarations have been read and checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from symadj.document.blocks import Picture
from symadj.document.language import Wording
from symadj.formulas.arithmetic import DOUBLES, Array
from symadj.formulas.program import Program
from symadj.formulas.tree import Call, Literal, Node, difference, names_in, walk
from symadj.problem.options import Options
from symadj.units.dimension import PLAIN, Dimension
from symadj.units.quantity import Quantity
from symadj.units.unit import Unit, coherent_unit

GIVEN = ("constant", "observation", "parameter")


@dataclass(frozen=True, eq=False)
class Origin:
    """What an observation brings along from the solution that it was taken from."""

    exact_error: float | None
    root: Mapping[object, Any]  # independent source of error -> how strongly it acts


@dataclass(frozen=True)
class Variable:
    name: str
    role: str  # one of GIVEN, "auxiliary" or "derived"
    dimension: Dimension = PLAIN
    value: Quantity | None = None
    formula: Node | None = None
    error: Node | None = None
    sigma: Node | None = None
    cofactor: Quantity | None = None
    weight: Quantity | None = None
    wanted_sigma: Quantity | None = None
    latex: str | None = None
    unit: Unit | None = None
    decimals: int | None = None
    origin: Origin | None = None

    @property
    def given(self) -> Quantity:
        assert self.value is not None
        return self.value


@dataclass(frozen=True)
class Equation:
    name: str
    left: Node
    right: Node
    dimension: Dimension = PLAIN

    @property
    def key(self) -> str:
        """Its name among the formulas; an equation may be named like a quantity."""
        return f"={self.name}"

    @cached_property
    def formula(self) -> Node:
        return difference(self.left, self.right)


@dataclass(frozen=True, eq=False)
class Model:
    title: Wording
    text: Wording
    variables: Mapping[str, Variable]
    equations: tuple[Equation, ...] = ()
    correlations: Mapping[tuple[str, str], Fraction] = field(default_factory=dict)
    points: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # y, x and perhaps H
    options: Options = field(default_factory=Options)
    headings: Mapping[str, Wording] = field(default_factory=dict)
    picture: Picture | None = None

    def names(self, *roles: str) -> tuple[str, ...]:
        return tuple(name for name, variable in self.variables.items() if variable.role in roles)

    @cached_property
    def observations(self) -> tuple[str, ...]:
        return self.names("observation")

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return self.names("parameter")

    @cached_property
    def derived(self) -> tuple[str, ...]:
        return self.names("derived")

    @cached_property
    def computed(self) -> tuple[str, ...]:
        return self.names("auxiliary", "derived")

    @cached_property
    def equation_keys(self) -> tuple[str, ...]:
        return tuple(equation.key for equation in self.equations)

    @cached_property
    def dimensions(self) -> dict[str, Dimension]:
        of_variables = {name: variable.dimension for name, variable in self.variables.items()}
        return of_variables | {equation.key: equation.dimension for equation in self.equations}

    @cached_property
    def program(self) -> Program:
        formulas = [(name, v.formula) for name, v in self.variables.items() if v.formula is not None]
        formulas += [(equation.key, equation.formula) for equation in self.equations]
        return shared_program(self.observations + self.parameters, self.names("constant"), tuple(formulas))

    @cached_property
    def periodic(self) -> frozenset[str]:
        """Angles that come from a bearing, so that their differences count modulo a full turn."""
        turning: set[str] = set()
        for name, formula in self.program.formulas.items():
            if self.dimensions[name].is_angle and (
                any(
                    isinstance(part, Call) and part.function in ("bearing", "atan2") for part in walk(formula)
                )
                or turning.intersection(names_in(formula))
            ):
                turning.add(name)
        return frozenset(turning)

    def changes(self, names: Sequence[str], values: Array, origin: Array) -> Array:
        """The named rows of one table of the program's values minus another, with bearings wrapped."""
        rows = self.program.rows(names)
        changes: Array = values[rows] - origin[rows]
        turning = [place for place, name in enumerate(names) if name in self.periodic]
        changes[turning] = DOUBLES.wrapped(changes[turning])
        return changes

    def has(self, attribute: str) -> bool:
        """Whether any observation has an error, a sigma, a cofactor or a weight."""
        return any(getattr(self.variables[name], attribute) is not None for name in self.observations)

    def working_unit(self, name: str) -> Unit:
        return coherent_unit(self.dimensions[name], self.options.length_unit)

    def with_options(self, **changes: Any) -> Model:
        return replace(self, options=replace(self.options, **changes))

    def with_inputs(self, inputs: Mapping[str, Quantity]) -> Model:
        """The same problem with other numbers. Keys are "a", "a.error" and "a.sigma"."""
        variables = dict(self.variables)
        for key, quantity in inputs.items():
            name, _, part = key.partition(".")
            change: dict[str, Any] = {part: Literal(quantity)} if part else {"value": quantity}
            variables[name] = replace(variables[name], **change)
        return replace(self, variables=variables)


@lru_cache(maxsize=32)
def shared_program(
    variables: tuple[str, ...], constants: tuple[str, ...], formulas: tuple[tuple[str, Node], ...]
) -> Program:
    """Problems that differ only in their numbers share one program, and so the symbolic work."""
    return Program(variables + constants, variables, dict(formulas))
