"""A point from two distances and two angles.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 9.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "A point from two distances and two angles", "sl": "Točka iz dveh dolžin in dveh kotov"},
    {
        "en": "The new point T lies to the left of the base from A ({y_A}, {x_A}) to B ({y_B}, {x_B}). At "
        "A, the distance {a=} to T and the angle {alpha=} from the base were measured; at B, {b=} and "
        "{beta=}. The distances have the standard deviation {a.sigma}, and the angles {alpha.sigma}.",
        "sl": "Nova točka T leži levo od baze, ki poteka od A ({y_A}; {x_A}) proti B ({y_B}; {x_B}). V "
        "točki A sta izmerjena dolžina {a=} do T in kot {alpha=} ob bazi, v točki B pa {b=} in {beta=}. "
        "Standardni odklon dolžin je {a.sigma}, kotov pa {alpha.sigma}.",
    },
    iterations=1,  # one pass, as by hand; leave it out to reach the minimum
    notes={
        "conditions": {
            "en": "The first condition is the sine law in the triangle ABT. The second is the cosine law "
            "for the base {D.symbol}: the angle at T is 180° − (α + β), and its cosine is −cos(α + "
            "β), which gives the plus sign.",
            "sl": "Prvi pogoj je sinusni izrek v trikotniku ABT. Drugi je kosinusni izrek za bazo "
            "{D.symbol}: kot pri T meri 180° − (α + β), njegov kosinus pa je −cos(α + β), od tod znak"
            " plus.",
        },
    },
)
y_A, x_A = problem.constant("y_A", "5.00 m"), problem.constant("x_A", "10.00 m")
y_B, x_B = problem.constant("y_B", "20.00 m"), problem.constant("x_B", "0.00 m")
a = problem.observation("a", "16.2 m", sigma="0.1 m")
alpha = problem.observation("alpha", "45°", sigma="30'")
b = problem.observation("b", "13.2 m", sigma="0.1 m")
beta = problem.observation("beta", "60°", sigma="30'")
D = problem.auxiliary("D", sp.sqrt((y_B - y_A) ** 2 + (x_B - x_A) ** 2))
nu_A__B = problem.auxiliary("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))
nu_A__T = problem.auxiliary("nu_A__T", nu_A__B - alpha)
problem.equation(a * sp.sin(alpha) - b * sp.sin(beta))
problem.equation("a^2 + b^2 + 2*a*b*cos(alpha + beta) - D^2")
problem.derived("y_T", y_A + a * sp.sin(nu_A__T))
problem.derived("x_T", x_A + a * sp.cos(nu_A__T))
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B], "T": ["y_T", "x_T"]},
    lines={a: "A T", b: "B T", D: "A B"},
    angles={alpha: "B A T", beta: "A B T"},
    fixed="A B",
    axes="y x",
)
problem.part(
    {
        "en": "Adjust the observations by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte opazovanja: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 4, "adjusted": 2},
)
problem.part(
    {"en": "Find the coordinates of T.", "sl": "Izračunajte koordinati točke T."},
    {"values": 2},
)
