"""Whether a JPEG or PNG file is whole. No pixel is decoded."""

import mmap
import re
import zlib
from collections.abc import Callable
from typing import NamedTuple

from dsn2pds.validation.datafile import PIECE_BYTES, DataFile
from dsn2pds.validation.report import Log, Severity, plural

SIGNATURES = {
    "JPEG": (b"\xff\xd8",),
    "PNG": (b"\x89PNG\r\n\x1a\n",),
    "GIF": (b"GIF87a", b"GIF89a"),
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
}
END_OF_IMAGE, START_OF_SCAN = 0xD9, 0xDA
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
"""One that ends the image or starts a segment. Within a scan, FF is followed only by 00 or a restart."""


class _Fault(NamedTuple):
    severity: Severity
    message: str


def check_image(standard: str, file: DataFile, log: Log) -> None:
    walk, code = _WALKS.get(standard), f"file.not_{standard.lower()}_compliant"
    if not next(file.pieces(0, 8), b"").startswith(SIGNATURES[standard]):
        message = f"the label says {standard}, but the file does not begin as one does"
        log.error(code, message) if walk else log.warning("file.wrong_format", message)
    elif walk:
        with file.path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
            if fault := walk(content):
                log.add(fault.severity, code, fault.message)


def _walk_jpeg(content: mmap.mmap) -> _Fault | None:
    """Segments are stepped over, because one may hold a thumbnail with its own end."""
    place, has_scan = 2, False
    while marker := _MARKER.search(content, place):
        if marker[0][1] == END_OF_IMAGE:
            return _trailing(content, marker.end()) if has_scan else _Fault("warning", "the JPEG holds no image")
        has_scan |= marker[0][1] == START_OF_SCAN
        place = marker.end() + max(2, int.from_bytes(content[marker.end() : marker.end() + 2]))
    if content[-2:] == b"\xff\xd9" and place > len(content):
        return _Fault("warning", "a segment of the JPEG runs past the end of the file")
    return _Fault("error", "the JPEG is cut short: it has no end-of-image marker")


def _walk_png(content: mmap.mmap) -> _Fault | None:
    place, kinds = 8, set()
    while (end := place + 8 + int.from_bytes(content[place : place + 4])) + 4 <= len(content):
        checksum = 0
        for start in range(place + 4, end, PIECE_BYTES):
            checksum = zlib.crc32(content[start : min(start + PIECE_BYTES, end)], checksum)
        if checksum != int.from_bytes(content[end : end + 4]):
            return _Fault("error", f"the PNG is damaged: the chunk at offset {place} does not have its CRC")
        kinds.add(content[place + 4 : place + 8])
        place = end + 4
        if b"IEND" in kinds:
            return _trailing(content, place) if b"IDAT" in kinds else _Fault("error", "the PNG holds no image")
    return _Fault("error", "the PNG is cut short: it has no whole IEND chunk")


def _trailing(content: mmap.mmap, end: int) -> _Fault | None:
    extra = len(content) - end
    return _Fault("warning", f"it has {plural(extra, 'byte')} after the end of its image") if extra else None


_WALKS: dict[str, Callable[[mmap.mmap], _Fault | None]] = {"JPEG": _walk_jpeg, "PNG": _walk_png}
