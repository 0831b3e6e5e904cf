"""A point for which the ellipse misleads.

The data are made up.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "A point for which the ellipse misleads", "sl": "Točka, pri kateri elipsa zavaja"},
    {
        "en": "A point is set out with a precise distance, {d=} with {d.sigma=}, and a rough compass bearing,"
        " {nu=} with {nu.sigma=}. Find its error ellipse, and test it by simulation.",
        "sl": "Točka je določena z natančno dolžino {d=} ({d.sigma=}) in grobim smernim kotom s kompasa {nu=}"
        " ({nu.sigma=}). Poiščite elipso pogreškov in jo preverite s simulacijo.",
    },
    samples=10_000,
)
d = problem.observation("d", "100.00 m", sigma="20 cm")
nu = problem.observation("nu", "30°", sigma="5°")
y = problem.derived("y", d * sp.sin(nu))
x = problem.derived("x", d * sp.cos(nu))
problem.point("T", y, x)
problem.sketch(
    {"O": [0, 0], "T": [y, x]},
    lines={d: "O T"},
    bearings={nu: "O T"},
    fixed="O",
    axes="y x",
)
