"""This module reduces distances, and gives trigonometric heights, means and weights.

It follows Tisovnik (2013), chapter 2.

An argument is a quantity such as "20 °C", a Pint quantity, a bare number in SI or radians, or a flat array
of those. Results are in SI and radians. With a SymPy symbol among its arguments, a function returns an
expression for a `Problem`.

A value that no survey could have, such as degrees typed as radians, raises SymadjError. A zenith angle over
a half turn is taken as read in face II, unless it is a symbol.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from symadj.errors import SymadjError, at, quoted
from symadj.formulas.compiled import evaluate
from symadj.formulas.parse import parse_formula
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import Literal, Node
from symadj.methods.evaluation import why_undefined
from symadj.network.dimension_reduction import TO_HEIGHT, TO_PLANE
from symadj.units.arrays import array_in_si
from symadj.units.dimension import ANGLE, Dimension
from symadj.units.quantity import Notation, Quantity, Value, as_measure, as_quantity, is_pint, unit_of_pint
from symadj.units.settings import plain_number
from symadj.units.unit import Unit, read_unit

__all__ = [
    "actual_index",
    "arc",
    "at_equal_heights",
    "at_reference_height",
    "chord",
    "distance_sigma",
    "first_velocity",
    "group_index",
    "height_difference",
    "horizontal_distance",
    "in_projection",
    "mark_to_mark",
    "mean",
    "mean_direction",
    "reciprocal_height_difference",
    "second_velocity",
    "sigma_by_length",
    "sigma_from_pairs",
    "sigma_from_sets",
    "trigonometric_sigma",
    "with_instrument_constants",
    "zenith_between_marks",
]

Numbers: TypeAlias = NDArray[np.float64]
Argument: TypeAlias = Value | Sequence[Value] | ArrayLike | sp.Expr
Reduced: TypeAlias = float | Numbers | sp.Expr
Series: TypeAlias = Iterable[Value | sp.Expr]

_K, _R = 0.13, "6378 km"


def __dir__() -> list[str]:
    """List only the reductions and the special names, so that completion offers nothing else."""
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def group_index(wavelength: Argument) -> Reduced:
    """Return the group refractive index of dry air at 0 °C and 1013.25 hPa, after Barrell and Sears.

    n_G = 1 + (287.604 + 3·1.6288/λ² + 5·0.0136/λ⁴)·10⁻⁶, with λ in µm

    Parameters
    ----------
    wavelength : value, array or symbol
        λ of the carrier, in metres.

    Returns
    -------
    float, array or expression
        n_G, a plain number.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.group_index("0.85 µm"), 7)
    1.0002945
    """
    formula = "1 + (287.604 + 3*1.6288*(1 µm/wavelength)^2 + 5*0.0136*(1 µm/wavelength)^4)/1000000"
    return _reduced("group_index", formula, wavelength=wavelength)


def actual_index(n_G: Argument, t: Argument, p: Argument, e: Argument) -> Reduced:
    """Return the refractive index of the air during a measurement.

    n_D = 1 + ((n_G − 1)·p/1013.25 − 4.1·10⁻⁸·e)/(1 + t/273.15), with p and e in hPa and t in °C

    Parameters
    ----------
    n_G : value, array or symbol
        The index that `group_index` gives.
    t : value, array or symbol
        The temperature, as "24 °C", or bare in kelvins.
    p : value, array or symbol
        The air pressure, as "962 hPa", or bare in pascals.
    e : value, array or symbol
        The partial pressure of water vapour, likewise.

    Returns
    -------
    float, array or expression
        n_D, a plain number.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.actual_index(1.0002945, "24 °C", "962 hPa", "12 hPa"), 7)
    1.0002566
    """
    formula = "1 + ((n_G - 1)*p/(1013.25 hPa) - 4.1e-8*e/(1 hPa))/(1 + (t - 0 °C)/(273.15 K))"
    return _reduced("actual_index", formula, n_G=n_G, t=t, p=p, e=e)


def with_instrument_constants(S: Argument, additive: Argument = 0, scale: Argument = 1) -> Reduced:
    """Return a distance reading, corrected by the instrument's constants.

    S·scale + additive

    Parameters
    ----------
    S : value, array or symbol
        The reading, in metres.
    additive : value, array or symbol
        The constant of instrument and prism, in metres.
    scale : value, array or symbol
        The whole factor, as 1.00001 for 10 ppm.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.with_instrument_constants("100 m", "-30 mm", 1.00001), 4)
    99.971
    """
    return _reduced("with_instrument_constants", "S*scale + additive", S=S, additive=additive, scale=scale)


def first_velocity(S: Argument, n_0: Argument, n_D: Argument) -> Reduced:
    """Return a distance after the first velocity correction.

    S·n₀/n_D

    Parameters
    ----------
    S : value, array or symbol
        The distance, in metres.
    n_0 : value, array or symbol
        The refractive index that the instrument assumes.
    n_D : value, array or symbol
        The one that `actual_index` gives.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.first_velocity("1000 m", 1.000283, 1.000257), 4)
    1000.026
    """
    return _reduced("first_velocity", "S*n_0/n_D", S=S, n_0=n_0, n_D=n_D)


def second_velocity(S: Argument, k: Argument = _K, R: Argument = _R) -> Reduced:
    """Return a distance after the second velocity correction, for a ray that dips into denser air.

    S − (k − k²)·S³/12R²

    Parameters
    ----------
    S : value, array or symbol
        The distance, in metres.
    k : value, array or symbol
        The coefficient of refraction.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.second_velocity("50 km"), 3)
    49999.971
    """
    return _reduced("second_velocity", "S - (k - k^2)*S^3/(12*R^2)", S=S, k=k, R=R)


def chord(S: Argument, k: Argument = _K, R: Argument = _R) -> Reduced:
    """Return the chord of the curved ray.

    S − k²·S³/24R²

    Parameters
    ----------
    S : value, array or symbol
        The length of the ray, in metres.
    k : value, array or symbol
        The coefficient of refraction.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The chord, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.chord("50 km"), 4)
    49999.9978
    """
    return _reduced("chord", "S - k^2*S^3/(24*R^2)", S=S, k=k, R=R)


def at_equal_heights(S: Argument, z: Argument, i: Argument, l: Argument) -> Reduced:
    """Return a slope distance with the target lowered or raised to the instrument's height.

    S − (l − i)·cos z + ((l − i)·sin z)²/2S

    Parameters
    ----------
    S : value, array or symbol
        The slope distance, in metres.
    z : value, array or symbol
        The zenith angle, in radians.
    i : value, array or symbol
        The height of the instrument, in metres.
    l : value, array or symbol
        The height of the target, in metres.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.at_equal_heights("100 m", "60°", "1.5 m", "2.0 m"), 4)
    99.7509
    """
    formula = "S - (l - i)*cos(z) + ((l - i)*sin(z))^2/(2*S)"
    return _reduced("at_equal_heights", formula, S=S, z=z, i=i, l=l)


def mark_to_mark(S: Argument, i: Argument, R: Argument = _R) -> Reduced:
    """Return the distance between two ground marks, from one at the same height above both.

    S − i·S/R

    Parameters
    ----------
    S : value, array or symbol
        The distance that `at_equal_heights` gives, in metres.
    i : value, array or symbol
        The height of the instrument, in metres.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.mark_to_mark("2000 m", "1.6 m"), 4)
    1999.9995
    """
    return _reduced("mark_to_mark", "S - i*S/R", S=S, i=i, R=R)


def zenith_between_marks(z: Argument, S: Argument, i: Argument, l: Argument) -> Reduced:
    """Return the zenith angle of the line between the two ground marks.

    z + arcsin((l − i)·sin z/S)

    Parameters
    ----------
    z : value, array or symbol
        The measured zenith angle, in radians.
    S : value, array or symbol
        The slope distance between the ground marks, in metres.
    i : value, array or symbol
        The height of the instrument, in metres.
    l : value, array or symbol
        The height of the target, in metres.

    Returns
    -------
    float, array or expression
        The zenith angle in face I, in radians.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.zenith_between_marks("100 gon", "100 m", "1.5 m", "2.0 m"), 6)
    1.575796
    """
    return _reduced("zenith_between_marks", "z + asin((l - i)*sin(z)/S)", z=z, S=S, i=i, l=l)


def horizontal_distance(S: Argument, z: Argument, k: Argument = _K, R: Argument = _R) -> Reduced:
    """Return the horizontal distance at the mean height of the line.

    S·sin(z + S·(k − sin z)/2R)

    Parameters
    ----------
    S : value, array or symbol
        The slope distance, in metres.
    z : value, array or symbol
        The zenith angle, in radians.
    k : value, array or symbol
        The coefficient of refraction.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.horizontal_distance("1015.41915 m", "95.94857 gon"), 4)
    1013.3591
    """
    return _reduced("horizontal_distance", TO_PLANE.on_sphere, S=S, z=z, k=k, R=R)


def at_reference_height(S: Argument, H: Argument, R: Argument = _R) -> Reduced:
    """Return a horizontal distance brought down to the reference surface.

    S·R/(R + H)

    Parameters
    ----------
    S : value, array or symbol
        The horizontal distance, in metres.
    H : value, array or symbol
        Its height above that surface, in metres.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.at_reference_height("1000 m", "450 m"), 4)
    999.9294
    """
    return _reduced("at_reference_height", "S*R/(R + H)", S=S, H=H, R=R)


def arc(S: Argument, R: Argument = _R) -> Reduced:
    """Return the arc on the reference sphere over a chord.

    2R·arcsin(S/2R)

    Parameters
    ----------
    S : value, array or symbol
        The chord, in metres.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The arc, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.arc("10 km"), 4)
    10000.001
    """
    return _reduced("arc", "2*R*asin(S/(2*R))", S=S, R=R)


def in_projection(S: Argument, y: Argument, scale: Argument = 0.9999, R: Argument = _R) -> Reduced:
    """Return a distance in a transverse Mercator projection.

    scale·S·(1 + y²/2R²)

    Parameters
    ----------
    S : value, array or symbol
        The distance on the reference surface, in metres.
    y : value, array or symbol
        The line's distance from the central meridian, in metres: its easting less the false easting.
    scale : value, array or symbol
        The scale on the central meridian.
    R : value, array or symbol
        The Earth's radius, in metres.

    Returns
    -------
    float, array or expression
        The grid distance, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.in_projection("1000 m", "100 km"), 4)
    1000.0229
    """
    return _reduced("in_projection", "scale*S*(1 + y^2/(2*R^2))", S=S, y=y, scale=scale, R=R)


def height_difference(
    S: Argument,
    z: Argument,
    i: Argument = 0,
    l: Argument = 0,
    k: Argument = _K,
    R: Argument = _R,
    *,
    as_printed: bool = False,
) -> Reduced:
    """Return the trigonometric height difference of two ground marks, with curvature and refraction.

    S·cos z + (1 − k)·S²·sin² z/2R + i − l

    Parameters
    ----------
    S : value, array or symbol
        The slope distance, in metres.
    z : value, array or symbol
        The zenith angle, in radians.
    i : value, array or symbol
        The height of the instrument, in metres.
    l : value, array or symbol
        The height of the target, in metres.
    k : value, array or symbol
        The coefficient of refraction.
    R : value, array or symbol
        The Earth's radius, in metres.
    as_printed : bool
        Uses the thesis's sin z, where sin² z is right.

    Returns
    -------
    float, array or expression
        The height of the target's ground mark above the station's, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.height_difference("1015.41915 m", "95.94857 gon"), 4)
    64.6474
    """
    formula = "S*cos(z) + (1 - k)*S^2*sin(z)/(2*R) + i - l" if as_printed else TO_HEIGHT.on_sphere
    return _reduced("height_difference", formula, S=S, z=z, i=i, l=l, k=k, R=R)


def reciprocal_height_difference(forward: Argument, back: Argument) -> Reduced:
    """Return the mean of a height difference measured both ways, in which curvature and refraction cancel.

    (forward − back)/2

    Parameters
    ----------
    forward : value, array or symbol
        From the first point to the second, in metres.
    back : value, array or symbol
        From the second to the first, with the sign as measured, in metres.

    Returns
    -------
    float, array or expression
        The height difference in the forward sense, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.reciprocal_height_difference("64.648 m", "-64.676 m"), 4)
    64.662
    """
    return _reduced("reciprocal_height_difference", "(forward - back)/2", forward=forward, back=back)


def distance_sigma(S: Argument, a: Argument, b: Argument) -> Reduced:
    """Return the σ of a distance, from an instrument's two independent parts.

    √(a² + (b·S)²)

    Parameters
    ----------
    S : value, array or symbol
        The distance, in metres.
    a : value, array or symbol
        The constant part, in metres.
    b : value, array or symbol
        The part that grows with the distance, as "2 ppm".

    Returns
    -------
    float, array or expression
        σ, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.distance_sigma("2 km", "3 mm", "2 ppm"), 6)
    0.005
    """
    return _reduced("distance_sigma", "sqrt(a^2 + (b*S)^2)", S=S, a=a, b=b)


def sigma_by_length(S: Argument, per_km: Argument, *, proportional: bool = False) -> Reduced:
    """Return the σ of a line for the weights 1/S, as in levelling.

    per_km·√(S/1 km)

    Parameters
    ----------
    S : value, array or symbol
        The length of the line, in metres.
    per_km : value, array or symbol
        The σ of a line of 1 km, in metres.
    proportional : bool
        Gives per_km·S/1 km instead, for the weights 1/S².

    Returns
    -------
    float, array or expression
        σ, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.sigma_by_length("4 km", "1 mm"), 6)
    0.002
    """
    formula = "per_km*S/(1 km)" if proportional else "per_km*sqrt(S/(1 km))"
    return _reduced("sigma_by_length", formula, S=S, per_km=per_km)


def trigonometric_sigma(S: Argument, sigma_z: Argument, *, reciprocal: bool = False) -> Reduced:
    """Return the σ of a trigonometric height difference, as far as it comes from the zenith angles.

    S·σ_z

    Parameters
    ----------
    S : value, array or symbol
        The distance, in metres.
    sigma_z : value, array or symbol
        The σ of a zenith angle, in radians.
    reciprocal : bool
        Divides by √2, for the mean of both ways.

    Returns
    -------
    float, array or expression
        σ, in metres.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.trigonometric_sigma("1 km", "2″"), 4)
    0.0097
    """
    formula = "S*sigma_z/sqrt(2)" if reciprocal else "S*sigma_z"
    return _reduced("trigonometric_sigma", formula, S=S, sigma_z=sigma_z)


def mean(values: Series) -> float | sp.Expr:
    """Return the arithmetic mean of repeated measurements.

    [l]/n

    Parameters
    ----------
    values : sequence of values or symbols
        Of one dimension. A bare one is in SI or radians.

    Returns
    -------
    float or expression
        The mean, in SI or radians.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.mean(["10.01 m", "10.03 m", "999 cm"]), 4)
    10.01
    """
    with at("mean"):
        return _over_series(lambda xs: sum(xs) / len(xs), _members(values, 1))


def mean_direction(directions: Series) -> float | sp.Expr:
    """Return the mean of a direction's readings in several sets, which may lie on both sides of zero.

    r₁ + [r − r₁]/n, with each difference within a half turn

    Parameters
    ----------
    directions : sequence of values or symbols
        All in face I. A bare one is in radians.

    Returns
    -------
    float or expression
        The mean, in radians. It is near the first reading.

    Examples
    --------
    >>> import math
    >>> from symadj import reductions
    >>> round(math.degrees(reductions.mean_direction(["0°00′03″", "359°59′59″"])) * 3600, 3)
    1.0
    """
    with at("mean_direction"):
        return _over_series(lambda xs: xs[0] + sum(_offsets(xs)) / len(xs), _members(directions, 1), True)


def sigma_from_sets(values: Series, *, of_mean: bool = False, directions: bool = False) -> float | sp.Expr:
    """Return the σ of one set, from the sets' deviations δ from their mean.

    √([δδ]/(n − 1))

    Parameters
    ----------
    values : sequence of values or symbols
        Two or more, of one dimension. A bare one is in SI or radians.
    of_mean : bool
        Divides by √n, for the σ of the mean.
    directions : bool
        The values are directions, which may lie on both sides of zero.

    Returns
    -------
    float or expression
        σ, in SI or radians.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.sigma_from_sets(["10.01 m", "10.03 m", "9.99 m"]), 4)
    0.02
    """

    def sigma(xs: Sequence[sp.Expr]) -> sp.Expr:
        readings, count = _offsets(xs) if directions else xs, len(xs)
        centre = sum(readings) / count
        return sp.sqrt(sum((x - centre) ** 2 for x in readings) / (count - 1) / (count if of_mean else 1))

    with at("sigma_from_sets"):
        return _over_series(sigma, _members(values, 2), directions)


def sigma_from_pairs(
    differences: Series, weights: Series | None = None, *, of_mean: bool = False
) -> float | sp.Expr:
    """Return the σ of one measurement of unit weight, from the differences d of double measurements.

    √([pdd]/2n)

    Parameters
    ----------
    differences : sequence of values or symbols
        One for each pair, of one dimension. A bare one is in SI or radians.
    weights : sequence of float, optional
        p of each pair; 1 by default.
    of_mean : bool
        Divides by √2, for the σ of a pair's mean.

    Returns
    -------
    float or expression
        σ, in SI or radians.

    Examples
    --------
    >>> from symadj import reductions
    >>> round(reductions.sigma_from_pairs(["3 mm", "-4 mm"]), 6)
    0.0025
    """

    def sigma(xs: Sequence[sp.Expr]) -> sp.Expr:
        with at("weights"):
            factors = [1] * len(xs) if weights is None else _weights(weights, len(xs))
        squares = sum(p * x**2 for p, x in zip(factors, xs, strict=True))
        return sp.sqrt(squares / (len(xs) * (4 if of_mean else 2)))

    with at("sigma_from_pairs"):
        return _over_series(sigma, _members(differences, 1), are_differences=True)


class _Range(NamedTuple):
    """A _Range holds the unit of an argument, and the least and the most that it can be in SI."""

    unit: str
    least: float = -sys.float_info.max
    most: float = sys.float_info.max
    rule: str = "Give a finite number."  # what the error says of a value outside the range


_LENGTH = _Range("m")
_SIZE = _Range("m", 0, rule="It must be finite, and cannot be negative.")
_INDEX = _Range("", 0.99, 2, "Give the index itself, as 1.000283, not its refractivity.")
# An argument's name means the same in every function, so one table checks them all.
_ARGUMENTS = {
    **dict.fromkeys(("S", "a", "per_km"), _SIZE),
    **dict.fromkeys(("i", "l", "H", "additive", "forward", "back"), _LENGTH),
    **dict.fromkeys(("n_G", "n_0", "n_D"), _INDEX),
    "k": _Range(""),
    "R": _Range("m", 1e6, math.inf, 'That is no radius of the Earth. Write it as "6378 km".'),
    "y": _Range("m", -1e6, 1e6, "Give the distance from the central meridian, without the false easting."),
    "wavelength": _Range("m", 1e-7, 2e-5, 'The formula is for light. Write it as "0.85 µm".'),
    "scale": _Range("", 0.5, 1.5, "Give the whole factor, as 1.000002 for 2 ppm."),
    "b": _Range("", 0, 0.1, 'It is a small share of the distance. Write it as "2 ppm".'),
    "z": _Range(
        "rad",
        0,
        2 * math.pi + 1e-9,  # with room for the rounding of 400 gon
        'A zenith angle is from zero to a full turn, and a bare one is in radians. Write it as "86°".',
    ),
    "sigma_z": _Range("rad", 0, 0.1, 'It is a small angle, and a bare one is in radians. Write it as "3″".'),
    "t": _Range("K", 150, 400, 'No air has that, and a bare number is in kelvins. Write it as "20 °C".'),
    "p": _Range("Pa", 1e4, 2e5, 'No air has that, and a bare number is in pascals. Write it as "1013 hPa".'),
    "e": _Range("Pa", 0, 2e4, 'Give the pressure of the water vapour alone, as "12 hPa".'),
}
_DRIEST = 100  # Pa: a bare vapour pressure below it is most likely in hPa
_NEAR_HALF_TURN, _NEAR_FULL_TURN = math.radians(175), math.radians(350)


@cache
def _parsed(text: str) -> Node:
    return parse_formula(text, _ARGUMENTS)


def _is_symbolic(value: object) -> bool:
    return isinstance(value, sp.Basic) and bool(value.free_symbols)


def _reduced(name: str, text: str, **arguments: Argument) -> Reduced:
    """Evaluate the formula `text` at the checked `arguments`, or return an expression if any is symbolic.

    A numeric zenith angle `z` in face II is first reduced to face I. Arrays of unequal length, and an
    undefined result, are refused. `name` is the public function's, for errors.
    """
    formula, numbers = _parsed(text), {}
    for key, value in arguments.items():
        if not _is_symbolic(value):
            with at(f"{name}: {key}"):
                numbers[key] = _checked(key, value)
    if "z" in numbers and (numbers["z"] > math.pi).any():
        numbers["z"] = np.minimum(numbers["z"], 2 * math.pi - numbers["z"])
        arguments["z"] = numbers["z"].tolist()
    if len(numbers) < len(arguments):
        with at(name):
            parts = {key: _as_expression(value, _ARGUMENTS[key].unit) for key, value in arguments.items()}
        return for_users(formula, parts, keeps_units=True)
    counts = {key: array.size for key, array in numbers.items() if array.size != 1}
    if len(set(counts.values())) > 1:
        lengths = ", ".join(f"{key} has {count}" for key, count in counts.items())
        raise SymadjError(f"{name}: the arrays differ in length: {lengths}. Give one value for each line.")
    result = evaluate(formula, numbers)
    _refuse_undefined(name, formula, numbers, np.asarray(result))
    return result if np.ndim(result) else float(result)


def _checked(key: str, given: Argument) -> Numbers:
    """Return `given` in SI, and refuse a unit or a value that the argument `key` cannot have.

    The masked entries of an array become NaN; any other NaN is refused. So is a bare vapour pressure that
    looks like hPa.
    """
    allowed = _ARGUMENTS[key]
    dimension = read_unit(allowed.unit).dimension
    numbers, units = array_in_si(given, dimension), _units_in(given)
    for unit in units:
        if unit.dimension.is_angle != dimension.is_angle:
            raise SymadjError(f"it is {dimension}, so it cannot be given in {unit.text}.")
    is_given = ~np.ma.getmaskarray(given) if isinstance(given, np.ma.MaskedArray) else True
    for is_wrong, rule in (
        (np.isnan(numbers), "Correct it, or leave it out."),
        ((numbers < allowed.least) | (numbers > allowed.most), allowed.rule),
    ):
        for place in np.flatnonzero(is_wrong & is_given)[:1].tolist():
            entry = f"entry {place} is" if numbers.ndim else "it is"
            amount = f"{numbers.flat[place]:.8g} {allowed.unit}".rstrip()
            raise SymadjError(f"{entry} {amount}. {rule}")
    if key == "e" and not units and 0 < np.nanmax(numbers, initial=0) < _DRIEST:
        raise SymadjError('a bare number is in pascals, and this one looks like hPa. Write it as "12 hPa".')
    return numbers


def _units_in(given: object) -> list[Unit]:
    """Return the units that `given`, or each of its members, is written with. Bare numbers have none."""
    if is_pint(given) or isinstance(given, str):
        unit = as_quantity(given).unit if isinstance(given, str) else unit_of_pint(given)
        return [unit] if unit.symbols else []
    is_numeric = getattr(getattr(given, "dtype", None), "kind", "") in ("f", "i", "u")
    if is_numeric or not isinstance(given, Iterable):
        return []
    return [unit for member in given for unit in _units_in(member)]


def _refuse_undefined(name: str, formula: Node, numbers: Mapping[str, Numbers], result: Numbers) -> None:
    """Raise an error with the cause if `result` is not finite at an entry where no argument is masked."""
    for place in np.flatnonzero(~np.isfinite(result)).tolist():
        values = {
            key: float(np.broadcast_to(array, result.shape).flat[place]) for key, array in numbers.items()
        }
        if not any(map(math.isnan, values.values())):
            where = f" for entry {place}" if result.ndim else ""
            raise SymadjError(f"{name} has no value{where}: {why_undefined(formula, values)}")


def _as_expression(value: object, unit: str) -> sp.Expr:
    """Return `value` as a SymPy expression, taking a bare number to be in `unit`.

    A length or other dimensioned number becomes a symbol that keeps its unit, so that the dimensions of the
    whole formula can be checked. Zero becomes a plain 0, and a symbolic value is returned as it is.
    """
    if _is_symbolic(value):
        return value
    quantity = as_quantity(value)
    if quantity.si == 0:
        return sp.S.Zero
    if not quantity.unit.symbols:
        quantity = Quantity(quantity.magnitude, Notation(read_unit(unit), quantity.notation.decimals))
    return for_users(Literal(quantity), {}, keeps_units=True)


def _members(values: object, least: int) -> list[object]:
    """Return the series `values` as a list. Refuse a single value, or fewer members than `least`."""
    is_single = isinstance(values, str | Mapping) or getattr(values, "ndim", 1) == 0
    if is_single or not isinstance(values, Iterable):
        raise SymadjError(f"{quoted(values)} is no series. Give a list of values.")
    if len(members := list(values)) < least:
        raise SymadjError(f"at least {least} value(s) are needed, and {len(members)} were given.")
    return members


def _over_series(
    formula: Callable[[Sequence[sp.Expr]], sp.Expr],
    members: Sequence[object],
    are_directions: bool = False,
    are_differences: bool = False,
) -> float | sp.Expr:
    """Apply `formula` to the `members` in SI, and return a number, or an expression if any is symbolic.

    A bare member is in SI. Mixed dimensions are refused, and so are angles that seem to be off by a half or a
    full turn. `are_directions` demands angles, and with `are_differences` 1 °C is 1 K.
    """
    if are_differences:  # 0.2 °C is then 0.2 K
        members = [
            member if _is_symbolic(member) else as_quantity(member).as_difference() for member in members
        ]
    given = [member for member in members if not _is_symbolic(member)]
    units = (unit for member in given if (unit := as_quantity(member).unit).symbols)
    dimension = ANGLE if are_directions else next((unit.dimension for unit in units), Dimension())
    numbers = [as_measure(member, dimension) for member in given]
    if dimension.is_angle:
        _refuse_wrapped_angles(numbers, are_directions, are_differences)
    if len(given) < len(members):
        return formula([_as_expression(member, "") for member in members])
    result = formula([sp.Float(number, 20) for number in numbers])
    return result if _is_symbolic(result) else float(result)  # a weight may be a symbol


def _refuse_wrapped_angles(angles: Sequence[float], are_directions: bool, are_differences: bool) -> None:
    """Refuse `angles` that seem to be off by a half or a full turn, which would spoil their mean or σ."""
    if are_directions:
        if any(abs(math.remainder(angle - angles[0], math.tau)) > _NEAR_HALF_TURN for angle in angles):
            raise SymadjError("the directions differ by a half turn. Reduce those in face II to face I.")
    elif are_differences:
        if max(map(abs, angles)) > _NEAR_HALF_TURN:
            raise SymadjError("a difference is a half turn or more. Give the small angle that it stands for.")
    elif max(angles) - min(angles) > _NEAR_FULL_TURN:
        raise SymadjError(
            "the angles lie on both sides of zero. Use mean_direction, or else directions=True."
        )


def _offsets(directions: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Return each direction less the first one, within a half turn."""
    return [
        sp.atan2(sp.sin(direction - directions[0]), sp.cos(direction - directions[0]))
        for direction in directions
    ]


def _weights(weights: Series, count: int) -> list[sp.Expr]:
    """Return `weights` as expressions. Refuse a negative one, or any other number of them than `count`."""
    members = _members(weights, 0)
    if len(members) != count:
        raise SymadjError(f"there are {len(members)} for {count} pair(s). Give one weight for each pair.")
    numbers = {
        place: plain_number(member) for place, member in enumerate(members) if not _is_symbolic(member)
    }
    for place, weight in numbers.items():
        if weight.si < 0:
            raise SymadjError(f"entry {place} is {weight.si:g}. A weight cannot be negative.")
    return [_as_expression(numbers.get(place, member), "") for place, member in enumerate(members)]
