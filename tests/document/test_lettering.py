"""The room that a label is given is the room that TeX and a browser use."""

import json
import re
import subprocess

import pytest
from support import CHROMIUM, needs_browser, needs_tex

from symadj.document.blocks import Figure, Label, Math
from symadj.document.lettering import lettering
from symadj.document.render.latex_text import inline_latex
from symadj.document.render.svg import as_svg
from symadj.figures.label_search import CLEARANCE

SYMBOLS = r"""a i M W g \alpha \beta_C \nu_A^B d_{AB} \nu_B^{T_1} T_{12} {B}' \bar{l}
\mathit{dist}_1 H_{\mathrm{top}} \Delta\,h_{10} x_{A,B} \Omega \varphi_{\Delta\,y}
-1{,}25\,\mathrm{mm} 5'15''"""
LABELS = [(Math(symbol),) for symbol in SYMBOLS.split()]
LABELS += [("Šmarna gora",), ("101",), (Math("d_1"), ", ", Math("d_2"))]


@needs_tex
def test_against_tex(tmp_path):
    boxes = (
        rf"\sbox0{{{inline_latex(label)}}}\typeout{{BOX \the\wd0,\the\ht0,\the\dp0}}" for label in LABELS
    )
    start = r"\documentclass[11pt]{article}\usepackage[T1]{fontenc}\usepackage{lmodern}\begin{document}"
    source = "\n".join([start, r"\footnotesize", *boxes, r"\end{document}"])
    (tmp_path / "boxes.tex").write_text(source, encoding="utf-8")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "boxes.tex"], cwd=tmp_path, capture_output=True
    ).stdout
    found = re.findall(r"BOX ([\d.]+)pt,([\d.]+)pt,([\d.]+)pt", log.decode(errors="replace"))
    for content, points in zip(LABELS, found, strict=True):
        width, height, depth = (float(length) * 25.4 / 72.27 for length in points)
        letters = lettering(content)
        # A label is centred, so each side takes half of an excess; that leaves half of the clearance.
        assert -1.0 < width - letters.width < CLEARANCE, content
        assert -0.7 < height + depth - letters.height < CLEARANCE, content


@needs_browser
def test_against_a_browser(tmp_path):
    shapes = tuple(Label(30, 5 * row, content) for row, content in enumerate(LABELS, 1))
    script = """[...document.querySelectorAll('text')].map(text =>
        [text.getBBox().x, text.getBBox().width, text.getStartPositionOfChar(0).y])"""
    page = tmp_path / "labels.html"
    page.write_text(
        f'<meta charset="utf-8">{as_svg(Figure(60, 140, shapes))}'
        f"<script>document.body.dataset.widths = JSON.stringify({script})</script>",
        encoding="utf-8",
    )
    command = [
        CHROMIUM,
        "--headless",
        "--no-sandbox",
        f"--user-data-dir={tmp_path}",
        "--dump-dom",
        page.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8").stdout
    boxes = json.loads(re.search('data-widths="([^"]*)"', dom)[1])
    for content, (left, width, _) in zip(LABELS, boxes, strict=True):
        assert 0 < max(-left, left + width) < lettering(content).width / 2 + CLEARANCE, content
    # The capital M is 0.68 of 9 pt high, so it is centred if it stands half of that below its place.
    assert boxes[LABELS.index((Math("M"),))][2] == pytest.approx(0.34 * 9 * 25.4 / 72.27, abs=0.1)
