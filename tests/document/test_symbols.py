"""Whatever `latex=` accepts is set by every renderer; the rest is refused where it is declared."""

import random
import re
from xml.etree import ElementTree

import pytest
from support import compiled_text, needs_tex, refusal

import symadj as sa
from symadj.document.glyphs import checked_latex

USUAL = {
    r"\alpha_1": "α₁",
    r"\Delta h_{AB}": "Δh_AB",
    r"x_\mathrm{max}": "x_max",
    r"\hat x^2": "x̂²",
    "a'": "a′",
    "a_1'": "a₁′",
    "a^2'": "a^(′2)",
    "a''_1": "a₁″",
    "[a]": "[a]",
    "[pvv]_1": "[pvv]₁",
    "*a": "*a",
    "a^*": "a^*",
    "a_1_2": "a₁₂",
    "a^1^2": "a¹²",
    r"x^\hat a": "x^â",
    r"\text{max dev}": "max dev",
    r"\text{a_1}": "a₁",
    "h_B-h_A": "(h_B − h_A)",
    "|v|": "|v|",
}
PIECES = [
    *"aBx12aBx12_^_^{}{}'(),.+-*/[]|:;= ",
    *(f"\\{name} " for name in "alpha Delta ell partial circ prime infty ldots ast sum lvert rvert".split()),
    *(f"\\{name} " for name in "hat widehat bar overline vec dot tilde sin max triangleright nabla".split()),
    *(f"\\{name} " for name in "mathbf mathrm mathit mathsf mathcal boldsymbol text operatorname".split()),
    *(r"\,", "\\ ", r"\%", r"\_", "{ab}", "{a b}", "{1,2}", "{x_1}", "α", "°", "′"),
]


def adjustment(symbols):
    """Each symbol stands in a vector, a formula, a derivative and a table, with a hat and as an index."""
    problem = sa.Problem()
    names = [
        problem.observation(f"q{chr(97 + i)}", "3 m", sigma="1 mm", latex=symbol)
        for i, symbol in enumerate(symbols)
    ]
    problem.equation(f"{' + '.join(f'{name}^2' for name in names)} = {9.01 * len(names)} m^2")
    return problem.solve()


def doubled(latex):
    problem = sa.Problem()
    problem.derived("y", 2 * problem.observation("q", 1, sigma=0.1, latex=latex))
    return problem.solve()


def is_accepted(symbol):
    try:
        checked_latex(symbol)
    except sa.SymadjError:
        return False
    return True


def random_symbols(seed, count):
    rng, found = random.Random(seed), set()
    while len(found) < count:
        if is_accepted(symbol := "".join(rng.choices(PIECES, k=rng.randint(1, 6)))):
            found.add(symbol)
    return sorted(found)


SYMBOLS = [*USUAL, r"\sum", r"a_\sum", r"a^\ldots", r"\max", *random_symbols(0, 120)]


def sheet(symbols):
    return sa.Sheet(adjustment(symbols[first : first + 5]) for first in range(0, len(symbols), 5))


@pytest.mark.parametrize(("latex", "text"), USUAL.items())
def test_how_a_symbol_reads(latex, text):
    assert re.search(rf"y = 2 ?(· )?{re.escape(text)}", doubled(latex).text())


@pytest.mark.parametrize(
    "latex", [" ", "{}", r"\,", "^", "a_", "a__1", "a^^41", "a_1'_2", r"\hat{}a", "{a", "a)", r"\input{x}"]
)
def test_what_is_no_symbol_is_refused_by_its_declaration(latex):
    assert "observation q: latex: " in refusal(doubled, latex)


def test_html_and_text_take_every_symbol():
    pages = sheet(SYMBOLS)
    formulas = [ElementTree.fromstring(markup) for markup in re.findall("(?s)<math.*?</math>", pages.html())]
    shown = "".join("".join(formula.itertext()) for formula in formulas) + pages.text()
    assert re.findall(r".{0,20}[\\{}].{0,20}", shown) == []
    counts = {"msub": 2, "msup": 2, "msubsup": 3, "mover": 2, "mfrac": 2}
    parts = (part for formula in formulas for part in formula.iter())
    assert [
        ElementTree.tostring(part) for part in parts if counts.get(part.tag, len(part)) != len(part)
    ] == []


@needs_tex
def test_tex_takes_every_symbol(tmp_path):
    assert "pvv" in compiled_text(tmp_path, sheet(SYMBOLS).latex())


def test_figures_take_every_symbol(tmp_path):
    for east, north in zip(SYMBOLS[:40:2], SYMBOLS[1:40:2], strict=True):
        problem = sa.Problem()
        y = problem.observation("y", "1 m", sigma="1 mm", latex=east)
        problem.point("T", y, problem.observation("x", "1 m", sigma="2 mm", latex=north))
        solution = problem.solve()
        solution.save_figure(tmp_path / "figure.pdf"), solution.save_figure(tmp_path / "figure.svg")
        assert "\\" not in "".join(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())
