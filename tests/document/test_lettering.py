"""The room that a label is given is the room that TeX uses."""

import re
import subprocess

from support import needs_tex

from symadj.document.blocks import Math
from symadj.document.label_search import CLEARANCE
from symadj.document.lettering import lettering
from symadj.document.render.latex_text import inline_latex

SYMBOLS = r"""a i M W g \alpha \beta_C \nu_A^B d_{AB} \nu_B^{T_1} T_{12} {B}' \bar{l}
\mathit{dist}_1 H_{\mathrm{top}} \Delta\,h_{10} x_{A,B} \Omega \varphi_{\Delta\,y}
-1{,}25\,\mathrm{mm} 5'15''"""
LABELS = [(Math(own),) for own in SYMBOLS.split()]
LABELS += [("Šmarna gora",), ("101",), (Math("d_1"), ", ", Math("d_2"))]


@needs_tex
def test_against_tex(tmp_path):
    boxes = (rf"\sbox0{{{inline_latex(own)}}}\typeout{{BOX \the\wd0,\the\ht0,\the\dp0}}" for own in LABELS)
    start = r"\documentclass[11pt]{article}\usepackage[T1]{fontenc}\usepackage{lmodern}\begin{document}"
    source = "\n".join([start, r"\footnotesize", *boxes, r"\end{document}"])
    (tmp_path / "boxes.tex").write_text(source, encoding="utf-8")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "boxes.tex"], cwd=tmp_path, capture_output=True
    ).stdout
    found = re.findall(r"BOX ([\d.]+)pt,([\d.]+)pt,([\d.]+)pt", log.decode(errors="replace"))
    for content, points in zip(LABELS, found, strict=True):
        width, height, depth = (float(own) * 25.4 / 72.27 for own in points)
        letters = lettering(content)
        # A label is centred, so each side takes half of an excess; that leaves half of the clearance.
        assert -1.0 < width - letters.width < CLEARANCE, content
        assert -0.7 < height + depth - letters.height < CLEARANCE, content
