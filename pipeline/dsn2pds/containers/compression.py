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
from dsn2pds.containers.readers import RangeReader, chunks_of
from dsn2pds.errors import InputError
from dsn2pds.records.source import Reader

_INPUT_NBYTES, _OUTPUT_NBYTES = 1 << 17, 1 << 20
_MOST_DICTIONARY_NBYTES = 1 << 28
_SIGNATURES = {"gzip": rb"\x1f\x8b\x08", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}


class _Inflater:
    """zlib's decompressor, with the manners of the other two."""

    def __init__(self, window_bits: int) -> None:
        self._zlib = zlib.decompressobj(window_bits)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        result = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input, self.eof, self.unused_data = len(result) < max_length, self._zlib.eof, self._zlib.unused_data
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
    try:
        for chunk, used in _streams(packed, method):
            done += len(chunk)
            if done > limits.allowed_nbytes(used):
                raise limits.too_large(path)
            yield chunk
            if nbytes is not None and done >= nbytes:
                return
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path}: cannot be read past byte {done:,} ({method}: {error}). Copy it again.") from error


def _streams(packed: Reader, method: str) -> Iterator[tuple[bytes, int]]:
    """Each chunk, with how much input has been used. Streams may follow one another, with zeros between them."""
    position, data = 0, b""
    if method == "lzma":
        # A zip member has 4 bytes before the 5 of properties, where a .lzma file has a size of 8 after them.
        position, data = 9, packed.read(4, 5) + b"\xff" * 8
    while True:
        decompressor = _DECOMPRESSORS[method]()
        while not decompressor.eof:
            if decompressor.needs_input and not data:
                if not (data := packed.read(position, _INPUT_NBYTES)):
                    raise EOFError("the compressed data are cut short")
                position += len(data)
            yield decompressor.decompress(data, _OUTPUT_NBYTES), position
            data = b""
        if data := decompressor.unused_data.lstrip(b"\0"):
            continue
        for chunk in chunks_of(RangeReader(packed, position, packed.nbytes)):
            position += len(chunk)
            if data := chunk.lstrip(b"\0"):
                break
        else:
            return
