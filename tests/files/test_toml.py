"""TOML files are read as people type and save them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from saved import ENCODINGS
from support import example_file

import symadj as sa


@pytest.mark.parametrize("encoding", [*ENCODINGS, "cp1252"])
def test_a_problem_in_any_encoding(encoding, write):
    title, mark = ("Mesure près du côté", "º") if encoding == "cp1252" else ("Dolžina čez oviro", "°")
    text = (
        f'Title = "{title}"\r\n\r\n[Observations]\r\nbeta = {{ Value = "30{mark}", error = "1´" }}\r\n'
        f'[derived]\r\ny = "sin(beta)"\r\n'
    )
    tree = sa.load(write("p.toml", text, encoding)).solve().to_dict()
    assert (tree["title"], tree["derived"]["y"]["value"]) == (title, 0.5)


def test_greek_letters_are_names(solve):
    s = solve(
        '[observations]\nα = {value = "30°", error = "1\'"}\nΔh₁ = "2 m"\n[derived]\ny = '
        '"Delta_h_1*sin(alpha) + Δh_1*sin(α)"'
    )
    assert (
        s.value("y") == 2
        and s.error("α") == s.error("alpha")
        and list(s.to_dict()["observations"]) == ["alpha", "Delta_h_1"]
    )


def test_answers_in_utf16(write):
    assert sa.check(
        example_file("true_error_01"), write("a.toml", '[Derivatives]\r\n"D,α" = "39,935 m"\r\n', "utf-16")
    ).correct


PROBLEMS = [
    example_file(name).read_text(encoding="utf-8")
    for name in ("toml_01", "toml_02", "toml_03", "variants_01")
]


TOML_PIECES = [
    *'"{}[]=,.-0^*/()\n',
    "1e-30",
    "1e30",
    "true",
    "a",
    "S",
    "sigma",
    "weight",
    " m",
    "°",
    "[options]\niterations = 1\n",
    "sqrt(",
    "= 5\n#",
    "= [1]\n#",
    "= {}\n#",
]


@given(
    st.sampled_from(PROBLEMS),
    st.floats(0.3, 1),
    st.integers(0, 8),
    st.lists(st.sampled_from(TOML_PIECES), max_size=3).map("".join),
)
def test_any_problem_file_gives_a_page_or_a_refusal(tmp_path_factory, text, place, cut, insertion):
    file, start = tmp_path_factory.getbasetemp() / "fuzzed.toml", int(place * len(text))
    file.write_text(text[:start] + insertion + text[start + cut :], encoding="utf-8")
    try:
        assert "nan" not in sa.load(file).solve().text().split()
    except sa.SymadjError as error:
        assert "fuzzed.toml" in str(error)
