"""Finding blocks that were read twice: exact repeats of the bytes just before.

A drive that retries a read may deliver some bytes again, whether or not they begin at a record. The scanner asks here,
window by window, which records lie in such a copy. (A tape's copies that lie further on are found later, by
restore/second_readings.py.)

Each record gets a key or two from a few of its bytes. Equal keys only say where to look; the bytes decide. Each key is
looked up in a few sorted batches, and no bytes are compared twice, so the time grows in step with the file's length.
"""

import functools
from dataclasses import dataclass

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at, combined, found_in, stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import ScanWindow
from dsn2pds.records.model import MOST_STRETCHES
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Integers

TAPE_BLOCK_NBYTES = 8064
"""Of a TDF or ODF. Their writers do repeat single records, so only a block's worth proves a fault in copying."""
_OPENING_KEY_NBYTES = 64
_SAMPLE_KEY_NBYTES = 16
_RECORDS_REMEMBERED = 1 << 18
"""At least so many. It bounds the memory, and so the length of a block that can be found."""
_FIRST_COMPARISON_NBYTES = 1 << 12
_NOT_SEEN = -1
_FLAT = 0
"""The key of samples that all have one value."""


@dataclass(frozen=True)
class _Echo:
    """The bytes from `start` to `stop`, which are like those `period` bytes before."""

    period: int
    start: int
    stop: int


@dataclass(frozen=True)
class Readings:
    """What the blocks that were read twice say of each record of a window."""

    is_copy: Mask
    """The records of a later reading. One that spans the join between two readings counts with the later."""
    is_shown_whole: Mask
    """The last record of each first reading, if no break follows its copy. A break after it is then only the join.

    Any other break was there before the block was read again, so the copy proves nothing about it.
    """


class Repeats:
    """Follows one file's windows, in order."""

    def __init__(self, rules: ScanRules, source: Source) -> None:
        self._samples = rules.samples
        self._source = source
        self._openings = _KeyMemory()
        self._sample_keys = _KeyMemory()
        self._repeats: list[_Echo] = []
        """The echoes that are exact, and at least as long as their period."""
        self._compared: list[_Echo] = []
        """The stretches that have been compared, whatever was found."""

    def copies_in(self, window: ScanWindow) -> Readings:
        """Return which of the window's records were read twice."""
        located = window.located
        self._repeats = [each for each in self._repeats if each.stop > window.base]
        self._compared = [each for each in self._compared if each.stop > window.base]
        # A replacement record may equal the one before by its nature.
        is_usable = located.is_certain & ~located.is_filler & ~located.is_replacement
        if is_usable.any():
            self._search(window, is_usable)

        starts = window.base + located.start
        stops = starts + located.nbytes
        is_copy = np.zeros(len(starts), bool)
        is_shown_whole = np.zeros(len(starts), bool)
        for repeat in self._repeats:
            # Only whole periods are left out, counted from the end, so that what remains joins up.
            join = repeat.stop - (repeat.stop - repeat.start) // repeat.period * repeat.period
            is_copy |= (stops > join) & ((stops <= repeat.stop) | (starts < repeat.start))

            is_original = (stops > repeat.start - repeat.period) & (stops <= join)
            is_last_original = is_original & ~np.append(is_original[1:], False)
            starts_of_last_copies = starts + repeat.stop - join
            break_follows_copy = found_in(starts_of_last_copies, starts[located.slips])
            is_shown_whole |= is_last_original & ~break_follows_copy
        return Readings(is_copy & ~located.is_filler, is_shown_whole)

    def _search(self, window: ScanWindow, is_usable: Mask) -> None:
        """Look for repeats wherever one of the window's records has the key of an earlier record."""
        located = window.located
        rows = slice(None) if is_usable.all() else is_usable
        offsets = window.base + located.start[rows]
        length = int(located.nbytes[is_usable.argmax()])
        opening_nbytes = min(window.heads.shape[1], _OPENING_KEY_NBYTES) // 8 * 8
        batches = [(self._openings, _Batch(_keys_of(window.heads[:, :opening_nbytes][rows]), offsets))]
        if self._samples:
            # A copy of one record's length may have its join within the opening, but then the samples are whole.
            batches.append((self._sample_keys, _Batch(self._keys_of_samples(window, rows, length), offsets)))

        for memory, batch in batches:
            memory.window = batch
        for memory, batch in batches:
            self._compare_pairs(batch.offsets, memory.earlier_offsets(), length)
        finished = int(is_usable[: window.lookahead_row].sum())
        for memory, _ in batches:
            memory.remember(finished)

    def _keys_of_samples(self, window: ScanWindow, rows: slice | Mask, length: int) -> Integers:
        """Return a key from the middle of each record's samples."""
        first, stop, _ = (self._samples or slice(0)).indices(length)
        nbytes = max(min(_SAMPLE_KEY_NBYTES, (stop - first) // 2) // 8 * 8, 8)
        middles = bytes_at(window.data, window.located.start[rows] + (first + stop) // 2, nbytes)
        return np.where((middles == middles[:, :1]).all(axis=1), _FLAT, _keys_of(middles))

    def _compare_pairs(self, offsets: Integers, earlier_offsets: Integers, length: int) -> None:
        """Compare the bytes around records with those around the earlier records that have their keys."""
        periods = offsets - earlier_offsets
        is_candidate = (earlier_offsets != _NOT_SEEN) & (periods >= (length if self._samples else TAPE_BLOCK_NBYTES))
        offsets = offsets[is_candidate]
        periods = periods[is_candidate]
        for first, stop in stretches(periods)[:MOST_STRETCHES]:
            echo = _Echo(int(periods[first]), int(offsets[first]), int(offsets[stop - 1]) + length)
            in_a_repeat = any(each.start <= echo.start + length and echo.start < each.stop for each in self._repeats)
            if not in_a_repeat and not self._is_compared(echo, length):
                self._compare(echo, length)

    def _is_compared(self, echo: _Echo, length: int) -> bool:
        return any(
            each.period == echo.period and each.start <= echo.start + length and echo.stop - length < each.stop
            for each in self._compared
        )

    def _compare(self, echo: _Echo, length: int) -> None:
        """Follow a likely echo both ways, and note each stretch of it that is an exact repeat of a whole period."""
        period = echo.period
        start = self._reach(period, echo.start, -1)
        stop = self._reach(period, echo.stop, 1)
        if stop - echo.stop > length:
            self._compared.append(_Echo(period, start, stop))
        unequal = np.concatenate([[start - 1], self._differences(period, echo.start, echo.stop), [stop]])
        for place in np.flatnonzero(np.diff(unequal) > period).tolist():
            repeat = _Echo(period, int(unequal[place]) + 1, int(unequal[place + 1]))
            if not self._samples or self._samples_vary(repeat, length):
                self._repeats.append(repeat)

    def _differences(self, period: int, start: int, stop: int) -> Integers:
        """Return the offsets from `start` to `stop` whose bytes differ from those a period before."""
        later = np.frombuffer(self._source.read(start, stop - start), np.uint8)
        earlier = np.frombuffer(self._source.read(start - period, len(later)), np.uint8)
        return np.flatnonzero(later != earlier) + start

    def _reach(self, period: int, offset: int, direction: int) -> int:
        """Return how far from `offset`, forward (1) or back (-1), the bytes go on being those of a period before."""
        nbytes = _FIRST_COMPARISON_NBYTES
        while (further := min(max(offset + direction * nbytes, period), self._source.size())) != offset:
            differences = self._differences(period, min(offset, further), max(offset, further))
            if len(differences):
                return int(differences[0]) if direction > 0 else int(differences[-1]) + 1
            offset = further
            nbytes = min(4 * nbytes, BLOCK_NBYTES)
        return offset

    def _samples_vary(self, repeat: _Echo, length: int) -> bool:
        """Return whether the samples in and around a repeat vary enough for it to prove anything.

        Samples of one value repeat by nature. And where the neighbours have the same samples too, one wrong tag makes
        a record the very copy of the last.
        """
        own = self._sample_keys.keys_between(repeat.start - repeat.period - length, repeat.stop + length)
        around = self._sample_keys.keys_between(repeat.start - repeat.period - 2 * length, repeat.stop + 2 * length)
        if (around == _FLAT).all():
            return False
        has_neighbours = self._sample_keys.count > len(own)
        return not (repeat.period == length and has_neighbours and (around == around[0]).all())


@dataclass(frozen=True)
class _Batch:
    """The keys of some records, in the order of their offsets."""

    keys: Integers
    offsets: Integers

    @functools.cached_property
    def sorted_keys(self) -> Integers:
        return np.sort(self.keys)

    @functools.cached_property
    def sorted_offsets(self) -> Integers:
        """The offsets that go with `sorted_keys`. They cost far more to sort, and most files never need them."""
        return self.offsets[np.argsort(self.keys, kind="stable")]


class _KeyMemory:
    """The keys of a file's recent records, and of the `window` that is being searched."""

    def __init__(self) -> None:
        self.window = _Batch(np.empty(0, np.int64), np.empty(0, np.int64))
        self._batches: list[_Batch] = []
        """Oldest first. Two of like size are merged, so that there are few, and a key is sorted only a few times."""

    @property
    def count(self) -> int:
        return sum(len(batch.keys) for batch in (*self._batches, self.window))

    def earlier_offsets(self) -> Integers:
        """Return, for each record of the window, the offset of the last earlier record with its key, or _NOT_SEEN."""
        window = self.window
        keys = window.sorted_keys
        earlier = np.full(len(keys), _NOT_SEEN)
        for batch in self._batches:
            is_known = found_in(keys, batch.sorted_keys)
            if is_known.any():
                last_equal = np.searchsorted(batch.sorted_keys, keys[is_known], "right") - 1
                earlier[is_known] = batch.sorted_offsets[last_equal]
        recurs = np.flatnonzero(keys[1:] == keys[:-1])
        if len(recurs):
            earlier[recurs + 1] = window.sorted_offsets[recurs]
        if (earlier == _NOT_SEEN).all():
            return earlier
        return earlier[np.argsort(window.sorted_offsets)]

    def remember(self, count: int) -> None:
        """Keep the window's first so many records. The others open the next window."""
        batches = self._batches
        batches.append(_Batch(self.window.keys[:count], self.window.offsets[:count]))
        while len(batches) > 1 and len(batches[-2].keys) < min(2 * len(batches[-1].keys), _RECORDS_REMEMBERED // 4):
            later = batches.pop()
            earlier = batches.pop()
            batches.append(_Batch(np.append(earlier.keys, later.keys), np.append(earlier.offsets, later.offsets)))
        while sum(len(batch.keys) for batch in batches[1:]) >= _RECORDS_REMEMBERED:
            del batches[0]

    def keys_between(self, start: int, stop: int) -> Integers:
        """Return the keys of the records that begin from the offset `start` up to `stop`."""
        batches = (*self._batches, self.window)
        return np.concatenate([each.keys[slice(*np.searchsorted(each.offsets, (start, stop)))] for each in batches])


def _keys_of(rows: Records) -> Integers:
    """Return one number for each row of bytes, whose length is a multiple of 8."""
    return combined(np.ascontiguousarray(rows).view(np.uint64).T)
