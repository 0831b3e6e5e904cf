"""An orbit error in two ranges and their difference.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 9.
"""

import symadj as sa

problem = sa.Problem(
    {
        "en": "An orbit error in two ranges and their difference",
        "sl": "Pogrešek tirnice v dveh razdaljah in njuni razliki",
    },
    {
        "en": "A base B ({x_B=}, {y_B=}) and a rover R range to one satellite S ({x_S=}, {y_S=}), whose "
        "position has the true errors {x_S.error=} and {y_S.error=}. The baseline vector from B to R has "
        "the components {x_B__R=} and {y_B__R=}.",
        "sl": "Baza B ({x_B=}; {y_B=}) in premični sprejemnik R merita razdaljo do istega satelita S "
        "({x_S=}; {y_S=}), katerega položaj ima prava pogreška {x_S.error=} in {y_S.error=}. Bazni vektor "
        "od B do R ima komponenti {x_B__R=} in {y_B__R=}.",
    },
    digits=40,  # the derivatives of D are small differences of nearly equal numbers
    hide=["contributions", "rounding"],
    notes={
        "propagated_errors": {
            "en": "Each range takes on almost the whole error of the satellite along the line of sight. "
            "The satellite is so far away that the two lines are nearly parallel, so both ranges are "
            "wrong by nearly the same amount, and their difference keeps only {D.error=}. This is "
            "why GNSS surveying works with differences between nearby receivers. The gain shrinks as "
            "the baseline grows.",
            "sl": "V vsako razdaljo se prenese skoraj ves pogrešek satelita v smeri proti sprejemniku. "
            "Satelit je tako daleč, da sta smeri skoraj vzporedni, zato sta pogreška razdalj skoraj "
            "enaka in v razliki ostane le {D.error=}. Prav zato pri izmeri GNSS uporabljamo razlike "
            "opazovanj bližnjih sprejemnikov. Z daljšanjem baznega vektorja se ta prednost manjša.",
        },
    },
)
problem.constant("x_B", "100 m")
problem.constant("y_B", "100 m")
problem.constant("x_B__R", "1000 m")
problem.constant("y_B__R", "1000 m")
problem.observation("x_S", "500 m", error="20 m")
problem.observation("y_S", "22 000 000 m", error="15 m")
problem.derived("d_B__S", "sqrt((x_S - x_B)^2 + (y_S - y_B)^2)")
problem.derived("d_R__S", "sqrt((x_S - (x_B + x_B__R))^2 + (y_S - (y_B + y_B__R))^2)")
problem.derived("D", "d_R__S - d_B__S")
problem.sketch(
    {"B": ["x_B", "y_B"], "R": ["x_B + x_B__R", "y_B + y_B__R"], "S": ["x_S", "y_S"]},
    lines={"d_B__S": "B S", "d_R__S": "R S"},
    arrows="B R",
    fixed="B",
    axes="x y",
)
problem.part(
    {
        "en": "Find the ranges {d_B__S} and {d_R__S}, and their difference {D}.",
        "sl": "Izračunajte razdalji {d_B__S} in {d_R__S} ter njuno razliko {D}.",
    },
    {"values": 3},
)
problem.part(
    {
        "en": "Find the true errors of both ranges and of their difference.",
        "sl": "Izračunajte prave pogreške obeh razdalj in njune razlike.",
    },
    {"errors": 6},
)
