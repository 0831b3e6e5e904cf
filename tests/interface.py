"""This module finds what symadj offers to programs. It does so by using it, so it runs on any release.

`python tests/interface.py` prints it as JSON. tests/stored has that output of each release.
"""

import csv
import inspect
import json
import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import symadj as sa
import symadj.reductions

INPUTS = Path(__file__).resolve().parent / "stored/release_0_1_0/inputs"
COMMANDS = ("solve", "check", "variants", "compare", "example")
PROTOCOLS = ("__len__", "__iter__", "__getitem__", "_repr_html_", "_repr_latex_")


def command(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", "symadj", *map(str, arguments)], capture_output=True, encoding="utf-8"
    )
    assert done.returncode in (0, 1) and done.stdout, done.stderr
    return done.stdout


def results():
    """Return one of each kind of object that users are handed. Their classes may have any name and place."""
    problem, network = sa.load(INPUTS / "covariance.toml"), sa.load(INPUTS / "spatial.toml")
    exercises = sa.variants(problem, 1)
    return {
        "Problem": problem,
        "Solution": problem.solve(),
        "GeneralSolution": problem.derive(),
        "Sheet": sa.Sheet([problem.solve()]),
        "Network": network,
        "NetworkSolution": network.solve(),
        "Comparison": sa.compare(network.solve(), network.solve()),
        "Simulation": problem.solve().simulate(100),
        "Solutions": problem.solve_many({"d": [10.0]}),
        "Marking": sa.check(problem, {}),
        "ExerciseSet": exercises,
        "Variant": exercises[0],
    }


def public_items():
    """Return each public function, class and member by its name, with None for a plain attribute."""
    items = {name: getattr(sa, name) for name in sa.__all__}
    items |= {f"reductions.{name}": getattr(symadj.reductions, name) for name in symadj.reductions.__all__}
    for kind, result in results().items():
        for name in dir(result):
            if not name.startswith("_") or name in PROTOCOLS:
                items[f"{kind}.{name}"] = getattr(type(result), name, None)
    return items


def _arguments(item):
    """Return the name, kind and default of each argument in order, or None for what users do not call."""
    if item is sa.bearing:  # a SymPy function, which counts its arguments itself
        return [[f"argument {place}", "POSITIONAL_ONLY", "required"] for place in range(min(item.nargs))]
    if not callable(item) or item in (sa.Solution, sa.SymadjError, sa.SymadjWarning):
        return None
    return [
        [
            parameter.name,
            parameter.kind.name,
            "required" if parameter.default is parameter.empty else repr(parameter.default),
        ]
        for parameter in inspect.signature(item).parameters.values()
        if parameter.name != "self"
    ]


def signatures():
    return {name: _arguments(item) for name, item in public_items().items()}


def flags():
    """Return each command's flags, with whether they take a value, their choices and their defaults."""
    found = {}
    for name in COMMANDS:
        found[name] = []
        options = command(name, "--help").partition("Options:")[2]
        for entry in re.split(r"\n  (?=-)", options)[1:]:
            spellings, value = re.match(r"((?:-[\w-]+(?:, )?)+) ?(\S*)", entry).groups()
            choices = re.findall(r"\w+", value) if "|" in value else []
            defaults = re.findall(r"default:\s+(\w+)", entry)
            for flag in spellings.split(", "):
                found[name].append(f"{flag} VALUE" if value else flag)
                found[name] += [f"{flag} {choice}" for choice in choices]
                found[name] += [f"{flag} is {default} by default" for default in defaults]
    return found


def _paths(tree, path=""):
    """Return the path of each key, with the type of its value. The members of a list count as one."""
    if isinstance(tree, dict):
        return {leaf for key, part in tree.items() for leaf in _paths(part, f"{path}/{key}")}
    if isinstance(tree, list):
        return {leaf for part in tree for leaf in _paths(part, f"{path}/*")}
    kind = {bool: "flag", str: "text", type(None): "null"}.get(type(tree), "number")
    return {f"{path[1:]}: {kind}"}


def json_keys():
    solved = sorted(file for file in INPUTS.glob("*.toml") if file.stem != "answers")
    sheet = json.loads(command("solve", *solved, "--format", "json"))
    trees = {f"solve {file.name}": tree for file, tree in zip(solved, sheet, strict=True)}
    for name, *files in (
        ("compare", "plane.toml", "spatial.toml"),
        ("check", "true_error.toml", "answers.toml"),
    ):
        trees[name] = json.loads(command(name, *(INPUTS / file for file in files), "--format", "json"))
    trees["simulate"] = sa.load(INPUTS / "parametric.toml").solve().simulate(100).to_dict()
    trees["point"] = sa.load(INPUTS / "spatial.toml").solve().point("C")
    return {name: sorted(_paths(tree)) for name, tree in trees.items()}


def _header(text):
    return next(csv.reader(text.lstrip("\ufeff").splitlines()))


def files():
    """Return the files of a class set, and the columns of each CSV."""
    with tempfile.TemporaryDirectory() as name:
        folder, problems = Path(name), [INPUTS / "true_error.toml", INPUTS / "conditional.toml"]
        command("variants", problems[0], "--count", 2, "--no-pdf", "-o", folder / "one")
        sa.variants(problems, roster=["a/b"], blunder=True).save(folder / "two", pdf=False)
        return {
            "class set": sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*.*")),
            "key": _header((folder / "one/key.csv").read_text("utf-8")),
            "key of two problems": _header((folder / "two/key.csv").read_text("utf-8")),
            "marks": _header(command("check", folder / "one/problems", folder / "one/keys")),
            "coordinates": _header(command("solve", INPUTS / "spatial.toml", "--format", "csv")),
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore", sa.SymadjWarning)
    parts = {part.__name__: part() for part in (signatures, flags, json_keys, files)}
    print(re.sub(r"\n {4,}|\n {3}(?=\])", "", json.dumps(parts, indent=1, ensure_ascii=False)))
