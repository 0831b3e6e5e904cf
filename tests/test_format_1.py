"""Files that users have stored keep opening."""

import pytest
from support import ROOT

import symadj as sa


def test_files_of_format_1_keep_opening():
    """Never edit these files: they stand for what users have stored."""
    folder = ROOT / "tests/stored/format_1"
    assert sa.load(folder / "problem.toml").solve().value("S") == pytest.approx(12)
    assert sa.check(folder / "problem.toml", folder / "answers.toml").correct
    assert len(sa.variants(folder / "problem.toml", 2)) == 2
    assert sa.load(folder / "network.toml").solve().point("B")["H"] == pytest.approx(101.235)
