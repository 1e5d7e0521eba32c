"""The rules that tell lost records from a faulty clock, on plain numbers.

A tape is written as its records' levels. `0x30` is 30 records at level 0, `?` a record with no level, and `f5` one
that is flagged bad and claims level 5. `/` is a part's edge, `#` a record's worth of unreadable bytes, and `#0.4` less
than that. The result names the doubtful records, and how many are missing before which record, counted from 1 among
the real ones.
"""

import numpy as np
import pytest

from dsn2pds.restore.levels import NO_LEVEL, WRONG_TAG, ClockEvidence, no_gap_allowed, trusted_records, usual_gap_cost
from dsn2pds.restore.missing import find_losses
from dsn2pds.wording import spans


def evidence_of(text):
    rows, at_edge, unreadable = [], False, 0.0
    for word in text.split():
        if word == "/":
            at_edge = True
        elif word.startswith("#"):
            unreadable += float(word[1:] or 1)
        else:
            level, _, count = word.removeprefix("f").partition("x")
            for _ in range(int(count or 1)):
                rows.append((NO_LEVEL if level == "?" else int(level), word[0] == "f", at_edge, unreadable, 0))
                at_edge, unreadable = False, 0.0
    return ClockEvidence(*map(np.array, zip(*rows, strict=True)))


def judged(text, listed_levels=None, gap_cost=usual_gap_cost):
    evidence = evidence_of(text)
    start_test = None if listed_levels is None else lambda position: evidence.levels[position] in listed_levels
    trusted = trusted_records(evidence, gap_cost, start_test)
    missing = find_losses(evidence, trusted).before
    levels = evidence.levels - np.cumsum(missing)
    is_doubtful = evidence.testifies & ((levels != levels[trusted.argmax()]) | ~trusted.any())
    gaps = {int(position) + 1: int(missing[position]) for position in np.flatnonzero(missing)}
    return spans((np.flatnonzero(is_doubtful) + 1).tolist()), gaps


def table(rows):
    return pytest.mark.parametrize(("levels", "doubtful", "missing"), rows, ids=[row[0] for row in rows])


@table(
    [
        ("0 0 0", "", {}),
        ("0 0 0 / 2 2 2", "", {4: 2}),
        ("0 0 0 / 100 100 0 0 0", "4-5", {}),
        ("180000 180000 0 0 0 0", "1-2", {}),
        ("0 0 0 0 2 / 2 2 2", "", {5: 2}),
        ("0x30 -3000x90", "31-120", {}),
        ("-100 -100 0x50", "1-2", {}),
        (" ".join(f"{level}x500" for level in range(14)), "", {500 * level + 1: 1 for level in range(1, 14)}),
        ("0x500 50x25 2x473", "501-525", {526: 2}),
        ("0x3000 / 300x3000", "", {3001: 300}),
    ]
)
def test_the_examples_of_the_manual(levels, doubtful, missing):
    assert judged(levels) == (doubtful, missing)


@table(
    [
        ("0 0 50x900 0 0", "3-902", {}),
        ("0 0 -50x900 0 0", "3-902", {}),
        ("0 0 / 2x900 / 0 0", "3-902", {}),
        ("0 0 5x30 0 0 5x30 0 0", "3-32, 35-64", {}),
        ("0 0 50 50 0x30 100x20", "3-4", {35: 100}),
        ("0 0 2x30 / 0 4x30", "33", {3: 2, 33: 2}),
        ("0 0 50x30 0", "3-32", {}),  # the last record may return by itself
        ("0 0 2x30 0 2x30", "33", {3: 2}),  # but no other may
        ("0 0 2x30 0 4x30", "33", {3: 2, 34: 2}),
        ("0 / 2x30 0 0", "32-33", {2: 2}),  # one record holds no level that could come back
        ("0 0 2 2 2 1 0", "6-7", {3: 2}),  # a stuck clock only passes through the old level
        ("0 0 1 0 0", "3", {}),  # the fourth repeats the third's tag, and is right
    ]
)
def test_a_level_that_comes_back(levels, doubtful, missing):
    assert judged(levels) == (doubtful, missing)


@table(
    [
        ("0x20 -50x900", "21-920", {}),
        ("0x19 -50x900", "1-19", {}),
        ("f0x25 0x19 -50x900", "26-44", {}),  # flagged records are not among the 20
        ("0x20 -1x900", "21-920", {}),
        ("100 100 0x30 -50x90", "1-2, 33-122", {}),  # the opening level is the lowest that two records hold
        ("-999 / 0x30 -50x90", "1, 32-121", {}),
        ("0x10 50x12 2x60", "11-22", {23: 2}),
        ("0x30 2x30 -50x900", "61-960", {31: 2}),
        ("0x30 -50x900 2x30", "1-30", {931: 52}),  # not for good, so the costs decide
        ("0x30 -50x40 -48x40", "31-110", {71: 2}),  # a gap shows among tags that are wrong alike
        ("0x30 -3000x40 -2750x40", "31-110", {71: 250}),
        ("0x30 -3000x40 -2749x40", "31-110", {}),  # but a long jump there is one more fault
        ("0x30 -50x40 # -49x40", "31-110", {71: 1}),
    ]
)
def test_a_clock_that_is_set_back(levels, doubtful, missing):
    assert judged(levels) == (doubtful, missing)


@table(
    [
        # A gap that only tags show costs 1.05 and 0.1 a record, up to 19.
        ("0x30 1", "31", {}),
        ("0x30 9 9", "", {31: 9}),
        ("0x30 10 10", "31-32", {}),
        ("0x30 99x11", "", {31: 99}),
        ("0x30 100x11", "31-41", {}),
        ("0x30 179x19", "", {31: 179}),
        ("0x30 9000x20", "", {31: 9000}),
        ("0x30 9000x19", "31-49", {}),  # of equal sets, the earlier
        ("0x19 9000x30", "", {20: 9000}),
        ("0x18 9000x30", "1-18", {}),
        ("0x9 50 0x9 150x17", "10", {20: 150}),  # runs of one level count together
        # At an edge, up to 250 records cost 0.1 and 0.001 a record.
        ("0x30 / 250", "", {31: 250}),
        ("0x30 / 251x18", "31-48", {}),
        ("0 0 / 250 / 500 / 750", "", {3: 250, 4: 250, 5: 250}),
        ("0x30 / 200x5 / 2x5", "31-35", {36: 2}),
        # So do as many as unreadable bytes could fill.
        ("0x30 #899 899", "", {31: 899}),
        ("0x30 #0.1 1", "", {31: 1}),
        ("0x30 #0.4 ? #0.4 2", "", {32: 2}),
        ("0x30 # 2", "31", {31: 1}),
        ("0 # 130 130", "1", {2: 1}),
        ("0 0 # 0 0", "", {}),  # the bytes are only noise
        # One record alone shows nothing, and nor does a flagged one.
        ("0", "", {}),
        ("0 127", "1-2", {}),
        ("0 1 2 3", "1-4", {}),
        ("0 / 5", "", {2: 5}),
        ("5 / 0", "2", {}),
        ("0 0 f5x30", "", {}),
        ("f0x3 2x30", "", {}),
        ("0x30 50 49 / 48", "31-33", {}),  # a stuck tag beside a break is no witness
    ]
)
def test_the_set_that_assumes_least(levels, doubtful, missing):
    assert judged(levels) == (doubtful, missing)


@pytest.mark.parametrize(
    ("lost", "at_edge", "room", "wrong_tags"),
    [(2, True, 0, 0.102), (250, True, 0, 0.35), (251, True, 0, 19), (900, False, 900, 1), (2, False, 1, 1.25)],
)
def test_what_a_gap_costs(lost, at_edge, room, wrong_tags):
    assert usual_gap_cost(np.array([lost]), np.array([at_edge]), np.array([room])) / WRONG_TAG == wrong_tags


@table(
    [
        ("0 0 2 4 4", "", {3: 2, 4: 2}),
        ("0 0 0 3 1 4 4 4", "4-5", {6: 4}),  # two that contradict one another
        ("0 0 0 f0 f2 2 2", "", {5: 2}),  # a flagged tag places a gap that others show
        ("0 0 ? # ? 1 1", "", {4: 1}),
        ("0x9 50 50 52 52 2x9", "10-13", {12: 2}),
        ("0x9 50 50 55 55 2x9", "10-13", {14: 2}),  # too long a step to be the gap
        ("0 0 ? / ? 2 2", "", {4: 2}),
        ("0 0 ? #0.1 ? ? 2 2", "", {4: 2}),
        ("0 0 ? #0.1 ? / ? 2 2", "", {5: 2}),
        ("0 0 ? ? 2 2", "", {5: 2}),
        ("0 0 ? # ? # ? 1 1", "", {4: 1}),
        ("0x9 50 2 1 3x9", "10, 12", {11: 2, 13: 1}),  # the 1 repeats the tag before it, and does not stand
        ("0 0 ? # ?", "", {4: 1}),  # beyond the trusted records, unreadable bytes are measured
        ("0 0 ? #0.4 ?", "", {}),
        ("0 0 f0 # f0", "", {}),  # unless the tags beside them tell
        ("0 0 f0 #0.4 f1", "", {4: 1}),
    ]
)
def test_where_a_gap_lies_among_other_records(levels, doubtful, missing):
    assert judged(levels) == (doubtful, missing)


@pytest.mark.parametrize(
    ("levels", "guesses"),
    [
        ("0 0 2 2", []),
        ("0 0 ? # ? 1 1", []),
        ("0x9 50 50 52 52 2x9", []),
        ("0 0 ? ? 2 2", [(2, 3, 4, 2)]),
        ("0 0 f0 ? 2 2", [(3, 3, 4, 2)]),
        ("0 0 ? / ? 2 2", [(2, 3, 3, 2)]),
        ("0 0 ? # ? # ? 1 1", [(2, 4, 3, 1)]),
    ],
)
def test_a_place_that_is_a_guess_is_said_to_be(levels, guesses):
    evidence = evidence_of(levels)
    found = find_losses(evidence, trusted_records(evidence)).guesses
    assert [(each.first, each.last, each.missing_before, each.count) for each in found] == guesses


@pytest.mark.parametrize(
    ("levels", "listed_levels", "doubtful", "missing"),
    [
        ("-100x30 0x5", None, "31-35", {}),
        ("-100x30 0x5", {0}, "1-30", {}),
        ("-100 -100 0x50", {-100}, "", {3: 100}),
        ("0x30 -3000x90", {-3000}, "1-30", {}),
        ("0x30 -3000x90", {77}, "31-120", {}),  # a start that no tags give changes nothing
        ("-100 / 0x50 / -7", {-7}, "52", {2: 100}),  # nor does one that a single tag gives
        ("0x9 -50 -50 0x9", {-50}, "10-11", {}),  # nor one within an excursion
        ("0 / 2x30", {0, 2}, "", {2: 2}),  # nor one that the rules give already
    ],
)
def test_the_index_start_chooses_among_sets(levels, listed_levels, doubtful, missing):
    assert judged(levels, listed_levels) == (doubtful, missing)


@pytest.mark.parametrize(
    ("levels", "doubtful"),
    [("0x12 7x9", "13-21"), ("0x9 / 7x12", "1-9"), ("0x30 -5x90", "31-120"), ("5 5 0x30 5 5", "1-2, 33-34")],
)
def test_where_no_gap_is_allowed_one_level_is_trusted(levels, doubtful):
    assert judged(levels, gap_cost=no_gap_allowed) == (doubtful, {})
