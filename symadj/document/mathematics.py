"""This module checks a user's LaTeX mathematics, and writes it in a way that every renderer takes."""

import re
import unicodedata
from collections.abc import Collection

from symadj import limits
from symadj.document import math_commands as more
from symadj.document.glyphs import FUNCTIONS, GREEK_LATEX, LETTERS, OPERATORS, RELATIONS
from symadj.document.greek import GREEK
from symadj.document.latex_syntax import ARGUMENTS, SPACES
from symadj.errors import SymadjError, quoted, suggestion

VAR = re.compile(r"\\var\{([^{}]*)\}")
# These reach files or programs, or change how TeX reads. The list only words the error; the tables decide.
DANGEROUS = re.compile(
    r"\\(?:input|include\w*|write|read|open(?:in|out)|immediate|[egx]?def|let|catcode|csname|special|"
    r"(?:re)?newcommand|directlua|usepackage|expandafter|loop)"
)
_GLYPHS = LETTERS | OPERATORS | RELATIONS | more.MORE_LETTERS | more.MORE_RELATIONS | more.MORE_OPERATORS
_ALONE = {*_GLYPHS, *FUNCTIONS, *more.MORE_FUNCTIONS, *SPACES, *more.STYLES, *"()[]|/.,;:!?*@"}
_TEXTS = (r"\text", r"\textbf", r"\textit")
_SIZES = (r"\left", r"\middle", r"\right", *more.BRACKET_SIZES)
_BRACKETS = {*"()[]|./", *r"\{ \} \| \langle \rangle \lvert \rvert \lfloor \rfloor \lceil \rceil".split()}
COMMANDS = frozenset(
    command
    for table in (_ALONE, ARGUMENTS, _SIZES, more.SYNONYMS, more.FONT_SWITCHES, more.NAMED_FUNCTIONS)
    for command in (*table, *more.WITHOUT_EFFECT, r"\begin", r"\end", r"\var", r"\hline", r"\hspace", r"\tag")
    if command[0] == "\\"
)
_TYPED_SIGNS = {glyph: command for command, glyph in reversed(_GLYPHS.items()) if not glyph.isascii()}
_TYPED_SIGNS |= {letter: GREEK_LATEX[spelling] for spelling, letter in GREEK.items()}
_TYPED_SIGNS |= {"µ": r"\mu", "∆": r"\Delta", "∑": r"\sum", "∏": r"\prod", "⋅": r"\cdot", "√": r"\sqrt"}
_TYPED_SIGNS |= {"ϕ": r"\phi", "ϵ": r"\epsilon", "–": "-", "′": "'", "’": "'", "º": "°", "°": "°"}
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ", "₀₁₂₃₄₅₆₇₈₉"
_TOKEN = re.compile(rf"\s*(\\[A-Za-z]+|\\.|[{_RAISED}]+|[{_LOWERED}]+|\S)", re.DOTALL)
_LATIN = "[A-Za-zÀ-ÖØ-öø-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-ž]"  # These are the letters of TeX's standard fonts.
_WORD = re.compile(rf"(?:{_LATIN}|[-0-9.,;:!?()/+=*'–])+")
_STRAY = {
    "}": "a } has no {. Check the braces.",
    "&": r"& parts columns only inside aligned, cases or a matrix. For the sign itself, write \&.",
    r"\\": r"\\ parts rows only between $$ signs, or inside aligned, cases or a matrix.",
    r"\right": r"\right has no \left. Add one, or write \left. for an empty one.",
    r"\middle": r"\middle has no \left. Add one.",
    r"\end": r"\end has no \begin. Check the braces before it.",
    r"\hline": r"\hline stands only at the start of a row of an array.",
    r"\tag": r"\tag stands only once, between $$ signs, and takes letters and digits.",
    "%": r"% would hide the rest of the line. For per cent, write \%.",
    "#": r"# has no meaning here. For the sign itself, write \#.",
    "$": r"a $ stands inside mathematics. Check that each $ has its pair; for the sign itself, write \$.",
    "\\": "it ends in a backslash. Remove that.",
}
_MOST_COLUMNS = 20  # as the preamble's MaxMatrixCols


def checked_mathematics(latex: str, is_display: bool = False) -> str:
    r"""Return a user's mathematics with one spelling for each command, and braces around each argument.

    Refuse whatever TeX would stop at, and any command that is not mathematics. \var{KEY} is kept.
    """
    if len(latex) > limits.FORMULA_LENGTH:
        raise SymadjError(f"it is longer than the limit of {limits.FORMULA_LENGTH} characters. Split it.")
    reader = _Reader(latex)
    written = reader.display() if is_display else reader.sequence(("",))
    if not written.strip():
        raise SymadjError(r"it is empty. For a dollar sign, write \$.")
    return written


def _joined(pieces: list[str]) -> str:
    """Join pieces of LaTeX, with a blank wherever a command would run into a letter or a digit."""
    joined: list[str] = []
    for piece in filter(None, pieces):
        is_apart = joined and piece[0].isalnum() and re.search(r"\\[A-Za-z]+$", joined[-1])
        joined.append(f" {piece}" if is_apart else piece)
    return "".join(joined)


class _Reader:
    def __init__(self, latex: str) -> None:
        self._rest, self._depth = latex, 0

    def _peek(self) -> str:
        """Return the next token in its usual spelling, or "" at the end."""
        token = found[1] if (found := _TOKEN.match(self._rest)) else ""
        token = "\\ " if token[1:].isspace() else token
        return more.SYNONYMS.get(token) or _TYPED_SIGNS.get(token, token)

    def _take(self) -> str:
        token, found = self._peek(), _TOKEN.match(self._rest)
        self._rest = self._rest[found.end() :] if found else ""
        return token

    def _match(self, pattern: str) -> re.Match[str] | None:
        """Consume the `pattern` and any blanks before it, and return the match; None if it is not next."""
        if found := re.match(rf"\s*{pattern}", self._rest):
            self._rest = self._rest[found.end() :]
        return found

    def display(self) -> str:
        """Consume the rest as a display, and return its checked LaTeX. Refuse bad mathematics.

        Several rows or cells are put into an aligned or a gathered environment.
        """
        rows = self._rows(("",))
        if len(rows) == 1 == len(rows[0]):
            return rows[0][0]
        return _environment("aligned" if any(len(row) > 1 for row in rows) else "gathered", "", rows)

    def sequence(self, ends: Collection[str], lacking: str = "") -> str:
        """Consume the tokens before the first of `ends`, and return their checked LaTeX.

        Bad mathematics raises an error. `lacking` is the message for a formula that ends too soon.
        """
        pieces: list[str] = []
        scripts = ""  # those that the last piece has
        while (token := self._peek()) not in ends:
            if not token or (lacking and token in ("}", r"\end", r"\right")):
                raise SymadjError(lacking)
            if token in more.FONT_SWITCHES:
                font = more.FONT_SWITCHES[self._take()]
                self._rest = self._rest.lstrip()
                pieces.append(f"{font}{{{self._nested(ends, lacking)}}}")
            elif script := self._script():
                side = "_" if script[0] == "_" else "^"
                if side in scripts and not (side == "^" and pieces[-1][0] == "'"):
                    raise SymadjError(
                        f"a symbol has two scripts with {side}. Group them, as in a{side}{{bc}}."
                    )
                is_bare = not pieces or pieces[-1] in (*SPACES, *more.STYLES)
                pieces.append("{}" + script if is_bare else script)
                scripts += side
            elif piece := self._atom():
                pieces.append(piece)
                scripts = ""
        return _joined(pieces)

    def _nested(self, ends: Collection[str], lacking: str) -> str:
        self._depth += 1
        if self._depth > limits.FORMULA_NESTING:
            raise SymadjError(f"it is nested deeper than the limit of {limits.FORMULA_NESTING}. Split it.")
        inside = self.sequence(ends, lacking)
        self._depth -= 1
        return inside

    def _script(self) -> str:
        """Consume a script, a prime or a degree sign, and return its LaTeX; "" if none comes next.

        A _ or ^ with no argument raises an error.
        """
        token = self._peek()
        if token in ("_", "^"):
            return self._take() + self._argument(token)
        if token[0] in _RAISED + _LOWERED:
            plain = unicodedata.normalize("NFKC", self._take()).replace("−", "-")
            return f"{'^' if token[0] in _RAISED else '_'}{{{plain}}}"
        script = {"°": r"^{\circ}", "'": "'", "″": "''", '"': "''"}.get(token, "")
        return script and self._take() and script

    def _argument(self, command: str) -> str:
        """Consume one argument of the command, and return it in braces. Refuse a missing or bad one."""
        token = self._peek()
        if token in ("", "}", "_", "^", "&", r"\\", r"\end", r"\right", "'"):
            raise SymadjError(f"{command} lacks an argument. Put it in braces after it.")
        if token == "{":
            return self._atom()
        self._depth += 1
        if self._depth > limits.FORMULA_NESTING:
            raise SymadjError(f"it is nested deeper than the limit of {limits.FORMULA_NESTING}. Split it.")
        inside = r"\circ" if token == "°" and self._take() else self._atom()
        self._depth -= 1
        return f"{{{inside}}}"

    def _atom(self) -> str:
        """Consume one character, group or command with its arguments, and return its checked LaTeX.

        What cannot stand in mathematics raises an error.
        """
        token = self._take()
        if token == "{":
            inside = self._nested(("}",), "a { has no }. Check the braces.")
            return f"{{{inside}{self._take()}"
        if token in _ALONE or (token.isascii() and token.isalnum()):
            return "\\ " if token == "~" else token
        if token in _STRAY:
            raise SymadjError(_STRAY[token])
        if token[0] == "\\":
            return self._command(token)
        if re.fullmatch(_LATIN, token):
            return rf"\textit{{{token}}}"
        raise SymadjError(f"{quoted(token)} cannot stand in mathematics. Write it outside the $ signs.")

    def _command(self, command: str) -> str:
        if command == r"\var":
            if not (key := self._match(r"\{([^{}\\]*)\}")):
                raise SymadjError(r"\var takes a name in braces, as in \var{a} or \var{a.sigma}.")
            return rf"\var{{{key[1].strip()}}}"
        if command in _TEXTS:
            return self._text(command)
        if command == r"\begin":
            return self._begun()
        if command in _SIZES:
            return self._sized(command)
        if command in more.NAMED_FUNCTIONS:
            return rf"\operatorname{{{command[1:]}}}"
        if command == r"\operatorname":
            if not (name := self._match(r"\*?\{((?:[A-Za-z0-9 ]|\\,)+)\}")):
                raise SymadjError(r"\operatorname takes letters in braces, as in \operatorname{diag}.")
            return rf"\operatorname{{{re.sub('[^A-Za-z0-9]', '', name[1])}}}"
        if command in ARGUMENTS:
            index = ""
            if command == r"\sqrt" and self._match(r"\["):
                index = f"[{{{self._nested((']',), 'a [ has no ]. Check the root.')}}}{self._take()}"
            return command + index + "".join(self._argument(command) for _ in range(ARGUMENTS[command]))
        if command == r"\hspace" and self._match(r"\*?\{[^{}\\]*\}"):
            return r"\quad"
        if command in more.WITHOUT_EFFECT:
            return ""
        if DANGEROUS.fullmatch(command):
            raise SymadjError(
                f"{command} is not allowed: it is no mathematics, but a program for TeX. Remove it."
            )
        close = suggestion(command, sorted(COMMANDS))
        remedy = (
            close.replace("\\\\", "\\") if close.startswith("Did") else "The manual lists the known ones."
        )
        raise SymadjError(f"unknown command {command}. {remedy}")

    def _sized(self, size: str) -> str:
        r"""Consume the bracket after a `size` such as \big, and return the LaTeX of both.

        After \left, it goes on to the bracket of its \right. A missing bracket or \right raises an error.
        """
        pieces = [size, self._bracket(size)]
        while size in (r"\left", r"\middle"):
            lacking = r"\left has no \right. Add one, or write \right. for an empty one."
            pieces += [self._nested((r"\middle", r"\right"), lacking), size := self._take()]
            pieces.append(self._bracket(size))
        return _joined(pieces)

    def _bracket(self, size: str) -> str:
        token = self._take()
        if (bracket := {"<": r"\langle", ">": r"\rangle"}.get(token, token)) not in _BRACKETS:
            raise SymadjError(rf"{size} needs a bracket after it, such as (, [ or \{{.")
        return bracket

    def _text(self, command: str) -> str:
        r"""Consume the braced words of a command such as \text, and return their LaTeX.

        Each word gets the command; blanks and signs go between them, as mathematics. A missing brace raises
        an error.
        """
        if not self._match(r"\{"):
            raise SymadjError(f"{command} takes its words in braces.")
        pieces, depth = [], 1
        while depth:
            if word := _WORD.match(self._rest):
                pieces.append(f"{command}{{{word[0]}}}")
                self._rest = self._rest[word.end() :]
            elif not self._rest:
                raise SymadjError("a { has no }. Check the braces.")
            elif self._rest[0].isspace():
                pieces.append("\\ ")
                self._rest = self._rest.lstrip()
            elif self._rest[0] in "{}":
                depth += 1 if self._take() == "{" else -1
            elif self._rest[0] == "$":
                pieces += [self._take()[1:], self._nested(("$",), _STRAY["$"]), self._take()[1:]]
            else:
                script = self._script()
                pieces.append("{}" + script if script else self._atom())
        return _joined(pieces) or "{}"

    def _begun(self) -> str:
        r"""Consume an environment, after its \begin, and return its whole checked LaTeX.

        An unknown name, a missing \end, or an array without its columns raises an error.
        """
        found = self._match(r"\{([A-Za-z]+)(\*?)\}")
        if not found or found[1] not in more.ENVIRONMENTS:
            typed = found[1] if found else self._rest[:20]
            raise SymadjError(f"unknown environment {quoted(typed)}. {suggestion(typed, more.ENVIRONMENTS)}")
        name, columns = found[1] + found[2], ""
        if found[1] == "array":
            if not (given := self._match(r"\{([ |]*[lcr][lcr |]*)\}")):
                raise SymadjError(r"an array needs its columns, as in \begin{array}{lcr}.")
            columns = given[1].replace(" ", "")
        lacking = rf"\begin{{{name}}} has no \end{{{name}}}. Add it, and check the braces before it."
        rows = self._rows((r"\end",), lacking, has_rules=bool(columns))
        if not self._match(rf"\\end\s*\{{{re.escape(name)}\}}"):
            raise SymadjError(lacking)
        return _environment(more.ENVIRONMENTS[found[1]], columns, rows)

    def _rows(self, ends: Collection[str], lacking: str = "", has_rules: bool = False) -> list[list[str]]:
        """Consume rows of cells up to one of the tokens `ends`, and return the LaTeX of each cell.

        Bad mathematics raises an error. `lacking` is the message for a formula that ends too soon. With
        `has_rules`, a row may start with a horizontal rule, which is kept in its first cell.
        """
        rows: list[list[str]] = [[]]
        while True:
            rule = r"\hline " if has_rules and not rows[-1] and self._match(r"(\\hline\b\s*)+") else ""
            rows[-1].append(rule + self._nested((*ends, "&", r"\\"), lacking))
            if self._peek() in ends:
                return rows[:-1] if rows[-1] == [""] and len(rows) > 1 else rows
            if self._take() == r"\\":
                self._match(r"\[ *-?[0-9.]+ *(?:pt|mm|cm|ex|em) *\]")
                rows.append([])


def _environment(name: str, columns: str, rows: list[list[str]]) -> str:
    """Return the LaTeX of an environment, with short rows padded. Refuse a row with too many columns.

    `columns` are those of an array. A single row of "gathered" comes back bare.
    """
    count = max(map(len, rows))
    most = len(columns.replace("|", "")) or {"cases": 2, "gathered": 1}.get(name, _MOST_COLUMNS)
    if count > most:
        raise SymadjError(f"a row has {count} columns, but there is room for {most}. Check its & signs.")
    if name == "gathered" and len(rows) == 1:
        return rows[0][0]
    last_rule = r" \\ \hline" if len(rows) > 1 and rows[-1] == [r"\hline "] else ""
    lines = (
        " & ".join(cell or "{}" for cell in row + [""] * (count - len(row)))
        for row in (rows[:-1] if last_rule else rows)
    )
    # At the start of a row, TeX would take [ and * for options.
    body = r" \\ ".join("{}" + line if line[:1] in ("[", "*") else line for line in lines)
    return rf"\begin{{{name}}}{columns and f'{{{columns}}}'} {body}{last_rule} \end{{{name}}}"
