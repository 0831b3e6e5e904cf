"""These sections show the precision and the tests of an adjusted problem."""

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Cell, Writer
from symadj.least_squares.linalg import without_noise
from symadj.least_squares.quality import Quality
from symadj.methods.matrices import step_matrix
from symadj.model.procedure import Procedure
from symadj.page.carried_digits import PrintedMatrix
from symadj.page.page import Page
from symadj.page.relations import partials_matrix
from symadj.page.sections.adjustment import P, Q, product
from symadj.page.sections.covariance import show_sigmas
from symadj.page.sections.true_errors import radian_note
from symadj.page.sections.weights import say_mixed_units, weight_rows
from symadj.page.statistical_tests import blunder_verdict, critical_values, global_test, reference_sigma
from symadj.procedure.latex import TRANSPOSED
from symadj.procedure.method import Method
from symadj.procedure.table import QLL, QVV, QXX, symbol_of_step
from symadj.units.quantity import Notation
from symadj.units.unit import ONE

_CANCELLED = 1e-9  # What a difference leaves of a cofactor, below this share of it, is rounding.


def reference_digits(page: Page) -> int:
    """Return how many significant digits of vᵀPv the printed residuals bear out, which is 3 or 4."""
    pairs = zip(page.model.observations, page.adjustment.residuals.tolist(), strict=True)
    counts = [page.digits.digits_to_reach(name, residual) for name, residual in pairs]
    return 4 if max(counts, default=0) > 3 or not any(counts) else 3


def _part_has_weights(page: Page) -> bool:
    """Tell whether a solution by parts has opened with the given P, so that it need not follow from Q."""
    is_given = page.model.has("weight") or page.model.full_matrix == "weight"
    return page.is_by_part and is_given and not page.adjustment.quality.has_apriori


def cofactors(page: Page) -> None:
    model, result, names = page.model, page.result, page.model.observations
    given = page.adjustment.matrices.get("Q")
    if len(page.adjustment.passes) > 1:
        page.say("matrices_of_last_pass")
    if (
        given is not None
        and not _part_has_weights(page)
        and result.method is not Method.PARAMETRIC
        and np.linalg.matrix_rank(given) == len(given)
    ):
        page.say("weight_matrix")
        page.matrix(
            result.procedure.laws.sides("P"),
            PrintedMatrix.symmetric(step_matrix(result, "P")),
            names,
            names,
        )
    if model.parameters:
        _parameter_cofactors(page)
    explain_unused(page, result.procedure)
    page.say("observation_cofactor_matrices")
    adjusted = None if given is None else result.cofactors(names)
    matrices: dict[str, PrintedMatrix | None] = {QLL: None, QVV: None}
    if given is not None and adjusted is not None:
        scale = PrintedMatrix.symmetric(given).scale
        matrices = {
            key: PrintedMatrix(without_noise(values, scale, _CANCELLED), scale)
            for key, values in ((QLL, adjusted), (QVV, given - adjusted))
        }
    for symbol, law in _cofactor_laws(page):
        page.matrix([symbol, law], matrices[symbol], names, names)
    page.tags["cofactors"] = ""


def derived_cofactors(page: Page) -> None:
    """Write the cofactors and the weights of the derived quantities, if there are any.

    A page that is focused on a part first writes J and the cofactor matrix. A whole page writes nothing if it
    shows the precision and σ₀ is known a priori.
    """
    model = page.model
    if page.is_focused and (law := _derived_law(page)):
        cofactors = PrintedMatrix.symmetric(page.result.cofactors(model.derived))
        page.matrix([symbol_of_step("Qyy"), law], cofactors, model.derived, model.derived)
    # Where σ is printed, it says the same.
    if model.derived and (
        page.is_focused or page.hides("precision") or not page.adjustment.quality.has_apriori
    ):
        page.say("derived_cofactors", number=len(model.derived))
        page.equations(weight_rows(page, model.derived))
        say_mixed_units(page, model.derived)


def _parameter_cofactors(page: Page) -> None:
    names, is_constrained = page.model.parameters, bool(page.adjustment.constraints)
    page.say(
        "parameter_cofactors_constrained" if is_constrained else "parameter_cofactors", number=len(names)
    )
    law = "" if page.hides("normal_equations") else page.result.procedure.laws.sides("Qxx")[1]
    page.matrix([QXX, law], PrintedMatrix.symmetric(page.result.cofactors(names)), names, names)


def natural_sigma0(page: Page) -> Notation | None:
    """Return a notation of σ̂₀ in a small unit, such as mm or seconds, or None if that is its working unit.

    It is None too if σ̂₀ is missing, is zero or has no unit, or if the observations differ in dimension.
    """
    model, unit = page.model, page.reference_unit
    is_uniform = len({model.dimensions[name] for name in model.observations}) == 1
    if not (is_uniform and unit and (posterior := page.adjustment.quality.sigma0_aposteriori)):
        return None
    notation = page.digits.small(model.observations[0], posterior * unit.size)
    return notation if notation.unit != unit else None


def _scale(page: Page) -> str:
    """Return the symbol of the reference variance that scales the cofactors."""
    return r"\hat\sigma_0^2" if page.adjustment.quality.is_aposteriori else r"\sigma_0^2"


def estimated_sigma0(page: Page) -> None:
    quality, unit, has_cofactors = (
        page.adjustment.quality,
        page.reference_unit or ONE,
        "cofactors" in page.tags,
    )
    natural = natural_sigma0(page)
    reference_sigma(
        page,
        quality,
        unit,
        page.rounded((quality.sigma0_aposteriori or 0) * unit.size, natural) if natural else "",
        reference_digits(page),
        says_scale=page.scales_sigmas,
        is_weight_new=not (has_cofactors or _part_has_weights(page))
        and page.result.method is not Method.PARAMETRIC,
    )
    if len(page.adjustment.passes) > 1 and not has_cofactors and page.scales_sigmas:
        page.say("matrices_of_last_pass")


def parameter_precision(page: Page) -> None:
    if not (names := page.model.parameters):
        return
    if "cofactors" not in page.tags:
        _parameter_cofactors(page)
    page.say("parameter_covariance", number=len(names))
    covariances = page.covariances(page.precision.between(names), names).with_digits(reference_digits(page))
    page.matrix([symbol_of_step("Sigma_xx"), product(_scale(page), QXX)], covariances, names, names, 1)
    show_sigmas(page, page.precision, names)


def observation_precision(page: Page) -> None:
    """Write the laws and the table of the adjusted observations, with their sigmas and redundancy numbers."""
    model, adjustment, quality = page.model, page.adjustment, page.adjustment.quality
    scale, has_cofactors = _scale(page), "cofactors" in page.tags
    if not has_cofactors:
        explain_unused(page, page.result.procedure)
    sigma_laws = [
        [rf"\sigma_{{{of}}}", rf"{scale.removesuffix('^2')} \sqrt{{({matrix})_{{ii}}}}"]
        for of, matrix in ((r"\hat l", QLL), ("v", QVV))
    ]
    share = "z_i" if page.uses_series("r") else "r_i"
    page.say("observation_cofactors", share=Math(share), r=Math(page.letter("r", "n_r")))
    page.equations(
        [
            *([] if has_cofactors else _cofactor_laws(page)),
            *sigma_laws,
            [share, f"({product(QVV, P)})_{{ii}}"],
        ]
    )
    names = model.observations
    columns = [
        page.names(names),
        [
            page.rounded(v, page.digits.residual(name))
            for name, v in zip(names, adjustment.residuals, strict=True)
        ],
        [page.value(name) for name in names],
        page.sigmas(names, quality.sigma_adjusted.tolist()),
        page.sigmas(names, quality.sigma_residual.tolist()),
        [page.rounded(number, Notation(ONE, 3)) for number in quality.redundancies.tolist()],
    ]
    heads = ("v", r"\hat l", r"\sigma_{\hat l}", r"\sigma_v", share)
    page.table(
        ["", *map(Math, heads)],
        ([*map(Math, row)] for row in zip(*columns, strict=True)),
        caption="caption_adjusted",
    )


def _cofactor_laws(page: Page) -> list[list[str]]:
    """Return the laws of Qll and Qvv, the one that the other rests on first."""
    procedure = page.result.procedure
    return [procedure.laws.sides(key) for key in procedure.steps if key in ("Qll", "Qvv")]


def explain_unused(writer: Writer, procedure: Procedure) -> None:
    """Say what Qu is, if the law of Qll holds it."""
    if "Qu" in procedure.steps:
        writer.say("unused_cofactors", name=Math(procedure.laws.symbol("Qu")))


def _derived_law(page: Page) -> str:
    """Write J of the derived quantities, unless it was the last one written, and return the law of their Q.

    The law is empty if they depend on no observation or parameter. The page records in `differentiated` whose
    J it has.
    """
    model, program = page.model, page.model.program
    used = {name for derived in model.derived for name in program.variables_of(derived)}
    by = [name for name in program.variables if name in used] if model.parameters else list(program.variables)
    if not used:
        return ""
    if used <= set(model.parameters):
        by, cofactors = list(model.parameters), QXX
    else:
        cofactors = QLL if not model.parameters else Q + "_{zz}"
    law = product(symbol_of_step("J"), cofactors, symbol_of_step("J") + TRANSPOSED)
    if page.differentiated == set(model.derived):
        return law
    page.differentiated = set(model.derived)
    radian_note(page, model.derived)
    page.say("derived_precision", number=len(model.derived))
    if cofactors.endswith("{zz}"):
        page.say("joint_cofactors", names=[Math(page.hat(name)) for name in by])
    jacobian = (
        page.result.jacobian[:, program.rows(by)] * model.sizes(by) / model.sizes(model.derived)[:, None]
    )
    page.matrix(
        [symbol_of_step("J"), partials_matrix(page, model.derived, by)], jacobian, model.derived, by, -1
    )
    return law


def derived_precision(page: Page) -> None:
    names = page.model.derived
    if law := _derived_law(page):
        covariances = page.covariances(page.precision.between(names), names).with_digits(
            reference_digits(page)
        )
        page.matrix([symbol_of_step("Sigma_yy"), product(_scale(page), law)], covariances, names, names, 1)
        show_sigmas(page, page.precision, names)


def _can_be_tested(quality: Quality) -> bool:
    return bool(quality.r and (quality.has_apriori or (quality.tau_critical and quality.weighted_squares)))


def overall_test(page: Page) -> None:
    if not _can_be_tested(quality := page.adjustment.quality):
        return
    if page.hides("precision"):
        reference_sigma(
            page, quality, page.reference_unit or ONE, "", reference_digits(page), says_scale=False
        )
    global_test(page, quality, reference_digits(page))


def residual_tests(page: Page) -> None:
    quality, names = page.adjustment.quality, page.model.observations
    if not _can_be_tested(quality):
        return
    critical_values(page, quality)
    columns: dict[str, list[Cell]] = {}
    if quality.has_apriori:
        columns[page.letter("w", "w_B")] = [page.fixed(w, 2) for w in quality.w]
    if quality.tau_critical and quality.weighted_squares:
        columns[r"\tau"] = [page.fixed(tau, 3) for tau in quality.tau]
    if quality.has_apriori:
        sizes = quality.detectable.tolist()
        columns[r"\nabla"] = [
            page.cell(size, notation)
            for size, notation in zip(sizes, page.digits.together(names, sizes), strict=True)
        ]
    if columns:
        page.table(["", *map(Math, columns)], zip(page.inline_names(names), *columns.values(), strict=True))
    blunder_verdict(page, quality, lambda rows: page.inline_names([names[row] for row in rows]))
