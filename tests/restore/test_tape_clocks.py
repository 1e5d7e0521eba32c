"""A tape keeps every readable record, whatever its clock did. All tapes here are simulated."""

import datetime as dt
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsn2pds
from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.pds4 import provenance
from restoring import doubtful, patched, replaced, restored, start_of, surveyed
from rsc116_records import SETTINGS, rsc116_record, rsc116_tape
from support import RECORD_NBYTES, START, later, redr_record, redr_tape


def flipped(data, offset, mask):
    return patched(data, offset, bytes([data[offset] ^ mask]))


def noted(recording, *words):
    return any(all(word in note.text for word in words) for note in provenance.findings(recording))


def redr_claiming(slot, claimed):
    """`claimed` may be None, for an impossible time."""
    tag = redr_record(claimed)[:7] if claimed is not None else patched(redr_record(slot)[:7], 3, b"\x63")
    return patched(redr_record(slot), 0, tag)


def rsc116_claiming(slot, claimed):
    return patched(rsc116_record(slot), 2, struct.pack(">H", 60_000 if claimed is None else (claimed + 1) % 65_536))


@st.composite
def faulty_clocks(draw, count=40):
    """What each record of a stretch claims to be. The tape's first two records are right."""
    start = draw(st.integers(2, count - 1))
    # A fall for good within the first 20 records is the end of a faulty opening, and no setting back.
    stop = draw(st.integers(start + 1, count - 2 if start < 20 and count > 20 else count))
    error = draw(st.integers(-3000, 3000).filter(bool) | st.sampled_from([-50, -1, 1, 50]))
    # A clock that jumps ahead for good looks like a gap, unless the index says otherwise.
    error = -abs(error) if stop > count - 2 and start < count - 1 else error
    fault = draw(
        st.sampled_from(
            [
                lambda slot: slot + error,
                lambda slot: start - 1,
                lambda slot: None if slot % 2 else slot + 7 * slot * error,
            ]
        )
    )
    return {slot: fault(slot) for slot in range(start, stop)}


@pytest.mark.parametrize("make", [redr_claiming, rsc116_claiming])
@given(claims=faulty_clocks())
def test_a_tape_with_a_wrong_stuck_or_set_back_clock_is_archived_byte_for_byte(tmp_path, make, claims):
    tape = b"".join(make(slot, claims.get(slot, slot)) for slot in range(40))
    recording, records = restored(tmp_path, tape)
    assert (b"".join(records), recording.verbatim, recording.replacements) == (tape, 0, [])
    assert set(doubtful(recording)) <= {slot + 1 for slot in claims} and doubtful(recording)
    assert start_of(recording) == ("1979-064T16:03:00.000" if make is redr_claiming else "1980-318T04:45:00.000")


@pytest.mark.parametrize("make", [redr_claiming, rsc116_claiming])
@given(claims=faulty_clocks(20), lost=st.integers(1, 9), comes_first=st.booleans(), is_unreadable=st.booleans())
def test_a_real_gap_beside_a_faulty_clock_is_still_repaired(tmp_path, make, claims, lost, comes_first, is_unreadable):
    """Two right records lie on each side of the gap."""
    gap, shift = range(2, 2 + lost) if comes_first else range(24, 24 + lost), 2 + lost if comes_first else 0
    claims = {slot + shift: None if claim is None else claim + shift for slot, claim in claims.items()}
    if comes_first and any(claim == slot - lost for slot, claim in claims.items()):
        return  # a clock set back by just the gap: the level comes back, and nothing shows that records are missing
    wiped = b"\xa5" * len(make(0, 0)) if is_unreadable else b""
    originals = [wiped if slot in gap else make(slot, claims.get(slot, slot)) for slot in range(40)]
    recording, records = restored(tmp_path, b"".join(originals))
    assert replaced(recording) == [slot + 1 for slot in gap]
    assert [each for n, each in enumerate(records) if n not in gap] == [
        e for n, e in enumerate(originals) if n not in gap
    ]


@pytest.mark.parametrize("error", [3000, 50, -50])
@pytest.mark.parametrize("gap", [range(8, 10), range(14, 16), range(20, 22)], ids=["before", "within", "after"])
def test_a_gap_that_touches_a_wrong_stretch(tmp_path, error, gap):
    tape = [redr_claiming(slot, slot + error * (10 <= slot < 20)) for slot in range(30) if slot not in gap]
    recording, records = restored(tmp_path, b"".join(tape))
    assert [each for each in records if each[7] != 2] == tape and len(records) == 30
    assert replaced(recording) == [slot + 1 for slot in gap] or noted(recording, "do not say where")


def test_an_unreadable_record_among_doubtful_ones_is_replaced(tmp_path):
    tape = [bytes(RECORD_NBYTES) if slot == 15 else redr_claiming(slot, slot - 500 * (slot > 9)) for slot in range(20)]
    recording, records = restored(tmp_path, b"".join(tape))
    assert replaced(recording) == [16] and records[15][:7] == redr_record(15)[:7]
    assert doubtful(recording) == [*range(11, 16), *range(17, 21)]


@pytest.mark.parametrize("make", [redr_claiming, rsc116_claiming])
@pytest.mark.parametrize("jump", [7, 3000])
def test_a_tape_that_has_as_many_records_as_its_index_lists_has_lost_none(tmp_path, make, jump):
    tape = b"".join(make(slot, slot + jump * (slot >= 12)) for slot in range(21))
    recording, _ = restored(tmp_path, tape, index=[Listing("VC001", None, 21)])
    assert (recording.verbatim, doubtful(recording)) == (0, list(range(13, 22)))
    assert recording.observation.stop - recording.observation.start == 20 * recording.observation.record_ns
    if jump == 7 and make is redr_claiming:
        recording, _ = restored(tmp_path, tape, index=[Listing("VC001", None, 28)])
        assert replaced(recording) == list(range(13, 20)) and not recording.count_is_certain


def test_the_index_tells_which_setting_of_the_clock_was_right(tmp_path):
    tape = b"".join(redr_claiming(slot, slot - 3000 * (slot < 5)) for slot in range(21))
    recording, _ = restored(tmp_path, tape, index=[Listing("OTHER", times.from_datetime(START), 21)])
    assert (start_of(recording), doubtful(recording)) == ("1979-064T16:03:00.000", [1, 2, 3, 4, 5])


def test_a_wrong_first_tag_is_kept_and_does_not_date_the_tape(tmp_path):
    tape = flipped(redr_tape(300, later(20)), 5, 0x01)
    recording, _ = restored(tmp_path, tape)
    assert (recording.verbatim, start_of(recording), doubtful(recording)) == (0, "1979-064T16:03:20.000", [1])
    raw = dsn2pds.read(tmp_path / "raw" / "VC001A")
    assert raw.problems == ["record 1: doubtful, but kept unchanged: its time is out of order"]
    assert len(raw.header["time"]) == 300


@pytest.mark.parametrize("make", [redr_tape, rsc116_tape])
@pytest.mark.parametrize("slots", [[8, 10, 11, 12], [10, 11, 12, 14], [2, 6, 10, 11, 12, 19, 30]])
def test_lone_end_records_are_kept_and_not_bridged_to(tmp_path, make, slots):
    recording, _ = restored(tmp_path, make(slots))
    assert recording.verbatim == 0
    assert doubtful(recording) == [number for number, slot in enumerate(slots, 1) if slot not in (10, 11, 12)]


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
    recording, _ = restored(tmp_path, redr_record(0) + b"\xa5" * RECORD_NBYTES + redr_tape([130, 131]))
    assert (replaced(recording), doubtful(recording)) == ([2], [1])


def test_a_lone_record_between_gaps_stands_where_its_tag_puts_it(tmp_path):
    assert replaced(restored(tmp_path, redr_tape([0, 1, 4, 7, 8]))[0]) == [3, 4, 6, 7]


def test_records_of_which_no_two_agree_are_kept_and_never_bridged(tmp_path):
    for slots in ([0, 128], range(0, 120, 2)):
        recording, _ = restored(tmp_path, redr_tape(slots))
        assert recording.verbatim == 0 and len(doubtful(recording)) == len(slots)
    recording, _ = restored(tmp_path, {"VC001A": redr_tape([0, 128]), "VC001B": redr_tape([131, 132])})
    assert (doubtful(recording), replaced(recording)) == ([1], [3, 4])


def test_record_numbers_that_restart_are_called_that_and_cost_nothing(tmp_path):
    recording, _ = restored(tmp_path, rsc116_tape(range(21)) + rsc116_tape(range(31), minute=46))
    assert recording.verbatim == 0 and noted(recording, "record 22:", "restart", "at byte 106,176", "split a copy")


def test_record_numbers_may_pass_their_highest_value(tmp_path):
    tape = [rsc116_claiming(slot, slot + 65_525) for slot in range(21)]
    recording, records = restored(tmp_path, b"".join(tape[:14] + tape[15:]))
    assert (replaced(recording), doubtful(recording), records[14][2:4]) == ([15], [], tape[14][2:4])


def tagged(slot, tag):
    return patched(rsc116_record(slot), 10, bytes.fromhex(f"{tag}00000")) if slot % 10 == 0 else rsc116_record(slot)


@pytest.mark.parametrize(
    ("year", "first", "tags", "start", "stop"),
    [
        (
            1981,
            0,
            ["181235959", "181235960", "182000000", "182000001"],
            "1981-181T23:59:59.000",
            "1981-182T00:00:01.000",
        ),
        (
            1979,
            0,
            ["365235959", "365235960", "001000000", "001000001"],
            "1979-365T23:59:59.000",
            "1980-001T00:00:01.000",
        ),
        (1980, 3, ["", "001000000", "001000001", "001000002"], "1980-366T23:59:59.300", "1981-001T00:00:02.000"),
        (
            1986,
            0,
            ["365235958", "365235959", "001000000", "001000001"],
            "1986-365T23:59:58.000",
            "1987-001T00:00:01.000",
        ),
    ],
)
def test_leap_seconds_and_new_year_pass_where_the_config_gives_the_year(tmp_path, year, first, tags, start, stop):
    tape = b"".join(tagged(slot, tags[slot // 10]) for slot in range(first, 31))
    recording, _ = restored(tmp_path, tape, formats={"rsc116": SETTINGS | {"year": year}})
    assert (recording.verbatim, doubtful(recording), recording.notes) == (0, [], [])
    assert (start_of(recording), times.ordinal_text(recording.observation.stop)) == (start, stop)
    assert dsn2pds.read(tmp_path / "raw" / "VC001A").problems == []


@pytest.mark.parametrize("stored", [5, 200])
def test_a_year_that_is_wrong_throughout_is_given_in_the_config(tmp_path, stored):
    tape = b"".join(patched(redr_record(slot), 0, bytes([stored])) for slot in (0, 1, 2, 4, 5))
    recording, records = restored(tmp_path, tape, formats={"redr": {"year": 1979}})
    assert (start_of(recording), replaced(recording), doubtful(recording)) == ("1979-064T16:03:00.000", [4], [])
    assert b"".join(records[:3] + records[4:]) == tape and noted(recording, "archivist gave 1979", "unchanged")


def test_a_leap_second_that_the_station_ignored_leaves_no_record_alone(tmp_path):
    tape = redr_tape(4, dt.datetime(1979, 12, 31, 23, 59, 59, 940_000))
    recording, _ = restored(tmp_path, tape)
    assert recording.verbatim == 0 and not recording.notes


def test_flag_2_with_samples_is_a_doubtful_flag_and_no_replacement(tmp_path):
    recording, records = restored(tmp_path, redr_tape(4) + redr_record(4, flag=2) + redr_tape([5, 6]))
    assert recording.verbatim == 0 and not recording.replacements and noted(recording, "record 5:", "flag is 2")
    assert not recording.format.fabricated(np.frombuffer(records[4], np.uint8)[None]).any()


@pytest.mark.parametrize(
    ("tape", "words"),
    [
        (redr_tape(2) + patched(redr_record(2), 12, bytes(1600)) + redr_record(3), "zero bytes in a row"),
        (rsc116_tape([0, 1]) + patched(rsc116_record(2), 42, b"\1\1") + rsc116_record(3), "samples are not all 127"),
        (rsc116_tape([0, 1]) + patched(rsc116_record(2), 900, bytes(512)), "zero bytes in a row"),
        (redr_tape(2) + patched(redr_record(2, flag=1), 1674, b"\x20") + redr_record(3), "spacecraft is 32"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_record_at_odds_with_itself_or_its_file_is_kept_and_named(tmp_path, tape, words):
    recording, _ = restored(tmp_path, tape)
    assert recording.verbatim == 0 and not recording.replacements and noted(recording, "record 3:", words)


def test_a_lone_station_is_doubtful_and_does_not_name_the_tape(tmp_path):
    recording, _ = restored(tmp_path, flipped(redr_tape(5), 1675, 0x01))
    assert recording.observation.antennas == [63]
    assert noted(recording, "record 1:", "antenna is 62, where the other records have 63")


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
    assert recording.verbatim == 0 and doubtful(recording) == [slot + 1]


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


def test_a_tag_flipped_into_the_copy_of_a_later_record_costs_nothing(tmp_path):
    originals = [redr_record(slot)[:12] + redr_record(0)[12:] for slot in range(12)]
    recording, _ = restored(tmp_path, flipped(b"".join(originals), 3 * RECORD_NBYTES + 6, 0x08))
    assert (recording.verbatim, doubtful(recording)) == (0, [4])


def test_rsc116_tags_that_jitter_are_no_outliers(tmp_path):
    tape = rsc116_tape(range(81))
    for second, microseconds in enumerate([3, 9, 1, 7, 15, 2, 8, 0, 11]):
        tape = patched(tape, second * 50_560 + 16, bytes([microseconds]))
    recording, _ = restored(tmp_path, tape)
    assert not doubtful(recording) and start_of(recording) == "1980-318T04:45:00.000003"


@pytest.mark.parametrize(("names", "tape"), [(("C5XL16AA.ODR", "C5XL16BB.ODR"), "C5XL16"), (("t1a", "T1BB"), "T1")])
def test_fragments_with_doubled_letters_are_one_tape(tmp_path, names, tape):
    recording, _ = restored(tmp_path, dict(zip(names, (redr_tape(3), redr_tape([5, 6])), strict=True)))
    assert (recording.tape, replaced(recording)) == (tape, [4, 5])


def test_files_with_no_part_letter_are_joined_only_by_the_index(tmp_path):
    files = {
        "one/rec": redr_tape(3),
        "two/rec": redr_tape([5, 6]),
        "VC001": redr_tape([9, 10]),
        "VC001B": redr_tape([12]),
    }
    assert [each.contents.records for each in surveyed(tmp_path, files).recordings] == [3, 2, 2, 1]
    index = [Listing("NIGHT", None, None, files=("two/rec", "one/rec"))]
    joined = surveyed(tmp_path, files, index=index).recordings[0]
    assert (joined.tape, replaced(joined)) == ("NIGHT", [4, 5])
