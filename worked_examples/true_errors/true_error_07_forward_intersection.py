"""Forward intersection from two angles.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 7.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Forward intersection from two angles", "sl": "Zunanji urez iz dveh kotov"},
    {
        "en": "The base from A ({y_A}, {x_A}) to B ({y_B}, {x_B}) lies along the y axis. The new point T is "
        "sighted from A at the angle {alpha=} to the base, and from B at {beta=}. The true errors are "
        "{alpha.error=} and {beta.error=}.",
        "sl": "Baza med točkama A ({y_A}; {x_A}) in B ({y_B}; {x_B}) leži na osi y. Vizura na novo točko T "
        "oklepa z bazo v točki A kot {alpha=}, v točki B pa {beta=}. Prava pogreška sta {alpha.error=} in "
        "{beta.error=}.",
    },
    notes={
        "relations": {
            "en": "The side {a.symbol} follows from the sine rule in the triangle ABT.",
            "sl": "Stranico {a.symbol} dobimo po sinusnem izreku v trikotniku ABT.",
        },
    },
)
y_A, x_A = problem.constant("y_A", "10 m"), problem.constant("x_A", "0 m")
y_B, x_B = problem.constant("y_B", "100 m"), problem.constant("x_B", "0 m")
alpha = problem.observation("alpha", "30°", error="-45″")
beta = problem.observation("beta", "45°", error="30″")
d_AB = problem.auxiliary("d_AB", sp.sqrt((y_B - y_A) ** 2 + (x_B - x_A) ** 2))
a = problem.auxiliary("a", d_AB * sp.sin(beta) / sp.sin(alpha + beta))
problem.derived("y_T", y_A + a * sp.cos(alpha))
problem.derived("x_T", x_A + a * sp.sin(alpha))
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B], "T": ["y_T", "x_T"]},
    lines={d_AB: "A B", a: "A T"},
    angles={alpha: "B A T", beta: "A B T"},
    fixed="A B",
    axes="y x",
)
problem.part(
    {"en": "Find the coordinates of T.", "sl": "Izračunajte koordinati točke T."},
    {"values": 2},
)
problem.part(
    {
        "en": "Find their true errors, and what the error of each observation contributes.",
        "sl": "Izračunajte njuna prava pogreška in doprinose pogreškov posameznih opazovanj.",
    },
    {"errors": 4, "contributions": 4},
)
problem.part(
    {"en": "Find the true coordinates of T.", "sl": "Izračunajte pravi koordinati točke T."},
    {"true_values": 2},
)
