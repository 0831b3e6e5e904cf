"""A factor on the variances of each kind, by Förstner's iteration."""

from dataclasses import replace

from symadj.errors import Notice
from symadj.network.adjustment.passes import NetworkAdjustment
from symadj.network.adjustment.precision import assessed
from symadj.network.kinds import Kind
from symadj.network.results import ComponentStep, VarianceComponents

_MOST_STEPS = 50
_SETTLED = 1e-3  # relative change of a factor; far below its sampling error
_LEAST_REDUNDANCY = 0.5  # of a kind; with less, its residuals say next to nothing of its σ
_LEAST_FACTOR = 1e-6  # a smaller one is on its way to zero


def estimate_components(first: NetworkAdjustment) -> tuple[NetworkAdjustment, VarianceComponents]:
    """A kind that cannot be estimated keeps its given σ, and the others start again."""
    kinds = [group.kind for group in first.network.groups]
    adjustment, factors = first, dict.fromkeys(kinds, 1.0)
    steps: list[dict[Kind, ComponentStep]] = []
    notices = []
    while factors:
        step = _step(adjustment, factors)
        if len(step) < len(factors):
            adjustment, factors, steps = first, dict.fromkeys(step, 1.0), []
            continue
        steps.append(step)
        is_settled = all(abs(own.factor / factors[kind] - 1) < _SETTLED for kind, own in step.items())
        factors = {kind: own.factor for kind, own in step.items()}
        groups = [replace(own, variance_factor=factors.get(own.kind, 1.0)) for own in first.network.groups]
        adjustment = NetworkAdjustment(replace(first.network, groups=groups), first.start)
        if is_settled:
            break
        if len(steps) == _MOST_STEPS:
            notices.append(Notice("components_unsettled", text=str(_MOST_STEPS)))
            break
    if held := tuple(first.network.convention.name(kind.name) for kind in kinds if kind not in factors):
        notices.append(Notice("components_held", held))
    return adjustment, VarianceComponents(steps, notices)


def _step(adjustment: NetworkAdjustment, factors: dict[Kind, float]) -> dict[Kind, ComponentStep]:
    """Without the kinds that cannot be estimated."""
    network, (quality, residuals) = adjustment.network, assessed(adjustment)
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
