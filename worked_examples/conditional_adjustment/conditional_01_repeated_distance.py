"""One distance measured four times.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 1.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "One distance measured four times", "sl": "Štirikrat izmerjena dolžina"},
    {
        "en": "Four equally precise measurements of one distance gave {d_1}, {d_2}, {d_3} and {d_4}. Adjust "
        "them by conditions, and give the distance {D}.",
        "sl": "Štiri enako natančne meritve iste dolžine so dale {d_1}, {d_2}, {d_3} in {d_4}. Pogojno jih "
        "izravnajte in podajte dolžino {D}.",
    },
    hide=["precision", "tests"],
)
first, *others = problem.observations("d", [32.51, 32.48, 32.52, 32.53], unit="m")
for d in others:
    problem.equation(d - first)
problem.derived("D", first)
problem.sketch(
    {"A": [0, 0], "B": [first, 0]},
    lines=dict.fromkeys([first, *others, "D"], "A B"),
)
