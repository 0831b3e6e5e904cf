"""Open traverse in two steps: the new point.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 6.
"""

import sympy as sp

import symadj as sa

first = sa.Problem("The starting bearing")
y_A = first.observation("y_A", "461300 m", error="0.1 m")
x_A = first.observation("x_A", "100600 m", error="-0.075 m")
y_B = first.observation("y_B", "461400 m", error="-0.08 m")
x_B = first.observation("x_B", "100550 m", error="0.05 m")
first.derived("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))

problem = sa.Problem(
    {"en": "Open traverse in two steps: the new point", "sl": "Slepi poligon v dveh korakih: nova točka"},
    {
        "en": "The first step gave the bearing {nu_A__B=}, with the true error {nu_A__B.error=}. From B, "
        "the angle {beta_C=} and the leg {d_C=} lead to the new point C. B is at ({y_B}, {x_B}), and the "
        "other true errors are {y_B.error=}, {x_B.error=}, {beta_C.error=} and {d_C.error=}.",
        "sl": "Prvi korak je dal smerni kot {nu_A__B=} s pravim pogreškom {nu_A__B.error=}. S točke B "
        "vodita do nove točke C lomni kot {beta_C=} in stranica {d_C=}. Točka B ima koordinati ({y_B}; "
        "{x_B}), drugi pravi pogreški pa so {y_B.error=}, {x_B.error=}, {beta_C.error=} in {d_C.error=}.",
    },
)
d_C = problem.observation("d_C", "75.00 m", error="0.05 m")
beta_C = problem.observation("beta_C", "90°", error="2'")
nu_A__B, y_B, x_B = problem.take(first.solve(), "nu_A__B", "y_B", "x_B")
nu_B__C = problem.auxiliary("nu_B__C", nu_A__B + beta_C - sp.pi)
problem.derived("y_C", y_B + d_C * sp.sin(nu_B__C))
problem.derived("x_C", x_B + d_C * sp.cos(nu_B__C))
problem.sketch(
    {
        "back": [y_B - d_C * sp.sin(nu_A__B), x_B - d_C * sp.cos(nu_A__B)],
        "B": [y_B, x_B],
        "C": ["y_C", "x_C"],
    },
    lines={d_C: "B C"},
    angles={beta_C: "back B C"},
    bearings={nu_A__B: "back B"},
    fixed="B",
    hidden="back",
    axes="y x",
)
problem.part(
    {"en": "Find the coordinates of C.", "sl": "Izračunajte koordinati točke C."},
    {"values": 2},
)
problem.part(
    {"en": "Find their true errors.", "sl": "Izračunajte njuna prava pogreška."},
    {"errors": 4},
)
problem.part(
    {"en": "Find the true coordinates of C.", "sl": "Izračunajte pravi koordinati točke C."},
    {"true_values": 2},
)
