"""Undoing gzip, bzip2, xz and the methods of zip files, a chunk at a time.

The file classes of bz2 and lzma end in silence where a later stream has a damaged header, and zipfile puts no bound on
what one read expands to; so the decompressors are driven from here.
"""

import bz2
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from dsn2pds.containers import limits
from dsn2pds.containers.readers import after_zeros
from dsn2pds.errors import InputError
from dsn2pds.records.source import Reader

_INPUT_NBYTES = 1 << 17
_OUTPUT_NBYTES = 1 << 20
_MOST_DICTIONARY_NBYTES = 1 << 28
_SIGNATURES = {"gzip": rb"\x1f\x8b\x08", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}
_USUAL_SIGNATURES = {"gzip": b"\x1f\x8b\x08", "bzip2": b"BZh91AY&SY", "xz": b"\xfd7zXZ\x00"}
SIGNATURE_NBYTES = 16
_FAULTS = (OSError, EOFError, zlib.error, lzma.LZMAError)


class LeftoversError(InputError):
    """The compressed data are whole, and end at `offset`, but the file goes on."""

    def __init__(self, path: Path, offset: int) -> None:
        super().__init__(f"{path}: has other bytes after its compressed data, which end at byte {offset:,}")
        self.offset = offset


class _Inflater:
    """zlib's decompressor, with the interface of those of bz2 and lzma."""

    def __init__(self, window_bits: int) -> None:
        self._zlib = zlib.decompressobj(window_bits)
        self.needs_input = True
        self.eof = False
        self.unused_data = b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        result = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input = len(result) < max_length
        self.eof = self._zlib.eof
        self.unused_data = self._zlib.unused_data
        return result


_Decompressor = _Inflater | bz2.BZ2Decompressor | lzma.LZMADecompressor
_DECOMPRESSORS: dict[str, Callable[[], _Decompressor]] = {
    "gzip": lambda: _Inflater(16 + zlib.MAX_WBITS),
    "deflate": lambda: _Inflater(-zlib.MAX_WBITS),
    "bzip2": bz2.BZ2Decompressor,
    "xz": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, _MOST_DICTIONARY_NBYTES),
    "lzma": lambda: lzma.LZMADecompressor(lzma.FORMAT_ALONE, _MOST_DICTIONARY_NBYTES),
}


def method_of(head: bytes) -> str | None:
    return next((method for method, signature in _SIGNATURES.items() if re.match(signature, head)), None)


def decompressed(packed: Reader, method: str, path: Path, nbytes: int | None = None) -> Iterator[bytes]:
    """`nbytes` is the size that a zip file declares: its streams need not mark their own end."""
    done = 0
    start = 0
    try:
        while True:
            for chunk, end in _one_stream(packed, method, start):
                done += len(chunk)
                if done > limits.allowed_nbytes(end):
                    raise limits.too_large(path)
                yield chunk
                if nbytes is not None and done >= nbytes:
                    return
            # Streams may follow one another, with zeros between them.
            start = after_zeros(packed, end)
            if start == packed.nbytes or method not in _SIGNATURES:
                return
            if not _is_stream(packed, method, start):
                raise LeftoversError(path, end)
    except _FAULTS as error:
        raise InputError(f"{path}: cannot be read past byte {done:,} ({method}: {error}). Copy it again.") from error


def _one_stream(packed: Reader, method: str, position: int, data: bytes = b"") -> Iterator[tuple[bytes, int]]:
    """Each chunk, with the offset up to which the input is used. `data` comes before what lies at `position`."""
    if method == "lzma":
        # A zip member has 4 bytes before the 5 of properties, where a .lzma file has a size of 8 after them.
        position = 9
        data = packed.read(4, 5) + b"\xff" * 8
    decompressor = _DECOMPRESSORS[method]()
    while not decompressor.eof:
        if decompressor.needs_input and not data:
            if not (data := packed.read(position, _INPUT_NBYTES)):
                raise EOFError("the compressed data are cut short")
            position += len(data)
        chunk = decompressor.decompress(data, _OUTPUT_NBYTES)
        data = b""
        yield chunk, position - len(decompressor.unused_data)


def _is_stream(packed: Reader, method: str, start: int) -> bool:
    """Whether a further stream starts here. One that lacks only its signature is damage, and no leftover."""
    if method_of(packed.read(start, SIGNATURE_NBYTES)) == method:
        return True
    signature = _USUAL_SIGNATURES[method]
    done = 0
    try:
        for chunk, end in _one_stream(packed, method, start + len(signature), signature):
            if (done := done + len(chunk)) > limits.allowed_nbytes(end):
                break
    except _FAULTS:
        return False
    return True
