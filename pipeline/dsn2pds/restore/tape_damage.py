"""Records that pass their format's own checks, but that their neighbours show to be damaged or out of place."""

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.tape_facts import LEAST_ZEROED_NBYTES
from dsn2pds.records import integrity
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import commonest
from dsn2pds.records.layout import Columns
from dsn2pds.records.source import Source
from dsn2pds.restore.sequence import MOST_STRAY_RECORDS
from dsn2pds.times import NO_TIME

_LEAST_REPEAT_NBYTES = 16
_HEAD_NBYTES = 16


def foreign(found: Columns, source: Source) -> Mask:
    """Trusted records whose spacecraft, station or set-up is not the file's."""
    trusted, identity = found["trusted"], found["identity"]
    if not trusted.any():
        return np.zeros(len(trusted), bool)
    result: Mask = trusted & (identity != commonest(identity[trusted]))
    _refuse_another_recording(found, result, "identity", source)
    if "origin" in found:
        # Records flagged bad may hold nonsense, but nonsense does not keep time.
        in_step = np.diff(found["slot"], prepend=NO_TIME) == 1
        elsewhere = found["origin"] != commonest(found["origin"][trusted])
        _refuse_another_recording(found, ~trusted & in_step & elsewhere, "origin", source)
    return result


def _refuse_another_recording(found: Columns, others: Mask, column: str, source: Source) -> None:
    if others.sum() <= MOST_STRAY_RECORDS:
        return
    offsets = found["offset"][others & (found[column] == commonest(found[column][others]))]
    if len(offsets) > MOST_STRAY_RECORDS:
        raise InputError(
            f"{source.path}: {len(offsets):,} records from byte {offsets[0]:,} on belong to another recording: their "
            "spacecraft, station, set-up or clock differs. Split a copy of the file there."
        )


def reached_by_zeros(found: Columns, source: Source, length: int, nbytes: int) -> Mask:
    """Records whose first or last bytes belong to a zeroed stretch that lies beside them."""
    offsets, result = found["offset"], np.zeros(len(found["offset"]), bool)
    if found["first_byte"].all() and found["last_byte"].all():
        return result
    odd_end = found["tail"] != commonest(found["tail"]) if "tail" in found else True
    ends = (found["last_byte"] == 0) & odd_end & (np.diff(offsets, append=nbytes) > length)
    starts = (found["first_byte"] == 0) & (np.diff(offsets, prepend=-length) > length)
    starts &= commonest(found["first_byte"]) != 0
    for rows, edges in ((starts, offsets), (ends, offsets + length)):
        for row in np.flatnonzero(rows).tolist():
            edge = int(edges[row])
            zeros = integrity.zeros_around(source, edge, 8 * length + 1)
            beside = edge - zeros.start if rows is starts else zeros.stop - edge
            # Zeros that fill whole records stop at this one's edge: its own zero is chance.
            result[row] |= zeros.stop - zeros.start >= LEAST_ZEROED_NBYTES and beside % length != 0
    return result


def read_twice(found: Columns, source: Source, length: int) -> Mask:
    """Second copies of records, and records into which the copy of a block was spliced."""
    offsets, slots, trusted = found["offset"], found["slot"], found["trusted"]
    # A record with no usable tag is known by some of its samples; one with no samples, only by its place.
    by_samples = np.where((found["middle"] == 0) | found["fabricated"], -offsets, found["middle"])
    result = integrity.read_twice(source, offsets, length, np.where(slots == NO_TIME, by_samples, slots))
    # A copy that begins within a header leaves a record that differs from its original only there.
    keys = np.where(trusted, slots, by_samples)
    headless = integrity.read_twice(source, offsets + _HEAD_NBYTES, length - _HEAD_NBYTES, keys)
    result |= headless & (trusted | (np.diff(offsets, prepend=0) % length != 0))
    # Where samples repeat, one wrong bit makes a record equal to a later one. The one that is in its place is no copy.
    follows = np.append(False, (np.diff(slots) == 1) & (np.diff(offsets) == length) & ~result[:-1])
    leads = np.append((slots[1:] > slots[:-1]) & ~result[1:], True)
    return result & ~(follows & leads) if len(result) else result


def lengthened(found: Columns, source: Source, length: int, nbytes: int) -> Mask:
    """Records in which a short block was read twice. That leaves so many bytes too many before or after them."""
    offsets, result = found["offset"], np.zeros(len(found["offset"]), bool)
    extra = np.diff(offsets, prepend=-length, append=nbytes) - length
    for gap in np.flatnonzero((extra >= _LEAST_REPEAT_NBYTES) & (extra < length)).tolist():
        period = int(extra[gap])
        if gap > 0 and "tail" not in found:
            result[gap - 1] |= _repeats_inside(source.read(int(offsets[gap - 1]), length + period)[::-1], period)
        if gap < len(offsets):
            result[gap] |= _repeats_inside(source.read(int(offsets[gap]) - period, length + period), period)
    return result


def _repeats_inside(data: bytes, period: int) -> bool:
    """Whether a block of this length comes twice in a row, other than at the very start."""
    values = np.frombuffer(data, np.uint8)
    equal, block = (values[period:] == values[:-period]).tobytes(), b"\1" * period
    return block in equal and not equal.startswith(block)


def broken_by_slips(found: Columns, length: int, nbytes: int) -> Mask:
    distance = np.diff(found["offset"], append=nbytes)
    slipped = distance % length != 0
    if "tail" not in found or slipped.all():
        return np.asarray(distance < length)
    # Before a slip, a record is whole only if it ends as other records do.
    broken: Mask = slipped & ~np.isin(found["tail"], found["tail"][~slipped])
    whole = np.flatnonzero(~broken)
    broken[whole[1:][np.diff(found["offset"][whole]) < length]] = True
    return broken
