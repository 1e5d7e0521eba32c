"""The rules for restoring a tape, on simulated tapes."""

import datetime as dt
import functools
import gzip
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsn2pds.survey.gaps import find_gaps
from restoring import doubtful, patched, replaced, restored, surveyed
from rsc116_records import rsc116_record, rsc116_tape
from support import RECORD_NBYTES, later, redr_record, redr_tape, split_records, two_part

MILLION = 1_000_000


@pytest.fixture
def survey(tmp_path):
    return functools.partial(surveyed, tmp_path)


@pytest.fixture
def restore(tmp_path):
    return functools.partial(restored, tmp_path)


DAMAGE = {
    "lost": lambda record, at: b"",
    "zeroed": lambda record, at: bytes(RECORD_NBYTES),
    "cut short": lambda record, at: record[:at],
    "head lost": lambda record, at: record[at:],
    "bytes dropped": lambda record, at: record[:at] + record[at + 3 :],
    "bytes added": lambda record, at: record[: max(at, 12)] + b"\xa5\xa5\xa5" + record[max(at, 12) :],
    "wrong rate": lambda record, at: patched(record, 10, b"\x27\x11"),
    "wrong sample size": lambda record, at: patched(record, 1647, b"\x07"),
    "wrong flag": lambda record, at: patched(record, 7, b"\x09"),
    "garbled samples": lambda record, at: patched(record, 100, b"\xa5" * 9),
}
fates = st.just("kept") | st.just("kept") | st.sampled_from([*DAMAGE, "ends the part"])


@settings(max_examples=150)
@given(plan=st.lists(st.tuples(fates, st.integers(1, RECORD_NBYTES - 1)), max_size=20), first=st.integers(0, 49))
def test_survivors_are_unchanged_and_exactly_the_lost_are_flagged(restore, plan, first):
    # Two sound records at each end of each part, as a lone one there shows no gap.
    pair = [("kept", 0)] * 2
    plan = pair + [each for step in plan for each in ([*pair, step, *pair] if step[0] == "ends the part" else [step])]
    plan += pair
    originals, parts = [redr_record(first + slot) for slot in range(len(plan))], [b""]
    for number, (record, (fate, at)) in enumerate(zip(originals, plan, strict=True)):
        if fate == "ends the part":
            parts.append(b"")
        elif fate == "kept":
            parts[-1] += record
        else:
            # One record's start and another's end can make up a whole record, which nothing could tell from a real one.
            parts[-1] += (
                DAMAGE[fate](record, at) + b"\xa5" * (fate == "cut short" and plan[number + 1][0] != "kept") * 5
            )
    files = {f"VC001{chr(ord('Z') - n)}": part for n, part in enumerate(parts) if part}
    recording, records = restore(files)

    lost = [number for number, (fate, _) in enumerate(plan, 1) if fate != "kept"]
    assert replaced(recording) == lost and len(records) == len(originals)
    for number, (record, original) in enumerate(zip(records, originals, strict=True), 1):
        assert record == (
            original[:7] + b"\2" + original[8:12] + bytes(1600) + original[1612:] if number in lost else original
        )
    kept_nbytes = (len(originals) - len(lost)) * RECORD_NBYTES
    assert kept_nbytes + sum(each.nbytes for each in recording.set_aside) == sum(map(len, files.values()))


@pytest.mark.parametrize("wrong", [0, 2, 4, 5, 9, 100_000, -100_000])
def test_a_possible_time_out_of_sequence_is_kept(restore, wrong):
    tape = redr_tape(3) + patched(redr_record(3), 0, redr_record(wrong)[:7]) + redr_tape(range(4, 8))
    recording, records = restore(tape)
    assert b"".join(records) == tape and doubtful(recording) == [4]


def test_another_spacecraft_in_one_record_is_doubtful(restore):
    recording, _ = restore(redr_tape(2) + patched(redr_record(2), 1674, b"\x20") + redr_tape([3]))
    assert (recording.verbatim, doubtful(recording), recording.observation.spacecraft) == (0, [3], 31)


@pytest.mark.parametrize("place", [2476, 2477, 2478, 2479])
@pytest.mark.parametrize("fate", ["cut short", "bytes added"])
def test_damage_where_the_file_is_read_in_blocks(restore, place, fate):
    tape = split_records(redr_tape(2490))
    recording, records = restore(b"".join([*tape[:place], DAMAGE[fate](tape[place], 1690), *tape[place + 1 :]]))
    assert replaced(recording) == [place + 1] and records[place + 1 :] == tape[place + 1 :]


def test_nothing_is_fabricated_beyond_the_first_and_last_good_record(restore):
    recording, records = restore(bytes(RECORD_NBYTES) + redr_tape([1, 2]) + redr_record(3)[:900])
    assert records == split_records(redr_tape([1, 2])) and recording.verbatim is None
    assert [each.nbytes for each in recording.set_aside] == [RECORD_NBYTES, 900]


def poca(record):
    return [
        int.from_bytes(record[at : at + 3]) * 10 * MILLION + int.from_bytes(record[at + 3 : at + 6])
        for at in (1618, 1624)
    ]


def tuned(slot, hertz, count):
    return redr_record(slot, frequency=hertz * MILLION, count=count * MILLION)


def test_within_a_second_poca_values_are_interpolated(restore):
    _, records = restore({"VC001A": tuned(10, 41_500_000, 100), "VC001B": tuned(13, 41_500_003, 130)})
    assert [poca(each) for each in records[1:3]] == [
        [41_500_001 * MILLION, 110 * MILLION],
        [41_500_002 * MILLION, 120 * MILLION],
    ]


def test_across_seconds_the_neighbour_in_the_same_second_is_copied_and_the_count_rolls_over(restore):
    last = tuned(101, 41_500_002, 167_000_000 + 3_000_000 - 167_772_160)
    _, records = restore({"VC001A": tuned(48, 41_500_000, 167_000_000), "VC001B": last})
    assert poca(records[1]) == poca(records[0])
    assert {tuple(poca(each)) for each in records[2:52]} == {
        (41_500_001 * MILLION, (168_500_000 - 167_772_160) * MILLION)
    }
    assert poca(records[52]) == poca(records[53])


def nonsense(slot):
    return patched(patched(redr_record(slot, flag=1), 0, b"\xff" * 7), 1618, two_part(77) + b"\xee" * 17)


@pytest.mark.parametrize("flagged", [[0], [2], [4], [0, 1, 3, 4]])
def test_a_flag_1_record_fills_its_slot_and_is_no_evidence(restore, flagged):
    tape = [nonsense(slot) if slot in flagged else redr_record(slot) for slot in range(5)]
    recording, records = restore(b"".join(tape))
    assert records == tape and recording.verbatim == 0
    assert recording.observation.stop - recording.observation.start == 80_000_000


def test_a_flag_1_record_with_a_possible_wrong_time_opens_no_gap(restore):
    assert restore(redr_tape(3) + redr_record(200, flag=1))[0].verbatim == 0


def test_a_flag_1_record_is_no_source_for_interpolation(restore):
    recording, records = restore(redr_record(0) + nonsense(1) + bytes(RECORD_NBYTES) + nonsense(3) + redr_record(4))
    assert replaced(recording) == [3] and records[2][1612:] == redr_record(0)[1612:]


def test_a_part_of_flag_1_records_follows_the_part_named_before_it(restore):
    recording, records = restore({"VC001A": redr_tape(2), "VC001B": nonsense(2), "VC001C": redr_tape([4])})
    assert replaced(recording) == [4] and records[2] == nonsense(2)


def test_a_restored_tape_passes_through_and_its_replacements_are_still_listed(restore):
    parts = {"VC139A": redr_tape(68), "VC139B": redr_tape(range(70, 90))}
    whole = b"".join(restore(parts)[1])
    for files in ({"vc139x.odr": whole}, {"vc139x.odr": whole, **parts}):
        recording, records = restore(files)
        assert b"".join(records) == whole and replaced(recording) == [69, 70]
        assert recording.parts[recording.verbatim].name == "VC139X"


@pytest.mark.parametrize("day", [(1979, 3, 5), (1980, 12, 31), (1999, 12, 31), (1979, 12, 31)])
def test_midnight_and_new_year_pass(restore, day):
    start = dt.datetime(*day, 23, 59, 59, 900_000)
    recording, records = restore({"vc001b.odr": redr_tape(4, start), "VC001A.DAT": redr_tape(range(6, 9), start)})
    assert replaced(recording) == [5, 6]
    assert [each[:7] for each in records] == [each[:7] for each in split_records(redr_tape(9, start))]


def test_a_leap_second_on_the_tape_is_kept_and_repaired(restore):
    start = dt.datetime(1979, 12, 31, 23, 59, 59, 980_000)
    leap = [patched(redr_record(0, start), 5, struct.pack(">H", 6000 + 2 * n)) for n in range(50)]
    recording, records = restore(b"".join([redr_record(0, start), *leap[:49], redr_tape([1, 2], start)]))
    assert replaced(recording) == [51] and records[50][:7] == leap[49][:7]


def test_equal_overlaps_and_repeats_are_joined_once(restore):
    for files in ({"VC001A": redr_tape(6), "VC001B": redr_tape(range(3, 9))}, redr_tape([*range(6), *range(3, 9)])):
        assert b"".join(restore(files)[1]) == redr_tape(9)


def test_gzipped_parts(restore):
    recording, _ = restore(
        {"VC001A.gz": gzip.compress(redr_tape(3)), "sub/vc001b.odr.gz": gzip.compress(redr_tape([4]))}
    )
    assert (recording.tape, replaced(recording)) == ("VC001", [4])


def test_the_longest_gap_is_250_records_unless_configured(restore):
    assert len(replaced(restore(redr_tape([*range(20), *range(270, 290)]))[0])) == 250
    longer = redr_tape([*range(20), *range(418, 438)])
    assert len(replaced(restore(longer, restore={"max_gap_records": 398})[0])) == 398


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"VC001A": redr_tape(20), "VC001B": redr_tape(range(271, 291))},
            "VC001A, after record 20: a gap of 251 records",
        ),
        (
            {"VC001A": redr_tape(4), "VC001B": redr_tape([2]) + patched(redr_record(3), 12, b"\1\0\1")},
            "VC001A, record 4, and",
        ),
        ({"VC001A": patched(redr_record(0), 1612, b"\x45")}, "ad1_receiver is 1"),
        ({"VC001A": nonsense(0)}, "no record has a usable time tag"),
        ({"VC001A": b""}, "VC001A: is empty"),
        ({"VC001A": bytes(range(256)) * 99}, "VC001A: holds no readable record"),
        ({"anything.odr": b"plain text"}, "anything.odr: holds no readable record"),
        ({"VC001A.gz": gzip.compress(redr_tape(9))[:-99]}, "VC001A.gz: cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_restored_fails_with_its_place_and_cause(survey, files, message):
    survey = survey(files)
    assert survey.recordings == [] and message in survey.failures[0].message


def test_duplicates_gaps_and_strays(survey):
    files = {"VC100A": redr_tape(50), "VC99A": redr_tape(20), "VC99B": redr_tape(range(20, 50))}
    files |= {"VC101A": redr_tape(50, later(1)), "VC102A": redr_tape(5, later(973))}
    survey = survey(files | {".DS_Store": b"\0\1", "readme": b"hello", "vc101a.txt": b"notes"})
    assert [(copy.tape, original.tape) for copy, original in survey.duplicates] == [("VC100", "VC99")]
    assert [(gap.after, gap.before, gap.seconds) for gap in find_gaps(survey.recordings)[0]] == [
        ("VC101", "VC102", 971)
    ]
    assert len(survey.passed_over) == 3 and not survey.failures and not survey.warnings


@given(lost=st.sets(st.integers(2, 18)), split=st.integers(2, 19))
def test_rsc116_gaps_are_found_by_record_number(restore, lost, split):
    lost -= {split - 2, split - 1, split + 1, split + 2}  # no part ends in a lone record
    lost |= {split}
    kept = [slot for slot in range(22) if slot not in lost]
    parts = [rsc116_tape(slot for slot in kept if (slot < split) == first) for first in (True, False)]
    recording, records = restore({"VJ001A": parts[0], "VJ001B": parts[1]})
    assert replaced(recording) == [slot + 1 for slot in sorted(lost)]
    for slot, record in enumerate(records):
        if slot in lost:
            assert (record[42:44], set(record[56:]), int.from_bytes(record[2:4]), record[0] >> 7) == (
                b"\1\1",
                {127},
                slot + 1,
                0,
            )
        else:
            assert record == rsc116_record(slot)
    again, _ = restore({"vj001x.odr": b"".join(records)})
    assert replaced(again) == replaced(recording) and again.verbatim == 0


def test_rsc116_record_cut_short(restore):
    recording, _ = restore({"VJ001A": rsc116_tape(range(3)) + rsc116_record(3)[:4000] + rsc116_tape(range(4, 6))})
    assert replaced(recording) == [4]
