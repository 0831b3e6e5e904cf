"""Six angles in two overlapping triangles.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 11.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Six angles in two overlapping triangles", "sl": "Šest kotov v dveh prekrivajočih se trikotnikih"},
    {
        "en": "The angles {x_1=}, {x_2=}, {x_3=}, {x_4=}, {x_5=} and {x_6=} are equally precise. The first "
        "four fill the triangle ABD, and the last four the triangle ABC; {x_4.symbol} and {x_5.symbol} make "
        "a right angle.",
        "sl": "Koti {x_1=}, {x_2=}, {x_3=}, {x_4=}, {x_5=} in {x_6=} so enako natančni. Prvi štirje "
        "zapolnijo trikotnik ABD, zadnji štirje pa trikotnik ABC; {x_4.symbol} in {x_5.symbol} tvorita "
        "pravi kot.",
    },
    notes={
        "observations_and_cofactors": {
            "en": "Four angles fix the shape of four points. The right angle is known, which leaves three.",
            "sl": "Obliko lika iz štirih točk določajo štirje koti. Pravi kot poznamo, zato zadoščajo trije.",
        },
    },
)
angles = ["48.88°", "42.10°", "44.52°", "43.80°", "46.00°", "44.70°"]
x_1, x_2, x_3, x_4, x_5, x_6 = problem.observations("x", angles)
problem.equation(x_1 + x_2 + x_3 + x_4 - sp.pi)
problem.equation(x_4 + x_5 - sp.pi / 2)
problem.equation(x_3 + x_4 + x_5 + x_6 - sp.pi)
problem.sketch(
    {
        "A": [0, 0],
        "B": [1, 0],
        "C": ["sin(x_4 + x_5)/sin(x_6)*cos(x_3)", "sin(x_4 + x_5)/sin(x_6)*sin(x_3)"],
        "D": ["sin(x_4)/sin(x_1)*cos(x_2 + x_3)", "sin(x_4)/sin(x_1)*sin(x_2 + x_3)"],
    },
    angles={x_1: "A D B", x_2: "C A D", x_3: "B A C", x_4: "A B D", x_5: "D B C", x_6: "A C B"},
    right_angles="A B C",
)
problem.part(
    {
        "en": "Adjust the angles by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte kote: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 6, "adjusted": 3},
)
