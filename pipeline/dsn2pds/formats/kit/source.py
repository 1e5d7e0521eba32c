"""A raw file: its name, and read-only access to it, gzipped or not."""

import fnmatch
import gzip
import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Self

import numpy as np
from numpy.typing import NDArray

from dsn2pds.errors import InputError
from dsn2pds.formats.kit.layout import Records
from dsn2pds.times import Integers
from dsn2pds.wording import printable

BLOCK_NBYTES = 1 << 21
MARKED_UNREADABLE = "the tape image marks it as read with errors"
# Real recordings shrink by a factor of 2 to 20.
MAX_GZIP_EXPANSION = 200
_ALWAYS_ALLOWED_NBYTES = 1 << 26
_EXTENSION = re.compile(r"(\.[a-z][a-z0-9]{0,5})?(\.gz)?$", re.IGNORECASE)


def keep_freed_blocks() -> None:
    """Once glibc has freed one large block it keeps smaller ones, so their pages need not be faulted in anew."""
    bytes(31 << 20)


class Source:
    """`unreadable` holds the start and stop of each stretch that a tape image marks as read with errors, in order."""

    def __init__(self, path: Path, unreadable: Sequence[tuple[int, int]] = ()) -> None:
        self.path, self.unreadable = path, unreadable

    def is_unreadable(self, offsets: Integers, nbytes: int) -> NDArray[np.bool_]:
        """Which of the records at these offsets hold a marked byte. They may look sound, and must not be used."""
        if not self.unreadable:
            return np.zeros(len(offsets), bool)
        starts, stops = np.transpose(self.unreadable)
        return np.searchsorted(starts, offsets + nbytes) > np.searchsorted(stops, offsets, "right")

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

    def size(self) -> int:
        if self._stream is self._file:
            return self.path.stat().st_size
        nbytes = 0
        while data := self.read(nbytes, BLOCK_NBYTES):
            nbytes += len(data)
        return nbytes

    def records(self, offset: int, count: int, record_nbytes: int) -> Records:
        data = self.read(offset, count * record_nbytes)
        if len(data) < count * record_nbytes:
            raise InputError(f"{self.path}: ends at byte {offset + len(data):,}, sooner than it did. Build again.")
        return np.frombuffer(data, np.uint8).reshape(count, record_nbytes)


def plain_name(path: str) -> str:
    """VC139A, for VC139A, vc139a.odr and VC139A.DAT.gz alike."""
    name = Path(path).name
    return printable((_EXTENSION.sub("", name, count=1) or name).strip().upper())


def matches(path: str, patterns: Iterable[str]) -> bool:
    """Whether a shell pattern fits a file's name, with or without extension, or the end of its path, in any case."""
    path = Path(path).as_posix().lower()
    forms = (Path(path).name, plain_name(path).lower())
    return any(
        pattern in forms
        or path.endswith(f"/{pattern}")
        or fnmatch.filter(forms, pattern)
        or ("/" in pattern and fnmatch.fnmatchcase(path, f"*/{pattern}"))
        for pattern in map(str.lower, patterns)
    )
