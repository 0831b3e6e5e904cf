"""This module finds the number in what a student writes: D = … ≈ 42.5 m, ±1.8 mm, 329.5167 g, 116-33."""

import re

_EQUALS = r"(?<![<>!])==?|[≈≅≐≃~]|\\approx|\\doteq"
_ABOUT = re.compile(r"^(?:ca\.?|cca\.?|approx\.?|about)\s+")
_PLUS_MINUS = re.compile(r"±|\+/?-|\\pm")
_LABEL = re.compile(r"^\s*(?:[^\W\d]|\\)[^\s=:≡+*/^()-]*\s*(?::|≡|\\equiv|=(?=[^=<>]*=[^=]*$))")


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
