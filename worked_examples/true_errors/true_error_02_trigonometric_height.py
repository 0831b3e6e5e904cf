"""Height from a slope distance and a zenith angle.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 2.
"""

import symadj as sa

problem = sa.Problem(
    {
        "en": "Height from a slope distance and a zenith angle",
        "sl": "Višina iz poševne dolžine in zenitne razdalje",
    },
    {
        "en": "An instrument stands {i=} above the benchmark A, whose height is {H_A=}. It measures the "
        "slope distance {s=} and the zenith angle {z=} to a prism {l=} above B. The true errors are "
        "{s.error=}, {z.error=} and {l.error=}.",
        "sl": "Instrument stoji {i=} nad reperjem A z višino {H_A=}. Do prizme, ki je {l=} nad točko B, "
        "izmeri poševno dolžino {s=} in zenitno razdaljo {z=}. Pravi pogreški so {s.error=}, {z.error=} in "
        "{l.error=}.",
    },
)
problem.constant("H_A", "321.00 m")
problem.constant("i", "25 cm")
problem.observation("s", "100.00 m", error="-1 cm")
problem.observation("z", "85°", error="-15″")
problem.observation("l", "2.00 m", error="5 mm")
problem.derived("H_B", "H_A + s*cos(z) + i - l")  # as text, a formula keeps its order
problem.sketch(
    {
        "A": [0, "H_A"],
        "B": ["s*sin(z)", "H_B"],
        "instrument": [0, "H_A + i"],
        "prism": ["s*sin(z)", "H_B + l"],
        "zenith": [0, "H_B + l"],
        "A_0": [0, "H_A - 6 m"],
        "B_0": ["s*sin(z)", "H_A - 6 m"],
    },
    lines={"s": "instrument prism", "i": "A instrument", "l": "B prism"},
    dashed=["A_0 B_0", {"H_A": "A_0 A", "H_B": "B_0 B"}],
    angles={"z": "zenith instrument prism"},
    fixed="A",
    hidden="instrument prism zenith A_0 B_0",
)
problem.part(
    {"en": "Find the height {H_B} of B.", "sl": "Izračunajte višino {H_B} točke B."},
    {"values": 1},
)
problem.part(
    {
        "en": "Find its true error, and what the error of each observation contributes.",
        "sl": "Izračunajte njen pravi pogrešek in doprinose pogreškov posameznih opazovanj.",
    },
    {"errors": 3, "contributions": 3},
)
problem.part(
    {"en": "Find the true height of B.", "sl": "Izračunajte pravo višino točke B."},
    {"true_values": 1},
)
