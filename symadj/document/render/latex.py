"""Documents as LaTeX, whole or as a fragment."""

import hashlib
import re
from collections.abc import Iterator, Sequence

from symadj.document.blocks import (
    Block,
    Display,
    Document,
    Dots,
    Figure,
    Heading,
    Label,
    Paragraph,
    Picture,
    Stroke,
    Table,
)
from symadj.document.language import language
from symadj.document.measure import LINE, height, width
from symadj.document.render.latex_text import escaped, inline_latex
from symadj.document.render.lines import Line, in_columns

_PREAMBLE = r"""\documentclass[a4paper,11pt]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \usepackage[utf8]{inputenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\fi
\IfFileExists{BABEL.ldf}{\usepackage[BABEL]{babel}}{}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5ex}
\setlength{\emergencystretch}{4em}
\raggedbottom"""

# Lines are broken by estimate; \symadjfit shrinks one that is still too wide, as on narrower paper.
_MACROS = r"""\ifdefined\symadjbox\else\newsavebox\symadjbox\fi
\providecommand{\symadjfit}[2]{\sbox\symadjbox{#2}%
  \ifdim\ifdefined\resizebox\wd\symadjbox\else0pt\fi>\dimexpr\linewidth-#1\relax
    \resizebox{\dimexpr\linewidth-#1\relax}{!}{\usebox\symadjbox}\else\usebox\symadjbox\fi}
\providecommand{\symadjmath}[1]{\symadjfit{3.6em}{\jot=5pt\def\arraystretch{1.2}$\displaystyle#1$}}
\providecommand{\symadjquote}{\texttt{\char34}}
\setcounter{MaxMatrixCols}{20}"""
_TALLEST_DISPLAY = 16  # lines; a longer one is set in parts, between which a page may end
_TALLEST_TABLE = 30  # rows
_TALLEST_PART = 19  # of a longer table; two fill a page
_DOTS_IN_A_PATH = 50  # TeX slows down on a long path
_ANCHORS = {"start": "west", "middle": "center", "end": "east"}


def picture_name(picture: Picture) -> str:
    return f"picture-{hashlib.sha256(picture.content).hexdigest()[:10]}.{picture.ending}"


def pictures_of(documents: Sequence[Document]) -> dict[str, bytes]:
    """The files that the LaTeX needs beside it."""
    pictures = {block for document in documents for block in document.blocks if isinstance(block, Picture)}
    return {picture_name(picture): picture.content for picture in pictures}


def as_latex(documents: Sequence[Document], fragment: bool = False, preamble: str | None = None) -> str:
    """A `preamble` with a \\documentclass replaces the usual one; any other is added to it."""
    has_figure = any(isinstance(block, Figure) for document in documents for block in document.blocks)
    packages = "amsmath,graphicx,tikz" if has_figure else "amsmath,graphicx"
    body = "\n\n".join(
        part for place, document in enumerate(documents) for part in _document(document, place)
    )
    if fragment:
        return f"% Needs \\usepackage{{{packages}}}\n{_MACROS}\n\n{body}\n"
    own = (preamble or "").split(r"\begin{document}")[0].strip()
    usual = _PREAMBLE.replace("BABEL", language(documents[0].language).babel)
    needed = f"\\usepackage{{{packages}}}"
    opening = [own, needed] if r"\documentclass" in own else [usual, needed, own]
    return "\n".join(
        filter(None, [*opening, _MACROS, r"\begin{document}", "\n" + body + "\n", "\\end{document}\n"])
    )


def _document(document: Document, place: int) -> Iterator[str]:
    if document.starts_page and place:
        yield r"\clearpage"
    if document.subtitle:
        yield rf"\noindent\textbf{{{escaped(document.subtitle)}}}\par\nopagebreak"
    if document.title:
        yield rf"\section*{{\raggedright {escaped(document.title)}}}"
    # No blank line before a display: it would add space, and let the page end after the sentence.
    yield "".join(
        ("\n" if isinstance(block, Display) else "\n\n") + _block(block) for block in document.blocks
    ).strip()


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return rf"\subsection*{{\raggedright\normalsize {escaped(text)}}}"
        case Paragraph(content, lead):
            return (rf"\textbf{{{escaped(lead)}}} " if lead else "") + inline_latex(content)
        case Display():
            return _equations(block)
        case Table():
            return _table(block)
        case Figure():
            return _figure(block)
    size = r"width=0.7\linewidth,height=0.28\textheight,keepaspectratio"
    return rf"\begin{{center}}\includegraphics[{size}]{{{picture_name(block)}}}\end{{center}}"


def _equations(block: Display) -> str:
    parts: list[list[list[Line]]] = [[]]
    used = 0.0
    for line in in_columns(block.rows, width, LINE):
        tall = height(line[0][0] + line[0][1])
        if parts[-1] and used + tall > _TALLEST_DISPLAY:
            parts.append([])
            used = 0.0
        parts[-1].append(line)
        used += tall
    displays = []
    for part in parts:
        body = re.sub(r"\\begin\{bmatrix\}.*?\\end\{bmatrix\}", _roomy, aligned(part))
        name, tag = ("equation", rf"\tag{{{block.tag}}}") if part is parts[-1] else ("equation*", "")
        displays.append(f"\\begin{{{name}}}{tag}\n\\symadjmath{{{body}}}\n\\end{{{name}}}")
    return "\n".join(displays)


def aligned(lines: Sequence[Sequence[Line]]) -> str:
    if len(lines) == 1 == len(lines[0]):
        return " ".join(lines[0][0])
    joined = (r" &\qquad ".join(f"{left} &{right}" for left, right in line) for line in lines)
    # The empty group keeps a leading [ from being read as an option.
    return (
        "\\begin{aligned}\n"
        + " \\\\\n".join("{}" + line if line.startswith("[") else line for line in joined)
        + "\n\\end{aligned}"
    )


def _roomy(matrix: re.Match[str]) -> str:
    """Rows of fractions would touch."""
    return matrix[0].replace(r" \\ ", r" \\[4pt] ") if r"\frac" in matrix[0] else matrix[0]


def _table(block: Table) -> str:
    columns = "l" * block.text_columns + "r" * (len(block.header) - block.text_columns)
    count = 1 if len(block.rows) <= _TALLEST_TABLE else -(-len(block.rows) // _TALLEST_PART)
    size = -(-len(block.rows) // count)
    tables = []
    for first in range(0, len(block.rows), size):
        head, *rows = (
            " & ".join(map(inline_latex, row)) + r" \\"
            for row in (block.header, *block.rows[first : first + size])
        )
        lines = [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\hline",
            head,
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
        ]
        stretch = 1.45 if any(r"\frac" in row for row in rows) else 1.15
        tables.append(
            f"\\medskip\\centerline{{\\small\\def\\arraystretch{{{stretch}}}\\symadjfit{{0pt}}{{%\n"
            + "\n".join(lines)
            + "}}"
        )
    return "\\nopagebreak" + "\n".join(tables) + "\\medskip"


def _figure(figure: Figure) -> str:
    fills = {shape.fill for shape in figure.shapes if isinstance(shape, Stroke) and shape.fill}
    colours = sorted({shape.colour for shape in figure.shapes} | fills)
    lines = [
        r"\begin{center}\begin{minipage}{\linewidth}\centering",
        *(rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}%" for colour in colours),
        r"\symadjfit{0pt}{\begin{tikzpicture}[x=1mm,y=1mm,font=\footnotesize,inner sep=0pt,line join=round]",
        rf"\useasboundingbox (0,0) rectangle ({figure.width:.1f},{figure.height:.1f});",
        *map(_shape, figure.shapes),
        r"\end{tikzpicture}}\par\smallskip",
        rf"{{\small {inline_latex(figure.caption)}\par}}",
        r"\end{minipage}\end{center}",
    ]
    return "\n".join(filter(None, lines))


def _shape(shape: Stroke | Dots | Label) -> str:
    if isinstance(shape, Label):
        style = f"anchor={_ANCHORS[shape.anchor]},text=c{shape.colour}"
        if shape.is_upright:
            style += ",rotate=90"
        return rf"\node[{style}] at ({shape.x:.2f},{shape.y:.2f}) {{{inline_latex(shape.content)}}};"
    places = [f"({x:.2f},{y:.2f})" for x, y in shape.points]
    if isinstance(shape, Stroke):
        style = f"c{shape.colour},line width={shape.width}mm"
        if shape.is_dashed:
            style += ",dashed"
        if shape.fill:
            style += f",fill=c{shape.fill}"
        return rf"\draw[{style}] {'--'.join(places)};"
    style = f"c{shape.colour},line cap=round,line width={2 * shape.radius}mm"
    return "\n".join(
        rf"\draw[{style}] {' '.join(f'{place}--{place}' for place in places[i : i + _DOTS_IN_A_PATH])};"
        for i in range(0, len(places), _DOTS_IN_A_PATH)
    )
