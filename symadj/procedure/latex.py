"""Laws are written as LaTeX here."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from symadj.procedure.laws import Earlier, Inverse, Law, Negative, Product, Sum, Trace, Transposed
from symadj.procedure.step import Step

TRANSPOSED = r"^\mathsf{T}"


@dataclass(frozen=True)
class LawPrinter:
    """A law printer writes the laws of one problem's steps."""

    steps: Mapping[str, Step]
    hidden_sections: Collection[str] = ()
    other_symbols: Mapping[str, str] = field(default_factory=dict)  # These replace the table's, by key.

    def for_cofactors(self) -> "LawPrinter":
        """Return the printer for a propagation of weights, where cofactors stand in place of covariances."""
        return replace(self, other_symbols={"Sigma_xx": r"\mathbf{Q}_{xx}", "Sigma_yy": r"\mathbf{Q}_{yy}"})

    def symbol(self, key: str) -> str:
        return self.other_symbols.get(key) or self.steps[key].symbol

    def sides(self, key: str) -> list[str]:
        """Return the LaTeX of a step's symbol and of its law; "" for no law, or one with a block matrix."""
        law = self.steps[key].law
        try:
            return [self.symbol(key), self.latex(law) if law else ""]
        except _NeedsBlocks:
            return [self.symbol(key), ""]

    def latex(self, law: Law) -> str:
        """Return the law's LaTeX, in which the intermediates of hidden sections are spelled out.

        A law with a block matrix raises _NeedsBlocks.
        """
        match law := self._spelled_out(law):
            case Earlier(key):
                return self.symbol(key)
            case Product(factors):
                sign = "-" * (sum(isinstance(factor, Negative) for factor in factors) % 2)
                unsigned = (factor.operand if isinstance(factor, Negative) else factor for factor in factors)
                return sign + r"\,".join(self.bracketed(factor, Sum) for factor in unsigned)
            case Sum(first, second, sign):
                return f"{self.latex(first)} {'+' if sign > 0 else '-'} {self.bracketed(second, Sum)}"
            case Negative(operand):
                return "-" + self.bracketed(operand, Sum)
            case Transposed(operand):
                return self.bracketed(operand, Sum, Product, Negative, Inverse) + TRANSPOSED
            case Inverse(operand):
                return self.bracketed(operand, Sum, Product, Negative, Inverse, Transposed) + "^{-1}"
            case Trace(operand):
                return rf"\operatorname{{tr}}({self.latex(operand)})"
        raise _NeedsBlocks

    def bracketed(self, law: Law, *loose: type[Law]) -> str:
        """Return the law's LaTeX, in brackets if its outermost operation is one of the `loose` ones."""
        return f"({self.latex(law)})" if isinstance(self._spelled_out(law), loose) else self.latex(law)

    def _spelled_out(self, law: Law) -> Law:
        step = self.steps.get(law.key) if isinstance(law, Earlier) else None
        is_hidden = step and step.is_intermediate and step.section in self.hidden_sections
        return step.law if step and step.law and is_hidden else law


class _NeedsBlocks(Exception):
    """The law holds a block matrix, which the page sets out in a display of its own."""
