"""Sketches are true to their numbers, say how they are not, and keep their labels clear."""

import cmath
import itertools
import math
import random
import re
from xml.etree import ElementTree

import pytest
from drawings import caption, collisions, dots, figures_of, labels, place, sketch_of, strokes
from support import PROBLEM_EXAMPLES, example_file, solved

import symadj as sa
from symadj.document.blocks import Stroke
from symadj.figures.label_search import LEADER_WIDTH
from symadj.figures.plots import BLUE, GREY, RED
from symadj.figures.strokes import smooth

WITHOUT_SKETCH = ("ellipse_02", "check_02", "parametric_04", "exam_2", "weekly_2", "weekly_4")
SKETCHED = [name for name in PROBLEM_EXAMPLES if not name.startswith(WITHOUT_SKETCH)]


def solution(observations, points, derived=None, constants=None, **parts):
    problem = sa.Problem()
    for name, value in (constants or {}).items():
        problem.constant(name, value)
    for name, value in observations.items():
        problem.observation(name, value, sigma="1 %")
    for name, formula in (derived or {"twice": f"2*{next(iter(observations))}"}).items():
        problem.derived(name, formula)
    problem.sketch(points, **parts)
    return problem.solve()


def drawn(*given, **parts):
    figure = sketch_of(solution(*given, **parts))
    assert collisions(figure) == []
    return figure


def leaders(figure):
    return [shape for shape in figure.shapes if isinstance(shape, Stroke) and shape.width == LEADER_WIDTH]


def swept(corners, vertex):
    """Return the angle that the corners sweep around the vertex, in degrees anticlockwise."""
    turns = (cmath.phase((b - vertex) / (a - vertex)) for a, b in itertools.pairwise(corners))
    return math.degrees(sum(turns))


def polar(length, angle):
    return [f"{length}*cos({angle})", f"{length}*sin({angle})"]


@pytest.mark.parametrize("name", SKETCHED)
def test_examples(name):
    figure = sketch_of(solved(name), "sl")
    assert collisions(figure) == []
    assert leaders(figure) == []
    assert figure.width <= 160  # the width of the text


def test_drawn_to_scale_with_roles():
    figure = sketch_of(solved("toml_01"))
    station, first, second = dots(figure)
    assert (first - station) / (second - station) == pytest.approx(cmath.rect(40 / 60, math.radians(45)))
    assert second.real > station.real and second.imag == pytest.approx(station.imag)
    assert caption(figure) == "A sketch to scale. Blue: measured; red: sought."
    colours = {text: label.colour for text, label in labels(figure).items()}
    assert colours == dict.fromkeys("abα", BLUE) | {"D": RED} | dict.fromkeys("TAB", "000000")
    # Without colour, the unknown is the one that is dashed.
    assert [shape.colour for shape in figure.shapes if isinstance(shape, Stroke) and shape.is_dashed] == [RED]
    middles = {"a": (station + first) / 2, "b": (station + second) / 2, "D": (first + second) / 2}
    assert all(abs(place(labels(figure)[name]) - middle) < 4 for name, middle in middles.items())


@pytest.mark.parametrize(
    ("value", "order", "sweep"),
    [(60, "A S B", 60), (60, "B S A", -60), (240, "A S B", 240), (240, "B S A", -240), (180, "A S B", -180)],
)
def test_arcs(value, order, sweep):
    points = {"S": [0, 0], "A": [1, 0], "B": polar(1, "w")}
    figure = drawn({"w": f"{value}°"}, points, angles={"w": order})
    (arc,) = strokes(figure, BLUE)
    assert swept(arc, dots(figure)[0]) == pytest.approx(sweep)
    assert "to scale" in caption(figure)


def test_bearings_run_clockwise_from_north():
    figure = sketch_of(solved("true_error_04"))
    arcs = [stroke for stroke in strokes(figure, RED) if len(stroke) > 4]
    there = math.degrees(math.atan2(200, -100))
    assert [swept(*pair) for pair in zip(arcs, dots(figure), strict=True)] == pytest.approx(
        [-there, -there - 180]
    )


def test_only_a_given_right_angle_is_marked():
    points = {"S": [0, 0], "A": [1, 0], "B": [0, 1]}
    given = drawn({"a": "1 m"}, points, constants={"w": "90°"}, angles={"w": "A S B"})
    sought = drawn({"a": "45°"}, points, {"w": "2*a"}, angles={"w": "A S B"})
    assert [len(stroke) for stroke in strokes(given)] == [2, 2, 3]
    assert len(strokes(sought, RED)[0]) > 5


def test_labels_hold_no_numbers():
    for name in SKETCHED:
        assert [text for text in labels(sketch_of(solved(name))) if re.search("[0-9=]", text)] == []


INSTRUMENT = {"A": [0, 0], "I": [0, "i"], "P": ["s*sin(z)", "i + s*cos(z)"], "B": ["s*sin(z)", "s*cos(z)"]}


def test_a_flat_figure_is_stretched_by_the_factor_that_the_caption_names():
    figure = drawn({"s": "500 m", "z": "89.5°", "i": "1.6 m"}, INSTRUMENT, lines={"i": "A I", "s": "I P"})
    factor = int(re.search(r"stretched (\d+) times from bottom to top", caption(figure))[1])
    ground, instrument, prism, _ = dots(figure)
    assert abs(instrument - ground) >= 5
    assert (instrument - ground).imag / (prism - ground).real == pytest.approx(
        factor * 1.6 / 499.98, rel=1e-4
    )


def test_short_distances_are_lengthened_and_keep_their_order():
    figure = drawn({"s": "500 m", "z": "70°", "i": "1.6 m"}, INSTRUMENT, lines={"i": "A I, B P", "s": "I P"})
    ground, instrument, prism, foot = dots(figure)
    assert "not to scale: short distances are drawn longer" in caption(figure)
    assert (instrument - ground).real == 0 == (prism - foot).real
    assert min((instrument - ground).imag, (prism - foot).imag) >= 5
    assert foot.imag > instrument.imag


def test_a_point_stays_on_its_line_when_distances_are_lengthened():
    points = {"A": [0, 0], "B": ["a", "a/2"], "F": ["a/4", "a/8"], "P": ["a/4 - e/2", "a/8 + e"]}
    figure = drawn({"a": "100 m", "e": "10 cm"}, points, lines="A B, F P")
    start, end, foot, point = dots(figure)
    assert ((foot - start) / (end - start)).imag == pytest.approx(0, abs=1e-9)
    assert abs(point - foot) >= 3.5


def test_a_narrow_triangle_is_opened():
    points = {"A": [0, 0], "B": polar("a", "30°"), "C": polar("a/2", "30° + w")}
    figure = drawn({"a": "1 km", "w": "10'"}, points, angles={"w": "B A C"})
    assert "across its length" in caption(figure)
    assert swept(strokes(figure, BLUE)[0], dots(figure)[0]) > 15


def test_collinear_lines_step_aside():
    lengths = {"a": "10 m", "b": "15 m", "c": "25 m", "d": "25 m", "e": "40 m", "f": "50 m"}
    points = {"A": [0, 0], "B": ["a", 0], "C": ["a + b", 0], "D": ["a + b + c", 0]}
    figure = drawn(
        lengths, points, lines=dict(zip(lengths, ["A B", "B C", "C D", "A C", "B D", "A D"], strict=True))
    )
    lines = [stroke for stroke in strokes(figure, BLUE) if len(stroke) == 2]
    levels = [start.imag for start, _ in lines]
    assert levels[0] == levels[1] == levels[2]
    assert all(above - below > 6 for below, above in itertools.pairwise(levels[2:]))
    assert [abs(end - start) / 1.8 for start, end in lines] == pytest.approx([10, 15, 25, 25, 40, 50])
    heights = [labels(figure)[name].y - level for name, level in zip(lengths, levels, strict=True)]
    assert all(0 < height < 3.5 for height in heights)


def test_repeated_measurements_share_a_line():
    assert "d₁, d₂, d₃, d₄" in labels(sketch_of(solved("conditional_01")))


@pytest.mark.parametrize(
    "parts", [{"lines": {"a": "A B"}}, {"angles": {"w": "B A C"}}, {"right_angles": "B A C"}]
)
def test_a_sketch_that_belies_its_labels_claims_no_scale(parts):
    points = {"A": [0, 0], "B": ["2*a", 0], "C": ["a", "a"]}
    assert caption(drawn({"a": "10 m", "w": "60°"}, points, **parts)).startswith("A schematic sketch.")


def test_parameters_are_drawn_as_adjusted():
    problem = sa.Problem()
    distance = problem.parameter("D", "0 m")
    for name, value in (("a", "10.0 m"), ("b", "10.2 m")):
        problem.equation(problem.observation(name, value) - distance)
    problem.sketch({"A": [0, 0], "B": ["D", 0], "C": [0, "b"]})
    origin, right, up = dots(sketch_of(problem.solve()))
    assert abs(right - origin) / abs(up - origin) == pytest.approx(10.1 / 10.2)


def test_curves_and_areas():
    points = {name: [x, x * x / 4] for name, x in zip("ABCD", (-2, -1, 2, 3), strict=True)}
    figure = drawn({"a": "1 m"}, points, curves="A B C D")
    first, second = dots(figure)[:2]
    scale = (second - first).real
    true = [(corner - first) / scale + (-2 + 1j) for corner in strokes(figure)[0]]
    assert [corner.imag for corner in true] == pytest.approx([corner.real**2 / 4 for corner in true])

    points = {"O": [0, 0], "A": ["R", 0], "B": polar("R", "60°")}
    figure = drawn({"R": "36 m"}, points, {"S": "pi*R^2/6"}, arcs="A O B", areas={"S": "O A B"})
    centre, first, _ = dots(figure)
    area = sum((a.conjugate() * b).imag for a, b in itertools.pairwise(strokes(figure)[0])) / 2
    assert area == pytest.approx(math.pi * abs(first - centre) ** 2 / 6, rel=2e-3)
    assert 0 < cmath.phase(place(labels(figure)["S"]) - centre) < math.pi / 3


def test_axes_pass_through_the_origin():
    figure = sketch_of(solved("true_error_08"))
    first, second = dots(figure)[:2]
    origin = first - (second - first) / (50 + 10j) * (10 + 10j)
    assert [stroke[0] for stroke in strokes(figure, GREY) if len(stroke) == 2] == pytest.approx(
        [origin, origin]
    )


def test_hide():
    assert figures_of(sa.load(example_file("toml_01")).solve(hide=["sketch"])) == []
    assert len(figures_of(solved("toml_01"))) == 1


def test_a_point_with_no_place_is_named():
    text = solution({"a": "3 m"}, {"A": [0, 0], "B": ["sqrt(a^2 - (4 m)^2)", 0]}).text()
    assert "it has no place for B" in " ".join(text.split())


@pytest.mark.parametrize("second", [[0, 0], ["1e-30*a", 0], ["1e90*a", "a"]])
def test_degenerate_figures(second):
    parts = {"lines": {"a": "A B"}, "arrows": "A B", "angles": {"w": "B A C"}, "bearings": {"w": "A B"}}
    parts |= {
        "circles": {"a": "A B"},
        "arcs": "B A C",
        "curves": "A B C",
        "areas": {"a": "A B C"},
        "axes": "y x",
    }
    figure = drawn({"a": "1 m", "w": "1°"}, {"A": [0, 0], "B": second, "C": [0, 0]}, **parts)
    assert set("ABCaw") <= set(labels(figure))
    assert max(figure.width, figure.height) < 200


def random_sketch(seed):
    """Make a sketch whose points are scattered, flat, on a grid or in a knot, and are joined at random."""
    rng = random.Random(seed)
    count = rng.randint(3, 9)
    spread = rng.choice(
        [
            lambda: (rng.uniform(0, 100), rng.uniform(0, 100)),
            lambda: (rng.uniform(0, 500), rng.uniform(0, 2)),
            lambda: (10 * rng.randint(0, 3), 10 * rng.randint(0, 2)),
            lambda: tuple(rng.uniform(0, 1) * size for size in [rng.choice([0.5, 100])] * 2),
        ]
    )
    names = rng.sample(["A", "B", "C", "M", "T_1", "T_12", "B'", "101", "Church", "W_AB"], count)
    points = {name: [f"{coordinate:.3f} m" for coordinate in spread()] for name in names}
    sizes = {"lines": 2, "dashed": 2, "arrows": 2, "angles": 3, "bearings": 2, "right_angles": 3}
    sizes |= {"circles": 2, "arcs": 3, "curves": 3, "areas": 3}
    observations, parts = {}, {}
    for index in range(rng.randint(2, 2 * count)):
        kind = rng.choice([*sizes, *["lines", "angles"] * 4])
        is_angle = "angles" in kind or kind == "bearings"
        name = rng.choice(["beta_{}", "nu_{}__B"] if is_angle else ["d_{}", "Delta_h_{}"]).format(index)
        observations[name] = f"{rng.uniform(1, 359):.1f}" + ("°" if is_angle else " m")
        parts.setdefault(kind, {})[name] = rng.sample(names, sizes[kind])
    parts |= {"fixed": names[:1], "axes": rng.choice(["", "y x"])}
    return observations, points, parts


@pytest.mark.parametrize("batch", range(6))
def test_random_figures(batch, tally):
    for seed in range(20 * batch, 20 * batch + 20):
        observations, points, parts = random_sketch(seed)
        figure = sketch_of(solution(observations, points, **parts))
        assert (seed, collisions(figure)) == (seed, [])
        written = " ".join(labels(figure))
        assert len(re.findall("[βν]|d[₀-₉]|Δh", written)) == len(observations)
        tally({"labels in random sketches": len(labels(figure)), "leader lines there": len(leaders(figure))})


def test_a_crowded_label_gets_a_leader_line():
    points = {"S": [0, 0]} | {f"P_{i}": polar(10, f"{15 * i}°") for i in range(24)}
    figure = drawn({"a": "1 m"}, points, lines=[f"S P_{i}" for i in range(24)])
    station, label = dots(figure)[0], place(labels(figure)["S"])
    (leader,) = leaders(figure)
    start, end = (complex(*point) for point in leader.points)
    assert start == pytest.approx(station)
    assert abs(end - label) < 3


def test_each_variant_draws_its_own():
    problem = sa.load(example_file("variants_01"))
    for variant in sa.variants(problem, count=3, seed=1):
        (solved_variant,) = variant.solutions
        station, first, second = dots(sketch_of(solved_variant))
        values = solved_variant._result.start
        assert (first - station) / (second - station) == pytest.approx(
            cmath.rect(values["a"] / values["b"], values["alpha"])
        )


def test_a_vector_drawing_in_every_form():
    example = solved("toml_01")
    assert r"\begin{tikzpicture}" in example.latex()
    svg = ElementTree.fromstring(re.search("<svg.*</svg>", example.html(), re.DOTALL)[0])
    assert {"".join(text.itertext()) for text in svg.findall("{*}text")} == set("TABabDα")


def test_sheets_and_quizzes_have_each_students_sketch(tmp_path):
    sa.variants(sa.load(example_file("variants_01")), count=3, seed=1).save(tmp_path, pdf=False)
    for sheet in ("exercises.tex", "solutions.tex"):
        drawings = re.findall(
            "(?s)begin{tikzpicture}.*?end{tikzpicture}", (tmp_path / sheet).read_text("utf-8")
        )
        assert len(set(drawings)) == len(drawings) == 3
    files = ElementTree.parse(tmp_path / "moodle.xml").findall("question/questiontext/file")
    assert [file.get("name") for file in files] == ["figure1.svg"] * 3
    assert len({file.text for file in files}) == 3


def test_a_closed_curve_round_a_parallelogram_is_an_ellipse():
    curve = smooth([3 + 0j, 1j, -3 + 0j, -1j, 3 + 0j])
    assert [(corner.real / 3) ** 2 + corner.imag**2 for corner in curve] == pytest.approx([1] * 65)


def test_north_is_not_s_beside_quadrant_bearings():
    assert labels(sketch_of(solved("computation_01"), "sl")).keys() & {"N", "S"} == {"N"}
