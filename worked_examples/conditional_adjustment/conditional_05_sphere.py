"""Radius of a sphere from its girth and volume.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 5.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Radius of a sphere from its girth and volume", "sl": "Polmer krogle iz obsega in prostornine"},
    {
        "en": "A ball has the measured girth {o=}, with {o.sigma=}, and the volume {V=}, with {V.sigma=}.",
        "sl": "Krogli sta izmerjena obseg {o=} ({o.sigma=}) in prostornina {V=} ({V.sigma=}).",
    },
    length_unit="dm",
    iterations=1,  # one pass, as by hand; leave it out to reach the minimum
    notes={
        "conditions": {
            "en": "A sphere has {o = 2*pi*r} and {V = 4*pi*r^3/3}. Putting {r.symbol} from the first "
            "into the second gives the condition.",
            "sl": "Za kroglo velja {o = 2*pi*r} in {V = 4*pi*r^3/3}. Pogoj dobimo, ko {r.symbol} iz prve "
            "enačbe vstavimo v drugo.",
        },
    },
)
o = problem.observation("o", "78 cm", sigma="0.5 cm")
V = problem.observation("V", "8.2 L", sigma="1.0 cL")
problem.equation(6 * sp.pi**2 * V - o**3)
problem.derived("r", o / (2 * sp.pi), decimals=3)
girth = {str(i): [f"r*cos({30 * i}°)", f"r*sin({30 * i}°)/4"] for i in range(12)}  # seen from a little above
problem.sketch(
    {"C": [0, 0], "P": ["0.6*r", "0.8*r"], **girth},
    lines={"r": "C P"},
    circles="C P",
    curves={o: [*girth, "0"]},
    areas={V: "C P"},
    hidden=["C", "P", *girth],
)
problem.part(
    {
        "en": "Adjust the two by conditions, working in decimetres: find the residuals and the adjusted "
        "values.",
        "sl": "Opazovanji pogojno izravnajte: izračunajte popravka in izravnani vrednosti. Računajte v "
        "decimetrih.",
    },
    {"residuals": 4, "adjusted": 2},
)
problem.part(
    {"en": "Find the radius {r}.", "sl": "Izračunajte polmer {r}."},
    {"values": 1},
)
