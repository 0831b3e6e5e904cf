"""Three angles of a triangle.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 3.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Three angles of a triangle", "sl": "Trije koti trikotnika"},
    {
        "en": "The angles {alpha=}, {beta=} and {gamma=} of a triangle are equally precise.",
        "sl": "Koti trikotnika {alpha=}, {beta=} in {gamma=} so enako natančni.",
    },
)
alpha = problem.observation("alpha", "41°33'")
beta = problem.observation("beta", "78°57'")
gamma = problem.observation("gamma", "59°27'")
problem.equation(alpha + beta + gamma - sp.pi)
problem.sketch(
    {"A": [0, 0], "B": [sp.sin(gamma), 0], "C": [sp.sin(beta) * sp.cos(alpha), sp.sin(beta) * sp.sin(alpha)]},
    angles={alpha: "B A C", beta: "A B C", gamma: "A C B"},
)
problem.part(
    {
        "en": "Adjust the angles by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte kote: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 6, "adjusted": 3},
)
