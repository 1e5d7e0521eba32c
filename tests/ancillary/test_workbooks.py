"""A workbook gives its stored values. Day numbers are worked out from 1979-03-05, which Excel counts as 28919."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from dsn2pds import InputError
from dsn2pds.ancillary.table_reader.reader import read_table
from dsn2pds.ancillary.table_reader.summary import what_was_done
from dsn2pds.config.ancillary import TableSettings


def book_of(values, number_format="General", name="x"):
    book = openpyxl.Workbook()
    book.active.append([name, "n"])
    for value in values:
        book.active.append([value, 1])
        book.active.cell(book.active.max_row, 1).number_format = number_format
    return book


def read(book, *edits, **settings):
    """Each edit replaces some bytes of the workbook's XML by others."""
    saved, edited = io.BytesIO(), io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            for old, new in edits:
                data = data.replace(old, new)
            target.writestr(name, data)
    return read_table("t", edited.getvalue(), TableSettings(**settings))


def firsts(table):
    return [row.removesuffix(",1") for row in table.rows]


@pytest.mark.parametrize(
    ("number_format", "stored", "expected"),
    [
        ("hh:mm", [23 / 24, 1, 24.5 / 24], ["23:00:00", "24:00:00", "24:30:00"]),
        ("[h]:mm", [400.5, -0.25], ["9612:00:00", "-06:00:00"]),
        ("hh:mm", [28919.75], ["1979-03-05T18:00:00"]),
        ("yyyy-mm-dd", [28919, 28919.5], ["1979-03-05", "1979-03-05T12:00:00"]),
        ("d/m/yy h:mm", [28919.5 + 1e-4 / 86400], ["1979-03-05T12:00:00.0001"]),
        ("d/m/yy h:mm", [28919.6666666667, 28919.999999999996], ["1979-03-05T16:00:00", "1979-03-06T00:00:00"]),
        ("yyyy-mm-dd", [8414995272.53, 12.5, -3], ["8414995272.53", "12.5", "-3"]),
        ('0.0" dB";[Red]-0.0', [28919.25], ["28919.25"]),
        ("0.00E+00", [28919.25], ["28919.25"]),
        ("0%", [0.45], ["0.45"]),
    ],
)
def test_a_format_changes_no_value(number_format, stored, expected):
    table = read(book_of(stored, number_format))
    assert firsts(table) == expected and "No value was changed" in what_was_done(table.notes)


@pytest.mark.parametrize(
    ("name", "number_format", "settings", "expected"),
    [
        ("Humidity (%)", "0%", {}, ["45", "7"]),
        ("humidity_percent", "0.0%", {}, ["45", "7"]),
        ("x", "0%", {"columns": [{"name": "x", "unit": "%"}, {"name": "n"}]}, ["45", "7"]),
        ("Humidity (%)", '0.00"%"', {}, ["0.45", "0.07"]),
    ],
)
def test_a_percentage_agrees_with_its_unit(name, number_format, settings, expected):
    table = read(book_of([0.45, 0.07], number_format, name), **settings)
    assert firsts(table) == expected
    assert ("multiplied by 100" in what_was_done(table.notes)) == (expected[0] == "45")


@pytest.mark.parametrize("number_format", ["General", "yyyy-mm-dd hh:mm"])
def test_days_are_counted_from_the_workbooks_own_epoch(number_format):
    book = book_of([28919.5 - 1462], number_format)
    book.epoch = CALENDAR_MAC_1904
    columns = [{"name": "x", "data_type": "ASCII_Date_Time_YMD"}, {"name": "n"}]
    assert firsts(read(book, columns=columns)) == ["1979-03-05T12:00:00"]


def test_a_hidden_sheet_is_read_only_by_name():
    book = book_of([1.5, 2.5])
    book.active.sheet_state = "hidden"
    for row in (["remark"], ["carrier lost"], ["carrier found"]):
        (book["Log"] if "Log" in book else book.create_sheet("Log")).append(row)
    assert firsts(read(book)) == ["carrier lost", "carrier found"]
    assert firsts(read(book, sheet="Sheet")) == ["1.5", "2.5"]


def test_escapes():
    assert firsts(read(book_of(["one_x000D_\ntwo", "a_x005F_x000D_b"]))) == ["one two", "a_x000D_b"]


def test_a_formula_counts_only_once_it_was_calculated():
    book, calculated = book_of(["=B2-1"]), (b' fullCalcOnLoad="1"', b"")
    zero = [(empty, b"<v>0</v>") for empty in (b"<v />", b"<v/>", b"<v></v>")]
    assert firsts(read(book, *zero, calculated)) == ["0"]
    for edits in (zero, [calculated]):
        with pytest.raises(InputError, match=r"row 2: the formula in A2 has no stored value.*recalculate"):
            read(book, *edits)


def test_a_strict_workbook_is_named():
    with pytest.raises(InputError, match=r"Strict Open XML.*Save it again"):
        read(book_of([1]), (b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"))
