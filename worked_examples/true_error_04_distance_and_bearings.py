"""Distance and both bearings from coordinates.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 4.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Distance and both bearings from coordinates", "sl": "Dolžina in oba smerna kota iz koordinat"},
    {
        "en": "The coordinates of A ({y_A}, {x_A}) and B ({y_B}, {x_B}) have known true errors. Carry them "
        "over to the distance {d_AB} and to the bearings {nu_A__B} and {nu_B__A}.",
        "sl": "Koordinate točk A ({y_A}; {x_A}) in B ({y_B}; {x_B}) imajo znane prave pogreške. Prenesite jih"
        " na dolžino {d_AB} ter na smerna kota {nu_A__B} in {nu_B__A}.",
    },
)
y_A = problem.observation("y_A", "461300 m", error="0.1 m")
x_A = problem.observation("x_A", "100600 m", error="-0.075 m")
y_B = problem.observation("y_B", "461500 m", error="-0.08 m")
x_B = problem.observation("x_B", "100500 m", error="0.05 m")
problem.derived("d_AB", sp.sqrt((y_B - y_A) ** 2 + (x_B - x_A) ** 2))
problem.derived("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))
problem.derived("nu_B__A", sa.bearing(y_A - y_B, x_A - x_B))
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B]},
    lines={"d_AB": "A B"},
    bearings={"nu_A__B": "A B", "nu_B__A": "B A"},
    axes="y x",
)
