"""Ellipse of two correlated coordinates.

Data: O. Sterle, Elipse pogreškov (University of Ljubljana, 2025), section 1.4.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "Ellipse of two correlated coordinates", "sl": "Elipsa dveh koreliranih koordinat"},
    {
        "en": "The coordinates of the point T have the standard deviations {y.sigma=} and {x.sigma=}, and "
        "the correlation coefficient 0.6. The ellipse does not depend on where T lies, so T is put at the "
        "origin.",
        "sl": "Koordinati točke T imata standardna odklona {y.sigma=} in {x.sigma=} ter korelacijski "
        "koeficient 0,6. Elipsa ni odvisna od lege točke, zato T postavimo v izhodišče.",
    },
    samples=10_000,
    notes={
        "observations_and_covariance": {
            "en": "The entry off the diagonal is the correlation coefficient times both standard deviations.",
            "sl": "Element zunaj diagonale je produkt korelacijskega koeficienta in obeh standardnih "
            "odklonov.",
        },
    },
)
y = problem.observation("y", 0, sigma=1.75)
x = problem.observation("x", 0, sigma=1.25)
problem.correlation(y, x, 0.6)
problem.point("T", y, x)
problem.part(
    {
        "en": "Find the standard and the 95 % error ellipse of T.",
        "sl": "Izračunajte standardno in 95-odstotno elipso pogreškov točke T.",
    },
    {"ellipses": 3, "ellipses/T/a_confidence": 1, "ellipses/T/b_confidence": 1},
)
problem.part(
    {
        "en": "Simulate how many positions fall inside each ellipse.",
        "sl": "S simulacijo preverite, koliko položajev pade v vsako od elips.",
    },
    by_hand=2,
)
