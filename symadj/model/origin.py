"""An observation that is taken from an earlier solution brings along what this module describes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from symadj.least_squares.linalg import Array
from symadj.units.dimension import Dimension
from symadj.units.working import WorkingUnits

Roots = Mapping[object, Array]  # For each earlier step, how its independent errors act on a quantity.
Fits = Mapping[object, tuple[int, float]]  # For each earlier adjustment, its r and its vᵀPv/σ₀².


@dataclass(frozen=True)
class LimitSource:
    """This is an earlier observation whose error has a limit. `step` tells it from a namesake elsewhere."""

    step: object
    name: str


@dataclass(frozen=True, eq=False)
class Origin:
    """An Origin holds the errors that an observation brings along from the solution it was taken from."""

    exact_error: float | None
    apriori: Roots = field(default_factory=dict)
    reported: Roots = field(default_factory=dict)  # These are as that solution gave them.
    is_relative: bool = False  # There were only weights, so `apriori` is for σ₀ = 1 in `units`.
    fits: Fits = field(default_factory=dict)
    redundancy: int | None = None  # This is behind the σ̂₀ that scales `reported`, if one does.
    units: WorkingUnits = field(default_factory=WorkingUnits)
    weighted: frozenset[Dimension] = frozenset()  # The observations with weights had these dimensions.
    chosen_units: frozenset[str] = frozenset()  # These options of working units were set.

    @property
    def is_unscaled(self) -> bool:
        """Tell whether the reported errors are only roots of cofactors, with no σ₀ given or estimated."""
        return self.is_relative and self.redundancy is None

    def as_weights(self, has_sigmas: bool) -> Roots:
        """Return the errors by which a further adjustment weighs the observation.

        They are the a-priori ones, unless the observation had only weights and that adjustment `has_sigmas`.
        Then they are the reported ones, since only the estimated σ₀ is comparable.
        """
        return self.reported if self.is_relative and has_sigmas else self.apriori

    def in_units(self, units: WorkingUnits) -> Origin | None:
        """Return the origin as it would be if the earlier weights had been given for these working units.

        That needs all the weighted observations to change alike. If they do not, return None.
        """
        ratios = {units.of(dimension).size / self.units.of(dimension).size for dimension in self.weighted}
        if len(ratios) > 1:
            return None
        ratio = ratios.pop() if ratios else 1.0
        apriori = {source: ratio * root for source, root in self.apriori.items()}
        return replace(
            self,
            apriori=apriori,
            reported=apriori if self.is_unscaled else self.reported,
            fits={source: (r, statistic / ratio**2) for source, (r, statistic) in self.fits.items()},
            units=units,
        )
