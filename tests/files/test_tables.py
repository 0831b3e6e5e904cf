"""A table that is far too long is refused without being read to its end."""

import openpyxl
import pytest
from support import example_file, refusal

import symadj as sa

SERIES = '[observations]\ny = { file = "long.csv", column = "id", sigma = 1 }\n[derived]\nz = "y_1"'


@pytest.mark.parametrize(
    ("limit", "read"),
    [
        (20_000, lambda table, write: sa.load(write("series.toml", SERIES))),
        (2000, lambda table, write: sa.variants(example_file("true_error_01"), roster=table)),
        (10_000, lambda table, write: sa.check_class(example_file("true_error_01"), table)),
    ],
)
def test_too_many_rows(limit, read, write):
    rows = "".join(f"{row},42.5\n" for row in range(limit + 100))
    table = write("long.csv", f'id,values/D\n{rows}"an open quotation\nmark\nwould be\nanother fault')
    assert f"limit of {limit} rows" in refusal(read, table, write)


def test_column_aa_is_the_27th(write, tmp_path):
    """If it were read as the 676th, it would take this sheet past the limit of cells."""
    book = openpyxl.Workbook()
    book.active["A1"], book.active["AA1"], book.active["A2"], book.active["A23000"] = "d [m]", "note", 1, 3
    book.save(tmp_path / "d.xlsx")
    text = '[observations]\nd = { file = "d.xlsx", column = "d", sigma = "1 cm" }\n[derived]\ns = "d_1 + d_2"'
    assert sa.load(write("p.toml", text)).solve().value("s") == 4
