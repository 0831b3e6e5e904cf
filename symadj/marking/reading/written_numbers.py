"""This module finds the number in what a student writes: D = … ≈ 42.5 m, ±1.8 mm, 329.5167 g, 116-33."""

import re

from symadj.units.unit import plain_signs

_EQUALS = r"(?<![<>!])==?|[≈≅≐≃~]|\\approx|\\doteq"
_ABOUT = re.compile(r"^(?:ca\.?|cca\.?|approx\.?|about)\s+")
_PLUS_MINUS = re.compile(r"±|\+/?-|\\pm")
_LABEL = re.compile(r"^\s*(?:[^\W\d]|\\)[^\s=:≡+*/^()-]*\s*(?::|≡|\\equiv|=(?=[^=<>]*=[^=]*$))")
_ANGLE_WORDS = (
    (r"\^?g|ᵍ|gr|grd|grad|Grad", " gon"),
    (r"mg", " mgon"),
    (r"\^?cc|ᶜᶜ", " cc"),
    (r"\^?c|ᶜ", " cgon"),
    (r"\^?o|d|deg|st", "°"),
    (r"min|mins", "′"),
    (r"s|sec|secs|sek", "″"),
)


def last_side(text: str) -> str:
    """Return the last side of a chain of equals signs, which is its result."""
    depth, start = 0, 0
    for found in re.finditer(rf"[(\[{{)\]}}]|{_EQUALS}", text):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if not depth and found[0] not in "()[]{}":
            start = found.end()
    side = text[start:].strip()
    return _ABOUT.sub("", f"${side}" if start and text.lstrip().startswith("$") else side)


def without_plus_minus(text: str, is_spread: bool) -> str:
    """Return the side of a ± that is asked for: the σ if `is_spread`, or else the value.

    So ±1.8 mm gives 1.8 mm for a σ, and 42.5 m ± 2 cm gives 42.5 m for a value. Other text stays.
    """
    halves = _PLUS_MINUS.split(text, 1)
    if len(halves) == 1 or bool(halves[0].strip(" $")) == is_spread:
        return text
    if is_spread:
        return halves[0] + halves[1].strip()
    if not (value := halves[0].strip(" (")):
        return text
    unit = re.sub(r"^[-+0-9.,eE ]*\)?", "", halves[1])
    return f"{value} {unit}" if value[-1].isdigit() else value


def without_label(equation: str) -> str:
    """Return an equation without its label, as F₁ is in F₁: a = b, F₁ ≡ a − b = 0 or F₁ = a − b = 0."""
    return _LABEL.sub("", equation, 1)


def with_angle_units(text: str) -> str:
    """Return an angle's text with its units in their usual spelling: here g is no gram, and sec no time."""
    text = re.sub(r"^(-?[0-9]+)-([0-5][0-9](?:[.,][0-9]+)?)$", r"\1°\2′", plain_signs(text).strip())
    text = re.sub(r"^(-?[0-9]+) ?d ?([0-9]+) ?m ?(?:([0-9.,]+) ?s)?$", r"\1°\2′\3", text)
    for word, unit in _ANGLE_WORDS:
        text = re.sub(rf"(?<=[0-9]) ?(?:{word})\.?(?![^\W\d]|\s*\()", unit, text)
    return text
