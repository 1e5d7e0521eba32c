"""Read-only access to a supplied file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dsn2pds.ancillary.model import MAX_NBYTES
from dsn2pds.errors import InputError

_BLOCK_NBYTES = 1 << 22


def blocks(path: str) -> Iterator[bytes]:
    try:
        with Path(path).open("rb") as stream:
            while block := stream.read(_BLOCK_NBYTES):
                yield block
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def read_whole(path: str, shown_as: str) -> bytes:
    data = bytearray()
    for block in blocks(path):
        data += block
        if len(data) > MAX_NBYTES:
            raise InputError(f"{shown_as}: is larger than the limit of {MAX_NBYTES:,} bytes for such a file")
    return bytes(data)


@contextmanager
def on_disk(path: str) -> Iterator[Path]:
    """For a library that opens files by itself."""
    yield Path(path)
