"""This module lets °C and °F be worked as plain numbers on their scale, as people work them.

A temperature's value in the model counts from the zero of the problem's scale, and `Variable.zero` leads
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

COLDEST = 150  # K. Beside °C, a value in kelvins is a temperature above this, and a difference below
_CONVERSION = 0.5  # K: 273 and 273.16 stand for 273.15
_UNMOVED = 1e-25  # relative, in arithmetic of 40 digits
_ALL, _MIXED = "~all", "~mixed"  # shifts of all temperatures, and of those in sums that mix scales


def on_one_scale(model: Model) -> Model:
    """Return the model with all temperatures counted from one zero: that of the first value in °C or °F.

    With no such value that is 0 K. A notice is added if a formula has a temperature as a factor, and a
    formula whose result depends on how scales are mixed is refused.
    """
    given = [model.variables[name].given.unit for name in (*model.observations, *model.names(*GIVEN))]
    shown = (variable.unit for variable in model.variables.values() if variable.unit)
    if not any(unit.offset for unit in (*given, *shown, *_literal_units(model))):
        return _in_kelvins(model)
    return _Scale(model, next((unit for unit in given if unit.offset), KELVIN)).model()


def _in_kelvins(model: Model) -> Model:
    """Return a model that has no °C or °F with its given temperatures flagged as such.

    They are the values in kelvins from COLDEST upwards that are not declared as differences. Only a later
    value in °C needs the flag.
    """
    warm = {
        name: replace(variable, is_temperature=True)
        for name, variable in model.variables.items()
        if variable.value and variable.dimension.matches(TEMPERATURE) and variable.given.si >= COLDEST
        if not variable.is_difference
    }
    return replace(model, variables={**model.variables, **warm}) if warm else model


def _literal_units(model: Model) -> Iterator[Unit]:
    """Yield the unit of each number written in the model's formulas, errors, sigmas and equations."""
    formulas = [node for v in model.variables.values() for node in (v.formula, v.error, v.sigma) if node]
    for formula in (*formulas, *(equation.formula for equation in model.equations)):
        yield from (part.quantity.unit for part in walk(formula) if isinstance(part, Literal))


def _changed_parts(written: Model, scaled: Model) -> dict[tuple[str, str], tuple[object, object]]:
    """Return each part that the common temperature scale has changed, as it is now and as it was written."""
    parts = ("formula", "error", "sigma", "limit", "unit")
    pairs: dict[tuple[str, str], tuple[object, object]] = {
        (name, part): (getattr(variable, part), getattr(written.variables[name], part))
        for name, variable in scaled.variables.items()
        for part in parts
    }
    for now, before in zip(scaled.equations, written.equations, strict=True):
        pairs |= {(now.key, "left"): (now.left, before.left), (now.key, "right"): (now.right, before.right)}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def _plus(node: Node, *names: str) -> Node:
    return summed([(1, node), *((1, Name(name)) for name in names)])


class _Scale:
    """A _Scale rewrites a model's values and formulas for the temperature scale of one unit."""

    def __init__(self, model: Model, unit: Unit) -> None:
        self.original, self.unit, self.zero = model, unit, unit.offset
        self.variables, self.dimensions = dict(model.variables), Dimensions(model.dimensions)
        self.arithmetic, self.random = with_digits(40), random.Random(0)
        self.temperatures: set[str] = set()  # on the problem's scale, or counted from its zero
        self.foreign: set[str] = set()  # those temperatures that were typed on another scale
        self.absolute: set[str] = set()  # in kelvins, beside a scale with another zero
        self.values: dict[str, Any] = {}
        self.nearby: dict[str, Any] = {}  # the values, moved a little, so that none cancels by chance
        self.as_factors: list[str] = []

    def model(self) -> Model:
        """Return the model with all its temperatures counted from one zero, and fill this object's tables.

        A formula with a temperature as a factor gets a notice. One whose result depends on how temperature
        scales are mixed is refused.
        """
        names = self.original.names(*GIVEN)
        kelvins = [name for name in names if self.variables[name].dimension.matches(TEMPERATURE)]
        kelvins = [name for name in kelvins if not self.variables[name].is_difference]
        is_warm = self.zero or any(self.variables[name].given.si >= COLDEST for name in kelvins)
        coldest = COLDEST if is_warm else 0
        for name in names:
            self._add_given(self.variables[name], coldest if name in kelvins else None)
        formulas = {name: v.formula for name, v in self.variables.items() if v.formula is not None}
        for name in dependency_order(formulas):
            with at(name):
                self._add_computed(self.variables[name], formulas[name])
        for name in self.original.observations:
            with at(name):
                variable = self.variables[name]
                nodes = (variable.sigma, variable.error, variable.limit)
                sigma, error, limit = (node and self._sigma_on_scale(node) for node in nodes)
                self.variables[name] = replace(variable, sigma=sigma, error=error, limit=limit)
        for name in self.temperatures | self.absolute:
            self.variables[name] = replace(self.variables[name], is_temperature=True)
        equations = tuple(map(self._equation, self.original.equations))
        notices = list(self.original.notices)
        if self.as_factors:
            notices.append(Notice("temperature_as_factor", tuple(self.as_factors), self.unit.text))
        scaled = replace(self.original, variables=self.variables, equations=equations, notices=tuple(notices))
        return replace(scaled, rewritten=_changed_parts(self.original, scaled))

    def _record_value(self, name: str, value: Any) -> None:
        """Record a variable's value, and a random one near it for probing formulas."""
        self.values[name] = value
        self.nearby[name] = (value or self.arithmetic.number(1e-3)) * self.random.uniform(1, 1.001)

    def _add_given(self, variable: Variable, coldest: float | None) -> None:
        """Record a given variable in `variables`, counted from the common zero if it is in °C or °F.

        A value in kelvins is a temperature from `coldest` upwards, and never if that is None. The name of a
        temperature is added to `temperatures` or `absolute`, and to `foreign` if it was converted.
        """
        name, unit = variable.name, variable.given.unit
        is_absolute = not unit.offset and coldest is not None and variable.given.si >= coldest
        if unit.offset or (is_absolute and not self.zero):
            self.temperatures.add(name)
            if unit.offset != self.zero:
                self.foreign.add(name)
            variable = replace(variable, value=variable.given.counted_from(self.zero), zero=self.zero)
        elif is_absolute:
            self.absolute.add(name)
        self._record_value(name, self.arithmetic.number(variable.given))
        self.variables[name] = replace(
            variable, unit=variable.unit and self._display_unit(name, variable.unit)
        )

    def _display_unit(self, name: str, unit: Unit) -> Unit:
        """Return the unit as it must show the named variable: as a temperature, or as a difference."""
        if name in self.temperatures:
            return unit.counted_from(self.zero)
        return unit if name in self.absolute else unit.for_differences()

    def _add_computed(self, variable: Variable, written: Node) -> None:
        """Record a computed variable in `variables`, with its formula rewritten for the common zero.

        Its value is recorded too, and whether it is a temperature. If it has a temperature as a factor, it is
        added to `as_factors`, or refused if it mixes temperature scales.
        """
        name, (formula, probe) = variable.name, self._rewritten(written)
        self._record_value(name, evaluate(formula, self.values, self.arithmetic))
        unit = variable.unit
        if variable.dimension.matches(TEMPERATURE):
            is_in_kelvins = Fraction(0) in self._zeros(written)
            if self._gives_temperature(name, formula, probe, is_temperature=True):
                self.temperatures.add(name)
            elif is_in_kelvins and self.values[name] >= COLDEST:
                self.absolute.add(name)
            unit = unit or (KELVIN if name in self.absolute else self.unit)
        else:
            self._gives_temperature(name, formula, probe, is_temperature=False)
        zero = self.zero if name in self.temperatures else Fraction(0)
        self.variables[name] = replace(
            variable, formula=formula, zero=zero, unit=unit and self._display_unit(name, unit)
        )

    def _equation(self, equation: Equation) -> Equation:
        """Return the equation with the temperatures of both sides counted from the common zero.

        If it has a temperature as a factor, its key is added to `as_factors`, or it is refused if it mixes
        temperature scales.
        """
        with at(f"equation {equation.name}"):
            is_mixed = self._is_mixed([equation.left, equation.right])
            (left, left_probe), (right, right_probe) = (
                self._rewritten(side, is_mixed=is_mixed) for side in (equation.left, equation.right)
            )
            is_temperature = equation.dimension.matches(TEMPERATURE)
            self._gives_temperature(
                equation.key, difference(left, right), difference(left_probe, right_probe), is_temperature
            )
        return replace(equation, left=left, right=right)

    def _sigma_on_scale(self, written: Node) -> Node:
        """Return the formula of a σ, an error or a limit, with its temperatures counted from the common zero.

        A term that is only a number is a difference, and a data sheet's 0.002·t means t on its own scale. A
        term whose value depends on how temperature scales are mixed is refused.
        """
        terms = []
        for sign, term in signed_terms(written):
            formula, probe = self._rewritten(term, is_factor=not names_in(term))
            if self._response(probe, _MIXED, self.nearby):
                raise self._ambiguous(term)
            terms.append((sign, formula))
        return summed(terms)

    def _is_on_scale(self, node: Node) -> bool:
        if isinstance(node, Literal):
            return bool(node.quantity.unit.offset)
        return isinstance(node, Name) and node.name in self.temperatures

    def _is_mixed(self, terms: list[Node]) -> bool:
        """Tell whether the terms hold temperatures of several scales."""
        is_temperature = any(self.dimensions.of(term).matches(TEMPERATURE) for term in terms[:2])
        return is_temperature and len({zero for term in terms for zero in self._zeros(term)}) > 1

    def _joins_scales(self, node: Node) -> bool:
        """Tell whether the node adds, compares or chooses among temperatures of several scales."""
        if isinstance(node, Sum):
            return self._is_mixed(list(node.terms))
        if isinstance(node, Call) and (node.function == "if" or has_kink(node)):
            like_parts = list(node.arguments[1:] if node.function == "if" else node.arguments)
            return len(like_parts) > 1 and self._is_mixed(like_parts)
        return False

    def _zeros(self, node: Node) -> Iterator[object]:
        """Yield the zero of each temperature's scale in the formula, or "foreign" for a converted one."""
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
        """Tell whether the node is a temperature in kelvins, and not a difference."""
        if isinstance(node, Literal):
            unit = node.quantity.unit
            return unit.dimension.matches(TEMPERATURE) and not unit.offset and node.quantity.si >= COLDEST
        return isinstance(node, Name) and node.name in self.absolute

    def _conversion(self) -> Literal:
        """Return the common zero of temperatures as a literal above 0 K: 273.15 K, or 459.67 °F."""
        unit = KELVIN if self.unit.factor == 1 else self.unit.for_differences()
        return Literal(Quantity(self.zero / unit.factor, Notation(unit, 2)))

    def _conversion_among(self, node: Node) -> tuple[int, Node] | None:
        """Return the sign and the term, such as 273.15 K, by which a sum converts to or from kelvins.

        Return None if the node is no sum, if it has no such term, or if the common zero is 0 K.
        """
        if not isinstance(node, Sum) or not self.zero:
            return None
        for sign, term in signed_terms(node):
            if isinstance(term, Literal) and term.quantity.unit.dimension.matches(TEMPERATURE):
                size = term.quantity.as_difference().si
            elif isinstance(term, Name) and term.name in self.absolute:
                size = float(self.values[term.name]) if self.variables[term.name].role == "constant" else 0
            else:
                continue
            added = (
                other for other_sign, other in signed_terms(node) if other_sign > 0 and other is not term
            )
            is_converted = self._is_on_scale if sign > 0 else self._is_absolute
            if abs(size - self.zero) < _CONVERSION and any(
                is_converted(part) for other in added for part in walk(other)
            ):
                return sign, term
        return None

    def _converted(self, node: Node, conversion: Node, is_mixed: bool) -> tuple[Node, Node]:
        """Return what `_rewritten` does, for a sum whose term `conversion` converts to or from kelvins.

        In the probe, that term moves against the zero of the temperature scale. If `is_mixed`, a sum that
        converts to kelvins is brought back to the common zero.
        """
        terms, probes = [], []
        for sign, term in signed_terms(node):
            formula, probe = self._rewritten(term, is_factor=term is conversion)
            terms.append((sign, formula))
            probes.append((sign, difference(formula, Name(_ALL)) if term is conversion else probe))
        if is_mixed and (1, conversion) in signed_terms(node):
            return difference(summed(terms), self._conversion()), _plus(summed(probes), _ALL, _MIXED)
        return summed(terms), summed(probes)

    def _rewritten(self, node: Node, is_factor: bool = False, is_mixed: bool = False) -> tuple[Node, Node]:
        """Return the formula with its temperatures counted from the common zero, and its probe.

        The probe is the same with a shift added to each temperature. `is_factor` says that the node is
        multiplied, and `is_mixed` that it is added to temperatures of other scales.
        """
        shifts = (_ALL, _MIXED) if is_mixed else (_ALL,)
        if isinstance(node, Literal) and node.quantity.unit.offset:
            if is_factor:
                return (literal := Literal(node.quantity.as_difference())), literal
            return (literal := Literal(node.quantity.counted_from(self.zero))), _plus(literal, *shifts)
        if isinstance(node, Name) and node.name in self.temperatures:
            shifts = (_ALL, _MIXED) if node.name in self.foreign else shifts
            return node, _plus(node, *shifts, f"~{node.name}")
        if is_mixed and self._is_absolute(node) and not (is_factor and isinstance(node, Literal)):
            moved = difference(node, self._conversion()) if self.zero else node
            return moved, _plus(moved, *shifts)
        if conversion := self._conversion_among(node):
            return self._converted(node, conversion[1], is_mixed)
        is_mixed = is_mixed or self._joins_scales(node)
        is_lone = isinstance(node, Sum) and len(node.terms) == 1
        has_factors = isinstance(node, Product | Power) or (is_lone and is_factor)
        pairs: list[tuple[Node, Node]] = []

        def on_scale(child: Node) -> Node:
            pairs.append(self._rewritten(child, has_factors, is_mixed))
            return pairs[-1][0]

        formula, probes = rebuilt(node, on_scale), iter(pairs)
        return formula, rebuilt(node, lambda _: next(probes)[1])

    def _response(self, probe: Node, shift: str, values: Mapping[str, Any]) -> float:
        """Return how far the probe's result moves at `values` when the named shift is one degree.

        It is 0 if the probe lacks that shift, or moves only by rounding.
        """
        rest = {name: values.get(name, self.arithmetic.number(0)) for name in names_in(probe)}
        if shift not in rest:
            return 0.0
        before, after = (
            evaluate(probe, rest | {shift: degrees}, self.arithmetic)
            for degrees in map(self.arithmetic.number, (0, 1))
        )
        return 0.0 if abs(after - before) <= _UNMOVED * max(abs(before), 1e-6) else float(after - before)

    def _gives_temperature(self, name: str, formula: Node, probe: Node, is_temperature: bool) -> bool:
        """Tell whether the formula's result moves with the scale's zero, as a temperature does.

        `probe` is from `_rewritten`, and `is_temperature` says that the result has that dimension. If the
        formula has a temperature as a factor, add `name` to `as_factors`, or refuse it if it mixes scales.
        """
        response, at_data = (self._response(probe, _ALL, values) for values in (self.nearby, self.values))
        is_invariant = not response or (is_temperature and round(abs(at_data), 9) == 1)
        if not is_invariant and self._response(probe, _MIXED, self.nearby):
            raise self._ambiguous(formula)
        if not is_invariant and self.zero:
            responses = (abs(self._response(probe, f"~{used}", self.nearby)) for used in names_in(formula))
            is_multiple = any(size > 1 and round(size, 9).is_integer() for size in responses)
            is_sum = is_temperature and round(response, 9).is_integer() and not is_multiple
            if not is_sum:
                self.as_factors.append(name)
        return bool(response)

    def _ambiguous(self, formula: Node) -> SymadjError:
        return SymadjError(
            f"{quoted(formula_text(formula))} mixes temperature scales, and its result depends on which zero "
            "counts. Give all its temperatures and their corrections on one scale."
        )
