"""Read-only access to a raw file, gzipped or not."""

import gzip
import zlib
from pathlib import Path
from typing import IO, Self

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.kit.layout import Records

BLOCK_NBYTES = 1 << 21
# Real recordings shrink by a factor of 2 to 20.
MAX_GZIP_EXPANSION = 200
_ALWAYS_ALLOWED_NBYTES = 1 << 26


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path

    def __enter__(self) -> Self:
        try:
            self._file = self.path.open("rb")
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from error
        self._stream: IO[bytes] | gzip.GzipFile = self._file
        self._limit = float("inf")
        if self._file.peek(3)[:3] == b"\x1f\x8b\x08":
            self._stream = gzip.GzipFile(fileobj=self._file)
            self._limit = max(self.path.stat().st_size * MAX_GZIP_EXPANSION, _ALWAYS_ALLOWED_NBYTES)
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def read(self, offset: int, nbytes: int) -> bytes:
        """Fewer bytes only at the end of the file. Going backward in a gzipped file is slow."""
        try:
            self._stream.seek(offset)
            data = self._stream.read(nbytes)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{self.path}: cannot be read past byte {offset:,}: {error}. Copy it again.") from error
        if offset + len(data) > self._limit:
            raise InputError(
                f"{self.path}: expands to more than {MAX_GZIP_EXPANSION} times its gzipped size, which no recording "
                "does. If it is one, unpack it first."
            )
        return data

    def records(self, offset: int, count: int, record_nbytes: int) -> Records:
        data = self.read(offset, count * record_nbytes)
        if len(data) < count * record_nbytes:
            raise InputError(f"{self.path}: ends at byte {offset + len(data):,}, sooner than it did. Build again.")
        return np.frombuffer(data, np.uint8).reshape(count, record_nbytes)
