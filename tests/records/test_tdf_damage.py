"""Damaged TDF files: what is unreadable is reported and gives no measurement, and the rest is kept."""

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.formats.tdf import FORMAT
from dsn2pds.simulation.tdf import tdf_file
from dsn2pds.survey.opening import open_raw
from dsn2pds.survey.raw_files import survey_file
from tdf_records import (
    DOPPLER,
    FILE_ID,
    NOISE,
    RAMP,
    RANGE,
    TRANSPONDER,
    blocked,
    counting_at,
    one_pass,
    packed,
)

RECORDS = one_pass(130)
DAY, MINUTE, SECOND, STATION, BAND, SPACECRAFT = (85, 16), (109, 8), (117, 8), (145, 10), (155, 8), (177, 16)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("tdf") / "file"

    def opener(data):
        path.write_bytes(data if isinstance(data, bytes) else b"".join(data))
        return open_raw(path, {})

    return opener


def measured(file):
    """The records that give measurements, by number."""
    keys = [table.key for table in FORMAT.tables(file.contents) if table.key.startswith("format8_")]
    found = {}
    for block in file.blocks():
        records = dict(zip(block.numbers.tolist(), map(bytes, block.records), strict=True))
        found |= {
            n: records[n] for key in keys for n in FORMAT.rows(block, file.contents, key)["record_number"].tolist()
        }
    return dict(sorted(found.items()))


def doubtful(file):
    return sorted({n for each in file.contents.doubts for n in range(each.first, each.first + each.count)})


def lost(file):
    """The numbers, in the sound file, of the records that are lost. Any other must be true, once, and in order."""
    kept = list(measured(file).values())
    assert kept == [record for record in RECORDS if record in kept]
    spans = sorted(
        (each.offset, each.offset + each.records * each.layout.nbytes) for each in FORMAT.binary_tables(file.contents)
    )
    edges = [0, *np.ravel(spans), file.contents.nbytes]
    assert edges == sorted(edges), "the label's tables overlap"
    return [number for number, record in enumerate(RECORDS[2:], 3) if record not in kept]


def changed(number, fields, records=RECORDS):
    return [*records[: number - 1], packed(fields, records[number - 1]), *records[number:]]


def test_a_flipped_day_does_not_date_the_product(opened):
    file = opened([FILE_ID, TRANSPONDER, RAMP, DOPPLER, packed({DAY: 330 ^ 64, SECOND: 40}, DOPPLER)])
    assert times.ordinal_text(FORMAT.observe(file.contents).start) == "2001-330T05:04:38.000"
    assert (list(measured(file)), doubtful(file)) == ([3, 4, 5], [5])
    assert dsn2pds.read(file.path).table("format8")["day"].tolist() == [330, 330, 266]


@pytest.mark.parametrize("headers", [2, 0])
@pytest.mark.parametrize(
    ("number", "fields", "what"),
    [
        (3, {DAY: 266}, "time"),
        (50, {DAY: 7, MINUTE: 59}, "time"),
        (132, {SECOND: 33}, "time"),
        (63, {MINUTE: 34}, "time"),
        (50, {STATION: 63}, "station"),
        (43, {STATION: 24}, "station"),
        (132, {STATION: 281}, "station"),
        (50, {BAND: 3}, "band"),
        (3, {SPACECRAFT: 83}, "spacecraft"),
    ],
)
def test_an_odd_record_keeps_its_rows_and_does_not_name_the_product(opened, headers, number, fields, what):
    file = opened(changed(number, fields)[2 - headers :])
    assert len(measured(file)) == 130 and doubtful(file) == [number - 2 + headers]
    assert all(f"its {what}" in each for each in file.problems)
    without = opened((RECORDS[: number - 1] + RECORDS[number:])[2 - headers :])
    assert FORMAT.observe(file.contents) == FORMAT.observe(without.contents)


@pytest.mark.parametrize(
    "records",
    [
        [FILE_ID, TRANSPONDER, RAMP, DOPPLER, RANGE, NOISE, NOISE],
        [RAMP, DOPPLER, RANGE, NOISE, NOISE],
        [*one_pass(30, 2000), *one_pass(30, 100)],
        [*one_pass(30, 2000)[2:], *one_pass(30, 100)[2:]],
        [counting_at(second) for second in (0, 2, 3, 4, 5, 9, 10, 11, 12, 44)],
        [*map(counting_at, range(9)), *(packed({BAND: 3}, counting_at(n)) for n in (8, 9))],
        [packed({STATION: 24}, each) if n in (2, 22) else each for n, each in enumerate(RECORDS[:40])],
        [packed({STATION: 24}, each) if n < 37 and n > 1 else each for n, each in enumerate(RECORDS[:40])],
        [*one_pass(30), FILE_ID, RECORDS[2], *map(counting_at, range(200, 210))],
    ],
    ids=["real", "no headers", "passes", "bare passes", "gaps", "second band", "uplink", "handover", "ramp restated"],
)
def test_what_is_unusual_but_sound_is_kept(opened, records):
    file = opened(blocked(records))
    assert file.problems == []
    assert list(measured(file).values()) == [record for record in records if record[3] == 8]


def test_two_spacecraft_can_be_read_but_never_make_one_product(opened):
    file = opened([*RECORDS[:12], *(packed({SPACECRAFT: 41}, each) for each in RECORDS[12:30])])
    assert len(measured(file)) == 28
    assert "spacecraft 41 and 82; the first change is at record 13, byte 3,456" in file.problems[0]
    assert "One product holds one spacecraft" in repr(survey_file(file.path))


def test_a_zeroed_sector_costs_the_two_records_that_it_touches(opened):
    data = bytearray(blocked(RECORDS))
    data[49 * 288 + 30 : 49 * 288 + 542] = bytes(512)
    file = opened(bytes(data))
    assert lost(file) == [50, 51]
    assert [(each.first, each.count, each.reason) for each in file.contents.damage] == [(50, 2, "zeroed bytes")]


@pytest.mark.parametrize(("first", "last"), [(29, 84), (56, 56), (1, 28)])
def test_zeros_are_padding_only_where_a_pass_ends(opened, first, last):
    data = blocked(RECORDS)
    file = opened(data[: (first - 1) * 288] + bytes((last - first + 1) * 288) + data[last * 288 :])
    assert lost(file) == list(range(max(first, 3), min(last, 132) + 1))
    assert [(each.first, each.reason) for each in file.contents.damage] == [(first, "zeroed bytes")]


def test_zeros_that_run_into_the_padding(opened):
    data = blocked(RECORDS)
    assert (
        opened(data[: 112 * 288].ljust(len(data), b"\0")).problems[0].startswith("records 113-140: padding, or zeroed")
    )
    assert (
        opened(data[: 130 * 288].ljust(len(data), b"\0")).problems[0].startswith("records 131-140: padding, or zeroed")
    )


def test_padding_between_passes_without_header_records(opened):
    assert opened(blocked(one_pass(30)[2:]) + blocked(one_pass(30, 2000)[2:])).problems == []


def test_a_lost_byte_in_a_framed_file(opened):
    sound, place = blocked(RECORDS, b"\x1f\x80"), 2 * 8066 + 2 + 5 * 288 + 100
    file = opened(sound[:place] + sound[place + 1 :])
    assert lost(file) == [62]
    assert [(each.first, each.count, each.nbytes) for each in file.contents.damage] == [(62, 1, 287)]


def test_a_slip_in_the_last_record_shows_by_the_size_of_the_file(opened):
    sound, place = blocked(RECORDS), 131 * 288 + 60
    assert doubtful(opened(sound[:place] + sound[place + 1 :])) == [132]
    assert lost(opened(sound + b"\n")) == lost(opened(sound[:-1])) == []


def test_a_simulated_file_stays_so_without_its_first_records(opened):
    file = opened(tdf_file(int(times.instant(2001, 2)), 30, 82, 25)[2:].tobytes())
    assert FORMAT.observe(file.contents).simulated
    assert not FORMAT.observe(opened(RECORDS).contents).simulated


def test_a_ramp_says_when_damage_may_hide_its_end(opened):
    file = opened(changed(43, {DAY: 266}))
    ramps = dsn2pds.read(file.path).table("format8_ramp_spans")
    assert ramps["record_number"].tolist() == [3, 23, 43, 63, 83, 103, 123]
    assert ramps["interrupted"].tolist() == [0, 1, 0, 0, 0, 0, 0]
    assert ramps["end_time"][1] == ramps["time"][3] and np.isnat(ramps["end_time"][2])


def test_a_wrong_year_is_given_in_the_config(opened):
    file = opened([FILE_ID, *(packed({(73, 12): 1}, each) for each in RECORDS[2:30])])
    assert "formats.tdf.year" in file.problems[-1]
    doppler = dsn2pds.read(file.path, year=2001).table("format8_doppler")
    assert doppler["time"][0] == np.datetime64("2001-11-26T05:01:41")
