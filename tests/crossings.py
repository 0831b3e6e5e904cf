"""This module draws problems in which the features cross, each as one step and as two.

A scene is a small survey. A draw gives it numbers, units, names and a kind of precision.
"""

import math
import random
from dataclasses import dataclass, field, replace
from string import Template

import symadj as sa

LENGTHS = {"m": 1.0, "ft": 0.3048, "cm": 0.01, "km": 1000.0}
SECOND = math.pi / 648_000
# They look like units, constants, functions, and the symbols that a page makes for itself.
AWKWARD = "m s h g e pi gon K N Q A f v k n r x y E I S gamma lambda Delta_h sigma_a v_1 č t d H_B nu".split()


@dataclass(frozen=True)
class Stage:
    """A stage is one step of a scene. Each observation is a kind, a value in SI or °C, and a σ."""

    observations: dict = field(default_factory=dict)
    parameters: dict = field(default_factory=dict)
    equations: tuple = ()
    derived: dict = field(default_factory=dict)
    point: tuple = ()
    series: tuple = ()  # These observations are written as one series.


@dataclass(frozen=True)
class Scene:
    first: Stage
    taken: tuple
    second: Stage
    precisions: tuple = ("sigma", "weight", "cofactor", "distribution")


ANY_PRECISION = ("sigma", "sigma", "weight", "limit", "distribution", "error")


def length(rng, low=40, high=400):
    return "length", rng.uniform(low, high), rng.choice([2, 3, 5]) * 1e-3


def angle(rng, degrees):
    return "angle", math.radians(degrees) + rng.uniform(-20, 20) * SECOND, rng.choice([5, 10, 15]) * SECOND


def near(rng, metres):
    return length(rng, metres - 0.006, metres + 0.006)


def polar(rng):
    first = Stage(
        {"a": length(rng), "b": angle(rng, rng.uniform(10, 350))},
        derived={"c": "$a*sin($b)", "d": "$a*cos($b)"},
    )
    derived = {"f": "$c + $d/2 + 1.50 metre", "g": "$d - $e"}
    return Scene(
        first, ("c", "d"), Stage({"e": length(rng)}, derived=derived, point=("f", "g")), ANY_PRECISION
    )


def warm_tape(rng):
    def temperature(low):
        return "temperature", rng.uniform(low, low + 8), rng.choice([0.2, 0.5])

    first = Stage({"a": temperature(5), "b": temperature(22)}, derived={"c": "$b - $a", "d": "($a + $b)/2"})
    if rng.random() < 0.5:
        second = Stage({"e": temperature(10)}, derived={"f": "$e + $c", "g": "$d - $e"})
    else:
        second = Stage({"e": length(rng)}, derived={"f": "$e*(1 + $c/(80000 kelvin))", "g": "2*$c"})
    return Scene(first, ("c", "d"), second, ("sigma", "limit", "error", "distribution"))


def summed_angles(rng):
    one, other = rng.uniform(20, 60), rng.uniform(20, 60)
    first = Stage({"a": angle(rng, one), "b": angle(rng, other)}, derived={"c": "$a + $b"})
    second = Stage(
        {"e": angle(rng, 180 - one - other)}, equations=("$c + $e = 180°",), derived={"f": "$c - $e"}
    )
    return Scene(first, ("c",), second)


def triangle(rng):
    one, other = rng.uniform(35, 70), rng.uniform(35, 70)
    angles = {"a": angle(rng, one), "b": angle(rng, other), "c": angle(rng, 180 - one - other)}
    if rng.random() < 0.5:
        second = Stage({"e": angle(rng, one + other)}, equations=("$a + $b = $e",), derived={"f": "$e - $a"})
    else:
        side = "(215.43 metre)*sin($b)/sin($a + $b)"
        second = Stage(derived={"f": f"{side}*sin($a)", "g": f"{side}*cos($a)"}, point=("f", "g"))
    return Scene(Stage(angles, equations=("$a + $b + $c = 180°",)), ("a", "b"), second)


def repeated_length(rng):
    size = rng.uniform(20, 90)
    first = Stage(
        {f"z_{place}": near(rng, size) for place in (1, 2, 3)},
        {"a": ("length", size, None)},
        ("z_i = $a",),
        series=("z_1", "z_2", "z_3"),
    )
    second = Stage({"e": near(rng, 2 * size)}, equations=("2*$a = $e",), derived={"f": "$a + 100 metre"})
    return Scene(first, ("a",), second)


def directions_near_zero(rng):
    between, start = rng.uniform(40, 150), rng.choice([0, 1, 2, 1_295_999]) * SECOND
    readings = {"a": ("angle", start, 10 * SECOND), "b": angle(rng, between), "c": angle(rng, between)}
    second = Stage({"e": angle(rng, between)}, equations=("$b - $a = $e",), derived={"f": "$e/2"})
    return Scene(Stage(readings, equations=("$b - $a = $c",)), ("a", "b"), second)


SCENES = (polar, warm_tape, summed_angles, triangle, repeated_length, directions_near_zero)


@dataclass(frozen=True)
class Style:
    """A style says how a scene is written down."""

    precision: str
    names: dict
    length: str
    angle: str
    scale: str
    options: str
    is_correlated: bool
    is_exact: bool = False  # Numbers keep all their digits, as they must after a conversion.


def rounded(style, kind, value):
    """Returns the value as it is after being typed in the style's unit."""
    if kind == "length":
        step = LENGTHS[style.length] * {"m": 1e-3, "ft": 1e-2, "cm": 0.1, "km": 1e-6}[style.length]
    elif kind == "angle":
        step = math.pi / 2e6 if style.angle == "gon" else SECOND
    else:
        step = 0.1 if style.scale == "°C" else 1 / 18
    return round(value / step) * step % (math.tau if kind == "angle" else math.inf)


def value_text(style, kind, value):
    if kind == "length":
        decimals = 12 if style.is_exact else {"m": 3, "ft": 2, "cm": 1, "km": 6}[style.length]
        return f"{value / LENGTHS[style.length]:.{decimals}f} {style.length}"
    if kind == "temperature":
        degrees = value if style.scale == "°C" else value * 1.8 + 32
        return f"{degrees:.{11 if style.is_exact else 1}f} {style.scale}"
    if style.angle == "gon":
        return f"{value * 200 / math.pi:.{12 if style.is_exact else 4}f} gon"
    decimals = 8 if style.is_exact else 0
    minutes, seconds = divmod(round(value / SECOND, decimals), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}′{seconds:.{decimals}f}″"


def precision_text(style, kind, sigma):
    size = {"length": f"{sigma * 1000:g} mm", "angle": f"{sigma / SECOND:g}″", "temperature": f"{sigma} K"}[
        kind
    ]
    number = round(sigma / {"length": 1e-3, "angle": 5 * SECOND, "temperature": 0.1}[kind])
    if style.precision in ("weight", "cofactor"):
        return style.precision, str(number)
    return "limit" if style.precision == "distribution" else style.precision, f'"{size}"'


def problem_text(style, *stages, take=(), has_options=True):
    """Returns the file of a problem that holds these stages."""
    lines = ['title = "A crossing"']
    if take:
        lines += ["[take]", '"first.toml" = [' + ", ".join(f'"${name}"' for name in take) + "]"]
    lines.append("[observations]")
    shape = ', distribution = "rectangular"' if style.precision == "distribution" else ""
    for stage in stages:
        given = {
            name: (f'"{value_text(style, kind, value)}"', *precision_text(style, kind, sigma))
            for name, (kind, value, sigma) in stage.observations.items()
        }
        if stage.series:
            values, parts, sizes = zip(*map(given.pop, stage.series), strict=True)
            lines.append(
                f"z = {{ values = [{', '.join(values)}], {parts[0]} = [{', '.join(sizes)}]{shape} }}"
            )
        lines += [
            f'"${name}" = {{ value = {v}, {part} = {size}{shape} }}'
            for name, (v, part, size) in given.items()
        ]
    if style.is_correlated and not take and not stages[0].series:
        lines += ["[correlations]", '"$a, $b" = 0.3']
    starts = ((name, *start[:2]) for stage in stages for name, start in stage.parameters.items())
    lines += [
        "[parameters]",
        *(f'"${name}" = "{value_text(style, kind, start)}"' for name, kind, start in starts),
    ]
    equations = enumerate(equation for stage in stages for equation in stage.equations)
    lines += [
        "[equations]",
        *(f'{"FG"[place]}{"_i" * ("_i" in text)} = "{text}"' for place, text in equations),
    ]
    lines += [
        "[derived]",
        *(f'"${name}" = "{text}"' for stage in stages for name, text in stage.derived.items()),
    ]
    lines += ["[points]", *('T = ["${}", "${}"]'.format(*stage.point) for stage in stages if stage.point)]
    lines += ["[options]", style.options if has_options else ""]
    return Template("\n".join(lines) + "\n").substitute(style.names)


@dataclass(frozen=True)
class Crossing:
    """A crossing is one draw. Its files are `whole`, `second` (which takes from `first`) and `twin`."""

    seed: int
    files: dict
    names: dict  # They lead from the twin's plain names to the awkward ones.


def draw(seed):
    rng = random.Random(seed)
    if rng.random() < 0.12:
        return Crossing(seed, {"whole": from_a_figure(rng)}, {})
    scene = rng.choice(SCENES)(rng)
    plain = {letter: f"q{place}" for place, letter in enumerate("abcdefg")}
    options = ["", "", 'angle_unit = "arcsec"', 'length_unit = "mm"', 'angle_unit = "cc"\nlength_unit = "cm"']
    style = Style(
        rng.choice(scene.precisions),
        dict(zip(plain, rng.sample(AWKWARD, len(plain)), strict=True)),
        rng.choice(list(LENGTHS)),
        rng.choice(["dms", "gon"]),
        rng.choice(["°C", "°F"]),
        rng.choice(options),
        rng.random() < 0.4,
    )
    is_weighted = style.precision in ("weight", "cofactor")
    style = replace(style, is_correlated=style.is_correlated and style.precision not in ("limit", "error"))

    def typed(stage):
        given = stage.observations.items()
        values = {name: (kind, rounded(style, kind, value), sigma) for name, (kind, value, sigma) in given}
        return replace(stage, observations=values)

    first, second = typed(scene.first), typed(scene.second)
    other = {
        "length": rng.choice(list(LENGTHS)),
        "angle": rng.choice(["dms", "gon"]),
        "scale": rng.choice(["°C", "°F"]),
    }
    files = {
        "whole": problem_text(style, first, second),
        "first": problem_text(style, first),
        # Weights refer to the working units, which the second step need not repeat.
        "second": problem_text(
            style, second, take=scene.taken, has_options=not is_weighted or rng.random() < 0.5
        ),
        "twin": problem_text(replace(style, names=plain, is_exact=True, **other), first, second),
    }
    return Crossing(seed, files, {plain[letter]: name for letter, name in style.names.items()})


def from_a_figure(rng):
    """Returns a problem whose conditions are found from a levelling net or from a triangle's directions."""
    if rng.random() < 0.5:
        network, heights = sa.Network("Levelling", sigma={"height_difference": "2 mm"}), {"A": 100.0}
        heights |= {point: rng.uniform(95, 105) for point in "BCD"}
        network.point("A", H=100, role="fixed")
        for point in "BCD":
            network.point(point)
        for start, end in ("AB", "BC", "CA", "CD", "DA"):
            rise = heights[end] - heights[start] + rng.gauss(0, 0.003)
            network.observation("height_difference", start, end, f"{rise:.3f} m")
    else:
        network = sa.Network("Directions", sigma={"direction": "5″"})
        one, other = rng.uniform(35, 70), rng.uniform(35, 70)
        for point in "ABC":
            network.point(point)
        style = Style("sigma", {}, "m", rng.choice(["dms", "gon"]), "°C", "", False)
        for (station, back, fore), inner in zip(
            ("ABC", "BCA", "CAB"), (one, other, 180 - one - other), strict=True
        ):
            for target, reading in ((back, 0.0), (fore, angle(rng, inner)[1])):
                network.observation("direction", station, target, value_text(style, "angle", reading))
    return network.as_problem()
