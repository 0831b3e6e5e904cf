import json
import os
import re
import subprocess
from xml.etree import ElementTree

import generated
import pytest
from support import (
    ALL_EXAMPLES,
    CHROMIUM,
    ROOT,
    compiled_text,
    example_file,
    needs_browser,
    needs_tex,
    pdf_text,
    refusal,
    solved,
)

import symadj as sa
from symadj.document.language import language_table

AWKWARD = r"O'Neil_2 & Co 100% \input{x} $a$ #1 ~^ <b>č</b> α ″"


@pytest.fixture(scope="module")
def every_example():
    return sa.Sheet(map(solved, ALL_EXAMPLES))


@needs_tex
@pytest.mark.parametrize(("lang", "engine"), [("en", "pdflatex"), ("sl", "pdflatex"), ("sl", "lualatex")])
def test_every_example_compiles_with_no_overfull_line(every_example, lang, engine, tmp_path):
    text = compiled_text(tmp_path, every_example.latex(lang), engine)
    assert ("42,496" if lang == "sl" else "42.496") in text


@needs_tex
def test_large_problems_fit_the_paper(solve, tmp_path):
    texts = (generated.traverse(40), generated.levelling_ladder(200), generated.two_peaks(60))
    assert "Ladder" in compiled_text(tmp_path, sa.Sheet(map(solve, texts)).latex())


@needs_tex
def test_fragments_need_only_amsmath_and_a_preamble_can_be_replaced(tmp_path):
    problems = (sa.load(example_file(name)) for name in ("conditional_09", "true_error_01"))
    fragments = "".join(
        problem.solve(hide="sketch").latex(fragment=True) for problem in problems
    )  # it needs TikZ
    wide = r"\documentclass{article}\usepackage[margin=15mm]{geometry}\usepackage{amsmath}"
    assert "The correlates" in compiled_text(
        tmp_path, wide + r"\begin{document}" + fragments + r"\end{document}"
    )
    source = solved("ellipse_01").latex(preamble=r"\documentclass{report}\sloppy\AtBeginDocument{Course 7}")
    assert "Course 7" in compiled_text(tmp_path, source)


def awkward_problem():
    p = sa.Problem(AWKWARD, AWKWARD + " {a=}", headings={"jacobian": AWKWARD})
    p.point(AWKWARD, p.observation("a", "1 m", sigma="1 mm"), p.derived("č_ž", "a + b"))
    p.observation("b", "2 m", sigma="1 mm", latex=r"\mathcal{B}_0")
    return p.solve()


@needs_tex
def test_text_stays_text_in_a_pdf(tmp_path):
    awkward_problem().save(tmp_path / "page.pdf")
    assert r"Neil_2 & Co 100% \input{x} $a$ #1" in pdf_text(tmp_path / "page.pdf")


def test_text_stays_text_in_html_and_svg(tmp_path):
    s = awkward_problem()
    assert "<b>" not in s.html() and "&lt;b&gt;č" in s.html()
    s.save_figure(tmp_path / "figure.svg")
    assert AWKWARD in "".join(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())


@pytest.mark.parametrize("lang", ["en", "sl"])
def test_no_latex_is_left_in_html_or_text(every_example, lang):
    assert re.findall(r".{20}\\[A-Za-z,].{20}", every_example.html(lang) + every_example.text(lang)) == []
    assert (
        re.findall(r"\bnan\b|\binf\b|-0[.,]0+(?![0-9])", every_example.latex(lang).replace("{,}", ",")) == []
    )
    assert json.dumps(every_example.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("example", "figures"),
    [
        ("true_error_01", ["42.496 m", "0.74633", "39.935 m", "42.486 m"]),
        ("true_error_04", ["223.607 m", "116°33′54.2″"]),
        ("ellipse_01", ["2.00 mm", "0.95 mm", "24.04°", "6.60 mm"]),
        ("conditional_03", ["41°34′", "3′"]),
        ("conditional_06", ["−36.4 mm", "320.2545 m"]),
        ("conditional_11", ["44.945°"]),
    ],
)
def test_digits_follow_the_textbook(example, figures):
    assert [figure for figure in figures if figure not in solved(example).text()] == []


def test_languages_have_the_same_phrases():
    english, *others = map(language_table, ("en", "sl"))
    for other in others:
        assert other["headings"].keys() == english["headings"].keys()
        for language in (english, other):
            language["fillers"] = {
                key: set(re.findall("<[a-z_0-9]+>", text)) for key, text in language["phrases"].items()
            }
        assert other["fillers"] == english["fillers"]


def test_headings_can_be_reworded():
    assert "5. Slopes" in solved("true_error_01").text(headings={"jacobian": "Slopes"})
    assert "'jacobian'" in refusal(solved("true_error_01").text, headings={"jacobean": "Slopes"})


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("png", b"\x89PNG"), ("svg", b"<svg")])
def test_figure_files(ending, start, tmp_path):
    for number, result in enumerate(
        [solved("ellipse_01"), solved("ellipse_02").simulate(500), solved("network_moste_3d")]
    ):
        result.save_figure(tmp_path / f"{number}.{ending}")
        assert (tmp_path / f"{number}.{ending}").read_bytes().startswith(start)


@needs_browser
def test_html_renders_in_chromium_and_fetches_nothing(tmp_path):
    probe = """<script>addEventListener("load", () => {
        const [top, bottom] = [...document.querySelector("mfrac").children]
            .map(part => part.getBoundingClientRect());
        document.title = JSON.stringify({stacked: top.height > 0 && top.bottom <= bottom.top + 1,
            errors: document.querySelectorAll("merror").length,
            figures: document.querySelectorAll("svg path").length > 10,
            fetched: performance.getEntriesByType("resource").length});
    })</script>"""
    page = sa.Sheet([solved("ellipse_01"), solved("conditional_09")]).html("sl")
    assert re.findall(r'<script|url\(|@import|(?:src|href)="(?!data:)', page) == []
    (tmp_path / "page.html").write_text(page.replace("</body>", probe + "</body>"), encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    ).split()
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "page.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    assert json.loads(re.search("<title>(.*?)</title>", dom)[1]) == {
        "stacked": True,
        "errors": 0,
        "figures": True,
        "fetched": 0,
    }


def test_the_example_notebook_runs_and_shows_the_page(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output["data"] for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output
    ]
    assert any("<math" in data.get("text/html", "") and "42.496" in data["text/html"] for data in shown)
