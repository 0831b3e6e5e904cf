"""A parabola fitted to four points.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 10.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "A parabola fitted to four points", "sl": "Parabola skozi štiri točke"},
    {
        "en": "Four points with exact abscissae should lie on one parabola, y = ax² + bx + c. "
        "Their ordinates were measured as "
        "{y_1}, {y_2}, {y_3} and {y_4}. Adjust these, using that the second divided differences are "
        "equal, and find the coefficients {a}, {b} and {c}.",
        "sl": "Štiri točke s točnimi abscisami naj bi ležale na paraboli y = ax² + bx + c. Izmerjene "
        "ordinate so {y_1}; "
        "{y_2}; {y_3} in {y_4}. Izravnajte jih s pogojem, da sta drugi deljeni diferenci enaki, in "
        "poiščite koeficiente {a}, {b} in {c}.",
    },
    hide=["precision", "tests"],
    notes={
        "conditions": {
            "en": "A condition may not hold the coefficients, so they are removed from the parabola's four "
            "equations one by one. Subtracting neighbouring equations removes {c.symbol}. Dividing "
            "by the differences of the abscissae and subtracting again removes {b.symbol}. One more "
            "division leaves {a.symbol} alone, once from the first three points and once from the "
            "last three. The condition says that the two agree.",
            "sl": "Koeficienti v pogojni enačbi ne smejo nastopati, zato jih iz štirih enačb parabole "
            "izločimo drugega za drugim. Z odštevanjem sosednjih enačb odpade {c.symbol}. Ko razlike "
            "delimo z razlikami abscis in jih znova odštejemo, odpade še {b.symbol}. Po še enem "
            "deljenju ostane sam {a.symbol}, enkrat iz prvih treh in enkrat iz zadnjih treh točk. "
            "Pogoj zahteva, da sta vrednosti enaki.",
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
