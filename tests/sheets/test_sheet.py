"""The students' version of a sheet has the header, the data, the parts and the points, and no result."""

import datetime
import json

import pytest
from exercises import PARTS, RIGHT, TRIANGLE, exercise, exercise_file
from support import (
    PROBLEM_EXAMPLES,
    compiled_text,
    needs_tex,
    refusal,
    run,
    shipped_file,
    words,
)

import symadj as sa
from symadj.document.language import language
from symadj.document.render.unicode_math import one_line
from symadj.page.question.tables import answer_to
from symadj.page.question.usual import result_keys
from symadj.page.solution import solution_page
from symadj.problem.problem import declarations_of
from symadj.problem.solution import result_of

HEADER = {
    "title": "Sheet 4",
    "course": {"en": "Adjustment & errors", "sl": "Izravnalni račun"},
    "date": datetime.date(2027, 1, 15),
    "text": "Show 100% of <your> work.",
}


def test_the_students_version(tmp_path):
    text = words(sa.Sheet([exercise(tmp_path)] * 2, header=HEADER))
    for piece in (
        "Adjustment & errors 2027-01-15 Sheet 4 Name: ____",
        "In all: 16 points Show 100% of <your> work.",
        "2. Angles of a triangle (8 points)",
        "215.430 m",
        "61°14′25″ 20″",
        "a) Adjust the angles. (6 points)",
    ):
        assert piece in text
    assert "52°14′15" not in text and RIGHT["values"]["b"] not in text and "180" not in text


def test_the_solutions_version_has_the_scheme_and_no_name_line(tmp_path):
    text = words(sa.Sheet([exercise(tmp_path).solve()], header=HEADER), "sl")
    assert text.startswith("Izravnalni račun 15. 1. 2027 Sheet 4 – rešitve Skupaj: 8 točk 1. Angles")
    assert "Točkovnik" in text and "___" not in text and "100%" not in text


def test_the_command_takes_a_header_and_writes_json_without_results(tmp_path):
    (tmp_path / "header.toml").write_text('course = "Geodesy"\nname_line = false\n', encoding="utf-8")
    file = exercise_file(tmp_path)
    text = run("sheet", file, "--header", tmp_path / "header.toml").stdout
    assert text.startswith("Geodesy\nIn all: 8 points")
    (tree,) = json.loads(run("sheet", file, "--format", "json").stdout)
    assert tree["possible"] == 8 and tree["parts"][1]["ask"] == {"values/b": 1, "sigmas/b": 1}
    assert tree.keys() == {"format", "title", "possible", "parts"}


def test_room_is_left_where_it_is_asked_for(tmp_path):
    def heights(parts, **options):
        page = sa.Sheet([exercise(tmp_path, parts)], **options).html()
        return [page.count(f"{height}mm") for height in (30, 70)]

    assert heights(PARTS) == [0, 0]
    assert heights(PARTS, room="3 cm") == [2, 0]
    assert heights(PARTS + 'room = "7 cm"\n', room="3 cm") == [1, 1]


def test_users_text_in_a_header_stays_text(tmp_path):
    page = sa.Sheet([exercise(tmp_path)], header=HEADER).html()
    assert "&lt;your&gt;" in page and "<title>Sheet 4</title>" in page


@needs_tex
def test_a_sheet_compiles(tmp_path):
    text = compiled_text(tmp_path, sa.Sheet([exercise(tmp_path)], header=HEADER, room="20 cm").latex())
    assert "Adjustment & errors" in text and text.count("\f") == 3


def test_bad_input_is_refused(tmp_path):
    problem = exercise(tmp_path)
    (tmp_path / "header.toml").write_text('corse = "Geodesy"', encoding="utf-8")
    message = refusal(sa.Sheet, [problem], header=tmp_path / "header.toml")
    assert "header.toml" in message and "course" in message
    assert "only solutions" in refusal(sa.Sheet, [problem, problem.solve()])
    assert "6 cm" in refusal(sa.Sheet, [problem], room="5")


def test_a_total_is_not_printed_if_an_exercise_has_no_points(tmp_path):
    with pytest.warns(sa.SymadjWarning, match="exercise 2 of the sheet has no points"):
        sheet = sa.Sheet([exercise(tmp_path), exercise(tmp_path, "")])
    assert "In all" not in sheet.text()


def test_data_are_listed_only_if_no_text_gives_them(tmp_path):
    def sheet(text, options=""):
        problem = TRIANGLE.replace("The three angles of a triangle", text) + options
        return words(sa.Sheet([sa.load(exercise_file(tmp_path, problem=problem))]))

    values = "{alpha=}, {beta=} and {gamma=}"
    assert sheet(values).count("52°14′20″") == sheet(values).count("215.430") == 1 and "γ 20″" in sheet(
        values
    )
    assert "Observations" not in sheet(values + ", with {alpha.sigma}, {beta.sigma} and {gamma.sigma},")
    assert "Observations" not in sheet(values, '[options]\nhide = ["data"]\n')


def test_the_common_sigma_of_a_series_is_stated_once():
    problem = sa.Problem("Lengths", "All have {d.sigma=}: {table: d}", markup="markdown")
    first, second = problem.observations("d", ["10.000 m", "20.000 m"], sigma="3 mm")
    problem.derived("s", first + second)
    text = words(sa.Sheet([problem]))
    assert "All have σ_d = 3 mm:" in text and text.count("3 mm") == 1


def test_a_covariance_matrix_is_given_as_it_was_typed_and_gon_stay_gon():
    problem = sa.Problem("A point", angle_unit="gon")
    y, x = problem.observation("y", "30.000 m"), problem.observation("x", "30.000 m")
    problem.covariance([y, x], [["20 mm^2", "-9 mm^2"], ["-9 mm^2", "36 mm^2"]])
    problem.derived("nu", sa.bearing(y, x))
    problem.part("Find {nu} and its σ.", ["values/nu", "sigmas/nu"])
    text = words(sa.Sheet([problem]))
    assert "y 20 mm² −9 mm² x −9 mm² 36 mm²" in text and "ρ" not in text
    assert "ν = 50.0" in words(problem.solve()) and "°" not in words(problem.solve())


def test_an_exercise_does_not_print_what_an_earlier_one_asks_for(tmp_path):
    first = exercise(tmp_path)
    second = sa.Problem("The perimeter")
    second.derived("u", 2 * second.take(first.solve(), "b"))
    second.part("Find {u}.", ["values/u"])
    assert "249.95" in words(sa.Sheet([second])) and "249.95" not in words(sa.Sheet([first, second]))


def test_an_exam_has_the_header_the_group_and_the_points_on_each_sheet(tmp_path):
    (tmp_path / "roster.csv").write_text("id,group\n1,A\n2,B\n3,A\n", encoding="utf-8")
    problem = exercise(tmp_path, PARTS + 'room = "4 cm"\n')
    sa.variants(problem, roster=tmp_path / "roster.csv", group_by="group").save(
        tmp_path / "exam", pdf=False, header=HEADER
    )
    sheets, solutions = (
        (tmp_path / f"exam/{name}.tex").read_text("utf-8") for name in ("exercises", "solutions")
    )
    for piece, count in {"Sheet 4": 2, "Group B": 1, "In all: 8 points": 2, "triangle (8 points)": 2}.items():
        assert sheets.count(piece) == solutions.count(piece) == count
    assert sheets.count("Name:") == 2 and "Name:" not in solutions
    assert sheets.count("{5mm}") == 16 and "40mm" not in (tmp_path / "exam/forms/1.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore::symadj.SymadjWarning")
@pytest.mark.parametrize("name", PROBLEM_EXAMPLES)
def test_no_sheet_gives_a_result_away(name):
    problem = sa.load(shipped_file(name))
    text = words(sa.Sheet([problem]))
    if declarations_of(problem).is_in_symbols:
        assert "∂" not in text
        return
    page = solution_page(result_of(problem.solve()), language("en"))
    given = {one_line(page.given(name)) for name, variable in page.model.variables.items() if variable.value}
    answers = filter(None, (answer_to(page, key) for key in result_keys(page.result)))
    # A short figure, such as 5″, may be a given σ by chance.
    figures = {one_line(answer.latex) for answer in answers} - given
    assert [
        figure for figure in figures if sum(map(str.isdigit, figure.lstrip("−0."))) > 3 and figure in text
    ] == []
