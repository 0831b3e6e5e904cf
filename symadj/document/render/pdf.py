"""This module compiles LaTeX to PDF with the user's TeX.

TeX runs in a folder of its own, with a time limit and without shell escape.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from symadj import limits
from symadj.document.render.scripts import IN_OWN_SCRIPT
from symadj.errors import SymadjError


def tex_engine(source: str = "") -> str | None:
    """Return the path of the first installed TeX engine that can compile `source`, or else None."""
    wants_unicode = re.search(r"\\usepackage(\[[^]]*\])?\{[^}]*(fontspec|unicode-math)", source)
    engines = ("lualatex", "xelatex") if wants_unicode else ("pdflatex", "lualatex", "xelatex")
    return next(filter(None, map(shutil.which, engines)), None)


def _engine_for_scripts(source: str) -> str | None:
    """Return the path of LuaLaTeX if the page has words in another script and nothing ties it to pdfLaTeX.

    Otherwise, or if LuaLaTeX is not fully installed, return None.
    """
    for_any_engine = re.sub(r"(?s)\\ifPDFTeX.*?\\(fi|else)\b", "", source)
    if IN_OWN_SCRIPT not in source or re.search(r"\\usepackage.*(fontenc|inputenc)", for_any_engine):
        return None
    engine, finder = shutil.which("lualatex"), shutil.which("kpsewhich")
    if not engine or not finder:
        return None
    # Without its font loader, which some systems pack apart, LuaLaTeX would drop even č.
    loader = subprocess.run(
        [finder, "luaotfload.sty"], capture_output=True, timeout=limits.TEX_SECONDS, check=False
    )
    return None if loader.returncode else engine


def as_pdf(source: str, pictures: Mapping[str, bytes]) -> bytes:
    """Compile LaTeX, with its picture files beside it, and return the PDF.

    `pictures` maps file names to their bytes. An error is raised if TeX is missing, fails or takes too long.
    """
    engine = tex_engine(source)
    if engine is None:
        raise SymadjError(
            "a PDF needs TeX, and pdflatex was not found. Install TeX Live (Debian and Ubuntu: apt install "
            "texlive-latex-recommended texlive-pictures lmodern), MacTeX or MiKTeX. HTML needs no TeX: "
            "write to a file that ends in .html."
        )
    with suppress(SymadjError, OSError, subprocess.TimeoutExpired):  # the usual engine then has its turn
        if (better := _engine_for_scripts(source)) and better != engine:
            return _compiled(better, source, pictures)
    try:
        return _compiled(engine, source, pictures)
    except OSError as error:
        raise SymadjError(
            f"TeX could not be run in a temporary folder ({error}). Write a .tex file, and compile that."
        ) from None


def as_confined_pdf(source: str) -> bytes:
    """Compile a user's picture, for which TeX may read only its own packages, and return the PDF.

    An error is raised if TeX is missing, fails or takes too long.
    """
    try:
        return _compiled(tex_engine() or "pdflatex", source, {}, is_confined=True)
    except OSError as error:
        raise SymadjError(f"TeX could not be run ({error}). Give the picture as PDF.") from None


def _compiled(engine: str, source: str, pictures: Mapping[str, bytes], is_confined: bool = False) -> bytes:
    """Run the TeX `engine` on the source in a temporary folder, and return the PDF.

    A SymadjError is raised if TeX fails or takes too long. With `is_confined`, it may read only its own
    packages, and has a picture's time limit.
    """
    with tempfile.TemporaryDirectory(prefix="symadj-") as name:
        folder = Path(name)
        for file, content in {**pictures, "page.tex": source.encode()}.items():
            (folder / file).write_bytes(content)
        # The working folder is searched too, for the files that a user's preamble loads.
        search = os.pathsep.join([".", os.environ.get("TEXINPUTS", ""), str(Path.cwd())])
        reading = {"openin_any": "p"} if is_confined else {"TEXINPUTS": search}
        seconds = limits.PICTURE_SECONDS if is_confined else limits.TEX_SECONDS
        command = [engine, "-no-shell-escape", "-interaction=batchmode", "-halt-on-error", "page.tex"]
        try:
            run = subprocess.run(
                command,
                cwd=folder,
                env={**os.environ, **reading, "openout_any": "p"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise SymadjError(
                f"TeX did not finish within the limit of {seconds} s. "
                + (
                    "Check the picture's loops."
                    if is_confined
                    else "Check the preamble, or write a .tex file and compile it yourself."
                )
            ) from None
        if run.returncode or not (folder / "page.pdf").exists():
            raise _failure(folder / "page.log", is_confined)
        return (folder / "page.pdf").read_bytes()


def _failure(log: Path, is_picture: bool) -> SymadjError:
    """Return the error that quotes the first complaint in TeX's log.

    `is_picture` adds the line's number, and words the remedy for a picture instead of a page.
    """
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
    complaint = next(
        (" ".join(lines[i : i + 2]) for i, line in enumerate(lines) if line.startswith("!")), "no log"
    )
    if is_picture:
        line = next((f"line {found[1]}: " for text in lines if (found := re.match(r"l\.(\d+) ", text))), "")
        return SymadjError(f"{line}TeX stopped: {complaint.strip('! ')[:200]} Correct the picture.")
    return SymadjError(
        f"TeX stopped: {complaint.strip('! ')} Install the package or correct the preamble that it names, "
        "or write HTML, which needs no TeX."
    )
