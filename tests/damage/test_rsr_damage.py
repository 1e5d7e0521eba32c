"""Damage to simulated RSR files. Whatever is done to a file, each row given is a true one, and the loss is told."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsn2pds
from dsn2pds.formats.rsr import FORMAT
from dsn2pds.records.source import Source
from dsn2pds.survey.opening import open_raw
from rsr_records import rsr_record, rsr_records

RECORDS = rsr_records(12)
SOUND, LENGTH = b"".join(RECORDS), len(RECORDS[0])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("rsr") / "a.rsr"


def examine(path, data, records=RECORDS):
    """Which sound records are missing from the rows, the problems, and the observation."""
    path.write_bytes(data)
    file = open_raw(path, {})
    kept = [records.index(bytes(record)) for block in file.blocks() for record in block.records]
    assert kept == sorted(set(kept))
    assert len(kept) * LENGTH + sum(each.nbytes for each in file.contents.damage) == len(data)
    return set(range(len(records))) - set(kept), " ".join(file.problems), FORMAT.observe(file.contents)


def changed(record, offset, form, *values):
    record = bytearray(record)
    struct.pack_into(form, record, offset, *values)
    return bytes(record)


def with_change(numbers, *change):
    return b"".join(changed(each, *change) if n in numbers else each for n, each in enumerate(RECORDS))


@given(start=st.integers(0, len(SOUND) - 32), nbytes=st.sampled_from([512, 1024, 4096, 8192]))
def test_a_zeroed_stretch_at_any_offset(path, start, nbytes):
    stop = min(start + nbytes, len(SOUND))
    lost, problems, _ = examine(path, SOUND[:start] + bytes(stop - start) + SOUND[stop:])
    assert lost == set(range(start // LENGTH, (stop - 1) // LENGTH + 1)) and "zeroed bytes" in problems


@given(data=st.data(), nbytes=st.sampled_from([512, 2048, LENGTH, 2 * LENGTH, 4096, 8192]))
def test_a_block_read_twice_at_any_offset(path, data, nbytes):
    stop = data.draw(st.integers(nbytes, len(SOUND)))
    lost, problems, _ = examine(path, SOUND[:stop] + SOUND[stop - nbytes :])
    assert lost <= {(stop - 2) // LENGTH, stop // LENGTH} and "read twice" in problems


@given(place=st.integers(0, len(SOUND) - 8), lose=st.booleans(), count=st.integers(1, 7))
def test_slipped_bytes_cost_their_record(path, place, lose, count):
    lost, problems, _ = examine(
        path, SOUND[:place] + (SOUND[place + count :] if lose else b"?" * count + SOUND[place:])
    )
    assert lost <= {max(place - 2, 0) // LENGTH, (place + count) // LENGTH} and problems


@pytest.mark.parametrize("number", [0, 1, 6, 11])
@pytest.mark.parametrize(
    ("change", "word"),
    [
        ((78, ">H", 272), "time tag"),
        ((80, ">d", 7808.0), "time tag"),
        ((80, ">d", 7799.0), "time tag"),
        ((43, "B", 64), "antenna"),
        ((47, "B", 40), "spacecraft"),
        ((51, "c", b"Y"), "band"),
        ((45, "B", 3), "sub-channel"),
    ],
)
def test_an_outlier_is_named_and_kept_out(path, number, change, word):
    lost, problems, seen = examine(path, with_change({number}, *change))
    assert lost == {number} and problems.startswith(f"record {number + 1} ") and word in problems
    assert (seen.spacecraft, seen.antennas, seen.bands, seen.channel) == (41, [65], ["X"], "_41")
    assert seen.end - seen.start == (11 if number in (0, 11) else 12) * 500_000_000


def test_a_few_records_with_the_same_wrong_day_or_antenna(path):
    assert examine(path, with_change({4, 5, 6}, 43, "B", 14))[0] == {4, 5, 6}
    assert examine(path, with_change({4, 5, 6}, 78, ">H", 272))[0] == {4, 5, 6}


def test_a_gap_stands_where_the_sequence_number_or_more_records_confirm_it(path):
    for more in (rsr_records(1, first=500), rsr_records(2, first=500, first_number=-500)):
        lost, problems, seen = examine(path, SOUND + b"".join(more), RECORDS + more)
        assert (lost, problems, len(seen.gaps)) == (set(), "", 1)


def test_a_wrong_sequence_number_costs_nothing(path):
    records = [*RECORDS[:5], changed(RECORDS[5], 40, ">H", 9000), *RECORDS[6:]]
    assert examine(path, b"".join(records), records)[:2] == (set(), "the sequence number is out of step in record 6")


@pytest.mark.parametrize(("number", "second"), [(0, 7800.001), (5, 7830.0), (11, 9000.0)])
def test_neighbours_are_the_witnesses_where_sequence_numbers_do_not_count(path, number, second):
    records = [changed(each, 40, ">H", 0) for each in RECORDS]
    data = b"".join(changed(each, 80, ">d", second) if n == number else each for n, each in enumerate(records))
    assert examine(path, data, records)[0] == {number}


@pytest.mark.parametrize("numbers", [range(6, 12), range(10, 12), range(1, 12, 2)])
@pytest.mark.parametrize(
    ("change", "word"),
    [((47, "B", 82), "spacecraft changes from 41 to 82"), ((51, "c", b"S"), "'X' to 'S'"), ((45, "B", 2), "channel")],
)
def test_two_streams_never_become_one_product(path, numbers, change, word):
    path.write_bytes(with_change(numbers, *change))
    with pytest.raises(dsn2pds.InputError, match=f"at byte {numbers[0] * LENGTH:,} the .*{word}"):
        dsn2pds.read(path)


def test_a_file_stays_simulated_when_its_only_marked_record_is_lost(path):
    records = [changed(each, 244, "4s", b"") for each in RECORDS]
    assert examine(path, changed(RECORDS[0], 78, ">H", 1) + b"".join(records[1:]), records)[2].simulated


def test_a_record_that_a_tape_image_marks_gives_no_rows(path):
    path.write_bytes(SOUND)
    with Source(path, [(3 * LENGTH + 900, 3 * LENGTH + 1000)]) as source:
        contents = FORMAT.scan(source, len(SOUND))
    assert [(each.first, each.count, "tape image" in each.reason) for each in contents.damage] == [(4, 1, True)]


def test_padding_and_an_early_end_cost_no_record(path):
    assert examine(path, SOUND + bytes(700))[0] == set()
    path.write_bytes(SOUND[:-1001])
    file = dsn2pds.read(path)
    assert len(file.samples()) == 12 * 500 - 251 and "record 12 is cut short" in file.problems[-1]


def test_the_span_covers_the_last_sample(path):
    path.write_bytes(rsr_record(np.random.default_rng(1).bytes(8000))[:704])
    seen = FORMAT.observe(open_raw(path, {}).contents)
    assert seen.end - seen.start == 111 * 500_000
