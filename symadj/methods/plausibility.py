"""This module warns of declarations that solve, but are probably not what was meant."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache

from symadj.errors import Notice
from symadj.formulas.compiled import evaluate
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.functions import is_trigonometric
from symadj.formulas.plain import formula_text
from symadj.formulas.program import Program
from symadj.formulas.tree import (
    UNITY,
    Call,
    Literal,
    Node,
    Pi,
    Product,
    Sum,
    names_in,
    signed_terms,
    walk,
)
from symadj.methods.results import Result
from symadj.methods.whole_turns import NEARLY
from symadj.model.model import Model
from symadj.units.dimension import PLAIN, Dimension

# These factors turn radians into degrees, minutes, seconds, gon and cc.
_CONVERSIONS = [half_turn / math.pi for half_turn in (180, 10_800, 648_000, 200, 2_000_000)]
_LARGEST_BARE_SIGMA = 0.01  # rad
_GROSS_ANGLE = math.radians(10)
_GROSS_RATIO = 30  # of σ̂₀ to σ₀


def plausibility_notices(result: Result) -> list[Notice]:
    model = result.model
    return [
        *_bare_angles(model, result.start),
        *_converted_angles(model, result.start),
        *_bare_sigmas(model),
        *_misfit(result),
        *_means_across_north(result),
    ]


def _bare_sigmas(model: Model) -> list[Notice]:
    """Return a notice of any large error or σ with no unit, on an angle that is in degrees or gon."""
    names = tuple(
        name
        for name in model.observations
        if (variable := model.variables[name]).given.unit.pi_power
        and any(
            isinstance(part, Literal)
            and not part.quantity.unit.symbols
            and abs(part.quantity.si) >= _LARGEST_BARE_SIGMA
            for part in (variable.error, variable.sigma)
        )
    )
    return [Notice("bare_spread", names)] if names else []


def _misfit(result: Result) -> list[Notice]:
    """Return a notice if residuals suggest a mistake: by a gross angle, or else by σ̂₀ far above σ₀.

    There is none outside an adjustment, and σ̂₀ is judged only if σ₀ was known a priori.
    """
    if not result.adjustment:
        return []
    model, quality = result.model, result.adjustment.quality
    turned = tuple(
        name
        for name, residual in zip(model.observations, result.adjustment.residuals.tolist(), strict=True)
        if model.dimensions[name].is_angle
        and abs(residual) > max(_GROSS_ANGLE, 5 * result.apriori_sigmas.get(name, 0.0))
    )
    ratio = (quality.sigma0_aposteriori or 0.0) / quality.sigma0_apriori
    if turned:
        return [Notice("gross_angle", turned)]
    return [Notice("gross_residuals")] if quality.has_apriori and ratio > _GROSS_RATIO else []


def _means_across_north(result: Result) -> list[Notice]:
    """Return a notice of any mean of directions near 360° and near 0°, which points the opposite way."""
    model, found = result.model, []
    for name in model.computed:
        angles = [by for by in model.program.variables_of(name) if model.dimensions[by].is_angle]
        if not model.dimensions[name].is_angle or name in model.periodic or len(angles) < 2:
            continue
        averaged = [result.start[by] for by in angles if 0 < result.derivative(name, by) < 1]
        if averaged and max(averaged) - min(averaged) > math.tau - NEARLY > abs(result.start[name]) > NEARLY:
            found.append(name)
    return [Notice("mean_across_north", tuple(found))] if found else []


def _converted_angles(model: Model, values: Mapping[str, float]) -> list[Notice]:
    """Return a notice of the first angle that is needlessly multiplied by 180/π or the like, if any."""
    found = [
        formula_text(product)
        for product, factor in _factors_on_angles(model.program, tuple(model.dimensions.items()))
        if (size := abs(evaluate(factor, values)))
        and any(math.isclose(max(size, 1 / size), known, rel_tol=2e-3) for known in _CONVERSIONS)
    ]
    return [Notice("converted_angle", text=found[0])] if found else []


@lru_cache(maxsize=16)
def _factors_on_angles(program: Program, known: tuple[tuple[str, Dimension], ...]) -> list[tuple[Node, Node]]:
    """Return each product with an angle in it, and the part of it that is a constant plain number."""
    dimensions = Dimensions(dict(known))
    if not any(dimension.is_angle for _, dimension in known):
        return []
    found: list[tuple[Node, Node]] = []
    for part in dict.fromkeys(part for formula in program.formulas.values() for part in walk(formula)):
        factors = list(_factors(part, 1)) if isinstance(part, Product) else []
        plain = [
            (factor, power)
            for factor, power in factors
            if not any(program.entries[name] for name in names_in(factor)) and dimensions.of(factor) == PLAIN
        ]
        if plain and any(dimensions.of(factor).is_angle for factor, _ in factors):
            found.append((part, Product(*zip(*[(UNITY, 1), *plain], strict=True))))
    return found


def _factors(node: Node, power: int) -> Iterator[tuple[Node, int]]:
    """Yield the factors of nested products, each with its exponent times `power`."""
    if isinstance(node, Product):
        for factor, exponent in zip(node.factors, node.powers, strict=True):
            yield from _factors(factor, power * exponent)
    else:
        yield node, power


def _bare_angles(model: Model, values: Mapping[str, float]) -> list[Notice]:
    """Return one notice of the first five unitless numbers over 2π that stand for angles, if any."""
    terms = _bare_angle_terms(model.program, tuple(model.dimensions.items()))
    large = [formula_text(term) for term in terms if abs(evaluate(term, values)) > 2 * math.pi]
    return [Notice("bare_angle", text=", ".join(large[:5]))] if large else []


@lru_cache(maxsize=16)
def _bare_angle_terms(program: Program, known: tuple[tuple[str, Dimension], ...]) -> list[Node]:
    """Return the plain-number terms that stand for angles: in a sine or the like, or added to an angle.

    Terms that hold π, or more than one name, are left out.
    """
    dimensions = Dimensions(dict(known))
    has_angles = any(dimension.is_angle for _, dimension in known)

    def angle_terms(formula: Node) -> Iterator[Node]:
        for part in walk(formula):
            if isinstance(part, Call) and is_trigonometric(part):
                yield from (term for _, term in signed_terms(part.arguments[0]))
            elif has_angles and isinstance(part, Sum) and dimensions.of(part).is_angle:
                yield from part.terms

    terms = dict.fromkeys(term for formula in program.formulas.values() for term in angle_terms(formula))
    return [
        term
        for term in terms
        if dimensions.of(term) == PLAIN and len(names_in(term)) < 2 and Pi() not in walk(term)
    ]
