"""Writing files whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from symadj._errors import SymadjError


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
        f"{target}: cannot be written ({error.strerror}). Close it in other programs, or choose another place."
    )
