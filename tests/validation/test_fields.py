"""The values that a table may hold. Expected verdicts are from the Standards Reference, 4B to 5C."""

import datetime
import struct
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.label import read_label
from dsn2pds.validation.tables import cells as cells_module
from dsn2pds.validation.tables.blocks import read_block
from dsn2pds.validation.tables.cells import Cells
from dsn2pds.validation.tables.layout import read_table
from dsn2pds.validation.tables.times import parse_times
from dsn2pds.validation.tables.vocabulary import Vocabulary
from support import binary_digits, integer_of
from validation.small_bundle import (
    CRLF,
    LF,
    area,
    binary,
    check,
    codes,
    delimited,
    field,
    group,
    packed,
    table,
    tags,
    write_product,
)

TYPES = {
    "ASCII_Integer": (
        ["0", "-007", "+5", "9223372036854775807", "-9223372036854775808", ""],
        ["1.0", "1e3", "1 2", "-", "9223372036854775808", "\0\0", "1\0"],
    ),
    "ASCII_NonNegative_Integer": (["0", "18446744073709551615"], ["-1", "18446744073709551616"]),
    "ASCII_Real": (["1", "1.", ".5", "-1.5E+308", "1e-999"], ["NaN", "INF", ".", "1e", "1D3", "1e999", "1,5", "1_0"]),
    "ASCII_Boolean": (["true", "false", "0", "1"], ["yes", "2"]),
    "ASCII_Numeric_Base2": (["0110"], ["012", "-1"]),
    "ASCII_Numeric_Base8": (["0177"], ["8"]),
    "ASCII_Numeric_Base16": (["09afAF"], ["0x1F", "g"]),
    "ASCII_MD5_Checksum": (["0aF1" * 8], ["0aF1" * 7]),
    "ASCII_Date_YMD": (
        ["2000-02-29", "1979", "1979-03Z"],
        ["1900-02-29", "1979-13", "1979-04-31", "1979-064", "1979-03-05T16"],
    ),
    "ASCII_Date_DOY": (["1980-366", "1979Z"], ["1979-366", "1979-000", "1979-03-05"]),
    "ASCII_Date_Time_YMD": (
        ["1979-03-05T16", "1979-03-05T16:03:00.123456789Z", "2016-12-31T23:59:60.5", "1979-03-05"],
        ["1979-03-05T24:00", "1979-03-05 16:03", "2017-12-31T23:59:60", "1979-03T16", "1979-03-05T16:03:00."],
    ),
    "ASCII_Date_Time_DOY": (["1979-064T16:03:00", "1972-182T23:59:60"], ["1979-064T16:60", "1972-181T23:59:60"]),
    "ASCII_Date_Time_YMD_UTC": (["1979-03-05T16:03Z"], ["1979-03-05T16:03"]),
    "ASCII_Date_Time_DOY_UTC": (["1979-064T16Z"], ["1979-064T16"]),
    "ASCII_Time": (["16", "16:03:00.5Z", "23:59:60"], ["25:00", "4:03"]),
    "ASCII_LID": (["urn:nasa:pds:a:b:c"], ["urn:nasa:pds:A", "urn:nasa:pds:a::1.0"]),
    "ASCII_LIDVID": (["urn:nasa:pds:a::1.10"], ["urn:nasa:pds:a", "urn:nasa:pds:a::1"]),
    "ASCII_VID": (["1.0"], ["1", "v1.0"]),
    "ASCII_DOI": (["10.17189/2e1e-de40"], ["doi:10.1/x"]),
    "ASCII_BibCode": (["1979Sci...204..976E"], ["1979Sci"]),
    "ASCII_AnyURI": (["https://example.org/a%20b?c=d"], ["a b", "%zz"]),
    "ASCII_File_Name": (["a.b", "a-1.x.tab"], ["a", "a/b.c", ".a.b"]),
    "ASCII_Directory_Path_Name": (["a/b_c/"], ["a b/", "../a"]),
    "ASCII_File_Specification_Name": (["a/b.c", "b.c"], ["a/b/"]),
    "ASCII_String": (["any ~ thing"], ["caf\xc3\xa9"]),
    "UTF8_String": (["caf\xc3\xa9"], ["caf\xe9"]),
}


def column(folder, data_type, texts, width=40, **more):
    content = "".join(f"{text:>{width}}\n" for text in texts).encode("latin-1")
    described = table(len(texts), width + 1, field("x", data_type, 1, width, **more))
    return check(write_product(folder, area(folder / "x.tab", content, described)))


def places(report):
    return [
        (finding.code.removeprefix("table.field_value_"), finding.record, finding.count) for finding in report.findings
    ]


@pytest.mark.parametrize("data_type", TYPES)
def test_data_types(tmp_path, data_type):
    good, bad = TYPES[data_type]
    found = [each for each in places(column(tmp_path, data_type, good + bad)) if each[0] != "table.multibyte_record"]
    assert found == [("data_type_mismatch", len(good) + 1, len(bad))]


def test_special_constants_are_exempt_from_type_and_range(tmp_path):
    limits = {"Field_Statistics": tags(maximum=5, minimum=0)}
    constants = {"Special_Constants": tags(missing_constant="-999.0", invalid_constant="N/A")}
    report = column(tmp_path, "ASCII_Real", ["0", "-999.00", "N/A", "5.0", "5.01", "-998"], **constants, **limits)
    assert sorted(places(report)) == [("out_of_min_max_range", 5, 1), ("out_of_min_max_range", 6, 1)]


@pytest.mark.parametrize(
    ("data_type", "limit", "texts"),
    [
        ("ASCII_Integer", 2**60, [str(2**60), str(2**60 + 1)]),
        ("ASCII_Numeric_Base16", "FE", ["fe", "FF"]),
        ("ASCII_Date_Time_DOY", "1979-064T12", ["1979-064T12:00", "1979-064T12:00:01"]),
    ],
)
def test_a_value_outside_the_valid_range_is_a_warning(tmp_path, data_type, limit, texts):
    report = column(tmp_path, data_type, texts, Special_Constants=tags(valid_maximum=limit))
    assert (places(report), report.errors) == ([("out_of_special_constant_min_max_range", 2, 1)], 0)


@pytest.mark.parametrize(
    ("data_type", "form", "good", "bad", "code"),
    [
        ("ASCII_Real", "%8.2f", "1.50", "1.5", "format_precision_mismatch"),
        ("ASCII_Real", "%8.2f", "1.50", "1.50e1", "format_specifier_mismatch"),
        ("ASCII_Real", "%8.2e", "1.50e+01", "15.00", "format_specifier_mismatch"),
        ("ASCII_Integer", "%+8d", "+1", "+1 ", "not_right_justified"),
        ("ASCII_String", "%-8s", "a       ", "a", "not_left_justified"),
    ],
)
def test_validation_format_is_exact(tmp_path, data_type, form, good, bad, code):
    report = column(tmp_path, data_type, [good, bad], 8, field_format=form, validation_format=form)
    assert (places(report), report.errors) == ([(code, 2, 1)], 1)


@pytest.mark.parametrize("bad", ["1x", "\0" * 7, "3.5"])
def test_a_long_column_is_checked_to_its_last_cell(tmp_path, bad):
    texts = [str(n * 7919 % 100_000) for n in range(140_000)] + [bad]
    assert places(column(tmp_path, "ASCII_Integer", texts, 7)) == [("data_type_mismatch", 140_001, 1)]


def test_a_repeated_fault_is_counted_once_over_all_blocks(tmp_path):
    assert places(column(tmp_path, "ASCII_Integer", ["1", "x"] * 140_000, 2)) == [("data_type_mismatch", 2, 140_000)]


@pytest.mark.parametrize(
    ("rows", "ending", "expected"),
    [
        ('a,1,2\n"b,c","3", \n"",,\n', LF, []),
        ("a,1,2\r\n" * 3, CRLF, []),
        ("a,1,2\r\na,1,2\na,1,2\r\n", CRLF, [("table.missing_CRLF", 2)]),
        ("a,1,2\na,1,2\r\na,1,2\n", LF, [("table.missing_LF", 2)]),
        ("a,1,2\na,1,2\na,1,2", LF, [("table.missing_LF", 3)]),
        ("a,1,2\na,1\na,1,x\n", LF, [("table.fields_mismatch", 2), ("table.field_value_data_type_mismatch", 3)]),
        ("a,1,2\na,1,2,\na,1,2\n", LF, [("table.fields_mismatch", 2)]),
        ('a,1,2\n"a,1,2\na,1,2\n', LF, [("validation.invalid_field_value", 2)]),
        ('a,1,2\na,1,2\n"""",1,2\n', LF, [("validation.invalid_field_value", 3)]),
        ("a,1,2\na\rb,1,2\na,1,2\n", LF, [("validation.invalid_field_value", 2)]),
        ('"abcd",1,2\nabcde,1,2\na,1,2\n', LF, [("table.field_value_too_long", 2)]),
        ("a,1,2\na,1,2\n", LF, [("table.records_mismatch", None)]),
    ],
)
def test_delimited_records(tmp_path, rows, ending, expected):
    members = (
        delimited("name", "ASCII_String", maximum_field_length=4),
        group(2, None, None, delimited("n", "ASCII_Integer")),
    )
    report = check(
        write_product(tmp_path, area(tmp_path / "x.csv", rows.encode(), table(3, None, *members, ending=ending)))
    )
    assert [(finding.code, finding.record) for finding in report.findings] == expected


def test_delimited_records_are_counted_across_reads(tmp_path):
    rows = b'"a,b",123456\r\n' * 200_000 + b"a,x\r\n"
    described = table(200_001, None, delimited("s", "ASCII_String"), delimited("n", "ASCII_Integer"), ending=CRLF)
    report = check(write_product(tmp_path, area(tmp_path / "x.csv", rows, described)))
    assert places(report) == [("data_type_mismatch", 200_001, 1)]


def test_binary_ranges_honour_bit_patterns_and_single_precision(tmp_path):
    content = struct.pack("<f", 0.1) + bytes.fromhex("fbff7fff") + struct.pack("<2f", float("nan"), 0.11)
    limits = {
        "Special_Constants": tags(missing_constant="0xFF7FFFFB"),
        "Field_Statistics": tags(maximum=0.1, minimum=0),
    }
    described = table(4, 4, binary("x", "IEEE754LSBSingle", 1, 4, **limits))
    report = check(write_product(tmp_path, area(tmp_path / "x.dat", content, described)))
    assert places(report) == [("out_of_min_max_range", 4, 1)]


def test_text_in_nested_binary_groups_is_checked(tmp_path):
    described = table(2, 8, group(2, 1, 8, group(2, 1, 4, binary("x", "ASCII_Integer", 1, 2))))
    report = check(write_product(tmp_path, area(tmp_path / "x.dat", b"1\x00020304" + b"0506x708", described)))
    assert places(report) == [("data_type_mismatch", 2, 1)]


@given(st.binary(min_size=24, max_size=24), st.integers(0, 31), st.integers(1, 64), st.booleans())
def test_bit_fields_read_as_their_binary_digits_say(tmp_path_factory, content, start, width, signed):
    folder = tmp_path_factory.mktemp("bits")
    described = table(2, 12, packed("all", 1, 12, ("x", start + 1, start + width, signed)))
    label = read_label(write_product(folder, area(folder / "x.dat", content, described)))
    layout = read_table(label.file_areas[0].objects[0])
    with DataFile(folder / "x.dat") as file:
        found = read_block(layout, file, 0, 2).stored(layout.fields[0]).ravel().tolist()
    bits = [binary_digits(content)[at + start : at + start + width] for at in (0, 96)]
    assert found == [integer_of(part, signed) for part in bits]


def as_cells(texts):
    width = max(map(len, texts))
    return Cells(np.frombuffer("".join(text.rjust(width) for text in texts).encode(), np.uint8).reshape(-1, width))


@given(st.lists(st.from_regex(r"[+-]?[0-9]{1,24}(\.[0-9]{0,20})?([eE][+-]?[0-9]{1,2})?", fullmatch=True), min_size=1))
def test_numbers_are_read_exactly(texts):
    cells = as_cells(texts)
    numbers, valid = cells.decimals
    assert valid.all()
    assert [Fraction(int(n), 10**numbers.places) for n in numbers.digits[cells.index]] == list(map(Fraction, texts))
    assert cells.doubles[cells.index].tolist() == list(map(float, texts))


@given(st.lists(st.dates(datetime.date(1000, 1, 1)), min_size=1))
def test_calendar_dates_agree_with_pythons(dates):
    cells = as_cells([date.isoformat() for date in dates])
    times = parse_times(cells, "ASCII_Date_YMD")
    assert times.valid.all()
    assert times.day[cells.index].tolist() == [date.timetuple().tm_yday for date in dates]


def test_cells_with_one_hash_stay_distinct(monkeypatch):
    monkeypatch.setattr(cells_module, "_hash", lambda words: np.zeros(len(words), np.uint64))
    texts = ["1234567890", "1234567891", "1234567890"]
    assert [as_cells(texts).text(cell) for cell in range(3)] == texts


def test_the_vocabulary_never_gives_a_wrong_value_however_crowded():
    random, vocabulary, hits = np.random.default_rng(0), Vocabulary(), []
    for _ in range(6):
        words = np.unique(random.integers(0, 200_000, 80_000).astype("<u8") ** np.uint64(3))
        expected, values = (words % np.uint64(1_000_003)).astype(np.int32), np.empty(len(words), np.int32)
        new = vocabulary.look_up(words, values)
        values[new] = expected[new]
        assert (values == expected).all()
        vocabulary.add(words[new], expected[new])
        hits.append(len(words) - len(new))
    assert hits[0] == 0 and hits[-1] > 20_000


def test_a_value_accepted_in_one_table_is_judged_anew_under_another_label(tmp_path):
    def verdict(maximum):
        column = field("n", "ASCII_Integer", 1, 2, Field_Statistics=tags(maximum=maximum))
        return codes(
            check(write_product(tmp_path, area(tmp_path / "x.tab", b"42\n" * 60_000, table(60_000, 3, column))))
        )

    assert [verdict(42), verdict(41), verdict(42)] == [set(), {"table.field_value_out_of_min_max_range"}, set()]
