"""Writing files whole or not at all, and never over an input."""

import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from symadj.errors import SymadjError


def refuse_overwriting(target: Path, inputs: Iterable[Path]) -> None:
    if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
        raise SymadjError(f"{target}: this file is an input, so it is not overwritten. Choose another name.")


def write_whole(target: Path, content: str | bytes, inputs: Iterable[Path] = ()) -> None:
    refuse_overwriting(target, inputs)
    data = content.encode("utf-8") if isinstance(content, str) else content
    draft = target.parent / f".symadj-{uuid.uuid4().hex}"
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(target.resolve())
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def unwritable(target: Path, error: OSError) -> SymadjError:
    return SymadjError(
        f"{target}: cannot be written ({error.strerror}). Close it in other programs, or choose another "
        "place."
    )


def replace_together(folder: Path, files: Mapping[str, bytes | None], inputs: Iterable[Path] = ()) -> None:
    """Write all the files, and delete those that are None; or, on a failure, leave the folder as it was."""
    sources = list(inputs)
    for name in files:
        refuse_overwriting(folder / name, sources)
    staging = folder / f".symadj-{uuid.uuid4().hex}"
    moves: list[tuple[Path, Path]] = []
    target = folder
    try:
        staging.mkdir(parents=True)
        for number, content in enumerate(files.values()):
            if content is not None:
                (staging / f"new{number}").write_bytes(content)
        for number, (name, content) in enumerate(files.items()):
            target = folder / name
            target.parent.mkdir(exist_ok=True)
            if target.is_file():
                moves.append((target.replace(staging / f"old{number}"), target))
            if content is not None:
                moves.append(((staging / f"new{number}").replace(target), staging / f"new{number}"))
    except BaseException as error:
        for now, before in reversed(moves):
            now.replace(before)
        shutil.rmtree(staging, ignore_errors=True)
        if isinstance(error, OSError):
            raise unwritable(target, error) from None
        raise
    shutil.rmtree(staging, ignore_errors=True)
