"""This module writes an exercise as an HTML form, with a field for each asked entry. It holds no answer."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from html import escape
from importlib import resources
from itertools import groupby
from typing import Any

import numpy as np

from symadj.document.blocks import Document, Inline, Math
from symadj.document.language import Language
from symadj.document.render.html import Html, as_html
from symadj.document.render.unicode_math import inline_text
from symadj.formulas.symbols import symbol_of
from symadj.marking.judging.approaches import Approaches, asked_steps
from symadj.marking.steps.keys import expected_keys
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.plots.placement import sketch
from symadj.page.sections.statement import data, statement
from symadj.units.dimension import ANGLE, LENGTH


@dataclass(frozen=True)
class Field:
    """A field is the place of one entry in a form. It has one input for each cell of its shape."""

    key: str
    label: Inline
    shape: tuple[int, ...] = ()

    @property
    def table(self) -> str:
        return self.key.partition("/")[0]

    def name(self, cell: tuple[int, ...] = ()) -> str:
        """Return the name of the HTML input for one cell."""
        return self.key + "".join(f"[{index}]" for index in cell)

    def entered(self, inputs: Mapping[str, str]) -> Any:
        """Return what the submitted `inputs` hold for this field: a text, or nested lists of texts."""
        cells = [inputs.get(self.name(cell), "") for cell in np.ndindex(self.shape)]
        return np.array(cells, dtype=object).reshape(self.shape).tolist()


@dataclass(frozen=True)
class Owner:
    """An owner is what a saved answer file says of itself, so that it is matched whatever it is called."""

    id: str = ""
    name: str = ""
    problem: int = 0  # its number on a sheet of several
    file_name: str = "answers.toml"


@dataclass(frozen=True)
class Online:
    """This holds what a server adds to a form. All but `inputs` is HTML."""

    buttons: str
    inputs: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)  # by key
    summary: str = ""


@cache
def asset(name: str) -> str:
    return (resources.files("symadj.marking.forms") / name).read_text("utf-8")


def fields_of(result: Result) -> list[Field]:
    """Return a field for each expected entry of a problem, grouped by table."""
    graph, fields = Approaches(result, None).usual_graph(), []
    asked = asked_steps(result)
    for key in expected_keys(result):
        table, *names = key.split("/")
        if table == "equations":
            fields.append(Field(key, (Math(symbol_of(names[0]).latex),)))
            continue
        step = asked.get(key) or graph.step(key)
        point = (f" ({' – '.join(names[:-1])})",) if table.endswith("ellipses") else ()
        fields.append(Field(key, (Math(step.symbol), *point), step.shape))
    tables = list(dict.fromkeys(form_field.table for form_field in fields))
    return sorted(fields, key=lambda form_field: tables.index(form_field.table))


def exercise_of(result: Result, language: Language) -> Document:
    """Return the document that sets the exercise: its statement, its sketch and its data."""
    page = Page(result, language, {}, "")
    statement(page)
    sketch(page)
    data(page)
    return page.document(language.choose(result.model.title))


def form_page(
    exercise: Document,
    fields: list[Field],
    result: Result,
    language: Language,
    owner: Owner,
    online: Online | None = None,
) -> str:
    """Return an HTML page with the exercise and its form. With `online`, the form posts to a server."""
    word, html = language.word, Html()
    units = [result.model.options.units.of(dimension).text or "rad" for dimension in (LENGTH, ANGLE)]
    parts = [online.summary] if online else []
    parts.append(f"<p>{html.inline(language.phrase('form_instructions'))}</p>")
    if not online:
        parts.append(
            f'<label class="entry"><span>{escape(word("form_name"))}</span>'
            f'<input name="student" autocomplete="name" value="{escape(owner.name)}"></label>'
        )
    for table, members in groupby(fields, lambda form_field: form_field.table):
        parts.append(f"<fieldset><legend>{escape(word(f'form_{table}'))}</legend>")
        if table == "matrices":
            parts.append(f"<p>{html.inline(language.phrase('form_units', names=units))}</p>")
        parts += [_field(member, language, online or Online("")) for member in members]
        parts.append("</fieldset>")
    save = f'<button type="button" id="save">{escape(word("form_save"))}</button>'
    parts.append(f'<p class="buttons">{online.buttons if online else ""}{save}</p>')
    if not online:
        parts.append(f"<noscript><p>{escape(word('form_needs_script'))}</p></noscript>")
    page = as_html([exercise])
    draft = hashlib.sha256(f"{page}{owner}".encode()).hexdigest()[:16]  # another exercise has another draft
    opening = (
        f'<form class="symadj" method="{"post" if online else "dialog"}" action="#summary" '
        f'autocomplete="off" data-draft="{draft}" data-id="{escape(owner.id)}" '
        f'data-problem="{owner.problem or ""}" data-file="{escape(owner.file_name)}">'
    )
    form = "\n".join([opening, *parts, "</form>"])
    return with_ending(
        page, f"<style>{asset('form.css')}</style>\n{form}\n<script>{asset('form.js')}</script>"
    )


def with_ending(page: str, ending: str) -> str:
    """Return an HTML page with `ending` put in at the end of its body."""
    start, closing, rest = page.rpartition("</body>")
    return f"{start}{ending}\n{closing}{rest}"


def _field(asked: Field, language: Language, online: Online) -> str:
    """Return the HTML of one field: its label, its inputs and the server's remark on it."""
    label, spoken = Html().inline(asked.label), inline_text(asked.label)
    remark = online.remarks.get(asked.key, "")
    identity = "remark-" + hashlib.sha256(asked.key.encode()).hexdigest()[:8]

    def box(cell: tuple[int, ...]) -> str:
        place = dict(zip(("row", "column"), (index + 1 for index in cell), strict=False))
        where = (
            inline_text(language.phrase(("check_in_row", "check_in_cell")[len(cell) - 1], **place))
            if cell
            else ""
        )
        name = asked.name(cell)
        return (
            f'<input name="{escape(name)}" value="{escape(online.inputs.get(name, ""))}" '
            f'aria-label="{escape(f"{spoken} {where}".strip())}" autocapitalize="off" spellcheck="false"'
            + (f' aria-describedby="{identity}">' if remark else ">")
        )

    below = f'<div id="{identity}">{remark}</div>' if remark else ""
    if not asked.shape:
        return f'<label class="entry"><span>{label}</span>{box(())}</label>{below}'
    columns = (*asked.shape, 1)[1]
    grid = (
        f'<div class="grid" style="--columns: {columns}">{"".join(map(box, np.ndindex(asked.shape)))}</div>'
    )
    opening = f'<div class="entry" role="group" aria-label="{escape(spoken)}">'
    return f"{opening}<span>{label}</span>{grid}</div>{below}"
