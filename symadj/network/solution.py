"""An adjusted network, and several of them side by side."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypedDict, cast

from symadj.document.blocks import Document
from symadj.document.language import Language, Wording, language
from symadj.document.printable import FilePath, Printable
from symadj.document.writer import Writer
from symadj.errors import SymadjError, SymadjWarning, refuse_unknown
from symadj.files.json import Json
from symadj.methods.solve import solve
from symadj.network.report.comparison import comparison_json, write_comparison
from symadj.network.report.json import coordinates_csv, network_json, points_json
from symadj.network.report.maps import plan, spatial_view
from symadj.network.report.notices import failed_test, warning_texts
from symadj.network.results import NetworkResult
from symadj.page.page import Page
from symadj.page.solution import write_steps

PointId = str | int


class AdjustedPoint(TypedDict, total=False):
    """In metres and radians. A key that does not apply is absent."""

    y: float
    x: float
    H: float
    sigma_y: float
    sigma_x: float
    sigma_H: float
    ellipse: dict[str, float]
    ellipsoid: list[float]


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


class NetworkSolution(Printable):
    """An adjusted network, as `Network.solve` returns it.

    `text`, `html`, `latex` and `save` give its report. `save` also writes the coordinates as .csv, and
    then warns if the global test has failed.

    Examples
    --------
    >>> import symadj as sa
    >>> net = sa.Network("Twice levelled", sigma={"height_difference": "1 mm"})
    >>> net.point("A", H=100, role="fixed")
    >>> net.point("B")
    >>> pair = [net.observation("height_difference", "A", "B", rise) for rise in (0.500, 0.502)]
    >>> solution = net.solve()
    >>> solution
    <symadj.NetworkSolution 'Twice levelled': 2 points, 2 observations, r = 1, σ̂₀ = 1.414>
    >>> solution.save("coordinates.csv")
    """

    def __init__(self, result: NetworkResult, with_steps: bool, sources: Sequence[Path]) -> None:
        self._result, self._sources, self._problem = result, sources, None
        if with_steps:
            from symadj.network.steps import step_by_step

            self._problem = step_by_step(result)

    @property
    def warnings(self) -> list[str]:
        """What was left out or is in doubt, in English, as the report and the JSON have it."""
        return warning_texts(self._result.notices)

    def point(self, id: PointId) -> AdjustedPoint:
        """A point's adjusted coordinates and their precision.

        Parameters
        ----------
        id : str or int
            The point's name.

        Returns
        -------
        dict
            As in the JSON output: y, x, H, sigma_y, sigma_x and sigma_H in metres, as far as the network
            has them; the `ellipse`, with a, b, a_confidence, b_confidence, theta and bearing; and the three
            semi-axes of the `ellipsoid`.

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", H=100, role="fixed")
        >>> net.point("B")
        >>> handle = net.observation("height_difference", "A", "B", "0.5 m", "2 mm")
        >>> {key: round(value, 6) for key, value in net.solve().point("B").items()}
        {'H': 100.5, 'sigma_H': 0.002}
        """
        refuse_unknown([str(id)], self._places, "point")
        place = self._places[str(id)]
        return cast(AdjustedPoint, points_json(self._result, slice(place, place + 1))[str(id)])

    @cached_property
    def _places(self) -> dict[str, int]:
        network = self._result.network
        return {name: place for place, name in enumerate(network.ids) if network.is_used[place].any()}

    def save_figure(self, path: FilePath, lang: str = "en", *, spatial: bool = False) -> None:
        """Write the map, with the error ellipses.

        Parameters
        ----------
        path : str or path
            A file that ends in .pdf, .svg or .png.
        lang : {"en", "sl"}
            The language of its legend.
        spatial : bool
            Draws the view in space with ellipsoids instead.

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", 0, 0, role="fixed")
        >>> net.point("B")
        >>> azimuth = net.observation("azimuth", "A", "B", "50 gon", "10 cc")
        >>> distance = net.observation("distance", "A", "B", "200 m", "1 mm")
        >>> net.solve().save_figure("map.svg")
        """
        self._save_figure((spatial_view if spatial else plan)(Writer(language(lang)), self._result), path)

    def to_dict(self) -> Json:
        """The figures of the JSON output, in metres and radians: statistics, points, observations, ….

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", H=100, role="fixed")
        >>> net.point("B")
        >>> rise = net.observation("height_difference", "A", "B", "0.5 m", "1 mm")
        >>> net.solve().to_dict()["points"]["B"]["H"]
        100.5
        """
        return network_json(self._result)

    def _csv(self) -> str:
        if notice := failed_test(self._result):
            warnings.warn(warning_texts([notice])[0], SymadjWarning, stacklevel=4)  # at the call of `save`
        return coordinates_csv(self._result)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        from symadj.network.report.report import write_network_report  # JSON and problems do without it

        write_network_report(writer := Writer(language, headings, prefix), self._result)
        title = language.choose(self._result.network.title)
        if self._problem is None:
            return [writer.document(title)]
        write_steps(page := Page(solve(self._problem), language, headings, f"{prefix}S"))
        return [writer.document(title), page.document(f"{title}: {language.word('step_by_step')}")]

    def __repr__(self) -> str:
        network, quality = self._result.network, self._result.quality
        facts = [
            counted(int(network.is_used.any(axis=1).sum()), "point"),
            counted(len(self._result.residuals), "observation"),
            f"r = {quality.r}",
        ]
        if quality.sigma0_aposteriori is not None:
            facts.append(f"σ̂₀ = {quality.sigma0_aposteriori:.4g}")
        if self._result.notices:
            facts.append(counted(len(self._result.notices), "warning"))
        return f"<symadj.NetworkSolution {language('en').choose(network.title)!r}: {', '.join(facts)}>"


class Comparison(Printable):
    """Several adjustments of the same points, side by side, as `compare` returns them.

    `text`, `html`, `latex` and `save` give the tables, and `to_dict` their figures.

    Examples
    --------
    >>> import symadj as sa
    >>> net = sa.Network()
    >>> net.point("A", H=100, role="fixed")
    >>> net.point("B")
    >>> rise = net.observation("height_difference", "A", "B", "0.5 m", "1 mm")
    >>> sa.compare(net.solve(), net.solve())
    <symadj.Comparison: 2 networks, 2 shared points>
    """

    def __init__(self, solutions: Sequence[NetworkSolution]) -> None:
        self._results = [solution._result for solution in solutions]
        self._sources = [source for solution in solutions for source in solution._sources]
        if not comparison_json(self._results)["points"]:
            raise SymadjError(
                "no coordinate of any point is in two of the networks. Check that their ids match."
            )

    def to_dict(self) -> Json:
        """`networks`, and under points/ID/AXIS each one's value, sigma and difference, in metres.

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", H=100, role="fixed")
        >>> net.point("B")
        >>> rise = net.observation("height_difference", "A", "B", "0.5 m", "1 mm")
        >>> sa.compare(net.solve(), net.solve()).to_dict()["points"]["B"]["H"][1]["difference"]
        0.0
        """
        return comparison_json(self._results)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        write_comparison(writer := Writer(language, headings, prefix), self._results)
        return [writer.document(language.word("comparison_title"))]

    def __repr__(self) -> str:
        points = counted(len(self.to_dict()["points"]), "shared point")
        return f"<symadj.Comparison: {len(self._results)} networks, {points}>"


def compare(*solutions: NetworkSolution) -> Comparison:
    """Set several adjustments of the same points side by side.

    Parameters
    ----------
    *solutions : NetworkSolution
        Two or more. Each coordinate is set against that of the first network that has it.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import symadj as sa
    >>> def epoch(rise):
    ...     net = sa.Network()
    ...     net.point("A", H=100, role="fixed")
    ...     net.point("B")
    ...     net.observation("height_difference", "A", "B", rise, "1 mm")
    ...     return net.solve()
    >>> comparison = sa.compare(epoch("0.500 m"), epoch("0.496 m"))
    >>> comparison
    <symadj.Comparison: 2 networks, 2 shared points>
    >>> round(comparison.to_dict()["points"]["B"]["H"][1]["difference"], 4)
    -0.004
    """
    if len(solutions) < 2 or not all(isinstance(solution, NetworkSolution) for solution in solutions):
        raise SymadjError("compare takes two or more solved networks.")
    return Comparison(solutions)
