import csv
import math
import re
import tomllib
from xml.etree import ElementTree

import numpy as np
import pytest
from support import PROBLEM_EXAMPLES, compiled_text, example_file, needs_tex, pdf_text, refusal

import symadj as sa
from symadj.problem.problem import model_of

COSINE = example_file("variants_01")
AWKWARD = r"O'Neil_2 & Co 100% \input{x}"
GAP = re.compile(r"\{1:NUMERICAL:([^}]*)\}")


def files_in(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def key_of(folder):
    return list(csv.DictReader((folder / "key.csv").read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_twenty_variants_are_distinct_and_each_key_passes_check(name, tmp_path):
    drawn = sa.variants(example_file(name), 20, seed=5)
    drawn.save(tmp_path, pdf=False)
    assert len({str(variant.inputs) for variant in drawn}) == 20
    for variant in drawn:
        marking = sa.check(tmp_path / f"problems/{variant.id}.toml", tmp_path / f"keys/{variant.id}.toml")
        assert marking.items and marking.correct, marking.items


def test_ranges_choices_requirements_and_the_key(tmp_path):
    sa.variants(COSINE, 60, seed=2).save(tmp_path, pdf=False)
    for row in key_of(tmp_path):
        given = tomllib.loads((tmp_path / f"problems/{row['id']}.toml").read_text(encoding="utf-8"))[
            "observations"
        ]
        a, (degrees, minutes) = (
            float(given["a"]["value"][:-2]),
            map(int, re.findall(r"\d+", given["alpha"]["value"])),
        )
        assert (
            re.fullmatch(r"[345]\d\.[05]0 m", given["a"]["value"])
            and minutes in (0, 30)
            and given["a"]["error"] in ("2 cm", "3 cm", "-4 cm")
        )
        distance = math.sqrt(a * a + 3600 - 120 * a * math.cos(math.radians(degrees + minutes / 60)))
        assert distance > 25 and float(row["values/D [m]"]) == pytest.approx(distance, abs=5e-4)


def test_an_impossible_requirement_is_named():
    p = sa.load(COSINE)
    p.require("D > 500 m")
    assert "'D > 500 m'" in refusal(sa.variants, p, 30)


def test_a_function_as_a_requirement():
    p = sa.load(COSINE)
    p.require(lambda solution: solution.error("D") > 0)
    assert all(variant.solutions[0].error("D") > 0 for variant in sa.variants(p, 10))


def test_too_few_possible_variants():
    p = sa.load(example_file("true_error_01"))
    p.vary("a", choose=["30 m", "40 m"])
    assert "only 2 different" in refusal(sa.variants, p, 3)


def test_a_late_student_changes_nobody_even_on_drawing_the_same(tmp_path):
    p = sa.load(example_file("true_error_01"))
    p.vary("a", "30 m", "41 m", "1 m")
    ids = [f"s{i}" for i in range(8)]
    first = sa.variants(p, roster=ids)
    first.save(tmp_path, pdf=False)
    before = [variant.inputs for variant in first]
    assert [variant.inputs for variant in sa.variants(p, roster=[*ids, "x", "y"])][:8] == before
    assert [variant.inputs for variant in sa.variants(p, roster=["x", "y", "z", *ids], earlier=tmp_path)][
        3:
    ] == before
    assert [variant.inputs for variant in sa.variants(p, roster=ids, seed=1)] != before


def test_adjustment_variants_have_misclosures_that_suit_the_sigmas(write):
    text = (
        example_file("toml_02")
        .read_text(encoding="utf-8")
        .replace('.0 m"', '.000 m"')
        .replace("10.1 m", "10.100 m")
        .replace("48.4", "48.400")
    )
    problem = write(
        "p.toml", text + '[vary]\na = {from = "20 m", to = "30 m"}\nb = {from = "2 m", to = "9 m"}'
    )
    statistics = [
        variant.solutions[0].to_dict()["statistics"]["global_test"]["statistic"]
        for variant in sa.variants(problem, 150)
    ]
    assert min(statistics) > 0 and abs(np.mean(statistics) - 2) < 3.5 * math.sqrt(4 / 150)


def test_without_sigmas_the_noise_comes_from_the_original():
    """The four distances have a sample variance of 0.0014/3 m²."""
    squares = [
        variant.solutions[0].to_dict()["statistics"]["sigma0_aposteriori"] ** 2
        for variant in sa.variants(example_file("conditional_01"), 120)
    ]
    assert np.mean(squares) == pytest.approx(0.0014 / 3, rel=0.25)


def test_a_planted_blunder_is_in_the_key_and_shows(tmp_path):
    drawn = sa.variants(example_file("parametric_03"), 10, blunder=True)
    drawn.save(tmp_path, pdf=False)
    for variant, row in zip(drawn, key_of(tmp_path), strict=True):
        assert (
            variant.solutions[0].to_dict()["observations"][row["blunder"]]["w"]
            * math.copysign(1, float(row["blunder size"]))
            < -3
        )
    assert "blunder" not in (tmp_path / "exercises.tex").read_text(encoding="utf-8")


def test_the_quiz(tmp_path):
    drawn = sa.variants(COSINE, 3)
    drawn.save(tmp_path, pdf=False)
    questions = ElementTree.parse(tmp_path / "moodle.xml").findall("question[@type='cloze']")
    for variant, question in zip(drawn, questions, strict=True):
        s, gaps = variant.solutions[0], GAP.findall(question.findtext("questiontext/text"))
        for gap, right in zip(
            gaps, [s.value("D"), 1000 * s.error("D"), s.value("D") + s.error("D")], strict=True
        ):
            intervals = [
                tuple(map(float, found)) for found in re.findall(r"(?:=|%0%)(-?\d+\.\d+):(\d+\.\d+)", gap)
            ]
            assert gap.startswith("=") and gap.split("~")[-1].startswith("*#")
            assert [abs(value - right) <= tolerance for value, tolerance in intervals] == [True] + [False] * (
                len(intervals) - 1
            )
        a, degrees = s.value("a"), math.degrees(s.value("alpha"))
        assert (
            f"%0%{math.sqrt(a * a + 3600 - 120 * a * math.cos(degrees)):.4f}:" in gaps[0]
            and "radians" in gaps[0]
        )
        assert r"\frac{b - a \cos\alpha}{D}" in question.findtext("generalfeedback/text")


def test_text_stays_text_and_ids_stay_inside(tmp_path, write):
    problem = write(
        "p.toml", COSINE.read_text(encoding="utf-8").replace("Two sides", r"{1:NM:=1} \\(x\\) <i>")
    )
    sa.variants(problem, roster=[("../x", AWKWARD), ("007", "=1+1"), ("CON", "]]>\x07")]).save(
        tmp_path / "set", pdf=False
    )
    assert sorted(file.name for file in tmp_path.iterdir()) == ["p.toml", "set"]
    assert sorted(file.name for file in (tmp_path / "set/problems").iterdir()) == [
        "007.toml",
        "_CON.toml",
        "_x.toml",
    ]
    assert [row["name"] for row in key_of(tmp_path / "set")][:2] == [AWKWARD, "'=1+1"]
    question = ElementTree.parse(tmp_path / "set/moodle.xml").find("question[@type='cloze']")
    assert AWKWARD in question.findtext("name/text") and not re.search(
        r"\{1:NM|<i>|\\\(x", question.findtext("questiontext/text")
    )


@needs_tex
def test_a_sheet_of_several_problems_with_a_picture(tmp_path, write):
    sa.load(example_file("ellipse_02")).solve().save_figure(tmp_path / "sketch.png")
    problem = write("p.toml", 'picture = "sketch.png"\n' + COSINE.read_text(encoding="utf-8"))
    folder, roster = tmp_path / "set", [("01", AWKWARD), ("02", "Žiga Đ. Ђорђе")]
    sa.variants([problem, example_file("conditional_09")], roster=roster).save(
        folder, "sl", results_only=True
    )
    assert r"& Co 100% \input{x} (01)" in pdf_text(folder / "exercises.pdf") and "Rezultati" in pdf_text(
        folder / "solutions.pdf"
    )
    assert "Žiga Đ. Đorđe" in compiled_text(
        folder, (folder / "exercises.tex").read_text(encoding="utf-8")
    ).replace("Ð", "Đ")
    assert "data:image/png" in sa.load(folder / "problems/01-1.toml").solve().html()
    assert ElementTree.parse(folder / "moodle.xml").find(".//questiontext/file") is not None


def test_a_failed_run_leaves_the_earlier_set_whole_and_a_good_one_replaces_it(tmp_path, write):
    sa.variants(COSINE, 3).save(tmp_path, pdf=False)
    write("problems/mine.txt", "kept")
    (tmp_path / "keys/4.toml").mkdir()
    before = files_in(tmp_path)
    assert "cannot be written" in refusal(sa.variants(COSINE, 4, seed=9).save, tmp_path, pdf=False)
    assert "input" in refusal(sa.variants(tmp_path / "problems/1.toml", 2).save, tmp_path, pdf=False)
    assert files_in(tmp_path) == before
    sa.variants(COSINE, 2, seed=9).save(tmp_path, pdf=False)
    assert sorted(file.name for file in (tmp_path / "problems").iterdir()) == ["1.toml", "2.toml", "mine.txt"]


@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_a_written_problem_file_gives_the_same_results(name, write):
    from symadj.problem.toml_writer import problem_text

    problem = sa.load(example_file(name))
    original, copy = (
        version.solve().to_dict()
        for version in (problem, sa.load(write("p.toml", problem_text(model_of(problem)))))
    )
    for key in ("observations", "parameters", "ellipses"):
        assert copy.get(key) == original.get(key)
    assert [entry["value"] for entry in copy.get("derived", {}).values()] == [
        entry["value"] for entry in original.get("derived", {}).values()
    ]


def test_the_key_has_the_inputs(tmp_path):
    sa.variants(COSINE, 3).save(tmp_path, pdf=False)
    for row in key_of(tmp_path):
        a, alpha = float(row["given/a [m]"]), math.radians(float(row["given/alpha [°]"]))
        expected = math.sqrt(a * a + 3600 - 120 * a * math.cos(alpha))
        assert float(row["values/D [m]"]) == pytest.approx(expected, abs=5e-4)


def test_a_sheet_gives_the_starting_values_and_the_passes_that_its_key_rests_on(tmp_path, write):
    script = example_file("parametric_02").read_text(encoding="utf-8")
    problem = write("once.py", script.replace("    },\n)", "    },\n    iterations=1,\n)"))
    sa.variants(problem, 1).save(tmp_path / "set", pdf=False)
    for name in ("exercises.tex", "moodle.xml"):
        question = (tmp_path / "set" / name).read_text(encoding="utf-8").split("generalfeedback")[0]
        assert "starting values" in question and "Stop the adjustment after pass 1" in question


@pytest.mark.parametrize("vary", ["", '[vary]\nalpha = {from = "60°", to = "170°", step = "1°"}'])
def test_round_values_beside_a_fine_one_still_close_within_the_sigmas(vary, write):
    angles = {"alpha": "60°", "beta": "70°", "gamma": "50°00'10''"}
    lines = "".join(f'{name} = {{value = "{value}", sigma = "5″"}}\n' for name, value in angles.items())
    file = write(
        "round.toml", f'[observations]\n{lines}[equations]\nF = "alpha + beta + gamma = 180°"\n{vary}'
    )
    for variant in sa.variants(file, 30, seed=4):
        measured = [row["value"] for row in variant.solutions[0].to_dict()["observations"].values()]
        assert 0 < abs(math.degrees(sum(measured)) - 180) * 3600 < 30 and min(measured) > 0.01
        assert variant.inputs[0]["alpha"].endswith("°")


def test_a_masked_set_is_not_solved():
    assert sa.load(COSINE).solve_many({"a": np.ma.array([40, 41], mask=[0, 1])}).ok.tolist() == [True, False]


def test_a_list_under_vary_is_neither_range_nor_choice(write):
    path = write(
        "p.toml", '[observations]\na = "40 m ± 2 cm"\n[derived]\nb = "2*a"\n[vary]\na = ["30 m", "50 m"]'
    )
    with pytest.raises(sa.SymadjError, match=r"p\.toml: \[vary\]: a: a list can be a range or a choice"):
        sa.load(path)
