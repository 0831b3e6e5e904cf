"""This module writes which σ each observation needs, for a wanted σ of a result."""

import math

from symadj.document.blocks import Math
from symadj.document.writer import Cell
from symadj.page.page import Page


def required_sigmas(page: Page) -> None:
    """Write a table for each wanted σ, of each observation's present σ and the largest that would do.

    If σ₀ was estimated, a sentence adds the a-priori σ that this rests on.
    """
    for name, needed in page.result.required_sigmas.items():
        wanted = page.model.variables[name].wanted_sigma
        assert wanted
        page.say(
            "required_sigmas", wanted=Math(page.indexed(r"\sigma", name) + rf" \le {page.typed(wanted)}")
        )
        rows: list[list[Cell]] = []
        for by, sigma in needed.items():
            verdict = page.language.word("any_sigma" if sigma == math.inf else "no_sigma_suffices")
            now = Math(page.sigma(by, page.result.apriori_sigmas[by]))
            rows.append(
                [
                    Math(page.indexed(r"\sigma", by)),
                    now,
                    Math(page.sigma(by, sigma)) if math.isfinite(sigma) else verdict,
                ]
            )
        page.table(["", page.language.word("present"), page.language.word("at_most")], rows)
        quality, precision = page.result.adjustment and page.result.adjustment.quality, page.result.precision
        if quality and precision and quality.is_aposteriori and quality.sigma0:
            planned = precision.sigmas[name] * quality.sigma0_apriori / quality.sigma0
            sides = page.indexed(r"\sigma", name), page.sigma(name, planned)
            page.say("required_apriori", now=Math(" = ".join(sides)))
