import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ALL_EXAMPLES, ROOT, example_file, needs_tex, pdf_text, run

import symadj as sa
from symadj.cli.examples import copy_example

COSINE = example_file("true_error_01")


def test_the_version():
    assert re.fullmatch(r"\d+\.\d+\.\d+\S*", sa.__version__)
    done = run("--version")
    assert (done.returncode, done.stdout) == (0, f"symadj {sa.__version__}\n")


@pytest.mark.parametrize("command", ["", "solve", "check", "variants", "compare", "example"])
def test_help(command):
    done = run(*command.split(), "--help")
    assert (done.returncode, done.stderr) == (0, "") and done.stdout.startswith(f"Usage: symadj {command}")


def test_the_format_follows_the_ending(tmp_path):
    for name, start in (
        ("a.tex", r"\documentclass"),
        ("a.HTML", "<!DOCTYPE"),
        ("a.json", "{"),
        ("a.txt", "Distance"),
    ):
        assert run("solve", COSINE, "-o", tmp_path / name).returncode == 0
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


def test_several_files_make_one_sheet():
    assert [
        part["method"]
        for part in json.loads(run("solve", COSINE, example_file("toml_02"), "--format", "json").stdout)
    ] == ["true-error", "conditional"]


def test_bad_input_exits_with_2_and_leaves_the_output_alone(write):
    output, problem = write("out.tex", "earlier"), write("bad.toml", '[derived]\ny = "a"')
    done = run("solve", COSINE, problem, "-o", output)
    assert (done.returncode, output.read_text(), done.stdout) == (2, "earlier", "")
    assert "bad.toml: derived quantity y" in done.stderr and "Traceback" not in done.stderr


def test_an_input_is_never_overwritten(tmp_path):
    problem = shutil.copy(example_file("toml_01"), tmp_path)
    assert run("solve", problem, "-o", problem, "--format", "json").returncode == 2
    assert sa.load(problem).solve().method == "true-error"


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1250"])
def test_a_console_that_is_not_utf8(encoding):
    done = run("solve", COSINE, example_file("conditional_09"), "--lang", "sl", PYTHONIOENCODING=encoding)
    assert done.returncode == 0 and "42,496 m" in done.stdout and "?" not in done.stdout


def test_without_tex_the_message_says_what_to_do(tmp_path):
    done = run("solve", COSINE, "-o", tmp_path / "a.pdf", PATH=str(tmp_path))
    assert (
        done.returncode == 2
        and "TeX Live" in done.stderr
        and "HTML needs no TeX" in done.stderr
        and not list(tmp_path.iterdir())
    )


@needs_tex
def test_tex_runs_apart_and_without_a_shell(tmp_path, write):
    preamble = write("own.tex", r"\AtBeginDocument{shell escape is \the\pdfshellescape}")
    assert run("solve", COSINE, "-o", "a.pdf", "--preamble", preamble, cwd=tmp_path).returncode == 0
    assert "shell escape is 0" in pdf_text(tmp_path / "a.pdf") and sorted(
        file.name for file in tmp_path.iterdir()
    ) == ["a.pdf", "own.tex"]


@needs_tex
def test_tex_has_a_time_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("symadj.limits.TEX_SECONDS", 1)
    with pytest.raises(sa.SymadjError, match="did not finish"):
        sa.load(COSINE).solve().save(tmp_path / "a.pdf", preamble=r"\def\again{\again}\again")


def test_check_exit_codes(write):
    assert run("check", COSINE, write("right.toml", '[values]\nD = "42.496 m"')).returncode == 0
    done = run("check", COSINE, write("wrong.toml", '[values]\nD = "42.469 m"'), "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["first_mistake"]) == (1, "values/D")
    assert run("check", COSINE, write("bad.toml", "[valeus]\nD = 1")).returncode == 2


@pytest.mark.parametrize("name", ALL_EXAMPLES)
def test_a_copied_example_has_all_that_it_needs(name, tmp_path):
    assert copy_example(name, tmp_path)[0] == name
    assert sa.load(tmp_path / name)


def test_an_edited_example_is_not_overwritten(tmp_path, write):
    write(COSINE.name, "mine")
    assert (
        run("example", COSINE.stem, cwd=tmp_path).returncode == 2
        and (tmp_path / COSINE.name).read_text() == "mine"
    )


def test_the_script_from_one_problem_to_a_marked_class(tmp_path):
    done = subprocess.run(
        [sys.executable, example_file("variants_02")],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert ["adjusted/Delta_h_3,sign" in line for line in done.stdout.split()[1:]] == [False, False, True]


def test_the_public_names_are_those_in_the_reference():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    classes = [sa.Problem, sa.Solution, sa.Network, sa.Sheet]
    members = [name for public_class in classes for name in dir(public_class) if not name.startswith("_")]
    assert [
        name
        for name in (*sa.__all__, *members)
        if f"{name}(" not in reference and f"{name}`" not in reference
    ] == []
    assert {name for name in dir(sa) if not name.startswith("_")} - {"reductions"} == set(sa.__all__)


LONG = "x" * 300


@pytest.mark.parametrize(
    "arguments",
    [
        f"solve p.toml -o {LONG}.txt",
        "solve p.toml -o file/page.txt",
        f"solve p.toml --figure {LONG}.svg",
        f"solve {LONG}.toml",
        "solve p.toml --headings .",
        f"check p.toml --blank -o {LONG}.toml",
        "check p.toml --blank -o .",
        f"check p.toml {LONG}",
        f"variants p.toml --count 1 --no-pdf -o {LONG}",
        "variants p.toml --count 1 --no-pdf -o file",
        "variants p.toml --count 0 -o set",
        "variants p.toml --count 1 --lang xx -o set",
        "compare p.toml",
    ],
    ids=lambda arguments: arguments.replace(LONG, "LONG"),
)
def test_a_bad_place_or_argument_gives_one_line(arguments, tmp_path, write):
    write("p.toml", example_file("toml_03").read_bytes())
    write("file", "mine")
    done = run(*arguments.split(), cwd=tmp_path)
    assert done.returncode == 2 and re.fullmatch("error: .*\n", done.stderr), done.stderr
    assert sorted(file.name for file in tmp_path.iterdir()) == ["file", "p.toml"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("format", ["text", "json"])
def test_a_full_disk_behind_standard_output(format):
    with Path("/dev/full").open("wb") as full:
        command = [sys.executable, "-m", "symadj", "solve", COSINE, "--format", format]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, encoding="utf-8")
    assert done.returncode == 2 and re.fullmatch("error: .*\n", done.stderr), done.stderr
