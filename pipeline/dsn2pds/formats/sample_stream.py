"""The span, gaps and doubts of a recording whose records each say when their samples begin."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.stream_clock import true_levels
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import IMPOSSIBLE_TIME, OUT_OF_ORDER, Block, Contents, ListedRecords, doubts_of
from dsn2pds.records.order import out_of_order
from dsn2pds.records.other_recordings import find_foreign_records
from dsn2pds.records.verdicts import LONG_ZEROS
from dsn2pds.times import NO_TIME, Integers

_TAG_STEP_NS = 1000
"""Time tags are accurate to 100 ns (RSR SIS, 2.5), and tables give them to the microsecond."""


@dataclass(frozen=True)
class StreamTimes:
    """None if no record has a possible time."""

    start: int | None
    stop: int | None
    end: int | None
    gaps: list[tuple[int, int]]
    first_number: int = 1
    """Of the record that starts it."""
    is_silent: bool = False
    """Whether every record has long zeros, which are then the recording's own and no sign of a bad copy."""

    @property
    def notes(self) -> list[Notice]:
        text = f"every record has {LONG_ZEROS}, so the file may hold no signal"
        return [Notice(Kind.RECORDING, "", text)] if self.is_silent else []


def judge_stream(path: Path, contents: Contents, records: Columns, stream: dict[str, str]) -> tuple[StreamTimes, Mask]:
    """Adds to the doubts of `contents`, and gives the records that name and date the product.

    `records` are those of `Scan.listed`, with their `duration_ns` and perhaps `counted`: how many records on from
    the one before their own counter puts them. `stream` names the columns that one product shares.
    """
    numbers, instants, durations = records["number"], records["time"], records["duration_ns"]
    listed = ListedRecords(numbers, records["offset"], records["nbytes"], instants, records)
    foreign = find_foreign_records(listed, stream, np.ones(len(numbers), bool))
    if foreign.refusal:
        raise InputError(f"{path}: {foreign.refusal}.")
    if is_silent := sum(each.count for each in contents.doubts if each.reason == LONG_ZEROS) == len(numbers):
        contents.doubts = [each for each in contents.doubts if each.reason != LONG_ZEROS]
    timed = np.flatnonzero(instants != NO_TIME)
    contents.doubts += foreign.doubts + doubts_of(numbers[instants == NO_TIME], IMPOSSIBLE_TIME)
    if len(timed):
        contents.doubts += doubts_of(numbers[timed[_out_of_step(records, timed)]], OUT_OF_ORDER)
    contents.doubts.sort(key=lambda each: each.first)
    sound = ~contents.is_doubtful(numbers)
    sound = sound if sound.any() else instants != NO_TIME if len(timed) else ~sound
    rows = np.flatnonzero(sound & (instants != NO_TIME))
    if not len(rows):
        return StreamTimes(None, None, None, []), sound
    starts = instants[rows]
    # Doubtful records between two sound ones fill their time.
    filled = np.diff(np.append(0, np.cumsum(durations))[rows])
    ends = starts[:-1] + np.rint(filled).astype(np.int64)
    gaps = np.flatnonzero(starts[1:] - ends > durations[0] // 2)
    doubtful = np.sort(instants[~sound])
    gaps = gaps[np.searchsorted(doubtful, ends[gaps]) == np.searchsorted(doubtful, starts[gaps + 1])]
    end = int((starts + durations[rows].astype(np.int64)).max())
    pauses = list(zip(ends[gaps].tolist(), starts[gaps + 1].tolist(), strict=True))
    return StreamTimes(int(starts.min()), int(starts.max()), end, pauses, int(numbers[rows[0]]), is_silent), sound


def steady_instants(tags: Integers, block: Block, contents: Contents, span: StreamTimes, record_ns: int) -> Integers:
    """The time tags; but that of a doubtful record is not let outside the product's span, where its number is used."""
    if not contents.doubts:
        return tags
    if span.start is None or span.stop is None:
        raise InputError("no record has a possible time. If their year is wrong throughout, give `year`")
    by_number = span.start + (block.numbers - span.first_number) * record_ns
    return np.where((tags < span.start) | (tags > span.stop), by_number, tags)


def _out_of_step(records: Columns, timed: np.ndarray) -> Mask:
    length = float(np.median(records["duration_ns"]))
    instants, numbers = records["time"][timed], records["number"][timed]
    late = (instants - instants[len(timed) // 2]) - timed * length
    levels = np.rint((late - np.sort(late)[len(late) // 2]) / _TAG_STEP_NS).astype(np.int64)
    # Unreadable records may account for a step; and so does a pause at which the receiver's own count jumps too,
    # or of whole records where it does not count.
    steps = np.diff(instants)
    linked = (np.abs(steps - np.diff(numbers) * length) <= _TAG_STEP_NS) & (steps > 0)
    if "counted" in records:
        counted = records["counted"][timed[1:]]
        is_on_the_beat = np.abs(steps - np.rint(steps / length) * length) <= _TAG_STEP_NS
        linked |= ((counted > 1) | ((counted == 0) & is_on_the_beat)) & (steps > 0)
    believed = true_levels(levels, np.append(False, linked))
    if not believed.any():
        return believed
    # Records that came late change the level of those that they let pass, which are in order all the same.
    came_late = out_of_order(instants, *np.zeros((2, len(timed)), np.int64))
    is_alone = np.diff(levels, prepend=levels[0] - 1, append=levels[-1] + 1) != 0
    fewer = came_late | (is_alone[1:] & is_alone[:-1])
    return np.asarray(~believed & (fewer | (np.diff(instants[~came_late]) < length - _TAG_STEP_NS).any()))
