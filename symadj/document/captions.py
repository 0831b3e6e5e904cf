"""This module numbers tables and figures. They count as equations do: within a problem, after its prefix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, takewhile

from symadj.document.blocks import Block, Figure, Heading, Inline, Picture, Table
from symadj.document.language import Language

_STEP_NUMBER = re.compile(r"^[0-9]+\. ")


def numbered(blocks: Sequence[Block], language: Language, prefix: str = "") -> tuple[Block, ...]:
    """Return the blocks with a name such as "Table 2" on each table, figure and picture.

    A section's only table takes the heading for lack of a caption, unless it stands right under that heading.
    Tables that show part of a matrix get no name, and pictures count among the figures.
    """
    tables, figures, section = count(1), count(1), ""
    result: list[Block] = []
    for place, block in enumerate(blocks):
        if isinstance(block, Heading):
            within = takewhile(lambda later: not isinstance(later, Heading), blocks[place + 1 :])
            has_one_table = sum(isinstance(later, Table) and not later.is_matrix for later in within) == 1
            section = _STEP_NUMBER.sub("", block.text) if has_one_table else ""
        elif isinstance(block, Figure | Picture):
            block = replace(block, name=f"{language.word('figure_name')} {prefix}{next(figures)}")
        elif isinstance(block, Table) and not block.is_matrix:
            caption = (section,) if section and not isinstance(result[-1], Heading) else ()
            name = f"{language.word('table_name')} {prefix}{next(tables)}"
            block = replace(block, name=name, caption=block.caption or caption)
        result.append(block)
    return tuple(result)


def full_caption(block: Table | Figure | Picture) -> Inline:
    """Return the block's name and its caption as one line, such as "Table 2: Residuals"."""
    caption = () if isinstance(block, Picture) else block.caption
    if not block.name:
        return caption
    return (f"{block.name}: ", *caption) if caption else (block.name,)
