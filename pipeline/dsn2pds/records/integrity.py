"""Damage that takes no notice of record boundaries: zeroed stretches, blocks read twice, and slipped bytes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.model import MOST_STRETCHES, Damage, Run
from dsn2pds.records.source import BLOCK_NBYTES, Source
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
