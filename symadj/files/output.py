"""This module writes files whole or not at all, and never over an input or a read-only file."""

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from symadj.errors import SymadjError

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

    A file that is replaced keeps its mode, and a link keeps pointing to it.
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
    """Write the data to the new file `draft`, with the owner and mode of the `old` file that it will replace.

    Both are set before there is anything to read.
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


def replace_together(folder: Path, files: Mapping[str, bytes | None], inputs: Iterable[Path] = ()) -> None:
    """Write all the files into the folder, and delete those whose content is None.

    After a failure, the folder is left as it was. None of the `inputs` is overwritten.
    """
    sources = list(inputs)
    for name in files:
        refuse_overwriting(folder / name, sources)
    staging = _draft_in(folder)
    moves: list[tuple[Path, Path]] = []
    target = folder
    try:
        staging.mkdir(parents=True)
        for number, (name, content) in enumerate(files.items()):
            old = _status_if_replaceable(target := folder / name)
            if content is not None:
                _write_draft(staging / f"new{number}", content, old)
        for number, (name, content) in enumerate(files.items()):
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_file():
                moves.append((target.replace(staging / f"old{number}"), target))
            if content is not None:
                moves.append(((staging / f"new{number}").replace(target), staging / f"new{number}"))
    except BaseException as error:
        _undo(moves, staging)
        if isinstance(error, OSError | ValueError):
            raise unwritable(target, error) from None
        raise
    shutil.rmtree(staging, ignore_errors=True)


def _undo(moves: list[tuple[Path, Path]], staging: Path) -> None:
    """Move each file back, the last first, and delete the staging folder. Each move is (path now, path
    before).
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
