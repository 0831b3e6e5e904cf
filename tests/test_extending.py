"""A slip takes one entry and its phrase, and a language one file. Each is added to a copy of the package."""

import json
import shutil

import pytest
from support import ROOT, example_file, run

from symadj.document.language import language
from symadj.marking.slips.table import SLIPS

SLIP = """SLIPS = (
    Slip(
        "root-left-out",
        (Way(of_kinds((StepKind.VALUE,), lambda value, get: value**2)),),
        InFormulas(
            false_values=lambda points: [points.meant(points.meaning) ** 2],
            in_derivation=lambda right, table: [right**2],
        ),
        InQuiz(at_the_end=(StepKind.VALUE,)),
    ),
"""
GERMAN = """
decimal_mark = ","
babel = "ngerman"

[headings]
jacobian = "Die Jacobi-Matrix"

[phrases]
verdict_wrong = "falsch"
variant = "Variante"
"""
COSINE = example_file("toml_01")


@pytest.fixture
def copy(tmp_path):
    """Runs the command from a copy of the package, in tmp_path/symadj."""
    shutil.copytree(ROOT / "symadj", tmp_path / "symadj")
    return lambda *arguments: run(*arguments, cwd=tmp_path, PYTHONPATH=str(tmp_path))


def test_a_new_slip(copy, tmp_path, write):
    """D² is 1805.8875 m². With that for D in the derivatives, the true error comes out as −0.0002 m."""
    direct = write("direct.toml", '[values]\nD = "1805.9 m"')
    assert (
        json.loads(copy("check", COSINE, direct, "--format", "json").stdout)["items"]["values/D"]["slip"]
        is None
    )

    table = tmp_path / "symadj/marking/slips/table.py"
    table.write_text(table.read_text("utf-8").replace("SLIPS = (\n", SLIP), "utf-8")
    english = tmp_path / "symadj/document/languages/en.toml"
    phrase = '[phrases]\nslip_root_left_out = "a square root that was not taken"'
    english.write_text(english.read_text("utf-8").replace("[phrases]", phrase), "utf-8")

    item = json.loads(copy("check", COSINE, direct, "--format", "json").stdout)["items"]["values/D"]
    assert item["slip"] == "root-left-out" and "a square root that was not taken" in item["message"]
    unwritten = write("unwritten.toml", '[true_values]\nD = "1805.887 m"')
    report = copy("check", COSINE, unwritten, "--lang", "sl").stdout
    assert "a square root that was not taken" in " ".join(report.split())

    formula = write("formula.toml", '[values]\nD = "a^2 + b^2 - 2*a*b*cos(alpha)"')
    in_symbols = write(
        "symbols.toml",
        '[observations]\na = {}\nb = {}\nalpha = {}\n[derived]\nD = "sqrt(a^2 + b^2 - 2*a*b*cos(alpha))"',
    )
    for problem in (COSINE, in_symbols):
        marking = json.loads(copy("check", problem, formula, "--format", "json").stdout)
        assert marking["items"]["values/D"]["slip"] == "root-left-out"

    copy("variants", example_file("variants_01"), "--count", 1, "--no-pdf", "-o", "set")
    assert "a square root that was not taken" in (tmp_path / "set/moodle.xml").read_text("utf-8")


def test_each_slip_has_one_entry_and_one_phrase():
    phrases = [key for key in language("en").phrases if key.startswith("slip_")]
    assert sorted(f"slip_{slip.name.replace('-', '_')}" for slip in SLIPS) == sorted(phrases)


def test_a_partial_language(copy, tmp_path, write):
    write("symadj/document/languages/de.toml", GERMAN)
    problem = write(
        "p.toml", 'text.de = "Gesucht ist {D}."\n' + example_file("variants_01").read_text("utf-8")
    )

    page = copy("solve", problem, example_file("network_dobravica_1d"), "--lang", "de").stdout
    assert "Die Jacobi-Matrix" in page and "Gesucht ist D." in page and "42,496 m" in page
    assert "A distance for every student" in page
    assert (
        "falsch" in copy("check", problem, write("a.toml", '[values]\nD = "43.1 m"'), "--lang", "de").stdout
    )
    assert copy("variants", problem, "--count", 1, "--no-pdf", "--lang", "de", "-o", "set").returncode == 0
    sheet = (tmp_path / "set/exercises.tex").read_text("utf-8")
    assert "Variante 1" in sheet and "ngerman" in sheet
    assert "de, en, sl" in " ".join(copy("solve", "--help").stdout.split())
