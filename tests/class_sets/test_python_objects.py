"""Markings and class sets can be pickled and copied, and their functions name a wrong argument."""

import copy
import pickle

import numpy as np
import pytest
from support import example_file, refusal

import symadj as sa

COSINE = example_file("variants_01")


def pickled(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("again", [pickled, copy.copy, copy.deepcopy])
@pytest.mark.parametrize(
    ("example", "answers"),
    [
        ("true_error_01", {"derivatives": {"D, b": "(a*cos(alpha) - b)/D"}}),
        ("toml_02", {"residuals": {"a": "1 m"}}),
    ],
)
def test_a_marking_is_pickled_and_copied(example, answers, again):
    marking = sa.check(example_file(example), answers, hints=True)
    assert marking.first_mistake
    assert (again(marking).to_dict(), again(marking).text()) == (marking.to_dict(), marking.text())


@pytest.mark.parametrize("again", [pickled, copy.copy, copy.deepcopy])
def test_a_set_is_pickled_and_copied_even_if_a_rule_is_a_lambda(again, tmp_path):
    exercises = sa.variants([example_file("variants_02"), COSINE], 2)
    height = exercises[0].solutions[0].value("H_C")
    assert again(exercises[0]).solutions[0].value("H_C") == height
    assert again(exercises[1]).inputs == exercises[1].inputs
    again(exercises).save(tmp_path / "copy", pdf=False)
    exercises.save(tmp_path / "own", pdf=False)
    for name in ("key.csv", "solutions.tex", "moodle.xml"):
        assert (tmp_path / "copy" / name).read_bytes() == (tmp_path / "own" / name).read_bytes()


def test_a_numpy_seed(tmp_path):
    sa.variants(COSINE, np.int64(1), seed=np.int64(3)).save(tmp_path, pdf=False)
    assert (
        sa.variants(COSINE, 1, seed=3, earlier=tmp_path)[0].inputs == sa.variants(COSINE, 1, seed=3)[0].inputs
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sa.check(sa.load(COSINE).solve(), {}), "of type Solution. Give a Problem"),
        (lambda: sa.check(COSINE, None), "of type NoneType. Give the path"),
        (lambda: sa.check_class(COSINE, [COSINE]), "answers must be a path"),
        (lambda: sa.check_class(COSINE, "x" * 300), "not a folder"),
        (lambda: sa.blank_answers(5), "Give a Problem"),
        (lambda: sa.variants([], 2), "list of problems is empty"),
        (lambda: sa.variants(COSINE, roster=30), "of type int"),
        (lambda: sa.variants(COSINE, roster=[{"id": 1}]), "gives no id"),
        (lambda: sa.variants(COSINE, 1, earlier=True), "earlier must be a path"),
        (lambda: sa.variants(COSINE, 1).save(None), "folder must be a path"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    assert message in refusal(call)
