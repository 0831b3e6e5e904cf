"""Rosters are read as registrars and spreadsheets save them, and as Python gives them."""

import io

import numpy as np
import openpyxl
import pytest
from saved import workbook
from support import example_file, refusal

import symadj as sa
from symadj.class_sets.roster import read_roster


@pytest.mark.parametrize(
    "content",
    [
        "ID;Ime;Priimek\r\n0012;Študent;Čž\r\n345;Drugi;Ć\r\n".encode("cp1250"),
        "Izravnalni račun 1\n\nVpisna številka\tIme\tPriimek\n0012\tŠtudent\tČž\n\n345\tDrugi\tĆ".encode(
            "utf-16"
        ),
        "name,id\nŠtudent Čž,0012\nDrugi Ć,345",
        "0012,Študent Čž\n345,Drugi Ć",
        workbook([["Seznam"], [], ["id", "name"], ["0012", "Študent Čž"], [345, "Drugi Ć"]]),
    ],
    ids=range(5),
)
def test_rosters(content, write):
    assert [(student.id, student.name) for student in read_roster(write("roster.csv", content))] == [
        ("0012", "Študent Čž"),
        ("345", "Drugi Ć"),
    ]


def test_a_duplicate_id_is_refused(write):
    message = refusal(
        sa.variants, example_file("variants_01"), roster=write("r.csv", "id,name\n1,A\n2,B\n1,C")
    )
    assert "line 4" in message and "duplicate" in message and "line 2" in message


def test_a_spreadsheet_with_one_far_cell_is_refused(write):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "id", 1
    book.save(content)
    assert "limit" in refusal(read_roster, write("r.xlsx", content.getvalue()))


@pytest.mark.parametrize("header", ["Zap. št.;Vpisna številka;Ime", "No;ID number;First name"])
def test_the_id_column_of_a_registrar(header, write):
    (student,) = read_roster(write("roster.csv", f"{header}\n1;0071;Student A\n"))
    assert (student.id, student.name) == ("0071", "Student A")


def test_leading_zeros_that_a_spreadsheet_only_displays(write):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["id", "name"]), book.active.append([71, "Student A"])
    book.active["A2"].number_format = "0000"
    book.save(content)
    assert [student.id for student in read_roster(write("roster.xlsx", content.getvalue()))] == ["0071"]


@pytest.mark.parametrize(("name", "encoding"), [("丛看伙斤", "gbk"), ("変菩表ウサゲサ", "cp932")])
def test_an_east_asian_code_page_is_not_taken_for_a_european_one(name, encoding, tmp_path):
    (tmp_path / "roster.csv").write_bytes(f"id;name\n1;{name}".encode(encoding))
    problem = sa.load(example_file("true_error_01"))
    with pytest.raises(sa.SymadjError, match="Save it as UTF-8"):
        sa.variants(problem, roster=tmp_path / "roster.csv")


COSINE = example_file("variants_01")


@pytest.mark.parametrize(
    "roster",
    [
        [(7, "A B"), (8, "C")],
        {7: "A B", 8: "C"},
        np.array([["7", "A B"], ["8", "C"]]),
        [(7, "A", "B"), (8, "C")],
    ],
    ids=["pairs", "a dict", "an array", "first and last name"],
)
def test_forms_of_a_roster(roster):
    assert [(variant.id, variant.name) for variant in sa.variants(COSINE, roster=roster)[:]] == [
        ("7", "A B"),
        ("8", "C"),
    ]
