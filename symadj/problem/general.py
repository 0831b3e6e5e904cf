"""This module holds the general solution as users get it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import sympy as sp

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import Printable
from symadj.errors import SymadjError
from symadj.files.json import FORMAT, Json
from symadj.formulas.matrix_algebra import TooLarge
from symadj.methods.symbolic.matrices import SymbolicMatrices
from symadj.model.model import Model
from symadj.page.general.solution import write_general_solution
from symadj.page.general.writer import GeneralPage


class GeneralSolution(Printable):
    """This is the solution in symbols, which `Problem.derive` returns.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a") ** 2)
    >>> problem.derive()
    <symadj.GeneralSolution 'A square' (propagation)>
    """

    def __init__(self, model: Model, symbols: Mapping[str, sp.Symbol], sources: Sequence[Path]) -> None:
        self._steps, self._sources = SymbolicMatrices(model, symbols), sources
        if not model.observations or not (model.unknowns or model.equations):
            raise SymadjError(
                "there is nothing to derive. Declare observations, and a derived quantity or an equation."
            )

    def symbolic(self, name: str) -> sp.Matrix:
        """Return a matrix in your own symbols. An undeclared σ or error is sigma_a or Delta_a.

        Parameters
        ----------
        name : str
            As for `Solution.symbolic`.

        Returns
        -------
        sympy.Matrix
            In working units, for values in SI units and radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> S = problem.derived("S", problem.observation("a") ** 2)
        >>> problem.derive().symbolic("Sigma_yy")
        Matrix([[4*a**2*sigma_a**2]])
        """
        return self._steps.in_working_units(name)

    def to_dict(self) -> Json:
        """Return the matrices as SymPy prints them, but for those that are too large.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> S = problem.derived("S", problem.observation("a") ** 2)
        >>> problem.derive().to_dict()["symbolic"]["J"]
        [['2*a']]
        """
        matrices = {}
        for name in self._steps.names:
            with suppress(TooLarge):
                matrices[name] = [[str(entry) for entry in row] for row in self.symbolic(name).tolist()]
        title = language("en").choose(self._steps.model.title)
        return {"format": FORMAT, "method": self._steps.form.value, "title": title, "symbolic": matrices}

    def _points(self) -> float:
        return self._steps.model.question_points

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_general_solution(page := GeneralPage(self._steps.model, language, headings, prefix))
        return [page.document(language.choose(page.model.title))]

    def __repr__(self) -> str:
        return (
            f"<symadj.GeneralSolution {language('en').choose(self._steps.model.title)!r} "
            f"({self._steps.form})>"
        )


def steps_of(general: GeneralSolution) -> SymbolicMatrices:
    return general._steps
