"""This module measures a made-up site by plain trigonometry."""

import math

import numpy as np

import symadj as sa

GON = math.pi / 200
SITE = {"A": (0, 0, 10), "B": (400, 30, 25), "C": (380, 350, 5), "D": (-20, 300, 90), "E": (190, 140, 60)}
POINTS = "id,y,x,H,role\nA,0,0,10,fixed\nB,400,30,25,fixed\nC,,,,new\nD,,,,new\nE,,,,new\n"
SIGMAS = 'sigma = { direction = "3 cc", zenith = "3 cc", slope_distance = "1 mm", distance = "1 mm" }\n'


def sight(station, target, hi=0.0, ht=0.0):
    """Return the bearing and the zenith angle in gon, and the slope distance."""
    dy, dx, dh = np.subtract(SITE[target], SITE[station]) + np.array([0, 0, ht - hi])
    return math.atan2(dy, dx) / GON % 400, math.atan2(math.hypot(dy, dx), dh) / GON, math.hypot(dy, dx, dh)


def two_face_rows(sets=2, collimation=0.01, index=-0.008, noise=0.0, seed=0, turn=0.0):
    """Return a field book's rows in two faces. `noise` is in sigmas; the circle turns by `turn` gon between
    sets.
    """
    rng, rows = np.random.default_rng(seed), []
    for station in "ABE":
        targets = [name for name in SITE if name != station]
        for number in range(sets):
            for face, sign, order in ((1, 1, targets), (2, -1, targets[::-1])):
                for target in order:
                    bearing, zenith, slope = sight(station, target, 1.5, 1.8)
                    errors = noise * rng.normal(size=3) * [3e-4, 3e-4, 1e-3]
                    direction = bearing - ord(station) + number * turn + 200 * (face - 1)
                    direction += sign * collimation / math.sin(zenith * GON)
                    rows.append(
                        {
                            "from": station,
                            "to": target,
                            "set": number + 1,
                            "face": face,
                            "direction": (direction + errors[0]) % 400,
                            "zenith": (sign * zenith + index + errors[1]) % 400,
                            "slope_distance": slope + errors[2],
                            "distance": slope * math.sin(zenith * GON) + errors[2],
                            "hi": 1.5,
                            "ht": 1.8,
                        }
                    )
    return rows


def table(rows, columns):
    names = ["from", "to", *columns.split()]
    cells = (
        [f"{row[key]:.8f}" if isinstance(row[key], float) else str(row[key]) for key in names] for row in rows
    )
    return "\n".join(map(",".join, [names, *cells]))


def load(folder, rows, points=POINTS, settings=SIGMAS, angles="gon", name="rows.csv"):
    text = f'[network]\nobservations = "{name}"\n'
    text += f'angle_unit = "{angles}"\n' if angles else ""
    text += 'points = "points.csv"\n' if points else ""
    for file, content in ((name, rows), ("points.csv", points), ("net.toml", text + settings)):
        (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    return sa.load(folder / "net.toml")


def largest_error(solution):
    return max(
        abs(point[axis] - true)
        for name, point in solution.to_dict()["points"].items()
        for axis, true in zip("yxH", SITE[name], strict=True)
        if axis in point
    )
