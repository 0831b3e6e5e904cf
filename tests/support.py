"""The tests share these paths, and these ways to run the command, compile TeX and compare values."""

import csv
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

import symadj as sa

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES, SHARED = ROOT / "worked_examples", ROOT.parent / "shared"
ALL_EXAMPLES = sorted(
    f.name
    for f in EXAMPLES.rglob("*")
    if f.suffix in (".py", ".toml") and not f.stem.endswith(("_answers", "_header"))
)
PROBLEM_EXAMPLES = [name for name in ALL_EXAMPLES if not name.startswith("network")]
FOLDERS_FROM_TEXTS = ("true_errors", "error_ellipses", "conditional_adjustment")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

# A problem file with four angles at one station, and two conditions.
STATION = """
[observations]
L = { values = ["60°00'00″", "60°00'00″", "240°00'25″", "120°00'05″"] }
[equations]
F_1 = "L_1 + L_2 = L_4"
F_2 = "L_3 + L_4 = 360°"
"""
SECOND = math.pi / 648_000

# What symadj's LaTeX loads, of the packages that docs/solutions.md names.
TEX_FILES = ("amsmath.sty", "geometry.sty", "lmodern.sty", "slovene.ldf", "tikz.sty")


def lacking(programs, tex_files=()):
    """Return the programs and the files of TeX packages that this machine does not have."""
    missing = [program for program in programs if not shutil.which(program)]
    if missing or not tex_files or not shutil.which("kpsewhich"):
        return missing
    found = subprocess.run(["kpsewhich", *tex_files], capture_output=True, encoding="utf-8").stdout
    return [file for file in tex_files if file not in found]


def needs(missing):
    """Return a mark that skips a test and says what is missing. Under .ci/run the test runs, and fails."""
    may_skip = not os.environ.get("SYMADJ_TOOLS_INSTALLED")
    return pytest.mark.skipif(bool(missing) and may_skip, reason=f"needs {', '.join(missing)}")


needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs ../shared")
needs_tex = needs(lacking(["pdflatex", "pdftotext"], TEX_FILES))
needs_lualatex = needs(lacking(["lualatex", "pdftotext"], [*TEX_FILES, "luaotfload.sty"]))
needs_browser = needs([] if CHROMIUM else ["Chromium"])


def shipped_file(start):
    """Return the file of the worked example whose name begins so, as users get it."""
    (file,) = EXAMPLES.glob("*/" + next(name for name in ALL_EXAMPLES if name.startswith(start)))
    return file


_COPIES = tempfile.TemporaryDirectory(prefix="examples")
# The texts lack these sections of the examples whose names match.
_LACKING = {
    "conditional_": ["precision", "tests"],
    "true_error_(?!00|02)": ["exact_check"],
    "true_error_09": ["true_values"],
    "true_error_1[14]": ["contributions"],
}


@cache
def example_file(start):
    """Return the example's file, or a copy without its parts, which has the sections of its text.

    With that, a test gets a whole page, and can mark any entry.
    """
    file = shipped_file(start)
    source, *parts = re.split(r"(?m)^(?:problem\.part\(|\[\[parts\]\])", file.read_text("utf-8"))
    if not parts or file.parent.name not in FOLDERS_FROM_TEXTS:
        return file
    hidden = [key for names, keys in _LACKING.items() if re.match(names, file.name) for key in keys]
    if found := re.search(r"(?m)^(?: +hide=|\[options\]\nhide = )(\[.*\]),?\n", source):
        source, hidden = source.replace(found[0], ""), json.loads(found[1]) + hidden
    if hidden and file.suffix == ".toml":
        source += f"[options]\nhide = {json.dumps(hidden)}\n"
    elif hidden:
        source = source.replace("\n)\n", f"\n    hide={json.dumps(hidden)},\n)\n", 1)
    copy = Path(_COPIES.name, file.name)
    copy.write_text(source, encoding="utf-8")
    return copy


@cache
def solved(start):
    return sa.load(example_file(start)).solve()


@cache
def in_full(start):
    """Return the example's solution, with the sections that it hides."""
    return sa.load(example_file(start)).solve(hide=[])


def words(solution, lang="en"):
    """Return the text of the page on one line, with single spaces."""
    return " ".join(solution.text(lang).split())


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
    """Compile LaTeX, insist that nothing is overfull or missing, and return the text of the PDF."""
    if engine == "lualatex" and needs_lualatex.args[0]:
        pytest.skip(needs_lualatex.kwargs["reason"])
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


@contextmanager
def serving(*arguments):
    """Run `symadj serve` on a free port of this machine, and yield its address."""
    command = [sys.executable, "-m", "symadj", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield re.search(r"http://\S+", server.stderr.readline())[0]
        finally:
            server.terminate()
