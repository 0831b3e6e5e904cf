"""Two heights from vertical angles and a levelled difference.

Data: O. Sterle, Pogojna izravnava po MNK (University of Ljubljana, 2025), example 7.
"""

import symadj as sa

problem = sa.Problem(
    {
        "en": "Two heights from vertical angles and a levelled difference",
        "sl": "Dve višini iz višinskih kotov in nivelirane razlike",
    },
    {
        "en": "The point T is seen from the benchmark A at the elevation angle {alpha=} over the horizontal "
        "distance {a=}, and from B at {beta=} over {b=}. By levelling, B is {z=} lower than A, whose height "
        "is {H_A=}. The lengths and the levelled difference have the standard deviation {a.sigma}, and the "
        "angles {alpha.sigma}.",
        "sl": "Z reperja A smo do točke T izmerili višinski kot {alpha=} in horizontalno dolžino {a=}, s "
        "točke B pa {beta=} in {b=}. Nivelman pokaže, da je B za {z=} nižje od reperja A z višino {H_A=}. "
        "Standardni odklon dolžin in višinske razlike je {a.sigma}, kotov pa {alpha.sigma}.",
    },
    iterations=1,  # one pass, as by hand; leave it out to reach the minimum
    notes={
        "observations_and_cofactors": {
            "en": "Why is n₀ = 4? Each vertical angle with its distance gives one height difference, and "
            "levelling gives a third. Two would be enough for the two heights, so r = 3 − 2 = 1. Of the "
            "five observations, 5 − 1 = 4 are thus necessary.",
            "sl": "Zakaj je n₀ = 4? Vsak višinski kot da skupaj s svojo dolžino eno višinsko razliko, tretjo "
            "da nivelman. Za dve neznani višini bi zadoščali dve, zato je r = 3 − 2 = 1. Od petih "
            "opazovanj so torej nujna štiri.",
        },
        "conditions": {
            "en": "A distance times the tangent of its elevation angle is the rise from that station to T. "
            "The condition says that two ways from B up to T climb equally: the direct one, and the "
            "one through A.",
            "sl": "Produkt dolžine in tangensa višinskega kota je višinska razlika od stojišča do točke T. "
            "Pogoj pove, da je višinska razlika od B do T enaka po obeh poteh: neposredno in prek "
            "reperja A.",
        },
    },
)
problem.constant("H_A", "320.00 m")
problem.observation("a", "15.0 m", sigma="0.05 m")
problem.observation("alpha", "45°", sigma="5'")
problem.observation("b", "30.0 m", sigma="0.05 m")
problem.observation("beta", "30°", sigma="5'")
problem.observation("z", "2.4 m", sigma="0.05 m")
problem.equation("a*tan(alpha) + z - b*tan(beta)", name="F")
problem.derived("H_T", "H_A + a*tan(alpha)")
problem.derived("H_B", "H_A - z")
problem.sketch(
    {"A": ["-a", "H_A"], "T": [0, "H_T"], "B": ["b", "H_B"], "A_0": [0, "H_A"], "B_0": [0, "H_B"]},
    lines={"a": "A A_0", "b": "B B_0", "z": "B_0 A_0"},
    dashed="A_0 T",
    angles={"alpha": "A_0 A T", "beta": "B_0 B T"},
    fixed="A",
    hidden="A_0 B_0",
)
problem.part(
    {
        "en": "Adjust the observations by conditions: find the residuals and the adjusted values.",
        "sl": "Pogojno izravnajte opazovanja: izračunajte popravke in izravnane vrednosti.",
    },
    {"residuals": 5, "adjusted": 5},
)
problem.part(
    {"en": "Find the heights of T and B.", "sl": "Izračunajte višini točk T in B."},
    {"values": 2},
)
