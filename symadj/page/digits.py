"""The unit and the number of digits that each quantity of a result is printed with."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from symadj.formulas.program import compiled_shape
from symadj.formulas.shapes import shape_of, slot
from symadj.formulas.tree import Literal, Name, Node, names_in
from symadj.methods.results import Result
from symadj.model.model import GIVEN, Model
from symadj.units.digits import DMS, MOST_DIGITS, is_typed, showing, small_unit, trimmed
from symadj.units.dimension import ANGLE, LENGTH, Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import (
    CC,
    DEGREE,
    METRE,
    MILLIGON,
    MILLIMETRE,
    MINUTE,
    RADIAN,
    SECOND,
    Unit,
)


def _usual_step(notation: Notation, size: float) -> float:
    """Surveyors expect millimetres and tenths of a second, unless the error is gross."""
    step = SECOND.size / 10 if notation.parts == 3 else MILLIMETRE.size
    return step if size < 3000 * step else math.inf


_LARGEST_SMALL_ANGLE = math.radians(10)
_MOST_SHARED = 100  # a value takes up to two more decimals to match its like
_MOST_TRACED = 300  # formulas, whose inputs get the digits that they need


class Units:
    """Which notation each quantity has, apart from its decimals."""

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self.model = model
        self.small_only = {  # a bearing that is to be shown in minutes keeps its degrees
            name
            for name, variable in model.variables.items()
            if variable.unit in (MINUTE, SECOND, MILLIGON, CC) and abs(values[name]) > _LARGEST_SMALL_ANGLE
        }
        self.typed: dict[Dimension, list[Notation]] = defaultdict(list)
        for name in model.observations or model.names(*GIVEN):
            self._note(name)
        for name in model.names("parameter", "constant"):
            if not any(
                model.dimensions[name] == model.dimensions[other] for other in model.observations[:50]
            ):
                self._note(name)
        sizes = [
            getattr(model.variables[name], part) for name in model.observations for part in ("error", "sigma")
        ]
        self.prefers_cc = any(isinstance(node, Literal) and node.quantity.unit == CC for node in sizes)

    def _note(self, name: str) -> None:
        quantity = self.model.variables[name].given
        if is_typed(quantity):
            self.typed[quantity.unit.dimension].append(replace(quantity.notation, is_quadrant=False))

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

    def _is_in_working_units(self, dimension: Dimension) -> bool:
        """Where the user has set one for data in several units, such as centimetres and litres."""
        return bool(dimension.length_power) and len(dimension.powers) == 1 and self._has_several_lengths

    @cached_property
    def _has_several_lengths(self) -> bool:
        spatial = (
            own
            for dimension, own in self.typed.items()
            if len(dimension.powers) == 1 and dimension.length_power
        )
        symbols = {symbol for own in spatial for notation in own for symbol, _ in notation.unit.symbols}
        return "length_unit" in self.model.options.given and len(symbols) > 1

    def small(self, name: str, base: Notation, size: float) -> Notation:
        """For errors, corrections and sigmas up to this size."""
        variable, options = self.model.variables.get(name), self.model.options
        if variable and variable.unit and name in self.small_only:
            return Notation(variable.unit, 0)
        if (
            base.unit.dimension.is_angle
            and options.angle_unit.size < DEGREE.size / 2
            and "angle_unit" in options.given
        ):
            return Notation(options.angle_unit, 0)
        if base.unit == options.length_unit != METRE and "length_unit" in options.given:
            return Notation(base.unit, 0)
        return small_unit(base, size, self.prefers_cc)

    def of(self, name: str) -> Notation:
        variable = self.model.variables.get(name)
        if variable and variable.unit and name not in self.small_only:
            is_sexagesimal = (
                variable.unit == DEGREE and variable.decimals is None and self.angle.unit == DEGREE
            )
            return self.angle if is_sexagesimal else Notation(variable.unit, 0)
        if self._is_in_working_units(self.model.dimensions[name]):
            return Notation(self.model.working_unit(name), 0)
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
        units = replace(self.model.options.units, length=self._length, angle=RADIAN)
        return Notation(units.of(dimension), 0)


@lru_cache(maxsize=4096)
def _slopes(formula: Node, by: tuple[str, ...]) -> Callable[[Mapping[str, float]], list[float]]:
    """The formula's rough derivatives by the names in it, from differences."""
    shape, leaves = shape_of(formula)
    places = tuple(place for place, leaf in enumerate(leaves) if isinstance(leaf, Name) and leaf.name in by)

    def at_values(values: Mapping[str, float]) -> list[float]:
        filled = {
            slot(place): values[leaf.name] if isinstance(leaf, Name) else leaf.quantity.si
            for place, leaf in enumerate(leaves)
        }
        compiled = compiled_shape(shape, ())
        (value,), slopes = compiled(filled), []
        for key in map(slot, places):
            change = 1e-7 * (abs(filled[key]) or 1.0)
            slopes.append(float(compiled(filled | {key: filled[key] + change})[0] - value) / change)
        return slopes

    return at_values


class Digits:
    """Results carry a digit or two more than their error needs, and enough for what is computed from them."""

    def __init__(self, result: Result) -> None:
        self.result, self.model, self.units = result, result.model, Units(result.model, result.values)
        self.sizes = self._sizes()
        self._values = self._value_notations()

    def _sizes(self) -> dict[str, float]:
        """How large each quantity's error, correction or sigma is."""
        result, model = self.result, self.model
        sizes = dict(result.precision.sigmas) if result.precision and not result.has_only_cofactors else {}
        for name, limit in result.limits.items():
            sizes[name] = min(filter(None, (limit, sizes.get(name))), default=0.0)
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
                sizes[name] = max(
                    sizes[name], min(result.apriori_sigmas.get(name, 0.0) / 10, 3 * sizes[name])
                )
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
        wanted = {name: self._notation(name, steps.get(name), finest) for name in model.variables}
        steps |= {name: wanted[name].step for name in model.computed if name not in steps}
        results = [name for name in model.variables if self._is_result(name)]
        self._share(steps, results)
        if self.result.true_errors:
            self._close_true_values(steps)
        self._trace_inputs(steps)
        helpers = [name for name in model.names("auxiliary") if self.sizes.get(name)]
        self._share(steps, [name for name in helpers if model.dimensions[name].is_angle])
        self._share(steps, [name for name in results if model.variables[name].role == "observation"])
        notations = {
            name: self._notation(name, steps[name], finest, is_trimmed=not self.sizes.get(name))
            if name in steps
            else own
            for name, own in wanted.items()
        }
        for group in self._groups(name for name in model.derived if not self.sizes.get(name)):
            finest_left = min((notations[name] for name in group), key=lambda own: own.step)
            notations |= {name: finest_left for name in group if model.variables[name].decimals is None}
        if self.result.adjustment:
            self._trim_together(notations)
        return notations

    def _is_result(self, name: str) -> bool:
        role = self.model.variables[name].role
        return role in ("derived", "parameter") or (
            role == "observation" and self.result.adjustment is not None
        )

    def _groups(self, names: Iterable[str]) -> list[list[str]]:
        """Like quantities: those of one unit, with observations apart."""
        groups = defaultdict(list)
        for name in names:
            notation, variable = self.units.of(name), self.model.variables[name]
            groups[notation.unit, notation.parts, variable.role == "observation"].append(name)
        return list(groups.values())

    def _share(self, steps: dict[str, float], names: list[str]) -> None:
        for group in self._groups(name for name in names if name in steps):
            finest = min(steps[name] for name in group)
            steps |= {name: finest for name in group if steps[name] <= 1.001 * _MOST_SHARED * finest}

    def _close_true_values(self, steps: dict[str, float]) -> None:
        """One more digit where the printed value and error would not add up to the printed true value."""
        assert self.result.true_errors
        values, errors = self.result.values, self.result.true_errors.errors

        def misses(name: str, step: float) -> bool:
            notation = showing(self.units.of(name), step, 1)
            value, true = (notation.count(values[name] + own) for own in (0, errors[name]))
            error = showing(notation, min(step, showing(notation, errors[name] or step, 2).step), 1)
            return (
                abs(
                    true - value - error.count(errors[name] + notation.unit.zero) * error.step / notation.step
                )
                > 0.51
            )

        for group in self._groups(name for name in self.model.unknowns if name in steps):
            if sum(misses(name, steps[name]) for name in group) > sum(
                misses(name, steps[name] / 10) for name in group
            ):
                steps |= {name: steps[name] / 10 for name in group}

    def _trace_inputs(self, steps: dict[str, float]) -> None:
        """What a formula takes from earlier lines has the digits that its own last digit needs."""
        model, program = self.model, self.model.program
        for name in reversed(program.order):
            used = [
                own
                for own in names_in(program.formulas[name])
                if own in program.formulas or self._is_result(own)
            ]
            if name not in steps or not used:
                continue
            if len(program.order) <= _MOST_TRACED:
                slopes = _slopes(program.formulas[name], tuple(used))(self.result.values)
            else:
                slopes = [float(model.dimensions[own] == model.dimensions[name]) for own in used]
            acting = max(sum(abs(slope) > 0.1 for slope in slopes), 1) if len(used) > 3 else 1
            for own, slope in zip(used, slopes, strict=True):
                if 0 < abs(slope) < math.inf:
                    needed = showing(self.units.of(own), 2 * steps[name] / abs(slope) / acting**0.5, 1).step
                    steps[own] = min(needed, steps.get(own, math.inf))

    def _notation(
        self, name: str, step: float | None, finest: dict[Dimension, float], is_trimmed: bool = False
    ) -> Notation:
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
        return notation if step and not is_trimmed else trimmed(notation, [value], least)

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
        return showing(self._small_unit(name, 0.0), self._values[name].step, 1)

    @cached_property
    def _largest_alike(self) -> dict[str, float]:
        """Like quantities have one small unit, which the largest of their sizes sets."""
        names = [name for name in self.sizes if self._is_result(name)]
        largest: dict[str, float] = {}
        for group in self._groups(names):
            largest |= dict.fromkeys(group, max(self.sizes[name] for name in group))
        return largest

    def _small_unit(self, name: str, size: float) -> Notation:
        base = self._values.get(name) or self.units.of(name)
        return self.units.small(
            name, base, max(self._largest_alike.get(name) or self.sizes.get(name, 0.0), abs(size))
        )

    def small(self, name: str, size: float | None = None, digits: int = 3) -> Notation:
        """For an error, a correction or a sigma of the quantity; by default one of its usual size."""
        own, unit = self.sizes.get(name, 0.0), self._small_unit(name, size or 0.0)
        if size is None and self.result.true_errors and name in self._values:
            error = self.result.true_errors.errors.get(name, 0.0)
            step = self._values[name].step
            return showing(unit, min(step, max(showing(unit, error or step, 2).step, step / 100)), 1)
        return showing(unit, size or own, digits) if size or own else unit.with_decimals(1)

    def together(self, names: Sequence[str], sizes: Sequence[float]) -> list[Notation]:
        """For a column of sigmas: three digits of the largest of each kind, and two of the others if near."""
        of_name = {
            name: abs(size) if math.isfinite(size) else 0.0 for name, size in zip(names, sizes, strict=True)
        }
        notations = {}
        for group in self._groups(names):
            largest = max(of_name[name] for name in group)
            shared = self.small(max(group, key=of_name.__getitem__), largest)
            near = [of_name[name] for name in group if of_name[name] > largest / _MOST_SHARED]
            shared = max(shared, showing(shared, min(near, default=0.0), 2), key=lambda own: own.decimals)
            for name in group:
                notations[name] = max(shared, showing(shared, of_name[name], 2), key=lambda own: own.decimals)
        return [notations[name] for name in names]

    def closing(self, name: str, terms: Sequence[float]) -> Notation:
        """For a sum and its terms, with up to two more digits if the printed ones would not add up."""
        usual = self.small(name)
        usual = max(usual, showing(usual, max(map(abs, terms), default=0.0), 3), key=lambda own: own.decimals)
        for notation in (usual.with_decimals(usual.decimals + more) for more in range(3)):
            if sum(map(notation.count, terms)) == notation.count(math.fsum(terms)):
                return notation
        return usual
