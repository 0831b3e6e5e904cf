"""Open traverse in one step.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 6.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Open traverse in one step", "sl": "Slepi poligon v enem koraku"},
    {
        "en": "A traverse starts at B ({y_B}, {x_B}) with a backsight to A ({y_A}, {x_A}). The angle "
        "{beta_C=} and the leg {d_C=} lead to the new point C. The true errors of the coordinates are "
        "{y_A.error=}, {x_A.error=}, {y_B.error=} and {x_B.error=}. Those of the angle and the leg are "
        "{beta_C.error=} and {d_C.error=}.",
        "sl": "Poligon se začne v točki B ({y_B}; {x_B}) z navezavo na točko A ({y_A}; {x_A}). Do nove "
        "točke C vodita lomni kot {beta_C=} in stranica {d_C=}. Pravi pogreški koordinat so {y_A.error=}, "
        "{x_A.error=}, {y_B.error=} in {x_B.error=}. Prava pogreška kota in stranice sta {beta_C.error=} in "
        "{d_C.error=}.",
    },
)
d_C = problem.observation("d_C", "75.00 m", error="0.05 m")
beta_C = problem.observation("beta_C", "90°", error="2'")
y_A = problem.observation("y_A", "461300 m", error="0.1 m")
x_A = problem.observation("x_A", "100600 m", error="-0.075 m")
y_B = problem.observation("y_B", "461400 m", error="-0.08 m")
x_B = problem.observation("x_B", "100550 m", error="0.05 m")
nu_A__B = problem.auxiliary("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))
nu_B__C = problem.auxiliary("nu_B__C", nu_A__B + beta_C - sp.pi)
problem.derived("y_C", y_B + d_C * sp.sin(nu_B__C))
problem.derived("x_C", x_B + d_C * sp.cos(nu_B__C))
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B], "C": ["y_C", "x_C"]},
    lines={d_C: "B C"},
    angles={beta_C: "A B C"},
    bearings={nu_A__B: "A B"},
    fixed="A B",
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
