"""The bytes that a tape copy may have put between the blocks of a TDF file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.items import RECORD_NBYTES
from dsn2pds.records.finder import Marker, search, stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.model import Block, Run
from dsn2pds.records.source import Source
from dsn2pds.times import Integers

RECORDS_A_BLOCK = 28
BLOCK_NBYTES = RECORDS_A_BLOCK * RECORD_NBYTES
LENGTH_WORD = BLOCK_NBYTES.to_bytes(2)
RECORDS_READ = 256 * RECORDS_A_BLOCK
_BLOCKS_TRIED = 16
_MARKER = Marker(5, tuple(n.to_bytes(4) for n in (kinds.FILE_ID, kinds.TRANSPONDER, kinds.LOW_RATE, kinds.HIGH_RATE)))
_Count = TypeVar("_Count", int, Integers)


@dataclass(frozen=True)
class Framing:
    """How many bytes lie before and after each block. A record's slot is its place in its block, from 0."""

    before: int = 0
    after: int = 0

    @property
    def extra(self) -> int:
        return self.before + self.after

    @property
    def pitch(self) -> int:
        return BLOCK_NBYTES + self.extra

    @property
    def description(self) -> str:
        return "2 bytes before each 8064" if self.before else "1 byte after each 8064" if self.after else ""

    def distance(self, slot: int, count: _Count) -> _Count:
        """From the start of the record in this slot to the start of the one `count` records later."""
        return count * RECORD_NBYTES + (slot + count) // RECORDS_A_BLOCK * self.extra

    def count(self, slot: int, nbytes: int) -> int:
        """How many whole records lie in the bytes that begin with the record in this slot."""
        blocks, rest = divmod(max(nbytes, 0) + slot * RECORD_NBYTES, self.pitch)
        return blocks * RECORDS_A_BLOCK + rest // RECORD_NBYTES - slot

    def records(self, slot: int, data: bytes | memoryview) -> Records:
        count, flat = self.count(slot, len(data)), np.frombuffer(data, np.uint8)
        if not self.extra:
            return flat[: count * RECORD_NBYTES].reshape(-1, RECORD_NBYTES)
        head = min(-slot % RECORDS_A_BLOCK, count)
        whole, tail = divmod(count - head, RECORDS_A_BLOCK)
        blocks, result = flat[self.distance(slot, head) :], np.empty(count * RECORD_NBYTES, np.uint8)
        result[: head * RECORD_NBYTES] = flat[: head * RECORD_NBYTES]
        if whole:
            middle = result[head * RECORD_NBYTES :][: whole * BLOCK_NBYTES].reshape(whole, BLOCK_NBYTES)
            middle[:] = sliding_window_view(blocks, BLOCK_NBYTES)[:: self.pitch][:whole]
        result[(count - tail) * RECORD_NBYTES :] = blocks[whole * self.pitch :][: tail * RECORD_NBYTES]
        return result.reshape(count, RECORD_NBYTES)

    def blocks(self, source: Source, runs: list[Run]) -> Iterator[Block]:
        for run in runs:
            for first in range(0, run.count, RECORDS_READ):
                count = min(RECORDS_READ, run.count - first)
                nbytes = self.distance(run.slot, count - 1) + RECORD_NBYTES
                data = source.records(run.offset + self.distance(run.slot, first), 1, nbytes)[0]
                numbers = run.first + first + np.arange(count)
                yield Block(self.records(run.slot, data.data), numbers, numbers)


def sound_offsets(data: bytes | memoryview) -> Integers:
    """Where sound records begin, in step with each other or not."""
    found = search(np.frombuffer(data, np.uint8), RECORD_NBYTES, _MARKER, lambda each: {"fault": ~kinds.is_sound(each)})
    offsets: Integers = found["offset"]
    return offsets


def recognises(head: bytes) -> bool:
    """By one record in its place; or, after a damaged beginning, by three in a row."""
    if any(_score(framing, head) for framing in _candidates(head, len(head))):
        return True
    adjacent = np.diff(sound_offsets(head)) == RECORD_NBYTES
    return bool((adjacent[1:] & adjacent[:-1]).any())


def detect(head: bytes, nbytes: int) -> Framing:
    """By the bytes between the first blocks, which slips do not hide; or else by where most records are sound."""
    across_a_frame = Framing().records(0, head[BLOCK_NBYTES - RECORD_NBYTES : BLOCK_NBYTES + RECORD_NBYTES])
    if nbytes % BLOCK_NBYTES == 0 and len(across_a_frame) == 2 and kinds.is_sound(across_a_frame).all():
        return Framing()
    offsets = sound_offsets(head[: _BLOCKS_TRIED * BLOCK_NBYTES])
    gaps = np.diff(offsets) - RECORD_NBYTES
    votes = {
        Framing(): sum((stop - start) // RECORDS_A_BLOCK for start, stop in stretches(gaps) if not gaps[start]),
        Framing(before=2): sum(head[offset - 2 : offset] == LENGTH_WORD for offset in offsets[1:][gaps == 2].tolist()),
        # One stray byte is as likely a slip.
        Framing(after=1): int((gaps == 1).sum()) - 1,
    }
    if max(votes.values()) > 0:
        return max(votes, key=votes.__getitem__)
    if head.startswith(LENGTH_WORD):
        return Framing(before=2)
    return max(_candidates(head, nbytes), key=lambda framing: _score(framing, head))


def _candidates(head: bytes, nbytes: int) -> list[Framing]:
    plain = sorted([Framing(), Framing(after=1)], key=lambda each: nbytes % each.pitch != 0)
    return [Framing(before=2), *plain] if head.startswith(LENGTH_WORD) else plain


def _score(framing: Framing, head: bytes) -> int:
    return int(kinds.is_sound(framing.records(0, head[framing.before : _BLOCKS_TRIED * framing.pitch])).sum())
