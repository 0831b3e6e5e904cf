"""The exercise as it is set: its text with the numbers filled in, its picture and its data."""

import re

from symadj.document.blocks import Inline, Math, Paragraph
from symadj.document.language import Language
from symadj.document.matrices import TALLEST
from symadj.document.writer import NOT_APPLICABLE, Cell
from symadj.errors import Notice
from symadj.formulas.names import NAME, canonical
from symadj.formulas.symbols import script
from symadj.formulas.tree import Literal
from symadj.problem.model import Model
from symadj.problem.page.page import Page
from symadj.problem.page.symbols import symbol_in
from symadj.units.digits import is_typed

_PLACEHOLDER = re.compile(rf"\{{({NAME})(?:\.(error|sigma|symbol|cofactor|weight))?(=?)\}}")
_PARTS = ("error", "sigma", "cofactor", "weight")


def statement(page: Page) -> None:
    for text in re.split(r"\n\s*\n", page.language.choose(page.model.text).strip()):
        if text:
            page.blocks.append(Paragraph(_filled(page, " ".join(text.split()))))
    if page.model.picture:
        page.blocks.append(page.model.picture)


def _filled(page: Page, text: str) -> Inline:
    content: list[str | Math] = []
    position = 0
    for found in _PLACEHOLDER.finditer(text):
        if (name := canonical(found[1])) in page.model.variables and (sides := _sides(page, name, found[2])):
            content += [text[position : found.start()], Math(" = ".join(sides) if found[3] else sides[-1])]
            position = found.end()
    return (*content, text[position:])


def _sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    """The symbol and the value of a part of a declaration. A wanted quantity gives its symbol only."""
    variable, result = page.model.variables[name], page.result
    if part == "symbol" or (part is None and variable.value is None):
        return (page.name(name),)
    if part is None:
        return page.name(name), page.given(name)
    declared = getattr(variable, part)
    if declared is None:
        return ()
    if part in ("cofactor", "weight"):
        return page.indexed("q" if part == "cofactor" else "p", name), (
            page.typed(declared) if is_typed(declared) else page.number(declared.si)
        )
    known = (
        (result.true_errors.errors if result.true_errors else {})
        if part == "error"
        else result.apriori_sigmas
    )
    symbol = page.error(name) if part == "error" else page.indexed(r"\sigma", name)
    return symbol, page.declared(name, declared, known[name]) if name in known else page.plain(
        page.without_needless_bars(declared)
    )


def constants(page: Page) -> None:
    names = page.model.names("constant")
    if names:
        page.heading("given")
        page.equations([page.name(name), page.given(name)] for name in names)


def correlation_rows(page: Page) -> list[list[str]]:
    return [
        [correlation_symbol(page, first, second), page.number(float(rho), digits=4)]
        for (first, second), rho in page.model.correlations.items()
    ]


def correlation_symbol(page: Page, first: str, second: str) -> str:
    return r"\rho" + script("_", f"{page.name(first)} {page.name(second)}")


def data(page: Page) -> None:
    """Everything that is needed to work the exercise, for a sheet with no solution."""
    model = page.model
    constants(page)
    page.heading("measured")
    parts = [part for part in _PARTS if model.has(part)]

    def cell(name: str, part: str) -> Cell:
        declared = getattr(model.variables[name], part)
        if declared is not None and part in ("error", "sigma") and not isinstance(declared, Literal):
            return Math(page.plain(page.without_needless_bars(declared)))
        sides = _sides(page, name, part)
        return Math(sides[-1]) if sides else NOT_APPLICABLE

    rows = (
        [Math(page.name(name)), Math(page.given(name)), *(cell(name, part) for part in parts)]
        for name in model.observations
    )
    page.table(["", *(page.language.word(word) for word in ("value", *parts))], rows)
    page.equations(correlation_rows(page))
    if model.parameters:
        page.say("starting_values", u=Math(f"u = {len(model.parameters)}"))
        page.equations([page.name(name), page.given(name)] for name in model.parameters)
    if page.result.adjustment and not page.result.adjustment.is_converged:
        page.say("passes_to_make", count=len(page.result.adjustment.passes))
    wanted = (*model.parameters, *model.derived)
    if wanted and len(wanted) <= TALLEST:
        page.say("wanted", names=page.inline_names(wanted))


def worded(notice: Notice, model: Model, language: Language) -> Inline:
    names = [Math(symbol_in(model, name).latex) for name in notice.names]
    return language.phrase(notice.key, names=names, text=notice.text)
