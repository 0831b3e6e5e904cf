"""The unit and the number of digits that each quantity of a result is printed with."""

import math
from collections import defaultdict
from functools import cached_property

from symadj.formulas.tree import Literal, names_in
from symadj.problem.model import GIVEN, Model
from symadj.problem.results import Result
from symadj.units.digits import DMS, MOST_DIGITS, is_typed, showing, small_unit, trimmed
from symadj.units.dimension import ANGLE, LENGTH, Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import (
    CC,
    DEGREE,
    MILLIMETRE,
    SECOND,
    Unit,
    coherent_unit,
)


def _usual_step(notation: Notation, size: float) -> float:
    """Surveyors expect millimetres and tenths of a second, unless the error is gross."""
    step = SECOND.size / 10 if notation.parts == 3 else MILLIMETRE.size
    return step if size < 3000 * step else math.inf


class Units:
    """Which notation each quantity has, apart from its decimals."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.typed: dict[Dimension, list[Notation]] = defaultdict(list)
        for name in model.observations or model.names(*GIVEN):
            self._note(name)
        for name in model.names("parameter", "constant"):
            if not any(
                model.dimensions[name] == model.dimensions[other] for other in model.observations[:50]
            ):
                self._note(name)
        spreads = [
            getattr(model.variables[name], part) for name in model.observations for part in ("error", "sigma")
        ]
        self.prefers_cc = any(isinstance(node, Literal) and node.quantity.unit == CC for node in spreads)

    def _note(self, name: str) -> None:
        quantity = self.model.variables[name].given
        if is_typed(quantity):
            self.typed[quantity.unit.dimension].append(quantity.notation)

    @cached_property
    def angle(self) -> Notation:
        return self._for_angle(self.typed[ANGLE][0] if self.typed[ANGLE] else DMS)

    def _for_angle(self, typed: Notation) -> Notation:
        """45° and 41°33′ are short for degrees, minutes and seconds, unless other angles have decimals."""
        if typed.unit != DEGREE or typed.decimals > 0:
            return typed
        told = [
            other
            for other in self.typed[ANGLE]
            if other.unit == DEGREE and (other.decimals > 0 or other.parts == 3)
        ]
        return told[0] if told and typed.parts <= told[0].parts else DMS

    @cached_property
    def _length(self) -> Unit:
        used = {notation.unit for notation in self.typed[LENGTH]}
        return used.pop() if len(used) == 1 else self.model.options.length_unit

    def of(self, name: str) -> Notation:
        variable = self.model.variables.get(name)
        if variable and variable.unit:
            is_sexagesimal = (
                variable.unit == DEGREE and variable.decimals is None and self.angle.unit == DEGREE
            )
            return self.angle if is_sexagesimal else Notation(variable.unit, 0)
        if variable and variable.value and is_typed(variable.value):
            typed = variable.value.notation
            return self._for_angle(typed) if typed.unit.dimension.is_angle else typed
        return self.of_dimension(self.model.dimensions[name])

    def of_dimension(self, dimension: Dimension) -> Notation:
        if dimension.is_angle:
            return self.angle
        used = {notation.unit for notation in self.typed.get(dimension, ())}
        if len(used) == 1 and dimension.powers and dimension != LENGTH:
            return Notation(used.pop().for_differences(), 0)
        return Notation(coherent_unit(dimension, self._length), 0)


class Digits:
    """Results carry a digit or two more than their error needs, and enough for what is computed from them."""

    def __init__(self, result: Result) -> None:
        self.result, self.model, self.units = result, result.model, Units(result.model)
        self.sizes = self._sizes()
        self._values = self._value_notations()

    def _sizes(self) -> dict[str, float]:
        """How large each quantity's error, correction or sigma is."""
        result, model = self.result, self.model
        sizes = dict(result.precision.sigmas) if result.precision else {}
        if errors := result.true_errors:
            for name, error in errors.errors.items():
                size = max(abs(error), *map(abs, errors.contributions.get(name, ())), 0.0)
                sizes[name] = min(filter(None, (size, sizes.get(name))), default=0.0)
        if adjustment := result.adjustment:
            residuals = dict(zip(model.observations, map(abs, adjustment.residuals.tolist()), strict=True))
            largest: dict[Dimension, float] = defaultdict(float)
            for name, size in residuals.items():
                largest[model.dimensions[name]] = max(largest[model.dimensions[name]], size)
            for name, size in residuals.items():
                own = max(size, sizes[name]) or result.apriori_sigmas.get(name, 0.0)
                sizes[name] = min(largest[model.dimensions[name]] or own, 30 * own)
        return sizes

    def _value_notations(self) -> dict[str, Notation]:
        model, steps = self.model, {}
        finest: dict[Dimension, float] = {}
        for name, size in self.sizes.items():
            if size:
                notation, dimension = self.units.of(name), model.dimensions[name]
                steps[name] = showing(notation, size, 3 if self.result.adjustment else 2).step
                if self.result.adjustment and model.variables[name].role != "observation":
                    steps[name] = max(steps[name], min(finest.get(dimension, 0.0), 10 * steps[name]))
                if self.result.true_errors and (dimension == LENGTH or notation.parts == 3):
                    steps[name] = min(steps[name], _usual_step(notation, size))
                finest[dimension] = min(steps[name], finest.get(dimension, math.inf))
        for name in reversed(model.program.order):
            for used in names_in(model.program.formulas[name]) if name in steps else ():
                if used in model.program.formulas and model.dimensions[used] == model.dimensions[name]:
                    steps[used] = min(steps[name], steps.get(used, math.inf))
        notations = {name: self._notation(name, steps.get(name), finest) for name in model.variables}
        if self.result.adjustment:
            self._trim_together(notations)
        return notations

    def _notation(self, name: str, step: float | None, finest: dict[Dimension, float]) -> Notation:
        variable, base, value = self.model.variables[name], self.units.of(name), self.result.values[name]
        if variable.decimals is not None:
            return base.with_decimals(variable.decimals)
        least = self._typed_decimals(name, base)
        fallback = showing(base, value, 7).step if base.parts == 1 else base.with_decimals(1).step
        notation = showing(
            base,
            step
            or min(
                finest.get(variable.dimension, fallback), showing(base, value, 5).step if value else math.inf
            ),
            1,
        )
        most = showing(base, value, MOST_DIGITS).decimals if value else MOST_DIGITS
        notation = notation.with_decimals(min(max(notation.decimals, least), most))
        return notation if step else trimmed(notation, [value], least)

    def _typed_decimals(self, name: str, base: Notation) -> int:
        own = self.model.variables[name].value
        typed = (
            [own.notation] if own and is_typed(own) else self.units.typed.get(base.unit.dimension, [])[:50]
        )
        is_start = self.model.variables[name].role == "parameter"
        alike = [other.decimals for other in typed if (other.unit, other.parts) == (base.unit, base.parts)]
        return 0 if is_start else max(min(alike, default=0), 0)

    def _trim_together(self, notations: dict[str, Notation]) -> None:
        """32.5100 m is 32.51 m if all the adjusted values of its kind are as round."""
        alike = defaultdict(list)
        for name in (*self.model.observations, *self.model.derived):
            if self.model.variables[name].decimals is None:
                alike[notations[name], self.model.variables[name].role].append(name)
        for (notation, _), names in alike.items():
            least = max(self._typed_decimals(name, notation) for name in names)
            notations |= dict.fromkeys(
                names, trimmed(notation, [self.result.values[name] for name in names], least)
            )

    def value(self, name: str) -> Notation:
        return self._values[name]

    def reaching(self, name: str, si: float) -> int:
        """The significant digits with which a number of this size reaches the quantity's last printed one."""
        return min(math.floor(math.log10(abs(si) / self._values[name].step)) + 1, MOST_DIGITS) if si else 0

    def residual(self, name: str) -> Notation:
        """Down to the same last digit as the adjusted value, so that the two add up on the page."""
        small = self.small(name)
        return min(small, showing(small, self._values[name].step, 1), key=lambda notation: notation.decimals)

    def small(self, name: str, size: float | None = None, digits: int = 3) -> Notation:
        """For an error, a correction or a sigma of the quantity; by default one of its usual size."""
        own = self.sizes.get(name, 0.0)
        base = self._values.get(name) or self.units.of(name)
        unit = small_unit(base, max(own, abs(size or 0)), self.units.prefers_cc)
        notation = showing(unit, size or own, digits) if size or own else unit.with_decimals(1)
        is_coarser = size is None and self.result.true_errors and notation.step > 1.5 * base.step
        return showing(unit, base.step, 1) if is_coarser else notation
