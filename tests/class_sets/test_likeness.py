"""The variants of a problem are alike in difficulty, and none gives points for copying the data."""

import tomllib

import numpy as np
import pytest

import symadj as sa

SECOND = np.radians(1 / 3600)
ANGLES = {"alpha": "52°14′20″", "beta": "66°31′45″", "gamma": "61°14′10″"}
HEIGHTS = {"h1": "1.234 m", "h2": "2.115 m", "h3": "3.353 m", "h4": "0.872 m", "h5": "2.981 m"}


def triangle(sigma="10″"):
    problem = sa.Problem("A triangle")
    for name, value in ANGLES.items():
        problem.observation(name, value, sigma=sigma)
    problem.equation("alpha + beta + gamma = 180°")
    return problem


def levelling(has_parameters):
    problem = sa.Problem("Two loops")
    for name, value in HEIGHTS.items():
        problem.observation(name, value, sigma="6 mm" if has_parameters else "2 mm")
    equations = ["h1 + h2 = h3", "h2 + h4 = h5"]
    if has_parameters:
        for name, start in {"B": "1.234 m", "C": "3.353 m", "D": "4.220 m"}.items():
            problem.parameter(name, start)
        equations = ["h1 = B", "h2 = C - B", "h3 = C", "h4 = D - C", "h5 = D - B"]
    for equation in equations:
        problem.equation(equation)
    return problem


def misclosures(exercises):
    """Return each triangle's misclosure in seconds, from its residuals."""
    solutions = (variant.solutions[0] for variant in exercises)
    return np.array([sum(solution.residual(name) for name in ANGLES) for solution in solutions]) / SECOND


def spread(numbers):
    return np.max(np.abs(numbers)) / np.min(np.abs(numbers))


@pytest.mark.parametrize("sigma", ["10″", "1″", None])
def test_a_triangle_misses_by_like_amounts_of_either_sign(sigma):
    found = misclosures(sa.variants(triangle(sigma), 30))
    assert spread(found) < 3 and found.min() < 0 < found.max() and len(set(np.abs(found).round(3))) > 5
    if sigma:  # The global test at 95 % allows 2.24 sigmas of the sum.
        assert np.abs(found).max() < 2.24 * np.sqrt(3) * float(sigma[:-1])


def test_digits_are_added_only_where_the_residuals_need_them():
    coarse, fine = (sa.variants(triangle(sigma), 1)[0].inputs[0]["alpha"] for sigma in ("10″", "1″"))
    assert "." not in coarse and "." in fine


def test_each_of_several_conditions_misses_by_like_amounts():
    rows = [variant.inputs[0] for variant in sa.variants(levelling(False), 20)]
    h1, h2, h3, h4, h5 = (np.array([float(row[name][:-2]) for row in rows]) for name in HEIGHTS)
    assert spread(h1 + h2 - h3) < 3 and spread(h2 + h4 - h5) < 3


@pytest.mark.parametrize(
    ("make", "given", "zero"),
    [(triangle, "2″", "0″"), (levelling, False, "0 mm"), (levelling, True, "0 mm")],
)
def test_copying_the_measured_values_earns_nothing(make, given, zero, tmp_path):
    exercises = sa.variants(make(given), 5)
    exercises.save(tmp_path, pdf=False)
    for variant in exercises:
        measured = {name: text for name, text in variant.inputs[0].items() if name in ANGLES | HEIGHTS}
        for paper in ({"adjusted": measured}, {"residuals": dict.fromkeys(measured, zero)}):
            items = sa.check(tmp_path / f"problems/{variant.id}.toml", paper).items
            assert len(items) == len(measured)
            assert all(item["verdict"] != "correct" for item in items.values())


def test_a_variant_does_not_depend_on_the_rest_of_the_class():
    (alone,) = sa.variants(levelling(False), roster=["x"])
    assert sa.variants(levelling(False), roster=[*"abcdx"])[-1].inputs == alone.inputs


def test_true_errors_do_not_cancel():
    problem = sa.Problem("A polar point")
    problem.observation("d", "120.45 m", error="2 cm")
    problem.observation("nu", "38°10′20″", error="-40″")
    problem.derived("y", "d*sin(nu)")
    problem.derived("x", "d*cos(nu)")
    exercises = sa.variants(problem, 20)
    for name in "yx":
        assert spread([variant.solutions[0].error(name) for variant in exercises]) < 3


@pytest.mark.parametrize("as_function", [False, True])
def test_the_teachers_requirement_wins(as_function):
    problem = triangle()
    problem.require(
        (lambda solution: abs(solution.residual("alpha")) > 11 * SECOND)
        if as_function
        else "abs(residual(alpha)) > 11″"
    )
    assert np.abs(misclosures(sa.variants(problem, 2))).min() > 33


def test_a_requirement_that_rewards_copying_gets_a_warning():
    problem = triangle()
    problem.require("abs(residual(alpha)) < 0.5″")
    with pytest.warns(sa.SymadjWarning, match="earns the points of .*adjusted/alpha"):
        assert np.abs(misclosures(sa.variants(problem, 2))) == pytest.approx(1)


def test_only_what_the_parts_ask_for_must_show():
    problem = triangle()
    problem.marking(tolerance="1 %")
    problem.part("Find the residuals.", ["residuals"])
    assert spread(misclosures(sa.variants(problem, 5))) < 3
    problem.part("Adjust.", ["adjusted/beta"])
    with pytest.warns(sa.SymadjWarning, match="earns the points of adjusted/beta:"):
        sa.variants(problem, 5)


def test_a_variant_keeps_its_parts_markup_and_notes(write, tmp_path):
    text = """
markup = "markdown"
text = "The side {a=} was measured *once*."
notes = { answer = "A **square**." }
observations.a = { value = "20.0 m", error = "0.1 m" }
derived.S = "a^2"
parts = [{ text = "Find {S}.", ask = { "values/S" = 2 }, by_hand = 1, note = "Square it.", room = "3 cm" }]
"""
    sa.variants(write("square.toml", text), 1).save(tmp_path / "set", pdf=False)
    written, given = tomllib.loads((tmp_path / "set/problems/1.toml").read_text()), tomllib.loads(text)
    assert all(written[key] == given[key] for key in ("markup", "text", "notes", "parts"))
