"""These properties hold of every crossing. Each takes the folder of its files, and asserts."""

import csv
import io
import math
import random
import re

import pytest

import symadj as sa
from symadj.document.blocks import Display
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.marking.forms.fields import fields_of
from symadj.page.question.solution import answers_by_part
from symadj.page.question.tables import ENTRY_TABLES, usual_keys
from symadj.page.solution import solution_page
from symadj.problem.solution import result_of

# A matrix, a reference σ and a cofactor are in working units. The rest is in SI.
COMPARED = ("value", "adjusted", "sigma", "sigma_adjusted", "error", "exact_true_value", "limit", "weight")


def written(crossing, folder):
    for name, content in crossing.files.items():
        if isinstance(content, str):
            (folder / f"{name}.toml").write_text(content, encoding="utf-8")
        else:
            content.save(folder / f"{name}.toml")
    return folder


def problems(folder):
    return [sa.load(file) for file in (folder / "whole.toml", folder / "second.toml") if file.exists()]


def numbers(tree, path=""):
    if isinstance(tree, dict | list):
        branches = tree.items() if isinstance(tree, dict) else enumerate(tree)
        return {
            key: leaf for name, branch in branches for key, leaf in numbers(branch, f"{path}/{name}").items()
        }
    return {path: float(tree)} if isinstance(tree, int | float) else {}


def results(solution, names=None):
    """Returns the unknowns' numbers and the ellipses, which no working unit and no order of steps changes."""
    tree = solution.to_dict()
    found = {
        f"{(names or {}).get(name, name)}/{part}": number
        for name, entry in (tree.get("derived", {}) | tree.get("parameters", {})).items()
        for part, number in entry.items()
        if part in COMPARED
    }
    return found | numbers(tree.get("ellipses", {}), "ellipses")


def assert_alike(found, expected):
    pairs = {key: (found.get(key, math.nan), expected.get(key, math.nan)) for key in found | expected}
    differing = {
        key: pair for key, pair in pairs.items() if not math.isclose(*pair, rel_tol=1e-6, abs_tol=1e-11)
    }
    assert found and not differing, differing


def saved_equals_solved(crossing, folder):
    for problem in problems(folder):
        problem.save(folder / "saved.toml")
        assert_alike(
            numbers(sa.load(folder / "saved.toml").solve().to_dict()), numbers(problem.solve().to_dict())
        )


def other_units_or_names_change_nothing(crossing, folder):
    if "twin" in crossing.files:
        twin, whole = (sa.load(folder / f"{name}.toml").solve() for name in ("twin", "whole"))
        assert_alike(results(twin, crossing.names), results(whole))


def two_steps_equal_one(crossing, folder):
    if "second" in crossing.files:
        whole, second = (results(problem.solve()) for problem in problems(folder))
        # After an adjustment of weights, JSON has cofactors only where the observations still are weighted.
        keys = [key for key in whole if key.split("/")[0] in {name.split("/")[0] for name in second}]
        keys = [key for key in keys if key in second or not key.endswith("/weight")]
        assert_alike({key: second.get(key, math.nan) for key in keys}, {key: whole[key] for key in keys})


def many_and_lambdified_equal_solved(crossing, folder):
    for problem in problems(folder):
        solution = problem.solve()
        tree = solution.to_dict()
        measured = {name: entry["value"] for name, entry in tree["observations"].items()}
        many = problem.solve_many({name: [value] * 2 for name, value in measured.items()})
        for name, entry in tree.get("derived", {}).items():
            assert many.value(name)[1] == pytest.approx(entry["value"], rel=1e-9)
            has_sigma = "sigma" in entry
            assert not has_sigma or many.sigma(name)[1] == pytest.approx(entry["sigma"], rel=1e-6)
            if tree.get("parameters"):
                with pytest.warns(sa.SymadjWarning, match="keeps the parameters|does not adjust"):
                    problem.lambdify(name)
            else:
                function = problem.lambdify([name, f"{name}.sigma"] if has_sigma else [name])
                expected = [entry["value"], *([entry["sigma"]] if has_sigma else [])]
                assert function(*measured.values()).tolist() == pytest.approx(expected, rel=1e-6)


def the_key_gets_full_marks(crossing, folder):
    sheet = [folder / f"{name}.toml" for name in ("first", "second")] if "second" in crossing.files else []
    sa.variants([*sheet, folder / "whole.toml"], count=1, seed=1).save(folder / "set", pdf=False)
    for key in sorted((folder / "set/keys").iterdir()):
        marking = sa.check(folder / "set/problems" / key.name, key).to_dict()
        wronged = {
            name: mark["message"] for name, mark in marking["items"].items() if mark["verdict"] != "correct"
        }
        assert not wronged and marking["points"] == marking["possible"] > 0, (key.name, wronged)
        assert not re.search(
            r'^\S+ = "[-−]0(°00′|\.00\d+ gon)', directions_of(key.read_text("utf-8")), re.MULTILINE
        )
    rows = list(csv.reader(io.StringIO((folder / "set/key.csv").read_text("utf-8-sig"))))
    assert not any(cell.lower() == "nan" for row in rows for cell in row)


def directions_of(key):
    return key.partition("[adjusted]")[2].partition("\n[")[0]


def copied(latex):
    """Returns what a person types who copies a number or a matrix from the page."""
    if matrix := re.fullmatch(r"\\begin\{bmatrix\}(.*)\\end\{bmatrix\}", latex.strip()):
        rows = [row.split("&") for row in re.split(r"\\\\(?:\[\w+\])?", matrix[1])]
        return [[one_line(cell.strip()) for cell in row] for row in rows]
    return one_line(latex)


def printed(solution, lang):
    """Returns the last side of each equation on the page, by its first side. Later ones replace earlier."""
    found = {}
    for block in solution._documents(language(lang), {}, "")[0].blocks:
        for row in block.rows if isinstance(block, Display) else ():
            for equation in " ".join(row).split(r", \qquad "):
                sides = equation.split(" = ")
                found[sides[0].strip()] = sides[-1].split(r"\to")[-1].strip()
                if len(vectors := [side for side in sides if side.strip().startswith(r"\begin{b")]) > 1:
                    names, cells = (
                        re.split(r"\\\\(?:\[\w+\])?", v.strip()[15:-13]) for v in (vectors[0], vectors[-1])
                    )
                    found |= {name.strip(): cell.strip() for name, cell in zip(names, cells, strict=True)}
    return found


def figures_copied_from_the_page_are_right(crossing, folder):
    for problem, lang in zip(
        problems(folder), ("sl", "en") if crossing.seed % 2 else ("en", "sl"), strict=False
    ):
        solution = problem.solve()
        page, paper = printed(solution, lang), {}
        for entry in fields_of(result_of(solution)):
            latex = page.get(entry.label[0].latex, "")
            if entry.table not in ("equations", "ellipses") and re.match(r"-?\d|\\begin\{b", latex):
                cells = copied(latex)
                paper[entry.key] = [row[0] for row in cells] if len(entry.shape) == 1 else cells
        assert paper
        # A student may hand in the whole working, or any one entry of it.
        alone = sorted(paper)[crossing.seed % len(paper)]
        for entries in (paper, {alone: paper[alone]}):
            tables = {}
            for key, cells in entries.items():
                table, _, name = key.partition("/")
                tables.setdefault(table, {})[name] = cells
            marks = sa.check(problem, tables).items
            wronged = {key: mark["message"] for key, mark in marks.items() if mark["verdict"] != "correct"}
            assert not wronged, wronged


def with_a_question(crossing, folder):
    """Return the whole problem in Markdown, with two parts that ask for a few of all its entries."""
    rng, text = random.Random(crossing.seed), (folder / "whole.toml").read_text("utf-8")
    page = solution_page(result_of(sa.load(folder / "whole.toml").solve()), language("en"))
    tables = [table for table in ENTRY_TABLES if table != "errors" or page.result.true_errors]
    keys = [rng.choice(usual) for table in tables if (usual := usual_keys(page, table))]
    asked = rng.sample(keys, min(len(keys), 4))
    for share in filter(None, (asked[::2], asked[1::2])):
        points = ", ".join(f'"{key}" = {rng.choice([1, 2, 0.5])}' for key in share)
        text += f"\n[[parts]]\ntext = 'From *{{{page.model.observations[0]}=}}*.'\nask = {{ {points} }}\n"
    (folder / "exercise.toml").write_text('markup = "markdown"\n' + text, encoding="utf-8")
    return sa.load(folder / "exercise.toml")


def parts_agree_everywhere(crossing, folder):
    problem, lang = with_a_question(crossing, folder), ("sl", "en")[crossing.seed % 2]
    solution = problem.solve()
    problem.save(folder / "saved.toml")
    # A saved file is written without ambiguity, and so may lack the warnings above the first part.
    saved, original = (
        page.text(lang).partition("\na) ")[2] for page in (sa.load(folder / "saved.toml").solve(), solution)
    )
    assert original and saved == original
    (sheet,) = sa.Sheet([problem]).to_dict()
    paper = {}
    for _, answers in answers_by_part(solution_page(result_of(solution), language(lang))):
        for answer in (answer for answer in answers if answer.table not in ("matrices", "equations")):
            entry = answer.word if answer.choices else copied(answer.latex)
            paper.setdefault(answer.table, {})[answer.key.partition("/")[2]] = entry
    marks = sa.check(problem, paper).items
    wronged = {key: mark["message"] for key, mark in marks.items() if mark["verdict"] != "correct"}
    assert not wronged, (wronged, paper)
    sa.variants(problem, count=1, seed=1).save(folder / "exam", lang, pdf=False)
    marking = sa.check(folder / "exam/problems/1.toml", folder / "exam/keys/1.toml").to_dict()
    expected = [part["possible"] for part in sheet["parts"]]
    assert [part["points"] for part in marking["parts"]] == expected, marking["items"]


PROPERTIES = (
    saved_equals_solved,
    other_units_or_names_change_nothing,
    two_steps_equal_one,
    many_and_lambdified_equal_solved,
    the_key_gets_full_marks,
    figures_copied_from_the_page_are_right,
    parts_agree_everywhere,
)
