"""In plain text, brackets and gaps must show what a typeset formula shows by position."""

import pytest

from symadj.document.blocks import Document, Math, Paragraph
from symadj.document.render.spelling import for_encoding
from symadj.document.render.text import as_text


def shown(latex, encoding):
    return as_text([Document("", (Paragraph((Math(latex),)),), "en")], encoding).strip()


@pytest.mark.parametrize(
    ("latex", "unicode", "ascii"),
    [
        (r"\sqrt{a} b", "√(a) b", "sqrt(a) b"),
        (r"\frac{a}{\sqrt{2}}", "a/√2", "a/sqrt(2)"),
        (r"a^{b c}", "a^(bc)", "a^(b c)"),
        (r"a^2 b", "a²b", "a^2 b"),
        (r"c \frac{-a}{b}", "c (−a/b)", "c (-a/b)"),
        (r"\lvert -a\rvert b \lvert c\rvert", "|−a| b |c|", "|-a| b |c|"),
        (r"\lvert a \lvert b\rvert c\rvert", "|a |b| c|", "|a |b| c|"),
        (r"l n (a + b)", "l n(a + b)", "l n(a + b)"),
        (r"\hat a - \hat\alpha_1", "â − α̂₁", "a_hat - alpha_hat_1"),
        (r"\Delta h_1 \alpha b", "Δh₁αb", "Delta_h_1 alpha b"),
        (r"\delta x", "δx", "delta x"),
        (r"\mathbf{A}^\mathsf{T} \mathbf{k}", "Aᵀk", "A^T k"),
        (r"1.5 \times 10^{-7} x", "1.5 × 10⁻⁷x", "1.5 * 10^-7 x"),
    ],
)
def test_formulas(latex, unicode, ascii):
    assert (shown(latex, "utf-8"), shown(latex, "ascii")) == (unicode, ascii)


def test_a_code_page_that_has_only_some_raised_digits():
    assert [for_encoding("cp1252")(text) for text in ("a²", "a²⁴", "10⁻²")] == ["a²", "a^24", "10^-2"]


def test_words_lose_their_accents():
    assert for_encoding("ascii")("Dolžina du côté") == "Dolzina du cote"


def test_a_product_is_told_from_a_name_of_the_same_letters(solve):
    text = solve(
        '[observations]\na = 2\nb = 3\nab = {value = 5, error = 1}\n[derived]\ny = "a*b - ab"'
    ).text()
    assert "y = a b − ab" in text
