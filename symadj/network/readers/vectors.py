"""This module reads the correlations or covariances of the vector in a table's row."""

import math
from collections.abc import Mapping

import numpy as np

from symadj.errors import SymadjError, at, quoted
from symadj.network.field_book import Correlations, FieldBook
from symadj.network.readers.cells import CellReader
from symadj.network.readers.source import Source
from symadj.units.dimension import LENGTH, PLAIN

COMPONENTS = ("dy", "dx", "dH")
_LARGEST_BARE_VARIANCE = 0.01  # m²: a larger number was meant in mm²


class VectorColumns:
    """VectorColumns read a table's rho_ and cov_ columns into the book, and note the unused cells."""

    def __init__(self, book: FieldBook, source: Source) -> None:
        self._book = book
        with at(source.path):
            self.readers = {
                name: CellReader(
                    column, PLAIN if name.startswith("rho") else LENGTH * LENGTH, source.decimal_marks
                )
                for name, column in source.columns.items()
                if name.startswith(("rho_", "cov_"))
            }
        self.unused: dict[str, list[int]] = {name: [] for name in self.readers}

    def read(self, row: int, cells: list[str], indices: Mapping[str, int]) -> None:
        """Give the book the variances and correlations in a row's `cells`.

        `indices` are those of the row's observations, by kind. Variances come first, as they give a σ. A cell
        is recorded as unused if the row lacks its components, or if another cell has given the same. An
        impossible variance or correlation is refused.
        """
        covariances = {}
        for name, read in self.readers.items():
            if math.isnan(value := read(cells[read.column.place])):
                continue
            _, first, second = name.split("_")
            if first not in indices or second not in indices:
                self.unused[name].append(row)
            elif first == second:
                self._set_variance(name, row, indices[first], value)
            elif (first, second) in covariances:
                self.unused[name].append(row)
            else:
                covariances[first, second] = name, value
        if not covariances:
            return
        kinds = [kind for kind in COMPONENTS if kind in indices]
        rho = [self._correlation(name, value, indices) for name, value in covariances.values()]
        places = np.array([[kinds.index(kind) for kind in pair] for pair in covariances])
        handles = [(kind, indices[kind]) for kind in kinds]
        self._book.add_correlations(Correlations(handles, places[:, 0], places[:, 1], np.array(rho)))

    def _set_variance(self, name: str, row: int, index: int, variance: float) -> None:
        """Set the σ of a vector's component to the root of `variance`, read from the column `name` in `row`.

        `index` is the component's among the book's rows of its kind. If it has a σ already, that stays, and
        the cell is recorded as unused. Refuse a variance that is not positive, or that is 0.01 m² or more in
        a column with no unit.
        """
        rows, column = self._book.rows[name.split("_")[1]], self.readers[name].column
        if not 0 < variance < (math.inf if column.unit else _LARGEST_BARE_VARIANCE):
            raise SymadjError(
                f"column {quoted(column.title)}: a variance of {variance:g} m² is not that of a vector. "
                f'Correct it, or put its unit in the header: "{column.title} [mm²]".'
            )
        if isinstance(sigma := rows.sigmas[index], float) and math.isnan(sigma):
            rows.sigmas[index] = math.sqrt(variance)
        else:
            self.unused[name].append(row)

    def _correlation(self, name: str, value: float, indices: Mapping[str, int]) -> float:
        """Return the correlation that `value` in the column `name` gives. Refuse one outside (-1, 1).

        A covariance is divided by the sigmas of its two observations, which `indices` finds by kind.
        """
        form, *pair = name.split("_")
        if form == "cov":
            rows = {kind: self._book.rows[kind][indices[kind]] for kind in COMPONENTS if kind in indices}
            length = math.hypot(*(row.value for kind, row in rows.items() if kind != "dH"))
            value /= math.prod(self._book.sigma_of(kind, rows[kind], length) for kind in pair) or math.nan
        if not abs(value) < 1:
            raise SymadjError(
                f"column {quoted(self.readers[name].column.title)} gives a correlation of {value:.3g}, which "
                "must lie between -1 and 1. Check it, its unit, and the sigmas of the vector."
            )
        return value
