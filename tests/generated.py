"""These functions make problems of any size, for the tests and the benchmarks."""

import math
import random


def traverse(legs):
    """Return, as TOML, an open traverse that is declared through auxiliaries, with errors and sigmas."""
    rng = random.Random(1)
    observations, auxiliary, derived = [], [], []
    for i in range(1, legs + 1):
        angle = f"{rng.randint(150, 210)}°{rng.randint(0, 59)}'"
        observations.append(
            f'beta_{i} = {{ value = "{angle}", error = "{rng.randint(1, 9)}″", sigma = "5″" }}'
        )
        observations.append(
            f'd_{i} = {{ value = "{rng.uniform(60, 140):.3f} m", error = "2 mm", sigma = "3 mm" }}'
        )
        auxiliary.append(f'nu_{i} = "nu_{i - 1} + beta_{i} - 180°"')
        table = derived if i == legs else auxiliary
        table += [f'y_{i} = "y_{i - 1} + d_{i}*sin(nu_{i})"', f'x_{i} = "x_{i - 1} + d_{i}*cos(nu_{i})"']
    given = ['title = "Traverse"', "[constants]", 'y_0 = "1000 m"', 'x_0 = "2000 m"', 'nu_0 = "40°"']
    point = ["[points]", f'T = ["y_{legs}", "x_{legs}"]']
    return "\n".join(
        [*given, "[observations]", *observations, "[auxiliary]", *auxiliary, "[derived]", *derived, *point]
    )


def levelling_ladder(count):
    """Return, as TOML, a chain of levelling loops with `count` observations. Neighbours share a line."""
    rng = random.Random(2)
    loops = (count - 1) // 3
    values = [rng.uniform(-2, 2) for _ in range(count)]
    for k in range(0, 3 * loops, 3):
        values[k + 3] = sum(values[k : k + 3]) + rng.gauss(0, 0.004)
    observations = [
        f'h_{i} = {{ value = "{value:.4f} m", sigma = "{1 + i % 3} mm" }}'
        for i, value in enumerate(values, 1)
    ]
    equations = [
        f'F_{j + 1} = "h_{3 * j + 1} + h_{3 * j + 2} + h_{3 * j + 3} = h_{3 * j + 4}"' for j in range(loops)
    ]
    derived = ["[derived]", f'H = "{" + ".join(f"h_{i}" for i in range(2, count, 3))}"']
    return "\n".join(
        ['title = "Ladder"', "[observations]", *observations, "[equations]", *equations, *derived]
    )


def two_peaks(count):
    """Return, as TOML, a curve fit of the form of NIST's Gauss1, with `count` made-up points."""
    rng = random.Random(3)
    xs = [250 * i / count for i in range(1, count + 1)]
    peaks = [(100, 67, 23), (72, 179, 18)]
    ys = [
        99 * math.exp(-0.0105 * x) + sum(a * math.exp(-((x - b) ** 2) / c**2) for a, b, c in peaks)
        for x in xs
    ]
    formula = "b1*exp(-b2*x_#) + b3*exp(-(x_# - b4)^2/b5^2) + b6*exp(-(x_# - b7)^2/b8^2)"
    return "\n".join(
        [
            "[constants]",
            *(f"x_{i} = {x:.2f}" for i, x in enumerate(xs, 1)),
            "[observations]",
            *(f"y_{i} = {y + rng.gauss(0, 2.5):.5f}" for i, y in enumerate(ys, 1)),
            "[parameters]",
            *(f"b{i} = {start}" for i, start in enumerate([94, 0.0105, 99, 63, 25, 71, 180, 20], 1)),
            "[equations]",
            *(f'F_{i} = "y_{i} = {formula.replace("#", str(i))}"' for i in range(1, count + 1)),
        ]
    )
