"""Text tables against the binary that their label names as their source."""

import struct

import numpy as np
import pytest

from validation.small_bundle import (
    alter,
    area,
    binary,
    check,
    codes,
    edit,
    field,
    group,
    packed,
    table,
    tags,
    write_product,
)

DIFFERS, INVALID = "table.differs_from_source", "label.invalid_source"
CONSTANTS = tags(missing_constant="-9999.5", invalid_constant="0000-001T00:00:00")


def one_value(folder, members, record, expression, text, data_type="ASCII_Real"):
    column = field("x", data_type, 1, 30, value=expression, Special_Constants=CONSTANTS)
    raw = area(folder / "x.dat", record, table(1, len(record), *members, name="raw"))
    derived = area(folder / "x.tab", f"{text:>30}\n".encode(), table(1, 31, column, description="Source: raw."))
    return codes(check(write_product(folder, raw, derived)))


COUNT = [binary(name, "UnsignedMSB4", at, 4) for name, at in (("high", 1), ("middle", 5), ("low", 9))]
DOUBLE = [binary("d", "IEEE754MSBDouble", 1, 8)]
WORD = [packed("words", 1, 5, ("spare", 1, 4, False), ("word", 5, 40, False))]
CLOCK = [binary(name, "UnsignedMSB2", 1 + 2 * n, 2) for n, name in enumerate(("y", "d", "h", "m", "cs"))]
AFTER = "time_after(1950, 1, high + 0.000000001 * middle)"
TIME, DATE = "time(full_year(y), d, h, m, 0.01 * cs)", "ASCII_Date_Time_DOY"


@pytest.mark.parametrize(
    ("members", "record", "expression", "right", "wrong", "data_type"),
    [
        (
            COUNT,
            struct.pack(">3I", 16777215, 9999999, 9999999),
            "100000000 * high + 10 * middle + 0.000001 * low",
            "1677721599999999.999999",
            "1677721599999999.999998",
            "ASCII_Real",
        ),
        (
            COUNT,
            struct.pack(">3I", 1, 2, 3),
            "-(high - low) * 0.000244140625",
            "4.8828125e-4",
            "0.00048828",
            "ASCII_Real",
        ),
        (DOUBLE, struct.pack(">d", 0.1), "d", "1.0000000000000001E-01", "1.0000000000000002E-01", "ASCII_Real"),
        (DOUBLE, struct.pack(">d", float("nan")), "d", "-9999.50", "0.0", "ASCII_Real"),
        (DOUBLE, struct.pack(">d", float("-inf")), "d", "-9999.5", "-1e308", "ASCII_Real"),
        (WORD, (2**36 - 6).to_bytes(5), "0.1 * ones_complement(word, 36)", "-0.5", "-0.6", "ASCII_Real"),
        (WORD, (2**36 - 1).to_bytes(5), "ones_complement(word, 36)", "0", "-1", "ASCII_Real"),
        (WORD, (2**35 - 1).to_bytes(5), "ones_complement(word, 36)", str(2**35 - 1), "0", "ASCII_Real"),
        ([binary("s", "ASCII_String", 1, 6)], b"SIMU \0", "s", "SIMU", "SIM", "ASCII_String"),
        (CLOCK, struct.pack(">5H", 79, 64, 16, 3, 2), TIME, "1979-064T16:03:00.020", "1979-064T16:03:00", DATE),
        (CLOCK, struct.pack(">5H", 4, 366, 0, 0, 0), TIME, "2004-366T00:00:00", "1904-366T00:00:00", DATE),
        (CLOCK, struct.pack(">5H", 79, 365, 23, 59, 6050), TIME, "1979-365T23:59:60.5", "0000-001T00:00:00", DATE),
        (CLOCK, struct.pack(">5H", 79, 366, 0, 0, 0), TIME, "0000-001T00:00:00", "1980-001T00:00:00", DATE),
        (CLOCK, struct.pack(">5H", 100, 1, 0, 0, 0), TIME, "0000-001T00:00:00", "2000-001T00:00:00", DATE),
        (COUNT, struct.pack(">3I", 1760087700, 5, 0), AFTER, "2005-283T09:15:00.000000005", "2005-283T09:15:00", DATE),
        (COUNT, struct.pack(">3I", 2**32 - 1, 0, 0), AFTER, "2086-037T06:28:15", "2086-038T06:28:15", DATE),
        (COUNT, struct.pack(">3I", 31535999, 10**9, 0), AFTER, "1951-001T00:00:00", "1950-365T23:59:59", DATE),
    ],
)
def test_one_value(tmp_path, members, record, expression, right, wrong, data_type):
    assert one_value(tmp_path, members, record, expression, right, data_type) == set()
    assert one_value(tmp_path, members, record, expression, wrong, data_type) == {DIFFERS}


@pytest.mark.parametrize(
    "expression",
    [
        "d / 2",
        "d ** 9",
        "print(d)",
        "d.real",
        "'d'",
        "1e5 * d",
        "d +",
        "time(d)",
        "sequence(1)",
        "pick(d, 1)",
        "full_year(d)",
        "-" * 900 + "d",
    ],
)
def test_anything_else_is_refused(tmp_path, expression):
    assert one_value(tmp_path, DOUBLE, bytes(8), expression, "0") == {INVALID}


def test_rows_run_on_through_sources_with_different_layouts(tmp_path):
    nibbles = table(2, 2, group(2, 1, 2, packed("p", 1, 1, ("a", 1, 4, True), ("b", 5, 8, True))), name="one")
    pair = table(
        1, 2, group(1, 1, 2, binary("a", "SignedByte", 1, 1), binary("b", "SignedByte", 2, 1)), name="two", offset=5
    )
    columns = [
        field("record", "ASCII_Integer", 1, 2, value="record"),
        field("row", "ASCII_Integer", 3, 2, value="row"),
        group(2, 5, 8, field("v", "ASCII_Integer", 1, 4, value="2 * sequence(a, b) + 1")),
    ]
    rows = " 1 0   3   5\n 1 1  -1 -15\n 2 0   1   1\n 2 1  15   1\n 3 0 255-255\n"
    label = write_product(
        tmp_path,
        area(tmp_path / "x.dat", bytes.fromhex("12f8 0070 ee 7f80"), nibbles, pair),
        area(tmp_path / "x.tab", rows.encode(), table(5, 13, *columns, description="Source: one, two.")),
    )
    assert check(label).findings == []
    alter(tmp_path / "x.tab", "-255", "-253")
    [finding] = check(label).findings
    assert (finding.record, finding.field, finding.value) == (5, "v", "-253")
    assert "record 3 of x.dat gives -255" in finding.message


def test_every_sample_of_a_long_table_is_compared(tmp_path):
    """Sixteen-bit samples are more than the memory of known cells can hold apart."""
    samples = np.random.default_rng(0).integers(-(2**15), 2**15, (5001, 60)).astype(">i2")
    rows = "".join("%7d" * 20 % tuple(row) + "\n" for row in samples.reshape(-1, 20).tolist()).encode()
    raw = table(5001, 120, group(60, 1, 120, binary("s", "SignedMSB2", 1, 2)), name="raw")
    column = group(20, 1, 140, field("sample", "ASCII_Integer", 1, 7, value="sequence(s)"))
    derived = area(tmp_path / "x.tab", rows, table(15003, 141, column, description="Source: raw."))
    assert check(write_product(tmp_path, area(tmp_path / "x.dat", samples.tobytes(), raw), derived)).findings == []
    samples[2184, 21] ^= 1
    samples[-1, -1] ^= 1
    [finding] = check(write_product(tmp_path, area(tmp_path / "x.dat", samples.tobytes(), raw), derived)).findings
    assert (finding.record, finding.count) == (3 * 2184 + 2, 2)


def test_the_source_may_be_another_product(tmp_path):
    write_product(
        tmp_path, area(tmp_path / "b.dat", b"\7", table(1, 1, binary("n", "UnsignedByte", 1, 1), name="raw")), name="b"
    )
    twin = table(1, 2, field("n", "ASCII_Integer", 1, 1, value="n"), description="Source: raw in b.xml.")
    label = write_product(tmp_path, area(tmp_path / "a.tab", b"7\n", twin), name="a")
    assert codes(check(label)) == set()
    edit(tmp_path / "b.dat", "\7", "\6")
    assert codes(check(label)) == {DIFFERS}
    (tmp_path / "b.xml").unlink()
    assert codes(check(label)) == {INVALID}


@pytest.mark.parametrize("source", ["JPL", "raw", "JPL, NASA", "table1 in paper.xml", "data in Smith2020"])
@pytest.mark.parametrize(
    "value", [None, "0 if good, 1 if bad", "counts", "0-255", "1", "km/s", "n (see the SIS)", "0 = off; 1 = on"]
)
def test_prose_is_not_taken_for_the_notation(tmp_path, source, value):
    raw = area(tmp_path / "x.dat", b"\5", table(1, 1, binary("n", "UnsignedByte", 1, 1), name="raw"))
    columns = field("flag", "ASCII_Integer", 1, 1, value=value), field("level", "ASCII_Integer", 3, 1)
    text = area(tmp_path / "a.tab", b"7 8\n", table(1, 4, *columns, description=f"Levels. Source: {source}."))
    assert check(write_product(tmp_path, raw, text)).findings == []


def test_prose_beside_the_notation_leaves_the_check_in_force(tmp_path):
    raw = area(tmp_path / "x.dat", b"\5", table(1, 1, binary("n", "UnsignedByte", 1, 1), name="raw"))
    columns = field("n", "ASCII_Integer", 1, 1, value="n"), field("flag", "ASCII_Integer", 3, 1, value="0 if good")
    text = area(tmp_path / "a.tab", b"7 8\n", table(1, 4, *columns, description="Source: raw."))
    assert [(f.code, f.field) for f in check(write_product(tmp_path, raw, text)).findings] == [(DIFFERS, "n")]


def test_a_source_that_lost_its_name_is_still_missed(bundle):
    edit(bundle / "data/tape.xml", "<local_identifier>raw", "<local_identifier>other")
    assert {(f.code, f.file) for f in check(bundle).findings} == {
        (INVALID, "data/tape.hdr"),
        (INVALID, "data/tape.tab"),
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2 1 11\n2 2 12\n5 2 42\n7 1 -1\n9 1 81\n", []),
        ("2 1 11\n2 2 12\n5 2 32\n7 1 -1\n9 1 81\n", [(DIFFERS, 3, "count")]),
        ("2 1 11\n2 2 11\n5 2 42\n7 1 -1\n9 1 81\n", [(DIFFERS, 2, "count")]),
        ("2 1 11\n5 2 42\n2 2 12\n7 1 -1\n9 1 81\n", [(DIFFERS, 3, "record_number")]),
        ("2 1 11\n2 2 12\n5 2 42\n7 1 -1\n8 1 81\n", [(DIFFERS, 5, "record_number")]),
        ("2 1 11\n2 3 12\n5 2 42\n7 1 -1\n9 1 81\n", [(INVALID, None, "count")]),
    ],
)
def test_rows_keyed_by_record_number(tmp_path, rows, expected):
    counts = binary("a", "UnsignedByte", 1, 1), binary("b", "UnsignedByte", 2, 1)
    blocks = table(2, 7, group(3, 1, 6, *counts), name="blocks", description="First record: 2. Records in a row: 3.")
    tail = table(1, 2, *counts, name="tail", offset=14, description="After damage. First record: 9.")
    columns = [
        field("record_number", "ASCII_Integer", 1, 1, value="record"),
        field("count_number", "ASCII_Integer", 3, 1),
        field(
            "count",
            "ASCII_Integer",
            5,
            2,
            value="pick(count_number, a, b)",
            Special_Constants=tags(missing_constant=-1),
        ),
    ]
    raw = area(tmp_path / "x.dat", bytes([11, 12, 21, 22, 31, 32, 0, 41, 42, 51, 52, 61, 62, 0, 81, 82]), blocks, tail)
    derived = table(5, 7, *columns, description="Source by record_number: blocks, tail.")
    report = check(write_product(tmp_path, raw, area(tmp_path / "x.tab", rows.encode(), derived)))
    assert [(finding.code, finding.record, finding.field) for finding in report.findings] == expected
