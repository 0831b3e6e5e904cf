"""This module works out the formulas of a text or HTML page, as a careful student would. It takes nothing
from symadj.

What could be read in two ways, such as a/b c, √ab or sin a b, raises Unreadable.
"""

import math
import re
import unicodedata
from xml.etree import ElementTree

DEGREE = math.pi / 180
UNITS = {"m": 1, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "ft": 0.3048, "ha": 1e4, "s": 1, "h": 3600}
UNITS |= {"rad": 1, "gon": math.pi / 200, "mgon": math.pi / 2e5, "cc": math.pi / 2e6}
UNITS |= {"ppm": 1e-6, "%": 0.01, "K": 1, "Pa": 1, "hPa": 100}
FUNCTIONS = {name: getattr(math, name) for name in "sin cos tan sinh cosh tanh exp sqrt atan2".split()}
FUNCTIONS |= {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "ln": math.log}
FUNCTIONS |= {"cot": lambda x: 1 / math.tan(x), "√": math.sqrt}
FUNCTIONS |= {"sec": lambda x: 1 / math.cos(x), "csc": lambda x: 1 / math.sin(x), "min": min, "max": max}
FUNCTIONS |= {"arsinh": math.asinh, "arcosh": math.acosh, "artanh": math.atanh, "erf": math.erf}
FUNCTIONS |= dict.fromkeys(("log₁₀", "log_10", "log_(10)"), math.log10)
FUNCTIONS |= dict.fromkeys(("bearing", "smer"), lambda dy, dx: math.atan2(dy, dx) % math.tau)

_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ", "₀₁₂₃₄₅₆₇₈₉"
_DIGITS = r"[0-9]+(?: [0-9]{3}(?![0-9]))*(?:[.,][0-9]+)?"
_INDEX = r"\((?:[\w, ]|\([\w, ]*\))*\)"
_MARKS = {"°| deg ?": DEGREE, "′|'": DEGREE / 60, '″|"': DEGREE / 3600}
_FUNCTION = "|".join(map(re.escape, sorted(FUNCTIONS, key=len, reverse=True)))
_UNIT = "|".join(sorted(UNITS, key=len, reverse=True))


class Unreadable(Exception):
    pass


def spelled(name):
    r"""Return the letters and digits of a name, alike for all its forms: α₁, alpha_1, \hat\alpha_1."""
    name = (
        re.sub(r"\\(hat|widehat|mathit|mathrm)|_hat|(?<=\\)var", "", name)
        .replace("'", "′")
        .replace("ᵀ", "^T")
    )
    name, bars = re.subn(r"\\bar|_bar|\u0304", "", unicodedata.normalize("NFKD", name))  # a true value
    letters = (
        unicodedata.name(c).split()[-1].replace("LAMDA", "LAMBDA") if "Α" <= c <= "ω" else c for c in name
    )
    cased = (
        letter if len(letter) == 1 else letter.lower() if c.islower() else letter.title()
        for letter, c in zip(letters, name, strict=True)
    )
    return "".join(letter for letter in cased if letter.isalnum() or letter in "′^") + "¯" * bars


def text_value(text, values):
    """Return the value of a formula in plain text, with the `values` of its names."""
    reader = _Reader(" ".join(text.replace("−", "-").split()), {spelled(k): v for k, v in values.items()})
    value = reader.sum()
    if reader.rest.strip():
        raise Unreadable(reader.rest)
    return value


class _Reader:
    def __init__(self, text, values):
        self.rest, self.values, self.open_bars = text, values, 0

    def sees(self, pattern):
        return re.match(pattern, self.rest)

    def takes(self, pattern):
        if found := self.sees(pattern):
            self.rest = self.rest[found.end() :]
        return found

    def needs(self, pattern):
        if found := self.takes(pattern):
            return found
        raise Unreadable(self.rest)

    def sum(self):
        total = -self.term() if self.takes(" ?-") else self.term()
        while operator := self.takes(" ?([-+])"):
            sign = -1 if (operator[1] == "-") != bool(self.takes(" ?-")) else 1
            total += sign * self.term()
        return total

    def sees_factor(self):
        if self.sees(r" ?\|"):
            return not self.open_bars or self.sees(r" \|[^ )]")
        return self.sees(r" ?[\w(√]")

    def term(self):
        product = self.factor()
        while True:
            if self.takes(" ?/"):
                product /= self.factor()
                if self.sees_factor():
                    raise Unreadable(f"is this in the denominator? {self.rest}")
            elif self.takes(" ?[·×*]") or self.sees_factor():
                product *= self.factor()
            else:
                return product

    def factor(self):
        self.takes(" ")
        if function := self.takes(f"({_FUNCTION})(?![A-Za-z_])|(√)"):
            return self.call(FUNCTIONS[function[0]])
        if self.takes(r"\("):
            base = self.sum()
            self.needs(r" ?\)")
        elif self.takes(r"\|"):
            self.open_bars += 1
            base = abs(self.sum())
            self.needs(r" ?\|")
            self.open_bars -= 1
        else:
            base = self.number() if self.sees("[0-9]") else self.name()
        return math.pow(base, self.exponent())

    def exponent(self):
        if raised := self.takes(f"[{_RAISED}]+"):
            return text_value(unicodedata.normalize("NFKD", raised[0]), self.values)
        if not self.takes(r"\^"):
            return 1
        if self.takes(r"\("):
            bars, self.open_bars = self.open_bars, 0
            exponent, self.open_bars = self.sum(), bars
            self.needs(r" ?\)")
            return exponent
        word = self.needs(r"-?[0-9]+|[^\W\d_]+")[0]
        if self.sees(r"[\w^]") or (
            len(word) > 1 and word.isalpha() and spelled(word) not in (*self.values, "pi")
        ):
            raise Unreadable(f"where does the exponent end? {word}{self.rest}")
        return text_value(word, self.values)

    def call(self, function):
        power = self.exponent()
        if self.takes(r" ?\("):
            arguments = [self.sum()]
            while self.takes(" ?[,;] "):
                arguments.append(self.sum())
            self.needs(r" ?\)")
            if self.sees(rf"[\^{_RAISED}]"):
                raise Unreadable(f"is this a power of the argument? {self.rest}")
        else:
            multiple = self.takes(r" ?([0-9]+)(?=[A-Za-zΑ-ω])")  # sin 2β
            arguments = [(int(multiple[1]) if multiple else 1) * self.factor()]
            if self.sees("/") or (self.sees_factor() and not self.sees(f" (?!√|sqrt)({_FUNCTION})")):
                raise Unreadable(f"is this in the argument? {self.rest}")
        return function(*arguments) ** power

    def number(self):
        def plain(digits):
            return float(digits.replace(" ", "").replace(",", "."))

        parts = [(self.takes(f" ?({_DIGITS})(?:{mark})(?! ?C)"), size) for mark, size in _MARKS.items()]
        if any(found for found, _ in parts):
            return sum(plain(found[1]) * size for found, size in parts if found)
        value = plain(self.needs(_DIGITS)[0])
        if self.takes(rf" ?[×*] ?10(?=[\^{_RAISED}])"):
            value *= 10 ** self.exponent()
        while unit := self.takes(f" ({_UNIT})(?![A-Za-z_{_LOWERED}])"):
            value *= UNITS[unit[1]] ** self.exponent()
        return value

    def name(self):
        """Read the longest name that the page has, and return its value. An index takes all it touches."""
        run = self.sees(rf"(?:[_^]{_INDEX}|[^\W{_RAISED}]|[\u0300-\u036f′'ᵀ]|\^(?=\w))*")[0]
        for end in range(len(run), 0, -1):
            name, after = run[:end], run[end : end + 1]
            is_whole = name.count("(") == name.count(")") and name[-1] not in "_^"
            is_cut = after and (after in f"_′'{_LOWERED}" or unicodedata.combining(after))
            is_cut = is_cut or (after.isalnum() and after != "ᵀ" and re.search(r"[_^]\w*$", name))
            value = self.values.get(spelled(name), math.pi if spelled(name) == "pi" else None)
            if is_whole and not is_cut and value is not None:
                self.rest = self.rest[end:]
                return value
        raise Unreadable(f"no such name: {self.rest}")


def text_sides(page):
    """Return the sides of the one equation on a text page."""
    return re.sub(r"\(1\)\s*$", "", page).split("=")


def html_sides(page):
    """Return the sides of the one equation on an HTML page, with brackets for what the layout shows."""
    formulas = re.findall("(?s)<math.*?</math>", page)
    return " ".join(_seen(ElementTree.fromstring(formula)) for formula in formulas).split("=")


def _seen(element):
    parts = [_seen(child) for child in element]
    match element.tag, parts:
        case "mfrac", [over, under]:
            return f"((({over}))/({under}))"
        case "msqrt", _:
            return f"√({_in_a_row(element)})"
        case "msub", [base, below]:
            return f"{base}_({below})"
        case "msup", [base, above]:
            return base + _raised(above)
        case "msubsup", [base, below, above]:
            return f"{base}_({below}){_raised(above)}"
        case "mover", [base, accent]:
            return base if accent == "^" else base + "\u0304"
        case "mspace", []:
            return "\t"
        case "mi" | "mn" | "mo" | "mtext", []:
            return unicodedata.normalize("NFKC", element.text or "").replace("′′", "″")
        case "math" | "mrow" | "mstyle", _:
            return _in_a_row(element)
    raise Unreadable(element.tag)


def _raised(above):
    return above.replace("∘", "°") if above in ("∘", "°", "′", "″") else f"^({above})"


def _in_a_row(element):
    """Return a MathML row as text, with a space between factors but not within a word or before a number's °,
    ′ or ″.
    """
    text = ""
    for child in element:
        part = _seen(child)
        is_word = child.tag == "mi" and child.get("mathvariant") and part.isascii()
        is_multiple = text[-1:].isdigit() and part[:1].isalpha() and not re.match(_FUNCTION, part)
        is_joined = is_word or is_multiple or text[-1:] in "Δ(" or part[:1] in ("°", "′", "″", ")")
        text += part if is_joined else f" {part}"
        text += " " if part == "|" else ""
    return text.strip(" ")
