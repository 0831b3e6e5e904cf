"""A square from two measurements of its diagonal.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 2.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "A square from two measurements of its diagonal", "sl": "Kvadrat iz dveh meritev diagonale"},
    {
        "en": "The diagonal of a square was measured as {D_1=} with {D_1.sigma=}, and as {D_2=} with "
        "{D_2.sigma=}.",
        "sl": "Diagonalo kvadrata smo izmerili dvakrat: {D_1=} ({D_1.sigma=}) in {D_2=} ({D_2.sigma=}).",
    },
)
D_1 = problem.observation("D_1", "5.2 m", sigma="0.1 m")
D_2 = problem.observation("D_2", "5.1 m", sigma="0.2 m")
problem.equation(D_1 - D_2)
a = problem.derived("a", "D_1/sqrt(2)")
problem.derived("S", a**2)
problem.sketch(
    {"A": [0, 0], "B": [a, 0], "C": [a, a], "D": [0, a]},
    lines={D_1: "A C", D_2: "B D", a: "A B"},
    areas={"S": "A B C D"},
    hidden="A B C D",
)
problem.part(
    {
        "en": "Adjust the two measurements by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte obe meritvi: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 4, "adjusted": 2},
)
problem.part(
    {"en": "Find the side {a} and the area {S}.", "sl": "Izračunajte stranico {a} in površino {S}."},
    {"values": 2},
)
