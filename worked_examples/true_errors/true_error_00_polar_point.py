"""Polar point with an error in the angle.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), section 1.3.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Polar point with an error in the angle", "sl": "Polarna točka s pogreškom kota"},
    {
        "en": "The point T lies {d=} from the origin, at the angle {alpha=} from the y axis. The distance "
        "is exact, but the angle has the true error {alpha.error=}.",
        "sl": "Točka T je od izhodišča oddaljena {d=}, njena smer pa z osjo y oklepa kot {alpha=}. Dolžina "
        "je točna, kot pa ima pravi pogrešek {alpha.error=}.",
    },
    show=["linearisation_plot", "contribution_plot"],
)
d = problem.constant("d", "100 m")
alpha = problem.observation("alpha", "30°", error="900″")
problem.derived("y_T", d * sp.cos(alpha))
problem.derived("x_T", d * sp.sin(alpha))
problem.sketch(
    {"O": [0, 0], "T": ["y_T", "x_T"], "F": ["y_T", 0]},
    lines={d: "O T", "y_T": "O F", "x_T": "F T"},
    angles={alpha: "F O T"},
    fixed="O",
    hidden="F",
    axes="y x",
)
problem.part(
    {"en": "Find the coordinates of T.", "sl": "Izračunajte koordinati točke T."},
    {"values": 2},
)
problem.part(
    {"en": "Find their true errors.", "sl": "Izračunajte njuna prava pogreška."},
    {"errors": 4},
)
problem.part(
    {
        "en": "Find the true coordinates from these errors. How far off are they from those that the true "
        "angle gives?",
        "sl": "Iz teh pogreškov izračunajte pravi koordinati. Za koliko se razlikujeta od tistih, ki ju da "
        "pravi kot?",
    },
    {"true_values": 2, "linearisation_errors": 2},
)
