"""This file configures the manual's site: `sphinx-build -EW docs site`. It fetches nothing, and needs no
server.

The pages stay plain Markdown that reads well in the repository. The README is the front page, and its table
of the manual gives the order of the menu.
"""

import re
from pathlib import Path

from pygments.lexers import TextLexer

import symadj

ROOT = Path(__file__).resolve().parents[1]

project = "symadj"
release = symadj.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only: the marks in 30'15" are no quotation marks
default_role = "code"

autodoc_default_options = {"members": True, "inherited-members": "BaseException, Function"}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types with their units
add_module_names = False
napoleon_google_docstring = False
napoleon_use_param = False  # parameters that share a description stay together
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"symadj {release}"
html_show_copyright = False
html_copy_source = False

# Links to what lies outside docs/ and has a page here. Any other file is copied into the site.
_PAGES = {"../README.md": "/index.md", "../CONTRIBUTING.md": "/site/contributing.md"}
_PAGES |= {"../worked_examples": "/site/examples.md"}


def _top_file(name, to_top):
    """Return the text of a file at the top of the repository, with its links mended for the site.

    `to_top` is the path from the file's page to the top.
    """

    def moved(link):
        if link[1].startswith("docs/"):
            return f"](/{link[1].removeprefix('docs/')})"
        return f"]({_PAGES.get('../' + link[1], to_top + link[1])})"

    return re.sub(r"\]\(([^):#][^):]*)\)", moved, (ROOT / name).read_text(encoding="utf-8"))


def _menu(caption, pages):
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""])


def _front_page():
    """Return the README as the front page, with the menus after it."""
    text = _top_file("README.md", "../")
    manual = re.findall(r"^\| \[[^]]+\]\(/([\w-]+)\.md\)", text, re.MULTILINE)
    manual += sorted({page.stem for page in (ROOT / "docs").glob("*.md")} - {"index", *manual})
    api = [f"api/{name}" for name in ("problems", "networks", "teaching", "reductions", "output")]
    return (
        text
        + _menu("Manual", manual)
        + _menu("API", api)
        + _menu("Project", ["site/examples", "site/contributing"])
    )


def _examples_page():
    """Return the README of the worked examples, with its links mended for the site."""
    text = (ROOT / "worked_examples" / "README.md").read_text(encoding="utf-8")
    return re.sub(r"\]\((\w+/\w+\.\w+)\)", r"](../../worked_examples/\1)", text).replace("](../docs/", "](/")


def _for_the_site(app, page, source):
    """Rewrite a page's Markdown in `source` for the site, as Sphinx reads it."""
    text = source[0]
    if page == "index":
        text = _front_page()
    elif page == "site/contributing":
        text = _top_file("CONTRIBUTING.md", "../../")
    elif page == "site/examples":
        text = _examples_page()
    for path, site_page in _PAGES.items():
        text = re.sub(rf"\]\({re.escape(path)}/?(?=[)#])", f"]({site_page}", text)
    # A file's name after the language becomes the block's caption.
    source[0] = re.sub(r"^```(\w+) (\S+)$", r"```{code-block} \1\n:caption: \2\n", text, flags=re.MULTILINE)


def _without_type(app, what, name, member, options, lines):
    """Give a property an empty type, or Napoleon would take what stands before its first colon for one."""
    if what in ("property", "attribute") and lines and lines[0]:
        lines[0] = f": {lines[0]}"


def setup(app):
    app.connect("autodoc-process-docstring", _without_type, priority=0)
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _for_the_site)
