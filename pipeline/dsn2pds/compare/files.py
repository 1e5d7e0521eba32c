"""Compares files that are not tables: as bytes, as text, or as the pages of a PDF."""

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.validation.datafile import DataFile

Span = tuple[int, int | None]
WHOLE: Span = (0, None)


def _first_difference(a: Iterable[bytes], b: Iterable[bytes], counted: bytes | None) -> int | None:
    """How many bytes, or how many of the byte `counted`, come before the streams differ. None if they never do."""
    streams = [filter(None, a), filter(None, b)]
    pending, before = [b"", b""], 0
    while any(pending := [rest or next(stream, b"") for rest, stream in zip(pending, streams, strict=True)]):
        length = min(map(len, pending))
        left, right = pending[0][:length], pending[1][:length]
        if left != right or not length:
            same = int((np.frombuffer(left, np.uint8) != np.frombuffer(right, np.uint8)).argmax()) if length else 0
            return before + (left.count(counted, 0, same) if counted else same)
        before += left.count(counted) if counted else length
        pending = [rest[length:] for rest in pending]
    return None


def first_different_byte(a: Path, b: Path, span_a: Span = WHOLE, span_b: Span = WHOLE) -> int | None:
    """From 1."""
    with DataFile(a) as file_a, DataFile(b) as file_b:
        before = _first_difference(file_a.pieces(*span_a), file_b.pieces(*span_b), None)
    return None if before is None else span_a[0] + before + 1


def first_different_line(a: Path, b: Path, span_a: Span = WHOLE, span_b: Span = WHOLE) -> int | None:
    """From 1. Line endings do not count."""
    with DataFile(a) as file_a, DataFile(b) as file_b:
        before = _first_difference(_with_lf(file_a.pieces(*span_a)), _with_lf(file_b.pieces(*span_b)), b"\n")
    return None if before is None else before + 1


def _with_lf(pieces: Iterable[bytes]) -> Iterator[bytes]:
    last = b"\n"
    for piece in pieces:
        text = piece.removeprefix(b"\n") if last == b"\r" else piece
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        last = piece[-1:]
    if last not in (b"\r", b"\n"):
        yield b"\n"


def same_pages(a: Path, b: Path) -> bool:
    """Whether two PDFs draw the same, whatever their metadata and compression."""
    import pikepdf

    try:
        with pikepdf.open(a) as pdf_a, pikepdf.open(b) as pdf_b:
            return _pages(pdf_a) == _pages(pdf_b)
    except (pikepdf.PdfError, pikepdf.PasswordError, RecursionError):
        return False


def _pages(pdf: Any) -> list[list[bytes]]:
    seen: dict[tuple[int, int], bytes] = {}
    keys = ("/Contents", "/Resources", "/MediaBox", "/CropBox", "/Rotate", "/Annots")
    return [[_digest(page.obj.get(key), seen) for key in keys] for page in pdf.pages]


def _digest(item: Any, seen: dict[tuple[int, int], bytes]) -> bytes:
    import pikepdf

    if not isinstance(item, pikepdf.Array | pikepdf.Dictionary | pikepdf.Stream):
        return repr(item).encode()
    if item.is_indirect and item.objgen in seen:
        return seen[item.objgen]
    seen[item.objgen] = b"cycle"
    if isinstance(item, pikepdf.Array):
        parts = [_digest(member, seen) for member in item]
    else:
        keys = sorted(set(item.keys()) - {"/Length", "/Filter", "/DecodeParms", "/Metadata", "/Parent"})
        parts = [key.encode() + _digest(item[key], seen) for key in keys]
    if isinstance(item, pikepdf.Stream):
        try:
            parts.append(item.read_bytes())
        except pikepdf.PdfError:
            parts.append(item.read_raw_bytes())  # An image in a lossy encoding.
    seen[item.objgen] = hashlib.sha256(b"\0".join(parts)).digest()
    return seen[item.objgen]
