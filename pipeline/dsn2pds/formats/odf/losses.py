"""Records that look sound but are not: those that zeros or noise reach into, and second copies."""

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.odf.fields import RECORD_NBYTES, Kind
from dsn2pds.formats.odf.shapes import Words
from dsn2pds.records import integrity
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.source import Source
from dsn2pds.times import Integers

_RECORDS_COMPARED = 256
_OPENING_RECORDS = 5
_FARTHEST_SECONDS = 30 * 86_400
_SECTOR_RECORDS = integrity.SECTOR_NBYTES // RECORD_NBYTES - 1


def cut_by_zeros(data: Records, offsets: Integers, records: Records, kinds: NDArray[np.uint8]) -> Mask:
    """Records before a zeroed stretch that end in more zeros than others of their station and data type do."""
    result = np.zeros(len(records), bool)
    measured = (kinds > Kind.GROUP_HEADERS) & (kinds != Kind.FILLER)
    unfollowed = np.append((kinds[1:] == Kind.UNREADABLE) | (np.diff(offsets) != RECORD_NBYTES), True)
    for row in np.flatnonzero(measured & unfollowed & (records[:, -1] == 0)).tolist():
        after = data[offsets[row] + RECORD_NBYTES :][: RECORD_NBYTES // 2]
        if len(after) and not after.any():
            earlier = records[max(row - _RECORDS_COMPARED, 0) : row]
            alike = earlier[(earlier[:, 16:20] == records[row, 16:20]).all(axis=1)]
            zeros_from = len(records[row].tobytes().rstrip(b"\0"))
            result[row] = not len(alike) or alike[:, zeros_from:].any(axis=1).mean() > 0.02
    return result


def cut_by_noise(words: Words, kinds: NDArray[np.uint8]) -> Mask:
    """Records beside lost ones: before, with last items that no recent record shares; after, with a wild time."""
    result = np.zeros(len(kinds), bool)
    lost = kinds == Kind.UNREADABLE
    for row in np.flatnonzero((kinds[:-2] == Kind.ORBIT_DATA) & lost[1:-1] & lost[2:]).tolist():
        tails = words[[4, 7, 8], max(row - _RECORDS_COMPARED, 0) : row + 1]
        # Where the next time tag is in place, the noise begins after it.
        overrun = words[:, row + 1].any() and words[0, row + 1] >> 16 != words[0, row] >> 16
        result[row] = overrun and not (tails[:, :-1] == tails[:, -1:]).all(axis=0).any()
    timed = (kinds == Kind.ORBIT_DATA) | (kinds == Kind.RAMPS)
    rows = np.flatnonzero(lost[:-3] & lost[1:-2] & timed[2:-1] & timed[3:]) + 2
    result[rows] |= np.abs(words[0, rows].astype(np.int64) - words[0, rows + 1]) > _FARTHEST_SECONDS
    return result


def second_copies(
    source: Source, offsets: Integers, words: Words, kinds: NDArray[np.uint8], in_place: bool, later_files: list[int]
) -> Mask:
    """`in_place` says that the headers lie where they say they do, so that the file has not grown since it was written.

    Its writer may have repeated a record. Then only a sector's worth of orbit data, written over what followed, counts.
    """
    result = np.zeros(len(offsets), bool)
    rows = np.flatnonzero(kinds == Kind.ORBIT_DATA if in_place else (kinds > 0) & (kinds != Kind.FILLER))
    seconds = words[0, rows]
    if in_place and (seconds[1:] >= seconds[:-1]).all():
        return result
    keys = np.zeros(len(rows), np.uint64)
    for word in words:
        keys = keys * np.uint64(0x9E3779B97F4A7C15) + word[rows]
    copies = integrity.read_twice(source, offsets[rows], RECORD_NBYTES, keys.view(np.int64))
    for start, stop in stretches(copies.astype(np.int64)):
        result[rows[start:stop]] = copies[start] and (not in_place or stop - start >= _SECTOR_RECORDS)
    for start in later_files:
        # Files that were joined open with like records, and are copies only if their data are.
        result[start : start + _OPENING_RECORDS] &= result[start + _OPENING_RECORDS :][:1].any()
    return result
