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
