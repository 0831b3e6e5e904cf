"""Angles of a parcel measured with a short tape.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 5.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {
        "en": "Angles of a parcel measured with a short tape",
        "sl": "Koti parcele, izmerjene s prekratkim trakom",
    },
    {
        "en": "The legs of a right-angled parcel were taped as {a=} and {b=}. The tape reads {l=} but is "
        "really {lbar=} long.",
        "sl": "Kateti pravokotne trikotne parcele sta izmerjeni s trakom: {a=} in {b=}. Trak kaže {l=}, v "
        "resnici pa meri {lbar=}.",
    },
    notes={
        "observations_and_errors": {
            "en": "Every full length of the tape adds the error {Delta_l.symbol}, so the true error of a "
            "side is proportional to that side.",
            "sl": "Vsaka cela dolžina traku prispeva pogrešek {Delta_l.symbol}, zato je pravi pogrešek "
            "stranice sorazmeren njeni dolžini.",
        },
        "propagated_errors": {
            "en": "The two contributions cancel in each angle. The tape changes both legs by the same "
            "factor, so the measured triangle is similar to the true one: its size is wrong, and its "
            "angles are right.",
            "sl": "Pri obeh kotih se doprinosa izničita. Trak obe kateti spremeni v istem razmerju, zato "
            "je izmerjeni trikotnik podoben pravemu: napačna je njegova velikost, koti pa so "
            "pravilni.",
        },
    },
)
l = problem.constant("l", "30.00 m")
lbar = problem.constant("lbar", "29.97 m")
a = problem.observation("a", "61.090 m", error="a/l*Delta_l")
b = problem.observation("b", "50.170 m", error="b/l*Delta_l")
problem.auxiliary("Delta_l", lbar - l)
problem.derived("alpha", sp.atan(b / a))
problem.derived("beta", sp.atan(a / b))
problem.sketch(
    {"A": [0, 0], "C": [a, 0], "B": [a, b]},
    lines={a: "A C", b: "C B"},
    angles={"alpha": "C A B", "beta": "A B C"},
    right_angles="A C B",
    areas="A C B",
)
problem.part(
    {"en": "Find the acute angles {alpha} and {beta}.", "sl": "Izračunajte ostra kota {alpha} in {beta}."},
    {"values": 2},
)
problem.part(
    {
        "en": "Find the true errors that the short tape causes in them.",
        "sl": "Izračunajte njuna prava pogreška zaradi prekratkega traku.",
    },
    {"errors": 4},
)
problem.part(
    {"en": "Find their true values.", "sl": "Izračunajte njuni pravi vrednosti."},
    {"true_values": 2},
)
