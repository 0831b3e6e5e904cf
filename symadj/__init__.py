"""Symbolic error propagation and least-squares adjustment for surveying, with worked solutions.

Only the names below and the module `symadj.reductions` are public; all that starts with _ may change.
"""

from symadj._algebra.to_sympy import bearing
from symadj._errors import SymadjError, SymadjWarning
from symadj._faces.network import Network
from symadj._faces.network_solution import compare
from symadj._faces.printable import Sheet
from symadj._faces.problem import Problem
from symadj._faces.solution import Solution
from symadj._files.loading import load
from symadj._teaching.checking.blank import blank_answers
from symadj._teaching.checking.grades import check_class
from symadj._teaching.checking.marking import check
from symadj._teaching.variants.exercise_set import variants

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
