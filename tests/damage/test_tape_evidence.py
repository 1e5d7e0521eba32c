"""No single field is proof, and what a label says is checked first. All tapes here are simulated."""

import datetime as dt

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from restoring import patched, replaced, restored, surveyed
from rsc116_records import rsc116_record, rsc116_tape
from support import RECORD_NBYTES, later, redr_record, redr_tape, split_records


def flipped(data, offset, mask):
    return patched(data, offset, bytes([data[offset] ^ mask]))


def start_of(recording):
    return times.ordinal_text(recording.observation.start)


def noted(recording, *words):
    return any(all(word in note for word in words) for note in recording.notes)


def test_a_flipped_bit_in_the_first_tag_fabricates_nothing(tmp_path):
    tape = redr_tape(300, later(20))
    recording, records = restored(tmp_path, flipped(tape, 5, 0x01))
    assert records == split_records(tape)[1:] and start_of(recording) == "1979-064T16:03:20.020"
    assert noted(recording, "record 1 is set aside", "only its own tag")
    assert dsn2pds.read(tmp_path / "raw" / "VC001A").problems[0].startswith("record 1 ")


@pytest.mark.parametrize("make", [redr_tape, rsc116_tape])
@pytest.mark.parametrize("slots", [[8, 10, 11, 12], [10, 11, 12, 14], [2, 6, 10, 11, 12, 19, 30]])
def test_lone_end_records_are_not_bridged_to(tmp_path, make, slots):
    recording, records = restored(tmp_path, make(slots))
    assert b"".join(records) == make([10, 11, 12]) and noted(recording, "set aside")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"VC001A": redr_tape([0, 1, 4, 5])}, [3, 4]),
        ({"VC001A": redr_tape(3), "VC001B": redr_tape([5])}, [4, 5]),
        ({"VC001A": redr_record(0) + b"\xa5" * 2 * RECORD_NBYTES + redr_tape([3, 4])}, [2, 3]),
        ({"VC001A": redr_tape(2) + redr_record(2)[:200] + redr_record(3)}, [3]),
    ],
    ids=["two records on each side", "a file boundary", "unreadable records", "a record cut short"],
)
def test_what_confirms_a_gap(tmp_path, files, expected):
    assert replaced(restored(tmp_path, files)[0]) == expected


def test_unreadable_bytes_explain_no_longer_gap_than_they_could_fill(tmp_path):
    _, records = restored(tmp_path, redr_record(0) + b"\xa5" * RECORD_NBYTES + redr_tape([130, 131]))
    assert b"".join(records) == redr_tape([130, 131])


def test_a_lone_record_between_confirmed_gaps_is_kept_and_named(tmp_path):
    recording, _ = restored(tmp_path, redr_tape([0, 1, 4, 7, 8]))
    assert replaced(recording) == [3, 4, 6, 7] and noted(recording, "record 3 ", "no neighbour confirms")


def test_of_two_records_that_disagree_neither_is_bridged_to(tmp_path):
    recording, records = restored(tmp_path, redr_tape([0, 128]))
    assert records == [redr_record(0)] and noted(recording, "record 1 ", "doubtful")
    _, records = restored(tmp_path, {"VC001A": redr_tape([0, 128]), "VC001B": redr_tape([131, 132])})
    assert b"".join(records) == redr_tape([131, 132])


def test_a_tape_whose_records_never_follow_one_another_is_refused(tmp_path):
    (failure,) = surveyed(tmp_path, {"VC001A": redr_tape(range(0, 120, 2))}).failures
    assert "nothing confirms the gaps" in failure.message


def test_a_leap_second_that_the_station_ignored_leaves_no_record_alone(tmp_path):
    tape = redr_tape(4, dt.datetime(1979, 12, 31, 23, 59, 59, 940_000))
    recording, _ = restored(tmp_path, tape)
    assert recording.verbatim == 0 and not recording.notes


def test_flag_2_with_samples_is_a_doubtful_flag_and_no_replacement(tmp_path):
    recording, records = restored(tmp_path, redr_tape(4) + redr_record(4, flag=2) + redr_tape([5, 6]))
    assert recording.verbatim == 0 and not recording.replacements and noted(recording, "record 5 ", "flag is 2")
    assert not recording.format.fabricated(np.frombuffer(records[4], np.uint8)[None]).any()


@pytest.mark.parametrize(
    ("tape", "words"),
    [
        (redr_tape(2) + patched(redr_record(2), 12, bytes(1600)) + redr_record(3), "all samples are 0"),
        (rsc116_tape([0, 1]) + patched(rsc116_record(2), 42, b"\1\1") + rsc116_record(3), "the marks are doubtful"),
        (rsc116_tape([0, 1]) + patched(rsc116_record(2), 56, b"\x7f" * 5000), "all samples are equal"),
        (redr_tape(2) + patched(redr_record(2, flag=1), 1674, b"\x20") + redr_record(3), "spacecraft is 32"),
        (redr_tape(2) + patched(redr_record(2), 1688, b"SIMV") + redr_record(3), "predict_set is 'SIMV'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_record_at_odds_with_itself_or_its_file_is_kept_and_named(tmp_path, tape, words):
    recording, _ = restored(tmp_path, tape)
    assert recording.verbatim == 0 and not recording.replacements and noted(recording, "record 3 ", words)


def test_an_outlier_in_station_is_named_and_kept_out(tmp_path):
    recording, _ = restored(tmp_path, flipped(redr_tape(5), 1675, 0x01))
    assert recording.observation.antennas == [63]
    assert noted(recording, "record 1 ", "antenna is 62, where the other records have 63")


@pytest.mark.parametrize(("make", "length", "mark"), [(redr_tape, 1692, 1688), (rsc116_tape, 5056, 26)])
def test_a_tape_stays_simulated_without_the_marks_at_its_ends(tmp_path, make, length, mark):
    tape = make(range(21))
    unmarked = patched(patched(tape, mark, b"VG13"), 20 * length + mark, b"VG13")
    assert restored(tmp_path, unmarked)[0].observation.simulated
    assert not restored(tmp_path, tape.replace(b"SIMU", b"VG13"))[0].observation.simulated


@pytest.mark.parametrize("records", [21, 61], ids=["three tags", "seven tags"])
@pytest.mark.parametrize("slot", [0, 10, 20])
def test_a_wrong_rsc116_tag_is_named_and_dates_nothing(tmp_path, records, slot):
    tape = rsc116_tape(range(records))
    sound = restored(tmp_path, tape)[0].observation
    recording, _ = restored(tmp_path, flipped(tape, slot * 5056 + 10, 0x20))
    assert (recording.observation.start, recording.observation.stop) == (sound.start, sound.stop)
    assert recording.verbatim == 0 and noted(recording, f"record {slot + 1} ", "not used to date")


def other_spacecraft(slot, flag=0):
    return patched(redr_record(slot, flag=flag), 1674, b"\x20")


@pytest.mark.parametrize(
    "tape",
    [
        redr_tape(70) + b"".join(map(other_spacecraft, range(70, 130))),
        redr_tape(70) + b"".join(other_spacecraft(slot, flag=1) for slot in range(70, 130)),
        b"".join(redr_record(slot) + other_spacecraft(slot) for slot in range(60)),
        b"".join(patched(rsc116_record(slot), 22, bytes([slot // 60])) for slot in range(120)),
    ],
    ids=["one after the other", "flagged bad", "in turn", "two channels"],
)
def test_two_recordings_never_become_one_product(tmp_path, tape):
    survey = surveyed(tmp_path, {"VC001A": tape})
    assert not survey.recordings and "another recording" in survey.failures[0].message


def test_a_tag_flipped_into_the_copy_of_a_later_record_costs_only_its_own(tmp_path):
    originals = [redr_record(slot)[:12] + redr_record(0)[12:] for slot in range(12)]
    recording, records = restored(tmp_path, flipped(b"".join(originals), 3 * RECORD_NBYTES + 6, 0x08))
    assert replaced(recording) == [4] and records[4:] == originals[4:]


def test_rsc116_tags_that_jitter_are_no_outliers(tmp_path):
    tape = rsc116_tape(range(81))
    for second, microseconds in enumerate([3, 9, 1, 7, 15, 2, 8, 0, 11]):
        tape = patched(tape, second * 50_560 + 16, bytes([microseconds]))
    recording, _ = restored(tmp_path, tape)
    assert not recording.notes and start_of(recording) == "1980-318T04:45:00.000003"
