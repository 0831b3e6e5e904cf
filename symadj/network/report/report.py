"""The report of an adjusted network."""

from collections.abc import Sequence

import numpy as np

from symadj.document.blocks import Inline, Math
from symadj.document.writer import NOT_APPLICABLE, Cell, Writer, with_unit
from symadj.formulas.printed_derivatives import local_derivatives
from symadj.formulas.printer import Printer, partial
from symadj.formulas.symbols import Symbol, script
from symadj.formulas.tree import Node
from symadj.least_squares.ellipses import Ellipse, ellipsoid_of
from symadj.network.axes import AXES
from symadj.network.kinds import Kind
from symadj.network.model import Group
from symadj.network.report.json import set_names
from symadj.network.report.maps import plan, spatial_view
from symadj.network.report.notations import notations
from symadj.network.report.notices import worded
from symadj.network.results import NetworkResult
from symadj.problem.page.tests import (
    WEIGHTED_SQUARES,
    blunder_verdict,
    confidence_factor,
    critical_values,
    explain_factor,
    global_test,
    reference_sigma,
)
from symadj.units.dimension import ANGLE, LENGTH
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, GON, MILLIMETRE

_MOST_LISTED = 3000  # observations; of more, only those with the largest τ
_LARGEST = 200


def write_network_report(writer: Writer, result: NetworkResult) -> None:
    for notice in result.notices:
        writer.warn(worded(notice, writer.language))
    _overview(writer, result)
    _equations(writer, result)
    writer.step("network_passes")
    rows = (
        [
            f"{count}*" if own.is_damped else f"{count}",
            Math(writer.number(own.weighted_squares, digits=8)),
            Math(writer.number(own.largest_shift, MILLIMETRE, 3)),
        ]
        for count, own in enumerate(result.passes, 1)
    )
    writer.say("network_passes")
    writer.table(
        [writer.language.word("pass"), Math(WEIGHTED_SQUARES), writer.language.word("largest_shift")], rows
    )
    if any(own.is_damped for own in result.passes):
        writer.say("damped_passes")
    writer.step("network_tests")
    reference_sigma(writer, result.quality)
    if result.quality.r:
        global_test(writer, result.quality)
        critical_values(writer, result.quality)
        blunder_verdict(
            writer, result.quality, lambda rows: [_row_name(writer, result, row) for row in rows[:14]]
        )
    _coordinates(writer, result)
    _ellipses(writer, result)
    _orientations(writer, result)
    _residuals(writer, result)


def _kind_name(writer: Writer, kind: Kind) -> str:
    return writer.language.word(f"kind_{kind.name}") if kind.is_built_in else kind.name


def _row_name(writer: Writer, result: NetworkResult, row: int) -> str:
    group, own = result.network.locate(row)
    ends = " → ".join(result.network.ids[point] for point in group.points[own, :2])
    return f"{ends} ({_kind_name(writer, group.kind)})"


def _overview(writer: Writer, result: NetworkResult) -> None:
    network, word = result.network, writer.language.word
    writer.step("network_overview")
    is_new = result.is_adjusted.any(axis=1)
    counts: list[tuple[Cell, int]] = [
        (word("fixed_points"), int((network.is_used.any(axis=1) & ~is_new).sum())),
        (word("new_points"), int(is_new.sum())),
    ]
    counts += [
        (writer.language.phrase("count_of_kind", kind=_kind_name(writer, group.kind)), len(group))
        for group in network.groups
    ]
    totals = {
        "n": len(result.residuals),
        "u": result.unknowns,
        "d": len(result.freedoms),
        "r": result.quality.r,
    }
    counts += [(writer.language.phrase(f"count_{key}"), count) for key, count in totals.items()]
    writer.table(["", word("count")], ([label, str(count)] for label, count in counts))
    if not result.freedoms:
        writer.say("datum_fixed")
    else:
        writer.say("datum_defect", names=[word(f"motion_{motion}") for motion in result.freedoms])
        writer.say(
            "datum_chosen" if result.datum_points else "datum_all",
            names=[network.ids[point] for point in result.datum_points],
        )
    if computed := int((np.isnan(network.coordinates) & network.is_used).any(axis=1).sum()):
        writer.say("starts_computed", count=computed)


def _equations(writer: Writer, result: NetworkResult) -> None:
    groups = result.network.groups
    writer.step("observation_equations")
    writer.say("network_equations")
    if any("bearing" in group.kind.functions for group in groups):
        writer.say("bearing_explained")
    if any(group.kind.is_built_in and group.kind.is_angle for group in groups):
        writer.say("lengths_explained")
    if any(group.kind.takes_heights for group in groups):
        writer.say("heights_explained")
    for group in [group for group in groups if group.kind.is_built_in and "k" in group.kind.data][:1]:
        writer.say(
            "curvature_explained",
            k=Math(f"k = {writer.number(group.data['k'][0])}"),
            radius=Math(f"R = {writer.number(group.data['R'][0] / 1000, digits=7)}" + r"\,\mathrm{km}"),
        )
    for group in groups:
        kind, printer = group.kind, Printer(writer.language, {"#": Symbol(group.kind.symbol)})
        known: tuple[tuple[str, Node], ...] = ()
        if kind.is_built_in and kind.is_angle:
            known = (("d", kind.expanded("{horizontal}")), ("s", kind.expanded("{slope}")))
        writer.label(_kind_name(writer, kind))
        writer.equations([[kind.symbol, printer(kind.formula)]])
        derivatives = local_derivatives("#", kind.formula, kind.unknowns, known)
        writer.equations(
            [partial(kind.symbol, printer.symbol(own.by).latex), printer(own.formula)] for own in derivatives
        )


def _point_notations(result: NetworkResult) -> tuple[Notation, Notation]:
    return notations(result, LENGTH, result.point_sigmas.ravel())


def _coordinates(writer: Writer, result: NetworkResult) -> None:
    network, sigmas = result.network, result.point_sigmas
    value, small = _point_notations(result)
    axes = np.flatnonzero(network.is_used.any(axis=0)).tolist()
    writer.step("network_coordinates")
    rows = (
        [
            network.ids[point],
            *(
                writer.cell(result.coordinates[point, axis], value, False)
                if network.is_used[point, axis]
                else NOT_APPLICABLE
                for axis in axes
            ),
            *(
                writer.cell(sigmas[point, axis], small, False)
                if result.is_adjusted[point, axis]
                else writer.language.word("fixed")
                if network.is_used[point, axis]
                else NOT_APPLICABLE
                for axis in axes
            ),
        ]
        for point in np.flatnonzero(network.is_used.any(axis=1)).tolist()
    )
    heads = [with_unit(AXES[axis], value.unit) for axis in axes] + [
        with_unit(rf"\sigma_{AXES[axis]}", small.unit) for axis in axes
    ]
    writer.table([writer.language.word("point"), *heads], rows)


def _ellipse_table(
    writer: Writer, result: NetworkResult, heads: Sequence[str], rows: Sequence[tuple[Sequence[str], Ellipse]]
) -> None:
    confidence, small = result.network.options.confidence, _point_notations(result)[1]
    is_gon = result.network.angle_notation is not None and result.network.angle_notation.unit == GON
    angle, factor, level = (
        Notation(GON if is_gon else DEGREE, 1),
        result.region.ellipse_factor,
        script("_", writer.percent(confidence).latex),
    )
    header = [
        *heads,
        with_unit("a", small.unit),
        with_unit("b", small.unit),
        with_unit(r"\Theta", angle.unit),
        *(with_unit(axis + level, small.unit) for axis in "ab"),
    ]
    lengths = (
        [writer.cell(float(k * axis), small, False) for k in (1, factor) for axis in (e.a, e.b)]
        for _, e in rows
    )
    writer.table(
        header,
        (
            [*names, *own[:2], writer.cell(float(e.bearing), angle, False), *own[2:]]
            for (names, e), own in zip(rows, lengths, strict=True)
        ),
        len(heads),
    )


def _ellipses(writer: Writer, result: NetworkResult) -> None:
    network, word, ellipses = result.network, writer.language.word, result.ellipses
    confidence = network.options.confidence
    if in_plane := np.flatnonzero(result.is_adjusted[:, :2].all(axis=1)).tolist():
        writer.step("ellipses")
        writer.say(
            "network_ellipses",
            level=writer.percent(confidence),
            factor=Math(confidence_factor(writer, result.region, 2)),
        )
        explain_factor(writer, result.region)
        _ellipse_table(
            writer,
            result,
            [word("point")],
            [([network.ids[p]], Ellipse(ellipses.a[p], ellipses.b[p], ellipses.theta[p])) for p in in_plane],
        )
    if result.relative_ellipses:
        writer.step("relative_ellipses")
        _ellipse_table(
            writer,
            result,
            [word("from"), word("to")],
            [([network.ids[p] for p in pair], e) for pair, e in result.relative_ellipses.items()],
        )
    writer.blocks += filter(None, [plan(writer, result)])
    if in_space := np.flatnonzero(result.is_adjusted.all(axis=1)).tolist():
        small, semi_axes = _point_notations(result)[1], ellipsoid_of(result.covariances)[0]
        writer.step("ellipsoids")
        writer.say(
            "ellipsoids",
            level=writer.percent(confidence),
            factor=Math(confidence_factor(writer, result.region, 3)),
        )
        rows = (
            [network.ids[point], *(writer.cell(axis, small, False) for axis in semi_axes[point])]
            for point in in_space
        )
        writer.table([word("point"), *(with_unit(axis, small.unit) for axis in "abc")], rows)
        writer.blocks += filter(None, [spatial_view(writer, result)])


def _column(symbol: str, notation: Notation) -> tuple[Math, bool]:
    """A column's head, and whether its cells carry the unit themselves, as degrees and minutes do."""
    return (Math(symbol), True) if notation.parts > 1 else (with_unit(symbol, notation.unit), False)


def _orientations(writer: Writer, result: NetworkResult) -> None:
    if not result.network.sets:
        return
    value, small = notations(result, ANGLE, result.orientation_sigmas)
    head, has_unit = _column("o", value)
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
            [name, writer.cell(own, value, has_unit), writer.cell(sigma, small, False)]
            for name, own, sigma in rows
        ),
    )


def _residuals(writer: Writer, result: NetworkResult) -> None:
    network, quality = result.network, result.quality
    writer.step("network_residuals")
    is_listed = np.ones(len(result.residuals), dtype=bool)
    if len(is_listed) > _MOST_LISTED:
        is_listed[np.argsort(-np.nan_to_num(quality.tau))[_LARGEST:]] = False
        writer.say("largest_residuals_only", count=_LARGEST)
    writer.say("network_residuals")
    for start, group in zip(network.starts, network.groups, strict=False):
        if rows := (start + np.flatnonzero(is_listed[start : start + len(group)])).tolist():
            writer.label(_kind_name(writer, group.kind))
            _residual_table(writer, result, group, start, rows)


def _residual_table(writer: Writer, result: NetworkResult, group: Group, start: int, rows: list[int]) -> None:
    quality, word = result.quality, writer.language.word
    value, small = notations(result, group.kind.dimension, result.sigmas[rows])
    head, has_unit = _column("l", value)
    sizes = {
        r"\sigma": result.sigmas,
        "v": result.residuals,
        r"\sigma_{\hat l}": quality.sigma_adjusted,
        r"\sigma_v": quality.sigma_residual,
        r"\nabla": quality.detectable,
    }

    def tau(row: int) -> Inline:
        cell = writer.fixed(quality.tau[row], 2)
        assert not isinstance(cell, tuple)
        return ("* ", cell) if quality.tau_critical and quality.tau[row] > quality.tau_critical else (cell,)

    body = (
        [
            *(result.network.ids[point] for point in group.points[row - start]),
            writer.cell(group.values[row - start], value, has_unit),
            *(writer.cell(column[row], small, False) for column in sizes.values()),
            writer.fixed(quality.redundancies[row], 2),
            writer.fixed(quality.w[row], 2),
            tau(row),
        ]
        for row in rows
    )
    ends = [word(end) for end in ("from", "to", "back")[: group.kind.ends]]
    writer.table(
        [
            *ends,
            head,
            *(with_unit(symbol, small.unit) for symbol in sizes),
            *map(Math, ("r_i", "w", r"\tau")),
        ],
        body,
        len(ends),
    )
