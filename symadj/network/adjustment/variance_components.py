"""This module estimates a factor on the variances of each kind, by Förstner's iteration."""

from dataclasses import replace

from symadj.errors import Notice
from symadj.network.adjustment.passes import NetworkAdjustment
from symadj.network.adjustment.precision import quality_and_residuals
from symadj.network.kinds import Kind
from symadj.network.results import ComponentStep, VarianceComponents

_MOST_STEPS = 50
_SETTLED = 1e-3  # relative change of a factor; far below its sampling error
_LEAST_REDUNDANCY = 0.5  # of a kind; with less, its residuals say next to nothing of its σ
_LEAST_FACTOR = 1e-6  # a smaller one is on its way to zero


def estimate_components(first: NetworkAdjustment) -> tuple[NetworkAdjustment, VarianceComponents]:
    """Estimate a factor on each kind's σ², and return the adjustment with those factors and their record.

    A kind that cannot be estimated keeps its given σ, and the others start again. The record has a warning of
    such kinds, and one if the factors do not settle.
    """
    kinds = [group.kind for group in first.network.groups]
    adjustment, factors = first, dict.fromkeys(kinds, 1.0)
    steps: list[dict[Kind, ComponentStep]] = []
    notices = []
    while factors:
        step = _next_estimates(adjustment, factors)
        if len(step) < len(factors):
            adjustment, factors, steps = first, dict.fromkeys(step, 1.0), []
            continue
        steps.append(step)
        is_settled = all(
            abs(estimate.factor / factors[kind] - 1) < _SETTLED for kind, estimate in step.items()
        )
        factors = {kind: estimate.factor for kind, estimate in step.items()}
        groups = [
            replace(group, variance_factor=factors.get(group.kind, 1.0)) for group in first.network.groups
        ]
        adjustment = NetworkAdjustment(replace(first.network, groups=groups), first.start)
        if is_settled:
            break
        if len(steps) == _MOST_STEPS:
            notices.append(Notice("components_unsettled", text=str(_MOST_STEPS)))
            break
    if held := tuple(first.network.convention.name(kind.name) for kind in kinds if kind not in factors):
        notices.append(Notice("components_held", held))
    return adjustment, VarianceComponents(steps, notices)


def _next_estimates(adjustment: NetworkAdjustment, factors: dict[Kind, float]) -> dict[Kind, ComponentStep]:
    """Return the next estimate of each kind's variance factor, from an adjustment made with `factors`.

    A kind is left out if it has too little redundancy, or if its factor tends to zero.
    """
    network, (quality, residuals) = adjustment.network, quality_and_residuals(adjustment)
    shares = residuals * (adjustment.weights @ residuals) / adjustment.sigma0**2
    step = {}
    for start, group in zip(network.starts, network.groups, strict=False):
        rows = slice(start, start + len(group))
        squares, redundancy = float(shares[rows].sum()), float(quality.redundancies[rows].sum())
        if group.kind in factors and redundancy >= _LEAST_REDUNDANCY:
            factor = factors[group.kind] * squares / redundancy
            if factor > _LEAST_FACTOR:
                step[group.kind] = ComponentStep(squares, redundancy, factor)
    return step
