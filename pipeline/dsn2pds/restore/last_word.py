"""The archivist's last word: what a tape's row of the index decides, whatever the tags show.

The row's `lost` names the records to replace, numbered as in the restored tape. Its `records` may say that none is
lost. Its `start` chooses among settings of the clock, which levels.py sees to.
"""

from collections.abc import Sequence

import numpy as np

from dsn2pds.config.index import Listing
from dsn2pds.config.index_settings import lost_text
from dsn2pds.errors import InputError
from dsn2pds.records.arrays import Mask
from dsn2pds.restore.joining import JoinedTape
from dsn2pds.restore.judging import TapeJudgement, start_by
from dsn2pds.restore.levels import level_runs
from dsn2pds.restore.missing import losses_by_unreadable_bytes
from dsn2pds.times import Integers
from dsn2pds.wording import counted

MOST_LOST = 1_000_000
"""The most that `lost` may name, which is also the most that restore.max_gap_records allows in a gap."""
_MOST_STARTS_TRIED = 20


def choose_row(rows: Sequence[Listing], name: str, starts: Sequence[int]) -> Listing | None:
    """Return the tape's row: one with a start among `starts`, and if possible its name; else one with its name."""
    named = [row for row in rows if row.is_named(name)]
    on_time = [row for start in starts for row in (*named, *rows) if row.starts_at(start)]
    return next(iter([row for row in on_time if row in named] + on_time + named), None)


def possible_starts(joined: JoinedTape, judgement: TapeJudgement) -> list[int]:
    """Return when the tape starts by each of its clock's longest settings, the trusted one first."""
    is_sound_tag = joined.records.has_tag & ~joined.records.is_flagged & ~judgement.is_doubtful
    runs = sorted(level_runs(judgement.evidence), key=lambda run: -run.count)[:_MOST_STARTS_TRIED]
    by_bytes = losses_by_unreadable_bytes(judgement.evidence)
    starts = [start_by(joined, judgement.missing, int(is_sound_tag.argmax()))]
    starts += [start_by(joined, by_bytes, run.first) for run in runs if run.count > 1]
    return [start for start in starts if start is not None]


def may_be_filled(is_good: Mask) -> Mask:
    """Return the records before which one may be fabricated: after the tape's first good record, up to its last."""
    follows_a_good_one = np.append(False, np.logical_or.accumulate(is_good)[:-1])
    return np.asarray(follows_a_good_one & np.logical_or.accumulate(is_good[::-1])[::-1])


def missing_by_lost(row: Listing, is_good: Mask) -> Integers:
    """Return how many records the row's `lost` puts before each real one, or refuse it if it cannot fit the tape.

    Of 5 real records, `3-4;6` puts two before the third and one before the fourth.
    """
    lost = row.settings.lost or ()
    total = sum(last + 1 - first for first, last in lost)
    opening = f"{row.cell('lost')}: {lost_text(lost)} cannot fit tape {row.tape}"
    if total > MOST_LOST:
        raise InputError(f"{opening}: it names {total:,} records, and at most {MOST_LOST:,} can be replaced.")
    missing = np.zeros(len(is_good), np.int64)
    is_open = may_be_filled(is_good)
    named_so_far = 0
    for first, last in lost:
        real_before = first - 1 - named_so_far
        if real_before >= len(is_good) or not is_open[real_before]:
            side = "after its last" if is_good[:real_before].any() else "before its first"
            raise InputError(
                f"{opening}, which has {counted(len(is_good), 'real record')}: record {first} would lie {side} good "
                "record, where nothing is fabricated. Number the lost records as in the restored tape, from 1."
            )
        missing[real_before] += last + 1 - first
        named_so_far += last + 1 - first
    return missing


def lost_cell(missing: Integers, is_good: Mask) -> str:
    """Return the `lost` that gives these missing records: the inverse of `missing_by_lost`."""
    missing = np.where(may_be_filled(is_good), missing, 0)
    positions = np.flatnonzero(missing)
    lasts = positions + np.cumsum(missing[positions])
    return lost_text(tuple(zip((lasts - missing[positions] + 1).tolist(), lasts.tolist(), strict=True)))


def missing_by_count(row: Listing, judgement: TapeJudgement) -> Integers | None:
    """Return the missing records of a tape that has exactly as many records as its row lists; else None.

    Such a tape has lost none, so a forward jump of its tags is a fault of the clock. Unreadable records may be among
    those counted, and are still replaced.
    """
    real = len(judgement.missing)
    by_bytes = losses_by_unreadable_bytes(judgement.evidence)
    if row.records is None or row.records == real + judgement.missing.sum():
        return None
    if row.records == real:
        return np.zeros(real, np.int64)
    return by_bytes if row.records == real + by_bytes.sum() else None
