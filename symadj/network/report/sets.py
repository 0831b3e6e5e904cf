"""This module reports what the faces and sets of a field book show."""

import math
from collections.abc import Sequence

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Cell, Writer, with_unit
from symadj.network.kinds import Kind
from symadj.network.preparation.readings import grouped
from symadj.network.preparation.sets import StationSets
from symadj.network.report.notations import column, kind_name, notations
from symadj.network.results import NetworkResult

_MOST_LISTED = 3000  # means of one kind; of more, only the stations


def write_sets(writer: Writer, result: NetworkResult) -> None:
    """Write the section on faces and sets, if any: each kind's means and the instrument's errors."""
    if not result.stations:
        return
    writer.step("network_sets")
    by_kind = grouped(result.stations, lambda station: station.kind)
    errors = {
        kind
        for kind, stations in by_kind.items()
        if any(math.isfinite(station.error) for station in stations)
    }
    if any(not kind.tells_face for kind in errors):
        writer.say("collimation_explained")
    if any(kind.tells_face for kind in errors):
        writer.say("index_explained")
    if any(kind.is_oriented for kind in by_kind):
        writer.say("direction_means")
    if any(math.isfinite(station.sigma) for station in result.stations):
        writer.say("set_sigmas")
    for kind, stations in by_kind.items():
        writer.label(kind_name(writer, result, kind))
        _tables(writer, result, kind, stations)


def _tables(writer: Writer, result: NetworkResult, kind: Kind, stations: Sequence[StationSets]) -> None:
    """Write one kind's table of means over the sets, and that of each station's instrument error and σ.

    The means are left out if they are too many, and the second table if no station has an error or a σ.
    """
    word, means = (
        writer.language.word,
        [(station.station, mean) for station in stations for mean in station.means],
    )
    sigmas = np.array([station.sigma for station in stations if math.isfinite(station.sigma)])
    value, small = notations(result, kind.dimension, sigmas)
    head, has_unit = column(rf"\bar{{{kind.symbol}}}", value)
    heads: list[Cell] = [word("from"), word("to"), Math("n"), head]
    rows: list[list[Cell]] = [
        [station, mean.target, str(mean.sets), writer.cell(mean.value, value, has_unit)]
        for station, mean in means
    ]
    if len(sigmas):
        heads += [with_unit(r"\sigma_1", small.unit), with_unit(r"\sigma_n", small.unit)]
        for row, (_, mean) in zip(rows, means, strict=True):
            row += [writer.cell(mean.sigma / root, small, False) for root in (1, math.sqrt(mean.sets))]
    if len(rows) <= _MOST_LISTED:
        writer.table(heads, rows, 2, caption="caption_means")
    columns = {
        "i" if kind.tells_face else "c": [station.error for station in stations],
        r"\sigma_s": [station.sigma for station in stations],
    }
    if columns := {symbol: values for symbol, values in columns.items() if np.isfinite(values).any()}:
        writer.table(
            [word("station"), *(with_unit(symbol, small.unit) for symbol in columns)],
            (
                [station.station, *(writer.cell(value, small, False) for value in values)]
                for station, values in zip(stations, zip(*columns.values(), strict=True), strict=True)
            ),
            caption="caption_stations",
        )
