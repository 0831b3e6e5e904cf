"""Distance across an obstacle.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 1.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Distance across an obstacle", "sl": "Dolžina čez oviro"},
    {
        "en": "An obstacle blocks the line between A and B. From the point T, the distances {a=} to A and "
        "{b=} to B and the angle {alpha=} between them were measured, with the true errors {a.error=}, "
        "{b.error=} and {alpha.error=}.",
        "sl": "Med točkama A in B je ovira. S točke T smo izmerili dolžini {a=} do A in {b=} do B ter "
        "vmesni kot {alpha=}; pravi pogreški so {a.error=}, {b.error=} in {alpha.error=}.",
    },
)
a = problem.observation("a", "40.00 m", error="0.03 m")
b = problem.observation("b", "60.00 m", error="-0.05 m")
alpha = problem.observation("alpha", "45°", error="2.5'")
problem.derived("D", sp.sqrt(a**2 + b**2 - 2 * a * b * sp.cos(alpha)))
obstacle = {  # around a point of the line AB
    corner: [f"b/3*(2 + ({right})) + a/3*cos(alpha)", f"a/3*sin(alpha) + ({up})*b/3"]
    for corner, right, up in [("1", 0.25, 0.1), ("2", 0.02, 0.17), ("3", -0.22, -0.05), ("4", 0.02, -0.17)]
}
problem.sketch(
    {"T": [0, 0], "A": [a * sp.cos(alpha), a * sp.sin(alpha)], "B": [b, 0], **obstacle},
    lines={a: "T A", b: "T B", "D": "A B"},
    angles={alpha: "A T B"},
    curves="1 2 3 4 1",
    areas="1 2 3 4",
    hidden="1 2 3 4",
)
problem.part(
    {"en": "Find the distance {D} between A and B.", "sl": "Izračunajte dolžino {D} med točkama A in B."},
    {"values": 1},
)
problem.part(
    {
        "en": "Find its true error, and what the error of each observation contributes.",
        "sl": "Izračunajte njen pravi pogrešek in doprinose pogreškov posameznih opazovanj.",
    },
    {"errors": 3, "contributions": 3},
)
problem.part(
    {"en": "Find the true distance.", "sl": "Izračunajte pravo dolžino."},
    {"true_values": 1},
)
