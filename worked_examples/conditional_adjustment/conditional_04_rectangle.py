"""Sides, diagonal and area of a rectangle.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 4.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "Sides, diagonal and area of a rectangle", "sl": "Stranici, diagonala in površina pravokotnika"},
    {
        "en": "A rectangle has the measured sides {a=} and {b=}, the diagonal {d=} and the area {S=}. Each "
        "length has the standard deviation {a.sigma}, and the area {S.sigma}.",
        "sl": "Pravokotniku so izmerjeni stranici {a=} in {b=}, diagonala {d=} in površina {S=}. Standardni "
        "odklon vsake dolžine je {a.sigma}, površine pa {S.sigma}.",
    },
    iterations=1,  # one pass, as by hand; leave it out to reach the minimum
)
a = problem.observation("a", "6.0 m", sigma="1 cm")
b = problem.observation("b", "8.0 m", sigma="1 cm")
d = problem.observation("d", "10.1 m", sigma="1 cm")
S = problem.observation("S", "48.4 m²", sigma="10 dm²")
problem.equation(a**2 + b**2 - d**2)
problem.equation(a * b - S)
problem.sketch(
    {"A": [0, 0], "B": [b, 0], "C": [b, a], "D": [0, a]},
    lines={a: "B C", b: "A B", d: "A C"},
    areas={S: "A B C D"},
    hidden="A B C D",
)
problem.part(
    {
        "en": "Adjust all four observations by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte vsa štiri opazovanja: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 4, "adjusted": 2},
)
