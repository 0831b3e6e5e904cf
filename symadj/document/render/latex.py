"""This module renders documents as LaTeX, whole or as a fragment."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress

from symadj.document.blocks import (
    Block,
    Display,
    DisplayedMath,
    Document,
    Dots,
    Figure,
    Heading,
    Inline,
    Items,
    Label,
    MarkupBlock,
    Masthead,
    Math,
    Paragraph,
    PartOpening,
    Picture,
    Quote,
    Room,
    Stroke,
    Subheading,
    Table,
    Verbatim,
    all_blocks,
    unstyled,
)
from symadj.document.captions import full_caption
from symadj.document.language import language
from symadj.document.math_commands import OF_AMSSYMB
from symadj.document.measure import LINE, height, width
from symadj.document.pictures import drawn_size, for_paper, picture_name
from symadj.document.render.latex_text import escaped, inline_latex
from symadj.document.render.lines import TALLEST_DISPLAY, Line, in_columns
from symadj.document.render.scripts import script_macros
from symadj.document.render.unicode_math import inline_text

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
\setlength{\parskip}{0.8ex}
\setlength{\emergencystretch}{4em}
\clubpenalty=10000 \widowpenalty=10000
\frenchspacing
\raggedbottom"""

# Lines are broken by estimate; \symadjfit shrinks one that is still too wide, as on narrower paper.
# After a short line TeX leaves no space above a display, which suits only one of a single line.
_MACROS = r"""\ifdefined\symadjbox\else\newsavebox\symadjbox\fi
\providecommand{\symadjfit}[2]{\sbox\symadjbox{#2}%
  \ifdim\ifdefined\resizebox\wd\symadjbox\else0pt\fi>\dimexpr\linewidth-#1\relax
    \resizebox{\dimexpr\linewidth-#1\relax}{!}{\usebox\symadjbox}\else\usebox\symadjbox\fi}
\providecommand{\symadjmath}[1]{\abovedisplayshortskip=8pt plus 2pt\belowdisplayshortskip=8pt plus 2pt
  \symadjfit{3.6em}{\jot=5pt\def\arraystretch{1.2}$\displaystyle#1$}}
\providecommand{\symadjquote}{\texttt{\char34}}
\setcounter{MaxMatrixCols}{20}"""
_MATRIX = re.compile(r"\\begin\{bmatrix\}.*?\\end\{bmatrix\}")
_RULE = (
    r"\noalign{\vskip2pt}\hline\noalign{\vskip4pt}"  # clear of subscripts above, and of bars and hats below
)
_AROUND_TABLE = r"\par\addvspace{2.2ex plus 0.5ex}"
_TALLEST_TABLE = 30  # rows
_TALLEST_PART = 19  # of a longer table; two fill a page
_ROOM_LINE = 5  # mm
_LINE_WIDTH, _TALLEST_DRAWING = 160, 120  # mm
_LINE_CHARACTERS = 90  # in a table
_BULLETS = (r"\textbullet", "--")
_NEEDS_AMSSYMB = re.compile(f"(?:{'|'.join(map(re.escape, OF_AMSSYMB))})(?![A-Za-z])")
_ANCHORS = {"start": ",left", "middle": "", "end": ",right"}


def pictures_of(documents: Sequence[Document]) -> dict[str, bytes]:
    """Map the name of each picture file that the documents' LaTeX needs beside it to the file's bytes.

    SVG and TikZ pictures are converted for that, which raises an error if it fails.
    """
    blocks = all_blocks(block for document in documents for block in document.blocks)
    pictures = [for_paper(block) for block in blocks if isinstance(block, Picture)]
    return {picture_name(picture): picture.content for picture in pictures}


def as_latex(documents: Sequence[Document], fragment: bool = False, preamble: str | None = None) -> str:
    r"""Return the documents as one LaTeX file or, as a `fragment`, only its macros and body.

    A `preamble` with a \documentclass replaces the usual one; any other is added to it.
    """
    has_figure = any(isinstance(block, Figure) for document in documents for block in document.blocks)
    packages = "amsmath,graphicx,tikz" if has_figure else "amsmath,graphicx"
    body = "\n\n".join(
        part for place, document in enumerate(documents) for part in _document(document, place)
    )
    packages += ",amssymb" if _NEEDS_AMSSYMB.search(body) else ""
    macros = "\n".join(filter(None, [_MACROS, script_macros(body)]))
    if fragment:
        return f"% Needs \\usepackage{{{packages}}}\n{macros}\n\n{body}\n"
    custom = (preamble or "").split(r"\begin{document}")[0].strip()
    usual = _PREAMBLE.replace("BABEL", language(documents[0].language).babel)
    needed = f"\\usepackage{{{packages}}}"
    opening = [custom, needed] if r"\documentclass" in custom else [usual, needed, custom]
    return "\n".join(
        filter(None, [*opening, macros, r"\begin{document}", "\n" + body + "\n", "\\end{document}\n"])
    )


def _document(document: Document, place: int) -> Iterator[str]:
    """Yield the LaTeX of a document's titles and body.

    `place` is its index: the first needs no page break.
    """
    if document.starts_page and place:
        has_masthead = bool(document.blocks) and isinstance(document.blocks[0], Masthead)
        yield r"\clearpage\setcounter{page}{1}" if has_masthead else r"\clearpage"
    if document.subtitle:
        line = (
            rf"\hfill {escaped(document.name_line)}: \rule[-2pt]{{7cm}}{{0.4pt}}"
            if document.name_line
            else ""
        )
        yield rf"\noindent\textbf{{{escaped(document.subtitle)}}}{line}\par\nopagebreak"
    if document.title:
        yield rf"\section*{{\raggedright {escaped(document.title)}}}"
    yield _blocks(document.blocks)


def _blocks(blocks: Sequence[Block], depth: int = 0) -> str:
    """Return the LaTeX of blocks that stand inside `depth` lists."""
    # No blank line before a display: it would add space, and let the page end after the sentence.
    return "".join(
        ("\n" if isinstance(block, Display | DisplayedMath) else "\n\n") + _block(block, depth)
        for block in blocks
    ).strip()


def _block(block: Block, depth: int) -> str:
    match block:
        case Heading(text):
            return rf"\subsection*{{\raggedright\normalsize {escaped(text)}}}"
        case Paragraph(content, lead):
            return (rf"\textbf{{{escaped(lead)}}} " if lead else "") + inline_latex(_tied(content))
        case Masthead():
            return _masthead(block)
        case PartOpening():
            return _part_opening(block)
        case Room(height):
            # The room may be split between pages, but none of it is lost at a break.
            lines = max(round(height / _ROOM_LINE), 1)
            return "\n".join([rf"\par\nointerlineskip\hbox{{\rule{{0pt}}{{{_ROOM_LINE}mm}}}}"] * lines)
        case Display():
            return _equations(block)
        case Table():
            return _table(block)
        case Figure():
            return _figure(block)
        case Picture():
            return _picture(block)
    return _markup_block(block, depth)


def _markup_block(block: MarkupBlock, depth: int) -> str:
    match block:
        case Subheading(content, level):
            shape = r"\bfseries\boldmath" if level < 3 else r"\itshape"
            return rf"\par\addvspace{{1.5ex}}\noindent{{{shape} {inline_latex(content)}}}\par\nopagebreak"
        case DisplayedMath(latex, tag):
            number = rf"\tag{{{tag}}}" if tag else ""
            return f"\\begin{{equation*}}{number}\n\\symadjmath{{{latex}}}\n\\end{{equation*}}"
        case Items(entries, start):
            labels = (_BULLETS[depth % 2] if start is None else f"{start + n}." for n in range(len(entries)))
            return _list([*zip(labels, entries, strict=True)], "", depth)
        case Quote(blocks):
            return _list([("", blocks)], r"\rightmargin=2em", depth)
        case Verbatim(text):
            lines = (rf"\mbox{{}}{escaped(line.replace(' ', chr(0xA0)))}\par" for line in text.split("\n"))
            return "\n".join(
                [r"\par\medskip{\parskip=0pt\parindent=0pt\raggedright\ttfamily\small", *lines, "}"]
            )
    return r"\par\noindent\rule[0.5ex]{\linewidth}{0.4pt}\par"


def _list(entries: Sequence[tuple[str, Sequence[Block]]], settings: str, depth: int) -> str:
    """Return the LaTeX of a list, whose `entries` are each a label and its blocks.

    `settings` is LaTeX that overrides the spacing, and `depth` counts the lists around this one. Unlike
    itemize, it is the same under any language.
    """
    spacing = (
        r"\leftmargin=2em\labelwidth=1.5em\labelsep=0.5em\topsep=0pt\partopsep=0pt\itemsep=0pt\parsep=0.4ex"
    )
    items = (rf"\item[{label}]\leavevmode {_blocks(blocks, depth + 1)}" for label, blocks in entries)
    return "\n".join([rf"\begin{{list}}{{}}{{{spacing}{settings}}}", *items, r"\end{list}"])


def _picture(block: Picture) -> str:
    """Return the LaTeX of a picture above its caption, as wide as its share of the line if it has one.

    Otherwise a drawing keeps its size if that fits, and so do its letters.
    """
    size, name = r"width=0.7\linewidth,height=0.28\textheight", picture_name(for_paper(block))
    if block.share:
        size = rf"width={block.share:.3f}\linewidth,height=0.8\textheight"
    elif drawn := drawn_size(block):
        size = f"width={min(drawn[0], _LINE_WIDTH):.1f}mm,height={_TALLEST_DRAWING}mm"
        return _over_caption(
            [rf"\symadjfit{{0pt}}{{\includegraphics[{size},keepaspectratio]{{{name}}}}}"], block
        )
    return _over_caption([rf"\includegraphics[{size},keepaspectratio]{{{name}}}"], block)


def _masthead(block: Masthead) -> str:
    """Return the LaTeX of a sheet's head: course and date, a rule, the title, the name line and the total."""
    rows = []
    if block.lines or block.date:
        left = r"\par ".join(map(escaped, block.lines))
        rows.append(
            rf"\noindent\parbox[b]{{0.7\linewidth}}{{\raggedright\strut {left}\strut}}\hfill"
            rf"\parbox[b]{{0.28\linewidth}}{{\raggedleft\strut {escaped(block.date)}\strut}}"
            r"\par\vskip0.5ex\hrule"
        )
    if block.title:
        rows.append(rf"\par\addvspace{{2.5ex}}{{\centering\LARGE\bfseries {escaped(block.title)}\par}}")
    if block.subtitle:
        rows.append(rf"\par\addvspace{{1ex}}{{\centering\large\bfseries {escaped(block.subtitle)}\par}}")
    if block.name_line or block.total:
        line = rf"{escaped(block.name_line)}: \rule[-2pt]{{7cm}}{{0.4pt}}" if block.name_line else ""
        rows.append(rf"\par\addvspace{{3ex}}\noindent {line}\hfill {escaped(block.total)}\par")
    return "\n".join(rows)


def _part_opening(block: PartOpening) -> str:
    """Return the LaTeX of a part's first paragraph, with its letter hanging and its points at the right."""
    rule = r"\penalty-200\hrule\nobreak\vskip1ex\nobreak" if block.is_ruled else ""
    label = rf"\hangindent=1.8em\noindent\makebox[1.8em][l]{{\textbf{{{escaped(block.label)}}}}}"
    label = label if block.label else r"\noindent "
    points = (
        rf"{{\unskip\nobreak\hfil\penalty50\hskip1em\hbox{{}}\nobreak\hfil\mbox{{({escaped(block.points)})}}"
    )
    ending = r"\parfillskip=0pt\par}" + (
        r"\nobreak\vskip1.5ex\csname @afterheading\endcsname" if block.is_ruled else ""
    )
    space = "3ex" if block.is_ruled else "1ex"
    return rf"\par\addvspace{{{space}}}{rule}{label}{inline_latex(block.content)}{points}{ending}"


def _tied(content: Inline) -> Inline:
    """Return the content with a no-break space before a last formula that a colon or a full stop follows.

    The formula is then not left alone on the last line. Content that ends otherwise is returned unchanged.
    """
    match content:
        case (*start, str(words), Math() as formula, ":" | "." as stop) if words.endswith(" "):
            return (*start, words[:-1] + "\u00a0", formula, stop)
    return content


def _over_caption(lines: Sequence[str], block: Figure | Picture) -> str:
    """Return the LaTeX `lines` centred above the block's caption, in a box that stays on one page."""
    caption = rf"\par\smallskip{{\small {inline_latex(full_caption(block))}\par}}"
    opening = r"\begin{center}\begin{minipage}{\linewidth}\centering\vspace*{1ex}"
    return "\n".join(filter(None, [opening, *lines, caption, r"\end{minipage}\end{center}"]))


def _equations(block: Display) -> str:
    """Return the LaTeX of a display. A long one is set in parts, between which a page may end."""
    parts: list[list[list[Line]]] = [[]]
    used = 0.0
    for line in in_columns(block.rows, width, LINE):
        tall = height(line[0][0] + line[0][1])
        if parts[-1] and used + tall > TALLEST_DISPLAY:
            parts.append([])
            used = 0.0
        parts[-1].append(line)
        used += tall
    displays = []
    for part in parts:
        body = _with_rows_spread(aligned(part))
        if len(parts) > 1 and part is parts[0]:
            body = body.replace(r"\begin{aligned}", r"\begin{aligned}[t]", 1)
        name, tag = ("equation", rf"\tag{{{block.tag}}}") if part is parts[0] else ("equation*", "")
        displays.append(f"\\begin{{{name}}}{tag}\n\\symadjmath{{{body}}}\n\\end{{{name}}}")
    return "\n".join(displays)


def aligned(lines: Sequence[Sequence[Line]]) -> str:
    """Return lines of one or more equations as an aligned environment. A single equation needs none."""
    if len(lines) == 1 == len(lines[0]):
        return " ".join(lines[0][0])
    joined = (r" &\qquad ".join(f"{left} &{right}" for left, right in line) for line in lines)
    # The empty group keeps a leading [ from being read as an option.
    return (
        "\\begin{aligned}\n"
        + " \\\\\n".join("{}" + line if line.startswith("[") else line for line in joined)
        + "\n\\end{aligned}"
    )


def _with_rows_spread(latex: str) -> str:
    """Return the LaTeX with more space between the rows of all its matrices, if any of them holds a fraction.

    Rows of fractions would touch, and the matrices beside them must keep step.
    """
    if not any(r"\frac" in matrix for matrix in _MATRIX.findall(latex)):
        return latex
    return _MATRIX.sub(lambda matrix: matrix[0].replace(r" \\ ", r" \\[4pt] "), latex)


def _table(block: Table) -> str:
    """Return the LaTeX of a table. A long one is set in parts, of which each repeats the header."""
    columns = _wrapping_columns(block) if block.alignment else block.columns
    count = 1 if len(block.rows) <= _TALLEST_TABLE else -(-len(block.rows) // _TALLEST_PART)
    size = -(-len(block.rows) // count) or 1
    tables = []
    for first in range(0, len(block.rows) or 1, size):
        head, *rows = (
            " & ".join(map(inline_latex, row)) + r" \\"
            for row in (block.header, *block.rows[first : first + size])
        )
        lines = [
            rf"\begin{{tabular}}{{{columns}}}",
            _RULE,
            head,
            _RULE,
            *rows,
            r"\noalign{\vskip2pt}\hline",
            r"\end{tabular}",
        ]
        stretch = 1.45 if any(r"\frac" in row for row in rows) else 1.15
        caption = inline_latex(full_caption(block)) if first == 0 else ""
        opening = [
            rf"{_AROUND_TABLE}\noindent\begin{{minipage}}{{\linewidth}}\centering\small",
            rf"{caption}\par\smallskip" if caption else "",
            rf"\def\arraystretch{{{stretch}}}\symadjfit{{0pt}}{{%",
        ]
        tables.append("\n".join(filter(None, [*opening, *lines])) + r"}\end{minipage}")
    return "\\nopagebreak" + "\n".join(tables) + _AROUND_TABLE


def _wrapping_columns(block: Table) -> str:
    """Return the LaTeX column specification of a user's table.

    If the table is too wide, the columns with sentences wrap, and share the room that the others leave.
    """
    columns = list(zip(block.header, *block.rows, strict=True))
    lengths = [max(len(inline_text(cell)) for cell in column) + 3 for column in columns]
    wordy = [
        max(sum(len(part) for part in unstyled(cell) if isinstance(part, str)) for cell in column) > 24
        for column in columns
    ]
    if sum(lengths) <= _LINE_CHARACTERS or not any(wordy):
        return block.columns
    wrapped = sum(compress(lengths, wordy))
    room = max(1 - (sum(lengths) - wrapped + 3 * sum(wordy)) / _LINE_CHARACTERS, 0.4)
    return "".join(
        rf"p{{{max(room * length / wrapped, 0.15):.2f}\linewidth}}" if wraps else side
        for side, length, wraps in zip(block.columns, lengths, wordy, strict=True)
    )


def _figure(figure: Figure) -> str:
    fills = {shape.fill for shape in figure.shapes if isinstance(shape, Stroke) and shape.fill}
    colours = sorted({shape.colour for shape in figure.shapes} | fills)
    lines = [
        *(rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}%" for colour in colours),
        r"\symadjfit{0pt}{\begin{tikzpicture}[x=1mm,y=1mm,line join=round]",
        rf"\useasboundingbox (0,0) rectangle ({figure.width:.1f},{figure.height:.1f});",
        *map(_shape, figure.shapes),
        r"\end{tikzpicture}}",
    ]
    return _over_caption(lines, figure)


def _shape(shape: Stroke | Dots | Label) -> str:
    r"""Return a stroke, dots or a label in PGF's own commands.

    TeX runs them several times as fast as TikZ's \draw and \node.
    """
    colour = rf"\color{{c{shape.colour}}}"
    if isinstance(shape, Label):
        place = f"at=\\pgfqpoint{{{shape.x:.2f}mm}}{{{shape.y:.2f}mm}}{_ANCHORS[shape.anchor]}"
        turn = ",rotate=90" if shape.is_upright else ""
        return rf"\pgftext[{place}{turn}]{{\footnotesize{colour}{inline_latex(shape.content)}}}"
    places = [f"{{{x:.2f}mm}}{{{y:.2f}mm}}" for x, y in shape.points]
    style = rf"\pgfsetstrokecolor{{c{shape.colour}}}"
    if isinstance(shape, Dots):
        style += rf"\pgfsetroundcap\pgfsetlinewidth{{{2 * shape.radius}mm}}"
        paths = [rf"\pgfpathqmoveto{place}\pgfpathqlineto{place}\pgfusepathqstroke" for place in places]
    else:
        style += rf"\pgfsetlinewidth{{{shape.width}mm}}"
        style += r"\pgfsetdash{{3pt}{3pt}}{0pt}" if shape.is_dashed else ""
        style += rf"\pgfsetfillcolor{{c{shape.fill}}}" if shape.fill else ""
        ending = r"\pgfusepathqfillstroke" if shape.fill else r"\pgfusepathqstroke"
        paths = [r"\pgfpathqmoveto" + r"\pgfpathqlineto".join(places) + ending]
    return rf"\begin{{pgfscope}}{style}" + "\n".join(paths) + r"\end{pgfscope}"
