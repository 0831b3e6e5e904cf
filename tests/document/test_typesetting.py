import json
import os
import re
import shutil
import subprocess

import pytest
from support import CHROMIUM, compiled_text, needs, needs_browser, needs_lualatex, needs_tex, pdf_text, solved

import symadj as sa
from symadj.document.blocks import Display, Document, Heading, Math, Paragraph, Table
from symadj.document.captions import full_caption, numbered
from symadj.document.language import language
from symadj.document.matrices import column
from symadj.document.render.html import as_html
from symadj.document.render.latex import as_latex
from symadj.document.render.pdf import as_pdf

TABLE = Table((("",), (Math(r"\hat l"),)), (((Math(r"\bar D"),), (Math("v_y"),)),))
FONTS = subprocess.run(["fc-list"], capture_output=True, text=True).stdout if shutil.which("fc-list") else ""
needs_font = needs([] if "DejaVuSans.ttf" in FONTS else ["the DejaVu fonts"])


def page(*blocks, subtitle=""):
    return [Document("", blocks, "en", subtitle)]


def gaps(folder, *blocks):
    """Return the heights in points of the white bands on the page, without the one above its number."""
    import matplotlib.image

    compiled_text(folder, as_latex(page(*blocks)))
    subprocess.run(["pdftoppm", "-r", "144", "-png", "-singlefile", "page.pdf", "page"], cwd=folder)
    inked = matplotlib.image.imread(folder / "page.png").min(axis=(1, 2)) < 0.9
    bands = re.findall(r"\.+", "".join("#" if row else "." for row in inked).strip("."))
    return [len(band) / 2 for band in bands[:-1]]


@needs_tex
def test_a_short_line_stands_clear_of_its_matrix(tmp_path):
    matrix = Display((("J", "= " + column("abc")),), "1")
    assert gaps(tmp_path, Paragraph((Math(r"2 \times 2"), ":")), matrix)[0] > 7


def test_a_closing_formula_is_tied_to_the_word_before_it():
    assert "size~$2$:" in as_latex(page(Paragraph(("Its size ", Math("2"), ":"))))


@needs_tex
def test_a_table_stands_clear_of_the_text_and_its_accents_of_the_rules(tmp_path):
    above, *inside, below = gaps(tmp_path, Paragraph(("gypsy",)), TABLE, Paragraph(("Then",)))
    assert min(above, below) > 9 and len(inside) >= 4 and min(inside[0], inside[-1]) > 3


@needs_tex
def test_a_long_list_has_its_number_beside_its_first_line(tmp_path):
    rows = tuple((f"y_{{{i}}}", "= a + b", f"= {100 + i}") for i in range(40))
    text = compiled_text(tmp_path, as_latex(page(Display(rows, "7"))))
    assert re.search(r"= 100 +\(7\)", text) and text.count("(7)") == 1


def test_tables_count_on_and_only_a_lone_one_takes_the_heading():
    matrix = Table(TABLE.header, TABLE.rows, is_matrix=True)
    blocks = [Heading("2. Koordinate"), TABLE, TABLE, Heading("3. Natančnost"), matrix, TABLE]
    captions = [
        "".join(full_caption(block))
        for block in numbered(blocks, language("sl"), "2.")
        if isinstance(block, Table)
    ]
    assert captions == ["Preglednica 2.1", "Preglednica 2.2", "", "Preglednica 2.3: Natančnost"]


def test_figures_are_numbered_in_a_fragment_a_sheet_and_html():
    solution = solved("ellipse_01")
    assert "Slika 1: " in solution.latex("sl", fragment=True) and "Figure 1: " in solution.html()
    assert "Figure 2.1: " in sa.Sheet([solution, solution]).latex()


@needs_browser
def test_rows_of_neighbouring_vectors_line_up(tmp_path):
    vectors = [r"\Delta \hat{h}_{1}", r"\nu_A^B", r"v_{\Delta h_1}", "x"], ["1", r"28.9''", "a", r"2\,m^{-1}"]
    probe = """<script>document.title = JSON.stringify([...document.querySelectorAll("mtable")].map(
        table => [...table.children].map(row => Math.round(row.getBoundingClientRect().top))))</script>"""
    html = as_html(page(Display((("x", *("= " + column(cells) for cells in vectors)),), "1")))
    (tmp_path / "page.html").write_text(html.replace("</body>", probe + "</body>"), encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--dump-dom"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "page.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    symbols, figures = json.loads(re.search("<title>(.*?)</title>", dom)[1])
    assert len(symbols) == 4 and symbols == figures


def printed(folder, name, preamble=None):
    (folder / "name.pdf").write_bytes(as_pdf(as_latex(page(subtitle=name), False, preamble), {}))
    return pdf_text(folder / "name.pdf")


@needs_lualatex
@needs_font
def test_lualatex_keeps_the_script_of_a_name(tmp_path):
    text = printed(tmp_path, "Студент Ђ, Ά. Φοιτητής, Študent č, طالب")
    assert "Студент Ђ" in text and "Ά. Φοιτητής" in text and "Študent č" in text and "U+" not in text


@needs_tex
def test_pdflatex_spells_the_same_source_in_latin(tmp_path):
    assert "Student Ž [U+5B66]" in compiled_text(tmp_path, as_latex(page(subtitle="Студент Ж 学")))


@needs_tex
@pytest.mark.parametrize(
    "preamble",
    [r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}", r"\pdfminorversion=5"],
)
def test_a_preamble_for_pdflatex_keeps_that_engine(preamble, tmp_path):
    assert "Student" in printed(tmp_path, "Студент", preamble)
