"""This module adjusts a network by sparse passes, until vᵀPv is at its minimum."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from symadj.errors import SymadjError
from symadj.least_squares.convergence import has_converged
from symadj.least_squares.dissection import dissection_order
from symadj.least_squares.linalg import Array
from symadj.least_squares.sparse import Factor
from symadj.network.adjustment.datum import Datum
from symadj.network.adjustment.diagnosis import (
    not_converged,
    refuse_loose_parts,
    undefined_row,
    undetermined,
    weak_points,
)
from symadj.network.adjustment.equations import LinearModel, ObservationEquations
from symadj.network.adjustment.weights import all_sigmas, weight_matrix
from symadj.network.failures import NotConverged
from symadj.network.model import NetworkModel
from symadj.network.results import NetworkPass
from symadj.network.starting_values.coordinates import starting_coordinates

_MOST_PASSES = 60
_HALVINGS = 12
_UNMOVED = 1e-6  # relative change of the derivatives that needs no new factorisation
_UNSEEN_CORRECTION = 1e-4  # share of their σ by which a further pass may move results that count as final
GROSS_MISFIT = 30  # σ̂₀ / σ₀ that no optimistic σ explains
_ROUGH_FIT = 100  # σ̂₀ / σ₀ within which angles in another unit are said to fit
_WELL_OBSERVED = 6.0  # observations of an unknown, beyond which more do not make it better to hold
# A correction makes the fit no worse if vᵀPv grows by less than rounding explains: by these shares of
# itself and of σ₀².
_SLACK, _LEAST_SLACK = 1e-12, 1e-6


class NetworkAdjustment:
    """A NetworkAdjustment adjusts a network as it is made, from `start` or else from computed coordinates.

    It keeps the final state, the residuals, and the factor of the last normal equations.
    """

    def __init__(self, network: NetworkModel, start: Array | None = None) -> None:
        refuse_loose_parts(network)
        self.network, self.start = network, starting_coordinates(network) if start is None else start
        self.sigma0 = network.options.sigma0.si if network.options.sigma0 else 1.0
        self.sigmas = all_sigmas(network, self.start)
        self.weights = weight_matrix(network, self.sigmas / self.sigma0)
        self.equations = ObservationEquations(network)
        if not len(self.equations.free):
            raise SymadjError(
                "every point is fixed, so there is nothing to adjust. Make at least one point new."
            )
        self.state = self.equations.state(self.start)
        self.passes: list[NetworkPass] = []
        self.is_final = True  # unless `iterations` cuts the passes short
        self._iterate()

    def squares(self, vector: Array) -> float:
        """Return the weighted sum of squares of `vector`, such as vᵀPv for the residuals."""
        return float(vector @ (self.weights @ vector))

    def _factorise(self, linear: LinearModel) -> None:
        """Set `linear`, its `datum` and the `factor` of its normal matrix. Refuse a singular one.

        The error names the undetermined points; after a pass, and with a gross misfit, it is that of
        divergence. In a free network, the factor is that with a few unknowns held.
        """
        self.linear, self.datum = linear, Datum(self.equations, self.state, linear.design)
        normal = (linear.design.T @ self.weights @ linear.design).tocsr()
        if self.datum.defect:  # holding a few unknowns keeps N sparse; the datum is put right afterwards
            is_coordinate = self.equations.is_coordinate
            counts = np.bincount(linear.design.indices, minlength=normal.shape[0])
            held = self.datum.minimal_constraints(is_coordinate * np.minimum(counts, _WELL_OBSERVED) ** 3)
            normal += sparse.csr_matrix(
                (np.full(len(held), normal.diagonal()[is_coordinate].mean()), (held, held)), normal.shape
            )
        order = None
        if self.passes:
            if normal.nnz <= self._entries:  # more if derivatives were zero, as on an exact grid
                order = self.factor.order
            del self.factor  # two at once would double the memory
        if order is None:
            order = dissection_order(normal, self.equations.sites(self.start))
            self._entries: int = normal.nnz
        self.factor: Factor = Factor(normal, order=order)
        if not self.factor.is_regular:
            if self.passes and not self._fits(linear):
                raise self._divergence(linear)
            raise undetermined(self.equations, normal, self.datum)

    def _fits(self, linear: LinearModel) -> bool:
        """Tell whether the misfits of `linear` are too small for a blunder to be why the passes fail."""
        return self.squares(linear.absolute) <= max(self.redundancy, 1) * (GROSS_MISFIT * self.sigma0) ** 2

    def _divergence(self, linear: LinearModel) -> SymadjError:
        """Return the error for passes that fail to converge.

        If the fit is good and some points are all but undetermined, it names those. Otherwise it names the
        observations that fitted worst at the start.
        """
        if self._fits(linear):
            weighted_design = self.weights @ self.linear.design
            if weak := weak_points(self.equations, self.factor, weighted_design, self.sigmas, self.datum):
                return weak
        return not_converged(self.network, self._first_misfits, len(self.passes))

    def _iterate(self) -> None:
        """Make passes until they converge or reach the option `iterations`. Raise if they diverge.

        They update `state`, `residuals` and `passes`; if cut short, `is_final` tells whether more would
        matter. A singular network is refused, and so is an observation that has no value at the start.
        """
        equations, free, limit = self.equations, self.equations.free, self.network.options.iterations
        linear = equations.linearise(self.state)
        if len(linear.undefined):
            raise undefined_row(self.network, int(linear.undefined[0]), self.start)
        self._origin, self._first_misfits, before = self.state[free], linear.absolute / self.sigmas, np.inf
        while len(self.passes) < (limit or _MOST_PASSES):
            if not self.passes or _has_moved(self.linear, linear, equations.is_coordinate):
                self._factorise(linear)
            correction, size = self._correction(linear)
            self.residuals = linear.absolute + linear.design @ correction
            self.rounding = float(np.linalg.norm(linear.rounding / self.sigmas)) * self.sigma0
            if has_converged(size, size / before, self.sigma0, self.rounding):
                self.state[free] += correction
                self.passes = self.passes or [self._record(correction, False)]
                return
            linear, before = self._apply(correction, linear, is_last=len(self.passes) + 1 == limit), size
        if not limit:
            raise self._divergence(linear)
        self.is_final = self._correction(linear)[1] <= _UNSEEN_CORRECTION * self.sigma0 + self.rounding

    def _correction(self, linear: LinearModel) -> tuple[Array, float]:
        """Return the corrections to the unknowns, and the weighted length of the change in the residuals.

        It uses the stored `factor`, which may be an earlier pass's. In a free network, the whole change since
        the start gets the least norm at the datum points.
        """
        correction = -self.factor.solve(linear.design.T @ (self.weights @ linear.absolute))
        correction -= self.datum.of_least_norm(self.state[self.equations.free] + correction - self._origin)
        return correction, float(np.sqrt(abs(self.squares(linear.design @ correction))))

    def _apply(self, correction: Array, linear: LinearModel, is_last: bool) -> LinearModel:
        """Apply `correction` to the state, record the pass, and return the equations linearised there.

        Unless the pass `is_last`, the correction is halved until it makes the fit no worse. If no halving
        helps, the error of divergence is raised.
        """
        misfit = np.sqrt(self.squares(linear.absolute)) + 10 * self.rounding
        bound = misfit**2 * (1 + _SLACK) + _LEAST_SLACK * self.sigma0**2
        for halvings in range(_HALVINGS):
            state = self.state.copy()
            state[self.equations.free] += correction / 2**halvings
            after = self.equations.linearise(state)
            if is_last or (not len(after.undefined) and self.squares(after.absolute) <= bound):
                self.state = state
                self.passes.append(self._record(correction / 2**halvings, halvings > 0))
                return after
        raise self._divergence(linear)

    def _record(self, correction: Array, is_damped: bool) -> NetworkPass:
        """Return the record of a pass that made this `correction`, with the present vᵀPv."""
        shifts = np.abs(correction[self.equations.is_coordinate])
        return NetworkPass(self.squares(self.residuals), float(shifts.max(initial=0)), is_damped)

    @property
    def redundancy(self) -> int:
        return int(self.equations.shape[0] - self.equations.shape[1] + self.datum.defect)

    @property
    def sigma0_ratio(self) -> float:
        """Return σ̂₀ / σ₀, the a-posteriori over the a-priori σ of unit weight."""
        return float(np.sqrt(self.squares(self.residuals) / max(self.redundancy, 1))) / self.sigma0


def _has_moved(factorised: LinearModel, now: LinearModel, is_coordinate: Array) -> bool:
    """Tell whether the derivatives have changed so much since `factorised` that a new factor is needed."""
    change, size = (abs(matrix) @ is_coordinate for matrix in (now.design - factorised.design, now.design))
    return bool((change > _UNMOVED * size).any())


def adjust(network: NetworkModel) -> NetworkAdjustment:
    """Adjust the network, and return the adjustment.

    If it diverges or has a gross misfit, but fits with gon and degrees exchanged, raise an error that says
    so. Otherwise divergence is raised as it is, as are undetermined points.
    """
    try:
        adjustment = NetworkAdjustment(network)
    except NotConverged:
        _refuse_wrong_angle_unit(network, np.inf)
        raise
    if adjustment.sigma0_ratio > GROSS_MISFIT:
        _refuse_wrong_angle_unit(network, adjustment.sigma0_ratio)
    return adjustment


def _refuse_wrong_angle_unit(network: NetworkModel, sigma0_ratio: float) -> None:
    """Raise an error if the angles fit far better than `sigma0_ratio` with gon and degrees exchanged.

    All kinds of angle are tried together, and then each alone. They must then also fit roughly in themselves.
    Nothing is tried if the angles have no notation, or are written with minutes.
    """
    if network.angle_notation is None or network.angle_notation.parts > 1:
        return
    is_gon = network.is_in_gon
    angular = [group for group in network.groups if group.kind.is_angle]
    for chosen in [angular] + [[group] for group in angular if len(angular) > 1]:
        groups = [
            replace(group, values=group.values * (10 / 9 if is_gon else 0.9))
            if any(group is other for other in chosen)
            else group
            for group in network.groups
        ]
        try:
            fits = bool(chosen) and NetworkAdjustment(replace(network, groups=groups)).sigma0_ratio < min(
                sigma0_ratio / GROSS_MISFIT, _ROUGH_FIT
            )
        except SymadjError:
            continue
        if fits:
            read, meant, remedy = ("gon", "degrees", "deg") if is_gon else ("degrees", "gon", "gon")
            raise SymadjError(
                f"the {' and '.join(group.kind.name for group in chosen)} values (from "
                f"{chosen[0].places[0] or 'the first'} on) were read as {read} "
                f'and do not fit at all, but they fit as {meant}. Set angle_unit = "{remedy}", or write the '
                "unit with each."
            )
