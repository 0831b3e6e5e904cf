"""A point from a baseline vector and a distance.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 8.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "A point from a baseline vector and a distance", "sl": "Točka iz baznega vektorja in dolžine"},
    {
        "en": "The vector from the given point A to T was measured as {Delta_y=} and {Delta_x=}, and the "
        "distance from the given point B to T as {d=}. All three are equally precise. The given points are "
        "A ({y_A}, {x_A}) and B ({y_B}, {x_B}).",
        "sl": "Od dane točke A do točke T smo izmerili komponenti vektorja {Delta_y=} in {Delta_x=}, od "
        "dane točke B do T pa dolžino {d=}. Vsa tri opazovanja so enako natančna. Dani točki sta A ({y_A}; "
        "{x_A}) in B ({y_B}; {x_B}).",
    },
    iterations=1,  # one pass, as by hand; leave it out to reach the minimum
    notes={
        "conditions": {
            "en": "The vector leads from A to T, so T has the coordinates of A plus its components. The "
            "distance from B to that point must be the adjusted {d.symbol}; the condition is "
            "Pythagoras' theorem for it.",
            "sl": "Vektor vodi od A do T, zato koordinati točke T dobimo tako, da koordinatama točke A "
            "prištejemo njegovi komponenti. Razdalja od B do te točke mora biti enaka izravnani "
            "dolžini {d.symbol}; pogoj je Pitagorov izrek zanjo.",
        },
    },
)
y_A, x_A = problem.constant("y_A", "123.00 m"), problem.constant("x_A", "95.00 m")
y_B, x_B = problem.constant("y_B", "95.00 m"), problem.constant("x_B", "123.00 m")
dy = problem.observation("Delta_y", "12.15 m")
dx = problem.observation("Delta_x", "25.95 m")
d = problem.observation("d", "40.00 m")
problem.equation("d^2 - (y_A + Delta_y - y_B)^2 - (x_A + Delta_x - x_B)^2", name="F")
problem.derived("y_T", y_A + dy)
problem.derived("x_T", x_A + dx)
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B], "T": ["y_T", "x_T"], "F": ["y_T", x_A]},
    lines={d: "B T"},
    arrows={dy: "A F", dx: "F T"},
    dashed="A T",
    fixed="A B",
    hidden="F",
    axes="y x",
)
problem.part(
    {
        "en": "Find the coordinates of T by a conditional adjustment.",
        "sl": "S pogojno izravnavo določite koordinati točke T.",
    },
    {"values": 8},
)
