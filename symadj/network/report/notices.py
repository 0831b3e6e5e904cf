"""This module puts a network's warnings into words."""

from collections.abc import Iterable

import numpy as np

from symadj.document.blocks import Inline
from symadj.document.language import Language, language
from symadj.document.render.unicode_math import inline_text
from symadj.errors import Notice
from symadj.network.results import NetworkResult


def worded(notice: Notice, language: Language) -> Inline:
    """Return the notice as a sentence in `language`."""
    return language.phrase(notice.key, names=list(notice.names), text=notice.text)


def warning_texts(notices: Iterable[Notice]) -> list[str]:
    """Return each notice as plain English text."""
    return [inline_text(worded(notice, language("en"))) for notice in notices]


def failed_test(result: NetworkResult) -> Notice | None:
    """Return a notice if the global test has failed, with the suspect observations if there are any.

    It serves an output that has no room for the tests. Return None if the test passed or was not made.
    Suspects are named only if the residuals are too large, and the w or τ test fails too.
    """
    quality, test = result.quality, result.quality.global_test
    if test is None or test.passed:
        return None
    ratio = f"{np.sqrt(test.statistic / quality.r):.3g}"
    if test.statistic < test.lower:
        return Notice("network_test_too_small", text=ratio)
    suspects = next(
        (test.rows + test.rivals for test in quality.screenings().values() if test.largest > test.overall), []
    )
    if not suspects:
        return Notice("network_test_too_large", text=ratio)
    key = "network_test_blunder" if len(suspects) == 1 else "network_test_blunder_among"
    return Notice(key, tuple(map(result.network.describe, suspects)), ratio)
