"""This module writes an answer file for a student to fill in."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from symadj.document.blocks import Block, Document
from symadj.document.language import Language, language
from symadj.document.printable import FilePath
from symadj.document.render.text import as_text
from symadj.document.render.unicode_math import inline_text
from symadj.files.toml import FORMAT, toml_key, toml_value
from symadj.marking.arguments import given_problem
from symadj.marking.forms.fields import Field, fields_of, part_texts
from symadj.marking.marking import reference
from symadj.methods.results import Result
from symadj.page.working_units import in_page_units
from symadj.problem.problem import Problem


def blank_answers(problem: Problem | FilePath, lang: str = "en") -> str:
    """Return an answer file to hand out, with an empty entry for each step.

    Parameters
    ----------
    problem : Problem or path
    lang : str
        The language of the instructions at its top, "en" or "sl".

    Returns
    -------
    str
        The text of a TOML file.

    Examples
    --------
    >>> import tomllib
    >>> import symadj as sa
    >>> problem = sa.Problem("A square")
    >>> S = problem.derived("S", problem.observation("a", "20.0 m", error="0.1 m") ** 2)
    >>> tomllib.loads(sa.blank_answers(problem))["derivatives"]
    {'S, a': ''}
    """
    return blank_text(reference(given_problem(problem)), lang)


def blank_text(result: Result, lang: str, openings: Sequence[Sequence[Block]] = ()) -> str:
    """Return an answer file with empty entries. `openings` take the place of the texts of the parts.

    Each opening is written as a comment above its part's entries. A problem with no parts ignores them.
    """
    words = language(lang)
    fields = fields_of(result, words)
    lines = [f"# {line}" for line in words.word("blank_instructions").splitlines()]
    if any(entry.table == "matrices" for entry in fields):
        options = in_page_units(result).model.options
        units = [options.length_unit.text, options.angle_unit.text or "rad"]
        lines.append(f"# {inline_text(words.phrase('blank_units', names=units))}")
    lines += [f"format = {FORMAT}", 'student = ""']
    if result.model.parts:
        lines += _by_part(openings or part_texts(result, words), fields, words)
    else:
        for table, members in groupby(fields, lambda entry: entry.table):
            lines += ["", f"[{table}]", *(line for entry in members for line in _entry_lines(entry))]
    return "\n".join(lines) + "\n"


def _by_part(openings: Sequence[Sequence[Block]], fields: Sequence[Field], words: Language) -> Iterator[str]:
    """Yield each part's text as a comment, and its entries. A table may recur, so each key names its own."""
    for place, blocks in enumerate(openings):
        yield ""
        text = as_text([Document("", tuple(blocks), words.code)])
        yield from (f"# {line}".rstrip() for line in text.strip().splitlines())
        for entry in (entry for entry in fields if entry.part == place):
            yield from _entry_lines(entry, f"{entry.table}.")


def _entry_lines(entry: Field, prefix: str = "") -> list[str]:
    names = entry.key.split("/", 1 if entry.table == "equations" else -1)[1:]
    name = prefix + (
        ".".join(map(toml_key, names)) if entry.table == "ellipses" else toml_key(", ".join(names))
    )
    rows, *columns = entry.shape or (0,)
    if columns:
        return [f"{name} = [", *[f"    {toml_value([''] * columns[0])},"] * rows, "]"]
    hint = f"  # {' | '.join(entry.choices)}" if entry.choices else ""
    return [f"{name} = {toml_value([''] * rows if rows else '')}{hint}"]
