"""Finding the sound records of a file, wherever slipped bytes have put them."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Integers

Judge = Callable[[Records], Columns]
"""Gives columns for some records, among them `fault`, which is 0 for a sound record."""


@dataclass(frozen=True)
class Marker:
    """Every sound record holds one of these byte strings at this offset."""

    offset: int
    patterns: tuple[bytes, ...]

    def occurs_in(self, data: bytes) -> bool:
        """A quick way to rule a format out."""
        return any(pattern in data for pattern in self.patterns)

    def starts(self, data: Records, record_nbytes: int) -> Integers:
        """Where a whole record might begin."""
        room = max(len(data) - record_nbytes + 1, 0)
        found = []
        for pattern in self.patterns:
            last = self.offset + len(pattern) - 1
            starts = np.flatnonzero(data[last : last + room] == pattern[-1])
            for place, byte in enumerate(pattern[:-1], self.offset):
                starts = starts[data[starts + place] == byte]
            found.append(starts)
        return np.sort(np.concatenate(found))


def search(data: Records, record_nbytes: int, marker: Marker, judge: Judge) -> Columns:
    """The judge's columns, and `offset`, for each sound record at any place in some bytes."""
    starts = marker.starts(data, record_nbytes)
    if not len(starts):
        return {**judge(np.empty((0, record_nbytes), np.uint8)), "offset": starts}
    windows = sliding_window_view(data, record_nbytes)
    step = max(BLOCK_NBYTES // record_nbytes, 1)
    batches = (starts[first : first + step] for first in range(0, len(starts), step))
    found = _joined([{**judge(windows[batch]), "offset": batch} for batch in batches])
    return select(found, found["fault"] == 0)


def find_records(source: Source, record_nbytes: int, marker: Marker, judge: Judge) -> Columns:
    """As `search`, over a whole file. Records overlap where one was cut short."""
    return _joined(list(_find_in_blocks(source, record_nbytes, marker, judge)))


def _find_in_blocks(source: Source, nbytes: int, marker: Marker, judge: Judge) -> Iterator[Columns]:
    block_nbytes = max(2 * BLOCK_NBYTES // nbytes, 3) * nbytes
    base, kept = 0, b""
    while True:
        buffer = kept + source.read(base + len(kept), block_nbytes - len(kept))
        data = np.frombuffer(buffer, np.uint8)
        found = judge(data[: len(data) // nbytes * nbytes].reshape(-1, nbytes))
        found["offset"] = np.arange(len(data) // nbytes) * nbytes
        if len(data) % nbytes or found["fault"].any():
            found = search(data, nbytes, marker, judge)
        if len(data) < block_nbytes:
            yield {**found, "offset": found["offset"] + base}
            return
        # The next block begins with this one's last record, as the record after it may start inside it.
        last = int(found["offset"][-1]) if len(found["offset"]) else 0
        used = last or len(data) - nbytes + 1
        found = select(found, found["offset"] < used)
        yield {**found, "offset": found["offset"] + base}
        base, kept = base + used, buffer[used:]


def select(columns: Columns, rows: object) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def _joined(blocks: list[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def stretches(*breaks: Integers) -> list[tuple[int, int]]:
    """The start and stop of each stretch over which all of these columns are constant."""
    count = len(breaks[0])
    changes = np.flatnonzero(np.logical_or.reduce([column[1:] != column[:-1] for column in breaks])) + 1
    edges = [0, *changes.tolist(), count] if count else []
    return list(itertools.pairwise(edges))


def commonest(values: Integers) -> int:
    """The earliest of the values that occur most often."""
    if (values == values[0]).all():
        return int(values[0])
    distinct, first, counts = np.unique(values, return_index=True, return_counts=True)
    return int(distinct[np.lexsort((first, -counts))[0]])
