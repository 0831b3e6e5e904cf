"""This module chooses the unit and the digits that each quantity of a result is printed with.

A quantity's *size* is that of its error, correction or σ. Its *step* is what its last printed digit is worth.
Both are in SI.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from symadj.formulas.program import compiled_shape
from symadj.formulas.shapes import shape_of, slot
from symadj.formulas.tree import Literal, Name, Node, names_in
from symadj.methods.results import Adjustment, Result
from symadj.model.model import GIVEN, Model
from symadj.units.digits import DMS, MOST_DIGITS, is_typed, showing, small_unit, trimmed
from symadj.units.dimension import ANGLE, LENGTH, Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import (
    CC,
    DEGREE,
    GON,
    METRE,
    MILLIGON,
    MILLIMETRE,
    MINUTE,
    RADIAN,
    SECOND,
    Unit,
)

# Units
_LARGEST_SMALL_ANGLE = math.radians(10)  # a wider angle would be an unreadable count of minutes or seconds
_MOST_COMPARED = 50  # typed values; the first ones show the user's habit, and all would take quadratic time

# The size of an adjusted observation
_MOST_BORROWED = 30  # times its own size; so, of the three digits of a larger residual, it keeps one or two
_SIGMA_OVER_SIZE = 10  # residuals under a tenth of the given σ are chance, and deserve no more digits
_MOST_RAISED = 3  # times; so that rule takes at most half a digit from such residuals

# The digits of a size
_ERROR_DIGITS = 2  # as errors and sigmas are usually quoted
_WORKED_DIGITS = 3  # one more, as a guard, where a size is worked with further, as a residual is
_GROSS_STEPS = 3000  # that is 3 m or 5′, beside which a millimetre or 0.1″ means nothing
_MOST_COARSENED = 10  # times; an unknown gives up one digit at most, to be no finer than its like

# The digits of a value that has no size
_LONE_DIGITS = 7  # with nothing like it to follow; they reach the millimetre in a few kilometres
_FEWEST_DIGITS = 5  # however coarse its like; as many as the page gives other computed numbers

# Agreement between the numbers on a page
_MOST_SHARED = 100  # times; a value takes up to two more decimals to match its like
_SHARING_SLACK = 1.001  # steps are doubles, so a ratio of exactly 100 may come out a little over it
_LARGEST_MISS = 0.51  # steps; rounding explains half of one, and the rest allows for doubles
_MOST_ERROR_REFINED = 100  # times; a true error has up to two more decimals than its value
_MOST_CLOSING_DIGITS = 2  # a sum that does not add up with these will hardly do so with more

# Tracing the digits that a formula needs of its inputs
_MOST_TRACED = 300  # formulas; for more, derivatives cost too much, and 1 stands in between like quantities
_DIFFERENCE_STEP = 1e-7  # relative; near the root of a double's precision, where a difference is best
_FEW_INPUTS = 3  # the rounding errors of so few seldom add up to another digit
_ACTING_SLOPE = 0.1  # an input with a smaller derivative adds a digit less of rounding, so is not counted
_STEP_OVER_ROUNDING = 2  # rounding moves an input by at most half of its step


def _usual_step(notation: Notation, size: float) -> float:
    """Return the step that surveyors expect, or infinity if the error `size` is gross beside it.

    It is 0.1″ for a notation in degrees, minutes and seconds, and 1 mm for any other.
    """
    step = SECOND.size / 10 if notation.parts == 3 else MILLIMETRE.size
    return step if size < _GROSS_STEPS * step else math.inf


class Units:
    """Units choose each quantity's notation, apart from its decimals, from how the data were typed."""

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self.model = model
        self.small_only = {  # a bearing that is to be shown in minutes keeps its degrees
            name
            for name, variable in model.variables.items()
            if variable.unit in (MINUTE, SECOND, MILLIGON, CC) and abs(values[name]) > _LARGEST_SMALL_ANGLE
        }
        self.typed: dict[Dimension, list[Notation]] = defaultdict(list)
        for name in model.observations or model.names(*GIVEN):
            self._record_typed(name)
        for name in model.names("parameter", "constant"):
            if not any(
                model.dimensions[name] == model.dimensions[other]
                for other in model.observations[:_MOST_COMPARED]
            ):
                self._record_typed(name)
        sizes = [
            getattr(model.variables[name], part) for name in model.observations for part in ("error", "sigma")
        ]
        self.prefers_cc = any(isinstance(node, Literal) and node.quantity.unit == CC for node in sizes)

    def _record_typed(self, name: str) -> None:
        """Record the notation of a given variable under its dimension, if the user typed its value."""
        quantity = self.model.variables[name].given
        if is_typed(quantity):
            self.typed[quantity.unit.dimension].append(replace(quantity.notation, is_quadrant=False))

    @cached_property
    def angle(self) -> Notation:
        """Return the notation for computed angles, which follows the first typed angle.

        If none was typed, it is gon for a working unit of gon, mgon or cc, and else degrees, minutes and
        seconds.
        """
        if not self.typed[ANGLE] and self.model.options.angle_unit in (GON, MILLIGON, CC):
            return Notation(GON, 4)
        return self._for_angle(self.typed[ANGLE][0] if self.typed[ANGLE] else DMS)

    def _for_angle(self, typed: Notation) -> Notation:
        """Return the notation for results beside an angle that was typed in this one.

        45° and 41°33′ are short for degrees, minutes and seconds, unless other angles have decimals.
        """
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
        """Return the unit that all lengths were typed in, or else the working unit."""
        used = {notation.unit for notation in self.typed[LENGTH]}
        return used.pop() if len(used) == 1 else self.model.options.length_unit

    def _is_in_working_units(self, dimension: Dimension) -> bool:
        """Tell whether this dimension is a power of length that is printed in the working unit.

        It is if the user has set that unit for data in several units, such as centimetres and litres.
        """
        return bool(dimension.length_power) and len(dimension.powers) == 1 and self._has_several_lengths

    @cached_property
    def _has_several_lengths(self) -> bool:
        """Tell whether the user has set `length_unit`, and typed several units of length, area or volume."""
        spatial = (
            notations
            for dimension, notations in self.typed.items()
            if len(dimension.powers) == 1 and dimension.length_power
        )
        symbols = {
            symbol for notations in spatial for notation in notations for symbol, _ in notation.unit.symbols
        }
        return "length_unit" in self.model.options.given and len(symbols) > 1

    def small(self, name: str, base: Notation, size: float) -> Notation:
        """Return the notation for errors, corrections and sigmas up to `size`, beside values in `base`.

        A small unit that the user has set for the variable `name`, or as a working unit, comes first.
        """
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
        """Return the notation for the values of the named variable or equation."""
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
        """Return the notation for a computed value of this dimension."""
        if dimension.is_angle:
            return self.angle
        used = {notation.unit for notation in self.typed.get(dimension, ())}
        if len(used) == 1 and dimension.powers and dimension != LENGTH:
            return Notation(used.pop().for_differences(), 0)
        units = replace(self.model.options.units, length=self._length, angle=RADIAN)
        return Notation(units.of(dimension), 0)


@lru_cache(maxsize=4096)
def _slopes(formula: Node, by: tuple[str, ...]) -> Callable[[Mapping[str, float]], list[float]]:
    """Return a function that gives the formula's rough derivatives by the names in `by`, from differences."""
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
            change = _DIFFERENCE_STEP * (abs(filled[key]) or 1.0)
            slopes.append(float(compiled(filled | {key: filled[key] + change})[0] - value) / change)
        return slopes

    return at_values


class Digits:
    """Digits choose each result's notation: fine enough for its error, and for what follows from it."""

    def __init__(self, result: Result) -> None:
        self.result, self.model, self.units = result, result.model, Units(result.model, result.values)
        self.sizes = self._sizes()
        self._values = self._value_notations()

    def _sizes(self) -> dict[str, float]:
        """Return how large each quantity's error, correction or σ is, by name and in SI.

        Of a σ, a limit and a true error, the smallest that is not zero counts. An adjusted observation's size
        comes from the residuals instead.
        """
        result = self.result
        sizes = dict(result.precision.sigmas) if result.precision and not result.has_only_cofactors else {}
        for name, limit in result.limits.items():
            sizes[name] = min(filter(None, (limit, sizes.get(name))), default=0.0)
        if errors := result.true_errors:
            for name, error in errors.errors.items():
                size = max(abs(error), *map(abs, errors.contributions.get(name, ())), 0.0)
                sizes[name] = min(filter(None, (size, sizes.get(name))), default=0.0)
        if result.adjustment:
            sizes |= self._adjusted_sizes(result.adjustment, sizes)
        return sizes

    def _adjusted_sizes(self, adjustment: Adjustment, sigmas: Mapping[str, float]) -> dict[str, float]:
        """Return each adjusted observation's size: the largest residual of its dimension, within bounds.

        The bounds come from its own residual, its σ in `sigmas` and its a-priori σ.
        """
        dimensions, sizes = self.model.dimensions, {}
        residuals = dict(zip(self.model.observations, map(abs, adjustment.residuals.tolist()), strict=True))
        largest: dict[Dimension, float] = defaultdict(float)
        for name, residual in residuals.items():
            largest[dimensions[name]] = max(largest[dimensions[name]], residual)
        for name, residual in residuals.items():
            apriori = self.result.apriori_sigmas.get(name, 0.0)
            alone = max(residual, sigmas[name]) or apriori
            size = min(largest[dimensions[name]] or alone, _MOST_BORROWED * alone)
            sizes[name] = max(size, min(apriori / _SIGMA_OVER_SIZE, _MOST_RAISED * size))
        return sizes

    def _value_notations(self) -> dict[str, Notation]:
        """Return the notation of each variable's value.

        The sizes give the first steps. Four passes refine those, and two more adjust the notations.
        """
        model = self.model
        steps, finest = self._steps_from_sizes()
        first = {name: self._notation(name, steps.get(name), finest) for name in model.variables}
        steps |= {name: first[name].step for name in model.computed if name not in steps}
        self._match_results(steps)
        if self.result.true_errors:
            self._close_true_values(steps)
        self._trace_inputs(steps)
        self._match_traced_inputs(steps)
        notations = first | {
            name: self._notation(name, steps[name], finest, is_trimmed=not self.sizes.get(name))
            for name in model.variables
            if name in steps
        }
        self._match_errorless_results(notations)
        if self.result.adjustment:
            self._trim_together(notations)
        return notations

    def _steps_from_sizes(self) -> tuple[dict[str, float], dict[Dimension, float]]:
        """Return the step that shows each quantity's size, and the finest such step of each dimension.

        A quantity whose size is zero gets no step.
        """
        steps: dict[str, float] = {}
        finest: dict[Dimension, float] = {}
        for name, size in self.sizes.items():
            if not size:
                continue
            notation, dimension = self.units.of(name), self.model.dimensions[name]
            step = showing(notation, size, _WORKED_DIGITS if self.result.adjustment else _ERROR_DIGITS).step
            if self.result.adjustment and self.model.variables[name].role != "observation":
                step = max(step, min(finest.get(dimension, 0.0), _MOST_COARSENED * step))
            if self.result.true_errors and (dimension == LENGTH or notation.parts == 3):
                step = min(step, _usual_step(notation, size))
            steps[name], finest[dimension] = step, min(step, finest.get(dimension, math.inf))
        return steps, finest

    def _match_results(self, steps: dict[str, float]) -> None:
        """Give results of the same unit the finest of their `steps`, in place, unless that is far finer."""
        self._share(steps, [name for name in self.model.variables if self._is_result(name)])

    def _match_traced_inputs(self, steps: dict[str, float]) -> None:
        """Give like auxiliary angles, and like adjusted observations, one step again in `steps`.

        `_trace_inputs` may have refined only some of them.
        """
        model = self.model
        auxiliary = [name for name in model.names("auxiliary") if self.sizes.get(name)]
        self._share(steps, [name for name in auxiliary if model.dimensions[name].is_angle])
        self._share(steps, [name for name in model.observations if self._is_result(name)])

    def _match_errorless_results(self, notations: dict[str, Notation]) -> None:
        """Give like derived quantities that have no error or σ the finest of their `notations`, in place.

        One whose decimals the user has set keeps its own.
        """
        model = self.model
        for group in self._groups(name for name in model.derived if not self.sizes.get(name)):
            finest = min((notations[name] for name in group), key=lambda notation: notation.step)
            notations |= {name: finest for name in group if model.variables[name].decimals is None}

    def _is_result(self, name: str) -> bool:
        """Tell whether the variable is a derived quantity, a parameter or an adjusted observation."""
        role = self.model.variables[name].role
        return role in ("derived", "parameter") or (
            role == "observation" and self.result.adjustment is not None
        )

    def _groups(self, names: Iterable[str]) -> list[list[str]]:
        """Group the names into like quantities: those of one unit, with the observations apart."""
        groups = defaultdict(list)
        for name in names:
            notation, variable = self.units.of(name), self.model.variables[name]
            groups[notation.unit, notation.parts, variable.role == "observation"].append(name)
        return list(groups.values())

    def _share(self, steps: dict[str, float], names: list[str]) -> None:
        """Give like quantities among `names` their finest step, in `steps`, unless that is far finer."""
        for group in self._groups(name for name in names if name in steps):
            finest = min(steps[name] for name in group)
            steps |= {name: finest for name in group if steps[name] <= _SHARING_SLACK * _MOST_SHARED * finest}

    def _close_true_values(self, steps: dict[str, float]) -> None:
        """Refine `steps` by a digit, in place, where value plus error would miss the printed true value.

        Like unknowns change together, and only if fewer of them then miss.
        """
        assert self.result.true_errors
        values, errors = self.result.values, self.result.true_errors.errors

        def misses(name: str, step: float) -> bool:
            """Tell whether, at this step, the printed value plus the error misses the printed true value."""
            notation = showing(self.units.of(name), step, 1)
            value, true = (notation.count(values[name] + shift) for shift in (0, errors[name]))
            error = showing(
                notation, min(step, showing(notation, errors[name] or step, _ERROR_DIGITS).step), 1
            )
            in_steps = error.count(errors[name] + notation.unit.zero) * error.step / notation.step
            return abs(true - value - in_steps) > _LARGEST_MISS

        for group in self._groups(name for name in self.model.unknowns if name in steps):
            if sum(misses(name, steps[name]) for name in group) > sum(
                misses(name, steps[name] / 10) for name in group
            ):
                steps |= {name: steps[name] / 10 for name in group}

    def _trace_inputs(self, steps: dict[str, float]) -> None:
        """Refine `steps` in place, so that each formula's last digit follows from its printed inputs.

        Only the steps of inputs that are computed or are results change.
        """
        model, program = self.model, self.model.program
        for name in reversed(program.order):
            used = [
                source
                for source in names_in(program.formulas[name])
                if source in program.formulas or self._is_result(source)
            ]
            if name not in steps or not used:
                continue
            if len(program.order) <= _MOST_TRACED:
                slopes = _slopes(program.formulas[name], tuple(used))(self.result.values)
            else:
                slopes = [float(model.dimensions[source] == model.dimensions[name]) for source in used]
            acting = (
                max(sum(abs(slope) > _ACTING_SLOPE for slope in slopes), 1) if len(used) > _FEW_INPUTS else 1
            )
            for source, slope in zip(used, slopes, strict=True):
                if 0 < abs(slope) < math.inf:
                    allowed = _STEP_OVER_ROUNDING * steps[name] / abs(slope) / acting**0.5
                    needed = showing(self.units.of(source), allowed, 1).step
                    steps[source] = min(needed, steps.get(source, math.inf))

    def _notation(
        self, name: str, step: float | None, finest: dict[Dimension, float], is_trimmed: bool = False
    ) -> Notation:
        """Return the variable's notation down to `step`, with at least the decimals that were typed.

        With no step it follows the `finest` of its dimension. Then, or if `is_trimmed`, zeros at the end are
        dropped. Decimals that the user has set override all this.
        """
        variable, base, value = self.model.variables[name], self.units.of(name), self.result.values[name]
        if variable.decimals is not None:
            return base.with_decimals(variable.decimals)
        least = self._typed_decimals(name, base)
        fallback = showing(base, value, _LONE_DIGITS).step if base.parts == 1 else base.with_decimals(1).step
        coarsest = showing(base, value, _FEWEST_DIGITS).step if value else math.inf
        notation = showing(base, step or min(finest.get(variable.dimension, fallback), coarsest), 1)
        most = showing(base, value, MOST_DIGITS).decimals if value else MOST_DIGITS
        notation = notation.with_decimals(min(max(notation.decimals, least), most))
        return notation if step and not is_trimmed else trimmed(notation, [value], least)

    def _typed_decimals(self, name: str, base: Notation) -> int:
        """Return the fewest decimals typed in the unit of `base`, for this variable or else for its like.

        A parameter gets 0, since its typed value is only a start.
        """
        given = self.model.variables[name].value
        typed = (
            [given.notation]
            if given and is_typed(given)
            else self.units.typed.get(base.unit.dimension, [])[:_MOST_COMPARED]
        )
        is_start = self.model.variables[name].role == "parameter"
        alike = [other.decimals for other in typed if (other.unit, other.parts) == (base.unit, base.parts)]
        return 0 if is_start else max(min(alike, default=0), 0)

    def _trim_together(self, notations: dict[str, Notation]) -> None:
        """Drop from `notations`, in place, the final zeros that all like values share, as in 32.5100 m."""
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
        """Return the notation that the variable's value is printed in."""
        return self._values[name]

    def digits_to_reach(self, name: str, si: float) -> int:
        """Return how many significant digits `si` needs to reach the variable's last printed digit.

        The count is capped at `MOST_DIGITS`, and is 0 for zero.
        """
        return min(math.floor(math.log10(abs(si) / self._values[name].step)) + 1, MOST_DIGITS) if si else 0

    def residual(self, name: str) -> Notation:
        """Return the notation of a residual. It ends at the adjusted value's last digit, so they add up."""
        return showing(self._small_unit(name, 0.0), self._values[name].step, 1)

    @cached_property
    def _largest_alike(self) -> dict[str, float]:
        """Return, for each result, the largest size among its like, which sets their common small unit."""
        names = [name for name in self.sizes if self._is_result(name)]
        largest: dict[str, float] = {}
        for group in self._groups(names):
            largest |= dict.fromkeys(group, max(self.sizes[name] for name in group))
        return largest

    def _small_unit(self, name: str, size: float) -> Notation:
        """Return the unit for a variable's errors, such as mm, that suits `size` and its like's sizes."""
        base = self._values.get(name) or self.units.of(name)
        return self.units.small(
            name, base, max(self._largest_alike.get(name) or self.sizes.get(name, 0.0), abs(size))
        )

    def small(self, name: str, size: float | None = None, digits: int = _WORKED_DIGITS) -> Notation:
        """Return the notation for an error, a correction or a σ of the variable, such as mm.

        It shows `digits` digits of `size`, which is in SI and by default the variable's own. With true errors
        and no `size`, it reaches at least the value's last digit instead.
        """
        usual, unit = self.sizes.get(name, 0.0), self._small_unit(name, size or 0.0)
        if size is None and self.result.true_errors and name in self._values:
            error = self.result.true_errors.errors.get(name, 0.0)
            step = self._values[name].step
            return showing(
                unit,
                min(step, max(showing(unit, error or step, _ERROR_DIGITS).step, step / _MOST_ERROR_REFINED)),
                1,
            )
        return showing(unit, size or usual, digits) if size or usual else unit.with_decimals(1)

    def together(self, names: Sequence[str], sizes: Sequence[float]) -> list[Notation]:
        """Return a notation for each σ of a column, whose `sizes` belong to the `names`.

        Like ones share three digits of their largest, and each has at least two.
        """
        of_name = {
            name: abs(size) if math.isfinite(size) else 0.0 for name, size in zip(names, sizes, strict=True)
        }
        notations = {}
        for group in self._groups(names):
            largest = max(of_name[name] for name in group)
            shared = self.small(max(group, key=of_name.__getitem__), largest)
            near = [of_name[name] for name in group if of_name[name] > largest / _MOST_SHARED]
            shared = max(
                shared,
                showing(shared, min(near, default=0.0), _ERROR_DIGITS),
                key=lambda notation: notation.decimals,
            )
            for name in group:
                notations[name] = max(
                    shared,
                    showing(shared, of_name[name], _ERROR_DIGITS),
                    key=lambda notation: notation.decimals,
                )
        return [notations[name] for name in names]

    def for_sum(self, name: str, terms: Sequence[float]) -> Notation:
        """Return the notation for the variable's error as a sum of `terms`, which are in SI.

        It has up to two more digits than usual, if that makes the rounded terms add up.
        """
        usual = self.small(name)
        usual = max(
            usual,
            showing(usual, max(map(abs, terms), default=0.0), _WORKED_DIGITS),
            key=lambda candidate: candidate.decimals,
        )
        for notation in (
            usual.with_decimals(usual.decimals + more) for more in range(_MOST_CLOSING_DIGITS + 1)
        ):
            if sum(map(notation.count, terms)) == notation.count(math.fsum(terms)):
                return notation
        return usual
