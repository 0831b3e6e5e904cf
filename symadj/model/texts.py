"""This module checks all of a problem's texts, reads their pictures, and tells what they state."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from os.path import isfile
from pathlib import Path
from urllib.parse import unquote

from symadj import limits
from symadj.document.blocks import Picture
from symadj.document.language import Wording
from symadj.document.mathematics import COMMANDS, DANGEROUS, VAR
from symadj.document.pictures import picture_name, read_picture
from symadj.errors import Notice, SymadjError, at, quoted, refuse_unknown, suggestion
from symadj.files.script import script_folder
from symadj.files.text import read_text
from symadj.model.data_tables import data_table
from symadj.model.declarations import Declarations
from symadj.model.insets import LineError, normalised, on_line
from symadj.model.markdown import parsed
from symadj.model.model import Model
from symadj.model.parts import part_letter
from symadj.model.placeholders import (
    PARTS,
    PLACEHOLDER,
    failures,
    is_known,
    is_latex_group,
    meant,
    plain_text_notices,
)

PLAIN, MARKDOWN = "plain", "markdown"


def read_markup(given: object) -> str:
    """Return the name of the texts' markup, which is plain for None. Refuse an unknown one."""
    markup = PLAIN if given is None else str(given).strip().lower()
    refuse_unknown([markup], (PLAIN, MARKDOWN), "markup")
    return markup


def texts_of(problem: Declarations | Model) -> Iterator[tuple[str, str, bool]]:
    """Yield the place and the text of each wording in each language, and whether it may give results."""
    wordings = [("text", problem.text, False)]
    for place, part in enumerate(problem.parts):
        letter = part_letter(place)
        wordings += [(f"part {letter}): text", part.text, False), (f"part {letter}): note", part.note, True)]
    wordings += [(f"note {key}", note, True) for key, note in problem.notes.items()]
    for key, wording, is_note in wordings:
        if isinstance(wording, str):
            yield key, wording, is_note
        else:
            yield from ((f"{key}.{code}", text, is_note) for code, text in wording.items())


@contextmanager
def _in_text(place: str, text: str, sources: list[Path]) -> Iterator[None]:
    """Put the text's place and line in front of an error, and the file's line too if that can be told."""
    try:
        yield
    except LineError as error:
        typed, rows = normalised(text).split("\n")[error.line - 1].strip(), []
        with suppress(SymadjError, IndexError):
            lines = read_text(sources[0], limits.PROBLEM_FILE_BYTES).split("\n")
            rows = [
                row
                for row, line in enumerate(lines, 1)
                if typed in line.replace("\\\\", "\\") or typed in line
            ]
        in_file = f" (line {rows[0]} of the file)" if len(rows) == 1 else ""
        raise SymadjError(f"{place}, line {error.line}{in_file}: {error}") from None


def linked_picture(declarations: Declarations, address: str, folder: Path | None) -> Picture:
    """Read and return a picture for a problem whose file is in `folder`, or for one that Python declares.

    With a folder, the picture's path is added to the declarations' sources, and a notice is added if it lies
    outside. A web address is refused, and so is a file that cannot be read as a picture.
    """
    if re.match(r"[A-Za-z]{2,}://|data:", address):
        raise SymadjError(
            f"the picture {quoted(address)} is no file, and is not fetched. Save it beside the problem."
        )
    bases = [folder] if folder else [Path(), *filter(None, [script_folder.get()])]
    paths = [base / name for base in bases for name in (address, unquote(address).replace("\\", "/"))]
    picture = read_picture(path := next(filter(isfile, paths), paths[0]))
    if folder:
        declarations.sources.append(path)
        if not path.resolve().is_relative_to(folder.resolve()):
            declarations.notices.append(Notice("picture_outside", text=address))
    return picture


def read_texts(declarations: Declarations, folder: Path | None = None) -> None:
    """Add each picture that a Markdown text links to the declarations, unless they have it already.

    Broken Markdown is refused, and so is a picture that cannot be read. Plain texts are left alone.
    """
    for place, text, _ in texts_of(declarations) if declarations.markup == MARKDOWN else ():
        with _in_text(place, text, declarations.sources):
            for address in parsed(text).pictures():
                if address.content not in declarations.pictures:
                    with on_line(address.line):
                        declarations.pictures[address.content] = linked_picture(
                            declarations, address.content, folder
                        )


def text_notices(model: Model, sources: list[Path]) -> list[Notice]:
    r"""Return the notices of placeholders that fail, and of LaTeX outside Markdown's mathematics.

    In Markdown, a \var or a table that names nothing is refused.
    """
    if model.markup != MARKDOWN:
        return list(plain_text_notices(model, [(text, is_note) for _, text, is_note in texts_of(model)]))
    notices: list[Notice] = []
    for place, text, is_note in texts_of(model):
        with _in_text(place, text, sources):
            stated(text, model)
        markdown = parsed(text)
        keys = [key for inset in markdown.of_kind("math", "display") for key in VAR.findall(inset.content)]
        for typed in [
            *(inset.content for inset in markdown.of_kind("braces")),
            *(f"{{{key.rstrip('=')}=}}" for key in keys),
        ]:
            notices += failures(model, typed, is_note)
        notices += [
            Notice("latex_outside_mathematics", text=inset.typed[:60])
            for inset in markdown.of_kind("command")
            if inset.content in COMMANDS or "{" in inset.typed or DANGEROUS.fullmatch(inset.content)
        ]
    return list(dict.fromkeys(notices))


def stated(text: str, model: Model) -> set[tuple[str, str | None]]:
    r"""Return the name and the part of each figure that the text asks for: ("a", "sigma") for {a.sigma}.

    The part None is the value. Tables and \var count, and code does not. A table or a \var that names nothing
    is refused.
    """
    if model.markup != MARKDOWN:
        found = (found for found in PLACEHOLDER.finditer(text) if not is_latex_group(found))
        return {(meant(model, placeholder[1], placeholder[2]), placeholder[2]) for placeholder in found}
    pairs: set[tuple[str, str | None]] = set()
    for inset in parsed(text).insets:
        with on_line(inset.line):
            if inset.kind == "table":
                with at(quoted(inset.typed)):
                    pairs.update(data_table(inset.content, model).cells())
            elif inset.kind in ("math", "display"):
                pairs.update(var_key(key, model) for key in VAR.findall(inset.content))
            elif inset.kind == "braces" and (placeholder := PLACEHOLDER.fullmatch(inset.content)):
                pairs.add((meant(model, placeholder[1], placeholder[2]), placeholder[2]))
    return pairs


def var_key(key: str, model: Model) -> tuple[str, str | None]:
    r"""Return the name and the part that \var{key} stands for. Refuse a key that names nothing."""
    found = PLACEHOLDER.fullmatch(f"{{{key}}}")
    name, part = (meant(model, found[1], found[2]), found[2]) if found else (key, None)
    if not is_known(model, name, part):
        parts = (f"{name}.{other}" for other in PARTS if is_known(model, name, other))
        known = parts if name in model.variables else model.variables
        raise SymadjError(rf"\var{{{key}}} names nothing. {suggestion(key, known)}".strip())
    return name, part


def picture_files(model: Model) -> dict[str, bytes]:
    """Return the pictures that a saved problem needs beside it, by their file names."""
    pictures = filter(None, [model.picture, *model.pictures.values()])
    return {picture_name(picture): picture.content for picture in pictures}


def with_saved_pictures(model: Model) -> Model:
    """Return the model with texts that name each picture as `picture_files` does."""
    if not model.pictures:
        return model

    def relinked(typed: str) -> str:
        markdown = parsed(typed)
        text = markdown.text
        for address in sorted(set(markdown.pictures()), key=lambda inset: -inset.start):
            name = picture_name(model.pictures[address.content])
            text = text[: address.start] + name + text[address.start + len(address.typed) :]
        return text

    return replace(
        model,
        text=_changed(model.text, relinked),
        notes={key: _changed(note, relinked) for key, note in model.notes.items()},
        parts=tuple(
            replace(part, text=_changed(part.text, relinked), note=_changed(part.note, relinked))
            for part in model.parts
        ),
    )


def _changed(wording: Wording, change: Callable[[str], str]) -> Wording:
    if isinstance(wording, Mapping):
        return {code: change(text) for code, text in wording.items()}
    return change(wording)
