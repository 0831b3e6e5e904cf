"""This module runs a .py problem file, which is a program and has the user's rights."""

import contextlib
import re
import sys
import traceback
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from symadj import limits
from symadj.errors import SymadjError
from symadj.files.text import read_text

# While a file runs, this is its folder, in which its pictures are looked for.
script_folder: ContextVar[Path | None] = ContextVar("script_folder", default=None)


def run_script(path: Path) -> dict[str, Any]:
    """Run a Python file, and return its global names. Any failure becomes an error that names the line.

    What the file prints goes to standard error, so that it cannot spoil the output.
    """
    source, folder = read_text(path, limits.PROBLEM_FILE_BYTES), str(path.resolve().parent)
    names: dict[str, Any] = {"__name__": "symadj_problem", "__file__": str(path)}
    sys.path.insert(0, folder)
    running = script_folder.set(Path(folder))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            exec(compile(source, str(path), "exec"), names)
    except SyntaxError as error:
        raise SymadjError(f"line {error.lineno}: {error.msg}. Correct the Python there.") from None
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        kind = "" if isinstance(error, SymadjError) else f"{type(error).__name__}: "
        is_numeric = re.search("convert expression to float|loop of ufunc", str(error))
        remedy = ". On symbols, use SymPy's functions, such as sympy.sin." if is_numeric else ""
        raise SymadjError(f"line {lines[-1] if lines else 1}: {kind}{error}{remedy}") from None
    finally:
        sys.path.remove(folder)
        script_folder.reset(running)
    return names
