"""An adjusted network, and several of them side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import FilePath, Printable
from symadj.document.writer import Writer
from symadj.errors import SymadjError, refuse_unknown
from symadj.network.report.comparison import comparison_json, write_comparison
from symadj.network.report.json import coordinates_csv, network_json, points_json, warning_texts
from symadj.network.report.maps import plan, spatial_view
from symadj.network.report.report import write_network_report
from symadj.network.results import NetworkResult
from symadj.problem.methods.solve import solve
from symadj.problem.page.page import Page
from symadj.problem.page.sections import write_steps


class NetworkSolution(Printable):
    """What `Network.solve` returns. `save` also writes the coordinates as .csv."""

    def __init__(self, result: NetworkResult, with_steps: bool, sources: Sequence[Path]) -> None:
        from symadj.network.as_problem import as_problem  # it brings in SciPy

        self._result, self._sources = result, sources
        self._problem = as_problem(result) if with_steps else None

    @property
    def warnings(self) -> list[str]:
        return warning_texts(self._result)

    def point(self, id: object) -> dict[str, Any]:
        """A point's coordinates, sigmas and ellipse, with the keys of the JSON output."""
        points = points_json(self._result)
        refuse_unknown([str(id)], points, "point")
        return dict(points[str(id)])

    def save_figure(self, path: FilePath, lang: str = "en", *, spatial: bool = False) -> None:
        """The map with ellipses, or with `spatial` the view with ellipsoids, as a .pdf, .svg or .png file."""
        self._save_figure((spatial_view if spatial else plan)(Writer(language(lang)), self._result), path)

    def to_dict(self) -> dict[str, Any]:
        return network_json(self._result)

    def _csv(self) -> str:
        return coordinates_csv(self._result)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_network_report(writer := Writer(language, headings, prefix), self._result)
        title = language.choose(self._result.network.title)
        if self._problem is None:
            return [writer.document(title)]
        write_steps(page := Page(solve(self._problem), language, headings, f"{prefix}S"))
        return [writer.document(title), page.document(f"{title}: {language.word('step_by_step')}")]

    def __repr__(self) -> str:
        return f"<symadj.NetworkSolution {language('en').choose(self._result.network.title)!r}>"


class Comparison(Printable):
    """What `compare` returns."""

    def __init__(self, solutions: Sequence[NetworkSolution]) -> None:
        self._results = [solution._result for solution in solutions]
        self._sources = [source for solution in solutions for source in solution._sources]
        if not comparison_json(self._results)["points"]:
            raise SymadjError(
                "no coordinate of any point is in two of the networks. Check that their ids match."
            )

    def to_dict(self) -> dict[str, Any]:
        return comparison_json(self._results)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_comparison(writer := Writer(language, headings, prefix), self._results)
        return [writer.document(language.word("comparison_title"))]


def compare(*solutions: NetworkSolution) -> Comparison:
    """Several adjustments of the same points. Each coordinate is set against the first that has it."""
    if len(solutions) < 2 or not all(isinstance(solution, NetworkSolution) for solution in solutions):
        raise SymadjError("compare takes two or more solved networks.")
    return Comparison(solutions)
