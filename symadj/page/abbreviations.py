"""This module names a distance that the derivatives keep spelling out, and that the problem has not named."""

from collections.abc import Iterable, Iterator

from symadj.formulas.dimensions import Dimensions
from symadj.formulas.distances import differences_in, unnamed_squares
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import Name, Node, signed_terms
from symadj.model.model import Model
from symadj.page.symbols import appearance, symbols_of
from symadj.units.dimension import LENGTH

_LETTERS = "dsDS"


def new_distances(model: Model, formulas: Iterable[Node]) -> dict[str, Node]:
    """Map a new name, such as d_AB, to the squared formula of each unnamed distance in the formulas.

    A distance is left out if it is no length, or if all its possible names are taken.
    """
    found: dict[str, Node] = {}
    squares = unnamed_squares(formulas)
    taken = {appearance(symbol.latex) for symbol in symbols_of(model).values()} if squares else set()
    for square in squares:
        first = differences_in(square)[0]
        free = (
            name
            for name in _names(first)
            if name not in model.variables and appearance(symbol_of(name).latex) not in taken
        )
        if Dimensions(model.dimensions).of(first) == LENGTH and (name := next(free, "")):
            found[name] = square
            taken.add(appearance(symbol_of(name).latex))
    return found


def _names(difference: Node) -> Iterator[str]:
    """Yield possible names for a distance with this coordinate difference, such as d_AB for y_B − y_A.

    Any other form of difference gives only bare letters.
    """
    terms = sorted(signed_terms(difference), key=lambda term: term[0])
    ends = [term.name.partition("_")[2] for _, term in terms if isinstance(term, Name)]
    if [sign for sign, _ in terms] == [-1, 1] and len(ends) == 2 and all(map(str.isalnum, ends)):
        index = ("" if len(ends[0]) == len(ends[1]) == 1 else "_").join(ends)
        yield from (f"{letter}_{index}" for letter in _LETTERS)
    else:
        yield from _LETTERS
