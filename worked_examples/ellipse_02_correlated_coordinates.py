"""Ellipse of two correlated coordinates.

Data: O. Sterle, Elipse pogreškov (University of Ljubljana, 2025), section 1.4.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "Ellipse of two correlated coordinates", "sl": "Elipsa dveh koreliranih koordinat"},
    {
        "en": "The coordinates of a point have the standard deviations {y.sigma=} and {x.sigma=}, and are "
        "correlated. Find its error ellipse, and simulate how many positions fall inside it.",
        "sl": "Koordinati točke imata standardna odklona {y.sigma=} in {x.sigma=} in sta korelirani. Poiščite"
        " elipso pogreškov in s simulacijo preverite, koliko položajev pade vanjo.",
    },
    samples=10_000,
)
y = problem.observation("y", 0, sigma=1.75)
x = problem.observation("x", 0, sigma=1.25)
problem.correlation(y, x, 0.6)
problem.point("T", y, x)
