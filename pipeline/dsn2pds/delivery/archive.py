"""Writes a .tar.gz whose bytes depend on nothing but the files' names and contents."""

import hashlib
import struct
import tarfile
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from dsn2pds.errors import InputError
from dsn2pds.validation.workers import usable_cores

PIECE_BYTES = 4 * 2**20
LEVEL = 4
"""Sample tables take several times as long at gzip's usual 6, for little gain."""
_GZIP_HEADER = b"\x1f\x8b\x08\0\0\0\0\0\0\xff"  # RFC 1952, with no name, time or system.


def write_archive(
    stream: BinaryIO,
    root: Path,
    top: str,
    checksums: dict[str, str],
    time: int,
    cores: int | None,
    progress: Callable[[int, int], None] | None,
) -> None:
    total = sum((root / name).stat().st_size for name in checksums)
    crc = size = 0
    stream.write(_GZIP_HEADER)
    for piece, deflated in _deflated(_gathered(_tar(root, top, checksums, time)), usable_cores(cores)):
        stream.write(deflated)
        crc, size = zlib.crc32(piece, crc), size + len(piece)
        if progress:
            progress(min(size, total), total)
    stream.write(zlib.compressobj(wbits=-zlib.MAX_WBITS).flush() + struct.pack("<II", crc, size % 2**32))


def _tar(root: Path, top: str, checksums: dict[str, str], time: int) -> Iterator[bytes]:
    folders = {folder for name in checksums for folder in PurePosixPath(top, name).parents[:-1]}
    for folder in sorted(folders):
        yield _header(str(folder), tarfile.DIRTYPE, 0, time)
    for name, validated in checksums.items():
        size, md5 = (root / name).stat().st_size, hashlib.md5(usedforsecurity=False)
        yield _header(f"{top}/{name}", tarfile.REGTYPE, size, time)
        with (root / name).open("rb") as file:
            while piece := file.read(PIECE_BYTES):
                md5.update(piece)
                yield piece
            if md5.hexdigest() != validated or file.tell() != size:
                raise InputError(f"{root / name} changed after it was validated; nothing was delivered")
        yield bytes(-size % tarfile.BLOCKSIZE)
    yield bytes(2 * tarfile.BLOCKSIZE)


def _header(name: str, kind: bytes, size: int, time: int) -> bytes:
    entry = tarfile.TarInfo(name)
    entry.type, entry.size, entry.mtime = kind, size, time
    entry.mode = 0o755 if kind == tarfile.DIRTYPE else 0o644
    return entry.tobuf(tarfile.PAX_FORMAT, "utf-8")


def _gathered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    pending = bytearray()
    for piece in pieces:
        pending += piece
        if len(pending) >= PIECE_BYTES:
            yield bytes(pending)
            pending.clear()
    yield bytes(pending)


def _deflate(piece: bytes) -> bytes:
    """Ends on a byte boundary without ending the stream, so that pieces deflated apart can be joined."""
    compressor = zlib.compressobj(LEVEL, wbits=-zlib.MAX_WBITS)
    return compressor.compress(piece) + compressor.flush(zlib.Z_SYNC_FLUSH)


def _deflated(pieces: Iterable[bytes], cores: int) -> Iterator[tuple[bytes, bytes]]:
    """Each piece with its deflated form, in order. Only a few are in memory at a time."""
    threads = min(cores, 16)
    under_way: deque[tuple[bytes, Future[bytes]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for piece in pieces:
            under_way.append((piece, pool.submit(_deflate, piece)))
            if len(under_way) > threads + 1:
                oldest, future = under_way.popleft()
                yield oldest, future.result()
        for piece, future in under_way:
            yield piece, future.result()
