"""A raw file: read-only access to its bytes, and the plain form of its name.

The scanner and the formats read only through a `Source`, so they need not know whether the bytes lie in a file of
their own, or come out of a container by way of another `Reader`.
"""

import fnmatch
import functools
import os
import re
import weakref
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Protocol, Self

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Records
from dsn2pds.times import Integers
from dsn2pds.wording import printable

BLOCK_NBYTES = 1 << 21
"""About how much of a file is worked on at a time."""
HEAD_NBYTES = 1 << 21
"""How much of a file tells its format: enough to look past a damaged beginning."""
MARKED_UNREADABLE = "the tape image marks it as read with errors"

_CD_VERSION = re.compile(r"\.?;\d{1,5}(?=(\.(gz|bz2|xz))*$)", re.IGNORECASE)
"""ISO 9660 ends a name in its version, as in VC139A.ODR;1, and keeps the dot of a name with no extension."""
_EXTENSION = re.compile(r"(\.[a-z][a-z0-9]{0,5})?(\.tap)?(\.(gz|bz2|xz))*$", re.IGNORECASE)


@functools.cache
def keep_freed_blocks() -> None:
    """Make the C library keep the memory of freed arrays, so that each block's pages need not be faulted in anew.

    glibc keeps all that is smaller than the largest block that it has freed, up to 32 MB. So one is made and freed.
    """
    bytes(31 << 20)


class Reader(Protocol):
    """Bytes that can be read from any offset."""

    nbytes: int

    def read(self, offset: int, nbytes: int) -> bytes:
        """Return so many bytes from an offset, or fewer if the end comes first."""


class FileReader:
    """The `Reader` of a file on disk, which is closed when nothing refers to the reader any more.

    It keeps no position in the file, so threads and forked processes can share it.
    """

    def __init__(self, path: Path, descriptor: int | None = None) -> None:
        """Open the file; or take over `descriptor`, for which `path` is then only a name in messages."""
        try:
            self._descriptor = os.open(path, os.O_RDONLY) if descriptor is None else descriptor
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from error
        weakref.finalize(self, os.close, self._descriptor)
        self._path = path
        self.nbytes = os.fstat(self._descriptor).st_size

    def read(self, offset: int, nbytes: int) -> bytes:
        """Return so many bytes from an offset, or fewer if the end comes first."""
        wanted_nbytes = min(nbytes, self.nbytes - offset)
        data = b""
        try:
            while len(data) < wanted_nbytes:
                more = os.pread(self._descriptor, wanted_nbytes - len(data), offset + len(data))
                if not more:
                    break
                data += more
        except OSError as error:
            message = f"{self._path}: cannot be read past byte {offset:,}: {error.strerror}. Copy it again."
            raise InputError(message) from error
        return data


class Source:
    """The bytes of one raw file, with what its container says of them. Use it in a `with` block to close it early."""

    def __init__(self, path: Path, unreadable: Sequence[tuple[int, int]] = (), reader: Reader | None = None) -> None:
        """Open a plain file; or take its bytes from `reader`, for which `path` is then only a name in messages.

        `unreadable` holds the start and stop of each stretch that a tape image marks as read with errors, in order.
        """
        self.path = path
        self.unreadable = unreadable
        self._reader = reader or FileReader(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        del self._reader

    def read(self, offset: int, nbytes: int) -> bytes:
        """Return so many bytes from an offset, or fewer if the end comes first."""
        return self._reader.read(offset, nbytes)

    def size(self) -> int:
        """Return the number of bytes."""
        return self._reader.nbytes

    def is_unreadable(self, offsets: Integers, nbytes: int | Integers) -> Mask:
        """Return which records hold a byte that is marked as read with errors. They may look sound all the same."""
        if not self.unreadable:
            return np.zeros(len(offsets), bool)
        starts, stops = np.transpose(self.unreadable)
        begun_by_its_end = np.searchsorted(starts, offsets + nbytes)
        ended_by_its_start = np.searchsorted(stops, offsets, "right")
        return begun_by_its_end > ended_by_its_start

    def records(self, offset: int, count: int, record_nbytes: int) -> Records:
        """Return records that a scan has found. If they are no longer all there, the file has changed: an error."""
        data = self.read(offset, count * record_nbytes)
        if len(data) < count * record_nbytes:
            raise InputError(f"{self.path}: ends at byte {offset + len(data):,}, sooner than it did. Build again.")
        return np.frombuffer(data, np.uint8).reshape(count, record_nbytes)


def plain_name(path: str) -> str:
    """Return a file's name in capitals, without what copying has added to it.

    For example, it is VC139A for VC139A, vc139a.odr, VC139A.ODR;1 and VC139A.DAT.gz alike.
    """
    name = Path(path).name
    stem = _EXTENSION.sub("", _CD_VERSION.sub("", name), count=1)
    return printable((stem or name).strip().upper())


def matches(path: str, patterns: Iterable[str]) -> bool:
    """Return True if any of some shell patterns fits a file, in any case.

    A pattern may fit the file's name, its plain name, or the end of its path: `old/vc1*` fits raw/old/VC139A.ODR.
    """
    path = Path(path).as_posix().lower()
    name = Path(path).name
    names = (name, _CD_VERSION.sub("", name), plain_name(path).lower())
    for pattern in map(str.lower, patterns):
        # A name may itself hold the characters of a pattern, such as [ and ].
        if pattern in names or path.endswith(f"/{pattern}"):
            return True
        if fnmatch.filter(names, pattern) or ("/" in pattern and fnmatch.fnmatchcase(path, f"*/{pattern}")):
            return True
    return False
