"""Each SymPy symbol gets an inner name, whatever it is called."""

import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st
from support import refusal

from symadj.document.glyphs import checked_latex
from symadj.formulas.names import checked_name, inner_name, latex_of, quantity_named
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Name

x = sp.IndexedBase("x")


@pytest.mark.parametrize(
    ("symbol", "name", "latex"),
    [
        ("alpha", "alpha", None),
        ("Δh₁", "Delta_h_1", None),
        ("x'", "xprime", "x'"),
        ("x_B''", "xprimeprime_B", "x_B''"),
        (r"\Delta h", "Delta_h", r"\Delta h"),
        (r"\Delta h_{12}", "Delta_h_12", r"\Delta h_{12}"),
        ("x_{1,2}", "x_1_2", "x_{1,2}"),
        (r"\nu^B_A", "nu_A__B", r"\nu^B_A"),
        (r"\sigma_{\alpha_1}", "sigma_alpha_1", r"\sigma_{\alpha_1}"),
        (r"\bar{l}", "lbar", r"\bar{l}"),
        (r"v_\mathrm{max}", "v_max", r"v_\mathrm{max}"),
        (x[1], "x_1", None),
        (x[1, 2], "x_1_2", None),
        (sp.IndexedBase(r"\alpha")[3], "alpha_3", r"\alpha_{3}"),
    ],
)
def test_the_name_that_prints_alike(symbol, name, latex):
    symbol = sp.Symbol(symbol) if isinstance(symbol, str) else symbol
    assert (checked_name(symbol), latex_of(symbol)) == (name, latex)
    assert FormulaReader([name]).formula(symbol) == Name(name)


def test_symbols_that_look_different_are_kept_apart():
    texts = (
        r"x_1 x_{-1} x_{+1} x_{1,2} x_{12} x_{1;2} x_1^2 x^{1,2} x' x'' x^* x_{T,1} x_{T_1} x_{T1} x(1) x[1]"
    )
    texts = [*texts.split(), r"\Delta h", r"\Delta_h", r"\mathbf{x}", "x", "x y", "x-y", "2x", "$", "%", ""]
    names = [checked_name(sp.Symbol(text)) for text in texts] + [checked_name(x[-2])]
    assert len(set(names)) == len(names)


def test_a_checksum_is_the_same_in_every_run():
    assert inner_name("x^*") == "x_6e7e9fdf"  # printf 'x^*' | sha256sum


PIECES = [*"ax1_^{}', ()$%#&~Δčλ", r"\alpha", r"\Delta ", r"\hat", r"\input", r"\mathrm"]


@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_symbol_has_a_name_and_a_form_that_a_page_may_hold(text):
    assume(not quantity_named(text))
    name, latex = checked_name(sp.Symbol(text)), latex_of(sp.Symbol(text))
    assert checked_name(name) == name
    assert latex is None or checked_latex(latex)


def test_text_is_still_held_to_the_rule_and_a_number_is_no_name():
    assert "cannot be a name" in refusal(checked_name, "a b")
    assert "cannot be a name" in refusal(checked_name, sp.Symbol("2 m"))
