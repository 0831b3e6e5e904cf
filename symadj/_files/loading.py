"""Any file that `symadj solve` takes."""

from pathlib import Path

from symadj._errors import SymadjError, at, quoted
from symadj._faces.printable import FilePath
from symadj._faces.problem import Problem
from symadj._files.problem_reader import problem_from
from symadj._files.script import run_script
from symadj._files.toml import read_toml


def load(path: FilePath) -> Problem:
    """A problem or a network from a .toml, .py, .gkf or .xml file. A .py file is run."""
    file = Path(path)
    with at(file):
        return problem_from(read_toml(file), file) if file.suffix != ".py" else run_script(file)["problem"]


def as_problem(given):
    return given if isinstance(given, Problem) else load(given)
