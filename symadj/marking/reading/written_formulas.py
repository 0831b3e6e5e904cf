"""This module turns a student's formula, in LaTeX or as by hand, into formula text in the problem's names."""

import re
from functools import cached_property

from symadj import limits
from symadj.errors import SymadjError
from symadj.files.toml import restored_latex
from symadj.formulas.handwriting import Handwriting
from symadj.formulas.latex_reader import formula_from_latex, is_latex, without_delimiters
from symadj.formulas.plain import formula_text
from symadj.formulas.printed_derivatives import total_derivatives
from symadj.formulas.symbols import symbol_of
from symadj.model.model import Model
from symadj.page.abbreviations import new_distances
from symadj.page.symbols import symbol_in

_BRACED_QUANTITY = re.compile(r"(?<![\w^_}])\{-?\d[\d.e-]* [^\W\d][^{} ]*\}")


def latex_in(given: object) -> str | None:
    """Return the LaTeX in `given` without its delimiters, or None if it is no LaTeX.

    LaTeX over the length limit of a formula is an error.
    """
    if not isinstance(given, str) or not is_latex(given):
        return None
    if len(given) > limits.FORMULA_LENGTH:
        raise SymadjError(f"the formula is longer than the limit of {limits.FORMULA_LENGTH} characters.")
    return without_delimiters(restored_latex(given.strip(" \n")))


class WrittenFormulas:
    """This reads the formulas written for one model. `more` maps undeclared names to their LaTeX."""

    def __init__(self, model: Model, more: dict[str, str] | None = None) -> None:
        self._model, self._more = model, more or {}

    @cached_property
    def _symbols(self) -> dict[str, str]:
        return self._more | {name: symbol_in(self._model, name).latex for name in self._model.variables}

    @cached_property
    def _angles(self) -> set[str]:
        return {name for name in self._model.variables if self._model.dimensions[name].is_angle}

    @cached_property
    def _handwriting(self) -> Handwriting:
        return Handwriting(self._symbols, self._angles)

    @cached_property
    def _distances(self) -> dict[str, str]:
        """Return the formula text of each distance that only the page names, such as d_AB."""
        model = self._model
        derivatives = total_derivatives(model.program, model.equation_keys or model.derived)
        squares = new_distances(model, [derivative.formula for derivative in derivatives])
        return {name: f"sqrt({formula_text(square)})" for name, square in squares.items()}

    def text(self, given: str) -> str:
        """Return what a student wrote as formula text.

        Plain text that cannot be made out stays as it is, for the formula reader to say why. Bad LaTeX raises
        an error.
        """
        if (latex := latex_in(given)) is None:
            if _BRACED_QUANTITY.search(given):  # Only a problem's own syntax has this, as in a key.
                return given
            found = self._handwriting.formula_text(given)
            if found is None and self._distances:
                found = self._written_out(Handwriting(self._all_symbols(), self._angles).formula_text(given))
            return found or given
        try:
            return formula_from_latex(latex, self._symbols)
        except SymadjError:
            return self._written_out(formula_from_latex(latex, self._all_symbols()))

    def _all_symbols(self) -> dict[str, str]:
        return self._symbols | {name: symbol_of(name).latex for name in self._distances}

    def _written_out(self, text: str | None) -> str:
        """Return `text` with each distance that only the page names replaced by its formula.

        None gives "".
        """
        return re.sub(r"[^\W\d]\w*", lambda word: self._distances.get(word[0], word[0]), text or "")
