"""Chosen columns of a text file or a workbook, in SI."""

import datetime
import math

import openpyxl
import pytest

from sim.errors import InputError
from sim.inputs.tables import read_columns, read_grid, read_table


@pytest.fixture
def text(tmp_path):
    def save(content):
        (tmp_path / "table.csv").write_text(content, "utf-8")
        return tmp_path / "table.csv"

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(*rows, formats=()):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell, form in formats:
            book.active[cell].number_format = form
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return save


def test_columns_by_name_or_number_with_their_own_or_given_units(text):
    path = text("Angle,Lift,Load\ndeg,mm,kN\n0,0,1\n90,,2\n180,5,3")
    (angle, lift), units, notes = read_columns(path, ["angle", 2], [("m", "rad"), ("m", "rad")])
    assert (list(angle), list(lift), units) == ([0, math.pi], [0, 0.005], ["rad", "m"])
    assert "1 row" in notes[0]
    values = read_columns(path, [1, "Load"], ["rad", "N"], units=[None, "2 N"]).values
    assert list(values[1]) == [2, 4, 6]
    with pytest.raises(InputError, match=r"table\.csv: Load: is a force"):
        read_columns(path, [1, 3], ["rad", "m"])
    with pytest.raises(InputError, match="units: must have 2 entries"):
        read_columns(path, [1, 3], ["rad", "N"], units=["deg"])


@pytest.mark.parametrize(
    ("label", "unit", "size"),
    [("NM", "N*m", 1), ("NM", "m", 1e-9), ("N-MM", "N*m", 1e-3), ("MM/S", "m/s", 1e-3), ("MPA", "Pa", 1e6),
     ("mpa", "Pa", 1e6), ("n", "N", 1), ("mS", "s", 1e-3), ("M/S^2", "m/s^2", 1), ("G", "m/s^2", 9.80665),
     ("mPa", "Pa", None), ("MJ", "J", None), ("S", "m", None)],
)  # fmt: skip
def test_capitals_are_forgiven_where_they_leave_no_doubt(text, label, unit, size):
    column = read_table(text(f"t (s),y ({label})\n0,1\n1,1")).column("y")
    assert column.suits(unit) == (size is not None)
    assert size is None or column.in_si(unit) == pytest.approx([size, size])


def test_units_in_cells_may_change_but_not_their_kind(text):
    time, force = read_table(text("t;F\n0;500 N\n500 ms;1,5 kN\n1 s;-2 kN")).columns
    assert (list(time.in_si("s")), list(force.in_si("N"))) == ([0, 0.5, 1], [500, 1500, -2000])
    for cell, cause in (("2 mm", "line 3 has mm, but the column is in N"), ("2", "line 3 has no unit")):
        with pytest.raises(InputError, match=cause):
            read_table(text(f"t,F\n0,1 N\n1,{cell}"))
    table = read_table(text("t,F,Remark\n0,1,5 mm\n1,2,3 kg"))
    assert len(table.columns) == 2 and '"Remark" is left out' in table.notes[0]


def test_a_workbook_with_a_margin_a_title_and_numbers_kept_as_text(workbook):
    rows = [None, "0,5", 1.125, None, "a remark"], [None, "1,5", -2.5e-7]
    path = workbook([], [None, "Test 4"], [None, "Time (s)", "Force (kN)"], *rows)
    time, force = read_columns(path, ["Time", "Force"], ["s", "N"]).values
    assert (list(time), list(force)) == ([0.5, 1.5], [1125, pytest.approx(-2.5e-4)])
    assert read_grid(path).rows[0] == (2, ["", "Test 4"])


def test_a_workbooks_times_and_percentages(workbook):
    start = datetime.datetime(2025, 2, 1, 10, 15)
    rows = [start, 0.05], [start + datetime.timedelta(seconds=0.25), 0.5]
    path = workbook(["Time", "Slip (%)"], *rows, formats=[("B2", "0%"), ("B3", "0.0%")])
    time, slip = read_columns(path, [1, 2], ["s", ""]).values
    assert (list(time), list(slip)) == ([0, 0.25], [0.05, 0.5])


def test_a_workbook_that_cannot_be_used_says_why(workbook, text):
    with pytest.raises(InputError, match='F: line 3 has "#DIV/0!"'):
        read_table(workbook(["t", "F"], [0, 1], [1, "#DIV/0!"], [2, 3]))
    with pytest.raises(InputError, match="open the workbook in Excel"):
        read_table(path := workbook(["t", "F"], [0, "=A2"], [1, "=A3"]))
    with pytest.raises(InputError, match='unknown sheet "Data"; the choices are Sheet'):
        read_table(path, sheet="Data")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="is damaged"):
        read_table(path)
    with pytest.raises(InputError, match="no sheet to choose"):
        read_table(text("0,1\n1,2"), sheet="Data")


def test_a_gap_in_the_first_row_does_not_make_it_the_headings(text):
    first, second = read_table(text("NaN,5\n1,6\n2,7")).columns
    assert (first.name, list(second.values)) == ("column 1", [5, 6, 7])
