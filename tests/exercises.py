"""The tests of parts, sheets and marks share this exercise, which was worked by hand.

The angles sum to 180°00′30″ and have the cofactors 1, 1 and 4. So k = −30″/6 = −5″, the residuals are
−5″, −5″ and −20″, vᵀPv = 150 and σ̂₀ = 12.25″. The adjusted α is 52°14′15″, and its cofactor 1 − 1/6.
"""

import symadj as sa

TRIANGLE = """
title = "Angles of a triangle"
text = "The three angles of a triangle were measured, and its side {a} is known."
[constants]
a = "215.430 m"
[observations]
alpha = { value = "52°14'20″", sigma = "10″" }
beta = { value = "66°31'45″", sigma = "10″" }
gamma = { value = "61°14'25″", sigma = "20″" }
[equations]
F = "alpha + beta + gamma = 180°"
[derived]
b = "a*sin(beta)/sin(alpha)"
"""
PARTS = """
[[parts]]
text = "Adjust the angles."
ask = { "equations" = 2, "residuals" = 3, "adjusted/alpha" = 1 }
[[parts]]
text = "Find {b} and its standard deviation."
ask = ["values/b", "sigmas/b"]
"""
# b = 215.430 m · sin 66°31′40″ / sin 52°14′15″.
RIGHT = {
    "equations": {"F": "alpha + beta + gamma = 180°"},
    "residuals": {"alpha": "-5″", "beta": "-5″", "gamma": "-20″"},
    "adjusted": {"alpha": "52°14′15″"},
    "values": {"b": "249.9556 m"},
    "sigmas": {"b": "13.0 mm"},
}


def exercise_file(folder, parts=PARTS, name="triangle.toml", problem=TRIANGLE):
    (folder / name).write_text(problem + parts, encoding="utf-8")
    return folder / name


def exercise(folder, parts=PARTS):
    return sa.load(exercise_file(folder, parts))
