"""This module writes an exercise as an HTML form, with a field for each asked entry. It holds no answer."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from importlib import resources
from itertools import groupby

import numpy as np

from symadj.document.blocks import Block, Document
from symadj.document.language import Language
from symadj.document.render.html import Html, as_html
from symadj.document.render.unicode_math import inline_text
from symadj.marking.forms.fields import Field, part_texts
from symadj.methods.results import Result
from symadj.page.question.exercise import write_exercise
from symadj.page.solution import solution_page
from symadj.page.working_units import in_page_units
from symadj.units.dimension import ANGLE, LENGTH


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


def exercise_of(result: Result, language: Language) -> Document:
    """Return the document that sets the exercise above its form, which has the parts."""
    write_exercise(page := solution_page(result, language), with_parts=False)
    return page.document(language.choose(result.model.title))


def form_page(
    exercise: Document,
    fields: list[Field],
    result: Result,
    language: Language,
    owner: Owner,
    online: Online | None = None,
    openings: Sequence[Sequence[Block]] = (),
) -> str:
    """Return an HTML page with the exercise and its form. With `online`, the form posts to a server.

    `openings` take the place of the texts that the parts of `result` have. The page keeps `owner`'s id,
    problem and file name for saving; only offline does it ask for a name.
    """
    word, html = language.word, Html()
    units = [
        in_page_units(result).model.options.units.of(dimension).text or "rad" for dimension in (LENGTH, ANGLE)
    ]
    parts = [online.summary] if online else []
    parts.append(f"<p>{html.inline(language.phrase('form_instructions'))}</p>")
    if not online:
        parts.append(
            f'<label class="entry"><span>{escape(word("form_name"))}</span>'
            f'<input name="student" autocomplete="name" value="{escape(owner.name)}"></label>'
        )
    for place, blocks in enumerate(openings or part_texts(result, language)):
        parts += map(html.block, blocks)
        for table, members in groupby(
            (entry for entry in fields if entry.part == place), lambda entry: entry.table
        ):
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
    if asked.choices:
        return f'<label class="entry"><span>{label}</span>{_menu(asked, language, online)}</label>{below}'
    if not asked.shape:
        return f'<label class="entry"><span>{label}</span>{box(())}</label>{below}'
    columns = (*asked.shape, 1)[1]
    grid = (
        f'<div class="grid" style="--columns: {columns}">{"".join(map(box, np.ndindex(asked.shape)))}</div>'
    )
    opening = f'<div class="entry" role="group" aria-label="{escape(spoken)}">'
    return f"{opening}<span>{label}</span>{grid}</div>{below}"


def _menu(asked: Field, language: Language, online: Online) -> str:
    """Return the HTML of a verdict's menu. Only a choice that `online` holds for it is selected."""
    texts = {"": f"({language.word('form_choose')})"} | {
        word: inline_text(text) for word, text in asked.choices.items()
    }
    chosen = {online.inputs.get(asked.key, ""): " selected"}
    options = (
        f'<option value="{escape(word)}"{chosen.get(word, "")}>{escape(text)}</option>'
        for word, text in texts.items()
    )
    return f'<select name="{escape(asked.key)}">{"".join(options)}</select>'
