"""This module checks the problems and paths that marking and class sets are given in Python."""

from os import PathLike
from pathlib import Path

from symadj.errors import SymadjError
from symadj.loading import as_problem
from symadj.network.network import Network
from symadj.problem.problem import Problem


def given_path(given: object, what: str) -> Path:
    """Return `given` as a path, or raise an error that calls it `what`."""
    if not isinstance(given, str | PathLike):
        raise SymadjError(f"{what} must be a path, not an object of type {type(given).__name__}.")
    return Path(given)


def given_problem(given: object) -> Problem:
    """Return `given` as a Problem: a path is loaded, and a Network converted. Refuse any other type."""
    if not isinstance(given, Problem | Network | str | PathLike):
        raise SymadjError(
            f"the problem is an object of type {type(given).__name__}. Give a Problem, or its file."
        )
    return as_problem(given)
