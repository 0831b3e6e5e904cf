"""A network's tables are read as editors and spreadsheets save them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from saved import ENCODINGS, workbook
from support import refusal

import symadj as sa
from symadj.class_sets.roster import read_roster

NETWORK = (
    '[network]\npoints = "points.csv"\nobservations = "rows.csv"\nangle_unit = "gon"\n'
    '[network.sigma]\ndirection = "10 cc"\ndistance = "2 mm"\n'
)


POINTS = "id,y,x,role\n1,0.0,0.0,fixed\n02,100.0,0.0,fixed\nČ,50.5,80.25,new\n"


ROWS = "from,to,direction,distance\n1,02,0.0,\n1,Č,335.5615,94.341\n02,1,0.0,\n02,Č,64.4380,94.338\n"


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def as_workbook(text):
    return workbook(
        [
            [
                float(cell) if cell and cell[0] != "0" and cell[0].isdigit() else cell
                for cell in line.split(",")
            ]
            for line in text.splitlines()
        ]
    )


SAVED = {
    **{
        encoding: lambda text, encoding=encoding: text.replace("\n", "\r\n").encode(encoding)
        for encoding in ENCODINGS
    },
    "semicolons": semicolons,
    "tabs": lambda text: semicolons(text).replace(";", "\t"),
    "sep line": lambda text: "sep=;\n" + semicolons(text),
    "title and gaps": lambda text: "Survey of 3 May, page 1\n\n" + text.replace("\n", "\n,,,\n\n"),
    "case and blanks": lambda text: text.upper().replace(",", " , "),
    "quoted commas": lambda text: "\n".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(",")) for line in text.splitlines()
    ),
    "other names": lambda text: text.replace("id,y,x", "Point,E [m],N [m]").replace(
        "from,to", "Station,Target"
    ),
    "easting": lambda text: text.replace("y,x", "Easting,Northing"),
    "Slovene": lambda text: text.replace("id,", "Točka,").replace(
        "from,to,direction,distance", "Stojišče,Vizura,Smer,Dolžina"
    ),
    "xlsx": as_workbook,
}


@pytest.fixture
def network(write):
    def adjusted(points=POINTS, rows=ROWS, settings=NETWORK):
        write("points.csv", points), write("rows.csv", rows)
        return sa.load(write("net.toml", settings)).solve().to_dict()

    return adjusted


@pytest.mark.parametrize("way", SAVED)
def test_tables_however_they_were_saved(way, network):
    assert network(SAVED[way](POINTS), SAVED[way](ROWS)) == network()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("distance\n", "z\n", "'z' is ambiguous"),
        ("distance\n", "distanse\n", "Did you mean 'distance'"),
        ("94.341", "94,341", "line 3 has 5 cells"),
        ("94.341", "9x.341", "line 3: column 'distance'"),
        ("94.341", '"94.341', "quotation mark"),
        ("335.5615", "302 00 19", 'angle_unit = "dms"'),
        ("02,Č", "2,Č", "line 5: unknown point '2'. Did you mean '02'"),
        ("from,", "start,", "no column 'from'"),
    ],
)
def test_tables_that_are_refused(old, new, cause, network):
    message = refusal(network, rows=ROWS.replace(old, new))
    assert "rows.csv" in message and cause in message, message


def test_a_comma_that_nothing_settles(network):
    points, rows = "id;Z;role\nA;100;fixed\nB;;new", "from;to;dh\nA;B;1,234\nB;A;-1,236"
    settings = NETWORK + 'height_difference = "1 mm"'
    assert "ambiguous" in refusal(network, points, rows, settings)
    assert network(points, rows, settings.replace("[network]", '[network]\ndecimal_mark = ","'))["points"][
        "B"
    ]["H"] == pytest.approx(101.235)


def test_an_unknown_column_is_not_dropped_silently(network):
    assert (
        "temperature"
        in network(rows=ROWS.replace("distance\n", "distance,temperature\n").replace("94.338", "94.338,21"))[
            "warnings"
        ][0]
    )


PIECES = [
    *',;\t\n"-. 1',
    "\r",
    "0,5",
    "Č",
    "02",
    "from",
    "to",
    "id",
    "distance",
    "direction",
    "sep=",
    "\0",
    "1e99",
    "45°",
    "[mm]",
    "sigma_distance",
]


@given(
    st.binary(max_size=40)
    | st.tuples(
        st.integers(0, len(ROWS)),
        st.integers(0, 6),
        st.lists(st.sampled_from(PIECES), max_size=5).map("".join),
    )
)
def test_any_table_gives_a_result_or_a_refusal(tmp_path_factory, change):
    folder = tmp_path_factory.getbasetemp()
    content = (
        change
        if isinstance(change, bytes)
        else (ROWS[: change[0]] + change[2] + ROWS[change[0] + change[1] :]).encode()
    )
    for name, file_bytes in (
        ("points.csv", POINTS.encode()),
        ("rows.csv", content),
        ("net.toml", NETWORK.encode()),
    ):
        (folder / name).write_bytes(file_bytes)
    for read in (
        lambda: read_roster(folder / "rows.csv"),
        lambda: sa.load(folder / "net.toml").solve().text(),
    ):
        try:
            assert read()
        except sa.SymadjError as error:
            assert "rows.csv" in str(error) or "net.toml" in str(error)


def test_roles_under_another_name_are_not_ignored(write):
    write("points.csv", POINTS.replace("role", "code")), write("rows.csv", ROWS)
    assert "no column is named role" in refusal(sa.load, write("net.toml", NETWORK))


def test_the_lengths_of_levelling_lines_under_the_name_distance(write):
    (
        write("points.csv", "id,H,role\nA,300,fixed\nB,,new\n"),
        write("rows.csv", "from,to,dh,distance\nA,B,1.2,800\n"),
    )
    assert "name it length" in refusal(sa.load, write("net.toml", NETWORK))


def sheet_with(cell):
    rows = [line.split(",") for line in ROWS.splitlines()]
    rows[2][3] = cell
    return workbook(rows)


@pytest.mark.parametrize(
    ("cell", "cause"), [("#VALUE!", "'#VALUE!'"), ("=90+4.341", "no saved result"), ("94,341", "ambiguous")]
)
def test_a_spreadsheet_cell_that_has_no_sure_number(cell, cause, write):
    write("points.csv", POINTS), write("rows.csv", sheet_with(cell))
    message = refusal(sa.load, write("net.toml", NETWORK))
    assert cause in message and "line 3" in message


def test_data_above_the_header_is_no_title(write):
    header, first, *rest = ROWS.splitlines(keepends=True)
    write("points.csv", POINTS), write("rows.csv", "".join([first, header, *rest]))
    assert "line 1 looks like a row of data" in refusal(sa.load, write("net.toml", NETWORK))


def test_a_blank_set_goes_on_with_the_last(write):
    rows = "set,from,to,direction,distance\n1,1,02,0.0,\n,1,Č,335.5615,94.341\n2,1,02,5.0,\n,1,Č,340.5615,\n"
    write("points.csv", POINTS), write("rows.csv", rows)
    assert list(sa.load(write("net.toml", NETWORK)).solve().to_dict()["orientations"]) == ["1", "1 (2)"]


def test_with_dimension_1_distances_beside_levelling_are_set_aside(write):
    write("points.csv", "id,H,role\nA,300,fixed\nB,,new\n")
    write("rows.csv", "from,to,dh,distance\nA,B,1.2,800\n")
    settings = NETWORK.replace(
        "[network.sigma]", 'dimension = 1\n[network.sigma]\nheight_difference = "1 mm"'
    )
    solution = sa.load(write("net.toml", settings)).solve()
    assert solution.point("B")["H"] == pytest.approx(301.2) and "distance (1)" in solution.warnings[0]
