import csv
import json
from decimal import Decimal

import numpy as np
import pytest

import dsn2pds
from dsn2pds.formats.tdf import format4, format8, headers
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


def test_damaged_records_are_numbered_and_give_no_measurement(read):
    file = read(doppler_at(0), packed({(101, 8): 99}, DOPPLER), b"\x55" * 288, doppler_at(3))
    assert set(file.table("format8_doppler")["record_number"]) == {1, 4}
    assert [problem[:17] for problem in file.problems] == ["record 2: damaged", "record 3: damaged"]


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
