"""Damage that takes no notice of record boundaries: zeroed stretches, blocks read twice, and slipped bytes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsn2pds.formats.kit.evidence import Mask
from dsn2pds.formats.kit.finder import stretches
from dsn2pds.formats.kit.layout import Records
from dsn2pds.formats.kit.model import MOST_STRETCHES, Damage, Run
from dsn2pds.formats.kit.source import BLOCK_NBYTES, Source
from dsn2pds.times import Integers

ZEROED = "zeroed bytes"
READ_TWICE = "a block read twice"
SLIPPED = "bytes slipped"
SECTOR_NBYTES = 512
_LONGEST_BLOCK_READ_TWICE = 8 * BLOCK_NBYTES


@dataclass(frozen=True)
class Stretch:
    """The bytes from `start` up to `stop`."""

    start: int
    stop: int


def zero_stretches(data: Records, least: int = SECTOR_NBYTES) -> list[Stretch]:
    """Each stretch of at least `least` (16 or more) zero bytes in a flat array."""
    # Such a stretch holds one of these words, so sound data are only sampled.
    step = (least - 8) // 8
    probes = np.flatnonzero(data[: len(data) // 8 * 8].view(np.uint64)[::step] == 0) * step * 8
    if not len(probes):
        return []
    reach = step * 8
    groups = stretches(probes - np.arange(len(probes)) * reach)
    start = max(int(probes[0]) - reach, 0)
    if len(groups) > 16:
        return _zeros_within(data, start, int(probes[-1]) + reach + 8, least)
    windows = ((max(int(probes[first]) - reach, 0), int(probes[stop - 1]) + reach + 8) for first, stop in groups)
    return [found for window in windows for found in _zeros_within(data, *window, least)]


def _zeros_within(data: Records, start: int, stop: int, least: int) -> list[Stretch]:
    edges = np.flatnonzero(np.diff(data[start:stop] == 0, prepend=False, append=False)).reshape(-1, 2) + start
    return [Stretch(*pair) for pair in edges[edges[:, 1] - edges[:, 0] >= least].tolist()]


def holds_zeros(records: Records, least: int = SECTOR_NBYTES) -> Mask:
    """The records that hold at least `least` zero bytes in a row: a column for a judge, at next to no cost."""
    step = least // 2 // 4
    words = records[:, : records.shape[1] // 4 * 4].view(np.uint32)[:, ::step]
    zero = words == 0
    result = np.zeros(len(records), bool)
    for row in np.flatnonzero((zero[:, 1:] & zero[:, :-1]).any(axis=1) | zero[:, -1]).tolist():
        result[row] = bytes(least) in records[row].tobytes()
    return result


def zeros_around(source: Source, offset: int, reach: int) -> Stretch:
    """The zero bytes on both sides of `offset`, looking no further than `reach`. It is empty if there are none."""
    start = max(offset - reach, 0)
    data = source.read(start, offset - start + reach)
    before, after = data[: offset - start], data[offset - start :]
    return Stretch(start + len(before.rstrip(b"\0")), offset + len(after) - len(after.lstrip(b"\0")))


def touched(offsets: Integers, record_nbytes: int, found: list[Stretch]) -> Mask:
    """The records, at these rising offsets, that share a byte with one of the stretches."""
    result = np.zeros(len(offsets), bool)
    for each in found:
        first, stop = np.searchsorted(offsets, (each.start - record_nbytes + 1, each.stop))
        result[first:stop] = True
    return result


def read_twice(
    source: Source, offsets: Integers, record_nbytes: int, keys: Integers, spoilt: Mask | None = None
) -> Mask:
    """The second copies of records, and the record at the join, which has the head of one and the tail of another.

    `keys` should differ from record to record of a sound file, as a time tag does. Equal keys only say where to look:
    the bytes decide. The first copy of each record is not marked, nor the second if the first is `spoilt` already.
    """
    result = np.zeros(len(offsets), bool)
    if (keys[1:] > keys[:-1]).all():
        return result
    order = np.argsort(keys, kind="stable")
    pairs = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    pairs = pairs[np.argsort(order[pairs + 1])]
    later = order[pairs + 1]
    periods = offsets[later] - offsets[order[pairs]]
    for start, stop in stretches(periods, offsets[later] // BLOCK_NBYTES)[: 10 * MOST_STRETCHES]:
        _mark_copies(source, offsets, record_nbytes, later[start:stop], int(periods[start]), result)
    if spoilt is not None:
        earlier = order[pairs]
        result[later[spoilt[earlier] & ~result[earlier]]] = False
    return result


def _mark_copies(source: Source, offsets: Integers, length: int, rows: Integers, period: int, result: Mask) -> None:
    """Compare the bytes around some records with those `period` bytes before them."""
    reach = period if period <= _LONGEST_BLOCK_READ_TWICE else 0
    base = max(int(offsets[rows[0]]) - reach, period)
    nbytes = int(offsets[rows[-1]]) + length + reach - base
    earlier = np.frombuffer(source.read(base - period, nbytes), np.uint8)
    data = np.frombuffer(source.read(base, nbytes), np.uint8)
    edges = np.concatenate([[-1], np.flatnonzero(data != earlier[: len(data)]), [len(data)]]) + base
    following = np.searchsorted(edges, offsets[rows])
    result[rows[edges[following] >= offsets[rows] + length]] = True
    ends = offsets + length
    for place in np.unique(following[edges[following] - edges[following - 1] > period]).tolist():
        start, stop = int(edges[place - 1]) + 1, int(edges[place])
        # The file is true up to stop - period, and again from start.
        result |= (ends > stop - period) & ((ends <= stop) | (offsets < start))


def before_slips(offsets: Integers, record_nbytes: int) -> Mask:
    """Records after which the next sound one is not a whole number of records away: bytes may have slipped inside."""
    return np.diff(offsets, append=offsets[-1:]) % record_nbytes != 0


def resume(data: Records, record_nbytes: int, is_sound: Callable[[Records], Mask], agreeing: int = 3) -> int | None:
    """The first offset in a flat array at which `agreeing` sound records follow one another. It needs no marker."""
    span, step = (agreeing - 1) * record_nbytes, max(BLOCK_NBYTES // 8 // record_nbytes, 1)
    for base in range(0, len(data) - span - record_nbytes + 1, step):
        sound = is_sound(sliding_window_view(data[base : base + step + span + record_nbytes - 1], record_nbytes))
        room = len(sound) - span
        found = np.logical_and.reduce([sound[n * record_nbytes :][:room] for n in range(agreeing)])
        if found.any():
            return base + int(found.argmax())
    return None


def account(
    offsets: Integers, record_nbytes: int, nbytes: int, why: Callable[[Stretch], str], kind: str = "records"
) -> tuple[list[Run], list[Damage]]:
    """Every byte of a file: runs of the records kept, which must not overlap, and the damage between them."""
    runs: list[Run] = []
    damage: list[Damage] = []
    end, number = 0, 1
    for start, stop in [*stretches(offsets - np.arange(len(offsets)) * record_nbytes), (0, 0)]:
        offset = int(offsets[start]) if stop else nbytes
        if offset > end:
            count = round((offset - end) / record_nbytes)
            damage.append(Damage(end, offset - end, why(Stretch(end, offset)), number, count))
            number += count
        if stop:
            runs.append(Run(kind, offset, stop - start, number))
        end, number = offset + (stop - start) * record_nbytes, number + stop - start
    return runs, damage
