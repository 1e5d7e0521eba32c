"""Tables as people and spreadsheets save them. All are made up, and each expected value is read off its text."""

import csv
import datetime as dt
import io
import json
import re

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsn2pds import InputError
from dsn2pds.ancillary.preview import preview_table, settings_of
from dsn2pds.ancillary.table_reader.reader import read_table
from dsn2pds.ancillary.table_reader.summary import inferred_lines, what_was_done
from dsn2pds.config.ancillary import Ancillary, TableSettings
from dsn2pds.report.inspection import show
from dsn2pds.simulation.stand_ins import stand_in
from mutation import mutations

TYPES = {"Integer": "i", "Real": "r", "String": "s", "Date_Time_YMD": "t", "Date_Time_DOY": "o", "Date_YMD": "d"}
TIME = "1979-03-05T16:00:00"
WEATHER = """DATE: 790305 DOY: 064 DSS 60

 TIME     DEW PT    TEMP   H20 PARTIAL RELATIVE
(HHMM)      (C)      (C)     PRES (mb)   HUM(%)
------    ------    ----   ----------- --------
 0000       2.5      6.0        7.1         70
 0030       2.4      6.2        7.0         69
"""


def read(data, **more):
    return read_table("t", data.encode() if isinstance(data, str) else data, TableSettings(**more))


def names(table):
    return [each.name for each in table.fields]


def types(table):
    return "".join(TYPES.get(each.data_type.partition("_")[2], "?") for each in table.fields)


def records(table):
    """From the archived bytes, by the description that goes into the label."""
    if table.delimiter:
        rows = csv.reader(table.rows, delimiter=table.delimiter)
    else:
        rows = ([row[each.start - 1 :][: each.width] for each in table.fields] for row in table.rows)
    return "/".join("|".join(cell.strip() for cell in row) for row in rows)


READ_RIGHTLY = {
    "empty first row": (f"time,a,b\n{TIME},,\n{TIME},1.5,2\n", "time|a|b", "tri", f"{TIME}||/{TIME}|1.5|2"),
    "NaN first row": ("a,b\nNaN,NaN\n1.5,2\n", "a|b", "rr", "NaN|NaN/1.5|2"),
    "NaN first row, no heading": ("nan nan\n1.5 2\n", "column_1|column_2", "rr", "nan|nan/1.5|2"),
    "dashes first": ("a,b\n--,--\n1,3\n", "a|b", "rr", "NaN|NaN/1|3"),
    "text first rows": ("tape,n\nV1,unknown\nV2,torn\nV3,5\n", "tape|n", "ss", "V1|unknown/V2|torn/V3|5"),
    "a unit's letter as a value": ("band,n\nK,\nX,2\nS,3\n", "band|n", "si", "K|/X|2/S|3"),
    "a detail's form as a value": ("note,n\nStart: late,1\nok,2\n", "note|n", "si", "Start: late|1/ok|2"),
    "text below a rule": ("name,value\n-----\nalpha,torn\nbeta,2\n", "name|value", "ss", "alpha|torn/beta|2"),
    "a blank column": ("a  count  note\n1      2\n", "a|count", "ii", "1|2"),
    "all text": ("tape,state\nVC1,good\nVC2,torn end\n", "tape|state", "ss", "VC1|good/VC2|torn end"),
    "all text, no heading": ("VC1,good\nVC2,torn\n", "column_1|column_2", "ss", "VC1|good/VC2|torn"),
    "years as names": ("site,2019,2020\nA,1.5,2.5\nB,3.5,1.0\n", "site|2019|2020", "srr", "A|1.5|2.5/B|3.5|1.0"),
    "levels as names": (f"time,10,20\n{TIME},12,25\n", "time|10|20", "tii", f"{TIME}|12|25"),
    "digits in names": ("ch1 2295MHz\n1 2.5\n", "ch1|2295MHz", "ir", "1|2.5"),
    "zeros first": ("0,0,0\n1.5,2.5,0.1\n", "column_1|column_2|column_3", "rrr", "0|0|0/1.5|2.5|0.1"),
    "title": ("Voyager 1 report,\n,\na,b\n1,2\n", "a|b", "ii", "1|2"),
    "title of as many words": ("Voyager report\ntime level\n1 2\n", "time|level", "ii", "1|2"),
    "details": ("Station: 63\nDate: 1979-03-05\n\na b\n1 2\n", "a|b", "ii", "1|2"),
    "keys and values": ("Spacecraft,31\nStation,63\n\ntime,temp\n1,2.5\n2,3.5\n", "time|temp", "ir", "1|2.5/2|3.5"),
    "names in a comment": ("# made 2020-01-01\n# x y\n1 2\n", "x|y", "ii", "1|2"),
    "group names": ("Where,,What\nx,y,z\n1,2,3\n", "x|y|z", "iii", "1|2|3"),
    "a name on two lines": ('"air\ntemp",b\n1,2\n', "air temp|b", "ii", "1|2"),
    "names twice": ("a,a,\n1,2,3\n", "a|a_2|column_3", "iii", "1|2|3"),
    "rules": ("+---+---+\n| a | b |\n+===+===+\n| 1 | 2 |\n+---+---+\n", "a|b", "ii", "1|2"),
    "fenced": ("```csv\na,b\n1,2\n```\n", "a|b", "ii", "1|2"),
    "heading repeated": ("a,b\n1,2\na,b\n3,4\n", "a|b", "ii", "1|2/3|4"),
    "trailing separator": ("a;b;\n1;2;\n;;\n", "a|b", "ii", "1|2"),
    "trailing separator, some rows": ("a,b\n1,2,\n3,4\n", "a|b", "ii", "1|2/3|4"),
    "sep line": ("sep=;\na;b\n1;2\n", "a|b", "ii", "1|2"),
    "decimal commas": ("a b\n348890,125 1200,50\n", "a|b", "rr", "348890.125|1200.50"),
    "decimal commas, no heading": ("1,5;2,5\n3,5;4,5\n", "column_1|column_2", "rr", "1.5|2.5/3.5|4.5"),
    "thousands points": ("a;b\n1.200;1.234,5\n", "a|b", "ir", "1200|1234.5"),
    "thousands commas": ('a,b\n"1,200","1,234.5"\n', "a|b", "ir", "1200|1234.5"),
    "thousands spaces": (
        "range        n\n348 890,125  1\n349 890,250  2\n",
        "range|n",
        "ri",
        "348890.125|1/349890.250|2",
    ),
    "three decimals": ("a;b\n1.200;2.345\n", "a|b", "rr", "1.200|2.345"),
    "a list beside points": ('a,b\n"14,43",1.5\n', "a|b", "sr", "14,43|1.5"),
    "Fortran": ("a b\n 0.1234D+09 1.5d-3\n 0.1234+100 2.0Q0\n", "a|b", "rr", "0.1234E+09|1.5E-3/0.1234E+100|2.0E0"),
    "codes are no numbers": ("a,b,c\n12D4,1E999,1\n", "a|b|c", "ssi", "12D4|1E999|1"),
    "more digits than a double": ("a;b\n8415099073,123456789012;1\n", "a|b", "ri", "8415099073.123456789012|1"),
    "typographic minus": ("a,b\n\u22121.5,1\n", "a|b", "ri", "-1.5|1"),
    "spreadsheet time, no heading": ("1979-03-05 16:00:00,7\n", "column_1|column_2", "ti", f"{TIME}|7"),
    "time with a space": ("time v\n1979-03-05 16:00:00 1\n", "time|v", "ti", f"{TIME}|1"),
    "date beside time": ("date time v\n1979-03-05 16:00:00 1\n", "date|time|v", "d?i", "1979-03-05|16:00:00|1"),
    "phrases and blanks": (
        "n  note       x\n1  clear sky\n2  rain       2.5\n",
        "n|note|x",
        "isr",
        "1|clear sky|NaN/2|rain|2.5",
    ),
    "blanks in turn": ("a   b   c\n1       3\n1   2\n", "a|b|c", "irr", "1|NaN|3/1|2|NaN"),
    "station names": ("station  n\nDSS 14   1\nDSS 43   2\n", "station|n", "si", "DSS 14|1/DSS 43|2"),
    "commas in a remark": (
        "n  who       x\n1  Doe, J.   2\n2  Roe, K.   3\n",
        "n|who|x",
        "isi",
        "1|Doe, J.|2/2|Roe, K.|3",
    ),
    "accents": ("who     n\nMüller  1\nSmith   2\n", "who|n", "si", "Müller|1/Smith|2"),
    "tabs that align": ("a\tb\n1\t\t2\n100000000\t3\n", "a|b", "ii", "1|2/100000000|3"),
    "quoted words": ('"a" "b"\n"x y" 1\n"z" 2\n', "a|b", "si", "x y|1/z|2"),
    "single quotes": ("a,b\n'x, y',1\n'z',2\n", "a|b", "si", "x, y|1/z|2"),
    "quotes in a value": ('a,b\n"say ""hi""",1\n', "a|b", "si", "say 'hi'|1"),
    "line break in a value": ('a,b\n1,"x\ny"\n2,z\n', "a|b", "is", "1|x y/2|z"),
    "an overflow that touches": ("  a    b\n1.0  2.5\n2.0*****\n3.0 14.5\n", "a|b", "rr", "1.0|2.5/2.0|NaN/3.0|14.5"),
    "backslash escapes": ('a,b\n"5\\" in D:\\t",1\n', "a|b", "si", "5' in D:\\t|1"),
    "quotes around one word": ('a,b\n"Big" dish,1\n', "a|b", "si", "'Big' dish|1"),
    "small sums by chance": ("a,b\n0,0\n1,1\n2,2\n3,3\n", "a|b", "ii", "0|0/1|1/2|2/3|3"),
}


@pytest.mark.parametrize("case", READ_RIGHTLY)
def test_read_rightly(case):
    text, *expected = READ_RIGHTLY[case]
    table = read(text)
    assert ["|".join(names(table)), types(table), records(table)] == expected


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("15/03/1979 16:00", "1979-03-15T16:00"),
        ("3/15/79 12:30:05 AM", "1979-03-15T00:30:05"),
        ("05.03.1979 4:00:00 pm", TIME),
        ("05-Mar-79", "1979-03-05"),
        ("March 5, 1979", "1979-03-05"),
        ("1979 MAR 05 16:00:00.125", f"{TIME}.125"),
        ("1979/064 16:00:00 UTC", "1979-064T16:00:00Z"),
        ("1979-03-06T00:30:00+01:00", "1979-03-05T23:30:00Z"),
        ("1979-12-31 23:59:60", "1979-12-31T23:59:60"),
    ],
)
def test_dates(written, meant):
    table = read(f"when;n\n{written};1\n")
    assert records(table) == f"{meant}|1" and table.fields[0].data_type.startswith("ASCII_Date")
    assert f'"{written}" were written as {meant} in when' in what_was_done(table.notes)


def test_names_and_units_of_a_printed_table():
    table = read(WEATHER)
    assert names(table) == ["TIME", "DEW PT", "TEMP", "H20 PARTIAL PRES", "RELATIVE HUM"]
    assert [each.unit for each in table.fields] == [None, "C", "C", "mb", "%"]
    assert "\n".join([*table.heading, *table.rows, ""]) == WEATHER


@pytest.mark.parametrize("text", ["t,range,Temp (C)\nUTC,km,\n{},1,2\n", "# t range [km] Temp (C)\n{} 1 2\n"])
def test_what_was_inferred_is_said(text):
    line = inferred_lines(read(text.format(TIME)))[0]
    assert "1 record of 3 fields" in line and "t (ASCII_Date_Time_YMD)" in line
    assert "(ASCII_Integer, km)" in line and "Temp (C) (ASCII_Integer, C)" in line


IN_DOUBT = [
    ("2019,2020,2021\n5,7,9\n6,8,1\n", "line 1: .*`heading_lines: 1`", {"heading_lines": 1}, "5|7|9/6|8|1"),
    ("2019,2020\n5,7\n6,8\n", "line 1: .*`heading_lines: 0`", {"heading_lines": 0}, "2019|2020/5|7/6|8"),
    ("Farbe,Form\nrot,rund\n", "line 1: .*`heading_lines: 1`", {"heading_lines": 1}, "rot|rund"),
    ("x,y\nell,stone\n1,2\n", "line 2: .*`heading_lines: 2`", {"heading_lines": 2}, "1|2"),
    (
        "1.5 2\n2.5 3\n1 2 3 4\n2 3 4 5\n3 4 5 6\n",
        "line 1: .*`heading_lines: 2`",
        {"heading_lines": 2},
        "1|2|3|4/2|3|4|5/3|4|5|6",
    ),
    ("a,b\n1,2\n3,4\nTotal,6\n", "line 4: .*`footer_lines: 1`", {"footer_lines": 1}, "1|2/3|4"),
    ("a,b\nx,2\ny,4\nTotal,6\n", "line 4: .*`footer_lines: 0`", {"footer_lines": 0}, "x|2/y|4/Total|6"),
    ("a,b\nx,200\ny,400\nz,41\nAlles,641\n", "line 5: .*`footer_lines: 1`", {"footer_lines": 1}, "x|200/y|400/z|41"),
    ("a,b\nx,2\ny,4\n,6\n", "line 4: .*`footer_lines: 1`", {"footer_lines": 1}, "x|2/y|4"),
    ("a,b\n1,2\n3,4\n\nSource: us\n", "line 5: .*`footer_lines`", {"footer_lines": 1}, "1|2/3|4"),
    ("range\n1,5\n2,5\n", "comma.*`delimiter: space`", {"delimiter": "space"}, "1.5/2.5"),
    ("range\n1,5\n2,5\n", "comma.*`delimiter: comma`", {"delimiter": ","}, "1|5/2|5"),
    (
        " 1.0-2.0 3\n 1.0 2.0 3\n 1.5 2.0 3\n",
        "line 1: .*`start` and `width`",
        {"columns": [{"name": n, "start": s, "width": w} for n, s, w in [("a", 1, 4), ("b", 5, 4), ("c", 9, 2)]]},
        "1.0|-2.0|3/1.0|2.0|3/1.5|2.0|3",
    ),
]


@pytest.mark.parametrize(("text", "message", "setting", "expected"), IN_DOUBT)
def test_a_doubt_names_the_setting_that_settles_it(text, message, setting, expected):
    with pytest.raises(InputError, match=message):
        read(text)
    assert records(read(text, **setting)) == expected


REAL, TIMED = (
    {"columns": [{"name": "x", "data_type": name}, {"name": "n"}]} for name in ("ASCII_Real", "ASCII_Date_Time_YMD")
)
TWO_READINGS = [
    ("0.5-100;1", "`data_type: ASCII_Real`", REAL, "0.5E-100|1"),
    ("1979-03-05 08:00-09:30;1", "`data_type`", TIMED, "1979-03-05T17:30Z|1"),
    ("1979-03-05 08:00:00-09:30;1", "`data_type`", TIMED, "1979-03-05T17:30:00Z|1"),
    ("1979-03-05T22:00-05;1", "`data_type`", TIMED, "1979-03-06T03:00Z|1"),
    ("2019.1.2;1", "`data_type`", TIMED, "2019-01-02|1"),
    ("1,234;1", "`decimal_mark: point`", {"decimal_mark": "."}, "1234|1"),
    ("1,234;1", "`decimal_mark: comma`", {"decimal_mark": ","}, "1.234|1"),
    ("100,200,300;1", "`decimal_mark: point`", {"decimal_mark": "."}, "100200300|1"),
    ("192.168.100.200;1", "`decimal_mark: comma`", {"decimal_mark": ","}, "192168100200|1"),
    ("05/03/1979;1", "`date_order: dmy`", {"date_order": "dmy"}, "1979-03-05|1"),
    ("12/01/02;1", "`date_order: ymd`", {"date_order": "ymd"}, "2012-01-02|1"),
    ("10.11.12;1", "`date_order: dmy`", {"date_order": "dmy"}, "2012-11-10|1"),
]


@pytest.mark.parametrize(("row", "named", "setting", "expected"), TWO_READINGS)
def test_a_value_with_two_readings_stays_text_until_a_setting_chooses(row, named, setting, expected):
    table = read(f"x;n\n{row}\n")
    assert (list(table.rows), types(table)) == ([row], "si") and named in table.notes.warnings[0]
    assert records(read(f"x;n\n{row}\n", **setting)) == expected


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ('x,n\n"14,43",1\n', "14,43|1"),
        ("x;n\n1.234;1,5\n", "1.234|1.5"),
        ("x,n\n0.5-100,1\n1.50E+03,2\n", "0.5-100|1/1.50E+03|2"),
    ],
)
def test_no_other_column_or_value_makes_a_guess_sure(text, kept):
    assert (types(read(text))[0], records(read(text))) == ("s", kept)


def test_no_zone_is_so_far_from_utc():
    with pytest.raises(InputError, match="line 2: '1979-03-05 16:03-17:30' in column 'x' is not"):
        read("x;n\n1979-03-05 16:03-17:30;1\n", **TIMED)


@pytest.mark.parametrize("text", [WEATHER, *(case[0] for case in READ_RIGHTLY.values())])
def test_the_guessed_settings_give_the_same_table(text):
    guessed = read(text)
    obeyed = read(text, **settings_of(guessed))
    assert (obeyed.heading, names(obeyed), types(obeyed)) == (guessed.heading, names(guessed), types(guessed))
    assert list(obeyed.rows) == list(guessed.rows)


def test_the_label_quotes_what_is_left_out():
    table = read("a,b\n1,2\n# tape changed\n3,4\nTotal,6\n", footer_lines=1)
    assert 'line 3, "# tape changed"; line 5, "Total,6".' in what_was_done(table.notes)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a,b\n1,2\n3,about 4\n5,6\n", "line 3: column 'b' is archived as text, because of 'about 4'"),
        ("a,b\n1,2 km\n3,4 km\n", "line 2: column 'b' is archived as text.*unit in the heading"),
        ("a,b\n1,2.5\n3,(4.5)\n", r"because of '\(4.5\)'"),
        ("a,b\n1,#DIV/0!\n3,4\n", "line 2: '#DIV/0!' .* missing value"),
        ("d,b\n1979-02-30,1\n1979-02-03,1\n", "line 2: column 'd' is archived as text"),
        ("date,b\n28919.5,1\n", "day numbers.*`data_type: ASCII_Date_Time_YMD`"),
        ("Madrid,smudged\nRome,5\nOslo,6\n", "line 1: .* part of the heading.*`heading_lines`"),
        ("a b\n1 2 3\n", "line 1: .* does not name the 3 columns"),
        ("1,5\n2,5\n", "`decimal_mark: comma`"),
        ("a,b\n-,-\n1,2\n", "line 2: holds no value.*`heading_lines`"),
        ("1.5\t\t25 \t\t2\n2.5\t\t26 \t\t2\n", "5 columns, some of them empty.*`delimiter: space`"),
        ("tape,n\nV1,1\n#x,2\n", "line 3: '#x,2' is a comment.*`comments: none`"),
    ],
)
def test_a_lesser_doubt_is_a_warning(text, warning):
    assert re.search(warning, "\n".join(read(text).notes.warnings))


def test_given_columns_win():
    columns = [
        {"name": "when", "data_type": "ASCII_Date_Time_YMD"},
        {"name": "code", "data_type": "ASCII_String"},
        {"name": "n", "unit": "m", "missing": "M"},
    ]
    table = read("date;x;y (km)\n28919.6666666667;1,234;M\n28920;NaN;2\n", columns=columns)
    assert (names(table), types(table), table.fields[2].unit) == (["when", "code", "n"], "tsr", "m")
    assert records(table) == f"{TIME}|1,234|NaN/1979-03-06T00:00:00|NaN|2"


def test_given_places_keep_their_bytes_and_lose_no_text():
    columns = [{"name": "a", "start": 1, "width": 2}, {"name": "b", "start": 5, "width": 6, "missing": "-9"}]
    assert list(read(" 1x 1.5D+1\n 2y       \n", columns=columns).rows) == [" 1x 1.5E+1", " 2y     -9"]
    columns[1] = {"name": "b", "start": 5, "width": 1, "data_type": "ASCII_Integer"}
    assert list(read(" 1  5\n 2   \n", columns=columns).rows) == ["1,5", "2,"]
    with pytest.raises(InputError, match=r"line 1: .*outside its columns here would be lost"):
        read(" 1x 5\n 2y  \n", columns=columns)


def test_nan_is_declared_and_long_integers_stay_exact():
    table = read("a,b\nn/a,n/a\n1,12345678901234567\n")
    assert [each.constants for each in table.fields] == [{"missing_constant": "NaN"}, {}]
    assert (types(table), records(table)) == ("ri", "NaN|/1|12345678901234567")


@pytest.mark.parametrize(
    "text", ["a, b\n1,  2.50\n-0, +3\n", '"x",1\n"y, z",2\n', " 1  2.5e3 in \n10 -1.0   out\n", f"{TIME}Z|007\n"]
)
def test_a_sound_table_keeps_its_bytes(archive, text):
    assert archive("table", "t.tab", text)[1] == text.encode()


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"delimiter": "comma", "decimal_mark": "comma", "heading_lines": 3, "footer_lines": 2},
        {"heading_lines": 0, "columns": [{"name": "t", "data_type": "ASCII_Date_Time_DOY_UTC"}, {"name": "n"}]},
    ],
)
def test_a_stand_in_fits_its_settings(more):
    entry = Ancillary(id="t", collection="c", kind="table", files=["T 1.csv"], title="T", description="D", **more)
    assert len(read_table("t", stand_in(entry, "T 1.csv"), entry).rows) == 60


@st.composite
def tables(draw):
    """The text, and the names and records that it was made from."""
    count = draw(st.integers(2, 6))
    kinds = {
        "count": st.integers(0, 9).map(str),
        "range": st.integers(-(10**7), 10**7).map(lambda n: f"{n / 100:.2f}"),
        "time": st.integers(0, 59).map(lambda n: f"{TIME[:-2]}{n:02d}"),
        "tape": st.integers(1, 999).map("VC{}".format),
        "note": st.sampled_from(["good", "torn leader", "rain"]),
    }
    heads = [*draw(st.lists(st.sampled_from(["count", "range", "tape", "note"]), min_size=1, unique=True)), "time"]
    heads = draw(st.permutations(heads))
    rows = [[draw(kinds[name]) for name in heads] for _ in range(count)]
    if "range" in heads and draw(st.booleans()):
        rows[0][heads.index("range")] = ""
    mark, pad = draw(st.sampled_from([",", ";", "\t", "|", "  "])), draw(st.sampled_from([str.ljust, str.rjust]))
    lines = [mark.join(pad(cell, 19 * (mark == "  ")) for cell in row) for row in [heads, *rows]]
    title = draw(st.sampled_from([[], ["Voyager 1 report", ""], ["# exported 2020-01-01"], ["Station: 63"]]))
    rule = draw(st.sampled_from([[], ["-" * 30]]))
    return "\n".join([*title, lines[0], *rule, *lines[1:]]), heads, rows


@settings(max_examples=200)
@given(tables())
def test_a_table_reads_back_as_it_was_made(made):
    text, heads, rows = made
    table = read(text)
    assert (names(table), records(table).replace("NaN", "")) == (heads, "/".join(map("|".join, rows)))


@settings(max_examples=300)
@given(
    st.sampled_from([WEATHER, *(case[0] for case in READ_RIGHTLY.values())]).flatmap(
        lambda text: mutations(text.encode(), snippets=[b"\n", b",", b'"', b"  ", b"\t", b"#", b"e999", b"-", b";"])
    ),
    st.sampled_from([{}, {"heading_lines": 1}, {"footer_lines": 1}, {"delimiter": "space"}, {"delimiter": ";"}]),
)
def test_a_mutated_table_is_read_or_refused(data, more):
    try:
        table = read(data, **more)
    except InputError as error:
        assert str(error).startswith("t")
    else:
        assert {len(column) for column in table.columns} == {len(table.rows)}


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SHEET = [
    [],
    [None, "Weather at DSS 63"],
    [None, "time", "day", "temp", "note"],
    [None, None, None, "degC"],
    [None, dt.datetime(1979, 3, 5, 16), dt.date(1979, 3, 5), 1.234, "rain,\nlight"],
    [None, dt.datetime(1979, 3, 6), dt.date(1979, 3, 6), 2.0],
]


@pytest.mark.parametrize("more", [{}, {"decimal_mark": "comma"}])
def test_a_workbook(archive, more):
    described, data, warnings = archive("table", "Log 1.xlsx", workbook(Notes=[["Read me"]], Data=SHEET), **more)
    assert (described.file.name, described.records, described.fields[2].unit) == ("log_1.csv", 2, "degC")
    expected = f'{TIME},1979-03-05,1.234,"rain, light"\r\n1979-03-06T00:00:00,1979-03-06,2,\r\n'
    assert data[described.header_nbytes :].decode() == expected and "not 'Notes'" in warnings[0]


def test_faulty_workbooks():
    two = workbook(One=SHEET, Two=[["a"], [1], [2]])
    assert records(read(two, sheet="two")) == "1/2"
    for data, more, message in [
        (two, {}, "Set `sheet` to one of 'One' and 'Two'"),
        (two, {"sheet": "Three"}, "has no sheet 'Three'"),
        (two[:500], {}, "cannot be read as a workbook"),
        (b"\xd0\xcf\x11\xe0 old", {}, r"old \.xls kind"),
        (workbook(One=[["a", "b"], [1, "=A2*2"]]), {}, "row 2: the formula in B2 has no stored value"),
    ]:
        with pytest.raises(InputError, match=message):
            read(data, **more)


def test_preview(tmp_path):
    files = {
        "w.txt": WEATHER.replace("DATE:", "Day:").encode(),
        "w.xlsx": workbook(One=SHEET),
        "b.dat": bytes(range(256)),
    }
    files["prose.txt"] = b"Voyager 1 passed Jupiter in 1979, as planned.\nIts signal was lost, and found again.\n"
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    shown = json.loads(show(tmp_path / "w.txt", 2, as_json=True))
    assert shown["rows"] == [["0030", "2.4", "6.2", "7.0", "69"]] and shown["settings"]["heading_lines"] == 5
    assert "  - {name: TEMP, data_type: ASCII_Real, unit: C, start: 16, width: 9}" in show(
        tmp_path / "w.txt", None, False
    )
    assert len(preview_table(tmp_path / "w.xlsx").tables[0].rows) == 2
    assert preview_table(tmp_path / "b.dat") is None and preview_table(tmp_path / "prose.txt") is None
