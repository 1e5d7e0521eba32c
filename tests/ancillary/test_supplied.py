"""Supplied texts, tables and pointing files, all simulated."""

import numpy as np
import pytest
from hypothesis import given, settings

from dsn2pds import InputError
from mutation import mutations

PDS3_LABEL = """OBJECT = TABLE
  OBJECT = COLUMN
    NAME = "DAY"
    DATA_TYPE = ASCII_INTEGER
    START_BYTE = 1
    BYTES = 2
    UNIT = "day"
  END_OBJECT = COLUMN
  OBJECT = COLUMN
    NAME = LEVEL
    DATA_TYPE = ASCII_REAL
    START_BYTE = 3
    BYTES = 4
  END_OBJECT = COLUMN
END_OBJECT = TABLE
"""
PDS4_LABEL = """<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1"><Table_Character><offset>0</offset>
<Record_Character><Group_Field_Character><repetitions>2</repetitions><group_location>1</group_location>
<group_length>6</group_length><Field_Character><name>x</name><field_location>1</field_location>
<data_type>ASCII_Real</data_type><field_length>3</field_length><unit>km</unit></Field_Character>
</Group_Field_Character></Record_Character></Table_Character></Product_Observational>"""


def columns(described):
    return [(each.name, each.data_type, each.start, each.width) for each in described.fields]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_text_becomes_utf8_with_crlf(archive, encoding, ending):
    described, data, _ = archive("text", "memo.txt", f"Fréquence{ending}{ending}8 GHz".encode(encoding))
    assert (data, described.standard) == ("Fréquence\r\n\r\n8 GHz\r\n".encode(), "UTF-8 Text")


def test_aligned_columns_are_found_and_the_bytes_kept(archive):
    table = b" 1979  64  -1.5E+03 1979-064T16:03:00 in \n 1979 164    12.25  1979-064T16:03:01 out\n"
    described, data, _ = archive("table", "t.tab", table)
    kinds = ["ASCII_Integer", "ASCII_Integer", "ASCII_Real", "ASCII_Date_Time_DOY", "ASCII_String"]
    assert data == table and [each.data_type for each in described.fields] == kinds
    assert [each.start for each in described.fields] == [1, 6, 10, 20, 38]


def test_a_heading_names_the_columns_and_ragged_rows_are_aligned(archive):
    described, data, _ = archive("table", "t.tab", "time level\r\n1 2.5\r\n100\t-30.25\r\n")
    assert data == b"time level\r\n   1    2.5\r\n 100 -30.25\r\n" and described.header_nbytes == 12
    assert columns(described) == [("time", "ASCII_Integer", 1, 4), ("level", "ASCII_Real", 5, 7)]


def test_delimited_columns(archive):
    described, data, _ = archive("table", "t.csv", "1;2.5;a\n2;;b\n")
    assert (described.kind, described.field_delimiter, data) == ("delimited", "Semicolon", b"1;2.5;a\n2;;b\n")
    assert [each.data_type for each in described.fields] == ["ASCII_Integer", "ASCII_Real", "ASCII_String"]


def test_columns_come_from_the_config_before_a_label_before_the_data(archive):
    table = "641.25\n652.50\n"
    assert columns(archive("table", "t.tab", table, ("t.lbl", PDS3_LABEL))[0]) == [
        ("DAY", "ASCII_Integer", 1, 2),
        ("LEVEL", "ASCII_Real", 3, 4),
    ]
    assert columns(archive("table", "t.tab", table, ("t.xml", PDS4_LABEL))[0]) == [
        ("x_1", "ASCII_Real", 1, 3),
        ("x_2", "ASCII_Real", 4, 3),
    ]
    described = archive("table", "t.tab", table, ("t.lbl", PDS3_LABEL), columns=[{"name": "height", "unit": "km"}])[0]
    assert columns(described) == [("height", "ASCII_Real", 1, 6)] and described.fields[0].unit == "km"


@pytest.mark.parametrize(
    ("table", "more", "message"),
    [
        ("1 2\n1 2\n3\n1 2\n", {}, "line 3: has 1 value "),
        ("1 2\n", {"columns": [{"name": "a"}]}, "has 2 columns, but `columns` describes 1"),
        (
            "1\n1\nx\n",
            {"columns": [{"name": "a", "data_type": "ASCII_Real"}], "footer_lines": 0},
            "line 3: 'x' in column 'a'",
        ),
        ("\n", {}, "is empty"),
        ('1,a\n2,"b\n3,c"\n', {}, "line 2: a quoted value runs past"),
        pytest.param("1\n" * 1_000_001, {}, "limit of 1,000,000 lines", id="many lines"),
        pytest.param("1\n" * 20_000 + "1" * 6000, {}, r"6,000 bytes wide .* the table would", id="one long row"),
    ],
)
def test_a_faulty_table_is_refused(archive, table, more, message):
    with pytest.raises(InputError, match=f"t.tab.*{message}"):
        archive("table", "t.tab", table, **more)


def test_the_last_row_of_a_long_table_counts(archive, monkeypatch):
    monkeypatch.setattr("dsn2pds.ancillary.table_reader.model.BATCH_NBYTES", 40)
    described, data, _ = archive("table", "t.tab", "1 2 3\n" * 5000 + "1.5 xy 400\n")
    assert columns(described) == [
        ("column_1", "ASCII_Real", 1, 4),
        ("column_2", "ASCII_String", 5, 3),
        ("column_3", "ASCII_Integer", 8, 4),
    ]
    assert data == b"   1  2   3\n" * 5000 + b" 1.5 xy 400\n"
    with pytest.raises(InputError, match="line 51: has 1 value "):
        archive("table", "t.tab", "1 2\n" * 50 + "3\n")
    with pytest.raises(InputError, match="line 51: 'x' in column 'a'"):
        archive(
            "table", "t.tab", "1\n" * 50 + "x\n", columns=[{"name": "a", "data_type": "ASCII_Integer"}], footer_lines=0
        )


@pytest.mark.parametrize("ending", ["\r", "\n"])
def test_a_long_run_of_empty_lines(archive, ending):
    assert archive("table", "t.tab", "1" + ending * 500_000 + "2")[1].split() == [b"1", b"2"]


def test_a_label_with_many_empty_lines_or_cut_short(archive):
    padded = PDS3_LABEL.replace("    BYTES = 2\n", "\n" * 300_000 + "/* wide */\n    BYTES = 2\n")
    assert columns(archive("table", "t.tab", "641.25\n", ("t.lbl", padded))[0])[0] == ("DAY", "ASCII_Integer", 1, 2)
    with pytest.raises(InputError, match=r"t\.lbl.*a COLUMN has no END_OBJECT"):
        archive("table", "t.tab", "641.25\n", ("t.lbl", PDS3_LABEL.partition("BYTES = 4")[0]))


def test_a_file_is_replaced_only_if_it_changed(archive, tmp_path):
    inodes = [archive("text", "m.txt", text) and (tmp_path / "out" / "m.txt").stat().st_ino for text in "aab"]
    assert inodes[0] == inodes[1] != inodes[2]


def test_text_converted_twice_gains_no_empty_lines(archive):
    assert archive("text", "memo.txt", b"a\r\r\nb\r\rc")[1] == b"a\r\nb\r\n\r\nc\r\n"


@pytest.mark.parametrize("label", [None, ("t.lbl", PDS3_LABEL), ("t.xml", PDS4_LABEL)], ids=["table", "pds3", "pds4"])
def test_mutated_tables_and_labels(archive, label):
    table = b"641.25\n652.50\n" if label else b"day level\n64, 1.25\n65, 2.50\n"

    @settings(max_examples=100)
    @given(mutations(label[1].encode() if label else table, snippets=[b"\n", b",", b'"', b"-1", b"0", b" "]))
    def check(data):
        try:
            described, written, _ = archive("table", "t.tab", table if label else data, label and (label[0], data))
            assert described.records + (described.header_nbytes > 0) <= written.count(b"\n")
        except InputError as error:
            assert str(error).startswith("t.")

    check()


def univac(words, spare=b""):
    number = 0
    for word in words:
        number = number << 36 | (word if word >= 0 else ~-word & 2**36 - 1)
    return number.to_bytes(81) + spare


VECTORS = [10**8, 0, 0, 0, -(10**8), 0, 60_000_000, -80_000_000, 0, 0, 0, 10**8]
ANGLES = np.array([90, np.degrees(np.arccos(0.6)), 90, np.degrees(np.arccos(0.8)), 90])
TWIN = {"twin": {"id": "twin", "title": "Twin"}}


@pytest.mark.parametrize(
    ("spare", "angles", "unit"), [(b"", ANGLES, "deg"), (b"\0", np.radians(ANGLES), "rad"), (b"", ANGLES / 7, None)]
)
def test_pointing_in_physical_units(archive, spare, angles, unit):
    record = univac([-5, *(round(angle * 1e8) for angle in angles), *VECTORS], spare)
    described, data, warnings = archive("antenna_pointing", "p.dat", record * 3, **TWIN)
    row = [float(cell) for cell in data.decode().splitlines()[2].split(",")]
    assert row == pytest.approx([3, -5, *angles, 1, 0, 0, 0, -1, 0, 0.6, -0.8, 0, 0, 0, 1], abs=1e-8)
    assert described.fields[2].unit == unit and bool(warnings) == (unit is None)


@pytest.mark.parametrize(
    ("data", "cause"), [(univac([1] * 18), "not of unit length"), (b"x" * 100, "not whole records")]
)
def test_a_pointing_layout_that_does_not_hold_is_said_so_and_not_converted(archive, data, cause):
    described, written, warnings = archive("antenna_pointing", "p.dat", data, **TWIN)
    assert written == data and cause in described.description and "twin.tab is not made" in warnings[0]
