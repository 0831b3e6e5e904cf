"""This module turns a formula as people write it by hand into formula text.

It reads such forms as b cos α, ab, cos²α, πR, d1, â, |a| and √2.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from symadj.document.greek import GREEK
from symadj.document.render.unicode_math import one_line
from symadj.errors import SymadjError, quoted
from symadj.formulas.functions import FUNCTIONS, spellings
from symadj.formulas.parse import SIDE_BY_SIDE
from symadj.units.signs import plain_signs

_DIGITS = r"(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)"
_NUMBER = re.compile(rf"(?:{_DIGITS} ?[°′″](?![CF]\b) ?)+|{_DIGITS}(?:[eE][-+]?[0-9]+)?")
_POWER = r"(?:\^-?[0-9](?![0-9.]))?"
_USUAL_UNIT = re.compile(rf"(?:[mcdk]?m|m?rad|m?gon|cc|ppm|ft|ha|°[CF]|%|‰)(?![^\W\d]|_){_POWER}")
_MEASURED = re.compile(r"(?:^|[-+=(*] ?)[0-9]+[.,]?[0-9]+$")
_WORD = re.compile(rf"[^\W\d]+{_POWER}")
_VARIANTS = str.maketrans({"ϕ": "φ", "ϑ": "θ", "ϵ": "ε", "∆": "Δ", "µ": "μ", "ℓ": "l", "{": "(", "}": ")"})
_SIGNS = str.maketrans("·×⋅∙÷[]", "****/()")
_LOGIC = ("and", "or", "not")
_LONGEST = 2000  # characters; nobody writes more by hand


@dataclass(frozen=True)
class _Piece:
    kind: str  # "name", "number", "function", or the sign itself
    text: str


class _NotHandwriting(Exception):
    """The text cannot be read as handwriting. The strict reader then says best what is amiss."""


def _plain(text: str) -> str:
    """Return the text without hats, and with one spelling for each sign.

    Raised and lowered characters are put on the line, and those that were raised follow a ^.
    """
    text = re.sub(r"(?<![^\W\d])hat\((\w+)\)|(?<=\w)_?hat(?![^\W\d_])", r"\1", plain_signs(text))
    letters, is_raised = [], False
    for character in unicodedata.normalize("NFD", text).replace("\u0302", ""):
        form = unicodedata.decomposition(character)
        is_script = form.startswith(("<super>", "<sub>"))
        if form.startswith("<super>") and not is_raised:
            letters.append("^")
        is_raised = form.startswith("<super>")
        letters.append(unicodedata.normalize("NFKC", character) if is_script else character)
    return unicodedata.normalize("NFC", "".join(letters)).translate(_VARIANTS).translate(_SIGNS)


def _spellings_of(name: str, latex: str) -> list[str]:
    """Return the ways in which a name may be written by hand, the surest first.

    They are Delta_h_1, Δ_h_1, Δh_1, the form that its `latex` prints as, and these with no underscore at all.
    """
    greek = re.sub("[A-Za-z]+", lambda word: GREEK.get(word[0], word[0]), name)
    forms = [name, greek, greek.replace("Δ_", "Δ"), "".join(one_line(latex).split())]
    forms += [form.replace("__", "^") for form in forms[:3]]
    forms = [*map(_plain, forms)]
    return [*forms, *(form.replace("_", "") for form in forms), *(re.sub("[_^]", "", form) for form in forms)]


class Handwriting:
    """This class reads handwritten formulas in the names of one problem.

    `symbols` gives each name's LaTeX. The names in `angles` tell a·cos α from the arccosine.
    """

    def __init__(self, symbols: Mapping[str, str], angles: Collection[str] = ()) -> None:
        self._angles, self._has_a = angles, "a" in symbols
        self._words: dict[str, _Piece] = {name: _Piece("name", name) for name in symbols}
        ranked: dict[str, list[tuple[int, str]]] = {}
        for name, latex in symbols.items():
            for rank, spelling in enumerate(_spellings_of(name, latex)):
                ranked.setdefault(spelling, []).append((rank, name))
        for spelling, owners in ranked.items():
            best = {name for rank, name in owners if rank == min(owners)[0]}
            if len(best) == 1 and spelling:
                self._words.setdefault(spelling, _Piece("name", best.pop()))
        others = {word: _Piece("function", word) for word in spellings()} | {"√": _Piece("function", "sqrt")}
        others |= {word: _Piece("name", "pi") for word in ("pi", "π")}
        self._words = others | {word: _Piece(word, f" {word} ") for word in _LOGIC} | self._words
        self._longest = max(map(len, self._words))

    def formula_text(self, written: str) -> str | None:
        """Return the handwritten formula as strict formula text, or None if it is too long or cannot be read.

        A formula with two readings, such as sin α/2, raises a SymadjError.
        """
        if len(written) > _LONGEST:
            return None
        try:
            return _PieceJoiner(self._pieces(" ".join(_plain(written).split())), written).whole()
        except (_NotHandwriting, RecursionError):
            return None

    def _pieces(self, text: str) -> list[_Piece]:
        """Split the text into numbers with their units, names, functions and signs.

        Letters that spell no known words raise _NotHandwriting, and those with two readings a SymadjError.
        """
        pieces: list[_Piece] = []
        place = 0
        while place < len(text):
            if text[place] == " ":
                place += 1
            elif found := _NUMBER.match(text, place):
                end = found.end() if found[0][-1] in " °′″" else self._end_of_unit(text, found.end())
                pieces.append(_Piece("number", text[place:end].strip()))
                place = end
            elif text[place].isalpha() or text[place] == "√":
                if not (run := self._run(text, place, {})):
                    raise _NotHandwriting
                pieces += run[1]
                place = run[0]
            else:
                pieces.append(_Piece(text[place], text[place]))
                place += 1
        return self._with_factor_a(pieces)

    def _end_of_unit(self, text: str, place: int) -> int:
        """Return where the unit ends that follows a number at `place`, or `place` itself if none follows.

        Names go before units, so that 2ab is no two attobarns; but mm is not m times m. In 1.50 m, the
        strict reader decides between the unit and the name.
        """
        while True:
            start = place + (text[place : place + 1] == " ")
            if found := _USUAL_UNIT.match(text, start):
                if found[0].partition("^")[0] in self._words:
                    is_measure = start > place and _MEASURED.search(text, 0, place)
                    return found.end() if is_measure and not text[found.end() :][:1].isdigit() else place
            elif not (found := _WORD.match(text, start)) or self._run(text, start, {}):
                return place
            place = found.end()

    def _run(
        self, text: str, place: int, known: dict[int, tuple[int, list[_Piece]] | None]
    ) -> tuple[int, list[_Piece]] | None:
        """Split the letters that stand together from `place` on into the fewest known words.

        Return where they end and those words, or None if there is no reading. Two equally good readings are
        refused. The result is cached in `known`, by `place`.
        """
        if place not in known:
            readings = []
            for end in range(min(place + self._longest, len(text)), place, -1):
                piece, following = self._words.get(text[place:end]), text[end : end + 1]
                is_cut_short = following in ("_", "′") or (
                    following.isdigit() and piece and piece.kind == "name"
                )
                if piece is None or is_cut_short:
                    continue
                if not following.isalpha():
                    readings.append((end, [piece]))
                elif rest := self._run(text, end, known):
                    readings.append((rest[0], [piece, *rest[1]]))
            readings.sort(key=lambda reading: (-reading[0], len(reading[1])))
            if len(readings) > 1 and len({(end, len(words)) for end, words in readings[:2]}) == 1:
                raise SymadjError(
                    f"{quoted(text[place : readings[0][0]])} has two readings. Put * between the factors."
                )
            known[place] = readings[0] if readings else None
        return known[place]

    def _with_factor_a(self, pieces: list[_Piece]) -> list[_Piece]:
        """Split acos, asin or atan before an angle into the name a and a function, if a is declared.

        No one takes the arccosine of an angle, so acos α is a·cos α.
        """
        found: list[_Piece] = []
        for place, piece in enumerate(pieces):
            if self._has_a and piece.kind == "function" and piece.text in ("asin", "acos", "atan"):
                following = [later.text for later in pieces[place + 1 : place + 4] if later.kind != "("]
                if following and following[0] in self._angles:
                    found += [_Piece("name", "a"), _Piece("function", piece.text[1:])]
                    continue
            found.append(piece)
        return found


class _PieceJoiner:
    """This class joins a formula's pieces, and puts in the signs and the brackets that a hand leaves out."""

    def __init__(self, pieces: list[_Piece], written: str) -> None:
        self._rest, self._written = pieces[::-1], written

    def _next(self, ahead: int = 1) -> str:
        """Return the kind of the next piece, or of the one so far `ahead`, or "" beyond the end."""
        return self._rest[-ahead].kind if len(self._rest) >= ahead else ""

    def whole(self, closing: str = "") -> str:
        """Consume the pieces through the `closing` bracket, or to the end, and return their formula text.

        The bracket is left out, and adjacent factors get an invisible times. A missing bracket, or a number
        right after a factor, raises _NotHandwriting.
        """
        text, is_after_factor = "", False
        while self._next() != closing or (closing == "|" and not is_after_factor):
            if not self._rest:
                raise _NotHandwriting
            if is_factor := self._next() in ("name", "number", "function", "(", "|"):
                if is_after_factor and self._next() == "number":  # "1 250" and "a 2" have no sure reading
                    raise _NotHandwriting
                text += (SIDE_BY_SIDE if is_after_factor else "") + self._factor()
            else:
                text += self._rest.pop().text
                text += " " if text[-1] == "," else ""
            is_after_factor = is_factor
        if closing:
            self._rest.pop()
        return text

    def _factor(self) -> str:
        base = self._atom()
        return base + self._power()

    def _power(self) -> str:
        """Consume a ^ and its exponent, and return their text, or "" if no ^ comes next."""
        if self._next() != "^":
            return ""
        self._rest.pop()
        sign = self._rest.pop().text if self._next() in ("-", "+") else ""
        return f"^{sign}{self._factor()}"

    def _atom(self) -> str:
        if self._next() not in ("name", "number", "function", "(", "|"):
            raise _NotHandwriting
        piece = self._rest.pop()
        if piece.kind in ("(", "|"):
            return f"({self.whole(')')})" if piece.kind == "(" else f"abs({self.whole('|')})"
        return self._call(piece.text) if piece.kind == "function" else piece.text

    def _call(self, function: str) -> str:
        """Consume a function's power and argument, and return the call. A power of -1 means the inverse
        function.
        """
        power, name = self._power(), spellings()[function].name
        if power in ("^-1", "^(-1)") and f"a{name}" in FUNCTIONS:
            function, power = f"a{name}", ""
        if self._next() == "(":
            call = function + self._atom()
        else:
            call = f"{function}({self._bare_argument(is_root=name == 'sqrt')})"
        return f"({call}{power})" if power else call

    def _bare_argument(self, is_root: bool) -> str:
        """Consume and return an argument that has no brackets: one factor, or a whole multiple such as 2α.

        A root takes only one factor. After any other function, a division as in sin α/2 is refused as
        ambiguous.
        """
        is_multiple = self._next() == "number" and self._rest[-1].text.isdigit() and self._next(2) == "name"
        argument = f"{self._atom()}*{self._factor()}" if is_multiple and not is_root else self._factor()
        if not is_root and (self._next(), self._next(2)) == ("/", "number"):
            raise SymadjError(
                f"in {quoted(self._written)}, the division may belong to the function or not. Add brackets."
            )
        return argument
