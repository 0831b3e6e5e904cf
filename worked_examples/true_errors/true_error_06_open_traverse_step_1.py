"""Open traverse in two steps: the starting bearing.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 6.
"""

import symadj as sa

problem = sa.Problem(
    {
        "en": "Open traverse in two steps: the starting bearing",
        "sl": "Slepi poligon v dveh korakih: začetni smerni kot",
    },
    {
        "en": "The points A ({y_A}, {x_A}) and B ({y_B}, {x_B}) are given. The true errors of the "
        "coordinates are {y_A.error=}, {x_A.error=}, {y_B.error=} and {x_B.error=}.",
        "sl": "Dani sta točki A ({y_A}; {x_A}) in B ({y_B}; {x_B}). Pravi pogreški koordinat so "
        "{y_A.error=}, {x_A.error=}, {y_B.error=} in {x_B.error=}.",
    },
)
y_A = problem.observation("y_A", "461300 m", error="0.1 m")
x_A = problem.observation("x_A", "100600 m", error="-0.075 m")
y_B = problem.observation("y_B", "461400 m", error="-0.08 m")
x_B = problem.observation("x_B", "100550 m", error="0.05 m")
problem.derived("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B]},
    bearings={"nu_A__B": "A B"},
    fixed="A B",
    axes="y x",
)
problem.part(
    {"en": "Find the bearing {nu_A__B}.", "sl": "Izračunajte smerni kot {nu_A__B}."},
    {"values": 1},
)
problem.part(
    {"en": "Find its true error.", "sl": "Izračunajte njegov pravi pogrešek."},
    {"errors": 3},
)
