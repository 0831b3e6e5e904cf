"""What the command line chooses beyond a file's own options."""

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
    """A copy in which they add to the file's lists, and win where the two disagree."""
    if not hide and not show:
        return problem
    hidden, shown = (
        [word for given in own or () for word in given.replace(",", " ").split()] for own in (hide, show)
    )
    asked = read_options({"hide": hidden, "show": shown})
    twin = copy(problem)
    declared = declarations_of(twin)
    own = read_options(declared.options)
    declared.options = {
        **declared.options,
        "hide": [*(key for key in own.hide if key not in asked.show), *asked.hide],
        "show": [*(key for key in own.show if key not in asked.hide), *asked.show],
    }
    return twin


def solved(
    loaded: Problem | Network, method: str | None, hide: Sections, show: Sections
) -> Solution | GeneralSolution | NetworkSolution:
    """A problem whose observations have no values gets its general solution."""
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
