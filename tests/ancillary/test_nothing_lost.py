"""Supplied tables that once lost or changed something, or were written in a form that NASA's validate fails."""

import pytest

from dsn2pds import times
from dsn2pds.ancillary.archiving import _instants


def column(name, data_type, start, width, more=""):
    place = f"START_BYTE = {start}\nBYTES = {width}"
    return f"OBJECT = COLUMN\nNAME = {name}\nDATA_TYPE = {data_type}\n{place}\n{more}\nEND_OBJECT = COLUMN\n"


def labelled(archive, rows, members, kind="TABLE"):
    label = (
        f'PDS_VERSION_ID = PDS3\nRECORD_TYPE = STREAM\n^{kind} = "t.tab"\nOBJECT = {kind}\nINTERCHANGE_FORMAT = ASCII\n'
        f"ROWS = {len(rows)}\nROW_BYTES = {len(rows[0]) + 2}\n{members}END_OBJECT = {kind}\nEND\n"
    )
    described, data, _ = archive("table", "t.tab", "".join(f"{row}\r\n" for row in rows), ("t.lbl", label))
    return described, data.decode().splitlines()


def test_a_year_and_a_day_are_not_joined_into_one_number(archive):
    text = "tape,day\nVC139,80 317\nVC140,80 318\n"
    described, data, (warning,) = archive("table", "t.csv", text)
    assert (described.fields[1].data_type, data.decode()) == ("ASCII_String", text)
    assert "decimal_mark: point" in warning
    assert archive("table", "t.csv", text, decimal_mark="point")[1].endswith(b"VC140,80318\n")


def test_the_axis_of_a_series_is_in_its_description(archive):
    axis = 'SAMPLING_PARAMETER_NAME = "RING RADIUS"\nSAMPLING_PARAMETER_UNIT = KM\nSAMPLING_PARAMETER_INTERVAL = 0.25\n'
    members = axis + "MINIMUM_SAMPLING_PARAMETER = 74123.5\n" + column("POWER", "ASCII_REAL", 1, 3)
    described, _ = labelled(archive, ["1.5", "2.5"], members, "SERIES")
    assert all(each in described.description for each in ("RING RADIUS", "= KM", "= 0.25", "= 74123.5"))


def test_a_column_is_named_with_its_container(archive):
    power = column("POWER", "ASCII_INTEGER", 1, 2)
    members = "".join(
        f"OBJECT = CONTAINER\nNAME = {name}\nSTART_BYTE = {start}\nBYTES = 3\nREPETITIONS = 1\n{power}END_OBJECT\n"
        for name, start in (("S_BAND", 1), ("X_BAND", 4))
    )
    assert [each.name for each in labelled(archive, ["11,12"], members)[0].fields] == ["S_BAND_POWER", "X_BAND_POWER"]


def test_a_label_may_stop_in_a_leap_second():
    start, stop = _instants(("1979-365T23:59:00", "1979-12-31T23:59:60.5Z"))
    assert stop - start == 60.5 * times.SECOND


def test_a_blank_date_is_written_empty(archive):
    _, data, _ = archive("table", "t.csv", "n, time, word\n1, 1979-03-05T16:00:00, a\n2, , b\n")
    assert data.decode().splitlines()[1:] == ["1,1979-03-05T16:00:00,a", "2,,b"]


def test_spaces_stay_where_only_a_word_is_blank(archive):
    text = "n, word, time\n1, a, 1979-03-05T16:00:00\n2, , 1979-03-05T16:00:01\n"
    assert archive("table", "t.csv", text)[1].decode() == text


@pytest.mark.parametrize(("rows", "written"), [(["X 1", '" 2'], ["X 1", '" 2']), (["X,1", '",2'], [" X 1", ' " 2'])])
def test_a_lone_quote_gets_a_wider_field(archive, rows, written):
    described, found = labelled(archive, rows, column("S", "CHARACTER", 1, 1) + column("V", "ASCII_INTEGER", 3, 1))
    assert (found, described.fields[0].start, described.fields[0].width) == (written, 1, 2)


def test_plus_zero_loses_its_sign_only_where_it_would_fail(archive):
    rows = ["+01 +09", "+09 +09"]
    members = column("N", "ASCII_INTEGER", 1, 3, "VALID_MAXIMUM = 90") + column("M", "ASCII_INTEGER", 5, 3)
    assert labelled(archive, rows, members)[1] == ["+01 +09", " 09 +09"]


def test_a_constant_beside_a_range_is_declared_without_trailing_zeros(archive):
    members = column("V", "ASCII_REAL", 1, 6, "VALID_MINIMUM = 0.0\nMISSING_CONSTANT = -999.0")
    described, rows = labelled(archive, ["   1.5", "-999.0"], members)
    assert (described.fields[0].constants, rows[1]) == ({"missing_constant": "-999", "valid_minimum": "0.0"}, "-999.0")


def test_a_range_that_cannot_stand_beside_its_constant_is_told_in_words(archive):
    members = column("V", "ASCII_INTEGER", 1, 5, "VALID_MINIMUM = 0\nMISSING_CONSTANT = -9990")
    (field,) = labelled(archive, ["    1", "-9990"], members)[0].fields
    assert (field.constants, field.description) == ({"missing_constant": "-9990"}, "Its valid minimum is 0.")


def test_a_path_with_backslash_s_is_an_ascii_string(archive):
    columns = [{"name": "path", "data_type": "UTF8_String"}, {"name": "n"}]
    described, _, _ = archive("table", "t.tab", "C:\\scans  1\nD:\\b.dat  2\n", columns=columns)
    assert described.fields[0].data_type == "ASCII_String"


@pytest.mark.parametrize(
    ("kind", "data", "more", "data_type"),
    [("table", "1234\n5678\n", {}, "ASCII_Integer"), ("binary", bytes(8), {"record_length": 4}, "UnsignedMSB2")],
)
def test_columns_are_labelled_in_the_order_of_their_bytes(archive, kind, data, more, data_type):
    columns = [
        {"name": name, "start": start, "width": 2, "data_type": data_type} for name, start in (("b", 3), ("a", 1))
    ]
    described, _, _ = archive(kind, "t.dat", data, columns=columns, **more)
    assert [(each.name, each.start) for each in described.fields] == [("a", 1), ("b", 3)]
