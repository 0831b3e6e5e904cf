"""A teacher finds every worked example under one topic, in the listing and in the folder's README."""

import re
from pathlib import Path

import pytest
from support import ALL_EXAMPLES, EXAMPLES, PROBLEM_EXAMPLES, ROOT, example_file, run, solved

import symadj as sa
from symadj.cli.examples import by_topic, examples, title_of
from symadj.problem.problem import declarations_of


def test_the_listing_has_each_example_once_with_a_title():
    rows = re.findall(r"^(\w+)  +\S", run("example").stdout, re.MULTILINE)
    assert sorted(rows) == sorted(Path(name).stem for name in ALL_EXAMPLES)


def test_the_readme_has_the_listing_s_topics_and_titles():
    _, *sections = (EXAMPLES / "README.md").read_text("utf-8").split("\n## ")
    written = [
        (section.splitlines()[0], re.findall(r"^\| \[(.+)\]\((.+)\) \| (.+) \|$", section, re.MULTILINE))
        for section in sections
    ]
    assert written == [
        (topic, [(file.name, f"{file.parent.name}/{file.name}", title_of(file)) for file in files])
        for topic, files in by_topic().items()
    ]


@pytest.mark.parametrize(
    ("start", "shown", "hidden"),
    [
        ("true_error_02", "Exact check", "Precision"),
        ("true_error_05", "similar to the true one", "Exact check"),
        ("true_error_09", "keeps only ΔD = −0.00091 m", "D̄"),
        ("conditional_03", "k = P_e f = [ 1′ ]", "Statistical tests"),
        ("conditional_06", "d₃/(5 m) = 8", "Precision"),
        ("parametric_04", "−0.14938 °C", "273"),
    ],
)
def test_an_example_shows_what_its_text_shows(start, shown, hidden):
    page = " ".join(solved(start).text().split())
    assert shown in page and hidden not in page


def test_figures_copied_from_a_page_in_seconds_are_marked_correct():
    printed = {"f": [5, -30], "k": ["-4″", "-17″"], "v": [-4, -4, -17, -13]}
    assert sa.check(example_file("conditional_12"), {"matrices": printed}).correct


def test_the_gallery_shows_examples_that_exist():
    pictures = re.findall(r"\]\(gallery/(\w+)\.png\)", (ROOT / "docs/gallery.md").read_text("utf-8"))
    assert sorted(pictures) == sorted(file.stem for file in (ROOT / "docs/gallery").glob("*.png"))
    assert pictures and {picture.rsplit("_", 2)[0] for picture in pictures} <= {
        *examples(),
        "marking",
        "class",
        "sheet",
    }


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_no_title_holds_a_placeholder(name):
    title = declarations_of(sa.load(example_file(name))).title
    assert not any("{" in text for text in ([title] if isinstance(title, str) else title.values()))
