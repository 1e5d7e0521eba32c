"""Declared tapes through the survey: how records of many kinds are dated, joined and replaced."""

import datetime as dt
import gzip

import numpy as np
import pytest

import dsn2pds
from declared_tapes import (
    CLOCKS_FIELDS,
    CLOCKS_NBYTES,
    FOUR,
    FOUR_FIELDS,
    FOUR_NBYTES,
    START,
    clocks,
    clocks_record,
    clocks_tape,
    declare,
    four_record,
    four_samples,
    four_tape,
    surveyed,
)
from dsn2pds import times
from dsn2pds.restore.reading import read_binary
from support import redr_tape, split_records
from tdf_records import FILE_ID, doppler_at

COUNT = {"field": "count", "first": 1, "last": 9999}
FINE = {"second": "whole_seconds", "millisecond": "fraction"}
START_TEXT = {"start": "1986-365T23:59:50.5"}
# Each with what the config must add.
CLOCKS = {
    "year, day and seconds": (clocks(time={"year": "year", "day": "day", **FINE}), {}),
    "calendar": (clocks(time={"year": "year", "month": "month", "day": "date", **FINE}), {}),
    "float seconds, no year": (clocks(time={"day": "day", "second": "seconds"}), {"year": 1986}),
    "valid once a second": (clocks(time={"day": "day", "second": "whole_seconds", "valid": "valid"}), {"year": 1986}),
    "whole seconds repeated": (clocks(time={"year": "year", "day": "day", "second": "whole_seconds"}), {}),
    "epoch and count": (clocks(number=COUNT, time={"epoch": "1950-01-01", "second": "since_1950"}), {}),
    "no day": (clocks(time=FINE), START_TEXT),
    "no day, and count": (clocks(number=COUNT, time=FINE), START_TEXT),
    "count alone": (clocks(number=COUNT), START_TEXT),
}
NEW_YEARS_EVE = dt.datetime(1986, 12, 31, 23, 59, 50, 500_000)


def restored(recording):
    return b"".join(bytes(chunk) for chunk in read_binary(recording))


def replaced(recording):
    return [(each.first, each.count) for each in recording.replacements]


@pytest.mark.parametrize("name", CLOCKS)
def test_a_sound_tape_is_dated_and_passes_new_year_unchanged(tmp_path, name):
    (settings, given), tape = CLOCKS[name], clocks_tape(range(60), NEW_YEARS_EVE)
    recording = surveyed(tmp_path, settings, CLOCKS_FIELDS, {"T01A": tape}, **given)
    assert (restored(recording), recording.contents.doubts, recording.contents.notes) == (tape, [], [])
    span = [times.calendar_text(each) for each in (recording.observation.start, recording.observation.stop)]
    assert span == ["1986-12-31T23:59:50.500Z", "1987-01-01T00:00:05.250Z"]
    moments = dsn2pds.read(tmp_path / "T01A", declaration=tmp_path / "own.yaml", **given).sample_times()
    assert np.array_equal(moments, np.datetime64(NEW_YEARS_EVE) + np.arange(15_000) * np.timedelta64(1, "ms"))


@pytest.mark.parametrize("name", CLOCKS)
def test_lost_records_are_replaced_within_and_between_parts(tmp_path, name):
    settings, given = CLOCKS[name]
    parts = {"T01A": [*range(9), *range(10, 37)], "T01B": range(40, 60)}
    files = {name: clocks_tape(slots, NEW_YEARS_EVE) for name, slots in parts.items()}
    recording = surveyed(tmp_path, settings, CLOCKS_FIELDS, files, **given)
    assert replaced(recording) == [(10, 1), (38, 3)]
    records = split_records(restored(recording), CLOCKS_NBYTES)
    assert b"".join(each for each in records if each[31:] != b"\x80" * 250) == b"".join(files.values())
    (tmp_path / "again").mkdir()
    again = surveyed(tmp_path / "again", settings, CLOCKS_FIELDS, {"T01X": b"".join(records)}, **given)
    assert (replaced(again), again.verbatim, again.contents.doubts) == ([(10, 1), (38, 3)], 0, [])


@pytest.mark.parametrize(
    "parts",
    [
        [range(50), range(53, 90)],
        [range(300), range(301, 400)],
        [[*range(10), *range(210, 220)]],
        [range(10), range(210, 220)],
        [range(20, 70), range(15)],
    ],
    ids=["at the wrap", "after a whole turn", "long gap", "long gap between parts", "named out of order"],
)
def test_a_short_counter_wraps(tmp_path, parts):
    files = {f"T01{letter}": four_tape(slots) for letter, slots in zip("AB", parts, strict=False)}
    kept = {slot for slots in parts for slot in slots}
    expected = b"".join(four_record(slot, replaced=slot not in kept) for slot in range(max(kept) + 1))
    assert restored(surveyed(tmp_path, FOUR, FOUR_FIELDS, files)) == expected


@pytest.mark.parametrize("number", [None, "count"])
def test_tags_that_are_cut_short_show_one_lost_record_and_no_doubt(tmp_path, number):
    """A record lasts 3.3 hundredths of a second, and its tag has whole ones."""
    receivers = [{key: value for key, value in each.items() if key != "sample_rate"} for each in FOUR["receivers"]]
    tape = b"".join(four_record(slot, milliseconds=33) for slot in [*range(30), *range(31, 70)])
    settings = FOUR | {"number": number, "receivers": receivers}
    recording = surveyed(tmp_path, settings, FOUR_FIELDS, {"T01A": tape}, sample_rate=1000)
    assert (replaced(recording), recording.contents.doubts) == ([(31, 1)], [])


@pytest.mark.parametrize("cut", range(20, 45, 4))
def test_whole_seconds_that_fall_anywhere_in_a_record_invent_no_gap(tmp_path, cut):
    settings = CLOCKS["whole seconds repeated"][0]
    settings = settings | {"receivers": settings["receivers"][0] | {"sample_rate": 3125}}
    records = [clocks_record(slot, milliseconds=80) for slot in range(90)]
    files = {"T01A": b"".join(records[:cut]), "T01B": b"".join(records[cut:])}
    recording = surveyed(tmp_path, settings, CLOCKS_FIELDS, files)
    assert (restored(recording), recording.contents.doubts) == (b"".join(records), [])


def changed(tape, offset, data):
    return tape[:offset] + data + tape[offset + len(data) :]


TAPE, AT = four_tape(range(40)), 20 * FOUR_NBYTES


@pytest.mark.parametrize(
    ("tape", "lost"),
    [
        (changed(TAPE, AT + 396, b"TAPF"), [20]),
        (TAPE[: AT + 100] + TAPE[AT + 107 :], [20]),
        (changed(TAPE, AT + 200, bytes(512)), [20, 21]),
        (TAPE[:AT] + TAPE[AT - 2 * FOUR_NBYTES :], []),
    ],
    ids=["constant", "bytes lost", "zeroed sector", "read twice"],
)
def test_damage_costs_only_its_records_where_the_header_follows_the_samples(tmp_path, tape, lost):
    recording = surveyed(tmp_path, FOUR, FOUR_FIELDS, {"T01A": tape})
    assert restored(recording) == b"".join(four_record(slot, replaced=slot in lost) for slot in range(40))


@pytest.mark.parametrize(
    ("offset", "data"), [(405, b"\x31"), (405, b"\x4f"), (404, b"\x25"), (400, b"\7"), (414, b"\t")]
)
def test_an_odd_record_is_kept_and_doubted(tmp_path, offset, data):
    tape = changed(TAPE, AT + offset, data)
    recording = surveyed(tmp_path, FOUR, FOUR_FIELDS, {"T01A": tape})
    assert restored(recording) == tape
    assert {(each.first, each.count) for each in recording.contents.doubts} == {(21, 1)}


def test_the_api_gives_each_receivers_samples(tmp_path):
    (tmp_path / "t.gz").write_bytes(gzip.compress(four_tape(range(3))))
    tape = dsn2pds.read(tmp_path / "t.gz", declaration=declare(tmp_path, FOUR, FOUR_FIELDS))
    stored = np.concatenate([four_samples(slot) for slot in range(3)])
    assert (tape.format, tape.bands) == ("own", ["S42R", "X42R", "S43R", "X43R"])
    assert [tape.sample_rate(band) for band in tape.bands] == [330, 660, 330, 660]
    for band, turns in zip(tape.bands, ([0], [1, 4], [3], [2, 5]), strict=True):
        assert tape.samples(band).tolist() == stored[:, turns].ravel().tolist()
    assert tape.header["time"][2] == np.datetime64(START) + np.timedelta64(200, "ms")
    with pytest.raises(dsn2pds.InputError, match="no readable record in a known format"):
        dsn2pds.read(tmp_path / "t.gz")


@pytest.mark.parametrize(
    ("tape", "cause"),
    [
        (TAPE.replace(b"TAPE", b"EPAT"), "record 1 sync .at bit 3168. is 'EPAT', not the constant 'TAPE'"),
        (TAPE[:300], "shorter than one record of 420 bytes"),
        (b"".join(changed(four_record(slot), 402, b"\x99\x09") for slot in range(2)), "day is 999 then 999"),
    ],
    ids=["constant", "short", "time"],
)
def test_a_file_that_does_not_match_is_told_why(tmp_path, tape, cause):
    (tmp_path / "t").write_bytes(tape)
    with pytest.raises(dsn2pds.InputError, match=cause):
        dsn2pds.read(tmp_path / "t", declaration=declare(tmp_path, FOUR, FOUR_FIELDS))


@pytest.mark.parametrize(
    ("name", "data"), [("redr", redr_tape(9)), ("tdf", FILE_ID + doppler_at(1) + bytes(8064))], ids=["redr", "tdf"]
)
def test_a_weak_constant_does_not_capture_other_formats(tmp_path, name, data):
    (tmp_path / "t").write_bytes(data)
    path = declare(tmp_path, clocks(time=FINE), CLOCKS_FIELDS.replace("0xEB90", "0"))
    assert dsn2pds.read(tmp_path / "t", declaration=path).format == name
