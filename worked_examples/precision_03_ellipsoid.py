"""Error ellipsoid of a polar point in space.

The data are made up.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {"en": "Error ellipsoid of a polar point in space", "sl": "Elipsoid pogreškov polarne točke v prostoru"},
    {
        "en": "A total station measures the slope distance {s=}, the bearing {nu=} and the zenith angle {z=} "
        "to a point. Find its position relative to the instrument, and its error ellipsoid.",
        "sl": "Tahimeter do točke izmeri poševno dolžino {s=}, smerni kot {nu=} in zenitno razdaljo {z=}. "
        "Poiščite njen položaj glede na instrument in njen elipsoid pogreškov.",
    },
)
s = problem.observation("s", "250.000 m", sigma="1.5 mm")
nu = problem.observation("nu", "62.4150 gon", sigma="1.0 mgon")
z = problem.observation("z", "93.1820 gon", sigma="1.5 mgon")
y = problem.derived("y", s * sp.sin(z) * sp.sin(nu))
x = problem.derived("x", s * sp.sin(z) * sp.cos(nu))
H = problem.derived("H", s * sp.cos(z))
problem.point("T", y, x, H)
