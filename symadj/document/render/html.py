"""This module renders documents as HTML that needs no script and no network."""

import base64
import re
from collections.abc import Sequence
from functools import lru_cache

from symadj.document.blocks import (
    Block,
    Display,
    DisplayedMath,
    Document,
    Figure,
    Heading,
    Inline,
    Items,
    LineBreak,
    MarkupBlock,
    Masthead,
    Math,
    Paragraph,
    PartOpening,
    Picture,
    Quote,
    Room,
    Span,
    Subheading,
    Table,
    Verbatim,
    unstyled,
)
from symadj.document.captions import full_caption
from symadj.document.measure import LINE, height, width
from symadj.document.pictures import drawn_size, for_screen
from symadj.document.render.lines import TALLEST_DISPLAY, in_columns
from symadj.document.render.mathml_repairs import for_converter, with_rules
from symadj.document.render.svg import as_svg, markup_text
from symadj.document.render.unicode_math import inline_text

_STYLE = """
.symadj { max-width: 50em; margin: 1em auto; padding: 0 1em; line-height: 1.45;
  font-family: "Latin Modern Roman", Cambria, Georgia, serif; }
.symadj h2 { font-size: 1.08em; margin: 1.5em 0 0.4em; }
.symadj math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; }
.symadj mover > mo { -webkit-text-stroke: 0.025em; }
.symadj mtd { padding: 0 0.45em; }
.symadj .display { display: flex; align-items: center; gap: 1em; margin: 0.7em 0; break-inside: avoid; }
.symadj .display.list { align-items: baseline; }
.symadj .lines { flex: 1; display: grid; justify-content: safe center; align-items: baseline;
  gap: 0.6em 0.28em; overflow: auto hidden; padding: 0.3em 0; }
.symadj .lines > :nth-child(odd) { justify-self: end; }
.symadj .lines > .next { padding-left: 2em; }
.symadj .table { overflow-x: auto; }
.symadj table { margin: 1.1em auto; border-collapse: collapse; border-block: 1px solid; }
.symadj caption { padding-bottom: 0.3em; white-space: nowrap; }
.symadj th { border-bottom: 1px solid; font-weight: normal; }
.symadj th, .symadj td { padding: 0.15em 0.6em; text-align: right; white-space: nowrap; }
.symadj th, .symadj tr:first-child > td { padding-top: 0.35em; }
.symadj th, .symadj tr:last-child > td { padding-bottom: 0.3em; }
.symadj th.text, .symadj td.text { text-align: left; }
.symadj .part { display: grid; grid-template-columns: 1.8em 1fr auto; gap: 0.3em; align-items: baseline; }
.symadj .part.only { grid-template-columns: 0 1fr auto; gap: 0; }
.symadj .part.ruled { border-top: 1px solid; margin-top: 2em; padding-top: 0.5em; break-after: avoid; }
.symadj header > div { display: flex; flex-wrap: wrap; justify-content: space-between;
  align-items: end; gap: 0 2em; }
.symadj header > .course { border-bottom: 1px solid; }
.symadj header > h1, .symadj header > h2 { text-align: center; }
.symadj .name-line { display: inline-block; width: min(18em, 50vw);
  border-bottom: 1px solid; margin-top: 1.5em; }
.symadj .points { white-space: nowrap; }
.symadj figure { margin: 1em 0; text-align: center; }
.symadj svg, .symadj img { max-width: 100%; height: auto; background: white; }
.symadj img { max-height: 22em; }
@media print { .symadj .page { break-before: page; } }
"""
# A page has these rules only if a user's markup needs them.
_MARKUP_STYLE = """.symadj h3.markup, .symadj h4.markup { font-size: 1em; margin: 1.2em 0 0.3em; }
.symadj h4.markup { font-weight: normal; font-style: italic; }
.symadj li > p { margin: 0.25em 0; }
.symadj div.markup { display: flex; align-items: center; gap: 1em; margin: 0.7em 0; }
.symadj div.markup > :first-child { flex: 1; text-align: center; overflow: auto hidden; padding: 0.3em 0; }
.symadj pre.markup { overflow-x: auto; }
.symadj table.markup td { white-space: normal; }
.symadj mtd[columnalign=left] { text-align: left; text-align: -webkit-left; }
.symadj mtd[columnalign=right] { text-align: right; text-align: -webkit-right; }
.symadj mtable:has(> * > [columnalign=right] + [columnalign=left]) { math-style: normal; }
.symadj mtd[columnalign=right]:has(+ [columnalign=left]) { padding: 0.15em 0; }
.symadj mtd[columnalign=right] + [columnalign=left] { padding-left: 0; }
.symadj [mathvariant^=bold] { font-weight: bold; }
.symadj [mathvariant=bold] { text-transform: none; }
.symadj mtext[mathvariant=italic] { font-style: italic; }
.symadj menclose { border: 1px solid; padding: 0.2em; }
@media print { .symadj a.markup::after { content: " (" attr(href) ")"; } }
"""
_HAS_MARKUP = re.compile('class="markup"|"bold-italic"|<menclose|<mtext mathvariant|<mtd columnalign="right"')
_TAGS = {"emphasis": "em", "strong": "strong", "code": "code"}
_SIDES = {"l": "left", "c": "center", "r": "right"}
_MEDIA = {"png": "png", "jpg": "jpeg", "svg": "svg+xml"}
_WEB_ADDRESS = re.compile("(?i)https?://|mailto:")
_COMMA = ".7777777777777777777"  # stands for a decimal comma, so that the number stays one token
_NUMBER = re.compile(r"(-?)([0-9.]+(?:\{,\}[0-9]+)?)")
_SET_IN_ITALICS = re.compile(r"\\mathrm\{([A-Za-z])\}|\\operatorname\{(atan2)\}")  # by the converter
# A browser makes each row as tall as its own entries; a strut keeps neighbouring matrices in step.
_STRUT = '<mspace height="1.05em" depth="0.5em"></mspace>'
_FRACTION_STRUT = '<mspace height="1.35em" depth="0.95em"></mspace>'
_ROW_END = "</mtd></mtr>"  # at a row's start, the strut would turn a sign into a subtraction
_MATRIX = re.compile("(?s)<mtable.*?</mtable>")
_TIGHT = 'lspace="0" rspace="0"'
# What browsers need, to set the converter's MathML as TeX would.
_REPAIRS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (
            "<mi>(sin|cos|tan|cot|sec|csc|arcsin|arccos|arctan|sinh|cosh|tanh|exp|ln|log)</mi>",
            r'<mo lspace="0.17em" rspace="0.17em">\1</mo>',
        ),
        ("<mi>(&#x0039[3-9A-F];|&#x003A[0-9];)</mi>", r'<mi mathvariant="normal">\1</mi>'),
        ('<mi mathvariant="bold[^"]*">&#x003A3;</mi>', '<mi mathvariant="normal">&#x1D6BA;</mi>'),
        ("<mi>&#x000B1;</mi>", "<mo>&#x000B1;</mo>"),
        ("<msup>(<mn>[^<]*</mn>)<mi>(&#x0203[23];)</mi></msup>", r"<mrow>\1<mtext>\2</mtext></mrow>"),
        ("(&#x0003D;</mo>|&#x00028;</mo>)<mo>&#x02212;", rf"\1<mo {_TIGHT}>&#x02212;"),
        ('<mo stretchy="false">&#x0007C;', f'<mo stretchy="false" {_TIGHT}>&#x0007C;'),
        (
            "(?s)<mo>&#x0005B;</mo><mtable>(?:(?!</?mtable).)*</mtable><mo>&#x0005D;</mo>",
            r"<mrow>\g<0></mrow>",
        ),
    )
]


@lru_cache(maxsize=20_000)
def mathml(latex: str, is_display: bool = False) -> str:
    """Convert LaTeX mathematics to MathML that browsers set as TeX would."""
    if number := _NUMBER.fullmatch(latex):  # most cells of a large table
        sign = "<mo>−</mo>" if number[1] else ""
        return f"<math>{sign}<mn>{number[2].replace('{,}', ',')}</mn></math>"
    from latex2mathml.converter import convert

    latex = (
        re.sub(r"\\Big[lr]", "", latex).replace("{,}", _COMMA).replace(r"\lvert", "|").replace(r"\rvert", "|")
    )
    latex = for_converter(latex)
    latex = _SET_IN_ITALICS.sub(lambda found: rf"\text{{{found[1] or found[2]}}}", latex)
    opening = '<math displaystyle="true">' if is_display else "<math>"
    markup = re.sub(r"<math[^>]*>", opening, convert(latex), count=1).replace(_COMMA, ",")
    for pattern, replacement in _REPAIRS:
        markup = pattern.sub(replacement, markup)
    markup = with_rules(markup)
    has_fractions = any("<mfrac" in matrix for matrix in _MATRIX.findall(markup))
    return markup.replace(_ROW_END, (_FRACTION_STRUT if has_fractions else _STRUT) + _ROW_END)


class Html:
    """This class renders blocks as HTML."""

    def mathematics(self, latex: str, is_display: bool = False) -> str:
        return mathml(latex, is_display)

    def inline(self, content: Inline) -> str:
        return "".join(map(self._part, content))

    def _part(self, part: str | Math | Span | LineBreak) -> str:
        match part:
            case str():
                return self.text(part)
            case Math(latex):
                return self.mathematics(latex, False)
            case Span("link", content, address) if _WEB_ADDRESS.match(address):
                target = markup_text(address).replace("{", "%7B").replace("}", "%7D")
                return f'<a class="markup" href="{target}" rel="noreferrer">{self.inline(content)}</a>'
            case Span("link"):  # Any other address could run a script, or would lead nowhere from a copy.
                return self.inline(tuple(unstyled((part,))))
            case Span(style, content):
                return f"<{_TAGS[style]}>{self.inline(content)}</{_TAGS[style]}>"
        return "<br>"

    def text(self, text: str) -> str:
        return markup_text(text)

    def block(self, block: Block) -> str:
        match block:
            case Heading(text):
                return f"<h2>{self.text(text)}</h2>"
            case Paragraph(content, lead):
                return (
                    f"<p>{f'<strong>{self.text(lead)}</strong> ' if lead else ''}{self.inline(content)}</p>"
                )
            case PartOpening(label, content, points, is_ruled):
                letter, text = f"<strong>{self.text(label)}</strong>", f"<span>{self.inline(content)}</span>"
                kind = "part" + " ruled" * is_ruled + " only" * (not label)
                return (
                    f'<p class="{kind}">{letter} {text} <span class="points">({self.text(points)})</span></p>'
                )
            case Masthead():
                return _masthead(block)
            case Room(height):
                return f'<div style="height: {height:g}mm"></div>'
            case Display():
                return self.equations(block)
            case Table():
                head, *rows = (
                    self._row(row, "td" if place else "th", block)
                    for place, row in enumerate((block.header, *block.rows))
                )
                caption = f"<caption>{self.inline(full_caption(block))}</caption>" if block.name else ""
                body = f"<thead>{head}</thead><tbody>{''.join(rows)}</tbody>"
                opening = '<table class="markup">' if block.alignment else "<table>"
                return f'<div class="table">{opening}{caption}{body}</table></div>'
            case Figure():
                shown = self.drawing(block)
            case Picture():
                shown = self._picture(block)
            case _:
                return self._markup_block(block)
        return f"<figure>{shown}<figcaption>{self.inline(full_caption(block))}</figcaption></figure>"

    def _markup_block(self, block: MarkupBlock) -> str:
        match block:
            case Subheading(content, level):
                tag = "h3" if level < 3 else "h4"
                return f'<{tag} class="markup">{self.inline(content)}</{tag}>'
            case DisplayedMath():
                return self.displayed(block)
            case Items(entries, start):
                items = "".join(f"<li>{''.join(map(self.block, entry))}</li>" for entry in entries)
                if start is None:
                    return f'<ul class="markup">{items}</ul>'
                return f'<ol class="markup" start="{start}">{items}</ol>'
            case Quote(blocks):
                return f"<blockquote>{''.join(map(self.block, blocks))}</blockquote>"
            case Verbatim(text):
                return f'<pre class="markup">{self.text(text)}</pre>'
        return "<hr>"

    def displayed(self, block: DisplayedMath) -> str:
        number = f"<span>({block.tag})</span>" if block.tag else ""
        return f'<div class="markup"><div>{self.mathematics(block.latex, True)}</div>{number}</div>'

    def _picture(self, block: Picture) -> str:
        """Return a picture's <img> element, as wide as its share of the line if it has one.

        Otherwise a drawing keeps its size beside the letters, which are 11 pt on paper.
        """
        shown, drawn = for_screen(block), drawn_size(block)
        width = f"{100 * block.share:g}%" if block.share else f"{drawn[0] / 3.87:.1f}em" if drawn else ""
        style = f"width: {width}; max-height: 40em; object-fit: contain" if width else ""
        return self.image(shown.content, shown.ending, inline_text(block.caption), style)

    def _row(self, row: Sequence[Inline], tag: str, table: Table) -> str:
        classes = [' class="text"'] * table.text_columns + [""] * len(row)
        if table.alignment:
            classes = [f' style="text-align: {_SIDES[side]}"' for side in table.alignment]
        cells = (
            f"<{tag}{kind}>{self.inline(cell)}</{tag}>" for kind, cell in zip(classes, row, strict=False)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    def drawing(self, figure: Figure) -> str:
        return as_svg(figure)

    def image(self, content: bytes, ending: str, description: str = "", style: str = "") -> str:
        """Return an <img> element with `content` embedded. Shown so, an SVG file can run no script."""
        source = f"data:image/{_MEDIA[ending]};base64,{base64.b64encode(content).decode()}"
        styled = f' style="{style}"' if style else ""
        return f'<img alt="{markup_text(description)}" src="{source}"{styled}>'

    def equations(self, block: Display) -> str:
        lines = in_columns(block.rows, width, LINE + 3)
        cells = []
        for line in lines:
            for place, (left, right) in enumerate(line):
                opening = '<span class="next">' if place else "<span>"
                before, after = (self.mathematics(side, True) if side else "" for side in (left, right))
                cells.append(f"{opening}{before}</span><span>{after}</span>")
        grid = f'<div class="lines" style="grid-template-columns: repeat({2 * len(lines[0])}, auto)">'
        is_list = len(lines) > 1 and sum(height("".join(line[0])) for line in lines) > TALLEST_DISPLAY
        kind = "display list" if is_list else "display"
        return f'<div class="{kind}">{grid}{"".join(cells)}</div><span>({block.tag})</span></div>'


def _masthead(block: Masthead) -> str:
    """Return the HTML of a sheet's head: course and date, the title, the name line and the total."""
    lines, date = "<br>".join(map(markup_text, block.lines)), markup_text(block.date)
    line = block.name_line and f'{markup_text(block.name_line)}: <span class="name-line"></span>'
    rows = [
        (lines or date) and f'<div class="course"><span>{lines}</span><span>{date}</span></div>',
        block.title and f"<h1>{markup_text(block.title)}</h1>",
        block.subtitle and f"<h2>{markup_text(block.subtitle)}</h2>",
        (line or block.total) and f"<div><span>{line}</span><span>{markup_text(block.total)}</span></div>",
    ]
    return f"<header>{''.join(rows)}</header>"


def _page_title(documents: Sequence[Document]) -> str:
    """Return the first document's title, or that of the masthead it opens with.

    If that masthead has no title, the next document is asked.
    """
    match documents[0].blocks:
        case (Masthead(title=title), *_):
            return title or _page_title(documents[1:])
    return documents[0].title


def as_html(documents: Sequence[Document], fragment: bool = False) -> str:
    """Return the documents as one HTML page or, as a `fragment`, only its style and body."""
    html, parts = Html(), []
    for document in documents:
        kind = "page" if document.starts_page else ""
        parts.append(f'<article class="{kind}" lang="{document.language}">')
        if document.subtitle:
            parts.append(f"<p><strong>{markup_text(document.subtitle)}</strong></p>")
        if not (document.blocks and isinstance(document.blocks[0], Masthead)):
            parts.append(f"<h1>{markup_text(document.title)}</h1>")
        parts += [*map(html.block, document.blocks), "</article>"]
    # In a notebook, the two extra classes keep MathJax from reading $ in users' text.
    body = '<div class="symadj tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"
    style = _STYLE + _MARKUP_STYLE if _HAS_MARKUP.search(body) else _STYLE
    if fragment:
        return f"<style>{style}</style>\n{body}\n"
    return (
        f'<!DOCTYPE html>\n<html lang="{documents[0].language}">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" '
        'href="data:,">\n'
        f"<title>{markup_text(_page_title(documents))}</title>\n<style>{style}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n"
    )
