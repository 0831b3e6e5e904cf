"""This module turns a formula in LaTeX into formula text, in the names of one problem."""

import re
from collections.abc import Mapping

from symadj.document.glyphs import LETTERS
from symadj.document.language import codes, language
from symadj.document.latex_syntax import (
    ACCENTS,
    FONTS,
    FRACTIONS,
    SIZES,
    SPACES,
    Atom,
    matrix_cells,
    parse_latex,
)
from symadj.errors import SymadjError, quoted
from symadj.formulas.functions import FUNCTIONS, spellings
from symadj.formulas.parse import SIDE_BY_SIDE, undeclared

_OPERATORS = {"+": "+", "-": "-", "−": "-", "*": "*", r"\cdot": "*", r"\times": "*", "/": "/", r"\div": "/"}
_OPERATORS |= {"=": "=", ",": ";", ";": ";"}
_OPERATORS |= {
    "<": "<",
    ">": ">",
    r"\le": "≤",
    r"\leq": "≤",
    r"\ge": "≥",
    r"\geq": "≥",
    r"\ne": "≠",
    r"\neq": "≠",
}
_LOGIC = {"and": r"\land", "or": r"\lor", "not": r"\neg"}
_OPERATORS |= {command: f" {word} " for word, command in _LOGIC.items()}
_UNITS_TOO = ("min", "sec")
_BRACKETS = {"(": ")", "[": "]", r"\{": r"\}", r"\lvert": r"\rvert", "|": "|"}
_VARIANTS = {r"\varphi": r"\phi", r"\varepsilon": r"\epsilon", r"\vartheta": r"\theta", r"\ell": "l"}
_VARIANTS |= {letter: command for command, letter in reversed(LETTERS.items()) if letter.isalpha()}
_LONGEST_NAME = 30  # atoms


def is_latex(text: str) -> bool:
    """Tell whether the text has a $, a backslash, or a control character that TOML made of a command.

    TOML does that to the start of a command such as beta or frac.
    """
    return any(sign in text for sign in "$\\\b\f")


def without_delimiters(text: str) -> str:
    """Return LaTeX without the dollar signs or escaped brackets that enclose mathematics."""
    return re.sub(r"^(\$+|\\\(|\\\[)|(\$+|\\\)|\\\])$", "", text.strip()).strip()


def formula_from_latex(latex: str, symbols: Mapping[str, str]) -> str:
    """Convert a LaTeX formula to formula text. `symbols` gives each declared name's LaTeX.

    An undeclared symbol, or LaTeX that is no formula, is refused.
    """
    names: dict[str, str] = {}
    for name, symbol in symbols.items():
        names.setdefault(_spelling(parse_latex(symbol)), name)
    return _LatexReader(names).sequence(parse_latex(latex))


def _spelling(atoms: list[Atom], with_hats: bool = True, with_last_power: bool = True) -> str:
    """Return a key that is the same for all ways of typing one symbol.

    The flags say whether hats, and the superscript of the last atom, count as parts of the symbol.
    """
    text = ""
    for atom in atoms:
        if atom.head in SPACES:
            continue
        inner = _spelling(atom.arguments[0], with_hats) if atom.arguments else ""
        is_transparent = (
            atom.head in FONTS or atom.head == "{" or (atom.head.endswith("hat") and not with_hats)
        )
        head = _VARIANTS.get(atom.head, atom.head)
        text += (
            inner if is_transparent else f"{ACCENTS[head]}({inner})" if head in ACCENTS else f"{head} {inner}"
        )
        text += f"_({_spelling(atom.below, with_hats)})" if atom.below else ""
        if atom.above and (with_last_power or atom is not atoms[-1]):
            text += f"^({_spelling(atom.above, with_hats)})"
    return text


def _word(atoms: list[Atom]) -> str:
    """Join the heads of the atoms into one word, without spaces."""
    return "".join(atom.head for atom in atoms if atom.head not in SPACES)


def _unit_word(atoms: list[Atom]) -> str:
    """Join the atoms into the text of a unit, in which a raised circle is °."""
    return _word([Atom("°") if _word(atom.above or []) == r"\circ" else atom for atom in atoms])


class _LatexReader:
    """This class converts atoms to formula text. `names` maps the spelling of each symbol to its name.

    Methods that take `rest` consume atoms from it. It is reversed, so the next atom is its last.
    """

    def __init__(self, names: Mapping[str, str]) -> None:
        self.names, self.functions = names, spellings()

    def sequence(self, atoms: list[Atom]) -> str:
        """Return the formula text of a list of atoms, with invisible products between adjacent factors.

        An undeclared symbol, or LaTeX that is no formula, is refused.
        """
        rest = [atom for atom in reversed(atoms) if atom.head not in SIZES and atom.head not in SPACES]
        text, run = "", []
        while True:
            if rest and rest[-1].head not in _OPERATORS:
                run.append(self._factor(rest))
                continue
            text += SIDE_BY_SIDE.join(run)
            if not rest:
                return text
            text, run = text + _OPERATORS[rest.pop().head], []

    def _raised(self, text: str, atom: Atom) -> str:
        """Return `text` raised to the atom's superscript, if it has one. A subscript there is refused."""
        if atom.below:
            raise SymadjError(f"an index stands on {quoted(text)}, which is no declared name.")
        return f"({text})^({self.sequence(atom.above)})" if atom.above else text

    def _factor(self, rest: list[Atom]) -> str:
        """Consume one factor from `rest`, and return its text. A missing or undeclared one is refused."""
        if not rest:
            raise SymadjError("the formula ends too soon. Add the missing term.")
        if name := self._name(rest):
            return name
        if rest[-1].head.isdigit() or rest[-1].head == ".":
            return self._number(rest)
        atom = rest.pop()
        head = atom.head
        if head in _BRACKETS:
            inside, closing = self._bracketed(head, rest)
            return self._raised(f"abs({inside})" if head in ("|", r"\lvert") else f"({inside})", closing)
        if head == r"\begin":
            return self._raised(self._cases(matrix_cells(atom)), atom)
        if head == r"\log" and atom.below:
            return self._logarithm(atom, rest)
        function = _word(atom.arguments[0]) if head in FONTS else head[1:]
        if function in self.functions and head != r"\sqrt":
            return self._call(self.functions[function].name, atom, rest)
        parts = [self.sequence(argument) for argument in atom.arguments]
        if head in FRACTIONS:
            return self._raised(f"(({parts[0]})/({parts[1]}))", atom)
        if head == r"\sqrt":
            return self._raised(
                f"(({parts[0]})^(1/({parts[1]})))" if parts[1:] else f"sqrt({parts[0]})", atom
            )
        if head in ("{", r"\pi", "π"):
            return self._raised(f"({parts[0]})" if parts else "pi", atom)
        if head == "e" and atom.above:
            return f"exp({self.sequence(atom.above)})"
        raise undeclared(
            head.lstrip("\\") + (f"_{_word(atom.below)}" if atom.below else ""), list(self.names.values())
        )

    def _name(self, rest: list[Atom]) -> str:
        """Consume the longest declared name that the next atoms spell, and return it with any power, or else
        "".
        """
        longest = 0
        while longest < min(len(rest), _LONGEST_NAME) and rest[-1 - longest].head not in (
            *_OPERATORS,
            *_BRACKETS,
            ")",
        ):
            longest += 1
        for count in range(longest, 0, -1):
            atoms = rest[: -count - 1 : -1]
            for with_hats, with_power in ((True, True), (False, True), (True, False), (False, False)):
                if name := self.names.get(_spelling(atoms, with_hats, with_power)):
                    del rest[-count:]
                    above = None if with_power else atoms[-1].above
                    return f"({name})^({self.sequence(above)})" if above else f"({name})"
        return ""

    def _number(self, rest: list[Atom]) -> str:
        """Consume a number with its unit or its power, and return their formula text."""
        text, last = "", rest[-1]
        while rest and not (last.above and text and text[-1] != "°"):
            head = rest[-1].head
            is_comma = head == "{" and _word(rest[-1].arguments[0]) == ","
            if not (head.isdigit() or head in (".", "'", "°") or is_comma):
                break
            last = rest.pop()
            text += "." if is_comma else head
            text += "°" if last.above and _word(last.above) == r"\circ" else ""
        if last.above and "°" not in text:
            return self._raised(text, last)
        while rest and rest[-1].head in (r"\mathrm", r"\text") and not self._starts_call(rest):
            unit = rest.pop()
            text += (
                ("*" if text[-1].isalpha() else " ")
                + _unit_word(unit.arguments[0])
                + (f"^{_word(unit.above)}" if unit.above else "")
            )
        return f"({text})"

    def _starts_call(self, rest: list[Atom]) -> bool:
        """Tell whether the upright word that comes next is a function, and not a unit such as min or sec."""
        word = _word(rest[-1].arguments[0])
        return word in self.functions and (word not in _UNITS_TOO or (len(rest) > 1 and rest[-2].head == "("))

    def _logarithm(self, atom: Atom, rest: list[Atom]) -> str:
        """Consume the argument of a logarithm whose base is the atom's subscript, and return the call."""
        base, bare = self.sequence(atom.below or []), Atom(atom.head)
        if base == "(10)":
            return self._call("log10", Atom(atom.head, above=atom.above), rest)
        if rest and rest[-1].head == "(":
            argument, bare = self._bracketed(rest.pop().head, rest)
        else:
            argument = self._factor(rest)
        return self._raised(self._raised(f"(log({argument})/log({base}))", Atom("", above=atom.above)), bare)

    def _cases(self, rows: list[list[list[Atom]]]) -> str:
        """Return the rows of a cases environment as nested calls of if.

        Each row has a value and its condition, with words in any of the page's languages. A row without
        exactly two cells is refused.
        """
        words = {
            language(code).word(f"{word}_word"): word
            for code in codes()
            for word in ("if", "otherwise", *_LOGIC)
        } | {"for": "if", "else": "otherwise"}
        pieces: list[tuple[str, str]] = []
        for row in (row for row in rows if any(row)):
            if len(row) != 2:
                raise SymadjError("each case needs a value, & and a condition. A matrix is no formula.")
            condition = []
            for atom in row[1]:
                word = words.get(_word(atom.arguments[0])) if atom.head in FONTS else None
                if word not in ("if", "otherwise"):
                    condition.append(Atom(_LOGIC[word]) if word else atom)
            pieces.append((self.sequence(condition).rstrip(";"), self.sequence(row[0]).rstrip(";")))
        text = ""
        for condition_text, value in reversed(pieces):
            text = f"if({condition_text}; {value}{'; ' + text if text else ''})" if condition_text else value
        return f"({text})"

    def _bracketed(self, opening: str, rest: list[Atom]) -> tuple[str, Atom]:
        """Consume atoms up to the bracket that matches `opening`. Return their text and the closing atom.

        A bracket that is not closed is refused.
        """
        inside: list[Atom] = []
        depth = 0
        while rest:
            atom = rest.pop()
            if atom.head == _BRACKETS[opening] and not depth:
                return self.sequence(inside), atom
            depth += (atom.head in _BRACKETS and atom.head != "|") - (
                atom.head in _BRACKETS.values() and atom.head != "|"
            )
            inside.append(atom)
        raise SymadjError(f"the bracket {opening} is not closed. Close it.")

    def _call(self, function: str, atom: Atom, rest: list[Atom]) -> str:
        """Consume the argument of the function that `atom` names, and return the call with its powers.

        A power of -1 means the inverse function, if there is one. A missing argument is refused.
        """
        if rest and rest[-1].head in ("(", "[", r"\{"):
            argument, closing = self._bracketed(rest.pop().head, rest)
        else:
            is_number = bool(rest) and rest[-1].head.isdigit()
            argument, closing = self._factor(rest), Atom("")
            # A bare number takes the name after it into the argument, as in sin 2β.
            if is_number and not re.search("[°'a-z]", argument) and rest and (name := self._name(rest)):
                argument += f"*{name}"
        if atom.above and _word(atom.above) == "-1" and f"a{function}" in FUNCTIONS:
            return self._raised(f"a{function}({argument})", closing)
        return self._raised(self._raised(f"{function}({argument})", atom), closing)
