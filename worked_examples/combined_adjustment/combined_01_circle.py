"""A circle through measured points.

The data are made up.
"""

import numpy as np
import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "A circle through measured points", "sl": "Krožnica skozi izmerjene točke"},
    {
        "en": "Eight points on the wall of a round tank were measured, each coordinate with the standard "
        "deviation {y_1.sigma}. Find the centre and the radius {R.symbol} of the tank, and its floor "
        "area {S}.",
        "sl": "Na steni okroglega rezervoarja je izmerjenih osem točk, vsaka koordinata s standardnim "
        "odklonom {y_1.sigma}. Poiščite središče in polmer {R.symbol} rezervoarja ter površino dna {S}.",
    },
)
east = np.array([52.011, 54.912, 56.984, 56.688, 53.716, 49.497, 47.164, 47.671])
north = np.array([35.003, 34.062, 30.433, 28.286, 25.308, 25.668, 28.711, 32.497])
ys = problem.observations("y", east, unit="m", sigma="8 mm")
xs = problem.observations("x", north, unit="m", sigma="8 mm")
y_C, x_C = problem.parameter("y_C", "52 m"), problem.parameter("x_C", "30 m")
R = problem.parameter("R", "5 m")
for y, x in zip(ys, xs, strict=True):
    problem.equation(sp.Eq((y - y_C) ** 2 + (x - x_C) ** 2, R**2))
problem.derived("S", sp.pi * R**2)
problem.point("C", y_C, x_C)
problem.sketch(
    {"C": [y_C, x_C], "E": [y_C + R, x_C]} | {f"T_{i}": [f"y_{i}", f"x_{i}"] for i in range(1, 9)},
    lines={R: "C E"},
    circles="C E",
    areas={"S": "C E"},
    hidden="E",
    axes="y x",
)
