"""Blocks that were read twice: exact repeats of the bytes just before."""

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at, combined, stretches
from dsn2pds.records.locating import ScanWindow
from dsn2pds.records.model import MOST_STRETCHES
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Integers

TAPE_BLOCK_NBYTES = 8064
"""Of a TDF or ODF. Their writers do repeat single records, so only a block's worth proves a fault in copying."""
_KEY_NBYTES = 64
_RECORDS_REMEMBERED = 1 << 18


class Repeats:
    """Records with equal keys only say where to look. The bytes decide."""

    def __init__(self, declared: ScanRules, source: Source) -> None:
        self._declared, self._source = declared, source
        self._offsets: Integers = np.empty(0, np.int64)
        self._keys: list[Integers] = []
        self._repeats: list[tuple[int, int, int]] = []
        """Of each: its period, and the start and stop of the bytes that equal those a period before."""

    def copies_in(self, window: ScanWindow) -> tuple[Mask, Mask]:
        """The first copies, which the second show to be whole; and the second, with the record at the join."""
        found = window.located
        starts = window.base + found.start
        stops = starts + found.nbytes
        usable = found.is_certain & ~found.is_filler & ~found.is_replacement
        if usable.any():
            self._look(window, usable)
        self._repeats = [each for each in self._repeats if each[2] > window.base]
        originals, copies = np.zeros((2, len(starts)), bool)
        for period, start, stop in self._repeats:
            join = stop - (stop - start) // period * period
            originals |= (stops > start - period) & (stops <= join)
            copies |= (stops > join) & ((stops <= stop) | (starts < start))
        return originals, copies & ~found.is_filler

    def _look(self, window: ScanWindow, usable: Mask) -> None:
        found, samples = window.located, self._declared.samples
        rows = slice(None) if usable.all() else usable
        opening = window.heads[:, : min(window.heads.shape[1], _KEY_NBYTES) // 8 * 8][rows]
        keys = [combined(np.ascontiguousarray(opening).view(np.uint64).T)]
        length = int(found.nbytes[usable.argmax()])
        if samples:
            middle = found.start[rows] + sum(samples.indices(length)[:2]) // 2
            keys.append(np.ascontiguousarray(bytes_at(window.data, middle, 8)).view(np.int64)[:, 0])
        known = int(np.searchsorted(self._offsets, window.base))
        earlier = slice(max(known - _RECORDS_REMEMBERED, 0), known)
        self._offsets = np.append(self._offsets[earlier], window.base + found.start[rows])
        self._keys = [np.append(old[earlier], new) for old, new in zip(self._keys or keys, keys, strict=True)]
        for each in self._keys:
            ordered = np.sort(each)
            if (ordered[1:] == ordered[:-1]).any():
                self._compare(each, window.base, length)

    def _compare(self, keys: Integers, base: int, length: int) -> None:
        order = np.argsort(keys, kind="stable")
        pairs = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        pairs = pairs[np.argsort(order[pairs + 1])]
        later = self._offsets[order[pairs + 1]]
        periods = later - self._offsets[order[pairs]]
        wanted = (later >= base) & (periods >= (length if self._declared.samples else TAPE_BLOCK_NBYTES))
        later, periods = later[wanted], periods[wanted]
        for first, stop in stretches(periods)[:MOST_STRETCHES]:
            period, offset = int(periods[first]), int(later[first])
            if not any(start <= offset + length and offset < end for _, start, end in self._repeats):
                self._add(period, offset, int(later[stop - 1]) + length, length)

    def _add(self, period: int, start: int, stop: int, length: int) -> None:
        start = self._reach(period, start, -1)
        edges = np.concatenate([[start - 1], self._differences(period, start, stop), [self._reach(period, stop, 1)]])
        for place in np.flatnonzero(np.diff(edges) > period).tolist():
            first, end = int(edges[place]) + 1, int(edges[place + 1])
            if self._samples_vary(period, first, end, length):
                self._repeats.append((period, first, end))

    def _differences(self, period: int, start: int, stop: int) -> Integers:
        later = np.frombuffer(self._source.read(start, stop - start), np.uint8)
        earlier = np.frombuffer(self._source.read(start - period, len(later)), np.uint8)
        return np.flatnonzero(later != earlier) + start

    def _reach(self, period: int, offset: int, direction: int) -> int:
        """How far from `offset` the bytes go on being those of a period before."""
        nbytes = 1 << 12
        while (further := min(max(offset + direction * nbytes, period), self._source.size())) != offset:
            if len(differences := self._differences(period, *sorted((offset, further)))):
                return int(differences[0]) if direction > 0 else int(differences[-1]) + 1
            offset, nbytes = further, min(4 * nbytes, BLOCK_NBYTES)
        return offset

    def _samples_vary(self, period: int, start: int, stop: int, length: int) -> bool:
        """Where all records hold the same samples, one wrong tag makes a record the very copy of the last."""
        if not self._declared.samples:
            return True
        first, end = np.searchsorted(self._offsets, (start - period - length, stop + length))
        around = self._keys[1][max(first - 1, 0) : end + 1]
        is_flat = (around == (around & 0xFF) * 0x0101010101010101).all()
        return not (is_flat or (period == length and (around == around[0]).all() and end - first < len(self._offsets)))
