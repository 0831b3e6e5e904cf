"""These generators write random values in every spelling, and say what the readers made of them.

Each takes a seed and returns a verdict with the text. The right value is known before the text is written.
"""

import math
import random
import re
from decimal import Decimal

import symadj as sa
from symadj.formulas.compiled import evaluate
from symadj.problem.problem import model_of

DEGREE = math.pi / 180
UNITS = {"m": 1, "mm": 1e-3, "km": 1e3, "m²": 1, "m^2": 1, "ha": 1e4, "gon": 0.9 * DEGREE, "°": DEGREE}
UNITS |= {"mgon": 0.0009 * DEGREE, "″": DEGREE / 3600, "km/h": 1 / 3.6, "hPa": 100, "s": 1, "kg": 1}
RINGS = ["°", "º", "˚", "\u030a", " \u030a", "∘", "ᵒ", "⁰", "◦", "^o", "^\\circ"]
PRIMES = ["'", "′", "’", "‘", "´", "`", "ʹ", "ʼ", "＇", "‵", "ˊ"]
DOUBLE_PRIMES = ['"', "″", "”", "“", "ʺ", "˝", "＂", "''", "′′", "’’", "ʹʹ", "´´", "' '"]
STRAYS = [*".,;:!?()[]{}'\"°*/^_#~=%", "..", "e", " e", "±", "-", " k"]
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _digits(number, mark):
    return f"{number:f}".replace(".", mark)


def _power(rng, exponent):
    times, raised = rng.choice(["×", " × ", "·", " · ", "*", " x ", "⋅"]), str(exponent).translate(_RAISED)
    forms = [f"e{exponent}", f"E{exponent:+03d}", f" e{exponent}", f"{times}10{raised}"]
    return rng.choice(
        forms + [f"{times}10{form}" for form in (f"^{exponent}", f"**{exponent}", f"^({exponent})")]
    )


def _angle(rng):
    """Return the pieces of a sexagesimal angle, and its radians."""
    degrees, minutes, seconds = rng.randrange(360), rng.randrange(60), rng.randrange(600) / 10
    gap = rng.choice(["", " "])
    pieces = [f"{degrees}{rng.choice(RINGS)}{gap}{minutes:02d}{rng.choice(PRIMES)}{gap}{seconds}"]
    return [pieces[0] + rng.choice(DOUBLE_PRIMES)], (degrees + minutes / 60 + seconds / 3600) * DEGREE


def _joined(rng, pieces):
    """Join the pieces, in one text of three with a stray sign between two. Tell whether there is one."""
    if rng.random() < 2 / 3:
        return "".join(pieces), False
    place, stray = rng.randrange(len(pieces) + 1), rng.choice(STRAYS)
    before, after = "".join(pieces[:place]), "".join(pieces[place:])
    # These would spell another number: .5, -5, 5 km, or 5° and 5 % before a sign or at the end.
    is_part_of_a_number = (
        (stray in ".,-" and after.lstrip("( ")[:1].isdigit())
        or (stray in ("-", "e", " e") and after[:1] in "-−(0123456789" and after)
        or (stray == " k" and after[:1].isalpha())
        or (stray in "'\"°%" and before.rstrip(" )")[-1:].isdigit() and not after.lstrip()[:1].isalpha())
        or (stray == "'" and before[-1:] in PRIMES)
    )
    return (before + after, False) if is_part_of_a_number else (before + stray + after, True)


def _verdict(read, expected, text, has_stray):
    try:
        found, has_warning = read()
    except sa.SymadjError:
        return "refused with a stray sign" if has_stray else "refused", text
    if all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(found, expected, strict=True)):
        return "right", text
    return "another number, with a warning" if has_warning else "another number", text


def _observed(value, sigma=None, **constants):
    """Return the value and σ of an observation in SI, and whether there is a warning."""
    problem = sa.Problem()
    problem.observation("x", value, sigma=sigma)
    for name, given in constants.items():
        problem.constant(name, given)
    model = model_of(problem)
    values = {name: variable.given.si for name, variable in model.variables.items()}
    formula = model.variables["x"].sigma
    return (values["x"], float(evaluate(formula, values)) if formula else 0), bool(model.notices)


def quantity(seed):
    """Write a value, most often with its σ."""
    rng = random.Random(seed)
    mark, decimals, (unit, size) = rng.choice(".,"), rng.choice([1, 2, 4]), rng.choice([*UNITS.items()])
    count, exponent = rng.randrange(1, 10), rng.choice([0, 0, 0, -6, -3, -2, 2, 3])
    value, sigma = Decimal(rng.randrange(100, 99999)).scaleb(-decimals), Decimal(count).scaleb(-decimals)
    minus = rng.choice(["", "", "-", "−"])
    v, s, power = (
        minus + _digits(value, mark),
        _digits(sigma, mark),
        _power(rng, exponent) if exponent else "",
    )
    sign, unit = rng.choice(["±", " ± ", " +/- ", " +- ", " \\pm "]), rng.choice([" ", "\u00a0"]) + unit
    expected = [float(part) * 10.0**exponent * size for part in (-value if minus else value, sigma)]
    pieces = rng.choice(
        [
            [v + power, unit],
            ["(", v, sign, s, ")", power, unit],
            [v, sign, s + power, unit],
            [v + power, sign, s + power, unit],
            [v + power, unit, sign, s + power, unit],
            [f"{v}({count})", power, unit],
            [f"{v}({s})", power, unit],
            None,
        ]
    )
    if pieces is None:
        pieces, radians = _angle(rng)
        pieces, expected = (
            [minus + pieces[0], sign, f"{count}{rng.choice(DOUBLE_PRIMES)}"],
            [
                -radians if minus else radians,
                count * UNITS["″"],
            ],
        )
    elif len(pieces) == 2:
        expected[1] = 0
    text, has_stray = _joined(rng, pieces)
    return _verdict(lambda: _observed(text), expected, text, has_stray)


def sigma(seed):
    """Write the σ of a distance of 500 m or of an angle, beside a constant that is named like a unit."""
    rng = random.Random(seed)
    name, mark = rng.choice(["m", "s", "d", "a", "h", "D"]), rng.choice(".,")
    first, second = Decimal(rng.randrange(1, 99)).scaleb(-1), rng.randrange(2, 9)
    a, number, gap = _digits(first, mark), float(first), rng.choice(["", " "])
    plus, lead = rng.choice([" + ", "+", " ± ", " +- "]), rng.choice(["", "", "±", "± ", "+/-"])
    value, pieces, expected = rng.choice(
        [
            ("500 m", [a, gap + "mm"], number / 1000),
            ("500 m", [a, " m"], number),
            ("500 m", [a + _power(rng, -3), " m"], number / 1000),
            ("500 m", [a, gap + "mm", plus, f"{second}{gap}ppm"], number / 1000 + second * 500e-6),
            ("500 m", [a, " mm", plus, f"{second} ppm*{name}"], number / 1000 + second * 200e-6),
            ("500 m", [f"{second} ppm*{name}"], second * 200e-6),
            ("500 m", [f"0{mark}00{second}0 m", plus, f"{second} ppm"], second * 1500e-6),
            ("500 m", [a, gap + "%"], number * 5),
            ("500 m", [f"1/{second}", " mm"], 1e-3 / second),
            ("50°", [a + rng.choice(DOUBLE_PRIMES)], number * UNITS["″"]),
            ("50°", [a, rng.choice([" mgon", "mgon", " mg"])], number * UNITS["mgon"]),
            ("50°", [a, rng.choice([" sec", " arcsec"])], number * UNITS["″"]),
            ("50°", [f"1/{second}″"], UNITS["″"] / second),
        ]
    )
    text, has_stray = _joined(rng, [lead, *pieces])
    if name == "m" and text.endswith(("* m", "/ m", "% m", '" m', "' m", "° m")):  # formulas in the name m
        text, has_stray = "".join([lead, *pieces]), False
    expected = (500 if value == "500 m" else 50 * DEGREE, expected)
    return _verdict(lambda: _observed(value, text, **{name: "200 m"}), expected, text, has_stray)


def _term(rng, name, is_length):
    """Return the text of a length in a formula, and its metres. x is 7 m, and `name` is 3 m or 3 kg."""
    whole, decimal = rng.randrange(2, 9), rng.randrange(11, 99) / 10
    (angle,), radians = _angle(rng)
    terms = [
        (f"{decimal:.2f} m", decimal),
        (f"{decimal} mm", decimal / 1000),
        (f"{whole}{rng.choice(['*', ' ', '', '·', ' × '])}x", 7 * whole),
        (f"{decimal}{rng.choice(['e3', '*10^3', '×10³', '·10^(3)'])} mm", decimal),
        (f"x*{decimal}{rng.choice(['e2', '*10^2', '×10²'])} ppm", 7e-4 * decimal),
        (f"{whole} cm{rng.choice(['^2', '²', '**2', '^(2)', ' ^ 2', ' ** 2'])}/x", whole * 1e-4 / 7),
        (f"x*sin({angle.replace(chr(92) + 'circ', 'o')})", 7 * math.sin(radians)),
        (f"x*cos({whole * 7}{rng.choice(RINGS[:-1])})", 7 * math.cos(whole * 7 * DEGREE)),
    ]
    if is_length:
        terms += [(f"{whole}{sign}{name}", 3 * whole) for sign in ("*", " ", "")]
    else:
        terms += [(f"{whole} m", whole), (f"x*{whole} {name}/{name}", 7 * whole)]
    return rng.choice(terms)


def formula(seed):
    """Write a sum of lengths, beside a constant that is named like a unit."""
    rng = random.Random(seed)
    name, is_length = rng.choice(["m", "m", "s", "h", "a", "g", "e", "l", "c"]), rng.random() < 0.6
    pieces, expected = ["x"], 7.0
    for _ in range(rng.randrange(1, 4)):
        (text, metres), sign = _term(rng, name, is_length), rng.choice([" + ", " - ", " − "])
        pieces += [sign, text]
        expected += metres if sign == " + " else -metres
    text, has_stray = _joined(rng, pieces)
    # These strays are operators that leave a formula of another value.
    if has_stray and re.search("^-|[-+−*/^] ?[-+−]", re.sub(r"\*\*", "", text)):
        text, has_stray = "".join(pieces), False

    def read():
        problem = sa.Problem()
        problem.observation("x", "7 m"), problem.constant(name, "3 m" if is_length else "3 kg")
        problem.derived("y", text)
        model = model_of(problem)
        return [100 + float(evaluate(model.variables["y"].formula, {"x": 7, name: 3}))], bool(model.notices)

    return _verdict(read, [100 + expected], text, has_stray)
