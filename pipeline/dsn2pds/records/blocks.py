"""Handing out a file's readable records, in blocks of one type."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.records.arrays import bytes_at, select
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.locating import read_window
from dsn2pds.records.model import Block, Blocking, Run
from dsn2pds.records.source import BLOCK_NBYTES, Source

MOST_RECORDS_A_BLOCK = 16_384
"""The columns of so many stay in the processor's cache."""


def blocks_of_runs(
    source: Source, runs: Iterable[Run], blocking: Blocking, block_nbytes: int = BLOCK_NBYTES
) -> Iterator[Block]:
    for run in runs:
        length = run.record_nbytes
        step = min(max(block_nbytes // length, 1), MOST_RECORDS_A_BLOCK)
        for first in range(0, run.count, step):
            index = np.arange(first, min(first + step, run.count))
            starts = blocking.distance(run.slot, index, length)
            data = source.records(run.offset + int(starts[0]), 1, int(starts[-1] - starts[0]) + length)[0]
            records = bytes_at(data, starts - starts[0], length) if blocking.extra else data.reshape(-1, length)
            yield Block(records, run.first + index, run.slot + index, run.kind)


def blocks_of_interleaved(
    declared: Declaration, source: Source, runs: Iterable[Run], kinds: Collection[str] | None = None
) -> Iterator[Block]:
    """The records are located again, as their offsets would fill the memory."""
    for run in runs:
        base, number = run.offset, run.first
        while number <= run.last:
            window = read_window(declared, source, base, nbytes=(run.last + 1 - number) * declared.head_nbytes)
            if not (count := min(window.settled, run.last + 1 - number)) or window.found["start"][0]:
                raise InputError(f"{source.path}: has changed at byte {base:,} since it was surveyed. Build again.")
            found = select(window.found, slice(count))
            types = declared.classify(window.heads[:count], found, None)["type"].astype(np.int64)
            held = np.flatnonzero(np.bincount(types)).tolist()
            for place in (n for n in held if kinds is None or declared.types[n].name in kinds):
                of_type = np.flatnonzero(types == place)
                for length in np.unique(found["nbytes"][of_type]).tolist():
                    rows = of_type[found["nbytes"][of_type] == length]
                    records = np.ascontiguousarray(bytes_at(window.data, found["start"][rows], length))
                    yield Block(records, number + rows, number + rows, declared.types[place].name)
            base, number = base + int(found["start"][-1] + found["nbytes"][-1]), number + count


def gathered(blocks: Iterator[Block], block_nbytes: int = BLOCK_NBYTES) -> Iterator[Block]:
    """Joins small blocks of one kind, so that a file of many short runs costs no more than another."""
    held: list[Block] = []
    nbytes = 0
    for block in blocks:
        if held and (block.kind, block.records.shape[1]) != (held[0].kind, held[0].records.shape[1]):
            yield _joined(held)
            held, nbytes = [], 0
        held.append(block)
        nbytes += block.records.nbytes
        if nbytes >= min(block_nbytes, MOST_RECORDS_A_BLOCK * block.records.shape[1]) // 2:
            yield _joined(held)
            held, nbytes = [], 0
    if held:
        yield _joined(held)


def _joined(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    parts = zip(*((each.records, each.numbers, each.slots) for each in blocks), strict=True)
    records, numbers, slots = map(np.concatenate, parts)
    return Block(records, numbers, slots, blocks[0].kind)
