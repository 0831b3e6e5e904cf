"""This module applies the command line's choices of method and sections on top of a file's options."""

from collections.abc import Mapping
from copy import copy
from typing import Any

from symadj.model.options import read_options
from symadj.network.network import Network, field_book_of
from symadj.network.solution import NetworkSolution
from symadj.problem.general import GeneralSolution
from symadj.problem.problem import Problem, declarations_of
from symadj.problem.solution import Solution

Sections = list[str] | None


def with_sections(problem: Problem, hide: Sections, show: Sections) -> Problem:
    """Return the problem with `hide` and `show` added to its options, in a copy if there are any.

    They win where they disagree with the file. An unknown section is refused.
    """
    if not hide and not show:
        return problem
    twin = copy(problem)
    declarations_of(twin).options |= _sections(declarations_of(twin).options, hide, show)
    return twin


def _sections(options: Mapping[str, object], hide: Sections, show: Sections) -> dict[str, list[str]]:
    """Return the options `hide` and `show` that a file's `options` and the command line make together."""
    hidden, shown = (
        [word for given in option or () for word in given.replace(",", " ").split()]
        for option in (hide, show)
    )
    asked = read_options({"hide": hidden, "show": shown})
    in_file = read_options({key: options.get(key) for key in ("hide", "show")})
    return {
        "hide": [*(key for key in in_file.hide if key not in asked.show), *asked.hide],
        "show": [*(key for key in in_file.show if key not in asked.hide), *asked.show],
    }


def solved(
    loaded: Problem | Network, method: str | None, hide: Sections, show: Sections
) -> Solution | GeneralSolution | NetworkSolution:
    """Solve a problem or a network with the chosen method and sections.

    A problem whose observations have no values gets its general solution. A network is solved as a problem if
    its method is "conditional".
    """
    if isinstance(loaded, Network):
        sections: dict[str, Any] = (
            _sections(field_book_of(loaded).options, hide, show) if hide or show else {}
        )
        return loaded.solve(method=method, **sections)
    problem = with_sections(loaded, hide, show)
    if declarations_of(problem).is_in_symbols:
        return problem.derive(method)
    return problem.solve(method)
