"""Damage to simulated RSR files. A readable record keeps its rows."""

import struct

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.formats.rsr import FORMAT
from dsn2pds.survey.opening import open_raw
from rsr_records import rsr_record, rsr_records

RECORDS = rsr_records(12)
SOUND, LENGTH = b"".join(RECORDS), len(RECORDS[0])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("rsr") / "a.rsr"


def examine(path, data, **settings):
    """The records that give rows, those of them that are doubtful (from 0), the problems, and the observation."""
    path.write_bytes(data)
    file = open_raw(path, settings)
    kept = [bytes(record) for block in file.blocks() for record in block.records]
    doubtful = {n - 1 for each in file.contents.doubts for n in range(each.first, each.first + each.count)}
    return b"".join(kept), doubtful, " ".join(file.problems), FORMAT.observe(file.contents)


def changed(record, offset, form, *values):
    record = bytearray(record)
    struct.pack_into(form, record, offset, *values)
    return bytes(record)


def with_change(numbers, *change):
    return b"".join(changed(each, *change) if n in numbers else each for n, each in enumerate(RECORDS))


@pytest.mark.parametrize("number", [0, 1, 6, 11])
@pytest.mark.parametrize(
    ("change", "word"),
    [
        ((78, ">H", 272), "its time"),
        ((80, ">d", 7808.0), "its time"),
        ((80, ">d", 7799.0), "its time"),
        ((43, "B", 64), "station"),
        ((47, "B", 40), "spacecraft"),
        ((51, "c", b"Y"), "band"),
        ((45, "B", 3), "sub-channel"),
        ((70, ">H", 3), "sample rate"),
    ],
)
def test_an_odd_record_keeps_its_rows_and_does_not_name_the_product(path, number, change, word):
    data = with_change({number}, *change)
    kept, doubtful, problems, seen = examine(path, data)
    assert (kept, doubtful, seen.gaps) == (data, {number}, []) and word in problems
    assert (seen.spacecraft, seen.antennas, seen.bands, seen.channel) == (41, [65], ["X"], "_41")
    assert seen.end - seen.start == (11 if number in (0, 11) else 12) * 500_000_000


def test_a_few_records_with_the_same_wrong_day(path):
    data = with_change({4, 5, 6}, 78, ">H", 272)
    assert examine(path, data)[:2] == (data, {4, 5, 6})


@pytest.mark.parametrize(
    "more",
    [
        rsr_records(1, first=500),
        rsr_records(1, first=500, first_number=-500),
        rsr_records(2, first=500, first_number=-429),
    ],
)
def test_a_pause_stands_where_the_counter_jumps_or_restarts_or_more_records_follow(path, more):
    kept, _, problems, seen = examine(path, SOUND + b"".join(more))
    assert (kept, problems, len(seen.gaps)) == (SOUND + b"".join(more), "", 1)


def test_records_that_come_late_are_kept_and_fill_no_gap(path):
    data = b"".join(RECORDS[n] for n in (0, 1, 4, 5, 6, 7, 2, 3, 8, 9, 10, 11))
    kept, doubtful, _, seen = examine(path, data)
    assert (kept, doubtful, seen.gaps) == (data, {6, 7}, [])


def test_a_wrong_sequence_number_costs_nothing(path):
    data = with_change({5}, 40, ">H", 9000)
    assert examine(path, data)[:3] == (data, set(), "")


@pytest.mark.parametrize(("number", "second"), [(0, 7800.001), (5, 7830.0), (11, 7800.0)])
def test_neighbours_tell_where_sequence_numbers_do_not_count(path, number, second):
    records = [changed(each, 40, ">H", 0) for each in RECORDS]
    data = b"".join(changed(each, 80, ">d", second) if n == number else each for n, each in enumerate(records))
    assert examine(path, data)[:2] == (data, {number})


def test_a_strong_carrier_at_one_bit_gives_long_zeros_that_are_no_damage(path):
    samples = [bytes(700) + b"\xff" * 300 if n % 3 else b"\x0f" * 1000 for n in range(9)]
    data = b"".join(rsr_record(each, 7800 + n, bits=1, ksps=4, number=n) for n, each in enumerate(samples))
    assert examine(path, data)[:3] == (data, set(), "")


def test_long_zeros_among_the_samples_alone_are_doubtful(path):
    data = SOUND[: 4 * LENGTH + 500] + bytes(512) + SOUND[4 * LENGTH + 1012 :]
    assert examine(path, data)[:2] == (data, {4})


@pytest.mark.parametrize(
    ("day", "tags", "start"),
    [
        (336, [(336, 86399.5), (336, 86400.0), (337, 0.5)], "2005-336T23:59:59.500"),
        (365, [(365, 86400.0), (365, 86400.5), (1, 0.0)], "2005-365T23:59:60.000"),
    ],
)
def test_second_86400_passes_on_any_day(path, day, tags, start):
    years = [2005 + (each < day) for each, _ in tags]
    data = b"".join(changed(RECORDS[n], 76, ">HHd", years[n], *tag) for n, tag in enumerate(tags))
    kept, _, problems, seen = examine(path, data)
    assert (kept, problems, times.ordinal_text(seen.start), seen.end - seen.start) == (data, "", start, 1_500_000_000)


def test_a_wrong_year_is_named_with_its_cure(path):
    data = with_change(range(12), 76, ">H", 1905)
    kept, _, problems, seen = examine(path, data)
    assert (kept, seen.start) == (data, None) and "formats.rsr.year" in problems
    kept, doubtful, problems, seen = examine(path, data, year=2005)
    assert (kept, doubtful, times.ordinal_text(seen.start)) == (data, set(), "2005-336T02:10:00.000")
    assert dsn2pds.read(path, year=2005).header["time"][1] == np.datetime64("2005-12-02T02:10:00.5")


@pytest.mark.parametrize("numbers", [range(6, 12), range(10, 12), range(1, 12, 2)])
@pytest.mark.parametrize(
    ("change", "word"),
    [((47, "B", 82), "spacecraft changes from 41 to 82"), ((51, "c", b"S"), "'X' to 'S'"), ((45, "B", 2), "channel")],
)
def test_two_streams_never_become_one_product(path, numbers, change, word):
    path.write_bytes(with_change(numbers, *change))
    with pytest.raises(dsn2pds.InputError, match=f"at byte {numbers[0] * LENGTH:,} the .*{word}"):
        dsn2pds.read(path)


def test_a_file_stays_simulated_when_its_only_marked_record_is_doubtful(path):
    records = [changed(each, 244, "4s", b"") for each in RECORDS]
    assert examine(path, changed(RECORDS[0], 78, ">H", 1) + b"".join(records[1:]))[3].simulated


def test_padding_and_an_early_end_cost_no_record(path):
    assert examine(path, SOUND + bytes(700))[0] == SOUND
    path.write_bytes(SOUND[:-1001])
    file = dsn2pds.read(path)
    assert len(file.samples()) == 12 * 500 - 251 and "record 12 is cut short" in file.problems[-1]


def test_the_span_covers_the_last_sample(path):
    path.write_bytes(rsr_record(np.random.default_rng(1).bytes(8000))[:704])
    seen = FORMAT.observe(open_raw(path, {}).contents)
    assert seen.end - seen.start == 111 * 500_000
