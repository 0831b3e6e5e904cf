"""Area of a quadrilateral from its corners.

Data: O. Sterle, Prenos pravih pogreškov (University of Ljubljana, 2025), example 8.
"""

import symadj as sa

problem = sa.Problem(
    {"en": "Area of a quadrilateral from its corners", "sl": "Površina štirikotnika iz koordinat oglišč"},
    {
        "en": "A parcel has the corners T₁ ({y_1}, {x_1}), T₂ ({y_2}, {x_2}), T₃ ({y_3}, {x_3}) and T₄ "
        "({y_4}, {x_4}). The true errors of their coordinates are {y_1.error=}, {x_1.error=}, {y_2.error=}, "
        "{x_2.error=}, {y_3.error=}, {x_3.error=}, {y_4.error=} and {x_4.error=}.",
        "sl": "Parcela ima oglišča T₁ ({y_1}; {x_1}), T₂ ({y_2}; {x_2}), T₃ ({y_3}; {x_3}) in T₄ ({y_4}; "
        "{x_4}). Pravi pogreški njihovih koordinat so {y_1.error=}, {x_1.error=}, {y_2.error=}, "
        "{x_2.error=}, {y_3.error=}, {x_3.error=}, {y_4.error=} in {x_4.error=}.",
    },
)
corners = [(10, 10, 10, -20), (60, 20, -15, 20), (80, 60, 5, -5), (25, 75, -20, 10)]
for i, (y, x, dy, dx) in enumerate(corners, 1):
    problem.observation(f"y_{i}", f"{y} m", error=f"{dy} mm")
    problem.observation(f"x_{i}", f"{x} m", error=f"{dx} mm")
sides = [(1, 2), (2, 3), (3, 4), (4, 1)]
problem.derived("S", " + ".join(f"1/2*(y_{i} - y_{j})*(x_{i} + x_{j})" for i, j in sides))
problem.sketch(
    {f"T_{i}": [f"y_{i}", f"x_{i}"] for i in range(1, 5)},
    areas={"S": "T_1 T_2 T_3 T_4"},
    axes="y x",
)
problem.part(
    {
        "en": "Find the area {S} as a sum of trapezoids.",
        "sl": "Izračunajte površino {S} kot vsoto trapezov.",
    },
    {"values": 1},
)
problem.part(
    {
        "en": "Find its true error, and what the error of each coordinate contributes.",
        "sl": "Izračunajte njen pravi pogrešek in doprinose pogreškov posameznih koordinat.",
    },
    {"errors": 3, "contributions": 4},
)
problem.part(
    {"en": "Find the true area.", "sl": "Izračunajte pravo površino."},
    {"true_values": 1},
)
