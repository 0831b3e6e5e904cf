"""Levelling loops, with the heights as parameters.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 6.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {
        "en": "Levelling loops, with the heights as parameters",
        "sl": "Nivelmanski zanki z višinami kot neznankami",
    },
    {
        "en": "Six height differences join the benchmark A, at {H_A=}, to four new points: in their order "
        "they run from A to B, B to C, A to C, C to D, A to D and A to E. "
        "Cofactors are proportional to the lines' lengths. "
        "Find the heights by a parametric adjustment.",
        "sl": "Šest višinskih razlik povezuje reper A z višino {H_A=} s štirimi novimi točkami: po vrsti "
        "potekajo od A do B, od B do C, od A do C, od C do D, od A do D in od A do E. "
        "Kofaktorji so sorazmerni dolžinam linij. "
        "Višine poiščite s posredno izravnavo.",
    },
)
H_A = problem.constant("H_A", "320.00 m")
differences = ["0.25 m", "0.30 m", "0.60 m", "-0.15 m", "0.40 m", "-0.15 m"]
observed = problem.observations("Delta_h", differences, cofactor=[2, 4, 8, 3, 3, 2])
H = {"A": H_A} | {point: problem.parameter(f"H_{point}", "320 m") for point in "BCDE"}
for h, (start, end) in zip(observed, ["AB", "BC", "AC", "CD", "AD", "AE"], strict=True):
    problem.equation(sp.Eq(h, H[end] - H[start]))
problem.sketch(
    {"A": [0, 0], "B": [3, 3], "C": [8, 1], "D": [4, -3], "E": [-4, 1]},
    arrows=dict(zip(observed, ["A B", "B C", "A C", "C D", "A D", "A E"], strict=True)),
    fixed="A",
)
