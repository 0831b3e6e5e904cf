"""This module sends a result to its file or the console, in the format and style that were asked for."""

import sys
from pathlib import Path
from typing import Any

from symadj import limits
from symadj.cli.console import emit, encoding_of, show, tell
from symadj.document.printable import Printable, rendered
from symadj.errors import SymadjError, at
from symadj.files.output import refuse_overwriting
from symadj.files.text import read_text
from symadj.files.toml import read_toml


def read_style(preamble: Path | None, headings: Path | None) -> dict[str, Any]:
    """Read the files of --preamble and --headings, and return their contents as keyword arguments.

    A file that cannot be read raises an error that names it.
    """
    with at(preamble):
        preamble_text = preamble and read_text(preamble, limits.PROBLEM_FILE_BYTES)
    with at(headings):
        table = read_toml(headings) if headings else {}
    return {"preamble": preamble_text, "headings": table.get("headings", table)}


def deliver(
    result: Printable,
    output: Path | None,
    format: str | None,
    lang: str,
    fragment: bool = False,
    preamble: Path | None = None,
    headings: Path | None = None,
) -> None:
    """Save the result to `output`, or else write it to standard output, as text unless `format` is given.

    It refuses to overwrite the `preamble` or `headings`, and to send a PDF to a terminal. It warns if LaTeX
    on standard output needs a picture file.
    """
    style = read_style(preamble, headings)
    if output:
        refuse_overwriting(output, filter(None, [preamble, headings]))
        result.save(output, lang, format=format, fragment=fragment, **style)
        return
    if format == "pdf" and sys.stdout.isatty():
        raise SymadjError("a PDF cannot be shown in a terminal. Name a file: -o page.pdf.")
    content, pictures = rendered(
        result, format or "text", lang, fragment, **style, encoding=encoding_of(sys.stdout)
    )
    if isinstance(content, str) and format in (None, "text"):
        show(content)
    else:
        emit(content)
    if pictures:
        tell("warning: the LaTeX needs a picture beside it. Use -o, which writes both.")
