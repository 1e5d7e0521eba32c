"""Step 3 of restoring a tape: telling lost records from a faulty clock, on plain numbers.

A record's *level* is its time tag, counted in records, less its position on the joined tape. (On a tape that numbers
its records, the number stands in for the tag.) On a sound tape the level is constant. A gap raises it for good, and
nothing true ever lowers it:

    tags     10 11 12 15 16 17          10 11 62 63 14 15
    levels   10 10 10 12 12 12          10 10 60 60 10 10
             two records are lost       two tags are wrong

This module only says whose levels can be trusted. missing.py turns the rises between those into missing records. In
the examples, `0x30` stands for 30 records at level 0, and `/` for the edge between two parts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds.records.arrays import Mask, select, stretches
from dsn2pds.times import NO_TIME, Integers

NO_LEVEL = NO_TIME
"""Stands for the level of a record that has no tag, or an impossible one."""

# What each assumption costs, in thousandths of a wrong tag, so that equal costs are exactly equal.
WRONG_TAG = 1000
GAP_AT_A_BREAK = 100
RECORD_LOST_AT_A_BREAK = 1
GAP_BY_TAGS_ALONE = 1050
RECORD_LOST_BY_TAGS_ALONE = 100
DEAREST_GAP = 19_000
"""However long a gap is, 20 agreeing records on each side of it outweigh it."""
IMPOSSIBLE = 1 << 60

MOST_LOST_AT_AN_EDGE = 250
OPENING_RECORDS = 20
_MOST_RUNS_PASSED_OVER = 1000
"""Between two trusted runs. The limit keeps the time linear on a tape of nothing but faults."""


@dataclass(frozen=True)
class ClockEvidence:
    """All that the rules know of a joined tape. Each array has an entry for each readable record, in order."""

    levels: Integers
    is_flagged: Mask
    """Whether the record is flagged bad. Its tag may then help to place a known gap, but never shows one."""
    follows_edge: Mask
    """Whether the edge between two parts lies just before the record."""
    unreadable: NDArray[np.float64]
    """How many records' worth of unreadable bytes lie just before the record."""
    confirmed: Integers
    """How many records are lost just before it by the counter and by the tags alike, on a tape that has both."""

    @classmethod
    def of_levels(cls, levels: Integers) -> "ClockEvidence":
        """Return the evidence of a tape that is in one part, and has no damage and no flag."""
        nowhere = np.zeros(len(levels), bool)
        return cls(levels, nowhere, nowhere, np.zeros(len(levels)), np.zeros(len(levels), np.int64))

    def select(self, rows: slice) -> "ClockEvidence":
        """Return the evidence of some consecutive records."""
        return ClockEvidence(**select(vars(self), rows))

    @property
    def testifies(self) -> Mask:
        """Whether each record has a level that counts as evidence."""
        return np.asarray((self.levels != NO_LEVEL) & ~self.is_flagged)

    @property
    def room(self) -> Integers:
        """How many lost records something besides the level accounts for, just before each record."""
        return np.asarray(np.maximum(np.ceil(self.unreadable).astype(np.int64), self.confirmed))

    @property
    def is_stuck(self) -> Mask:
        """Whether each record only repeats the tag before it.

        A stuck clock passes through levels that are true elsewhere, so such a record shows nothing by itself.
        """
        return np.append(False, self.levels[1:] == self.levels[:-1] - 1)


@dataclass(frozen=True)
class LevelRun:
    """Consecutive records of one level. Those among them that give no evidence are not counted."""

    level: int
    first: int
    last: int
    """The positions on the tape of its first and last record, from 0."""
    count: int


GapCost = Callable[[Integers, Mask, Integers], Any]
"""Gives the costs of gaps from their lengths, whether each is at a part's edge, and the `room` that each has."""


def usual_gap_cost(lost: Integers, at_edge: Mask, room: Integers) -> Any:
    """Return what it costs to assume that so many records were lost.

    Tapes break at their parts' edges and where bytes are unreadable, so a gap there is cheap: 2 records cost 0.102 of
    a wrong tag. A gap that only the tags show is dear: 2 records cost 1.25, so it takes two agreeing records on each
    side to prove it, and 100 records cost 11.05.
    """
    is_at_a_break = (at_edge & (lost <= MOST_LOST_AT_AN_EDGE)) | (lost <= room)
    at_a_break = GAP_AT_A_BREAK + RECORD_LOST_AT_A_BREAK * lost
    by_tags_alone = np.minimum(GAP_BY_TAGS_ALONE + RECORD_LOST_BY_TAGS_ALONE * lost, DEAREST_GAP)
    return np.where(is_at_a_break, at_a_break, by_tags_alone)


def no_gap_allowed(lost: Integers, at_edge: Mask, room: Integers) -> Any:
    """Return a cost that rules out every gap, for a tape whose losses the archivist has given."""
    return np.full(len(lost), IMPOSSIBLE)


def trusted_records(
    evidence: ClockEvidence,
    gap_cost: GapCost = usual_gap_cost,
    gives_listed_start: Callable[[int], bool] | None = None,
) -> Mask:
    """Return the records whose level is taken to be true. The level never falls from one of them to the next.

    `gives_listed_start` tells whether the tag of the record at some position, counted back to the tape's first record,
    gives the start that the index lists. If the rules date the tape otherwise, and two agreeing records do give that
    start, the index wins: with a listed start at level 0, `-100x30 0x5` trusts the last five records.
    """
    runs = level_runs(evidence)
    if len(runs) > 1:
        runs = runs_that_show_something(runs, evidence)
    if gap_cost is not no_gap_allowed:
        runs = without_excursions(runs)
    trusted_runs = cheapest_rising_runs(before_a_set_back(runs), evidence, gap_cost)
    if gives_listed_start and trusted_runs and not gives_listed_start(trusted_runs[0].first):
        may_open = [run.count > 1 and gives_listed_start(run.first) for run in runs]
        if any(may_open):
            trusted_runs = cheapest_rising_runs(runs, evidence, gap_cost, may_open)
    trusted = np.zeros(len(evidence.levels), bool)
    for run in trusted_runs:
        trusted[run.first : run.last + 1] = True
    return trusted & evidence.testifies


def level_runs(evidence: ClockEvidence) -> list[LevelRun]:
    """Return the tape's runs of one level. Neither a part's edge nor a record with no level ends a run."""
    positions = np.flatnonzero(evidence.testifies)
    levels = evidence.levels[positions]
    return [
        LevelRun(int(levels[start]), int(positions[start]), int(positions[stop - 1]), stop - start)
        for start, stop in stretches(levels)
    ]


def runs_that_show_something(runs: list[LevelRun], evidence: ClockEvidence) -> list[LevelRun]:
    """Return the runs of two or more records, and the lone records that lie beside a break.

    Any one tag may be wrong, so one record alone proves no level: `0 127` trusts neither. But a break may be all that
    parts a record from those that agree with it: `0 0 0 / 2` trusts all four. Nor is the tape's last record alone if it
    returns to a level that two records held, as in `0 0 50 50 0`.
    """
    breaks_so_far = np.cumsum(evidence.follows_edge | (evidence.unreadable > 0))
    has_break_before = np.append(False, np.diff(breaks_so_far[evidence.testifies]) > 0)
    may_stand_alone = np.zeros(len(evidence.levels), bool)
    may_stand_alone[evidence.testifies] = has_break_before | np.append(has_break_before[1:], False)
    may_stand_alone[runs[-1].first] |= any(run.count > 1 and run.level == runs[-1].level for run in runs)
    may_stand_alone &= ~evidence.is_stuck
    return [run for run in runs if run.count > 1 or may_stand_alone[run.first]]


def without_excursions(runs: list[LevelRun]) -> list[LevelRun]:
    """Return the runs less those that lie between two records of one level and its return.

    If a level comes back, no record can have been lost since it was left, so the clock was wrong in between, for
    however long: `0 0 50x900 0 0` leaves out the 900. One record is no return, unless it is the last, as one wrong tag
    must not undo a gap: `0 0 2 2 0 2 2` leaves out none of the 2s.
    """
    last_run_at = {run.level: index for index, run in enumerate(runs) if run.count > 1 or run is runs[-1]}
    kept = []
    awaited_level = None
    awaited_until = -1
    for index, run in enumerate(runs):
        if index <= awaited_until and run.level != awaited_level:
            continue
        kept.append(run)
        if run.count > 1:
            awaited_level = run.level
            awaited_until = last_run_at[run.level]
    return kept


def before_a_set_back(runs: list[LevelRun]) -> list[LevelRun]:
    """Return the runs less those that follow a setting back of the clock.

    If, after its first 20 records, the tape falls below its opening level for good, the clock was set back, and the
    earlier records are right however few they are: `0x30 -3000x90` leaves out the 90. A fall within the first 20
    records is more likely the end of a faulty opening, so the opening level is the lowest that two of them hold.
    """
    agreeing = [run for run in runs if run.count > 1]
    opening = [run.level for run in agreeing if run.first < runs[0].first + OPENING_RECORDS]
    if not opening:
        return runs
    opening_level = min(opening)
    last_not_below = max(run.last for run in agreeing if run.level >= opening_level)
    return [run for run in runs if run.first <= last_not_below or run.level >= opening_level]


def cheapest_rising_runs(
    runs: list[LevelRun], evidence: ClockEvidence, gap_cost: GapCost, may_open: list[bool] | None = None
) -> list[LevelRun]:
    """Return the set of runs whose level never falls, and which assumes least. Of equals, it is the earlier.

    A set assumes that every record outside it has a wrong tag, and that records were lost wherever its level rises.
    In `0x500 50x25 2x473`, trusting the 50s assumes 473 wrong tags and a gap of 50 (cost 479.05), and trusting the 2s
    assumes 25 wrong tags and a gap of 2 (cost 26.25). `may_open` says with which runs the set may begin.
    """
    if len(runs) < 2:
        return runs
    levels = np.array([run.level for run in runs])
    lasts = np.array([run.last for run in runs])
    edges_so_far = np.cumsum(evidence.follows_edge)
    room_so_far = np.cumsum(evidence.room)

    # For each run, the best set that ends with it: its gaps' costs less the wrong tags that it spares, and the run
    # that comes before in that set, or -1.
    balances = np.zeros(len(runs), np.int64)
    predecessors = np.full(len(runs), -1)
    for index, run in enumerate(runs):
        balance = 0 if may_open is None or may_open[index] else IMPOSSIBLE
        earlier = np.arange(max(index - _MOST_RUNS_PASSED_OVER, 0), index)
        earlier = earlier[levels[earlier] <= run.level]
        if len(earlier):
            lost = run.level - levels[earlier]
            at_edge = edges_so_far[run.first] > edges_so_far[lasts[earlier]]
            room = room_so_far[run.first] - room_so_far[lasts[earlier]]
            totals = balances[earlier] + np.where(lost > 0, gap_cost(lost, at_edge, room), 0)
            if totals.min() <= balance:
                balance = int(totals.min())
                predecessors[index] = earlier[totals.argmin()]
        balances[index] = balance - WRONG_TAG * run.count

    chosen = []
    index = int(balances.argmin())
    while index >= 0:
        chosen.append(runs[index])
        index = int(predecessors[index])
    return chosen[::-1]
