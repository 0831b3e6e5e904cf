"""This module makes the pages of `symadj serve`, each anew from the teacher's file and the address's seed."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape
from pathlib import Path

from symadj.class_sets.drawing import Drawer
from symadj.document.blocks import Document, Paragraph
from symadj.document.language import language
from symadj.document.render.html import Html, as_html
from symadj.errors import SymadjError
from symadj.loading import as_problem
from symadj.marking.forms.fields import fields_of
from symadj.marking.forms.form import Online, Owner, exercise_of, form_page, with_ending
from symadj.marking.judging.marker import mark
from symadj.marking.marking import reference
from symadj.marking.reading.answers import read_answers
from symadj.marking.report.wording import as_read, message
from symadj.methods.results import Result
from symadj.page.page import Page
from symadj.page.solution import solution_page, write_solution
from symadj.problem.problem import Problem, declarations_of

OWN_NUMBERS = 0  # the seed of the teacher's problem as it stands
_sources: dict[Path, list[Path]] = {}  # what each file read when it last loaded


def stamp(files: Sequence[Path]) -> str:
    """Return a text made of the files' times and sizes, which changes when one is edited or removed."""
    found = []
    for path in files:
        try:
            status = path.stat()
            found.append(f"{status.st_mtime_ns}-{status.st_size}")
        except OSError:
            found.append("")
    return ".".join(found)


@lru_cache(maxsize=64)
def _loaded(file: Path, version: str) -> Problem:
    """Load a problem, and record in `_sources` which files it reads. It is cached by `file` and `version`."""
    problem = as_problem(file)
    _sources[file] = declarations_of(problem).sources
    return problem


def _problem(file: Path) -> Problem:
    """Return the cached problem in `file`. It is loaded again if any file that it reads has changed."""
    return _loaded(file, stamp(_sources.get(file, [file])))


def sources(file: Path) -> list[Path]:
    """Return the problem's file, and the files that it reads."""
    return declarations_of(_problem(file)).sources


@lru_cache(maxsize=64)
def _drawer(problem: Problem) -> Drawer:
    with declarations_of(problem).in_file():
        return Drawer(problem, 0, 0, with_blunder=False)


@lru_cache(maxsize=256)
def _variant(problem: Problem, seed: int) -> Result:
    """Solve the variant that `seed` draws, or the teacher's numbers for seed 0. The result is cached.

    A problem that cannot be solved, or whose rules give no variant, raises an error.
    """
    if seed == OWN_NUMBERS:
        return reference(problem)
    drawer = _drawer(problem)
    with declarations_of(problem).in_file():
        return drawer.template.result(drawer.draw_all([str(seed)], {})[str(seed)], samples=None)


def _result(file: Path, seed: int) -> Result:
    return _variant(_problem(file), seed)


def _link(address: str, lang: str, key: str) -> str:
    """Return an HTML link to `address`, whose text is the phrase `key` in the language `lang`."""
    return f'<a href="{address}">{escape(language(lang).word(key))}</a>'


def notice(lang: str, title: str, text: str) -> str:
    """Return a page with one message, and a link to the list of problems."""
    page = as_html([Document(title, (Paragraph((text,)),), lang)])
    return with_ending(page, f'<p class="symadj">{_link("/", lang, "serve_all")}</p>')


def index(files: Sequence[Path], lang: str) -> str:
    """Return the page that lists the problems, with links to a new variant and to the teacher's numbers."""
    words, entries = language(lang), []
    for number, file in enumerate(files, 1):
        try:
            title = words.choose(declarations_of(_problem(file)).title) or file.stem
        except SymadjError:  # its own page says what is amiss
            title = file.name
        preview_link = _link(f"/{number}/{OWN_NUMBERS}/", lang, "serve_own_numbers")
        entries.append(
            f'<li><p><a href="/{number}/">{escape(title)}</a> <small>({preview_link})</small></p></li>'
        )
    page = as_html([Document(words.word("serve_title"), (), lang)])
    return with_ending(page, f'<nav class="symadj"><ol>{"".join(entries)}</ol></nav>')


def exercise(file: Path, seed: int, lang: str, inputs: Mapping[str, str] | None) -> str:
    """Return the page with a variant's exercise and its form.

    If the student sent `inputs`, they are marked: each entry shows its verdict, how it was read, and a hint,
    and a summary counts the right ones. Seed 0 gives the teacher's numbers. A problem that cannot be loaded,
    drawn or solved raises an error.
    """
    result, words, html = _result(file, seed), language(lang), Html()
    fields, remarks, summary = fields_of(result, words), dict[str, str](), ""
    if inputs is not None:
        tables: dict[str, dict[str, object]] = {}
        for field in fields:
            tables.setdefault(field.table, {})[field.key.partition("/")[2]] = field.entered(inputs)
        findings, page = mark(result, read_answers(tables).entries), Page(result, words, {}, "")
        for found in findings:
            read = words.phrase("serve_read_as", written=seen) if (seen := as_read(page, found)) else ()
            verdict = escape(words.word(f"verdict_{found.verdict.replace('-', '_')}").capitalize())
            hint = message(page, found, hints=True) if found.verdict != "correct" or found.phrase else ()
            lead = "" if found.verdict == "unreadable" else f"<strong>{verdict}.</strong> "
            remarks[found.key] = (
                f'<p class="remark {found.verdict}">{lead}{html.inline((*read, " ", *hint))}</p>'
            )
        right = sum(found.verdict == "correct" for found in findings)
        counts = words.phrase("serve_summary", right=right, entered=len(findings), asked=len(fields))
        keys = {field.key for field in fields}
        summary = f'<p id="summary" role="status" tabindex="-1"><strong>{html.inline(counts)}</strong></p>'
        summary += "".join(remark for key, remark in remarks.items() if key not in keys)
    links = (("solution", "serve_solution"), ("../", "serve_another"), ("/", "serve_all"))
    buttons = f'<button id="check">{escape(words.word("serve_check"))}</button>'
    buttons += "".join(_link(address, lang, key) for address, key in links)
    online = Online(buttons, inputs or {}, remarks, summary)
    return form_page(exercise_of(result, words), fields, result, words, Owner(), online)


def solution(file: Path, seed: int, lang: str) -> str:
    """Return the page with the worked solution of the variant that `seed` draws.

    Seed 0 gives the teacher's numbers. A problem that cannot be loaded, drawn or solved raises an error.
    """
    words = language(lang)
    write_solution(page := solution_page(_result(file, seed), words))
    links = f"{_link('./', lang, 'serve_back')} · {_link('../', lang, 'serve_another')}"
    whole = as_html([page.document(words.choose(page.model.title))])
    return with_ending(whole, f'<p class="symadj">{links}</p>')
