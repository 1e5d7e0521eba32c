import csv
import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import dsn2pds
from dsn2pds import times
from dsn2pds.formats.tdf import format4, format8, headers
from dsn2pds.survey.opening import open_raw
from dsn2pds.tables.ascii import format_rows
from support import SAMPLES, run
from tdf_records import (
    DOPPLER,
    FILE_ID,
    NOISE,
    PADDING,
    RAMP,
    RANGE,
    TRANSPONDER,
    doppler_at,
    file_id_1977,
    framed,
    older,
    packed,
    tag,
)

RECORDS = {1: FILE_ID, 2: TRANSPONDER, 3: RAMP, 4: DOPPLER, 325: RANGE, 512: NOISE}
PRINTED = list(csv.DictReader((SAMPLES / "tdf01330_printed.csv").read_text().splitlines()))


@pytest.fixture
def read(tmp_path):
    def reader(*records):
        (tmp_path / "file").write_bytes(b"".join(records))
        return dsn2pds.read(tmp_path / "file")

    return reader


def first_row(file, table):
    return {name: column[0] for name, column in file.table(table, exact=True).items()}


def assert_holds(row, **expected):
    numbers = {name: Decimal(value) if isinstance(value, str) else value for name, value in expected.items()}
    assert {name: row[name] for name in expected} == numbers


@pytest.mark.parametrize(("number", "items"), [(1, 20), (2, 24), (3, 150), (4, 150), (325, 141), (512, 141)])
def test_every_item_that_the_note_prints(read, number, items):
    table, layout = {1: ("file_id", headers.FILE_ID), 2: ("transponder", headers.TRANSPONDER)}.get(
        number, ("format8", format8.LAYOUT)
    )
    row, printed = first_row(read(RECORDS[number]), table), [each for each in PRINTED if each["record"] == str(number)]
    assert len(printed) == items
    for each in printed:
        name = layout.names[int(each["item"])]
        assert row[name] == int(each["value"]), name
        if each["bits"]:
            bits = layout.fields[name].bits
            assert (bits, layout.start_bit[name] + bits) == (int(each["bits"]), int(each["last_bit"])), name


def test_header_records(read):
    file = read(FILE_ID, TRANSPONDER)
    assert first_row(file, "file_id")["source"] == "R/T ATDF"
    assert_holds(first_row(file, "file_id"), time=np.datetime64("2002-03-21T18:38:10"))
    assert_holds(
        first_row(file, "transponder"),
        transponder_frequency="2298333214",
        end_time=np.datetime64("2001-11-26T15:20:33"),
    )


def test_a_high_rate_record_gives_ten_counts(read):
    file = read(DOPPLER)
    table = file.table("format8_doppler", exact=True)
    counts = "1643981981.475 1644082182.823 1644182384.187 1644282585.550 1644382786.924 1644482988.299 1644583189.687"
    counts += " 1644683391.075 1644783592.486 1644883793.894"
    assert table["count"].tolist() == [Decimal(count) for count in counts.split()]
    assert (table["time"] == np.datetime64("2001-11-26T05:04:39") + np.arange(10) * np.timedelta64(100, "ms")).all()
    row = first_row(file, "format8_doppler")
    assert_holds(row, reference_frequency="2117095776", signal_strength="-147.5", fine_signal_strength="-147.515625")
    assert_holds(row, doppler_residual="-16.047", doppler_bias=1_000_000, sample_interval=1, transmitter_frequency=0)
    assert file.tables == ["format8", "format8_doppler"]  # item 121 is no ramp rate here


def test_a_low_rate_record_gives_one_count(read):
    assert len(read(packed({(41, 32): 90, (163, 6): 2}, DOPPLER)).table("format8_doppler")["count"]) == 1


def test_ramp_and_range_read_their_items_by_data_type(read):
    file = read(RAMP, RANGE, NOISE, packed({(1809, 32): -2, (1841, 32): -604224}, RAMP))
    assert_holds(first_row(file, "format8_ramps"), start_frequency="34316274894", rate=0, record_number=1)
    assert file.table("format8_ramps", exact=True)["rate"][1] == Decimal("-2000.604224")
    row = first_row(file, "format8_range")
    assert_holds(
        row, range="29700176", reference_frequency="7205592128", light_time=5718, acquisition_end=18737, t1=57, t2=15
    )
    assert_holds(row, coder_offset=7220, highest_component=4, z_correction="-270.29", equipment_delay="11603.50")
    assert "format8_doppler" not in file.tables


def test_format_4_positions():
    for each in csv.DictReader((SAMPLES / "tdf_format4_positions.csv").read_text().splitlines()):
        parts = [
            field for field in format4.LAYOUT.fields.values() if field.description.startswith(f"Item {each['item']}.")
        ]
        found = format4.LAYOUT.start_bit[parts[0].name] + 1, sum(part.bits for part in parts), parts[0].kind == "signed"
        assert found == (int(each["first_bit"]), int(each["bits"]), each["signed"] == "yes")


def test_format_4_in_physical_units(read):
    doppler = older(64, 90, {(181, 4): 2, (224, 4): -1, (289, 36): 164398, (325, 36): 1981475, (613, 36): 21170957761})
    ramp = older(64, 90, {(181, 4): 6, (1878, 31): -604224, (1909, 36): 2199123, (1945, 36): 4500001})
    file = read(doppler, ramp, older(64, 90, {(181, 4): 5, (361, 36): 2970, (397, 36): 176500, (721, 36): 5718}))
    assert_holds(
        first_row(file, "format4_doppler"),
        count="1643981981.475",
        reference_frequency="2117095776.1",
        doppler_bias=-1_000_000,
    )
    assert_holds(first_row(file, "format4_ramps"), rate="-0.604224", start_frequency="21991234.500001")
    assert_holds(first_row(file, "format4_range"), range="29700176.5", light_time=5718, station=43)


def test_an_early_file_gives_known_items_and_raw_words(read):
    file = read(file_id_1977(), packed({(37, 36): 31}), packed({(37, 36): 30}), older(16, 79, {(2269, 36): 12345}))
    assert first_row(file, "file_id_1977")["title"].strip() == "TRACKING DATA FILE IDR"
    assert_holds(first_row(file, "file_id_1977"), spacecraft=31, time=np.datetime64("1979-07-31T01:02:03"))
    assert_holds(first_row(file, "early"), station=43, downlink_band=1, word_1=16, word_2=90, word_64=12345)
    assert file.table("other")["record_number"].tolist() == [2, 3]
    assert file.tables == ["file_id_1977", "early", "other"]


def test_an_unknown_layout_is_named_not_guessed(read):
    file = read(FILE_ID, packed({(1, 32): 9}, DOPPLER))
    assert file.tables == ["file_id", "other"]
    assert "record 2: tracking data in the unknown layout 9" in file.problems[0]


@pytest.mark.parametrize(("before", "after"), [(b"", b""), (b"\x1f\x80", b""), (b"", b"\0"), (b"", b"\xff")])
@pytest.mark.parametrize("count", [3, 100])
def test_framing_and_concatenated_passes(read, before, after, count):
    records = [FILE_ID, TRANSPONDER, *map(doppler_at, range(count)), PADDING, FILE_ID, RANGE]
    file = read(framed(records, before, after))
    assert file.table("format8")["record_number"].tolist() == [*range(3, count + 3), count + 5]
    assert file.table("file_id")["record_number"].tolist() == [1, count + 4]
    assert file.problems == []


def test_an_impossible_time_is_doubtful_and_noise_is_unreadable(read):
    file = read(doppler_at(0), packed({(101, 8): 99}, DOPPLER), b"\x55" * 288, doppler_at(3))
    doppler = file.table("format8_doppler")
    assert set(doppler["record_number"]) == {1, 2, 4} and np.isnat(doppler["time"][doppler["record_number"] == 2]).all()
    assert file.problems == [
        "record 3 (288 bytes from byte 576): no known record type",
        "record 2: doubtful, but kept unchanged: its time is impossible",
    ]


@pytest.mark.parametrize(
    "slipped", [doppler_at(2)[:100] + doppler_at(2)[107:], doppler_at(2)[:100] + b"extra" + doppler_at(2)[100:]]
)
def test_reading_goes_on_after_slipped_bytes(read, slipped):
    file = read(doppler_at(0), doppler_at(1), slipped, doppler_at(3), doppler_at(4))
    assert file.table("format8")["second"].tolist() == [0, 1, 3, 4]
    assert file.problems[0].startswith("record 3 ")


def test_the_magellan_record(outside):
    path = outside / "magellan_0022078a_first308.tdf"
    summary = json.loads(run("inspect", path, "--json"))
    assert (summary["spacecraft"], summary["created"], summary["source"]) == (18, "1990-103T14:26:35", "TDF ATDF")


def test_inspect_shows_record_4_in_physical_units():
    text = run("inspect", SAMPLES / "tdf01330_records1-4.tdf", "--record", 4)
    assert all(value in text for value in ("1643981981.475", "2117095776.000000 Hz", "-147.5 dBm"))


def as_type(data_type, fields=None, base=DOPPLER):
    return packed({(163, 6): data_type} | (fields or {}), base)


def test_downlink_phase_is_joined_as_the_note_joins_counts(read):
    table = read(as_type(11), as_type(12, {(41, 32): 90, (117, 8): 50, (218, 18): 2})).table(
        "format8_downlink_phase", exact=True
    )
    assert table["phase"][[0, 9, 10]].tolist() == [
        Decimal(n) for n in ("1643981981.475", "1644883793.894", "1643981981.475")
    ]
    assert (table["count_number"][-1], table["phase_overflow"][-1]) == (1, 2)


@given(st.integers(0, 2**100 - 1))
@example(2**100 - 1)
@example(1)
def test_uplink_phase_is_its_bits_in_a_row_in_units_of_2_to_the_minus_32(tmp_path_factory, bits):
    path = tmp_path_factory.getbasetemp() / "uplink"
    path.write_bytes(as_type(3, {(441, 100): bits}))
    file, opened = dsn2pds.read(path), open_raw(path, {})
    assert Fraction(first_row(file, "format8_uplink_phase")["uplink_phase"]) == Fraction(bits, 2**32)
    assert file.table("format8_uplink_phase")["uplink_phase"][0] == pytest.approx(bits / 2**32, rel=1e-15)
    table = next(each for each in opened.format.tables(opened.contents) if each.key == "format8_uplink_phase")
    text = format_rows(table, opened.format.rows(next(opened.blocks()), opened.contents, table.key)).tobytes()
    assert Fraction(text.decode().split(",")[2]) == Fraction(bits, 2**32)


def test_smoothed_noise_and_allan_deviation(read):
    file = read(NOISE, packed({(1801, 8): 1, (709, 24): 12, (1021, 24): 3}, NOISE))
    noise = first_row(file, "format8_smoothed_noise")
    assert_holds(noise, noise_0_1s="0.040813", noise_1s="0.009476", noise_10s="0.001839", noise_100s="0.001103")
    assert_holds(noise, noise_200s=0, noise_600s=0, station=45, percent_used=100, sample_interval=3239)
    allan = first_row(file, "format8_allan_deviation")
    assert_holds(allan, deviation_0_1s="120040813e-17", deviation_1s="9476e-17", deviation_1000s="3e-17")


def test_the_parts_of_record_325_are_times_in_a_range_record_and_noise_only_in_a_noise_record(read):
    assert "format8_smoothed_noise" not in read(RANGE).tables
    noise = first_row(read(as_type(8, {(1801, 8): 3}, RANGE)), "format8_smoothed_noise")
    assert_holds(noise, noise_0_1s="0.005718", noise_1s="0.018737")


def test_values_that_the_table_of_their_data_type_has_no_column_for(read):
    ramp = packed({(1959, 28): 7_175_000, (1987, 30): 1}, RAMP)
    table = read(RAMP, DOPPLER, ramp, RANGE).table("format8_other_values", exact=True)
    assert table["record_number"].tolist() == [3, 4]
    assert (table["transmitter_frequency"][0], table["count_1"][1]) == (
        Decimal("7175000000.000001"),
        Decimal("1803311382.755"),
    )


@pytest.mark.parametrize(("middle", "low", "value"), [(12, 3456789, "123456789e-14"), (-1, -2, "-10000002e-14")])
def test_fractional_frequency(read, middle, low, value):
    file = read(packed({(1657, 36): middle, (1693, 36): low}, DOPPLER), RANGE)
    assert file.table("format8_fractional_frequency", exact=True)["fractional_frequency"].tolist() == [Decimal(value)]


def test_drvid_and_mixed_records(read):
    file = read(as_type(4, {(653, 32): -12345}), as_type(7))
    assert_holds(first_row(file, "format8_drvid"), drvid="-123.45")
    assert_holds(first_row(file, "format8_mixed"), count_10="1644883793.894", reference_frequency="2117095776")


def test_a_ramp_ends_at_the_next_of_its_station_and_band(read):
    uplinks = [(25, 3), (25, 2), (26, 3), (25, 3), (26, 3), (25, 2)]
    ramps = [
        packed(tag(60 * n) | {(145, 10): station, (1441, 8): band}, RAMP) for n, (station, band) in enumerate(uplinks)
    ]
    ends = read(*ramps).table("format8_ramp_spans")["end_time"]
    assert [str(end)[11:16] for end in ends] == ["05:03", "05:05", "05:04", "", "", ""]


@pytest.mark.parametrize(("last", "end"), [(DOPPLER, "39.900"), (as_type(11), "39.900"), (as_type(2), "39.000")])
def test_the_time_span_covers_the_last_count(tmp_path, last, end):
    (tmp_path / "file").write_bytes(RAMP + last)
    opened = open_raw(tmp_path / "file", {})
    assert times.ordinal_text(opened.format.observe(opened.contents).end) == f"2001-330T05:04:{end}"
