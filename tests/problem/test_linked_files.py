"""A problem file may name other files: a series, an earlier problem or a picture."""

import numpy as np
import pytest
from support import refusal

import symadj as sa


def test_a_series_from_a_file(write):
    write("data.csv", "x;y [cm]\n0;1,02\n1;1,99\n2;3,01\n3;4,00\n")
    text = (
        '[equations]\nF_i = "y_i = k*x_i + n"\n[derived]\ne_i = "y_i - n"\n'
        '[parameters]\nk = "0 m"\nn = "0 m"\n'
    )
    text += (
        '[constants]\nx = {file = "data.csv"}\n[observations]\n'
        'y = {file = "data.csv", column = "y", sigma = "1 mm"}'
    )
    solution = sa.load(write("p.toml", text)).solve()
    assert [solution.value("k"), solution.value("n")] == pytest.approx(
        np.polyfit(range(4), [1.02, 1.99, 3.01, 4], 1) / 100
    )
    assert list(solution.to_dict()["misclosures"]) == ["F_1", "F_2", "F_3", "F_4"]
    assert solution.value("e_3") == pytest.approx(2 * solution.value("k"))
    write("data.csv", "x;y [cm]\n0;1,02\n1;\n")
    assert "line 3" in refusal(sa.load, write("p.toml", text))


def test_take_in_a_file(write):
    write("one.toml", '[observations]\na = "3 ± 0.1 m"\n[derived]\nb = "2*a"')
    write("two.toml", '[take]\n"one.toml" = ["b"]\n[derived]\nc = "b + 1 m"')
    last = write("three.toml", '[take]\n"one.toml" = ["a"]\n"two.toml" = ["c"]\n[derived]\nd = "c - 2*a"')
    solution = sa.load(last).solve()
    assert (solution.value("d"), solution.sigma("d")) == pytest.approx((1, 0))
    assert "is an input" in refusal(solution.save, last.with_name("one.toml"), format="text")
    write("one.toml", '[take]\n"three.toml" = ["d"]')
    assert "circle" in refusal(sa.load, last)
    assert "never runs" in refusal(sa.load, write("p.toml", '[take]\n"step.py" = ["d"]'))


def test_a_picture_from_outside_the_folder(write):
    write("outside.png", b"\x89PNG")
    file = write(
        "own/p.toml", 'picture = "../outside.png"\nobservations.a = {value = 3, sigma = 1}\nderived.y = "a"'
    )
    assert "../outside.png" in sa.load(file).solve().warnings[0]
