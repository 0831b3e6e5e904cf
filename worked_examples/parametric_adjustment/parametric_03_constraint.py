"""Three angles with a constraint between the parameters.

The data are made up.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {
        "en": "Three angles with a constraint between the parameters",
        "sl": "Trije koti z vezjo med neznankami",
    },
    {
        "en": "Two angles of a triangle were measured twice each, and the third once, all with the standard "
        "deviation {l_1.sigma}. Take the three angles as parameters, and hold their sum at 180°.",
        "sl": "Dva kota trikotnika sta izmerjena po dvakrat, tretji pa enkrat, vsi s standardnim odklonom "
        "{l_1.sigma}. Za neznanke vzemite vse tri kote, njihovo vsoto pa vežite na 180°.",
    },
)
measured = ["41°33'10″", "41°33'24″", "78°57'02″", "78°56'50″", "59°29'31″"]
observed = problem.observations("l", measured, sigma="10″")
alpha = problem.parameter("alpha", "41°33'")
beta = problem.parameter("beta", "78°57'")
gamma = problem.parameter("gamma", "59°30'")
for l, angle in zip(observed, [alpha, alpha, beta, beta, gamma], strict=True):
    problem.equation(sp.Eq(l, angle))
problem.equation(sp.Eq(alpha + beta + gamma, sp.pi), name="C")
problem.sketch(
    {"A": [0, 0], "B": [sp.sin(gamma), 0], "C": [sp.sin(beta) * sp.cos(alpha), sp.sin(beta) * sp.sin(alpha)]},
    angles={"l_1": "B A C", "l_2": "B A C", "l_3": "A B C", "l_4": "A B C", "l_5": "A C B"}
    | {alpha: "B A C", beta: "A B C", gamma: "A C B"},
)
