"""This module solves a network: it adjusts it, and finds the precision of all that it gives."""

import numpy as np

from symadj.errors import Notice
from symadj.least_squares.ellipses import ellipse_of
from symadj.least_squares.linalg import Array
from symadj.model.options import Options
from symadj.network.adjustment.gross_blunders import adjust_for_tests
from symadj.network.adjustment.passes import GROSS_MISFIT, NetworkAdjustment, adjust
from symadj.network.adjustment.precision import DatumCofactors, quality_of
from symadj.network.adjustment.side_shots import coinciding_points
from symadj.network.adjustment.singular_start import from_a_sound_start
from symadj.network.adjustment.snooping import snoop
from symadj.network.adjustment.variance_components import estimate_components
from symadj.network.failures import Undetermined
from symadj.network.field_book import FieldBook
from symadj.network.kinds import Measure
from symadj.network.model import Role
from symadj.network.modelling import network_model
from symadj.network.omissions import leave_out_undetermined
from symadj.network.preparation.observations import prepared
from symadj.network.results import NetworkResult


def _adjustment(book: FieldBook, options: Options, relative: object, rejects: bool) -> NetworkAdjustment:
    """Adjust the book's network, leaving out undetermined points as far as the book allows.

    Leaving out one point may loosen the next, so this repeats until the rest holds. With `rejects`, the
    adjustment is one in which blunders can be tested for. The book itself is not changed. Undetermined is
    raised if nothing can be left out, or nothing would remain. `relative` names the lines that get a relative
    ellipse. Other faults of the network, and divergence, are raised as they are.
    """
    first_failure = None
    while True:
        try:
            network = network_model(book, options, relative)
            return from_a_sound_start(adjust_for_tests if rejects else adjust, network)
        except Undetermined as failure:
            first_failure, book = first_failure or failure, book.copy()
            if not leave_out_undetermined(book, failure):
                raise
        if not _has_unknown_points(book):
            raise first_failure


def _has_unknown_points(book: FieldBook) -> bool:
    """Tell whether any observation depends on a coordinate that is not fixed."""
    return any(book.points[point].roles[axis] != Role.FIXED for point, axis in book.observed_coordinates())


def solve_network(
    book: FieldBook,
    options: Options,
    relative: object = None,
    rejects: bool = False,
    estimates_components: bool = False,
) -> NetworkResult:
    """Adjust the book's network, and return its coordinates, their precision and its statistics.

    `relative` names the lines that get a relative ellipse. `rejects` asks for data snooping, and
    `estimates_components` for a variance factor for each kind. A copy of the book is prepared and adjusted. A
    network that is faulty, undetermined or divergent is refused; but undetermined side shots, or any such
    points if the book allows it, are left out with a warning.
    """
    book, stations = prepared(book)
    adjustment, snooping, components = _adjustment(book, options, relative, rejects), None, None
    notices: list[Notice] = []
    if rejects:
        adjustment, snooping = snoop(adjustment, options, trusts_sigmas=not estimates_components)
        notices += snooping.notices
    notices += coinciding_points(adjustment, book.unlisted)
    if estimates_components:
        adjustment, components = estimate_components(adjustment)
        notices += components.notices
    network = adjustment.network
    equations, datum, count = adjustment.equations, adjustment.datum, network.coordinates.size
    of_points = np.arange(count).reshape(-1, 3)
    of_pairs = of_points[np.array(network.relative, dtype=int).reshape(-1, 2), :2].reshape(-1, 4)
    cofactors = DatumCofactors(adjustment, [of_points, of_pairs])
    quality, residuals = quality_of(adjustment, cofactors.held)
    difference = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])
    relative = quality.sigma0**2 * difference @ cofactors.among(of_pairs) @ difference.T
    datum_rows = np.zeros((datum.defect, len(adjustment.state)))
    datum_rows[:, equations.free] = datum.weighted.T
    holding = np.unique(equations.free[datum.is_datum] // 3)
    is_adjusted = (equations.column[:count] >= 0).reshape(-1, 3)
    return NetworkResult(
        network=network,
        start=adjustment.start,
        coordinates=adjustment.state[:count].reshape(-1, 3),
        is_adjusted=is_adjusted,
        covariances=quality.sigma0**2 * cofactors.among(of_points),
        orientations=adjustment.state[count:] % (2 * np.pi) % (2 * np.pi),
        orientation_sigmas=quality.sigma0
        * np.sqrt(np.abs(cofactors.among(np.arange(count, len(adjustment.state))[:, None]).ravel())),
        sigmas=adjustment.sigmas,
        residuals=residuals,
        quality=quality,
        unknowns=len(equations.free),
        freedoms=datum.freedoms,
        datum_points=tuple(holding.tolist()) if datum.is_chosen else (),
        datum_rows=datum_rows[:, :count].reshape(datum.defect, len(of_points), 3),
        passes=adjustment.passes,
        relative_ellipses={
            pair: ellipse_of(q[0, 0], q[1, 1], q[0, 1])
            for pair, q in zip(network.relative, relative, strict=True)
        },
        notices=_notices(adjustment, datum_rows[:, :count].any(axis=0).reshape(-1, 3)) + notices,
        stations=stations,
        snooping=snooping,
        components=components,
    )


def _notices(adjustment: NetworkAdjustment, holds_datum: Array) -> list[Notice]:
    """Return the warnings about an adjustment: its convergence, its datum, idle points and a gross misfit.

    They include the network's own, and one if it may be a mirror image. `holds_datum` tells, by point and
    axis, which coordinates define the datum.
    """
    network = adjustment.network
    cases = {
        "unobserved_points": ~network.is_used.any(axis=1) & (network.roles != Role.FIXED).all(axis=1),
        "datum_on_computed": (holds_datum & np.isnan(network.coordinates)).any(axis=1),
    }
    notices = (
        [] if adjustment.is_final else [Notice("network_not_converged", text=str(len(adjustment.passes)))]
    )
    notices += network.notices
    notices += [Notice(key, network.named(chosen)) for key, chosen in cases.items() if chosen.any()]
    shows_handedness = any(
        group.kind.is_angle or (group.kind.measures is Measure.DY and not group.kind.is_plumb)
        for group in network.groups
    )
    if (
        not shows_handedness
        and network.is_used[:, 0].sum() > 2
        and np.isfinite(network.coordinates[:, 0]).sum() < 2
    ):
        notices.append(Notice("mirror_image"))
    if (
        adjustment.datum.defect
        and not adjustment.datum.is_chosen
        and (network.is_used & (network.roles == Role.FIXED)).any()
    ):
        notices.append(Notice("defect_beside_fixed"))
    if adjustment.sigma0_ratio > GROSS_MISFIT:
        notices.append(Notice("gross_misfit"))
    return notices
