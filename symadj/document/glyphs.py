"""What each LaTeX command that a page may hold looks like in Unicode."""

from symadj.document.greek import GREEK
from symadj.document.latex_syntax import ACCENTS, FONTS, TOKEN, parse_latex
from symadj.errors import SymadjError, quoted

_LATIN_LOOKING = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
GREEK_LATEX = {spelling: _LATIN_LOOKING.get(letter, f"\\{spelling}") for spelling, letter in GREEK.items()}
GREEK_LATEX |= {"varphi": r"\varphi", "varepsilon": r"\varepsilon", "vartheta": r"\vartheta"}
LETTERS = {f"\\{spelling}": letter for spelling, letter in GREEK.items() if letter not in _LATIN_LOOKING}
LETTERS |= {r"\varphi": "φ", r"\varepsilon": "ε", r"\vartheta": "ϑ", r"\ell": "ℓ", r"\partial": "∂"}
LETTERS |= {r"\nabla": "∇", r"\circ": "°", r"\prime": "′", r"\infty": "∞", r"\ldots": "…", r"\ast": "*"}
LETTERS |= {r"\%": "%", r"\_": "_", r"\sum": "Σ", r"\lvert": "|", r"\rvert": "|", r"\triangleright": "▸"}
RELATIONS = {
    "=": "=",
    "<": "<",
    ">": ">",
    r"\equiv": "≡",
    r"\approx": "≈",
    r"\le": "≤",
    r"\ge": "≥",
    r"\to": "→",
}
OPERATORS = {"+": "+", "-": "−", r"\cdot": "·", r"\times": "×", r"\pm": "±"}
FUNCTIONS = {
    f"\\{name}" for name in ("sin", "cos", "tan", "cot", "arcsin", "arccos", "arctan", "sinh", "cosh")
}
FUNCTIONS |= {r"\sec", r"\csc", r"\tanh", r"\exp", r"\ln", r"\log", r"\max", r"\min"}


def checked_latex(text: object) -> str:
    """A user's own form of a symbol.

    It may hold letters, accents, fonts and scripts, and nothing that acts.
    """
    allowed = {*LETTERS, *ACCENTS, *FONTS, *FUNCTIONS, r"\,", "\\ "}
    if not isinstance(text, str) or not text.strip() or len(text) > 200:
        raise SymadjError(f"latex must be a short text such as '\\alpha_1', not {quoted(text)}.")
    spelled = {letter: command for command, letter in reversed(LETTERS.items()) if not letter.isascii()}
    latex = "".join(f"{spelled[c]} " if c in spelled else c for c in text.strip().strip("$")).strip()
    for token in TOKEN.findall(latex):
        if token not in allowed and not (
            token.isascii() and (token.isalnum() or token in "{}_^'(),.+-*/[]|:;=")
        ):
            raise SymadjError(
                f"{quoted(token)} cannot be used in latex. Use letters, Greek letters, accents, fonts, _ "
                "and ^."
            )
    if "^^" in latex or not parse_latex(latex):
        raise SymadjError(f"{quoted(text)} is not a symbol. Write it as in '\\alpha_1'.")
    return latex
