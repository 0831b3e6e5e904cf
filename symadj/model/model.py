"""This module defines the model: a problem after its declarations have been read and checked."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count
from typing import Any, TypeVar

import numpy as np

from symadj.document.blocks import Picture
from symadj.document.language import Wording
from symadj.errors import Notice, SymadjError
from symadj.formulas.arithmetic import DOUBLES, Array
from symadj.formulas.compiled import evaluate
from symadj.formulas.equation_keys import equation_key
from symadj.formulas.functions import is_direction
from symadj.formulas.program import Program
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    Sum,
    difference,
    is_zero,
    names_in,
    signed_terms,
    walk,
)
from symadj.model.marking_scheme import MarkingScheme
from symadj.model.options import Options
from symadj.model.origin import Fits, LimitSource, Origin
from symadj.model.parts import Part
from symadj.model.sketch import Sketch
from symadj.model.survey import Survey
from symadj.units.dimension import PLAIN, Dimension
from symadj.units.quantity import Quantity, as_quantity
from symadj.units.unit import Unit

Number = TypeVar("Number", float, Array)
DISTRIBUTIONS = {"rectangular": 3, "triangular": 6}  # limit² over σ²
GIVEN = ("constant", "observation", "parameter")


_WIDE_ANGLE = math.radians(30)  # beside a wider reading, a zero is a direction and not a small angle
_NEAR_ZERO = math.radians(1)  # no residual or true error carries a reading further than this


@dataclass(frozen=True)
class Variable:
    """A Variable is a named constant, observation, parameter, auxiliary or derived quantity."""

    name: str
    role: str  # one of GIVEN, "auxiliary" or "derived"
    dimension: Dimension = PLAIN
    value: Quantity | None = None
    formula: Node | None = None
    error: Node | None = None
    sigma: Node | None = None
    cofactor: Quantity | None = None
    weight: Quantity | None = None
    weighting: Node | None = None  # the formula that gives the cofactor or the weight, if there is one
    limit: Node | None = None  # of the error
    distribution: str | None = None  # within the limit; `sigma` then follows from the two
    wanted_sigma: Quantity | None = None
    latex: str | None = None
    unit: Unit | None = None
    decimals: int | None = None
    origin: Origin | None = None
    # By so much each earlier observation moves this one when its error is at its limit. It is in SI.
    limit_terms: Mapping[LimitSource, float] | None = field(default=None, hash=False)
    is_direction: bool | None = None  # An earlier step has shown that it is one.
    is_difference: bool | None = None  # An earlier step has shown that it is a difference of temperatures.
    is_temperature: bool = False  # and no difference of temperatures
    zero: Fraction = Fraction(0)  # K from which the value of a temperature in °C or °F counts

    @property
    def given(self) -> Quantity:
        """Return the declared value, which must exist."""
        assert self.value is not None
        return self.value

    def on_scale(self, quantity: Quantity) -> Quantity:
        """Return a user's value counted from `zero` for a temperature, and otherwise as a difference."""
        return quantity.counted_from(self.zero) if self.is_temperature else quantity.as_difference()


@dataclass(frozen=True)
class Equation:
    """An Equation is a relation left = right that the adjusted values must meet."""

    name: str
    left: Node
    right: Node
    dimension: Dimension = PLAIN
    turns: int = 0  # whole turns that were added to its right side, to make it close

    @property
    def is_bare(self) -> bool:
        """Tell whether the right side is zero."""
        return is_zero(self.right)

    @property
    def key(self) -> str:
        """Return the equation's name among the formulas, which never clashes with a variable's."""
        return equation_key(self.name)

    @cached_property
    def formula(self) -> Node:
        """Return the left side minus the right."""
        return difference(self.left, self.right)


@dataclass(frozen=True)
class Elimination:
    """An Elimination records how a problem lost its parameters, which are now derived quantities."""

    equations: tuple[Equation, ...]  # as they were given
    sources: tuple[tuple[str, tuple[str, ...]], ...]  # each parameter, and the equations that give it


@dataclass(frozen=True, eq=False)
class Model:
    """A Model holds a problem's declarations, read and checked."""

    title: Wording
    text: Wording
    variables: Mapping[str, Variable]
    equations: tuple[Equation, ...] = ()
    correlations: Mapping[tuple[str, str], Fraction] = field(default_factory=dict)
    points: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # y, x and perhaps H
    options: Options = field(default_factory=Options)
    headings: Mapping[str, Wording] = field(default_factory=dict)
    picture: Picture | None = None
    markup: str = "plain"  # of the text, the parts and the notes
    pictures: Mapping[str, Picture] = field(default_factory=dict)  # by their addresses in those
    full_matrix: str = ""  # "cofactor" or "weight", if the correlations were given in that way
    # These are the correlations that were given in symbols.
    correlation_formulas: Mapping[tuple[str, str], Node] = field(default_factory=dict)
    elimination: Elimination | None = None
    sketch: Sketch | None = None
    survey: Survey | None = None
    marking: MarkingScheme = field(default_factory=MarkingScheme)
    parts: tuple[Part, ...] = ()
    notes: Mapping[str, Wording] = field(default_factory=dict)  # by the section that they follow
    assumptions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # SymPy's, such as "positive"
    notices: tuple[Notice, ...] = ()  # of how the declarations were read
    earlier_fits: Fits = field(default_factory=dict)  # as `Origin.fits`
    # For a part of a declaration that was put on the scale of temperatures: as it is now, and as written.
    rewritten: Mapping[tuple[str, str], tuple[object, object]] = field(default_factory=dict)

    @property
    def question_points(self) -> float:
        """The points of all the parts together."""
        return sum(part.points for part in self.question)

    @property
    def question(self) -> tuple[Part, ...]:
        """Return the parts that are asked. With none, what [marking] asks for is one part with no text."""
        return self.parts or ((Part(ask=self.marking.ask),) if self.marking.ask else ())

    def names(self, *roles: str) -> tuple[str, ...]:
        """Return the names of the variables that have one of the roles, in the order of declaration."""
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
    def unknowns(self) -> tuple[str, ...]:
        return self.parameters + self.derived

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

    def __getstate__(self) -> dict[str, Any]:
        """Return the fields for pickling, without the cached properties."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @cached_property
    def program(self) -> Program:
        """Return the program that computes all formulas and equations."""
        formulas = [
            (name, variable.formula)
            for name, variable in self.variables.items()
            if variable.formula is not None
        ]
        formulas += [(equation.key, equation.formula) for equation in self.equations]
        return shared_program(self.observations + self.parameters, self.names("constant"), tuple(formulas))

    @cached_property
    def periodic(self) -> frozenset[str]:
        """Return the names of the angles that come from a bearing. Their differences count modulo a turn."""
        turning: set[str] = set()
        for name, formula in self.program.formulas.items():
            if self.dimensions[name].is_angle and (
                any(map(is_direction, walk(formula))) or turning.intersection(names_in(formula))
            ):
                turning.add(name)
        return frozenset(turning)

    @cached_property
    def directions(self) -> frozenset[str]:
        """Return the names of the angles that are directions, and so are shown within one turn."""
        counts: dict[str, int] = {}
        for name, formula in self.program.formulas.items():
            counts[name] = _bearings_in(formula, counts)
        found = {
            name
            for name, variable in self.variables.items()
            if counts.get(name) == 1 or variable.is_direction
        }
        for equation in self.equations:
            names = names_in(equation.formula)
            if equation.turns or equation.key in self.periodic:
                found.update(name for name in names if _is_reading(self.variables[name]))
        found.update(self._readings_near_zero())
        pairs = [names for equation in self.equations if len(names := names_in(equation.formula)) == 2]
        for names in (*pairs, *pairs):  # A later equation may show that an earlier one joins directions.
            if found.intersection(names):
                found.update(name for name in names if self.dimensions[name].is_angle)
        return frozenset(found)

    def _readings_near_zero(self) -> set[str]:
        """Return the observed angles that a correction may carry across the zero of a circle.

        They are just short of a full turn; or they are zero in an adjustment of wide angles; or they are just
        past zero, and some formula takes their difference with a wide angle.
        """
        angles = {name: v.given.si for name, v in self.variables.items() if v.value and v.dimension.is_angle}
        readings = {name: si for name, si in angles.items() if _is_reading(self.variables[name])}
        wide = {name for name, si in angles.items() if si > _WIDE_ANGLE}
        found = {name for name, si in readings.items() if 0 < math.tau - si < _NEAR_ZERO}
        if self.equations and wide & readings.keys():
            found.update(name for name, si in readings.items() if not si)
        if small := {name for name, si in readings.items() if si < _NEAR_ZERO} - found:
            sums = (node for formula in self.program.formulas.values() for node in walk(formula))
            for terms in (_signed_names(node) for node in sums if isinstance(node, Sum)):
                found.update(
                    a for a in small & terms.keys() for b in wide & terms.keys() if terms[a] != terms[b]
                )
        return found

    def as_written(self, name: str, part: str, now: Any) -> Any:
        """Return a part of a variable or an equation as it was before temperatures were put on one scale.

        `now` is its present form, which is returned if it was not rewritten or has since been set anew.
        """
        scaled, written = self.rewritten.get((name, part), (now, now))
        return written if scaled == now else now

    def is_on_circle(self, name: str) -> bool:
        """Tell whether values of the named variable that differ by whole turns are the same."""
        return name in self.periodic or name in self.directions

    @cached_property
    def shared_limits(self) -> tuple[str, ...]:
        """Return the observations whose limits share earlier errors, and so do not simply add up."""
        terms = {name: self.variables[name].limit_terms or {} for name in self.observations}
        uses = Counter(source for sources in terms.values() for source in sources)
        return tuple(name for name, sources in terms.items() if any(uses[source] > 1 for source in sources))

    @cached_property
    def limit_sources(self) -> dict[LimitSource, str]:
        """Map each earlier observation behind `shared_limits` to a name that no other of them has."""
        names: dict[LimitSource, str] = {}
        for source in (
            source for name in self.shared_limits for source in self.variables[name].limit_terms or {}
        ):
            numbered = (f"{source.name}_{number}" if number > 1 else source.name for number in count(1))
            names.setdefault(source, next(name for name in numbered if name not in names.values()))
        return names

    def in_kelvins(self, name: str, value: Number) -> Number:
        """Return the named variable's value in kelvins if it is on a scale such as °C, and else unchanged."""
        zero = self.variables[name].zero
        return value + float(zero) if zero else value

    def changes(self, names: Sequence[str], values: Array, origin: Array) -> Array:
        """Return `values` minus `origin` for the named variables, with a row for each name.

        Both arrays have the program's rows, and a column for each set. A bearing's change is reduced to
        within half a turn.
        """
        rows = self.program.rows(names)
        changes: Array = values[rows] - origin[rows]
        turning = [place for place, name in enumerate(names) if name in self.periodic]
        changes[turning] = DOUBLES.wrapped(changes[turning])
        return changes

    def has(self, attribute: str) -> bool:
        """Tell whether any observation has the attribute set, such as "error", "sigma" or "weight"."""
        return any(getattr(self.variables[name], attribute) is not None for name in self.observations)

    def working_unit(self, name: str) -> Unit:
        return self.options.units.of(self.dimensions[name])

    def sizes(self, names: Sequence[str]) -> Array:
        """Return the size in SI of each named variable's working unit."""
        return np.array([self.working_unit(name).size for name in names])

    def with_options(self, **changes: Any) -> Model:
        return replace(self, options=replace(self.options, **changes))

    def with_inputs(self, inputs: Mapping[str, Quantity]) -> Model:
        """Return the same problem with other numbers. The keys are "a", "a.error" and "a.sigma".

        A new σ drops a distribution and its limit, and a new error drops the exact error of an earlier step.
        Weights that are formulas are evaluated anew. One that is then not positive is refused.
        """
        variables = dict(self.variables)
        for key, quantity in inputs.items():
            name, _, part = key.partition(".")
            change: dict[str, Any] = {part: Literal(quantity)} if part else {"value": quantity}
            if part == "error" and (origin := variables[name].origin):
                change["origin"] = replace(origin, exact_error=None)
            if part == "sigma" and variables[name].distribution:  # the two gave the σ that is replaced
                change |= {"limit": None, "distribution": None}
            variables[name] = replace(variables[name], **change)
        return replace(self, variables=variables).with_weightings()

    def with_weightings(self) -> Model:
        """Return the model with each cofactor or weight that is a formula evaluated at the given values.

        One that is not positive and finite is refused.
        """
        formulas = {
            name: variable.weighting for name, variable in self.variables.items() if variable.weighting
        }
        if not formulas:
            return self
        inputs = np.array([[self.variables[name].given.si] for name in self.program.inputs])
        values = dict(zip(self.program.row, self.program.values(inputs)[:, 0], strict=False))
        variables = dict(self.variables)
        for name, formula in formulas.items():
            part, number = (
                "weight" if variables[name].weight else "cofactor",
                float(evaluate(formula, values)),
            )
            if not 0 < number < math.inf:
                raise SymadjError(
                    f"the {part} of {name} is {number:.6g}, but it must be positive. Check its formula."
                )
            change: dict[str, Any] = {part: as_quantity(number)}
            variables[name] = replace(variables[name], **change)
        return replace(self, variables=variables)

    @property
    def has_weights(self) -> bool:
        return self.has("cofactor") or self.has("weight")

    @property
    def has_limits(self) -> bool:
        """Tell whether an observation has a limit with no distribution, so that largest errors follow."""
        return any((v := self.variables[name]).limit and not v.distribution for name in self.observations)


def _bearings_in(node: Node, counts: Mapping[str, int]) -> int:
    """Count the bearings that a sum adds up, with their signs. `counts` has the count of each name.

    With a count of one the sum is itself a bearing; a difference of two may be negative.
    """
    if isinstance(node, Sum):
        return sum(sign * _bearings_in(term, counts) for sign, term in signed_terms(node))
    if isinstance(node, Name):
        return counts.get(node.name, 0)
    return int(isinstance(node, Call) and node.function == "bearing")


def _signed_names(node: Node) -> dict[str, int]:
    """Return the sign of each name that is a term of the sum, also within brackets."""
    found = {}
    for sign, term in signed_terms(node):
        if isinstance(term, Name):
            found[term.name] = sign
        elif isinstance(term, Sum):
            found |= {name: sign * inner for name, inner in _signed_names(term).items()}
    return found


def _is_reading(variable: Variable) -> bool:
    """Tell whether the variable is an observed angle that is not negative, as a circle reading is."""
    return variable.role == "observation" and variable.dimension.is_angle and variable.given.si >= 0


@lru_cache(maxsize=32)
def shared_program(
    variables: tuple[str, ...], constants: tuple[str, ...], formulas: tuple[tuple[str, Node], ...]
) -> Program:
    """Return a cached program. Problems that differ only in numbers share it, and so the symbolic work."""
    return Program(variables + constants, variables, dict(formulas))
