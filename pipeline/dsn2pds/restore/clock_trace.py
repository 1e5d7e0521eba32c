"""A restored tape's clock against its record numbers, in few enough lines for the report to draw."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.arrays import Mask, stretches
from dsn2pds.restore.joining import JoinedTape
from dsn2pds.restore.judging import TapeJudgement
from dsn2pds.restore.levels import NO_LEVEL
from dsn2pds.restore.recording import ClockLine, ClockTrace, Part
from dsn2pds.times import Integers

_MOST_LINES = 500


def trace_clock(
    tape: TapeFormat, joined: JoinedTape, judgement: TapeJudgement, numbers: Integers, parts: list[Part]
) -> ClockTrace:
    """Return the levels of a tape's real records, which have these `numbers` in the binary.

    The levels are those before any gap is filled, so a gap is a step up that stays, and a fault is any other step.
    """
    missing_so_far = np.cumsum(judgement.missing)
    has_level = judgement.deviations != NO_LEVEL
    levels = (judgement.deviations + missing_so_far)[has_level]
    claimed = _lines(numbers[has_level], levels, ~judgement.is_in_step[has_level])

    part_changes = np.flatnonzero(~joined.records.continues_part)
    edges = [(int(numbers[each]), parts[joined.records.part[each]].name) for each in part_changes[:_MOST_LINES]]
    is_unfilled = (judgement.missing > 0) & (np.diff(numbers, prepend=0) == 1)
    unfilled = list(zip(numbers[is_unfilled].tolist(), judgement.missing[is_unfilled].tolist(), strict=True))
    pauses = [(int(numbers[each]), length / times.SECOND) for each, length in judgement.paused_before.items()]
    if not tape.number_field:
        return ClockTrace(claimed, [], edges, unfilled, pauses)
    return ClockTrace(_tags_beside_counter(judgement, numbers), claimed, edges, unfilled, pauses)


def _tags_beside_counter(judgement: TapeJudgement, numbers: Integers) -> list[ClockLine]:
    tags = judgement.tags
    if tags is None:
        return []
    is_stray = judgement.is_mistimed[tags.positions]
    lateness = tags.lateness(judgement.slots)
    lateness -= lateness[is_stray.argmin()]
    levels = np.rint(lateness / tags.pace_ns) + np.cumsum(judgement.missing)[tags.positions]
    return _lines(numbers[tags.positions], levels, is_stray)


def _lines(numbers: Integers, levels: np.ndarray, is_doubtful: Mask) -> list[ClockLine]:
    """Return a line for each run of one level. Of too many, the longest are kept, and an even sample of the rest."""
    runs = stretches(levels, is_doubtful)
    if len(runs) > _MOST_LINES:
        longest = sorted(runs, key=lambda run: run[0] - run[1])[: _MOST_LINES // 2]
        runs = sorted({*longest, *runs[:: 2 * len(runs) // _MOST_LINES + 1]})
    return [
        ClockLine(int(numbers[start]), int(numbers[stop - 1]), float(levels[start]), bool(is_doubtful[start]))
        for start, stop in runs
    ]
