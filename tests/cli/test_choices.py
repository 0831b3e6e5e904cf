"""The command line chooses the method and the sections."""

import json

from support import example_file, run

PROBLEM = """
[observations]
a = { value = "10.00 m", sigma = "1 cm" }
b = { value = "10.02 m", sigma = "1 cm" }
[parameters]
x = "10 m"
[equations]
F = "a = x"
G = "b = x"
[options]
hide = ["answer"]
"""


def test_hide_and_show_add_to_the_files_choice(write):
    path = write("mean.toml", PROBLEM)
    plain, chosen = run("solve", path).stdout, run("solve", path, "--hide", "precision,tests").stdout
    assert ("Precision" in plain, "Precision" in chosen, "Answer" in chosen) == (True, False, False)
    assert "The choices are" in run("solve", path, "--show", "everything").stderr


def test_the_method_eliminates(write):
    done = run("solve", write("mean.toml", PROBLEM), "--method", "conditional", "--format", "json")
    assert json.loads(done.stdout)["method"] == "conditional"


def test_a_problem_with_no_values_gets_its_general_solution(write):
    path = write("square.toml", '[observations]\na = { sigma = 3 }\n[derived]\nS = "a^2"')
    assert json.loads(run("solve", path, "--format", "json").stdout)["symbolic"]["Sigma_yy"] == [["36*a**2"]]
    assert run("solve", path, example_file("toml_01")).returncode == 0


def test_a_class_set_hides_sections_too(write, tmp_path):
    path = write("mean.toml", PROBLEM)
    run("variants", path, "--count", 1, "--no-pdf", "--hide", "precision", "-o", tmp_path / "set")
    pages = "".join(file.read_text("utf-8") for file in (tmp_path / "set").rglob("*.tex"))
    assert ("residuals" in pages, "Precision" in pages) == (True, False)
