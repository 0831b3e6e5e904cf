"""Symbolic error propagation and least-squares adjustment for surveying, with worked solutions.

Only the names below and the module `symadj.reductions` are public; all other modules may change.
"""

import importlib
import typing

__version__ = "0.2.0"

__all__ = [
    "Network",
    "Problem",
    "Sheet",
    "Solution",
    "SymadjError",
    "SymadjWarning",
    "bearing",
    "blank_answers",
    "check",
    "check_class",
    "compare",
    "load",
    "variants",
]

# A name's module is imported when the name is first used, so that a job loads only what it needs.
_MODULES = {
    "Network": "network.network",
    "Problem": "problem.problem",
    "Sheet": "sheets.sheet",
    "Solution": "problem.solution",
    "SymadjError": "errors",
    "SymadjWarning": "errors",
    "bearing": "formulas.functions",
    "blank_answers": "marking.forms.blank",
    "check": "marking.marking",
    "check_class": "class_sets.marks",
    "compare": "network.solution",
    "load": "loading",
    "variants": "class_sets.exercise_set",
}

if typing.TYPE_CHECKING:
    from symadj.class_sets.exercise_set import variants
    from symadj.class_sets.marks import check_class
    from symadj.errors import SymadjError, SymadjWarning
    from symadj.formulas.functions import bearing
    from symadj.loading import load
    from symadj.marking.forms.blank import blank_answers
    from symadj.marking.marking import check
    from symadj.network.network import Network
    from symadj.network.solution import compare
    from symadj.problem.problem import Problem
    from symadj.problem.solution import Solution
    from symadj.sheets.sheet import Sheet
else:  # a type checker that saw this would take any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'symadj' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"symadj.{_MODULES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    """The subjects' packages are private, so completion does not offer them."""
    return [*__all__, *(name for name in globals() if name.startswith("__") or name == "reductions")]
