"""Bytes lost or added at the edge between two records of a tape: each whole record is kept, and no other is sound."""

import copy
from pathlib import Path

import numpy as np
import pytest

from dsn2pds.containers.readers import MemoryReader
from dsn2pds.records.scan_rules import Description, Marker, RecordType, ScanRules, Signs
from dsn2pds.records.scanner import scan
from dsn2pds.records.source import Source

LENGTH, COUNT, SYNC = 120, 24, b"\xeb\x90\x1f\x2e"


class Tape(ScanRules):
    """Records of a flag, a tape number and a counter; then a marker and samples in either order; then a trailer."""

    types = (RecordType("records"),)
    head_nbytes = LENGTH
    is_restored = True

    def __init__(self, marker_offset, samples, trailer=b""):
        self.marker, self.samples = Marker(marker_offset, (SYNC,)), samples
        self.records = []
        for number in range(COUNT):
            record = bytearray(np.random.default_rng(number).integers(100, 140, LENGTH, np.uint8).tobytes())
            record[:4] = bytes([0x90 if number % 10 == 0 else 0x10, 7]) + number.to_bytes(2)
            record[marker_offset : marker_offset + 4] = SYNC
            record[LENGTH - len(trailer) :] = trailer
            self.records.append(bytes(record))

    def examine(self, heads):
        is_certain = (heads[:, self.marker.offset :][:, :4] == list(SYNC)).all(axis=1)
        return Signs(is_certain, fault=~is_certain * 1)

    def describe(self, record_type, heads):
        return Description()

    faults = ("no marker",)

    def verdicts(self, start, lost=0, added=b""):
        """The places, from 0, of the records that are gone; and the numbers of those doubted. Spoilt ones must be."""
        whole = b"".join(self.records)
        data = whole[:start] + added + whole[start + lost :]
        contents = scan(self, Source(Path("tape"), reader=MemoryReader(data))).contents
        kept = {
            run.first + n: data[run.offset + n * LENGTH :][:LENGTH] for run in contents.runs for n in range(run.count)
        }
        doubtful = {number for number in kept if contents.is_doubtful(np.array([number]))[0]}
        assert [number for number in kept.keys() - doubtful if kept[number] not in self.records] == []
        return {n for n, record in enumerate(self.records) if record not in kept.values()}, doubtful


ENDS_IN_SAMPLES = Tape(4, slice(8, LENGTH))
ENDS_IN_ZEROS = Tape(4, slice(8, LENGTH - 20), bytes(20))
MARKER_AFTER_SAMPLES = Tape(LENGTH - 10, slice(4, LENGTH - 10))


@pytest.mark.parametrize("record", [10, 13, COUNT - 1])
@pytest.mark.parametrize(("first", "lost"), [(first, lost) for first in range(4) for lost in range(1, 5 - first)])
def test_a_record_that_lost_bytes_before_its_marker_does_not_take_its_neighbour_with_it(record, first, lost):
    assert ENDS_IN_SAMPLES.verdicts(record * LENGTH + first, lost) == ({record}, set())


@pytest.mark.parametrize("lost", [1, 2, 3, 4, 5, 50])
def test_a_record_that_lost_its_last_samples_is_still_the_one_to_go(lost):
    assert ENDS_IN_SAMPLES.verdicts(13 * LENGTH - lost, lost) == ({12}, set())


@pytest.mark.parametrize(("before", "after"), [(1, 1), (1, 3), (3, 1), (4, 4)])
def test_a_loss_across_the_edge_leaves_neither_record_sound(before, after):
    assert ENDS_IN_SAMPLES.verdicts(13 * LENGTH - before, before + after)[0] == {12, 13}


@pytest.mark.parametrize("place", [1, 2, 3, 4])
def test_bytes_added_before_a_marker_spoil_that_record_alone(place):
    assert ENDS_IN_SAMPLES.verdicts(13 * LENGTH + place, added=b"\xa5" * 5)[0] == {13}


def test_zeros_added_after_a_record_that_ends_in_zeros_only_doubt_it():
    assert ENDS_IN_ZEROS.verdicts(13 * LENGTH, added=bytes(4)) == (set(), {13})


def test_a_rare_flag_after_stray_bytes_is_no_proof_of_a_slip():
    tape = Tape(4, slice(8, LENGTH - 20), bytes(20))
    tape.records[13] = b"\x30" + tape.records[13][1:]
    assert tape.verdicts(13 * LENGTH, added=b"\xa5" * 5) == (set(), {14})


@pytest.mark.parametrize(("start", "gone"), [(13 * LENGTH - 2, 12), (13 * LENGTH + 50, 13)])
def test_a_loss_between_two_late_markers_is_laid_to_the_right_record(start, gone):
    assert MARKER_AFTER_SAMPLES.verdicts(start, lost=2)[0] == {gone}


def test_two_records_that_lost_their_first_bytes_do_not_vouch_for_each_other():
    tape = Tape(4, slice(8, LENGTH - 20), bytes(20))
    tape.records[5] = tape.records[5][2:]
    assert tape.verdicts(15 * LENGTH - 2, lost=2) == ({5, 15}, set())


@pytest.mark.parametrize("tape", [ENDS_IN_SAMPLES, ENDS_IN_ZEROS])
def test_a_few_zeroed_samples_at_the_end_of_the_file_are_doubted(tape):
    assert tape.verdicts(COUNT * LENGTH - 40, lost=40, added=bytes(40))[1] == {COUNT}


@pytest.mark.parametrize("cut", [12, COUNT - 2])
def test_a_counter_that_skips_a_cut_record_is_not_odd(cut):
    tape = Tape(4, slice(8, LENGTH))
    tape.records = [record[3::-1] + record[4:] for record in tape.records]
    assert tape.verdicts(cut * LENGTH + 3, lost=LENGTH - 3)[0] == {cut}


ENDS_IN_TRAILER = Tape(4, slice(8, LENGTH - 8), b"TRAILER!")


@pytest.mark.parametrize("tape", [ENDS_IN_SAMPLES, ENDS_IN_ZEROS, ENDS_IN_TRAILER, MARKER_AFTER_SAMPLES])
@pytest.mark.parametrize("lost", [1, 2, 4, 30])
@pytest.mark.parametrize(("first", "stop"), [(11, 13), (11, 15), (12, 14), (12, 16)])
def test_a_short_record_is_no_more_whole_for_being_read_twice(tape, lost, first, stop):
    end_of_short_record = 13 * LENGTH - lost
    whole = b"".join(tape.records)
    shortened = whole[:end_of_short_record] + whole[13 * LENGTH :]
    block = shortened[first * LENGTH : stop * LENGTH - lost]
    read_twice = shortened[end_of_short_record : stop * LENGTH - lost] + block
    gone, _ = tape.verdicts(end_of_short_record, lost=(stop - 13) * LENGTH + lost, added=read_twice)
    assert gone == tape.verdicts(end_of_short_record, lost)[0]


@pytest.mark.parametrize("tape", [ENDS_IN_SAMPLES, ENDS_IN_ZEROS, ENDS_IN_TRAILER])
@pytest.mark.parametrize("lost", [1, 2, 4])
def test_two_records_that_lost_their_last_bytes_do_not_vouch_for_each_other(tape, lost):
    tape = copy.deepcopy(tape)
    tape.records[5] = tape.records[5][:-lost]
    assert tape.verdicts(15 * LENGTH - 2 * lost, lost) == ({5, 14}, set())


def test_records_that_are_all_followed_by_stray_bytes_still_show_their_trailer():
    padded = b"".join(record + b"\xa5" * (1 + number % 3) for number, record in enumerate(ENDS_IN_TRAILER.records))
    contents = scan(ENDS_IN_TRAILER, Source(Path("tape"), reader=MemoryReader(padded))).contents
    assert contents.records == COUNT
    assert contents.doubts == []
