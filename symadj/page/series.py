"""This module shows a long series of formulas of one shape once, with an index."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from symadj.document.blocks import Math
from symadj.formulas.equation_keys import plain_name
from symadj.formulas.printer import Printer
from symadj.formulas.shapes import shape_of, slot
from symadj.formulas.symbols import Symbol, script, symbol_of
from symadj.formulas.tree import Call, Literal, Name, Node, substituted
from symadj.page.page import Page, SeriesColumn

SHORTEST_SERIES = 8
_MOST_BY_NAME = 60
MEMBER = "#"  # stands for the name of the member itself
_NUMBERED = re.compile(r"(.+?)_?(\d+)")


@dataclass(frozen=True)
class Pattern:
    """A Pattern stands for a series of formulas of one shape, or for a single formula."""

    members: tuple[str, ...]
    sides: tuple[Node, ...]  # the formula, or both sides of an equation
    symbols: dict[str, Symbol]  # of the slots that change from member to member, and of MEMBER
    examples: dict[str, str]  # slot -> the first member's name in it
    columns: dict[str, list[Name | Literal]]  # what fills the slots that follow no numbering
    indices: tuple[int, ...]  # empty if the members are not numbered in a row

    def printer(self, page: Page, with_hats: bool) -> Printer:
        """Return a printer that knows the pattern's indexed symbols, with hats on adjusted ones if asked."""
        base = page.hatted if with_hats else page.plain
        if len(self.members) == 1:
            return base
        adjusted = {
            key for key, name in self.examples.items() if with_hats and page.hat(name) != page.name(name)
        }
        indexed = {
            key: symbol.accented(r"\hat") if key in adjusted else symbol
            for key, symbol in self.symbols.items()
        }
        return replace(base, symbols={**base.symbols, **indexed})

    @property
    def name(self) -> str:
        """Return the name by which the pattern's printer knows the formula itself."""
        return MEMBER if len(self.members) > 1 else self.members[0]


def patterns(page: Page, sides: dict[str, tuple[Node, ...]]) -> list[Pattern]:
    """Return the named formulas as patterns, in order, with each series gathered at its first member.

    A series is enough formulas of one shape. A short one whose names say more than an index would is not
    gathered.
    """
    series = defaultdict(list)
    for name, nodes in sides.items():
        shape, leaves = shape_of(Call("", nodes)) if len(sides) >= SHORTEST_SERIES else (Name(name), [])
        kinds = tuple(
            bool(page.model.program.entries[leaf.name]) + (page.hat(leaf.name) != page.name(leaf.name))
            if isinstance(leaf, Name)
            else 0
            for leaf in leaves
        )
        series[shape, kinds, _stem(name)].append((name, leaves))
    found = {name: Pattern((name,), nodes, {}, {}, {}, ()) for name, nodes in sides.items()}
    for (shape, _, _), members in series.items():
        if len(members) >= SHORTEST_SERIES and not _has_telling_names(members):
            assert isinstance(shape, Call)
            found[members[0][0]] = _series(page, shape, members)
            for name, _ in members[1:]:
                del found[name]
    return list(found.values())


def _has_telling_names(members: list[tuple[str, list[Name | Literal]]]) -> bool:
    """Tell whether a short series uses names such as d_AB and d_BC, which say more than an index would."""
    columns = zip(*(leaves for _, leaves in members), strict=True)
    varying = (column for column in columns if isinstance(column[0], Name) and len(set(column)) > 1)
    return len(members) <= _MOST_BY_NAME and any(_numbers(column) is None for column in varying)


def _stem(name: str) -> str:
    """Return a name without its final number, or nothing if it has none."""
    numbered = _NUMBERED.fullmatch(name)
    return numbered[1] if numbered else ""


def _numbers(leaves: Sequence[Name | Literal]) -> tuple[str, list[int]] | None:
    """Return the common stem and the numbers of names such as x_1, x_2, or None if they are not such."""
    found = [_NUMBERED.fullmatch(leaf.name) if isinstance(leaf, Name) else None for leaf in leaves]
    stems = {match[1] if match else "" for match in found}
    return (
        (stems.pop(), [int(match[2]) for match in found if match]) if len(stems) == 1 and all(found) else None
    )


def _index(in_slot: list[int], numbers: list[int]) -> str:
    """Return the index, such as i-1 or 3i+2, that gives the numbers `in_slot` from the members' `numbers`.

    Return nothing if there is no such rule.
    """
    stride = in_slot[1] - in_slot[0]
    shifts = {a - stride * b for a, b in zip(in_slot, numbers, strict=True)}
    if stride < 1 or len(shifts) > 1:
        return ""
    return (f"{stride}i" if stride > 1 else "i") + "".join(f"{shift:+d}" for shift in shifts if shift)


def _with_index(stem: str, index: str) -> Symbol:
    symbol = symbol_of(plain_name(stem))
    if symbol.scripts:
        return Symbol(f"({symbol.latex})", script("_", index))
    return replace(symbol, scripts=script("_", index))


def _column_letter(page: Page, column: SeriesColumn) -> str:
    """Return the letter that stands for a column throughout the page. A new one is recorded on the page."""
    if column not in page.letters:
        taken = {_stem(name) or name for name in page.model.variables} | set(page.letters.values())
        letters = chain("pqstuwcgmz", (f"p{k}" for k in count()))
        page.letters[column] = next(letter for letter in letters if letter not in taken)
    return page.letters[column]


def _series(page: Page, shape: Call, members: list[tuple[str, list[Name | Literal]]]) -> Pattern:
    """Return the pattern of a series. Each of the `members` has a name and what fills the shape's slots.

    A column that no index describes takes a letter, which is recorded on the page.
    """
    names = [name for name, _ in members]
    stem, numbers = _numbers([Name(name) for name in names]) or ("F", [])
    is_in_a_row = bool(numbers) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    symbols, examples, columns = {MEMBER: _with_index(stem, "i")}, {}, {}
    shared: dict[str, Node] = {}
    for place, leaves in enumerate(zip(*(leaves for _, leaves in members), strict=True)):
        key, numbered = slot(place), _numbers(leaves)
        if len(set(leaves)) == 1:
            shared[key] = leaves[0]
            continue
        if isinstance(leaves[0], Name):
            examples[key] = leaves[0].name
        index = _index(numbered[1], numbers) if numbered and is_in_a_row else ""
        if numbered and index and not page.model.variables[examples[key]].latex:
            symbols[key] = _with_index(numbered[0], index)
        else:
            letter = _column_letter(page, (tuple(names), leaves))
            symbols[key], columns[key] = _with_index(letter, "i"), list(leaves)
    sides = tuple(substituted(side, shared) for side in shape.arguments)
    return Pattern(tuple(names), sides, symbols, examples, columns, tuple(numbers) if is_in_a_row else ())


def index_range(pattern: Pattern) -> str:
    """Return the range, such as (i = 1, …, 9), to put after a pattern's formula, or "" if it has none."""
    return rf"\qquad (i = {pattern.indices[0]}, \ldots, {pattern.indices[-1]})" if pattern.indices else ""


def explain(page: Page, shown: Sequence[Pattern]) -> None:
    """Write a table of each pattern's members, once, where the names do not tell what the index means.

    The table is recorded on the page, so that a later call does not repeat it.
    """
    for pattern in shown:
        listed = {(pattern.members, tuple(leaves)) for leaves in pattern.columns.values()}
        listed |= {(pattern.members, ())} if len(pattern.members) > 1 and not pattern.indices else set()
        if not listed <= page.explained:
            page.explained |= listed
            page.say("series_members", name=Math(pattern.symbols[MEMBER].latex))
            header = [Math(pattern.symbols[key].latex) for key in (MEMBER, *pattern.columns)]
            members = zip(pattern.members, *pattern.columns.values(), strict=True)
            page.table(
                header,
                (
                    [Math(page.name(name)), *(Math(page.plain(leaf)) for leaf in leaves)]
                    for name, *leaves in members
                ),
            )
