"""The plots of errors, of fits and of ellipses show the right numbers."""

import cmath
import math
import re

import numpy as np
import pytest
from drawings import caption, collisions, dots, figures_of, labels, page_of, place, strokes
from support import PROBLEM_EXAMPLES, example_file, solved

import symadj as sa
from symadj.document.blocks import Label
from symadj.document.render.unicode_math import inline_text
from symadj.figures.plots import BLUE, LIGHT, RED
from symadj.page.plots.ellipses import ellipse_figure
from symadj.page.plots.fit import fit_figure
from symadj.page.plots.true_errors import contribution_figures, linearisation_errors, linearisation_figures

WITH_ERRORS = [name for name in PROBLEM_EXAMPLES if name.startswith("true_error")]


def reader(figure, panel=0):
    """Return a function that reads places off a chart by the numbers on its axes, as a person would."""
    numbers = []
    for shape in (part for part in figure.shapes if isinstance(part, Label)):
        text = inline_text(shape.content).replace("−", "-")
        if re.fullmatch(r"-?[0-9.]+", text):
            numbers.append((shape, float(text)))
    frame = [stroke for stroke in strokes(figure, "000000") if len(stroke) == 5][panel]
    across = [(label.x, value) for label, value in numbers if label.anchor == "middle"]
    up = [
        (label.y, value)
        for label, value in numbers
        if label.anchor == "end" and frame[0].imag <= label.y <= frame[2].imag
    ]
    x, y = (np.polyfit(*zip(*ticks, strict=True), 1) for ticks in (across, up))
    return lambda places: np.polyval(x, np.real(places)) + 1j * np.polyval(y, np.imag(places))


@pytest.mark.parametrize("name", WITH_ERRORS)
def test_plots_of_the_examples(name):
    page = page_of(solved(name), "sl")
    figures = contribution_figures(page) + linearisation_figures(page)
    assert figures
    assert [collisions(figure) for figure in figures] == [[]] * len(figures)


def test_plots_come_only_when_shown():
    problem = sa.load(example_file("toml_01"))
    counts = [
        len(figures_of(problem.solve(show=show)))
        for show in ([], ["contribution_plot"], ["contribution_plot", "linearisation_plot"])
    ]
    assert counts == [1, 2, 3]


def test_linearisation_of_a_polar_point():
    """The tangent leaves the circle by d·Δα²/2: about 1 mm at 900″, as Sterle's figure 1-4 has it."""
    (figure,) = linearisation_figures(page_of(solved("true_error_00")))
    read = reader(figure)
    curve, (dot,) = read(strokes(figure, BLUE)[0]), read(dots(figure))
    assert curve.imag == pytest.approx(100_000 * np.radians(curve.real / 3600) ** 2 / 2, abs=1e-5)
    assert dot == pytest.approx(900 + 0.952j, abs=1e-3)
    assert {"Δα [″]", "δ [mm]", "T"} <= set(labels(figure))


@pytest.mark.parametrize("name", WITH_ERRORS)
def test_the_plot_agrees_with_the_exact_check(name):
    result = solved(name)._result
    errors, names = result.true_errors, result.model.derived
    gaps = linearisation_errors(result, names, np.array([1.0]))[:, 0]
    assert gaps == pytest.approx(
        [errors.exact_errors[name] - errors.errors[name] for name in names], abs=1e-12
    )


def test_linear_relations_have_nothing_to_plot(solve):
    solution = solve(
        '[observations]\na = {value = "3 m", error = "1 cm"}\n[derived]\nb = "a/3"', show="linearisation_plot"
    )
    assert figures_of(solution) == []
    assert "makes no error here" in solution.text()


def test_a_curve_ends_where_its_formula_does(solve):
    solution = solve('[observations]\na = {value = 0.9, error = 0.092}\n[derived]\nb = "sqrt(1 - a^2)"')
    (figure,) = linearisation_figures(page_of(solution))
    assert 0.092 < reader(figure)(strokes(figure, BLUE)[0])[-1].real <= 0.1


def test_contributions_as_vectors(solve):
    solution = solve(
        '[observations]\nd = {value = "100 m", error = "5 cm"}\nw = {value = "30°", error = "0.001 rad"}\n'
        '[derived]\ny_T = "d*cos(w)"\nx_T = "d*sin(w)"'
    )
    (figure,) = contribution_figures(page_of(solution))
    read, way = reader(figure), cmath.rect(1, math.radians(30))
    tips = [read(head[0]) for colour in (BLUE, RED) for head in strokes(figure, colour) if len(head) == 4]
    assert tips == pytest.approx([50 * way, 100j * way, (50 + 100j) * way])
    assert abs(read(place(labels(figure)["Δd"])) - 50 * way) < 15


def test_contributions_as_bars():
    """Sterle's example 1 has −0.0017, −0.0373 and 0.0290 m."""
    (figure,) = contribution_figures(page_of(solved("true_error_01")))
    lengths = np.array([(bar[1] - bar[0]).real for colour in (BLUE, RED) for bar in strokes(figure, colour)])
    assert lengths / lengths[2] * 29.0 == pytest.approx([-1.7, -37.3, 29.0, -10.0], abs=0.1)


def test_the_smallest_of_many_contributions_are_added_up():
    problem = sa.Problem()
    problem.derived("S", sum(problem.observation(f"d_{i}", "1 m", error=f"{i} mm") for i in range(1, 15)))
    (figure,) = contribution_figures(page_of(problem.solve()))
    lengths = np.array([(bar[1] - bar[0]).real for bar in strokes(figure, BLUE)])
    assert lengths / lengths[0] * 6 == pytest.approx([*range(6, 15), 1 + 2 + 3 + 4 + 5])
    assert "others" in labels(figure)


XS, YS = [-2, 1, 2.5, 4, 7], [0.9, 2.6, 3.2, 4.1, 5.4]


def fit(equation, parameters, abscissae="constants", auxiliary="", xs=XS, ys=YS):
    problem = sa.Problem()
    if abscissae:
        getattr(problem, abscissae)("x", xs)
    problem.observations("y", ys)
    for name, start in parameters.items():
        problem.parameter(name, start)
    for i, x in enumerate(xs, 1):
        if auxiliary:
            problem.auxiliary(f"f_{i}", auxiliary.format(i=i))
        problem.equation(equation.format(i=i, x=x))
    return problem.solve()


@pytest.mark.parametrize(
    ("equation", "more"),
    [
        ("y_{i} = k*x_{i} + n", {}),
        ("k*x_{i} + n - y_{i}", {}),
        ("x_{i} = (y_{i} - n)/k", {}),
        ("y_{i} = k*({x}) + n", {"abscissae": ""}),
        ("y_{i} = f_{i}", {"auxiliary": "k*x_{i} + n"}),
    ],
)
def test_a_line_however_it_is_written(equation, more):
    solution = fit(equation, {"k": 1, "n": 1}, **more)
    (figure,) = figures_of(solution)
    line, read = np.poly1d(np.polyfit(XS, YS, 1)), reader(figure)
    curve = read(strokes(figure, RED)[0])
    assert curve.imag == pytest.approx(line(curve.real))
    assert read(dots(figure, BLUE)) == pytest.approx(np.array(XS) + 1j * np.array(YS))
    assert reader(figure, 1)(dots(figure, "000000")).imag == pytest.approx(line(XS) - YS)
    assert collisions(figure) == []


def test_the_parabola_of_the_conditional_example():
    figure = fit_figure(page_of(solved("conditional_10")))
    curve = reader(figure)(strokes(figure, RED)[0])
    assert curve.imag == pytest.approx(
        np.polyval(np.polyfit([1, 2, 3, 4], [1.4, 2.1, 1.5, -0.1], 2), curve.real)
    )


def test_the_circle_and_its_enlarged_residuals():
    solution = solved("combined_01")
    figure, values = fit_figure(page_of(solution)), solution._result.values
    read, centre = reader(figure), complex(values["y_C"], values["x_C"])
    (circle,) = strokes(figure, RED)
    assert circle[0] == circle[-1]
    assert np.abs(read(circle) - centre) == pytest.approx(values["R"], abs=2e-3)
    factor = int(re.search(r"enlarged (\d+) times", caption(figure))[1])
    starts, ends = read(np.array(strokes(figure, "000000")[-8:]).T)
    assert np.abs(starts + (ends - starts) / factor - centre) == pytest.approx(values["R"])


def test_both_coordinates_observed():
    (figure,) = figures_of(fit("y_{i} = k*x_{i} + n", {"k": 1, "n": 1}, "observations"))
    assert reader(figure)(dots(figure, BLUE)) == pytest.approx(np.array(XS) + 1j * np.array(YS))


def test_a_curve_is_broken_at_a_pole():
    xs = [-2, -1, -0.5, 0.5, 1, 2]
    (figure,) = figures_of(fit("y_{i} = k/x_{i}", {"k": 1}, xs=xs, ys=[-0.5, -1.1, -2, 2.1, 1, 0.4]))
    sides = [set(np.sign(reader(figure)(piece).real)) for piece in strokes(figure, RED)]
    assert sides == [{-1}, {1}]


def test_many_points_are_thinned_and_the_caption_says_so():
    xs = list(range(1000))
    (figure,) = figures_of(fit("y_{i} = k*x_{i} + n", {"k": 1, "n": 1}, xs=xs, ys=[x + x % 7 for x in xs]))
    assert f"Of the 1000 points, {len(dots(figure, BLUE))} are drawn" in caption(figure)


def test_what_is_no_fit_gets_no_curve():
    fits = [
        name
        for name in PROBLEM_EXAMPLES
        if solved(name)._result.adjustment and fit_figure(page_of(solved(name)))
    ]
    assert [name.split("_", 2)[2] for name in fits] == ["circle.py", "parabola.py", "thermometer.toml"]
    assert figures_of(fit("x_{i} + y_{i} = H", {"H": 1})) == []


def test_the_fit_can_be_hidden():
    assert figures_of(sa.load(example_file("combined_01")).solve(hide=["sketch", "fit_plot"]))[1:] == []


@pytest.mark.parametrize("name", ["ellipse_01", "ellipse_02", "parametric_02", "precision_02", "toml_03"])
def test_ellipses_are_labelled(name):
    page = page_of(solved(name))
    figure = ellipse_figure(page, page.precision)
    assert {"a", "b", "θ"} <= {text.removesuffix("_e") for text in labels(figure)}
    assert collisions(figure) == []


def test_the_semi_axes_are_those_of_the_covariance_matrix():
    page = page_of(solved("ellipse_02"))
    figure = ellipse_figure(page, page.precision)
    read = reader(figure)
    roots, ways = np.linalg.eigh([[1.75**2, 0.6 * 1.75 * 1.25], [0.6 * 1.75 * 1.25, 1.25**2]])
    major, minor = (read(stroke[1]) for stroke in strokes(figure, "000000")[-3:-1])
    assert [abs(minor), abs(major)] == pytest.approx(np.sqrt(roots))
    assert major.imag / major.real == pytest.approx(ways[1, 1] / ways[0, 1])


def test_sight_lines_come_from_the_sketch():
    page = page_of(solved("ellipse_01"))
    figure = ellipse_figure(page, page.precision)
    ends = [reader(figure)(line) for line in strokes(figure, LIGHT)]
    from_station = [abs(a - b) for a, b in ends if min(abs(a - (30 + 10j)), abs(b - (30 + 10j))) < 1e-6]
    assert sorted(from_station) == pytest.approx([65, 65, math.hypot(20, 80)])
    page = page_of(solved("parametric_02"))
    assert {"to A", "to B"} <= set(labels(ellipse_figure(page, page.precision)))
