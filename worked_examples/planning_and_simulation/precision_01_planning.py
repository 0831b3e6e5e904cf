"""Planning a trigonometric height.

The data are made up.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Planning a trigonometric height", "sl": "Načrtovanje trigonometrične višine"},
    {
        "en": "A height difference is to come from the slope distance {s=} and the zenith angle {z=}. Give a "
        "general formula for its variance, and say how precise each observation must be for a standard "
        "deviation of 3 mm.",
        "sl": "Višinsko razliko bomo določili iz poševne dolžine {s=} in zenitne razdalje {z=}. Zapišite "
        "splošno formulo za njeno varianco in povejte, kako natančno mora biti posamezno opazovanje za "
        "standardni odklon 3 mm.",
    },
    general_formula=True,
)
s = problem.observation("s", "180.00 m", sigma="2 mm + 2 ppm*s")
z = problem.observation("z", "82°30'", sigma="5″")
problem.derived("Delta_h", s * sp.cos(z), wanted_sigma="3 mm")
problem.sketch(
    {"A": [0, 0], "B": [s * sp.sin(z), "Delta_h"], "F": [s * sp.sin(z), 0], "zenith": [0, "Delta_h"]},
    lines={s: "A B", "Delta_h": "F B"},
    dashed="A F",
    angles={z: "zenith A B"},
    right_angles="A F B",
    hidden="F zenith",
)
