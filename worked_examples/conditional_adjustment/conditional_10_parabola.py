"""A parabola fitted to four points.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 10.
"""

import symadj as sa

ELIMINATION = """{}

{{y_1 = a*x_1^2 + b*x_1 + c}}
{{y_2 = a*x_2^2 + b*x_2 + c}}
{{y_3 = a*x_3^2 + b*x_3 + c}}
{{y_4 = a*x_4^2 + b*x_4 + c}}

{}

{{(y_2 - y_1)/(x_2 - x_1) = a*(x_2 + x_1) + b}}
{{(y_3 - y_2)/(x_3 - x_2) = a*(x_3 + x_2) + b}}
{{(y_4 - y_3)/(x_4 - x_3) = a*(x_4 + x_3) + b}}

{}

{{a = (y_3 - y_2)/((x_3 - x_2)*(x_3 - x_1)) - (y_2 - y_1)/((x_2 - x_1)*(x_3 - x_1))}}
{{a = (y_4 - y_3)/((x_4 - x_3)*(x_4 - x_2)) - (y_3 - y_2)/((x_3 - x_2)*(x_4 - x_2))}}

{}"""

problem = sa.Problem(
    {"en": "A parabola fitted to four points", "sl": "Parabola skozi štiri točke"},
    {
        "en": "The points T₁ ({x_1}, {y_1}), T₂ ({x_2}, {y_2}), T₃ ({x_3}, {y_3}) and T₄ ({x_4}, {y_4}) "
        "should lie on one parabola, {y = a*x^2 + b*x + c}. Their abscissae are exact, and their ordinates "
        "equally precise.",
        "sl": "Točke T₁ ({x_1}; {y_1}), T₂ ({x_2}; {y_2}), T₃ ({x_3}; {y_3}) in T₄ ({x_4}; {y_4}) naj bi "
        "ležale na paraboli {y = a*x^2 + b*x + c}. Abscise so točne, ordinate pa enako natančno izmerjene.",
    },
    notes={
        "conditions": {
            "en": ELIMINATION.format(
                "The condition comes from the parabola's equations, but may not hold their coefficients:",
                "Subtracting neighbouring equations removes {c.symbol}. Each difference is divided by that "
                "of the abscissae:",
                "Subtracting again removes {b.symbol}. One more division leaves {a.symbol} alone, twice:",
                "The condition says that these two are equal.",
            ),
            "sl": ELIMINATION.format(
                "Pogoj izpeljemo iz enačb parabole, iz katerih moramo izločiti koeficiente:",
                "Z odštevanjem sosednjih enačb odpade {c.symbol}. Vsako razliko delimo z razliko abscis:",
                "Ko znova odštejemo, odpade še {b.symbol}. Po deljenju dobimo dva izraza za {a.symbol}:",
                "Pogojna enačba zahteva, da sta enaka.",
            ),
        },
        "answer": {
            "en": "The parabola is {y = a*x^2 + b*x + c}, with {a=}, {b=} and {c=}.",
            "sl": "Iskana parabola je {y = a*x^2 + b*x + c}, kjer je {a=}, {b=} in {c=}.",
        },
    },
)
problem.constants("x", [1, 2, 3, 4])
problem.observations("y", [1.4, 2.1, 1.5, -0.1])
problem.equation(
    "(y_4 - y_3)/((x_4 - x_3)*(x_4 - x_2)) - (y_3 - y_2)/((x_3 - x_2)*(x_4 - x_2))"
    " - (y_3 - y_2)/((x_3 - x_2)*(x_3 - x_1)) + (y_2 - y_1)/((x_2 - x_1)*(x_3 - x_1))",
    name="F",
)
problem.derived("a", "(y_3 - y_2)/((x_3 - x_2)*(x_3 - x_1)) - (y_2 - y_1)/((x_2 - x_1)*(x_3 - x_1))")
problem.derived("b", "(y_2 - y_1)/(x_2 - x_1) - a*(x_2 + x_1)")
problem.derived("c", "y_1 - a*x_1^2 - b*x_1")
problem.sketch(
    {f"T_{i}": [f"x_{i}", f"y_{i}"] for i in range(1, 5)},
    curves="T_1 T_2 T_3 T_4",
    axes="x y",
)
problem.part(
    {
        "en": "Adjust the ordinates by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte ordinate: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 4, "adjusted": 2},
)
problem.part(
    {"en": "Find the coefficients {a}, {b} and {c}.", "sl": "Izračunajte koeficiente {a}, {b} in {c}."},
    {"values": 3},
)
