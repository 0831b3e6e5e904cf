"""°C and °F are worked as plain numbers on their scale, as people work them.

A temperature's figure in the model counts from the zero of the problem's scale, and `Variable.zero` leads
back to kelvins. What a formula gives is told by moving that zero: a difference stays, a temperature moves
with it, and anything else has a temperature as a factor.
"""

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from symadj.errors import Notice, SymadjError, at, quoted
from symadj.formulas.arithmetic import with_digits
from symadj.formulas.compiled import evaluate
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.functions import has_kink
from symadj.formulas.plain import formula_text
from symadj.formulas.program import dependency_order
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    Power,
    Product,
    Sum,
    children,
    difference,
    names_in,
    rebuilt,
    signed_terms,
    summed,
    walk,
)
from symadj.model.model import GIVEN, Equation, Model, Variable
from symadj.units.dimension import TEMPERATURE
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import KELVIN, Unit

COLDEST = 150  # K. Beside °C, a figure in kelvins is a temperature above this, and a difference below
_CONVERSION = 0.5  # K: 273 and 273.16 stand for 273.15
_UNMOVED = 1e-25  # relative, in arithmetic of 40 digits
_ALL, _MIXED = "~all", "~mixed"  # shifts of all temperatures, and of those in sums that mix scales


def on_one_scale(model: Model) -> Model:
    given = [model.variables[name].given.unit for name in (*model.observations, *model.names(*GIVEN))]
    shown = (variable.unit for variable in model.variables.values() if variable.unit)
    if not any(unit.offset for unit in (*given, *shown, *_literal_units(model))):
        return _in_kelvins(model)
    return _Scale(model, next((unit for unit in given if unit.offset), KELVIN)).model()


def _in_kelvins(model: Model) -> Model:
    """With no scale in the problem, only a later value in °C needs to know what is a temperature."""
    warm = {
        name: replace(variable, is_temperature=True)
        for name, variable in model.variables.items()
        if variable.value and variable.dimension.matches(TEMPERATURE) and variable.given.si >= COLDEST
    }
    return replace(model, variables={**model.variables, **warm}) if warm else model


def _literal_units(model: Model) -> Iterator[Unit]:
    formulas = [node for v in model.variables.values() for node in (v.formula, v.error, v.sigma) if node]
    for formula in (*formulas, *(equation.formula for equation in model.equations)):
        yield from (part.quantity.unit for part in walk(formula) if isinstance(part, Literal))


def _plus(node: Node, *names: str) -> Node:
    return summed([(1, node), *((1, Name(name)) for name in names)])


class _Scale:
    def __init__(self, model: Model, unit: Unit) -> None:
        self.original, self.unit, self.zero = model, unit, unit.offset
        self.variables, self.dimensions = dict(model.variables), Dimensions(model.dimensions)
        self.arithmetic, self.random = with_digits(40), random.Random(0)
        self.temperatures: set[str] = set()  # on the problem's scale, or counted from its zero
        self.foreign: set[str] = set()  # of those, the ones typed on another scale
        self.absolute: set[str] = set()  # in kelvins, beside a scale with another zero
        self.values: dict[str, Any] = {}
        self.nearby: dict[str, Any] = {}  # so that no factor vanishes, or equals another, by chance
        self.as_factors: list[str] = []

    def model(self) -> Model:
        names = self.original.names(*GIVEN)
        kelvins = [name for name in names if self.variables[name].dimension.matches(TEMPERATURE)]
        is_warm = self.zero or any(self.variables[name].given.si >= COLDEST for name in kelvins)
        coldest = COLDEST if is_warm else 0
        for name in names:
            self._given(self.variables[name], coldest if name in kelvins else None)
        formulas = {name: v.formula for name, v in self.variables.items() if v.formula is not None}
        for name in dependency_order(formulas):
            with at(name):
                self._computed(self.variables[name], formulas[name])
        for name in self.original.observations:
            with at(name):
                variable = self.variables[name]
                nodes = (variable.sigma, variable.error, variable.limit)
                sigma, error, limit = (node and self._of_sigma(node) for node in nodes)
                self.variables[name] = replace(variable, sigma=sigma, error=error, limit=limit)
        for name in self.temperatures | self.absolute:
            self.variables[name] = replace(self.variables[name], is_temperature=True)
        equations = tuple(map(self._equation, self.original.equations))
        notices = list(self.original.notices)
        if self.as_factors:
            notices.append(Notice("temperature_as_factor", tuple(self.as_factors), self.unit.text))
        return replace(self.original, variables=self.variables, equations=equations, notices=tuple(notices))

    def _note(self, name: str, value: Any) -> None:
        self.values[name] = value
        self.nearby[name] = (value or self.arithmetic.number(1e-3)) * self.random.uniform(1, 1.001)

    def _given(self, variable: Variable, coldest: float | None) -> None:
        name, unit = variable.name, variable.given.unit
        is_absolute = not unit.offset and coldest is not None and variable.given.si >= coldest
        if unit.offset or (is_absolute and not self.zero):
            self.temperatures.add(name)
            if unit.offset != self.zero:
                self.foreign.add(name)
            variable = replace(variable, value=variable.given.counted_from(self.zero), zero=self.zero)
        elif is_absolute:
            self.absolute.add(name)
        self._note(name, self.arithmetic.number(variable.given))
        self.variables[name] = replace(variable, unit=variable.unit and self._shown(name, variable.unit))

    def _shown(self, name: str, unit: Unit) -> Unit:
        if name in self.temperatures:
            return unit.counted_from(self.zero)
        return unit if name in self.absolute else unit.for_differences()

    def _computed(self, variable: Variable, written: Node) -> None:
        name, (formula, probe) = variable.name, self._rewritten(written)
        self._note(name, evaluate(formula, self.values, self.arithmetic))
        unit = variable.unit
        if variable.dimension.matches(TEMPERATURE):
            is_in_kelvins = Fraction(0) in self._zeros(written)
            if self._judged(name, formula, probe, is_temperature=True):
                self.temperatures.add(name)
            elif is_in_kelvins and self.values[name] >= COLDEST:
                self.absolute.add(name)
            unit = unit or (KELVIN if name in self.absolute else self.unit)
        else:
            self._judged(name, formula, probe, is_temperature=False)
        zero = self.zero if name in self.temperatures else Fraction(0)
        self.variables[name] = replace(
            variable, formula=formula, zero=zero, unit=unit and self._shown(name, unit)
        )

    def _equation(self, equation: Equation) -> Equation:
        with at(f"equation {equation.name}"):
            is_mixed = self._is_mixed([equation.left, equation.right])
            (left, of_left), (right, of_right) = (
                self._rewritten(side, is_mixed=is_mixed) for side in (equation.left, equation.right)
            )
            is_temperature = equation.dimension.matches(TEMPERATURE)
            self._judged(equation.key, difference(left, right), difference(of_left, of_right), is_temperature)
        return replace(equation, left=left, right=right)

    def _of_sigma(self, written: Node) -> Node:
        """A term that is only a number is a difference, and a data sheet's 0.002·t means t on its scale."""
        terms = []
        for sign, term in signed_terms(written):
            formula, probe = self._rewritten(term, is_factor=not names_in(term))
            if self._weight(probe, _MIXED, self.nearby):
                raise self._ambiguous(term)
            terms.append((sign, formula))
        return summed(terms)

    def _is_on_scale(self, node: Node) -> bool:
        if isinstance(node, Literal):
            return bool(node.quantity.unit.offset)
        return isinstance(node, Name) and node.name in self.temperatures

    def _is_mixed(self, terms: list[Node]) -> bool:
        """Whether temperatures of several scales are added here."""
        is_temperature = any(self.dimensions.of(term).matches(TEMPERATURE) for term in terms[:2])
        return is_temperature and len({zero for term in terms for zero in self._zeros(term)}) > 1

    def _zeros(self, node: Node) -> Iterator[object]:
        if conversion := self._conversion_among(node):
            yield Fraction(0) if conversion[0] > 0 else self.zero
        elif isinstance(node, Literal) and node.quantity.unit.offset:
            yield node.quantity.unit.offset
        elif isinstance(node, Name) and node.name in self.temperatures:
            yield "foreign" if node.name in self.foreign else self.zero
        elif self._is_absolute(node):
            yield Fraction(0)
        else:
            yield from (zero for child in children(node) for zero in self._zeros(child))

    def _is_absolute(self, node: Node) -> bool:
        if isinstance(node, Literal):
            unit = node.quantity.unit
            return unit.dimension.matches(TEMPERATURE) and not unit.offset and node.quantity.si >= COLDEST
        return isinstance(node, Name) and node.name in self.absolute

    def _conversion(self) -> Literal:
        """273.15 K, or 459.67 °F."""
        unit = KELVIN if self.unit.factor == 1 else self.unit.for_differences()
        return Literal(Quantity(self.zero / unit.factor, Notation(unit, 2)))

    def _conversion_among(self, node: Node) -> tuple[int, Node] | None:
        """The signed term 273.15 K of a sum that leads from the scale to kelvins, or back."""
        if not isinstance(node, Sum) or not self.zero:
            return None
        for sign, term in signed_terms(node):
            if isinstance(term, Literal) and term.quantity.unit.dimension.matches(TEMPERATURE):
                size = term.quantity.as_difference().si
            elif isinstance(term, Name) and term.name in self.absolute:
                size = float(self.values[term.name]) if self.variables[term.name].role == "constant" else 0
            else:
                continue
            added = (own for way, own in signed_terms(node) if way > 0 and own is not term)
            is_converted = self._is_on_scale if sign > 0 else self._is_absolute
            if abs(size - self.zero) < _CONVERSION and any(
                is_converted(p) for own in added for p in walk(own)
            ):
                return sign, term
        return None

    def _converted(self, node: Node, conversion: Node, is_mixed: bool) -> tuple[Node, Node]:
        """As `_rewritten`, for a sum with a conversion. That term moves against the zero of the scale."""
        terms, probes = [], []
        for sign, term in signed_terms(node):
            own, probe = self._rewritten(term, is_factor=term is conversion)
            terms.append((sign, own))
            probes.append((sign, difference(own, Name(_ALL)) if term is conversion else probe))
        if is_mixed and (1, conversion) in signed_terms(node):
            return difference(summed(terms), self._conversion()), _plus(summed(probes), _ALL, _MIXED)
        return summed(terms), summed(probes)

    def _rewritten(self, node: Node, is_factor: bool = False, is_mixed: bool = False) -> tuple[Node, Node]:
        """The formula on the scale, and its probe: the same with a shift beside each temperature."""
        shifts = (_ALL, _MIXED) if is_mixed else (_ALL,)
        if isinstance(node, Literal) and node.quantity.unit.offset:
            if is_factor:
                return (own := Literal(node.quantity.as_difference())), own
            return (own := Literal(node.quantity.counted_from(self.zero))), _plus(own, *shifts)
        if isinstance(node, Name) and node.name in self.temperatures:
            shifts = (_ALL, _MIXED) if node.name in self.foreign else shifts
            return node, _plus(node, *shifts, f"~{node.name}")
        if is_mixed and self._is_absolute(node) and not (is_factor and isinstance(node, Literal)):
            moved = difference(node, self._conversion()) if self.zero else node
            return moved, _plus(moved, *shifts)
        if conversion := self._conversion_among(node):
            return self._converted(node, conversion[1], is_mixed)
        if isinstance(node, Sum):
            is_mixed = is_mixed or self._is_mixed(list(node.terms))
        elif isinstance(node, Call) and (node.function == "if" or has_kink(node)):  # it compares or chooses
            like_parts = list(node.arguments[1:] if node.function == "if" else node.arguments)
            is_mixed = is_mixed or (len(like_parts) > 1 and self._is_mixed(like_parts))
        is_lone = isinstance(node, Sum) and len(node.terms) == 1
        has_factors = isinstance(node, Product | Power) or (is_lone and is_factor)
        pairs: list[tuple[Node, Node]] = []

        def on_scale(child: Node) -> Node:
            pairs.append(self._rewritten(child, has_factors, is_mixed))
            return pairs[-1][0]

        formula, probes = rebuilt(node, on_scale), iter(pairs)
        return formula, rebuilt(node, lambda _: next(probes)[1])

    def _weight(self, probe: Node, shift: str, values: Mapping[str, Any]) -> float:
        """How far the formula moves when this shift is one degree."""
        rest = {name: values.get(name, self.arithmetic.number(0)) for name in names_in(probe)}
        if shift not in rest:
            return 0.0
        before, after = (
            evaluate(probe, rest | {shift: own}, self.arithmetic)
            for own in map(self.arithmetic.number, (0, 1))
        )
        return 0.0 if abs(after - before) <= _UNMOVED * max(abs(before), 1e-6) else float(after - before)

    def _judged(self, name: str, formula: Node, probe: Node, is_temperature: bool) -> bool:
        """Whether the formula gives a temperature and no difference. It notes a temperature as a factor."""
        weight, at_data = (self._weight(probe, _ALL, values) for values in (self.nearby, self.values))
        is_invariant = not weight or (is_temperature and round(abs(at_data), 9) == 1)
        if not is_invariant and self._weight(probe, _MIXED, self.nearby):
            raise self._ambiguous(formula)
        if not is_invariant and self.zero:
            own = (abs(self._weight(probe, f"~{used}", self.nearby)) for used in names_in(formula))
            is_multiple = any(size > 1 and round(size, 9).is_integer() for size in own)
            is_sum = is_temperature and round(weight, 9).is_integer() and not is_multiple
            if not is_sum:
                self.as_factors.append(name)
        return bool(weight)

    def _ambiguous(self, formula: Node) -> SymadjError:
        return SymadjError(
            f"{quoted(formula_text(formula))} mixes temperature scales, and its result depends on which zero "
            "counts. Give all its temperatures and their corrections on one scale."
        )
