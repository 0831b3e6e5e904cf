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
# An oblique view: x runs into the page, and the height is doubled.
problem.sketch(
    {
        "O": [0, 0],
        "T": [y + x / 2, 2 * H + x / 2],
        "F": [y + x / 2, x / 2],
        "Y": [y, 0],
        "X": [x / 2, x / 2],
        "zenith": [0, s / 2],
    },
    lines={s: "O T", y: "O Y", x: "Y F", H: "F T"},
    dashed="O F, X F",
    angles={z: "zenith O T", nu: "X O F"},
    fixed="O",
    hidden="F X Y zenith",
)
