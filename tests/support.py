"""What the tests share: paths, the command, TeX, and expected figures."""

import csv
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import symadj as sa

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES, SHARED = ROOT / "worked_examples", ROOT.parent / "shared"
ALL_EXAMPLES = sorted(
    f.name for f in EXAMPLES.iterdir() if f.suffix in (".py", ".toml") and "_answers" not in f.name
)
PROBLEM_EXAMPLES = [name for name in ALL_EXAMPLES if not name.startswith("network")]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def needs(is_there, what):
    """Skips visibly; in CI the test runs, and fails."""
    return pytest.mark.skipif(not is_there and not os.environ.get("CI"), reason=f"needs {what}")


needs_shared = needs(SHARED.is_dir(), "../shared")
needs_tex = needs(
    all(map(shutil.which, ("pdflatex", "lualatex", "pdftotext"))), "pdflatex, lualatex and pdftotext"
)
needs_browser = needs(CHROMIUM, "Chromium")


def example_file(start):
    return EXAMPLES / next(name for name in ALL_EXAMPLES if name.startswith(start))


@cache
def solved(start):
    return sa.load(example_file(start)).solve()


def run(*arguments, cwd=None, **environment):
    command = [sys.executable, "-m", "symadj", *map(str, arguments)]
    env = {**os.environ, "PYTHONIOENCODING": "utf-8", **environment}
    return subprocess.run(command, capture_output=True, encoding=env["PYTHONIOENCODING"], cwd=cwd, env=env)


def at_path(tree, path):
    for key in path.split("/"):
        tree = tree[int(key)] if isinstance(tree, list) else tree[key]
    return tree


def disagreements(tree, expected_file):
    with expected_file.open(encoding="utf-8") as lines:
        rows = list(csv.DictReader(lines))
    assert rows
    found = ((row, at_path(tree, row["path"])) for row in rows)
    return [
        (row["path"], got, row["value"])
        for row, got in found
        if not abs(got - float(row["value"])) <= float(row["tolerance"])
    ]


def compiled_text(folder, source, engine="pdflatex"):
    """Compiles LaTeX, insists that nothing is overfull or missing, and returns the text of the PDF."""
    (folder / "page.tex").write_text(source, encoding="utf-8")
    command = [engine, "-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
    status = subprocess.run(command, cwd=folder, capture_output=True).returncode
    log = (folder / "page.log").read_text(errors="replace")
    assert (status, re.findall(r"^(?:!|Overfull|Missing character).*\n.*", log, re.MULTILINE)) == (0, [])
    return pdf_text(folder / "page.pdf")


def pdf_text(path):
    return subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, encoding="utf-8").stdout


def refusal(action, *arguments, **options):
    with pytest.raises(sa.SymadjError) as caught:
        action(*arguments, **options)
    return str(caught.value)
