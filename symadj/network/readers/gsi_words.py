"""This module splits Leica's GSI format into blocks of words.

A word has an index, a digit for the unit, a sign, and 8 or 16 characters.
"""

import math
import re
from dataclasses import dataclass

from symadj.errors import SymadjError, at, quoted
from symadj.network.packed_angles import unpacked
from symadj.units.digits import DMS
from symadj.units.quantity import Notation, read_quantity
from symadj.units.unit import DEGREE, GON, METRE, Unit, read_unit

_HEAD = r"(\d\d)([\d.]{4})([-+])"
_WORD = re.compile(rf"\*?{_HEAD}(\S{{16}}|.{{8}}(?=\s+\*?\d\d[\d.]{{4}}[-+]|$)|.{{16}})(?:\s+|$)")
_POINT = "11"  # which starts a block
_OF_LEVELS = ("33", "57")  # the indices that go on in a third digit
_LENGTHS = {"0": ("m", 3), "1": ("ft", 3), "6": ("m", 4), "7": ("ft", 4), "8": ("m", 5)}  # and their decimals
_SEXAGESIMAL = "4"
_TURNS = {"2": 400e5, "3": 360e5, "5": 6400e4}  # last digits in a full turn: of gon, degrees and mil


@dataclass(frozen=True)
class Word:
    """A Word holds one field of a GSI line, as text. Its `index` says what the data mean."""

    index: str
    unit: str
    sign: str
    data: str

    @property
    def length_unit(self) -> Unit:
        return read_unit(_LENGTHS[self.unit][0]) if self.unit in _LENGTHS else METRE

    @property
    def notation(self) -> Notation:
        return DMS if self.unit == _SEXAGESIMAL else Notation(DEGREE if self.unit == "3" else GON, 0)

    def _number(self) -> float:
        """Return the data as a signed number, or NaN for the dashes of a word that was not filled.

        Any other data is refused.
        """
        if re.fullmatch(r"[0 ]*-+", self.data):
            return math.nan
        if not re.fullmatch(r" *[0-9]+(\.[0-9]*)?", self.data):
            raise SymadjError(f"word {self.index} holds {quoted(self.data)}, which is no number. Correct it.")
        return float(self.sign + self.data.strip())

    def _wrong_unit(self, what: str) -> SymadjError:
        """Return the error for a unit digit that does not suit `what`, such as "a length"."""
        return SymadjError(
            f"word {self.index} has the unit digit {quoted(self.unit)}, which is not that of {what}. Export "
            "the file again."
        )

    def length(self, usual: Unit | None = None) -> float:
        """Return the word's length in metres, or NaN if it was not filled.

        A word that names no unit of length, as in a code block, is in the `usual` unit: in thousandths,
        unless it has a decimal point. Without `usual`, such a word is refused.
        """
        if math.isnan(number := self._number()):
            return number
        if self.unit in _LENGTHS:
            unit, decimals = self.length_unit, _LENGTHS[self.unit][1]
        elif usual is not None:
            unit, decimals = usual, 3
        else:
            raise self._wrong_unit("a length")
        return (number if "." in self.data else number / 10.0**decimals) * unit.size

    def angle(self) -> float:
        """Return the word's angle in radians, or NaN if it was not filled.

        A word whose unit is not that of an angle, or that is over a full turn, is refused.
        """
        if math.isnan(number := self._number()):
            return number
        if self.unit == _SEXAGESIMAL and abs(number) <= 360e5:
            return read_quantity(unpacked(f"{number / 1e5:.5f}"), rounded_sixty=True).si
        if abs(number) > _TURNS.get(self.unit, -1):
            raise self._wrong_unit(f"an angle such as {quoted(self.data)}")
        return number / _TURNS[self.unit] * math.tau


@dataclass(frozen=True)
class Block:
    """A Block holds the words of one record by their index. A missing word reads as NaN or as no text."""

    line: int
    words: dict[str, Word]

    def text(self, index: str) -> str:
        """Return the data of the word `index` without leading zeros, or "" if the block lacks it.

        Data that is all zeros or blank gives "0".
        """
        return (self.words[index].data.strip().lstrip("0") or "0") if index in self.words else ""

    def length(self, index: str) -> float:
        return self.words[index].length() if index in self.words else math.nan

    def angle(self, index: str) -> float:
        return self.words[index].angle() if index in self.words else math.nan


def blocks_of(text: str) -> list[Block]:
    """Split a GSI file's `text` into blocks. A new line, a point's id or a repeated index starts one.

    Text that is not made of GSI words is refused, with its line.
    """
    blocks: list[Block] = []
    for line, content in enumerate(text.split("\n"), 1):
        with at(f"line {line}"):
            for count, word in enumerate(_words_of(content.strip())):
                if not count or word.index == _POINT or word.index in blocks[-1].words:
                    blocks.append(Block(line, {}))
                blocks[-1].words[word.index] = word
    return blocks


def _words_of(line: str) -> list[Word]:
    words, start = [], 0
    while start < len(line):
        if not (found := _WORD.match(line, start)):
            raise SymadjError(
                f"{quoted(line[start : start + 24])} is no GSI word, which is like 21.322+16901313. Export "
                "the file again as GSI-8 or GSI-16, or correct the line."
            )
        index, about, sign, data = found.groups()
        if index in _OF_LEVELS and about[0] != ".":
            index += about[0]
        words.append(Word(index, about[-1], sign, data))
        start = found.end()
    return words
