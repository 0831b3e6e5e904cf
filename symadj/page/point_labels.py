"""This module typesets the name of a point."""

import re

from symadj.document.blocks import Inline, Math
from symadj.formulas.symbols import symbol_of

_SYMBOL = re.compile(r"([A-Za-z](?:_\w+|[0-9]+|prime)?)(['′]*)", re.ASCII)


def point_label(point: str) -> Inline:
    """Return a point's name for the page. T_1, T1 and B' are set as symbols; any other name stays text."""
    found = _SYMBOL.fullmatch(point)
    if not found:
        return (point,)
    latex = symbol_of(found[1]).latex
    return (Math(f"{{{latex}}}" + "'" * len(found[2]) if found[2] else latex),)
