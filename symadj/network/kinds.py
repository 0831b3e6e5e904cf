"""The built-in kinds of observation. Each is one formula; its derivatives come from SymPy."""

from functools import lru_cache

from symadj.formulas.parse import parse_formula
from symadj.formulas.tree import names_in
from symadj.network.model import COORDINATES, ORIENTATION, Frame, Kind
from symadj.units.dimension import ANGLE, LENGTH, PLAIN

_DATA = {"h_i": LENGTH, "h_j": LENGTH, "k": PLAIN, "R": LENGTH}  # h: heights of the instrument and the target
_PLAN = "sqrt((y_j - y_i)^2 + (x_j - x_i)^2)"
# name -> symbol, dimension, formula
_KINDS = {
    "direction": ("r", ANGLE, "{to_target} - o"),
    "angle": (r"\beta", ANGLE, "{to_target} - {to_backsight}"),
    "azimuth": (r"\nu", ANGLE, "{to_target}"),
    "distance": ("d", LENGTH, _PLAN),
    "slope_distance": ("s", LENGTH, "sqrt((y_j - y_i)^2 + (x_j - x_i)^2 + ({rise})^2)"),
    "zenith": ("z", ANGLE, "atan2(" + _PLAN + ", {rise}){curvature}"),
    "height_difference": (r"\Delta h", LENGTH, "H_j - H_i"),
    "dy": (r"\Delta y", LENGTH, "y_j - y_i"),
    "dx": (r"\Delta x", LENGTH, "x_j - x_i"),
    "dH": (r"\Delta H", LENGTH, "H_j - H_i"),
    "y": ("y'", LENGTH, "y_i"),
    "x": ("x'", LENGTH, "x_i"),
    "H": ("H'", LENGTH, "H_i"),
}
KIND_NAMES = tuple(_KINDS)


def _bearing(frame: Frame, end: str) -> str:
    sides = ((frame.east[0], frame.east[1] * frame.turn), frame.north)
    return "bearing({}, {})".format(
        *(f"{axis}_{end} - {axis}_i" if sign > 0 else f"{axis}_i - {axis}_{end}" for axis, sign in sides)
    )


@lru_cache(maxsize=256)
def built_in_kind(name: str, frame: Frame, has_heights: bool = False, is_curved: bool = False) -> Kind:
    """`is_curved` adds the Earth's curvature and refraction, with k and R, to a zenith angle."""
    symbol, dimension, template = _KINDS[name]
    text = template.format(
        to_target=_bearing(frame, "j"),
        to_backsight=_bearing(frame, "k"),
        rise="H_j + h_j - H_i - h_i" if has_heights else "H_j - H_i",
        curvature=f" + (1 - k)*{_PLAN}/(2*R)" * is_curved,
    )
    formula = parse_formula(text, {*COORDINATES, ORIENTATION, *_DATA})
    return Kind(
        name, symbol, formula, dimension, {own: _DATA[own] for own in names_in(formula) if own in _DATA}
    )
