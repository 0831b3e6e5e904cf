"""A measured distance, reduced to the map.

The data are made up.
"""

import symadj as sa
from symadj import reductions

problem = sa.Problem(
    {"en": "A measured distance, reduced to the map", "sl": "Merjena dolžina, reducirana v projekcijo"},
    {
        "en": "A distance meter that assumes the index {n_0=} reads {D=}, at {t=} and {p=}. The zenith "
        "angle is {z=}. Reduce the distance to the projection, and find its standard deviation.",
        "sl": "Razdaljemer z referenčnim lomnim količnikom {n_0=} pokaže {D=} pri {t=} in {p=}. Zenitna "
        "razdalja je {z=}. Dolžino reducirajte v projekcijo in poiščite njen standardni odklon.",
    },
)
n_0 = problem.constant("n_0", "1.0002830")
n_G = problem.constant("n_G", "1.0002945")
e = problem.constant("e", "12 hPa")
H_m = problem.constant("H_m", "450 m")
y_m = problem.constant("y_m", "38 km")
D = problem.observation("D", "1015.402 m", sigma="1 mm")
t = problem.observation("t", "24.0 °C", sigma="1.0 °C")
p = problem.observation("p", "962 hPa", sigma="2 hPa")
z = problem.observation("z", "86°21'13″", sigma="3″")
n_D = problem.auxiliary("n_D", reductions.actual_index(n_G, t, p, e))
S = problem.auxiliary("S", reductions.first_velocity(D, n_0, n_D))
S_m = problem.auxiliary("S_m", reductions.horizontal_distance(S, z))
S_0 = problem.auxiliary("S_0", reductions.at_reference_height(S_m, H_m))
problem.derived("S_p", reductions.in_projection(S_0, y_m))
problem.sketch(
    {
        "A": [0, 3],
        "B": [10, 5],
        "zenith": [-0.25, 5],
        "A_m": [-0.12, 4],
        "B_m": [9.88, 4],
        "A_0": [0.38, 0],
        "B_0": [9.38, 0],
        "M": [4.88, 0.3],
    },
    lines={D: "A B", S_m: "A_m B_m"},
    dashed=["A_0 zenith", "B_0 B", {H_m: "B_0 B_m"}],
    angles={z: "zenith A B"},
    curves={S_0: "A_0 M B_0"},
    hidden="zenith A_m B_m A_0 B_0 M",
)
