"""A solved problem."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import FilePath, Printable
from symadj.document.render.unicode_math import inline_text
from symadj.errors import SymadjError, refuse_unknown
from symadj.problem import results
from symadj.problem.inputs import known_name
from symadj.problem.json import result_json, simulation_json, warning_texts
from symadj.problem.methods.planning import required_factor
from symadj.problem.methods.simulation import simulate
from symadj.problem.methods.symbolic import Symbolic
from symadj.problem.options import read_options
from symadj.problem.page.ellipses import ellipse_figure
from symadj.problem.page.page import Page
from symadj.problem.page.sections import write_solution
from symadj.problem.page.simulation import cloud_figures, simulation_part, simulation_verdict
from symadj.units.settings import positive

Symbol = Any  # a sympy.Symbol, or its name


def lacking(what: str) -> SymadjError:
    remedies = {
        "error": "true errors: give the observations an error, and no equations",
        "sigma": "standard deviations: give the observations a sigma",
        "residual": "residuals for this: only the observations of an adjustment have them",
    }
    return SymadjError(f"the solution has no {remedies[what]}.")


class Solution(Printable):
    """What `Problem.solve` returns. Numbers are floats in SI units and radians."""

    def __init__(
        self, result: results.Result, symbols: Mapping[str, Symbol], sources: Sequence[Path]
    ) -> None:
        self._result, self._symbols, self._sources = result, symbols, sources

    def _name(self, quantity: Symbol) -> str:
        return known_name(quantity, self._symbols)

    @property
    def method(self) -> str:
        return self._result.method

    @property
    def warnings(self) -> list[str]:
        return warning_texts(self._result)

    def value(self, quantity: Symbol) -> float:
        """After an adjustment, the adjusted value."""
        return self._result.values[self._name(quantity)]

    def error(self, quantity: Symbol) -> float:
        """The true error: true minus measured or computed."""
        name = self._name(quantity)
        if self._result.true_errors is None:
            raise lacking("error")
        return self._result.true_errors.errors.get(name, 0.0)

    def sigma(self, quantity: Symbol) -> float:
        """The standard deviation of `value(quantity)`."""
        return self._precision.sigmas.get(self._name(quantity), 0.0)

    def residual(self, observation: Symbol) -> float:
        """Adjusted minus measured."""
        name, result = self._name(observation), self._result
        if result.adjustment is None or name not in result.model.observations:
            raise lacking("residual")
        return float(result.adjustment.residuals[result.model.program.row[name]])

    def covariance(self, quantities: Sequence[Symbol]) -> np.ndarray:
        """The covariance matrix of the values of any quantities."""
        root = self._precision.covariance_root([self._name(quantity) for quantity in quantities])
        return np.asarray(root @ root.T)

    @property
    def _precision(self) -> results.Precision:
        if self._result.precision is None:
            raise lacking("sigma")
        return self._result.precision

    @cached_property
    def jacobian(self) -> Any:
        """A sympy.Matrix: the derived quantities, or the equations, by observations and parameters."""
        model = self._result.model
        return Symbolic(model, self._symbols).jacobian(
            model.equation_keys if self._result.adjustment else model.derived
        )

    def required_sigma(self, quantity: Symbol, wanted: Any, observation: Symbol) -> float:
        """The largest σ of `observation` that keeps the a-priori σ of `quantity` within `wanted`.

        The other observations keep theirs. It is infinite if the observation does not matter.
        """
        name, by, target = self._name(quantity), self._name(observation), positive(wanted)
        if target.unit.symbols and not target.unit.dimension.matches(
            dimension := self._result.model.dimensions[name]
        ):
            raise SymadjError(f"the wanted sigma must be {dimension}, as {name} is. Check its unit.")
        factor = required_factor(self._result, name, target.si, [by])
        if math.isnan(factor):
            raise SymadjError(
                f"no sigma of {by} is small enough: the other observations alone give {name} a larger sigma "
                "than is wanted. Improve those too."
            )
        return factor * self._result.apriori_sigmas[by]

    def simulate(self, samples: int = 10_000, seed: int = 0) -> "Simulation":
        """Solve again for many sets of observations, drawn from their normal distribution."""
        read_options({"samples": samples, "seed": seed})
        return Simulation(self, simulate(self._result, samples, seed))

    def save_figure(self, path: FilePath, lang: str = "en") -> None:
        """The error ellipses as a .pdf, .svg or .png file."""
        self._save_figure(ellipse_figure(self._page(language(lang)), self._precision), path)

    def to_dict(self) -> dict[str, Any]:
        return result_json(self._result)

    def _page(
        self, language: Language, headings: Mapping[str, Wording] | None = None, prefix: str = ""
    ) -> Page:
        return Page(self._result, language, headings or {}, prefix)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_solution(page := self._page(language, headings, prefix))
        return [page.document(language.choose(page.model.title))]

    def __repr__(self) -> str:
        return f"<symadj.Solution {language('en').choose(self._result.model.title)!r}: {self.method}>"


class Simulation(Printable):
    """What `Solution.simulate` returns."""

    def __init__(self, solution: Solution, simulation: results.Simulation) -> None:
        self._solution, self._simulation, self._sources = solution, simulation, solution._sources

    @property
    def linearisation_holds(self) -> bool:
        return self._simulation.linearisation_holds

    @property
    def verdict(self) -> str:
        return inline_text(simulation_verdict(self._solution._page(language("en")), self._simulation))

    def sigma(self, quantity: Symbol) -> float:
        """The scatter of a derived quantity or a parameter."""
        return self._simulation.quantities[known_name(quantity, self._simulation.quantities)].sigma

    def inside(self, point: str) -> tuple[float, float]:
        """The shares of the positions inside the standard and the confidence ellipse."""
        refuse_unknown([point], self._simulation.clouds, "point")
        cloud = self._simulation.clouds[point]
        return cloud.inside_standard, cloud.inside_confidence

    def save_figure(self, path: FilePath, lang: str = "en", *, point: str | None = None) -> None:
        """The cloud of one point, by default the first, as a .pdf, .svg or .png file."""
        figures = dict(
            zip(
                self._simulation.clouds,
                cloud_figures(self._solution._page(language(lang)), self._simulation),
                strict=True,
            )
        )
        refuse_unknown([point] if point else [], figures, "point")
        self._save_figure(figures.get(point or next(iter(figures), "")), path)

    def to_dict(self) -> dict[str, Any]:
        return simulation_json(self._simulation)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        simulation_part(page := self._solution._page(language, headings, prefix), self._simulation)
        return [page.document(language.choose(page.model.title))]
