"""This module writes files whole or not at all, and never over an input or a read-only file."""

import errno
import hashlib
import json
import os
import re
import shutil
import stat
import sys
import uuid
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from symadj.errors import SymadjError, SymadjWarning

_DRAFT = re.compile(r"\.symadj-[0-9a-f]{32}")
_JOURNAL = "journal.json"
_ANY_WRITE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_USUAL_REMEDY = "Close it in other programs, or choose another place."
_REMEDIES = {
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.EISDIR: "Name a file, not a folder.",
    errno.ENOSPC: "Free some space, or choose another place.",
    **dict.fromkeys(
        (errno.ENOTDIR, errno.EEXIST), "A file stands where a folder should. Choose another place."
    ),
}


def refuse_overwriting(target: Path, inputs: Iterable[Path]) -> None:
    """Raise an error if `target` is the same file as one of the `inputs`."""
    for source in inputs:
        with suppress(OSError, ValueError):  # what cannot be looked at is no input; writing will say why
            if target.samefile(source):
                raise SymadjError(
                    f"{target}: this file is an input, so it is not overwritten. Choose another name."
                )


def write_whole(target: Path, content: str | bytes, inputs: Iterable[Path] = ()) -> None:
    """Write the content to `target` whole or not at all, and refuse to overwrite one of the `inputs`.

    A file that is replaced keeps its mode, and a link keeps pointing to it. Missing folders are made, and a
    read-only file is refused. A device or a pipe is written to directly.
    """
    refuse_overwriting(target, inputs)
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        old = _status_if_replaceable(target)
        if old and not stat.S_ISREG(old.st_mode):  # a device or a pipe must not be replaced
            target.write_bytes(data)
            return
        place = target.resolve()
        place.parent.mkdir(parents=True, exist_ok=True)
        draft = _draft_in(place.parent)
        try:
            _write_draft(draft, data, old)
            draft.replace(place)
        finally:
            with suppress(OSError):
                draft.unlink()
    except (OSError, ValueError) as error:
        raise unwritable(target, error) from None


def _draft_in(folder: Path) -> Path:
    """Return a fresh hidden path in the folder, for a temporary file or folder."""
    return folder / f".symadj-{uuid.uuid4().hex}"


def _status_if_replaceable(target: Path) -> os.stat_result | None:
    """Return the status of the file at `target`, or None if there is none.

    A read-only file is refused here, since renaming would replace even that.
    """
    try:
        old = target.stat()
    except FileNotFoundError:
        return None
    # The mode is looked at too, because the system lets an administrator write anything.
    if stat.S_ISREG(old.st_mode) and not (old.st_mode & _ANY_WRITE and os.access(target, os.W_OK)):
        raise SymadjError(
            f"{target}: this file is read-only, so it is not replaced. Make it writable, or choose another "
            "name."
        )
    return old


def _write_draft(draft: Path, data: bytes, old: os.stat_result | None) -> None:
    """Write the data to the new file `draft`, with the owner and mode of the `old` file, if there is one.

    Both are set as far as the system allows, before there is anything to read.
    """
    with draft.open("xb") as file:
        if old:
            for owner, group in ((-1, old.st_gid), (old.st_uid, -1)) if hasattr(os, "chown") else ():
                with suppress(OSError):  # not every user may give a file away
                    os.chown(draft, owner, group)
            with suppress(OSError):  # some file systems have no modes
                draft.chmod(stat.S_IMODE(old.st_mode))
        file.write(data)


def unwritable(target: Path, error: OSError | ValueError) -> SymadjError:
    """Return the error that says why `target` cannot be written, with a remedy."""
    if isinstance(error, ValueError):
        return SymadjError(f"{str(target)!r} cannot be the name of a file. Choose another.")
    remedy = _REMEDIES.get(error.errno or 0, _USUAL_REMEDY)
    return SymadjError(f"{target}: cannot be written ({error.strerror or error}). {remedy}")


def replace_together(
    folder: Path,
    files: Mapping[str, bytes | None],
    inputs: Iterable[Path] = (),
    copies: Mapping[str, str] | None = None,
) -> None:
    """Write all the files into the folder, and delete those whose content is None.

    `copies` maps further names to the files whose present content they get. After a failure, the folder is
    left as it was; after a kill, `clear_leftovers` makes it so. None of the `inputs` is overwritten. Names
    are paths relative to `folder`. A read-only file is refused. The folder is made if it is missing, and what
    a killed run left in it is cleared first.
    """
    sources, copies = list(inputs), copies or {}
    for name in files:
        refuse_overwriting(folder / name, sources)
    clear_leftovers(folder)
    staging, names = _draft_in(folder), [*copies, *files]
    moves: list[tuple[Path, Path]] = []
    target = folder
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_locked(folder))
            staging.mkdir()
            for number, name in enumerate(names):
                old = _status_if_replaceable(target := folder / name)
                if name in copies:
                    shutil.copy2(folder / copies[name], staging / f"new{number}")
                elif (content := files[name]) is not None:
                    _write_draft(staging / f"new{number}", content, old)
            _write_journal(staging, names)
            for number, name in enumerate(names):
                target, draft = folder / name, staging / f"new{number}"
                target.parent.mkdir(parents=True, exist_ok=True)
                if target.is_file():
                    moves.append((target.replace(staging / f"was{number}"), target))
                if draft.exists():
                    moves.append((draft.replace(target), draft))
            (staging / _JOURNAL).unlink()
        except BaseException as error:
            _undo(moves, staging)
            _remove_empty(folder, copies)
            if isinstance(error, OSError | ValueError):
                raise unwritable(target, error) from None
            raise
        shutil.rmtree(staging, ignore_errors=True)


def folder_for_earlier(folder: Path) -> Path:
    """Return the first of earlier-1, earlier-2, … that the folder does not have yet."""
    return next(path for number in count(1) if not os.path.lexists(path := folder / f"earlier-{number}"))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold a lock on the folder, so that other runs wait and do not take this one for killed.

    This waits for another run's lock. Where the system cannot lock, it goes on without one.
    """
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # some file systems have no locks
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def _digest(file: Path) -> str | None:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None


def _write_journal(staging: Path, names: Sequence[str]) -> None:
    """Write the journal into `staging`: each file's name, whether it is there, and its draft's digest.

    With it, the moves of a killed run can be undone.
    """
    entries = [
        (name, (staging.parent / name).is_file(), _digest(staging / f"new{number}"))
        for number, name in enumerate(names)
    ]
    (staging / _JOURNAL).write_text(json.dumps(entries), encoding="ascii")


def clear_leftovers(folder: Path) -> None:
    """Undo what a killed run had done in the folder, and delete its drafts.

    Earlier files that cannot be put back are kept in a folder, which a warning names.
    """
    with suppress(OSError, ValueError), _locked(folder):  # writing will say what is amiss with the folder
        for leftover in sorted(folder.glob(".symadj-*")):
            if not _DRAFT.fullmatch(leftover.name):
                continue
            if leftover.is_symlink() or not leftover.is_dir():
                leftover.unlink()
            # Older releases kept no journal, and called the earlier files so.
            elif _put_back(leftover) and not any(leftover.glob("old*")):
                shutil.rmtree(leftover)
            else:
                kept = leftover.replace(folder_for_earlier(folder))
                message = f"{folder}: a run was cut short. The files that it had moved are kept in {kept}."
                warnings.warn(message, SymadjWarning, stacklevel=2)


def _put_back(staging: Path) -> bool:
    """Undo the moves in a killed run's journal, and tell whether no earlier file is left in `staging`.

    A file that was edited since stays as it is. With no journal, nothing is done and the answer is True.
    """
    folder, journal = staging.parent, staging / _JOURNAL
    if not journal.exists():  # no move had begun, or all were done
        return True
    with suppress(ValueError, TypeError):  # the journal was cut short, and then no move had begun
        entries = json.loads(journal.read_bytes())
        for number, (name, was_there, digest) in enumerate(entries):
            target, before = folder / name, staging / f"was{number}"
            if Path(name).anchor or ".." in Path(name).parts or _digest(target) not in (None, digest):
                continue
            if os.path.lexists(before):
                before.replace(target)
            elif not was_there and not target.is_dir():
                target.unlink(missing_ok=True)
                _remove_empty(folder, [name])
    return not any(staging.glob("was*"))


def _remove_empty(folder: Path, names: Iterable[str]) -> None:
    """Remove the subfolders on the way to the named files, as far as they are empty."""
    for name in names:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError, ValueError):
                (folder / parent).rmdir()


def _undo(moves: list[tuple[Path, Path]], staging: Path) -> None:
    """Move each file back, the last first, and delete the staging folder.

    Each move is (path now, path before). If one fails, the folder is kept, and an error says where it is.
    """
    for now, before in reversed(moves):
        try:
            now.replace(before)
        except OSError as error:
            raise SymadjError(
                f"{staging.parent}: writing failed, and {before.name} could not be put back "
                f"({error.strerror}). The earlier files are kept in {staging}."
            ) from None
    with suppress(OSError, ValueError):
        shutil.rmtree(staging)
