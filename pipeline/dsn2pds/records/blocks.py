"""Reading a file's records back after the scan, for its tables and plots, in blocks of one type and length.

Only readable records are handed out: those of the runs in the file's `Contents`.
"""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.records.arrays import bytes_at
from dsn2pds.records.locating import ScanWindow, read_window
from dsn2pds.records.model import Block, Blocking, Run
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.source import BLOCK_NBYTES, Source

MOST_RECORDS_A_BLOCK = 16_384
"""The columns of so many stay in the processor's cache."""


def blocks_of_runs(
    source: Source, runs: Iterable[Run], blocking: Blocking, block_nbytes: int = BLOCK_NBYTES
) -> Iterator[Block]:
    """Yield the records of runs that are each of one type, in blocks of about `block_nbytes`, without any framing."""
    for run in runs:
        length = run.record_nbytes
        records_a_block = min(max(block_nbytes // length, 1), MOST_RECORDS_A_BLOCK)
        for first in range(0, run.count, records_a_block):
            rows = np.arange(first, min(first + records_a_block, run.count))
            offsets = run.offset + blocking.distance(run.slot, rows, length)
            nbytes = int(offsets[-1] - offsets[0]) + length
            data = source.records(int(offsets[0]), 1, nbytes)[0]
            records = bytes_at(data, offsets - offsets[0], length) if blocking.extra else data.reshape(-1, length)
            yield Block(records, run.first + rows, run.slot + rows, run.kind)


def blocks_of_interleaved(
    rules: ScanRules, source: Source, runs: Iterable[Run], kinds: Collection[str] | None = None
) -> Iterator[Block]:
    """Yield the records of runs whose types take turns; only those of the types named in `kinds`, if it is given.

    The records are located again, as keeping all their offsets from the scan would fill the memory.
    """
    for run in runs:
        base = run.offset
        number = run.first
        while number <= run.last:
            remaining = run.last + 1 - number
            window = read_window(rules, source, base, least_nbytes=remaining * rules.head_nbytes)
            count = min(window.lookahead_row, remaining)
            if not count or window.located.start[0] != 0:
                raise InputError(f"{source.path}: has changed at byte {base:,} since it was surveyed. Build again.")
            yield from _blocks_by_type(rules, window, count, number, kinds)
            base += int(window.located.stop[count - 1])
            number += count


def _blocks_by_type(
    rules: ScanRules, window: ScanWindow, count: int, first_number: int, kinds: Collection[str] | None
) -> Iterator[Block]:
    """Yield the first `count` records of a window, in a block for each type and length."""
    located = window.located.select(slice(count))
    types = rules.classify(window.heads[:count], located, None).type
    for type_index in np.flatnonzero(np.bincount(types)).tolist():
        kind = rules.types[type_index].name
        if kinds is not None and kind not in kinds:
            continue
        rows_of_type = np.flatnonzero(types == type_index)
        lengths = located.nbytes[rows_of_type]
        for length in np.unique(lengths).tolist():
            rows = rows_of_type[lengths == length]
            records = np.ascontiguousarray(bytes_at(window.data, located.start[rows], length))
            numbers = first_number + rows
            yield Block(records, numbers, slots=numbers, kind=kind)


def gathered(blocks: Iterator[Block], block_nbytes: int = BLOCK_NBYTES) -> Iterator[Block]:
    """Yield the same records with small blocks of one type joined, so that many short runs cost no more than one."""
    waiting: list[Block] = []
    waiting_nbytes = 0
    for block in blocks:
        length = block.records.shape[1]
        if waiting and (block.kind, length) != (waiting[0].kind, waiting[0].records.shape[1]):
            yield _joined(waiting)
            waiting = []
            waiting_nbytes = 0
        waiting.append(block)
        waiting_nbytes += block.records.nbytes
        full_nbytes = min(block_nbytes, MOST_RECORDS_A_BLOCK * length)
        if waiting_nbytes >= full_nbytes // 2:
            yield _joined(waiting)
            waiting = []
            waiting_nbytes = 0
    if waiting:
        yield _joined(waiting)


def _joined(blocks: list[Block]) -> Block:
    """Return one block of all the records of several, which are of one type and length."""
    if len(blocks) == 1:
        return blocks[0]
    return Block(
        records=np.concatenate([block.records for block in blocks]),
        numbers=np.concatenate([block.numbers for block in blocks]),
        slots=np.concatenate([block.slots for block in blocks]),
        kind=blocks[0].kind,
    )
