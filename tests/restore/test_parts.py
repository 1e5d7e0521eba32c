"""Tapes in several parts, and second readings, from their files to their binaries. All tapes here are simulated."""

import datetime as dt
import struct

import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.config.index import Listing
from restoring import doubtful, patched, redr_with_tags, replaced, restored, start_of, surveyed, warnings_of
from rsc116_records import rsc116_record, rsc116_tape
from support import REAL_RECORD, RECORD_NBYTES, START, redr_record, redr_tape, split_records

HOUR, MINUTE, SECOND = 180_000, 3000, 50
"""In REDR records."""
TRUE_START = "1979-064T16:03:00.000"


def split_at_60(errors):
    return {"T1A": redr_with_tags(range(60), errors), "T1B": redr_with_tags(range(60, 120), errors)}


@pytest.mark.parametrize(
    ("wrong", "error"),
    [
        (range(58, 60), HOUR),
        (range(58, 60), -HOUR),
        (range(30, 120), -MINUTE),
        (range(30, 120), -2 * SECOND),
        (range(61, 120), -3 * SECOND),
        (range(60, 120), -SECOND),
        (range(60, 120), -3 * SECOND),
        (range(60, 120), -HOUR),
        (range(60, 62), -2 * SECOND),
        (range(60, 62), 2 * SECOND),
        (range(2), HOUR),
        (range(2), -2 * SECOND),
    ],
    ids=str,
)
def test_wrong_tags_move_no_record_fabricate_none_and_do_not_date_the_tape(tmp_path, wrong, error):
    files = split_at_60(lambda slot: error * (slot in wrong))
    recording, records = restored(tmp_path, files)
    assert b"".join(records) == files["T1A"] + files["T1B"]
    assert (doubtful(recording), start_of(recording)) == ([slot + 1 for slot in wrong], TRUE_START)


def test_parts_that_are_named_out_of_order_are_joined_by_their_tags_and_it_is_said(tmp_path):
    files = {"T1A": redr_tape(range(32, 60)), "T1B": redr_tape(30), "T1C": redr_tape(range(60, 90))}
    recording, records = restored(tmp_path, files)
    assert b"".join(records[:30] + records[32:]) == files["T1B"] + files["T1A"] + files["T1C"]
    (warning,) = warnings_of(recording)
    assert "order of their tags (T1B, T1A and T1C)" in warning and replaced(recording) == [31, 32]


@pytest.mark.parametrize("lost", [0, 2, 5, 250])
def test_misnamed_parts_are_reordered_though_the_tape_lasts_whole_seconds(tmp_path, lost):
    later = range(45 + lost, 100 if lost < 50 else 350)
    recording, _ = restored(tmp_path, {"T1A": redr_tape(later), "T1B": redr_tape(45)})
    assert (len(replaced(recording)), doubtful(recording)) == (lost, [])


def test_the_start_that_the_warning_gives_restores_the_order_of_the_names(tmp_path):
    files = split_at_60(lambda slot: -7 * SECOND * (slot >= 60))
    assert "start = 1979-03-05T16:03:00" in warnings_of(restored(tmp_path, files)[0])[0]
    _, records = restored(tmp_path, files, index=[Listing("T1", times.from_datetime(START), None)])
    assert b"".join(records) == files["T1A"] + files["T1B"]


def test_a_short_part_whose_tags_are_all_wrong_stays_between_its_neighbours(tmp_path):
    slots = {"T1A": range(30), "T1B": range(30, 39), "T1C": range(39, 70)}
    files = {name: redr_with_tags(own, lambda slot: -SECOND * (30 <= slot < 39)) for name, own in slots.items()}
    recording, records = restored(tmp_path, files)
    assert (b"".join(records), doubtful(recording)) == (b"".join(files.values()), list(range(31, 40)))


def test_a_loss_beside_a_parts_edge_is_replaced_where_it_lies(tmp_path):
    recording, records = restored(tmp_path, {"T1A": redr_tape([*range(57), 59]), "T1B": redr_tape(range(60, 120))})
    assert (replaced(recording), doubtful(recording), records[59]) == ([58, 59], [], redr_record(59))


def test_a_loss_after_flagged_records_that_open_the_tape_is_warned_of_and_not_filled(tmp_path):
    recording, _ = restored(
        tmp_path, b"".join(redr_record(slot, flag=1) for slot in range(3)) + redr_tape(range(5, 30))
    )
    (warning,) = warnings_of(recording)
    assert recording.verbatim == 0 and "records 1-3: flagged bad, and their time tags are 0.04 s behind" in warning
    assert dsn2pds.read(tmp_path / "raw" / "VC001A").problems == [warning.removeprefix("VC001: ")]


def test_an_unreadable_record_before_the_first_good_one_is_listed_as_a_gap(tmp_path):
    recording, records = restored(tmp_path, redr_record(0, flag=1) + bytes(RECORD_NBYTES) + redr_tape(range(2, 9)))
    assert (len(records), replaced(recording), start_of(recording)) == (8, [], TRUE_START)
    assert len(recording.observation.gaps) == 1 and "(1 after record 1) and are not replaced" in str(recording.notes)


def test_parts_copied_from_a_cd_are_one_tape(tmp_path):
    recording, _ = restored(tmp_path, {"VC139AA.ODR;1": redr_tape(3), "VC139BB.ODR;1": redr_tape(range(5, 8))})
    assert (recording.tape, replaced(recording)) == ("VC139", [4, 5])


@pytest.mark.parametrize("make", [redr_tape, rsc116_tape])
@pytest.mark.parametrize(
    "parts",
    [
        [[*range(30), *range(10, 15), *range(17, 40)]],
        [[*range(15), 11, 12, *range(15, 40)]],
        [[*range(15), 7, *range(15, 40)]],
        [[*range(15), *range(17, 30), *range(10, 20), *range(22, 40)]],
        [[*range(15), *range(17, 30)], range(10, 40)],
        [range(10, 40), range(20)],
        [range(20), range(15, 25), range(18, 40)],
        [range(10, 20), range(40), range(30, 35)],
    ],
    ids=["again, less two", "two apart", "one apart", "each lacks two", "overlap", "misnamed", "three", "one has all"],
)
def test_a_second_reading_is_dropped_and_fills_what_the_first_lacks(tmp_path, make, parts):
    files = {f"T1{letter}": make(slots) for letter, slots in zip("ABC", parts, strict=False)}
    recording, records = restored(tmp_path, files)
    assert (b"".join(records), doubtful(recording)) == (make(range(40)), [])
    left_out = sum(each.nbytes for each in recording.set_aside + recording.overlaps)
    assert left_out + recording.contents.nbytes == sum(map(len, files.values()))
    assert bool(recording.set_aside) == (len(parts) == 1)


def test_the_api_leaves_out_a_copy_that_lies_apart(tmp_path):
    (tmp_path / "t").write_bytes(redr_tape([*range(15), 11, 12, *range(15, 20)]))
    raw = dsn2pds.read(tmp_path / "t")
    assert len(raw.header["time"]) == 20 and ["records 16-17" in each for each in raw.problems] == [True]


@pytest.mark.parametrize("overlap", [1, 3])
@pytest.mark.parametrize("spoilt_part", ["T1A", "T1B"])
@pytest.mark.parametrize(
    "spoil",
    [lambda record: patched(record, 500, bytes(512)), lambda record: patched(record, 3, b"\x63")],
    ids=["zeroed sector", "impossible tag"],
)
def test_of_two_readings_that_differ_the_sound_one_is_taken(tmp_path, spoil, spoilt_part, overlap):
    slots = {"T1A": range(30), "T1B": range(30 - overlap, 60)}
    files = {
        name: b"".join(spoil(redr_record(n)) if (name, n) == (spoilt_part, 29) else redr_record(n) for n in own)
        for name, own in slots.items()
    }
    recording, records = restored(tmp_path, files)
    assert (b"".join(records), doubtful(recording)) == (redr_tape(60), [])
    assert [each.nbytes for each in recording.set_aside] == [RECORD_NBYTES]


def test_of_two_readings_of_a_flagged_record_the_unspoilt_one_is_taken(tmp_path):
    flagged = redr_record(29, flag=1)
    second = redr_tape([27, 28]) + flagged + redr_tape(range(30, 60))
    _, records = restored(tmp_path, {"T1A": redr_tape(29) + patched(flagged, 1674, b"\x77"), "T1B": second})
    assert (len(records), records[29]) == (60, flagged)


@pytest.mark.parametrize("overlap", [1, 3])
def test_two_sound_readings_that_differ_stop_the_tape(tmp_path, overlap):
    garbled = rsc116_tape(range(29)) + patched(rsc116_record(29), 900, b"\xa5" * 64)
    (failure,) = surveyed(tmp_path, {"T1A": garbled, "T1B": rsc116_tape(range(30 - overlap, 60))}).failures
    assert "T1A, record 30, and" in failure.message and f"T1B, record {overlap}: are two readings" in failure.message


def test_a_last_record_that_the_overlap_does_not_repeat_is_named(tmp_path):
    recording, records = restored(tmp_path, {"T1A": redr_tape(30), "T1B": redr_tape([27, 28, *range(30, 60)])})
    (warning,) = warnings_of(recording)
    assert b"".join(records) == redr_tape(60) and "T1A: record 30, at which reading stopped" in warning


def test_a_real_record_takes_the_place_of_an_earlier_restorations_replacement(tmp_path):
    earlier = b"".join(restored(tmp_path, {"T1A": redr_tape(10), "T1B": redr_tape(range(12, 20))})[1])
    recording, records = restored(tmp_path, {"T1C": redr_tape(range(8, 14)), "T1X": earlier})
    assert (b"".join(records), replaced(recording)) == (redr_tape(20), [])


@pytest.mark.parametrize("wrong", [range(20, 21), range(20, 23)], ids=str)
@pytest.mark.parametrize("period", [1, 5])
def test_where_samples_repeat_by_nature_wrong_tags_make_no_copy(tmp_path, wrong, period):
    tags = [slot - 10 * (slot in wrong) for slot in range(40)]
    tape = b"".join(redr_record(tag)[:12] + redr_record(slot % period)[12:] for slot, tag in enumerate(tags))
    recording, _ = restored(tmp_path, tape)
    assert (recording.verbatim, doubtful(recording)) == (0, [slot + 1 for slot in wrong])


def test_where_all_samples_are_the_same_a_stretch_of_repeats_is_still_a_second_reading(tmp_path):
    records = [each[:12] + REAL_RECORD[12:] for each in split_records(redr_tape(40))]
    assert restored(tmp_path, {"T1A": b"".join(records[:22]), "T1B": b"".join(records[20:])})[1] == records


def test_rsc116_tags_that_run_on_join_parts_whose_numbers_restart(tmp_path):
    second = b"".join(patched(rsc116_record(slot), 2, struct.pack(">H", slot - 29)) for slot in range(30, 60))
    recording, records = restored(tmp_path, {"T1A": rsc116_tape(range(30)), "T1B": second})
    assert b"".join(records) == rsc116_tape(range(30)) + second and "restart" in str(recording.notes)


def test_parts_that_begin_together_and_share_no_record_are_two_recordings(tmp_path):
    other_samples = split_records(redr_tape(40, START + dt.timedelta(hours=1)))
    other = b"".join(redr_record(slot)[:12] + record[12:] for slot, record in enumerate(other_samples))
    (failure,) = surveyed(tmp_path, {"T1A": redr_tape(40), "T1B": other}).failures
    assert "separate recordings" in failure.message
