"""Views of other bytes: a range of them, blocks picked out of them, or their words turned round."""

import bisect
import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dsn2pds.records.source import BLOCK_NBYTES, Reader

_ZEROS_STEP_NBYTES = 1 << 15


@dataclass(frozen=True)
class Blocks:
    """`count` blocks of `nbytes` each, one every `pitch` bytes from `offset` on."""

    offset: int
    count: int
    nbytes: int
    pitch: int

    @classmethod
    def one(cls, offset: int, nbytes: int) -> "Blocks":
        return cls(offset, 1, nbytes, nbytes)

    @property
    def stop(self) -> int:
        return self.offset + (self.count - 1) * self.pitch + self.nbytes

    def bytes_before(self, offset: int) -> int:
        whole, rest = divmod(max(offset - self.offset, 0), self.pitch)
        return min(whole * self.nbytes + min(rest, self.nbytes), self.count * self.nbytes)


def total_nbytes(blocks: Iterable[Blocks]) -> int:
    return sum(each.count * each.nbytes for each in blocks)


def between(blocks: Iterable[Blocks], start: int, stop: int) -> list[Blocks]:
    """The bytes from `start` to `stop` that are in none of these blocks."""
    gaps = []
    for each in blocks:
        gaps.append(Blocks.one(start, each.offset - start))
        gaps.append(Blocks(each.offset + each.nbytes, each.count - 1, each.pitch - each.nbytes, each.pitch))
        start = each.stop
    return [gap for gap in [*gaps, Blocks.one(start, stop - start)] if gap.count and gap.nbytes]


class MemoryReader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.nbytes = len(data)

    def read(self, offset: int, nbytes: int) -> bytes:
        return self._data[offset : offset + nbytes]


class RangeReader:
    def __init__(self, whole: Reader, offset: int, nbytes: int) -> None:
        self._whole = whole
        self._offset = offset
        self.nbytes = max(min(nbytes, whole.nbytes - offset), 0)

    def read(self, offset: int, nbytes: int) -> bytes:
        return self._whole.read(self._offset + offset, max(min(nbytes, self.nbytes - offset), 0))


class BlockReader:
    """The blocks, joined."""

    def __init__(self, whole: Reader, blocks: Sequence[Blocks]) -> None:
        self._whole = whole
        self._blocks = blocks
        self._starts = [0, *itertools.accumulate(each.count * each.nbytes for each in blocks)]
        self.nbytes = self._starts[-1]

    def read(self, offset: int, nbytes: int) -> bytes:
        pieces = []
        stop = min(offset + nbytes, self.nbytes)
        while offset < stop:
            index = bisect.bisect_right(self._starts, offset) - 1
            piece = self._piece(self._blocks[index], offset - self._starts[index], stop - offset)
            if not piece:
                break
            pieces.append(piece)
            offset += len(piece)
        return b"".join(pieces)

    def _piece(self, blocks: Blocks, offset: int, most_nbytes: int) -> bytes:
        first, inside = divmod(offset, blocks.nbytes)
        start = blocks.offset + first * blocks.pitch + inside
        count = min(most_nbytes // blocks.nbytes, blocks.count - first, BLOCK_NBYTES // blocks.pitch)
        if inside or count < 2:
            return self._whole.read(start, min(most_nbytes, blocks.nbytes - inside))
        data = self._whole.read(start, wanted := (count - 1) * blocks.pitch + blocks.nbytes)
        if len(data) < wanted:
            return b""
        return np.ndarray((count, blocks.nbytes), np.uint8, data, strides=(blocks.pitch, 1)).tobytes()


class SwappedReader:
    """The bytes of each word in reverse order. Those of a last part of a word stay as they are."""

    def __init__(self, whole: Reader, word_nbytes: int) -> None:
        self._whole = whole
        self._word = word_nbytes
        self.nbytes = whole.nbytes

    def read(self, offset: int, nbytes: int) -> bytes:
        early = offset % self._word
        data = self._whole.read(offset - early, early + nbytes + -(early + nbytes) % self._word)
        words = np.frombuffer(data, f"u{self._word}", len(data) // self._word)
        return (words.byteswap().tobytes() + data[words.nbytes :])[early : early + nbytes]


class AsFile(io.BytesIO):
    """For tarfile and zipfile."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._position = 0

    def read(self, size: int | None = -1) -> bytes:
        data = self._reader.read(self._position, self._reader.nbytes if size is None or size < 0 else size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = 0) -> int:
        if (position := offset + (0, self._position, self._reader.nbytes)[whence]) < 0:
            raise OSError("an offset lies before the start of the file")
        self._position = position
        return position

    def tell(self) -> int:
        return self._position


def chunks_of(reader: Reader) -> Iterator[bytes]:
    return (reader.read(offset, BLOCK_NBYTES) for offset in range(0, reader.nbytes, BLOCK_NBYTES))


def after_zeros(reader: Reader, position: int) -> int:
    while data := reader.read(position, _ZEROS_STEP_NBYTES):
        if rest := data.lstrip(b"\0"):
            return position + len(data) - len(rest)
        position += len(data)
    return position


def is_zero(reader: Reader) -> bool:
    return after_zeros(reader, 0) == reader.nbytes
