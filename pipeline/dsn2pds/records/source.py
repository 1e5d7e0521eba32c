"""A raw file: its name, and read-only access to its bytes."""

import fnmatch
import functools
import os
import re
import weakref
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from dsn2pds.errors import InputError
from dsn2pds.records.layout import Records
from dsn2pds.times import Integers
from dsn2pds.wording import printable

BLOCK_NBYTES = 1 << 21
HEAD_NBYTES = 1 << 21
"""How much of a file tells its format: enough to look past a damaged beginning."""
MARKED_UNREADABLE = "the tape image marks it as read with errors"
_EXTENSION = re.compile(r"(\.[a-z][a-z0-9]{0,5})?(\.tap)?(\.(gz|bz2|xz))*$", re.IGNORECASE)


@functools.cache
def keep_freed_blocks() -> None:
    """Once glibc has freed one large block it keeps smaller ones, so their pages need not be faulted in anew."""
    bytes(31 << 20)


class Reader(Protocol):
    nbytes: int

    def read(self, offset: int, nbytes: int) -> bytes:
        """Fewer bytes only at the end."""


class FileReader:
    """Keeps no position, so threads and forked processes can share it. The file closes with its last user."""

    def __init__(self, path: Path, descriptor: int | None = None) -> None:
        try:
            self._descriptor = os.open(path, os.O_RDONLY) if descriptor is None else descriptor
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from error
        weakref.finalize(self, os.close, self._descriptor)
        self._path, self.nbytes = path, os.fstat(self._descriptor).st_size

    def read(self, offset: int, nbytes: int) -> bytes:
        data, wanted = b"", min(nbytes, self.nbytes - offset)
        try:
            while len(data) < wanted and (more := os.pread(self._descriptor, wanted - len(data), offset + len(data))):
                data += more
        except OSError as error:
            message = f"{self._path}: cannot be read past byte {offset:,}: {error.strerror}. Copy it again."
            raise InputError(message) from error
        return data


class Source:
    """The bytes of a plain file; or those of `reader`, which `path` then only names.

    `unreadable` holds the start and stop of each stretch that a tape image marks as read with errors, in order.
    """

    def __init__(self, path: Path, unreadable: Sequence[tuple[int, int]] = (), reader: Reader | None = None) -> None:
        self.path, self.unreadable, self._reader = path, unreadable, reader or FileReader(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        del self._reader

    def read(self, offset: int, nbytes: int) -> bytes:
        """Fewer bytes only at the end of the file."""
        return self._reader.read(offset, nbytes)

    def size(self) -> int:
        return self._reader.nbytes

    def is_unreadable(self, offsets: Integers, nbytes: int | Integers) -> NDArray[np.bool_]:
        """Which of the records at these offsets hold a marked byte. They may look sound, and must not be used."""
        if not self.unreadable:
            return np.zeros(len(offsets), bool)
        starts, stops = np.transpose(self.unreadable)
        return np.searchsorted(starts, offsets + nbytes) > np.searchsorted(stops, offsets, "right")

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
