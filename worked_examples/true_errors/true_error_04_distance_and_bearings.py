"""Distance and both bearings from coordinates.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 4.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Distance and both bearings from coordinates", "sl": "Dolžina in oba smerna kota iz koordinat"},
    {
        "en": "The points A ({y_A}, {x_A}) and B ({y_B}, {x_B}) are given. The true errors of the "
        "coordinates are {y_A.error=}, {x_A.error=}, {y_B.error=} and {x_B.error=}.",
        "sl": "Dani sta točki A ({y_A}; {x_A}) in B ({y_B}; {x_B}). Pravi pogreški koordinat so "
        "{y_A.error=}, {x_A.error=}, {y_B.error=} in {x_B.error=}.",
    },
    hide=["contributions"],
    notes={
        "jacobian": {
            "en": "The derivatives of the distance are the sine and the cosine of the bearing, up to their "
            "signs, so {d_AB.symbol} takes the same error from the coordinates however far apart the "
            "points are. Those of the bearings are also divided by the distance: a line twice as "
            "long has half the error in its bearing.",
            "sl": "Odvodi dolžine so do predznaka enaki sinusu in kosinusu smernega kota, zato pravi "
            "pogrešek dolžine {d_AB.symbol} ni odvisen od tega, kako daleč narazen sta točki. Odvodi "
            "smernih kotov so deljeni še z dolžino: pri dvakrat daljši stranici je pogrešek smernega "
            "kota pol manjši.",
        },
        "propagated_errors": {
            "en": "The two bearings always differ by 180°, so they share one true error. It would have "
            "been enough to work out one of them.",
            "sl": "Smerna kota se vedno razlikujeta za 180°, zato imata isti pravi pogrešek. Zadoščalo bi "
            "torej, da ga izračunamo le za enega.",
        },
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
problem.part(
    {
        "en": "Find the distance {d_AB} and the bearings {nu_A__B} and {nu_B__A}.",
        "sl": "Izračunajte dolžino {d_AB} ter smerna kota {nu_A__B} in {nu_B__A}.",
    },
    {"values": 3},
)
problem.part(
    {"en": "Find their true errors.", "sl": "Izračunajte njihove prave pogreške."},
    {"errors": 6},
)
problem.part(
    {"en": "Find their true values.", "sl": "Izračunajte njihove prave vrednosti."},
    {"true_values": 3},
)
