"""This module decides whether a word after a number is a unit or the declared name that is spelt alike.

In "m + 1.50 m", the second m is the metre. In "2 a + 2 b", a is no are. Dimensions decide first, and then the
way in which the number is written.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod

from symadj.errors import Notice
from symadj.formulas.parse import AS_UNIT
from symadj.units.dimension import LENGTH, Dimension
from symadj.units.unit import KNOWN, Unit, read_unit

# Pint has a unit for nearly every letter, but nobody who writes 2 b means two barns.
_USUAL = {*KNOWN, *"s ms min h d yr g kg t N kN J W V A Hz bar in yd mi".split()}
_FACTOR = r"[^\W\d]\w*(?: ?\^ ?(?:-?\d(?![\d.])|\(-?\d(?:/\d)?\)))?"
# A unit goes on after a / or before a negative power. In 2 ppm*d, the * multiplies.
_NUMBER_AND_WORDS = re.compile(
    rf"\{{[^{{}}]*\}}|[^\W\d]\w*|(?P<number>(?:10\^\(?-?)?[0-9.]*[0-9](?:,[0-9]+)?(?:[eE][-+]?[0-9]+)?\.?)"
    rf"(?P<gap> ?)(?P<words>{_FACTOR}(?:(?:/|\*(?=\w+\^-)){_FACTOR})*)?"
)
_COEFFICIENT = re.compile(r"[0-9]+|0?[.,](?:5|25|75)")
_MEASURE = re.compile(r"[01]|[0-9]*[.,][0-9]*0")  # nobody multiplies by 1 or by 1.50
_MOST_READINGS = 128


@dataclass(frozen=True)
class Clash:
    """A clash is a number that is followed by declared names which are also units."""

    text: str
    number: str
    is_spaced: bool
    is_whole: bool  # nothing else stands on its side
    places: tuple[int, ...]  # of the names in the formula
    names: tuple[str, ...]


Reading = tuple[int, ...]  # how many names of each clash are units


def clashes_in(text: str, names: Collection[str]) -> list[Clash]:
    """Return each number in the formula's text that is followed by declared names which are also usual units.

    The text must have plain signs. Exponents, and what stands in braces, are passed over.
    """
    clashes = []
    for found in _NUMBER_AND_WORDS.finditer(text):
        if not found["words"] or text[: found.start()].rstrip("- ").endswith("^"):
            continue
        both = {}
        for word in re.finditer(r"[^\W\d]\w*", found["words"]):
            if word[0] not in _USUAL or text[found.start("words") + word.end() :].startswith("("):
                break
            if word[0] in names:
                both[found.start("words") + word.start()] = word[0]
        if both:
            is_whole = found[0] in (side.strip().lstrip("+- ") for side in text.split("="))
            clashes.append(
                Clash(found[0], found["number"], bool(found["gap"]), is_whole, (*both,), (*both.values(),))
            )
    return clashes


def marked(text: str, clashes: list[Clash], reading: Reading) -> str:
    """Return the text with a mark for the parser before each name that the reading takes for a unit."""
    places = [place for clash, count in zip(clashes, reading, strict=True) for place in clash.places[:count]]
    for place in reversed(places):
        text = text[:place] + AS_UNIT + text[place:]
    return text


@dataclass(frozen=True)
class UnitOrName:
    """This class chooses among the readings of a formula.

    `dimensions` are those of the names, as far as they are known. `units` are those of the given values.
    """

    dimensions: Mapping[str, Dimension]
    units: Collection[Unit]

    def choose(
        self, clashes: list[Clash], fits: Callable[[Reading], bool], is_bound: bool = False
    ) -> tuple[Reading, list[Notice]]:
        """Return the likeliest reading that fits, with a notice for each clash that stays in doubt.

        If none fits, all names stay names. `is_bound` says that a single quantity is expected.
        """
        likeliest = tuple(len(clash.names) * self._is_measure(clash, is_bound) for clash in clashes)
        fitting = [reading for reading in _readings(clashes, likeliest) if fits(reading)]
        if not fitting:
            return (0,) * len(clashes), []
        notices = []
        for place, (clash, count) in enumerate(zip(clashes, fitting[0], strict=True)):
            has_two = any(reading[place] != count for reading in fitting)
            if count and self._doubts_unit(clash, has_two):
                notices.append(Notice("read_as_unit", clash.names[:count], clash.text))
            elif not count and has_two and self._doubts_name(clash):
                notices.append(Notice("read_as_name", clash.names, clash.text))
        return fitting[0], notices

    def _is_measure(self, clash: Clash, is_bound: bool) -> bool:
        """Tell whether the clash looks like a number with its unit, should both readings fit.

        That needs a blank, a plausible unit and a number written like a measurement. If `is_bound` and the
        clash is a whole side, any number but 2, 3 and 4 will do.
        """
        if is_bound and clash.is_whole and clash.is_spaced and clash.number not in ("2", "3", "4"):
            return self._is_at_home(clash)
        return clash.is_spaced and bool(_MEASURE.fullmatch(clash.number)) and self._is_at_home(clash)

    def _is_at_home(self, clash: Clash) -> bool:
        """Tell whether the clash's first word is plausible as a unit in this problem.

        It is if it is m, or if a given value or the quantity of that name has the unit's dimension.
        """
        name = clash.names[0]
        dimension = read_unit(name).dimension
        is_alike = name in self.dimensions and self.dimensions[name] == dimension
        return name == "m" or is_alike or any(unit.dimension == dimension for unit in self.units)

    def _doubts_name(self, clash: Clash) -> bool:
        """Tell whether reading the clash as a product needs a warning, since a unit may have been meant.

        A usual coefficient, such as 2 or 0.5, needs both a blank and a plausible unit for that. Any other
        number needs only one of them.
        """
        if _COEFFICIENT.fullmatch(clash.number):
            return clash.is_spaced and self._is_at_home(clash)
        return clash.is_spaced or self._is_at_home(clash)

    def _doubts_unit(self, clash: Clash, has_two: bool) -> bool:
        """Tell whether reading the clash as a unit needs a warning. It does if it `has_two` readings.

        It also does for a unit that is no length and that no given value has: ares may hide a slip in S + 2
        a.
        """
        used = {symbol for unit in self.units for symbol, _ in unit.symbols}
        is_usual = all(name in used or read_unit(name).dimension == LENGTH for name in clash.names)
        return has_two or not is_usual


def _readings(clashes: list[Clash], likeliest: Reading) -> Iterator[Reading]:
    """Yield the readings, those first that differ least from the likeliest.

    Where they are too many, clashes that are written alike are read alike. If that still leaves too many,
    only three are yielded: the likeliest, all names, and all units.
    """
    groupings: list[list[object]] = [
        [*range(len(clashes))],
        [clash.text for clash in clashes],
        [clash.names for clash in clashes],
    ]
    for kinds in groupings:
        counts = {kind: range(len(clash.names) + 1) for kind, clash in zip(kinds, clashes, strict=True)}
        if prod(map(len, counts.values())) <= _MOST_READINGS:
            choices = (dict(zip(counts, choice, strict=True)) for choice in product(*counts.values()))
            found = {likeliest, *(tuple(choice[kind] for kind in kinds) for choice in choices)}
            break
    else:
        found = {likeliest, (0,) * len(clashes), tuple(len(clash.names) for clash in clashes)}
    yield from sorted(found, key=lambda reading: (sum(map(int.__ne__, reading, likeliest)), reading))
