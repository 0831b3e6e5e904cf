"""Reductions of distances, trigonometric heights, means and weights, after Tisovnik (2013), chapter 2.

With numbers or arrays (in SI and radians) and quantities such as "20 °C", each function returns SI numbers.
With any SymPy symbol among its arguments, it returns an expression for a `Problem`.
S is a distance, z a zenith angle, i and l the heights of instrument and target, k the coefficient of
refraction, and R the Earth's radius.
"""

from collections.abc import Sequence as _Sequence
from typing import Any as _Any

import sympy as _sp

from symadj.network.reducing import over_series as _over_series
from symadj.network.reducing import reduced as _reduced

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

_K, _R = 0.13, "6378 km"


def group_index(wavelength: _Any) -> _Any:
    """The group refractive index of dry air at 0 °C and 1013.25 hPa."""
    return _reduced("group_index", wavelength=wavelength)


def actual_index(n_G: _Any, t: _Any, p: _Any, e: _Any) -> _Any:
    """The refractive index at temperature t, pressure p and vapour pressure e, from the group index."""
    return _reduced("actual_index", n_G=n_G, t=t, p=p, e=e)


def with_instrument_constants(S: _Any, additive: _Any = 0, scale: _Any = 1) -> _Any:
    return _reduced("with_instrument_constants", S=S, additive=additive, scale=scale)


def first_velocity(S: _Any, n_0: _Any, n_D: _Any) -> _Any:
    """The distance for the actual index n_D, where the instrument assumed n_0."""
    return _reduced("first_velocity", S=S, n_0=n_0, n_D=n_D)


def second_velocity(S: _Any, k: _Any = _K, R: _Any = _R) -> _Any:
    return _reduced("second_velocity", S=S, k=k, R=R)


def chord(S: _Any, k: _Any = _K, R: _Any = _R) -> _Any:
    """The chord of the curved ray."""
    return _reduced("chord", S=S, k=k, R=R)


def at_equal_heights(S: _Any, z: _Any, i: _Any, l: _Any) -> _Any:
    """The distance with the target lowered or raised to the instrument's height."""
    return _reduced("at_equal_heights", S=S, z=z, i=i, l=l)


def mark_to_mark(S: _Any, i: _Any, R: _Any = _R) -> _Any:
    """From the height i above both marks down to the marks."""
    return _reduced("mark_to_mark", S=S, i=i, R=R)


def zenith_between_marks(z: _Any, S: _Any, i: _Any, l: _Any) -> _Any:
    """The zenith angle of the line between the marks, whose length is S."""
    return _reduced("zenith_between_marks", z=z, S=S, i=i, l=l)


def horizontal_distance(S: _Any, z: _Any, k: _Any = _K, R: _Any = _R) -> _Any:
    """At the mean height of the line."""
    return _reduced("horizontal_distance", S=S, z=z, k=k, R=R)


def at_reference_height(S: _Any, H: _Any, R: _Any = _R) -> _Any:
    """A horizontal distance brought down by the height H."""
    return _reduced("at_reference_height", S=S, H=H, R=R)


def arc(S: _Any, R: _Any = _R) -> _Any:
    """The arc on the reference sphere over a chord."""
    return _reduced("arc", S=S, R=R)


def in_projection(S: _Any, y: _Any, scale: _Any = 0.9999, R: _Any = _R) -> _Any:
    """In a transverse Mercator projection, at the distance y from the central meridian."""
    return _reduced("in_projection", S=S, y=y, scale=scale, R=R)


def height_difference(
    S: _Any, z: _Any, i: _Any = 0, l: _Any = 0, k: _Any = _K, R: _Any = _R, *, as_printed: bool = False
) -> _Any:
    """From the measured S and z. `as_printed` uses the thesis's sin z where sin² z is right."""
    return _reduced(
        "printed_height_difference" if as_printed else "height_difference", S=S, z=z, i=i, l=l, k=k, R=R
    )


def reciprocal_height_difference(forward: _Any, back: _Any) -> _Any:
    """The mean of both ways, in which curvature and refraction cancel."""
    return _reduced("reciprocal_height_difference", forward=forward, back=back)


def distance_sigma(S: _Any, a: _Any, b: _Any) -> _Any:
    """√(a² + (b·S)²), for an instrument's constant part a and its scale part b, such as "2 ppm"."""
    return _reduced("distance_sigma", S=S, a=a, b=b)


def sigma_by_length(S: _Any, per_km: _Any, *, proportional: bool = False) -> _Any:
    """σ for the weights 1/S, as in levelling; or, if `proportional`, for the weights 1/S²."""
    return _reduced("sigma_by_length" if proportional else "sigma_by_root_of_length", S=S, per_km=per_km)


def trigonometric_sigma(S: _Any, sigma_z: _Any, *, reciprocal: bool = False) -> _Any:
    """σ of a trigonometric height difference, as far as it comes from the zenith angles."""
    return _reduced(
        "reciprocal_trigonometric_sigma" if reciprocal else "trigonometric_sigma", S=S, sigma_z=sigma_z
    )


def mean(values: _Sequence[_Any]) -> _Any:
    return _over_series(lambda xs: sum(xs) / len(xs), values)


def _offsets(directions: _Sequence[_Any]) -> list[_Any]:
    return [_sp.atan2(_sp.sin(own - directions[0]), _sp.cos(own - directions[0])) for own in directions]


def mean_direction(directions: _Sequence[_Any]) -> _Any:
    """The mean of several sets' readings, which may lie on both sides of zero. It is near the first."""
    return _over_series(lambda xs: xs[0] + sum(_offsets(xs)) / len(xs), directions)


def sigma_from_sets(values: _Sequence[_Any], *, of_mean: bool = False, directions: bool = False) -> _Any:
    """σ of one set, √([δδ]/(n − 1)), or of the mean of all. `directions` may lie on both sides of zero."""

    def sigma(xs: _Sequence[_Any]) -> _Any:
        own, count = _offsets(xs) if directions else xs, len(xs)
        return _sp.sqrt(
            sum((x - sum(own) / count) ** 2 for x in own) / (count - 1) / (count if of_mean else 1)
        )

    return _over_series(sigma, values, least=2)


def sigma_from_pairs(
    differences: _Sequence[_Any], weights: _Sequence[float] | None = None, *, of_mean: bool = False
) -> _Any:
    """σ of one measurement of unit weight, √([pdd]/2n), or of a pair's mean, from the pairs' differences."""

    def sigma(xs: _Sequence[_Any]) -> _Any:
        pairs = zip([1] * len(xs) if weights is None else weights, xs, strict=True)
        return _sp.sqrt(sum(p * x**2 for p, x in pairs) / (len(xs) * (4 if of_mean else 2)))

    return _over_series(sigma, differences)
