"""This module lists every file of a folder tree or a zip. A zip is read in memory, within limits.

It is never unpacked to the disk.
"""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath

from symadj import limits
from symadj.errors import SymadjError
from symadj.files.text import read_bytes

_LITTER = ("__macosx", "thumbs.db", "desktop.ini")  # what systems leave behind
_HAS_UTF8_NAME = 0x800


@dataclass(frozen=True)
class Member:
    """A member is one file of a folder or a zip. Its bytes are read only when `read` is called."""

    name: PurePosixPath  # within the folder or the zip
    read: Callable[[], bytes]
    time: float = 0.0
    path: Path | None = None  # on the disk


def members_of(path: Path) -> list[Member]:
    """Return the files of a folder tree or a zip, sorted by name, without hidden and system files.

    A file that is no zip gives a list of just itself. A path that does not exist is refused, and so are too
    many files.
    """
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise SymadjError("this is not a folder or a file. Check the path.")
    if path.is_dir():
        found = _in_folder(path, path)
    elif path.suffix.lower() == ".zip":
        found = _in_zip(path)
    else:
        return [
            Member(PurePosixPath(path.name), partial(read_bytes, path, limits.PROBLEM_FILE_BYTES), path=path)
        ]
    members = []
    for member in found:
        if not any(map(_is_litter, member.name.parts)):
            members.append(member)
        if len(members) > limits.COLLECTED_FILES:
            raise SymadjError(
                f"it has more than the limit of {limits.COLLECTED_FILES} files. Give one class at a time."
            )
    return sorted(members, key=lambda member: member.name)


def _is_litter(name: str) -> bool:
    """Tell whether the name is that of a hidden file, a lock file, or a file that a system left behind."""
    return (name.startswith((".", "~$")) and name != "..") or name.lower() in _LITTER


def _in_folder(folder: Path, top: Path) -> Iterator[Member]:
    """Yield the files in `folder` and below it, named relative to `top`.

    Links to folders are not followed. Hidden and system files are skipped. What is no ordinary file is
    yielded, but refuses to be read. A folder that cannot be listed is refused.
    """
    try:
        paths = [path for path in folder.iterdir() if not _is_litter(path.name)]
    except OSError as error:
        raise SymadjError(
            f"{folder.name} cannot be read ({error.strerror}). Check its permissions."
        ) from None
    for path in paths:
        name = PurePosixPath(path.relative_to(top).as_posix())
        if path.is_dir() and not path.is_symlink():
            yield from _in_folder(path, top)
        elif path.is_file():
            yield Member(
                name, partial(read_bytes, path, limits.PROBLEM_FILE_BYTES), path.stat().st_mtime, path
            )
        else:
            yield Member(name, partial(_refuse, "this is no ordinary file. Put the file itself here."))


def _refuse(reason: str) -> bytes:
    raise SymadjError(reason)


def _in_zip(path: Path) -> Iterator[Member]:
    """Yield the files of a zip. Refuse one that cannot be read, or that unpacks to more than the limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(path, limits.ZIP_BYTES)))
    except (OSError, zipfile.BadZipFile, NotImplementedError, ValueError):
        raise SymadjError("this cannot be read as a zip. Check the path, or download it again.") from None
    infos = [info for info in archive.infolist() if not info.is_dir()]
    unpacked = sum(min(info.file_size, limits.PROBLEM_FILE_BYTES) for info in infos)
    if unpacked > limits.ZIP_BYTES:
        raise SymadjError(f"it unpacks to more than the limit of {limits.ZIP_BYTES // 2**20} MiB. Split it.")
    for info in infos:
        name, time = info.filename, 0.0
        if not info.flag_bits & _HAS_UTF8_NAME:
            with suppress(UnicodeError):  # many programs write UTF-8 and do not say so
                name = name.encode("cp437").decode()
        with suppress(ValueError, OverflowError, OSError):
            time = datetime(*info.date_time).timestamp()
        yield Member(
            PurePosixPath(name.replace("\\", "/").lstrip("/")), partial(_unzipped, archive, info), time
        )


def _unzipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    """Return the bytes of one file of a zip. Refuse one that is too large, damaged or unusually packed."""
    if info.file_size > limits.PROBLEM_FILE_BYTES:
        raise SymadjError(
            f"the file is larger than the limit of {limits.PROBLEM_FILE_BYTES // 2**20} MiB. Split it."
        )
    # The others unpack without a bound.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise SymadjError("it is packed in an unusual way. Unpack the zip, and give the folder.")
    try:
        with archive.open(info) as file:
            return file.read(info.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, NotImplementedError):
        raise SymadjError("it is damaged or has a password. Unpack the zip, and give the folder.") from None
