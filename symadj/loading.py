"""This module loads any file that `symadj solve` takes."""

from pathlib import Path
from typing import Any

from symadj.document.printable import FilePath
from symadj.errors import SymadjError, at, quoted
from symadj.files.script import run_script
from symadj.files.toml import read_toml
from symadj.network.network import Network, field_book_of
from symadj.problem.problem import Problem, declarations_of
from symadj.problem.toml_reader import problem_from


def load(path: FilePath) -> Problem | Network:
    r"""Read a problem or a network from its file.

    Parameters
    ----------
    path : path
        A .toml, .gkf or .xml file; or a .py file, which is a program and is run.

    Returns
    -------
    Problem or Network

    Examples
    --------
    >>> import symadj as sa
    >>> from pathlib import Path
    >>> _ = Path("square.toml").write_text('observations.a = "3 m"\nderived.S = "a^2"')
    >>> sa.load("square.toml")
    <symadj.Problem 'square': observation 1, derived 1>
    """
    file = Path(path)
    with at(file):
        ending = Path(file.name.lower().removesuffix(".txt")).suffix  # Notepad may add .txt
        if ending == ".py" and file.suffix.lower() == ".py":
            return _from_script(file)
        if ending in (".gkf", ".xml"):
            from symadj.network.readers.gama import read_gama

            return read_gama(file)
        if ending != ".toml" and file.is_file():
            raise SymadjError(
                f"a file that ends in {quoted(file.suffix)} is no problem or network. Give a .toml, .py, "
                ".gkf or .xml file."
            )
        content = read_toml(file)
        if "network" in map(str.lower, content):
            from symadj.network.readers.tables import network_from

            return network_from(content, file)
        return problem_from(content, file)


def _from_script(file: Path) -> Problem | Network:
    """Run a .py file, and return the `problem` that it defines, or else its `network`.

    The file is added to that object as its first source. A file that fails, or defines neither, is refused.
    """
    names = run_script(file)
    found = names.get("problem", names.get("network"))
    if not isinstance(found, Problem | Network):
        raise SymadjError(
            "the file does not define `problem`. Add a line such as problem = symadj.Problem(…)."
        )
    (declarations_of(found).sources if isinstance(found, Problem) else field_book_of(found).sources).insert(
        0, file
    )
    return found


def as_problem(given: Any) -> Problem:
    """Return a problem, a network or the path of either one's file as a Problem.

    A path is loaded, which runs a .py file. A network is adjusted to make the problem, and issues its
    warnings. A faulty file or network is refused.
    """
    problem = given if isinstance(given, Problem | Network) else load(given)
    if isinstance(problem, Network):
        return problem.as_problem()
    return problem
