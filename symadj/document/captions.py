"""This module numbers tables and figures. They count as equations do: within a problem, after its prefix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, takewhile

from symadj.document.blocks import Block, Figure, Heading, Inline, Items, Picture, Quote, Table
from symadj.document.language import Language

_STEP_NUMBER = re.compile(r"^[0-9]+\. ")


def numbered(blocks: Sequence[Block], language: Language, prefix: str = "") -> tuple[Block, ...]:
    """Return the blocks with a name such as "Table 2" on each table, figure and picture.

    A section's only table takes the heading for lack of a caption, unless it stands right under that heading.
    Tables that show part of a matrix get no name, and pictures count among the figures.
    """
    tables, figures, section = count(1), count(1), ""

    def named(block: Block, caption: Inline = ()) -> Block:
        match block:
            case Figure() | Picture():
                return replace(block, name=f"{language.word('figure_name')} {prefix}{next(figures)}")
            case Table() if block.is_numbered:
                name = f"{language.word('table_name')} {prefix}{next(tables)}"
                return replace(block, name=name, caption=block.caption or caption)
            case Quote(inside):
                return Quote(tuple(map(named, inside)))
            case Items(entries, start):
                return Items(tuple(tuple(map(named, entry)) for entry in entries), start)
        return block

    result: list[Block] = []
    for place, block in enumerate(blocks):
        if isinstance(block, Heading):
            within = takewhile(lambda later: not isinstance(later, Heading), blocks[place + 1 :])
            has_one_table = sum(isinstance(later, Table) and later.is_numbered for later in within) == 1
            section = _STEP_NUMBER.sub("", block.text) if has_one_table else ""
        is_apart = section and result and not isinstance(result[-1], Heading)
        result.append(named(block, (section,) if is_apart else ()))
    return tuple(result)


def full_caption(block: Table | Figure | Picture) -> Inline:
    """Return the block's name and its caption as one line, such as "Table 2: Residuals"."""
    caption = block.caption
    if not block.name:
        return caption
    return (f"{block.name}: ", *caption) if caption else (block.name,)
