"""One distance measured four times.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 1.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "One distance measured four times", "sl": "Štirikrat izmerjena dolžina"},
    {
        "en": "Four equally precise measurements of one distance gave {d_1}, {d_2}, {d_3} and {d_4}.",
        "sl": "Štiri enako natančne meritve iste dolžine so dale {d_1}, {d_2}, {d_3} in {d_4}.",
    },
)
first, *others = problem.observations("d", [32.51, 32.48, 32.52, 32.53], unit="m")
for d in others:
    problem.equation(d - first)
problem.derived("D", first)
problem.sketch(
    {"A": [0, 0], "B": [first, 0]},
    lines=dict.fromkeys([first, *others, "D"], "A B"),
)
problem.part(
    {
        "en": "Adjust the measurements by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte meritve: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 4, "adjusted": 2},
)
problem.part(
    {"en": "Find the distance {D}.", "sl": "Izračunajte dolžino {D}."},
    {"values": 1},
)
