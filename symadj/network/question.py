"""A network's statement, parts and notes are handed over to its problem here.

A teacher writes points by their ids, as in H_T-3, which need not be fit for a name.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from symadj.document.language import Wording, codes, language
from symadj.errors import SymadjError, at, quoted
from symadj.formulas.names import canonical
from symadj.model.declarations import Declarations
from symadj.model.parts import part_letter
from symadj.model.texts import MARKDOWN
from symadj.network.names import NetworkNames

# A section of the report, and the one of a problem's page that holds the same.
SAME_SECTIONS = {
    "network_overview": "given",
    "network_passes": "further_passes",
    "network_tests": "tests",
    "network_coordinates": "corrections",
    "network_residuals": "residuals",
}
# The braces of LaTeX follow a command, a script's sign or another argument.
_PLACEHOLDER = re.compile(r"(\\var\{|(?<![\w^}])\{)([^{}=]+?)((?:\.[a-z_]+)?=?\})")
_MARKDOWN_SIGNS = re.compile(r"(\{\w+\.symbol\})|([\\`*_\[\]<>$|~&{}])")


def pose(problem: Declarations, stated: Declarations, names: NetworkNames) -> None:
    """Copy the text, pictures, headings, notes, parts and marking that are `stated` into `problem`.

    Notes, parts and notices are added to the problem's own, and its text stays if none is stated. Names that
    were typed with the points' ids are respelled as the problem has them. A result that is asked twice, in
    two spellings, is refused.
    """
    spellings = {canonical(typed): name for typed, name in names.spellings(problem.variables).items()}

    unknowns = {name for name, declared in problem.variables.items() if declared.role == "parameter"}

    def respelled(found: re.Match[str], is_note: bool) -> str:
        """Return a placeholder with the problem's name. In a question, an unknown stands for its symbol."""
        opening, typed, closing = found.groups()
        name = spellings.get(canonical(typed), typed)
        is_wanted = name in unknowns and closing == "}" and not is_note
        return opening + name + ".symbol" * is_wanted + closing

    def worded(wording: Wording, is_note: bool = False) -> Wording:
        return _changed(wording, partial(_PLACEHOLDER.sub, partial(respelled, is_note=is_note)))

    keys = {_as_key(typed): name for typed, name in (spellings | names.renamed_points).items()}
    problem.text = worded(stated.text) or problem.text
    problem.markup, problem.picture, problem.pictures = stated.markup, stated.picture, dict(stated.pictures)
    problem.headings, problem.notices = dict(stated.headings), [*problem.notices, *stated.notices]
    if stated.markup == MARKDOWN:
        problem.notes = {key: _changed(note, _escaped) for key, note in problem.notes.items()}
    for key, note in stated.notes.items():
        section = SAME_SECTIONS.get(key, key)
        problem.notes[section] = _joined(problem.notes.get(section), worded(note, True))
    for place, part in enumerate(stated.parts):
        with at(f"part {part_letter(place)}): ask"):
            ask = _asked(part.ask, keys)
        problem.parts.append(replace(part, text=worded(part.text), ask=ask, note=worded(part.note, True)))
    with at("[marking]: ask"):
        problem.marking = replace(stated.marking, ask=_asked(stated.marking.ask, keys))


def _as_key(name: str) -> str:
    """Return a name as it stands in a key that has been read, where a comma parts names as / does."""
    return "/".join(canonical(piece.strip()) for piece in re.split("[/,]", name))


def _asked(ask: Mapping[str, float], names: Mapping[str, str]) -> dict[str, float]:
    """Return `ask` with the problem's name in place of each of the spellings in `names`.

    Two keys that become the same are refused.
    """
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
    pattern = re.compile(f"(?<=/)(?:{longest_first})(?=/|$)")
    found: dict[str, float] = {}
    for typed, points in ask.items():
        if (key := pattern.sub(lambda name: names[name[0]], typed)) in found:
            raise SymadjError(f"{quoted(typed)} is asked twice, in two spellings. Ask it once.")
        found[key] = points
    return found


def _changed(wording: Wording, change: Callable[[str], str]) -> Wording:
    if isinstance(wording, str):
        return change(wording)
    return {code: change(text) for code, text in wording.items()}


def _escaped(text: str) -> str:
    """Return Markdown that prints one of symadj's plain notes, whose ids may hold any sign."""
    return _MARKDOWN_SIGNS.sub(lambda found: found[1] or f"\\{found[2]}", text)


def _joined(first: Wording | None, second: Wording) -> Wording:
    if not first:
        return second
    return {code: "\n\n".join(map(language(code).choose, (first, second))) for code in codes()}
