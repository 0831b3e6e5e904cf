"""Two polar points with absolute and relative ellipses.

Data: O. Sterle, Elipse pogreškov (University of Ljubljana, 2025), section 1.6.
"""

import sympy as sp

import symadj as sa

problem = sa.Problem(
    {
        "en": "Two polar points with absolute and relative ellipses",
        "sl": "Polarni točki z absolutnima in relativno elipso",
    },
    {
        "en": "From the station B, with a backsight to A, two new points are fixed by the angles {alpha_1=} "
        "and {alpha_2=} and the distances {d_1=} and {d_2=}. A distance has the standard deviation "
        "{d_1.sigma}, and an angle {alpha_1.sigma}.",
        "sl": "S stojišča B, orientiranega na točko A, sta novi točki določeni s kotoma {alpha_1=} in "
        "{alpha_2=} ter dolžinama {d_1=} in {d_2=}. Standardni odklon dolžine je {d_1.sigma}, kota pa "
        "{alpha_1.sigma}.",
    },
    notes={
        "ellipses": {
            "en": "Both points were measured alike and at the same distance, so their ellipses differ only "
            "in direction. The major semi-axis lies along the line of sight and equals the standard "
            "deviation of the distance. The minor one lies across it, and is the distance times the "
            "standard deviation of the angle, in radians.",
            "sl": "Točki smo izmerili enako natančno in na enaki oddaljenosti, zato se elipsi razlikujeta "
            "le po zasuku. Velika polos leži v smeri vizure in je enaka standardnemu odklonu "
            "dolžine. Mala polos je pravokotna nanjo in je enaka produktu dolžine in standardnega "
            "odklona kota v radianih.",
        },
    },
)
y_A, x_A = problem.constant("y_A", "10.00 m"), problem.constant("x_A", "90.00 m")
y_B, x_B = problem.constant("y_B", "30.00 m"), problem.constant("x_B", "10.00 m")
nu_A__B = problem.auxiliary("nu_A__B", sa.bearing(y_B - y_A, x_B - x_A))
for i, angle in enumerate(["80°", "40°"], 1):
    d = problem.observation(f"d_{i}", "65.00 m", sigma="2 mm")
    alpha = problem.observation(f"alpha_{i}", angle, sigma="3″")
    nu = problem.auxiliary(f"nu_B__T{i}", nu_A__B + alpha - sp.pi)
    y = problem.derived(f"y_{i}", y_B + d * sp.sin(nu))
    x = problem.derived(f"x_{i}", x_B + d * sp.cos(nu))
    problem.point(f"T_{i}", y, x)
problem.sketch(
    {"A": [y_A, x_A], "B": [y_B, x_B], "T_1": ["y_1", "x_1"], "T_2": ["y_2", "x_2"]},
    lines={"d_1": "B T_1", "d_2": "B T_2"},
    angles={"alpha_1": "A B T_1", "alpha_2": "A B T_2"},
    fixed="A B",
    axes="y x",
)
problem.part(
    {"en": "Find the coordinates of T₁ and T₂.", "sl": "Izračunajte koordinate točk T₁ in T₂."},
    {"values": 4},
)
problem.part(
    {
        "en": "Find their covariance matrix, their standard deviations and all their correlation "
        "coefficients.",
        "sl": "Izračunajte njihovo kovariančno matriko, standardne odklone in vse korelacijske koeficiente.",
    },
    {"matrices/Sigma_yy": 4, "sigmas": 2, "correlations": 3},
)
problem.part(
    {
        "en": "Find the standard and the 95 % error ellipse of each point.",
        "sl": "Za vsako točko izračunajte standardno in 95-odstotno elipso pogreškov.",
    },
    {
        "ellipses/T_1": 3,
        "ellipses/T_1/a_confidence": 0.5,
        "ellipses/T_1/b_confidence": 0.5,
        "ellipses/T_2": 3,
        "ellipses/T_2/a_confidence": 0.5,
        "ellipses/T_2/b_confidence": 0.5,
    },
)
problem.part(
    {
        "en": "Find the standard and the 95 % relative ellipse of the two points.",
        "sl": "Izračunajte standardno in 95-odstotno relativno elipso pogreškov med točkama.",
    },
    {
        "relative_ellipses": 3,
        "relative_ellipses/T_1/T_2/a_confidence": 0.5,
        "relative_ellipses/T_1/T_2/b_confidence": 0.5,
    },
)
