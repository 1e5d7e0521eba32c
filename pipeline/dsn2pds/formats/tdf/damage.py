"""Which records of a TDF file are spoilt by zeroed bytes, a block read twice, or a slip."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import kinds, topics
from dsn2pds.formats.tdf.framing import RECORDS_A_BLOCK
from dsn2pds.formats.tdf.items import RECORD_NBYTES
from dsn2pds.formats.tdf.summary import bit_length, is_kind, series_of
from dsn2pds.records import integrity
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import select, stretches
from dsn2pds.records.layout import Columns
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.times import Integers

REASONS = ("", integrity.SLIPPED, MARKED_UNREADABLE, integrity.READ_TWICE, integrity.ZEROED)
_LATER_COUNTS = 0b11_1111_1111 << 11
"""The words of a tracking record that hold counts 2 to 10."""
_LEAST_FILLED = {"file_id": 30, "file_id_1977": 36, "transponder": 36}
_LEAST_FILLED_TRACKING = 226
_PAUSE = 600 * times.SECOND
_FEWEST_TO_SET_A_PACE = 10
_NEARBY = 200
_SMALL_SLIP = 16


def reasons_of(source: Source, found: Columns, excess: int) -> Integers:
    """For each record, its place in REASONS. The file is `excess` bytes more, or less, than whole blocks."""
    marked = source.is_unreadable(found["offset"], RECORD_NBYTES)
    slipped = found["slipped"] | _last_record_slipped(source, found, excess)
    zeroed = _zeroed(found)
    twice = _read_twice(source, found, slipped | marked | zeroed)
    reasons = {MARKED_UNREADABLE: marked, integrity.READ_TWICE: twice, integrity.SLIPPED: slipped}
    reasons[integrity.ZEROED] = zeroed
    return np.select(list(reasons.values()), [REASONS.index(reason) for reason in reasons], 0)


def _read_twice(source: Source, found: Columns, spoilt: Mask) -> Mask:
    # Each pass may repeat the header records of the one before, so only tracking records show where to look.
    timed = is_kind(found, *kinds.TRACKING) & (found["instant"] != times.NO_TIME)
    keys = np.where(timed, found["instant"] + series_of(found) % 999_999_937, times.NO_TIME + np.arange(len(timed)))
    # A block of one record leaves no copy, only a join that has the time of one neighbour and the data of the other.
    joins = np.flatnonzero(timed[1:-1] & (found["instant"][1:-1] == found["instant"][2:])) + 1
    joins = joins[np.all([found[name][joins] == found[name][joins - 1] for name in ("words", "cycles")], axis=0)]
    joins = joins[found["instant"][joins] != found["instant"][joins - 1]]
    keys[joins] = keys[joins + 1]
    twice = integrity.read_twice(source, found["offset"], RECORD_NBYTES, keys, spoilt)
    # A pass may also begin by restating the ramp in force.
    for row in np.flatnonzero(twice & (found["data_type"] == topics.RAMP)).tolist():
        near = slice(max(row - 1, 0), row + 2)
        twice[row] = twice[near].sum() > 1 or (keys[near] == keys[row]).sum() > 1 or spoilt[near].any()
    return twice


def _zeroed(found: Columns) -> Mask:
    zeroed = _hollow(found)
    for zeros in _zero_records(found):
        last, following = zeros.start - 1, zeros.stop
        is_padding = _is_padding(found, zeros)
        if last >= 0 and not found["filled"][zeros.start]:
            zeroed[last] |= _ends_early(found, last, beyond_doubt=is_padding and not _may_hide_records(found, zeros))
        if not is_padding:
            zeroed[zeros] = True
            if following < len(zeroed) and not found["filled"][following - 1]:
                zeroed[following] |= found["instant"][following] == times.NO_TIME
    return zeroed


def doubtful_padding(found: Columns) -> Mask:
    """Zeros that would be padding, but that the transponder record announces data for about as long as they fill."""
    doubtful = np.zeros(len(found["kind"]), bool)
    for zeros in _zero_records(found):
        doubtful[zeros] = _may_hide_records(found, zeros)
    return doubtful


def _zero_records(found: Columns) -> list[slice]:
    """The stretches of records that begin as padding does."""
    padding = is_kind(found, "padding") & ~found["slipped"]
    return [slice(start, stop) for start, stop in stretches(padding) if padding[start]]


def _pace(found: Columns, zeros: slice) -> tuple[int, int]:
    """The time of the last tracking record before some zeros, or NO_TIME; and generously, how long they would last."""
    before = select(found, slice(max(zeros.start - _NEARBY, 0), zeros.start))
    moments = before["instant"][is_kind(before, *kinds.TRACKING) & (before["instant"] != times.NO_TIME)]
    step = max(int(np.median(np.diff(moments))) if len(moments) > 1 else 0, times.SECOND)
    return int(moments[-1]) if len(moments) else times.NO_TIME, 2 * (zeros.stop - zeros.start + 1) * min(step, _PAUSE)


def _may_hide_records(found: Columns, zeros: slice) -> bool:
    if zeros.start < _FEWEST_TO_SET_A_PACE:
        return False
    last, room = _pace(found, zeros)
    return not found["filled"][zeros.start] and 0 < int(found["announced_end"][zeros.start]) - last <= room


def _is_padding(found: Columns, zeros: slice) -> bool:
    """Padding fills the last block of a pass. Anywhere else, zeros stand where records stood."""
    following = kinds.KINDS[found["kind"][zeros.stop]] if zeros.stop < len(found["kind"]) else ""
    is_short = zeros.stop - zeros.start < RECORDS_A_BLOCK
    ends_a_block = found["slot"][zeros.stop - 1] == RECORDS_A_BLOCK - 1
    if found["filled"][zeros].all():  # left-over bytes, which zeroing would not have spared
        return bool(ends_a_block or following not in kinds.TRACKING)
    last, room = _pace(found, zeros)
    if not following or following.startswith("file_id") or (following == "transponder" and ends_a_block):
        is_complete = times.NO_TIME < found["announced_end"][zeros.start] <= last
        return bool(zeros.start and (is_short or is_complete))
    # Passes may follow one another without header records, but not without a pause.
    resumed = int(found["instant"][zeros.stop])
    is_new_pass = times.NO_TIME not in (last, resumed) and not 0 <= resumed - last <= max(room, _PAUSE)
    return bool(is_short and ends_a_block and is_new_pass)


def _like(found: Columns, row: int) -> Integers:
    """The nearest other records of the same kind and data type."""
    near = np.arange(max(row - _NEARBY, 0), min(row + _NEARBY, len(found["kind"])))
    near = near[np.all([found[name][near] == found[name][row] for name in ("kind", "data_type")], axis=0)]
    return near[np.argsort(np.abs(near - row), kind="stable")][1:9]


def _ends_early(found: Columns, row: int, beyond_doubt: bool) -> bool:
    """Whether the zeros after a record reach further back into it than those with which its like end."""
    kind, filled, usual = kinds.KINDS[found["kind"][row]], found["filled"][row], found["filled"][_like(found, row)]
    if beyond_doubt:
        return bool(
            found["counts"][row] and not found["doppler_bad"][row] and len(usual) > 2 and filled < usual.min() - 1
        )
    if kind in kinds.TRACKING and found["data_type"][row] and len(usual):
        return bool(filled < np.median(usual))
    return bool(filled < _LEAST_FILLED.get(kind, _LEAST_FILLED_TRACKING))


def _hollow(found: Columns) -> Mask:
    """Tracking records with a long stretch of zeros where the two nearest of their series both hold values."""
    hollow = np.zeros(len(found["kind"]), bool)
    rows = np.flatnonzero(is_kind(found, "format8", "format4") & (found["doppler_bad"] == 0))
    series = series_of(found)[rows]
    order = np.argsort(series, kind="stable")
    rows, series = rows[order], series[order]
    words, usual = found["words"][rows], np.zeros(len(rows), np.int64)
    whole = series[2:] == series[:-2]
    usual[2:][whole] = (words[:-2] & words[1:-1])[whole]
    usual[:-2][whole] = (words[2:] & words[1:-1])[whole]
    usual[1:-1][whole] = (words[2:] & words[:-2])[whole]
    odd = np.flatnonzero(usual & ~words)
    lost, words = usual[odd] & ~words[odd], words[odd]
    first, stop = bit_length(lost & -lost) - 1, bit_length(lost)
    unbroken = (words & (1 << stop.astype(np.int64)) - 1) >> first == 0
    many = ((lost[:, None] >> np.arange(36) & 1).sum(axis=1) >= 4) & (stop - first >= 8)
    counts = (found["counts"][rows[odd]] > 1) & (lost & lost >> 1 & _LATER_COUNTS != 0)
    hollow[rows[odd]] = (unbroken & many) | counts
    return hollow


def _last_record_slipped(source: Source, found: Columns, excess: int) -> Mask:
    """No record follows the last to show a slip in it. But the file's size does, and so does a record of its like."""
    slipped = np.zeros(len(found["kind"]), bool)
    sound = np.flatnonzero(found["instant"] != times.NO_TIME)
    if 0 < abs(excess) <= _SMALL_SLIP and len(sound) and len(like := _like(found, sound[-1])):
        model, record = (source.records(int(found["offset"][row]), 1, RECORD_NBYTES)[0] for row in (like[0], sound[-1]))
        in_place, moved = record == model, np.roll(record, -excess) == model
        # What is gained by taking the bytes from some point on to have moved.
        slipped[sound[-1]] = np.cumsum((moved.astype(int) - in_place)[: -abs(excess)][::-1]).max() >= 2
    return slipped
