"""The precision and the tests of an adjusted problem."""

import math

from symadj.document.blocks import Math
from symadj.document.writer import NOT_APPLICABLE, Cell
from symadj.problem.page.adjustment import PE, A, B, N, P, Q, product
from symadj.problem.page.covariance import SIGMA, TRANSPOSED, show_sigmas
from symadj.problem.page.page import Page
from symadj.problem.page.relations import partials_matrix
from symadj.problem.page.tests import blunder_verdict, critical_values, global_test, reference_sigma
from symadj.problem.results import Adjustment, Precision

_QXX, _QVV, _QLL = Q + "_{xx}", Q + "_{vv}", Q + r"_{\hat l \hat l}"


def precision_step(page: Page, adjustment: Adjustment, precision: Precision) -> None:
    model, quality, first = page.model, adjustment.quality, page.model.observations[0]
    page.step("precision")
    is_uniform = len({model.dimensions[name] for name in model.observations}) == 1
    posterior = (quality.sigma0_aposteriori or 0) * page.common_unit.size
    natural = is_uniform and posterior and page.digits.small(first, posterior).unit != page.common_unit
    reference_sigma(page, quality, page.common_unit, page.sigma(first, posterior) if natural else "")
    scale = r"\hat\sigma_0^2" if quality.is_aposteriori else r"\sigma_0^2"
    if len(adjustment.passes) > 1:
        page.say("matrices_of_last_pass")
    if names := model.parameters:
        page.say("parameter_covariance_constrained" if adjustment.constraints else "parameter_covariance")
        covariance, sizes = precision.between(names), [model.working_unit(name).size for name in names]
        if quality.sigma0:
            cofactors = (covariance / sizes).T / sizes / quality.sigma0**2
            page.matrix([_QXX, "" if adjustment.constraints else f"{N}^{{-1}}"], cofactors, names, names)
        page.matrix([SIGMA + "_{xx}", product(scale, _QXX)], covariance, names, names, 1)
        show_sigmas(page, precision, names)
    page.say("observation_cofactors")
    page.equations([*_cofactor_laws(page), ["r_i", f"({product(_QVV, P)})_{{ii}}"]])
    rows = (
        [
            Math(page.name(name)),
            Math(page.rounded(adjustment.residuals[row], page.digits.residual(name))),
            Math(page.value(name)),
            Math(page.sigma(name, quality.sigma_adjusted[row])),
            Math(page.sigma(name, quality.sigma_residual[row])),
            page.fixed(quality.redundancies[row], 3),
        ]
        for row, name in enumerate(model.observations)
    )
    page.table(["", *map(Math, ("v", r"\hat l", r"\sigma_{\hat l}", r"\sigma_v", "r_i"))], rows)
    if model.derived:
        _derived_precision(page, precision, scale)


def _cofactor_laws(page: Page) -> list[list[str]]:
    if page.result.method == "parametric":
        return [[_QLL, product(A, _QXX, A + TRANSPOSED)], [_QVV, f"{P}^{{-1}} - {_QLL}"]]
    middle = f"({PE} - {product(PE, B, _QXX, B + TRANSPOSED, PE)})" if page.model.parameters else PE
    return [[_QVV, product(Q, A + TRANSPOSED, middle, A, Q)], [_QLL, f"{Q} - {_QVV}"]]


def _derived_precision(page: Page, precision: Precision, scale: str) -> None:
    model, program = page.model, page.model.program
    used = {name for derived in model.derived for name in program.variables_of(derived)}
    by = [name for name in program.variables if name in used] if model.parameters else list(program.variables)
    if not used:
        return
    if used <= set(model.parameters):
        by, cofactors = list(model.parameters), _QXX
    else:
        cofactors = _QLL if not model.parameters else Q + "_{zz}"
    page.say("derived_precision")
    if cofactors.endswith("{zz}"):
        page.say("joint_cofactors", names=[Math(page.hat(name)) for name in by])
    jacobian = page.result.jacobian[:, program.rows(by)]
    page.matrix([r"\mathbf{J}", partials_matrix(page, model.derived, by)], jacobian, model.derived, by, -1)
    law = product(scale, r"\mathbf{J}", cofactors, r"\mathbf{J}" + TRANSPOSED)
    page.matrix([SIGMA + "_{yy}", law], precision.between(model.derived), model.derived, model.derived, 1)
    show_sigmas(page, precision, model.derived)


def tests_step(page: Page, adjustment: Adjustment) -> None:
    quality, names = adjustment.quality, page.model.observations
    if not quality.r:
        return
    page.step("tests")
    global_test(page, quality)
    critical_values(page, quality)
    columns: dict[str, list[Cell]] = {}
    if quality.has_apriori:
        columns["w"] = [page.fixed(w, 2) for w in quality.w]
    if quality.tau_critical and quality.weighted_squares:
        columns[r"\tau"] = [page.fixed(tau, 3) for tau in quality.tau]
    if quality.has_apriori:
        sizes = zip(names, quality.detectable.tolist(), strict=True)
        columns[r"\nabla"] = [
            Math(page.sigma(name, size)) if math.isfinite(size) else NOT_APPLICABLE for name, size in sizes
        ]
    if columns:
        page.table(["", *map(Math, columns)], zip(page.inline_names(names), *columns.values(), strict=True))
    blunder_verdict(page, quality, lambda rows: page.inline_names([names[row] for row in rows]))
