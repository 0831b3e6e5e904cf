"""This module defines `Solution` and `Simulation`, through which a user reads a result."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import sympy as sp

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import FilePath, Printable
from symadj.document.render.unicode_math import inline_text, one_line
from symadj.errors import SymadjError, at, refuse_unknown
from symadj.files.json import Json
from symadj.formulas.reader import SymbolOrName
from symadj.methods import results
from symadj.methods.matrices import named_matrix
from symadj.methods.planning import required_factor
from symadj.methods.simulation import simulate
from symadj.methods.symbolic.matrices import SymbolicMatrices
from symadj.model.declarations import Declarations
from symadj.model.inputs import known_name
from symadj.model.options import read_options
from symadj.page.page import Page
from symadj.page.plots.ellipses import ellipse_figure
from symadj.page.sections.simulation import cloud_figures, simulation_part, simulation_verdict
from symadj.page.solution import solution_page, write_solution
from symadj.problem.json import public_method, result_json, simulation_json, warning_texts
from symadj.units.quantity import Value
from symadj.units.settings import positive


def lacking(what: str) -> SymadjError:
    """Return the error for a solution that has no "error", "sigma" or "residual", with the remedy."""
    remedies = {
        "error": "true errors: give the observations an error, and no equations",
        "sigma": "standard deviations: give the observations a sigma",
        "residual": "residuals for this: only the observations of an adjustment have them",
    }
    return SymadjError(f"the solution has no {remedies[what]}.")


class Solution(Printable):
    """A Solution is what `Problem.solve` returns.

    Its numbers are in SI units and radians, and its temperatures in kelvins.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem()
    >>> a = problem.observation("a", "40.10 m", error="2 cm")
    >>> b = problem.observation("b", "25.30 m", error="-1 cm")
    >>> S = problem.derived("S", a * b)
    >>> problem.solve()
    <symadj.Solution '' (true-error): S = 1014.53 m²>
    """

    def __init__(
        self,
        result: results.Result,
        symbols: Mapping[str, sp.Symbol],
        sources: Sequence[Path],
        declared: Declarations | None = None,
    ) -> None:
        self._result, self._symbols, self._sources = result, symbols, sources
        self._declared = declared

    def _name(self, quantity: SymbolOrName) -> str:
        return known_name(quantity, self._symbols)

    @property
    def method(self) -> str:
        """Return the name of the method that was used, such as "conditional".

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> problem.solve().method
        'conditional'
        """
        return public_method(self._result)

    @property
    def warnings(self) -> list[str]:
        """Return the warnings, in English, about what may not be as it was meant.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> problem.solve().warnings
        []
        """
        return warning_texts(self._result)

    def value(self, quantity: SymbolOrName) -> float:
        """Return the value of a quantity; after an adjustment, the adjusted one.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            Any declared quantity.

        Returns
        -------
        float
            In SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> round(problem.solve().value(h), 3)
        18.933
        """
        name = self._name(quantity)
        return self._result.model.in_kelvins(name, self._result.values[name])

    def error(self, quantity: SymbolOrName) -> float:
        """Return the true error, true minus measured or computed: Δy = Σ (∂y/∂xᵢ) Δxᵢ.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            Any declared quantity.

        Returns
        -------
        float
            In SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a = problem.observation("a", "40.10 m", error="2 cm")
        >>> b = problem.observation("b", "25.30 m", error="-1 cm")
        >>> S = problem.derived("S", a * b)
        >>> round(problem.solve().error(S), 3)  # b Δa + a Δb, in m²
        0.105
        """
        name = self._name(quantity)
        if self._result.true_errors is None:
            raise lacking("error")
        return self._result.true_errors.errors.get(name, 0.0)

    def sigma(self, quantity: SymbolOrName) -> float:
        """Return the standard deviation of `value(quantity)`: the root of J Σ Jᵀ.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            Any declared quantity.

        Returns
        -------
        float
            In SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> s = problem.observation("s", "152.40 m", sigma="2 mm + 2 ppm")
        >>> z = problem.observation("z", "84°15′", sigma="10″")
        >>> D = problem.derived("D", "s*sin(z)")
        >>> round(problem.solve().sigma(D), 4)
        0.0024
        """
        return self._precision.sigmas.get(self._name(quantity), 0.0)

    def residual(self, observation: SymbolOrName) -> float:
        """Return the residual v = l̂ − l, adjusted minus measured.

        Parameters
        ----------
        observation : str or sympy.Symbol
            An observation of an adjustment.

        Returns
        -------
        float
            In SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> round(problem.solve().residual(h[0]), 4)  # a third of the misclosure of 6 mm
        -0.002
        """
        name, result = self._name(observation), self._result.as_adjustment or self._result
        if result.adjustment is None or name not in result.model.observations:
            raise lacking("residual")
        return float(result.adjustment.residuals[result.model.program.row[name]])

    def covariance(self, quantities: Sequence[SymbolOrName]) -> np.ndarray:
        """Return the covariance matrix of the values of any quantities.

        Parameters
        ----------
        quantities : list
            Symbols or names, in the order of the rows.

        Returns
        -------
        numpy.ndarray
            In SI units and radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "250 m", sigma="3 mm")
        >>> nu = problem.observation("nu", "60°", sigma="10″")
        >>> y, x = problem.derived("y", "d*sin(nu)"), problem.derived("x", "d*cos(nu)")
        >>> (problem.solve().covariance([y, x]) * 1e6).round(1).tolist()  # mm²
        [[43.5, -59.7], [-59.7, 112.4]]
        """
        root = self._precision.covariance_root([self._name(quantity) for quantity in quantities])
        return np.asarray(root @ root.T)

    @property
    def _precision(self) -> results.Precision:
        if self._result.precision is None:
            raise lacking("sigma")
        return self._result.precision

    @cached_property
    def jacobian(self) -> sp.Matrix:
        """Return the derivatives of the derived quantities, or of an adjustment's equations, in symbols.

        The columns are the observations and then the parameters.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "250 m", sigma="3 mm")
        >>> nu = problem.observation("nu", "60°", sigma="10″")
        >>> y, x = problem.derived("y", "d*sin(nu)"), problem.derived("x", "d*cos(nu)")
        >>> problem.solve().jacobian.tolist()
        [[sin(nu), d*cos(nu)], [cos(nu), -d*sin(nu)]]
        """
        model = self._result.model
        names = model.equation_keys if self._result.adjustment or model.parameters else model.derived
        return self._steps.partial_matrix(names, model.program.variables)

    @cached_property
    def _steps(self) -> SymbolicMatrices:
        return SymbolicMatrices(self._result.model, self._symbols, self._result.start)

    def matrix(self, name: str) -> np.ndarray:
        """Return a matrix or a vector of the solution, as JSON has it.

        Parameters
        ----------
        name : str
            J, Delta_x, Delta_y, Sigma_xx or Sigma_yy. Of an adjustment's first pass: Q, P, A, B, f, Qe, Pe,
            N, n, t, dx, k or v; of its last: Qvv, Qll, Qxx, J or Sigma_yy.

        Returns
        -------
        numpy.ndarray
            In working units.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> problem.solve().matrix("Qvv").round(3).tolist()
        [[0.333, 0.333, 0.333], [0.333, 0.333, 0.333], [0.333, 0.333, 0.333]]
        """
        return named_matrix(self._result, name)

    def symbolic(self, name: str) -> sp.Matrix:
        """Return `matrix(name)` in your own symbols, with exact fractions for errors, sigmas and weights.

        One that would be huge is refused at once.

        Parameters
        ----------
        name : str
            As for `matrix`. An adjustment's are all of its first pass.

        Returns
        -------
        sympy.Matrix
            With the measured and starting values put in, in SI units and radians, it is `matrix(name)`.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> a, b = problem.observations("d", [10.00, 10.02], unit="m", sigma="1 cm")
        >>> F = problem.equation(a - b)
        >>> problem.solve().symbolic("k").expand()
        Matrix([[-d_1/2 + d_2/2]])
        """
        return self._steps.in_working_units(name)

    def table(self, role: str = "results") -> list[dict[str, str | float]]:
        """Return one record for each quantity, as `pandas.DataFrame` takes them.

        Parameters
        ----------
        role : str, optional
            "observations", "auxiliary", "parameters" or "derived"; "results" are the last two.

        Returns
        -------
        list of dict
            The `name` and the single figures of JSON, in SI units and radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> (row,) = problem.solve().table()
        >>> row["name"], round(row["value"], 3), round(row["sigma"], 4)
        ('h', 18.933, 0.0088)
        """
        refuse_unknown([role], ("results", "observations", "auxiliary", "parameters", "derived"), "role")
        tree = self.to_dict()
        entries = (
            {**tree.get("parameters", {}), **tree.get("derived", {})}
            if role == "results"
            else tree.get(role, {})
        )
        return [
            {"name": name, **{key: value for key, value in entry.items() if not isinstance(value, dict)}}
            for name, entry in entries.items()
        ]

    def required_sigma(self, quantity: SymbolOrName, wanted: Value, observation: SymbolOrName) -> float:
        """Return the largest σ of one observation that keeps the a-priori σ of a result within a bound.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            The result.
        wanted : value
            The bound, such as "5 mm".
        observation : str or sympy.Symbol
            The others keep their sigmas.

        Returns
        -------
        float
            In SI units or radians; infinite if the observation does not matter.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> needed = problem.solve().required_sigma(h, "5 mm", alpha)
        >>> round(needed * 206265, 1)  # seconds of arc
        11.2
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
        return float(factor * self._result.apriori_sigmas[by])

    def simulate(self, samples: int = 10_000, seed: int = 0) -> "Simulation":
        """Solve again for many sets of observations, drawn from their normal distribution.

        Parameters
        ----------
        samples : int, optional
            How many sets.
        seed : int, optional
            The same seed gives the same sets.

        Returns
        -------
        Simulation

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> solution = problem.solve()
        >>> round(solution.sigma(h), 4), round(solution.simulate().sigma(h), 4)
        (0.0088, 0.0087)
        """
        read_options({"samples": samples, "seed": seed})
        return Simulation(self._result, simulate(self._result, samples, seed), self._sources)

    def save_figure(self, path: FilePath, lang: str = "en") -> None:
        """Write the figure of the error ellipses.

        Parameters
        ----------
        path : path
            A .pdf, .svg or .png file.
        lang : str, optional
            "en" or "sl".

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "250 m", sigma="3 mm")
        >>> nu = problem.observation("nu", "60°", sigma="10″")
        >>> y, x = problem.derived("y", "d*sin(nu)"), problem.derived("x", "d*cos(nu)")
        >>> T = problem.point("T", y, x)
        >>> problem.solve().save_figure("ellipse.svg")
        """
        self._save_figure(ellipse_figure(self._page(language(lang)), self._precision), path)

    def to_dict(self) -> Json:
        """Return all numbers of the solution, as the JSON output has them.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> h = problem.observations("h", [1.234, 2.345, -3.573], unit="m", sigma="2 mm")
        >>> loop = problem.equation("h_1 + h_2 + h_3 = 0")
        >>> statistics = problem.solve().to_dict()["statistics"]
        >>> statistics["r"], round(statistics["sigma0_aposteriori"], 4), statistics["global_test"]["passed"]
        (1, 0.0035, True)
        """
        return result_json(self._result)

    def _points(self) -> float:
        return self._result.model.question_points

    def _page(
        self, language: Language, headings: Mapping[str, Wording] | None = None, prefix: str = ""
    ) -> Page:
        with at(next(iter(self._sources), None)), at("[headings]"):
            refuse_unknown(self._result.model.headings, language.headings, "heading")
        return solution_page(self._result, language, headings, prefix)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_solution(page := self._page(language, headings, prefix))
        return [page.document(language.choose(page.model.title))]

    def __repr__(self) -> str:
        page, model = self._page(language("en")), self._result.model
        names = model.unknowns or model.observations
        values = [f"{name} = {one_line(page.value(name))}" for name in names[:3]]
        if len(names) > 3:
            values.append("…")
        return f"<symadj.Solution {page.language.choose(model.title)!r} ({self.method}): {', '.join(values)}>"


def result_of(solution: Solution) -> results.Result:
    return solution._result


def page_of(solution: Solution, language: Language, headings: Mapping[str, Wording], prefix: str) -> Page:
    """Return an empty page for a solution. A heading of the problem's that no page has is refused."""
    return solution._page(language, headings, prefix)


def declarations_behind(solution: Solution) -> Declarations | None:
    return solution._declared


def symbols_of_solution(solution: Solution) -> Mapping[str, sp.Symbol]:
    return solution._symbols


class Simulation(Printable):
    """A Simulation is what `Solution.simulate` returns.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem()
    >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
    >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
    >>> h = problem.derived("h", "d*tan(alpha)")
    >>> problem.solve().simulate(2000)
    <symadj.Simulation of 2000 samples: the linearisation holds>
    """

    def __init__(
        self, result: results.Result, simulation: results.SimulationResult, sources: Sequence[Path]
    ) -> None:
        self._result, self._simulation, self._sources = result, simulation, sources

    def __repr__(self) -> str:
        verdict = "holds" if self.linearisation_holds else "does not hold"
        return f"<symadj.Simulation of {self._simulation.samples} samples: the linearisation {verdict}>"

    @property
    def linearisation_holds(self) -> bool:
        """Tell whether the simulated results stay within a tenth of a σ of the linearised ones.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> simulation = problem.solve().simulate(2000)
        >>> simulation.linearisation_holds
        True
        """
        return self._simulation.linearisation_holds

    @property
    def verdict(self) -> str:
        """Return a sentence in English that says whether the linearisation holds.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> simulation = problem.solve().simulate(2000)
        >>> simulation.verdict.split(":")[0]
        'The linearisation holds'
        """
        return inline_text(simulation_verdict(Page(self._result, language("en")), self._simulation))

    def sigma(self, quantity: SymbolOrName) -> float:
        """Return the standard deviation of a quantity's simulated values.

        Parameters
        ----------
        quantity : str or sympy.Symbol
            A derived quantity or a parameter.

        Returns
        -------
        float
            In SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> simulation = problem.solve().simulate(2000)
        >>> round(simulation.sigma(h), 3)
        0.009
        """
        return self._simulation.quantities[known_name(quantity, self._simulation.quantities)].sigma

    def inside(self, point: str) -> tuple[float, float]:
        """Return the shares of the simulated positions inside the standard and the confidence ellipse.

        Parameters
        ----------
        point : str
            A declared point.

        Returns
        -------
        tuple of two floats

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "250 m", sigma="3 mm")
        >>> nu = problem.observation("nu", "60°", sigma="10″")
        >>> y, x = problem.derived("y", "d*sin(nu)"), problem.derived("x", "d*cos(nu)")
        >>> T = problem.point("T", y, x)
        >>> [round(share, 2) for share in problem.solve().simulate().inside("T")]
        [0.39, 0.95]
        """
        refuse_unknown([point], self._simulation.clouds, "point")
        cloud = self._simulation.clouds[point]
        return cloud.inside_standard, cloud.inside_confidence

    def save_figure(self, path: FilePath, lang: str = "en", *, point: str | None = None) -> None:
        """Write the simulated positions of a point, with its ellipses.

        Parameters
        ----------
        path : path
            A .pdf, .svg or .png file.
        lang : str, optional
            "en" or "sl".
        point : str, optional
            By default the first.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "250 m", sigma="3 mm")
        >>> nu = problem.observation("nu", "60°", sigma="10″")
        >>> y, x = problem.derived("y", "d*sin(nu)"), problem.derived("x", "d*cos(nu)")
        >>> T = problem.point("T", y, x)
        >>> problem.solve().simulate(200).save_figure("cloud.svg")
        """
        figures = dict(
            zip(
                self._simulation.clouds,
                cloud_figures(Page(self._result, language(lang)), self._simulation),
                strict=True,
            )
        )
        refuse_unknown([point] if point else [], figures, "point")
        self._save_figure(figures.get(point or next(iter(figures), "")), path)

    def to_dict(self) -> Json:
        """Return the simulation's numbers, as the JSON output has them under `simulation`.

        Examples
        --------
        >>> import symadj as sa
        >>> problem = sa.Problem()
        >>> d = problem.observation("d", "85.40 m", sigma="5 mm")
        >>> alpha = problem.observation("alpha", "12°30′", sigma="20″")
        >>> h = problem.derived("h", "d*tan(alpha)")
        >>> simulation = problem.solve().simulate(2000)
        >>> scatter = simulation.to_dict()["quantities"]["h"]
        >>> round(scatter["sigma"], 4), round(scatter["linear_sigma"], 4)
        (0.0087, 0.0088)
        """
        return simulation_json(self._simulation)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        page = Page(self._result, language, headings, prefix)
        page.heading("simulation")
        simulation_part(page, self._simulation)
        return [page.document(language.choose(page.model.title))]
