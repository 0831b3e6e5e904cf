"""This module does matrix algebra in symbols. It always ends soon, since what would be huge is refused at
once.
"""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symadj import limits
from symadj.errors import SymadjError
from symadj.formulas.functions import Expr

_LARGEST_INVERSE = 4  # rows that are coupled by symbols
_LARGEST_EXACT_INVERSE = 40  # rows of fractions
_LARGEST_FACTORED = 250  # nodes
_MOST_FACTORED_SYMBOLS = 10
_HIGHEST_FACTORED_POWER = 4
_MOST_FACTORED_TERMS = 3000  # once it is multiplied out
_TYPED_DIGITS = 11  # a double that is this short after rounding was typed so
_LARGEST_ADJUGATE = 3  # rows of a matrix that is not symmetric


class TooLarge(SymadjError):
    """A result in symbols would be too large for anybody to use."""


def tree_size(expressions: Iterable[Expr]) -> int:
    """Return the number of nodes that the expressions would have if they were written out.

    Each shared part is visited once, so this is quick for any size.
    """
    sizes: dict[int, int] = {}
    roots = list(expressions)
    pending = list(roots)
    while pending:
        node = pending[-1]
        if missing := [part for part in node.args if id(part) not in sizes and part.args]:
            pending += missing
        else:
            sizes[id(pending.pop())] = 1 + sum(sizes.get(id(part), 1) for part in node.args)
    return sum(sizes[id(root)] for root in roots)


def bounded(matrix: Expr, what: str) -> Expr:
    """Return the matrix or expression unchanged, or raise TooLarge if it is over the limit.

    `what` names it.
    """
    if tree_size(matrix.values() if matrix.is_Matrix else [matrix]) > limits.SYMBOLIC_NODES:
        raise TooLarge(
            f"in symbols, {what} would have more than the limit of {limits.SYMBOLIC_NODES} parts. "
            "Use the numeric result."
        )
    return matrix


def product(what: str, *factors: Expr) -> Expr:
    """Multiply the matrices, or raise TooLarge with `what` as the name of the product.

    It is refused before it is worked out, if the sizes of the factors show that it would be too large.
    """
    result = factors[0]
    for factor in factors[1:]:
        columns: dict[int, list[tuple[int, Expr]]] = {}
        for (row, column), cell in factor.todok().items():
            columns.setdefault(row, []).append((column, cell))
        left = result.todok()
        if sum(len(columns.get(inner, ())) for _, inner in left) > limits.SYMBOLIC_NODES / 5:
            raise TooLarge(f"in symbols, {what} would have too many terms. Use the numeric result.")
        terms: dict[tuple[int, int], list[Expr]] = {}
        for (row, inner), cell in left.items():
            for column, other in columns.get(inner, ()):
                terms.setdefault((row, column), []).append(cell * other)
        result = sp.zeros(result.rows, factor.cols)
        for place, summands in terms.items():
            result[place] = sp.Add(*summands)
        bounded(result, what)
    return result


def inverse(matrix: Expr, what: str) -> Expr:
    """Invert a symmetric matrix block by block. `what` names the inverse in errors.

    A singular block is refused, and TooLarge is raised if a block with symbols or the result is too large.
    """
    result = sp.zeros(matrix.rows)
    for rows in matrix.connected_components():
        block = _inverse_of_block(matrix.extract(rows, rows), what)
        for (i, j), cell in block.todok().items():
            result[rows[i], rows[j]] = cell
    return bounded(result, what)


def _inverse_of_block(block: Expr, what: str) -> Expr:
    """Invert one symmetric block: exactly if it is rational, by its adjugate if small, or else in doubles.

    A large block with symbols raises TooLarge. A singular one is refused where it is not inverted in doubles.
    """
    singular = SymadjError(
        f"{what} does not exist: the matrix is singular. Check that the equations are independent."
    )
    if all(cell.is_Rational for cell in block) and block.rows <= _LARGEST_EXACT_INVERSE:
        exact = DomainMatrix.from_Matrix(block).to_field()
        if exact.rank() < block.rows:
            raise singular
        return exact.inv().to_Matrix()
    if block.rows <= _LARGEST_INVERSE:
        names = sp.Matrix(block.rows, block.rows, lambda i, j: _stand_in(block, min(i, j), max(i, j)))
        cells = {name: cell for name, cell in zip(names, block, strict=True) if name.is_Symbol}
        if (determinant := shortened(names.det(method="berkowitz").xreplace(cells))) == 0:
            raise singular
        return (names.adjugate(method="berkowitz").xreplace(cells) / determinant).applyfunc(shortened)
    if not block.free_symbols:
        return sp.Matrix(np.linalg.inv(np.array(block.evalf(), dtype=float)))
    raise TooLarge(
        f"in symbols, {what} needs the inverse of a {block.rows} × {block.rows} matrix, and the limit is "
        f"{_LARGEST_INVERSE} coupled conditions or parameters. Use the numeric result."
    )


def _stand_in(block: Expr, row: int, column: int) -> Expr:
    """Return the block's cell if it is rational, and otherwise a symbol that stands in for it."""
    return block[row, column] if block[row, column].is_Rational else sp.Symbol(f"~{row}{column}")


def shortened(expression: Expr) -> Expr:
    """Return the expression factored, if that is quick and makes it no longer.

    Functions are left as they are, and so is a whole expression that holds a float.
    """
    size = tree_size([expression])
    if expression.is_Atom or size > _LARGEST_FACTORED or expression.has(sp.Float):
        return expression
    powers = expression.atoms(sp.Pow)
    opaque = [*expression.atoms(sp.Function), *(power for power in powers if not power.exp.is_Integer)]
    names = {
        part: sp.Symbol(f"~f{place}") for place, part in enumerate(sorted(opaque, key=sp.default_sort_key))
    }
    plain = expression.xreplace(names)
    is_steep = any(abs(power.exp) > _HIGHEST_FACTORED_POWER for power in plain.atoms(sp.Pow))
    if (
        is_steep
        or len(plain.free_symbols) > _MOST_FACTORED_SYMBOLS
        or _term_count_bound(plain) > _MOST_FACTORED_TERMS
    ):
        return expression
    factored = sp.factor(plain).xreplace({name: part for part, name in names.items()})
    return factored if tree_size([factored]) <= size else expression


def _term_count_bound(expression: Expr) -> int:
    """Return an upper bound on the terms that the expression has over a common denominator,
    multiplied out.
    """

    def count(part: Expr) -> int:
        if part.is_Add:
            return sum(map(count, part.args))
        if part.is_Pow:
            return int(count(part.base) ** abs(int(part.exp)))
        return math.prod(map(count, part.args))

    denominators = {power for power in expression.atoms(sp.Pow) if power.exp < 0}
    return count(expression) * math.prod(map(count, denominators))


def exact_number(number: float) -> Expr:
    """Return the short decimal or small fraction that a double stands for as a Rational, or else a SymPy
    Float.
    """
    rounded = Decimal(f"{number:.13g}").normalize()
    if len(rounded.as_tuple().digits) <= _TYPED_DIGITS:
        return sp.Rational(Fraction(rounded))
    ratio = Fraction(number).limit_denominator(10_000)
    return sp.Rational(ratio) if abs(ratio - number) <= 1e-13 * abs(number) else sp.Float(number, 17)


def general_inverse(square: Expr, what: str) -> Expr:
    """Return the inverse of a matrix that need not be symmetric.

    A singular matrix is refused, and an inverse that would be too large raises TooLarge, which calls it
    `what`.
    """
    if square.is_symmetric(simplify=False):
        return inverse(square, what)
    if square.rows > _LARGEST_ADJUGATE:
        return product(what, inverse(product(what, square.T, square), what), square.T)
    names = sp.Matrix(square.rows, square.rows, lambda i, j: sp.Symbol(f"~{i}{j}"))
    entries = dict(zip(names, square, strict=True))
    if (determinant := names.det(method="berkowitz").xreplace(entries)) == 0:
        raise SymadjError("the equations do not determine the parameters. Check that they are independent.")
    return names.adjugate(method="berkowitz").xreplace(entries) / determinant
