"""Unless the user has set them, a page works in the data's own units where that changes no weight.

Conditions that are linear in angles need no radians, and feet stay feet. JSON keeps the problem's units.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from symadj.formulas.tree import Literal
from symadj.least_squares.linalg import Array
from symadj.methods.results import Adjustment, Result
from symadj.model.model import GIVEN, Model
from symadj.units.digits import is_typed
from symadj.units.dimension import LENGTH, TEMPERATURE, Dimension
from symadj.units.unit import CC, DEGREE, GON, MILLIGON, MINUTE, SECOND, Unit

_TIME = Dimension.of(s=1)
_METRIC = ("km", "m", "dm", "cm", "mm", "µm", "nm")


def in_page_units(result: Result) -> Result:
    model, options = result.model, result.model.options
    changes: dict[str, object] = {}
    if "angle_unit" not in options.given and (angle := _angle_unit(result)):
        changes["angle_unit"] = angle
    has_masses = any("kg" in dict(dimension.powers) for dimension in model.dimensions.values())
    length = None if has_masses or "length_unit" in options.given else _only_unit(model, LENGTH)
    if length and length.text not in _METRIC:
        changes["length_unit"] = length
    if others := tuple(filter(None, [_degree(model), None if has_masses else _only_unit(model, _TIME)])):
        changes["other_units"] = others
    return _converted(result, model.with_options(**changes)) if changes else result


def in_units(result: Result, length: Unit, angle: Unit) -> Result:
    """Return the result in these working units, or unchanged if its weights would mean something else."""
    return _converted(result, result.model.with_options(length_unit=length, angle_unit=angle))


def _only_unit(model: Model, dimension: Dimension) -> Unit | None:
    given = (model.variables[name].given for name in model.names(*GIVEN))
    units = {value.unit for value in given if value.unit.dimension == dimension and is_typed(value)}
    return units.pop() if len(units) == 1 else None


def _degree(model: Model) -> Unit | None:
    """Return the degree of the scale that temperatures count on, or None if some are absolute."""
    variables = model.variables.values()
    scales = [v.given.unit for v in variables if v.value and v.zero and not v.given.unit.offset]
    is_absolute = any(v.is_temperature and not v.zero and v.dimension == TEMPERATURE for v in variables)
    return scales[0] if scales and not is_absolute else None


def _angle_unit(result: Result) -> Unit | None:
    """Return the angle unit for the page to work in, such as seconds, from how the angles were typed.

    Return None if a formula mixes angles with other things, if no observed angle was typed, or if one is in a
    unit other than degrees, minutes, seconds or gon.
    """
    model = result.model
    angles = [name for name in model.observations if model.dimensions[name].is_angle]
    for name in model.equation_keys if result.adjustment else (*model.derived, *model.equation_keys):
        kinds = {model.dimensions[used].is_angle for used in (name, *model.program.variables_of(name))}
        if len(kinds) > 1:
            return None
    typed = [value.notation for name in angles if is_typed(value := model.variables[name].given)]
    sizes = [node for name in angles for node in (model.variables[name].sigma, model.variables[name].error)]
    small = {node.quantity.unit for node in sizes if isinstance(node, Literal)}
    if not typed or any(notation.unit not in (DEGREE, GON, MINUTE, SECOND) for notation in typed):
        return None
    if typed[0].unit == GON:
        return CC if CC in small else MILLIGON if MILLIGON in small or typed[0].decimals > 2 else GON
    finest = min(notation.with_decimals(0).step for notation in typed)
    return next(unit for unit in (SECOND, MINUTE, DEGREE) if finest < 1.5 * unit.size or unit in small)


def _converted(result: Result, page: Model) -> Result:
    model = result.model

    def factors(names: Sequence[str]) -> Array:
        return np.asarray(model.sizes(names) / page.sizes(names))

    if not result.precision or not model.observations:
        return replace(result, model=page)
    if (ratio := _sigma0_ratio(result, page, factors)) is None:
        return result
    sigma0 = result.sigma0 and result.sigma0 * ratio
    if result.adjustment is None and result.sigma0:
        return replace(result, model=page, sigma0=sigma0)
    root = partial(_scaled, result.precision.cofactor_root, 1 / ratio)
    precision = replace(result.precision, cofactor_root=root, scale=result.precision.scale * ratio)
    adjustment = result.adjustment and _adjustment(result, result.adjustment, factors, ratio)
    return replace(result, model=page, sigma0=sigma0, precision=precision, adjustment=adjustment)


def _scaled(root: Callable[[Sequence[str]], Array], factor: float, names: Sequence[str]) -> Array:
    return factor * root(names)


def _sigma0_ratio(result: Result, page: Model, factors: Callable[[Sequence[str]], Array]) -> float | None:
    """Return σ₀ in the page's units over σ₀ in the problem's, or None if the weights cannot be converted."""
    model, chosen = result.model, result.model.options.sigma0
    if chosen:
        dimension = chosen.unit.dimension
        ratio = model.options.units.of(dimension).size / page.options.units.of(dimension).size
        weighted = [name for name in model.observations if model.variables[name].sigma is None]
        return ratio if chosen.unit.symbols and np.allclose(factors(weighted), ratio) else None
    if result.sigma0 is None:
        is_estimated = result.adjustment is not None and result.adjustment.quality.is_aposteriori
        if result.adjustment and not is_estimated:
            return None
        ratios = factors(model.observations if is_estimated else (*model.observations, *model.derived))
        return float(ratios[0]) if np.allclose(ratios, ratios[0]) else None
    if result.adjustment is None:
        return 1.0
    sigmas = (result.apriori_sigmas[name] / page.working_unit(name).size for name in model.observations)
    return min(sigmas) / result.sigma0


def _adjustment(
    result: Result, adjustment: Adjustment, factors: Callable[[Sequence[str]], Array], ratio: float
) -> Adjustment:
    """Return the adjustment in other units: `factors` convert the named things, and `ratio` converts σ₀."""
    procedure = result.procedure
    matrices = {
        key: matrix * procedure.unit_factors(key, factors, ratio ** procedure.steps[key].sigma0_power)
        for key, matrix in adjustment.matrices.items()
    }
    quality = adjustment.quality
    quality = replace(
        quality,
        weighted_squares=quality.weighted_squares * ratio**2,
        sigma0_apriori=quality.sigma0_apriori * (ratio if quality.has_apriori else 1),
        sigma0_aposteriori=quality.sigma0_aposteriori and quality.sigma0_aposteriori * ratio,
        earlier=replace(
            quality.earlier, statistic=quality.earlier.statistic * (1 if quality.has_apriori else ratio**2)
        ),
    )
    passes = tuple(
        replace(record, weighted_squares=record.weighted_squares * ratio**2) for record in adjustment.passes
    )
    return replace(adjustment, matrices=matrices, quality=quality, passes=passes)
