"""Reads a data file in pieces, and takes its MD5 on the way."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

PIECE_BYTES = 2**20
SPARE_BYTES = 8


class DataFile:
    def __init__(self, path: Path, checksum: bool = False) -> None:
        self.path = path
        self.size = path.stat().st_size
        self._stream = path.open("rb")
        self._md5 = hashlib.md5(usedforsecurity=False) if checksum else None
        self._hashed = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()

    def read(self, offset: int, length: int) -> NDArray[np.uint8]:
        """The bytes asked for, then SPARE_BYTES of zeros, so that a whole word can be loaded at any of them."""
        self._hash_up_to(offset)
        buffer = np.empty(length + SPARE_BYTES, np.uint8)
        buffer[length:] = 0
        self._stream.seek(offset)
        if self._stream.readinto(buffer.data[:length]) != length:
            raise OSError(0, "the file became shorter while it was read", str(self.path))
        if self._md5 and offset + length > self._hashed:
            self._md5.update(buffer.data[self._hashed - offset : length])
            self._hashed = offset + length
        return buffer

    def pieces(self, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        stop = self.size if stop is None else min(stop, self.size)
        for offset in range(start, stop, PIECE_BYTES):
            yield self.read(offset, min(PIECE_BYTES, stop - offset))[:-SPARE_BYTES].tobytes()

    def md5(self) -> str:
        assert self._md5 is not None
        self._hash_up_to(self.size)
        return self._md5.hexdigest()

    def _hash_up_to(self, offset: int) -> None:
        while self._md5 and self._hashed < offset:
            self.read(self._hashed, min(PIECE_BYTES, offset - self._hashed))
