"""This module writes the report of an adjusted network."""

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Cell, Writer
from symadj.network.axes import AXES
from symadj.network.kinds import Measure
from symadj.network.model import Role
from symadj.network.report.equations import write_equations
from symadj.network.report.misclosures import write_misclosures
from symadj.network.report.notations import kind_name
from symadj.network.report.notices import worded
from symadj.network.report.observations import write_orientations, write_residuals
from symadj.network.report.points import write_coordinates, write_ellipses
from symadj.network.report.screening import write_components, write_snooping
from symadj.network.report.sections import ReportWriter
from symadj.network.report.sets import write_sets
from symadj.network.results import NetworkResult
from symadj.page.statistical_tests import (
    WEIGHTED_SQUARES,
    blunder_verdict,
    critical_values,
    global_test,
    reference_sigma,
)
from symadj.units.unit import MILLIMETRE


def write_network_report(writer: ReportWriter, result: NetworkResult) -> None:
    """Write the sections of the network's report that apply, in order, from its warnings to its residuals."""
    for notice in result.notices:
        writer.warn(worded(notice, writer.language))
    _overview(writer, result)
    write_sets(writer, result)
    write_misclosures(writer, result)
    write_equations(writer, result)
    write_snooping(writer, result)
    write_components(writer, result)
    writer.step("network_passes")
    rows = (
        [
            f"{count}*" if record.is_damped else f"{count}",
            Math(writer.number(record.weighted_squares, digits=8)),
            Math(writer.number(record.largest_shift, MILLIMETRE, 3)),
        ]
        for count, record in enumerate(result.passes, 1)
    )
    writer.say("network_passes")
    writer.table(
        [writer.language.word("pass"), Math(WEIGHTED_SQUARES), writer.language.word("largest_shift")], rows
    )
    if any(record.is_damped for record in result.passes):
        writer.say("damped_passes")
    writer.step("network_tests")
    reference_sigma(writer, result.quality)
    if result.quality.r:
        global_test(writer, result.quality)
        critical_values(writer, result.quality)
        blunder_verdict(
            writer, result.quality, lambda rows: [_row_name(writer, result, row) for row in rows[:14]]
        )
    write_coordinates(writer, result)
    write_ellipses(writer, result)
    write_orientations(writer, result)
    write_residuals(writer, result)


def _row_name(writer: Writer, result: NetworkResult, row: int) -> str:
    """Return the name of the observation in `row` for the report, such as "A → B (distance)"."""
    group, row_in_group = result.network.locate(row)
    ends = " → ".join(result.network.ids[point] for point in group.points[row_in_group, :2])
    return f"{ends} ({kind_name(writer, result, group.kind)})"


def _overview(writer: Writer, result: NetworkResult) -> None:
    """Write the opening section: the counts of points and observations, the axes, the datum and remarks."""
    network, word = result.network, writer.language.word
    writer.step("network_overview")
    is_new = result.is_adjusted.any(axis=1)
    counts: list[tuple[Cell, int]] = [
        (word("fixed_points"), int((network.is_used.any(axis=1) & ~is_new).sum())),
        (word("new_points"), int(is_new.sum())),
    ]
    counts += [
        (writer.language.phrase("count_of_kind", kind=kind_name(writer, result, group.kind)), len(group))
        for group in network.groups
    ]
    totals = {"n": len(result.residuals)}
    if network.sets:
        totals |= {"coordinates": result.unknowns - len(network.sets), "orientations": len(network.sets)}
    totals |= {"u": result.unknowns, "d": len(result.freedoms), "r": result.quality.r}
    counts += [(writer.language.phrase(f"count_{key}"), count) for key, count in totals.items()]
    writer.table(
        ["", word("count")], ([label, str(count)] for label, count in counts), caption="caption_counts"
    )
    _axes(writer, result)
    if not result.freedoms:
        writer.say("datum_fixed")
    else:
        writer.say(
            "datum_defect",
            names=[word(f"motion_{network.convention.name(motion)}") for motion in result.freedoms],
        )
        writer.say(
            "datum_chosen" if result.datum_points else "datum_all",
            names=[network.ids[point] for point in result.datum_points],
        )
    if computed := int((np.isnan(network.coordinates) & network.is_used).any(axis=1).sum()):
        writer.say("starts_computed", count=computed)
    is_idle = np.isfinite(network.coordinates) & ~network.is_used
    if unobserved := network.named(~network.is_used.any(axis=1) & (network.roles == Role.FIXED).any(axis=1)):
        writer.say("control_unobserved", names=list(unobserved))
    if axes := np.flatnonzero(is_idle[network.is_used.any(axis=1)].any(axis=0)).tolist():
        writer.say("coordinates_idle", names=[Math(network.convention.name(AXES[axis])) for axis in axes])
    for remark in network.remarks:
        writer.say(remark.key, names=list(remark.names), text=remark.text)


def _axes(writer: Writer, result: NetworkResult) -> None:
    """Say where the plane axes point and which way angles turn. A levelling network gets nothing."""
    network, word = result.network, writer.language.word
    if not network.is_used[:, :2].any():
        return
    (east, eastwards), (north, northwards) = network.frame.east, network.frame.north
    writer.say(
        "network_axes",
        first=Math(network.convention.name(east)),
        first_way=word("to_east" if eastwards > 0 else "to_west"),
        second=Math(network.convention.name(north)),
        second_way=word("to_north" if northwards > 0 else "to_south"),
    )
    if any(group.kind.is_angle and group.kind.measures is not Measure.ZENITH for group in network.groups):
        writer.say("angles_clockwise" if network.frame.turn > 0 else "angles_anticlockwise")
