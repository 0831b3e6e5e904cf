"""A user's mathematics is refused, or else every renderer takes it whole."""

import unicodedata
from xml.etree import ElementTree

import pytest
from support import compiled_text, needs_tex, refusal

from symadj.document.blocks import DisplayedMath, Document
from symadj.document.mathematics import COMMANDS, checked_mathematics
from symadj.document.render.html import mathml
from symadj.document.render.latex import as_latex
from symadj.document.render.unicode_math import one_line, stacked

STRUCTURAL = {r"\begin", r"\end", r"\hline", r"\left", r"\middle", r"\right", r"\tag", r"\var"}
SAMPLES = [
    *(
        f"7 {command}( 8" if "big" in command.lower() else f"7 {command}{{8}}{{9}}"
        for command in sorted(COMMANDS - STRUCTURAL)
    ),
    *(
        rf"\begin{{{name}}} 7 & -7 \\ [7] \end{{{name}}}^T"
        for name in "matrix pmatrix bmatrix Bmatrix vmatrix Vmatrix cases aligned align*".split()
    ),
    r"\begin{bmatrix} \begin{bmatrix} 7 & 7 \end{bmatrix} \\ 7 \end{bmatrix}",
    r"\left[\begin{array}{c|r} 7 & 7 \\ \hline 7 & 7 \\ \hline \end{array}\right.",
    r"a &= 7 \\[2pt] &= 7 \\",
    r"7''^7 \to_7 x\ ",
    r"\text{če <b>7</b> \& 7° $x_7$}",
]


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (r"\frac12 \leq α²", "1/2 ≤ α²"),
        ("30°15′20″", "30°15′20″"),
        (r"x \neq 0 \text{ if } y \in A", "x ≠ 0 if y ∈ A"),
        (r"\left. x \right|_0", "x|₀"),
        (r"\begin{vmatrix} a & b \\ c & d \end{vmatrix}", "|a b; c d|"),
        (r"\begin{aligned} a &= b \\ &= c \end{aligned}", "a = b; = c"),
        (r"{\rm mm} \cdot \tg x", "mm · tg x"),
    ],
)
def test_as_text(typed, shown):
    assert " ".join(one_line(checked_mathematics(typed)).split()) == shown


def test_no_renderer_loses_a_digit_or_shows_a_command():
    for typed in SAMPLES:
        latex = checked_mathematics(typed, is_display=True)
        in_html = "".join(ElementTree.fromstring(mathml(latex, True)).itertext())
        for shown in (in_html, one_line(latex), "".join(stacked(latex, str, False))):
            assert unicodedata.normalize("NFKC", shown).count("7") == typed.count("7"), typed
            assert "\\" not in shown or "backslash" in typed, typed


@needs_tex
def test_tex_takes_every_command(tmp_path):
    blocks = tuple(DisplayedMath(checked_mathematics(typed, is_display=True)) for typed in SAMPLES)
    assert compiled_text(tmp_path, as_latex([Document("", blocks, "en")])).count("7") > len(SAMPLES)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (r"\frac{a}{b", "{ has no }"),
        ("a}", "} has no {"),
        (r"\frac{a}", r"\frac lacks an argument"),
        ("a^", "^ lacks an argument"),
        ("a_b_c", "two scripts"),
        ("a^2'", "two scripts"),
        (r"\left( a", r"\left has no \right"),
        (r"a \right)", r"\right has no \left"),
        (r"\left a \right)", "needs a bracket"),
        ("a & b", "& parts columns"),
        ("5 %", "per cent"),
        (r"\alpah", r"Did you mean '\alpha'?"),
        (r"\begin{cases} a & b & c \end{cases}", "3 columns"),
        (r"\begin{pmatrix} a \end{bmatrix}", r"has no \end{pmatrix}"),
        (r"\begin{input}{x}\end{input}", "unknown environment"),
        ("^^5cinput", "lacks an argument"),
        (r"\text{\input{x}}", r"\input is not allowed"),
        *((f"\\{name} x", "is not allowed") for name in ("write", "def", "catcode", "csname", "directlua")),
        ("{" * 500, "nested deeper"),
        (r"\hat" * 500, "nested deeper"),
    ],
)
def test_refusals(typed, cause):
    assert cause in refusal(checked_mathematics, typed)
