"""This module defines the public face of an adjusted network, and the comparison of several."""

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
from symadj.model.declarations import Declarations
from symadj.network.report.comparison import comparison_json, write_comparison
from symadj.network.report.json import coordinates_csv, network_json, points_json
from symadj.network.report.maps import plan, spatial_view
from symadj.network.report.notices import failed_test, warning_texts, worded
from symadj.network.report.sections import ReportWriter
from symadj.network.report.texts import posed
from symadj.network.results import NetworkResult
from symadj.page.page import Page
from symadj.page.solution import write_solution, write_steps
from symadj.problem.solution import page_of

PointId = str | int


class AdjustedPoint(TypedDict, total=False):
    """An AdjustedPoint holds a point's coordinates and their precision, in metres and radians.

    A key that does not apply is absent.
    """

    y: float
    x: float
    H: float
    sigma_y: float
    sigma_x: float
    sigma_H: float
    ellipse: dict[str, float]
    ellipsoid: list[float]


def counted(count: int, noun: str) -> str:
    """Return `count` with the English `noun` in the singular or the plural, such as "2 points"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


class NetworkSolution(Printable):
    """A NetworkSolution is an adjusted network, as `Network.solve` returns it.

    `text`, `html`, `latex` and `save` give its report. `save` also writes the coordinates as .csv, and
    then warns if the global test has failed.

    Examples
    --------
    A levelling line between two benchmarks misses by 3 mm in 4 km:

    >>> import symadj as sa
    >>> net = sa.Network("Line", sigma={"height_difference": "1 mm*sqrt(d/(1 km))"})
    >>> net.point("R1", H="295.410 m", role="fixed")
    >>> net.point("R2", H="298.126 m", role="fixed")
    >>> net.point("B")
    >>> first = net.observation("height_difference", "R1", "B", "1.204 m", length="1 km")
    >>> second = net.observation("height_difference", "B", "R2", "1.515 m", length="3 km")
    >>> solution = net.solve()
    >>> solution
    <symadj.NetworkSolution 'Line': 3 points, 2 observations, r = 1, σ̂₀ = 1.5>
    >>> print(f"{solution.point('B')['H']:.3f} m")
    296.613 m
    >>> solution.save("coordinates.csv")
    """

    def __init__(
        self, result: NetworkResult, with_steps: bool, sources: Sequence[Path], stated: Declarations
    ) -> None:
        self._result, self._sources, self._problem = result, sources, None
        self._headings, self._texts = stated.headings, posed(result, stated)
        # What `show` adds belongs to the page of steps, which an exercise's solution is already.
        if (with_steps or result.network.options.show) and not self._texts.model.question:
            from symadj.network.steps import step_by_step

            self._problem = step_by_step(result)

    def _points(self) -> float:
        return self._texts.model.question_points

    @property
    def warnings(self) -> list[str]:
        """Return what was left out or is in doubt, in English, as the report and the JSON have it."""
        return [*warning_texts(self._result.notices), *self._texts.warnings]

    def point(self, id: PointId) -> AdjustedPoint:
        """Return a point's adjusted coordinates and their precision.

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
        A polar point at 400 m is less sure across the line, by 400 m · 10 cc, than along it:

        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", y="5000 m", x="2000 m", role="fixed")
        >>> net.point("T")
        >>> azimuth = net.observation("azimuth", "A", "T", "50 gon", "10 cc")
        >>> distance = net.observation("distance", "A", "T", "400 m", "2 mm")
        >>> point = net.solve().point("T")
        >>> print(f"y = {point['y']:.3f} m, x = {point['x']:.3f} m")
        y = 5282.843 m, x = 2282.843 m
        >>> print(f"a = {1000 * point['ellipse']['a']:.1f} mm, b = {1000 * point['ellipse']['b']:.1f} mm")
        a = 6.3 mm, b = 2.0 mm
        """
        refuse_unknown([str(id)], self._places, "point")
        place = self._places[str(id)]
        return cast(AdjustedPoint, points_json(self._result, slice(place, place + 1))[str(id)])

    @cached_property
    def _places(self) -> dict[str, int]:
        """Return the index of each observed point, by its id."""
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
        """Return the JSON output as a dictionary, in metres and radians: statistics, points, observations, ….

        Examples
        --------
        A loop that misses by 6 mm gives each of its three equal lines a residual of −2 mm:

        >>> import symadj as sa
        >>> net = sa.Network(sigma={"height_difference": "2 mm"})
        >>> net.point("A", H="312.450 m", role="fixed")
        >>> net.point("B")
        >>> net.point("C")
        >>> for start, end, rise in [("A", "B", 2.314), ("B", "C", -0.871), ("C", "A", -1.437)]:
        ...     handle = net.observation("height_difference", start, end, rise)
        >>> for row in net.solve().to_dict()["observations"]["height_difference"]:
        ...     print(f"{row['from']} to {row['to']}: {row['adjusted']:.3f} m, v = {row['residual']:.3f} m")
        A to B: 2.312 m, v = -0.002 m
        B to C: -0.873 m, v = -0.002 m
        C to A: -1.439 m, v = -0.002 m
        """
        return network_json(self._result)

    def _csv(self) -> str:
        """Return the coordinates as CSV text, and warn if the global test has failed."""
        if notice := failed_test(self._result):
            warnings.warn(warning_texts([notice])[0], SymadjWarning, stacklevel=4)  # at the call of `save`
        return coordinates_csv(self._result)

    def _documents(self, language: Language, headings: Mapping[str, Wording], prefix: str) -> list[Document]:
        """Return the report's document and, if steps were asked for, that of the step-by-step page.

        A network with a question gives instead one document: its worked solution, with the network's
        warnings. `headings` replace the usual ones, and `prefix` goes before the numbers of equations,
        tables and figures.
        """
        from symadj.network.report.report import write_network_report  # JSON and problems do without it

        title, texts = language.choose(self._result.network.title), self._texts
        if texts.solution and texts.model.question:
            page = page_of(texts.solution, language, headings, prefix)
            for notice in self._result.notices:
                page.warn(worded(notice, language))
            write_solution(page)
            return [page.document(title)]
        headings, hidden = {**self._headings, **headings}, self._result.network.options.hide
        writer = ReportWriter(language, headings, prefix, hidden, texts.notes)
        texts.write_statement(writer)
        write_network_report(writer, self._result)
        writer.finish()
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
    """A Comparison sets several adjustments of the same points side by side, as `compare` returns it.

    `text`, `html`, `latex` and `save` give the tables, and `to_dict` their numbers.

    Examples
    --------
    A pier is levelled from a benchmark in spring and again in autumn, and has settled by 4.2 mm:

    >>> import symadj as sa
    >>> def epoch(title, rise):
    ...     net = sa.Network(title)
    ...     net.point("R", H="284.120 m", role="fixed")
    ...     net.point("pier")
    ...     net.observation("height_difference", "R", "pier", rise, "0.3 mm")
    ...     return net.solve()
    >>> comparison = sa.compare(epoch("Spring", "1.3568 m"), epoch("Autumn", "1.3526 m"))
    >>> comparison
    <symadj.Comparison: 2 networks, 2 shared points>
    >>> print(f"{1000 * comparison.to_dict()['points']['pier']['H'][1]['difference']:.1f} mm")
    -4.2 mm
    """

    def __init__(self, solutions: Sequence[NetworkSolution]) -> None:
        self._results = [solution._result for solution in solutions]
        self._sources = [source for solution in solutions for source in solution._sources]
        if not comparison_json(self._results)["points"]:
            raise SymadjError(
                "no coordinate of any point is in two of the networks. Check that their ids match."
            )

    def to_dict(self) -> Json:
        """Return `networks`, and under points/ID/AXIS each one's value, sigma and difference, in metres.

        Examples
        --------
        Two instruments measure the same line to the east:

        >>> import symadj as sa
        >>> def survey(distance, sigma):
        ...     net = sa.Network()
        ...     net.point("A", y="1000 m", x="1000 m", role="fixed")
        ...     net.point("T")
        ...     net.observation("azimuth", "A", "T", "100 gon", "5 cc")
        ...     net.observation("distance", "A", "T", distance, sigma)
        ...     return net.solve()
        >>> comparison = sa.compare(survey("250.012 m", "3 mm"), survey("250.007 m", "1 mm"))
        >>> for y in comparison.to_dict()["points"]["T"]["y"]:
        ...     print(f"{y['value']:.3f} m ± {1000 * y['sigma']:.0f} mm, {1000 * y['difference']:+.0f} mm")
        1250.012 m ± 3 mm, +0 mm
        1250.007 m ± 1 mm, -5 mm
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
