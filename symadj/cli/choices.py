"""This module applies the command line's choices of method and sections on top of a file's options."""

from copy import copy

from symadj.errors import SymadjError
from symadj.model.options import read_options
from symadj.network.network import Network, field_book_of
from symadj.network.solution import NetworkSolution
from symadj.problem.general import GeneralSolution
from symadj.problem.problem import Problem, declarations_of
from symadj.problem.solution import Solution

Sections = list[str] | None


def with_sections(problem: Problem, hide: Sections, show: Sections) -> Problem:
    """Return the problem with `hide` and `show` added to its options, in a copy if there are any.

    They win where they disagree with the file.
    """
    if not hide and not show:
        return problem
    hidden, shown = (
        [word for given in option or () for word in given.replace(",", " ").split()]
        for option in (hide, show)
    )
    asked = read_options({"hide": hidden, "show": shown})
    twin = copy(problem)
    declared = declarations_of(twin)
    in_file = read_options(declared.options)
    declared.options = {
        **declared.options,
        "hide": [*(key for key in in_file.hide if key not in asked.show), *asked.hide],
        "show": [*(key for key in in_file.show if key not in asked.hide), *asked.show],
    }
    return twin


def solved(
    loaded: Problem | Network, method: str | None, hide: Sections, show: Sections
) -> Solution | GeneralSolution | NetworkSolution:
    """Solve a problem or a network with the chosen method and sections.

    A problem whose observations have no values gets its general solution. A network is solved as a problem if
    its method is "conditional"; with any other, `hide` and `show` are refused.
    """
    if isinstance(loaded, Network):
        if (method or field_book_of(loaded).options.get("method")) == "conditional":
            return with_sections(loaded.as_problem("conditional"), hide, show).solve()
        if hide or show:
            raise SymadjError("a network's report has fixed sections. Leave out --hide and --show.")
        return loaded.solve(method=method)
    problem = with_sections(loaded, hide, show)
    if declarations_of(problem).is_in_symbols:
        return problem.derive(method)
    return problem.solve(method)
