"""This module gives the Unicode form of each LaTeX command that a page may hold, and checks users' LaTeX."""

import re
from collections.abc import Iterator

from symadj.document.greek import GREEK
from symadj.document.latex_syntax import ACCENTS, FONTS, TOKEN, Atom, parse_latex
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

_SIGNS = "{}_^'(),.+-*/[]|:;="
_MACROS = (r"\ldots", r"\sum", r"\lvert", r"\rvert", *FUNCTIONS)  # as an index, these need braces
_LONGEST_SYMBOL = 200
_LETTER = rf"(?:[A-Za-z0-9]|\\(?:{'|'.join(GREEK)}|var[a-z]+|ell)(?![A-Za-z]) ?)"
_INDEX = rf"(?:{_LETTER}|\{{(?:{_LETTER}|,)+\}}|\\mathrm\{{[A-Za-z0-9]+\}})"
# Letters with indices or primes, which every renderer takes as they are typed.
_USUAL = re.compile(rf"{_LETTER}+(?:_{_INDEX}(?:\^{_INDEX}|'{{1,2}})?|\^{_INDEX}(?:_{_INDEX})?)?")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]|\|[^|]*\|")


def checked_latex(text: object) -> str:
    """Check a user's LaTeX for a symbol, and return it written in a way that every renderer takes.

    It may hold letters, accents, fonts and scripts, but no command that does anything else. A sum, a
    difference or a quotient comes back in brackets, since it stands for one quantity.
    """
    if not isinstance(text, str) or not text.strip() or len(text) > _LONGEST_SYMBOL:
        raise SymadjError(f"latex must be a short text such as '\\alpha_1', not {quoted(text)}.")
    spelled = {letter: command for command, letter in reversed(LETTERS.items()) if not letter.isascii()}
    latex = "".join(f"{spelled[c]} " if c in spelled else c for c in text.strip().strip("$")).strip()
    latex = re.sub(r"(?<=\\text\{)[^{}\\]*", lambda found: r"\ ".join(found[0].split()), latex)
    _check_tokens(latex, text)
    if _USUAL.fullmatch(latex):
        return latex
    atoms = parse_latex(latex)
    written = _written(atoms)
    outside = "".join(atom.head if len(atom.head) == 1 else "x" for atom in _ungrouped(atoms))
    while _BRACKETS.search(outside):
        outside = _BRACKETS.sub("x", outside)
    if re.search(r"[][()]", outside):
        raise SymadjError(f"{quoted(text)} has a bracket without its pair. Add that, or remove this one.")
    if re.search("[-+/=:].", outside):  # h_B-h_A is one quantity, also beside a factor or a minus
        return f"({written})"
    # After the \\ of a matrix's row, TeX would take [ and * for options.
    return f"{{{written}}}" if written[0] in "[*" or written in _MACROS else written


def _check_tokens(latex: str, text: str) -> None:
    """Raise an error if the LaTeX has a token that is not allowed, or no letter. `text` is what was typed."""
    allowed = {*LETTERS, *ACCENTS, *FONTS, *FUNCTIONS, r"\,", "\\ "}
    tokens = TOKEN.findall(latex)
    for token in tokens:
        if token not in allowed and not (token.isascii() and (token.isalnum() or token in _SIGNS)):
            raise SymadjError(
                f"{quoted(token)} cannot be used in latex. Use letters, Greek letters, accents, fonts, _ "
                "and ^."
            )
    if not any(token.isalnum() or token in LETTERS or token in FUNCTIONS for token in tokens):
        raise SymadjError(f"{quoted(text)} is not a symbol. Write it as in '\\alpha_1'.")


def _ungrouped(atoms: list[Atom]) -> Iterator[Atom]:
    """Yield the atoms, with each group in braces replaced by the atoms in it."""
    for atom in atoms:
        if atom.head == "{":
            yield from _ungrouped(atom.arguments[0])
        else:
            yield atom


def _written(atoms: list[Atom]) -> str:
    """Return the atoms as LaTeX, with braces around every argument that needs them."""
    letters: list[list[Atom]] = []  # each with its primes, which may carry its scripts
    for atom in atoms:
        if atom.head == "'" and letters:
            letters[-1].append(atom)
        else:
            letters.append([atom])
    text = ""
    for letter, *primes in letters:
        piece = _nucleus(letter) + _scripts(letter, primes)
        text += f" {piece}" if re.search(r"\\[A-Za-z]+$", text) and piece[0].isalnum() else piece
    return text


def _nucleus(atom: Atom) -> str:
    """Return the LaTeX of an atom without its scripts. Refuse a misplaced _ or ^, and an empty argument."""
    if atom.head in ("_", "^"):
        raise SymadjError(f"{atom.head} stands where a letter should. Write it as in a_{{1,2}} or a_{{b_1}}.")
    if not atom.arguments:
        return r"\prime" if atom.head == "'" else atom.head
    inside = _written(atom.arguments[0])
    if atom.head == "{":
        return f"{{{inside}}}"
    if not inside:
        raise SymadjError(f"{atom.head} has nothing to act on. Put a letter in its braces.")
    # Only letters and digits are the same in text and in mathematics, and a hyphen must stay text.
    is_word = inside.isalnum() or (atom.head == r"\text" and inside.replace("-", "").isalnum())
    is_upright = atom.head in (r"\text", r"\operatorname") and not is_word
    return (r"\mathrm" if is_upright else atom.head) + f"{{{inside}}}"


def _scripts(letter: Atom, primes: list[Atom]) -> str:
    """Return the LaTeX of the subscript, superscript and primes of a letter.

    Refuse two indices on one side.
    """
    below = [_written(atom.below) for atom in (letter, *primes) if atom.below]
    above = [_written(atom.above) for atom in (letter, *primes) if atom.above]
    if len(below) > 1 or len(above) > 1:
        raise SymadjError("a letter has two indices on one side. Write it as in a_{1,2} or a_{b_1}.")
    if primes and (above or below or len(primes) > 2):
        above = [
            r"\prime" * len(primes)
            + "".join(f" {script}" if script[0].isalnum() else script for script in above)
        ]
    elif primes:
        return "'" * len(primes)
    return "".join(
        sign + (script if _is_one_letter(script) else f"{{{script}}}")
        for sign, side in (("_", below), ("^", above))
        for script in side
    )


def _is_one_letter(latex: str) -> bool:
    return (len(latex) == 1 and latex.isalnum()) or (latex in LETTERS and latex not in _MACROS)
