"""Before it is solved, a problem shows its declarations."""

from symadj.formulas.symbols import script
from symadj.page.general.writer import GeneralPage


def write_declarations(page: GeneralPage) -> None:
    """Add the statement, the declared quantities and the relations to the page, and solve nothing."""
    model = page.model
    page.text(model.text)
    for key, role in (("given", "constant"), ("measured", "observation"), ("unknowns", "parameter")):
        page.heading(key)
        page.equations(_declared(page, name) for name in model.names(role))
        page.drop_heading()
    page.heading("relations")
    page.equations([page.name(name), page.formula(name)] for name in model.computed)
    page.equations([page.name(key), r"\equiv " + page.formula(key), "0"] for key in model.equation_keys)
    page.drop_heading()


def _declared(page: GeneralPage, name: str) -> list[str]:
    variable, more = page.model.variables[name], []
    for part in ("error", "sigma") if variable.role == "observation" else ():
        more += [" = ".join(sides)] if len(sides := page.sides(name, part)) > 1 else []
    for letter, number in (("q", variable.cofactor), ("p", variable.weight)):
        if number:
            shown = page.plain(variable.weighting) if variable.weighting else page.number(number.si)
            more.append(f"{letter}{script('_', page.name(name))} = {shown}")
    if variable.limit:
        more.append(rf"\lvert {page.plain.symbol(name).error} \rvert \le {page.plain(variable.limit)}")
    symbol, *value = page.sides(name, None)
    return [symbol, r", \qquad ".join([*value, *more])] if value else [r", \qquad ".join([symbol, *more])]
