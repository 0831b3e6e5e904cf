"""A statement in Markdown reaches every output, with its mathematics, its data and its pictures."""

import base64
import io
import re
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageDraw
from support import compiled_text, needs_tex, refusal, words

import symadj as sa
from symadj.model.texts import stated
from symadj.problem.problem import model_of
from symadj.web import pages

DATA = """
[constants]
c = "-2 m"
y_A = "10.00 m"
x_A = "20.00 m"
[observations]
a = { value = "3.00 m", sigma = "4 mm" }
d = { values = ["10.10 m", "20.20 m"], sigma = "2 mm" }
[derived]
y_T = "y_A + a + d_1"
x_T = "x_A + c + d_2 + 0.77 m"
[points]
101 = ["y_A", "x_A"]
T = ["y_T", "x_T"]
"""
RICH = r"""
## The *site*

Measure *{d_1=} and {d_2=}* **once**, `{a} $x$`, <b>raw</b>,\
as [the book](https://example.org/a_b?c=1&d=%20) says: $\hat a = \var{a} + v_a$.

3. First
   - inner
     $$
     p
     - q
     $$
4. Second

> Quoted $$\begin{aligned} u &= 1 \\
> w &= 2 \end{aligned}$$

| Left | Middle | Right |
| :-- | :-: | --: |
| $|x|$ | {a.sigma} | A long sentence, which goes on well beyond what one line of a table holds on paper |

Table: Sizes

{table: d, d.sigma}
"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="20mm" viewBox="0 0 40 20">{}</svg>'
RED = SVG.format('<rect width="40" height="20" fill="#f00"/>')
TIKZ = r"""\usetikzlibrary{calc}
\begin{tikzpicture}\def\w{4}
\fill[red] (0,0) rectangle (\w,2);
\end{tikzpicture}"""


def file_with(text, more=""):
    return f"markup = 'markdown'\ntext = '''\n{text}'''\n{more}\n{DATA}"


def problem_with(text, **options):
    problem = sa.Problem("", text, markup="markdown", **options)
    problem.constant("c", "-2 m")
    problem.observation("a", "3.00 m", sigma="4 mm")
    problem.derived("b", "7*a + c")
    return problem


def statement(solution):
    return (
        re.split(r"Given quantities|1\. The observations", words(solution))[0]
        .removeprefix("problem ======= ")
        .strip()
    )


def red_image(kind):
    content, image = io.BytesIO(), Image.new("RGB", (80, 40))
    ImageDraw.Draw(image).rectangle((0, 0, 80, 40), "red")
    image.save(content, kind)
    return content.getvalue()


def is_red(content):
    image = Image.open(io.BytesIO(content)).convert("RGB")
    red, green, blue = image.getpixel((image.width // 2, image.height // 2))
    return red > 200 and green < 60 and blue < 60 and 1.8 < image.width / image.height < 2.1


def test_html_text_and_the_general_page(write):
    problem = sa.load(write("p.toml", file_with(RICH)))
    for solution in (problem.solve(), problem.derive()):
        html, text = solution.html(), words(solution)
        for piece in (
            "The <em>site</em></h3>",
            "<strong>once</strong>, <code>{a} $x$</code>, &lt;b&gt;raw&lt;/b&gt;,<br>",
            'href="https://example.org/a_b?c=1&amp;d=%20"',
            'start="3"><li><p>First</p><ul',
            "<blockquote><p>Quoted</p>",
            '<th style="text-align: center">Middle</th>',
            "<caption>Table 1: Sizes</caption>",
        ):
            assert piece in html
        assert html.count("<em>") == 2
        assert "Measure d₁ = 10.10 m and d₂ = 20.20 m once" in text and "â = 3.00 m + v_a" in text
        assert "the book (https://example.org/a_b?c=1&d=%20)" in text and "|x| 4 mm A long" in text
        assert "3. First - inner p − q 4. Second > Quoted > > u = 1 > w = 2" in text
    assert not problem.solve().warnings


@needs_tex
@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_tex(engine, solve, tmp_path):
    text = " ".join(compiled_text(tmp_path, solve(file_with(RICH)).latex("sl"), engine).split())
    assert "<b>raw</b>" in text and "3. First" in text and "20,20 m" in text and "example.org" in text


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        *(
            (price, price)
            for price in ("$5 or $10.", "$5–$10", "5 $ or 10 $", "5$, 10$", "$10, 3 $ each", "US$ 5")
        ),
        (r"$5 for $\alpha$ and \$x", "$5 for α and $x"),
        (r"2$\sigma$, $ a $, $5$m, \(a_1\), \[1\]", "2σ, a, 5m, a₁, [1]"),
        (r"$\var{a}^2$, $x - \var{c}$, $x = \var{c}$", "(3.00 m)², x − (−2 m), x = −2 m"),
        (r"$2\var{a}$, $1/\var{a}$, $\var{a.sigma}$, $\frac{a}{c}$", "2 · 3.00 m, 1/(3.00 m), 4 mm, a/c"),
        (r"{b}, {b=}, {b.sigma=}, $\var{b}$, $\var{b.sigma}$", "b, b, σ_b, b, σ_b"),
        ("$\beta + \frac{\rho}{2} \times \tan \alpha + \var{a}$", "β + (ρ/2) × tan α + 3.00 m"),
        ("One\r\n\r\n- $a$\r\n- {a}\r\n", "One - a - 3.00 m"),
        ("One\n\n        - *two*\n          - three\n    ", "One - two - three"),
        ("$$\nu = 1\n$$", "u = 1"),
        (r"\begin{align} a &= 1 \\ c &= 2 \end{align}", "a = 1 c = 2"),
        ("{b = 7*a*c}", "b = 7ac (1)"),
    ],
)
def test_what_is_mathematics(typed, shown):
    assert statement(problem_with(typed).solve()) == shown


def test_only_web_addresses_are_links():
    html = problem_with("[x](javascript:alert(1)) <script>y</script>").solve().html()
    assert "<a " not in html and "<script" not in html and "x (javascript:alert(1))" in html


def test_what_prints_as_typed_warns():
    warnings = problem_with(r"{aa=}, \alpha and C:\data, but `{bb}` and $\bar{z}$").solve().warnings
    assert len(warnings) == 2 and "{aa=}" in warnings[0] and r"\alpha stands outside" in warnings[1]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("$a + b", "no closing $"),
        ("$2x + 1", "no closing $"),
        ("$a and $b", "no closing $"),
        ("$$a", "no closing $$"),
        (r"$\frac{a}{b$", "{ has no }"),
        (r"$\foo$", r"unknown command \foo"),
        (r"$\input{x}$", r"\input is not allowed"),
        (r"$\var{aa}$", r"\var{aa} names nothing. Did you mean 'a'?"),
        (r"$\var{a.sigm}$", "Did you mean 'a.sigma'?"),
        ("![x](none.png)", "none.png cannot be read"),
        ("![x](https://example.org/x.png)", "is not fetched"),
        ("*{table: d}*", "its own line"),
        ("{table: dd}", "Did you mean 'd'?"),
        ("{table: d; Line = A}", "1 entries for 2 rows"),
        ("{table: d; rows = 3}", "unknown row '3'"),
    ],
)
@pytest.mark.parametrize(
    ("key", "place"),
    [
        ("text.sl = {}", "text.sl"),
        ("notes.answer = {}", "note answer"),
        ("parts = [{{by_hand = 1}}, {{by_hand = 1, text = {}}}]", "part b): text"),
    ],
)
def test_errors_name_the_place(typed, cause, key, place, solve):
    message = refusal(solve, "markup = 'markdown'\n" + key.format(f"'''\n$$\nx\n$$\nSee {typed}\n'''") + DATA)
    assert f"problem.toml: {place}, line 4 (line 6 of the file): " in message and cause in message


def test_further_refusals(solve):
    assert r"\nu" in refusal(problem_with, "$a + \nu$")
    assert "line 3: this row has more cells" in refusal(problem_with, "a|b\n-|-\n1|2|3")
    assert "'''" in refusal(solve, 'text = """\nSo $\\alpha$\n"""' + DATA)
    assert "Did you mean 'markdown'?" in refusal(sa.Problem, markup="markdwn")
    assert "part a): text, line 1" in refusal(problem_with("").part, "$x", ["values/b"])


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("d, d.sigma", "i d σ_d 1 10.10 m 2 mm 2 20.20 m 2 mm"),
        ("d; From = A, B; To = B, C", "i From To d 1 A B 10.10 m 2 B C 20.20 m"),
        ("y, x", "point y x 101 10.00 m 20.00 m"),
        ("points; rows = T, 101", "point y x T y_T x_T 101 10.00 m 20.00 m"),
        ("a, c", "value standard deviation a 3.00 m 4 mm c −2 m –"),
    ],
)
def test_tables_of_data(typed, shown, solve):
    assert re.sub(" -+(?= )", "", statement(solve(file_with(f"{{table: {typed}}}")))) == shown


def test_a_note_gives_results_and_the_answer_does_not_repeat_them(solve):
    solution = solve(file_with("", "notes.answer = '{table: points; rows = T}'"))
    answer = words(solution).rpartition("Answer")[2]
    assert answer.count("23.10") == answer.count("38.97") == 1


def test_what_a_text_states(write):
    model = model_of(sa.load(write("p.toml", file_with(""))))
    assert stated(r"{a=} `{c}` $\var{a.sigma} + \bar{x_A}$ {table: y, d.sigma; rows = 101, 2}", model) == {
        *(("a", None), ("a", "sigma"), ("y_A", None), ("d_2", "sigma"))
    }


@pytest.mark.parametrize("kind", ["png", "jpeg", "pdf", "svg", pytest.param("tikz", marks=needs_tex)])
@pytest.mark.parametrize("top", ["text = '![The *site*](<figures/a site>)'", "picture = 'figures/a site'"])
def test_pictures_reach_html_and_tex_and_survive_saving(kind, top, write, tmp_path):
    write("one/figures/a site", {"svg": RED, "tikz": TIKZ}.get(kind) or red_image(kind))
    (tmp_path / "two").mkdir()
    sa.load(write("one/p.toml", f"markup = 'markdown'\n{top}{DATA}")).save(tmp_path / "two/p.toml")
    (tmp_path / "one/figures/a site").unlink()
    solution = sa.load(tmp_path / "two/p.toml").solve()
    media, encoded = re.search(r'src="data:image/(.*?);base64,(.*?)"', solution.html()).groups()
    shown = base64.b64decode(encoded)
    assert shown == RED.encode() if media == "svg+xml" else is_red(shown)
    assert ("Figure 1: The <em>site</em>" in solution.html()) == ("text" in top) and not solution.warnings
    solution.save(tmp_path / "page.tex")
    included = (tmp_path / re.search(r"\{(picture-.*?)\}", solution.latex())[1]).read_bytes()
    assert included.startswith(b"%PDF") if kind in ("pdf", "tikz") else is_red(included)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("words", "must be a PDF, SVG"),
        ("%PDF-1.4 broken", "damaged"),
        (SVG.format("<g>"), "damaged"),
        (SVG.format('<image href="other.png"/>'), "Embed that image"),
        (TIKZ.replace(r"\fill", r"\input{other}\fill"), r"line 3: \input is not allowed"),
        pytest.param(TIKZ.replace(r"\fill", r"\filll"), "line 3: TeX stopped", marks=needs_tex),
    ],
)
def test_bad_pictures(content, cause, write, solve):
    write("site", content)
    message = refusal(solve, file_with("![](site)"))
    assert "text, line 1" in message and cause in message


def test_where_pictures_are_found(write):
    write("site.svg", RED)
    solution = sa.load(write("inner/p.toml", file_with("![x][1]{width=8cm}\n\n[1]: ..\\site.svg"))).solve()
    assert "site.svg lies outside" in solution.warnings[0] and r"width=0.500\linewidth" in solution.latex()
    script = "import symadj\nproblem = symadj.Problem('', '![Here](site.svg)', markup='markdown')"
    assert "Here" in str(
        sa.load(write("p.py", script + "\nproblem.observation('a', 1)\nproblem.derived('b', 'a')"))
    )


def test_class_sets_the_form_the_quiz_and_the_server(write, tmp_path):
    write("site.pdf", red_image("pdf"))
    write("note.svg", RED)
    text = "*Given* {table: d}\n\n- ![Site](site.pdf)\n\n$$x_{1:NM:=2} = \\var{x_T}$$"
    file = write(
        "p.toml", file_with(text, "notes.answer = '![](note.svg)'\nvary.d_1 = {from='11.00 m', to='19.00 m'}")
    )
    sa.variants(file, 2).save(folder := tmp_path / "set", pdf=False)
    questions = ElementTree.parse(folder / "moodle.xml").findall(".//questiontext")
    for saved, question in zip(sorted(folder.glob("problems/*.toml")), questions, strict=True):
        solution, quiz = sa.load(saved).solve(), question.findtext("text")
        form = (folder / "forms" / f"{saved.stem}.html").read_text("utf-8")
        for page in (form, quiz):
            assert "<em>Given</em>" in page and f"{solution.value('d_1'):.2f}" in page and "10.10" not in page
        assert is_red(base64.b64decode(question.findtext("file"))) and "{1:NM:" not in quiz
        assert f"{solution.value('x_T'):.2f}" not in form and solution.html().count("<img") == 2
    needed = re.findall(r"\{(picture-.*?)\}", (folder / "solutions.tex").read_text("utf-8"))
    assert len(set(needed)) == 2 and all((folder / name).exists() for name in needed)
    assert "<em>Given</em>" in pages.exercise(file, 1, "en", None) and tmp_path / "site.pdf" in pages.sources(
        file
    )


def test_a_class_set_may_be_reworded_in_markdown(write, tmp_path):
    def problems(top):
        file = write("p.toml", f"{top}\nvary.a = {{from='2.00 m', to='9.00 m'}}{DATA}")
        sa.variants(file, 2).save(tmp_path / "set", pdf=False)
        return [sa.load(saved).solve() for saved in sorted(tmp_path.glob("set/problems/*.toml"))]

    before, after = problems("text = 'Given {a}'"), problems("markup = 'markdown'\ntext = '*Given* {a}'")
    assert [old.value("a") for old in before] == [new.value("a") for new in after]
    assert "<em>Given</em>" in after[0].html()
