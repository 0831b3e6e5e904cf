"""The parts of an exercise are resolved here into single entries, each with its points."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from symadj.document.blocks import Paragraph, PartOpening
from symadj.document.language import Wording, language
from symadj.document.render.unicode_math import inline_text
from symadj.document.writer import Writer
from symadj.errors import SymadjError, at, quoted, suggestion
from symadj.methods.results import Result
from symadj.model.parts import Part, part_letter
from symadj.page.page import Page
from symadj.page.question.tables import ENTRY_TABLES, answer_to, usual_keys
from symadj.page.sections.statement import write_given_text

_SYNONYMS = {"errors": "limits", "values": "adjusted"}  # These tables may hold the same entry.
_MOST_LISTED = 40  # symbols; a longer list is left to the form


@dataclass(frozen=True)
class AskedPart:
    """An asked part is a part whose tables have been replaced by their entries."""

    label: str  # It is "a)", or empty for the one part that [marking] makes.
    part: Part
    groups: tuple[tuple[tuple[str, ...], float], ...]  # For each key of `ask`: its entries, and their points.

    @property
    def points(self) -> dict[str, float]:
        """The points of each entry. Those of a table are shared alike."""
        return {key: points / len(keys) for keys, points in self.groups for key in keys}


_RESOLVED: WeakKeyDictionary[Result, tuple[AskedPart, ...]] = WeakKeyDictionary()


def asked_parts(result: Result) -> tuple[AskedPart, ...]:
    """Return the parts of a result's question, if it has one. A key that means nothing is refused.

    A key of [marking] is left for the marker to judge, which knows further spellings. The parts are those of
    the problem as it was posed, and are cached for each result.
    """
    result = result.as_posed or result
    if result not in _RESOLVED:
        with at("[headings]"):
            page = Page(result, language("en")) if result.model.question else None
        _RESOLVED[result] = _resolved(page) if page else ()
    return _RESOLVED[result]


def asked_points(result: Result) -> dict[str, float]:
    """Return the points of every entry that is asked, in the order of the parts.

    A key that means nothing is refused.
    """
    return {key: points for part in asked_parts(result) for key, points in part.points.items()}


def _resolved(page: Page) -> tuple[AskedPart, ...]:
    question, has_parts = page.model.question, bool(page.model.parts)
    named = {key for part in question for key in part.ask if answer_to(page, key)}
    earlier: dict[str, str] = {}
    parts = []
    for place, part in enumerate(question):
        label, groups = f"{part_letter(place)})" if has_parts else "", []
        with at(f"part {label}: ask" if has_parts else "[marking]: ask"):
            for key, points in part.ask.items():
                if key in earlier:
                    raise SymadjError(f"{quoted(key)} is already asked in part {earlier[key]}. Ask it once.")
                keys = [key] if key in named else _entries_under(page, key, {*named, *earlier}, has_parts)
                earlier |= dict.fromkeys(keys, label)
                groups.append((tuple(keys), points))
            if has_parts:
                _refuse_synonyms(page, earlier)
        parts.append(AskedPart(label, part, tuple(groups)))
    return tuple(parts)


def _refuse_synonyms(page: Page, keys: Collection[str]) -> None:
    """Refuse two keys for one entry, which a student could enter only once."""
    for key in keys:
        table, _, name = key.partition("/")
        other = f"{_SYNONYMS.get(table)}/{name}"
        if table == "correlations":
            other = "/".join([table, *reversed(name.split("/"))])
        both = [answer_to(page, spelling) for spelling in (key, other) if other != key and other in keys]
        if len({(answer.value, table == "correlations" or answer.symbol) for answer in both if answer}) == 1:
            raise SymadjError(f"{quoted(key)} and {quoted(other)} are the same entry. Ask it once.")


def _entries_under(page: Page, stem: str, taken: set[str], is_strict: bool) -> list[str]:
    """Return the usual keys that begin with `stem`, but for the `taken` ones, which are asked elsewhere.

    The stem may name a series, or a network's point, axis or kind. It is refused if all its keys are taken.
    A stem with no keys is refused if `is_strict`, and is else returned as the only key.
    """
    table = stem.partition("/")[0]
    usual = usual_keys(page, table) if table in ENTRY_TABLES else []
    found = [key for key in usual if key.startswith(f"{stem}/")]
    found = found or _of_a_group(page, stem)
    if left := [key for key in found if key not in taken]:
        return left
    if found:
        raise SymadjError(f"all the entries of {quoted(stem)} are asked elsewhere. Ask each once.")
    if not is_strict:
        return [stem]
    if table == "matrices":  # The nearest letter would be another matrix altogether.
        names = [name for name in page.result.procedure.steps if answer_to(page, f"matrices/{name}")]
        raise SymadjError(f"the problem has no entry {quoted(stem)}. Its matrices are {', '.join(names)}.")
    tables = {name: usual_keys(page, name) for name in ENTRY_TABLES}
    known = usual or [name for name, keys in tables.items() if keys]
    if table not in ENTRY_TABLES:  # The table is misspelt, or left out.
        known += [key for keys in tables.values() for key in keys]
    raise SymadjError(f"the problem has no entry {quoted(stem)}. {suggestion(stem, known)}")


def _of_a_group(page: Page, stem: str) -> list[str]:
    """Return the keys that a stem asks for by naming several variables, or none.

    A network's are named by their point, axis or kind. A series is named by its letter, as d or d_i.
    """
    table, _, group = stem.partition("/")
    if page.model.survey:
        constants = page.model.names("constant")  # A fixed coordinate is given, and so is not asked.
        names = [name for name in page.model.survey.group(group) if name not in constants]
    else:
        member = re.compile(rf"{re.escape(group.removesuffix('_i'))}_\d+")
        names = [name for name in page.model.variables if member.fullmatch(name)]
    return [key for name in names if answer_to(page, key := f"{table}/{name}")]


def points_number(writer: Writer, points: float) -> str:
    """Return a number of points as text, with at most two decimals."""
    return f"{round(points, 2):g}".replace(".", writer.language.decimal_mark)


def points_text(writer: Writer, points: float) -> str:
    """Return, for example, "3 points" in the writer's language."""
    count, is_whole = points_number(writer, points), round(points, 2) % 1 == 0
    phrase = "points_whole" if is_whole else "points_fraction"
    return inline_text(writer.language.phrase(phrase, count=count, number=round(points) % 100))


def open_part(page: Page, asked: AskedPart, is_ruled: bool) -> None:
    """Write a part's letter, its points, and its text or else the names of its entries.

    The one part of [marking] has none of them, and an only part has no letter. `is_ruled` sets a rule above
    it.
    """

    def write_text(text: Wording) -> None:
        if text:
            write_given_text(page, text)
        else:
            page.end_paragraph()
            say_wanted(page, list(asked.points))
            page.end_paragraph()

    if asked.label:
        write_opening(
            page, write_text, asked.label if len(page.model.parts) > 1 else "", asked.part, is_ruled
        )


def say_wanted(page: Page, keys: Sequence[str]) -> None:
    """Name the entries with these keys in a sentence, unless there are none or too many."""
    answers = [answer for key in keys if (answer := answer_to(page, key))]
    if 0 < len(answers) <= _MOST_LISTED:
        page.say("wanted", names=tuple(piece for answer in answers for piece in (", ", *answer.label))[1:])


def write_opening(
    writer: Writer, write_text: Callable[[Wording], None], label: str, part: Part, is_ruled: bool
) -> None:
    """Write a part's text by `write_text`, and set its label and points at the first paragraph.

    If the text starts with no paragraph, they stand alone before it. `is_ruled` sets a rule above them.
    """
    start = len(writer.blocks)
    write_text(part.text)
    first = writer.blocks[start] if writer.blocks[start:] else None
    content = first.content if isinstance(first, Paragraph) else ()
    opening = PartOpening(label, content, points_text(writer, part.points), is_ruled)
    writer.blocks[start : start + isinstance(first, Paragraph)] = [opening]
