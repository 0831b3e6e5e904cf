import pytest

from symadj.network.rows import Row, Rows

ROWS = [
    Row(("A", "B"), 10.0, 0.002, "line 2"),
    Row(("B", "C"), 20.0, 0.003, "line 3", "I", {"h_i": 1.5}, 2, "s"),
    Row(("C", "A"), 30.0, 0.004, "line 4", data={"h_j": 0.0}),
]


def columns(rows):
    found = Rows.empty(2)
    for row in rows:
        found.append(row)
    return found


@pytest.mark.parametrize("cut", range(4))
def test_rows_come_back_as_they_went_in_whatever_data_each_has(cut):
    joined = columns(ROWS[:cut])
    joined.extend(columns(ROWS[cut:]))
    assert list(joined) == list(columns(ROWS)) == ROWS
    assert list(joined.where([True, False, True])) == ROWS[::2]


def test_a_replaced_row_keeps_nothing_of_the_old_one_and_a_copy_stays():
    rows = columns(ROWS[:2])
    twin = rows.copy()
    rows[1] = ROWS[2]
    assert (list(rows), list(twin)) == (ROWS[::2], ROWS[:2])
