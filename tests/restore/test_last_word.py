"""The archivist's last word: the index's `lost` and count, and restore.fill_gaps. All tapes here are simulated."""

import re
import struct

import numpy as np
import pytest

from dsn2pds import times
from dsn2pds.config.index import read_index
from dsn2pds.restore.reading import read_blocks
from restoring import doubtful, patched, redr_with_tags, replaced, restored, start_of, surveyed, warnings_of
from rsc116_records import rsc116_record, rsc116_tape
from support import Project, assert_valid, label_texts, redr_record, redr_tape

ONE_GAP = redr_tape([*range(50), *range(51, 104)])
NO_FILLING = {"restore": {"fill_gaps": False}}


def row(tmp_path, lost="", records="", start=""):
    """The index of one tape, read as a build reads it."""
    path = tmp_path / "tapes.csv"
    path.write_text(f"tape,start,records,lost\nVC001,{start},{records},{lost}\n")
    return read_index(path, pytest.fail, with_settings=True)


def numbers_of(cell):
    ranges = [each.split("-") for each in cell.split(";") if each != "none"]
    return [number for each in ranges for number in range(int(each[0]), int(each[-1]) + 1)]


def renumbered(slots, jump_at, jump):
    return b"".join(patched(rsc116_record(n), 2, struct.pack(">H", n + 1 + jump * (n >= jump_at))) for n in slots)


CONFLICTS = {
    "only tags show a gap": ({"VC001A": ONE_GAP}, {"51", "none"}),
    "beside a sure gap": ({"VC001A": redr_tape(9), "VC001B": redr_tape([11, 12, 15, 16])}, {"10-11;14-15", "10-11"}),
    "the opening is early": ({"VC001A": redr_tape([0, 1, *range(102, 130)])}, {"none", "3-102"}),
    "the last record is late": ({"VC001A": redr_tape([*range(30), 31])}, {"none", "31"}),
    "the place is a guess": (
        {"VC001A": redr_with_tags(range(30), lambda n: 9000 * (n > 27)), "VC001B": redr_tape(range(32, 60))},
        {"31-32", "29-30"},
    ),
    "the counter jumps": ({"VC001A": renumbered(range(40), 15, 100)}, {"none", "16-115"}),
    "a pause": ({"VC001A": rsc116_tape(range(20)) + rsc116_tape(range(20, 41), minute=46)}, {"none", "21-620"}),
    "over the limit": ({"VC001A": redr_tape(30), "VC001B": redr_tape(range(330, 360))}, {"31-330", "none"}),
}


@pytest.mark.parametrize(("files", "cells"), CONFLICTS.values(), ids=CONFLICTS)
def test_a_conflict_prints_the_lost_for_each_reading_and_each_is_obeyed(tmp_path, files, cells):
    survey = surveyed(tmp_path, files)
    said = [each.message for each in survey.failures] or warnings_of(survey.recordings[0])
    assert set(re.findall(r"lost = (\S+)", " ".join(said))) == cells
    for cell in cells:
        recording, records = restored(tmp_path, files, index=row(tmp_path, cell))
        assert replaced(recording) == numbers_of(cell)
        real = [each for number, each in enumerate(records, 1) if number not in replaced(recording)]
        assert b"".join(real) == b"".join(files.values())
        warnings = " ".join(warnings_of(recording))
        assert "the archivist decided" in warnings and "lost =" not in warnings


def test_a_lost_that_confirms_the_evidence_changes_nothing(tmp_path):
    numbers = [1, 2, 3, 4, 6, 7, 108, 109, 110, 111, 112]
    tape = b"".join(patched(rsc116_record(n), 2, struct.pack(">H", number)) for n, number in enumerate(numbers, 1))
    first, records = restored(tmp_path, tape)
    confirmed = re.search(r"lost = (\S+) confirms", " ".join(warnings_of(first)))[1]
    again, same_records = restored(tmp_path, tape, index=row(tmp_path, confirmed))
    assert (same_records, doubtful(again)) == (records, doubtful(first))


@pytest.mark.parametrize(("error", "start"), [(-3000, ["1979-03-05T16:02:00"]), (-3, [])])
def test_another_start_is_offered_only_if_the_index_could_tell_it_apart(tmp_path, error, start):
    tape = redr_with_tags(range(10, 60), lambda slot: error * (slot >= 40))
    assert re.findall(r"start = (\S+)", " ".join(warnings_of(restored(tmp_path, tape)[0]))) == start
    for cell in start:
        assert doubtful(restored(tmp_path, tape, index=row(tmp_path, start=cell))[0]) == list(range(1, 31))


def test_a_lost_that_redates_the_tape_keeps_its_row(tmp_path):
    index = row(tmp_path, "4-103", start="1979-03-05T16:03:02")
    survey = surveyed(tmp_path, {"VC001A": redr_tape([0, 1, 2, *range(103, 140)])}, index=index)
    (recording,) = survey.recordings
    assert (len(replaced(recording)), survey.row_of(recording)) == (100, index[0])


@pytest.mark.parametrize(("lost", "expected"), [("51", []), ("none", range(1, 51)), ("49", range(50, 52))])
def test_tags_that_disagree_with_lost_are_doubtful(tmp_path, lost, expected):
    assert doubtful(restored(tmp_path, ONE_GAP, index=row(tmp_path, lost))[0]) == list(expected)


def test_lost_is_obeyed_on_a_tape_that_seems_flawless_and_is_listed_under_another_name(tmp_path):
    recording, _ = restored(tmp_path, {"T9A": redr_tape(30)}, index=row(tmp_path, "28", start="1979-03-05T16:03:00"))
    assert (replaced(recording), doubtful(recording)) == ([28], [29, 30, 31])


@pytest.mark.parametrize(
    ("lost", "cause"),
    [
        ("1", "record 1 would lie before its first good record"),
        ("2", "record 2 would lie before its first good record"),
        ("5-6;12", "record 12 would lie after its last good record"),
        ("400", "record 400 would lie after its last good record"),
        ("5-2000000", "at most 1,000,000"),
    ],
)
def test_a_lost_that_cannot_fit_is_refused_with_its_line(tmp_path, lost, cause):
    tape = redr_record(0, flag=1) + redr_tape(range(1, 9)) + redr_record(9, flag=1)
    (failure,) = surveyed(tmp_path, {"VC001A": tape}, index=row(tmp_path, lost)).failures
    assert "tapes.csv, line 2, column lost" in failure.message and cause in failure.message


@pytest.mark.parametrize(
    ("records", "expected", "is_warned"), [(103, [], True), (104, [51], False), (100, [51], True), (200, [51], True)]
)
def test_only_the_very_count_of_the_index_denies_a_gap(tmp_path, records, expected, is_warned):
    recording, _ = restored(tmp_path, ONE_GAP, index=row(tmp_path, records=records))
    assert (replaced(recording), "lost = 51" in " ".join(warnings_of(recording))) == (expected, is_warned)


def test_the_count_of_the_index_may_include_unreadable_records(tmp_path):
    tape = redr_tape(10) + bytes(1692) + redr_tape([*range(11, 40), *range(45, 60)])
    recording, _ = restored(tmp_path, tape, index=row(tmp_path, records=55))
    assert (replaced(recording), doubtful(recording)) == ([11], list(range(41, 56)))


@pytest.mark.parametrize(
    "tape", [ONE_GAP, redr_tape([*range(30), *range(900, 930)]), rsc116_tape([*range(15), *range(18, 41)])], ids=len
)
def test_with_no_filling_a_file_keeps_its_bytes_and_its_times_allow_for_the_gap(tmp_path, tape):
    filled, _ = restored(tmp_path, tape, restore={"max_gap_records": 1000})
    own_count = filled.contents.records - len(replaced(filled))
    recording, _ = restored(tmp_path, tape, index=row(tmp_path, records=own_count), **NO_FILLING)
    assert (recording.verbatim, replaced(recording), doubtful(recording)) == (0, [], [])
    assert not recording.count_is_certain

    def instants(each):
        return np.concatenate([each.format.instants(block, each.contents) for block in read_blocks(each)])

    is_real = ~np.isin(np.arange(filled.contents.records) + 1, replaced(filled))
    assert instants(recording).tolist() == instants(filled)[is_real].tolist()
    missing = instants(filled)[~is_real]
    assert recording.observation.gaps == [(missing[0], missing[-1] + filled.observation.record_ns)]
    assert recording.observation.stop == filled.observation.stop


def test_a_pause_fabricates_nothing_and_lies_within_the_span(tmp_path):
    recording, _ = restored(tmp_path, rsc116_tape(range(20)) + rsc116_tape(range(20, 41), minute=55))
    assert (recording.verbatim, doubtful(recording), start_of(recording)) == (0, [], "1980-318T04:45:00.000")
    ends = [*recording.observation.gaps[0], recording.observation.stop]
    assert [times.ordinal_text(each)[9:] for each in ends] == ["04:45:02.000", "04:55:02.000", "04:55:04.000"]
    assert ["pauses for 600 s before record 21" in each for each in warnings_of(recording)] == [True]


def test_a_build_obeys_both_settings_and_its_labels_say_so(tmp_path, schemas):
    files = {"VC001A": ONE_GAP, "VC002A": redr_tape([*range(3000, 3050), *range(3052, 3100)])}
    (tmp_path / "tapes.csv").write_text("tape,start,records,lost\nVC001,,,none\nVC002,,,\n")
    project = Project(tmp_path, files, tape_index="tapes.csv", index_settings=True, **NO_FILLING)
    assert "lost = 51-52 confirms this" in " ".join(project.build().split())
    assert_valid(project.bundle, schemas)
    assert [path.read_bytes() for path in sorted(project.bundle.glob("data/*.odr"))] == list(files.values())
    labels = sorted(project.bundle.glob("data/vg*.xml"))
    decided, unfilled = (" ".join(" ".join(filter(None, label_texts(each, "*"))).split()) for each in labels)
    assert "the archivist decided that no record of this tape is lost" in decided
    assert "(2 after record 50) and are not replaced" in unfilled and "lost =" not in unfilled
    assert "No data from 1979-03-05T16:04:01.000Z to 1979-03-05T16:04:01.040Z" in unfilled
    assert (project.out / "trial_report" / "index.html").read_text().count('<svg class="clock"') == 2
