"""Finding each record of a TDF file, between any framing bytes and after slipped ones."""

from dataclasses import dataclass

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.framing import LENGTH_WORD, RECORDS_A_BLOCK, RECORDS_READ, Framing, sound_offsets
from dsn2pds.formats.tdf.items import RECORD_NBYTES
from dsn2pds.formats.tdf.summary import summarise
from dsn2pds.records.finder import select
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import MOST_STRETCHES
from dsn2pds.records.source import Source

_LOOK_BACK = 2 * RECORD_NBYTES
_SMALL_SLIP = 16
_RECORD_TYPE, _DATE = slice(5, 9), slice(9, 12)


@dataclass(frozen=True)
class _Place:
    offset: int
    slot: int
    number: int


class _Window:
    """Reads that step back only a little, which a compressed file could not do cheaply."""

    def __init__(self, source: Source) -> None:
        self._source, self._base, self._data, self._earlier = source, 0, b"", b""

    def read(self, start: int, stop: int) -> memoryview:
        end = self._base + len(self._data)
        if start == end:
            self._earlier = (self._earlier + self._data[-_LOOK_BACK:])[-_LOOK_BACK:]
            self._base, self._data = start, self._source.read(start, max(stop - start, 0))
        elif stop > end or start < self._base:
            held, first, base = self._earlier + self._data, self._base - len(self._earlier), max(start - _LOOK_BACK, 0)
            base = max(base, first) if start >= first else base
            kept = held[base - first :] if first <= base < end else b""
            self._base, self._earlier = base, b""
            self._data = kept + self._source.read(base + len(kept), max(stop - base - len(kept), 0))
        return memoryview(self._data)[start - self._base : stop - self._base]


class Locator:
    """`locate` gives the summary of each record, and its `offset`, `slot` and `number`.

    Each stretch of bytes that a slip has spoilt has one row, in which `slipped` is set and `stop` is where it ends.
    """

    def __init__(self, source: Source, nbytes: int, framing: Framing, early_file: bool) -> None:
        self._source, self._nbytes, self._framing, self._early_file = source, nbytes, framing, early_file
        self._window = _Window(source)
        self.rare_records: dict[int, bytes] = {}
        """By offset, the records that a summary does not tell all about: those that are not tracking or padding."""

    def locate(self) -> Columns:
        place = _Place(self._framing.before, 0, 1)
        pieces: list[Columns] = []
        while len(pieces) <= MOST_STRETCHES:
            found, resumed = self._follow(place, RECORDS_READ if not pieces else 4 * RECORDS_A_BLOCK)
            if resumed is None:
                return _joined([*pieces, found])
            found, place = self._cut(found, resumed)
            pieces.append(found)
        raise InputError(
            f"{self._source.path}: by byte {place.offset:,} its bytes have slipped more than {MOST_STRETCHES} times, "
            "too often for one label. Copy it from its source again."
        )

    def _follow(self, first: _Place, count: int) -> tuple[Columns, int | None]:
        """The records that are in step with the first, and the offset of the next sound one that is not."""
        pieces, done, total = [], 0, self._framing.count(first.slot, self._nbytes - first.offset)
        while True:
            index = np.arange(done, min(done + count, total) + 1)
            offsets = first.offset + self._framing.distance(first.slot, index)
            start, stop = int(offsets[0]), int(offsets[-1])
            data = self._window.read(start, min(stop, self._nbytes))
            records = self._framing.records(first.slot, data)[: len(index) - 1]
            found = summarise(records, self._early_file)
            found |= {"offset": offsets[:-1], "stop": offsets[:-1] + RECORD_NBYTES, "number": first.number + index[:-1]}
            found["slot"] = ((first.slot + index[:-1]) % RECORDS_A_BLOCK).astype(np.uint8)
            found["slipped"] = np.zeros(len(records), bool)
            for row in np.flatnonzero(_IS_RARE[found["kind"]]).tolist():
                self.rare_records[int(offsets[row])] = records[row].tobytes()
            pieces.append(found)
            done, count = done + len(records), min(4 * count, RECORDS_READ)
            # A part of a record at the file's end may be the rest of one that began early.
            unsound = np.append(found["instant"] == times.NO_TIME, done == total and stop < self._nbytes)
            resumed = self._out_of_step(offsets[unsound], offsets, first.offset) if unsound.any() else None
            if resumed is not None or done == total:
                return _joined(pieces), resumed

    def _out_of_step(self, unsound: times.Integers, offsets: times.Integers, earliest: int) -> int | None:
        """The first sound record that overlaps one of these unsound ones."""
        reach = RECORD_NBYTES + self._framing.extra
        start = max(int(unsound[0]) - reach + 1, earliest + 1 if earliest > self._framing.before else 0)
        found = sound_offsets(self._window.read(start, min(int(unsound[-1]) + 2 * RECORD_NBYTES, self._nbytes))) + start
        found = found[~np.isin(found, offsets) & (found != unsound[0] - RECORD_NBYTES)]
        found = found[np.searchsorted(unsound, found + reach) > np.searchsorted(unsound, found - reach, "right")]
        return int(found[0]) if len(found) else None

    def _cut(self, found: Columns, resumed: int) -> tuple[Columns, _Place]:
        """End some records where bytes slipped, and say how the next ones begin."""
        earlier = int(np.searchsorted(found["offset"], resumed))
        sound = np.flatnonzero(found["instant"][:earlier] != times.NO_TIME)
        # Bytes were lost or added in or after the last sound record, so it is kept only if shown to be whole.
        row = int(sound[-1]) if len(sound) else 0
        if len(sound) and row + 1 < len(found["offset"]) and self._is_whole(int(found["offset"][row]), resumed):
            row += 1
        offset, slot, number = (int(found[name][row]) for name in ("offset", "slot", "number"))
        lost = max(round((resumed - offset) / RECORD_NBYTES), int(row in sound[-1:]))
        if resumed - offset <= self._framing.extra and not lost:
            found = select(found, slice(row))
        else:
            found = select(found, slice(row + 1))
            found["slipped"][row], found["stop"][row] = True, resumed
        return found, _Place(resumed, self._slot_at(resumed, slot + lost), number + lost)

    def _is_whole(self, offset: int, resumed: int) -> bool:
        """Whether what follows a record begins where it should: a frame, or a record with a slip in its opening."""
        gap = resumed - offset - RECORD_NBYTES
        if not 0 <= gap <= RECORD_NBYTES + _SMALL_SLIP:
            return False
        data = bytes(self._window.read(offset, resumed + RECORD_NBYTES))
        record, between, following = data[:RECORD_NBYTES], data[RECORD_NBYTES:-RECORD_NBYTES], data[-RECORD_NBYTES:]
        if self._framing.before and between in (b"", LENGTH_WORD):
            return not record.endswith(LENGTH_WORD)
        opening = between[: _DATE.stop + abs(gap - RECORD_NBYTES) + self._framing.extra]
        signs = (each[part] for each in (record, following) for part in (_RECORD_TYPE, _DATE))
        ends_as_usual = record[-_SMALL_SLIP:] == following[-_SMALL_SLIP:]
        return gap >= RECORD_NBYTES - _SMALL_SLIP and (ends_as_usual or any(sign in opening for sign in signs))

    def _slot_at(self, offset: int, expected: int) -> int:
        """The slot that puts the following frames in their places; of equals, the nearest to that expected."""
        if not self._framing.extra:
            return expected % RECORDS_A_BLOCK
        sound = sound_offsets(self._window.read(offset, min(offset + 2 * self._framing.pitch, self._nbytes)))

        def merit(slot: int) -> tuple[int, bool]:
            places = self._framing.distance(slot, np.arange(2 * RECORDS_A_BLOCK))
            rest = self._nbytes - offset + slot * RECORD_NBYTES + self._framing.before
            return len(np.intersect1d(places, sound)), rest % self._framing.pitch == 0

        nearest = sorted(range(-RECORDS_A_BLOCK // 2, RECORDS_A_BLOCK // 2), key=abs)
        return max(((expected + step) % RECORDS_A_BLOCK for step in nearest), key=merit)


_IS_RARE = np.array([kind not in (*kinds.TRACKING, "padding") for kind in kinds.KINDS])


def _joined(pieces: list[Columns]) -> Columns:
    return (
        pieces[0]
        if len(pieces) == 1
        else {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    )
