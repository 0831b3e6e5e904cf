"""A point's coordinates as parameters, with tests.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 9.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "A point's coordinates as parameters, with tests", "sl": "Koordinati točke kot neznanki, s testi"},
    {
        "en": "The new point T lies to the left of the base from A to B. At A, the distance {a=} to T and the"
        " angle {alpha=} from the base were measured; at B, {b=} and {beta=}. Adjust by parameters, "
        "test the observations, and find the error ellipse of T.",
        "sl": "Nova točka T leži levo od baze, ki poteka od A proti B. V točki A sta izmerjena dolžina {a=} "
        "do T in kot {alpha=} ob bazi, v točki B pa {b=} in {beta=}. Izravnajte posredno, testirajte "
        "opazovanja in poiščite elipso pogreškov točke T.",
    },
)
y_A, x_A = problem.constant("y_A", "5.00 m"), problem.constant("x_A", "10.00 m")
y_B, x_B = problem.constant("y_B", "20.00 m"), problem.constant("x_B", "0.00 m")
a = problem.observation("a", "16.2 m", sigma="0.1 m")
alpha = problem.observation("alpha", "45°", sigma="30'")
b = problem.observation("b", "13.2 m", sigma="0.1 m")
beta = problem.observation("beta", "60°", sigma="30'")
y_T, x_T = problem.parameter("y_T", "21 m"), problem.parameter("x_T", "13 m")
d_A = problem.auxiliary("d_A__T", sp.sqrt((y_T - y_A) ** 2 + (x_T - x_A) ** 2))
d_B = problem.auxiliary("d_B__T", sp.sqrt((y_T - y_B) ** 2 + (x_T - x_B) ** 2))
nu_A__B = problem.auxiliary("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))
nu_B__A = problem.auxiliary("nu_B__A", sa.bearing(y_A - y_B, x_A - x_B))
nu_A__T = problem.auxiliary("nu_A__T", sa.bearing(y_T - y_A, x_T - x_A))
nu_B__T = problem.auxiliary("nu_B__T", sa.bearing(y_T - y_B, x_T - x_B))
problem.equation(sp.Eq(a, d_A))
problem.equation(sp.Eq(alpha, nu_A__B - nu_A__T))
problem.equation(sp.Eq(b, d_B))
problem.equation(sp.Eq(beta, nu_B__T - nu_B__A))
problem.point("T", y_T, x_T)
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B], "T": [y_T, x_T]},
    lines={a: "A T", b: "B T"},
    angles={alpha: "B A T", beta: "A B T"},
    fixed="A B",
    axes="y x",
)
