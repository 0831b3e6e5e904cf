"""This module compiles a user's TikZ picture to a PDF file of the picture's size.

The picture is compiled alone, so its definitions never reach the page.
"""

import re
from functools import lru_cache

from symadj.document.render.pdf import as_confined_pdf, tex_engine
from symadj.errors import SymadjError, listed
from symadj.files.text import decoded

_PACKAGES = "tikz pgfplots tikz-3dplot tkz-euclide xcolor graphicx amsmath amssymb bm siunitx".split()
_SUPPLIED = ("inputenc", "fontenc", "lmodern", "babel")  # The frame stands in for these.
_REACHES_OUT = re.compile(
    r"\^\^|(?:\\|\\(?:begin|end)\s*\{\s*)(?:[A-Za-z]*(?:[iI]nput|[iI]nclude|[fF]ile|lua)[A-Za-z]*|open(?:in|out)"
    r"|read(?:line)?|write|immediate|catcode|csname|special|scantokens|makeatletter|ExplSyntaxOn|UseName"
    r"|RequirePackage|pdf[a-z]+|pgfimage|pgfdeclareimage|pgfplotstable[a-z]+)(?![A-Za-z])"
)
_PACKAGE = re.compile(r"\\usepackage\s*(?:\[[^\]]*\])?\s*\{([^{}]*)\}")
_IN_PREAMBLE = re.compile(rf"{_PACKAGE.pattern}|\\use(?:tikz|pgf|pgfplots)library\s*\{{[^{{}}]*\}}")
_CLASS = re.compile(r"\\documentclass\s*(?:\[[^\]]*\])?\s*\{[^{}]*\}")
# The user's text starts on the first line, so that TeX's line numbers are those of the file.
_OPENING = (
    r"\documentclass[11pt]{article}\usepackage{iftex}\ifPDFTeX\usepackage[T1]{fontenc}"
    r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\pdfinfoomitdate=1 \pdftrailerid{}\fi"
    r"\usepackage{amsmath,tikz}"
)
_BEGIN = r"\begin{document}\setbox0=\hbox\bgroup\ignorespaces "
_END = r"""
\unskip\unskip\egroup\hoffset=\dimexpr2pt-1in\relax\voffset=\hoffset
\ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth=\dimexpr\wd0+4pt\relax\pdfpageheight=\dimexpr\ht0+\dp0+4pt\relax
\shipout\box0 \end{document}
"""


def check_tikz(content: bytes) -> None:
    """Refuse a picture that reaches other files and, where TeX is installed, one that does not compile.

    A package that is not allowed is refused too.
    """
    _source(content)
    if tex_engine():
        tikz_as_pdf(content)


@lru_cache(maxsize=32)
def tikz_as_pdf(content: bytes) -> bytes:
    if not tex_engine():
        raise SymadjError(
            "a TikZ picture needs TeX, and pdflatex was not found. Install TeX, or give the picture as PDF."
        )
    return as_confined_pdf(_source(content))


def _source(content: bytes) -> str:
    """Return a whole document for a file that holds a bare picture, or a document with one.

    A command that can reach other files raises an error, as does a package that is not allowed.
    """
    text = re.sub(r"(\\.)|%.*", lambda found: found[1] or "%", decoded(content))
    if found := _REACHES_OUT.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise SymadjError(
            f"line {line}: {found[0]} is not allowed, since it can reach other files. Remove it, or compile "
            "the picture yourself and give its PDF."
        )
    text = _PACKAGE.sub(_known_packages, _CLASS.sub("", text.split(r"\end{document}")[0]))
    preamble, is_whole, body = text.rpartition(r"\begin{document}")
    if not is_whole:
        preamble = "".join(found[0] for found in _IN_PREAMBLE.finditer(body))
        body = _IN_PREAMBLE.sub("", body)
    return _OPENING + preamble + _BEGIN + body + _END


def _known_packages(found: re.Match[str]) -> str:
    names = [name for name in found[1].replace(",", " ").split() if name not in _SUPPLIED]
    if unknown := [name for name in names if name not in _PACKAGES]:
        raise SymadjError(
            f"it loads {listed(unknown)}, but may load only {listed(_PACKAGES)}. Compile the picture "
            "yourself, and give its PDF."
        )
    return found[0] if names else ""
