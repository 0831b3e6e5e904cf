"""This module parses formula text into a tree. Nothing here runs Python."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput
from lark.lexer import Lexer

from symadj import limits
from symadj.errors import SymadjError, quoted, refuse_unknown, suggestion
from symadj.formulas.bounds import check_bounds
from symadj.formulas.functions import FUNCTIONS, spellings
from symadj.formulas.names import NAME, canonical
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    Pi,
    Power,
    Product,
    Sum,
    negated,
)
from symadj.units.quantity import read_quantity
from symadj.units.signs import plain_signs
from symadj.units.unit import AmbiguousUnit, is_constant, read_unit

_GRAMMAR = r"""
?start: sum
?sum: first | first (SIGN first)+ -> add
?first: product | SIGN product -> lead
?product: power | power (TIMES signed)+ -> multiply
?signed: power | SIGN signed -> sign
?power: atom | atom _POWER signed -> raised
?atom: LEAF -> leaf | _OPEN sum _CLOSE -> bracket | FUNCTION _OPEN sum (_COMMA sum)* _CLOSE -> call
"""
_CONDITIONS = r"""
%extend atom: IF _OPEN either _COMMA sum (_COMMA sum)? _CLOSE -> call
?either: both (_OR both)*
?both: truth (_AND truth)*
?truth: sum (RELATION sum)+ -> compare | _NOT truth -> deny | _OPEN either _CLOSE
"""
_TOKENS = "%declare SIGN TIMES _POWER LEAF _OPEN _CLOSE _COMMA FUNCTION IF RELATION _AND _OR _NOT"
_WORDS = {"and": "_AND", "or": "_OR", "not": "_NOT"}
_RELATION = re.compile("[<>=!]=|[<>=≤≥≠]")
_RELATIONS = {"<": "less", "<=": "at_most", "≤": "at_most", ">": "greater", ">=": "at_least", "≥": "at_least"}
_MAY_CHOOSE = re.compile(r"(?<![^\W\d])if ?\(")
_DECIMAL_COMMA = re.compile(r"(?<![\w.^])[0-9]+,[0-9]")
SIDE_BY_SIDE = "\u2062"  # Unicode's invisible times: a product with no sign, as in 2b
AS_UNIT = "\u2063"  # Unicode's invisible separator: the next word is a unit, even if it is a declared name
_OPERATORS = {"+": "SIGN", "-": "SIGN", "*": "TIMES", "/": "TIMES", "^": "_POWER", ",": "_COMMA"}
_OPERATORS |= {";": "_COMMA", "(": "_OPEN", ")": "_CLOSE", "[": "_OPEN", "]": "_CLOSE", SIDE_BY_SIDE: "TIMES"}
_SIGNS = str.maketrans("·×⋅∙÷∆", "****/Δ")
_NAME = re.compile(NAME)
_BRACKET_AHEAD = re.compile(r"\s*\(")
_UNIT_POWER = r"(?: ?\^ ?(?:-?\d(?:\.\d{1,3})?(?![\d.])|\(-?\d(?:/[1-9])?\)))?"
_UNIT_AHEAD = re.compile(rf" ?{AS_UNIT}?(°[CF]|[%‰℃℉]|[^\W\d]\w*){_UNIT_POWER}")
_UNIT_GOES_ON = re.compile(rf"[/*]{AS_UNIT}?([^\W\d]\w*){_UNIT_POWER}")
_POWER_OF_TEN = re.compile(r"10 ?\^ ?(?:([-+]?[0-9]+)|\(([-+]?[0-9]+)\))(?P<mark> ?[°′″](?![CF]\b))?")
_IN_BRACES = re.compile(r"\{([^{}]*)\}")


def _literal_pattern(decimal_marks: str) -> re.Pattern[str]:
    """Return the pattern of a number or a sexagesimal angle that may have any of these decimal marks."""
    digits = rf"(?:[0-9]+(?:[{decimal_marks}][0-9]+|\.)?|\.[0-9]+)"
    return re.compile(rf"(?P<angle>(?:{digits} ?[°′″](?![CF]\b) ?)+)|{digits}(?:[eE][-+]?[0-9]+)?")


_LITERAL = {False: _literal_pattern(".,"), True: _literal_pattern(".")}


class _Scanner:
    """A scanner yields the tokens of one formula.

    Beside a declared name m, "2 m" is a product, unless it stands in braces or its m is marked `AS_UNIT`.
    """

    def __init__(self, text: str, names: Collection[str], decimal_marks: str, binds_tightly: bool) -> None:
        self.text, self.names, self.decimal_marks, self.binds_tightly = (
            text,
            names,
            decimal_marks,
            binds_tightly,
        )
        self.functions = spellings()
        self.is_dividing = [False]  # whether the last sign at each depth of brackets was /
        self.position = 0
        self.brackets: list[bool] = []  # whether commas part arguments in each open bracket

    def __iter__(self) -> Iterator[Token]:
        previous, chain = Token("", ""), 0
        while self.position < len(self.text):
            start, character = self.position, self.text[self.position]
            if character == " ":
                self.position += 1
                continue
            token = self._operator(previous) if character in _OPERATORS else self._operand()
            token.start_pos = start
            self._refuse_unit_in_exponent(token)
            is_after_number = previous.type == "LEAF" and isinstance(previous.value, Literal)
            if is_after_number and (token.type in ("FUNCTION", "IF") or isinstance(token.value, Name | Pi)):
                yield self._side_by_side(start)
            # a^b^c and - - -a nest without brackets
            is_between = token.type in ("TIMES", "_COMMA", "_AND", "_OR")
            chain = 0 if is_between or (token.type == "SIGN" and _ends_operand(previous)) else chain
            chain += token.type in ("_POWER", "SIGN", "_NOT")
            if max(chain, len(self.brackets)) > limits.FORMULA_NESTING:
                raise SymadjError(
                    f"the formula is nested deeper than the limit of {limits.FORMULA_NESTING}. "
                    "Name its parts as auxiliary quantities."
                )
            yield (previous := token)

    def _refuse_unit_in_exponent(self, token: Token) -> None:
        """Refuse a^2 ppm, whose unit would count as part of the exponent."""
        has_unit = isinstance(token.value, Literal) and token.value.quantity.unit.symbols
        if has_unit and self.text[: token.start_pos].rstrip("+- ").endswith("^"):
            raise SymadjError(
                f"the exponent {quoted(self.text[token.start_pos : self.position])} has a unit. "
                "Write the unit with a number of its own, as in a^2*(1 ppm)."
            )

    def _side_by_side(self, position: int) -> Token:
        """Return the operator between factors with no sign: *, or / if they bind tightly after a division."""
        return Token("TIMES", "/" if self.binds_tightly and self.is_dividing[-1] else "*", position)

    def _operator(self, previous: Token) -> Token:
        """Consume the operator or bracket at the current position, and return its token.

        It also updates the record of open brackets, and of whether a division is under way in each.
        """
        character = self.text[self.position]
        self.position += 1
        kind = _OPERATORS[character]
        if character == SIDE_BY_SIDE:
            return self._side_by_side(self.position)
        if kind == "_OPEN":
            self.brackets.append(previous.type in ("FUNCTION", "IF") and self._has_commas(previous.value))
            self.is_dividing.append(False)
        elif kind == "_CLOSE" and self.brackets:
            self.brackets.pop()
            self.is_dividing.pop()
        elif kind in ("TIMES", "_COMMA") or (kind == "SIGN" and _ends_operand(previous)):
            self.is_dividing[-1] = character == "/"
        return Token(kind, character)

    def _has_commas(self, function: str) -> bool:
        """Tell whether commas part the arguments that start at the current position.

        Beside a semicolon, or in a function of one argument, 1,5 is a number. A doubtful case is refused.
        """
        row, inside = FUNCTIONS[function], _outside_brackets(self.text[self.position :])
        if row.arguments == 1 or ";" in inside:
            return False
        is_doubtful = inside.count(",") > 1 and (self.decimal_marks == "," or ", " in inside)
        if (row.takes_more or row.optional) and is_doubtful and (found := _DECIMAL_COMMA.search(inside)):
            raise SymadjError(
                f"in {function}(…), {quoted(found[0])} may be one number or two. "
                "Part the arguments with ; or put a space after each comma between them."
            )
        return True

    def _operand(self) -> Token:
        """Consume the number, name, function, comparison sign or word of logic here, and return its token.

        An undeclared name, an unknown function, a function without brackets and any other character are
        refused.
        """
        if found := _RELATION.match(self.text, self.position):
            self.position, self.is_dividing[-1] = found.end(), False
            return Token("RELATION", found[0])
        if found := _IN_BRACES.match(self.text, self.position):
            self.position, inside = found.end(), found[1].strip()
            if inside in _WORDS:
                return Token(_WORDS[inside], inside)
            return Token("LEAF", Pi()) if inside in ("pi", "π") else self._literal(inside)
        if quantity := self._power_with_unit():
            return self._literal(quantity)
        if found := _LITERAL[bool(self.brackets) and self.brackets[-1]].match(self.text, self.position):
            self.position = found.end()
            return self._literal(f"{found[0]} {'' if found['angle'] else self._unit()}")
        found = _NAME.match(self.text, self.position)
        if not found:
            raise _misplaced(self.text, self.position)
        self.position = found.end()
        name = canonical(found[0])
        if name in _WORDS and name not in self.names:
            self.is_dividing[-1] = False
            return Token(_WORDS[name], name)
        if _BRACKET_AHEAD.match(self.text, self.position):
            if name in self.names and name not in self.functions:
                raise SymadjError(f"{name} is a quantity, not a function. To multiply, write {name}*(…).")
            refuse_unknown([name], self.functions, "function")
            return Token("IF" if name == "if" else "FUNCTION", self.functions[name].name)
        if name in self.names:
            return Token("LEAF", Name(name))
        if name == "pi":
            return Token("LEAF", Pi())
        if name in self.functions:
            raise SymadjError(
                f"{name} needs its argument in brackets: {name}(x), and {name}(x)^2 for a power."
            )
        raise undeclared(name, self.names)

    def _literal(self, text: str) -> Token:
        decimal_marks = self.decimal_marks if "," in text and self.decimal_marks == "," else ""
        return Token("LEAF", Literal(read_quantity(text, decimal_marks)))

    def _power_with_unit(self) -> str:
        """Consume a power of ten with a unit, as in 6.4*10^3 m, and return it as a quantity's text, or ""."""
        start = self.position
        if found := _POWER_OF_TEN.match(self.text, start):
            self.position = found.end()
            if unit := found["mark"] or self._unit():
                return f"1e{found[1] or found[2]} {unit}"
        self.position = start
        return ""

    def _unit(self) -> str:
        """Consume the unit that follows a number, and return its text, which may be empty.

        A declared name is no unit unless it is marked as one, and neither are Pint's constants: in 2 alpha, a
        declaration is missing. An ambiguous unit is refused.
        """
        start, pattern = self.position, _UNIT_AHEAD
        while found := pattern.match(self.text, self.position):
            word = canonical(found[1].rstrip("0123456789"))  # m2 is m²
            is_name = word in self.names or canonical(found[1]) in self.names or re.search(r"\d", word)
            if (
                (is_name and AS_UNIT not in found[0])
                or word in ("pi", *_WORDS)
                or _BRACKET_AHEAD.match(self.text, found.end())
            ):
                break
            try:
                read_unit(found[1])
            except AmbiguousUnit:
                raise
            except SymadjError:
                break
            if is_constant(word):
                break
            self.position, pattern = found.end(), _UNIT_GOES_ON
        return self.text[start : self.position].replace(AS_UNIT, "")


def _outside_brackets(text: str) -> str:
    """Return the text up to the first unmatched closing bracket, with _ for each character in
    inner brackets.
    """
    kept, depth = [], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if depth < 0:
            break
        kept.append("_" if depth else character)
    return "".join(kept)


def sides_of(text: str) -> list[str]:
    """Split an equation's text at each = or == outside brackets. <=, >= and != do not split it."""
    cuts = [found.span() for found in re.finditer("(?<![<>!])==?", _outside_brackets(text))]
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


def _ends_operand(token: Token) -> bool:
    return token.type in ("LEAF", "_CLOSE")


class _GivenTokens(Lexer):
    """This lexer hands Lark the tokens that a `_Scanner` has made."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, scanner: _Scanner) -> Iterator[Token]:  # type: ignore[override]
        return iter(scanner)


class _Build(Transformer[Token, Node]):
    """This transformer builds a node for each rule of the grammar.

    A leading sign travels as (sign, node), so that -a + b is one flat sum.
    """

    def leaf(self, parts: list[Any]) -> Any:
        return parts[0].value

    def lead(self, parts: list[Any]) -> tuple[int, Node]:
        """Return a term with a leading + or - as (sign, node).

        A negative temperature keeps its sign inside.
        """
        sign, node = int(f"{parts[0]}1"), parts[1]
        if sign < 0 and isinstance(node, Literal) and node.quantity.unit.offset:  # -5 °C is not -(278.15 K)
            return 1, Literal(replace(node.quantity, magnitude=-node.quantity.magnitude))
        return sign, node

    def bracket(self, parts: list[Any]) -> Node:
        return _with_sign_applied(parts[0])

    def sign(self, parts: list[Any]) -> Node:
        return _with_sign_applied(self.lead(parts))

    def add(self, parts: list[Any]) -> Node:
        sign, first = parts[0] if isinstance(parts[0], tuple) else (1, parts[0])
        return Sum(
            (first, *map(_with_sign_applied, parts[2::2])),
            (sign, *(int(f"{token}1") for token in parts[1::2])),
        )

    def multiply(self, parts: list[Any]) -> Node:
        return Product(tuple(parts[::2]), (1, *(1 if token == "*" else -1 for token in parts[1::2])))

    def raised(self, parts: list[Any]) -> Node:
        return Power(*parts)

    def compare(self, parts: list[Any]) -> Node:
        """Return the condition of a chain of comparisons: a < x < b is a < x and x < b."""
        found: list[Node] = []
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            comparison = Call(
                _RELATIONS.get(sign, "equal"), (_with_sign_applied(left), _with_sign_applied(right))
            )
            found.append(self.deny([comparison]) if sign in ("!=", "≠") else comparison)
        return self.both(found) if len(found) > 1 else found[0]

    def deny(self, parts: list[Node]) -> Node:
        return Call("not", tuple(parts))

    def both(self, parts: list[Node]) -> Node:
        return Call("and", tuple(parts))

    def either(self, parts: list[Node]) -> Node:
        return Call("or", tuple(parts))

    def call(self, parts: list[Any]) -> Node:
        function, arguments = str(parts[0]), tuple(map(_with_sign_applied, parts[1:]))
        if not (row := FUNCTIONS[function]).accepts(len(arguments)):
            raise SymadjError(f"{function} takes {row.arguments} argument(s), not {len(arguments)}.")
        return Call(function, arguments)


def _with_sign_applied(term: Node | tuple[int, Node]) -> Node:
    """Return a (sign, node) pair as one node, negated if the sign is negative.

    A node is returned as it is.
    """
    if isinstance(term, tuple):
        return negated(term[1]) if term[0] < 0 else term[1]
    return term


@cache
def _parser(with_conditions: bool) -> Any:
    """Return the parser, whose grammar has if(…) only `with_conditions`.

    Few formulas have conditions, and the larger grammar takes longer to build.
    """
    grammar = _GRAMMAR + (_CONDITIONS if with_conditions else "") + _TOKENS
    return Lark(grammar, parser="lalr", lexer=_GivenTokens, transformer=_Build())


def plain_formula(text: str) -> str:
    """Return formula text with one spelling for each sign, and with single blanks."""
    text = plain_signs(" ".join(unicodedata.normalize("NFC", text).split()))
    return " ".join(text.translate(_SIGNS).replace("√", " sqrt").split())


def parse_formula(
    text: str, names: Collection[str], decimal_marks: str = "", binds_tightly: bool = False
) -> Node:
    """Return the tree of formula text in the declared `names`.

    `decimal_marks` are those that the problem's numbers show. With `binds_tightly`, a/2b is a/(2b), not
    (a/2)b. Bad syntax, an undeclared name, and a formula over the limits of length, nesting or exponents are
    refused.
    """
    if len(text) > limits.FORMULA_LENGTH:
        raise SymadjError(
            f"the formula is longer than the limit of {limits.FORMULA_LENGTH} characters. "
            "Name its parts as auxiliary quantities."
        )
    text = plain_formula(text)
    parser = _parser(bool(_MAY_CHOOSE.search(text)))
    try:
        node = _with_sign_applied(parser.parse(_Scanner(text, names, decimal_marks, binds_tightly)))
    except UnexpectedInput as error:
        token: Any = getattr(error, "token", None)
        if token.type == "$END":
            raise SymadjError(f"{quoted(text)} ends too soon. Add the missing term or bracket.") from None
        raise _misplaced(text, token.start_pos) from None
    check_bounds(node)
    return node


def undeclared(name: str, names: Collection[str]) -> SymadjError:
    """Return the error which says that `name` is not declared, and offers the nearest of `names`."""
    return SymadjError(f"{quoted(name)} is not declared. {suggestion(name, names) or 'Declare it first.'}")


def _misplaced(text: str, position: int) -> SymadjError:
    """Return the error that shows at which position the formula cannot be read."""
    excerpt = f"{text[max(position - 25, 0) : position]}▸{text[position : position + 25]}"
    return SymadjError(
        f"cannot read the formula at character {position + 1}: {quoted(excerpt)}. "
        "Use + - * / ^ and round brackets, with * between factors."
        + (" A choice is written as if(a < b, then, otherwise)." if _MAY_CHOOSE.search(text) else "")
    )
