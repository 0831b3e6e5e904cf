"""This module gives each quantity and equation of a problem its symbol, so that no two print alike."""

from functools import lru_cache

from symadj.document.render.unicode_math import one_line
from symadj.formulas.equation_keys import plain_name
from symadj.formulas.symbols import Symbol, symbol_of, verbatim
from symadj.model.model import Model


def symbols_of(model: Model) -> dict[str, Symbol]:
    names = tuple((name, variable.latex) for name, variable in model.variables.items())
    return _distinct(names, model.equation_keys)


def symbol_in(model: Model, name: str) -> Symbol:
    return symbols_of(model).get(name) or symbol_of(name)


def appearance(latex: str) -> str:
    """Return a key that is the same for all symbols that a reader cannot tell apart."""
    return "".join(one_line(latex).split())


@lru_cache(maxsize=32)
def _distinct(names: tuple[tuple[str, str | None], ...], keys: tuple[str, ...]) -> dict[str, Symbol]:
    """Return a symbol for each name and equation key, changed where it would look like an earlier one.

    The user's LaTeX has the first choice, and then names as they are usually spelled: x_1 before x1.
    """
    symbols: dict[str, Symbol] = {}
    taken: set[str] = set()
    ranked = sorted(names, key=lambda pair: (pair[1] is None, "_" not in pair[0], not pair[0].isascii()))
    for name, latex in (*ranked, *((key, None) for key in keys)):
        symbol = symbol_of(plain_name(name), latex)
        if appearance(symbol.latex) in taken:
            symbol = verbatim(plain_name(name)) if name in dict(names) else symbol
        while appearance(symbol.latex) in taken:
            symbol = Symbol(f"{{{symbol.base}'}}", symbol.scripts, symbol.prefix)
        symbols[name] = symbol
        taken.add(appearance(symbol.latex))
    return symbols
