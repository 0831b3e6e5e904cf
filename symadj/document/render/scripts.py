"""This module lets LuaLaTeX set words in scripts that TeX's standard fonts lack, in a font that has them.

The font is chosen when the page is compiled, so the same LaTeX serves on any machine and under pdfLaTeX.
"""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Script:
    tag: str  # OpenType's
    run: str  # a pattern for what is set in one piece
    fonts: tuple[str, ...]  # of Linux, Windows and macOS; the first that has every letter is taken
    is_right_to_left: bool = False


def _phrase(letters: str) -> str:
    """Return a pattern for one or more words of these letters.

    The words stay together, since their order too runs from right to left.
    """
    return f"[{letters}][{letters}\u200c]*(?:[ -][{letters}][{letters}\u200c]*)*"


_EUROPEAN = ("CMU Serif", "Noto Serif", "Liberation Serif", "Times New Roman", "DejaVu Serif", "FreeSerif")
_WIDE = ("DejaVu Sans", "FreeSerif", "Arial", "Arial Unicode MS")
_EAST_ASIAN = (
    *("Noto Serif CJK SC", "Noto Sans CJK SC", "FandolSong", "Harano Aji Mincho", "WenQuanYi Zen Hei"),
    *("Droid Sans Fallback", "SimSun", "Yu Gothic", "Songti SC", "Arial Unicode MS"),
)
_KOREAN = ("Noto Serif CJK KR", "Noto Sans CJK KR", "NanumMyeongjo", "Malgun Gothic", "AppleMyungjo")
_GREEK = "\u0386\u0388-\u03ce\u1f00-\u1fbc\u1fc2-\u1fcc\u1fd0-\u1fdb\u1fe0-\u1fec\u1ff2-\u1ffc"

SCRIPTS = (
    Script("cyrl", "[\u0400-\u052f]+", _EUROPEAN),
    # Away from a Greek word, one or two letters are a symbol, such as Δα.
    Script("grek", rf"(?:[{_GREEK}]{{1,2}}\.? )?[{_GREEK}]{{3,}}(?: [{_GREEK}]{{1,2}}\b)?", _EUROPEAN),
    Script("armn", "[\u0531-\u0587]+", ("Noto Serif Armenian", "Sylfaen", *_WIDE)),
    Script("geor", "[\u10a0-\u10ff]+", ("Noto Serif Georgian", "Sylfaen", *_WIDE)),
    Script("hebr", _phrase("\u0591-\u05f4"), ("Noto Serif Hebrew", *_WIDE), True),
    Script("arab", _phrase("\u0620-\u065f\u066e-\u06d5"), ("Amiri", "Noto Naskh Arabic", *_WIDE), True),
    Script("deva", "[\u0900-\u097f]+", ("Noto Serif Devanagari", "Nirmala UI", "Lohit Devanagari", *_WIDE)),
    Script("hani", "[\u3001-\u30ff\u3400-\u9fff]+", _EAST_ASIAN),
    Script("hang", "[\uac00-\ud7a3]+", (*_KOREAN, *_EAST_ASIAN)),
)
RUNS = re.compile("|".join(f"(?P<{script.tag}>{script.run})" for script in SCRIPTS))
IN_OWN_SCRIPT = r"\symadjscript{"

# \symadjscript{tag}{word}{stand-in}
_MACRO = r"""\makeatletter
\protected\def\symadjscript#1#2#3{\leavevmode\begingroup\def\symadj@found{0}%
  \ifdefined\directlua\suppressfontnotfounderror=1
    \edef\symadj@fonts{\@nameuse{symadj@fonts@#1}}%
    \edef\symadj@style{\if b\expandafter\@car\f@series\@nil/B\fi}%
    \@for\symadj@name:=\symadj@fonts\do{\if0\symadj@found
      \font\symadj@font="\symadj@name\symadj@style:mode=harf;script=#1" at \f@size pt\relax
      \ifx\symadj@font\nullfont\else\def\symadj@found{1}%
        \@tfor\symadj@letter:=#2\do{%
          \iffontchar\symadj@font\expandafter`\symadj@letter\else\def\symadj@found{0}\fi}%
      \fi\fi}%
  \fi
  \if1\symadj@found\symadj@font\@nameuse{symadj@way@#1}#2\else#3\fi\endgroup}"""


def script_macros(body: str) -> str:
    """Return the macros that the LaTeX `body` needs for its words in other scripts, or "" if it has none."""
    lines = []
    for script in SCRIPTS:
        if f"{IN_OWN_SCRIPT}{script.tag}}}" in body:
            lines.append(rf"\@namedef{{symadj@fonts@{script.tag}}}{{{','.join(script.fonts)}}}")
            if script.is_right_to_left:
                lines.append(rf"\@namedef{{symadj@way@{script.tag}}}{{\textdir TRT\relax}}")
    return "\n".join([_MACRO, *lines, r"\makeatother"]) if lines else ""
