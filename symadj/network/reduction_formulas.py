"""The reductions that come before an adjustment, as formulas. docs/reductions.md gives their sources."""

from functools import cache

from symadj.formulas.parse import parse_formula
from symadj.formulas.tree import Node

# Each name always has the same unit.
UNITS = dict.fromkeys(
    ("S", "i", "l", "R", "H", "y", "wavelength", "additive", "forward", "back", "a", "per_km"), "m"
)
UNITS |= dict.fromkeys(("k", "n_G", "n_0", "n_D", "scale", "b"), "") | {
    "z": "rad",
    "sigma_z": "rad",
    "t": "K",
    "p": "Pa",
    "e": "Pa",
}
_FORMULAS = {
    "group_index": "1 + (287.604 + 3*1.6288*(1 µm/wavelength)^2 + 5*0.0136*(1 µm/wavelength)^4)/1000000",
    "actual_index": "1 + ((n_G - 1)*p/(1013.25 hPa) - 4.1e-8*e/(1 hPa))/(1 + (t - 0 °C)/(273.15 K))",
    "with_instrument_constants": "S*scale + additive",
    "first_velocity": "S*n_0/n_D",
    "second_velocity": "S - (k - k^2)*S^3/(12*R^2)",
    "chord": "S - k^2*S^3/(24*R^2)",
    "at_equal_heights": "S - (l - i)*cos(z) + ((l - i)*sin(z))^2/(2*S)",
    "mark_to_mark": "S - i*S/R",
    "zenith_between_marks": "z + asin((l - i)*sin(z)/S)",
    "horizontal_distance": "S*sin(z + S*(k - sin(z))/(2*R))",
    "plane_horizontal_distance": "S*sin(z)",
    "at_reference_height": "S*R/(R + H)",
    "arc": "2*R*asin(S/(2*R))",
    "in_projection": "scale*S*(1 + y^2/(2*R^2))",
    "height_difference": "S*cos(z) + (1 - k)*S^2*sin(z)^2/(2*R) + i - l",
    "printed_height_difference": "S*cos(z) + (1 - k)*S^2*sin(z)/(2*R) + i - l",
    "plane_height_difference": "S*cos(z) + i - l",
    "reciprocal_height_difference": "(forward - back)/2",
    "distance_sigma": "sqrt(a^2 + (b*S)^2)",
    "sigma_by_root_of_length": "per_km*sqrt(S/(1 km))",
    "sigma_by_length": "per_km*S/(1 km)",
    "trigonometric_sigma": "S*sigma_z",
    "reciprocal_trigonometric_sigma": "S*sigma_z/sqrt(2)",
}


@cache
def reduction(name: str) -> Node:
    return parse_formula(_FORMULAS[name], UNITS)
