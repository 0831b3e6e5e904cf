"""This module reports the orientations and the observations of an adjusted network."""

import math

import numpy as np

from symadj.document.blocks import Inline, Math
from symadj.document.writer import Cell, Writer, with_unit
from symadj.network.model import Group
from symadj.network.report.json import set_names
from symadj.network.report.notations import column, kind_name, notations
from symadj.network.results import NetworkResult
from symadj.units.dimension import ANGLE

_MOST_LISTED = 3000  # observations; of more, only those with the largest τ
_LARGEST = 200


def write_orientations(writer: Writer, result: NetworkResult) -> None:
    """Write the table of each set's adjusted orientation and its σ, if the network has sets."""
    if not result.network.sets:
        return
    value, small = notations(result, ANGLE, result.orientation_sigmas)
    head, has_unit = column("o", value)
    writer.step("network_orientations")
    rows = zip(
        set_names(result.network),
        result.orientations.tolist(),
        result.orientation_sigmas.tolist(),
        strict=True,
    )
    writer.table(
        [writer.language.word("station"), head, with_unit(r"\sigma_o", small.unit)],
        (
            [name, writer.cell(orientation, value, has_unit), writer.cell(sigma, small, False)]
            for name, orientation, sigma in rows
        ),
        caption="caption_orientations",
    )


def write_residuals(writer: Writer, result: NetworkResult) -> None:
    """Write each kind's tables of residuals and tests. A large network lists only the rows of largest τ."""
    network, quality = result.network, result.quality
    writer.step("network_residuals")
    is_listed = np.ones(len(result.residuals), dtype=bool)
    if len(is_listed) > _MOST_LISTED:
        is_listed[np.argsort(-np.nan_to_num(quality.tau))[_LARGEST:]] = False
        writer.say("largest_residuals_only", count=_LARGEST)
    writer.say("network_residuals")
    if quality.tau_critical and (quality.tau[is_listed] > quality.tau_critical).any():
        writer.say("star_explained")
    for start, group in zip(network.starts, network.groups, strict=False):
        if rows := (start + np.flatnonzero(is_listed[start : start + len(group)])).tolist():
            writer.label(kind_name(writer, result, group.kind))
            _residual_tables(writer, result, group, start, rows)


def _residual_tables(
    writer: Writer, result: NetworkResult, group: Group, start: int, rows: list[int]
) -> None:
    """Write two tables for `rows`: their values and residuals, and the tests of those that others check.

    `rows` count among all observations, where `group` begins at `start`.
    """
    quality, word = result.quality, writer.language.word
    value, small = notations(result, group.kind.dimension, result.sigmas[rows])
    head, has_unit = column("l", value)
    ends = [word(end) for end in ("from", "to", "back")[: group.kind.ends]]

    def ids(row: int) -> list[str]:
        return [result.network.ids[point] for point in group.points[row - start]]

    def tau(row: int) -> Inline:
        """Return the cell of the row's τ, with a star if it is over the critical value."""
        cell = writer.fixed(quality.tau[row], 2)
        assert not isinstance(cell, tuple)
        return ("* ", cell) if quality.tau_critical and quality.tau[row] > quality.tau_critical else (cell,)

    def adjusted(row: int) -> Cell:
        """Return the cell of the row's adjusted value; an angle is brought within one turn."""
        adjusted_value = result.adjusted[row]
        if group.kind.is_periodic:  # within a turn, also once it is rounded
            adjusted_value = (adjusted_value + value.step / 2) % math.tau - value.step / 2
        return writer.cell(adjusted_value, value, has_unit)

    writer.table(
        [
            *ends,
            head,
            with_unit(r"\sigma", small.unit),
            with_unit("v", small.unit),
            column(r"\hat l", value)[0],
            with_unit(r"\sigma_{\hat l}", small.unit),
        ],
        (
            [
                *ids(row),
                writer.cell(group.values[row - start], value, has_unit),
                writer.cell(result.sigmas[row], small, False),
                writer.cell(result.residuals[row], small, False),
                adjusted(row),
                writer.cell(quality.sigma_adjusted[row], small, False),
            ]
            for row in rows
        ),
        len(ends),
        caption="caption_adjusted",
    )
    writer.table(
        [
            *ends,
            with_unit(r"\sigma_v", small.unit),
            with_unit(r"\nabla", small.unit),
            *map(Math, ("r_i", "w", r"\tau")),
        ],
        (
            [
                *ids(row),
                writer.cell(quality.sigma_residual[row], small, False),
                writer.cell(quality.detectable[row], small, False),
                writer.fixed(quality.redundancies[row], 2),
                writer.fixed(quality.w[row], 2),
                tau(row),
            ]
            for row in rows
            if quality.is_controlled[row]
        ),
        len(ends),
        caption="caption_reliability",
    )
