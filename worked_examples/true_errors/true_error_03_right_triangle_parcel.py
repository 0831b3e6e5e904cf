"""Area and perimeter of a right-angled parcel.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 3.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {
        "en": "Area and perimeter of a right-angled parcel",
        "sl": "Površina in obseg pravokotne trikotne parcele",
    },
    {
        "en": "A parcel is a right-angled triangle. One leg, {a=}, and the acute angle at its end, "
        "{alpha=}, were measured, with the true errors {a.error=} and {alpha.error=}.",
        "sl": "Parcela je pravokotni trikotnik. Izmerjena sta kateta {a=} in ostri kot ob njej, {alpha=}, s "
        "pravima pogreškoma {a.error=} in {alpha.error=}.",
    },
)
a = problem.observation("a", "25.00 m", error="-25 mm")
alpha = problem.observation("alpha", "30°", error="2'")
b = problem.auxiliary("b", a * sp.tan(alpha))
c = problem.auxiliary("c", a / sp.cos(alpha))
problem.derived("S", a * b / 2)
problem.derived("O", a + b + c)
problem.sketch(
    {"A": [0, 0], "C": [a, 0], "B": [a, b]},
    lines={a: "A C", b: "C B", c: "A B"},
    angles={alpha: "C A B"},
    right_angles="A C B",
    areas={"S": "A C B"},
)
problem.part(
    {"en": "Find the area {S} and the perimeter {O}.", "sl": "Izračunajte površino {S} in obseg {O}."},
    {"values": 2},
)
problem.part(
    {"en": "Find their true errors.", "sl": "Izračunajte njuna prava pogreška."},
    {"errors": 4},
)
problem.part(
    {"en": "Find their true values.", "sl": "Izračunajte njuni pravi vrednosti."},
    {"true_values": 2},
)
