"""The doubts, time span and gaps of an RSR or OLR recording, each of whose records says when its samples begin.

The scanner leaves the times of such records unjudged. `judge_stream` takes over from it, for `iq_records`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.stream_clock import mistimed_records
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.arrays import Mask
from dsn2pds.records.model import IMPOSSIBLE_TIME, OUT_OF_ORDER, Block, Contents, Doubt, ListedRecords, doubts_of
from dsn2pds.records.other_recordings import find_foreign_records
from dsn2pds.records.verdicts import LONG_ZEROS
from dsn2pds.times import NO_TIME, Integers


@dataclass(frozen=True)
class StreamTimes:
    """When a recording's sound records were taken. The instants are None if no record has a possible time."""

    start: int | None
    stop: int | None
    """The earliest time tag and the latest."""
    end: int | None
    """When the last record's samples end."""
    gaps: list[tuple[int, int]]
    first_number: int = 1
    """The number of the first sound record."""
    is_silent: bool = False
    """Whether every record has long zeros, which are then the recording's own and no sign of a bad copy."""

    @property
    def notes(self) -> list[Notice]:
        """What the user should be told of the recording as a whole."""
        if not self.is_silent:
            return []
        return [Notice(Kind.RECORDING, "", f"every record has {LONG_ZEROS}, so the file may hold no signal")]


def judge_stream(
    path: Path,
    contents: Contents,
    records: ListedRecords,
    durations_ns: np.ndarray,
    identity: Mapping[str, str],
    counter_steps: Integers | None = None,
) -> tuple[StreamTimes, ListedRecords]:
    """Add to the doubts of `contents`. Return the recording's times, and the records that name and date the product.

    `identity` names the fields that stay the same all through one recording, each with what a message calls it. A file
    of two recordings is refused. `counter_steps` is as for `mistimed_records`.
    """
    foreign = find_foreign_records(records, identity, is_considered=np.ones(len(records), bool))
    if foreign.refusal:
        raise InputError(f"{path}: {foreign.refusal}.")
    is_silent = sum(each.count for each in contents.doubts if each.reason == LONG_ZEROS) == len(records)
    if is_silent:
        contents.doubts = [each for each in contents.doubts if each.reason != LONG_ZEROS]
    contents.doubts += foreign.doubts + _doubts_of_times(records, durations_ns, counter_steps)
    contents.doubts.sort(key=lambda each: each.first)

    dates_product = _records_that_date_product(contents, records)
    rows = np.flatnonzero(dates_product & (records.time != NO_TIME))
    if not len(rows):
        return StreamTimes(None, None, None, []), records.select(dates_product)
    starts = records.time[rows]
    stream_times = StreamTimes(
        start=int(starts.min()),
        stop=int(starts.max()),
        end=int((starts + durations_ns[rows].astype(np.int64)).max()),
        gaps=_gaps(records.time, durations_ns, rows),
        first_number=int(records.number[rows[0]]),
        is_silent=is_silent,
    )
    return stream_times, records.select(dates_product)


def steady_instants(
    tags: Integers, block: Block, contents: Contents, stream_times: StreamTimes, record_ns: int
) -> Integers:
    """Return when a block's records begin: at their tags, unless a doubtful tag lies outside the product's span.

    Such a record is timed by its number instead, so that one wild tag does not stretch a plot over years.
    """
    if not contents.doubts:
        return tags
    if stream_times.start is None or stream_times.stop is None:
        raise InputError("no record has a possible time. If their year is wrong throughout, give `year`")
    by_number = stream_times.start + (block.numbers - stream_times.first_number) * record_ns
    is_outside = (tags < stream_times.start) | (tags > stream_times.stop)
    return np.where(is_outside, by_number, tags)


def _doubts_of_times(records: ListedRecords, durations_ns: np.ndarray, counter_steps: Integers | None) -> list[Doubt]:
    """Return the doubts of records whose time is impossible, or out of step with the others'."""
    doubts = doubts_of(records.number[records.time == NO_TIME], IMPOSSIBLE_TIME)
    rows = np.flatnonzero(records.time != NO_TIME)
    if not len(rows):
        return doubts
    numbers = records.number[rows]
    is_mistimed = mistimed_records(
        records.time[rows],
        numbers,
        rows,
        record_ns=float(np.median(durations_ns)),
        counter_steps=None if counter_steps is None else counter_steps[rows],
    )
    return doubts + doubts_of(numbers[is_mistimed], OUT_OF_ORDER)


def _records_that_date_product(contents: Contents, records: ListedRecords) -> Mask:
    """Return the sound records; if there are none, those with a possible time; and if there are none, all."""
    is_sound = ~contents.is_doubtful(records.number)
    if is_sound.any():
        return is_sound
    has_time: Mask = records.time != NO_TIME
    if has_time.any():
        return has_time
    return np.ones(len(records), bool)


def _gaps(instants: Integers, durations_ns: np.ndarray, sound_rows: Integers) -> list[tuple[int, int]]:
    """Return the start and stop of each time of over half a record that lies uncovered between two sound records.

    The doubtful records that stand between the two fill their share of that time. A time in which any doubtful record
    is tagged is no gap either, as that record may only have been written late.
    """
    starts = instants[sound_rows]
    elapsed_before = np.append(0, np.cumsum(durations_ns))[sound_rows]
    covered_until = starts[:-1] + np.rint(np.diff(elapsed_before)).astype(np.int64)
    next_starts = starts[1:]
    doubtful_tags = np.sort(np.delete(instants, sound_rows))
    holds_no_tag = np.searchsorted(doubtful_tags, covered_until) == np.searchsorted(doubtful_tags, next_starts)
    is_gap = (next_starts - covered_until > durations_ns[0] // 2) & holds_no_tag
    return list(zip(covered_until[is_gap].tolist(), next_starts[is_gap].tolist(), strict=True))
