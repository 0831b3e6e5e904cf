"""This module gives one spelling to each sign that people type, paste or copy from LaTeX."""

import re

_RINGS, _PRIMES, _DOUBLE_PRIMES = "º˚", "'’´‘`‛＇‵΄", '"”“„‟˝＂‶〃〞'
_MINUSES = "−–‐‑‒﹣－"
_SIGNS = str.maketrans(
    {
        variant: sign
        for sign, variants in (("°", _RINGS), ("′", _PRIMES), ("″", _DOUBLE_PRIMES), ("-", _MINUSES))
        for variant in variants
    }
)
# Unicode counts these primes as letters, so inside a name they stay what they are.
_LETTER_PRIMES = dict.fromkeys("ʹ\u0374ʼʻˊꞌ", "′") | dict.fromkeys("ʺˮ", "″")
_NAME_OR_PRIME = re.compile(r"[^\W\d{0}]\w*|[{0}]".format("".join(_LETTER_PRIMES)))
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_SUPERSCRIPTS = str.maketrans(_RAISED, "0123456789-+")
# These are marks of an angle only after a number. A raised zero after × 10 is a power.
_MARK_AFTER_NUMBER = re.compile(
    rf"(?P<power>[×x*·⋅] ?10⁰)|(?<![\w.,])(?P<number>[0-9][0-9.,]*)"
    rf"(?P<mark> ?[\u030a\u0301\u030b∘◦○ᵒ]|⁰(?![{_RAISED}])|\^o(?![^\W\d]|_))"
)
_ACCENTS = {"\u0301": "′", "\u030b": "″"}
_LATEX = (
    (r"\$|\\left|\\right|\\[()!]", ""),
    (r"\{,\}", ","),
    (r"(?:\{\})?\^(?:\\circ|\{\\circ\})|\\degree", "°"),
    (r"\\[,;: ]|~|\\quad", " "),
    (r"\\mu ?", "µ"),
    (r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1"),
    (r"\^\{(-?\w+)\}", r"^\1"),
    (r"\\times", "×"),
    (r"\\cdot", "·"),
    (r"\\pm", "±"),
    (r"\\%", "%"),
)
_ABOUT = re.compile(r"^(?:[≈≅≃~]|\\approx|(?:ca|cca|approx)\.|(?:ca|cca|approx|about) ) ?")
_RAISED_UNITS = ((r"\^g", " gon"), (r"\^cc", " cc"), (r"\^c", " cgon"))
_ANGLE_WORDS = (
    (r"\^?g|ᵍ|gr|grd|grad|Grad", " gon"),
    (r"mg", " mgon"),
    (r"\^?cc|ᶜᶜ", " cc"),
    (r"\^?c|ᶜ", " cgon"),
    (r"\^?o|d|deg|st", "°"),
    (r"min|mins", "′"),
    (r"s|sec|secs|sek", "″"),
)


def plain_signs(text: str) -> str:
    """Return the text with one spelling for each of the degree, minute, second, minus and power signs."""
    text = text.translate(_SIGNS).replace("**", "^")
    if not text.isascii() or "^o" in text:
        text = _MARK_AFTER_NUMBER.sub(
            lambda found: found["power"] or found["number"] + _ACCENTS.get(found["mark"][-1], "°"), text
        )
        text = _NAME_OR_PRIME.sub(lambda found: _LETTER_PRIMES.get(found[0], found[0]), text)
        text = re.sub("′ ?′", "″", text)
    return re.sub(f"[{_RAISED}]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text)


def plain_quantity(text: str) -> str:
    """Return the text of a quantity with plain signs and single blanks, and with no LaTeX and no "about"."""
    text = _ABOUT.sub("", " ".join(text.split()).lstrip("$ ")) if not text[:1].isdigit() else text
    if any(sign in text for sign in "\\${"):
        for pattern, plain in _LATEX:
            text = re.sub(pattern, plain, text)
    text = plain_signs(" ".join(text.split()))
    return _with_words(text, _RAISED_UNITS) if "^" in text else text


def with_angle_units(text: str) -> str:
    """Rewrite the text of an angle with the usual units: g becomes gon, sec ″, and 45-30 becomes 45°30′."""
    text = re.sub(r"^(-?[0-9]+)-([0-5][0-9](?:[.,][0-9]+)?)$", r"\1°\2′", plain_signs(text).strip())
    text = re.sub(r"^(-?[0-9]+) ?d ?([0-9]+) ?m ?(?:([0-9.,]+) ?s)?$", r"\1°\2′\3", text)
    return _with_words(text, _ANGLE_WORDS)


def _with_words(text: str, words: tuple[tuple[str, str], ...]) -> str:
    """Return the text with each word that follows a number replaced. `words` pairs patterns with units."""
    for word, unit in words:
        text = re.sub(rf"(?<=[0-9]) ?(?:{word})\.?(?![^\W\d]|\s*\()", unit, text)
    return text
