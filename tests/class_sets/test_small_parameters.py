"""An instrument's constants stay small in the variants of a calibration."""

from support import example_file

import symadj as sa


def test_an_additive_constant_stays_in_millimetres_while_the_pillars_move():
    solutions = [variant.solutions[0] for variant in sa.variants(example_file("weekly_4"), 4)]
    assert all(abs(solution.value("K")) < 0.02 for solution in solutions)
    assert max(abs(solution.value("c") - 60) for solution in solutions) > 1


def test_a_scale_error_stays_in_parts_per_million():
    problem = sa.Problem()
    known = problem.constants("D", [30.012, 210.336, 385.901, 780.665], unit="m")
    measured = problem.observations("s", [30.0151, 210.3405, 385.9036, 780.6712], unit="m", sigma="1 mm")
    c, m = problem.parameter("c", "0 mm"), problem.parameter("m", "0 ppm")
    for length, reading in zip(known, measured, strict=True):
        problem.equation(reading - length - c - m * length)
    for variant in sa.variants(problem, 3):
        assert abs(variant.solutions[0].value(c)) < 0.02 and abs(variant.solutions[0].value(m)) < 5e-5
