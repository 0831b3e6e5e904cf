"""The manual's examples run, and its links lead somewhere.

A block with a file name after its language is saved. Python runs, and must print what its comments say.
Commands run, and a text block after them holds lines that they must print.
"""

import re
import shlex

import pytest
from support import ROOT, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if re.search("```python|^symadj ", page.read_text("utf-8"), re.M)]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for language, file, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
            assert capsys.readouterr().out.splitlines() == re.findall("# prints (.*)", text)
        elif language == "sh":
            runs = [run(*shlex.split(line)) for line in re.findall("^symadj (.*)", text, re.MULTILINE)]
            assert [done.stderr for done in runs if done.returncode > ("check" in done.args)] == []
            printed = "".join(done.stdout for done in runs)
        else:
            assert [line for line in text.splitlines() if line not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    outside_code = re.sub(r"`[^`\n]+`", "code", page.read_text("utf-8"))
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", outside_code):
        assert (page.parent / file).exists()
        if anchor:
            headings = re.findall("^#+ (.*)", (page.parent / file).read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = re.findall("^python3 .*pytest.*", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert command in (ROOT / ".ci/run").read_text("utf-8").splitlines()
