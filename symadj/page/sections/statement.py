"""This module writes the exercise as it is set: its text with the numbers in it, and its picture."""

from functools import partial

from symadj.document.blocks import Inline, Math
from symadj.document.language import Language, Wording
from symadj.errors import Notice
from symadj.formulas.symbols import script, symbol_of
from symadj.model.model import Model
from symadj.model.texts import MARKDOWN, stated
from symadj.page.page import Page
from symadj.page.prose import write_prose
from symadj.page.symbols import symbol_in
from symadj.units.digits import is_typed

Datum = tuple[str, ...]  # What is given and of which names, as ("sigma", "a") or ("correlation", "y", "x").
PRECISION_PARTS = ("error", "sigma", "limit", "cofactor", "weight")


def statement(page: Page) -> None:
    write_given_text(page, page.model.text)
    if page.model.picture:
        page.blocks.append(page.model.picture)


def stated_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    """Return the sides of a placeholder in the statement. A wanted error or σ has the page's symbol."""
    symbols = {"error": page.error(name), "sigma": page.indexed(r"\sigma", name), "limit": page.limit(name)}
    return given_sides(page, name, part) or ((symbols[part],) if part in symbols else ())


def write_given_text(page: Page, text: Wording) -> None:
    """Write a text of the exercise, whose placeholders give only what is given and never a result."""
    # In a plain statement with no parts, {x} goes on giving a parameter's starting value, as it was released.
    names_parameters = _is_exercise(page.model)
    write_prose(
        page,
        page.language.choose(text),
        page.model,
        partial(stated_sides, page),
        page.plain,
        names_parameters,
    )


def given_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    """Return the LaTeX symbol and value of a declared `part`, such as "sigma"; the part None is the value.

    A wanted quantity gives only its symbol, and so does what the page withholds. A part that was not
    declared gives nothing.
    """
    sides = _declared_sides(page, name, part)
    return sides[:1] if (part or "value", name) in page.withheld else sides


def _declared_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    variable, result = page.model.variables[name], page.result
    if part == "symbol" or (part is None and variable.value is None):
        return (page.name(name),)
    if part is None:
        return page.name(name), page.given(name)
    if part not in PRECISION_PARTS or (declared := getattr(variable, part)) is None:
        return ()
    if part in ("cofactor", "weight"):
        number = (
            page.typed(declared)
            if is_typed(declared) and not variable.weighting
            else page.number(declared.si)
        )
        return page.indexed("q" if part == "cofactor" else "p", name), number
    symbol, known = {
        "error": (page.error(name), result.true_errors.errors if result.true_errors else {}),
        "sigma": (page.indexed(r"\sigma", name), result.apriori_sigmas),
        "limit": (page.limit(name), result.limits),
    }[part]
    return symbol, page.declared(name, declared, known[name]) if name in known else page.plain(declared)


def constants(page: Page) -> None:
    """Write the constants, but for those that the statement of an exercise has just given."""
    names = [
        name
        for name in page.model.names("constant")
        if (name, None) not in in_statement(page, page.model.text)
    ]
    page.equations([page.name(name), page.given(name)] for name in names)


def in_statement(page: Page, *texts: Wording) -> set[tuple[str, str | None]]:
    """Return the name and the part of each figure in the texts, which need not be listed again.

    A plain statement with no parts keeps its full list of data, and so gives nothing here.
    """
    if not _is_exercise(page.model):
        return set()
    return {figure for text in texts for figure in stated(page.language.choose(text), page.model)}


def _is_exercise(model: Model) -> bool:
    return bool(model.parts) or model.markup == MARKDOWN


def correlation_rows(page: Page) -> list[list[str]]:
    return [
        [correlation_symbol(page, first, second), page.number(float(rho), digits=4)]
        for (first, second), rho in page.model.correlations.items()
        if ("correlation", first, second) not in page.withheld
    ]


def correlation_symbol(page: Page, first: str, second: str) -> str:
    return r"\rho" + script("_", f"{page.name(first)} {page.name(second)}")


def shared_limit_table(page: Page) -> None:
    """Write by how much each earlier error moves the observations that share it, if there are such.

    Nothing is written unless largest errors are propagated.
    """
    model, names = page.model, page.model.shared_limits
    if not names or not page.result.limits:
        return
    page.say("limits_shared", names=page.inline_names(names))
    rows = [
        [
            Math(symbol_of(label).latex),
            *(
                Math(page.sigma(name, (model.variables[name].limit_terms or {}).get(source, 0.0), 4))
                for name in names
            ),
        ]
        for source, label in model.limit_sources.items()
    ]
    page.table([Math("j"), *(Math(rf"\Delta_j {page.name(name)}") for name in names)], rows)


def notice_sentence(notice: Notice, model: Model, language: Language) -> Inline:
    """Return a notice as a sentence of the language, with the model's symbols for its names."""
    names = [Math(symbol_in(model, name).latex) for name in notice.names]
    return language.phrase(notice.key, names=names, text=notice.text)
