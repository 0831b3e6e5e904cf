"""An exercise as an HTML form, with a labelled field for each entry that is asked. It holds no answer."""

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
    key: str
    label: Inline
    shape: tuple[int, ...] = ()

    @property
    def table(self) -> str:
        return self.key.partition("/")[0]

    def name(self, cell: tuple[int, ...] = ()) -> str:
        """Of the input for one cell."""
        return self.key + "".join(f"[{index}]" for index in cell)

    def entered(self, inputs: Mapping[str, str]) -> Any:
        cells = [inputs.get(self.name(cell), "") for cell in np.ndindex(self.shape)]
        return np.array(cells, dtype=object).reshape(self.shape).tolist()


@dataclass(frozen=True)
class Owner:
    """What a saved answer file says of itself, so that it is matched whatever it is called."""

    id: str = ""
    name: str = ""
    problem: int = 0  # its number on a sheet of several
    file_name: str = "answers.toml"


@dataclass(frozen=True)
class Online:
    """What a server adds. All but `inputs` is HTML."""

    buttons: str
    inputs: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)  # by key
    summary: str = ""


@cache
def asset(name: str) -> str:
    return (resources.files("symadj.marking.forms") / name).read_text("utf-8")


def fields_of(result: Result) -> list[Field]:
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
    tables = list(dict.fromkeys(own.table for own in fields))
    return sorted(fields, key=lambda own: tables.index(own.table))


def exercise_of(result: Result, language: Language) -> Document:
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
    word, html = language.word, Html()
    units = [result.model.options.units.of(dimension).text or "rad" for dimension in (LENGTH, ANGLE)]
    parts = [online.summary] if online else []
    parts.append(f"<p>{html.inline(language.phrase('form_instructions'))}</p>")
    if not online:
        parts.append(
            f'<label class="entry"><span>{escape(word("form_name"))}</span>'
            f'<input name="student" autocomplete="name" value="{escape(owner.name)}"></label>'
        )
    for table, members in groupby(fields, lambda own: own.table):
        parts.append(f"<fieldset><legend>{escape(word(f'form_{table}'))}</legend>")
        if table == "matrices":
            parts.append(f"<p>{html.inline(language.phrase('form_units', names=units))}</p>")
        parts += [_field(own, language, online or Online("")) for own in members]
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
    start, closing, rest = page.rpartition("</body>")
    return f"{start}{ending}\n{closing}{rest}"


def _field(own: Field, language: Language, online: Online) -> str:
    label, spoken = Html().inline(own.label), inline_text(own.label)
    remark = online.remarks.get(own.key, "")
    identity = "remark-" + hashlib.sha256(own.key.encode()).hexdigest()[:8]

    def box(cell: tuple[int, ...]) -> str:
        place = dict(zip(("row", "column"), (index + 1 for index in cell), strict=False))
        where = (
            inline_text(language.phrase(("check_in_row", "check_in_cell")[len(cell) - 1], **place))
            if cell
            else ""
        )
        return (
            f'<input name="{escape(own.name(cell))}" value="{escape(online.inputs.get(own.name(cell), ""))}" '
            f'aria-label="{escape(f"{spoken} {where}".strip())}" autocapitalize="off" spellcheck="false"'
            + (f' aria-describedby="{identity}">' if remark else ">")
        )

    below = f'<div id="{identity}">{remark}</div>' if remark else ""
    if not own.shape:
        return f'<label class="entry"><span>{label}</span>{box(())}</label>{below}'
    columns = (*own.shape, 1)[1]
    grid = f'<div class="grid" style="--columns: {columns}">{"".join(map(box, np.ndindex(own.shape)))}</div>'
    opening = f'<div class="entry" role="group" aria-label="{escape(spoken)}">'
    return f"{opening}<span>{label}</span>{grid}</div>{below}"
