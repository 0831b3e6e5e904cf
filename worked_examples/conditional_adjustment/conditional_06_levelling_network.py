"""Two levelling loops and a spur.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 6.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "Two levelling loops and a spur", "sl": "Dve nivelmanski zanki in slepa linija"},
    {
        "en": "Six levelled lines join the benchmark A, at {H_A=}, to four new points. The height "
        "differences, with their lines and lengths, are {Delta_h_1=} (A–B, {d_1=}), {Delta_h_2=} (B–C, "
        "{d_2=}), {Delta_h_3=} (A–C, {d_3=}), {Delta_h_4=} (C–D, {d_4=}), {Delta_h_5=} (A–D, {d_5=}) and "
        "{Delta_h_6=} (A–E, {d_6=}). Each cofactor is proportional to the length of its line.",
        "sl": "Šest nivelmanskih linij povezuje reper A z višino {H_A=} s štirimi novimi reperji. Izmerjene "
        "višinske razlike (v oklepaju sta linija in njena dolžina) so {Delta_h_1=} (A–B; {d_1=}), "
        "{Delta_h_2=} (B–C; {d_2=}), {Delta_h_3=} (A–C; {d_3=}), {Delta_h_4=} (C–D; {d_4=}), {Delta_h_5=} "
        "(A–D; {d_5=}) in {Delta_h_6=} (A–E; {d_6=}). Kofaktorji so sorazmerni dolžinam linij.",
    },
    notes={
        "observations_and_cofactors": {
            "en": "Only the ratios of the cofactors matter, so the lengths are divided by 5 m, which gives "
            "small whole numbers.",
            "sl": "Pomembna so le razmerja kofaktorjev, zato dolžine delimo s 5 m in dobimo majhna cela "
            "števila.",
        },
        "conditions": {
            "en": "The two conditions close the loops ABC and ACD.",
            "sl": "Pogoja zapirata zanki ABC in ACD.",
        },
    },
)
H_A = problem.constant("H_A", "320.00 m")
problem.constants("d", [10, 20, 40, 15, 15, 10], unit="m")
differences = ["0.25 m", "0.30 m", "0.60 m", "-0.15 m", "0.40 m", "-0.15 m"]
cofactors = [f"d_{i}/(5 m)" for i in range(1, 7)]
h_1, h_2, h_3, h_4, h_5, h_6 = problem.observations("Delta_h", differences, cofactor=cofactors)
problem.equation(h_1 + h_2 - h_3)
problem.equation(h_3 + h_4 - h_5)
for point, h in zip("BCDE", [h_1, h_3, h_5, h_6], strict=True):
    problem.derived(f"H_{point}", H_A + h)
problem.sketch(
    {"A": [0, 0], "B": [3, 3], "C": [8, 1], "D": [4, -3], "E": [-4, 1]},
    arrows={h_1: "A B", h_2: "B C", h_3: "A C", h_4: "C D", h_5: "A D", h_6: "A E"},
    fixed="A",
)
problem.part(
    {
        "en": "Adjust the height differences by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte višinske razlike: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 6, "adjusted": 3},
)
problem.part(
    {"en": "Find the heights of B, C, D and E.", "sl": "Izračunajte višine reperjev B, C, D in E."},
    {"values": 4},
)
