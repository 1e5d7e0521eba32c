"""Read-only access to a supplied file, which may lie inside a tar or zip."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dsn2pds.ancillary.model import MAX_NBYTES
from dsn2pds.containers import read_file
from dsn2pds.errors import InputError

_BLOCK_NBYTES = 1 << 22


def blocks(path: str, most_nbytes: int | None = None) -> Iterator[bytes]:
    """A file on disk is given as it is, compressed or not. `most_nbytes` bounds a block, and a member is one block."""
    if not Path(path).is_file():
        yield read_file(path, most_nbytes)
        return
    try:
        with Path(path).open("rb") as stream:
            while block := stream.read(most_nbytes or _BLOCK_NBYTES):
                yield block
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def read_whole(path: str, shown_as: str) -> bytes:
    if size_of(path, 0) > MAX_NBYTES or len(data := b"".join(blocks(path, MAX_NBYTES + 1))) > MAX_NBYTES:
        raise InputError(f"{shown_as}: is larger than the limit of {MAX_NBYTES:,} bytes for such a file")
    return data


@contextmanager
def on_disk(path: str) -> Iterator[Path]:
    """For a library that opens files by itself."""
    if Path(path).is_file():
        yield Path(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, Path(path).name)
        copy.write_bytes(read_file(path))
        yield copy


def size_of(path: str, surveyed_nbytes: int) -> int:
    return Path(path).stat().st_size if Path(path).is_file() else surveyed_nbytes
