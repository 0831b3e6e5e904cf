"""Laws are evaluated on SymPy matrices here. A result that would be huge is refused at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import general_inverse, inverse, product, shortened
from symadj.procedure.laws import Algebra, Earlier, Inverse, Law, Sum
from symadj.procedure.step import Step

_MOST_SHORTENED = 36  # A product with more entries than this is not worth factoring.


@dataclass
class Symbols(Algebra[Expr]):
    """This algebra works in SI. Only a trace needs the working units, since it adds unlike entries."""

    what: str  # An error names this as the thing that could not be worked out.
    steps: Mapping[str, Step]
    matrix_of: Callable[[str], Expr]
    in_working_units: Callable[[str], Expr]
    shortens: bool = True

    def by_law(self, law: Law) -> Expr:
        """Return the matrix that the law gives. With `shortens`, a law that is a sum is factored."""
        matrix = self.evaluate(law)
        return matrix.applyfunc(shortened) if self.shortens and isinstance(law, Sum) else matrix

    def earlier(self, key: str) -> Expr:
        return self.matrix_of(key)

    def product(self, factors: Sequence[Expr]) -> Expr:
        matrix = product(self.what, *factors)
        is_small = len(matrix.values()) <= _MOST_SHORTENED
        return matrix.applyfunc(shortened) if self.shortens and is_small else matrix

    def sum(self, first: Expr, second: Expr, sign: int) -> Expr:
        return first + second if sign > 0 else first - second

    def negative(self, matrix: Expr) -> Expr:
        return -matrix

    def transposed(self, matrix: Expr) -> Expr:
        return matrix.T

    def inverse(self, operand: Law) -> Expr:
        step = self.steps[operand.key] if isinstance(operand, Earlier) else None
        if step and isinstance(step.law, Inverse):
            return self.evaluate(step.law.operand)
        return (inverse if step and step.is_symmetric else general_inverse)(self.evaluate(operand), self.what)

    def trace(self, key: str) -> Expr:
        return sp.Matrix([shortened(self.in_working_units(key).trace())])

    def bordered_inverse(self, normal: Expr, constraints: Expr) -> Expr:
        blocks = [[normal, constraints.T], [constraints, sp.zeros(constraints.rows)]]
        return inverse(sp.BlockMatrix(blocks).as_explicit().as_mutable(), self.what)[: normal.rows, :]

    def left_square(self, matrix: Expr) -> Expr:
        return matrix[:, : matrix.rows]

    def stacked(self, upper: Expr, lower: Expr) -> Expr:
        return upper.col_join(lower)
