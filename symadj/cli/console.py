"""This module writes to standard output and standard error, whatever the console's encoding."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from symadj.document.render.spelling import for_encoding


def encoding_of(stream: TextIO) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def show(text: str) -> None:
    """Write text to standard output, with stand-ins for the characters that its encoding lacks."""
    sys.stdout.write(for_encoding(encoding_of(sys.stdout))(text))
    sys.stdout.flush()  # a full disk must fail here, where it can be reported


def emit(content: str | bytes) -> None:
    """Write a file's content to standard output. Text goes as UTF-8, whatever the console's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(content.encode() if isinstance(content, str) else content)
    sys.stdout.buffer.flush()


def tell(message: str) -> None:
    """Write a line to standard error, with stand-ins for the characters that its encoding lacks."""
    sys.stderr.write(for_encoding(encoding_of(sys.stderr))(message) + "\n")


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that shows progress on standard error.

    A terminal gets a bar, and any other stream a line at every 50th step.
    """

    def now_and_then(done: int, total: int) -> None:
        if done % 50 == 0 and done < total:
            tell(f"{description}: {done} of {total - 1}")

    if not sys.stderr.isatty():
        yield now_and_then
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
