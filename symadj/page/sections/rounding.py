"""This module writes what double precision would have lost."""

import math

from symadj.document.blocks import Math
from symadj.page.page import Page


def rounding_part(page: Page) -> None:
    """Write the table of the values and derivatives that lose the most digits in doubles, at most eight."""
    page.say("rounding", digits=page.model.options.digits or 0)
    rows = (
        [
            Math(
                rf"\partial {page.name(loss.of)} / \partial {page.name(loss.by)}"
                if loss.by
                else page.name(loss.of)
            ),
            Math(page.number(loss.in_doubles, digits=13)) if math.isfinite(loss.in_doubles) else "–",
            Math(page.number(loss.precise, digits=13)),
            str(loss.right_digits),
        ]
        for loss in page.result.rounding[:8]
    )
    page.table(["", *map(page.language.word, ("in_doubles", "with_digits", "right_digits"))], rows)
