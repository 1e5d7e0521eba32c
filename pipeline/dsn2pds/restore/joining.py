"""The end of step 2: joining a tape's parts, in a given order, with one reading of each record.

Each part goes in whole and in its own order, less the records that an earlier part or stretch already gave. No time
tag reorders anything, with one exception: a second reading may hold a record that the first lacks, and that record
fills its place among the first reading's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.arrays import Mask, stretches
from dsn2pds.restore.claims import NO_CLAIM, Claims, read_claims
from dsn2pds.restore.second_readings import Readings
from dsn2pds.restore.tape_records import TapeRecords
from dsn2pds.times import Integers

_RECORDS_NEAR_THE_END = 1000


@dataclass(frozen=True)
class AllReadings:
    """Every readable record of every part, one part after another, before any is dropped."""

    tape: TapeFormat
    settings: Mapping[str, Any]
    records: TapeRecords
    claims: Claims
    readings: Readings


@dataclass(frozen=True)
class JoinedTape:
    """The real records of a tape, each once, in their final order. A *position* is an index into these."""

    records: TapeRecords
    claims: Claims
    follows_edge: Mask
    """Whether one part ends and another begins just before the record, and no part shows both sides."""
    unreadable: NDArray[np.float64]
    """How many records' worth of unreadable bytes lie just before the record."""
    rows: Integers
    """For each record, its row in `AllReadings`."""
    all_are_flagged: bool = False
    """Whether every record was flagged bad, and the flags are ignored because the tags all follow one another."""


def join_parts(found: AllReadings, order: Sequence[int]) -> JoinedTape:
    """Return the tape that the parts make in this order."""
    rows = np.concatenate([np.flatnonzero(found.records.part == part) for part in order])
    if found.readings.has_repeats:
        record_order = order_of_records(found.readings.record[rows], found.records.part[rows], found.claims.places)
        rows = _best_readings(found.readings, rows)[record_order]
    records, claims = found.records, found.claims
    if not np.array_equal(rows, np.arange(len(records))):
        records = records.select(rows)
        claims = read_claims(found.tape, records, found.settings)
    follows_edge, unreadable = _breaks(found, rows)

    all_are_flagged = bool(records.is_flagged.all() and claims.places[0] != NO_CLAIM and claims.follows_on[1:].all())
    if all_are_flagged:
        records = replace(records, is_flagged=records.is_fabricated)
    return JoinedTape(records, claims, follows_edge, unreadable, rows, all_are_flagged)


def order_of_records(read: Integers, parts: Integers, places: Integers) -> list[int]:
    """Return each record once, in the tape's order, given the records as they were `read` and the part of each.

    `places` holds the place that each record claims. With records named by their places, `1 2 4 5 / 2 3 4 6` gives
    `1 2 3 4 5 6`: the second reading of 2 and 4 shows where 3 belongs, and 6 follows all that came before.
    """
    is_new = np.zeros(len(read), bool)
    is_new[np.unique(read, return_index=True)[1]] = True
    tape: list[int] = []
    for start, stop in stretches(is_new, parts):
        if is_new[start]:
            repeat_before = int(read[start - 1]) if start and parts[start - 1] == parts[start] else None
            repeat_after = int(read[stop]) if stop < len(read) and parts[stop] == parts[start] else None
            _add_new_records(tape, read[start:stop].tolist(), repeat_before, repeat_after, places)
    return tape


def _add_new_records(
    tape: list[int], new: list[int], repeat_before: int | None, repeat_after: int | None, places: Integers
) -> None:
    """Put a file's consecutive `new` records into the tape, given the repeats on each side of them in their file.

    Those that run on from a repeat, or into one, stay beside it. The others go to the tape's end; unless the file
    goes straight on from them to a repeat, which they then precede.
    """
    repeats_a_new_one = repeat_after in new
    if repeat_before is not None:
        count = _count_running_on(places[[repeat_before, *new]], 1)
        start = _index(tape, repeat_before) + 1
        tape[start:start] = new[:count]
        new = new[count:]
    if repeat_after is None:
        tape += new
        return

    count = _count_running_on(places[[repeat_after, *reversed(new)]], -1)
    others, running_into = new[: len(new) - count], new[len(new) - count :]
    goes_back = repeats_a_new_one or (
        repeat_before is not None and _index(tape, repeat_after) <= _index(tape, repeat_before)
    )
    if goes_back:
        tape += others
    stop = _index(tape, repeat_after)
    tape[stop:stop] = running_into
    if others and not goes_back:
        _insert_before(tape, stop, others, places)


def _count_running_on(places: Integers, step: int) -> int:
    """Return how many of the places after the first follow it by this step, with no break."""
    runs_on = (np.diff(places) == step) & (places[1:] != NO_CLAIM)
    return int(np.append(runs_on, False).argmin())


def _index(tape: list[int], record: int) -> int:
    """Return where a record is. It is sought near the end first, as a second reading seldom goes far back."""
    near_the_end = max(len(tape) - _RECORDS_NEAR_THE_END, 0)
    return tape.index(record, near_the_end if record in tape[near_the_end:] else 0)


def _insert_before(tape: list[int], stop: int, new: list[int], places: Integers) -> None:
    """Insert records before the index `stop`: among the last ones there, if their places are vacant, or else after.

    In `1 3 5`, the record 2 goes second. A record that claims the place 3 or 0 has a wrong tag, and goes last.
    """
    start = stop
    while start > 0 and places[tape[start - 1]] >= places[new[0]]:
        start -= 1
    merged = sorted(tape[start:stop] + new, key=lambda record: places[record])
    keeps_both_orders = all((np.diff(places[each]) > 0).all() for each in (tape[start : stop + 1], new, merged))
    tape[start:stop] = merged if start > 0 and keeps_both_orders else tape[start:stop] + new


def _best_readings(readings: Readings, rows: Integers) -> Integers:
    """Return the row to archive for each record: the first reading among `rows` that has fewest flaws."""
    by_preference = rows[np.argsort(readings.flaws[rows], kind="stable")]
    records, firsts = np.unique(readings.record[by_preference], return_index=True)
    best = np.zeros(len(readings.record), np.int64)
    best[records] = by_preference[firsts]
    return best


def _breaks(found: AllReadings, rows: Integers) -> tuple[Mask, NDArray[np.float64]]:
    """Return whether a part's edge lies before each record of the joined tape, and how much is unreadable there.

    If some file holds a record directly after the one that now precedes it, that file tells what lies between them.
    Otherwise whatever follows the one in its file, and whatever precedes the other in its own, lies between.
    """
    records = found.records
    position_of_record = np.zeros(len(records), np.int64)
    position_of_record[found.readings.record[rows]] = np.arange(len(rows))
    positions = position_of_record[found.readings.record]
    shows_a_step = records.continues_part & np.append(False, np.diff(positions) == 1)
    is_shown = np.zeros(len(rows), bool)
    is_shown[positions[shows_a_step]] = True
    shown_unreadable = np.zeros(len(rows))
    np.maximum.at(shown_unreadable, positions[shows_a_step], records.unreadable_before[shows_a_step])

    on_both_sides = np.append(0, records.unreadable_after[rows[:-1]] + records.unreadable_before[rows[1:]])
    changes_part = np.append(False, np.diff(records.part[rows]) != 0)
    return changes_part & ~is_shown, np.where(is_shown, shown_unreadable, on_both_sides)
