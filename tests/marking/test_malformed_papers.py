"""Random papers with too many or too few conditions, misshapen matrices or odd numbers are still marked."""

import random

import pytest
from support import example_file

import symadj as sa
from symadj.formulas.plain import formula_text
from symadj.marking.marking import Marking, reference
from symadj.marking.reading.answers import read_answers
from symadj.page.question.usual import expected_keys

PAPERS = 6
FIGURES = [0, 1, -1, 0.03, -2.5, 180, "1e150", "1e-150", "3'", "2 mm", "", "0.000", "1/0", "2 m^2"]
MATRICES = ["Q", "P", "A", "B", "f", "w", "Qe", "Pe", "k", "N", "n", "t", "dx", "v", "J", "Sigma_xx"]


def odd_paper(teacher, rng):
    model, names = teacher.model, list(teacher.model.variables)
    figures = FIGURES[:6] if rng.random() < 0.6 else FIGURES + names[:3]
    equations = [
        f"{formula_text(equation.left)} = {formula_text(equation.right)}" for equation in model.equations
    ]
    count = max(len(equations) + rng.randint(-2, 2), 0)
    odd = [f"{rng.choice(names)} = {rng.choice(names)}" for _ in range(2)] + ["1 = 1", "v_1 = 0"]
    written = rng.sample(equations, len(equations)) + rng.choices(equations + odd, k=2)
    share = rng.choice([0.1, 0.1, 0.9])
    written = [rng.choice(odd) if rng.random() < share else equation for equation in written[:count]]
    paper = {"equations": {f"G{i}": equation for i, equation in enumerate(written)}, "matrices": {}}
    sizes = [1, count or 1, count or 1, len(model.observations), len(model.parameters) or 2]
    for name in rng.sample(MATRICES, 6):
        rows, columns = (
            rng.choice(sizes),
            1 if name in ("f", "w", "k", "n", "t", "dx", "v") else rng.choice(sizes),
        )
        paper["matrices"][name] = [rng.choices(figures, k=columns) for _ in range(rows)]
    keys = [key for key in expected_keys(teacher, everything=True) if not key.startswith(("equ", "mat"))]
    for key in [*rng.sample(keys, 4), "misclosures/G0", "derivatives/G1/" + model.observations[0]]:
        table, name = key.split("/", 1)
        paper.setdefault(table, {})[name] = rng.choice(figures)
    return paper


@pytest.mark.parametrize(
    "example", ["conditional_01", "conditional_04", "parametric_01", "parametric_03", "toml_01", "toml_03"]
)
def test_every_entry_gets_a_verdict(example):
    teacher = reference(sa.load(example_file(example)))
    for seed in range(PAPERS):
        answers = read_answers(odd_paper(teacher, random.Random(f"{example} {seed}")))
        marking = Marking(teacher, answers, hints=False)
        marks = marking.to_dict()
        assert marks["items"].keys() >= answers.entries.keys() and marking.text()
        assert 0 <= marks["points"] <= marks["possible"]


def test_a_condition_of_numbers_alone_spoils_no_other_entry():
    """The textbook's residuals are 1′ each."""
    paper = {"equations": {"F_1": "41°33′ + 78°57′ + 59°27′ = 180°"}, "residuals": {"alpha": "1.0′"}}
    items = sa.check(sa.load(example_file("conditional_03")), paper).items
    assert [finding["verdict"] for finding in items.values()] == ["wrong", "correct"]


def test_a_sum_of_squares_where_the_fit_is_perfect(write):
    text = '[observations]\na = "10.00 m ± 1 cm"\nb = "10.00 m ± 1 cm"\n[equations]\nF = "a = b"'
    items = sa.check(write("p.toml", text), {"statistics": {"vPv": 2.5}, "residuals": {"a": "0.000 m"}}).items
    assert (items["residuals/a"]["verdict"], items["statistics/vPv"]["verdict"]) == ("correct", "wrong")
