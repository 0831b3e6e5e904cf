"""A placeholder prints its figure or its symbol, or is named in a warning. Other braces stay as typed."""

import pytest
from support import words

import symadj as sa

DATA = '\n[observations]\na={value="1 m",error="1 mm"}\n[derived]\nb="2*a"\n'


def test_symbols_a_typo_and_latex(solve):
    solution = solve(r"text = 'Find {b.error}, {b.true} and $\bar{b}$; a typo: {aa=}.'" + DATA)
    assert r"Find Δb, b̄ and $\bar{b}$; a typo: {aa=}." in words(solution)
    typo, latex = solution.warnings
    assert "{aa=} names nothing" in typo and r"$\bar{b}$" in latex and 'markup = "markdown"' in latex


def test_wanted_parts_have_their_symbols_on_both_pages(write):
    problem = sa.load(write("p.toml", "text = 'Find {b.sigma}, {b.error=} and {b.weight}.'" + DATA))
    assert "Find σ_b, Δb and p_b." in words(problem.solve()) and not problem.solve().warnings
    assert "Find σ_b, Δb and p_b." in words(problem.derive())


@pytest.mark.parametrize("typed", ["{c}", "{a.eror}", "{a.residual}", "{ a }", "{a:.2f}", "{b = 2*aa}"])
@pytest.mark.parametrize("place", ["text = '{}'" + "\n", "notes.answer = '{}'\n", "text.sl = '{}'\n"])
def test_what_names_nothing_warns_and_stays(typed, place, solve):
    solution = solve(place.format(f"See {typed} here.") + DATA)
    assert f"See {typed} here." in words(solution) and [typed in text for text in solution.warnings] == [True]


def test_a_figure_that_is_lacking_warns(solve):
    solution = solve("text = 'With {a.sigma=}.'\nnotes.answer = 'So {b.sigma=}, {b.error=}.'" + DATA)
    assert "So σ_b, Δb = 2" in words(solution)
    assert [text.split("placeholder ")[1][:10] for text in solution.warnings] == ["{a.sigma=}", "{b.sigma=}"]


@pytest.mark.parametrize("typed", [r"\frac{a}{b}", r"$x_{a}^{b}$", r"\sum_{a=1} \sqrt{{a}}", r"\(\hat{c}\)"])
def test_latex_keeps_its_braces_and_draws_one_hint(typed, solve):
    solution = solve(f"text = '{typed} for {{a=}}'" + DATA)
    assert f"{typed} for a = 1 m" in words(solution)
    assert ["markup" in text for text in solution.warnings] == [True]


@pytest.mark.parametrize("typed", ["It costs $5 or $10.", r"See C:\data\a.txt.", "The set {1, 2} or {A, B}."])
def test_plain_words_draw_no_warning(typed, solve):
    solution = solve(f"text = '{typed}'" + DATA)
    assert typed in words(solution) and not solution.warnings
