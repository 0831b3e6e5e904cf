"""This table has all that an exercise can ask for. Whatever is here can be printed, entered and marked."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, product

from symadj.formulas.equation_keys import plain_name
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.question import adjustment, ellipses, quantities
from symadj.page.question.answer import Answer, Names
from symadj.page.question.matrices import matrix
from symadj.procedure.method import Method
from symadj.procedure.step import Asked


@dataclass(frozen=True)
class EntryTable:
    """A table of an answer file holds entries of one kind, such as "residuals"."""

    answer: Callable[..., Answer | None]  # It takes a page, and the names that follow the table in a key.
    usual: Callable[[Result], Iterable[Names]]  # The table's name alone asks for these, as far as they exist.
    name_count: int = 1


def _each(names: Iterable[str]) -> list[Names]:
    return [(name,) for name in names]


def _unknowns(result: Result) -> list[Names]:
    return _each(result.model.unknowns)


def _results(result: Result) -> list[Names]:
    """Return the unknowns; an adjustment that has none gives its observations."""
    return _each(result.model.unknowns or (result.model.observations if result.adjustment else ()))


def _observations(result: Result) -> list[Names]:
    return _each(result.model.observations)


def _equations(result: Result) -> list[Names]:
    return _each(equation.name for equation in result.model.equations)


def _by_variable(result: Result) -> list[Names]:
    """Return the pairs of a formula and a variable in it, whose derivatives are usually asked.

    The formulas are the equations or, in a plain propagation, the derived quantities. In the parametric
    method, only parameters count as variables.
    """
    model = result.model
    formulas = model.equation_keys if result.adjustment or model.parameters else model.derived
    has_functions = result.method is Method.PARAMETRIC
    return [
        (plain_name(of), by)
        for of in formulas
        for by in model.program.variables_of(of)
        if not has_functions or by in model.parameters
    ]


def _by_observation(result: Result) -> list[Names]:
    model = result.model
    return [
        (name, by)
        for name in model.unknowns
        for by in (model.observations if result.adjustment else result.acting_on(name))
    ]


def _matrices(result: Result) -> list[Names]:
    return _each(key for key, step in result.procedure.steps.items() if step.asked is Asked.USUALLY)


def _of_points(count: int, elements: str) -> Callable[[Result], list[Names]]:
    return lambda result: [
        (*points, element)
        for points, element in product(combinations(result.model.points, count), elements.split())
    ]


def _listed(names: str) -> Callable[[Result], list[Names]]:
    return lambda result: _each(names.split())


def _relative(absolute: Callable[[Page, str], Answer | None]) -> EntryTable:
    return EntryTable(lambda page, name: quantities.relative(page, absolute(page, name)), _unknowns)


def _of_observation(column: str) -> EntryTable:
    return EntryTable(partial(adjustment.of_observation, column=column), _observations)


ENTRY_TABLES = {
    "values": EntryTable(quantities.value, _unknowns),
    "errors": EntryTable(quantities.error, _unknowns),
    "true_values": EntryTable(quantities.true_value, _unknowns),
    "exact_values": EntryTable(quantities.exact_value, _unknowns),
    "linearisation_errors": EntryTable(quantities.linearisation_error, _unknowns),
    "limits": EntryTable(quantities.limit, _unknowns),
    "sigmas": EntryTable(quantities.sigma, _results),
    "relative_errors": EntryTable(quantities.relative_error, _unknowns),
    "relative_limits": _relative(quantities.limit),
    "relative_sigmas": _relative(quantities.sigma),
    "cofactors": EntryTable(quantities.cofactor, _results),
    "weights": EntryTable(quantities.weight, _results),
    "correlations": EntryTable(
        quantities.correlation, lambda result: combinations(result.model.unknowns, 2), 2
    ),
    "derivatives": EntryTable(quantities.derivative, _by_variable, 2),
    "contributions": EntryTable(quantities.contribution, _by_observation, 2),
    "variance_shares": EntryTable(quantities.variance_share, _by_observation, 2),
    "required_sigmas": EntryTable(quantities.required_sigma, _by_observation, 2),
    "matrices": EntryTable(matrix, _matrices),
    "equations": EntryTable(adjustment.equation, _equations),
    "misclosures": EntryTable(adjustment.misclosure, _equations),
    "residuals": EntryTable(quantities.residual, _observations),
    "adjusted": EntryTable(quantities.adjusted, _observations),
    "statistics": EntryTable(adjustment.statistic, _listed("n n0 r vPv sigma0_aposteriori")),
    "tests": EntryTable(adjustment.test, _listed("T global blunder")),
    "redundancies": _of_observation("redundancies"),
    "residual_sigmas": _of_observation("sigma_residual"),
    "w_tests": _of_observation("w"),
    "tau_tests": _of_observation("tau"),
    "detectable_blunders": _of_observation("detectable"),
    "ellipses": EntryTable(ellipses.ellipse, _of_points(1, "a b theta"), 2),
    "relative_ellipses": EntryTable(ellipses.relative_ellipse, _of_points(2, "a b theta"), 3),
    "ellipsoids": EntryTable(ellipses.ellipsoid, _of_points(1, "a b c"), 2),
}


def answer_to(page: Page, key: str) -> Answer | None:
    """Return the answer to the entry with this key, or None if the page's problem has no such entry."""
    name, _, rest = key.partition("/")
    if (table := ENTRY_TABLES.get(name)) is None:
        return None
    names = rest.split("/", table.name_count - 1)
    answer = table.answer(page, *names) if rest and len(names) == table.name_count else None
    return replace(answer, key=key) if answer else None


def usual_keys(page: Page, table: str) -> list[str]:
    """Return the keys that a table's name alone asks for.

    Keys that have no answer in this problem are left out.
    """
    keys = ("/".join([table, *names]) for names in ENTRY_TABLES[table].usual(page.result))
    return [key for key in keys if answer_to(page, key)]
