"""This module puts a class set into a folder that may hold an earlier one, and loses nothing there."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from symadj.class_sets.class_set import ClassSet
from symadj.class_sets.record import RECORD, SetRecord, digest
from symadj.class_sets.stored_set import StoredSet
from symadj.errors import SymadjWarning, listed
from symadj.files.output import folder_for_earlier, replace_together
from symadj.model.model import Model
from symadj.model.texts import PLAIN
from symadj.problem.toml_writer import problem_text

_SET_FILE = re.compile(r"((problems|keys|forms)/)?[\w-][\w.-]*")
# A run may leave these files out. Each stays true as long as the file that it was made from stays the same.
_MADE_FROM = {
    "exercises.pdf": "exercises.tex",
    "solutions.pdf": "solutions.tex",
    "moodle-new.xml": "moodle.xml",
}
_ONE_RUN = 2.0  # seconds; a file that is newer than the record by more was edited


def is_stored(stored: StoredSet, student: str, place: int, versions: Sequence[Model]) -> bool:
    """Tell whether the student's stored problem is one of the `versions`, whatever its wording.

    A student or a place that the set lacks gives False, as does a file that cannot be read.
    """
    if student not in stored.ids or place >= stored.problem_count:
        return False
    if stored.content(stored.problem_file(student, place)) == problem_text(versions[0]).encode():
        return True
    model = stored.model(student, place)
    return model is not None and _unworded(model) in map(_unworded, versions)


def _unworded(model: Model) -> str:
    parts = tuple(replace(part, text="", note="") for part in model.parts)
    bare = replace(model, title="", text="", parts=parts, notes={}, headings={}, picture=None, sketch=None)
    return problem_text(replace(bare, markup=PLAIN, pictures={}).with_options(hide=(), show=()))


class _Replacement:
    """A _Replacement sorts the files in a set's folder by what a new run does to them."""

    def __init__(self, stored: StoredSet, files: Mapping[str, bytes], untouched: Collection[str]) -> None:
        self._folder, record = stored.folder, stored.record
        self._digests = record.digests if record else {}
        recorded = dict.fromkeys(filter(_SET_FILE.fullmatch, record.files if record else ()))
        contents = {name: stored.content(name) for name in (*recorded, *files, *_MADE_FROM)}
        self._there = {name: content for name, content in contents.items() if content is not None}
        self.recorded = {name: None for name in recorded if name in self._there}
        still_true, self.stale = self._left_out(files)
        self.staying = dict.fromkeys(name for name in self._there if name in untouched or name in still_true)
        self.written = {name: content for name, content in files.items() if name not in self.staying}
        self.removed = [
            name for name in (*self.recorded, *self.stale) if name not in files and name not in self.staying
        ]

    def _left_out(self, files: Mapping[str, bytes]) -> tuple[list[str], list[str]]:
        """Return the set's files that this run does not make but that stay true, and the stale PDFs."""
        is_true = {
            name: self._there[source] == files[source]
            for name, source in _MADE_FROM.items()
            if name not in files and {name, source} <= self._there.keys()
        }
        return (
            [name for name in is_true if is_true[name] and name in self.recorded],
            [name for name in is_true if not is_true[name] and name.endswith(".pdf")],
        )

    def unknown(self) -> list[str]:
        """Return the files to be removed or replaced that are not known to be as symadj wrote them."""
        replaced = (
            name for name, content in self.written.items() if self._there.get(name, content) != content
        )
        going = (name for name in (*self.removed, *replaced) if name not in self.stale)
        return [name for name in going if self._digests.get(name) != digest(self._there[name])]

    def foreign(self) -> list[str]:
        """Return the files to be removed or replaced that someone else is known to have written or edited."""
        return [
            name
            for name in self.unknown()
            if name not in self.recorded or name in self._digests or _is_edited(self._folder, name)
        ]

    def new_digests(self) -> dict[str, str]:
        """Return the digests for the new record. A file that stays keeps the old one, so edits still show."""
        staying = {name: self._digests[name] for name in self.staying if name in self._digests}
        return staying | {name: digest(content) for name, content in self.written.items()}


def write_over(
    stored: StoredSet,
    drawn: ClassSet,
    files: Mapping[str, bytes],
    untouched: Collection[str],
    changed: Sequence[str],
    language: str,
) -> Path | None:
    """Write the `files` and their record over the stored set, and return the folder of what was set aside.

    Files in `untouched` are written only if they are missing. If the `changed` students lose a variant, the
    stored set is kept whole. Otherwise only the files that symadj cannot write again are kept. The result is
    None if nothing was set aside. It warns of lost variants, of others' files and of stale PDFs, and deletes
    the set's files that no longer belong to it.
    """
    plan = _Replacement(stored, files, untouched)
    aside = [*plan.unknown(), *plan.stale, *((RECORD, *plan.recorded) if changed else ())]
    record = SetRecord(
        drawn.seed,
        drawn.order,
        [*plan.written, *plan.staying],
        [problem.setup for problem in drawn.problems],
        language,
        {student.id: student.name for student in drawn.students},
        plan.new_digests(),
        drawn.group_by,
        {student.id: student.group for student in drawn.students if student.group},
    )
    earlier, foreign = folder_for_earlier(stored.folder) if aside else None, plan.foreign()
    replace_together(
        stored.folder,
        {**dict.fromkeys(plan.removed), **plan.written, RECORD: record.content()},
        drawn.sources,
        {f"{earlier.name}/{name}": name for name in aside} if earlier else {},
    )
    _warn(stored.folder, earlier, changed, foreign, plan.stale)
    return earlier


def _is_edited(folder: Path, name: str) -> bool:
    """Tell by its time whether a file with no recorded digest was changed after the run that wrote it."""
    return (folder / name).stat().st_mtime > (folder / RECORD).stat().st_mtime + _ONE_RUN


def _warn(
    folder: Path, earlier: Path | None, changed: Sequence[str], foreign: list[str], stale: list[str]
) -> None:
    """Warn of the `changed` variants, `foreign` files and `stale` PDFs that went to `earlier`, if any."""
    messages = (
        (
            changed,
            f"the variants of {listed(changed)} are no longer what they were. The earlier set is kept "
            f"whole in {earlier}. Mark the sheets that are already handed out against that folder.",
        ),
        (
            foreign,
            f"symadj had not written {listed(foreign)} as found there. What was in the way is kept in "
            f"{earlier}.",
        ),
        (
            stale,
            f"{listed(stale)} would not match the new sheets, and went to {earlier}. Run again with TeX to "
            "make the PDFs.",
        ),
    )
    for subjects, message in messages:
        if subjects:
            warnings.warn(f"{folder}: {message}", SymadjWarning, stacklevel=2)
